"""Finds assignments: from the prices of a schedule, and by disturbing a few neighbouring sites at a time."""

import math
from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from latenet.constraints.schedules import excess
from latenet.methods.parameters import SOURCING, TREE
from latenet.methods.sourcing.assignment import Assignment
from latenet.methods.sourcing.kicks import Kick, Kicks
from latenet.methods.sourcing.relaxation import SourcedRelaxation
from latenet.methods.tree.nodes import Node, NodeBounder
from latenet.methods.tree.rounding import rounded
from latenet.plan.arrays import Ints
from latenet.plan.deadline import Deadline
from latenet.plan.plan import Plan

Steps = Iterator[None]
"""Work that can be paused after each small part."""


class SourceSearch:
    """`best` is the cheapest assignment that it has seen. Any that overflows counts as worse than all others."""

    def __init__(self, plan: Plan, start: Assignment, deadline: Deadline, seed: int) -> None:
        self._plan, self._deadline, self._random = plan, deadline, np.random.default_rng(seed)
        self._kicks = Kicks(plan, start, self._random)
        self.best, self._rank = start, (True, math.inf)
        self.work = 0
        """In steps of the annealing."""

    def adopt(self, other: Assignment) -> None:
        """If it is the cheapest. It must not change afterwards."""
        rank = bool(other.overflowing.any()), other.cost
        if rank < self._rank and not excess(self._plan, other.path):
            self.best, self._rank = other, rank

    @property
    def cost(self) -> float:
        """Of the best; infinite while that overflows."""
        return math.inf if self._rank[0] else self._rank[1]

    def _anneal(self, found: Assignment, kick: Kick, steps_each: float, heat: float) -> None:
        self._deadline.check()
        moving = np.flatnonzero(kick.region[found.loading.source[:, kick.stages]].any(axis=1))
        seed = int(self._random.integers(2**62))
        self.work += found.anneal(moving[moving != kick.held], kick.stages, steps_each, heat, seed)

    def _is_resized(self, found: Assignment, sites: Ints) -> bool:
        """These sites take the sizes that suit their loads, if the rules allow it."""
        path = found.fitting_path(sites)
        if changes := bool((path != found.path).any()) and not excess(self._plan, path):
            found.take(path)
        return changes

    def _everywhere(self) -> Kick:
        return Kick(np.ones(len(self._plan.sites), dtype=bool), range(self._plan.stages))

    def _fit(self, path: Ints, sources: Ints | None, effort: float) -> Iterator[Assignment]:
        """Ever better ones for this very schedule, until none overflows or that seems out of reach."""
        found = self.best.copy()
        if sources is not None:
            found.prefer(sources)
        found.take(path)
        self._anneal(
            found,
            self._everywhere(),
            effort * SOURCING.steps,
            SOURCING.first_heat if sources is None else SOURCING.heat,
        )
        yield found
        for _ in range(int(effort * SOURCING.repairs * found.overflowing.sum())):
            if not found.overflowing.any() or found.cost - found.fines > self.cost + SOURCING.hopeless * abs(self.cost):
                return
            yield (found := min(found, self._kicked(found, resizing=False), key=lambda one: one.cost))

    def sources_for(self, path: Ints) -> Ints | None:
        """[customer, stage] For a schedule that must stay as it is. None if the best that it finds overflows."""
        found = deque(self._fit(path, None, 1.0), 1)[0]
        for _ in range(SOURCING.fine_levels):
            until = self.work + SOURCING.work_for_a_schedule
            while self.work < until:
                found = min(found, self._kicked(found, resizing=False), key=lambda one: one.cost)
            if not found.overflowing.any():
                return found.sources()
            found = found.with_higher_fines()
        return None

    def assign(self, path: Ints, sources: Ints | None = None, effort: float = 1.0) -> Steps:
        """For a schedule, from a guess of the `sources` [customer, stage]. Sites grow where no other way is found."""
        for found in self._fit(path, sources, effort):  # noqa: B007
            yield
        self.adopt(found)
        for _ in range(SOURCING.resizings):
            if not self._is_resized(found := found.copy(), np.arange(len(path))) and not found.overflowing.any():
                break
            self.adopt(found)
            self._anneal(found := found.copy(), self._everywhere(), effort * SOURCING.steps / 4, SOURCING.heat)
            self.adopt(found)
            yield

    def follow_prices(self, bounder: NodeBounder, node: Node, path: Ints, effort: float = 1.0) -> Steps:
        """`assign`, from the sites that take each customer at the best prices for this schedule."""
        relaxation = bounder.relaxation
        assert isinstance(relaxation, SourcedRelaxation)
        alive = path[:, :, None] == np.arange(node.alive.shape[2])
        bound = bounder.bound(node, alive, self.cost, TREE.rounding_steps).bound
        yield
        if bound < self.cost:
            yield from self.assign(path, relaxation.usual_sources(), effort)

    def dive(self, bounder: NodeBounder, node: Node, share: float, repaired: Callable[[Ints], Ints | None]) -> Steps:
        """Round the node to a schedule, a `share` of the doubtful sites at a time, and assign that."""
        for last in rounded(bounder, node, share, self.cost, self._random):  # noqa: B007
            yield
        if (found := repaired(bounder.closest(last)[0])) is not None:
            yield from self.follow_prices(bounder, last, found)

    def improve(self, work: float) -> Steps:
        """Walk on from the best assignment for so much work, now and then to one that is a little worse."""
        until, known = self.work + work, None
        while self.work < until:
            if known is not self.best:
                known, now, cost = self.best, self.best, self.best.cost
            found = self._kicked(now, resizing=True)
            if found.cost < cost - SOURCING.worse * abs(cost) / len(now.path) * math.log(1 - self._random.random()):
                now, cost = found, found.cost
                self.adopt(found)
            yield

    def _kicked(self, now: Assignment, resizing: bool) -> Assignment:
        self.work += SOURCING.work_per_kick
        found, kicks = now.copy(), self._kicks
        if not (
            kick := (kicks.resize if resizing and self._random.random() < SOURCING.resizing else kicks.reassign)(found)
        ):
            return now
        self._anneal(found, kick, SOURCING.local_steps, SOURCING.local_heat)
        if found.cost - found.fines < now.cost + SOURCING.near * abs(now.cost) / len(now.path):
            self._anneal(found, kick._replace(held=-1), SOURCING.again * SOURCING.local_steps, SOURCING.heat)
            if resizing:
                self._is_resized(found, np.flatnonzero(kick.region | found.overflowing.any(axis=1)))
        return found
