"""The Lagrangian relaxation of demand (thesis 5.4): a bound on every plan, at any prices.

Give each order a price per unit, and let each site take the orders that earn it most. Then every plan costs at least

    the sum of price × quantity + each site's cheapest path, with what it earns taken off.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from latenet.constraints.rows import Rows
from latenet.flows.deliveries import Prices
from latenet.flows.kernels.batches import fill_batches, packing_for
from latenet.flows.kernels.knapsack import NOT_TAKING, Ranking, Taken, fill, knapsacks_for
from latenet.flows.kernels.shortlists import BINS, Reach, shortlist
from latenet.flows.origins import origins_of
from latenet.flows.priced_rows import priced_rows_of
from latenet.methods.first_plan import widest_path
from latenet.methods.first_prices import guess_prices, scale_at
from latenet.methods.lagrangian.multipliers import Multipliers
from latenet.methods.lagrangian.shifted_lists import ShiftedLists
from latenet.methods.parameters import ASCENT
from latenet.methods.paths import NO_OVERLAP, Paths
from latenet.plan.arrays import Floats, Ints, dot
from latenet.plan.graph import Graph, graph_of
from latenet.plan.plan import Plan


class Offer(NamedTuple):
    """What each site's choices cost at one set of prices."""

    prices: Floats
    exact: bool
    constant: float
    """The part of the value that no choice changes."""
    state_cost: Floats
    factor: Floats | None
    """[site, layer] On the changes."""
    size_value: Floats
    overlap: Floats


@dataclass(frozen=True, eq=False)
class Answer:
    """What the sites make of one set of prices."""

    prices: Floats
    value: float
    shortfall: Floats
    """Demand minus what the sites take: the direction in which the prices should move."""
    path: Ints


Found = TypeVar("Found", bound=Answer, covariant=True)


class Priceable(Protocol[Found]):
    """What it takes to move the prices. One plan's relaxation has it, and so has that of a hedge."""

    scale: float
    state_cost: Floats
    first_prices: Floats
    weight: Floats
    lowest: Floats
    highest: Floats

    def bound(self, prices: Floats) -> Found: ...

    def value(self, prices: Floats) -> Found: ...


def within_limits(relaxation: Priceable[Answer], prices: Floats) -> Floats:
    """The nearest prices that give a bound, as a new array of full precision."""
    return np.clip(np.asarray(prices, dtype=float), relaxation.lowest, relaxation.highest)


def move_costs(
    graph: Graph, state_cost: Floats, factor: Floats | None, overlap: Floats = NO_OVERLAP, out: Floats | None = None
) -> Floats:
    """[site, layer, before, after] From these parts of an Offer."""
    changes = graph.change_cost if factor is None else graph.change_cost * factor[:, :, None, None]
    moves: Floats = np.add(changes, state_cost[:, :, None, :], out=out)
    if overlap.size:
        ends = slice(graph.layers_per_stage - 1, None, graph.layers_per_stage)
        moves[:, ends] += overlap.swapaxes(0, 1)[:, :, graph.operating[:, None], graph.operating]
    return moves


@dataclass(frozen=True, eq=False)
class Trial(Answer):
    size_value: Floats
    """[stage, site, size] What each size earns, as a negative cost."""
    overlap: Floats
    """[stage, site, size before, size] What the sizes of two stages have both counted. It may be empty."""
    site_value: Floats
    """[site] The cost of its path, minus what it earns."""
    capacity_price: Floats
    """[origin] What one more unit of capacity would earn."""


