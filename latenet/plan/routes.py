"""Every way to fill an order: from which site, in which period and at what cost."""

from dataclasses import dataclass

import numpy as np

from latenet.plan.arrays import Flags, Floats, Ints, spread, total_by
from latenet.plan.plan import OncePerPlan, Plan
from latenet.plan.solution import Flows
from latenet.plan.totals import lanes_taken


@dataclass(frozen=True, eq=False)
class Routes:
    """Sorted by order."""

    order: Ints
    site: Ints
    handled: Ints
    """The period in which it takes the site's capacity."""
    delivered: Ints
    """The period in which the customer gets it."""
    lane: Ints
    """Which of the plan's lanes it takes. That says how far it goes."""
    cost: Floats
    """Transport, CO2 and lateness per unit, discounted. Processing depends on the site's size."""

    def __len__(self) -> int:
        return len(self.order)

    def __getitem__(self, among: Ints | Flags) -> "Routes":
        return Routes(*(part[among] for part in vars(self).values()))


def count_routes(plan: Plan) -> int:
    """At most how many routes there are, without making them."""
    orders = plan.orders
    return int(np.diff(plan.first_lane)[orders.customer] @ (orders.due - orders.period + 1))


@OncePerPlan
def routes_of(plan: Plan) -> Routes:
    orders, lanes = plan.orders, plan.lanes
    order, delay = spread(orders.due - orders.period + 1)
    customer, period = orders.customer[order], orders.period[order] + delay
    penalty = plan.customers.late_penalty[customer, orders.period[order], delay]

    timing, nth_lane = spread(np.diff(plan.first_lane)[customer])
    lane = plan.first_lane[customer][timing] + nth_lane
    order, period = order[timing], period[timing]
    cost = lanes.cost[lanes.tariff[period], orders.product[order], lane] + penalty[timing]
    if plan.co2_cost_per_km:
        cost += plan.co2_cost_per_km * lanes.km[lane]
    cost *= plan.periods.discount[period]
    offered = np.isfinite(cost)
    lane, period = lane[offered].astype(np.int32), period[offered]
    return Routes(order[offered], lanes.site[lane], period, period, lane, cost[offered])


def routes_taken(plan: Plan, flows: Flows) -> Routes:
    """One for each delivery, in their order and without a cost."""
    free = np.zeros(len(flows.order))
    return Routes(flows.order, flows.site, flows.handled, flows.period, lanes_taken(plan, flows), free)


@OncePerPlan
def useful_capacity(plan: Plan) -> Floats:
    """[site, period, size] Capacity, capped at the demand that can reach the site in that period.

    A solver lets a closed site ship goods if its capacity is many times the demand.
    """
    routes = routes_of(plan)
    shape = (len(plan.sites), len(plan.periods))
    reach = total_by(shape, (routes.site, routes.handled), plan.orders.load[routes.order])
    reach += (reach > 0) * plan.capacity_use[plan.whole_batches].sum()
    return np.minimum(plan.sites.capacity, reach[:, :, None])
