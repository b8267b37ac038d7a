"""Exports of orders, and pivot tables made from them."""

import datetime as dt
import random
from collections import Counter

import pytest
from support.workbooks import base, errors_of, figures, plan_of, run, said, save, settings, total_of, with_column

import latenet
from latenet.inputs.reading import Source

CLEAN = figures(plan_of(base()))
LONG = [
    ["Customer", "Period", "Quantity"],
    ["Acme", 1, 400],
    ["Acme", 2, 1200],
    ["Acme", 3, 900],
    ["Bolt", 1, 300],
    ["Bolt", 3, 1500.5],
]
ANYWHERE = [["Site", "Customer", "Cost per unit"], [None, None, 1]]


@pytest.mark.parametrize("listed", [False, True])
@pytest.mark.parametrize(
    "written",
    [
        lambda moment: moment,
        lambda moment: moment.date(),
        lambda moment: moment.strftime("%d/%m/%Y"),
        lambda moment: moment.strftime("%m/%d/%Y %H:%M"),
        lambda moment: int(moment.strftime("%Y%m%d")),
        lambda moment: (moment - dt.datetime(1899, 12, 30)).days,
    ],
)
def test_order_lines_add_up_by_month_net_of_returns(written, listed):
    draw, truth = random.Random(1), Counter()
    rows = [["Order no", "Order date", "Customer", "Weight", "Qty", "Comment"]]
    for number in range(600):
        moment = dt.datetime(2027, 1, 1) + dt.timedelta(draw.uniform(0, 120))
        customer, quantity = draw.choice(("Acme", "Bolt")), draw.choice((-1, 5, 9, 20))
        rows.append([9000 + number, written(moment), customer, draw.random(), quantity, draw.choice(("rush", None))])
        truth[customer, moment.strftime("%b %Y")] += quantity
    months = ["Jan 2027", "Feb 2027", "Mar 2027", "Apr 2027"]
    plan = plan_of(base(Demand=rows, Periods=[["Period"], *([month] for month in months)] if listed else None))
    assert plan.demand[:, 0].tolist() == [[truth[name, month] for month in months] for name in plan.customers.names]
    assert [("added up by month" in line) for line in said(plan, "warning").splitlines()] == [True] * (not listed)


def test_a_month_without_orders_is_still_a_period_and_periods_per_year_sets_their_length():
    rows = [["Customer", "Date", "Quantity"], ["Acme", dt.date(2027, 1, 9), 1], ["Bolt", dt.date(2027, 4, 2), 2]]
    rows.append(["Acme", dt.date(2027, 1, 20), 4])
    assert plan_of(base(Demand=rows)).demand.sum(axis=(0, 1)).tolist() == [5, 0, 0, 2]
    assert plan_of(base(Demand=rows, Settings=settings(Periods_per_year=4))).periods.labels == ("2027-Q1", "2027-Q2")


@pytest.mark.parametrize(("header", "step", "warns"), [("Period", 1, False), ("Date", 1, True), ("Date", 7, False)])
def test_a_plan_by_day_or_week_keeps_its_dates(header, step, warns):
    days = [dt.date(2027, 1, 25) + dt.timedelta(step * n) for n in range(10)]
    rows = [["Customer", header, "Quantity"], *([name, day, 1] for name in ("Acme", "Bolt") for day in days)]
    plan = plan_of(base(Demand=rows))
    assert (list(plan.periods.labels), "a period of its own" in said(plan, "warning")) == (days, warns)


def test_returns_beyond_the_orders_give_a_warning():
    plan = plan_of(base(Demand=[*LONG, ["Bolt", 2, -40]]))
    assert figures(plan) == CLEAN
    (warning,) = said(plan_of(base(Demand=[*LONG, ["Bolt", 2, -40], ["Acme", 1, -405]])), "warning").splitlines()
    assert "40 too many for 'Bolt' in 2 (C7) and 5 too many for 'Acme' in 1 (C8)" in warning


