"""The workbook and the text of `compare`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from latenet.excel.book import GREY, NAVY, Book, Page
from latenet.plan.problems import amount
from latenet.report import words
from latenet.report.charts import PALETTE, add_bars, new_chart, single_series
from latenet.report.description import scope
from latenet.report.findings import findings, outcome_of
from latenet.report.outcomes import no_plan_json
from latenet.report.sheets import list_sheet, number_format, place_table, timeline_sheet
from latenet.report.terminal import result_json, table_text
from latenet.result.result import Result
from latenet.result.schema import TableSpec
from latenet.studies.comparison import Comparison
from latenet.studies.runs import Run

_TOTALS = TableSpec(
    "Summary",
    "The variants",
    "",
    {
        "Variant": "text",
        "Total cost": "money",
        "Above the cheapest": "money",
        "On time": "share",
        "Changes": "count",
        "Outcome": "text",
    },
)
_AMOUNTS = TableSpec("Cost shares", "Amounts", "", {"Variant": "text", "Total": "money"}, "money")
_SHARES = TableSpec("Cost shares", "Shares of the total", "", {"Variant": "text"}, "share")
_DECISIONS = TableSpec("Decisions", "", "", {"Period": "text", "Site": "text"})
_MODULES = TableSpec("Modules", "", "", {"Site": "text", "Variant": "text"}, "count")
_NOTES = TableSpec("Notes", "", "", {"Variant": "text", "Topic": "text", "Where": "text", "Note": "text"})


def _totals(comparison: Comparison) -> pd.DataFrame:
    return comparison.totals.assign(Outcome=[outcome_of(run) for run in comparison.runs])


def comparison_text(comparison: Comparison) -> str:
    rows = [
        (
            name,
            *(("-",) * 3 if np.isnan(total) else (amount(total), amount(above), words.share(on_time))),
            outcome.split(". ")[0],
        )
        for name, total, above, on_time, _, outcome in _totals(comparison).itertuples(index=False)
    ]
    return "\n".join([table_text((*comparison.totals.columns[:4], "Note"), rows), "", *findings(comparison)])


def runs_json(runs: Sequence[Run], path: object) -> list[dict[str, Any]]:
    return [
        {"name": run.name}
        | (
            result_json(run.outcome, path)
            if isinstance(run.outcome, Result)
            else no_plan_json(run.outcome.status, run.outcome.problems, run.seconds)
        )
        for run in runs
    ]


def comparison_workbook(comparison: Comparison) -> bytes:
    """At least one run must have a plan."""
    book = Book(comparison.title)
    _summary(book.page("Summary"), comparison)
    _cost_shares(book.page("Cost shares"), comparison)
    list_sheet(book, _DECISIONS, comparison.decisions, frozen=2)
    timeline_sheet(book, _MODULES, comparison.timelines(), comparison.timelines("modules_built"), ())
    list_sheet(book, _NOTES, comparison.notes)
    return book.finish()


def _summary(page: Page, comparison: Comparison) -> None:
    page.sheet.hide_gridlines(2)
    runs, first = comparison.runs, comparison.first
    sentences, totals = findings(comparison), _totals(comparison)
    table = place_table(page, _TOTALS, totals, top=len(sentences) + 4)
    page.widen(5, 60)
    currency = f". Money in {first.plan.about.currency}" if first.plan.about.currency else ""
    page.paragraph(0, 0, 5, f"{comparison.title}: comparison", bold=True, font_size=18, font_color=NAVY)
    page.paragraph(1, 0, 5, scope(first.plan) + currency, font_color=GREY)
    for row, sentence in enumerate(sentences, 3):
        page.paragraph(row, 0, 5, sentence, bold=row == 3)
    shown = number_format("money", totals["Total cost"].tolist())
    size = (int(7 * sum(page.widths.values())), 90 + 24 * len(runs))
    chart = single_series(page.book, "bar", "Total cost", size, table, "Variant", "Total cost", shown)
    page.sheet.insert_chart(table.bottom + 2, 0, chart)
    page.sheet.fit_to_pages(1, 1 if len(runs) <= 12 else 0)


def _cost_shares(page: Page, comparison: Comparison) -> None:
    page.sheet.hide_gridlines(2)
    results, totals, costs = comparison.results, comparison.costs["Total"], comparison.costs.iloc[:, 2:]
    amounts = place_table(page, _AMOUNTS, comparison.costs)
    shares = place_table(page, _SHARES, comparison.cost_shares, amounts.bottom + 2)
    if len(costs.columns):
        chart = new_chart(
            page.book,
            "bar",
            "Where the money goes",
            900,
            140 + 28 * len(results),
            number_format("money", totals.tolist()),
            stacked=True,
        )
        for index, name in enumerate(costs.columns):
            add_bars(chart, amounts, "Variant", name, PALETTE[index % len(PALETTE)])
        page.sheet.insert_chart(shares.bottom + 2, 0, chart)
