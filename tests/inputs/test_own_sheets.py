"""Sheets, columns, formats and units of the analyst's own: each is understood, or draws the right advice."""

import datetime as dt
import zipfile

import pytest
import xlwt
from openpyxl.styles import Font
from support.workbooks import (
    base,
    errors_of,
    figures,
    lane_costs,
    plan_of,
    run,
    said,
    save,
    settings,
    with_column,
    workbook,
)

import latenet

CLEAN = figures(plan_of(base()))
LANES = [
    ["Site", "Customer", "Cost per unit"],
    ["Lyon", "Acme", 1],
    ["Lyon", "Bolt", 9],
    ["Metz", "Acme", 4],
    ["Metz", "Bolt", 2.5],
]
MONTHLY = [["Customer", "Jan 2027", "Feb 2027", "Mar 2027"], *base()["Demand"][1:]]


def beside(sheet, header, *values):
    sheets = base(Transport=LANES, Customers=[["Customer"], ["Acme"], ["Bolt"]])
    rows = sheets[sheet]
    return sheets | {sheet: with_column(rows, header, *(values * len(rows))[: len(rows) - 1])}


@pytest.mark.parametrize("sheet", ["Sites", "Site costs", "Customers", "Demand", "Transport", "Settings"])
@pytest.mark.parametrize(
    "column",
    [
        ("Comment", "ask Finance", "5"),
        ("Owner", "us"),
        ("Postcode", 69001, 57000),
        ("id", 1, 2),
        ("Last updated", dt.date(2026, 1, 5)),
    ],
)
def test_a_harmless_column_gives_no_warning(sheet, column):
    plan = plan_of(beside(sheet, *column))
    assert (figures(plan), said(plan, "warning")) == (CLEAN, "")


@pytest.mark.parametrize(
    ("sheet", "column", "advice"),
    [
        ("Site costs", ("Rent", 900), "'Maintenance' in F1 is read as Maintenance. If both are to be paid, add them"),
        ("Site costs", ("Labour", 900), "add it to Maintenance (per period) or Processing (per unit)"),
        ("Site costs", ("Rent per m2", 9), "convert it from a cost per m2"),
        ("Site costs", ("Pacht", 900), "give it one of the template's headers"),
        ("Site costs", ("As of", "Q1 2027"), "If it means 'From period' or 'Valid to'"),
        ("Sites", ("Must stay", "yes", "no"), "use the sheet Decisions"),
        ("Sites", ("Safety stock", 5), "no safety stock"),
        ("Transport", ("Capacity", 40), "latenet does not support a limit on a lane"),
        ("Transport", ("Fuel surcharge", 0.1), "add it to Cost per unit"),
        ("Transport", ("Currency", "EUR", "GBP"), "It shows several units"),
        ("Customers", ("Late penalty", 2), "enter it under Late penalty in Segments"),
        ("Customers", ("Served by", "Lyon"), "give it lanes from that site alone"),
    ],
)
def test_a_column_that_could_change_the_total_gives_one_warning(sheet, column, advice):
    plan = plan_of(beside(sheet, *column))
    (warning,) = said(plan, "warning").splitlines()
    assert figures(plan) == CLEAN
    assert f"The column '{column[0]}' is NOT read" in warning
    assert advice in warning


@pytest.mark.parametrize("column", [("id", 1, 2), ("Staff", 140, 85), ("Wages", 2, 3)])
def test_only_small_counts_are_offered_as_modules(column):
    sites = with_column([["Site", "Max modules"], ["Lyon", 3], ["Metz", 2]], *column)
    assert "Modules now" not in said(plan_of(base(Sites=sites)), "warning")


def test_a_second_layer_of_sites_is_refused_with_its_remedy():
    sites = [*base()["Sites"], ["Works", 1, 1]]
    for changes in (
        {"Sites": sites, "Transport": [*LANES, ["Works", "Lyon", 3]]},
        {"Transport": [*LANES, ["Works", "Lyon", 3]]},
        {"Sites": with_column(sites, "Status", None, None, "Factory")},
    ):
        (error,) = errors_of(base(**changes))
        assert "on the sheet Suppliers" in error


def test_a_setting_of_ones_own():
    plan = plan_of(base(Settings=settings(Author="Planning", Version=3, Inflation=0.02)))
    assert said(plan, "warning").startswith("Settings!A5: latenet has no setting 'Inflation'")
    assert len(said(plan, "warning").splitlines()) == 1


