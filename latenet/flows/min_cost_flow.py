"""Drives the kernels that find the deliveries for a mix of sizes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from latenet.flows.kernels.newton import make_arcs
from latenet.flows.origins import origins_of
from latenet.flows.transportation import Transportation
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


class MinCostFlow:
    """At the outside, an order pays at most its *ceiling*, `surcharge` above its cheapest route. That only ever
    lowers a cost.
    """

    def __init__(self, plan: Plan, surcharge: float) -> None:
        self._plan = plan
        self.origins = origins = origins_of(plan)
        self.level = np.zeros(len(origins))
        """[origin] What a unit lately cost there, in capacity_price and processing. The next solve starts from it."""
        highest = np.where(origins.capacity.max(axis=1) > 0, origins.processing.max(axis=1), np.inf)
        self._cheapest = np.nan_to_num(np.minimum(origins.most, origins.cheapest(highest)), posinf=0.0)
        self.least_cost = dot(self._cheapest, origins.load)
        """About what the deliveries would cost without any limit of capacity."""
        self._surcharge, self._ceiling = surcharge, self._cheapest + surcharge
        ends = origins.first_route[1:]
        self.by_orders = (
            origins.first_route + np.arange(len(ends) + 1),
            np.insert(origins.route_origin, ends, origins.outside),
            np.insert(origins.route_cost, ends, np.minimum(self._ceiling, origins.most)),
        )
        """The first route of each order, and each route's origin and cost. An order's last leads outside."""
        self._routes_at = np.diff(origins.by_origins[0]) + np.bincount(origins.outside, minlength=len(origins))
        self._spread = _usual_spread(*self.by_orders[::2]) or surcharge * 1e-4

    def ship_schedule(self, operating: Ints) -> Shipment:
        """As `ship`, for the modules operating by [site, stage]."""
        return self.ship(shares_of(self._plan, operating), 0.0, np.inf)

    def capacity_prices_for(self, operating: Ints, guess: Floats) -> Floats:
        """[origin] Nearly the best capacity_prices for the modules operating by [site, stage]."""
        self.level = guess + self._handling(operating)
        self.ship(shares_of(self._plan, operating), 1e-5 * self.least_cost)
        return self.capacity_prices(operating)

    def capacity_prices(self, operating: Ints) -> Floats:
        """[origin] Those of the latest shipment that met the demand."""
        return np.maximum(self.level - self._handling(operating), 0)

    def _handling(self, operating: Ints) -> Floats:
        origins = self.origins
        return origins.processing[np.arange(len(origins)), origins.sizes_at(operating)] * origins.usual_per_load

    def ship(self, shares: Floats, tolerance: float, exact_below: float = -np.inf) -> Shipment:
        """For the share of each size by [stage, site, size]. The cost may be about `tolerance` too low.

        If it is under `exact_below`, it is exact, and for a whole schedule the deliveries come with it.
        """
        plan, origins = self._plan, self.origins
        load, sites = origins.load, origins.sites
        by_origin = origins.by_origin(shares[plan.periods.stage].transpose(1, 0, 2))
        by_origin[sites :: sites + 1, 0] = 1.0
        origin, size = np.nonzero(by_origin * origins.capacity)
        share, processing = by_origin[origin, size], origins.processing[origin, size]
        arcs = int(self._routes_at[origin].sum())
        lists: tuple[Any, Any, Any, Any] = (
            np.empty(len(load) + 1, dtype=np.int64),
            np.empty(arcs, dtype=np.int32),
            np.empty(arcs, dtype=np.uint32),
            np.empty(arcs),
        )
        first_slot = starts_of(np.bincount(origin, minlength=len(by_origin)))
        reach = make_arcs(*self.by_orders, origins.per_load, first_slot, processing, *lists)
        problem = Transportation(load, share, share * origins.capacity[origin, size], size == 0, *lists, reach)

        handling = processing * origins.usual_per_load
        capacity_price = np.maximum(self.level[origin] - handling, 0) * (size > 0)
        answer, close = problem.roughly(capacity_price, self._spread, tolerance)
        if not close or answer.cost < exact_below:
            answer = problem.exactly(answer.capacity_price) or answer
        low, high = answer.highest_used, answer.cheapest_free
        short = bool(((self._ceiling < origins.most) & (low >= self._ceiling)).any())
        if not short:
            self._remember(origin, (answer.capacity_price + handling) * (size > 0), answer.used * (size > 0))
        # Any price in the range suits these capacity_prices. One inside it also says what losing a site would cost.
        prices = low + _LEAN * np.clip(high - low, 0, np.abs(low) + float(low @ load / (load.sum() or 1.0)))
        exact = len(answer.flow) == arcs and not short and bool((share == 1).all())
        flows = self._flows(problem, answer.flow, origin) if exact else None
        return Shipment(answer.cost, np.minimum(prices, origins.most), short, flows)

    def _remember(self, origin: Ints, level: Floats, used: Floats) -> None:
        """An origin that was not used gets the average of its period."""
        shape = (len(self._plan.periods), -1)
        paid, load = (np.bincount(origin, part, len(self.level)).reshape(shape) for part in (level * used, used))
        average = paid.sum(axis=1, keepdims=True) / np.maximum(load.sum(axis=1, keepdims=True), 1e-300)
        self.level = np.where(load > 0, paid / np.maximum(load, 1e-300), average).ravel()

    def _flows(self, problem: Transportation, flow: Floats, origin: Ints) -> Flows:
        orders, sites = self._plan.orders, len(self._plan.sites)
        arc = np.flatnonzero(flow > 0)
        order = problem.arc_order[arc].astype(np.intp)
        quantity = flow[arc] * self.origins.per_load[order]
        period, site = np.divmod(origin[problem.arc_slot[arc]], sites + 1)
        real = quantity > 1e-10 * orders.quantity[order]
        sent, unserved = real & (site < sites), real & (site == sites)
        left = np.bincount(order[unserved], quantity[unserved], len(orders)).astype(float)
        return Flows(order[sent], site[sent], period[sent], quantity[sent], left)

    def in_shortage(self, prices: Floats) -> Flags:
        """[order] Whether it must be met, and these prices put it near its ceiling."""
        return self._plan.orders.required & (prices > self._cheapest + self._surcharge / 2)


def transport_for(plan: Plan) -> MinCostFlow:
    """With a surcharge that suits the plan's own costs."""
    origins = origins_of(plan)
    usual = float(origins.route_cost.mean() + origins.processing.max() * origins.usual_per_load)
    return MinCostFlow(plan, SURCHARGE * (usual or 1.0))


def _usual_spread(first_route: Ints, cost: Floats) -> float:
    """By how much an order's third-best route usually exceeds its best, from a sample of the orders."""
    sample = range(0, len(first_route) - 1, max(1, len(first_route) // 200))
    best = (np.sort(cost[first_route[order] : first_route[order + 1] - 1])[:3] for order in sample)
    gaps = [float(costs[-1] - costs[0]) for costs in best if len(costs) and costs[-1] > costs[0]]
    return float(np.median(gaps)) if gaps else 0.0
