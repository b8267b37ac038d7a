"""What the sheets mean: layouts, blank keys, coordinates, discounting and their errors."""

import datetime as dt
import math

import pandas as pd
import pytest
from support.workbooks import base, errors_of, figures, lane_costs, plan_of, said, settings

import latenet
from latenet.excel.formats import Percent

CLEAN = figures(plan_of(base()))
WAITING = {
    "Segments": [["Segment", "Max delay", "Late penalty", "Penalty exponent"], ["Slow", 2, 3, 2]],
    "Customers": [["Customer", "Segment", "Max delay"], ["Acme", "Slow", None], ["Bolt", "Slow", 1]],
}


@pytest.mark.parametrize(
    "changes",
    [
        {"Demand": [["Period", "Acme", "Bolt"], [1, 400, 300], [2, 1200, None], [3, 900, 1500.5]]},
        {
            "Demand": [
                ["Quantity", "Period", "Customer"],
                [900, 3, "Acme"],
                [400, 1, "Acme"],
                [1000, 2, "Acme"],
                [300, 1, "Bolt"],
                [1500.5, 3, "Bolt"],
                [200, 2, "Acme"],
            ]
        },
        {"Transport": [["Site", "Bolt", "Acme"], ["Lyon", 9, 1], ["Metz", 2.5, 4]]},
        {"Transport": [[None, "Bolt", "Acme"], ["Lyon", 9, 1], ["Metz", 2.5, 4]]},
        {"Transport": [["EUR per t", "Lyon", "Metz"], ["Acme", 1, 4], ["Bolt", 9, 2.5]]},
        {
            "Transport": [
                ["Site", "Customer", "Cost per unit"],
                [None, None, 9],
                ["Metz", None, 4],
                ["Lyon", "Acme", 1],
                ["Metz", "Bolt", 2.5],
            ]
        },
        {
            "Periods": [["Period", "Strategic"]],
            "Limits": [["Budget"]],
            "Customers": [["Customer"], ["Acme"], ["Bolt"]],
        },
    ],
)
def test_every_layout_gives_the_same_plan(changes):
    assert figures(plan_of(base(**changes))) == CLEAN


def test_a_matrix_that_fits_both_ways_is_refused():
    sheets = base(
        Demand=[["Customer", 1], ["Lyon", 5], ["Metz", 5]],
        Transport=[[None, "Lyon", "Metz"], ["Lyon", 0, 1], ["Metz", 2, 0]],
    )
    assert errors_of(sheets)[0].startswith("Transport!A1: The names fit both ways")
    sheets["Transport"][0][0] = "Site"
    assert lane_costs(plan_of(sheets))["Metz", "Lyon"] == 2


def test_site_beats_exact_modules_beats_later_period_cell_by_cell():
    plan = plan_of(
        base(
            Site_costs=[
                ["Site", "From period", "Modules", "Opening", "Maintenance", "Processing"],
                [None, None, "each", 100, 10, 2],
                [None, None, 2, 150, 17, None],
                [None, 3, None, 999, 50, None],
                ["Metz", 2, "each", None, 7, None],
                ["Metz", 3, 1, "no", None, None],
            ]
        )
    )
    assert plan.sites.maintenance[0].tolist() == [[0, 10, 17, 30], [0, 10, 17, 30], [0, 50, 17, 50]]
    assert plan.sites.maintenance[1].tolist() == [[0, 10, 17, 0], [0, 7, 14, 0], [0, 7, 14, 0]]
    assert plan.sites.processing[0, 0].tolist() == [0, 2, 2, 2]
    assert plan.sites.changes["opening"][1, :, 1:3].tolist() == [[100, 150], [100, 150], [math.inf, 150]]
    assert "Expansion is not allowed at 'Lyon' and 'Metz'" in said(plan, "note")


def test_rows_of_equal_standing_that_disagree_name_both_cells():
    rows = [["Site", "Customer", "Cost per unit"], ["Lyon", None, 1], [None, "Acme", 2], ["Metz", "Bolt", 3]]
    assert errors_of(base(Transport=rows))[0].startswith("Transport!C3: This cell gives 2 and C2 gives 1")
    assert lane_costs(plan_of(base(Transport=[*rows, ["Lyon", "Acme", 5]])))["Lyon", "Acme"] == 5
    each_and_blank = [["Modules", "Opening"], ["each", 10], [None, 10]]
    assert "B2 gives 10 each" in errors_of(base(Site_costs=each_and_blank))[0]


