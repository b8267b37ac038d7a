"""A child process: its tasks, a request to stop, and its end."""

import subprocess
import sys

import pytest

from latenet.solver.child import Child, Inbox

TASKS = """
import sys, time
from latenet.plan.deadline import Deadline
from latenet.solver.child import Child, Inbox

def chatter(parent):
    print("noise", flush=True)
    parent.send(("numpy" in sys.modules, sys.stdin.read()))

def search(parent):
    with (deadline := Deadline()).catching_ctrl_c():
        parent.send("searching")
        while not deadline.interrupted:
            time.sleep(0.01)
    parent.send("stopped")

def delegate(parent):
    Child(inbox := Inbox()).run(search)
    parent.send(inbox.get()[1])
    time.sleep(600)
"""
WITHOUT_A_GUARD = """
import os, child_tasks
from latenet.solver.child import Child, Inbox

Child(inbox := Inbox()).run(child_tasks.delegate)
print(inbox.get()[1], flush=True)
os._exit(0)
"""


@pytest.fixture
def tasks(tmp_path, monkeypatch):
    (tmp_path / "child_tasks.py").write_text(TASKS)
    monkeypatch.syspath_prepend(tmp_path)
    yield __import__("child_tasks")
    del sys.modules["child_tasks"]


def test_a_child_runs_its_tasks_in_turn_and_stops_when_asked(tasks):
    child = Child(inbox := Inbox())
    try:
        child.run(tasks.chatter)
        child.run(tasks.search)
        assert [inbox.get(timeout=60)[1] for _ in range(2)] == [(False, ""), "searching"]
        child.ask_to_stop()
        assert inbox.get(timeout=60) == (child, "stopped")
    finally:
        child.kill()
    assert inbox.get_nowait() == (child, None)


def test_children_and_their_children_end_with_the_parent(tasks, tmp_path):
    """They share its standard error, which stays open until the last of them has ended."""
    (tmp_path / "script.py").write_text(WITHOUT_A_GUARD)
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True, timeout=60)
    assert (done.stdout, done.stderr) == ("searching\n", "")
