"""A child process that runs tasks, can be asked to stop or be killed, and ends when its parent ends.

Unlike one of `multiprocessing`, it needs no `__main__` guard in the user's script, and may have children of its own.
NumPy must not be imported here: children start before it is loaded.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

from latenet.plan.deadline import interrupted_by
from latenet.plan.signals import on_request_to_stop

Inbox = SimpleQueue[tuple["Child", Any]]
"""Each message with its sender. A child's last message is None."""


class Child:
    """The parent's end. If `quiet`, the child's standard error is lost. Call `kill` in the end, even if it has died."""

    def __init__(self, inbox: Inbox, quiet: bool = False) -> None:
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            # A group of its own keeps the terminal's Ctrl-C away from the child.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._reader = threading.Thread(target=self._read, args=(inbox,), daemon=True)
        self._reader.start()

    def run(self, task: Callable[["Parent"], None]) -> None:
        """Pickled twice, so that the child's main thread is the only one to import what the task needs."""
        _send(self._process.stdin, pickle.dumps(task, pickle.HIGHEST_PROTOCOL))

    def ask_to_stop(self) -> None:
        """Do to its solves, now and later, what a first Ctrl-C does."""
        _send(self._process.stdin, None)

    def kill(self) -> None:
        self._process.kill()
        with suppress(OSError):
            self._process.stdin.close()
        self._reader.join()
        self._process.wait()

    def _read(self, inbox: Inbox) -> None:
        try:
            with self._process.stdout as messages, suppress(EOFError, OSError, pickle.UnpicklingError):
                while True:
                    inbox.put((self, pickle.load(messages)))
        finally:
            inbox.put((self, None))


class Parent:
    """The child's end, which each task is given."""

    def __init__(self) -> None:
        # The pipes move to private descriptors. What a library prints must not get among the messages, and on Windows
        # a thread that waits for standard input blocks the loading of DLLs.
        nowhere = os.open(os.devnull, os.O_RDWR)
        self._orders, self._messages = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(nowhere, 0)
        os.dup2(nowhere, 1)
        self._sending = threading.Lock()
        self._stop = threading.Event()
        self.waiting_tasks: SimpleQueue[bytes] = SimpleQueue()

    def send(self, message: object) -> None:
        """Anything but None, from any thread."""
        with self._sending:
            _send(self._messages, message)

    def serve(self) -> None:
        threading.Thread(target=self._listen, daemon=True).start()
        # A signal may still reach every process of a job. The parent alone answers it.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        with on_request_to_stop(lambda: None), interrupted_by(self._stop):
            while True:
                pickle.loads(self.waiting_tasks.get())(self)

    def _listen(self) -> None:
        try:
            while True:
                if task := pickle.load(self._orders):
                    self.waiting_tasks.put(task)
                    del task  # it may be large
                else:
                    self._stop.set()
        finally:  # the parent has ended
            os._exit(0)


def _send(stream: IO[bytes], message: object) -> None:
    with suppress(OSError):  # the other end has died, which reading will show
        pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
        stream.flush()


if __name__ == "__main__":
    Parent().serve()