def test_a_lane_is_listed_forbidden_computed_or_unavailable():
    plan = plan_of(
        base(
            Settings=settings(Transport_cost_per_unit_km=2, Road_factor=1.5, Max_distance_km=400),
            Sites=[["Site", "Max modules", "Latitude", "Longitude"], ["Lyon", 3, 0, 0], ["Metz", 2, 0, 9]],
            Customers=[["Customer", "Latitude", "Longitude"], ["Acme", 0, 1], ["Bolt", 2, 0]],
            Transport=[
                ["Site", "Customer", "From period", "Cost per unit"],
                ["Metz", "Acme", None, 7],
                ["Lyon", "Bolt", 2, "no"],
            ],
        )
    )
    degree = 6371 * math.pi / 180 * 1.5 * 2
    assert lane_costs(plan) == pytest.approx(
        {("Lyon", "Acme"): degree, ("Lyon", "Bolt"): 2 * degree, ("Metz", "Acme"): 7}
    )
    assert ("Lyon", "Bolt") not in lane_costs(plan, period=1)
    assert "1 of 4 lanes" in said(plan, "note")


def test_late_penalties_override_segments_and_a_customer_beats_a_segment():
    rows = [
        ["Segment", "Customer", "From period", "Delay", "Cost per unit"],
        ["Slow", None, 2, 1, 50],
        [None, "Bolt", None, 1, 0],
    ]
    penalty = plan_of(base(**WAITING, Late_penalties=rows)).customers.late_penalty
    assert penalty[:, :2].tolist() == [[[0, 3, 12], [0, 50, 0]], [[0, 0, 0], [0, 0, 0]]]


def test_max_delay_replaces_only_delays_above_zero():
    customers = [["Customer", "Segment"], ["Acme", "Slow"], ["Bolt", None]]
    assert plan_of(base(**WAITING | {"Customers": customers}), max_delay=1).customers.max_delay.tolist() == [
        1,
        0,
    ]
    with pytest.raises(latenet.InputError, match="No customer has a Max delay above 0"):
        plan_of(base(), max_delay=1)


@pytest.mark.parametrize(
    ("typed", "rate"),
    [(0.08, 0.08), (8, 0.08), ("8%", 0.08), (Percent(0.005), 0.005), (1, 0.01), (Percent(1.5), 1.5)],
)
def test_discount_rate(typed, rate):
    plan = plan_of(base(Settings=settings(Discount_rate=typed, Periods_per_year=2)))
    assert plan.periods.discount.tolist() == pytest.approx([1, (1 + rate) ** -0.5, 1 / (1 + rate)])
    assert ("Discount rate" in said(plan, "warning")) == (rate > 0.3)


@pytest.mark.parametrize(("typed", "percent"), [(0.5, 0.5), (Percent(0.005), 0.5), ("0,5 %", 0.5)])
def test_gap(typed, percent):
    assert plan_of(base(Settings=settings(Gap=typed))).gap_percent == pytest.approx(percent)


@pytest.mark.parametrize(
    ("labels", "per_year"),
    [
        ([2027, 2028, 2029], 1),
        (["2027-Q4", "2028-Q1", "2028-Q2"], 4),
        (["Nov 2027", "Dec 2027", "Jan 2028"], 12),
        ([dt.datetime(2027, 1, 31), dt.datetime(2027, 2, 28), dt.datetime(2027, 3, 31)], 12),
        ([dt.date(2027, 1, 4), dt.date(2027, 1, 11), dt.date(2027, 1, 18)], 52),
        ([2025, 2030, 2035], 0.2),
    ],
)
def test_labels_tell_the_periods_per_year(labels, per_year):
    plan = plan_of(base(Settings=settings(Discount_rate=0.1), Demand=[["Customer", *labels], *base()["Demand"][1:]]))
    assert plan.periods.discount[1] == pytest.approx(1.1 ** (-1 / per_year))


def test_an_excluded_site_is_left_out_with_all_its_rows():
    plan = plan_of(
        base(
            Sites=[
                ["Site", "Status", "Modules now", "Max modules"],
                ["Lyon", None, 1, 3],
                ["Metz", "Excluded", 9, None],
            ]
        )
    )
    assert (plan.sites.names, lane_costs(plan)) == (("Lyon",), {("Lyon", "Acme"): 1, ("Lyon", "Bolt"): 9})


def test_a_decision_between_strategic_periods_binds_the_one_before():
    plan = plan_of(
        base(
            Periods=[["Period", "Strategic"], [1, "yes"], [2, "no"], [3, "yes"]],
            Decisions=[
                ["Site", "From period", "Min modules", "Max modules"],
                ["Metz", 2, 1, None],
                ["Lyon", None, None, 1],
                ["Lyon", 3, None, 2],
            ],
        )
    )
    assert (plan.sites.at_least.tolist(), plan.sites.at_most.tolist()) == ([[0, 0], [1, 1]], [[1, 2], [2, 2]])


DECISIONS = ["Site", "From period", "Min modules", "Max modules"]
TRANSITIONS = ["Site", "From modules", "To modules", "Cost"]
MATRIX = settings(Network_rules="DFLPG")


