"""The sheet Service becomes the plan's targets, and none of them is dropped or changed in silence."""

import math

import pandas as pd
import pytest
from support.workbooks import base, errors_of, plan_of, said, save, settings

import latenet
from latenet.excel.formats import Percent

HEADER = ["Segment", "From period", "Within km", "Within delay", "Min share"]
DISTANCES = [["From", "Acme", "Bolt"], ["Lyon", 10, 300], ["Metz", 200, 40]]
NEAR = ["Shops", None, 100, None, 0.9]
ANY = math.inf


def network(*rows, header=HEADER, **changes):
    """Acme is a shop. Bolt may wait a period, and orders nothing in period 2. Transport lists every cost."""
    sheets = {
        "Segments": [
            ["Segment", "Max delay", "Late penalty"],
            ["Shops", 0, None],
            ["Trade", 1, 2],
            ["Export", 0, None],
        ],
        "Customers": [["Customer", "Segment"], ["Acme", "Shops"], ["Bolt", "Trade"]],
        "Distances": DISTANCES,
        "Service": [header, *rows],
    }
    return base(**sheets | changes)


def targets(plan):
    return [(one.segment, one.within_km, one.within_delay, one.min_share.tolist()) for one in plan.service]


def scenario(*rows):
    return [["Scenario", "What", "For", "From period", "Multiply by", "Set to"], *(["If", *row] for row in rows)]


def test_a_later_row_replaces_only_the_target_with_its_segment_and_bounds():
    plan = plan_of(
        network(
            NEAR,
            [None, 2, 250, 0, 0.5],
            ["shops", 3, 100, None, 0.95],
            ["Shops", None, 50, None, 0.6],
            ["Shops", 2, 50, None, 0],
            ["Trade", None, None, None, 1],
            ["Trade", None, None, 0, 0],
        )
    )
    assert targets(plan) == [
        ("Shops", 100, ANY, [0.9, 0.9, 0.95]),
        ("", 250, 0, [0, 0.5, 0.5]),
        ("Shops", 50, ANY, [0.6, 0, 0]),
        ("Trade", ANY, ANY, [1, 1, 1]),
    ]
    cells = [list(map(str, target.cells)) for target in plan.service[:2]]
    assert cells == [["Service!E2", "Service!E2", "Service!E4"], ["", "Service!E3", "Service!E3"]]
    assert said(plan, "warning") == ""


@pytest.mark.parametrize(
    ("typed", "share"),
    [
        (0.9, 0.9),
        (90, 0.9),
        ("90%", 0.9),
        (Percent(0.9), 0.9),
        ("0,9", 0.9),
        (1, 1),
        (100, 1),
        ("1%", 0.01),
        (72.3, 0.723),
    ],
)
def test_a_share_is_a_fraction_or_a_percentage(typed, share):
    assert targets(plan_of(network([None, None, None, 0, typed]))) == [("", ANY, 0, [share] * 3)]


def test_a_share_just_above_1_gives_a_warning():
    assert "Service!E2: '1.05' is read as 1.05%" in said(plan_of(network([None, None, None, 0, 1.05])), "warning")


def test_valid_to_ends_a_row_and_include_leaves_one_out():
    rows = [[*NEAR, None, "yes"], ["Shops", 2, 100, None, 1, 2, "yes"], ["Trade", None, 5, None, 1, None, "no"]]
    plan = plan_of(network(*rows, header=[*HEADER, "Valid to", "Include"]))
    assert targets(plan) == [("Shops", 100, ANY, [0.9, 1, 0.9])]


def test_a_blank_segment_is_neither_the_one_above_nor_a_total():
    rows = [["Shops", None, 100, None, 0.4], [None, None, 50, None, 0.5], [None, None, 150, None, 0.9]]
    assert [target[:2] for target in targets(plan_of(network(*rows)))] == [("Shops", 100), ("", 50), ("", 150)]


@pytest.mark.parametrize(
    ("rows", "error"),
    [
        ([["Shops", None, 100, None, 101]], "Service!E2: Min share cannot be '101'"),
        ([["Shops", None, 100, None, Percent(1.2)]], "Service!E2: Min share cannot be '120%'"),
        ([["Shops", None, 100, None, -0.1]], "Service!E2: Min share cannot be '-0.1'"),
        ([["Shops", None, 100, None, "high"]], "Service!E2: 'high' is not a number"),
        ([["Shops", None, 100, None, None]], "Service!E2: Min share is blank"),
        ([["Shops", None, -5, None, 1]], "Service!C2: Within km cannot be '-5'"),
        ([["Shops", None, None, 0.5, 1]], "Service!D2: Within delay cannot be '0.5'"),
        ([["Shops", "soon", 100, None, 1]], "Service!B2: 'soon' is not a period"),
        ([["Shop", None, 100, None, 1]], "Service!A2: There is no segment 'Shop' in Segments. Did you mean 'Shops'?"),
        ([NEAR, ["Shops", 1, 100, None, 80]], "Service!E3: This cell gives 0.8 and E2 gives 0.9"),
    ],
)
def test_a_faulty_row_is_one_error(rows, error):
    [found] = errors_of(network(*rows))
    assert found.startswith(error)


