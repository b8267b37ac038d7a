"""The commands: exit codes, JSON, and that nothing is lost."""

import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from support.workbooks import base, plan_of, run, save

import latenet
from latenet.cli.console import progress_line
from latenet.cli.main import main
from latenet.excel import saving
from latenet.generators.lateness import lateness_plan

COSTS = (
    "opening closing expansion contraction pausing reopening relocation transition "
    "maintenance processing transport lateness unserved"
)
KEYS = {
    "investment",
    "payback_period",
    "status",
    "total_cost",
    "lower_bound",
    "gap_percent",
    "costs",
    "as_is_cost",
    "method",
    "seconds",
    "result",
    "problems",
}
SHORT = base(Demand=[["Customer", 1], ["Acme", 9000], ["Bolt", 1]])


def test_solve_writes_beside_the_plan_and_prints_one_object(capsys, plan_file):
    before = plan_file.read_bytes()
    code, data = run(capsys, "solve", plan_file)
    assert (code, set(data), data["status"], list(data["costs"])) == (0, KEYS, "optimal", COSTS.split())
    assert sum(data["costs"].values()) == pytest.approx(data["total_cost"])
    assert Path(data["result"]) == plan_file.with_name("plan.result.xlsx")
    assert (plan_file.read_bytes(), len(list(plan_file.parent.iterdir()))) == (before, 2)


@pytest.mark.parametrize(
    ("sheets", "flags", "code", "status"),
    [
        (base(Demand=None), [], 2, "invalid"),
        (base(), ["--gap", "lots"], 2, "invalid"),
        (base(), ["--solver", "nonesuch"], 2, "invalid"),
        (base(), ["--rules", "relocate"], 2, "invalid"),
        (base(), ["--scenario", "Boom"], 2, "invalid"),
        (SHORT, [], 3, "infeasible"),
        (base(), ["--time-limit", "1e-6"], 4, "no-plan"),
    ],
)
def test_a_failed_run_says_why_and_leaves_an_earlier_result(capsys, tmp_path, sheets, flags, code, status):
    earlier = tmp_path / "plan.result.xlsx"
    earlier.write_bytes(b"earlier")
    found, data = run(capsys, "solve", save(sheets, tmp_path / "plan.xlsx"), *flags)
    assert (found, set(data), data["status"], data["total_cost"], earlier.read_bytes()) == (
        code,
        KEYS,
        status,
        None,
        b"earlier",
    )
    assert data["problems"][0]["level"] == "error"


def test_check_describes_a_plan_or_lists_its_problems(capsys, plan_file, tmp_path):
    assert main(["check", str(plan_file)]) == 0
    assert "2 customers, 1 existing and 1 candidate site" in capsys.readouterr().out
    assert run(capsys, "check", save(SHORT, tmp_path / "short.xlsx"))[0] == 3
    faulty = save(base(Demand=[["Customer", 1], ["Acme", "=many"], ["Bolt", -1]]), tmp_path / "faulty.xlsx")
    code, data = run(capsys, "check", faulty, "-o", tmp_path / "problems.xlsx")
    assert (code, [(p["sheet"], p["cell"]) for p in data["problems"][:2]]) == (
        2,
        [("Demand", "B2"), ("Demand", "B3")],
    )
    assert list(openpyxl.load_workbook(tmp_path / "problems.xlsx").active.values)[1][:3] == (
        "Error",
        "Demand",
        "B2",
    )


@pytest.mark.parametrize("command", [["template"], ["generate", "modular", "-o"]])
def test_an_existing_workbook_is_replaced_only_by_force(capsys, plan_file, command):
    before = plan_file.read_bytes()
    assert (run(capsys, *command, plan_file)[0], plan_file.read_bytes()) == (2, before)
    assert run(capsys, *command, plan_file, "--force")[0] == run(capsys, "check", plan_file)[0] == 0
    assert plan_file.read_bytes() != before


