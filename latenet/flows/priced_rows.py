"""The rows of the priced rules as the kernels take them: their prices shift the cost of each route and each size.

At any prices, what the shifted deliveries cost, plus `Rows.worth`, is a bound on the deliveries that meet the rows.
"""

import copy
from functools import cached_property
from typing import Any

import numpy as np

from latenet.constraints.catalogue import rules_of
from latenet.constraints.rows import SIZES
from latenet.flows.origins import Origins, origins_of
from latenet.flows.shifts import shifts_of, weights_of
from latenet.plan.arrays import Floats, ranks_within
from latenet.plan.cache import OncePerPlan
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of


class PricedRows:
    """A row's price is by how much the cost rises with its limit."""

    def __init__(self, plan: Plan) -> None:
        from scipy.sparse import csr_array

        routes, self._origins = routes_of(plan), origins_of(plan)
        self.shifts = shifts = shifts_of(plan)
        origins, rows, self.weights = self._origins, shifts.rows, weights_of(plan)
        """[route, account] For one unit of capacity."""
        terms = self.weights[:, : len(rows)].tocoo()
        row, route, weight = terms.col, terms.row, terms.data
        self.on_sizes = rows.only_on(SIZES)
        """The rows without their terms on the flows."""
        self.by_origin = origins.sorted_by_origin(origins.by_order, routes.order)[1]
        """The routes in the order of `Origins.by_origin`."""

        number = np.bincount(row, minlength=len(rows))
        low = ranks_within(row, np.abs(weight)) == number[row] // 10
        self.usual_weight = np.ones(len(rows))
        """[row] About what one unit of capacity adds to it. It is a low one, as most routes are too long to be used."""
        self.usual_weight[row[low]] = np.abs(weight[low])
        concerned = csr_array((np.ones(len(row)), (row, routes.order[route])), shape=(len(rows), len(origins.load)))
        physical = np.isin(np.arange(len(rows)), [one for terms in rows.terms.values() for one in np.unique(terms.row)])
        otherwise = np.where(physical, rows.typical, origins.load.sum() or 1.0)
        self.load = np.where(number, concerned.sign() @ origins.load, otherwise)
        """[row] The capacity that the orders take which it concerns."""
        every_size = {SIZES: np.ones((len(plan.sites), plan.stages, plan.sizes))}
        self.extent = self.usual_weight * self.load + np.abs(rows.limit) + self.on_sizes.at(every_size, absolute=True)
        """[row] About the most that it adds up to."""

    @cached_property
    def weights_by_origin(self) -> Any:
        return self.weights[self.by_origin]

    def __len__(self) -> int:
        return len(self.on_sizes)

    def origins(self, prices: Floats, free: bool = False) -> Origins:
        """With the routes' costs shifted. If `free`, nothing else costs anything."""
        plain, shifted = self._origins, copy.copy(self._origins)
        charges = self.shifts.charges(prices, free)
        cost = (0.0 if free else plain.by_order.cost) + self.weights @ charges.cost
        shifted.bought = None if plain.bought is None else self.shifts.purchases[charges.bought]
        shifted.by_order = plain.by_order._replace(cost=cost)
        shifted.by_origin = plain.by_origin._replace(cost=cost[self.by_origin])
        if free:
            shifted.sizes = plain.sizes._replace(processing=np.zeros_like(plain.processing))
        return shifted

    def size_costs(self, prices: Floats, shape: tuple[int, ...]) -> Floats:
        """What they add to each [stage, site, size], which is the `shape`."""
        stages, sites, sizes = shape
        return self.on_sizes.priced(prices, SIZES, (sites, stages, sizes)).transpose(1, 0, 2)


priced_rows_of = OncePerPlan(lambda plan: PricedRows(plan) if rules_of(plan, "priced") else None)
"""None for a plan without such rules."""
