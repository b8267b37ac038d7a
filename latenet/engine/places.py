"""A plan's routes and capacities as the kernels take them.

A *place* is a site in a period. Places are numbered by period, then site, and the last place of each period is
*the outside*, where an order goes unserved. Amounts, costs and prices are per unit of capacity.
"""

from weakref import WeakKeyDictionary

import numpy as np

from latenet.engine.kernels import cheapest_routes, site_values
from latenet.plan.arrays import Floats, Ints, starts_of
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of, useful_capacity


class Places:
    def __init__(self, plan: Plan) -> None:
        orders, routes = plan.orders, routes_of(plan)
        self.sites, self._periods = len(plan.sites), plan.periods
        self.load, self.per_load = orders.load, 1 / orders.use
        self.usual_per_load = float(orders.quantity.sum() / (orders.load.sum() or 1.0))
        self.one_use = bool(np.ptp(plan.capacity_use) == 0)
        self.most = np.where(orders.required, np.inf, orders.unserved_cost * self.per_load)
        """[order] No bound is valid at a higher price."""
        possible = graph_of(plan).possible_sizes[:, plan.periods.stage]
        self.capacity = self.by_place(useful_capacity(plan) * possible)
        """[place, size]"""
        self.capacity[self.sites :: self.sites + 1, 0] = 4 * orders.load.sum() + 1
        self.processing = self.by_place(plan.discounted_processing)
        self.least_processing = np.where(self.capacity > 0, self.processing, np.inf).min(axis=1)
        """[place] Infinite where the site cannot operate."""
        self.outside = orders.period * (self.sites + 1) + self.sites
        """[order]"""

        self.route_place = (routes.period * (self.sites + 1) + routes.site).astype(np.int32)
        self.route_cost = routes.cost * self.per_load[routes.order]
        self.first_route = starts_of(np.bincount(routes.order, minlength=len(orders)))
        self.by_places = listed_by_place(len(self), self.route_place, routes.order, self.route_cost)[:3]
        """The first route of each place, and each route's order and cost."""

    def __len__(self) -> int:
        return len(self.capacity)

    @staticmethod
    def by_place(values: Floats) -> Floats:
        """[place, size] from [site, period, size]."""
        return np.pad(values, ((0, 1), (0, 0), (0, 0))).transpose(1, 0, 2).reshape(-1, values.shape[2]).copy()

    def by_stage(self, values: Floats) -> Floats:
        """[stage, site, size] from [place, size]."""
        by_period = values.reshape(len(self._periods), self.sites + 1, -1)[:, :-1]
        return np.add.reduceat(by_period, self._periods.strategic)

    def sizes_at(self, operating: Ints) -> Ints:
        """[place] from [site, stage]."""
        sizes = np.zeros((len(self._periods), self.sites + 1), dtype=np.intp)
        sizes[:, :-1] = operating.T[self._periods.stage]
        return sizes.ravel()

    def in_periods(self, periods: Ints) -> Ints:
        return (periods[:, None] * (self.sites + 1) + np.arange(self.sites)).ravel()

    def cheapest(self, processing: Floats, rent: Floats | None = None) -> Floats:
        """[order] The cheapest route, with each place's processing and rent; infinite if there is none."""
        cheapest, rent = np.empty(len(self.load)), np.zeros(len(self)) if rent is None else rent
        cheapest_routes(self.first_route, self.route_place, self.route_cost, self.per_load, processing, rent, cheapest)
        return cheapest

    def values(self, prices: Floats, places: Ints, known: Floats | None = None) -> Floats:
        """[place, size] What each size is worth at these prices; outside `places`, as `known`."""
        value = np.zeros_like(self.capacity) if known is None else known.copy()
        room = int(np.diff(self.by_places[0]).max()) + 1
        site_values(
            places, *self.by_places, self.per_load, self.load, prices, self.processing, self.capacity, self.one_use,
            value, np.empty((2, room)), np.empty((3, room), dtype=np.int32),
        )  # fmt: skip
        return value


def listed_by_place(places: int, place: Ints, order: Ints, cost: Floats) -> tuple[Ints, Ints, Floats, Ints]:
    """The first route of each place; and each route's order, cost and former number."""
    former = np.argsort(place.astype(np.uint16) if places < 2**16 else place, kind="stable")
    return starts_of(np.bincount(place, minlength=places)), order[former].astype(np.int32), cost[former], former


_PLACES: WeakKeyDictionary[Plan, Places] = WeakKeyDictionary()


def places_of(plan: Plan) -> Places:
    """The plan's places, made once."""
    if plan not in _PLACES:
        _PLACES[plan] = Places(plan)
    return _PLACES[plan]
