"""The branch and bound over the trunks, on the bounds of the joint relaxation."""

import math
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor

from latenet.methods.hedging.completion import Completion
from latenet.methods.hedging.incumbent import SharedIncumbent
from latenet.methods.hedging.prices import TrunkBounder, first_prices
from latenet.methods.hedging.trunks import Trunks
from latenet.methods.parameters import HEDGE
from latenet.methods.tree.search import Tree
from latenet.plan.deadline import Options, TimeToStop
from latenet.plan.graph import graph_of
from latenet.plan.problems import InfeasibleError


def branch_on_trunks(method: str, gives_way: Callable[[], bool], best: SharedIncumbent, options: Options) -> None:
    """Each site must have a trunk. `method` plans the scenarios after one.

    If the search is slow or finds no plan, it asks whether it `gives_way`.
    """
    completion, usable = Completion(best, method, options), graph_of(best.plan).usable
    completion.first_plan()
    if usable.sum(axis=(2, 3)).max() == 1:
        bound = completion.complete(usable.any(axis=2).argmax(axis=2), options.gap_percent)
    else:
        with ThreadPoolExecutor(options.cores) as pool:
            bound = _search(best, completion, pool, options, gives_way)
    if min(bound, best.cost) == math.inf:
        raise InfeasibleError("No plan meets the demand.")
    best.raise_bound(min(bound, best.cost))
    if completion.was_hurried and not best.is_within(options.gap_percent):  # more time would prove more
        raise TimeToStop


def _search(
    best: SharedIncumbent, completion: Completion, pool: Executor, options: Options, gives_way: Callable[[], bool]
) -> float:
    """Returns the bound."""
    deadline, gap = best.deadline, options.gap_percent
    completion.follow_the_busiest()
    deadline.report("Pricing the orders")
    relaxation = first_prices(best, pool, options.cores)
    bounder = TrunkBounder(best.plan, relaxation, relaxation.first_prices, deadline)
    trunks = Trunks(best, completion, bounder, gap)
    if best.is_within(gap):
        return best.bound
    deadline.report("Searching")
    tree = Tree(best, gap, [bounder], pool, trunks)
    while not tree.is_done and not best.is_within(gap):
        dives = trunks.dives
        tree.step()
        if trunks.dives and not dives:
            deadline.watch_for_stall(options)
        if (tree.has_slowed() or (best.path is None and trunks.dives >= HEDGE.first_dives)) and gives_way():
            break
    return tree.bound
