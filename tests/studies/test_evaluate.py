"""Today's network and the analyst's own schedule, against prices worked out by hand."""

import time

import openpyxl
import pytest
from support.workbooks import base, plan_of, run, save

import latenet
from latenet.report.text import words
from latenet.solving import today

DEMAND = [["Customer", 1, 2, 3], ["Acme", 400, 1200, 900], ["Bolt", 300, None, 1500]]
PLAN = base(Demand=DEMAND)
HEADER, LYON, METZ = ["Site", 1, 2, 3], ["Lyon", 1, 2, 2], ["Metz", 0, 0, 1]
# Lyon expands and Metz opens. Six module-periods. In period 3, Metz can take only 1,000 of Bolt's order.
BY_HAND = 3000 + 5000 + 6 * 1234.5 + 0.5 * 4300 + 2500 * 1 + (300 + 500) * 9 + 1000 * 2.5


def evaluate(capsys, tmp_path, rows, plan=PLAN, *flags, title="Modules"):
    schedule = save({title: rows}, tmp_path / "mine.xlsx")
    return run(capsys, "evaluate", save(plan, tmp_path / "plan.xlsx"), "--schedule", schedule, *flags)


def text_of(path, sheet="Summary"):
    return " ".join(str(value) for row in openpyxl.load_workbook(path)[sheet].values for value in row)


@pytest.mark.parametrize("method", ["auto", "decompose"])
def test_a_schedule_is_priced_and_not_called_the_best(capsys, tmp_path, method):
    code, data = evaluate(capsys, tmp_path, [HEADER, LYON, METZ], PLAN, "--method", method)
    assert (code, data["total_cost"]) == (0, pytest.approx(BY_HAND))
    text = text_of(tmp_path / "plan.evaluated.xlsx")
    assert "This is the cost of the schedule in mine.xlsx" in text
    assert "No cheaper plan" not in text
    assert "No plan can be" not in text


def test_an_unedited_result_costs_what_it_did_with_paused_sites_too(capsys, tmp_path):
    path = tmp_path / "seasons.xlsx"
    run(capsys, "template", path, "--example", "seasons")
    solved = run(capsys, "solve", path, "--gap", 0)[1]
    assert solved["costs"]["pausing"] > 0
    priced = run(capsys, "evaluate", path, "--schedule", solved["result"])[1]
    assert priced["total_cost"] == pytest.approx(solved["total_cost"])
    code, data = run(capsys, "evaluate", path, "--schedule", solved["result"], "-o", solved["result"])
    assert (code, "is the input" in data["problems"][0]["message"]) == (2, True)


def test_an_untidy_schedule_means_the_same(capsys, tmp_path):
    rows = [
        ["My idea"],
        [],
        [None, "SITE", "Period 3", "1", 2, "Comment"],
        [None, " metz", "1", "-", None, "late"],
        [],
        [None, "LYON ", 2.0, "1", 2],
        [None, "Total", 3, 1, 2],
    ]
    code, data = evaluate(capsys, tmp_path, rows, title="Sheet1")
    assert (code, data["total_cost"]) == (0, pytest.approx(BY_HAND))
    assert [p["cell"] for p in data["problems"] if p["level"] == "warning"] == ["E4"]


def test_only_strategic_periods_need_a_column_and_an_excluded_site_is_passed_over(capsys, tmp_path):
    scenarios = [["Scenario", "What", "For", "Set to"], ["No Metz", "Status", "Metz", "excluded"]]
    plan = base(Demand=DEMAND, Periods=[["Period", "Strategic"], [1, "yes"], [2, "no"], [3, "no"]], Scenarios=scenarios)
    code, data = evaluate(capsys, tmp_path, [["Site", 1], ["Lyon", 3], ["Metz", 1]], plan, "--scenario", "No Metz")
    assert (code, data["total_cost"]) == (0, pytest.approx(6000 + 9 * 1234.5 + 0.5 * 4300 + 2500 + 1800 * 9))
    assert "'Metz' is excluded" in data["problems"][0]["message"]


