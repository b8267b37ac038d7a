"""Mistakes that leave a workbook readable are set right or draw a warning: none changes the plan in silence."""

import datetime as dt

import pytest
from support.workbooks import base, errors_of, plan_of, run, said, save, settings

import latenet

MONTHS = ["Jan 2027", "Feb 2027", "Mar 2027", "Apr 2027", "May 2027", "Jun 2027"]


def over_time(labels, quantities, down=False):
    rows = [["Customer", *labels], ["Acme", *quantities], ["Bolt", *(2 * quantity for quantity in quantities)]]
    if down:
        rows = [["Period", "Acme", "Bolt"], *map(list, list(zip(*rows, strict=True))[1:])]
    return plan_of(base(Demand=rows))


@pytest.mark.parametrize("down", [False, True])
@pytest.mark.parametrize(
    ("months", "sums"),
    [
        (MONTHS, ["Q1", "Q2", "H1 2027"]),
        (MONTHS, ["2027-Q1", "2027-Q2", 2027]),
        ([month[:3] for month in MONTHS], ["Q1", "Q2", "FY27"]),
        ([dt.date(2027, month, 1) for month in range(1, 7)], ["Q1 2027", "Q2 2027", "FY 2027"]),
    ],
)
def test_quarters_that_add_up_months_are_left_out(months, sums, down):
    plan = over_time([*months[:3], sums[0], *months[3:], *sums[1:]], [1, 2, 3, 6, 4, 5, 6, 15, 21], down)
    assert plan.periods.labels == tuple(months)
    assert plan.demand[0, 0].tolist() == [1, 2, 3, 4, 5, 6]
    assert said(plan, "warning").count("left out as a total") == 3


@pytest.mark.parametrize("down", [False, True])
@pytest.mark.parametrize("quarter", ["2027-Q2", "Q2"])
def test_a_quarter_that_may_follow_the_months_stays_a_period(quarter, down):
    plan = over_time([*MONTHS[:3], quarter], [5, 5, 5, 15], down)
    assert len(plan.periods) == 4
    assert f"'{quarter}' is read as a period, although" in said(plan, "warning")


def test_a_missing_month_gives_a_warning():
    plan = over_time([*MONTHS[:3], MONTHS[4]], [1, 2, 3, 4])
    assert "Demand!E1: 'May 2027' is assumed to come directly after 'Mar 2027'" in said(plan, "warning")


def test_a_row_for_all_customers_is_a_total_only_if_it_adds_up():
    sheets = base(Transport=[["Site", "Customer", "Cost per unit"], ["Lyon", None, 1], ["Metz", None, 2]])
    sheets["Demand"].append(["All customers", 700, 1200, 2400.5])
    assert plan_of(sheets).customers.names == ("Acme", "Bolt")
    sheets["Demand"][-1] = ["All others", 1, 2, 3]
    assert len(plan_of(sheets).customers.names) == 3


def test_a_sum_under_the_lanes_gives_a_warning():
    rows = [["Site", "Customer", "Cost per unit"], ["Lyon", "Acme", 1], ["Lyon", "Bolt", 9], ["Metz", "Bolt", 2]]
    assert "Transport!A5: This row has no name" in said(plan_of(base(Transport=[*rows, [None, None, 12]])), "warning")
    assert not said(plan_of(base(Transport=[*rows, [None, None, 20]])), "warning")


@pytest.mark.parametrize(
    ("sheet", "name", "renamed"),
    [
        ("Site costs", "Maintenance", "Upkeep"),
        ("Site costs", "Modules", "Lines"),
        ("Sites", "Modules now", "Lines today"),
        ("Periods", "Strategic", "Review"),
    ],
)
def test_a_renamed_column_gives_a_warning(sheet, name, renamed):
    sheets = base(Periods=[["Period", "Strategic"], [1, "yes"], [2, "no"], [3, "yes"]])
    sheets[sheet][0][sheets[sheet][0].index(name)] = renamed
    assert f"'{renamed}' is NOT read. If it means '{name}'" in said(plan_of(sheets), "warning")


def test_a_percentage_in_place_of_an_amount_gives_a_warning():
    sheets = base(Scenarios=[["Scenario", "What", "Set to"], ["Up", "Demand", "+20%"]])
    sheets["Site costs"][1][6] = "5%"
    warnings = said(plan_of(sheets, scenario="Up"), "warning")
    assert "Site costs!G2: 5% is read as 0.05 (money per unit)" in warnings
    assert "Scenarios!C2: 20% is read as 0.2 (units)" in warnings


def test_blanks_in_site_costs_that_were_hardly_meant_as_all():
    sheets = base()
    sheets["Site costs"][1][0] = None
    assert "Site costs!A2: Modules is blank" in said(plan_of(sheets), "warning")
    rows = [["Site", "Modules", "Opening"], ["Metz", 1, 50], [None, 2, 80]]
    assert "Site costs!A3: A blank Site means every site" in said(plan_of(base(Site_costs=rows)), "warning")


@pytest.mark.parametrize("typed", ["20 pcs", "£4,000/month", "500 pallets"])
def test_a_unit_in_a_cell_is_the_one_thing_said_of_it(typed):
    sheets = base()
    sheets["Site costs"][1][1] = sheets["Transport"][1][1] = typed
    with pytest.raises(latenet.InputError) as refusal:
        plan_of(sheets)
    assert ["without its unit" in problem.message for problem in refusal.value.problems if problem.level != "note"] == [
        True,
        True,
    ]


def test_remedies_for_all_and_for_a_fall():
    assert "leave the cell blank" in errors_of(base(Site_costs=[["Site", "Opening"], ["All sites", 5]]))[0]
    with pytest.raises(latenet.InputError, match=r"For a fall of 10%, enter 0\.9\."):
        plan_of(base(Scenarios=[["Scenario", "What", "Multiply by"], ["Down", "Demand", "-10%"]]), scenario="Down")


def test_a_cost_or_a_rule_on_the_wrong_sheet_gives_a_warning():
    sites = [["Site", "Modules now", "Max modules", "Min modules"], ["Lyon", 1, 3], ["Metz", None, 2, 1]]
    warnings = said(plan_of(base(Sites=sites, Settings=settings(Budget=5000))), "warning")
    assert (
        "Sites!D1: The column 'Min modules' is NOT read. For it to count, enter it under Min modules in Decisions"
        in warnings
    )
    assert "under Budget in Limits" in warnings


@pytest.mark.parametrize(
    ("title", "warns"),
    [("Demand in '000", True), ("All in £k", True), ("(thousands)", True), ("Plan for 12'000 shops, 5k€", False)],
)
def test_a_title_in_thousands_gives_a_warning(title, warns):
    plan = plan_of(base(Demand=[[None, title], *base()["Demand"]]))
    assert ("Demand!B1: The unit in" in said(plan, "warning")) == warns


def test_mistakes_on_the_command_line_get_their_remedy(capsys, tmp_path):
    path = save(base(), tmp_path / "plan.xlsx")
    for words, remedy in (
        (("check", path.with_suffix("")), f"Did you mean '{path}'?"),
        (("check", tmp_path / "other"), 'other.xlsx"'),
        (("check", "My", "plan.xlsx"), "in quotes"),
        (("compare", path), "only one plan to compare"),
    ):
        assert remedy in run(capsys, *words)[1]["problems"][0]["message"]
