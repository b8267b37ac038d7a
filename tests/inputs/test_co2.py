"""The settings on CO2 become the plan's carbon, in tonnes and km."""

import math

import pytest
from support.workbooks import base, errors_of, plan_of, said

DISTANCES = [["From", "Acme", "Bolt"], ["Lyon", 10, 300], ["Metz", 200, 40]]
RATE = ["CO2 per unit km", 0.5]


def network(*rows, **changes):
    """The given settings start in row 3. Transport lists every cost."""
    return base(
        **{"Settings": [["Setting", "Value", "Unit"], ["Module size", 1000], *rows], "Distances": DISTANCES} | changes
    )


def figures(plan):
    return pytest.approx((plan.carbon.tonnes_per_unit_km, plan.carbon.price, plan.carbon.most))


def under(edits, *rows):
    scenarios = [["Scenario", "What", "Multiply by", "Set to"], *(["If", *edit] for edit in edits)]
    return plan_of(network(*rows, Scenarios=scenarios), scenario="If")


def test_the_three_settings():
    plan = plan_of(network(RATE, ["CO2 price", 80], ["Max CO2", 12]))
    assert figures(plan) == (0.0005, 80, 12)
    assert str(plan.carbon.cell) == "Settings!B5"
    assert plan.lanes.km.tolist() == [10, 200, 300, 40]
    assert said(plan, "warning") == ""
    assert "not used" not in said(plan, "note")


def test_price_and_cap_are_optional():
    assert plan_of(network()).carbon is None
    assert figures(plan_of(network(RATE))) == (0.0005, 0, math.inf)
    assert figures(plan_of(network(RATE, ["Max CO2", "no"]))) == (0.0005, 0, math.inf)
    assert figures(plan_of(network(RATE, ["Max CO2", 0]))) == (0.0005, 0, 0)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([["CO2 per unit mile", 1.609344]], (0.001, 0, math.inf)),
        ([["CO₂ per unit km (g)", 62]], (62e-6, 0, math.inf)),
        ([["g CO2 per unit mile", 1609.344]], (0.001, 0, math.inf)),
        ([["CO2 per unit km", 62, "gCO2e/km"]], (62e-6, 0, math.inf)),
        ([["CO2 per unit km", 62, "g per tonne km"]], (62e-6, 0, math.inf)),
        ([["CO2 per unit km (t)", 0.002]], (0.002, 0, math.inf)),
        ([RATE, ["CO2 price per kg", 0.08], ["Max CO2 (kg)", 2500]], (0.0005, 80, 2.5)),
        ([RATE, ["Carbon price", 80, "EUR/tCO2"], ["Max CO2 kg", 2500]], (0.0005, 80, 2.5)),
        ([RATE, ["CO2 price (cents per kg)", 8], ["CO2 cap", 2, "kt"]], (0.0005, 80, 2000)),
        ([RATE, ["CO2 price per tonne", 80], ["Max CO2 in t", 3]], (0.0005, 80, 3)),
        ([RATE, ["CO2 price (per 1,000 kg)", 80], ["Max CO2 tonnes", 3]], (0.0005, 80, 3)),
    ],
)
def test_units(rows, expected):
    plan = plan_of(network(*rows))
    assert figures(plan) == expected
    assert said(plan, "warning") == ""


