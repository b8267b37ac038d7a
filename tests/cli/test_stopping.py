"""Ctrl-C, a request to stop, and a reader who has gone: the best plan is kept, and nothing is called a fault."""

import errno
import io
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support.workbooks import bet, run, save

from latenet.cli.console import Console
from latenet.cli.files import expand_patterns
from latenet.cli.main import main
from latenet.generators.lateness import lateness_plan
from latenet.plan.deadline import Progress

WINDOWS = os.name == "nt"


@pytest.fixture
def slow_plan(tmp_path):
    """P1 takes minutes to prove it."""
    sheets = lateness_plan(customers=60, sites=10, periods=18, strategic=6, shape=2)
    sheets["Scenarios"] = [["Scenario", "What", "Multiply by"], ["Low", "Demand", 0.9], ["Lower", "Demand", 0.8]]
    return save(sheets, tmp_path / "plan.xlsx")


def stop_while_searching(words, searches, send):
    """The exit code, the JSON and the rest of standard error. `send` gets the process, once so many searches run."""
    command = [sys.executable, "-m", "latenet", *map(str, words), "--method", "p1", "--gap", "0", "--json", "--verbose"]
    own_group = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP} if WINDOWS else {"start_new_session": True}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **own_group) as process:
        try:
            for _ in range(searches):
                next(line for line in process.stderr if "The solver highs gets" in line)
            send(process)
            out, err = process.communicate(timeout=120)
        finally:
            process.kill()
    return process.returncode, json.loads(out), err


def twice_to_the_group(process, name):
    if WINDOWS:
        try:
            return process.send_signal(signal.CTRL_BREAK_EVENT)
        except OSError:
            pytest.skip("there is no console that can send Ctrl-Break")
    process.send_signal(getattr(signal, name))
    time.sleep(0.02)
    return os.killpg(process.pid, getattr(signal, name))


@pytest.mark.parametrize("name", ["Ctrl-Break"] if WINDOWS else ["SIGTERM", "SIGHUP"])
def test_a_request_to_stop_keeps_the_best_plan(slow_plan, name):
    code, data, err = stop_while_searching(["solve", slow_plan], 1, lambda process: twice_to_the_group(process, name))
    assert (code, data["status"], Path(data["result"]).exists(), "Traceback" in err) == (0, "feasible", True, False)
    assert "a request to stop ended the search" in data["problems"][0]["message"]


def test_a_request_to_stop_keeps_the_plans_of_all_running_processes(slow_plan):
    words = ["compare", slow_plan, "--jobs", 2]
    code, data, err = stop_while_searching(words, 2, lambda process: twice_to_the_group(process, "SIGTERM"))
    assert (code, [one["status"] for one in data["runs"]]) == (0, ["feasible", "feasible", "no-plan"])
    assert "Traceback" not in err


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_keeps_the_plans_of_running_solves_and_says_which_did_not_start(capsys, slow_plan, monkeypatch, jobs):
    searching = set()

    def progress(_, name, event):
        if event.stage == "Searching" and name not in searching:
            searching.add(name)
            if len(searching) == jobs:
                signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Console, "progress", progress)
    assert main(["compare", str(slow_plan), "--method", "p1", "--gap", "0", "--jobs", str(jobs), "--regret"]) == 0
    rows = capsys.readouterr().out.splitlines()[1:4]
    assert ["best plan found" in row for row in rows] == [True, jobs == 2, False]
    assert "Not solved: stopped by Ctrl-C" in rows[2] and "No plan found" not in str(rows)


def test_a_second_ctrl_c_still_writes_the_runs_that_have_finished(capsys, tmp_path, monkeypatch):
    def progress(_, name, event):
        if name == "Rush":
            for _ in range(2):
                signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Console, "progress", progress)
    code, data = run(capsys, "compare", save(bet(), tmp_path / "bet.xlsx"), "--jobs", 2)
    statuses = [one["status"] for one in data["runs"]]
    assert (code, "optimal" in statuses[:2], statuses[2]) == (0, True, "no-plan")


def test_a_second_ctrl_c_between_the_solves_keeps_the_runs_too(capsys, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "latenet.studies.regret.find_regret", lambda *_: [signal.raise_signal(signal.SIGINT) for _ in "12"]
    )
    code, data = run(capsys, "compare", save(bet(), tmp_path / "bet.xlsx"), "--regret")
    assert (code, [one["total_cost"] for one in data["runs"]]) == (0, [120, 180, 190, None])


def test_a_request_to_stop_is_no_second_ctrl_c(capsys, slow_plan, monkeypatch):
    sent = []

    def progress(_, name, event):
        if event.stage == "Searching" and not sent:
            sent.extend(map(signal.raise_signal, (signal.SIGINT, signal.SIGTERM)))

    monkeypatch.setattr(Console, "progress", progress)
    code, data = run(capsys, "solve", slow_plan, "--method", "p1", "--gap", 0)
    assert (code, data["status"]) == (0, "feasible")


def test_the_handlers_are_put_back(capsys, plan_file):
    before = signal.getsignal(signal.SIGTERM)
    assert (run(capsys, "solve", plan_file)[0], signal.getsignal(signal.SIGTERM)) == (0, before)


def test_a_closed_pipe_is_no_error(plan_file):
    command = [sys.executable, "-m", "latenet", "solve", str(plan_file)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
    assert plan_file.with_name("plan.result.xlsx").exists()


@pytest.mark.parametrize("number", [errno.EINVAL, errno.EIO])
def test_a_closed_pipe_on_windows_or_a_closed_terminal_is_no_error(plan_file, tmp_path, monkeypatch, number):
    class Closed(io.TextIOWrapper):
        def write(self, _):
            raise OSError(number, os.strerror(number))

    with Closed((tmp_path / "out").open("wb")) as stream:
        monkeypatch.setattr(sys, "stdout", stream)
        assert main(["solve", str(plan_file)]) == 0


def test_the_progress_line_shows_no_control_character_of_a_name(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    console = Console(as_json=False)
    console.progress("a\x1b[2Jb\nc\x07", Progress("Searching", 2.0, 1.0, 0.0))
    with console.showing_progress():
        while not terminal.getvalue():
            time.sleep(0.05)
    assert "a [2Jb c   Searching" in terminal.getvalue()
    assert terminal.getvalue().replace("\r", "").isprintable()


def test_a_pattern_stands_for_the_plans_that_it_matches(tmp_path):
    folder = tmp_path / "[2027]"
    folder.mkdir()
    for name in ("s2.xlsx", "s1.xlsx", "s1.result.xlsx", "s1.compare (2).xlsx", "~$s1.xlsx", "t.xlsx"):
        (folder / name).touch()
    found = expand_patterns([folder / name for name in ("t.xlsx", "*s*.xlsx", "u?.xlsx")])
    assert [path.name for path in found] == ["t.xlsx", "s1.xlsx", "s2.xlsx", "u?.xlsx"]