def test_measures_and_order_numbers_are_no_periods():
    rows = [["Order_ID", "Customer", "Shipments", "Weight"], [1, "Acme", 2, 40], [2, "Bolt", 3, 50], [3, "Acme", 1, 5]]
    plan = plan_of(base(Demand=rows))
    assert plan.demand.tolist() == [[[45]], [[50]]]
    assert "'Weight' is read as the Quantity, and not 'Shipments'" in said(plan, "warning")
    assert plan_of(base(Demand=rows, Settings=settings(Unit="shipments"))).demand.tolist() == [[[3]], [[3]]]


@pytest.mark.parametrize(
    ("header", "one", "other", "warns"),
    [
        ("Version", 1, 2, True),
        ("Case", "low", "high", True),
        ("Jahr", 2027, 2028, True),
        ("Owner", "us", "them", False),
        ("Invoice no", 1, 2, False),
        ("Unit price", 1.5, 2, False),
    ],
)
def test_rows_that_differ_only_in_an_unread_column(header, one, other, warns):
    plan = plan_of(base(Demand=with_column([*LONG, LONG[1]], header, *[one] * 5, other)))
    assert (f"differ only in '{header}' are added up" in said(plan, "warning")) == warns
    assert bool(said(plan, "warning")) == warns


def test_an_id_beside_a_name_stands_for_it_on_any_sheet():
    sheets = base(
        Sites=[["Site ID", "Site name", "Modules now", "Max modules"], ["S1", "Lyon", 1, 3], ["S2", "Metz", None, 2]],
        Demand=[["Customer ID", "Customer name", 1, 2, 3], [71, *base()["Demand"][1]], [72, *base()["Demand"][2]]],
        Transport=[["Customer", "S1", "Metz"], [71, 1, 4], ["Bolt", 9, 2.5]],
    )
    assert (figures(plan_of(sheets)), said(plan_of(sheets), "warning")) == (CLEAN, "")


def test_namesakes_are_told_apart_by_their_ids():
    rows = [
        ["Customer ID", "Customer name", "Quantity"],
        [1, "Spar", 5],
        [2, "Spar", 6],
        [3, "Aldi", 1],
        [3, "ALDI Ltd", 2],
    ]
    plan = plan_of(base(Demand=rows, Transport=ANYWHERE))
    assert (plan.customers.names, plan.demand.ravel().tolist()) == (("Spar (1)", "Spar (2)", "Aldi"), [5, 6, 3])


@pytest.mark.parametrize(
    "rows",
    [
        [
            ["Year", "(All)"],
            [],
            ["Sum of Qty", "Column Labels"],
            ["Row Labels", 1, 2, 3, "Grand Total"],
            ["Acme", 400, 1200, 900, 2500],
            ["Bolt", 300, None, 1500.5, 1800.5],
            ["(blank)"],
            ["Grand Total", 700, 1200, 2400.5, 4300.5],
        ],
        [["Sum of Qty", "Period"], *base()["Demand"]],
        [LONG[0], LONG[1], [None, 2, 1200], [None, 3, 900], ["Acme Total", None, 2500], LONG[4], [None, 3, 1500.5]],
        [
            ["Customer", "Period", "Sum of Qty"],
            ["Acme", None, 2500],
            *([None, *row[1:]] for row in LONG[1:4]),
            ["Bolt", None, 1800.5],
            *([None, *row[1:]] for row in LONG[4:]),
            ["Grand Total", None, 4300.5],
        ],
        [
            ["Row Labels", "Sum of Qty"],
            ["Acme", 2500],
            *(row[1:] for row in LONG[1:4]),
            ["Bolt", 1800.5],
            *(row[1:] for row in LONG[4:]),
            ["Grand Total", 4300.5],
        ],
        [
            ["Row Labels", 1, 2, 3],
            ["East", 700, 1200, 2400.5],
            *base()["Demand"][1:],
            ["Grand Total", 700, 1200, 2400.5],
        ],
        [*base()["Demand"], ["East", 700, 1200, 2400.5]],
        [
            ["Region", "Customer", 1, 2, 3],
            ["East", None, 700, 1200, 2400.5],
            *([None, *row] for row in base()["Demand"][1:]),
        ],
        [["Time [mo]", "Acme", "Bolt"], [1, 400, 300], [2, 1200, None], [3, 900, 1500.5]],
        [["Step", "Acme", "Bolt"], [1, 400, 300], [2, 1200, None], [3, 900, 1500.5]],
        [
            ["Row Labels", "Acme", "Bolt"],
            [2027, 400, 300],
            ["Dec", 400, 300],
            [2028],
            ["Jan", 1200],
            ["Feb", 900, 1500.5],
        ],
        [
            ["Sum of Qty", "Column Labels"],
            [None, 2027, "2027 Total", 2028, None, "2028 Total", "Grand Total"],
            ["Row Labels", "Dec", None, "Jan", "Feb"],
            ["Acme", 400, 400, 1200, 900, 2100, 2500],
            ["Bolt", 300, 300, None, 1500.5, 1500.5, 1800.5],
        ],
    ],
)
def test_every_pivot_layout_gives_the_same_plan(rows):
    assert figures(plan_of(base(Demand=rows))) == CLEAN