@pytest.mark.parametrize(
    ("header", "row", "error"),
    [
        (["Within miles", "Min share"], ["near", 1], "Service!A2: 'near' is not a number"),
        (["Within miles", "Min share"], [-1, 1], "Service!A2: Within km cannot be '-1'"),
        (["Valid to", "Min share"], ["soon", 1], "Service!A2: 'soon' is not a period"),
        (["Segment", "Within km"], ["Shops", 5], "Service!A1: The column 'Min share' is missing"),
        (["Segment", "Min shrae"], ["Shops", 1], "Service!A1: The column 'Min share' is missing. Is it 'Min shrae'?"),
        (["Witin km", "Min share"], [5, 1], "Service!A1: The column 'Witin km' cannot be read. If it means"),
        (["Within hours", "Min share"], [5, 1], "Service!A1: The column 'Within hours' cannot be read"),
        (["Customer", "Min share"], ["Acme", 1], "Service!A1: The column 'Customer' cannot be read"),
        (["Within delay (days)", "Min share"], [2, 1], "Service!A1: The unit in 'Within delay (days)' cannot be"),
    ],
)
def test_no_part_of_a_target_is_set_aside(header, row, error):
    [found] = errors_of(network(row, header=header))
    assert found.startswith(error)


@pytest.mark.parametrize(
    "rows",
    [
        [["Name", "Phone"], ["Ann", "555 0100"]],
        [["Month", "Segment", "Service level", "Target"], ["Jan 2020", "Shops", 0.93, 0.95]],
        [["Week", "Delay", "Within 1 day", "Share"], [1, 2, 0.9, 0.8]],
        [["Call the help desk"], ["Mondays only"]],
    ],
)
def test_an_own_sheet_called_service_gives_a_warning(rows):
    for changes in ({}, {"Site_costs": None}):
        plan = plan_of(base(Service=rows, **changes))
        assert plan.service == ()
        assert "Service: The sheet 'Service' is NOT read. It is treated as a sheet for your own use" in said(
            plan, "warning"
        )


@pytest.mark.parametrize("title", ["Service levels", "service_targets", "SLA"])
def test_other_names(title):
    rows = [["Customer segment", "Max distance km", "Max delay", "Service level"], ["Trade", 100, 0, "95%"]]
    assert targets(plan_of(network(Service=None) | {title: rows})) == [("Trade", 100, 0, [0.95] * 3)]


@pytest.mark.parametrize(
    ("header", "unit", "km"),
    [
        ("Within miles", "km", 160.9344),
        ("WithinMiles", "km", 160.9344),
        ("Within km", "miles", 100),
        ("Within distance", "miles", 160.9344),
        ("Within distance", "km", 100),
    ],
)
def test_miles(header, unit, km):
    plan = plan_of(network([100, 1], header=[header, "Min share"], Settings=settings(Distance_unit=unit)))
    assert plan.service[0].within_km == pytest.approx(km)


@pytest.mark.parametrize(
    ("changes", "km"),
    [
        ({}, [10, 200, 300, 40]),
        (
            {
                "Distances": None,
                "Transport": [["Site", "Customer", "Cost", "Distance"], ["Lyon", "Acme", 1, 7], ["Metz", "Bolt", 1, 8]],
            },
            [7, 8],
        ),
        (
            {
                "Distances": None,
                "Settings": settings(Road_factor=2),
                "Sites": [["Site", "Modules now", "X", "Y"], ["Lyon", 3, 0, 0], ["Metz", None, 6, 0]],
                "Customers": [["Customer", "Segment", "X", "Y"], ["Acme", "Shops", 3, 4], ["Bolt", "Trade", 6, 8]],
            },
            [10, 10, 20, 16],
        ),
    ],
)
def test_distances_are_read_for_service_alone(changes, km):
    plan = plan_of(network(NEAR, **changes))
    assert plan.lanes.km.tolist() == pytest.approx(km)
    assert said(plan, "warning") == ""
    assert "not used" not in said(plan, "note")


def test_towns_are_looked_up_for_service_alone():
    sheets = base(
        Sites=[["City", "Modules now"], ["Lyon", 1]],
        Customers=[["City"], ["Marseille"]],
        Demand=[["Customer", 1], ["Marseille", 5]],
        Transport=[["Customer", "Lyon"], ["Marseille", 1]],
        Service=[["Within km", "Min share"], [300, 1]],
    )
    assert plan_of(sheets).lanes.km.tolist() == pytest.approx([276], abs=3)


