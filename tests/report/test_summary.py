"""What a manager reads: the Summary sheet, and the sentences that the page and the terminal share with it."""

import io
from dataclasses import replace

import openpyxl
import pytest
from support.workbooks import base, plan_of

import latenet
from latenet.plan.figures import most_cheaper
from latenet.report.text import findings, headline
from latenet.report.workbook.of_result import result_workbook


def solved(demand=500, **sheets):
    """Lyon has two modules of 1,000, and one would do."""
    given = {
        "Settings": [["Setting", "Value"], ["Module size", 1000], ["Currency", "EUR"], ["Unit", "pallets"]],
        "Sites": [["Site", "Modules now", "Max modules"], ["Lyon", 2, 2]],
        "Site_costs": [["Modules", "Maintenance", "Contraction"], ["each", 100, 10]],
        "Demand": [["Customer", 1, 2], ["Acme", demand, demand]],
        "Transport": [["Customer", "Lyon"], ["Acme", 0]],
    }
    return latenet.solve(plan_of(base(**given | sheets)))


def summary_of(result):
    return openpyxl.load_workbook(io.BytesIO(result_workbook(result)))["Summary"]


def cells_of(result):
    return [value for row in summary_of(result).values for value in row if value is not None]


@pytest.fixture(scope="module")
def shrunk():
    return solved()


def test_summary_says_what_to_do_what_it_saves_and_what_a_module_is(shrunk):
    cells = cells_of(shrunk)
    assert cells[2].startswith("Contract Lyon. That needs an investment of EUR 10")
    assert cells[3].startswith("Closing a site was not considered")
    assert cells[4:8] == ["Investment (EUR)", "Saving per period (EUR)", "Payback", "Delivered on time"]
    assert cells[8:12] == [10, 100, "At once", 1]
    assert cells[-2] == "No cheaper plan exists." and "--why" in cells[-1]
    assert "Contract Lyon from 2 to 1 module" in cells
    assert "A module is a step in a site's capacity: 1,000 pallets per period." in cells


def test_a_schedule_of_ones_own_is_not_given_as_advice(shrunk):
    cells = cells_of(replace(shrunk, _schedule_from="mine.xlsx"))
    assert "The changes in this schedule" in cells and "What to do" not in cells


def test_a_little_lateness_does_not_show_as_all_on_time():
    result = solved(
        Segments=[["Segment", "Max delay", "Late penalty"], ["Slow", 1, 1]],
        Customers=[["Customer", "Segment"], ["Acme", "Slow"]],
        Demand=[["Customer", 1, 2], ["Acme", 1000.1, 500]],
    )
    assert "over 99.9%" in cells_of(result)


def test_a_plan_that_is_not_proven_says_so(shrunk):
    stopped = replace(shrunk, status="feasible", gap_percent=12.3)
    assert "Another could be up to 13% cheaper." in headline.small_print(stopped)[0]


@pytest.mark.parametrize(("gap", "text"), [(0.7734, "0.78%"), (0.002, "0.002%"), (float("inf"), "EUR 5")])
def test_a_gap_is_never_rounded_down(shrunk, gap, text):
    assert most_cheaper(shrunk.plan, gap, -5) == text


def test_the_figures_on_bars_have_no_font_that_would_let_them_break_across_lines(shrunk):
    labels = summary_of(shrunk)._charts[0].series[0].dLbls
    assert labels.showVal and labels.txPr is None


@pytest.mark.parametrize(
    ("rules", "against", "text"),
    [
        ("expand-reduce", "one-way", "being allowed to open again (expand-reduce)"),
        ("pause-reopen", "one-way", "being allowed to pause but not to expand, contract or close (pause-reopen)"),
        ("one-way", "expand-reduce", "planning under one-way"),
    ],
)
def test_rules_are_compared_by_what_they_allow(rules, against, text):
    assert findings._freedom(rules, against) == text
