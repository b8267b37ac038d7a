"""The options of a solve, and the deadline that tells a running method when to stop."""

import logging
import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass

from latenet.plan.problems import LatenetError, SolverError
from latenet.plan.solution import Stop, gap_percent
from latenet.plan.stall import Stall

COMPILING = "Compiling for this machine, which is needed only once"
INTERRUPTION = "Ctrl-C or a request to stop"
_GRACE_SECONDS = 10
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
    may_stall: bool = False
    """Whether to stop once the search has stalled. It is so where nobody gave a time limit."""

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


class _Clock:
    """Seconds that count against a time limit. It stands still while code is compiled."""

    def __init__(self) -> None:
        self.running: list[Deadline] = []
        """Those of the solves under way, whose listeners hear of it."""
        self._stops: list[float] = []
        self._lost = 0.0

    def now(self) -> float:
        return min([time.monotonic(), *self._stops]) - self._lost

    def stop(self) -> None:
        self._stops.append(time.monotonic())
        for deadline in self.running:
            deadline.tell(COMPILING)

    def go_on(self) -> None:
        if len(self._stops) == 1:  # one kernel may have another compiled
            self._lost += time.monotonic() - self._stops[0]
            for deadline in self.running:
                deadline.report()
        self._stops.pop()


CLOCK = _Clock()


class Deadline:
    """When a solve must stop, by its time limit, a stall or Ctrl-C. It also carries its progress and failures."""

    def __init__(self, time_limit: float = math.inf, listener: Callable[[Progress], None] | None = None) -> None:
        self._ctrl_c = threading.Event()
        self._started = time.monotonic()
        self.time_limit = time_limit
        self._began, self._stall = CLOCK.now(), Stall()
        self._listener = listener
        self._activity = ""
        self.failures: list[str] = []
        """What went wrong in a solver, where the solve could go on."""
        self._cost, self._bound = math.inf, -math.inf

    def within(self, seconds: float) -> "Deadline":
        """For a step with a time limit of its own, which the same Ctrl-C stops. Its progress is not shown."""
        deadline = Deadline(seconds)
        deadline._ctrl_c = self._ctrl_c
        deadline.failures = self.failures
        return deadline

    def share(self, fraction: float) -> "Deadline":
        """`within` this share of the time that is left."""
        return self.within(fraction * self.seconds_left)

    def with_grace(self) -> "Deadline":
        """For a step that finishes a plan. It may last a moment past the limit and the first Ctrl-C."""
        deadline = Deadline(max(_GRACE_SECONDS, self.seconds_left))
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
        used = CLOCK.now() - self._began
        return (
            0.0
            if self.interrupted or self._stall.check(min(used, self.time_limit))
            else max(0.0, self.time_limit - used)
        )

    def watch_for_stall(self, options: Options) -> None:
        """For a search that has no end of its own but the proof."""
        if options.may_stall:
            self._stall.watch_from(CLOCK.now() - self._began)

    @property
    def expired(self) -> bool:
        return self.seconds_left <= 0

    @property
    def reason(self) -> Stop:
        """Why a method that did not finish has stopped."""
        return "interrupted" if self.interrupted else "stalled" if self._stall.has_happened else "time-limit"

    def check(self) -> None:
        if self.expired:
            raise TimeToStop

    def report(self, activity: str = "", cost: float = math.inf, bound: float = -math.inf) -> None:
        """Tell the listener of a new activity, a cheaper plan or a higher bound."""
        self._activity = activity or self._activity
        self._cost, self._bound = min(self._cost, cost), max(self._bound, bound)
        self._stall.record(CLOCK.now() - self._began, self._cost - self._bound)
        self.tell(self._activity)

    def tell(self, activity: str) -> None:
        if self._listener:
            self._listener(Progress(activity, self._cost, min(self._bound, self._cost), self.seconds))

    @contextmanager
    def telling_of_compiling(self) -> Iterator[None]:
        CLOCK.running.append(self)
        try:
            yield
        finally:
            CLOCK.running.remove(self)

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
    def if_in_time(self) -> Iterator[None]:
        """For a step that a message can do without. It ends quietly if the time runs out, or a trial is refused."""
        with suppress(TimeToStop, LatenetError), self.surviving_failure():
            yield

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
