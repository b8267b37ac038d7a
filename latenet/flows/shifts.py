"""What the prices of the priced rules add to a route's cost, and what the routes add to those rules' rows.

A route pays into a few *accounts*: the rows that count it, its need, and the periods in which it enters and leaves the
stock. So it has few terms however many suppliers there are, and however long it is held.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from latenet.constraints.catalogue import priced_rows_on, rules_of
from latenet.constraints.rows import PURCHASES, ROUTES, STOCK, Terms
from latenet.constraints.storage import stock_changes
from latenet.plan.arrays import Floats, Ints
from latenet.plan.cache import OncePerPlan
from latenet.plan.plan import Plan
from latenet.plan.purchases import purchases_of, shape_of_needs
from latenet.plan.routes import Routes, needs_on, routes_of

_ROUTES_AT_ONCE = 500_000
"""Terms take several times the memory of the matrix that they go into."""


class Charges(NamedTuple):
    cost: Floats
    """[account]"""
    bought: Ints
    """Each need's cheapest purchase."""


class Shifts:
    def __init__(self, plan: Plan) -> None:
        self.purchases = purchases_of(plan)
        self.rows = rows = priced_rows_on(plan, routes_of(plan)[:0], self.purchases, rules_of(plan))
        """Without their terms on the routes."""
        self._cheapest = self.purchases.cheapest(self.purchases.cost)
        self._stock_shape = shape_of_needs(plan)[:2]
        self.needs = slice(len(rows), len(rows) + math.prod(shape_of_needs(plan)) * (PURCHASES in rows.terms))
        self.stock = slice(self.needs.stop, self.needs.stop + math.prod(self._stock_shape) * (STOCK in rows.terms))
        self.accounts = self.stock.stop

    def charges(self, prices: Floats, free: bool = False) -> Charges:
        """If `free`, the purchases themselves cost nothing."""
        rows, purchases, cost = self.rows, self.purchases, np.zeros(self.accounts)
        cost[: len(rows)] = -prices
        bought = self._cheapest
        if PURCHASES in rows.terms:
            paid = purchases.cost * (not free) + rows.priced(prices, PURCHASES, (len(purchases),))
            bought = purchases.cheapest(paid)
            cost[self.needs][purchases.need[bought]] = paid[bought]
        if STOCK in rows.terms:  # entering pays for all later periods, and leaving gets the rest back
            cost[self.stock] = rows.priced(prices, STOCK, self._stock_shape)[:, ::-1].cumsum(axis=1)[:, ::-1].ravel()
        return Charges(cost, bought)

    def totals(self, on_accounts: Floats, bought: Ints) -> Floats:
        """[row] What the routes add up to, from what they add to each account."""
        values = {}
        if PURCHASES in self.rows.terms:
            values[PURCHASES] = np.zeros(len(self.purchases))
            values[PURCHASES][bought] = on_accounts[self.needs][self.purchases.need[bought]]
        if STOCK in self.rows.terms:
            values[STOCK] = on_accounts[self.stock].reshape(self._stock_shape).cumsum(axis=1)
        return on_accounts[: len(self.rows)] + self.rows.at(values) if values else on_accounts


shifts_of = OncePerPlan(Shifts)


def accounts_on(plan: Plan, routes: Routes) -> Terms:
    """By account and route, for one unit."""
    shifts = shifts_of(plan)
    rows = priced_rows_on(plan, routes, shifts.purchases[:0], rules_of(plan))
    parts = [rows.terms[ROUTES]] if ROUTES in rows.terms else []
    if PURCHASES in shifts.rows.terms:
        parts.append(Terms.of(shifts.needs.start + needs_on(plan, routes), np.arange(len(routes))))
    if STOCK in shifts.rows.terms:
        changes = stock_changes(plan, routes)
        parts.append(changes._replace(row=shifts.stock.start + changes.row))
    return Terms.joined(parts)


@OncePerPlan
def weights_of(plan: Plan) -> Any:
    """A sparse [route, account] of all the plan's routes, for one unit of capacity."""
    from scipy.sparse import csr_array, vstack

    parts = []
    for first in range(0, max(len(routes_of(plan)), 1), _ROUTES_AT_ONCE):
        routes = routes_of(plan)[first : first + _ROUTES_AT_ONCE]
        account, route, weight = accounts_on(plan, routes)
        weight, at = weight / plan.orders.use[routes.order[route]], (route.astype(np.int32), account.astype(np.int32))
        parts.append(csr_array((weight, at), (len(routes), shifts_of(plan).accounts)))
    return csr_array(vstack(parts, format="csr"))
