"""What given deliveries add up to, from the Plan alone."""

import numpy as np

from latenet.plan.arrays import Floats, Ints, total_by
from latenet.plan.plan import Plan
from latenet.plan.solution import Flows

TOLERANCE = 1e-7
"""Relative, on an order's quantity and on a site's capacity."""


def lanes_taken(plan: Plan, flows: Flows) -> Ints:
    """The lane of each delivery, or -1 where there is none."""
    known = plan.lanes.customer * len(plan.sites) + plan.lanes.site
    wanted = plan.orders.customer[flows.order] * len(plan.sites) + flows.site
    lane = np.searchsorted(known, wanted)
    return np.where(np.append(known, -1)[lane] == wanted, lane, -1)


def lane_costs(plan: Plan, flows: Flows) -> Floats:
    """The undiscounted transport cost per unit of each delivery; infinite where there is no lane."""
    lanes, lane = plan.lanes, lanes_taken(plan, flows)
    cost, known = np.full(len(lane), np.inf), lane >= 0
    cost[known] = lanes.cost[lanes.tariff[flows.period[known]], plan.orders.product[flows.order[known]], lane[known]]
    return cost


def distances(plan: Plan, flows: Flows) -> Floats:
    """The km of each delivery; not finite where that is not known."""
    return np.append(plan.lanes.km, np.nan)[lanes_taken(plan, flows)]


def handled(plan: Plan, flows: Flows, rounded_up: bool = False) -> Floats:
    """[site, period, product] If `rounded_up`, as it counts against capacity."""
    shape = (len(plan.sites), len(plan.periods), len(plan.products))
    amounts = total_by(shape, (flows.site, flows.period, plan.orders.product[flows.order]), flows.quantity)
    whole = np.where(amounts > 0, np.maximum(np.ceil(amounts * (1 - TOLERANCE)), 1), 0)
    return np.where(plan.whole_batches & rounded_up, whole, amounts)
