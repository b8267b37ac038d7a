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
