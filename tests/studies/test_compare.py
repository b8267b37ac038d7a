"""Scenarios side by side, regret and what waiting is worth, against prices worked out by hand."""

import signal
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from support.workbooks import bet, run, save

from latenet.cli.console import Console
from latenet.cli.main import main
from latenet.report.text.findings import regret_findings
from latenet.studies.compare import compare
from latenet.studies.comparison import Comparison
from latenet.studies.regret import FirstStep, Regret


def rows_of(path, sheet):
    return [[value for value in row if value is not None] for row in openpyxl.load_workbook(path)[sheet].values]


def test_regret_against_a_table_made_by_hand(capsys, tmp_path):
    code, data = run(capsys, "compare", save(bet(), tmp_path / "bet.xlsx"), "--regret")
    assert (code, [(one["name"], one["total_cost"]) for one in data["runs"]]) == (
        0,
        [("Base plan", 120), ("=Growth", 180), ("Rush", 190), ("Flood", None)],
    )
    small, large = data["regret"]["steps"]
    assert (small["modules"], small["best_for"], large["best_for"]) == ({"Hub": 1}, ["Base plan"], ["=Growth", "Rush"])
    # Small first: growth needs an expansion, 100 + 10 + 90 + 20; a rush cannot be met. Large first: 140 + 2 × 20.
    assert [one["regret"] for one in small["under"]] == [0, 220 - 180, None]
    assert [one["regret"] for one in large["under"]] == [180 - 120, 0, 0]
    assert small["under"][2]["reason"] == "Capacity runs out in period 1."
    assert (data["regret"]["safest"], large["worst_regret"], data["regret"]["too_close"]) == ("B", 60, [])

    book = tmp_path / "bet.compare.xlsx"
    assert ["A", "no plan", 0, 40, "no plan"] in rows_of(book, "Regret")
    summary = str(rows_of(book, "Summary"))
    assert "The safest first step is B, from =Growth and Rush: open Hub (2 modules)" in summary
    assert "No network can meet the demand under Flood" in summary
    assert all(cell.data_type != "f" for sheet in openpyxl.load_workbook(book) for row in sheet for cell in row)


def test_regret_needs_scenarios(capsys, plan_file):
    code, data = run(capsys, "compare", plan_file, "--regret")
    assert (code, "sheet Scenarios" in data["problems"][0]["message"]) == (2, True)


def test_differences_within_the_proven_gaps_are_marked(tmp_path):
    runs = compare([save(bet(), tmp_path / "bet.xlsx")]).runs
    steps = tuple(FirstStep(name, (name.lower(),), {}, runs[0].result.schedule) for name in "ABC")
    cost = np.array([[100, 205, 300], [101, 200, 306], [150, 200, 300]], dtype=float)
    regret = Regret(steps, ("a", "b", "c"), cost, cost - 2, np.array([98.0, 198, 298]), {})
    in_doubt = [[extra.is_in_doubt for extra in regret.of_step(step)] for step in range(3)]
    assert np.argwhere(in_doubt).tolist() == [[1, 0]]
    assert (regret.safest, regret.rivals) == (0, [1])
    assert (
        "B may be just as safe: the difference is too small to be certain"
        in regret_findings(Comparison(runs, regret))[0]
    )


def test_decisions_that_hold_everywhere_come_first(capsys, tmp_path):
    path = tmp_path / "plan.xlsx"
    sheets = bet(
        Sites=[["Site", "Max modules"], ["Hub", 2], ["Spur", 1]],
        Decisions=[["Site", "From period", "Min modules"], ["Spur", 2, 1]],
        Scenarios=[["Scenario", "What", "Set to"], ["Base plan", "Demand", 250]],
        Transport=[["Customer", "Hub", "Spur"], ["Town", 0, "no"]],
        Settings=[["Setting", "Value"], ["Module size", 125]],
    )
    assert main(["compare", str(save(sheets, path))]) == 0
    assert "Firm decisions, made in every scenario: open Spur in period 2." in capsys.readouterr().out
    assert rows_of(tmp_path / "plan.compare.xlsx", "Decisions") == [
        ["Period", "Site", "Holds in all", "Base plan itself", "Base plan"],
        [2, "Spur", "yes", "open 1 module", "open 1 module"],
        [1, "Hub", "no", "open 1 module", "open 2 modules"],
    ]


