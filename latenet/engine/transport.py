"""Drives the kernels that find the deliveries for a mix of sizes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from latenet.engine.places import places_of
from latenet.engine.rent_kernel import make_arcs
from latenet.engine.rents import Problem
from latenet.plan.arrays import Flags, Floats, Ints, dot, starts_of
from latenet.plan.plan import Plan
from latenet.plan.solution import Flows

SURCHARGE = 300.0
"""What demand that cannot be met costs at first, in multiples of a plan's average cost per unit."""
_MOST_WORK = 4e8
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


def is_affordable(plan: Plan, operating: Ints) -> bool:
    """Whether schedules like this one [site, stage] can be shipped often. The work grows with the cube of the sites."""
    sites = (operating > 0).sum(axis=0).max()
    return bool(sites * len(plan.periods) * (sites * (1 + plan.customers.max_delay.max())) ** 2 < _MOST_WORK)


def shares_of(plan: Plan, operating: Ints) -> Floats:
    """[stage, site, size] from the modules operating by [site, stage]."""
    sizes = np.arange(plan.sizes)
    return ((operating.T[:, :, None] == sizes) & (sizes > 0)) * 1.0


class Transport:
    """At the outside, an order pays at most its *ceiling*, `surcharge` above its cheapest route. That only ever
    lowers a cost.
    """

    def __init__(self, plan: Plan, surcharge: float) -> None:
        self._plan = plan
        self.places = places = places_of(plan)
        self.level = np.zeros(len(places))
        """[place] What a unit lately cost there, in rent and processing. The next solve starts from it."""
        dearest = np.where(places.capacity.max(axis=1) > 0, places.processing.max(axis=1), np.inf)
        self._cheapest = np.nan_to_num(np.minimum(places.most, places.cheapest(dearest)), posinf=0.0)
        self.least_cost = dot(self._cheapest, places.load)
        """About what the deliveries would cost without any limit of capacity."""
        self._surcharge, self._ceiling = surcharge, self._cheapest + surcharge
        ends = places.first_route[1:]
        self.by_orders = (
            places.first_route + np.arange(len(ends) + 1),
            np.insert(places.route_place, ends, places.outside),
            np.insert(places.route_cost, ends, np.minimum(self._ceiling, places.most)),
        )
        """The first route of each order, and each route's place and cost. An order's last leads outside."""
        self._routes_at = np.diff(places.by_places[0]) + np.bincount(places.outside, minlength=len(places))
        self._spread = _usual_spread(*self.by_orders[::2]) or surcharge * 1e-4

    def ship_schedule(self, operating: Ints) -> Shipment:
        """As `ship`, for the modules operating by [site, stage]."""
        return self.ship(shares_of(self._plan, operating), 0.0, np.inf)

    def rents_for(self, operating: Ints, guess: Floats) -> Floats:
        """[place] Nearly the best rents for the modules operating by [site, stage]."""
        self.level = guess + self._handling(operating)
        self.ship(shares_of(self._plan, operating), 1e-5 * self.least_cost)
        return self.rents(operating)

    def rents(self, operating: Ints) -> Floats:
        """[place] Those of the latest shipment that met the demand."""
        return np.maximum(self.level - self._handling(operating), 0)

    def _handling(self, operating: Ints) -> Floats:
        places = self.places
        return places.processing[np.arange(len(places)), places.sizes_at(operating)] * places.usual_per_load

    def ship(self, shares: Floats, tolerance: float, exact_below: float = -np.inf) -> Shipment:
        """For the share of each size by [stage, site, size]. The cost may be about `tolerance` too low.

        If it is under `exact_below`, it is exact, and for a whole schedule the deliveries come with it.
        """
        plan, places = self._plan, self.places
        load, sites = places.load, places.sites
        by_place = places.by_place(shares[plan.periods.stage].transpose(1, 0, 2))
        by_place[sites :: sites + 1, 0] = 1.0
        place, size = np.nonzero(by_place * places.capacity)
        share, processing = by_place[place, size], places.processing[place, size]
        arcs = int(self._routes_at[place].sum())
        lists: tuple[Any, Any, Any, Any] = (
            np.empty(len(load) + 1, dtype=np.int64),
            np.empty(arcs, dtype=np.int32),
            np.empty(arcs, dtype=np.uint32),
            np.empty(arcs),
        )
        first_slot = starts_of(np.bincount(place, minlength=len(by_place)))
        reach = make_arcs(*self.by_orders, places.per_load, first_slot, processing, *lists)
        problem = Problem(load, share, share * places.capacity[place, size], size == 0, *lists, reach)

        handling = processing * places.usual_per_load
        rent = np.maximum(self.level[place] - handling, 0) * (size > 0)
        answer, close = problem.roughly(rent, self._spread, tolerance)
        if not close or answer.cost < exact_below:
            answer = problem.exactly(answer.rent) or answer
        low, high = answer.dearest_used, answer.cheapest_free
        short = bool(((self._ceiling < places.most) & (low >= self._ceiling)).any())
        if not short:
            self._remember(place, (answer.rent + handling) * (size > 0), answer.used * (size > 0))
        # Any price in the range suits these rents. One inside it also says what losing a site would cost.
        prices = low + _LEAN * np.clip(high - low, 0, np.abs(low) + float(low @ load / (load.sum() or 1.0)))
        exact = len(answer.flow) == arcs and not short and bool((share == 1).all())
        flows = self._flows(problem, answer.flow, place) if exact else None
        return Shipment(answer.cost, np.minimum(prices, places.most), short, flows)

    def _remember(self, place: Ints, level: Floats, used: Floats) -> None:
        """A place that was not used gets the average of its period."""
        shape = (len(self._plan.periods), -1)
        paid, load = (np.bincount(place, part, len(self.level)).reshape(shape) for part in (level * used, used))
        average = paid.sum(axis=1, keepdims=True) / np.maximum(load.sum(axis=1, keepdims=True), 1e-300)
        self.level = np.where(load > 0, paid / np.maximum(load, 1e-300), average).ravel()

    def _flows(self, problem: Problem, flow: Floats, place: Ints) -> Flows:
        orders, sites = self._plan.orders, len(self._plan.sites)
        arc = np.flatnonzero(flow > 0)
        order = problem.arc_order[arc].astype(np.intp)
        quantity = flow[arc] * self.places.per_load[order]
        period, site = np.divmod(place[problem.arc_slot[arc]], sites + 1)
        real = quantity > 1e-10 * orders.quantity[order]
        sent, unserved = real & (site < sites), real & (site == sites)
        left = np.bincount(order[unserved], quantity[unserved], len(orders)).astype(float)
        return Flows(order[sent], site[sent], period[sent], quantity[sent], left)

    def in_shortage(self, prices: Floats) -> Flags:
        """[order] Whether it must be met, and these prices put it near its ceiling."""
        return self._plan.orders.required & (prices > self._cheapest + self._surcharge / 2)


def transport_for(plan: Plan) -> Transport:
    """With a surcharge that suits the plan's own costs."""
    places = places_of(plan)
    usual = float(places.route_cost.mean() + places.processing.max() * places.usual_per_load)
    return Transport(plan, SURCHARGE * (usual or 1.0))


def _usual_spread(first_route: Ints, cost: Floats) -> float:
    """By how much an order's third-best route usually exceeds its best, from a sample of the orders."""
    sample = range(0, len(first_route) - 1, max(1, len(first_route) // 200))
    best = (np.sort(cost[first_route[order] : first_route[order + 1] - 1])[:3] for order in sample)
    gaps = [float(costs[-1] - costs[0]) for costs in best if len(costs) and costs[-1] > costs[0]]
    return float(np.median(gaps)) if gaps else 0.0