class Relaxation:
    """`value` looks only at the shortlists, so its result is a bound only at the prices that they were made for."""

    def __init__(self, plan: Plan, pool: Executor, threads: int, cuts: Rows | None = None) -> None:
        """`cuts` on the sizes get prices like the rules."""
        self.plan, self._pool, self._threads = plan, pool, threads
        self.origins = origins = origins_of(plan)
        self._graph, self._sites = graph_of(plan), np.arange(len(plan.sites))
        self.widest, self.paths = widest_path(plan), Paths(plan)
        self.state_cost = self.paths.state_cost
        """Set a state's cost to infinity to rule it out. The values are then no bounds on the whole plan."""
        self.multipliers = multipliers = Multipliers(plan, cuts)
        self.orders = slice(len(origins.load))
        self.rules = slice(self.orders.stop, self.orders.stop + len(multipliers))
        """The prices are those of the orders, then the multipliers of the rules."""
        self.first_prices = np.append(guess_prices(plan, self.widest), multipliers.first_prices)
        self.scale = scale_at(plan, self.first_prices[self.orders])
        self.weight = np.append(origins.load, multipliers.weight)
        """[price] How much each bears on the value."""
        self.lowest = np.append(np.full(len(origins.load), -np.inf), multipliers.lowest)
        self.highest = np.append(origins.most, multipliers.highest)

        least = np.nan_to_num(origins.least_processing, posinf=0.0)
        self._processing = np.column_stack([least, least if origins.sizes.one_use else origins.processing.max(axis=1)])
        largest = origins.capacity[:, 1:].max(axis=1)
        self._room = (ASCENT.room * largest + 8 * np.median(np.append(origins.load, 0.0))) * (largest > 0)
        first, _, order, cost = origins.by_origin
        self._lists = origins.by_origin._replace(end=first.copy(), order=np.empty_like(order), cost=np.empty_like(cost))
        self._ranking = Ranking(first, first.copy(), np.empty_like(order), np.empty_like(cost))
        self._value = np.zeros_like(origins.capacity)
        self.work = 0.0
        """So far, in routes looked at. The other steps count by how long they take beside that."""
        self._other_work = 4 * len(origins.load) + 2 * origins.capacity.size + graph_of(plan).cost.size / 20
        self._listed, self._slack = 0, ASCENT.slack
        self._rounds_up = False
        rows = priced_rows_of(plan)
        self._shifts = ShiftedLists(rows, origins.by_origin, self._lists) if rows else None

    def prices_of(self, prices: Floats) -> Prices:
        """Those that concern the deliveries."""
        return Prices(prices[self.orders], self.multipliers.row_prices(prices[self.rules]))

    def round_up(self) -> None:
        """From now on, count Whole batches. That is much slower, and raises the bound where sites are full."""
        self._rounds_up = True
        self._room = np.where(self._room > 0, np.inf, 0.0)  # the best orders of any one product may fill the site

    def _spread(self, task: Callable[[Ints], None], numbers: Ints, parts: int) -> None:
        """Share sites or origins among the threads, in at most so many parts."""
        shares = np.array_split(numbers, min(parts, self._threads)) if parts > 1 else [numbers]
        others = [self._pool.submit(task, share) for share in shares[1:]]
        task(shares[0])
        for other in others:
            other.result()

    def _make_lists(self, prices: Floats) -> None:
        origins, shifts = self.origins, self._shifts
        routes = shifts.all_routes(self.prices_of(prices).rows) if shifts else origins.by_origin
        reach = Reach(self._slack * np.abs(prices) + 1e-300, self._room, self._processing)

        def task(share: Ints) -> None:
            shortlist(share, routes, origins.loads, prices, reach, self._lists, self._ranking.margin, np.empty(BINS))

        self._spread(task, origins.of_all_sites, len(routes.cost) // (10 * ASCENT.routes_for_a_thread))
        self.work += len(routes.cost)
        self._listed = int((self._lists.end - routes.first).sum())
        if shifts:
            shifts.follow()

    def _fill(self, share: Ints, prices: Floats, taken: Taken = NOT_TAKING) -> None:
        plan, origins = self.plan, self.origins
        knapsacks = knapsacks_for(self._lists, origins.loads, origins.sizes, self._value, self._ranking)
        if not self._rounds_up or taken is NOT_TAKING:
            fill(share, knapsacks, prices, taken)
        if self._rounds_up:
            packing = packing_for(plan.orders.product, plan.capacity_use * plan.whole_batches)
            fill_batches(share, knapsacks, prices, taken, packing)

    def _earn(self, prices: Floats) -> tuple[Floats, Floats]:
        """A trial's `size_value` and `overlap`."""
        parts = self._listed // ASCENT.routes_for_a_thread
        self._spread(lambda share: self._fill(share, prices), self.origins.of_all_sites, parts)
        return self.origins.by_stage(self._value), NO_OVERLAP

    def _take(self, prices: Floats, operating: Ints, shortfall: Floats) -> Floats:
        """After `_earn`: lower the shortfall by what the modules operating take. Returns the capacity prices."""
        origins, on_route = self.origins, self._shifts.taken if self._shifts else np.zeros(0)
        taken = Taken(origins.at_sizes(operating)[1], np.zeros(len(origins.load)), np.zeros(len(origins)), on_route)
        self._fill(np.flatnonzero(taken.size), prices, taken)
        shortfall[self.orders] -= taken.load
        return taken.capacity_price

    def _choose(
        self, state_cost: Floats, size_value: Floats, factor: Floats | None, overlap: Floats
    ) -> tuple[Ints, Floats]:
        """A trial's `path` and `site_value`."""
        path, cost = np.empty_like(self.widest), np.empty(len(self._sites))
        self._spread(
            lambda share: self.paths.cheapest(share, state_cost, size_value, path, cost, factor, overlap),
            self._sites,
            self.state_cost.size * len(self._graph.built) // 1_000_000,
        )
        return path, cost

    def offer(self, prices: Floats, exact: bool) -> Offer:
        """The first half of a trial. If it is to be `exact`, the shortlists are made again."""
        if exact:
            self._make_lists(prices)
        self.work += self._listed + self._other_work
        if shifts := self._shifts:
            shifts.shift(self.prices_of(prices).rows)
        size_value, overlap = self._earn(prices)
        paid = dot(prices[self.orders], self.origins.load)
        if not self.multipliers:
            return Offer(prices, exact, paid, self.state_cost, None, size_value, overlap)
        constant, state_cost, factor = self.multipliers.effect(prices[self.rules])
        return Offer(prices, exact, paid + constant, self.state_cost + state_cost, factor, size_value, overlap)

    def answer(self, offer: Offer, path: Ints, held: Ints | None = None) -> tuple[Floats, Floats]:
        """The second half, once the sites have chosen their paths: the shortfall and the capacity prices."""
        shortfall, shifts = self.weight.copy(), self._shifts
        capacity_price = self._take(offer.prices, self._graph.sizes(path if held is None else held), shortfall)
        if self.multipliers:
            shortfall[self.rules] = self.multipliers.shortfall(path, shifts.row_totals() if shifts else 0.0)
        return shortfall, capacity_price

    def _trial(self, offer: Offer, held: Ints | None = None) -> Trial:
        path, cost = self._choose(offer.state_cost, offer.size_value, offer.factor, offer.overlap)
        shortfall, capacity_price = self.answer(offer, path, held)
        value = offer.constant + float(cost.sum())
        return Trial(offer.prices, value, shortfall, path, offer.size_value, offer.overlap, cost, capacity_price)

    def bound(self, prices: Floats) -> Trial:
        """Its value is exact."""
        return self._trial(self.offer(prices, exact=True))

    def value(self, prices: Floats, held: Ints | None = None) -> Trial:
        """With a `held` path, the shortfall and the capacity prices are those of that path."""
        return self._trial(self.offer(prices, exact=False), held)

    def priced_moves(self, trial: Trial) -> Floats:
        """[site, layer, before, after] The moves' costs, with the multipliers and the overlap on top."""
        if not self.multipliers:
            is_plain = self.state_cost is self.paths.state_cost and not trial.overlap.size
            return self._graph.cost if is_plain else move_costs(self._graph, self.state_cost, None, trial.overlap)
        _, state_cost, factor = self.multipliers.effect(trial.prices[self.rules])
        return move_costs(self._graph, self.state_cost + state_cost, factor, trial.overlap)

    def move_bounds(self, trial: Trial) -> Floats:
        """[site, layer, before, after] From a trial of `bound`: the lowest cost of any plan that makes each move."""
        through = self._graph.cheapest_through(trial.size_value.transpose(1, 0, 2), self.priced_moves(trial))
        through += (self.proven_by(trial) - 1e-9 * self.scale - trial.site_value)[:, None, None, None]
        return through

    def proven_by(self, trial: Answer) -> float:
        """The value of a trial of `bound`, minus a little for rounding errors, which grow with the prices."""
        return trial.value - 1e-11 * dot(np.abs(trial.prices), self.weight)
