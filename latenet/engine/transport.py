"""Drives the kernels: the deliveries for a mix of sizes, and what sites are worth at the resulting prices."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from latenet.engine.kernels import site_values
from latenet.engine.rent_kernel import make_arcs
from latenet.engine.rents import Problem
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of, useful_capacity
from latenet.plan.solution import Flows

_LEAN = 0.3
"""Where a price is put in its optimal range, from 0 at the lowest to 1 at the highest."""


@dataclass(frozen=True, eq=False)
class Shipment:
    """The cheapest deliveries for one mix of sizes. Prices are per unit of capacity."""

    cost: float
    prices: Floats
    """[order]"""
    short: bool
    """Whether some order was priced at its ceiling, which is below its real cost of going unserved."""
    flows: Flows | None


class Transport:
    """Places are numbered by period, then site. The last place of each period is *the outside*, where an order goes
    unserved; there it pays at most its *ceiling*, `surcharge` above its cheapest route. That only ever lowers a cost.
    """

    def __init__(self, plan: Plan, surcharge: float) -> None:
        self._plan = plan
        orders, routes, sites = plan.orders, routes_of(plan), len(plan.sites)
        self._load, self._per_load = orders.load, 1 / orders.use
        self.most = np.where(orders.required, np.inf, orders.unserved_cost * self._per_load)
        """[order] No cut is valid at a higher price."""
        possible = graph_of(plan).possible_sizes[:, plan.periods.stage]
        self._capacity = self._by_place(useful_capacity(plan) * possible)
        self._capacity[sites :: sites + 1, 0] = 4 * orders.load.sum() + 1
        self._processing = self._by_place(plan.discounted_processing)
        self._level = np.zeros(len(self._capacity))
        """[place] What a unit lately cost there, in rent and processing. The next solve starts from it."""
        self._usual_per_load = float(orders.quantity.sum() / (orders.load.sum() or 1.0))

        place, cost = routes.period * (sites + 1) + routes.site, routes.cost * self._per_load[routes.order]
        by_place = np.argsort(place.astype(np.uint16) if len(self._capacity) < 2**16 else place, kind="stable")
        self._routes_at = np.bincount(place, minlength=len(self._capacity))
        self._by_places = (_starts(self._routes_at), routes.order[by_place].astype(np.int32), cost[by_place])

        cheapest = self.most.copy()
        dearest = self._processing.max(axis=1)[place] * self._per_load[routes.order]
        np.minimum.at(cheapest, routes.order, np.where(self._capacity.max(axis=1)[place] > 0, cost + dearest, np.inf))
        self._cheapest, self._surcharge = np.nan_to_num(cheapest, posinf=0.0), surcharge
        self._ceiling = self._cheapest + surcharge
        ends = np.bincount(routes.order, minlength=len(orders)).cumsum()
        outside = orders.period * (sites + 1) + sites
        self._by_orders = (
            np.append(0, ends + np.arange(1, len(orders) + 1)),
            np.insert(place, ends, outside).astype(np.int32),
            np.insert(cost, ends, np.minimum(self._ceiling, self.most)),
        )
        self._routes_at += np.bincount(outside, minlength=len(self._capacity))
        self._spread = _usual_spread(*self._by_orders[::2]) or surcharge * 1e-4

    def _by_place(self, values: Floats) -> Floats:
        return np.pad(values, ((0, 1), (0, 0), (0, 0))).transpose(1, 0, 2).reshape(-1, values.shape[2]).copy()

    def ship(self, shares: Floats, tolerance: float, exact_below: float = -np.inf) -> Shipment:
        """For the share of each size by [stage, site, size]. The cost may be about `tolerance` too low.

        If it is under `exact_below`, it is exact, and for a whole schedule the deliveries come with it.
        """
        plan, load, sites = self._plan, self._load, len(self._plan.sites)
        by_place = self._by_place(shares[plan.periods.stage].transpose(1, 0, 2))
        by_place[sites :: sites + 1, 0] = 1.0
        place, size = np.nonzero(by_place * self._capacity)
        share, processing = by_place[place, size], self._processing[place, size]
        arcs = int(self._routes_at[place].sum())
        lists: tuple[Any, Any, Any, Any] = (
            np.empty(len(load) + 1, dtype=np.int64),
            np.empty(arcs, dtype=np.int32),
            np.empty(arcs, dtype=np.uint32),
            np.empty(arcs),
        )
        first_slot = _starts(np.bincount(place, minlength=len(by_place)))
        reach = make_arcs(*self._by_orders, self._per_load, first_slot, processing, *lists)
        problem = Problem(load, share, share * self._capacity[place, size], size == 0, *lists, reach)

        handling = processing * self._usual_per_load
        rent = np.maximum(self._level[place] - handling, 0) * (size > 0)
        answer, close = problem.roughly(rent, self._spread, tolerance)
        if not close or answer.cost < exact_below:
            answer = problem.exactly(answer.rent) or answer
        low, high = answer.dearest_used, answer.cheapest_free
        short = bool(((self._ceiling < self.most) & (low >= self._ceiling)).any())
        if not short:
            self._remember(place, (answer.rent + handling) * (size > 0), answer.used * (size > 0))
        # Any price in the range suits these rents. One inside it also says what losing a site would cost.
        prices = low + _LEAN * np.clip(high - low, 0, np.abs(low) + float(low @ load / (load.sum() or 1.0)))
        exact = len(answer.flow) == arcs and not short and bool((share == 1).all())
        flows = self._flows(problem, answer.flow, place) if exact else None
        return Shipment(answer.cost, np.minimum(prices, self.most), short, flows)

    def _remember(self, place: Ints, level: Floats, used: Floats) -> None:
        """A place that was not used gets the average of its period."""
        shape = (len(self._plan.periods), -1)
        paid, load = (np.bincount(place, part, len(self._level)).reshape(shape) for part in (level * used, used))
        average = paid.sum(axis=1, keepdims=True) / np.maximum(load.sum(axis=1, keepdims=True), 1e-300)
        self._level = np.where(load > 0, paid / np.maximum(load, 1e-300), average).ravel()

    def _flows(self, problem: Problem, flow: Floats, place: Ints) -> Flows:
        orders, sites = self._plan.orders, len(self._plan.sites)
        arc = np.flatnonzero(flow > 0)
        order = problem.arc_order[arc].astype(np.intp)
        quantity = flow[arc] * self._per_load[order]
        period, site = np.divmod(place[problem.arc_slot[arc]], sites + 1)
        real = quantity > 1e-10 * orders.quantity[order]
        sent, unserved = real & (site < sites), real & (site == sites)
        left = np.bincount(order[unserved], quantity[unserved], len(orders)).astype(float)
        return Flows(order[sent], site[sent], period[sent], quantity[sent], left)

    def in_shortage(self, prices: Floats) -> Flags:
        """[order] Whether it must be met, and these prices put it near its ceiling."""
        return self._plan.orders.required & (prices > self._cheapest + self._surcharge / 2)

    def places_in(self, periods: Ints) -> Ints:
        sites = len(self._plan.sites)
        return (periods[:, None] * (sites + 1) + np.arange(sites)).ravel()

    def values(self, prices: Floats, places: Ints, known: Floats | None = None) -> Floats:
        """[place, size] What each size is worth at these prices; outside `places`, as `known`."""
        value = np.zeros_like(self._capacity) if known is None else known.copy()
        room = int(self._routes_at.max()) + 1
        one_use = bool(np.ptp(self._plan.capacity_use) == 0)
        site_values(
            places, *self._by_places, self._per_load, self._load, prices, self._processing, self._capacity, one_use,
            value, np.empty(room), np.empty(room, dtype=np.int32),
        )  # fmt: skip
        return value

    def by_stage(self, values: Floats) -> Floats:
        """[stage, site, size] from [place, size]."""
        plan = self._plan
        return np.add.reduceat(values.reshape(len(plan.periods), -1, plan.sizes), plan.periods.strategic)[:, :-1]


def _usual_spread(first_route: Ints, cost: Floats) -> float:
    """By how much an order's third-best route usually exceeds its best, from a sample of the orders."""
    sample = range(0, len(first_route) - 1, max(1, len(first_route) // 200))
    best = (np.sort(cost[first_route[order] : first_route[order + 1] - 1])[:3] for order in sample)
    gaps = [float(costs[-1] - costs[0]) for costs in best if len(costs) and costs[-1] > costs[0]]
    return float(np.median(gaps)) if gaps else 0.0


def _starts(counts: Ints) -> Ints:
    return np.append(0, counts.cumsum()).astype(np.int64)
