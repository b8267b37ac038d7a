"""The workbook of `compare`."""

from dataclasses import replace

from latenet.excel.book import Book, Page
from latenet.report.tables import SERVICE, TOTALS, spec_of
from latenet.report.text import words
from latenet.report.text.description import money_key, scope
from latenet.report.text.differences import RANGE_KEY
from latenet.report.text.findings import caveat, findings, outcome_of
from latenet.report.text.firmness import firmness_table
from latenet.report.workbook.charts import single_series
from latenet.report.workbook.cost_shares import cost_shares_sheet
from latenet.report.workbook.sheets import (
    list_sheet,
    pixels_across,
    place_table,
    plain_sheet,
    put_title,
    timeline_sheet,
)
from latenet.report.workbook.what_if import limits_sheet, regret_sheet, trade_off_sheet, waiting_sheet
from latenet.studies.comparison import Comparison


def comparison_workbook(comparison: Comparison) -> bytes:
    book = Book(comparison.title, comparison.date_style.number_format, comparison.is_discounted)
    _summary(plain_sheet(book, "Summary"), comparison)
    if comparison.regret:
        regret_sheet(plain_sheet(book, "Regret"), comparison, comparison.regret)
    if comparison.mixes:
        trade_off_sheet(plain_sheet(book, "Trade-off"), comparison)
    if comparison.waits:
        waiting_sheet(plain_sheet(book, "Waiting"), comparison)
    if comparison.limit_changes:
        limits_sheet(plain_sheet(book, "Limits"), comparison)
    cost_shares_sheet(plain_sheet(book, "Cost shares"), comparison.costs, comparison.cost_shares)
    list_sheet(book, SERVICE, comparison.service, frozen=1)
    if len(firmness := firmness_table(comparison)):
        list_sheet(book, spec_of("text", "How firm"), firmness)
    _decisions(book, comparison)
    modules = spec_of("count", "Modules", text=["Site", "Variant"])
    timeline_sheet(book, modules, comparison.timelines(), comparison.timelines("modules_built"), ())
    list_sheet(book, spec_of("text", "Notes"), comparison.notes)
    return book.finish()


def _summary(page: Page, comparison: Comparison) -> None:
    runs = comparison.runs
    plan = comparison.first.plan
    sentences = findings(comparison)
    if warnings := comparison.warnings_on_input:
        sentences.append(words.warnings_given(len(warnings)))
    totals = comparison.totals.assign(Outcome=[caveat(comparison, run) + outcome_of(run) for run in runs])
    spec = replace(TOTALS, title="The scenarios" if comparison.of_scenarios else "The variants")
    table = place_table(page, spec, totals, top=len(sentences) + 4)
    page.widen(table.last, 40)
    remark = f"{scope(plan)}{money_key(plan, comparison.is_discounted)}. {RANGE_KEY}"
    put_title(page, table.last, f"{comparison.title}: comparison", remark, sentences, top=3)
    chart = single_series(table, "Total cost", "bar", "Total cost", (pixels_across(page), 90 + 24 * len(runs)))
    page.sheet.insert_chart(table.bottom + 2, 0, chart)
    page.sheet.fit_to_pages(1, 1 if len(runs) <= 13 else 0)


def _decisions(book: Book, comparison: Comparison) -> None:
    """Those that every plan makes come first."""
    common, differing = comparison.common_decisions.index, comparison.differing_decisions.index
    table = comparison.decisions.loc[[*common, *differing]]
    table.insert(2, "Holds in all", ["yes"] * len(common) + ["no"] * len(differing), allow_duplicates=True)
    list_sheet(book, spec_of("text", "Decisions"), table, frozen=3)
