"""A workbook that a release has read means the same in every later one. The files in frozen/ are never rewritten."""

from pathlib import Path

import openpyxl
import pytest

import latenet
from latenet.inputs.schema import SHEETS

FROZEN = Path(__file__).parent / "frozen"
ADDITIONS = FROZEN / "format-1-every-addition.xlsx"


@pytest.mark.parametrize("rules", ["one-way", "pause-reopen-expand-reduce", "cost-matrix"])
def test_the_frozen_workbook_of_format_1_still_means_the_same(rules):
    """The costs were found by enumeration when the workbook was frozen."""
    optima = {"one-way": 1074.5067, "pause-reopen-expand-reduce": 1074.5067, "cost-matrix": 1199.2764}
    plan = latenet.read(FROZEN / "format-1.xlsx", rules=rules)
    assert latenet.solve(plan, gap=0).total_cost == pytest.approx(optima[rules])


@pytest.mark.parametrize(("scenario", "optimum"), [(None, 953.6377), ("Dear fuel", 1693.5458)])
def test_the_frozen_workbook_with_every_sheet_still_means_the_same(scenario, optimum):
    """Likewise. It has relocation, Limits, Whole batches, Min throughput and Single source."""
    plan = latenet.read(FROZEN / "format-1-every-sheet.xlsx", scenario=scenario)
    assert latenet.solve(plan, gap=0).total_cost == pytest.approx(optimum)


def test_the_frozen_workbook_with_suppliers_and_stock_still_means_the_same():
    """It was priced by hand."""
    plan = latenet.read(FROZEN / "format-1-suppliers-and-stock.xlsx")
    assert latenet.solve(plan, gap=0).total_cost == pytest.approx(1440)


@pytest.mark.parametrize(
    ("scenario", "rules", "optimum"),
    [(None, None, 5347.4860), ("Boom", None, 10062.5548), ("Fuel", None, 6080.7818), (None, "cost-matrix", 5546.3087)],
)
def test_the_frozen_workbook_with_every_addition_still_means_the_same(scenario, rules, optimum):
    """It has towns, miles, Distances, a suggested site, suppliers, stock, Service, CO2, Build time and Residual value.

    The optima come from a separate MIP, solved by HiGHS to a gap of 0. It was written from the manual, with the
    workbook's figures typed in again, and shared no code with latenet. Only the coordinates of the seven towns came
    from latenet's table, so a new table that moves one of them changes these totals.

    Each of its columns and settings that format-1-every-sheet.xlsx lacks was taken out in turn. That always changed
    one of these four totals, or gave an error.
    """
    plan = latenet.read(ADDITIONS, scenario=scenario, rules=rules)
    assert latenet.solve(plan, gap=0).total_cost == pytest.approx(optimum)


@pytest.mark.parametrize(("until", "optimum"), [(None, 7232.2553), ("Autumn", 7048.1915)])
def test_its_hedge_still_costs_the_same(until, optimum):
    """From the same MIP, with a copy for each scenario at 50%, 30% and 20%, and the shared modules set equal."""
    assert latenet.hedge(ADDITIONS, until=until, gap=0, jobs=1).total_cost == pytest.approx(optimum)


def test_every_sheet_is_filled_in_some_frozen_workbook():
    """For a new sheet, freeze a new workbook that uses it, and test its optimum here."""
    sheets = [sheet for path in FROZEN.glob("*.xlsx") for sheet in openpyxl.load_workbook(path)]
    filled = {sheet.title for sheet in sheets if sum(map(any, sheet.values)) > 1}
    assert [sheet.name for sheet in SHEETS if sheet.name not in filled] == []
