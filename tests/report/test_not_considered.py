"""What a manager must not miss: changes that were never allowed, the first deadline, and every kind of warning."""

import io

import openpyxl
import pytest
from support.pages import text_of
from support.workbooks import base, bet, plan_of, settings

import latenet
from latenet.inputs.futures import read_futures
from latenet.inputs.reading import Source
from latenet.plan.problems import Problem
from latenet.report.files import hedge_file
from latenet.report.page.of_result import result_page
from latenet.report.text import commitments, not_considered, why, words
from latenet.report.text.of_hedge import hedge_text
from latenet.report.text.of_result import result_text
from latenet.report.workbook.of_result import result_workbook
from latenet.studies.hedging.study import hedge

ONE_PERIOD = [["Customer", 1], ["Acme", 400], ["Bolt", 300]]
NO_CLOSING = "Closing a site was not considered, because no existing site has a Closing cost. Enter one (0 if it is"


def costs(**values):
    return [["Maintenance", *values], [10, *values.values()]]


def summary_of(data):
    return str(list(openpyxl.load_workbook(io.BytesIO(data))["Summary"].values))


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({}, ""),
        ({"Site_costs": costs(Opening=5)}, NO_CLOSING),
        ({"Site_costs": costs(Closing=5)}, "no candidate site has an Opening cost"),
        ({"Demand": ONE_PERIOD}, "Set Network rules to 'expand-reduce' to allow it."),
        ({"Demand": ONE_PERIOD, "Site_costs": costs(Opening=5)}, "'expand-reduce' and enter a Closing cost"),
        ({"Demand": ONE_PERIOD, "Settings": settings(Network_rules="expand-reduce")}, ""),
        ({"Site_costs": costs(Opening=5), "Decisions": [["Site", "Min modules"], ["Lyon", 1]]}, ""),
        ({"Site_costs": costs(Closing=5), "Decisions": [["Site", "Max modules"], ["Metz", 0]]}, ""),
        ({"Site_costs": costs(Opening=5, Pausing=1, Reopening=1), "Settings": settings(Network_rules="CR")}, ""),
        ({"Site_costs": costs(Opening=5), "Sites": [["Site", "Max modules"], ["Lyon", 3], ["Metz", 2]]}, ""),
        (
            {"Sites": [["Site", "Modules now", "Max modules", "Build time"], ["Lyon", 1, 3, 0], ["Metz", 0, 2, 3]]},
            "the Build time of Metz ends after the last chance to open, in period 3",
        ),
    ],
)
def test_the_reason_is_given_only_where_the_analyst_did_not_choose_it(changes, text):
    found = not_considered.in_all([plan_of(base(**changes))])
    assert text in found and found.count("not considered") == bool(text)


def test_every_report_says_so_and_there_is_no_close_call_without_an_alternative():
    demand = [["Customer", 1, 2], ["Acme", 400, 400], ["Bolt", 300, 300]]
    result = latenet.solve(plan_of(base(Site_costs=costs(), Demand=demand)), why=True, jobs=1)
    for report in (result_text(result), summary_of(result_workbook(result)), text_of(result_page(result))):
        assert NO_CLOSING in report and "Opening a site was not considered" in report
    assert not any("not considered" in problem.message for problem in result.problems)
    assert why.in_short(result) == ["No other choice of sites is possible, so there is no alternative to compare."]
    free = latenet.solve(plan_of(base()))
    assert not_considered.in_each({"A": result, "B": free})[0].startswith("In A, closing a site was not considered")
    assert not_considered.in_all([result.plan, free.plan]) == ""


def test_one_warning_of_each_kind_comes_first_and_none_is_lost():
    returns = [f"This customer returns {n} more than it orders in {month}." for n, month in enumerate(("May", "June"))]
    never = [f"'{site}' can never open: no opening cost is given." for site in ("New Turda", "Metz")]
    problems = [Problem("warning", text) for text in (*returns, *never, "'Rent' is NOT read.")]
    first, rest = words.by_kind({problem: problem.message for problem in problems})
    assert (first, rest) == ([returns[0], never[0], "'Rent' is NOT read."], [returns[1], never[1]])


def test_a_hedge_leads_with_its_first_deadline_and_shows_the_scenarios_that_fit():
    demand = [[name, "Town", 0, 80, 80 + 100 * n] for n, name in enumerate((None, "S1", "S2", "S3", "S4", "S5"))]
    sheets = bet(
        Sites=[["Site", "Max modules"], ["Hub", 6]],
        Site_costs=[["Modules", "Opening", "Expansion", "Maintenance"], ["each", 100, 90, 10]],
        Demand=[["Scenario", "Customer", 1, 2, 3], *demand],
        Scenarios=None,
    )
    found = hedge(read_futures(Source.of(sheets), 3), gap=0, jobs=1)
    assert commitments.recommendation(found) == (
        "The first decision is due by period 2: open Hub with 1 module. That needs an investment of 100. "
        "The rest can wait until you know the scenario."
    )
    for report in (hedge_text(found), summary_of(hedge_file(found, ".xlsx"))):
        assert "from 1 to 6 modules" in report and "Not shown" not in report