def test_the_output_is_checked_before_solving(capsys, plan_file, tmp_path):
    other, link = save(base(), tmp_path / "other.xlsx"), tmp_path / "link.xlsx"
    os.link(plan_file, link)
    cases = {
        plan_file: "is the input",
        link: "is the input",
        other: "contains a plan",
        tmp_path: "is a folder",
        tmp_path / "no" / "a.xlsx": "no folder",
        tmp_path / "a.csv": "must end in",
    }
    for output, words in cases.items():
        code, data = run(capsys, "solve", plan_file, "-o", output)
        assert (code, words in data["problems"][0]["message"]) == (2, True)
    with pytest.raises(latenet.InputError, match="is the input"):
        latenet.write(latenet.solve(latenet.read(plan_file)), plan_file)


@pytest.mark.parametrize("number", [errno.EACCES, errno.ENOSPC])
def test_a_locked_file_or_a_full_disk_keeps_the_plan_under_another_name(capsys, plan_file, monkeypatch, number):
    earlier = plan_file.with_name("plan.result.xlsx")
    earlier.write_bytes(b"earlier")
    failures = [OSError(number, os.strerror(number))]

    def fail_once(_):
        if failures:
            raise failures.pop()

    monkeypatch.setattr(saving.os, "fsync", fail_once)
    code, data = run(capsys, "solve", plan_file)
    assert (code, earlier.read_bytes()) == (0, b"earlier")
    assert sorted(path.name for path in plan_file.parent.iterdir()) == [
        "plan.result (2).xlsx",
        "plan.result.xlsx",
        "plan.xlsx",
    ]
    assert data["result"] in data["problems"][-1]["message"]


def test_a_fault_gives_a_message_and_no_traceback(capsys, plan_file, monkeypatch):
    monkeypatch.delenv("LATENET_DEBUG")
    monkeypatch.setattr("latenet.solving.solve.solve", lambda *_, **__: 1 / 0)
    assert main(["solve", str(plan_file)]) == 1
    assert "Something went wrong inside latenet (ZeroDivisionError" in capsys.readouterr().err


def test_a_legacy_code_page_and_an_awkward_path(tmp_path):
    folder = tmp_path / "Mes données 2027"
    folder.mkdir()
    sheets = base(Sites=[["Site", "Max modules"], ["Łódź 東", 5]], Transport=[["Customer", "Łódź 東"], [None, 1]])
    command = [sys.executable, "-m", "latenet", "solve", str(save(sheets, folder / "plan é.xlsx"))]
    done = subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONIOENCODING": "cp850"}, check=True)
    assert "Open ?ód? ? with" in done.stdout.decode("cp850")
    assert (folder / "plan é.result.xlsx").exists()


def test_help_check_and_a_small_plan_load_only_what_they_need(plan_file):
    def loaded(*words):
        code = (
            f"import sys, latenet.cli.main as m\ntry: m.main({words!r})\nfinally: print(*sys.modules, file=sys.stderr)"
        )
        modules = subprocess.run(
            [sys.executable, "-c", code], capture_output=True, text=True, check=True
        ).stderr.split()
        return {"numpy", "pandas", "pyomo", "numba"} & set(modules)

    assert loaded("--help") == set()
    assert loaded("check", str(plan_file)) == {"numpy"}
    assert "numba" not in loaded("solve", str(plan_file))


@pytest.mark.parametrize("method", ["p2+", "decompose"])
def test_ctrl_c_keeps_the_best_plan_and_a_true_gap(method):
    plan = plan_of(lateness_plan(customers=30, sites=10, periods=18, strategic=6, shape=2))
    sent = []

    def interrupt(event):
        if event.stage == "Searching" and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    result = latenet.solve(plan, method=method, gap=0, progress=interrupt)
    assert (result.status, result.stopped_by) == ("feasible", "interrupted")
    assert 0 < result.lower_bound < result.total_cost
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_ctrl_c_before_any_plan():
    with pytest.raises(latenet.NoPlanError) as refusal:
        latenet.solve(
            plan_of(base()),
            progress=lambda event: event.stage == "Checking capacity" and signal.raise_signal(signal.SIGINT),
        )
    assert refusal.value.exit_code == 130


