"""Drives the kernels that find the deliveries for a mix of sizes."""

import numpy as np

from latenet.constraints.windows import Cut
from latenet.flows.deliveries import Deliveries, Prices, shares_of
from latenet.flows.kernels.arrays import Arcs, ByOrder
from latenet.flows.kernels.balancing import Network
from latenet.flows.kernels.newton import make_arcs
from latenet.flows.origins import Origins, origins_of
from latenet.flows.parameters import FLOWS
from latenet.flows.transportation import Transportation
from latenet.plan.arrays import Floats, Ints, dot, starts_of, total_by
from latenet.plan.deadline import Deadline
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of


def is_affordable(plan: Plan, operating: Ints) -> bool:
    """Whether schedules like this one [site, stage] can be priced often. The work grows with the cube of the sites."""
    sites = (operating > 0).sum(axis=0).max()
    span = 1 + plan.customers.max_delay.max() + (plan.stock.shelf_life.max() if plan.stock else 0)
    return bool(sites * len(plan.periods) * (sites * span) ** 2 < FLOWS.most_work)


class MinCostFlow:
    """At the outside, an order pays at most its *ceiling*, `surcharge` above its cheapest route. That only ever
    lowers a cost. Unless it is given, the surcharge suits the plan's own costs.
    """

    def __init__(self, plan: Plan, surcharge: float = 0.0) -> None:
        self._plan = plan
        origins = origins_of(plan)
        self._level = np.zeros(len(origins))
        """[origin] What a unit lately cost there, in capacity and processing. The next solve starts from it."""
        if not surcharge:
            usual = float(origins.by_order.cost.mean() + origins.processing.max() * origins.usual_per_load)
            surcharge = FLOWS.surcharge * (usual or 1.0)
        self._surcharge = surcharge
        self._use(origins)
        self.least_cost = dot(self._cheapest, origins.load)
        """About what the deliveries would cost without any limit of capacity."""
        self._routes_at = np.bincount(self._routes.origin, minlength=len(origins))
        self._spread = _usual_spread(self._routes) or surcharge * 1e-4

    def _use(self, origins: Origins) -> None:
        self.origins = origins
        highest = np.where(origins.capacity.max(axis=1) > 0, origins.processing.max(axis=1), np.inf)
        self._cheapest = np.nan_to_num(np.minimum(origins.most, origins.cheapest(highest)), posinf=0.0)
        self._ceiling = self._cheapest + self._surcharge
        self._routes = origins.with_outside(origins.by_order, self._ceiling)

    def start_from(self, prices: Prices) -> None:
        """Take over the prices of the priced rules. It knows nothing of those."""

    def reprice(self, shares: Floats, found: Deliveries, tolerance: float, deadline: Deadline) -> Deliveries:
        """What `solve` has just found, with the best prices for those rules."""
        return found

    def capacity_prices(self, operating: Ints, guess: Floats, deadline: Deadline) -> Floats:
        """[origin] Nearly the best for the modules operating by [site, stage]."""
        handling = self.origins.processing[self.origins.at_sizes(operating)] * self.origins.usual_per_load
        self._level = guess + handling
        self.solve(shares_of(self._plan, operating), 1e-5 * self.least_cost, deadline)
        return np.maximum(self._level - handling, 0)

    def solve(self, shares: Floats, tolerance: float, deadline: Deadline, exact_below: float = -np.inf) -> Deliveries:
        """For the share of each size by [stage, site, size]. The cost may be about `tolerance` too low.

        If it is under `exact_below`, it is exact where that is not too much work. For a whole schedule it then always
        is, and the flows come with it. Raises TimeToStop.
        """
        origins, load = self.origins, self.origins.load
        by_origin = origins.of_sites(shares[self._plan.periods.stage].transpose(1, 0, 2))
        by_origin[origins.sites :: origins.sites + 1, 0] = 1.0
        origin, size = np.nonzero(by_origin * origins.capacity)
        share, processing = by_origin[origin, size], origins.processing[origin, size]
        count = int(self._routes_at[origin].sum())
        first = np.empty(len(load) + 1, dtype=np.int64)
        arcs = Arcs(first, np.empty(count, dtype=np.int32), np.empty(count, dtype=np.uint32), np.empty(count))
        first_slot = starts_of(np.bincount(origin, minlength=len(origins)))
        reach = make_arcs(self._routes, origins.per_load, first_slot, processing, arcs)
        problem = Transportation(Network(load, share, share * origins.capacity[origin, size], arcs), size == 0, reach)

        handling = processing * origins.usual_per_load
        guess = np.maximum(self._level[origin] - handling, 0) * (size > 0)
        found, close = problem.roughly(guess, self._spread, tolerance)
        if not close or found.cost < exact_below:
            needed = found.cost < exact_below and bool((share == 1).all())
            found = (
                problem.exactly(found.state.capacity_price, deadline, np.inf if needed else FLOWS.optional_work)
                or found
            )
        capacity_price, used, flow, low, high = found.state
        # An order that is split between a site and the outside pays the ceiling at both, up to a rounding error.
        short = bool(((self._ceiling < origins.most) & (low >= self._ceiling - 1e-7 * self._surcharge)).any())
        if not short:
            self._remember(origin, (capacity_price + handling) * (size > 0), used * (size > 0))

        # Any price in the range suits these capacity prices. One inside it also says what losing a site would cost.
        prices = low + FLOWS.lean * np.clip(high - low, 0, np.abs(low) + float(low @ load / (load.sum() or 1.0)))
        by_site = total_by((len(origins),), (origin,), share * capacity_price).reshape(-1, origins.sites + 1)[:, :-1].T
        flows = None
        if len(flow) == count and not short and (share == 1).all():
            arc = np.flatnonzero(flow)
            flows = origins.flows(arcs.order[arc], origin[arcs.source[arc]], flow[arc])
        return Deliveries(found.cost, Prices(np.minimum(prices, origins.most)), by_site, flows, short)

    def _remember(self, origin: Ints, level: Floats, used: Floats) -> None:
        """An origin that was not used gets the average of its period."""
        shape = (len(self._plan.periods), -1)
        paid, load = (np.bincount(origin, part, len(self._level)).reshape(shape) for part in (level * used, used))
        average = paid.sum(axis=1, keepdims=True) / np.maximum(load.sum(axis=1, keepdims=True), 1e-300)
        self._level = np.where(load > 0, paid / np.maximum(load, 1e-300), average).ravel()

    def shortage_cuts(self, short: Deliveries, shares: Floats, deadline: Deadline) -> list[Cut]:
        """Cuts that rule out these shares, for which the deliveries were `short`.

        The capacity in reach of the orders that are near their ceiling must cover them.
        """
        plan, routes = self._plan, routes_of(self._plan)
        load = plan.orders.load * (plan.orders.required & (short.prices.orders > self._cheapest + self._surcharge / 2))
        reach = total_by((len(plan.sites), len(plan.periods)), (routes.site, routes.handled), load[routes.order])
        weights = plan.periods.by_stage(np.minimum(plan.sites.capacity, reach[:, :, None]))
        return [cut] if (cut := Cut.against(weights, float(load.sum()), shares)) else []


def _usual_spread(routes: ByOrder) -> float:
    """By how much an order's third-best route usually exceeds its best, from a sample of the orders."""
    first_route, _, cost = routes
    sample = range(0, len(first_route) - 1, max(1, len(first_route) // 200))
    best = (np.sort(cost[first_route[order] : first_route[order + 1] - 1])[:3] for order in sample)
    gaps = [float(costs[-1] - costs[0]) for costs in best if len(costs) and costs[-1] > costs[0]]
    return float(np.median(gaps)) if gaps else 0.0
