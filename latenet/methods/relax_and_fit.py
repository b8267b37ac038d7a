"""Plans that keep Whole batches, Min throughput and Single source, from a method that leaves them out.

Without them the plan can only get cheaper, so that method's bound holds. Its schedule is then given deliveries that
meet them. Where that fails or costs much, the method runs again with some capacity held back.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from latenet.constraints.catalogue import rules_of, without
from latenet.constraints.whole_batches import WholeBatches
from latenet.methods.first_plan import find_first_plan
from latenet.methods.incumbent import Incumbent, Method
from latenet.methods.parameters import FITTED
from latenet.plan.arrays import Ints
from latenet.plan.deadline import Options
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError
from latenet.plan.solution import gap_percent

Assign = Callable[[Ints], object]


def relax_and_fit(
    method: Method, best: Incumbent, options: Options, assign: Assign | None = None, cautious: bool = True
) -> None:
    """`assign` is tried first on each schedule. Unless it is `cautious`, it runs the method only once."""
    plan, deadline = best.plan, best.deadline
    wanted = options.gap_percent
    fitting_gap = max(wanted / 3, FITTED.finest_gap / 2)
    tried: list[Ints] = []
    if cautious:
        find_first_plan(best, FITTED.first_share, max(wanted, 1.0))
    for caution in FITTED.cautions[: None if cautious else 1]:
        deadline.report("Searching")
        share = deadline.share(FITTED.cautious_share if caution else FITTED.relaxed_share)
        gap = max(wanted / 3, 2 * FITTED.finest_gap if caution else min(wanted, FITTED.finest_gap))
        try:
            found = Incumbent(_loosened(plan, caution), share).improved_by(method, replace(options, gap_percent=gap))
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
            if assign:
                assign(found.path)
            if not best.is_within(wanted):
                best.attempt(found.path, FITTED.fitting_share, fitting_gap)
        if not caution and WholeBatches(plan).holds and not best.is_within(wanted):
            _bound_whole_batches(best, options)
        if best.is_within(wanted):
            return
        if found and best.path is not None and gap_percent(best.cost, found.bound) < 2 * gap:
            return  # more caution only costs more


def _bound_whole_batches(best: Incumbent, options: Options) -> None:
    from latenet.methods.lagrangian.heuristic import heuristic_for

    best.deadline.report("Pricing whole batches")
    with heuristic_for(best, options) as heuristic:
        heuristic.bound_whole_batches()


def _loosened(plan: Plan, caution: float) -> Plan:
    """At a caution of 1, each site holds back a batch of each product, and room for half a single-sourced order."""
    orders, loose = plan.orders, without(plan, rules_of(plan, "fitted"))
    if not caution:
        return loose
    held = float(plan.capacity_use[plan.whole_batches].sum())
    if (single := plan.customers.single_source[orders.customer]).any():
        held += 0.5 * float(orders.load[single].mean()) * len(np.unique(orders.product[single]))
    capacity = np.maximum(plan.sites.capacity - caution * held, 0.5 * plan.sites.capacity)
    cautious = replace(loose, sites=replace(plan.sites, capacity=capacity))
    for rule in rules_of(plan):
        cautious = rule.with_caution(cautious, caution)
    graph_of.share(plan, cautious)
    return cautious
