"""Solves in several processes on this machine. They are spawned, which every system can do."""

import contextlib
import gc
import logging
import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from importlib import import_module
from multiprocessing.connection import wait
from typing import Any

from latenet.plan.deadline import Deadline, Progress, cores, interrupted_by
from latenet.plan.problems import LatenetError
from latenet.plan.signals import on_request_to_stop
from latenet.studies.workers import Done, Job, Listener, Workers

_POLL_SECONDS = 0.1
_DIED = "The process that was solving this ended suddenly, most likely because the memory ran out. Use fewer --jobs."
_log = logging.getLogger(__name__)


class Processes(Workers):
    """Unlike a standard pool, it can be stopped at once, and a process that dies takes only its own job with it."""

    def __init__(self, deadline: Deadline, listener: Listener, most: int) -> None:
        super().__init__(deadline, listener)
        self._most = most
        self._processes: dict[Any, Any] = {}
        """By the pipe that leads to each."""
        self._idle: list[Any] = []
        self._hear_stop, self._tell_stop = multiprocessing.Pipe(duplex=False)
        """Every process sees when this is closed."""

    def __enter__(self) -> "Processes":
        self._start(cores())  # they load their libraries while the plans are read
        return self

    def __exit__(self, *_: object) -> None:
        for pipe in list(self._processes):
            self._stop(pipe)
        self._hear_stop.close()
        self._tell_stop.close()

    def _start(self, wanted: int) -> None:
        context = multiprocessing.get_context("spawn")
        while len(self._processes) < min(wanted, self._most):
            pipe, theirs = context.Pipe()
            arguments = (theirs, self._hear_stop, max(1, cores() // self._most), _log.isEnabledFor(logging.INFO))
            process = context.Process(target=_serve, args=arguments, daemon=True)
            with _ignoring_ctrl_c():
                process.start()
            theirs.close()
            self._processes[pipe] = process

    def _stop(self, pipe: Any) -> None:
        process = self._processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()
        self._idle = [other for other in self._idle if other is not pipe]

    def _run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Done]]:
        """After Ctrl-C, the solves that are running hand in their best plans. A second one does not wait for them."""
        with contextlib.suppress(KeyboardInterrupt):
            yield from self._hand_out(jobs)

    def _hand_out(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Done]]:
        waiting = deque(range(len(jobs)))
        busy: dict[Any, int] = {}
        while waiting or busy:
            if self.interrupted:
                waiting.clear()
                self._tell_stop.close()
            else:
                self._start(len(waiting) + len(busy))
            while waiting and self._idle:
                pipe = self._idle.pop()
                busy[pipe] = waiting.popleft()
                with contextlib.suppress(OSError):  # it has died, which reading will show
                    pipe.send(jobs[busy[pipe]])
            ready: list[Any] = []
            with contextlib.suppress(InterruptedError):  # how Windows ends a wait at Ctrl-C
                ready = wait(list(self._processes), _POLL_SECONDS)
            for pipe in ready:
                try:
                    message = pipe.recv()
                except (EOFError, OSError):
                    self._stop(pipe)
                    # One that dies while starting also costs a job, or new ones could be started for ever.
                    if pipe in busy or waiting:
                        yield busy.pop(pipe) if pipe in busy else waiting.popleft(), Done(LatenetError(_DIED))
                    continue
                if isinstance(message, Progress):
                    self._listener.progress(jobs[busy[pipe]].name, message)
                elif isinstance(message, str):
                    _log.info("%s: %s", jobs[busy[pipe]].name, message)
                else:
                    self._idle.append(pipe)
                    if message is not None:
                        yield busy.pop(pipe), message


@contextlib.contextmanager
def _ignoring_ctrl_c() -> Iterator[None]:
    """A child inherits this, and so prints no traceback if Ctrl-C comes while it starts."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _serve(pipe: Any, hear_stop: Any, threads: int, verbose: bool) -> None:
    """Sends None when it is ready, then each job's Progress, the lines of its log, and its Done."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    stop = threading.Event()
    threading.Thread(target=_obey_parent, args=(hear_stop, stop), daemon=True).start()
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, str(threads))
    gc.set_threshold(200_000, 50, 100)
    lock, stage, told = threading.Lock(), "", 0.0

    def progress(event: Progress) -> None:
        nonlocal stage, told
        with lock:
            if event.stage != stage or time.monotonic() > told + _POLL_SECONDS:
                stage, told = event.stage, time.monotonic()
                pipe.send(event)

    class Forwarder(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            with lock:
                pipe.send(record.getMessage())

    if verbose:
        logging.getLogger("latenet").addHandler(Forwarder())
        logging.getLogger("latenet").setLevel(logging.INFO)
    # A signal may reach the whole group of processes. The parent alone answers it.
    with contextlib.suppress(EOFError, OSError), on_request_to_stop(lambda: None), interrupted_by(stop):
        import_module("latenet.solving.solve")
        pipe.send(None)
        if not pipe.poll(_POLL_SECONDS / 4):  # plans that take this long to read will need the engine
            import_module("latenet.methods.decompose")
        while True:
            pipe.send(pipe.recv()(progress))


def _obey_parent(hear_stop: Any, stop: threading.Event) -> None:
    """End the search when the parent closes the pipe, and the process when the parent ends."""
    wait([hear_stop])
    stop.set()
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
