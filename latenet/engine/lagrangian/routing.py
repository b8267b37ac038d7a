"""The deliveries of one schedule, kept up to date as sites change size, with a way back."""

from dataclasses import dataclass

import numpy as np

from latenet.engine.kernels import site_values
from latenet.engine.lagrangian.arc_kernel import choose_arcs, rivals
from latenet.engine.lagrangian.reroute_kernel import flood, reroute
from latenet.engine.places import listed_by_place, places_of
from latenet.plan.arrays import Flags, Floats, Ints, spread, starts_of
from latenet.plan.plan import Plan
from latenet.plan.solution import Flows
from latenet.plan.watch import Watch

_FEW_PLACES, _MOST_FLOODS = 8, 2000
_LOG, _WORK_PER_CALL = 100_000, 20_000_000


@dataclass(frozen=True, eq=False)
class Mark:
    """A moment that the routing can go back to."""

    cost: float
    state: Floats
    changes: int


class Routing:
    """An order that cannot be met goes outside at its `ceiling` [order], so every schedule has a cost."""

    def __init__(
        self, plan: Plan, operating: Ints, rent: Floats, ceiling: Floats, watch: Watch, routes: Flags | None = None
    ) -> None:
        """`rent` [place] is a guess, and the closer it is, the less there is to do. `routes` must be arcs."""
        self._plan, self._watch = plan, watch
        self._places = places = places_of(plan)
        at = np.arange(len(places)), places.sizes_at(operating)
        capacity, processing = places.capacity[at], places.processing[at]
        self._state = np.array([capacity, processing, rent * (at[1] > 0), np.zeros(len(places))])
        self._capacity, self._processing, self.rent, self.used = self._state
        self._make_arcs(ceiling, routes)
        first_arc, order, place, cost = self._arcs[:4]
        paid = cost + processing[place] * places.per_load[order]
        with_rent = np.where(capacity[place] > 0, paid + self.rent[place], np.inf)
        cheapest = np.flatnonzero(with_rent == np.minimum.reduceat(with_rent, first_arc[:-1])[order])
        carrier = cheapest[np.flatnonzero(np.diff(order[cheapest], prepend=-1))]
        self._flow, next_carrier = np.zeros(len(order)), np.full(len(order), -2)
        self._flow[carrier], next_carrier[carrier] = places.load, -1
        self._carriers = (self._flow, carrier, next_carrier)
        self.used[:] = np.bincount(place[carrier], places.load, len(places))
        self.cost = float(paid[carrier] @ places.load)
        self._log = (np.empty(_LOG + 2 * len(places), dtype=np.intp), np.empty(_LOG + 2 * len(places)))
        self._room = np.full(len(places), np.inf), np.empty((5, len(places)), dtype=np.intp)
        self._changes: list[tuple[Ints, Floats]] = []
        self.work = 0
        """Arcs looked at: a measure of time that is the same in every run."""
        self._flood()
        self._reroute(np.flatnonzero(capacity))
        self.forget()

    def routes_wanted(self) -> Flags:
        """[route] The arcs that suit the present rents."""
        places, is_open = self._places, self._capacity > 0
        # A closed place is ranked as if it were open at its best size, with a little less than its period's usual rent.
        by_period = (len(self._plan.periods), -1)
        sites_open = is_open.reshape(by_period)[:, :-1].sum(axis=1)
        usual = np.repeat(self.rent.reshape(by_period).sum(axis=1) / np.maximum(sites_open, 1), places.sites + 1)
        kept = np.empty(len(places.route_cost), dtype=bool)
        choose_arcs(
            places.first_route, places.route_place, places.route_cost, places.per_load,
            np.where(is_open, self._processing, places.least_processing), np.where(is_open, self.rent, 0.8 * usual),
            is_open, np.empty(8), kept,
        )  # fmt: skip
        return kept

    def _make_arcs(self, ceiling: Floats, routes: Flags | None) -> None:
        places = self._places
        self.routes = kept = self.routes_wanted() | (False if routes is None else routes)
        route = np.flatnonzero(kept)
        ends = np.searchsorted(route, places.first_route[1:])
        counts = np.diff(ends, prepend=0) + 1
        order = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
        place = np.insert(places.route_place[route], ends, places.outside)
        cost = np.insert(places.route_cost[route], ends, np.minimum(ceiling, places.most))
        first_into, into_order, into_cost, into = listed_by_place(len(places), place, order, cost)
        self._arcs = (starts_of(counts), order, place, cost, first_into, into)
        self._entries = (
            np.arange(len(into), dtype=np.int32),
            into_cost,
            places.per_load[into_order],
            places.load[into_order],
            np.empty(len(into)),
        )
        """The arcs by place, each as an order of its own, since each has a price of its own."""
        longest = int(np.diff(first_into).max()) + 1
        self._knapsack = np.zeros_like(places.capacity), np.empty((2, longest)), np.empty((3, longest), dtype=np.int32)

    def missed_gain(self) -> float:
        """At most how much could be saved by the routes that are no arcs, and by rounding errors."""
        places, (first_arc, _, _, cost, _, _) = self._places, self._arcs
        cheapest = places.cheapest(np.where(self._capacity > 0, self._processing, np.inf), self.rent)
        paid = np.minimum(cheapest, cost[first_arc[1:] - 1]) @ places.load
        return self.cost - float(paid - self.rent @ self._capacity)

    def _flood(self) -> None:
        """While many places are out of balance, one search for all of them is quicker than one for each."""
        places = self._places
        for pushing in (True, False):
            for _ in range(_MOST_FLOODS):
                excess = (self.used - self._capacity) * (1 if pushing else -np.sign(self.rent))
                if (excess > 1e-9 * self._capacity).sum() <= _FEW_PLACES:
                    break
                self._watch.check()
                self.cost += flood(
                    pushing, self._arcs, self._carriers, places.per_load, places.load, self._state, *self._room
                )

    def _reroute(self, sources: Ints, limit: float = np.inf, most_work: float = np.inf) -> bool:
        places, finished, until = self._places, False, self.work + most_work
        while not finished and self.work < until:
            self._watch.check()
            change, logged, work, finished = reroute(
                sources, self._arcs, self._carriers, places.per_load, places.load, self._state, *self._room, self._log,
                limit - self.cost, int(min(until - self.work, _WORK_PER_CALL)),
            )  # fmt: skip
            self.cost, self.work = self.cost + change, self.work + work
            self._changes.append((self._log[0][:logged].copy(), self._log[1][:logged].copy()))
        return finished

    def _into(self, where: Ints) -> tuple[Ints, Ints]:
        """The entries of the arcs into these places, and for each the position of its place."""
        first_into = self._arcs[4]
        position, nth = spread(first_into[where + 1] - first_into[where])
        return first_into[where][position] + nth, position

    def resize(self, site: int, periods: Ints, size: int, limit: float, most_work: float) -> bool:
        """False if it gave up for the cost or the work. The cost is then an estimate, and the routing must go back."""
        places, where = self._places, periods * (self._places.sites + 1) + site
        entry, position = self._into(where)
        _, cost, per_load, _, price = self._entries
        processing = places.processing[where, size]
        dearer, opening = processing - self._processing[where], self._capacity[where] == 0
        self.cost += float((self._flow[self._arcs[5][entry]] * per_load[entry]) @ dearer[position])
        rent = np.where(opening, 0.0, np.maximum(self.rent[where] - dearer * places.usual_per_load, 0))
        if opening.any():  # it starts at the rent at which no order wants it yet
            rivals(where, self._arcs, self._carriers, places.per_load, self._state, price)
            gain = price[entry] - cost[entry] - processing[position] * per_load[entry]
            np.maximum.at(rent, position, gain * opening[position])
        self._state[:3, where] = places.capacity[where, size], processing, rent
        return self._reroute(where, limit, most_work) and self.cost <= limit

    def size_values(self, site: int) -> Floats:
        """[stage, size] What each size would save the rest of the network, if the others' rents stayed as they are."""
        places, periods = self._places, self._plan.periods
        where = np.arange(len(periods)) * (places.sites + 1) + site
        rivals(where, self._arcs, self._carriers, places.per_load, self._state, self._entries[4])
        site_values(
            where, self._arcs[4], *self._entries, places.processing, places.capacity, places.one_use, *self._knapsack
        )  # fmt: skip
        return np.add.reduceat(self._knapsack[0][where], periods.strategic)

    def neighbours(self, site: int) -> Floats:
        """[site] How much of what this site delivers each other could deliver too, near ones counting more."""
        places, (first_arc, order, place, cost, _, into) = self._places, self._arcs
        arc = into[self._into(np.arange(len(self._plan.periods)) * (places.sites + 1) + site)[0]]
        arc = arc[self._flow[arc] > 0]
        arc = arc[:: max(1, len(arc) // 100)]
        which, nth = spread(first_arc[order[arc] + 1] - first_arc[order[arc]] - 1)
        other = first_arc[order[arc]][which] + nth
        further = np.maximum(cost[other] - cost[arc][which], 0)
        closeness = np.exp(-3 * further / (further.mean() + 1e-300)) if len(further) else further
        near = np.bincount(place[other] % (places.sites + 1), self._flow[arc][which] * closeness, places.sites)
        return np.where(np.arange(places.sites) == site, 0.0, near)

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
        return bool(((self._flow[last] > 1e-10 * self._places.load) & (self._arcs[3][last] < self._places.most)).any())

    def flows(self) -> tuple[Flows, float] | None:
        """The deliveries and their cost; None if some demand that must be met is not."""
        orders, places, (_, order, place, cost, _, _) = self._plan.orders, self._places, self._arcs
        arc = np.flatnonzero(self._flow)
        arc = arc[self._flow[arc] > 1e-10 * places.load[order[arc]]]
        order, place, cost = order[arc].astype(np.intp), place[arc].astype(np.intp), cost[arc]
        quantity = self._flow[arc] * places.per_load[order]
        period, site = np.divmod(place, places.sites + 1)
        sent = site < places.sites
        if orders.required[order[~sent]].any():
            return None
        total = self._flow[arc] @ np.where(sent, cost, places.most[order]) + quantity @ self._processing[place]
        left = np.bincount(order[~sent], quantity[~sent], len(orders)).astype(float)
        return Flows(order[sent], site[sent], period[sent], quantity[sent], left), float(total)