def test_a_time_limit_gives_a_checked_plan():
    result = latenet.solve(
        plan_of(lateness_plan(customers=60, sites=10, periods=18, strategic=6, shape=2)),
        method="p1",
        time_limit=4,
        gap=0,
    )
    assert (result.status, result.stopped_by) == ("feasible", "time-limit")
    assert "not proven best" in result.problems[0].message


def test_the_progress_line():
    line = progress_line("", latenet.Progress("Searching", 2000.0, 1900.0, 3.0), 3.0)
    assert line.split("  ")[1:5] == ["3 s", "Searching", "best cost 2,000", "gap 5.00%"]


def test_compare_says_what_waiting_and_pausing_are_worth(capsys, tmp_path, monkeypatch):
    monkeypatch.setattr("latenet.studies.waiting._MOST_SOLVES", 0)
    path = tmp_path / "seasons.xlsx"
    run(capsys, "template", path, "--example", "seasons")
    code, data = run(capsys, "compare", path, "--rules", "one-way,CRER,cost-matrix", "--delays", "0,1")
    names = [
        f"{rules}, delay {delay}"
        for rules in ("one-way", "pause-reopen-expand-reduce", "cost-matrix")
        for delay in (0, 1)
    ]
    assert (code, [one["name"] for one in data["runs"]]) == (0, names)
    assert [one["status"] for one in data["runs"]] == ["optimal"] * 4 + ["invalid"] * 2
    costs = [one["total_cost"] for one in data["runs"]]
    assert costs[1] == pytest.approx(
        run(capsys, "solve", path, "--rules", "one-way", "--max-delay", 1)[1]["total_cost"], rel=1e-4
    )
    book = openpyxl.load_workbook(tmp_path / "seasons.compare.xlsx")
    text = " ".join(str(value) for row in book["Summary"].values for value in row)
    assert book.sheetnames == [
        "Summary",
        "Waiting",
        "Cost shares",
        "Service",
        "How firm",
        "Decisions",
        "Modules",
        "Notes",
    ]
    assert f"letting customers wait up to 1 period saves EUR {costs[0] - costs[1]:,.0f}" in text
    assert f"(pause-reopen-expand-reduce) saves EUR {costs[0] - costs[2]:,.0f}" in text
    assert "There is a saving at least up to a late penalty of" in text
    assert "need the sheet Transitions" in text


def test_compare_goes_on_past_an_infeasible_workbook(capsys, plan_file, tmp_path):
    short = save(SHORT, tmp_path / "short.xlsx")
    code, data = run(capsys, "compare", short, plan_file)
    assert (code, [(one["name"], one["status"]) for one in data["runs"]]) == (
        0,
        [("short", "infeasible"), ("plan", "optimal")],
    )
    assert run(capsys, "compare", short)[0] == 3
    assert run(capsys, "compare", plan_file, "--delays", "0,1")[0] == 2


def test_formulations_lists_each_that_applies(capsys, plan_file):
    code, data = run(capsys, "formulations", plan_file)
    rows = data["formulations"]
    assert (code, [row["formulation"] for row in rows]) == (0, ["P1", "P1+", "P2", "P2+", "GMC"])
    assert rows[0]["lp_bound"] < rows[0]["lp_bound_with_cuts"]
    for row in rows:
        assert row["lp_bound"] - 1e-6 <= row["lp_bound_with_cuts"] <= row["total_cost"] + 1e-6
        assert row["total_cost"] == pytest.approx(rows[0]["total_cost"])
    assert openpyxl.load_workbook(data["result"])["Formulations"]["F2"].value == pytest.approx(rows[0]["lp_bound"])