def test_products_within_customers_in_one_column():
    rows = [["Row Labels", 1, 2], ["Acme", 5, 7], ["Tea", 1, 3], ["Jam", 4, 4], ["Bolt", 2, 9], ["Tea", 2, 9]]
    plan = plan_of(base(Demand=rows))
    assert (plan.products, plan.demand.tolist()) == (("Tea", "Jam"), [[[1, 3], [4, 4]], [[2, 9], [0, 0]]])


def test_a_customer_who_happens_to_equal_the_next_two_stays():
    rows = [["Customer", 1, 2], ["Acme", 30, 30], ["Bolt", 10, 10], ["Cog", 20, 20]]
    named = plan_of(base(Demand=rows, Transport=[["Customer", "Lyon", "Metz"], *([row[0], 1, 1] for row in rows[1:])]))
    unnamed = plan_of(base(Demand=rows, Transport=ANYWHERE))
    assert (named.demand.sum(), said(named, "warning"), unnamed.demand.sum()) == (120, "", 120)
    assert "'Acme' adds up the rows below it, but is read as a customer" in said(unnamed, "warning")


def test_one_missing_name_in_a_flat_list_is_not_the_one_above():
    assert errors_of(base(Demand=[*LONG[:3], [None, 3, 900], *LONG[4:]]))[0].startswith("Demand!A4: Customer is blank")


def test_a_blank_site_is_the_one_above_only_where_all_would_clash():
    rows = [
        ["Site", "Customer", "Cost"],
        ["Lyon", "Acme", 1],
        [None, "Bolt", 9],
        ["Metz", "Acme", 4],
        [None, "Bolt", 2.5],
    ]
    plan = plan_of(base(Transport=rows))
    assert (figures(plan), "read as the one above" in said(plan, "warning")) == (CLEAN, True)
    rows = [["Site", "From period", "Opening", "Maintenance"], ["Lyon", 1, 1, 5], [None, 2, 1, 6], ["Metz", 1, 1, 7]]
    assert "Site costs!A3: A blank Site means every site" in said(plan_of(base(Site_costs=rows)), "warning")


def with_scenarios(first):
    rows = with_column(LONG, "Scenario", *[first] * 5)
    return base(
        Demand=[*rows, ["Acme", 2, 10, "Slump"], ["Cog", 1, 7, "Slump"]],
        Transport=[*base()["Transport"], ["Cog", 1, 1]],
        Scenarios=[["Scenario", "What", "Multiply by"], ["Boom", "Demand", 1.1], ["slump", "Demand", 2]],
    )


