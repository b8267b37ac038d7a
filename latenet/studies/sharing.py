"""The solves of one comparison share their schedules: each is tried under every other, before and after its search.

A search that stops at its gap or its time limit may miss a plan that another has found. Without this, the comparison
would show a difference that is only the searches'.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from latenet.methods.warm_start import KnownSchedule
from latenet.plan.plan import Plan
from latenet.plan.problems import LatenetError, NoPlanError
from latenet.result.result import Result, with_plan_of
from latenet.solving.solve import cheapest_of, solve_from
from latenet.studies.workers import NOT_SOLVED, Job, Workers


@dataclass(eq=False)
class Case:
    """One plan to solve, and the best that is known of it."""

    name: str
    plan: Plan
    against_today: bool = False
    restrict: Callable[[Plan], Plan] | None = None
    """Rules some of the plan's schedules out, in the process that solves it. It may raise InfeasibleError."""
    outcome: Result | LatenetError = NOT_SOLVED
    seconds: float = 0.0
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
        """Take a plan of this case if it is better. The case keeps its own bound."""
        if (to_beat := self.to_beat) is not None and found.total_cost < to_beat:
            try:
                self.outcome = with_plan_of(self.result, found) if self.result else found
            except LatenetError as error:  # it costs less than the bound
                self.outcome = error


class Pool:
    def __init__(self, workers: Workers, options: dict[str, Any]) -> None:
        self.options, self._workers = options, workers
        self._schedules: list[KnownSchedule] = []

    def solve(self, cases: Sequence[Case]) -> None:
        """Each starts from the schedules that are known when its turn comes, since the jobs hold the growing list."""
        jobs = [self._job(case, case.name, solve_from, starts=self._schedules) for case in cases]
        for number, done in self._workers.run(jobs):
            cases[number].outcome, cases[number].seconds = done
            self._note(cases[number])

    def share(self, cases: Sequence[Case]) -> None:
        """Try every schedule in every case. One that is fitted to another plan may be new, and is tried in turn."""
        while waiting := [case for case in cases if self._untried(case) and not self._workers.interrupted]:
            jobs = [
                self._job(
                    case,
                    f"Other schedules in {case.name}",
                    cheapest_of,
                    schedules=self._untried(case),
                    below=case.to_beat,
                )
                for case in waiting
            ]
            for case in waiting:
                case.tried = len(self._schedules)
            for number, (outcome, _) in self._workers.run(jobs, counted=False):
                if isinstance(outcome, Result):
                    waiting[number].adopt(outcome)
                    self._note(waiting[number])

    def _untried(self, case: Case) -> list[KnownSchedule]:
        if case.to_beat is None:
            return []
        own = case.result and KnownSchedule.of(case.plan, case.result._priced.path)
        return [schedule for schedule in self._schedules[case.tried :] if schedule != own]

    def _note(self, case: Case) -> None:
        if case.result and (found := KnownSchedule.of(case.plan, case.result._priced.path)) not in self._schedules:
            self._schedules.append(found)

    def _job(self, case: Case, name: str, solve: Callable[..., Result], **own: Any) -> Job:
        options = {**self.options, **own, "against_today": case.against_today and not case.result}
        return Job(name, case.plan, partial(_restricted, case.restrict, solve) if case.restrict else solve, options)


def _restricted(restrict: Callable[[Plan], Plan], solve: Callable[..., Result], plan: Plan, **options: Any) -> Result:
    return solve(restrict(plan), **options)