def test_a_sheet_that_plainly_holds_plan_data_is_read_or_named():
    plan = plan_of(base(Transport=None, Freight=LANES, Constraints=[["Max sites"], [1]]))
    assert (figures(plan), plan.limits.max_open.tolist()) == (CLEAN, [1] * 3)
    assert "Freight: This sheet is read as Transport" in said(plan, "warning")
    plan = plan_of(
        base(Ideas=[["Site", "Min modules"], ["Metz", 1]], Next_year=MONTHLY, Log=[["Who", "When"], ["us", 3]])
    )
    assert figures(plan) == CLEAN and not plan.sites.at_least.any()
    ideas, next_year = said(plan, "warning").splitlines()
    assert ("If it means 'Decisions'" in ideas, "'Demand' is read instead" in next_year) == (True, True)


def test_a_large_sheet_of_ones_own_is_read_only_if_it_is_needed(tmp_path, monkeypatch):
    monkeypatch.setattr("latenet.excel.xlsx.SMALL_SHEET_BYTES", 0)
    assert figures(latenet.read(save(base(Demand=None, Export=base()["Demand"]), tmp_path / "plan.xlsx"))) == CLEAN
    book = workbook(base(Scratch=[["x"]]))
    book["Scratch"]["XFD1048576"] = 1
    book.save(tmp_path / "plan.xlsx")
    assert figures(latenet.read(tmp_path / "plan.xlsx")) == CLEAN


@pytest.mark.parametrize("header", ["Location", "Lager"])
def test_a_column_of_site_names_is_the_site(header):
    plan = plan_of(base(Site_costs=[[header, "Opening", "Maintenance"], [None, 1, 5], ["Metz", None, 7]]))
    assert plan.sites.maintenance[:, 0, 1].tolist() == [5, 7]


@pytest.mark.parametrize(
    ("changes", "part"),
    [
        ({"Sites": with_column(base()["Sites"], "Capacity", "large", "small")}, "The column 'Capacity'"),
        ({"Site costs": with_column(base()["Site costs"], "Year", 2019)}, "The column 'Year'"),
        ({"Sites": with_column(base()["Sites"], "X", 1, None)}, "The column 'X'"),
        ({"Sites": with_column(base()["Sites"], "Include", "yes", "maybe")}, "The column 'Include'"),
        ({"Distances": [["Trip", "Hours"], ["North", 3]]}, "This sheet"),
        ({"Settings": settings(Distance_unit="leagues")}, "The setting 'Distance unit'"),
    ],
)
def test_a_part_that_the_plan_does_without_never_stops_it(changes, part):
    sheets = base(**changes, Scenarios=[["Scenario", "What", "Multiply by"], ["Same", "Demand", 1]])
    for scenario in (None, "Same"):
        plan = plan_of(sheets, scenario=scenario)
        assert figures(plan) == CLEAN
        assert f"{part} is NOT read, because the plan cannot be read with it" in said(plan, "warning")


def test_include_leaves_out_a_site_a_customer_or_a_row():
    plan = plan_of(
        base(
            Sites=with_column(base()["Sites"], "Include", "yes", "no"),
            Customers=[["Customer", "Exclude"], ["Acme", None], ["Bolt", "x"]],
            Limits=[["Budget", "Include?"], [5, False]],
        )
    )
    assert (lane_costs(plan), plan.limits.cells, said(plan, "warning")) == ({("Lyon", "Acme"): 1}, {}, "")


def formatted_xlsx(sheets, formats, struck, path):
    book = workbook(sheets)
    for (sheet, row, column), code in formats.items():
        book[sheet].cell(row + 1, column + 1).number_format = code
    for sheet, row, column in struck:
        book[sheet].cell(row + 1, column + 1).font = Font(strike=True)
    book.save(path)


def formatted_xls(sheets, formats, struck, path):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for at, value in (((name, r, c), value) for r, row in enumerate(rows) for c, value in enumerate(row)):
            sheet.write(*at[1:], value, xlwt.easyxf("font: struck_out on" * (at in struck), formats.get(at)))
    book.save(path)


def formatted_ods(sheets, formats, struck, path):
    shown = {"00000": "{:05d}", '0"k"': "{}k", '0,"k"': "3k", None: "{}"}

    def cell(at, value):
        kind = (
            'office:value-type="string"'
            if isinstance(value, str)
            else f'office:value-type="float" office:value="{value}"'
        )
        style = ' table:style-name="out"' * (at in struck)
        text = f"<text:p>{shown[formats.get(at)].format(value)}</text:p>"
        return "<table:table-cell/>" if value is None else f"<table:table-cell {kind}{style}>{text}</table:table-cell>"

    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(
            f"<table:table-row>{''.join(cell((name, r, c), v) for c, v in enumerate(row))}</table:table-row>"
            for r, row in enumerate(rows)
        )
        + "</table:table>"
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text", "style")
    )
    style = '<style:style style:name="out"><style:text-properties style:text-line-through-style="solid"/></style:style>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", f"<office:document-content {spaces}>{style}{tables}</office:document-content>")


