"""A first plan without Site costs or modules, and costs that are paid once for each site. Totals are priced by hand."""

import math

import pytest
from support.workbooks import base, errors_of, plan_of, said, save, settings, total_of, with_column

import latenet
from latenet.generators.examples import EXAMPLES
from latenet.inputs.tables.workbook import holds_a_plan

SHORT = {
    "Sites": [["Site", "Capacity", "Fixed cost"], ["Lyon", 60, 300], ["Metz", 50, 200], ["Pau", 100, 900]],
    "Demand": [["Customer", "Quantity"], ["Acme", 70], ["Bolt", 30]],
    "Transport": [["Customer", "Lyon", "Metz", "Pau"], ["Acme", 1, 4, 1], ["Bolt", 9, 2, 1]],
}
BY_HAND = 300 + 200 + 60 * 1 + 10 * 4 + 30 * 2
TEXTBOOK = [
    ["Plant", "Acme", "Bolt", "Capacity", "Fixed cost"],
    ["Lyon", 1, 9, 60, 300],
    ["Metz", 4, 2, 50, 200],
    ["Pau", 1, 1, 100, 900],
    ["Demand", 70, 30, None, None],
]


def transposed(rows):
    return [list(column) for column in zip(*rows, strict=True)]


@pytest.mark.parametrize(
    "sheets",
    [
        SHORT,
        {"Sheet1": TEXTBOOK},
        {"Sheet1": [[None, "Destination", None, "Capacity, Ki", "Fixed cost, fi"], TEXTBOOK[0][:3], *TEXTBOOK[1:]]},
        {"Sheet1": [[*TEXTBOOK[0][:3], "Available", "Setup cost"], *TEXTBOOK[1:4], ["Required", 70, 30]]},
        {"Transport": transposed(TEXTBOOK)},
        {"Case 3": [["A plant location problem"], [], *([None, *row] for row in TEXTBOOK)]},
        {"Data": [[None, *TEXTBOOK[0][1:3], "Supply", "Annual fixed cost"], *TEXTBOOK[1:]]},
        {"Warehouses": SHORT["Sites"], "Customers": SHORT["Demand"], "Costs": SHORT["Transport"]},
        {"1. Locations": SHORT["Sites"], "Demand 2027": SHORT["Demand"], "Freight rates": SHORT["Transport"]},
        SHORT | {"Sites": [["id", "Max capacity", "Rent"], *SHORT["Sites"][1:]]},
    ],
)
def test_a_short_plan_in_any_layout(sheets, tmp_path):
    plan = latenet.read(save(sheets, tmp_path / "plan.xlsx"))
    assert (latenet.solve(plan, gap=0).total_cost, said(plan, "warning")) == (BY_HAND, "")


def test_a_textbook_table_in_one_csv_file_is_a_plan_that_no_result_replaces(tmp_path):
    path = tmp_path / "case.csv"
    path.write_text("\n".join(",".join(str(cell or "") for cell in row) for row in TEXTBOOK))
    assert latenet.solve(latenet.read(path)).total_cost == BY_HAND
    assert holds_a_plan(save({"Sheet1": TEXTBOOK}, tmp_path / "plan.xlsx"))


@pytest.mark.parametrize(("flip", "cells"), [(list, ["B3", "C5", "E2"]), (transposed, ["B5", "C2", "E3"])])
def test_mistakes_in_a_textbook_table_name_their_own_cells(flip, cells):
    rows = [list(row) for row in TEXTBOOK]
    rows[2][1], rows[4][2], rows[1][4] = -4, "many", "tbc"
    assert sorted(error[2:4] for error in errors_of({"T": flip(rows)})) == cells


def test_capacity_is_todays_or_else_that_at_max_modules():
    sites = [
        ["Site", "Status", "Modules now", "Max modules", "Capacity"],
        ["Lyon", None, 2, 3, 1000],
        ["Metz", None, None, 2, 3000],
        ["Pau", "existing", None, None, 70],
    ]
    sheets = base(Sites=sites, Settings=None, Scenarios=[["Scenario", "What", "For", "Set to"]])
    sheets["Scenarios"].append(["Anew", "Status", "Lyon", "candidate"])
    for scenario, now in ((None, [2, 0, 1]), ("Anew", [0, 0, 1])):
        plan = plan_of(sheets, scenario=scenario)
        assert plan.sites.capacity[:, 0, 1:].tolist() == [[500, 1000, 1500], [1500, 3000, 0], [70, 0, 0]]
        assert plan.sites.modules_now.tolist() == now


