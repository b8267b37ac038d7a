"""Scenarios that keep, close or remove a site, and those that do less than they seem to. Priced by hand."""

import openpyxl
import pytest
from support.pages import text_of
from support.workbooks import plan_of, run, said, save, total_of

from latenet.cli.main import main

HEADER = ["Scenario", "What", "For", "From period", "Multiply by", "Set to"]


def depots(*rows, **changes):
    """Old costs 100 a period and 500 to close; New costs 10. Over four periods, keeping both is cheapest: 440."""
    return {
        "Settings": [["Setting", "Value"], ["Module size", 50]],
        "Sites": [["Site", "Modules now", "Max modules"], ["Old", 1, 1], ["New", 1, 2]],
        "Site costs": [
            ["Site", "Modules", "Maintenance", "Closing", "Expansion"],
            ["Old", 1, 100, 500, None],
            ["New", "each", 10, 900, 7],
        ],
        "Demand": [["Customer", 1, 2, 3, 4], ["Town", 40, 40, 40, 40]],
        "Transport": [["Customer", "Old", "New"], ["Town", 0, 0]],
        "Scenarios": [HEADER, *(["Try", *row] for row in rows)],
    } | changes


def decisions(*rows):
    return [["Site", "From period", "Min modules", "Max modules"], *rows]


@pytest.mark.parametrize(
    ("row", "changes", "total"),
    [
        (["Max modules", "Old", 2, None, 0], {}, 100 + 500 + 40),
        (["Max modules", "old", 4, None, 0], {"Decisions": decisions(["Old", None, 1], ["Old", 4, 0])}, 300 + 500 + 40),
        (["Min modules", "New", 3, None, 2], {}, 400 + 7 + 20 + 40),
        (["Maximum modules", "Old", None, None, 1], {"Decisions": decisions(["Old", 2, None, 0])}, 440),
        (["Min modules", "New", 2, 2, None], {"Decisions": decisions(["New", None, 1])}, 400 + 7 + 10 + 60),
        (["Min modules", None, None, None, 0], {"Decisions": decisions(["New", 2, 2])}, 440),
    ],
)
def test_a_scenario_keeps_closes_or_frees_a_site(row, changes, total):
    assert total_of(depots(row, **changes), scenario="Try") == total
    assert said(plan_of(depots(row, **changes), scenario="Try"), "warning") == ""


def test_a_bound_within_a_stage_binds_all_of_it_as_in_decisions():
    periods = {"Periods": [["Period", "Strategic"], [1, "yes"], [2, "no"], [3, "yes"], [4, "no"]]}
    own = total_of(depots(Decisions=decisions(["Old", 4, None, 0]), **periods))
    assert total_of(depots(["Max modules", "Old", 4, None, 0], **periods), scenario="Try") == own == 200 + 500 + 40


@pytest.mark.parametrize(
    ("row", "changes", "words"),
    [
        (["Max modules", "Old", None, None, 0], {}, ["Scenarios!F2: 'Old' cannot have", "possible from period 2"]),
        (
            ["Max modules", "Old", 2, None, 0],
            {"Decisions": decisions(["Old", None, 1])},
            ["Scenarios!F2", "Decisions!C2"],
        ),
        (["Min modules", "Old", None, None, 2], {}, ["Scenarios!F2", "Sites!C2"]),
        (["Min modules", "Olde", None, None, 1], {}, ["Scenarios!C2", "Did you mean 'Old'"]),
        (["Max modules", "Old", None, 2, None], {}, ["matches nothing", "use Set to"]),
    ],
)
def test_a_bound_that_cannot_hold_is_named_by_its_cell(capsys, tmp_path, row, changes, words):
    code, data = run(capsys, "check", save(depots(row, **changes), tmp_path / "plan.xlsx"))
    first = "{sheet}!{cell}: {message}".format(**data["problems"][0])
    assert (code, [word for word in words if word not in first]) == (2, [])


def test_a_scenario_does_not_make_a_site_larger_than_sites_allows():
    plan = plan_of(depots(["Max modules", "New", None, None, 5]), scenario="Try")
    assert "'New' still has at most 2 modules" in said(plan, "warning")


@pytest.mark.parametrize("status", ["excluded", "candidate"])
def test_a_site_that_is_removed_for_free_is_named_wherever_the_run_is_shown(capsys, tmp_path, status):
    path = save(depots(["Status", "Old", None, None, status]), tmp_path / "plan.xlsx")
    for command, name in ((["solve", "--scenario", "Try"], "plan.result"), (["compare", "--regret"], "plan.compare")):
        assert main([*command, str(path), "--html"]) == 0
        out, err = capsys.readouterr()
        summary = str(list(openpyxl.load_workbook(tmp_path / f"{name}.xlsx")["Summary"].values))
        page = text_of((tmp_path / f"{name}.html").read_bytes())
        assert all("Old is removed for free" in text for text in (out, summary, page))
        assert "Scenarios!F2: 'Old' exists today" in err and "set its Max modules to 0" in err
    assert "-400  " in next(line for line in out.splitlines() if "Removes Old for free" in line)


