"""One solve of a comparison, and the difference between two."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from latenet.plan.plan import Plan
from latenet.plan.problems import LatenetError, NoPlanError
from latenet.result.result import Result, with_plan_of
from latenet.studies.workers import NOT_SOLVED

_EXACT = 2e-7
"""A narrower range, as a share of the costs, is what two searches to a gap of 0 leave."""

Outcome = Result | LatenetError


@dataclass(eq=False)
class Run:
    """One plan to solve, and the best that is known of it."""

    name: str
    workbook: str = ""
    """Empty for a run that a study adds to those asked for. Such a run is not set against today's network."""
    rules: str | None = None
    delay: int | None = None
    outcome: Outcome = NOT_SOLVED
    seconds: float = 0.0
    scenario: str | None = None
    plan: Plan | None = None
    """None if it was refused."""
    restrict: Callable[[Plan], Plan] | None = None
    """Rules some of the plan's schedules out, in the process that solves it. It may raise InfeasibleError."""
    tried: int = 0
    """So many of the pool's schedules have been tried since its search."""

    @property
    def result(self) -> Result | None:
        return self.outcome if isinstance(self.outcome, Result) else None

    @property
    def to_beat(self) -> float | None:
        """The cost below which a plan is better; None if none can be."""
        if not (result := self.result):
            return float("inf") if isinstance(self.outcome, NoPlanError) else None
        cost = result.total_cost - 1e-8 * result._priced.gross
        return cost if cost > result.lower_bound else None

    def adopt(self, found: Result) -> None:
        """Take a plan of this run if it is better. The run keeps its own bound."""
        if (to_beat := self.to_beat) is not None and found.total_cost < to_beat:
            try:
                self.outcome = with_plan_of(self.result, found) if self.result else found
            except LatenetError as error:  # it costs less than the bound
                self.outcome = error


def grouped(runs: Sequence[Run], key: Callable[[Run], Hashable]) -> list[list[Run]]:
    return [[run for run in runs if key(run) == value] for value in dict.fromkeys(map(key, runs))]


def by_delay(runs: Sequence[Run]) -> list[list[Run]]:
    """The runs that differ in nothing but their delay, the shortest first."""
    groups = grouped([run for run in runs if run.delay is not None], lambda run: (run.workbook, run.rules))
    return [sorted(group, key=lambda run: run.delay or 0) for group in groups]


class Difference(NamedTuple):
    """Between the plans that were found; and the range in which that between the best possible plans must lie."""

    value: float
    least: float
    most: float

    @classmethod
    def of(cls, cost: float, bound: float, other_cost: float, other_bound: float) -> "Difference":
        """One cost less another, each with the bound below which it cannot be brought. Rounding errors count as 0."""
        scale = max(abs(cost), abs(other_cost))
        value = cost - other_cost if abs(cost - other_cost) > 1e-9 * scale else 0.0
        least, most = bound - other_cost, cost - other_bound
        return cls(value, min(least, value), max(most, value)) if most - least > _EXACT * scale else cls(*[value] * 3)

    @property
    def is_exact(self) -> bool:
        return self.least == self.most

    @property
    def is_in_doubt(self) -> bool:
        """Whether the plans differ, although the best possible may not."""
        return self.value != 0 and self.least <= 0 <= self.most


def difference(result: Result, base: Result) -> Difference:
    """How much more a result costs than another."""
    if result is base:
        return Difference(0.0, 0.0, 0.0)
    return Difference.of(result.total_cost, result.lower_bound, base.total_cost, base.lower_bound)