def test_the_older_way_wins_with_a_warning_if_they_disagree():
    sheets = base(Sites=with_column(with_column(base()["Sites"], "Capacity", 1000, 500), "Fixed cost", 7, None))
    plan = plan_of(sheets)
    assert (plan.sites.capacity[:, 0, 1].tolist(), plan.sites.maintenance[0, 0, 1]) == ([1000, 1000], 1234.5)
    assert [line.split(":")[0] for line in said(plan, "warning").splitlines()] == ["Sites!D3", "Sites!E2"]
    sheets["Sites"][1][3] = None  # then the setting is there for Lyon
    assert plan_of(sheets).sites.capacity[:, 0, 1].tolist() == [1000, 250]


def test_a_cost_in_sites_is_for_any_size_and_fills_what_site_costs_leaves():
    sites = with_column(with_column(base()["Sites"], "Variable cost", 2, 3), "Opening cost", None, 40)
    plan = plan_of(base(Sites=sites, Site_costs=[["Site", "From period", "Processing"], ["Lyon", 3, 5]]))
    assert plan.sites.processing[:, :, 2].tolist() == [[2, 2, 5], [3, 3, 3]]
    assert (plan.sites.changes["opening"][1, 0, 1:3].tolist(), said(plan, "warning")) == ([40, 40], "")
    sites = [*SHORT["Sites"][:3], ["Pau", 100, None]]
    assert errors_of(SHORT | {"Sites": sites})[0].startswith("Sites!C4: There is no Maintenance cost for 'Pau'")


def test_opening_is_free_only_without_any_opening_cost_or_existing_site():
    assert not plan_of(SHORT).sites.changes["opening"].any()
    for column in (("Status", "existing", None, None), ("Opening", 5, None, None)):
        assert "'Metz' can never open" in said(
            plan_of(SHORT | {"Sites": with_column(SHORT["Sites"], *column)}), "warning"
        )
    sheets = SHORT | {"Sites": with_column(SHORT["Sites"], "Status", "existing", None, None)}
    sheets["Scenarios"] = [["Scenario", "What", "For", "Set to"], ["Gone", "Status", "Lyon", "excluded"]]
    assert "'Metz' can never open" in said(plan_of(sheets, scenario="Gone"), "warning")


def test_costs_per_site_are_added_once_at_any_size():
    rows = [
        ["Site", "Modules", "Opening per site", "Opening", "Maintenance per site", "Maintenance", "Pausing"],
        [None, "each", 200, 90, 30, 10, 0],
        ["Metz", 2, None, "no", None, None, None],
    ]
    scenarios = [["Scenario", "What", "For", "Multiply by"], ["Up", "Maintenance per site", "Metz", 2]]
    sites = plan_of(base(Site_costs=rows, Scenarios=scenarios), scenario="Up").sites
    assert sites.changes["opening"][:, 0, 1:3].tolist() == [[290, 380], [290, math.inf]]
    assert sites.maintenance[:, 0].tolist() == [[0, 40, 50, 60], [0, 70, 80, 0]]
    alone = plan_of(base(Site_costs=[["Opening per site", "Maintenance per site"], [200, 30]])).sites
    assert (alone.changes["opening"][1, 0, 1:3].tolist(), alone.maintenance[0, 0].tolist()) == (
        [200] * 2,
        [0, 30, 30, 30],
    )


def test_a_paused_site_pays_no_maintenance_per_site():
    sheets = base(
        Settings=settings(Network_rules="pause-reopen"),
        Sites=[["Site", "Status"], ["Lyon", "existing"]],
        Site_costs=[["Maintenance per site", "Pausing", "Reopening"], [100, 1, 2]],
        Demand=[["Customer", 1, 2, 3], ["Acme", 5, 0, 5]],
        Transport=[["Customer", "Lyon"], ["Acme", 0]],
    )
    assert total_of(sheets) == 100 + 1 + 2 + 100


def test_the_short_example_needs_three_small_sheets_and_gives_no_warning(tmp_path):
    (tmp_path / "plan.xlsx").write_bytes(EXAMPLES["short"].workbook())
    plan = latenet.read(tmp_path / "plan.xlsx")
    assert (len(plan.lanes.site), said(plan, "warning")) == (4 * 7, "")
