"""The Lagrangian relaxation of demand (thesis 5.4): a bound on every plan, at any prices.

Give each order a price per unit, and let each site take the orders that earn it most. Then every plan costs at least

    the sum of price × quantity + each site's cheapest path, with what it earns taken off.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from latenet.engine.lagrangian.knapsack_kernel import fill, shortlist
from latenet.engine.lagrangian.paths import Paths
from latenet.engine.lagrangian.ties import Ties
from latenet.engine.places import places_of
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
    rent: Floats
    """[place] What one more unit of capacity would earn."""


class Relaxation:
    """`value` looks only at the shortlists, so its result is a bound only at the prices that they were made for."""

    def __init__(self, plan: Plan, pool: Executor, threads: int) -> None:
        self._plan, self._pool, self._threads = plan, pool, threads
        self.places = places = places_of(plan)
        self._all = places.in_periods(np.arange(len(plan.periods)))
        self.widest, self.paths = widest_path(plan), Paths(plan)
        self.state_cost = self.paths.state_cost
        """Set a state's cost to infinity to rule it out. The values are then no bounds on the whole plan."""
        self._first_prices = self._guess_prices()
        self.scale = dot(np.abs(self._first_prices), places.load) or 1.0
        """About what a plan costs."""
        self.ties = ties = Ties(plan, self.scale / (places.load.sum() or 1.0))
        self.orders = slice(len(places.load))
        """The prices are those of the orders, then those of the ties."""
        self.weight = np.append(places.load, ties.weight)
        """[price] How much each bears on the value."""
        self.lowest = np.append(np.full(len(places.load), -np.inf), ties.lowest)
        self.highest = np.append(places.most, np.full(len(ties), np.inf))
        open_sizes = places.capacity > 0
        least = np.nan_to_num(places.least_processing, posinf=0.0)
        self._processing = np.column_stack([least, least if places.one_use else places.processing.max(axis=1)])
        self._room = _ROOM * places.capacity[:, 1:].max(axis=1) + 8 * np.median(np.append(places.load, 0.0))
        self._room *= open_sizes[:, 1:].any(axis=1)
        routes = len(places.route_cost)
        self._ends = places.by_places[0][:-1].copy()
        self._lists = (np.empty(routes, dtype=np.int32), np.empty(routes), np.empty(routes))
        self._value = np.zeros_like(places.capacity)
        self._parts = 1
        self.work = 0.0
        """So far, in routes looked at. The other steps count by how long they take beside that."""
        self._other_work = 4 * len(places.load) + 2 * places.capacity.size + graph_of(plan).cost.size / 20
        self._listed = 0
        self._batch: Floats = np.zeros(0)

    def first_prices(self) -> Floats:
        return np.append(self._first_prices, self.ties.first_prices())

    def _guess_prices(self) -> Floats:
        """Each order's cheapest route, with a share of what the sites cost at their largest."""
        plan, graph, places, path = self._plan, graph_of(self._plan), self.places, self.widest
        capacity = places.capacity[np.arange(len(places)), places.sizes_at(graph.sizes(path))][self._all]
        rent = max(0.0, float(np.minimum(graph.path_cost(path), graph.prohibitive).sum())) / max(
            float(capacity.sum()), 1e-300
        )
        discount = plan.periods.discount[plan.orders.period] / plan.periods.discount.mean()
        return np.nan_to_num(
            np.minimum(places.cheapest(places.least_processing) + rent * discount, places.most), posinf=0.0
        )

    def round_up(self) -> None:
        """From now on, count Whole batches. That is much slower, and raises the bound where sites are full."""
        self._batch = self._plan.capacity_use * self._plan.whole_batches
        self._room = np.where(self._room > 0, np.inf, 0.0)  # the best orders of any one product may fill the site

    def _spread(self, task: Callable[[Ints], None], numbers: Ints, parts: int) -> None:
        """Share sites or places among the threads."""
        shares = np.array_split(numbers, parts) if parts > 1 else [numbers]
        others = [self._pool.submit(task, share) for share in shares[1:]]
        task(shares[0])
        for other in others:
            other.result()

    def bound(self, prices: Floats) -> Trial:
        """Make the shortlists anew, so that the value is exact."""
        places = self.places
        slack = _SLACK * np.abs(prices) + 1e-300

        def task(share: Ints) -> None:
            shortlist(
                share, *places.by_places, places.per_load, places.load, prices, slack, self._processing, self._room,
                self._ends, *self._lists, np.empty(64),
            )  # fmt: skip

        self._spread(task, self._all, min(self._threads, len(places.route_cost) // (10 * _ROUTES_FOR_A_THREAD)))
        self.work += len(places.route_cost)
        self._listed = int((self._ends - places.by_places[0][:-1]).sum())
        self._parts = min(self._threads, self._listed // _ROUTES_FOR_A_THREAD)
        return self.value(prices)

    def value(self, prices: Floats, held: Ints | None = None) -> Trial:
        """With a `held` path, the shortfall and the rents are those of that path."""
        plan, places, graph = self._plan, self.places, graph_of(self._plan)
        taken, rent, sites = np.zeros(len(places.load)), np.zeros(len(places)), len(plan.sites)
        path, cost = np.empty_like(self.widest), np.empty(sites)
        constant, shift, factor = self.ties.effect(prices[len(taken) :])

        def knapsacks(share: Ints, chosen: Ints = _NONE) -> None:
            if not (len(self._batch) and len(chosen)):
                continuous(share, chosen)
            if products := len(self._batch):
                from latenet.engine.lagrangian.batch_kernel import MOST_NODES, fill_batches

                scratch = np.empty((_MOST_ITEMS, 4)), np.empty((MOST_NODES + 2, 2, products)), np.empty((2, products))
                fill_batches(
                    share, chosen, (places.by_places[0], self._ends, *self._lists[:2]),
                    (places.per_load, places.load, np.ascontiguousarray(plan.orders.product)), prices, self._batch,
                    places.processing, places.capacity, self._value, taken, scratch,
                )  # fmt: skip

        def continuous(share: Ints, chosen: Ints) -> None:
            fill(
                share, chosen, places.by_places[0], self._ends, *self._lists, places.per_load, places.load, prices,
                places.processing, places.capacity, places.one_use, np.inf if len(self._batch) else 0.0,
                self._value, taken, rent,
            )  # fmt: skip

        self.work += self._listed + self._other_work
        self._spread(knapsacks, self._all, self._parts)
        size_value = places.by_stage(self._value)
        self._spread(
            lambda share: self.paths.cheapest(share, self.state_cost, size_value, path, cost, (shift, factor)),
            np.arange(sites),
            min(self._threads, self.state_cost.size * len(graph.built) // 1_000_000),
        )
        chosen = places.sizes_at(graph.sizes(path if held is None else held))
        knapsacks(np.flatnonzero(chosen), chosen)
        value = dot(prices[self.orders], places.load) + constant + float(cost.sum())
        shortfall = np.append(places.load - taken, self.ties.shortfall(path))
        return Trial(prices, value, shortfall, path, size_value, cost, rent)

    def priced_moves(self, prices: Floats) -> Floats:
        """[site, layer, before, after] The moves' costs, with the prices of the ties on top."""
        graph, (_, shift, factor) = graph_of(self._plan), self.ties.effect(prices[self.orders.stop :])
        if not len(self.ties):
            return graph.cost
        return graph.change_cost * factor[:, None, None] + (self.paths.state_cost + shift)[:, :, None, :]
