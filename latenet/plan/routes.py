"""Every way to fill an order: from which site, in which period and at what cost."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from latenet.plan.arrays import Floats, Ints, spread, total_by
from latenet.plan.plan import Plan


@dataclass(frozen=True, eq=False)
class Routes:
    """Sorted by order."""

    order: Ints
    site: Ints
    period: Ints
    """The period of delivery."""
    cost: Floats
    """Transport and lateness per unit, discounted. Processing depends on the site's size."""

    def __len__(self) -> int:
        return len(self.order)


_ROUTES: WeakKeyDictionary[Plan, Routes] = WeakKeyDictionary()


def routes_of(plan: Plan) -> Routes:
    """The plan's routes, made once."""
    if plan not in _ROUTES:
        _ROUTES[plan] = _make_routes(plan)
    return _ROUTES[plan]


def count_routes(plan: Plan) -> int:
    """At most how many routes there are, without making them."""
    orders = plan.orders
    lanes = np.bincount(plan.lanes.customer, minlength=len(plan.customers))
    return int(lanes[orders.customer] @ (orders.due - orders.period + 1))


def _make_routes(plan: Plan) -> Routes:
    orders, lanes = plan.orders, plan.lanes
    first_lane = np.searchsorted(lanes.customer, np.arange(len(plan.customers) + 1))
    order, delay = spread(orders.due - orders.period + 1)
    customer, period = orders.customer[order], orders.period[order] + delay
    penalty = plan.customers.late_penalty[customer, orders.period[order], delay]

    timing, nth_lane = spread(np.diff(first_lane)[customer])
    lane = first_lane[customer][timing] + nth_lane
    order, period = order[timing], period[timing]
    cost = lanes.cost[lanes.tariff[period], orders.product[order], lane] + penalty[timing]
    cost *= plan.periods.discount[period]
    offered = np.isfinite(cost)
    return Routes(order[offered], lanes.site[lane[offered]], period[offered], cost[offered])


def useful_capacity(plan: Plan) -> Floats:
    """[site, period, size] Capacity, capped at the demand that can reach the site in that period.

    A solver lets a closed site ship goods if its capacity is many times the demand.
    """
    routes = routes_of(plan)
    shape = (len(plan.sites), len(plan.periods))
    reach = total_by(shape, (routes.site, routes.period), plan.orders.load[routes.order])
    reach += (reach > 0) * plan.capacity_use[plan.whole_batches].sum()
    return np.minimum(plan.sites.capacity, reach[:, :, None])
