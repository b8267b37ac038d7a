"""One solve of a comparison."""

from dataclasses import dataclass

from latenet.plan.problems import LatenetError
from latenet.result.result import Result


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


def saving_of(result: Result, base: Result) -> float:
    """How much less a result costs than another; 0 if they differ only by rounding."""
    saving = base.total_cost - result.total_cost
    return saving if abs(saving) > 1e-9 * abs(base.total_cost) else 0.0
