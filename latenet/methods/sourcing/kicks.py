"""Random changes to an assignment, which the annealing then makes the best of."""

from typing import NamedTuple

import numpy as np

from latenet.constraints.schedules import excess
from latenet.methods.parameters import SOURCING
from latenet.methods.sourcing.assignment import Assignment
from latenet.plan.arrays import Flags, total_by
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan

_NEAREST = 8


class Kick(NamedTuple):
    region: Flags
    """[site] Those that it concerns, with their neighbours."""
    stages: range
    held: int = -1
    """A parcel that must stay where it was put."""


class Kicks:
    """Each changes the assignment that it is given, or returns None."""

    def __init__(self, plan: Plan, start: Assignment, random: np.random.Generator) -> None:
        self._plan, self._graph, self._random = plan, graph_of(plan), random
        sites, self._load = start.parcels.sites[:, :_NEAREST], start.parcels.load.sum(axis=1)
        rank = 0.6 ** np.arange(sites.shape[1])
        pairs = np.broadcast_arrays(sites[:, :, None], sites[:, None], self._load[:, None, None] * np.outer(rank, rank))
        shared = total_by((len(plan.sites),) * 2, (pairs[0].ravel(), pairs[1].ravel()), pairs[2].ravel())
        self._near = np.argsort(-shared, axis=1, kind="stable")
        """[site, rank] The sites that share most customers with it."""

    def _one_of(self, ranked: list[int]) -> int:
        return ranked[min(int(self._random.geometric(SOURCING.first_choice)), len(ranked)) - 1]

    def _around(self, sites: list[int], is_open: Flags) -> Flags:
        region = np.zeros(len(is_open), dtype=bool)
        for site in sites:
            near = self._near[site]
            region[site] = region[near[is_open[near]][: SOURCING.neighbours]] = True
        return region

    def _stages(self) -> range:
        """All of them, or those from one on, or those up to one, or a few."""
        stages = self._plan.stages
        one = int(self._random.integers(stages))
        few = range(one, min(stages, one + int(self._random.integers(1, 2 + stages // 8))))
        return (range(stages), range(one, stages), range(one + 1), few, few)[self._random.integers(5)]

    def reassign(self, found: Assignment) -> Kick | None:
        """Where a site overflows, or else anywhere. Often one of its larger customers is sent elsewhere."""
        random, source = self._random, found.loading.source
        overfull = np.argwhere(found.overflowing)
        if len(overfull) and random.random() < SOURCING.at_overflow:
            site, period = overfull[random.integers(len(overfull))].tolist()
            stages = range(stage := int(self._plan.periods.stage[period]), stage + 1)
        else:
            stages = (
                self._stages()
                if random.random() < SOURCING.long
                else range(stage := int(random.integers(self._plan.stages)), stage + 1)
            )
            site = int(source[random.integers(len(source)), stages.start])
        is_open, held, changed = self._graph.sizes(found.path)[:, stages].min(axis=1) > 0, -1, [site]
        own = np.flatnonzero(source[:, stages.start] == site)
        if len(own) and random.random() < SOURCING.sending:
            held = self._one_of(own[np.argsort(-self._load[own], kind="stable")].tolist())
            if not (others := [one for one in found.parcels.sites[held].tolist() if one != site and is_open[one]]):
                return None
            changed.append(self._one_of(others))
            source[held, stages] = changed[1]
            found.take(found.path)
        return Kick(self._around(changed, is_open), stages, held)

    def resize(self, found: Assignment) -> Kick | None:
        """One site gains or loses a module, and often a neighbour does the opposite."""
        random, stages, sizes = self._random, self._stages(), self._graph.sizes(found.path)
        is_open, wanted = sizes[:, stages].max(axis=1) > 0, sizes.copy()
        changed = [int(random.integers(len(sizes)))]
        step = -1 if is_open[changed[0]] and random.random() < SOURCING.shrinking else 1
        others = [one for one in self._near[changed[0]].tolist() if one != changed[0] and (step < 0 or is_open[one])]
        if others and random.random() < SOURCING.opposite[step > 0]:
            changed.append(self._one_of(others))
        for site, sign in zip(changed, (step, -step), strict=False):
            wanted[site, stages] += sign
        counts = np.where(wanted == sizes, 1.0, 3.0 * self._plan.stages)
        path = found.closest(
            np.array(changed), np.abs(np.arange(self._plan.sizes) - wanted[:, :, None]) * counts[:, :, None]
        )
        differing = np.flatnonzero((self._graph.sizes(path) != sizes).any(axis=0))
        if not len(differing) or excess(self._plan, path):
            return None
        found.take(path)
        return Kick(self._around(changed, is_open), range(differing[0], differing[-1] + 1))
