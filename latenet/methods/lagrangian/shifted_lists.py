"""Keeps the costs on the shortlists in step with the prices of the priced rules."""

import numpy as np

from latenet.flows.kernels.arrays import ByOrigin
from latenet.flows.priced_rows import PricedRows
from latenet.plan.arrays import Floats, spread


class ShiftedLists:
    """The `lists` hold some of the `routes`, in the same order."""

    def __init__(self, rows: PricedRows, routes: ByOrigin, lists: ByOrigin) -> None:
        self._shifts, self._routes, self._lists = rows.shifts, routes, lists
        self._all_weights = rows.weights[rows.by_origin]
        self._orders = int(routes.order.max(initial=0)) + 1
        self._keys = spread(routes.end - routes.first)[0] * self._orders + routes.order
        self.taken = np.zeros(len(routes.cost))
        """For the knapsacks to fill in: the load on each entry of the lists."""

    def all_routes(self, prices: Floats) -> ByOrigin:
        return self._routes._replace(cost=self._routes.cost + self._all_weights @ self._shifts.charges(prices).cost)

    def follow(self) -> None:
        """After the lists were made anew."""
        lists = self._lists
        origin, nth = spread(lists.end - lists.first)
        self._entries = lists.first[origin] + nth
        route = np.searchsorted(self._keys, origin * self._orders + lists.order[self._entries])
        self._cost, self._weights = self._routes.cost[route], self._all_weights[route]

    def shift(self, prices: Floats) -> None:
        charges, self._bought = self._shifts.charges(prices)
        self._lists.cost[self._entries] = self._cost + self._weights @ charges
        self.taken[self._entries] = 0.0

    def row_totals(self) -> Floats:
        """[row] What the loads that were `taken` add up to."""
        return self._shifts.totals(self.taken[self._entries] @ self._weights, self._bought)
