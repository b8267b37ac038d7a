"""The Lagrangian relaxation of a hedge: each scenario has prices and knapsacks of its own, under one trunk."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Generic, TypeVar

import numpy as np

from latenet.methods.first_prices import rents_in
from latenet.methods.lagrangian.relaxation import Answer, Offer, Relaxation, move_costs, within_limits
from latenet.methods.parameters import HEDGE
from latenet.methods.paths import Paths
from latenet.methods.tree.narrowed import NarrowedRelaxation, Terrain
from latenet.plan.arrays import Flags, Floats, Ints, dot, starts_of
from latenet.plan.cache import OncePerPlan
from latenet.plan.futures import Futures
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.purchases import purchases_of
from latenet.plan.routes import routes_of

Part = TypeVar("Part", bound=Relaxation)
Made = TypeVar("Made")


@dataclass(frozen=True, eq=False)
class JointTrial(Answer):
    """Its path is the trunk."""

    paths: Ints
    """[scenario, site, layer]"""
    ahead: Floats
    """[scenario, site, layer, before, after] The move and the cheapest way on. In the trunk, that of all scenarios."""


class JointRelaxation(Generic[Part]):
    """Its prices are those of all scenarios' orders, and then those of their rules, each in its scenario's money."""

    def __init__(self, futures: Futures, trunk: Plan, parts: Sequence[Part], pool: Executor, threads: int) -> None:
        self._futures, self._graph, self.parts, self._pool = futures, graph_of(trunk), parts, pool
        self.scale = futures.expected([part.scale for part in parts])
        self.shares, self._excess = _shares(futures, self.scale)
        routes = sum(len(part.origins.by_order.cost) for part in parts)
        self._threads = min(threads, len(parts), 1 + routes // HEDGE.routes_for_a_thread)
        self._shared = futures.shared_layers
        self.paths = Paths(trunk)
        self.state_cost = self.paths.state_cost
        orders = starts_of(np.array([part.orders.stop for part in parts]))
        rules = orders[-1] + starts_of(np.array([len(part.weight) - part.orders.stop for part in parts]))
        self._places = [np.r_[orders[s] : orders[s + 1], rules[s] : rules[s + 1]] for s in range(len(parts))]
        self.first_prices = self.joined([part.first_prices for part in parts])
        self.lowest = self.joined([part.lowest for part in parts])
        self.highest = self.joined([part.highest for part in parts])
        self._load = self.joined([share * part.weight for share, part in zip(self.shares, parts, strict=True)])
        self.weight = self._load.copy()
        self._pace = np.ones((len(parts), trunk.stages))

    @property
    def work(self) -> float:
        return sum(part.work for part in self.parts)

    def joined(self, by_scenario: Sequence[Floats]) -> Floats:
        whole = np.empty(sum(map(len, self._places)))
        for places, own in zip(self._places, by_scenario, strict=True):
            whole[places] = own
        return whole

    def split(self, prices: Floats) -> list[Floats]:
        return [prices[places] for places in self._places]

    def set_pace(self, prices: Floats, boldness: float = 1.0) -> float:
        """Returns that of the fastest price, where 1 is the pace in a single plan.

        The busiest scenario pays for the capacity of all, so its prices must travel far: the further, the less likely
        it is. They move the faster, the more they already pay above the other scenarios', in their stage or alone.
        """
        parts, stages = self.parts, [part.plan.periods.stage[part.plan.orders.period] for part in self.parts]
        paid = [rents_in(part.origins, own[part.orders]) for part, own in zip(parts, self.split(prices), strict=True)]
        rent = np.array([np.bincount(*own, self._pace.shape[1]) for own in zip(stages, paid, strict=True)])
        usual = np.einsum("s,st->t", self.shares, rent) + 1e-12 * self.scale
        per_load = usual.sum() / (dot(self.shares, np.array([part.origins.load.sum() for part in parts])) or 1.0)
        self._pace = np.maximum(rent / usual, HEDGE.slowest) ** boldness
        for one, part in enumerate(parts):
            alone = (paid[one] / part.origins.load / (HEDGE.usual_peak * per_load)) ** boldness
            orders = self._places[one][part.orders]
            self.weight[orders] = self._load[orders] / np.maximum(self._pace[one, stages[one]], alone)
        return float(np.max(self._load / self.weight, initial=1.0))

    def _for_each(self, task: Callable[[int], Made]) -> list[Made]:
        """The scenarios are shared among the threads."""
        first, *groups = np.array_split(np.arange(len(self.parts)), self._threads)
        others = [self._pool.submit(list, map(task, group.tolist())) for group in groups]
        return [*map(task, first.tolist()), *(made for other in others for made in other.result())]

    def bound(self, prices: Floats) -> JointTrial:
        return self._trial(prices, exact=True)

    def value(self, prices: Floats) -> JointTrial:
        return self._trial(prices, exact=False)

    def _trial(self, prices: Floats, exact: bool) -> JointTrial:
        parts, own = self.parts, self.split(prices)
        offers = self._for_each(lambda one: parts[one].offer(own[one], exact))
        ahead = self._moves(offers)
        paths, cost = self._cheapest(ahead)
        shortfalls = self._for_each(lambda one: self.shares[one] * parts[one].answer(offers[one], paths[one])[0])
        value = dot(self.shares, np.array([offer.constant for offer in offers]) + cost) - self._excess
        trunk = self._futures.trunk_of(paths[0])
        return JointTrial(prices, value, self.joined(shortfalls), trunk, paths, ahead)

    def _moves(self, offers: Sequence[Offer]) -> Floats:
        """[scenario, site, layer, before, after] The cost of each move and its state, minus what that earns."""
        moves = np.empty((len(offers), *self._graph.change_cost.shape))
        for part, offer, own in zip(self.parts, offers, moves, strict=True):
            graph = graph_of(part.plan)
            state_cost = offer.state_cost + graph.by_layer(offer.size_value.swapaxes(0, 1))[:, :, graph.operating]
            move_costs(graph, state_cost, offer.factor, offer.overlap, own)
        return moves

    def _cheapest(self, moves: Floats) -> tuple[Ints, Floats]:
        """Each scenario's paths, and their cost. It turns the moves into a trial's `ahead`."""
        scenarios, sites, layers, states, _ = moves.shape
        onward, weights = np.zeros((scenarios, sites, states)), self.shares / self.shares.sum()
        for layer in reversed(range(layers)):
            here, shared = moves[:, :, layer], self._shared[:, layer]
            here += onward[:, :, None]
            if shared.any():
                here[:, shared] = np.einsum("s,siab->iab", weights, here[:, shared])
            onward = here.min(axis=3)
        paths, state = np.empty((scenarios, sites, layers), dtype=np.intp), self._graph.start
        scenario, site = np.ogrid[:scenarios, :sites]
        for layer in range(layers):
            paths[:, :, layer] = state = moves[scenario, site, layer, state].argmin(axis=2)
        return paths, onward[scenario, site, self._graph.start].sum(axis=1)

    def proven_by(self, trial: Answer) -> float:
        return trial.value - 1e-11 * dot(np.abs(trial.prices), self._load)


def _shares(futures: Futures, scale: float) -> tuple[Floats, float]:
    """What each scenario counts for; and the most that this adds to the expected cost of any hedge.

    One without a probability counts a little, or its prices could not keep the trunk large enough for it.
    """
    unlikely = futures.probability == 0
    most = sum(_most_cost(plan) for plan in compress(futures.plans, unlikely))
    share = HEDGE.excess * scale / max(most, scale)
    return np.where(unlikely, share, futures.probability), share * most


@OncePerPlan
def _most_cost(plan: Plan) -> float:
    """No plan costs more."""
    graph, orders, handling = graph_of(plan), plan.orders, plan.handling
    parts = routes_of(plan).cost, purchases_of(plan).cost, handling[np.isfinite(handling)]
    per_unit = np.where(orders.required, 0.0, orders.unserved_cost) + sum(part.max(initial=0.0) for part in parts)
    return dot(per_unit, orders.quantity) + float(graph.cost.max(axis=(2, 3), where=graph.usable, initial=0.0).sum())


class NarrowedJoint(JointRelaxation[NarrowedRelaxation]):
    """For a part of the trunks. The branches are never narrowed."""

    @cached_property
    def _usable(self) -> Flags:
        """[scenario, site, layer, state]"""
        return np.array([graph_of(part.plan).usable.any(axis=2) for part in self.parts])

    def _states(self, alive: Flags) -> Flags:
        """[scenario, site, layer, state] These in the trunk, and all that are usable in the branches."""
        return np.where(self._shared[:, :, None], alive, self._usable)

    def terrain(self, prices: Floats) -> Terrain:
        every = [part.terrain(own) for part, own in zip(self.parts, self.split(prices), strict=True)]
        pace = self._pace[:, self._futures.base.periods.stage] ** HEDGE.period_pace
        return Terrain(
            dot(self.shares, np.array([own.rent for own in every])),
            np.concatenate([own.period + number * len(own.load) for number, own in enumerate(every)]),
            (self.shares[:, None] * [own.load for own in every] / pace).ravel(),
        )

    def is_too_small(self, alive: Flags) -> bool:
        return any(part.is_too_small(own) for part, own in zip(self.parts, self._states(alive), strict=True))

    def restrict(self, alive: Flags, likely: Flags) -> None:
        for part, *own in zip(self.parts, self._states(alive), self._states(likely), strict=True):
            part.restrict(*own)

    def scenario_bounds(self, prices: Floats) -> Floats:
        """[scenario] What each costs at least by itself, among the trunks that are allowed now."""
        parts, own = self.parts, self.split(within_limits(self, prices))
        return np.array(self._for_each(lambda one: parts[one].proven_by(parts[one].bound(own[one]))))

    def state_bounds(self, trial: JointTrial) -> Floats:
        """[site, layer, state] From a trial of `bound`: the lowest cost of any hedge whose trunk is in each state."""
        graph, ahead = self._graph, trial.ahead[0] * self.shares.sum()
        loss = ahead - np.nan_to_num(ahead.min(axis=3, keepdims=True), posinf=0.0)
        loss = np.where(self._shared[:, :, None, None], loss, graph.change_cost)
        return np.asarray(graph.cheapest_through(None, loss).min(axis=2)) + self.proven_by(trial) - 1e-9 * self.scale
