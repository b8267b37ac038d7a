"""Solves in several processes on this machine."""

import gc
import logging
import os
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module
from queue import Empty

from latenet.plan.deadline import Deadline, Progress, cores
from latenet.plan.problems import LatenetError
from latenet.solver.child import Child, Inbox, Parent
from latenet.studies.workers import Done, Job, Listener, Workers

_POLL_SECONDS = 0.1
_READY = True
_DIED = "The process that was solving this ended suddenly, most likely because the memory ran out. Use fewer --jobs."
_log = logging.getLogger(__name__)


class Processes(Workers):
    """Unlike a standard pool, it can be stopped at once, and a process that dies takes only its own job with it."""

    def __init__(self, deadline: Deadline, listener: Listener, most: int) -> None:
        super().__init__(deadline, listener)
        self._most = most
        self._inbox = Inbox()
        self._children: set[Child] = set()
        self._idle: set[Child] = set()

    def __enter__(self) -> "Processes":
        self._start(cores())  # they load their libraries while the plans are read
        return self

    def _start(self, wanted: int) -> None:
        while len(self._children) < min(wanted, self._most):
            self._children.add(child := Child(self._inbox))
            self._closing.callback(child.kill)
            child.run(partial(_prepare, max(1, cores() // self._most), _log.isEnabledFor(logging.INFO)))

    def _run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Done]]:
        """After Ctrl-C, the solves that are running hand in their best plans. A second one does not wait for them."""
        waiting = deque(range(len(jobs)))
        busy: dict[Child, int] = {}
        with suppress(KeyboardInterrupt):
            while (waiting or busy) and not self.interrupted:
                self._start(len(waiting) + len(busy))
                while waiting and self._idle:
                    child = self._idle.pop()
                    busy[child] = waiting.popleft()
                    child.run(partial(_solve, jobs[busy[child]]))
                yield from self._hear(jobs, busy, waiting)
            for child in busy:
                child.ask_to_stop()
            while busy:
                yield from self._hear(jobs, busy, deque())

    def _hear(self, jobs: Sequence[Job], busy: dict[Child, int], waiting: deque[int]) -> Iterator[tuple[int, Done]]:
        """Deal with the next message, if one comes soon."""
        try:
            child, message = self._inbox.get(timeout=_POLL_SECONDS)
        except Empty:
            return
        if message is None:
            self._children.remove(child)
            self._idle.discard(child)
            # One that dies while starting also costs a job, or new ones could be started for ever.
            if child in busy or waiting:
                yield busy.pop(child) if child in busy else waiting.popleft(), Done(LatenetError(_DIED))
        elif isinstance(message, Progress):
            self._listener.progress(jobs[busy[child]].name, message)
        elif isinstance(message, str):
            _log.info("%s: %s", jobs[busy[child]].name, message)
        else:
            self._idle.add(child)
            if message is not _READY:
                yield busy.pop(child), message


def _prepare(threads: int, verbose: bool, parent: Parent) -> None:
    """A child's first task. If `verbose`, it sends the lines of its log from now on."""
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, str(threads))
    gc.set_threshold(200_000, 50, 100)

    class Forwarder(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            parent.send(record.getMessage())

    if verbose:
        logging.getLogger("latenet").addHandler(Forwarder())
        logging.getLogger("latenet").setLevel(logging.INFO)
    import_module("latenet.solving.solve")
    parent.send(_READY)
    time.sleep(_POLL_SECONDS / 4)
    if parent.waiting_tasks.empty():  # plans that take this long to read will need the engine
        import_module("latenet.methods.decompose")


def _solve(job: Job, parent: Parent) -> None:
    """Sends the job's Progress a few times a second, and then its Done."""
    activity, told = "", 0.0

    def progress(event: Progress) -> None:
        nonlocal activity, told
        if event.stage != activity or time.monotonic() > told + _POLL_SECONDS:
            activity, told = event.stage, time.monotonic()
            parent.send(event)

    parent.send(job(progress))
