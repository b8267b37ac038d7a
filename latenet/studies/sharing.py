"""The solves of one comparison share their schedules: each is tried under every other, before and after its search.

A search that stops at its gap or its time limit may miss a plan that another has found. Without this, the comparison
would show a difference that is only the searches'.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from latenet.methods.warm_start import KnownSchedule
from latenet.plan.plan import Plan
from latenet.result.result import Result
from latenet.solving.solve import cheapest_of, solve_from
from latenet.studies.runs import Run
from latenet.studies.workers import Job, Workers


class Pool:
    def __init__(self, workers: Workers, options: dict[str, Any]) -> None:
        self.options = options
        self._workers = workers
        self._schedules: list[KnownSchedule] = []

    def solve(self, runs: Sequence[Run]) -> None:
        """Each starts from the schedules that are known when its turn comes, since the jobs hold the growing list."""
        jobs = [self._job(run, run.name, solve_from, starts=self._schedules) for run in runs]
        for number, done in self._workers.run(jobs):
            runs[number].outcome, runs[number].seconds = done
            self._note(runs[number])

    def share(self, runs: Sequence[Run]) -> None:
        """Try every schedule in every run. One that is fitted to another plan may be new, and is tried in turn."""
        while waiting := [run for run in runs if self._untried(run) and not self._workers.interrupted]:
            jobs = []
            for run in waiting:
                name = f"Other schedules in {run.name}"
                jobs.append(self._job(run, name, cheapest_of, schedules=self._untried(run), below=run.to_beat))
                run.tried = len(self._schedules)
            for number, (outcome, _) in self._workers.run(jobs, counted=False):
                if isinstance(outcome, Result):
                    waiting[number].adopt(outcome)
                    self._note(waiting[number])

    def _untried(self, run: Run) -> list[KnownSchedule]:
        if run.to_beat is None:
            return []
        own = run.result and _schedule_of(run.result)
        return [schedule for schedule in self._schedules[run.tried :] if schedule != own]

    def _note(self, run: Run) -> None:
        if run.result and (found := _schedule_of(run.result)) not in self._schedules:
            self._schedules.append(found)

    def _job(self, run: Run, name: str, solve: Callable[..., Result], **own: Any) -> Job:
        assert run.plan
        options = {**self.options, **own, "against_today": bool(run.workbook) and not run.result}
        return Job(name, run.plan, partial(_restricted, run.restrict, solve) if run.restrict else solve, options)


def _schedule_of(result: Result) -> KnownSchedule:
    return KnownSchedule.of(result.plan, result._priced.path)


def _restricted(restrict: Callable[[Plan], Plan], solve: Callable[..., Result], plan: Plan, **options: Any) -> Result:
    return solve(restrict(plan), **options)
