"""A plan's routes and capacities as the kernels take them.

Origins are numbered by period, then site, and the last of each period is the outside.
"""

import numpy as np

from latenet.flows.kernels.arcs import cheapest_routes
from latenet.flows.kernels.arrays import ByOrder, ByOrigin, Loads, Sizes
from latenet.flows.kernels.knapsack import NOT_TAKING, fill, knapsacks_for
from latenet.plan.arrays import Floats, Ints, starts_of, total_by
from latenet.plan.cache import OncePerPlan
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.purchases import purchases_of, shape_of_needs
from latenet.plan.routes import load_in_reach, routes_of
from latenet.plan.solution import Flows


class Origins:
    def __init__(self, plan: Plan) -> None:
        orders, routes = plan.orders, routes_of(plan)
        self.sites, self._periods = len(plan.sites), plan.periods
        self.loads = self.load, self.per_load = Loads(orders.load, 1 / orders.use)
        self.usual_per_load = float(orders.quantity.sum() / (orders.load.sum() or 1.0))
        self.most = np.where(orders.required, np.inf, orders.unserved_cost * self.per_load)
        """[order] No bound is valid at a higher price."""
        self.outside = orders.period * (self.sites + 1) + self.sites
        """[order]"""

        capacity = np.minimum(plan.sites.capacity, load_in_reach(plan)[:, :, None])
        self.capacity = self.of_sites(capacity * graph_of(plan).possible_sizes[:, plan.periods.stage])
        """[origin, size] For a supplier, what it can deliver directly."""
        self.capacity[self.sites :: self.sites + 1, 0] = 4 * orders.load.sum() + 1
        self.processing = self.of_sites(plan.handling)
        self.sizes = Sizes(self.capacity, self.processing, bool(np.ptp(plan.capacity_use) == 0))
        self.least_processing = np.where(self.capacity > 0, self.processing, np.inf).min(axis=1)
        """[origin] Infinite where the site cannot operate."""
        self.of_all_sites = self.in_periods(np.arange(len(plan.periods)))

        first = starts_of(np.bincount(routes.order, minlength=len(orders)))
        origin = (routes.handled * (self.sites + 1) + routes.site).astype(np.int32)
        self.by_order = ByOrder(first, origin, routes.cost * self.per_load[routes.order])
        self.by_origin = self.sorted_by_origin(self.by_order, routes.order)[0]

        self._orders, self._needs, purchases = orders, shape_of_needs(plan), purchases_of(plan)
        self.bought = purchases[purchases.cheapest(purchases.cost)] if plan.inbound else None
        """Each need's purchase, whose cost is part of the routes'."""

    def __len__(self) -> int:
        return len(self.capacity)

    @staticmethod
    def of_sites(values: Floats) -> Floats:
        """[origin, size] from [site, period, size]."""
        return np.pad(values, ((0, 1), (0, 0), (0, 0))).transpose(1, 0, 2).reshape(-1, values.shape[2]).copy()

    def by_stage(self, values: Floats) -> Floats:
        """[stage, site, size] from [origin, size]."""
        by_period = values.reshape(len(self._periods), self.sites + 1, -1)[:, :-1]
        return np.add.reduceat(by_period, self._periods.strategic)

    def at_sizes(self, operating: Ints) -> tuple[Ints, Ints]:
        """An index into [origin, size], for the modules operating by [site, stage]."""
        sizes = np.zeros((len(self._periods), self.sites + 1), dtype=np.intp)
        sizes[:, :-1] = operating.T[self._periods.stage]
        return np.arange(len(self)), sizes.ravel()

    def in_periods(self, periods: Ints) -> Ints:
        return (periods[:, None] * (self.sites + 1) + np.arange(self.sites)).ravel()

    def sorted_by_origin(self, routes: ByOrder, order: Ints) -> tuple[ByOrigin, Ints]:
        """With each route's former number."""
        former = np.argsort(routes.origin.astype(np.uint16) if len(self) < 2**16 else routes.origin, kind="stable")
        first = starts_of(np.bincount(routes.origin, minlength=len(self)))
        return ByOrigin(first[:-1], first[1:], order[former].astype(np.int32), routes.cost[former]), former

    def with_outside(self, routes: ByOrder, ceiling: Floats) -> ByOrder:
        """Each order gets a last route that leads outside, and costs at most its `ceiling`."""
        ends = routes.first[1:]
        return ByOrder(
            routes.first + np.arange(len(routes.first)),
            np.insert(routes.origin, ends, self.outside),
            np.insert(routes.cost, ends, np.minimum(ceiling, self.most)),
        )

    def cheapest(self, processing: Floats, capacity_price: Floats | float = 0.0) -> Floats:
        """[order] The cheapest route, with these costs by origin on top; infinite if there is none."""
        least = np.full(len(self.load), np.inf)
        cheapest_routes(self.by_order, self.per_load, processing, np.zeros(len(self)) + capacity_price, least)
        return least

    def values(self, prices: Floats, among: Ints | None = None, known: Floats | None = None) -> Floats:
        """[origin, size] What each size is worth at these prices. Origins that are not `among` stay as `known`."""
        value = np.zeros_like(self.capacity) if known is None else known.copy()
        knapsacks = knapsacks_for(self.by_origin, self.loads, self.sizes, value)
        fill(self.of_all_sites if among is None else among, knapsacks, prices, NOT_TAKING)
        return value

    def flows(self, order: Ints, origin: Ints, load: Floats) -> Flows:
        """From the loads on some arcs, without those that are only a rounding error."""
        real = np.flatnonzero(load > 1e-10 * self.load[order])
        order = order[real].astype(np.intp)
        quantity = load[real] * self.per_load[order]
        period, site = np.divmod(origin[real].astype(np.intp), self.sites + 1)
        sent = site < self.sites
        unserved = np.bincount(order[~sent], quantity[~sent], len(self.load)).astype(float)
        order, site, period, quantity = order[sent], site[sent], period[sent], quantity[sent]
        inbound = None
        if self.bought is not None:
            needs = total_by(self._needs, (site, period, self._orders.product[order]), quantity).ravel()
            inbound = self.bought.shipments(np.ones(len(self.bought)), needs)
        return Flows(order, site, period, np.maximum(period, self._orders.period[order]), quantity, unserved, inbound)


origins_of = OncePerPlan(Origins)