def test_a_workbook_that_excludes_a_site_of_another_says_so(capsys, tmp_path):
    sites = [["Site", "Modules now", "Max modules", "Status"], ["Old", 1, 1, "excluded"], ["New", 1, 2]]
    paths = [str(save(depots(**own), tmp_path / f"{name}.xlsx")) for name, own in (("a", {}), ("b", {"Sites": sites}))]
    assert main(["compare", *paths]) == 0
    assert "b: Old is removed for free" in capsys.readouterr().out
    assert said(plan_of(depots(Sites=sites)), "warning") == ""


@pytest.mark.parametrize(
    "rows",
    [
        [["Demand", None, None, 1, None]],
        [["Demand", None, None, None, 40]],
        [["Demand", None, None, 2, None], ["Demand", None, None, 0.5, None]],
        [["Transport", "Old", 3, None, 0]],
        [["Status", "Old", None, None, "existing"]],
        [["Pausing", None, None, None, 5]],
        [["Min modules", None, None, None, 0]],
        [["Max open sites", None, None, None, 9]],
    ],
)
def test_a_scenario_that_changes_nothing_warns(rows):
    assert "Scenarios!B2: The scenario 'Try' changes nothing" in said(plan_of(depots(*rows), scenario="Try"), "warning")


@pytest.mark.parametrize(
    "row",
    [
        ["Demand", None, 4, 1.001, None],
        ["Transport", "Old", 4, None, 1],
        ["Closing", "Old", 4, 2, None],
        ["Maintenance", "Old", 4, 2, None],
        ["Processing", None, None, None, 1],
        ["Module size", "New", None, 2, None],
        ["Max open sites", None, 3, None, 1],
        ["Network rules", None, None, None, "expand-reduce"],
        ["Gap", None, None, None, 1],
    ],
)
def test_the_smallest_change_counts(row):
    assert "changes nothing" not in said(plan_of(depots(row), scenario="Try"), "warning")


def lanes(limit, *settings, **changes):
    """Old is 300 km from the town, and New 40 km."""
    sheets = {
        "Settings": [["Setting", "Value"], ["Module size", 50], ["Max distance km", limit], *settings],
        "Distances": [["Customer", "Old", "New"], ["Town", 300, 40]],
    }
    return depots(**sheets | changes)


@pytest.mark.parametrize("rate", [[], [["Transport cost per unit km", 1]]])
def test_max_distance_says_that_it_does_not_bind_listed_lanes(rate):
    assert said(plan_of(lanes(30, *rate)), "warning") == (
        "Settings!B3: Max distance km does not apply to lanes that have a cost in Transport. That leaves 2 lanes "
        "longer than 30 km; the longest is 300 km, from 'Old' to 'Town'. To forbid them, write 'no' for them in "
        "Transport, or clear their costs."
    )
    assert "1 lane longer than 100 km" in said(plan_of(lanes(100, *rate)), "warning")
    assert said(plan_of(lanes(300, *rate)), "warning") == ""
    forbidden = lanes(100, *rate, Transport=[["Customer", "Old", "New"], ["Town", "no", 0]])
    assert "Max distance" not in said(plan_of(forbidden), "warning")


def test_max_distance_binds_lanes_with_a_rate_per_km():
    rates = [["Site", "Customer", "Cost per unit km"], ["Old", "Town", 1], ["New", "Town", 1]]
    assert plan_of(lanes(100, Transport=rates)).lanes.site.tolist() == [1]


def test_evaluate_prices_a_surprise_that_solve_sees_coming(capsys, tmp_path):
    """Old burns down in period 3. Knowing that, New expands for 7. The plan made before leaves 30 a period unserved."""
    sheets = depots(
        ["Capacity", "Old", 3, None, 0],
        Demand=[["Customer", 1, 2, 3, 4], ["Town", 80, 80, 80, 80]],
        Segments=[["Segment", "Max delay", "Unserved cost"], ["All", 0, 20]],
        Customers=[["Customer", "Segment"], ["Town", "All"]],
    )
    path = save(sheets, tmp_path / "plan.xlsx")
    assert run(capsys, "solve", path, "--scenario", "Try")[1]["total_cost"] == 440 + 7 + 20
    before = run(capsys, "solve", path)[1]["result"]
    assert run(capsys, "evaluate", path, "--scenario", "Try", "--schedule", before)[1]["total_cost"] == 440 + 60 * 20
