"""Sheets as people keep them give the same plan as the clean ones, or a message that names the cause."""

import datetime as dt

import pytest
from openpyxl.worksheet.table import Table
from support.workbooks import base, errors_of, figures, lane_costs, plan_of, said, save, settings, workbook

import latenet

CLEAN = figures(plan_of(base()))


def demand(*rows):
    return base(Demand=[["Customer", 1, 2, 3], *rows])


def test_titles_gaps_and_a_table_that_starts_at_c5():
    def untidy(name, rows):
        spaced = [[None, None, row[0], None, *row[1:]] for row in rows]
        return [
            [name],
            ["Prepared by", "Planning"],
            [],
            [],
            spaced[0],
            [],
            *spaced[1:],
            [],
            ["Source: the March forecast"],
        ]

    sheets = {name: untidy(name, rows) for name, rows in base().items()}
    assert figures(plan_of(sheets)) == CLEAN
    sheets["Demand"][6][4] = "many"
    assert errors_of(sheets)[0].startswith("Demand!E7: 'many'")


def test_headers_and_sheet_names_in_any_spelling():
    sheets = base()
    sheets["Sites"][0] = [" WAREHOUSE\u00a0", "modules_now", "Max  Modules (#)"]
    sheets["Transport"][0] = ["client", "LYON", " Metz"]
    sheets["Site costs"][0][5] = "Maintenance cost [EUR]"
    plan = plan_of({f" {name.upper().replace(' ', '_')}": rows for name, rows in sheets.items()})
    assert figures(plan) == CLEAN
    assert "'LYON' is read as the site 'Lyon'" in said(plan, "note")


@pytest.mark.parametrize(
    ("yes", "no"),
    [("Y", "n"), (True, False), (1, 0), ("x", None), ("ja", "nein"), ("Oui", "non"), ("sim", "não")],
)
def test_yes_and_no(yes, no):
    plan = plan_of(base(Periods=[["Period", "Strategic"], [1, yes], [2, no], [3, yes]]))
    assert plan.periods.strategic.tolist() == [0, 2]


@pytest.mark.parametrize(
    "rows",
    [
        (["Acme", "400", "1,200", "900"], ["Bolt", "300", "-", "1,500.5"]),
        (["Acme", "400,0", "1.200", "900"], ["Bolt", "300", "–", "1.500,5"]),
        (["Acme", "400", "1 200", "9E2"], ["Bolt", "300", "0", "1\u202f500,5"]),
        (["Acme", "€400", "1'200", "$ 900.00"], ["Bolt", "300 EUR", " ", "1'500.5"]),
    ],
)
def test_numbers_as_text(rows):
    assert figures(plan_of(demand(*rows))) == CLEAN


def test_brackets_are_negative():
    assert plan_of(base(Site_costs=[["Closing"], ["(200)"]])).sites.changes["closing"][0, 1, 1] == -200


def test_an_ambiguous_number_is_settled_by_its_column_then_the_workbook_or_refused():
    sheets = demand(["Acme", 400, "1,200", 900], ["Bolt", 300, None, 1500.5])
    assert errors_of(sheets)[0].startswith("Demand!C2: '1,200' is ambiguous")
    sheets["Transport"][2][2] = "2,5"
    assert plan_of(sheets).demand[0, 0, 1] == 1.2
    sheets["Demand"][2][2] = "0.5"
    assert plan_of(sheets).demand[0, 0, 1] == 1200


def test_totals_are_checked_and_left_out():
    rows = [
        ["Customer", 1, 2, 3, "Total"],
        ["Acme", 400, 1200, 900, 2500],
        ["Bolt", 300, None, 1500.5, 1800.5],
        ["Grand total", 700, 1200, 2400.5, 4300.5],
    ]
    sheets = base(
        Demand=rows,
        Sites=[*base()["Sites"], ["TOTAL", 1, 5]],
        Transport=[*base()["Transport"], [None, 10, 6.5]],
    )
    assert figures(plan_of(sheets)) == CLEAN
    rows[3][1] = 750
    assert "Demand!B4: The row 'Grand total' shows 750 here, but its cells add up to 700" in errors_of(sheets)[0]
    rows[3][1], rows[1][4], rows[3][4] = 700, 2501, 4301.5
    assert errors_of(sheets)[0].startswith("Demand!E2: The column 'Total' shows 2,501")


def test_subtotals_are_left_out():
    rows = [
        ["Acme", 400, 1200, 900],
        ["North total", 400, 1200, 900],
        ["Bolt", 300, None, 1500.5],
        ["South total", 300, 0, 1500.5],
        ["Total", 700, 1200, 2400.5],
    ]
    assert figures(plan_of(demand(*rows))) == CLEAN