@pytest.mark.parametrize(
    ("rows", "error"),
    [
        ([["Max CO2", 5]], "Settings!B3: Max CO2 cannot be applied without the setting CO2 per unit km."),
        ([["Max CO2 kg", 5]], "Settings!B3: Max CO2 cannot be applied"),
        ([["CO2 per unit km", -1]], "Settings!B3: CO2 per unit km cannot be '-1'"),
        ([RATE, ["CO2 price", -1]], "Settings!B4: CO2 price cannot be '-1'"),
        ([RATE, ["Max CO2", -1]], "Settings!B4: Max CO2 cannot be '-1'"),
        ([RATE, ["Max CO2 kg", "low"]], "Settings!B4: 'low' is not a number"),
        ([["CO2 per unit km", "ask"], ["Max CO2", 5]], "Settings!B3: 'ask' is not a number"),
        ([RATE, ["Max CO2 per year", 5]], "Settings!A4: The unit in 'Max CO2 per year' cannot be converted."),
        ([RATE, ["Max CO2", 5, "t per period"]], "Settings!A4: The unit in 'Max CO2 (t per period)' cannot be"),
    ],
)
def test_a_faulty_setting_is_one_error(rows, error):
    [found] = errors_of(network(*rows))
    assert found.startswith(error)


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        (["CO2 price", 80], "Settings!B3: CO2 price has no effect without the setting CO2 per unit km."),
        (["CO2 per unit km", "ask Ann"], "Settings!B3: The setting 'CO2 per unit km' is NOT read"),
        (["CO2 per truck km", 0.9], "use the settings CO2 per unit km, CO2 price and Max CO2"),
    ],
)
def test_what_the_plan_can_do_without_gives_a_warning(row, warning):
    plan = plan_of(network(row))
    assert plan.carbon is None
    assert warning in said(plan, "warning")


def test_co2_that_is_only_reported_is_left_out_where_a_distance_is_missing():
    plan = plan_of(network(RATE, Distances=None))
    assert plan.carbon is None
    assert "CO2 is not reported. CO2 per unit km needs distances, but the distance from 'Lyon'" in said(plan, "warning")


@pytest.mark.parametrize("setting", [["CO2 price", 80], ["Max CO2", 12]])
def test_every_lane_to_a_customer_with_demand_needs_a_distance(setting):
    [error] = errors_of(network(RATE, setting, Distances=None))
    assert error.startswith(
        "Settings!B3: CO2 per unit km needs distances, but the distance from 'Lyon' to 'Acme' is not known, nor is "
        "the distance of 3 other lanes. Add it to the sheet Distances"
    )
    only_acme = {"Distances": [row[:2] for row in DISTANCES], "Demand": [["Customer", 1], ["Acme", 5], ["Bolt", 0]]}
    assert plan_of(network(RATE, **only_acme)).carbon


def test_towns_and_the_road_factor_count_for_co2_alone():
    customers = [["Customer", "City"], ["Acme", "Marseille"], ["Bolt", "Paris"]]
    plan = plan_of(network(RATE, ["Country", "France"], ["Road factor", 2], Distances=None, Customers=customers))
    assert plan.lanes.km[0] == pytest.approx(2 * 276, abs=6)
    assert said(plan, "warning") == ""


@pytest.mark.parametrize(
    ("edits", "rows", "expected", "cell"),
    [
        ([["Max CO2", 0.5, None]], [RATE, ["Max CO2 (kg)", 4000]], (0.0005, 0, 2), "Scenarios!C2"),
        ([["Max CO2", None, 3]], [RATE, ["Max CO2 (kg)", 4000]], (0.0005, 0, 3), "Scenarios!D2"),
        ([["Max CO2", None, "no"]], [RATE, ["Max CO2", 4]], (0.0005, 0, math.inf), ""),
        ([["CO2 price", None, 90]], [RATE, ["Max CO2", 4]], (0.0005, 90, 4), "Settings!B4"),
        ([["CO2 per unit km", 2, None]], [RATE], (0.001, 0, math.inf), ""),
        ([["Max CO2", None, 3], ["CO2 per unit km (g)", None, 50]], [], (5e-5, 0, 3), "Scenarios!D2"),
    ],
)
def test_a_scenario_changes_or_adds_a_setting(edits, rows, expected, cell):
    plan = under(edits, *rows)
    assert figures(plan) == expected
    assert str(plan.carbon.cell) == cell
    assert said(plan, "warning") == ""


def test_a_scenario_that_sets_the_same_price_changes_nothing():
    assert "changes nothing" in said(under([["CO2 price", None, 80]], RATE, ["CO2 price", 80]), "warning")
