"""The Lagrangian relaxation of demand: a bound on every plan, and prices that say which sites are worth having.

Give each order a price per unit, and let each site take the orders that earn it most. For any prices,

    cost of deliveries >= sum of price × quantity + sum over sites and stages of value[site, stage, modules]
"""

from dataclasses import dataclass

import numpy as np

from latenet.plan.arrays import Floats, Ints
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of, useful_capacity
from latenet.plan.watch import Watch


@dataclass(frozen=True, eq=False)
class Valuation:
    """What the sites make of one set of prices."""

    constant: float
    value: Floats
    """[site, stage, size] Zero or negative."""
    routes: list[Ints]
    """For each size, the routes that a site of that size would use."""
    quantities: list[Floats]


class Relaxation:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._routes = plan, routes_of(plan)
        self._cell = self._routes.site * len(plan.periods) + self._routes.period
        self._capacity = useful_capacity(plan).reshape(-1, plan.sizes)
        self._processing = plan.discounted_processing.reshape(-1, plan.sizes)
        cheapest = np.where(self._capacity > 0, self._processing, np.inf).min(axis=1)
        self._least_cost = self._routes.cost + cheapest[self._cell]

    def first_prices(self) -> Floats:
        """Each order's cheapest delivery."""
        prices = self._plan.orders.unserved_cost.copy()
        np.minimum.at(prices, self._routes.order, self._least_cost)
        return prices

    def value(self, prices: Floats) -> Valuation:
        """Fill each site, period and size as a continuous knapsack."""
        plan, routes, orders = self._plan, self._routes, self._plan.orders
        prices = np.minimum(prices, orders.unserved_cost)
        route = np.flatnonzero(self._least_cost < prices[routes.order])
        value = np.zeros_like(self._capacity)
        taken_routes = [route[:0]]
        quantities: list[Floats] = [np.zeros(0)]
        for size in range(1, plan.sizes):
            if size == 1 or np.ptp(plan.capacity_use):  # with one capacity use, one order serves all sizes
                order, cell = routes.order[route], self._cell[route]
                margin = routes.cost[route] - prices[order]
                by_gain = np.lexsort(((margin + self._processing[cell, size]) / orders.use[order], cell))
                route, order, cell, margin = route[by_gain], order[by_gain], cell[by_gain], margin[by_gain]
                use, quantity = orders.use[order], orders.quantity[order]
                before = np.cumsum(use * quantity) - use * quantity
                before -= before[np.searchsorted(cell, cell)]
            gain = margin + self._processing[cell, size]
            taken = np.clip((self._capacity[cell, size] - before) / use, 0, quantity) * (gain < 0)
            value[:, size] = np.bincount(cell, taken * gain, len(value))
            taken_routes.append(route)
            quantities.append(taken)
        by_stage = plan.periods.by_stage(value.reshape(len(plan.sites), len(plan.periods), -1))
        return Valuation(float(prices @ orders.quantity), by_stage, taken_routes, quantities)

    def shortfall(self, valuation: Valuation, operating: Ints) -> Floats:
        """[order] Demand less what the sites take with these modules: the direction in which prices should move."""
        orders = self._plan.orders
        size_of = operating[:, self._plan.periods.stage].ravel()
        short = orders.quantity.copy()
        for size, (route, taken) in enumerate(zip(valuation.routes, valuation.quantities, strict=True)):
            short -= np.bincount(self._routes.order[route], taken * (size_of[self._cell[route]] == size), len(orders))
        return short


@dataclass(frozen=True, eq=False)
class Ascent:
    bound: float
    prices: Floats
    weight: Floats
    """[site, stage, state] How often, of late, each state was on the site's cheapest path."""


def ascend(plan: Plan, relaxation: Relaxation, steps: int, known_cost: float, watch: Watch) -> Ascent:
    """Raise the bound by the volume algorithm. The first step is taken even if the time is up."""
    graph, orders = graph_of(plan), plan.orders
    states = np.arange(len(graph.built))

    def evaluate(prices: Floats) -> tuple[float, Floats, Floats]:
        valuation = relaxation.value(prices)
        path, costs = graph.cheapest_path(valuation.value)
        short = relaxation.shortfall(valuation, graph.operating[path])
        short[(prices >= orders.unserved_cost) & (short > 0)] = 0.0
        return valuation.constant + float(costs.sum()), short, (path[:, :, None] == states).astype(float)

    prices = relaxation.first_prices()
    bound, direction, weight = evaluate(prices)
    stride, failures = 0.2, 0
    for _ in range(steps):
        relative = direction / orders.quantity
        norm, room = (
            float(relative @ direction),
            min(known_cost - bound, 0.1 * max(abs(bound), abs(known_cost) * 0.1)),
        )
        if watch.expired or norm <= 0 or not 0 < room < np.inf:
            break
        trial = np.minimum(prices + stride * room / norm * relative, orders.unserved_cost)
        value, short, path = evaluate(trial)
        if value > bound:
            stride = min(2.0, stride * 1.2) if short @ relative > 0 else stride
            prices, bound, failures = trial, value, 0
            watch.report(bound=bound)
        elif (failures := failures + 1) % 5 == 0:
            stride *= 0.6
        direction, weight = 0.9 * direction + 0.1 * short, 0.95 * weight + 0.05 * path
    return Ascent(bound, prices, weight)
