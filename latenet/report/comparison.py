"""The workbook of `compare`."""

from dataclasses import replace

from latenet.excel.book import GREY, Book, Page
from latenet.report import words
from latenet.report.charts import PALETTE, add_bars, new_chart, single_series
from latenet.report.description import scope
from latenet.report.findings import RANGE_KEY, caveat, findings, outcome_of
from latenet.report.sheets import list_sheet, number_format, place_table, put_title, timeline_sheet
from latenet.report.what_if import limits_sheet, regret_sheet, waiting_sheet
from latenet.result.schema import TableSpec
from latenet.studies.comparison import Comparison

TOTALS = TableSpec(
    "Summary",
    "The variants",
    "",
    {"Variant": "text", "On time": "share", "Changes": "count", "Outcome": "text"},
    "money",
)
AMOUNTS = TableSpec("Cost shares", "Amounts", "", {"Variant": "text", "Total": "money"}, "money")
SHARES = TableSpec("Cost shares", "Shares of the total", "", {"Variant": "text"}, "share")
SERVICE = TableSpec("Service", "", "", {"Variant": "text", "Demand": "quantity", "Longest delay": "count"}, "share")
_DECISIONS = TableSpec("Decisions", "", "", {"Period": "text", "Site": "text"})
_MODULES = TableSpec("Modules", "", "", {"Site": "text", "Variant": "text"}, "count")
_NOTES = TableSpec("Notes", "", "", {"Variant": "text", "Topic": "text", "Where": "text", "Note": "text"})


def comparison_file(comparison: Comparison, suffix: str) -> bytes:
    """At least one run must have a plan."""
    if suffix == ".html":
        from latenet.report.page import comparison_page

        return comparison_page(comparison)
    book = Book(comparison.title, comparison.date_style.number_format)
    _summary(book.page("Summary"), comparison)
    if comparison.regret:
        regret_sheet(book.page("Regret"), comparison, comparison.regret)
    if comparison.waits:
        waiting_sheet(book.page("Waiting"), comparison)
    if comparison.limit_changes:
        limits_sheet(book.page("Limits"), comparison)
    _cost_shares(book.page("Cost shares"), comparison)
    list_sheet(book, SERVICE, comparison.service, frozen=1)
    _decisions(book, comparison)
    timeline_sheet(book, _MODULES, comparison.timelines(), comparison.timelines("modules_built"), ())
    list_sheet(book, _NOTES, comparison.notes)
    return book.finish()


def _summary(page: Page, comparison: Comparison) -> None:
    page.sheet.hide_gridlines(2)
    runs, plan, sentences = comparison.runs, comparison.first.plan, findings(comparison)
    if warnings := comparison.warnings_on_input:
        sentences.append(words.warnings_drawn(len(warnings)))
    totals = comparison.totals.assign(Outcome=[caveat(comparison, run) + outcome_of(run) for run in runs])
    spec = replace(TOTALS, title="The scenarios") if comparison.of_scenarios else TOTALS
    table = place_table(page, spec, totals, top=len(sentences) + 4)
    last = totals.shape[1] - 1
    page.widen(last, 40)
    currency = f". Money in {plan.about.currency}" if plan.about.currency else ""
    put_title(page, last, f"{comparison.title}: comparison")
    page.paragraph(1, 0, last, f"{scope(plan)}{currency}. {RANGE_KEY}", font_color=GREY)
    for row, sentence in enumerate(sentences, 3):
        page.paragraph(row, 0, last, sentence, bold=row == 3)
    shown = number_format("money", totals["Total cost"].tolist())
    size = (int(7 * sum(page.widths.values())), 90 + 24 * len(runs))
    chart = single_series(page.book, "bar", "Total cost", size, table, "Variant", "Total cost", shown)
    page.sheet.insert_chart(table.bottom + 2, 0, chart)
    page.sheet.fit_to_pages(1, 1 if len(runs) <= 13 else 0)


def _cost_shares(page: Page, comparison: Comparison) -> None:
    page.sheet.hide_gridlines(2)
    costs = comparison.costs
    amounts = place_table(page, AMOUNTS, costs)
    shares = place_table(page, SHARES, comparison.cost_shares, amounts.bottom + 2)
    if len(costs.columns) > 2:
        shown = number_format("money", costs["Total"].tolist())
        chart = new_chart(page.book, "bar", "Where the money goes", 900, 140 + 28 * len(costs), shown, stacked=True)
        for index, name in enumerate(costs.columns[2:]):
            add_bars(chart, amounts, "Variant", name, PALETTE[index % len(PALETTE)])
        page.sheet.insert_chart(shares.bottom + 2, 0, chart)
        page.sheet.fit_to_pages(1, 1 if len(costs) <= 13 else 0)


def _decisions(book: Book, comparison: Comparison) -> None:
    """Those that every plan makes come first."""
    common, differing = comparison.common_decisions.index, comparison.differing_decisions.index
    table = comparison.decisions.loc[[*common, *differing]]
    table.insert(2, "Holds in all", ["yes"] * len(common) + ["no"] * len(differing), allow_duplicates=True)
    list_sheet(book, _DECISIONS, table, frozen=3)
