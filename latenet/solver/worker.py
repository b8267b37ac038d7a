"""Runs HiGHS in a child process, which can be stopped at any moment without losing what it has reported.

On a large model HiGHS may go for minutes without looking at its clock or at Ctrl-C.
"""

from collections.abc import Callable, Mapping
from functools import partial
from queue import Empty
from typing import Any

import numpy as np

from latenet.plan.arrays import Floats
from latenet.plan.problems import LatenetError
from latenet.solver import highs
from latenet.solver.child import Child, Inbox, Parent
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
    best, bound = None, -np.inf
    child = Child(inbox := Inbox(), quiet=True)
    try:
        child.run(partial(_search, program, highs.with_threads(settings), start))
        while not should_stop():
            try:
                _, message = inbox.get(timeout=0.05)
            except Empty:
                continue
            if isinstance(message, Outcome):
                return message
            if message is None or isinstance(message, Exception):
                return Outcome("stopped", best, bound, failure=str(message or _DIED))
            point, new_bound = message
            best = best if point is None else point
            bound = max(bound, new_bound)
            listener(point, new_bound)
    finally:
        child.kill()
    return Outcome("stopped", best, bound)


def _search(program: Program, settings: Mapping[str, Any], start: Floats | None, parent: Parent) -> None:
    try:
        parent.send(highs.search(program, settings, start, lambda *news: parent.send(news), lambda: False))
    except LatenetError as error:
        parent.send(error)