@pytest.mark.parametrize("write", [formatted_xlsx, formatted_xls, formatted_ods])
def test_what_a_format_shows_counts(write, tmp_path):
    sheets = base(
        Demand=[["Customer", 1], [1067, 10], ["Bolt", 20], ["Cog", 30]],
        Transport=[["Customer", "Lyon", "Metz"], ["01067", 1, 4], ["Bolt", 9, 2], ["Cog", 9, 2]],
        Site_costs=[["Opening", "Maintenance"], [5, 3000]],
    )
    formats = {("Demand", 1, 0): "00000", ("Site costs", 1, 0): '0"k"', ("Site costs", 1, 1): '0,"k"'}
    write(sheets, formats, {("Demand", 2, 0), ("Demand", 2, 1), ("Demand", 3, 1)}, tmp_path / "plan")
    plan = latenet.read(tmp_path / "plan")
    assert (plan.customers.names, plan.demand.ravel().tolist()) == (("01067", "Cog"), [10, 30])
    assert (plan.sites.changes["opening"][1, 0, 1], plan.sites.maintenance[0, 0, 1]) == (5000, 3000)
    assert sorted(line.split(":")[0] for line in said(plan, "warning").splitlines()) == [
        "Demand!A3",
        "Demand!B4",
        "Site costs!A2",
    ]


def test_a_postcode_that_has_lost_its_zero_is_matched_with_a_warning():
    sheets = base(Demand=[["Customer", 1], ["01067", 5]], Transport=[["Customer", "Lyon", "Metz"], [1067, 1, 2]])
    assert "'1067' is read as the customer '01067'" in said(plan_of(sheets), "warning")


@pytest.mark.parametrize("prefix", ["plan-", "Network 2027.xlsx - ", "export_"])
def test_csv_files_with_a_prefix(prefix, tmp_path):
    for name, rows in base().items():
        cells = [[f'"{v:,}"' if isinstance(v, int) else str(v or "") for v in row] for row in rows]
        (tmp_path / f"{prefix}{name}.csv").write_text("\n".join(map(",".join, cells)))
    assert figures(latenet.read(tmp_path)) == CLEAN


def test_a_rate_card_may_be_wider_than_the_plan_but_a_misspelling_is_no_surplus():
    plan = plan_of(base(Transport=[*base()["Transport"], ["Cog", 3, 3], ["Acme 2", 3, 3]]))
    assert (figures(plan), said(plan, "warning")) == (CLEAN, "")
    plan = plan_of(base(Transport=with_column(base()["Transport"], "Pau", 1, 1)))
    assert "no such site: 'Pau'" in said(plan, "warning")
    plan = plan_of(base(Transport=[*LANES[:-1], ["Metz", "Blot", 2.5]]))
    assert "For 'Blot': did you mean 'Bolt'?" in said(plan, "warning")


def test_a_half_filled_matrix_holds_both_ways():
    names = ["A", "B", "C"]
    sheets = base(
        Sites=[["Site"], *([name] for name in names)],
        Demand=[["Customer", 1], *([name, 1] for name in names)],
        Transport=[[None, *names], ["A", 0], ["B", 3, 0], ["C", 8, 5, 0]],
    )
    costs = lane_costs(plan := plan_of(sheets))
    assert (len(costs), costs["A", "C"], costs["C", "A"]) == (9, 8, 8)
    assert "Only half of this matrix is filled" in said(plan, "warning")


@pytest.mark.parametrize(
    ("header", "unit", "cost", "warns"),
    [
        ("Cost (per 100 units)", None, 0.09, False),
        ("Cost per 1,000", None, 0.009, False),
        ("Rate (EUR/100 kg)", "kg", 0.09, False),
        ("Rate (EUR/100 kg)", "pallets", 9, True),
        ("Cost per truck", None, 9, True),
        ("Cost per truck (30 pallets)", "pallets", 0.3, False),
        ("Cost per pallet", None, 9, False),
        ("Cost (cents)", None, 0.09, False),
    ],
)
def test_the_unit_of_a_lane_is_converted_where_it_is_certain(header, unit, cost, warns):
    for rows in ([["Site", "Customer", header], *LANES[1:]], [[header, "Lyon", "Metz"], *base()["Transport"][1:]]):
        plan = plan_of(base(Transport=rows, Settings=settings(Unit=unit)))
        assert lane_costs(plan)["Lyon", "Bolt"] == pytest.approx(cost)
        assert ("is not converted" in said(plan, "warning"), bool(said(plan, "warning"))) == (warns, warns)