@pytest.mark.parametrize(
    ("changes", "place", "words"),
    [
        ({"Sites": None}, "Sites", "is missing"),
        ({"Transport": None}, "Transport", "no transport costs"),
        ({"Settings": None}, "Settings", "no module size for 'Lyon' and 'Metz'"),
        ({"Segments": [["Segment", "Max dely"], ["A", 3]]}, "Segments!A1", "'Max delay' is missing. Is it 'Max dely'?"),
        ({"Sites": [*base()["Sites"], ["LYON ", 0, 1]]}, "Sites!A4", "listed twice: see 'Lyon' in A2"),
        (
            {"Sites": [base()["Sites"][0], ["Lyon", 4, 3], ["Metz", 0, 1]]},
            "Sites!B2",
            "more than its Max modules",
        ),
        (
            {"Sites": [base()["Sites"][0], ["Lyon", 1, 2.5], ["Metz", 0, 1]]},
            "Sites!C2",
            "'2.5'. Enter a whole number",
        ),
        (
            {"Sites": [["Site", "Status", "Modules now"], ["Lyon", "existing", 0], ["Metz", None, 1]]},
            "Sites!C2",
            "has no modules",
        ),
        (
            {"Sites": [["Site", "Max modules", "Lat", "Lon"], ["Lyon", 3, 95, 4], ["Metz", 1, 49, 6]]},
            "Sites!C2",
            "from -90 to 90",
        ),
        ({"Demand": [["Customer", 1], ["Acme", -4], ["Bolt", 1]]}, "Demand!B2", "'-4'"),
        ({"Demand": [["Customer", 1], ["Acme", "lots"], ["Bolt", 1]]}, "Demand!B2", "'lots' is not a number"),
        ({"Demand": [["Customer", 1], ["Acme", True], ["Bolt", 1]]}, "Demand!B2", "'TRUE' is not a number"),
        (
            {"Demand": [["Customer", 1], ["Acme", 4], ["Bolt", 1], ["Acme", 2]]},
            "Demand!A4",
            "second row here: see A2",
        ),
        (
            {"Demand": [["Customer", 1, "1"], ["Acme", 4, 4], ["Bolt", 1, 2]]},
            "Demand!C1",
            "is the header of two columns",
        ),
        (
            {"Demand": [["Customer", 1, None], ["Acme", 4, 4], ["Bolt", 1, 2]]},
            "Demand!C1",
            "numbers but no header",
        ),
        ({"Periods": [["Period"], [1], [2]]}, "Demand!D1", "'3' is not a period"),
        (
            {"Transport": [["Customer", "Lyonn", "Metz"], ["Acme", 1, 4]]},
            "Transport!B1",
            "Did you mean 'Lyon'?",
        ),
        (
            {"Transport": [["Customer", "Lyon", "Metz"], ["Acne", 1, 4]]},
            "Transport!A2",
            "Did you mean 'Acme'?",
        ),
        ({"Transport": [["Customer", "Lyon", "Metz"], ["Acme", "-", 4]]}, "Transport!B2", "A dash"),
        ({"Transport": [["Customer", "Lyon", "Metz"], ["Acme", 1e30, 4]]}, "Transport!B2", "write 'no'"),
        (
            {"Site costs": [["Site", "Maintenance"], ["Lyon", 5], ["Metz", None]]},
            "Site costs!B3",
            "no Maintenance cost for 'Metz' with 1 module",
        ),
        ({"Site costs": [["Opening", "Closing"], [-5, -5]]}, "Site costs!A2", "Opening cannot be '-5'"),
        (
            WAITING | {"Segments": [["Segment", "Max delay", "Late penalty"], ["Slow", 1, None]]},
            "Segments!C2",
            "has no penalty",
        ),
        ({"Settings": settings(Discount_rate=0.1)}, "Settings!B3", "needs Periods per year"),
        ({"Settings": settings(Network_rules="oneway-ish")}, "Settings!B3", "Did you mean 'one-way'?"),
        ({"Settings": settings(Network_rules="pause-reopen")}, "Site costs!A1", "no Pausing cost"),
        ({"Settings": settings(Format_version=2)}, "Settings!B3", "Install a newer latenet"),
        ({"Settings": MATRIX}, "Transitions", "need the sheet Transitions"),
        (
            {"Settings": MATRIX, "Transitions": [TRANSITIONS, [None, 0, 9, 1], ["Metz", 0, 3, 1]]},
            "Transitions!C3",
            "Max modules is 2 (see Sites!C3)",
        ),
        (
            {"Settings": MATRIX, "Transitions": [TRANSITIONS, [None, 1, 1, 7]]},
            "Transitions!D2",
            "always free",
        ),
        (
            {"Decisions": [DECISIONS, ["Lyon", 1, 2, None], ["Lyon", 2, None, 1]]},
            "Decisions!C2",
            "Decisions!D3 allows at most 1",
        ),
        ({"Decisions": [DECISIONS, ["Metz", None, 3, None]]}, "Decisions!C2", "Sites!C3 allows at most 2"),
        ({"Decisions": [DECISIONS, ["Lyon", None, None, 0]]}, "Decisions!D2", "not in the first period"),
        (
            {"Decisions": [DECISIONS, ["Metz", 1, 1, None], ["Metz", 3, 0, 0]]},
            "Decisions!D3",
            "the decisions in Decisions!C2",
        ),
        ({"Limits": [["Min open sites", "Max open sites"], [2, 1]]}, "Limits!A2", "Limits!B2 allows at most 1"),
        ({"Limits": [["Budget"], ["plenty"]]}, "Limits!A2", "'plenty'"),
        ({"Site costs": [["Opening", "Min throughput"], [1, -5]]}, "Site costs!B2", "-5"),
        ({"Segments": [["Segment", "Max delay", "Single source"], ["A", 0, "often"]]}, "Segments!C2", "'often'"),
    ],
)
def test_one_mistake_gives_one_error_at_its_cell(changes, place, words):
    (error,) = errors_of(base(**changes))
    assert error.startswith(f"{place}: ")
    assert words in error


