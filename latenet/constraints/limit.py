"""What the columns of Limits share: a figure for the whole network in each stage, and a bound on it."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import ClassVar

import numpy as np

from latenet.constraints.rule import Loosening, Rule
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.plan import Plan
from latenet.plan.problems import Place, amount, listing
from latenet.plan.solution import Solution


class Limit(Rule):
    kind = "schedule"
    field: ClassVar[str]
    """Its name in `Limits`."""
    sign: ClassVar[int] = 1
    """1 for an upper limit, and -1 for a lower one."""

    @abstractmethod
    def used(self, path: Ints) -> Floats:
        """[stage] The figure that it limits."""

    def step(self, value: float) -> float:
        """By how much it is loosened at a time."""
        return self.sign

    @property
    def values(self) -> Floats:
        """[stage]"""
        return getattr(self.plan.limits, self.field)

    @property
    def cells(self) -> dict[int, Place]:
        """By stage."""
        return {stage: place for (field, stage), place in self.plan.limits.cells.items() if field == self.field}

    @property
    def stages(self) -> Ints:
        """Those in which it limits anything."""
        return np.flatnonzero(np.isfinite(self.values) if self.sign > 0 else self.values > 0)

    def is_given(self) -> bool:
        return bool(self.cells or len(self.stages))

    def broken(self, used: Floats) -> list[int]:
        """The stages in which these figures break it."""
        return np.flatnonzero(self.sign * (used - self.values) > 0).tolist()

    def when(self, stage: int) -> str:
        return self.plan.periods.phrase(self.plan.periods.strategic[stage])

    def during(self, stages: Flags) -> str:
        return (
            "throughout" if stages.all() else "in " + listing(list(map(self.when, np.flatnonzero(stages).tolist())), 3)
        )

    def extent(self) -> str:
        values, first = self.values[list(self.cells)], min(self.cells)
        span = " to ".join(dict.fromkeys([amount(values.min()), amount(values.max())]))
        return span + f" from {self.when(first)}" * (first > 0)

    def loosenings(self) -> Iterator[Loosening]:
        alike: dict[tuple[Place, float], list[int]] = {}
        for stage in self.stages.tolist():
            alike.setdefault((self.cells[stage], float(self.values[stage])), []).append(stage)
        for (place, value), stages in alike.items():
            yield self._loosening(place, value, stages)

    def _loosening(self, place: Place, value: float, stages: list[int]) -> Loosening:
        step = self.step(value)

        def applied(plan: Plan, steps: float) -> Plan:
            values = type(self)(plan).values.copy()
            values[stages] = max(value + steps * step, 0 if self.sign < 0 else -np.inf)
            return replace(plan, limits=replace(plan.limits, **{self.field: values}))  # type: ignore[arg-type]

        def needed(plan: Plan, solution: Solution) -> int:
            return max(0, math.ceil(((type(self)(plan).used(solution.path)[stages] - value) / step).max() - 1e-7))

        def change(steps: int) -> str:
            when = f" {'in' if len(stages) == 1 else 'from'} {self.when(stages[0])}" * (len(stages) < self.plan.stages)
            return f"{self.name} {value:,.12g} → {value + steps * step:,.12g}{when}"

        return Loosening(self.name, place, applied, needed, change)