@pytest.mark.parametrize(("given", "remedy"), [(None, "Add it to the sheet Distances"), ("no", "Enter the distance")])
def test_only_the_lanes_that_a_target_concerns_need_a_distance(given, remedy):
    lacking = {"Distances": [*DISTANCES[:2], ["Metz", 200, given]]}
    [error] = errors_of(network(["Trade", None, 100, None, 0.9], **lacking))
    assert error.startswith(
        "Service!E2: This target needs distances, but the distance from 'Metz' to 'Bolt' is not known."
    )
    assert remedy in error
    for rows in ([NEAR], [["Trade", None, None, 0, 1]], [[None, 2, 100, None, 1], [None, 3, 100, None, 0]]):
        assert len(plan_of(network(*rows, **lacking)).service) == 1


@pytest.mark.parametrize(
    ("row", "note"),
    [
        (["Export", None, 100, None, 1], "no customer in 'Export' has demand in the periods to which it applies"),
        (["Shops", None, 200, 0, 1], "all of its orders must be delivered, and none can be too far away or too late"),
        (NEAR, None),
        (["Trade", None, None, 0, 1], None),
    ],
)
def test_a_target_without_effect_gets_a_note(row, note):
    notes = said(plan_of(network(row)), "note")
    assert f"Service!E2: This target has no effect: {note}." in notes if note else "no effect" not in notes


ROWS = (["Shops", None, 100, None, 0.8], ["Trade", 2, None, 0, 0.5], [None, None, None, None, 0])


@pytest.mark.parametrize(
    ("edit", "shares"),
    [
        (["Shops", 2, None, 95], [[0.8, 0.95, 0.95], [0, 0.5, 0.5]]),
        (["Trade", None, None, "60%"], [[0.8] * 3, [0.6] * 3]),
        (["Shops", None, None, 0], [[0, 0.5, 0.5]]),
        ([None, 3, None, 1], [[0.8, 0.8, 1], [0, 0.5, 1], [0, 0, 1]]),
        ([None, None, 1.5, None], [[1, 1, 1], [0, 0.75, 0.75]]),
    ],
)
def test_a_scenario_changes_the_shares(edit, shares):
    plan = plan_of(network(*ROWS, Scenarios=scenario(["Min share", *edit])), scenario="If")
    assert [target.min_share.tolist() for target in plan.service] == shares
    assert "changes nothing" not in said(plan, "warning")
    assert ("120.0%, so 100% is used" in said(plan, "warning")) == (edit[2] is not None)


def test_a_changed_share_points_at_the_scenario():
    plan = plan_of(network(*ROWS, Scenarios=scenario(["Min share", "Shops", 3, None, 1])), scenario="If")
    assert list(map(str, plan.service[0].cells)) == ["Service!E2", "Service!E2", "Scenarios!F2"]


@pytest.mark.parametrize(
    ("rows", "edit", "error"),
    [
        (ROWS, ["Export", None, None, 1], "Scenarios!C2: This row matches nothing: no row of Service has the Segment"),
        (ROWS, ["Shop", None, None, 1], "Did you mean 'Shops'?"),
        (ROWS, [None, None, None, 120], "Scenarios!F2: Min share cannot be '120'"),
        ((), [None, None, None, 1], "Scenarios!B2: This row matches nothing: Service has no target."),
    ],
)
def test_a_faulty_scenario_is_an_error(rows, edit, error):
    with pytest.raises(latenet.InputError) as refusal:
        plan_of(network(*rows, Scenarios=scenario(["Min share", *edit])), scenario="If")
    assert error in str(refusal.value)


def test_a_scenario_that_sets_the_same_share_changes_nothing():
    plan = plan_of(network(NEAR, Scenarios=scenario(["Min share", None, None, None, 90])), scenario="If")
    assert "changes nothing" in said(plan, "warning")


@pytest.mark.parametrize(("factor", "is_idle"), [(1.1, True), (3, False)])
def test_a_road_factor_matters_if_it_takes_a_lane_beyond_a_bound(factor, is_idle):
    sheets = network(
        ["Shops", None, 10, None, 1],
        Distances=None,
        Sites=[["Site", "Modules now", "X", "Y"], ["Lyon", 3, 0, 0], ["Metz", None, 6, 0]],
        Customers=[["Customer", "Segment", "X", "Y"], ["Acme", "Shops", 3, 4], ["Bolt", "Trade", 6, 0]],
        Scenarios=scenario(["Road factor", None, None, None, factor]),
    )
    assert ("changes nothing" in said(plan_of(sheets, scenario="If"), "warning")) == is_idle


def test_frames_and_files_give_the_same_targets(tmp_path):
    sheets = network(NEAR, [None, 2, None, 0, 50])
    frames = {name: pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in sheets.items()}
    service = frames.pop("Service")
    expected = [("Shops", 100, ANY, [0.9] * 3), ("", ANY, 0, [0, 0.5, 0.5])]
    assert targets(latenet.plan_from_frames(frames, service=service)) == expected
    assert targets(latenet.read(save(sheets, tmp_path / "plan.xlsx"))) == expected
