"""Runs HiGHS in a child process, which can be stopped at any moment without losing what it has reported.

On a large model HiGHS may go for minutes without looking at its clock or at Ctrl-C.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from typing import IO, Any

import numpy as np

from latenet.plan.arrays import Floats
from latenet.plan.problems import LatenetError
from latenet.solver import highs
from latenet.solver.program import Outcome, Program

_DIED = "The process that ran HiGHS ended suddenly, most likely because the memory ran out."


def search(
    program: Program,
    settings: Mapping[str, Any],
    start: Floats | None,
    listener: highs.Listener,
    should_stop: Callable[[], bool],
) -> Outcome:
    """As `highs.search`."""
    task = (program, highs.with_threads(settings), start)
    messages: queue.Queue[Any] = queue.Queue()
    best, bound, failure = None, -np.inf, ""
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        # A group of its own keeps the terminal's Ctrl-C away from the child.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    ) as child:
        talker = threading.Thread(target=_talk, args=(child, task, messages), daemon=True)
        talker.start()
        try:
            while not should_stop():
                try:
                    message = messages.get(timeout=0.05)
                except queue.Empty:
                    continue
                if isinstance(message, Outcome):
                    return message
                if message is None or isinstance(message, Exception):
                    failure = str(message or _DIED)
                    break
                best, bound = best if message[0] is None else message[0], max(bound, message[1])
                listener(*message)
        finally:
            child.kill()
            talker.join()
            with contextlib.suppress(OSError):
                assert child.stdin
                child.stdin.close()
    return Outcome("stopped", best, bound, failure=failure)


def _talk(child: "subprocess.Popen[bytes]", task: object, messages: "queue.Queue[Any]") -> None:
    assert child.stdin and child.stdout
    try:
        _send(child.stdin, task)
        while True:
            messages.put(pickle.load(child.stdout))
    except (EOFError, OSError, pickle.UnpicklingError):
        messages.put(None)


def _send(stream: IO[bytes], message: object) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


def _serve() -> None:
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever HiGHS prints must not get into the channel
    program, settings, start = pickle.load(sys.stdin.buffer)

    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    try:
        _send(channel, highs.search(program, settings, start, lambda *news: _send(channel, news), lambda: False))
    except LatenetError as error:
        _send(channel, error)


if __name__ == "__main__":
    _serve()
