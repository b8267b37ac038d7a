"""Solves a plan under Single source: a search for each customer's site, beside a branch and bound on the schedules."""

from collections import deque
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from latenet.constraints.catalogue import flow_rules_of
from latenet.flows.fitting import search_in_full
from latenet.flows.origins import origins_of
from latenet.flows.priced_rows import priced_rows_of
from latenet.methods.first_plan import FINDING_A_FIRST_PLAN
from latenet.methods.first_prices import rent_in, rivalry
from latenet.methods.incumbent import Incumbent, Method
from latenet.methods.lagrangian.heuristic import Heuristic, heuristic_for
from latenet.methods.lagrangian.rounding import generous_path
from latenet.methods.parameters import ASCENT, CHOICE, FITTED, SOURCING
from latenet.methods.paths import Paths
from latenet.methods.relax_and_fit import relax_and_fit
from latenet.methods.sourcing.assignment import Assignment
from latenet.methods.sourcing.relaxation import SourcedRelaxation, bound_orders, knapsacks_of
from latenet.methods.sourcing.search import SourceSearch, Steps
from latenet.methods.tree.narrowed import tightest_windows
from latenet.methods.tree.nodes import Node, NodeBounder
from latenet.methods.tree.search import Tree
from latenet.plan.arrays import Floats, Ints
from latenet.plan.deadline import Options
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan


def single_sourced(method: Method, best: Incumbent, options: Options) -> None:
    """`method` solves the plan with split deliveries, where that may still raise the bound or give a better plan."""
    plan, deadline, gap = best.plan, best.deadline, options.gap_percent
    deadline.report(FINDING_A_FIRST_PLAN)
    with heuristic_for(best, options) as heuristic:
        heuristic.ascend(ASCENT.most_rounds, share=deadline.share(FITTED.first_share))
    sources = _Sources(best, heuristic, gap)
    if best.is_within(gap):
        return
    alone = len(flow_rules_of(plan)) == 1
    if best.path is None or not alone or not _is_worth_more(plan, heuristic.prices.orders):
        relax_and_fit(method, best, options, sources.assign if alone else None)
    if best.path is not None and not best.is_within(gap):
        with ThreadPoolExecutor(options.cores) as pool:
            sources.search(pool, options)


def _is_worth_more(plan: Plan, prices: Floats) -> bool:
    """Whether the bound that knows Single source is likely to be higher than any with split deliveries."""
    load = plan.orders.load
    mostly_bound = load[bound_orders(plan)].sum() > SOURCING.mostly * load.sum()
    return bool(mostly_bound) and (len(plan.periods) == 1 or rivalry(plan, prices) < CHOICE.rivalry)


class _Sources:
    """One search assigns the tree's schedules. The other, on a core of its own, dives and improves the best."""

    def __init__(self, best: Incumbent, heuristic: Heuristic, gap_percent: float) -> None:
        """Makes a first plan."""
        plan, prices, rows = best.plan, heuristic.prices, priced_rows_of(best.plan)
        self._best, self._plan, self._ascent, self._gap = best, plan, heuristic.ascent, gap_percent
        self._origins = rows.origins(prices.rows) if rows else origins_of(plan)
        path = generous_path(plan, Paths(plan, relocating=False), self._ascent.usage)
        start = Assignment(plan, self._origins, path, rent_in(plan, prices.orders))
        self._own, self._other = (SourceSearch(plan, start, best.deadline, seed) for seed in range(2))
        self._offered = np.inf
        self.assign(path, SOURCING.first_effort)

    def _offer(self, steps: Iterable[None] = ()) -> bool:
        """After these steps, find the deliveries of the best assignment. False if that was done before."""
        deque(steps, 0)
        found, cost = self._own.best, self._own.cost
        if is_new := cost + 1e-6 * abs(cost) < self._offered:
            self._offered = cost
            self._best.attempt(found.path, FITTED.sourcing_share, self._gap / 3, found.sources())
        return is_new

    def assign(self, path: Ints, effort: float = 1.0) -> None:
        self._offer(self._own.assign(path, effort=effort))

    def price(self, path: Ints, node: Node) -> None:
        self._offer(self._own.follow_prices(self._bounders[0], node, path, SOURCING.quick))

    improve = price

    def settle(self, path: Ints) -> float:
        best, graph = self._best, graph_of(self._plan)
        if not best.allows(path):
            return np.inf
        fixed = float(graph.path_cost(path).sum())
        cutoff = best.cutoff(self._gap) - fixed
        found, bound = search_in_full(self._plan, graph.sizes(path), cutoff, self._gap / 2, best.deadline)
        if found:
            best.keep(path, *found)
        return fixed + bound

    def _tree(self, pool: ThreadPoolExecutor, cores: int) -> Tree:
        plan, prices, deadline = self._plan, self._ascent.best.prices, self._best.deadline
        deadline.report("Searching")
        cuts, knapsacks = tightest_windows(plan, self._ascent.usage), knapsacks_of(plan, self._origins)
        relaxations = (SourcedRelaxation(plan, pool, cuts, knapsacks, prices) for _ in range(max(2, cores)))
        *self._bounders, self._diver = (NodeBounder(plan, one, prices, deadline) for one in relaxations)
        return Tree(self._best, self._gap, self._bounders, pool, self, dives=False)

    def search(self, pool: ThreadPoolExecutor, options: Options) -> None:
        """They meet after each slice of work. It ends when the tree can do no more, and the plan no longer improves."""
        best, fruitless, tree = self._best, 0, self._tree(pool, options.cores)
        steps, length = self._dive_and_improve(options), max(SOURCING.slice, self._own_work / 2)
        while not best.is_within(self._gap) and fruitless < SOURCING.fruitless_slices:
            self._other.adopt(self._own.best)
            self._start = tree.lowest_node or tree.root
            other, began, visited = pool.submit(self._go_on, steps, length), self._own_work, 0
            try:
                while self._own_work < began + 0.8 * length and not tree.is_done:
                    tree.step()
                    visited += 1
                length = max(SOURCING.slice, (self._own_work - began) / max(visited, 1))
            finally:
                failure = other.exception()
            self._own.adopt(self._other.best)
            fruitless = 0 if self._offer() or not (tree.is_done or tree.is_stuck) else fruitless + 1
            if failure:
                raise failure

    def _dive_and_improve(self, options: Options) -> Steps:
        share = SOURCING.first_sites_fixed
        while True:
            began = _work(self._other, [self._diver])
            yield from self._other.dive(self._diver, self._start, share)
            if share != SOURCING.sites_fixed:
                self._best.deadline.watch_for_stall(options)
            share = SOURCING.sites_fixed
            yield from self._other.improve(SOURCING.improving * (_work(self._other, [self._diver]) - began + 1))

    @property
    def _own_work(self) -> float:
        return _work(self._own, self._bounders) / len(self._bounders)

    def _go_on(self, steps: Steps, work: float) -> None:
        until = _work(self._other, [self._diver]) + work
        while _work(self._other, [self._diver]) < until:
            next(steps)


def _work(search: SourceSearch, bounders: Sequence[NodeBounder]) -> float:
    return search.work + sum(bounder.relaxation.work for bounder in bounders) / SOURCING.work_per_step