@pytest.mark.parametrize(
    ("rows", "changes", "code", "cell", "words"),
    [
        ([["Lyon", 1, 2, 4], METZ], {}, 3, "D2", "its Max modules is 3"),
        ([["Lyon", 0, 0, 0], ["Metz", 2, 2, 2]], {}, 3, "B2", "cannot go from 1 to 0"),
        ([LYON, ["Metz", 1, 0, 1]], {}, 3, "C3", "It can have 1 or 2 then"),
        ([LYON, METZ], {"Decisions": [["Site", "Max modules"], ["Metz", 0]]}, 3, "D3", "Decisions!B2"),
        (
            [LYON, METZ],
            {"Periods": [["Period", "Strategic"], [1, 1], [2, 0], [3, 1]]},
            3,
            "C2",
            "not a strategic period",
        ),
        ([LYON, ["Metz", 0, 0, 0]], {}, 3, "D1", "In period 3, the demand that cannot be delivered later is 2,400"),
        (
            [LYON, METZ],
            {"Transport": [["Customer", "Lyon", "Metz"], ["Acme", "no", 1], ["Bolt", 1, 1]]},
            3,
            "B1",
            "400",
        ),
        ([["Lyon", 1, 1.5, 2], METZ], {}, 2, "C2", "whole number"),
        ([LYON, ["Metz", 0, "open", 1]], {}, 2, "C3", "not a number"),
        ([LYON, ["Mets", 0, 0, 1]], {}, 2, "A3", "Did you mean 'Metz'?"),
        ([LYON, METZ, LYON], {}, 2, "A4", "listed twice"),
        ([METZ], {}, 2, "A1", "no row for 'Lyon'"),
        ([LYON, METZ], {"Demand": [row[:3] for row in DEMAND]}, 2, "D1", "not a period"),
        ([LYON, METZ], {"Demand": [[*row, 4] for row in DEMAND]}, 2, "A1", "no column for 4"),
    ],
)
def test_what_is_wrong_with_a_schedule_is_named_by_its_cell(capsys, tmp_path, rows, changes, code, cell, words):
    found, data = evaluate(capsys, tmp_path, [HEADER, *rows], PLAN | changes)
    first = data["problems"][0]
    assert (found, first["sheet"], first["cell"]) == (code, "Modules", cell)
    assert words in first["message"]
    assert not (tmp_path / "plan.evaluated.xlsx").exists()


def test_a_file_without_a_schedule(capsys, plan_file):
    for schedule, expected in ((plan_file, "no sheet Modules"), (plan_file.with_name("no.xlsx"), "There is no file")):
        code, data = run(capsys, "evaluate", plan_file, "--schedule", schedule)
        assert (code, expected in data["problems"][0]["message"]) == (2, True)


def test_the_saving_against_today_is_split_by_kind_of_cost(tmp_path):
    sheets = base(Demand=[["Customer", 1, 2, 3], ["Acme", 1, 1, 1], ["Bolt", 900, 900, 900]])
    result = latenet.solve(plan_of(sheets | {"Decisions": [["Site", "Min modules"], ["Lyon", 1], ["Metz", 1]]}))
    savings = result.tables["savings"].set_index("Cost")["Saving"].round(6).to_dict()
    assert savings == {"Transport": 2700 * 6.5, "Processing": 0, "Maintenance": -3 * 1234.5, "Opening": -5000}
    assert result.as_is_cost - result.total_cost == pytest.approx(sum(savings.values()))
    text = text_of(latenet.write(result, tmp_path / "result.xlsx"))
    assert "The plan spends 17,600 less on transport, but 5,000 more on opening and 3,700 more on maintenance." in text


WAITING = {
    "Segments": [["Segment", "Max delay", "Late penalty"], ["All", 1, 1]],
    "Customers": [["Customer", "Segment"], ["Acme", "All"], ["Bolt", "All"]],
}
APART = {
    "Sites": [["Site", "Modules now", "Max modules"], ["Lyon", 1, 3], ["Metz", 2, 2]],
    "Transport": [["Customer", "Lyon", "Metz"], ["Acme", 1, "no"], ["Bolt", "no", 1]],
}


@pytest.mark.parametrize(
    ("acme", "changes", "period"),
    [
        ([900, 1100, 900, 2000, 0, 0], {}, 2),
        ([900, 1500, 1400, 1400, 0, 0], WAITING, 5),  # the backlog grows to 500, 900 and 1,300
        ([900, 900, 1100, 900, 1100, 2900], APART, 3),  # in total there is room until the last period
        ([1500, 1600, 900, 1500, 1500, 900], APART | WAITING, 3),
    ],
)
def test_the_period_in_which_todays_network_runs_out(acme, changes, period):
    demand = [["Customer", 1, 2, 3, 4, 5, 6], ["Acme", *acme], ["Bolt", 0, 0, 0, 0, 0, 200]]
    result = latenet.solve(plan_of(base(Demand=demand, **changes)))
    assert result.as_is_cost is None
    assert words.against_today(result).endswith(f"it runs out of capacity in period {period}.")


def test_pricing_today_cannot_cost_the_search_its_plan(monkeypatch):
    def never_done(plan, operating, deadline, sources=None):
        while True:
            time.sleep(0.01)
            deadline.check()

    monkeypatch.setattr(today, "best_deliveries", never_done)
    monkeypatch.setattr("latenet.plan.deadline.Deadline.within", lambda deadline, seconds: type(deadline)(0.05))
    result = latenet.solve(plan_of(PLAN))
    assert (result.status, result.as_is_cost, words.against_today(result)) == ("optimal", None, "")
    assert "no time left to price today's network" in result.problems[0].message
