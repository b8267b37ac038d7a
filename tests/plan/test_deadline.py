"""What counts against a time limit."""

import time
from importlib import import_module

from numba.core import event

from latenet.plan.deadline import CLOCK, COMPILING, Deadline


def test_compiling_takes_nothing_from_any_deadline_and_is_shown(monkeypatch):
    import_module("latenet.solver.jit")
    now, shown = [100.0], []
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr(CLOCK, "_lost", 0.0)
    deadline = Deadline(10, lambda progress: shown.append(progress.stage))
    deadline.report("Searching")
    inner = deadline.within(4)
    with deadline.telling_of_compiling():
        now[0] += 1
        with event.trigger_event("numba:compile"):
            now[0] += 20
            with event.trigger_event("numba:compile"):
                now[0] += 10
            assert deadline.seconds_left == 9
    assert (deadline.seconds_left, inner.seconds_left) == (9, 3)
    assert shown == ["Searching", COMPILING, COMPILING, "Searching"]
