"""The headers of order exports and textbooks are read, and a sheet that nearly fits is named."""

import datetime as dt

import pytest
from support.workbooks import base, errors_of, figures, plan_of, said, with_column

SITES = [["Site", "Capacity", "Fixed cost"], ["Lyon", 100, 5], ["Metz", 100, 6]]


def export(*headers, title="Orders"):
    """Two customers order 5 in each of two months. A header of None leaves its column out."""
    orders = ((3, "Acme", "Paris"), (9, "Bolt", "Lille"))
    rows = [headers, *([dt.datetime(2027, month, day), *who, 5] for month in (1, 2) for day, *who in orders)]
    return {
        "Settings": [["Setting", "Value"], ["Country", "France"], ["Transport cost per unit km", 1]],
        "Depots": SITES,
        title: [[cell for header, cell in zip(headers, row, strict=True) if header] for row in rows],
    }


PLAIN = export("Date", "Customer", "City", "Quantity")


@pytest.mark.parametrize(
    "headers",
    [
        ("Posting Date", "Sold-to party", "Ship-to town", "Quantity"),
        ("Document date", "Ship-to party", "Delivery city", "Billed qty"),
    ],
)
def test_an_export_of_orders_is_read_under_its_own_headers(headers):
    assert figures(plan_of(export(*headers, title="Export"))) == figures(plan_of(PLAIN))


def test_dates_are_not_the_names_of_a_list():
    sites = [["Opened", "Building", "Max modules"], [dt.date(2001, 1, 5), "Lyon", 3], ["2009-03-04", "Metz", 2]]
    assert plan_of(base(Sites=sites)).sites.names == ("Lyon", "Metz")


@pytest.mark.parametrize(
    ("sheets", "text"),
    [
        (
            export("Date", "Buyer", "Town", "Quantity", title="Export"),
            "Is it 'Export'? That sheet has no column 'Customer' in row 1.",
        ),
        (
            base(Sites=None, Network=[["Building", *SITES[0][1:]], *SITES[1:]]),
            "Is it 'Network'? That sheet has no column 'Site' in row 1.",
        ),
        (base(Sites=None, DCs=SITES[:2], Candidates=SITES[::2]), "Is it 'DCs' or 'Candidates'? Put the rows"),
        (base(Demand=None, Log=[["Date", "Who"], ["2027-01-01", "us"]]), "is missing. Add it"),
    ],
)
def test_a_missing_sheet_names_the_one_that_nearly_fits(sheets, text):
    assert text in errors_of(sheets)[0]


@pytest.mark.parametrize("header", ["Item", "Assumption"])
def test_settings_may_be_headed_otherwise(header):
    rows = [[header, "Value", "Unit"], ["Module size", 1000, "pallets"]]
    assert figures(plan_of(base(Settings=rows))) == figures(plan_of(base()))


@pytest.mark.parametrize("header", ["Exit cost", "Shutdown (EUR)", "Lease termination fee", "Cost of closure"])
def test_a_cost_of_closing_is_advised_as_closing(header):
    plan = plan_of(base(Sites=with_column(base()["Sites"], header, 50, 60)))
    assert "enter it under Closing." in said(plan, "warning")


def test_a_textbook_table_may_say_plant_capacity_and_fixed_charge():
    rows = [["P", 1, 2, 50, 7], ["Q", 2, 1, 40, 8], ["Demand", 10, 20]]
    own, usual = (
        plan_of({"Sheet1": [["Plant", "A", "B", *headers], *rows]})
        for headers in (("Plant capacity", "Fixed charge"), ("Capacity", "Maintenance"))
    )
    assert figures(own) == figures(usual)


@pytest.mark.parametrize("title", ["Candidates", "New depots"])
@pytest.mark.parametrize("rows", [[["Town"], ["Dijon"]], [SITES[0], ["Dijon", 100, 5]]])
def test_a_second_list_of_sites_is_not_left_out_in_silence(title, rows):
    warnings = said(plan_of(base() | {title: rows}), "warning")
    assert "is NOT read. The sheet 'Sites' is read instead" in warnings and "Status" in warnings


@pytest.mark.parametrize(
    ("headers", "names"),
    [
        (("Booked", "Payer", None, "Quantity"), ("Acme", "Bolt")),
        (("Posting date", None, "Ship-to town", "Billed qty"), ("Paris", "Lille")),
    ],
)
def test_dates_and_quantities_are_not_the_customers(headers, names):
    sheets = export(*headers, title="Demand") | {"Transport": [["Site", "Customer", "Cost"], [None, None, 1]]}
    plan = plan_of(sheets | {"Settings": [["Setting", "Value"]]})
    assert (plan.customers.names, plan.demand.sum()) == (names, 20)
