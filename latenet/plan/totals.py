"""What given deliveries add up to, from the Plan alone."""

import numpy as np

from latenet.plan.arrays import Floats, total_by
from latenet.plan.plan import Plan
from latenet.plan.solution import Flows

TOLERANCE = 1e-7
"""Relative, on an order's quantity and on a site's capacity."""


def lane_costs(plan: Plan, flows: Flows) -> Floats:
    """The undiscounted transport cost per unit of each delivery; infinite where there is no lane."""
    lanes, orders = plan.lanes, plan.orders
    known = lanes.customer * len(plan.sites) + lanes.site
    wanted = orders.customer[flows.order] * len(plan.sites) + flows.site
    if not len(known):
        return np.full(len(wanted), np.inf)
    lane = np.minimum(np.searchsorted(known, wanted), len(known) - 1)
    cost = lanes.cost[lanes.tariff[flows.period], orders.product[flows.order], lane]
    return np.where(known[lane] == wanted, cost, np.inf)


def handled(plan: Plan, flows: Flows, rounded_up: bool = False) -> Floats:
    """[site, period, product] If `rounded_up`, as it counts against capacity."""
    shape = (len(plan.sites), len(plan.periods), len(plan.products))
    amounts = total_by(shape, (flows.site, flows.period, plan.orders.product[flows.order]), flows.quantity)
    whole = np.where(amounts > 0, np.maximum(np.ceil(amounts * (1 - TOLERANCE)), 1), 0)
    return np.where(plan.whole_batches & rounded_up, whole, amounts)
