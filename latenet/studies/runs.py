"""One solve of a comparison, and the difference between two."""

from dataclasses import dataclass
from typing import NamedTuple

from latenet.plan.problems import LatenetError
from latenet.result.result import Result

_EXACT = 2e-7
"""A narrower range, as a share of the costs, is what two searches to a gap of 0 leave."""


@dataclass(frozen=True)
class Run:
    name: str
    workbook: str
    rules: str | None
    delay: int | None
    outcome: Result | LatenetError
    seconds: float
    scenario: str | None = None

    @property
    def result(self) -> Result | None:
        return self.outcome if isinstance(self.outcome, Result) else None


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
