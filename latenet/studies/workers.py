"""Many solves, one after the other. `processes.py` and `cluster.py` do the same work elsewhere."""

from __future__ import annotations

import logging
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from latenet.plan.deadline import INTERRUPTION, Deadline, Progress
from latenet.plan.problems import InterruptedWithoutPlanError, LatenetError

if TYPE_CHECKING:  # processes are started before NumPy is loaded
    from latenet.plan.plan import Plan
    from latenet.result.result import Result

NOT_SOLVED = InterruptedWithoutPlanError(f"Not solved: stopped by {INTERRUPTION}.")
"""The outcome of a solve that has not ended. It is never raised."""
_log = logging.getLogger(__name__)


class Done(NamedTuple):
    outcome: Result | LatenetError
    seconds: float = 0.0


@dataclass(frozen=True)
class Job:
    """One solve. It holds all that it needs, so that it can be sent to another machine."""

    name: str
    plan: Plan
    solve: Callable[..., Result]
    options: dict[str, Any]

    def __call__(self, progress: Callable[[Progress], None] | None = None) -> Done:
        """Whatever goes wrong is this job's outcome, and does not end the others."""
        started = time.monotonic()
        outcome: Result | LatenetError
        try:
            # A plan's routes and graph last as long as the plan, so they are made for a copy.
            outcome = _with_plan(self.solve(replace(self.plan), progress=progress, **self.options), self.plan)
        except LatenetError as error:
            outcome = type(error)(error.problems)
        except KeyboardInterrupt:
            outcome = NOT_SOLVED
        except MemoryError:
            outcome = LatenetError("There is not enough memory for this plan. Use fewer --jobs, or a smaller plan.")
        except Exception as error:
            if os.environ.get("LATENET_DEBUG"):
                raise
            outcome = LatenetError(
                f"Something went wrong inside latenet ({type(error).__name__}: {error}). To report it, run the "
                "command again with the environment variable LATENET_DEBUG=1."
            )
        return Done(outcome, time.monotonic() - started)


def _with_plan(result: Result, plan: Plan) -> Result:
    return replace(result, plan=plan, _priced=replace(result._priced, plan=plan))


class Listener:
    """Hears how a study is going. This one says nothing."""

    def progress(self, name: str, event: Progress) -> None:
        """Where one solve stands."""

    def tally(self, done: int, total: int) -> None:
        """How many solves have ended, of those that are known to be needed."""


class Workers:
    """Solves in this process. Use it in a `with` block, within `deadline.catching_ctrl_c`."""

    def __init__(self, deadline: Deadline, listener: Listener) -> None:
        self._deadline = deadline
        self._listener = listener
        self._done = self._total = 0
        self._closing = ExitStack()

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.close()

    @property
    def interrupted(self) -> bool:
        return self._deadline.interrupted

    def run(self, jobs: Sequence[Job], counted: bool = True) -> Iterator[tuple[int, Done]]:
        """Each job's number and outcome, as it ends. After Ctrl-C, those that have no plan yet say so."""
        waiting = set(range(len(jobs)))
        starting = jobs and not self.interrupted
        if starting and counted:
            self._total += len(jobs)
            self._listener.tally(self._done, self._total)
        for number, (outcome, seconds) in self._run(jobs) if starting else ():
            if not isinstance(outcome, LatenetError):
                outcome = _with_plan(outcome, jobs[number].plan)
            waiting.remove(number)
            if counted:
                _log.info("%s: %s after %.1f s", jobs[number].name, outcome.status, seconds)
                self._done += 1
                self._listener.tally(self._done, self._total)
            yield number, Done(outcome, seconds)
        for number in sorted(waiting):
            yield number, Done(NOT_SOLVED)

    def _run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Done]]:
        """Ends early only when `interrupted`."""
        for number, job in enumerate(jobs):
            if not self.interrupted:
                _log.info("%s: begins", job.name)
                yield number, job(partial(self._listener.progress, job.name))
