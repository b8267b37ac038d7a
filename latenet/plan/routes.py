"""Every way to fill an order: from which site, in which period and at what cost."""

from dataclasses import dataclass

import numpy as np

from latenet.plan.arrays import Flags, Floats, Ints, spread, total_by
from latenet.plan.cache import OncePerPlan
from latenet.plan.plan import Plan
from latenet.plan.purchases import least_supply_cost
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
    """Transport, CO2, lateness, holding and the cheapest supply per unit, discounted. Processing depends on size."""

    def __len__(self) -> int:
        return len(self.order)

    def __getitem__(self, among: Ints | Flags | slice) -> "Routes":
        return Routes(*(part[among] for part in vars(self).values()))


def count_routes(plan: Plan) -> int:
    """At most how many routes there are, without making them."""
    orders = plan.orders
    return int(np.diff(plan.first_lane)[orders.customer] @ (orders.due - orders.earliest + 1))


@OncePerPlan
def routes_of(plan: Plan) -> Routes:
    orders, lanes = plan.orders, plan.lanes
    order, nth = spread(orders.due - orders.earliest + 1)
    customer, handled = orders.customer[order], orders.earliest[order] + nth
    period = np.maximum(handled, orders.period[order])
    penalty = plan.customers.late_penalty[customer, orders.period[order], period - orders.period[order]]
    holding = _holding_costs(plan)[orders.product[order], handled, period] if plan.stock else None

    timing, nth_lane = spread(np.diff(plan.first_lane)[customer])
    lane = plan.first_lane[customer][timing] + nth_lane
    order, period = order[timing], period[timing]
    cost = lanes.cost[lanes.tariff[period], orders.product[order], lane] + penalty[timing]
    if plan.co2_cost_per_km:
        cost += plan.co2_cost_per_km * lanes.km[lane]
    cost *= plan.periods.discount[period]
    handled = period if holding is None else handled[timing]
    if holding is not None:
        cost += np.where(plan.sites.is_supplier[lanes.site[lane]] & (handled < period), np.inf, holding[timing])
    if plan.inbound:
        cost += least_supply_cost(plan)[lanes.site[lane], handled, orders.product[order]]
    offered = np.isfinite(cost)
    lane, period = lane[offered].astype(np.int32), period[offered]
    handled = period if holding is None else handled[offered]
    return Routes(order[offered], lanes.site[lane], handled, period, lane, cost[offered])


def _holding_costs(plan: Plan) -> Floats:
    """[product, period handled, period delivered] Per unit and discounted."""
    assert plan.stock
    period, rate = np.arange(len(plan.periods)), plan.stock.holding_cost * plan.periods.discount
    paid = np.where(period >= period[:, None], rate[:, None], 0.0).cumsum(axis=2)
    return np.pad(paid, ((0, 0), (0, 0), (1, 0)))


def needs_on(plan: Plan, routes: Routes) -> Ints:
    """[route] The need that it adds to, as in `Purchases`."""
    need = routes.site.astype(np.intp) * len(plan.periods) + routes.handled
    return need * len(plan.products) + plan.orders.product[routes.order] if len(plan.products) > 1 else need


def routes_taken(plan: Plan, flows: Flows) -> Routes:
    """One for each delivery, in their order and without a cost."""
    free = np.zeros(len(flows.order))
    return Routes(flows.order, flows.site, flows.handled, flows.period, lanes_taken(plan, flows), free)


@OncePerPlan
def load_in_reach(plan: Plan) -> Floats:
    """[site, period] The most that its routes could take of its capacity."""
    routes = routes_of(plan)
    shape = (len(plan.sites), len(plan.periods))
    reach = total_by(shape, (routes.site, routes.handled), plan.orders.load[routes.order])
    return reach + (reach > 0) * plan.capacity_use[plan.whole_batches].sum()


def in_hand(plan: Plan, amounts: Floats) -> Floats:
    """[period] The total of `amounts` [order] over the orders that could be handled then."""
    begun, ended = (
        np.bincount(when, amounts, len(plan.periods) + 1) for when in (plan.orders.earliest, plan.orders.due + 1)
    )
    return (begun.cumsum() * (1 + 1e-12) - ended.cumsum())[:-1]


@OncePerPlan
def useful_capacity(plan: Plan) -> Floats:
    """[site, period, size] Capacity, capped at the demand that can reach the site in that period.

    A solver lets a closed site ship goods if its capacity is many times the demand.
    """
    reach = load_in_reach(plan)
    if inbound := plan.inbound:
        through = reach.copy()
        np.add.at(through, inbound.supplier, np.minimum(reach, plan.sites.capacity.max(axis=2))[inbound.site])
        in_all = in_hand(plan, plan.orders.load) + plan.capacity_use[plan.whole_batches].sum()
        reach = np.where(plan.sites.is_supplier[:, None], np.minimum(through, in_all), reach)
    return np.minimum(plan.sites.capacity, reach[:, :, None])


@OncePerPlan
def most_stock(plan: Plan) -> Floats:
    """[site, period] No more than this can be carried into the next period, whatever the Storage."""
    assert plan.stock
    orders, period = plan.orders, np.arange(len(plan.periods))
    by_dates = total_by((len(period),) * 2, (orders.earliest, orders.period), orders.load)
    wanted = np.array([by_dates[: t + 1, t + 1 :].sum() for t in period])
    lately = (period[:, None] <= period) & (period[:, None] > period - plan.stock.shelf_life.max())
    made = np.einsum("is,st->it", useful_capacity(plan).max(axis=2), lately * 1.0)
    return np.minimum(made, wanted) * ~plan.sites.is_supplier[:, None]