@pytest.mark.parametrize(("penalty", "saving"), [(0.1, 130 - 11), (0, 130)])
def test_what_waiting_is_worth(capsys, tmp_path, penalty, saving):
    """On time takes three modules. Two need 10 units late, and one needs 110; each module costs 45 + 2 × 10.

    The plan with one module saves nothing from a penalty of 130 / 110, but that with two lasts up to 65 / 10.
    """
    sheets = bet(
        Sites=[["Site", "Max modules"], ["Hub", 3]],
        Site_costs=[
            ["From period", "Modules", "Opening", "Maintenance", "Capacity"],
            [None, "each", 45, 10, None],
            [2, "each", None, None, 200],
        ],
        Demand=[["Customer", 1, 2], ["Town", 210, 0]],
        Segments=[["Segment", "Max delay", "Late penalty"], ["Patient", 1, penalty]],
        Customers=[["Customer", "Segment"], ["Town", "Patient"]],
        Periods=[["Period", "Strategic"], [1, "yes"], [2, "no"]],
    )
    code, data = run(capsys, "compare", save(sheets, tmp_path / "plan.xlsx"), "--delays", "1,0")
    (wait,) = data["waiting"]
    assert (code, wait["name"], wait["against"], wait["modules_spared_at_peak"]) == (0, "delay 1", "delay 0", 2)
    assert [wait[key] for key in ("saving", "late_penalty", "break_even_penalty", "break_even_is_exact")] == [
        pytest.approx(saving),
        pytest.approx(penalty),
        pytest.approx(6.5),
        True,
    ]
    assert "The saving falls to zero at a late penalty of 6.50 per unit" in str(rows_of(data["result"], "Waiting"))


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_keeps_the_runs_that_have_finished(capsys, tmp_path, monkeypatch, jobs):
    monkeypatch.setattr(Console, "tally", lambda _, done, total: done == 1 and signal.raise_signal(signal.SIGINT))
    scenarios = [["Scenario", "What", "Multiply by"], *([f"S{n}", "Opening", n] for n in range(1, 6))]
    code, data = run(capsys, "compare", save(bet(Scenarios=scenarios), tmp_path / "a.xlsx"), "--jobs", jobs, "--regret")
    statuses = [one["status"] for one in data["runs"]]
    assert (code, len(statuses), statuses[2:]) == (0, 6, ["no-plan"] * 4)
    assert "optimal" in statuses
    assert "stopped by Ctrl-C" in str(rows_of(data["result"], "Summary"))
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_html_writes_a_page_beside_each_report(capsys, tmp_path):
    path = save(bet(), tmp_path / "bet.xlsx")
    for command, flags, name in (
        ("solve", [], "bet.result.html"),
        ("evaluate", ["--schedule", tmp_path / "bet.result.xlsx"], "bet.evaluated.html"),
        ("compare", ["--regret", "-o", tmp_path / "v1.2.xlsx"], "v1.2.html"),
    ):
        code, data = run(capsys, command, path, "--html", *flags)
        assert (code, Path(data["html"]), Path(data["result"]).exists()) == (0, tmp_path / name, True)
        assert (tmp_path / name).read_bytes().lower().startswith(b"<!doctype html")
    (tmp_path / "folder.html").mkdir()
    code, data = run(capsys, "solve", path, "--html", "-o", tmp_path / "folder.xlsx")
    assert (code, "is a folder" in data["problems"][0]["message"]) == (2, True)
