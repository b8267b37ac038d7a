"""The Lagrangian relaxation of a hedge: each scenario has prices and knapsacks of its own, under one trunk."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from latenet.methods.first_prices import rents_in
from latenet.methods.lagrangian.relaxation import Answer, Offer, Relaxation
from latenet.methods.parameters import HEDGE
from latenet.methods.paths import Paths
from latenet.methods.tree.narrowed import NarrowedRelaxation, Terrain
from latenet.plan.arrays import Flags, Floats, Ints, dot, starts_of
from latenet.plan.futures import Futures
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan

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

    def __init__(
        self, futures: Futures, trunk: Plan, parts: Sequence[Part], shares: Floats, pool: Executor, threads: int
    ) -> None:
        """Each part counts with its share, which is above 0."""
        self._futures, self._graph = futures, graph_of(trunk)
        self.parts, self._shares, self._pool, self._threads = (
            parts,
            shares,
            pool,
            min(
                threads,
                len(parts),
                1 + sum(len(part.origins.by_order.cost) for part in parts) // HEDGE.routes_for_a_thread,
            ),
        )
        self._shared = futures.shared_layers
        self._change_cost = [graph_of(part.plan).change_cost for part in parts]
        self.paths = Paths(trunk)
        self.state_cost = self.paths.state_cost
        self.scale = dot(shares, np.array([part.scale for part in parts]))
        orders = starts_of(np.array([part.orders.stop for part in parts]))
        rules = orders[-1] + starts_of(np.array([len(part.weight) - part.orders.stop for part in parts]))
        self._places = [np.r_[orders[s] : orders[s + 1], rules[s] : rules[s + 1]] for s in range(len(parts))]
        self.first_prices = self.joined([part.first_prices for part in parts])
        self.lowest = self.joined([part.lowest for part in parts])
        self.highest = self.joined([part.highest for part in parts])
        self._load = self.joined([share * part.weight for share, part in zip(shares, parts, strict=True)])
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

    def set_pace(self, prices: Floats) -> None:
        """The busiest scenario pays for the capacity of all, so its prices must travel far: the further, the less
        likely it is. They move faster, the more they already pay above those of the other scenarios.
        """
        parts, stages = self.parts, [part.plan.periods.stage[part.plan.orders.period] for part in self.parts]
        paid = [rents_in(part.origins, own[part.orders]) for part, own in zip(parts, self.split(prices), strict=True)]
        rent = np.array([np.bincount(*own, self._pace.shape[1]) for own in zip(stages, paid, strict=True)])
        usual = np.einsum("s,st->t", self._shares, rent) + 1e-300
        self._pace = np.clip(rent / usual, HEDGE.slowest, None)
        for places, pace, stage in zip(self._places, self._pace, stages, strict=True):
            self.weight[places[: len(stage)]] = self._load[places[: len(stage)]] / pace[stage]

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
        shortfalls = self._for_each(lambda one: self._shares[one] * parts[one].answer(offers[one], paths[one])[0])
        value = dot(self._shares, np.array([offer.constant for offer in offers]) + cost)
        trunk = self._futures.trunk_of(paths[0])
        return JointTrial(prices, value, self.joined(shortfalls), trunk, paths, ahead)

    def _moves(self, offers: Sequence[Offer]) -> Floats:
        """[scenario, site, layer, before, after] The cost of each move and its state, less what that earns."""
        graph, ends = self._graph, slice(self._graph.layers_per_stage - 1, None, self._graph.layers_per_stage)
        state_cost, moves = np.array([offer.state_cost for offer in offers]), np.array(self._change_cost)
        state_cost[:, :, ends] += np.array([offer.size_value for offer in offers]).swapaxes(1, 2)[..., graph.operating]
        for own, offer in zip(moves, offers, strict=True):
            if offer.factor is not None:
                own *= offer.factor[:, :, None, None]
            if offer.overlap.size:
                own[:, ends] += offer.overlap.swapaxes(0, 1)[:, :, graph.operating[:, None], graph.operating]
        moves += state_cost[:, :, :, None]
        return moves

    def _cheapest(self, moves: Floats) -> tuple[Ints, Floats]:
        """Each scenario's paths, and their cost. It turns the moves into a trial's `ahead`."""
        scenarios, sites, layers, states, _ = moves.shape
        onward, weights = np.zeros((scenarios, sites, states)), self._shares / self._shares.sum()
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


class NarrowedJoint(JointRelaxation[NarrowedRelaxation]):
    """For a part of the trunks. The branches are never narrowed."""

    def _states(self, alive: Flags, part: NarrowedRelaxation) -> Flags:
        return np.where(self._shared[:, :, None], alive, graph_of(part.plan).usable.any(axis=2))

    def terrain(self, prices: Floats) -> Terrain:
        every = [part.terrain(own) for part, own in zip(self.parts, self.split(prices), strict=True)]
        return Terrain(
            dot(self._shares, np.array([own.rent for own in every])),
            np.concatenate([own.period + number * len(own.load) for number, own in enumerate(every)]),
            (
                self._shares[:, None]
                * [own.load for own in every]
                / self._pace[:, self._futures.base.periods.stage] ** HEDGE.drift
            ).ravel(),
        )

    def is_too_small(self, alive: Flags) -> bool:
        return any(part.is_too_small(self._states(alive, part)) for part in self.parts)

    def restrict(self, alive: Flags, likely: Flags) -> None:
        for part in self.parts:
            part.restrict(self._states(alive, part), self._states(likely, part))

    def scenario_bounds(self, prices: Floats) -> Floats:
        """[scenario] What each costs at least by itself, among the trunks that are allowed now."""
        parts, own = self.parts, self.split(np.clip(prices.astype(float), self.lowest, self.highest))
        bounds = np.array(self._for_each(lambda one: parts[one].proven_by(parts[one].bound(own[one]))))
        return np.where(self._futures.probability > 0, bounds, -np.inf)

    def state_bounds(self, trial: JointTrial) -> Floats:
        """[site, layer, state] From a trial of `bound`: the least that any hedge costs whose trunk is in each state."""
        graph, ahead = self._graph, trial.ahead[0] * self._shares.sum()
        loss = ahead - np.nan_to_num(ahead.min(axis=3, keepdims=True), posinf=0.0)
        loss = np.where(self._shared[:, :, None, None], loss, graph.change_cost)
        return np.asarray(graph.cheapest_through(None, loss).min(axis=2)) + self.proven_by(trial) - 1e-9 * self.scale