@pytest.mark.parametrize("first", [None, "Base", "Budget"])
def test_the_rows_of_a_scenario_replace_the_demand_before_its_changes(first):
    sheets = with_scenarios(first)
    assert Source.of(sheets).scenarios() == ["Boom", "slump"]
    assert total_of(sheets) == pytest.approx(total_of(base()))
    assert plan_of(sheets, scenario="Slump").demand[:, 0].tolist() == [[0, 20, 0], [0, 0, 0], [14, 0, 0]]
    assert plan_of(sheets, scenario="Boom").demand.sum() == pytest.approx(1.1 * 4300.5)
    warnings = said(plan_of(sheets), "warning")
    assert ("those of 'Budget' are read as the base" in warnings, bool(warnings)) == (first == "Budget",) * 2


def test_compare_solves_the_scenarios_of_a_matrix(capsys, tmp_path):
    rows = [["Scenario", "Customer", 1], [None, "Acme", 10], [None, "Bolt", 5], ["High", "Acme", 30]]
    sheets = base(Demand=rows, Site_costs=[["Opening"], [1000]])
    runs = run(capsys, "compare", save(sheets, tmp_path / "plan.xlsx"))[1]["runs"]
    assert [(one["name"], one["total_cost"]) for one in runs] == [("Base plan", 10 + 45), ("High", 30)]
    with pytest.raises(latenet.InputError, match="Did you mean 'High'"):
        plan_of(sheets, scenario="Hihg")


@pytest.mark.parametrize(
    ("column", "words"),
    [
        (("Status", "Shipped", "Cancelled"), "1 row such as this one ('Cancelled')"),
        (("Returned qty", 0, 3), "Enter a return as a negative quantity"),
        (("UoM", "EA", "PAL"), "It shows several units"),
        (("Growth %", 1, 2), "The demand is 'Quantity' alone"),
    ],
)
def test_a_column_that_changes_what_an_order_means_gives_a_warning(column, words):
    header, usual, odd = column
    (warning,) = said(plan_of(base(Demand=with_column(LONG, header, *[usual] * 4, odd))), "warning").splitlines()
    assert words in warning


def test_orders_with_numbers_of_their_own_may_differ_in_anything():
    rows = with_column(with_column([*LONG, LONG[1]], "Order no", *range(6)), "Carrier", *"aaaaab")
    assert said(plan_of(base(Demand=rows)), "warning") == ""


def test_a_pivot_of_revenue_gives_a_warning_and_a_ditto_mark_is_the_one_above():
    assert "'Sum of Revenue'" in said(
        plan_of(base(Demand=[["Sum of Revenue", "Period"], *base()["Demand"]])), "warning"
    )
    assert figures(plan_of(base(Demand=[*LONG[:2], ['"', 2, 1200], ['"', 3, 900], *LONG[4:]]))) == CLEAN


def chain(*more, **changes):
    """Spar orders for two towns, and lanes are priced by distance."""
    rows = [["Spar", "Lyon", 10], ["Bolt", "Dijon", 1], ["Spar", "Metz", 20], ["Spar", "69001 LYON", 5], *more]
    sheets = {
        "Settings": settings(Transport_cost_per_unit_km=1, Country="France"),
        "Sites": [["Site", "Modules now", "Max modules"], ["Lyon", 1, 3], ["Metz", None, 2]],
        "Demand": [["Customer", "Town", "Quantity", "Period"], *([*row, period] for period in (1, 2) for row in rows)],
        "Transport": None,
    }
    return base(**sheets | changes)


def first_orders(plan):
    return dict(zip(plan.customers.names, plan.demand[:, 0, 0].tolist(), strict=True))


def test_a_customer_with_several_towns_is_one_customer_in_each():
    plan = plan_of(chain())
    assert first_orders(plan) == {"Spar (Lyon)": 15, "Bolt": 1, "Spar (Metz)": 20}
    assert plan.customers.location[[0, 2]].tolist() == plan.sites.location.tolist()
    (warning,) = said(plan, "warning").splitlines()
    assert "Demand!B4: 'Spar' orders for 2 towns" in warning
    assert "without a town are added to 'Spar (Lyon)'" in said(plan_of(chain(["Spar", None, 1])), "warning")


