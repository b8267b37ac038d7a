"""The case for the board: the recommendation, the live cash flow, service, and the story of a comparison."""

import io
import re
import sys

import openpyxl
import pytest
from support.pages import text_of
from support.workbooks import base, moving, plan_of, run, save

import latenet
from latenet.plan.figures import round_money
from latenet.report.page.of_comparison import comparison_page
from latenet.report.page.of_result import result_page
from latenet.report.text import findings, service
from latenet.report.text.recommendation import recommendation
from latenet.report.workbook.of_result import result_workbook


@pytest.fixture(scope="module")
def result():
    return latenet.solve(plan_of(moving(["Discount rate", 0.1], ["Currency", "EUR"])), why=True)


def test_the_recommendation_says_what_to_do_and_what_it_brings(result):
    assert recommendation(result) == (
        "Open New, and close Old. Before discounting, that needs an investment of EUR 1,200, lowers running costs by "
        "EUR 1,760 a year on average, and pays back in 2027-Q3."
    )
    assert recommendation(result) in text_of(result_page(result))


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1_437_000, "1.4 million"),
        (999_700, "1 million"),
        (336_788, "337,000"),
        (123_456_789, "123 million"),
        (2.04e9, "2 billion"),
        (12.5, "12.50"),
    ],
)
def test_money_is_rounded_in_sentences(result, value, text):
    assert round_money(result.plan, value) == f"EUR {text}"


def test_a_later_opening_appears_as_it_was_entered_and_the_other_figure_says_that_it_is_discounted():
    result = latenet.solve(plan_of(moving(["Discount rate", 0.1]), rules="one-way"))
    book = openpyxl.load_workbook(io.BytesIO(result_workbook(result)))
    assert ("2027-Q2", "Close Old (1 module)", 200) in [tuple(filter(None, row)) for row in book["Summary"].values]
    columns = {column[0].value: column for column in book["Schedule"].columns}
    assert (columns["Cost"][-1].value, columns["Undiscounted cost"][-1].value) == (pytest.approx(200 / 1.1**0.25), 200)
    assert columns["Cost"][0].comment.text.startswith("Discounted")


def calculated(sheet, text):
    """The few kinds of formula that the cash flow has."""
    if not isinstance(text, str):
        return text or 0
    if cells := re.fullmatch(r"=SUM\((.*)\)", text):
        first, _, last = cells[1].partition(":")
        return sum(calculated(sheet, cell.value) for row in sheet[first : last or first] for cell in row)
    return eval(re.sub(r"[A-Z]+\d+", lambda cell: f"({calculated(sheet, sheet[cell[0]].value)})", text[1:]))


@pytest.mark.parametrize("title", ["Cash flow", "Cash flow by period"])
def test_the_totals_of_the_cash_flow_are_formulas_whose_stored_values_are_right(result, title):
    data = result_workbook(result)
    live, stored = (openpyxl.load_workbook(io.BytesIO(data), data_only=only)[title] for only in (False, True))
    formulas = [cell for row in live.iter_rows() for cell in row if cell.data_type == "f"]
    lines = {live.cell(cell.row, 1).value for cell in formulas if cell.column == 2}
    assert {"This plan", "Today's network", "Saving", "Saving added up"} <= lines
    for cell in formulas:
        assert calculated(live, cell.value) == pytest.approx(stored[cell.coordinate].value), cell.coordinate
    assert stored[formulas[-1].coordinate].value == pytest.approx(result.total_cost)


def test_the_worst_segment_and_period_are_named():
    sheets = base(
        Sites=[["Site", "Modules now"], ["Lyon", 1]],
        Segments=[["Segment", "Max delay", "Late penalty"], ["Wholesale", 1, 1], ["Retail", 0, None]],
        Customers=[["Customer", "Segment"], ["Acme", "Wholesale"], ["Bolt", "Retail"]],
        Demand=[["Customer", 1, 2, 3], ["Acme", 100, 100, 100], ["Bolt", 800, 991, 800]],
        Transport=[["Customer", "Lyon"], ["Acme", 1], ["Bolt", 1]],
    )
    result = latenet.solve(plan_of(sheets))
    assert service.punctuality(result).endswith("At worst, 91% of the orders from Wholesale in period 2 are late.")
    assert list(result.tables["on_time_by_period"]["This plan"]) == pytest.approx([1, 0.09, 1])


def test_an_opening_in_every_scenario_is_firm_even_if_its_time_is_not(tmp_path):
    scenarios = [["Scenario", "What", "For", "From period", "Set to"]]
    scenarios += [["Permit", "Max modules", "New", None, 0], ["Permit", "Max modules", "New", "2027-Q3", 1]]
    comparison = latenet.compare(save(moving(Scenarios=scenarios), tmp_path / "plan.xlsx"), regret=True)
    firm = (
        "Opening New is a firm decision with uncertain timing. "
        "It is made in every scenario, between 2027-Q1 and 2027-Q3."
    )
    assert firm in findings.findings(comparison)
    assert "Safest first step Change nothing yet step B" in text_of(comparison_page(comparison))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows opens a file without a command")
def test_open_shows_what_was_written_or_says_that_it_cannot(capsys, plan_file, monkeypatch):
    monkeypatch.setenv("PATH", str(plan_file.parent))
    code, data = run(capsys, "solve", plan_file, "--open")
    assert code == 0 and "no program was found to open it" in data["problems"][-1]["message"]
    for name in ("open", "xdg-open"):
        (program := plan_file.with_name(name)).write_text(f'#!/bin/sh\necho "$1" >> "{plan_file.parent}/shown"\n')
        program.chmod(0o755)
    _, data = run(capsys, "solve", plan_file, "--open", "--html")
    assert plan_file.with_name("shown").read_text().splitlines() == [data["result"], data["html"]]
