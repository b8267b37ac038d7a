"""A solver's failure is reported; and the search's log, threads, cache and independence of the clock."""

import itertools
import logging
import os
import random
import subprocess
import sys
import time

import highspy
import pytest
from support.workbooks import base, bet, plan_of, run, save

import latenet
from latenet.cli.main import main
from latenet.flows.parameters import FLOWS
from latenet.generators.lateness import lateness_plan
from latenet.generators.modular import modular_plan
from latenet.methods.benders.master import Master
from latenet.methods.parameters import BENDERS
from latenet.plan.problems import SolverError
from latenet.solver import child, highs, search


def fail(*_, **__):
    raise SolverError("HiGHS gave up: Test.")


def messages(result, level="warning"):
    return " ".join(problem.message for problem in result.problems if problem.level == level)


@pytest.fixture
def plan():
    return plan_of(lateness_plan(customers=40, sites=7, periods=9, strategic=3))


def test_a_failure_of_the_master_is_reported_with_the_plan_so_far(plan, monkeypatch):
    solves, bound = itertools.count(), Master.bound
    monkeypatch.setattr(Master, "bound", lambda *both: bound(*both) if next(solves) < 3 else fail())
    result = latenet.solve(plan, method="decompose", gap=0)
    assert result.status == "feasible"
    assert "The solver failed. HiGHS gave up: Test." in messages(
        result
    ) and "could not prove a smaller gap" not in messages(result)
    assert ["Stopped by", "", "A failure of the solver."] in result.notes.to_numpy().tolist()


@pytest.mark.parametrize("how", ["gives up", "dies"])
def test_a_failure_in_a_formulation_is_reported_with_the_first_plan(plan, monkeypatch, how):
    monkeypatch.setattr(search, "_ENTRIES_FOR_A_WORKER", 0 if how == "dies" else 10**9)
    monkeypatch.setattr(highs, "search", fail)
    monkeypatch.setattr(child, "_send", lambda stream, _: stream.close())
    result = latenet.solve(plan, method="p1", gap=0)
    assert result.status == "feasible"
    assert ("ended suddenly" if how == "dies" else "HiGHS gave up: Test.") in messages(result)


def test_a_failure_that_the_proof_survives_is_only_a_note(monkeypatch):
    monkeypatch.setattr(FLOWS, "few_routes", 0)
    monkeypatch.setattr("latenet.methods.formulations.start._start_from_prices", fail)
    result = latenet.solve(plan_of(base()), method="gmc")
    assert (result.status, messages(result)) == ("optimal", "")
    assert "HiGHS gave up: Test." in messages(result, "note")


def test_a_failure_to_price_today_is_not_blamed_on_the_time(monkeypatch):
    monkeypatch.setattr("latenet.solving.today.best_deliveries", fail)
    assert messages(latenet.solve(plan_of(base()))).startswith("The solver failed to price today's network")


def test_verbose_tells_the_search_on_standard_error_and_only_when_asked(capsys, plan_file, caplog):
    assert main(["solve", str(plan_file)]) == 0
    assert capsys.readouterr().err == ""
    assert main(["solve", str(plan_file), "--verbose", "--json"]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("{") and all(words in err for words in ("Method gmc", "Searching: best cost", "Ended"))
    assert (logging.getLogger("latenet").handlers, logging.getLogger("latenet").level) == ([], logging.NOTSET)
    with caplog.at_level(logging.INFO, "latenet"):
        caplog.clear()
        latenet.solve(plan_of(base()))
    assert "Method gmc" in caplog.messages


def test_verbose_names_the_run_of_each_process(capsys, tmp_path):
    assert main(["compare", str(save(bet(), tmp_path / "bet.xlsx")), "--jobs", "2", "--verbose"]) == 0
    assert "Rush: Method gmc" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["decompose", "lagrangian", "single source", "formulations", "evaluate", "regret"])
def test_threads_reach_every_call_of_highs(capsys, tmp_path, monkeypatch, command):
    sheets = lateness_plan(customers=30, sites=8, periods=12, strategic=6, shape=1, delay=1, seed=3)
    if command not in ("decompose", "lagrangian"):
        sheets = bet(Transport=[["Customer", "Hub"], ["Town", 1]])
    if command == "single source":
        sheets["Segments"] = [["Segment", "Max delay", "Single source"], ["All", 0, "yes"]]
        sheets["Customers"] = [["Customer", "Segment"], ["Town", "All"]]
    path, seen, solve = save(sheets, tmp_path / "plan.xlsx"), [], highspy.Highs.run
    words = {
        "formulations": ["formulations"],
        "evaluate": ["evaluate", "--schedule", command == "evaluate" and run(capsys, "solve", path)[1]["result"]],
        "regret": ["compare", "--regret"],
    }.get(command, ["solve", "--gap", 0, "--method", "decompose" if command == "decompose" else "lagrangian"])
    monkeypatch.setattr(BENDERS, "work_alone", 0)
    monkeypatch.setattr(
        highspy.Highs, "run", lambda one: (seen.append(one.getOptionValue("threads")[1]), solve(one))[1]
    )
    assert run(capsys, *words, path, "--threads", 3)[0] == 0
    assert set(seen) == {3}
    assert highs.with_threads({}) == {"threads": 0}


def test_a_search_that_finishes_does_not_depend_on_the_clock(monkeypatch):
    """The slow clock uses up most of the time limit at once, and then runs unevenly."""
    sheets = modular_plan(sites=40, customers=80, modules=4, demand_factor=3, demand="irregular")

    def trace(clock):
        events = []
        with monkeypatch.context() as patch:
            patch.setattr(time, "monotonic", clock)
            result = latenet.solve(plan_of(sheets), method="lagrangian", gap=0.1, time_limit=60, progress=events.append)
        assert result.stopped_by == "finished" and "Improving the plan" in {event.stage for event in events}
        return list(dict.fromkeys((event.cost, event.bound) for event in events))

    steady, ticks = trace(lambda: 0.0), itertools.count()
    assert trace(lambda: 59.9 * (1 - 200 / (200 + next(ticks)))) == steady


KERNEL = """
from numba.core import event
from latenet.solver.jit import kernel

@kernel
def triple(number):
    return 3 * number

with event.install_recorder("numba:compile") as compiled:
    print(triple(14), bool(compiled.buffer))
"""


def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path):
    (tmp_path / "own.py").write_text(KERNEL)

    def answer():
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        done = subprocess.run([sys.executable, tmp_path / "own.py"], capture_output=True, text=True, env=environment)
        return done.stdout.strip() + done.stderr

    assert answer() == "42 True"
    for pattern, damage in (
        ("*.nbi", lambda data: random.Random(0).randbytes(len(data))),
        ("*.nbc", lambda data: data[: len(data) // 2]),
        ("*.nbc", lambda data: data[:1000] + bytes(500) + data[1500:]),
    ):
        (file,) = tmp_path.rglob(pattern)
        file.write_bytes(damage(file.read_bytes()))
        assert answer() == "42 True"
    assert answer() == "42 False"
