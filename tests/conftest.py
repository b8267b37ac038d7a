import gc
import signal

import pytest
from support.workbooks import base, save

gc.set_threshold(200_000, 50, 100)  # as in the command: the libraries hold so many objects that collecting is slow


@pytest.fixture(autouse=True)
def tracebacks_for_faults(monkeypatch):
    monkeypatch.setenv("LATENET_DEBUG", "1")


@pytest.fixture(autouse=True)
def ctrl_c_as_on_a_terminal():
    """A shell starts a background job with Ctrl-C ignored."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture
def plan_file(tmp_path):
    return save(base(), tmp_path / "plan.xlsx")
