"""The options of a solve, and the deadline that tells a running method when to stop."""

import logging
import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from latenet.plan.problems import SolverError
from latenet.plan.solution import Stop, gap_percent

COMPILING = "Compiling for this machine, which is needed only once"
INTERRUPTION = "Ctrl-C or a request to stop"
_log = logging.getLogger(__name__)
_caught: ContextVar[threading.Event | None] = ContextVar("caught", default=None)


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Options:
    solver: str = "highs"
    gap_percent: float = 0.01
    threads: int | None = None

    @property
    def cores(self) -> int:
        """How many the engine may keep busy."""
        return self.threads or min(cores(), 8)


@dataclass(frozen=True)
class Progress:
    """Where a solve stands. `cost` and `bound` are infinite until there is one."""

    stage: str
    cost: float
    bound: float
    seconds: float

    @property
    def gap_percent(self) -> float:
        return gap_percent(self.cost, self.bound) if math.isfinite(self.cost) else math.inf


class TimeToStop(Exception):
    """Raised inside a step that has nothing to give if it is cut short."""


@contextmanager
def interrupted_by(event: threading.Event) -> Iterator[None]:
    """A deadline that is to catch Ctrl-C within this block looks at the event instead."""
    token = _caught.set(event)
    try:
        yield
    finally:
        _caught.reset(token)


def interrupt() -> None:
    """Do what a first Ctrl-C does, also after there has been one."""
    if (caught := _caught.get()) is None:
        raise KeyboardInterrupt
    caught.set()


class Deadline:
    """The deadline, Ctrl-C, progress and failures of one solve."""

    def __init__(self, time_limit: float = math.inf, listener: Callable[[Progress], None] | None = None) -> None:
        self._ctrl_c = threading.Event()
        self._started = self._given_back_until = time.monotonic()
        self.time_limit = time_limit
        self._ends = self._started + time_limit
        self._listener = listener
        self._outer: Deadline | None = None
        self.stage = ""
        self.failures: list[str] = []
        """What went wrong in a solver, where the solve could go on."""
        self._cost, self._bound = math.inf, -math.inf

    def within(self, seconds: float) -> "Deadline":
        """A deadline with a time limit of its own, which the same Ctrl-C stops. It passes on only news of compiling."""

        def listener(event: Progress) -> None:
            if COMPILING in (event.stage, self.stage):
                self.report(COMPILING if event.stage == COMPILING else stage)

        deadline, stage = Deadline(seconds, listener), self.stage
        deadline._ctrl_c, deadline._outer, deadline.stage = self._ctrl_c, self, stage
        deadline.failures = self.failures
        return deadline

    @property
    def interrupted(self) -> bool:
        return self._ctrl_c.is_set()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self._ends - time.monotonic())

    @property
    def expired(self) -> bool:
        return self.seconds_left <= 0

    @property
    def reason(self) -> Stop:
        """Why a method that did not finish has stopped."""
        return "interrupted" if self.interrupted else "time-limit"

    def give_back(self, since: float) -> None:
        """Do not count the time from `since` on the monotonic clock until now. No second is given back twice."""
        now = time.monotonic()
        self._ends += now - max(since, self._given_back_until)
        self._given_back_until = now
        if self._outer:
            self._outer.give_back(since)

    def check(self) -> None:
        if self.expired:
            raise TimeToStop

    def report(self, stage: str = "", cost: float = math.inf, bound: float = -math.inf) -> None:
        """Tell the listener of a new stage, a cheaper plan or a higher bound."""
        self.stage = stage or self.stage
        self._cost, self._bound = min(self._cost, cost), max(self._bound, bound)
        if self._listener:
            self._listener(Progress(self.stage, self._cost, min(self._bound, self._cost), self.seconds))

    def record_failure(self, message: str) -> None:
        _log.info("A solver failed: %s", message)
        if message not in self.failures:
            self.failures.append(message)

    @contextmanager
    def surviving_failure(self) -> Iterator[None]:
        """For a step that the solve can do without. If a solver fails in it, the result says so."""
        try:
            yield
        except SolverError as error:
            self.record_failure(str(error))

    @contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """Let the first Ctrl-C end the search and keep its plan. A second one stops at once."""
        self._ctrl_c = (caught := _caught.get()) or self._ctrl_c
        if caught or threading.current_thread() is not threading.main_thread():
            yield
            return

        def on_ctrl_c(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self._ctrl_c.set()

        previous = signal.signal(signal.SIGINT, on_ctrl_c)
        try:
            with interrupted_by(self._ctrl_c):
                yield
        finally:
            signal.signal(signal.SIGINT, previous)
