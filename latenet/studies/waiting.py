"""What waiting is worth: the saving by delay, the modules spared, and the penalty at which the saving is gone."""

from collections.abc import Sequence
from dataclasses import dataclass

from latenet.result.result import Result
from latenet.studies.runs import Run


@dataclass(frozen=True)
class BreakEven:
    """Penalties for one unit that is one period later than the shorter delay allows."""

    today: float
    penalty: float
    """With this in place of today's, and the network planned anew, the longer delay saves nothing."""
    exact: bool
    """If not, the search was cut short, and the saving lasts at least up to `penalty`."""
    averaged: bool
    """Whether penalties differ by customer or period, so that both figures are averages weighted by demand."""


@dataclass(frozen=True)
class Waiting:
    """A run against the one with the shortest delay that has a plan, for the same workbook and rules."""

    run: Run
    base: Run
    break_even: BreakEven | None = None

    @property
    def results(self) -> tuple[Result, Result]:
        assert self.run.result and self.base.result
        return self.run.result, self.base.result

    @property
    def saving(self) -> float:
        mine, theirs = (result.total_cost for result in self.results)
        return theirs - mine if abs(theirs - mine) > 1e-9 * abs(theirs) else 0.0

    @property
    def modules_spared(self) -> tuple[int, float]:
        """How many fewer modules operate: at the peak, and in an average period."""
        mine, theirs = (result._priced.operating.sum(axis=0) for result in self.results)
        return int(theirs.max() - mine.max()), float(theirs.mean() - mine.mean())


def longer_delays(runs: Sequence[Run]) -> list[Waiting]:
    """Without their break-even penalties."""
    groups: dict[tuple[str, str | None], list[Run]] = {}
    for run in runs:
        if run.result and run.delay is not None:
            groups.setdefault((run.workbook, run.rules), []).append(run)
    ordered = (sorted(group, key=lambda run: run.delay or 0) for group in groups.values())
    return [Waiting(run, base) for base, *longer in ordered for run in longer]
