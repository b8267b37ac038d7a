"""The Lagrangian relaxation of demand (thesis 5.4): a bound on every plan, at any prices.

Give each order a price per unit, and let each site take the orders that earn it most. Then every plan costs at least

    the sum of price × quantity + each site's cheapest path, with what it earns taken off.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from latenet.flows.kernels.shortlists import fill, shortlist
from latenet.flows.origins import origins_of
from latenet.methods.lagrangian.multipliers import Ties
from latenet.methods.paths import Paths
from latenet.plan.arrays import Floats, Ints, dot
from latenet.plan.graph import graph_of, widest_path
from latenet.plan.plan import Plan

_SLACK, _ROOM = 0.12, 2.0
"""A shortlist holds the routes that lose under this share of the price, until they fill the site so many times."""
_ROUTES_FOR_A_THREAD = 15_000
_MOST_ITEMS = 400
WORK_PER_SECOND = 6e7
"""About what a laptop does. It turns a time limit into an amount of work, which is the same in every run."""
_NONE = np.zeros(0, dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Trial:
    """What the sites make of one set of prices."""

    prices: Floats
    value: float
    shortfall: Floats
    """Demand less what the sites take: the direction in which the prices should move."""
    path: Ints
    size_value: Floats
    """[stage, site, size] What each size earns, as a negative cost."""
    site_value: Floats
    """[site] The cost of its path, less what it earns."""
    capacity_price: Floats
    """[origin] What one more unit of capacity would earn."""


class Relaxation:
    """`value` looks only at the shortlists, so its result is a bound only at the prices that they were made for."""

    def __init__(self, plan: Plan, pool: Executor, threads: int) -> None:
        self._plan, self._pool, self._threads = plan, pool, threads
        self.origins = origins = origins_of(plan)
        self._all = origins.in_periods(np.arange(len(plan.periods)))
        self.widest, self.paths = widest_path(plan), Paths(plan)
        self.state_cost = self.paths.state_cost
        """Set a state's cost to infinity to rule it out. The values are then no bounds on the whole plan."""
        self._first_prices = self._guess_prices()
        self.scale = dot(np.abs(self._first_prices), origins.load) or 1.0
        """About what a plan costs."""
        self.ties = ties = Ties(plan, self.scale / (origins.load.sum() or 1.0))
        self.orders = slice(len(origins.load))
        """The prices are those of the orders, then those of the ties."""
        self.weight = np.append(origins.load, ties.weight)
        """[price] How much each bears on the value."""
        self.lowest = np.append(np.full(len(origins.load), -np.inf), ties.lowest)
        self.highest = np.append(origins.most, np.full(len(ties), np.inf))
        open_sizes = origins.capacity > 0
        least = np.nan_to_num(origins.least_processing, posinf=0.0)
        self._processing = np.column_stack([least, least if origins.one_use else origins.processing.max(axis=1)])
        self._room = _ROOM * origins.capacity[:, 1:].max(axis=1) + 8 * np.median(np.append(origins.load, 0.0))
        self._room *= open_sizes[:, 1:].any(axis=1)
        routes = len(origins.route_cost)
        self._ends = origins.by_origins[0][:-1].copy()
        self._lists = (np.empty(routes, dtype=np.int32), np.empty(routes), np.empty(routes))
        self._value = np.zeros_like(origins.capacity)
        self._parts = 1
        self.work = 0.0
        """So far, in routes looked at. The other steps count by how long they take beside that."""
        self._other_work = 4 * len(origins.load) + 2 * origins.capacity.size + graph_of(plan).cost.size / 20
        self._listed = 0
        self._batch: Floats = np.zeros(0)

    def first_prices(self) -> Floats:
        return np.append(self._first_prices, self.ties.first_prices())

    def _guess_prices(self) -> Floats:
        """Each order's cheapest route, with a share of what the sites cost at their largest."""
        plan, graph, origins, path = self._plan, graph_of(self._plan), self.origins, self.widest
        capacity = origins.capacity[np.arange(len(origins)), origins.sizes_at(graph.sizes(path))][self._all]
        capacity_price = max(0.0, float(np.minimum(graph.path_cost(path), graph.prohibitive).sum())) / max(
            float(capacity.sum()), 1e-300
        )
        discount = plan.periods.discount[plan.orders.period] / plan.periods.discount.mean()
        return np.nan_to_num(
            np.minimum(origins.cheapest(origins.least_processing) + capacity_price * discount, origins.most), posinf=0.0
        )

    def round_up(self) -> None:
        """From now on, count Whole batches. That is much slower, and raises the bound where sites are full."""
        self._batch = self._plan.capacity_use * self._plan.whole_batches
        self._room = np.where(self._room > 0, np.inf, 0.0)  # the best orders of any one product may fill the site

    def _spread(self, task: Callable[[Ints], None], numbers: Ints, parts: int) -> None:
        """Share sites or origins among the threads."""
        shares = np.array_split(numbers, parts) if parts > 1 else [numbers]
        others = [self._pool.submit(task, share) for share in shares[1:]]
        task(shares[0])
        for other in others:
            other.result()

    def bound(self, prices: Floats) -> Trial:
        """Make the shortlists anew, so that the value is exact."""
        origins = self.origins
        slack = _SLACK * np.abs(prices) + 1e-300

        def task(share: Ints) -> None:
            shortlist(
                share, *origins.by_origins, origins.per_load, origins.load, prices, slack, self._processing, self._room,
                self._ends, *self._lists, np.empty(64),
            )  # fmt: skip

        self._spread(task, self._all, min(self._threads, len(origins.route_cost) // (10 * _ROUTES_FOR_A_THREAD)))
        self.work += len(origins.route_cost)
        self._listed = int((self._ends - origins.by_origins[0][:-1]).sum())
        self._parts = min(self._threads, self._listed // _ROUTES_FOR_A_THREAD)
        return self.value(prices)

    def value(self, prices: Floats, held: Ints | None = None) -> Trial:
        """With a `held` path, the shortfall and the capacity_prices are those of that path."""
        plan, origins, graph = self._plan, self.origins, graph_of(self._plan)
        taken, capacity_price, sites = np.zeros(len(origins.load)), np.zeros(len(origins)), len(plan.sites)
        path, cost = np.empty_like(self.widest), np.empty(sites)
        constant, shift, factor = self.ties.effect(prices[len(taken) :])

        def knapsacks(share: Ints, chosen: Ints = _NONE) -> None:
            if not (len(self._batch) and len(chosen)):
                continuous(share, chosen)
            if products := len(self._batch):
                from latenet.flows.kernels.batches import MOST_NODES, fill_batches

                scratch = np.empty((_MOST_ITEMS, 4)), np.empty((MOST_NODES + 2, 2, products)), np.empty((2, products))
                fill_batches(
                    share, chosen, (origins.by_origins[0], self._ends, *self._lists[:2]),
                    (origins.per_load, origins.load, np.ascontiguousarray(plan.orders.product)), prices, self._batch,
                    origins.processing, origins.capacity, self._value, taken, scratch,
                )  # fmt: skip

        def continuous(share: Ints, chosen: Ints) -> None:
            fill(
                share, chosen, origins.by_origins[0], self._ends, *self._lists, origins.per_load, origins.load, prices,
                origins.processing, origins.capacity, origins.one_use, np.inf if len(self._batch) else 0.0,
                self._value, taken, capacity_price,
            )  # fmt: skip

        self.work += self._listed + self._other_work
        self._spread(knapsacks, self._all, self._parts)
        size_value = origins.by_stage(self._value)
        self._spread(
            lambda share: self.paths.cheapest(share, self.state_cost, size_value, path, cost, (shift, factor)),
            np.arange(sites),
            min(self._threads, self.state_cost.size * len(graph.built) // 1_000_000),
        )
        chosen = origins.sizes_at(graph.sizes(path if held is None else held))
        knapsacks(np.flatnonzero(chosen), chosen)
        value = dot(prices[self.orders], origins.load) + constant + float(cost.sum())
        shortfall = np.append(origins.load - taken, self.ties.shortfall(path))
        return Trial(prices, value, shortfall, path, size_value, cost, capacity_price)

    def priced_moves(self, prices: Floats) -> Floats:
        """[site, layer, before, after] The moves' costs, with the prices of the ties on top."""
        graph, (_, shift, factor) = graph_of(self._plan), self.ties.effect(prices[self.orders.stop :])
        if not len(self.ties):
            return graph.cost
        return graph.change_cost * factor[:, None, None] + (self.paths.state_cost + shift)[:, :, None, :]
