"""The workbook of `hedge`. It has no deliveries, of which each scenario may have a great many."""

from dataclasses import replace
from typing import Any

from latenet.excel.book import HEADER, NAVY, ORANGE, Book, Page, lines_needed
from latenet.report.hedge_tables import (
    BY_PERIOD,
    LATER,
    SCENARIOS,
    cost_looks,
    costs_by_kind,
    differences_key,
    scenario_rows,
)
from latenet.report.tables import SERVICE, spec_of
from latenet.report.text import commitments, forecast, hedging, not_considered
from latenet.report.text.hedging import MOST_SCENARIOS
from latenet.report.workbook import one_page
from latenet.report.workbook.charts import add_bars, lines_over_columns, new_chart, single_series
from latenet.report.workbook.cost_shares import cost_shares_sheet
from latenet.report.workbook.one_page import LAST, PIXELS, RULED, WIDTH
from latenet.report.workbook.sheets import Placed, list_sheet, place_table, plain_sheet, put_title, timeline_sheet
from latenet.result.schema import PLAN, TABLES
from latenet.studies.hedging import tables
from latenet.studies.hedging.outcome import Hedge

_MOST_LATER_STEPS = 16
"""The lines that the Summary has room for."""
_COLOURS = {PLAN: NAVY, tables.FORECAST: "#9DB9E0", tables.FORESIGHT: ORANGE}


def hedge_workbook(hedge: Hedge) -> bytes:
    plan = hedge.futures.base
    book = Book(hedging.title(hedge), plan.periods.style.number_format, hedging.is_discounted(hedge))
    summary = plain_sheet(book, "Summary", portrait=True)
    list_sheet(book, TABLES["schedule"], hedge.schedule, portrait=True)
    if len(hedge.later):
        list_sheet(book, LATER, hedge.later, frozen=1)
    costs = _scenarios(plain_sheet(book, "Scenarios"), hedge)
    if len(differing := forecast.differing_decisions(hedge)):
        list_sheet(book, spec_of("text", "Against the forecast"), differing)
    _modules(book, hedge)
    cost_shares_sheet(
        plain_sheet(book, "Cost shares"),
        *costs_by_kind(hedge),
        drawn=1 if len(hedge.futures) > MOST_SCENARIOS else None,
    )
    list_sheet(book, SERVICE, hedge.service, frozen=1)
    list_sheet(book, BY_PERIOD, hedge.by_period, frozen=2)
    list_sheet(book, TABLES["notes"], tables.notes(hedge._whole, hedging.sharing(hedge)))
    _summary(summary, hedge, costs)
    return book.finish()


def _summary(page: Page, hedge: Hedge, costs: Placed) -> None:
    plan, lead = hedge.futures.base, commitments.recommendation(hedge)
    caveat = not_considered.in_all(hedge.futures.plans)
    row = one_page.head(page, plan, hedging.title(hedge), hedging.subtitle(hedge), lead, hedging.figures(hedge), caveat)
    for title, lines in commitments.shared_decisions(hedge).items():
        row = one_page.decisions_section(page, row, title, plan, lines)
    row = _later(page, row, hedge)
    if len(hedge.schedule) or len(hedge.later):
        row = one_page.small_print(page, row, [commitments.decisions_key(hedge)])
    row = one_page.section(page, row, "What it means", hedging.sentences(hedge))
    keys = []
    if len(hedge.futures) > 1:
        chart = _costs_chart(costs, hedging.costs_title(hedge))
        page.sheet.insert_chart(row, 0, chart, {"description": hedging.costs_title(hedge), "y_offset": 4})
        row += chart.height // 20 + 1
        keys = [f"{hedging.KEY} {hedging.missing_key(hedge)}".strip()]
    one_page.foot(page, row, [*keys, *hedging.small_print(hedge)], len(hedging.warnings(hedge)))


def _later(page: Page, row: int, hedge: Hedge) -> int:
    branches, others = commitments.branches(hedge, MOST_SCENARIOS, _MOST_LATER_STEPS)
    if not branches:
        return row
    row = one_page.section(page, row, commitments.later_title(hedge))
    page.merged(row, 0, 1, "Scenario", **HEADER)
    page.header(row, 2, "Probability", align="center")
    page.merged(row, 3, LAST, "Changes", **HEADER)
    for scenarios, probability, steps in branches:
        row, text = row + 1, "\n".join(steps)
        page.merged(row, 0, 1, scenarios, text_wrap=True, **RULED)
        page.put(row, 2, probability, num_format="0.0%", align="center", **RULED)
        page.merged(row, 3, LAST, text, text_wrap=True, **RULED)
        page.heighten(row, max(lines_needed(scenarios, 2 * WIDTH), lines_needed(text, (LAST - 2) * (WIDTH + 1))))
    return one_page.small_print(page, row + 1, [others] * bool(others))


def _costs_chart(costs: Placed, title: str) -> Any:
    looks, size = cost_looks(costs.frame), (PIXELS, 252)
    if len(costs.frame) > MOST_SCENARIOS:
        return lines_over_columns(costs, looks, title, size, gap=15)
    chart = new_chart(costs, "column", title, size, costs.number_format(PLAN))
    for name in looks:
        add_bars(chart, costs, name, _COLOURS[name], gap=80)
    if costs.frame[list(looks)].min().min() >= 0:
        chart.y_axis.update(min=0)  # bars that do not start at 0 would exaggerate small differences
    return chart


def _scenarios(page: Page, hedge: Hedge) -> Placed:
    """Returns the table without its row of expected values."""
    rows = scenario_rows(hedge)
    if any(remarks := forecast.remarks(hedge)):
        rows["Remark"] = [[*remarks, ""][one] for one in rows.index]
    page.is_narrow = True
    table = place_table(page, replace(SCENARIOS, title=hedging.costs_title(hedge)), rows, top=3, total=True)
    put_title(page, table.last, "What each scenario costs", f"{hedging.KEY} {differences_key(rows)}")
    costs = replace(table, frame=rows.iloc[:-1])
    if len(costs.frame) <= MOST_SCENARIOS and costs.frame["Saving"].any():
        chart = single_series(costs, "Saving", "bar", hedging.saving_title(hedge), (PIXELS, 90 + 24 * len(rows)))
        page.sheet.insert_chart(table.bottom + 2, 0, chart)
        page.sheet.fit_to_pages(1, 1)
    return costs


def _modules(book: Book, hedge: Hedge) -> None:
    """Where all scenarios have the same modules, the sheet is that of `solve`. `evaluate` reads either kind."""
    frames = [tables.modules(hedge, name) for name in ("modules", "modules_built")]
    spec = spec_of("count", "Modules", text=["Site", "Scenario"])
    if len(frames[0]) == len(hedge.futures.base.sites):
        spec, frames = TABLES["modules"], [frame.iloc[:, [0, *range(2, frame.shape[1])]] for frame in frames]
    timeline_sheet(book, spec, frames[0], frames[1], hedge.futures.base.periods.strategic.tolist())