@pytest.mark.parametrize(
    ("header", "typed", "cost"),
    [
        ("Maintenance (k€)", 9, 9000),
        ("Maintenance (k€)", "9k", 9000),
        ("Maintenance", "€1.5M", 1_500_000),
        ("Annual rent", 1200, 100),
        ("Fixed cost (EUR '000 p.a.)", 12, 1000),
        ("Maintenance per month", 7, 7),
        ("Maintenance (per module)", 7, 14),
    ],
)
def test_the_unit_of_a_running_cost_is_converted(header, typed, cost):
    plan = plan_of(base(Demand=MONTHLY, Site_costs=[["Opening (EUR)", header], [1, typed]]))
    assert (plan.sites.maintenance[0, 0, 2], said(plan, "warning")) == (pytest.approx(cost), "")


def test_a_multiple_that_may_be_meant_for_more_gives_a_warning():
    costs = [["Opening (k€)", "Maintenance"], [5, 2]]
    assert "'Maintenance' is read as written" in said(plan_of(base(Site_costs=costs)), "warning")
    in_thousands = plan_of(base(Site_costs=costs, Settings=settings(Currency="kEUR")))
    assert (in_thousands.sites.changes["opening"][1, 0, 1], said(in_thousands, "warning")) == (5, "")


def test_check_and_notes_show_how_the_workbook_was_read(capsys, tmp_path):
    sheets = base(Demand=None, Forecast=[["Client", *MONTHLY[0][1:]], *MONTHLY[1:]])
    path = save(sheets, tmp_path / "plan.xlsx")
    expected = {
        "Read as Demand: 'Client' as Customer; 'Jan 2027', 'Feb 2027' and 'Mar 2027' as periods.",
        "3 periods, in this order: Jan 2027, Feb 2027, Mar 2027.",
    }
    assert expected <= set(latenet.solve(latenet.read(path)).notes["Note"])
    sheets["Sites"][1][1] = "two"
    for file in (path, save(sheets, tmp_path / "faulty.xlsx")):
        assert expected <= {problem["message"] for problem in run(capsys, "check", file)[1]["problems"]}


@pytest.mark.parametrize(
    ("title", "rows"),
    [
        ("Rules", [["Constraint", "Value"], ["Max open sites", 1]]),
        ("Constraints", [["Site", "Rule"], ["Metz", "Must not open"]]),
        ("Sheet3", [["Customer", "Surcharge"], ["Acme", 1]]),
    ],
)
def test_a_sheet_of_costs_or_rules_in_no_known_layout_gives_a_warning(title, rows):
    assert f"The sheet '{title}' is NOT read" in said(plan_of(base(**{title: rows})), "warning")


@pytest.mark.parametrize(
    ("rows", "cost", "warns"),
    [
        (with_column(LANES, "Unit", *["per truck"] * 4), 9, True),
        (with_column(LANES, "Per", *[100] * 4), 0.09, False),
        (with_column(LANES, "UoM", "truck", *["unit"] * 3), 9, True),
        ([*base()["Transport"], [], ["Note: rates are per 100 units"]], 0.09, False),
        ([["Transit time (hours)"], *base()["Transport"]], 9, True),
        ([["Site", "Customer", "Total cost"], *LANES[1:]], 9, True),
        ([["Site", "Customer", "Cost per dozen"], *LANES[1:]], 0.75, False),
        ([["From / To", "Lyon", "Metz"], *base()["Transport"][1:]], 9, False),
        ([["Location", "Lyon", "Metz"], *base()["Transport"][1:]], 9, False),
    ],
)
def test_what_stands_around_the_lanes(rows, cost, warns):
    plan = plan_of(base(Transport=rows))
    assert (lane_costs(plan)["Lyon", "Bolt"], bool(said(plan, "warning"))) == (pytest.approx(cost), warns)


@pytest.mark.parametrize(
    ("capacity", "cost", "remedy"),
    [
        ("Capacity (kg)", "Cost", "to the unit of Demand"),
        ("Capacity", "Cost per kg", "one unit of Demand"),
        ("Capacity", "Cost (EUR)", "to USD"),
    ],
)
def test_headers_whose_units_disagree_give_a_warning(capacity, cost, remedy):
    sheets = {
        "Sites": [["Site", capacity, "Fixed cost (USD)"], ["Lyon", "unlimited", 1]],
        "Demand": [["Customer", "Demand (tonnes)"], ["Acme", 5]],
        "Transport": [["Site", "Customer", cost], ["Lyon", "Acme", 1]],
    }
    (warning,) = said(plan_of(sheets), "warning").splitlines()
    assert remedy in warning
