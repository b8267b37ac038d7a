"""The deliveries of one schedule, kept up to date as sites change size, with a way back."""

from typing import NamedTuple

import numpy as np

from latenet.flows.kernels.arcs import choose_arcs, rivals
from latenet.flows.kernels.arrays import Arcs, ByOrder, Loads
from latenet.flows.kernels.knapsack import NOT_TAKING, fill, knapsacks_for
from latenet.flows.kernels.rerouting import Carriers, Network, State, reroute
from latenet.flows.origins import Origins
from latenet.flows.parameters import REROUTING
from latenet.plan.arrays import Flags, Floats, Ints, spread
from latenet.plan.deadline import Deadline
from latenet.plan.solution import Flows

_LOG = 100_000


class Mark(NamedTuple):
    """A moment that the flow can go back to."""

    cost: float
    state: Floats
    changes: int


class IncrementalFlow:
    """An order that cannot be met goes outside at its `ceiling` [order], so every schedule has a cost."""

    def __init__(
        self,
        origins: Origins,
        operating: Ints,
        guess: Floats,
        ceiling: Floats,
        deadline: Deadline,
        routes: Flags | bool = False,
    ) -> None:
        """The closer the `guess` of the capacity prices [origin], the less there is to do. `routes` must be arcs."""
        self._origins, self._deadline = origins, deadline
        at = origins.at_sizes(operating)
        self._state = np.array([origins.capacity[at], origins.processing[at], guess * (at[1] > 0), 0 * guess])
        self._capacity, self._processing, self.capacity_price, self._used = self._state
        self._of_first_site = np.arange(0, len(origins), origins.sites + 1)

        self.routes = self.routes_wanted() | routes
        route, every = np.flatnonzero(self.routes), origins.by_order
        kept = ByOrder(np.searchsorted(route, every.first), every.origin[route], every.cost[route])
        first_arc, origin, cost = kept = origins.with_outside(kept, ceiling)
        order = np.repeat(np.arange(len(ceiling), dtype=np.int32), np.diff(first_arc))
        self._arcs = Arcs(first_arc, order, origin, cost)
        entries, into = origins.sorted_by_origin(kept, order)
        # Each arc into an origin has a price of its own, so to the knapsack it is an order of its own.
        self._entries = entries._replace(order=np.arange(len(into), dtype=np.int32))
        self._entry_price = np.empty(len(into))
        loads = Loads(origins.load[entries.order], origins.per_load[entries.order])
        self._knapsacks = knapsacks_for(self._entries, loads, origins.sizes, np.zeros_like(origins.capacity))

        paid = cost + self._processing[origin] * origins.per_load[order]
        in_all = np.where(self._capacity[origin] > 0, paid + self.capacity_price[origin], np.inf)
        cheapest = np.flatnonzero(in_all == np.minimum.reduceat(in_all, first_arc[:-1])[order])
        carrier = cheapest[np.flatnonzero(np.diff(order[cheapest], prepend=-1))]
        self._flow, next_carrier = np.zeros(len(order)), np.full(len(order), -2)
        self._flow[carrier], next_carrier[carrier] = origins.load, -1
        self._used[:] = np.bincount(origin[carrier], origins.load, len(origins))
        self.cost = float(paid[carrier] @ origins.load)
        first_into, carriers = np.append(entries.first, len(into)), Carriers(self._flow, carrier, next_carrier)
        self._network = Network(origins.loads, self._arcs, first_into, into, carriers, State(*self._state))

        self._log = (np.empty(_LOG + 2 * len(origins), dtype=np.intp), np.empty(_LOG + 2 * len(origins)))
        self._room = np.full(len(origins), np.inf), np.empty((5, len(origins)), dtype=np.intp)
        self._changes: list[tuple[Ints, Floats]] = []
        self.arcs = len(order)
        self.work = 0
        """Arcs looked at: a measure of time that is the same in every run."""
        self._reroute(np.flatnonzero(self._capacity))
        self.forget()

    def routes_wanted(self) -> Flags:
        """[route] The arcs that suit the present capacity prices. A closed origin is ranked at its best size."""
        origins, is_open = self._origins, self._capacity > 0
        by_period = (-1, origins.sites + 1)
        sites_open = is_open.reshape(by_period)[:, :-1].sum(axis=1)
        usual = np.repeat(self.capacity_price.reshape(by_period).sum(axis=1) / np.maximum(sites_open, 1), by_period[1])
        processing = np.where(is_open, self._processing, origins.least_processing)
        price = np.where(is_open, self.capacity_price, REROUTING.closed_price * usual)
        kept = np.empty(len(origins.by_order.cost), dtype=bool)
        choose_arcs(
            origins.by_order, origins.per_load, processing, price, is_open, np.empty(REROUTING.open_choices), kept
        )
        return kept

    def missed_gain(self) -> float:
        """At most how much could be saved by the routes that are no arcs, and by rounding errors."""
        cheapest = self._origins.cheapest(np.where(self._capacity > 0, self._processing, np.inf), self.capacity_price)
        paid = np.minimum(cheapest, self._arcs.cost[self._arcs.first[1:] - 1]) @ self._origins.load
        return self.cost - float(paid - self.capacity_price @ self._capacity)

    def _reroute(self, sources: Ints, limit: float = np.inf, most_work: float = np.inf) -> bool:
        finished, until = False, self.work + most_work
        while not finished and self.work < until:
            self._deadline.check()
            allowed = limit - self.cost, int(min(until - self.work, REROUTING.work_per_call))
            change, logged, work, finished = reroute(sources, self._network, *self._room, self._log, *allowed)
            self.cost += change
            self.work += work
            self._changes.append((self._log[0][:logged].copy(), self._log[1][:logged].copy()))
        return finished

    def _into(self, where: Ints) -> tuple[Ints, Ints]:
        """The entries of the arcs into these origins, and for each the position of its origin."""
        position, nth = spread(self._entries.end[where] - self._entries.first[where])
        return self._entries.first[where][position] + nth, position

    def resize(self, site: int, periods: Ints, size: int, limit: float, most_work: float) -> bool:
        """False if it gave up for the cost or the work. The cost is then an estimate, and the flow must go back."""
        origins, where = self._origins, self._of_first_site[periods] + site
        entry, position = self._into(where)
        per_load, processing = self._knapsacks.loads.per_load[entry], origins.processing[where, size]
        extra_cost, opening = processing - self._processing[where], self._capacity[where] == 0
        self.cost += float((self._flow[self._network.into[entry]] * per_load) @ extra_cost[position])
        price = np.where(opening, 0.0, np.maximum(self.capacity_price[where] - extra_cost * origins.usual_per_load, 0))
        if opening.any():  # it starts at the capacity price at which no order wants it yet
            rivals(where, self._network, self._entry_price)
            gain = self._entry_price[entry] - self._entries.cost[entry] - processing[position] * per_load
            np.maximum.at(price, position, gain * opening[position])
        self._state[:3, where] = origins.capacity[where, size], processing, price
        return self._reroute(where, limit, most_work) and self.cost <= limit

    def size_values(self, sites: Ints | int, periods: Ints | slice = slice(None)) -> Floats:
        """[site, period, size] What each size would save the rest of the network, if the others' capacity prices
        stayed. For one site, it is by [period, size].
        """
        where = np.add.outer(sites, self._of_first_site[periods])
        rivals(where.ravel(), self._network, self._entry_price)
        fill(where.ravel(), self._knapsacks, self._entry_price, NOT_TAKING)
        return self._knapsacks.value[where]

    def worth(self, site: int, periods: Ints, size: int) -> float:
        """Of the capacity that the site has beyond that of this size, at its capacity prices."""
        where = self._of_first_site[periods] + site
        return float(self.capacity_price[where] @ (self._capacity[where] - self._origins.capacity[where, size]))

    def neighbours(self, site: int) -> Floats:
        """[site] How much of what this site delivers each other could deliver too, near ones counting more."""
        sites, (first_arc, order, origin, cost) = self._origins.sites, self._arcs
        arc = self._network.into[self._into(self._of_first_site + site)[0]]
        arc = arc[self._flow[arc] > 0]
        arc = arc[:: max(1, len(arc) // 100)]
        which, nth = spread(first_arc[order[arc] + 1] - first_arc[order[arc]] - 1)
        other = first_arc[order[arc]][which] + nth
        further = np.maximum(cost[other] - cost[arc][which], 0)
        closeness = np.exp(-3 * further / (further.mean() + 1e-300)) if len(further) else further
        near = np.bincount(origin[other] % (sites + 1), self._flow[arc][which] * closeness, sites)
        return np.where(np.arange(sites) == site, 0.0, near)

    def use_by_site(self) -> Floats:
        return self._used.reshape(-1, self._origins.sites + 1).sum(axis=0)[:-1]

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
        last, origins = self._arcs.first[1:] - 1, self._origins
        return bool(((self._flow[last] > 1e-10 * origins.load) & (self._arcs.cost[last] < origins.most)).any())

    def flows(self) -> tuple[Flows, float] | None:
        """The deliveries and their cost; None if some demand that must be met is not."""
        origins, arc = self._origins, np.flatnonzero(self._flow)
        arc = arc[self._flow[arc] > 1e-10 * origins.load[self._arcs.order[arc]]]
        order, origin, cost = self._arcs.order[arc], self._arcs.source[arc], self._arcs.cost[arc]
        cost = np.where(origin == origins.outside[order], origins.most[order], cost)
        total = float(self._flow[arc] @ (cost + origins.per_load[order] * self._processing[origin]))
        return (origins.flows(order, origin, self._flow[arc]), total) if total < np.inf else None
