"""Solves in several processes on this machine. They are spawned, which every system can do."""

import contextlib
import gc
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

from latenet.plan.problems import LatenetError
from latenet.plan.watch import Progress, Watch, cores
from latenet.studies.workers import Done, Job, Listener, Workers

_POLL_SECONDS = 0.1
_DIED = "The process that was solving this ended suddenly, most likely for want of memory. Use fewer --jobs."


class Processes(Workers):
    """Unlike a standard pool, it can be stopped at once, and a process that dies takes only its own job with it."""

    def __init__(self, watch: Watch, listener: Listener, most: int) -> None:
        super().__init__(watch, listener)
        self._most = most
        self._processes: dict[Any, Any] = {}
        """By the pipe that leads to each."""
        self._idle: list[Any] = []

    def __enter__(self) -> "Processes":
        self._start(cores())  # they load their libraries while the plans are read
        return self

    def __exit__(self, *_: object) -> None:
        for pipe in list(self._processes):
            self._stop(pipe)

    def _start(self, wanted: int) -> None:
        context = multiprocessing.get_context("spawn")
        while len(self._processes) < min(wanted, self._most):
            pipe, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs, max(1, cores() // self._most)), daemon=True)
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
        waiting = deque(range(len(jobs)))
        busy: dict[Any, int] = {}
        while (waiting or busy) and not self.interrupted:
            self._start(len(waiting) + len(busy))
            while waiting and self._idle:
                pipe = self._idle.pop()
                busy[pipe] = waiting.popleft()
                with contextlib.suppress(OSError):  # it has died, which reading will show
                    pipe.send(jobs[busy[pipe]])
            ready: list[Any] = wait(list(self._processes), _POLL_SECONDS)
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
                    continue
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


def _serve(pipe: Any, threads: int) -> None:
    """Sends None when it is ready, then each job's Progress and its Done."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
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

    with contextlib.suppress(EOFError, BrokenPipeError):
        import_module("latenet.solving.solve")
        pipe.send(None)
        if not pipe.poll(_POLL_SECONDS / 4):  # plans that take this long to read will need the engine
            import_module("latenet.engine.decompose")
        while True:
            pipe.send(pipe.recv()(progress))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
