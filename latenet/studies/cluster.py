"""Solves on a Dask cluster. Each job travels with its plan, so the workers need latenet but no shared disk."""

import contextlib
import logging
import math
import pickle
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from latenet.plan.deadline import Deadline, Progress
from latenet.plan.problems import InputError, LatenetError
from latenet.studies.workers import Done, Job, Listener, Workers
from latenet.version import VERSION

_SECONDS_TO_CONNECT = 4
_SECONDS_TO_ANSWER = 30
_SECONDS_WITHOUT_WORKERS = 60
_POLL_SECONDS = 0.05
_log = logging.getLogger(__name__)


class Cluster(Workers):
    """The scheduler gives the job of a worker that is lost to another."""

    def __init__(self, deadline: Deadline, listener: Listener, address: str) -> None:
        super().__init__(deadline, listener)
        self._address = address
        self._checked: set[str] = set()
        """The workers whose versions are right."""
        self._trouble = ""
        """Why nothing more can be solved."""

    def __enter__(self) -> "Cluster":
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask. Install it with: pip install distributed") from None
        if not self._address.strip():  # Dask would start a cluster of its own
            raise InputError("--scheduler needs an address, such as tcp://name:8786.")
        self._silence_dask()
        try:
            self._client = Client(self._address, timeout=_SECONDS_TO_CONNECT, set_as_default=False, name="latenet")
            self._closing.callback(self._disconnect)
            mismatch = self._mismatch()
        except Exception as error:  # a malformed address and a stranger at the port raise all kinds
            self._closing.close()
            raise InputError(
                f"No Dask scheduler answers at '{self._address}'. Start one with 'dask scheduler' and give the "
                "address that it prints, such as tcp://name:8786; or use --jobs for this machine alone."
            ) from error
        if mismatch:
            self._closing.close()
            raise InputError(mismatch)
        return self

    def _disconnect(self) -> None:
        with contextlib.suppress(Exception):  # the results are in hand, whatever became of it
            self._client.close(timeout=_SECONDS_TO_CONNECT)

    def _silence_dask(self) -> None:
        """Its tracebacks and tables of versions say nothing that the messages do not."""
        self._closing.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", "Sending large graph|Mismatched versions")
        for log in [logging.getLogger(name) for name in list(logging.root.manager.loggerDict) if _is_dask(name)]:
            self._closing.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL + 1)

    def _mismatch(self) -> str:
        """Python's versions come first: a pickle from another would end the process that loads it."""
        versions = self._ask(self._client.get_versions)
        own = "{}.{}".format(*sys.version_info)
        nodes = {"The scheduler": versions["scheduler"]}
        nodes |= {f"The worker at {address}": found for address, found in versions["workers"].items()}
        for name, found in nodes.items():
            if (theirs := ".".join(found["host"]["python"].split(".")[:2])) != own:
                return f"{name} has Python {theirs}, and this machine {own}. Start the cluster with Python {own}."
        self._checked = set(versions["workers"])
        faults = self._ask(self._client.run, _errand(), None, VERSION, workers=list(self._checked), on_error="ignore")
        return next((f"{fault} It is at {address}." for address, fault in faults.items() if fault), "")

    def _run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Done]]:
        waiting = set(range(len(jobs)))
        try:
            for number, done in () if self._trouble else self._hand_out(jobs):
                waiting.remove(number)
                yield number, done
        except Exception as error:
            _log.info("The cluster is lost: %r", error)
            self._trouble = f"The connection to the scheduler at '{self._address}' was lost. Run it again."
        for number in sorted(waiting) if self._trouble else ():
            yield number, Done(LatenetError(self._trouble))

    def _hand_out(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Done]]:
        futures = {
            number: self._client.submit(_errand(), pickle.dumps(job), VERSION, pure=False)
            for number, job in enumerate(jobs)
        }
        manned = time.monotonic()
        while futures and not self.interrupted and not self._trouble:
            for number in [number for number, future in futures.items() if future.done()]:
                self._check_connection()
                if done := _collect(futures[number]):
                    del futures[number]
                    yield number, done
            time.sleep(_POLL_SECONDS)
            if (alone := time.monotonic() - manned) > 1:
                self._check_connection()
                workers = set(self._ask(self._client.nthreads))
                activity = f"Workers: {len(workers)}" if workers else "Waiting for a worker"
                self._listener.progress("", Progress(activity, math.inf, -math.inf, self._deadline.seconds))
                if workers:
                    manned = time.monotonic()
                    self._trouble = self._mismatch() if workers - self._checked else ""
                elif alone > _SECONDS_WITHOUT_WORKERS:
                    self._trouble = f"The cluster has no workers. Start some with: dask worker {self._address}"

    def _ask(self, question: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        """Dask itself would wait for ever on a scheduler that has gone silent."""
        return self._client.sync(partial(question, *arguments, **options), callback_timeout=_SECONDS_TO_ANSWER)

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise ConnectionError(f"its status is {self._client.status}")


def _is_dask(logger: str) -> bool:
    return logger.partition(".")[0] in ("distributed", "tornado")


def _errand() -> Callable[[bytes | None, str], bytes | str]:
    """A nested function travels whole, so the scheduler needs no latenet, and a worker without it can say so."""

    def solve(job: bytes | None, version: str) -> bytes | str:
        """Text says what is wrong. Without a job, only the version is checked."""
        try:
            from latenet.version import VERSION as theirs
        except ImportError:
            theirs = ""
        if theirs != version:
            return f"A worker has {f'latenet {theirs}' if theirs else 'no latenet'}. Install {version} on every worker."
        return pickle.dumps(pickle.loads(job)()) if job else b""

    return solve


def _collect(future: Any) -> Done | None:
    """None if the result was lost with its worker, so that the job is being done again."""
    try:
        answer = future.result(timeout=_SECONDS_TO_CONNECT)
        return Done(LatenetError(answer)) if isinstance(answer, str) else pickle.loads(answer)
    except Exception as error:
        if isinstance(error, TimeoutError) and future.status != "error":
            return None
        reason = (
            "its workers died, most likely because the memory ran out" if "Killed" in type(error).__name__ else error
        )
        return Done(LatenetError(f"The cluster could not solve this: {reason}"))
