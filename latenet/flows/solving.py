"""The way in: from a schedule to its cheapest deliveries, by the kernels where they apply and else by the LP."""

import numpy as np

from latenet.constraints.catalogue import flow_rules_of
from latenet.constraints.single_source import SingleSource
from latenet.constraints.windows import is_too_small
from latenet.flows.deliveries import Deliveries, shares_of
from latenet.flows.fitting import fit
from latenet.flows.linear import linear_deliveries
from latenet.flows.parameters import FLOWS
from latenet.plan.arrays import Ints
from latenet.plan.deadline import Deadline
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of
from latenet.plan.solution import Flows


def best_deliveries(
    plan: Plan,
    operating: Ints,
    deadline: Deadline,
    gap_percent: float = 0.01,
    sources: Ints | None = None,
    below: float = np.inf,
) -> tuple[Flows, float] | None:
    """The flows and their cost, for the modules operating by [site, stage]; None if they cannot meet the demand.

    Rules with whole numbers make this a search of its own, which stops within the gap or at its own limits.
    `sources` [customer, stage] names the site of each single-sourced customer, and is -1 for others. The search is not
    begun, and None is returned, where it cannot end `below` that cost.
    """
    orders, routes = plan.orders, routes_of(plan)
    capacity = plan.at_size(plan.sites.capacity, operating)
    if is_too_small(plan, operating):
        return None
    usable = capacity[routes.site, routes.handled] > 0
    if sources is not None:
        source = sources[orders.customer[routes.order], plan.periods.stage[routes.delivered]]
        usable &= (source < 0) | (source == routes.site)
    if (orders.required & (np.bincount(routes.order[usable], minlength=len(orders)) == 0)).any():
        return None

    rules = [rule for rule in flow_rules_of(plan) if sources is None or not isinstance(rule, SingleSource)]
    linear = [rule for rule in rules if not rule.whole]
    by_kernels = len(routes) > FLOWS.many_routes and not linear and sources is None
    found = _by_the_kernels(plan, operating, deadline) if by_kernels else None
    if not (found and found.flows):
        found = linear_deliveries(plan, shares_of(plan, operating), usable, linear, deadline)
    if found and len(linear) < len(rules):
        return fit(plan, operating, routes[usable], found, gap_percent, deadline) if found.cost < below else None
    return (found.flows, found.cost) if found and found.flows else None


def _by_the_kernels(plan: Plan, operating: Ints, deadline: Deadline) -> Deliveries | None:
    from latenet.flows.min_cost_flow import MinCostFlow, is_affordable

    if not is_affordable(plan, operating):
        return None
    return MinCostFlow(plan).solve(shares_of(plan, operating), 0.0, deadline, np.inf)
