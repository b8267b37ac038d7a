"""Printing: to any terminal or code page, with a progress line where someone is watching."""

import errno
import json
import logging
import math
import os
import shutil
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TextIO

from latenet.plan.deadline import COMPILING, Progress
from latenet.plan.problems import Problem, amount
from latenet.studies.workers import Listener

_BAR_WIDTH = 16
_PLAINER = str.maketrans({"–": "-", "—": "-", "×": "x", "→": "->", "−": "-"})
_NOBODY_READS = (errno.EPIPE, errno.EINVAL, errno.EIO)
"""A closed pipe, a closed pipe on Windows, and a closed terminal."""


def _print(text: str, stream: TextIO, start: str = "", end: str = "\n") -> None:
    """Control characters become spaces, except in `start` and `end`."""
    encoding = stream.encoding or "utf-8"
    text = "".join(letter if letter.isprintable() or letter == end == "\n" else " " for letter in text)
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        text = text.translate(_PLAINER).encode(encoding, "replace").decode(encoding)
    try:
        print(start + text + end, end="", file=stream, flush=True)
    except OSError as error:
        if error.errno not in _NOBODY_READS:
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class _LogPrinter(logging.Handler):
    def __init__(self, console: "Console") -> None:
        super().__init__()
        self._console = console

    def emit(self, record: logging.LogRecord) -> None:
        _print(f"{self._console.seconds:7.1f} s  {record.getMessage()}", sys.stderr)


class Console(Listener):
    """With --json, standard output gets the one object and nothing else."""

    def __init__(self, as_json: bool) -> None:
        self.as_json = as_json
        self.warnings: list[Problem] = []
        """The command's own, for its JSON."""
        self._started = time.monotonic()
        self._told_of_compiling = False
        self._shown: set[Problem] = set()
        self._latest: tuple[str, Progress, float] | None = None
        self._bar = ""
        self._verbose = False

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def finish(self, text: str, data: dict[str, Any]) -> None:
        if self.as_json or text:
            _print(json.dumps(data, indent=2, allow_nan=False) if self.as_json else text, sys.stdout)

    def problems(
        self,
        problems: Iterable[Problem],
        levels: tuple[str, ...] = ("error", "warning"),
        to_stdout: bool = False,
        about: str = "",
    ) -> None:
        """Each is shown once. `about` names the runs that they belong to."""
        for problem in problems:
            if problem.level in levels and problem not in self._shown:
                self._shown.add(problem)
                whose = f" in {about}" if about else ""
                _print(
                    f"{problem.level.capitalize()}{whose}: {problem}",
                    sys.stdout if to_stdout and not self.as_json else sys.stderr,
                )

    def warn(self, message: str) -> None:
        self.warnings.append(Problem("warning", message))
        self.problems(self.warnings)

    def progress(self, name: str, event: Progress) -> None:
        if event.stage == COMPILING and not (self._told_of_compiling or self._verbose):
            self._told_of_compiling = True
            _print(("\n" if sys.stderr.isatty() else "") + f"{COMPILING}.", sys.stderr)
        self._latest = (name, event, time.monotonic())

    def tally(self, done: int, total: int) -> None:
        self._bar = progress_bar(done, total) if total > 1 else ""

    @contextmanager
    def showing_log(self, verbose: bool) -> Iterator[None]:
        """If `verbose`, print latenet's log in place of the progress line."""
        self._verbose = verbose
        log = logging.getLogger("latenet")
        with ExitStack() as undo:
            if verbose:
                log.addHandler(printer := _LogPrinter(self))
                undo.callback(log.removeHandler, printer)
                undo.callback(log.setLevel, log.level)
                log.setLevel(logging.INFO)
            yield

    @contextmanager
    def showing_progress(self) -> Iterator[None]:
        """Redraw one line a few times a second, so that the clock runs while the solver is silent."""
        done = threading.Event()

        def draw() -> None:
            width = shutil.get_terminal_size().columns - 1
            while not done.wait(0.2):
                line = self._bar
                if self._latest:
                    name, event, received = self._latest
                    line += progress_line(name, event, event.seconds + time.monotonic() - received)
                if line:
                    _print(f"{line[:width]:<{width}}", sys.stderr, start="\r", end="")
            _print(" " * width, sys.stderr, start="\r", end="\r")

        painter = threading.Thread(target=draw, daemon=True)
        if sys.stderr.isatty() and not self._verbose:
            painter.start()
        try:
            yield
        finally:
            done.set()
            if painter.is_alive():
                painter.join()


def progress_bar(done: int, total: int) -> str:
    return f"[{'#' * (_BAR_WIDTH * done // total):-<{_BAR_WIDTH}}] {done}/{total} "


def progress_line(name: str, event: Progress, seconds: float) -> str:
    parts = [f"{seconds:3.0f} s", name, event.stage]
    if math.isfinite(event.cost):
        parts.append(f"best cost {amount(event.cost)}")
        if math.isfinite(event.gap_percent):
            parts.append(f"gap {event.gap_percent:.2f}%")
        parts.append("(Ctrl-C stops and keeps it)")
    return "  ".join(filter(None, parts))
