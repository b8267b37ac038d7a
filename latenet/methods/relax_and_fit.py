"""Plans that keep Whole batches, Min throughput and Single source, from a method that leaves them out.

Without them the plan can only get cheaper, so that method's bound holds. Its schedule is then given deliveries that
keep them. Where that fails or costs much, the method runs again with some capacity held back.
"""

import contextlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from latenet.methods.incumbent import Incumbent
from latenet.methods.sourcing import assign_sources
from latenet.plan.arrays import Ints
from latenet.plan.deadline import Deadline, Options, TimeToStop
from latenet.plan.graph import graph_of, share_graph, widest_path
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError
from latenet.plan.solution import Solution, gap_percent

Method = Callable[[Plan, Options, Deadline], Solution | None]
_CAUTIONS = (0.0, 0.35, 1.0, 3.0)
_FINEST_GAP = 0.05
"""In per cent. The rules themselves cost more than a finer search would gain."""


def keep_delivery_rules(best: Incumbent, method: Method, options: Options) -> None:
    """Raises TimeToStop; or InfeasibleError if there is no plan even without the rules."""
    plan, deadline, wanted = best.plan, best.deadline, options.gap_percent
    tried: list[Ints] = []
    deadline.report("Finding a first plan")
    for path in _plain_paths(plan):
        _fit(best, path, 0.15, max(wanted, 1.0))
    for caution in _CAUTIONS:
        deadline.report("Searching")
        share = deadline.within((0.25 if caution else 0.4) * deadline.seconds_left)
        gap = max(wanted / 3, 2 * _FINEST_GAP if caution else min(wanted, _FINEST_GAP))
        try:
            found = method(_loosened(plan, caution), replace(options, gap_percent=gap), share)
        except InfeasibleError:
            if caution:
                return
            raise
        if found and not caution:
            best.raise_bound(found.bound)
        deadline.check()
        if found and not any((found.path == path).all() for path in tried):
            deadline.report("Fitting the deliveries")
            tried.append(found.path)
            if "Single source" in plan.delivery_rules and (sourced := assign_sources(plan, found, deadline)):
                _fit(best, sourced[0], 0.6, max(wanted / 3, _FINEST_GAP / 2), sourced[1])
            if not best.is_within(wanted):
                _fit(best, found.path, 0.5, max(wanted / 3, _FINEST_GAP / 2))
        if not caution and "Whole batches" in plan.delivery_rules and not best.is_within(wanted):
            _bound_whole_batches(best, options)
        if best.is_within(wanted):
            return
        if found and best.path is not None and gap_percent(best.cost, found.bound) < 2 * gap:
            return  # more caution only costs more


def _plain_paths(plan: Plan) -> list[Ints]:
    """The most capacity, and the least Min throughput: dear, but one of them is usually a plan."""
    paths = [widest_path(plan)]
    if "Min throughput" in plan.delivery_rules:
        graph = graph_of(plan)
        least = plan.periods.by_stage(plan.sites.min_throughput)
        paths.append(graph.cheapest_path(least, np.where(graph.usable, 0.0, np.inf))[0])
    return paths


def _fit(best: Incumbent, path: Ints, share_of_time: float, gap: float, sources: Ints | None = None) -> None:
    with contextlib.suppress(TimeToStop), best.deadline.surviving_failure():
        best.consider(path, best.deadline.within(share_of_time * best.deadline.seconds_left), gap, sources)


def _bound_whole_batches(best: Incumbent, options: Options) -> None:
    from latenet.methods.lagrangian.heuristic import heuristic_for
    from latenet.solver.jit import compiling_off_the_clock

    best.deadline.report("Pricing whole batches")
    with compiling_off_the_clock(best.deadline), heuristic_for(best, options) as heuristic:
        heuristic.bound_whole_batches()


def _loosened(plan: Plan, caution: float) -> Plan:
    """At a caution of 1, each site holds back a batch of each product, and room for half a single-sourced order; and
    its Min throughput counts a tenth more.
    """
    orders = plan.orders
    held = float(plan.capacity_use[plan.whole_batches].sum())
    if (single := plan.customers.single_source[orders.customer]).any():
        held += 0.5 * float(orders.load[single].mean()) * len(np.unique(orders.product[single]))
    capacity = np.maximum(plan.sites.capacity - caution * held, 0.5 * plan.sites.capacity)
    least = plan.sites.min_throughput * (1 + 0.1 * caution)
    loose = replace(plan, sites=replace(plan.sites, capacity=capacity, min_throughput=least), loose=True)
    share_graph(plan, loose)
    return loose
