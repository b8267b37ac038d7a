"""Compiles the kernels with Numba, and keeps the machine code for later runs."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numba
from numba.core import event

from latenet.plan.watch import COMPILING, Watch


def kernel(function: Callable[..., Any]) -> Any:
    """The cache lies beside the source or, where that is read-only, in the user's cache folder."""
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither can be written, so every run compiles
        return numba.njit(**options)(function)


@contextmanager
def compiling_off_the_clock(watch: Watch) -> Iterator[None]:
    """Say so if a kernel is compiled rather than loaded, and do not count that against the time limit."""

    class Listener(event.Listener):
        def __init__(self) -> None:
            self.started: list[float] = []
            self.stage = ""

        def on_start(self, _: object) -> None:
            self.started.append(time.monotonic())
            self.stage = self.stage if watch.stage == COMPILING else watch.stage
            watch.report(COMPILING)

        def on_end(self, _: object) -> None:
            started = self.started.pop()
            if not self.started:
                watch.give_back(started)
                watch.report(self.stage)

    with event.install_listener("numba:compile", Listener()):
        yield
