"""What the terminal, the workbook and the page say of suppliers and stock."""

import io
import re

import openpyxl
import pytest
from support.browsing import Tab, chromium
from support.chain import chain, with_new_plant
from support.pages import map_of, solved, text_of
from support.workbooks import base, plan_of

from latenet.report.page.of_result import result_page
from latenet.report.text.description import plan_json, plan_text
from latenet.report.text.of_result import result_text
from latenet.report.workbook.of_result import result_workbook


@pytest.fixture(scope="module")
def result():
    return solved(chain())


def book_of(result):
    return openpyxl.load_workbook(io.BytesIO(result_workbook(result)))


def test_the_sentences_say_what_is_built_ahead_and_who_is_full(result):
    text = result_text(result)
    assert "19.2% of demand is built ahead, at Hub: 50 units in period 1, for period 2." in text
    assert "Stock peaks at 50 units at the end of period 1. Holding it costs 50 in total." in text
    assert "The goods come from Mill (69.2%) and Port (30.8%). Of all deliveries, 11.5% go directly" in text
    assert "at Mill (3 periods)." in text


def test_check_describes_sites_and_suppliers_apart():
    plan = plan_of(chain())
    text = plan_text(plan)
    assert "1 existing and 0 candidate sites, 2 suppliers." in text
    assert (
        "Capacity  100 today, and at most 200\n  Suppliers no limit\n  Stock     may be built up to 2 periods" in text
    )
    assert "1 of 2 can be used; inbound, 2 of 2; and 1 from a supplier directly to a customer" in text
    assert (plan_json(plan)["sites"], plan_json(plan)["suppliers"]) == (1, 2)


def test_the_sheets_are_there_only_with_content(result):
    book = book_of(result)
    assert [cell.value for cell in book["Inbound"][2]][:6] == ["Mill", "Hub", None, 1, 60, 60]
    assert [len(chart.series) for chart in book["Stock"]._charts] == [2]
    flat = solved(chain(Demand=[["Customer", 1, 2], ["Town", 20, 20], ["Quay", 10, 10]]))
    assert {"Inbound", "Stock"} & set(book_of(flat).sheetnames) == {"Inbound"}
    assert "Nothing is built ahead.\nThe goods come from Mill" in result_text(flat)
    assert not {"Inbound", "Stock"} & set(book_of(solved(base())).sheetnames)


def test_no_limit_is_never_shown_as_a_figure():
    result = solved(with_new_plant(30))
    cells = [str(value) for sheet in book_of(result) for row in sheet.values for value in row]
    page = result_page(result)
    assert "Open the supplier Works with 1 module" in result_text(result)
    assert "Not on the map (no coordinates): 3 suppliers" in text_of(page)
    assert map_of(page)["sites"]["capacity"][1:3] == [[60] * 3, [None] * 3]
    for text in (result_text(result), text_of(page), str(map_of(page)), *cells):
        assert not re.search(r"\b(inf|infinity|nan)\b", text, re.IGNORECASE), text


def test_suppliers_alone_are_no_network_to_compare_with():
    costs = [["Site", "Opening", "Maintenance"], ["Hub", 7, 1]]
    sheets = chain(Sites=[["Site"], ["Hub"]], Site_costs=costs, Demand=[["Customer", 1], ["Town", 20]])
    text = result_text(solved(sheets | {"Transport": sheets["Transport"][:2]}))
    assert "Open Hub" in text
    assert "oday" not in text


def test_the_page_draws_suppliers_their_lanes_and_the_stock(result, tmp_path):
    with chromium() as browser:
        tab = Tab(browser, result_page(result), tmp_path / "page.html")
        assert tab.texts("#timeline tbody th") == ["Hub", "Mill (supplier)", "Port (supplier)"]
        assert tab.texts("#backlog .legendtext") == ["Stock", "Backlog"]
        assert tab.texts("#period-facts")[0].startswith(
            "1 site with 1 module operating, and 2 suppliers. Delivered: 30. In stock at the end: 50."
        )
        tab.page.locator("#map").scroll_into_view_if_needed()
        hub, mill, port = map(tab.tooltip, tab.drawn("operating"))
        assert hub[3:] == ["60 from Mill", "10 from Port", "50 in stock at the end"]
        assert mill == ["Supplier Mill", "1 module operating", "Capacity 60, 100% used", "60 to Hub"]
        assert port[2] == "No limit on its capacity"
        assert tab.lines("inbound") == 2
        tab.slide_to(2)
        assert (tab.lines("inbound"), tab.errors) == (1, [])
