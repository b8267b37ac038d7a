"""The workbook and the text of `compare`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from latenet.excel.book import GREY, NAVY, Book, Page
from latenet.plan.problems import Place, amount, count
from latenet.report import words
from latenet.report.charts import PALETTE, add_bars, new_chart, single_series
from latenet.report.description import scope
from latenet.report.findings import findings, outcome_of
from latenet.report.outcomes import no_plan_json
from latenet.report.sheets import list_sheet, number_format, place_table, timeline_sheet
from latenet.report.terminal import result_json, table_text
from latenet.result.analysis import COST_NAMES
from latenet.result.result import Result
from latenet.result.schema import TableSpec
from latenet.studies.compare import Run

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


def _solved(runs: Sequence[Run]) -> dict[str, Result]:
    return {run.name: run.result for run in runs if run.result}


def _totals(runs: Sequence[Run]) -> pd.DataFrame:
    least = min(result.total_cost for result in _solved(runs).values())
    rows = []
    for run in runs:
        figures: tuple[float, ...] = (np.nan,) * 4
        if result := run.result:
            figures = (
                result.total_cost,
                result.total_cost - least,
                words.service_shares(result)[0],
                len(result.schedule),
            )
        rows.append((run.name, *figures, outcome_of(run)))
    return pd.DataFrame(rows, columns=list(_TOTALS.columns))


def comparison_text(runs: Sequence[Run]) -> str:
    rows = [
        (
            name,
            *(("-",) * 3 if np.isnan(total) else (amount(total), amount(above), words.share(on_time))),
            outcome.split(". ")[0],
        )
        for name, total, above, on_time, _, outcome in _totals(runs).itertuples(index=False)
    ]
    return "\n".join(
        [
            table_text(("Variant", "Total cost", "Above cheapest", "On time", "Note"), rows),
            "",
            *findings(runs),
        ]
    )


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


def comparison_workbook(runs: Sequence[Run]) -> bytes:
    """At least one run must have a plan."""
    results = _solved(runs)
    first = next(iter(results.values()))
    book = Book(first.plan.about.name)
    _summary(book.page("Summary"), runs, first)
    _cost_shares(book.page("Cost shares"), results)
    list_sheet(book, _DECISIONS, _decisions(results), frozen=2)
    operating, built = (_timelines(results, table) for table in ("modules", "modules_built"))
    timeline_sheet(book, _MODULES, operating, built, ())
    list_sheet(book, _NOTES, _notes(runs))
    return book.finish()


def _summary(page: Page, runs: Sequence[Run], first: Result) -> None:
    page.sheet.hide_gridlines(2)
    sentences, totals = findings(runs), _totals(runs)
    table = place_table(page, _TOTALS, totals, top=len(sentences) + 4)
    page.widen(5, 60)
    currency = f". Money in {first.plan.about.currency}" if first.plan.about.currency else ""
    page.paragraph(0, 0, 5, f"{first.plan.about.name}: comparison", bold=True, font_size=18, font_color=NAVY)
    page.paragraph(1, 0, 5, scope(first.plan) + currency, font_color=GREY)
    for row, sentence in enumerate(sentences, 3):
        page.paragraph(row, 0, 5, sentence, bold=row == 3)
    shown = number_format("money", totals["Total cost"].tolist())
    size = (int(7 * sum(page.widths.values())), 90 + 24 * len(runs))
    chart = single_series(page.book, "bar", "Total cost", size, table, "Variant", "Total cost", shown)
    page.sheet.insert_chart(table.bottom + 2, 0, chart)
    page.sheet.fit_to_pages(1, 1 if len(runs) <= 12 else 0)


def _cost_shares(page: Page, results: dict[str, Result]) -> None:
    page.sheet.hide_gridlines(2)
    costs = pd.DataFrame([result.costs for result in results.values()]).rename(columns=COST_NAMES)
    costs = costs[costs.abs().sum().loc[costs.any()].sort_values(ascending=False).index]
    totals = costs.sum(axis=1)
    names = pd.DataFrame({"Variant": list(results)})
    amounts = place_table(page, _AMOUNTS, pd.concat([names.assign(Total=totals), costs], axis=1))
    shares = place_table(page, _SHARES, pd.concat([names, costs.div(totals, axis=0)], axis=1), amounts.bottom + 2)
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


def _decisions(results: dict[str, Result]) -> pd.DataFrame:
    """A row for each period and site with a change in any variant."""
    rows: dict[tuple[int, Any, str], dict[str, list[str]]] = {}
    for name, result in results.items():
        for period, site, action, before, after, *_ in result.schedule.itertuples(index=False):
            text = (
                f"{action} {before} → {after}" if before and after else f"{action} {count(before or after, 'module')}"
            )
            rows.setdefault((result.plan.periods.labels.index(period), period, site), {}).setdefault(name, []).append(
                text
            )
    ordered = sorted(rows, key=lambda key: (key[0], key[2]))
    body = [[*key[1:], *(", ".join(rows[key].get(name, ())) for name in results)] for key in ordered]
    return pd.DataFrame(body, columns=[*_DECISIONS.columns, *results])


def _timelines(results: dict[str, Result], table: str) -> pd.DataFrame:
    """Each site's variants under one another. Workbooks may differ in their periods."""
    labels = list(dict.fromkeys(label for result in results.values() for label in result.plan.periods.labels))
    rows: dict[str, list[list[Any]]] = {}
    for name, result in results.items():
        for site, *modules in result.tables[table].itertuples(index=False):
            by_label = dict(zip(result.plan.periods.labels, modules, strict=True))
            rows.setdefault(site, []).append([site, name, *(by_label.get(label, 0) for label in labels)])
    return pd.DataFrame(
        [row for same in rows.values() for row in same],
        columns=pd.Index([*_MODULES.columns, *labels], dtype=object),
    )


def _notes(runs: Sequence[Run]) -> pd.DataFrame:
    """What holds for all variants is said once."""
    notes: dict[tuple[str, ...], list[str]] = {}
    for run in runs:
        if run.result:
            rows = list(run.result.notes.itertuples(index=False, name=None))
        else:
            rows = [(p.level.capitalize(), str(Place(p.sheet, p.cell)), p.message) for p in run.outcome.problems]
        for row in rows:
            notes.setdefault(row, []).append(run.name)
    everyone = set(_solved(runs))
    shared = [("All", *row) for row, names in notes.items() if set(names) >= everyone]
    own = [
        (run.name, *row)
        for run in runs
        for row, names in notes.items()
        if run.name in names and not set(names) >= everyone
    ]
    return pd.DataFrame(shared + own, columns=list(_NOTES.columns))