@pytest.mark.parametrize("name", ["Total", "Total Fitness"])
def test_a_customer_may_be_called_total(name):
    sheets = base(
        Demand=[["Customer", 1], ["Acme", 5], [name, 5]],
        Transport=[["Customer", "Lyon"], ["Acme", 1], [name, 1]],
    )
    assert plan_of(sheets | {"Customers": [["Customer"], ["Acme"], [name]]}).demand.sum() == 10


def test_own_columns_beside_a_matrix():
    rows = [
        ["Customer", "Region", 1, 2, 3, "Average"],
        ["Acme", "N", 400, 1200, 900, 833],
        ["Bolt", "S", 300, None, 1500.5, 900],
    ]
    plan = plan_of(base(Demand=rows))
    assert figures(plan) == CLEAN
    assert "Demand!F1: The column 'Average' is NOT read. It is read as a column for your own use" in said(
        plan, "warning"
    )


@pytest.mark.parametrize(
    ("listed", "in_demand", "third"),
    [
        (
            ["Jan 2027", "Feb 2027", "Mar 2027"],
            [dt.datetime(2027, month, 1) for month in (1, 2, 3)],
            "2027-03",
        ),
        (
            [dt.datetime(2027, 1, 31), dt.datetime(2027, 2, 28), dt.datetime(2027, 3, 31)],
            ["janv. 2027", "Feb-27", "31/03/2027"],
            "March 2027",
        ),
        (["2027-Q1", "2027-Q2", "2027-Q3"], ["Q1 2027", "2027Q2", "q3-27"], dt.date(2027, 7, 1)),
        ([2027, 2028, 2029], ["2027", 2028.0, "FY2029"], dt.date(2029, 1, 1)),
        (["Period 1", "Period 2", "Period 3"], [1, "2", "period3"], 3.0),
    ],
)
def test_periods_spelt_differently_from_sheet_to_sheet(listed, in_demand, third):
    plan = plan_of(
        base(
            Periods=[["Period"], *([label] for label in listed)],
            Demand=[["Customer", *reversed(in_demand)], ["Acme", 3, 2, 1], ["Bolt", 0, 0, 1]],
            Site_costs=[["From period", "Maintenance"], [None, 1], [third, 2]],
        )
    )
    assert (plan.demand[0, 0].tolist(), plan.sites.maintenance[0, :, 1].tolist()) == ([1, 2, 3], [1, 1, 2])


def test_long_form_sorts_dates_and_keeps_text_as_seen():
    def labels(*periods):
        return plan_of(
            base(
                Demand=[
                    ["Customer", "Period", "Quantity"],
                    ["Bolt", periods[0], 1],
                    *(["Acme", p, 1] for p in periods),
                ]
            )
        ).periods.labels

    assert labels("Jan 2028", "Dec 2027", dt.datetime(2028, 1, 1)) == ("Dec 2027", "Jan 2028")
    assert labels("10", 9, 8) == (8, 9, 10)
    assert labels("Spring", "Autumn") == ("Spring", "Autumn")
    with pytest.raises(latenet.InputError, match="the day or the month may come first"):
        labels("01/02/2027", "02/01/2027")


def test_names_are_kept_as_typed(tmp_path):
    names = ["007", 7, "NA", "=Acme", "São João", "A B", "A-B", "Lyon", "Depot"]
    path = save(
        base(
            Demand=[["Customer", 1], *([name, 1] for name in names)],
            Transport=[["Site", *map(str, names)], ["Lyon", *range(1, 10)]],
        ),
        tmp_path / "plan.xlsx",
    )
    assert lane_costs(latenet.read(path)) == {("Lyon", str(name)): cost for cost, name in enumerate(names, 1)}


def test_merged_cells_hidden_rows_and_an_excel_table(tmp_path):
    book = workbook(
        base(
            Demand=[["Customer", "Forecast"], [None, 1, 2, 3], *base()["Demand"][1:]],
            Transport=[
                ["Site", "Customer", "Cost per unit"],
                ["Lyon", "Acme", 1],
                [None, "Bolt", 9],
                ["Metz", "Acme", 4],
                [None, "Bolt", 2.5],
            ],
        )
    )
    for sheet, cells in (
        ("Demand", "A1:A2"),
        ("Demand", "B1:D1"),
        ("Transport", "A2:A3"),
        ("Transport", "A4:A5"),
    ):
        book[sheet].merge_cells(cells)
    book["Sites"].row_dimensions[3].hidden = True
    book["Sites"].add_table(Table(displayName="Depots", ref="A1:C3"))
    book.save(tmp_path / "plan.xlsx")
    plan = latenet.read(tmp_path / "plan.xlsx")
    assert figures(plan) == CLEAN
    assert "Sites!A3: Hidden or filtered rows were read" in said(plan, "note")

    book["Demand"].merge_cells("B4:C4")
    book.save(tmp_path / "plan.xlsx")
    assert errors_of(tmp_path / "plan.xlsx")[0].startswith("Demand!C4: The quantity '300' is merged")


