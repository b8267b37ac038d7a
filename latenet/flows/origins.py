"""A plan's routes and capacities as the kernels take them.

An *origin* is a site in a period. Origins are numbered by period, then site, and the last origin of each period is
*the outside*, where an order goes unserved. Amounts, costs and prices are per unit of capacity.
"""

from weakref import WeakKeyDictionary

import numpy as np

from latenet.flows.kernels.knapsack import cheapest_routes, site_values
from latenet.plan.arrays import Floats, Ints, starts_of
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of, useful_capacity


class Origins:
    def __init__(self, plan: Plan) -> None:
        orders, routes = plan.orders, routes_of(plan)
        self.sites, self._periods = len(plan.sites), plan.periods
        self.load, self.per_load = orders.load, 1 / orders.use
        self.usual_per_load = float(orders.quantity.sum() / (orders.load.sum() or 1.0))
        self.one_use = bool(np.ptp(plan.capacity_use) == 0)
        self.most = np.where(orders.required, np.inf, orders.unserved_cost * self.per_load)
        """[order] No bound is valid at a higher price."""
        possible = graph_of(plan).possible_sizes[:, plan.periods.stage]
        self.capacity = self.by_origin(useful_capacity(plan) * possible)
        """[origin, size]"""
        self.capacity[self.sites :: self.sites + 1, 0] = 4 * orders.load.sum() + 1
        self.processing = self.by_origin(plan.discounted_processing)
        self.least_processing = np.where(self.capacity > 0, self.processing, np.inf).min(axis=1)
        """[origin] Infinite where the site cannot operate."""
        self.outside = orders.period * (self.sites + 1) + self.sites
        """[order]"""

        self.route_origin = (routes.period * (self.sites + 1) + routes.site).astype(np.int32)
        self.route_cost = routes.cost * self.per_load[routes.order]
        self.first_route = starts_of(np.bincount(routes.order, minlength=len(orders)))
        self.by_origins = listed_by_origin(len(self), self.route_origin, routes.order, self.route_cost)[:3]
        """The first route of each origin, and each route's order and cost."""

    def __len__(self) -> int:
        return len(self.capacity)

    @staticmethod
    def by_origin(values: Floats) -> Floats:
        """[origin, size] from [site, period, size]."""
        return np.pad(values, ((0, 1), (0, 0), (0, 0))).transpose(1, 0, 2).reshape(-1, values.shape[2]).copy()

    def by_stage(self, values: Floats) -> Floats:
        """[stage, site, size] from [origin, size]."""
        by_period = values.reshape(len(self._periods), self.sites + 1, -1)[:, :-1]
        return np.add.reduceat(by_period, self._periods.strategic)

    def sizes_at(self, operating: Ints) -> Ints:
        """[origin] from [site, stage]."""
        sizes = np.zeros((len(self._periods), self.sites + 1), dtype=np.intp)
        sizes[:, :-1] = operating.T[self._periods.stage]
        return sizes.ravel()

    def in_periods(self, periods: Ints) -> Ints:
        return (periods[:, None] * (self.sites + 1) + np.arange(self.sites)).ravel()

    def cheapest(self, processing: Floats, capacity_price: Floats | None = None) -> Floats:
        """[order] The cheapest route, with each origin's processing and capacity_price; infinite if there is none."""
        cheapest, capacity_price = (
            np.empty(len(self.load)),
            np.zeros(len(self)) if capacity_price is None else capacity_price,
        )
        cheapest_routes(
            self.first_route, self.route_origin, self.route_cost, self.per_load, processing, capacity_price, cheapest
        )
        return cheapest

    def values(self, prices: Floats, origins: Ints, known: Floats | None = None) -> Floats:
        """[origin, size] What each size is worth at these prices; outside `origins`, as `known`."""
        value = np.zeros_like(self.capacity) if known is None else known.copy()
        room = int(np.diff(self.by_origins[0]).max()) + 1
        site_values(
            origins, *self.by_origins, self.per_load, self.load, prices, self.processing, self.capacity, self.one_use,
            value, np.empty((2, room)), np.empty((3, room), dtype=np.int32),
        )  # fmt: skip
        return value


def listed_by_origin(origins: int, origin: Ints, order: Ints, cost: Floats) -> tuple[Ints, Ints, Floats, Ints]:
    """The first route of each origin; and each route's order, cost and former number."""
    former = np.argsort(origin.astype(np.uint16) if origins < 2**16 else origin, kind="stable")
    return starts_of(np.bincount(origin, minlength=origins)), order[former].astype(np.int32), cost[former], former


_ORIGINS: WeakKeyDictionary[Plan, Origins] = WeakKeyDictionary()


def origins_of(plan: Plan) -> Origins:
    """The plan's origins, made once."""
    if plan not in _ORIGINS:
        _ORIGINS[plan] = Origins(plan)
    return _ORIGINS[plan]
