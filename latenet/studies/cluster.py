"""Solves on a Dask cluster. Each job travels with its plan, so the workers need latenet but no shared disk."""

import contextlib
import logging
import math
import pickle
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from latenet.plan.problems import InputError, LatenetError
from latenet.plan.watch import Progress, Watch
from latenet.studies.workers import Done, Job, Listener, Workers
from latenet.version import VERSION

_SECONDS_TO_CONNECT = 4
_SECONDS_WITHOUT_WORKERS = 60
_POLL_SECONDS = 0.05


class Cluster(Workers):
    """The scheduler gives the job of a worker that is lost to another."""

    def __init__(self, watch: Watch, listener: Listener, address: str) -> None:
        super().__init__(watch, listener)
        self._address = address
        self._closing = contextlib.ExitStack()

    def __enter__(self) -> "Cluster":
        try:
            from distributed import Client
        except ImportError:
            raise InputError('--scheduler needs Dask. Install it with: pip install "latenet[cluster]"') from None
        if not self._address.strip():  # Dask would start a cluster of its own
            raise InputError("--scheduler needs an address, such as tcp://name:8786.")
        log = logging.getLogger("distributed")
        self._closing.callback(log.setLevel, log.level)
        log.setLevel(logging.CRITICAL + 1)  # its tracebacks say nothing that the rows do not
        try:
            self._client = Client(self._address, timeout=_SECONDS_TO_CONNECT, set_as_default=False, name="latenet")
        except Exception as error:  # a malformed address and a stranger at the port raise all kinds
            self._closing.close()
            raise InputError(
                f"No Dask scheduler answers at '{self._address}'. Start one with 'dask scheduler' and give the "
                "address that it prints, such as tcp://name:8786; or use --jobs for this machine alone."
            ) from error
        return self

    def __exit__(self, *_: object) -> None:
        with self._closing, contextlib.suppress(Exception):  # the results are in hand, whatever became of it
            self._client.close(timeout=_SECONDS_TO_CONNECT)

    def _run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Done]]:
        futures: dict[int, Any] = {}
        waiting, trouble = set(range(len(jobs))), ""
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                for number, job in enumerate(jobs):
                    futures[number] = self._client.submit(_errand(), pickle.dumps(job), VERSION, pure=False)
            manned = time.monotonic()
            while futures and not self.interrupted and not trouble:
                for number in [number for number, future in futures.items() if future.done()]:
                    if done := _collect(futures[number]):
                        del futures[number]
                        waiting.remove(number)
                        yield number, done
                time.sleep(_POLL_SECONDS)
                if (alone := time.monotonic() - manned) > 1:
                    if self._client.status != "running":
                        raise ConnectionError("it has closed")
                    workers = len(self._client.nthreads())
                    stage = f"Workers: {workers}" if workers else "Waiting for a worker"
                    self._listener.progress("", Progress(stage, math.inf, -math.inf, self._watch.seconds))
                    if workers:
                        manned = time.monotonic()
                    elif alone > _SECONDS_WITHOUT_WORKERS:
                        trouble = f"The cluster has no workers. Start some with: dask worker {self._address}"
        except Exception as error:
            trouble = f"The connection to the scheduler at '{self._address}' was lost ({error}). Run it again."
        for number in sorted(waiting) if trouble else ():
            yield number, Done(LatenetError(trouble))


def _errand() -> Callable[[bytes, str], bytes | str]:
    """A nested function travels whole, so the scheduler needs no latenet, and a worker without it can say so."""

    def solve(job: bytes, version: str) -> bytes | str:
        try:
            from latenet.version import VERSION as theirs
        except ImportError:
            theirs = ""
        if theirs != version:
            return f"A worker has {f'latenet {theirs}' if theirs else 'no latenet'}. Install {version} on every worker."
        return pickle.dumps(pickle.loads(job)())

    return solve


def _collect(future: Any) -> Done | None:
    """None if the result was lost with its worker, so that the job is being done again."""
    try:
        answer = future.result(timeout=_SECONDS_TO_CONNECT)
        return Done(LatenetError(answer)) if isinstance(answer, str) else pickle.loads(answer)
    except Exception as error:
        if isinstance(error, TimeoutError) and future.status != "error":
            return None
        reason = "its workers died, most likely for want of memory" if "Killed" in type(error).__name__ else error
        return Done(LatenetError(f"The cluster could not solve this: {reason}"))
