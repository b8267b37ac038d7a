"""The branch and bound for plans in which each site serves an area of its own."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from latenet.methods.incumbent import Incumbent
from latenet.methods.lagrangian.heuristic import Heuristic
from latenet.methods.parameters import TREE
from latenet.methods.tree.linked import LinkedRelaxation
from latenet.methods.tree.narrowed import cores_for, tight_window_rows
from latenet.methods.tree.nodes import Node, NodeBounder
from latenet.methods.tree.search import Tree
from latenet.plan.arrays import Ints
from latenet.plan.deadline import Options


def branch_on_prices(
    best: Incumbent, heuristic: Heuristic, options: Options, when_slow: Callable[[int], None] | None = None
) -> None:
    """The heuristic must have found a plan. `when_slow` may try another search, of so many nodes. Raises TimeToStop."""
    plan, ascent = best.plan, heuristic.ascent
    best.deadline.report("Searching")
    cuts, cores = tight_window_rows(plan, ascent.usage), cores_for(plan, options)
    with ThreadPoolExecutor(cores) as pool:
        relaxations = (LinkedRelaxation(plan, pool, cuts) for _ in range(cores))
        bounders = [NodeBounder(plan, one, ascent.best.prices, best.deadline) for one in relaxations]
        tree = Tree(best, options.gap_percent, bounders, pool, _SplitDeliveries(best, heuristic))
        best.deadline.watch_for_stall(options)
        until = math.inf
        while not tree.is_done and not best.is_within(options.gap_percent) and tree.work < until:
            tree.step()
            if tree.has_slowed() and when_slow:
                when_slow(tree.visited)
            if until == math.inf and best.is_within(TREE.finest_gap):  # only an LP can tell equal schedules apart
                until = TREE.overtime * tree.work


class _SplitDeliveries:
    def __init__(self, best: Incumbent, heuristic: Heuristic) -> None:
        self._best, self._heuristic = best, heuristic

    def price(self, path: Ints, node: Node) -> None:
        self._best.consider(path, below=self._best.cost)

    def settle(self, path: Ints, node: Node) -> float:
        self._best.consider(path)
        return self._best.cost

    def improve(self, path: Ints, node: Node) -> None:
        self._heuristic.make_plan(path, node.prices, crossing=True)
