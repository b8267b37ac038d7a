"""Finds where capacity falls short, with every site as large as it can be and all costs set aside."""

from dataclasses import dataclass

import numpy as np

from latenet.plan.arrays import Flags, Floats, Ints, spread
from latenet.plan.deadline import Deadline, Options
from latenet.plan.plan import Plan
from latenet.solver.builder import Builder
from latenet.solver.linear import solve_linear
from latenet.solver.search import search

_MOST_ARCS = 400_000


@dataclass(frozen=True, eq=False)
class Bottleneck:
    """Orders that together need more than all the sites within their reach can give."""

    customers: Ints
    sites: Ints
    periods: Ints
    need: float
    have: float


class Network:
    """The orders that must be met, pooled where they have the same lanes and delay into *needs*.

    An *arc* joins a need to a site in a period.
    """

    def __init__(self, plan: Plan, least_delay: int = 0, among: Flags | None = None, every_lane: bool = False) -> None:
        self._plan, orders, lanes = plan, plan.orders, plan.lanes
        self._orders = np.flatnonzero(orders.required if among is None else orders.required & among)
        first_lane = np.searchsorted(lanes.customer, np.arange(len(plan.customers) + 1))
        pairs, pair = np.unique(
            (orders.customer * len(plan.products) + orders.product)[self._orders], return_inverse=True
        )
        kinds: dict[bytes, int] = {}
        reaches: list[Flags] = []
        kind = []
        for customer, product in zip(*np.divmod(pairs, len(plan.products)), strict=True):
            own = slice(first_lane[customer], first_lane[customer + 1])
            reach = np.full((len(lanes.cost), len(plan.sites)), every_lane)
            reach[:, lanes.site[own]] |= np.isfinite(lanes.cost[:, product, own])
            kind.append(kinds.setdefault(np.packbits(reach).tobytes(), len(kinds)))
            if len(kinds) > len(reaches):
                reaches.append(reach)
        periods = len(plan.periods)
        ordered = orders.period[self._orders]
        due = np.minimum(np.maximum(orders.due[self._orders], ordered + least_delay), periods - 1)
        keys, self._need_of = np.unique(
            (np.array(kind, dtype=np.intp)[pair] * periods + ordered) * periods + due, return_inverse=True
        )
        self.load = np.bincount(self._need_of, orders.load[self._orders], len(keys)).astype(float)
        need, delay = spread(keys % periods - keys // periods % periods + 1)
        period = keys[need] // periods % periods + delay
        reach_of = np.array(reaches, dtype=bool).reshape(-1, len(lanes.cost), len(plan.sites))
        at = (keys[need] // periods**2, lanes.tariff[period])
        self.too_large = int(reach_of.sum(axis=2)[at].sum()) > _MOST_ARCS and not every_lane
        timing, self.site = np.nonzero(reach_of[at] if not self.too_large else np.zeros((0, 0)))
        self.need, self.period = need[timing], period[timing]

    def _builder(self, capacity: Floats) -> tuple[Builder, Ints, Ints, Ints]:
        builder = Builder()
        demand = builder.rows(len(self.load), self.load, self.load)
        room = builder.rows(capacity.size, upper=np.minimum(capacity, 2 * self.load.sum()).ravel()).reshape(
            capacity.shape
        )
        arcs = builder.columns(len(self.need), upper=self.load[self.need])
        builder.entries(demand[self.need], arcs)
        builder.entries(room[self.site, self.period], arcs)
        return builder, demand, room, arcs

    def bottlenecks(self, capacity: Floats, deadline: Deadline) -> list[Bottleneck]:
        """None if `capacity` [site, period] is enough. Otherwise their shortages add up to the least possible."""
        builder, demand, _, arcs = self._builder(capacity)
        short = builder.columns(len(self.load), 1.0, self.load)
        builder.entries(demand, short)
        point = solve_linear(builder.program(), deadline).point
        assert point is not None
        unmet = np.flatnonzero(point[short] > 1e-8 * self.load)
        if not len(unmet):
            return []

        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import breadth_first_order, connected_components

        # From an unmet need to each place that could serve it, and on to the needs that use up that place.
        needs, place = len(self.load), len(self.load) + self.site * capacity.shape[1] + self.period
        source, used = needs + capacity.size, point[arcs] > 1e-9 * self.load[self.need]
        tails = np.concatenate([np.full(len(unmet), source), self.need, place[used]])
        heads = np.concatenate([unmet, place, self.need[used]])
        graph = coo_array((np.ones(len(tails)), (tails, heads)), shape=(source + 1, source + 1)).tocsr()
        nodes = np.sort(breadth_first_order(graph, source, return_predecessors=False))[:-1]
        parts, part = connected_components(graph[nodes][:, nodes], directed=False)
        found = []
        for members in (nodes[part == number] for number in range(parts)):
            own, (site, period) = (
                members[members < needs],
                np.divmod(members[members >= needs] - needs, capacity.shape[1]),
            )
            orders = self._orders[np.isin(self._need_of, own)]
            periods = np.union1d(period, self._plan.orders.period[orders])
            customers = np.unique(self._plan.orders.customer[orders])
            found.append(
                Bottleneck(
                    customers,
                    np.unique(site),
                    periods,
                    float(self.load[own].sum()),
                    float(capacity[site, period].sum()),
                )
            )
        return sorted(found, key=lambda bottleneck: int(bottleneck.periods[0]))

    def fewest_extra_modules(self, capacity: Floats, module: Floats, deadline: Deadline) -> Ints | None:
        """[site] The fewest further modules, each adding `module` [site, period], that would be enough."""
        builder, _, room, _ = self._builder(capacity)
        extra = builder.columns(len(capacity), 1.0, 1e6, integer=True)
        builder.entries(room, extra[:, None], -np.minimum(module, self.load.sum()))
        outcome = search(
            builder.program(),
            Options(),
            deadline,
            tuning={"mip_max_nodes": 200, "mip_feasibility_tolerance": 1e-9},
        )
        return None if outcome.point is None else np.round(outcome.point[extra]).astype(np.intp)