def test_what_other_sheets_say_of_a_chain_holds_in_each_of_its_towns():
    sheets = chain(
        ["Bolt", "Nancy", 2],
        Customers=[["Customer", "Customer ID", "Segment"], ["Bolt", 7, None], ["Spar", 8, "Slow"]],
        Segments=[["Segment", "Max delay", "Late penalty"], ["Slow", 1, 2]],
        Late_penalties=[["Customer", "Delay", "Cost per unit"], [8, 1, 9]],
        Scenarios=[["Scenario", "What", "For", "Multiply by"], ["Up", "Demand", "Spar", 2]],
    )
    plan = plan_of(sheets, scenario="Up")
    assert first_orders(plan) == {"Bolt (Dijon)": 1, "Spar (Lyon)": 30, "Bolt (Nancy)": 2, "Spar (Metz)": 40}
    assert plan.customers.segments == ("", "Slow", "", "Slow")
    assert plan.customers.late_penalty[:, 0, 1].tolist() == [0, 9, 0, 9]


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"Customers": [["Customer", "City"], ["Spar", "Paris"], ["Bolt", "Dijon"]]}, "'Town' is NOT read"),
        ({"Transport": [["Customer", "Lyon"], ["Spar", 1]]}, "used for all its orders"),
        ({"Transport": ANYWHERE}, "used for all its orders"),
    ],
)
def test_a_chain_with_its_own_place_or_costs_stays_whole_with_a_warning(changes, warning):
    plan = plan_of(chain(**changes))
    assert first_orders(plan) == {"Spar": 35, "Bolt": 1}
    assert warning in said(plan, "warning")


def history(first, days, *periods):
    dates = [first + dt.timedelta(day) for day in range(0, days, 5)]
    rows = [["Customer", "Order date", "Qty"], *(["Acme", date, 1] for date in dates), ["Bolt", first, 1]]
    return base(Demand=rows, Periods=[["Period"], *([period] for period in periods)])


def test_a_history_that_fills_only_part_of_a_period_gives_a_warning():
    warning = said(plan_of(history(dt.date(2025, 7, 1), 365, 2025, 2026)), "warning")
    assert "start on 2025-07-01, 181 days after the start of 2025, and end on 2026-06-26, 188 days before" in warning
    assert not said(plan_of(history(dt.date(2025, 1, 8), 710, 2025, 2026)), "warning")


def test_dates_outside_the_periods_are_one_error():
    (error,) = errors_of(history(dt.date(2025, 7, 1), 365, 2027, 2028, 2029))
    assert "Demand!B2: The dates in 74 cells" in error
    assert "outside the plan's periods, which are 2027, 2028 and 2029" in error


@pytest.mark.parametrize(
    ("header", "periods", "warns"),
    [
        ("Capacity", ("Jan 2027", "Feb 2027"), True),
        ("Capacity per period", ("Jan 2027", "Feb 2027"), False),
        ("Capacity per year", ("Jan 2027", "Feb 2027"), False),
        ("Capacity", (2027, 2028), False),
    ],
)
def test_a_plain_capacity_beside_a_yearly_rent_gives_a_warning(header, periods, warns):
    sites = [["Site", header, "Rent p.a."], ["Lyon", 1200, 120], ["Metz", 1200, 120]]
    demand = [["Customer", *periods], ["Acme", 1, 1], ["Bolt", 1, 1]]
    plan = plan_of(base(Sites=sites, Site_costs=None, Settings=None, Demand=demand))
    assert ("is per year and the periods are months" in said(plan, "warning")) == warns
    assert ("quantity in one period" in said(plan, "warning")) == warns


def test_towns_under_an_unknown_header_are_one_error_that_names_the_column():
    rows = [[f"Shop {number}", town, 1] for number, town in enumerate(("Lyon", "Metz", "Dijon", "Nancy"))]
    (error,) = errors_of(chain(Demand=[["Customer", "Wohin", "Quantity"], *rows]))
    assert "The location of 4 customers is unknown" in error
    assert "'Wohin' in Demand!B1 looks like towns" in error
    (error,) = errors_of(chain(Demand=[["Customer", "Quantity"], *(row[::2] for row in rows)]))
    assert "Add a column City" in error
