"""Two searches side by side: the branch and bound on the schedules, and one that dives and improves the best plan."""

import math
from collections import deque
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextvars import copy_context

from latenet.constraints.catalogue import flow_rules_of
from latenet.flows.fitting import search_in_full
from latenet.flows.origins import origins_of
from latenet.flows.priced_rows import priced_rows_of
from latenet.methods.first_prices import rent_in
from latenet.methods.incumbent import Incumbent
from latenet.methods.lagrangian.heuristic import Heuristic
from latenet.methods.parameters import CHOICE, FITTED, SOURCING, TREE
from latenet.methods.sourcing.assignment import Assignment
from latenet.methods.sourcing.relaxation import SourcedRelaxation, knapsacks_of
from latenet.methods.sourcing.search import SourceSearch, Steps
from latenet.methods.tree.narrowed import cores_for, tight_window_rows
from latenet.methods.tree.nodes import Node, NodeBounder
from latenet.methods.tree.search import Tree
from latenet.plan.arrays import Ints
from latenet.plan.deadline import Options
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of


def stands_alone(plan: Plan) -> bool:
    """Whether Single source is the only rule on deliveries but Supply and Storage, which the annealing estimates."""
    return sum(not rule.physical for rule in flow_rules_of(plan)) == 1


class Team:
    """Each has a SourceSearch of its own. For the tree, this is the Planner."""

    def __init__(self, best: Incumbent, heuristic: Heuristic, options: Options) -> None:
        """Tries to make a first plan."""
        plan, prices, rows = best.plan, heuristic.prices, priced_rows_of(best.plan)
        self._best, self._plan, self._heuristic, self._options = best, plan, heuristic, options
        self._origins = rows.origins(prices.rows) if rows else origins_of(plan)
        path = heuristic.generous_path()
        start = Assignment(plan, self._origins, path, rent_in(self._origins, prices.orders))
        self._own, self._other = (SourceSearch(plan, start, best.deadline, seed) for seed in range(2))
        self._offered, self._dives = math.inf, 0
        self._shortest_slice = min(SOURCING.slice, SOURCING.slice_per_route * len(routes_of(plan)))
        if (repaired := heuristic.repaired_schedule(path)) is not None:
            self._offer(self._own.assign(repaired, effort=SOURCING.first_effort))

    def _find_deliveries(self, path: Ints, sources: Ints) -> None:
        self._best.attempt(path, FITTED.sourcing_share, self._options.gap_percent / 3, sources)

    def _offer(self, steps: Iterable[None] = ()) -> bool:
        """After these steps, make a plan of the best assignment. False if that was done before."""
        deque(steps, 0)
        found, cost = self._own.best, self._own.cost
        if is_new := cost + 1e-6 * abs(cost) < self._offered:
            self._offered = cost
            self._find_deliveries(found.path, found.sources())
        return is_new

    def assign(self, path: Ints) -> None:
        """The annealing knows no other rule on deliveries. Under one, it must not save on the sizes."""
        if stands_alone(self._plan):
            self._offer(self._own.assign(path))
        elif (sources := self._own.sources_for(path)) is not None:
            self._find_deliveries(path, sources)

    def price(self, path: Ints, node: Node) -> None:
        if self._best.allows(path):
            self._offer(self._own.follow_prices(self._bounders[0], node, path, SOURCING.quick))

    improve = price

    def settle(self, path: Ints, node: Node) -> float:
        best, graph, gap = self._best, graph_of(self._plan), self._options.gap_percent
        if not best.allows(path):
            return math.inf
        if (least := self._bounders[0].bound(node, node.alive, best.cutoff(gap), TREE.leaf_steps).bound) >= best.cutoff(
            gap
        ):
            return least
        fixed = float(graph.path_cost(path).sum())
        found, bound = search_in_full(self._plan, graph.sizes(path), best.cutoff(gap) - fixed, gap / 2, best.deadline)
        if found:
            best.keep(path, *found)
        return max(least, fixed + bound)

    def search(self) -> None:
        """It ends when the tree can do no more and the plan no longer improves, or when the dives find no plan.

        On a plan that is small enough for GMC, it ends as soon as the tree is slow.
        """
        best, cores = self._best, cores_for(self._plan, self._options)
        small = self._plan.stages > 1 and len(routes_of(self._plan)) <= CHOICE.worth_gmc
        with ThreadPoolExecutor(cores) as pool:
            tree, fruitless, self._dives = self._tree(pool, cores), 0, 0
            steps, length = self._dive_and_improve(), max(self._shortest_slice, self._own_work / 2)
            while not best.is_within(self._options.gap_percent) and fruitless < SOURCING.fruitless_slices:
                dives = self._dives
                length = self._slice(tree, steps, length, pool if cores > 1 else None)
                fruitless = 0 if self._offer() or not (tree.is_done or tree.is_stuck) else fruitless + 1
                if self._dives and not dives:
                    best.deadline.watch_for_stall(self._options)
                if (best.path is None and self._dives >= SOURCING.first_dives) or (small and tree.has_slowed()):
                    return

    def _tree(self, pool: Executor, cores: int) -> Tree:
        plan, ascent, deadline = self._plan, self._heuristic.ascent, self._best.deadline
        deadline.report("Searching")
        cuts, knapsacks, prices = (
            tight_window_rows(plan, ascent.usage),
            knapsacks_of(plan, self._origins),
            ascent.best.prices,
        )
        relaxations = (SourcedRelaxation(plan, pool, cuts, knapsacks, prices) for _ in range(max(2, cores)))
        *self._bounders, self._diver = (NodeBounder(plan, one, prices, deadline) for one in relaxations)
        return Tree(self._best, self._options.gap_percent, self._bounders, pool, self, dives=False)

    def _slice(self, tree: Tree, steps: Steps, length: float, pool: Executor | None) -> float:
        """Both do about so much work, and then share their best. Returns the length of the next slice."""
        self._other.adopt(self._own.best)
        self._start = tree.lowest_node or tree.root
        other = pool.submit(copy_context().run, self._go_on, steps, length) if pool else None
        began, visited = self._own_work, 0
        try:
            while self._own_work < began + 0.8 * length and not tree.is_done:
                tree.step()
                visited += 1
        finally:
            failure = other.exception() if other else None
        if failure:
            raise failure
        if not other:
            self._go_on(steps, length)
        self._own.adopt(self._other.best)
        return max(self._shortest_slice, (self._own_work - began) / max(visited, 1))

    def _dive_and_improve(self) -> Steps:
        while True:
            began, share = self._other_work, SOURCING.sites_fixed[self._dives > 0]
            yield from self._other.dive(self._diver, self._start, share, self._heuristic.repaired_schedule)
            self._dives += 1
            yield from self._other.improve(SOURCING.improving * (self._other_work - began + 1))

    def _go_on(self, steps: Steps, work: float) -> None:
        until = self._other_work + work
        while self._other_work < until:
            next(steps)

    @property
    def _own_work(self) -> float:
        return _work(self._own, self._bounders) / len(self._bounders)

    @property
    def _other_work(self) -> float:
        return _work(self._other, [self._diver])


def _work(search: SourceSearch, bounders: Sequence[NodeBounder]) -> float:
    return search.work + sum(bounder.relaxation.work for bounder in bounders) / SOURCING.work_per_step