def test_all_problems_come_at_once_and_repeats_are_grouped():
    demand = [["Customer", 1, 2], *([f"C{n}", f"x{n}", "tbc"] for n in range(300))]
    errors = errors_of(
        base(
            Demand=demand,
            Site_costs=[["Opening"], [-1]],
            Transport=[["Customer", "Lyon", "Mets"], ["C1", 1, 1]],
        )
    )
    assert {error.split("!")[0] for error in errors} == {"Demand", "Site costs", "Transport"}
    assert len(errors) < 12
    assert any("more of this kind" in error for error in errors)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        (
            {"Site costs": [["Opening", "Maintenence"], [5, 5]]},
            "Site costs!B1: The column 'Maintenence' is NOT read. Did you mean 'Maintenance'?",
        ),
        ({"Segmants": [["Segment"], ["A"]]}, "Did you mean 'Segments'?"),
        ({"Settings": settings(Discont_rate=5)}, "Did you mean 'Discount rate'?"),
        ({"Sites": [["Site", "Max moduls"], ["Lyon", 3], ["Metz", 2]]}, "Did you mean 'Max modules'?"),
        ({"Site costs": [["Expansion"], [5]]}, "Sites!A3: 'Metz' can never open"),
        (
            {"Customers": [["Customer"], ["Acme"], ["Bolt"], ["Cog"]]},
            "Customers!A4: The customer 'Cog' has no demand",
        ),
        (
            {"Transport": [["Customer", "Lyon", "Metz"], ["Acme", 3, 4], ["Bolt", 3500, 2.5]]},
            "Transport!B3: '3500' is 1,000 times",
        ),
        (
            {"Demand": [["Customer", "Period", "Quantity"], ["Acme", 1, 1], ["Acme", 2, 1], ["Bolt", 4, 1]]},
            "'4' is assumed to come directly after '2'",
        ),
        (
            {
                "Sites": [
                    ["Site", "Max modules", "Lat", "Lon"],
                    ["Lyon", 3, 45.7, 4.8],
                    ["Metz", 2, 6.2, 49.1],
                ],
                "Customers": [["Customer", "Lat", "Lon"], ["Acme", 48.8, 2.3], ["Bolt", 47.3, 5]],
            },
            "Sites!A3: 'Metz' is",
        ),
    ],
)
def test_likely_mistakes_give_a_warning(changes, warning):
    assert warning in said(plan_of(base(**changes)), "warning")


def test_a_clean_plan_gives_no_warning_and_own_things_are_noted():
    sheets = base(Ideas=[["anything"]])
    sheets["Sites"] = [[*row, owner] for row, owner in zip(sheets["Sites"], ["Owner", "us", "them"], strict=True)]
    plan = plan_of(sheets)
    assert said(plan, "warning") == ""
    assert "'Ideas'" in said(plan, "note")
    assert "'Owner'" in said(plan, "note")


def test_a_plan_from_data_frames():
    frames = {name: pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in base().items()}
    assert figures(latenet.plan_from_frames(frames)) == CLEAN
    plan = latenet.plan_from_frames(
        settings={"Module size": 1000},
        sites=frames["Sites"].convert_dtypes(),
        site_costs=frames["Site costs"],
        demand=frames["Demand"].set_index("Customer"),
        transport=frames["Transport"].set_index("Customer").rename_axis(None),
    )
    assert figures(plan) == CLEAN
    with pytest.raises(latenet.InputError, match="Did you mean 'transport'"):
        latenet.plan_from_frames(frames, transprot=frames["Transport"])
