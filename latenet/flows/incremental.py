"""The deliveries of one schedule, kept up to date as sites change size, with a way back."""

from dataclasses import dataclass

import numpy as np

from latenet.flows.kernels.arcs import choose_arcs, rivals
from latenet.flows.kernels.knapsack import site_values
from latenet.flows.kernels.rerouting import flood, reroute
from latenet.flows.origins import listed_by_origin, origins_of
from latenet.plan.arrays import Flags, Floats, Ints, spread, starts_of
from latenet.plan.deadline import Deadline
from latenet.plan.plan import Plan
from latenet.plan.solution import Flows

_FEW_ORIGINS, _MOST_FLOODS = 8, 2000
_LOG, _WORK_PER_CALL = 100_000, 20_000_000


@dataclass(frozen=True, eq=False)
class Mark:
    """A moment that the routing can go back to."""

    cost: float
    state: Floats
    changes: int


class IncrementalFlow:
    """An order that cannot be met goes outside at its `ceiling` [order], so every schedule has a cost."""

    def __init__(
        self,
        plan: Plan,
        operating: Ints,
        capacity_price: Floats,
        ceiling: Floats,
        deadline: Deadline,
        routes: Flags | None = None,
    ) -> None:
        """`capacity_price` [origin] is a guess, and the closer it is, the less there is to do. `routes` must be arcs."""
        self._plan, self._deadline = plan, deadline
        self._origins = origins = origins_of(plan)
        at = np.arange(len(origins)), origins.sizes_at(operating)
        capacity, processing = origins.capacity[at], origins.processing[at]
        self._state = np.array([capacity, processing, capacity_price * (at[1] > 0), np.zeros(len(origins))])
        self._capacity, self._processing, self.capacity_price, self.used = self._state
        self._make_arcs(ceiling, routes)
        first_arc, order, origin, cost = self._arcs[:4]
        paid = cost + processing[origin] * origins.per_load[order]
        with_capacity_price = np.where(capacity[origin] > 0, paid + self.capacity_price[origin], np.inf)
        cheapest = np.flatnonzero(
            with_capacity_price == np.minimum.reduceat(with_capacity_price, first_arc[:-1])[order]
        )
        carrier = cheapest[np.flatnonzero(np.diff(order[cheapest], prepend=-1))]
        self._flow, next_carrier = np.zeros(len(order)), np.full(len(order), -2)
        self._flow[carrier], next_carrier[carrier] = origins.load, -1
        self._carriers = (self._flow, carrier, next_carrier)
        self.used[:] = np.bincount(origin[carrier], origins.load, len(origins))
        self.cost = float(paid[carrier] @ origins.load)
        self._log = (np.empty(_LOG + 2 * len(origins), dtype=np.intp), np.empty(_LOG + 2 * len(origins)))
        self._room = np.full(len(origins), np.inf), np.empty((5, len(origins)), dtype=np.intp)
        self._changes: list[tuple[Ints, Floats]] = []
        self.work = 0
        """Arcs looked at: a measure of time that is the same in every run."""
        self._flood()
        self._reroute(np.flatnonzero(capacity))
        self.forget()

    def routes_wanted(self) -> Flags:
        """[route] The arcs that suit the present capacity_prices."""
        origins, is_open = self._origins, self._capacity > 0
        # A closed origin is ranked as if it were open at its best size, with a little less than its period's usual capacity_price.
        by_period = (len(self._plan.periods), -1)
        sites_open = is_open.reshape(by_period)[:, :-1].sum(axis=1)
        usual = np.repeat(
            self.capacity_price.reshape(by_period).sum(axis=1) / np.maximum(sites_open, 1), origins.sites + 1
        )
        kept = np.empty(len(origins.route_cost), dtype=bool)
        choose_arcs(
            origins.first_route, origins.route_origin, origins.route_cost, origins.per_load,
            np.where(is_open, self._processing, origins.least_processing), np.where(is_open, self.capacity_price, 0.8 * usual),
            is_open, np.empty(8), kept,
        )  # fmt: skip
        return kept

    def _make_arcs(self, ceiling: Floats, routes: Flags | None) -> None:
        origins = self._origins
        self.routes = kept = self.routes_wanted() | (False if routes is None else routes)
        route = np.flatnonzero(kept)
        ends = np.searchsorted(route, origins.first_route[1:])
        counts = np.diff(ends, prepend=0) + 1
        order = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
        origin = np.insert(origins.route_origin[route], ends, origins.outside)
        cost = np.insert(origins.route_cost[route], ends, np.minimum(ceiling, origins.most))
        first_into, into_order, into_cost, into = listed_by_origin(len(origins), origin, order, cost)
        self._arcs = (starts_of(counts), order, origin, cost, first_into, into)
        self._entries = (
            np.arange(len(into), dtype=np.int32),
            into_cost,
            origins.per_load[into_order],
            origins.load[into_order],
            np.empty(len(into)),
        )
        """The arcs by origin, each as an order of its own, since each has a price of its own."""
        longest = int(np.diff(first_into).max()) + 1
        self._knapsack = np.zeros_like(origins.capacity), np.empty((2, longest)), np.empty((3, longest), dtype=np.int32)

    def missed_gain(self) -> float:
        """At most how much could be saved by the routes that are no arcs, and by rounding errors."""
        origins, (first_arc, _, _, cost, _, _) = self._origins, self._arcs
        cheapest = origins.cheapest(np.where(self._capacity > 0, self._processing, np.inf), self.capacity_price)
        paid = np.minimum(cheapest, cost[first_arc[1:] - 1]) @ origins.load
        return self.cost - float(paid - self.capacity_price @ self._capacity)

    def _flood(self) -> None:
        """While many origins are out of balance, one search for all of them is quicker than one for each."""
        origins = self._origins
        for pushing in (True, False):
            for _ in range(_MOST_FLOODS):
                excess = (self.used - self._capacity) * (1 if pushing else -np.sign(self.capacity_price))
                if (excess > 1e-9 * self._capacity).sum() <= _FEW_ORIGINS:
                    break
                self._deadline.check()
                self.cost += flood(
                    pushing, self._arcs, self._carriers, origins.per_load, origins.load, self._state, *self._room
                )

    def _reroute(self, sources: Ints, limit: float = np.inf, most_work: float = np.inf) -> bool:
        origins, finished, until = self._origins, False, self.work + most_work
        while not finished and self.work < until:
            self._deadline.check()
            change, logged, work, finished = reroute(
                sources, self._arcs, self._carriers, origins.per_load, origins.load, self._state, *self._room, self._log,
                limit - self.cost, int(min(until - self.work, _WORK_PER_CALL)),
            )  # fmt: skip
            self.cost, self.work = self.cost + change, self.work + work
            self._changes.append((self._log[0][:logged].copy(), self._log[1][:logged].copy()))
        return finished

    def _into(self, where: Ints) -> tuple[Ints, Ints]:
        """The entries of the arcs into these origins, and for each the position of its origin."""
        first_into = self._arcs[4]
        position, nth = spread(first_into[where + 1] - first_into[where])
        return first_into[where][position] + nth, position

    def resize(self, site: int, periods: Ints, size: int, limit: float, most_work: float) -> bool:
        """False if it gave up for the cost or the work. The cost is then an estimate, and the routing must go back."""
        origins, where = self._origins, periods * (self._origins.sites + 1) + site
        entry, position = self._into(where)
        _, cost, per_load, _, price = self._entries
        processing = origins.processing[where, size]
        extra_cost, opening = processing - self._processing[where], self._capacity[where] == 0
        self.cost += float((self._flow[self._arcs[5][entry]] * per_load[entry]) @ extra_cost[position])
        capacity_price = np.where(
            opening, 0.0, np.maximum(self.capacity_price[where] - extra_cost * origins.usual_per_load, 0)
        )
        if opening.any():  # it starts at the capacity_price at which no order wants it yet
            rivals(where, self._arcs, self._carriers, origins.per_load, self._state, price)
            gain = price[entry] - cost[entry] - processing[position] * per_load[entry]
            np.maximum.at(capacity_price, position, gain * opening[position])
        self._state[:3, where] = origins.capacity[where, size], processing, capacity_price
        return self._reroute(where, limit, most_work) and self.cost <= limit

    def size_values(self, site: int) -> Floats:
        """[stage, size] What each size would save the rest of the network, if the others' capacity_prices stayed as they are."""
        origins, periods = self._origins, self._plan.periods
        where = np.arange(len(periods)) * (origins.sites + 1) + site
        rivals(where, self._arcs, self._carriers, origins.per_load, self._state, self._entries[4])
        site_values(
            where, self._arcs[4], *self._entries, origins.processing, origins.capacity, origins.one_use, *self._knapsack
        )  # fmt: skip
        return np.add.reduceat(self._knapsack[0][where], periods.strategic)

    def neighbours(self, site: int) -> Floats:
        """[site] How much of what this site delivers each other could deliver too, near ones counting more."""
        origins, (first_arc, order, origin, cost, _, into) = self._origins, self._arcs
        arc = into[self._into(np.arange(len(self._plan.periods)) * (origins.sites + 1) + site)[0]]
        arc = arc[self._flow[arc] > 0]
        arc = arc[:: max(1, len(arc) // 100)]
        which, nth = spread(first_arc[order[arc] + 1] - first_arc[order[arc]] - 1)
        other = first_arc[order[arc]][which] + nth
        further = np.maximum(cost[other] - cost[arc][which], 0)
        closeness = np.exp(-3 * further / (further.mean() + 1e-300)) if len(further) else further
        near = np.bincount(origin[other] % (origins.sites + 1), self._flow[arc][which] * closeness, origins.sites)
        return np.where(np.arange(origins.sites) == site, 0.0, near)

    def use_by_site(self) -> Floats:
        return self.used.reshape(len(self._plan.periods), -1).sum(axis=0)[:-1]

    def mark(self) -> Mark:
        return Mark(self.cost, self._state.copy(), len(self._changes))

    def go_back(self, mark: Mark) -> None:
        while len(self._changes) > mark.changes:
            arc, flow = self._changes.pop()
            first = np.unique(arc, return_index=True)[1]
            self._flow[arc[first]] = flow[first]
        self.cost, self._state[:] = mark.cost, mark.state

    def forget(self) -> None:
        """No earlier mark will be gone back to."""
        self._changes.clear()

    @property
    def goes_outside(self) -> bool:
        """Whether some order pays its ceiling, where it could not really go unserved at that cost."""
        last = self._arcs[0][1:] - 1
        return bool(
            ((self._flow[last] > 1e-10 * self._origins.load) & (self._arcs[3][last] < self._origins.most)).any()
        )

    def flows(self) -> tuple[Flows, float] | None:
        """The deliveries and their cost; None if some demand that must be met is not."""
        orders, origins, (_, order, origin, cost, _, _) = self._plan.orders, self._origins, self._arcs
        arc = np.flatnonzero(self._flow)
        arc = arc[self._flow[arc] > 1e-10 * origins.load[order[arc]]]
        order, origin, cost = order[arc].astype(np.intp), origin[arc].astype(np.intp), cost[arc]
        quantity = self._flow[arc] * origins.per_load[order]
        period, site = np.divmod(origin, origins.sites + 1)
        sent = site < origins.sites
        if orders.required[order[~sent]].any():
            return None
        total = self._flow[arc] @ np.where(sent, cost, origins.most[order]) + quantity @ self._processing[origin]
        left = np.bincount(order[~sent], quantity[~sent], len(orders)).astype(float)
        return Flows(order[sent], site[sent], period[sent], quantity[sent], left), float(total)