def test_a_unit_beside_a_setting_counts():
    rows = [*settings(Periods_per_year=1), ["Discount rate (%)", 0.5], ["Time limit (min)", 2]]
    plan = plan_of(base(Settings=rows))
    assert (plan.about.discount_rate, plan.time_limit) == (0.005, 120)


@pytest.mark.parametrize("labels", [("Jan", "Feb", "Mar"), ("Q1", "Q2", "Q3"), (2027, 2028, 2029)])
def test_own_numbers_beside_periods_are_no_period_and_spoil_no_total(labels):
    rows = [
        ["Customer", "Unit", "Branch no", *labels, "Total", "Last year"],
        ["Acme", "t", 69001, 400, 1200, 900, 2500, 2000],
        ["Bolt", "t", 57000, 300, None, 1500.5, 1800.5, 1000],
        ["Total", None, None, 700, 1200, 2400.5, 4300.5, 1500],
    ]
    assert figures(plan_of(base(Demand=rows))) == CLEAN


def test_a_period_of_dashes_is_still_a_period():
    plan = plan_of(base(Demand=[["Customer", "Spring", "Summer", "Autumn"], ["Acme", 1, "-", 1], ["Bolt", 1, "-", 1]]))
    assert plan.periods.labels == ("Spring", "Summer", "Autumn")


def test_a_title_on_a_sheet_of_one_column():
    assert figures(plan_of(base(Periods=[["Periods"], [], ["Month"], [1], [2], [3]]))) == CLEAN


@pytest.mark.parametrize(
    "changes",
    [
        {"Segments": [["Segment", "Max delay (days)"], ["A", 14]]},
        {"Site costs": [["Opening", "Maintenance (per m2)"], [1, 1]]},
        {"Site costs": [["Opening", "Maintenance (EUR p.a.)"], [1, 1]]},
        {"Transport": [["Site", "Customer", "Cost (EUR/km)"], [None, None, 1]]},
        {"Settings": [*settings(Periods_per_year=12), ["Discount rate (per month)", "1%"]]},
    ],
)
def test_a_unit_with_another_meaning_gives_a_warning(changes):
    assert "is not converted" in said(plan_of(base(**changes)), "warning")


def test_coordinates_do_not_settle_the_decimal_mark_of_quantities():
    sheets = demand(["Acme", "1.200", 1, 1], ["Bolt", 1, 1, 1])
    sheets["Sites"] = [
        ["Site", "Max modules", "Lat", "Lon"],
        ["Lyon", 3, "45.7578", "4.832"],
        ["Metz", 2, "49.119", "6.1757"],
    ]
    (error,) = errors_of(sheets)
    assert error.startswith("Demand!B2: '1.200' is ambiguous")


def test_costs_for_more_modules_than_any_site_can_hold_are_passed_over():
    plan = plan_of(base(Site_costs=[["Modules", "Opening"], *([k, 100 * k] for k in range(1, 8))]))
    assert plan.sites.changes["opening"][0, 0, 1:].tolist() == [100, 200, 300]


def test_a_caption_merged_across_the_periods(tmp_path):
    book = workbook(base(Demand=[["Customer", "Period"], [None, 1, 2, 3], *base()["Demand"][1:]]))
    book["Demand"].merge_cells("B1:D1")
    book.save(tmp_path / "plan.xlsx")
    assert figures(latenet.read(tmp_path / "plan.xlsx")) == CLEAN


@pytest.mark.parametrize("revenue", [30, None])
def test_a_total_row_on_customers_adds_no_demand(revenue):
    sheets = demand(*base()["Demand"][1:], ["Total", 700, 1200, 2400.5])
    sheets["Customers"] = [["Customer", "Revenue"], ["Acme", 10], ["Bolt", 20], ["Total", revenue]]
    assert plan_of(sheets).demand.sum() == 4300.5


def test_a_filled_sheet_wins_over_one_with_only_its_header():
    sheets = base(Transport=[["Site", "Customer", "Cost per unit"]], Lanes=base()["Transport"])
    assert figures(plan_of(sheets)) == CLEAN


def test_a_subtotal_after_each_of_many_customers():
    rows = [row for n in range(1000) for row in ([f"C{n}", 1, n], [f"C{n}", 2, 1], [f"C{n} Total", None, n + 1])]
    rows = [["Customer", "Period", "Quantity"], *rows, ["Grand Total", None, 500_500]]
    plan = plan_of(base(Demand=rows, Transport=[["Customer", "Lyon"], [None, 1]]))
    assert (len(plan.customers), plan.demand.sum()) == (1000, 500_500)
