"""Keeps the costs on the shortlists in step with the prices of the priced rules."""

from typing import NamedTuple

import numpy as np

from latenet.flows.kernels.arrays import ByOrigin
from latenet.flows.priced_rows import PricedRows
from latenet.plan.arrays import Floats, Indices, spread
from latenet.solver.jit import kernel


class _Listed(NamedTuple):
    """The routes on the lists, each with its entry there and the first of its weights."""

    entry: Indices
    first: Indices
    account: Indices
    weight: Floats


class ShiftedLists:
    """The `lists` hold some of the `routes`, in the same order."""

    def __init__(self, rows: PricedRows, routes: ByOrigin, lists: ByOrigin) -> None:
        self._shifts, self._routes, self._lists = rows.shifts, routes, lists
        self._all_weights = rows.weights_by_origin
        self._orders = int(routes.order.max(initial=0)) + 1
        self._keys = spread(routes.end - routes.first)[0] * self._orders + routes.order
        self.taken = np.zeros(len(routes.cost))
        """For the knapsacks to fill in: the load on each entry of the lists."""

    def all_routes(self, prices: Floats) -> ByOrigin:
        return self._routes._replace(cost=self._routes.cost + self._all_weights @ self._shifts.charges(prices).cost)

    def follow(self) -> None:
        """After the lists were made again."""
        lists = self._lists
        origin, nth = spread(lists.end - lists.first)
        entries = lists.first[origin] + nth
        route = np.searchsorted(self._keys, origin * self._orders + lists.order[entries])
        self._cost, own = self._routes.cost[route], self._all_weights[route]
        self._listed = _Listed._make(
            [*(part.astype(np.uint32) for part in (entries, own.indptr, own.indices)), own.data]
        )

    def shift(self, prices: Floats) -> None:
        charges, self._bought = self._shifts.charges(prices)
        _shift(self._listed, self._cost, charges, self._lists.cost, self.taken)

    def row_totals(self) -> Floats:
        """[row] What the loads that were `taken` add up to."""
        on_accounts = np.zeros(self._shifts.accounts)
        _add_up(self._listed, self.taken, on_accounts)
        return self._shifts.totals(on_accounts, self._bought)


@kernel
def _shift(listed: _Listed, plain: Floats, charges: Floats, cost: Floats, taken: Floats) -> None:
    entries, first, account, weight = listed
    for route in range(len(entries)):
        own = plain[route]
        for term in range(first[route], first[route + 1]):
            own += charges[account[term]] * weight[term]
        cost[entries[route]], taken[entries[route]] = own, 0.0


@kernel
def _add_up(listed: _Listed, taken: Floats, on_accounts: Floats) -> None:
    entries, first, account, weight = listed
    for route in range(len(entries)):
        if taken[entries[route]] > 0:
            for term in range(first[route], first[route + 1]):
                on_accounts[account[term]] += taken[entries[route]] * weight[term]
