"""The Summary sheet: one page for a manager."""

from collections.abc import Sequence

from latenet.excel.book import GREY, HEADER, LINE, NAVY, PALE, Page, lines_needed
from latenet.report.tables import cost_table, number_format
from latenet.report.text import headline, why, words
from latenet.report.text.decisions import decisions
from latenet.report.text.description import costs_title, scope, with_unit
from latenet.report.text.recommendation import recommendation
from latenet.report.workbook.cash_flow import saving_chart
from latenet.report.workbook.charts import capacity_chart, single_series
from latenet.report.workbook.sheets import Placed, put_title, widen
from latenet.result.result import Result
from latenet.result.schema import TABLES

_COLUMNS, _WIDTH = 8, 12
_LAST = _COLUMNS - 1
_PIXELS = _COLUMNS * (7 * _WIDTH + 5) - 2
_CHART_ROWS = 11


def write_summary(page: Page, result: Result, capacity: Placed, cash_flow: Page) -> None:
    plan = result.plan
    page.sheet.fit_to_pages(1, 1)
    page.sheet.center_horizontally()
    widen(page, _LAST, _WIDTH)
    put_title(page, _LAST, plan.about.name, scope(plan))
    page.paragraph(2, 0, _LAST, recommendation(result), bold=True, font_size=13, valign="vcenter")
    _headline_figures(page, result, 3)
    row = _decisions(page, result, 6)
    row = _section(page, row, "What it means", headline.sentences(result))
    if result._why:
        row = _section(page, row, "Why these sites", [" ".join(why.in_short(result))])
    row = _costs(page, result, row)

    size = (_PIXELS, 20 * _CHART_ROWS - 8)
    if result._case.today and result._priced.changes:
        chart, about = saving_chart(cash_flow, result, size), "The saving against today, added up"
    else:
        chart, about = capacity_chart(capacity, plan, size), "Capacity against demand by period"
    page.sheet.insert_chart(row, 0, chart, {"description": about, "y_offset": 4})
    warnings = sum(problem.level == "warning" for problem in plan.problems)
    small_print = [*headline.small_print(result), *[words.warnings_drawn(warnings)] * bool(warnings)]
    for last, text in enumerate(small_print, row + _CHART_ROWS):
        page.paragraph(last, 0, _LAST, text, font_color=GREY, font_size=9)
    page.sheet.print_area(0, 0, last, _LAST)


def _headline_figures(page: Page, result: Result, row: int) -> None:
    """Four tiles of two columns each."""
    tile = {
        "bg_color": PALE,
        "align": "center",
        "valign": "vcenter",
        "left": 5,
        "right": 5,
        "border_color": "white",
    }
    small = {"font_color": GREY, "font_size": 10, **tile}
    for first, figure in zip(range(0, _COLUMNS, 2), headline.figures(result), strict=True):
        label = with_unit(figure.label, result.plan.about.currency if figure.kind in ("money", "rate") else "")
        value, shown = _as_cell(figure)
        big = {
            "bold": True,
            "font_size": 18 if len(figure.text.removeprefix(result.plan.about.currency)) < 14 else 12,
            "font_color": NAVY,
        }
        page.merged(row, first, first + 1, label, **small)
        page.merged(row + 1, first, first + 1, value, num_format=shown, **big, **tile)
        page.merged(row + 2, first, first + 1, figure.remark, **small)
    for offset, height in enumerate((20, 26, 18)):
        page.sheet.set_row(row + offset, height)


def _as_cell(figure: headline.Figure) -> tuple[float | str, str]:
    """A value and its number format. A share that would round to all or nothing stays in words."""
    if isinstance(figure.value, str):
        return figure.value, "General"
    if figure.kind != "share":
        return figure.value, number_format(figure.kind, [figure.value])
    return figure.value if figure.text[0].isdigit() else figure.text, "0.0%" if "." in figure.text else "0%"


def _section(page: Page, row: int, title: str, sentences: Sequence[str] = ()) -> int:
    page.merged(row, 0, _LAST, title, bold=True, font_size=13, font_color=NAVY, valign="bottom")
    page.sheet.set_row(row, 28)
    for below, text in enumerate(sentences, row + 1):
        page.paragraph(below, 0, _LAST, text)
    return row + 1 + len(sentences)


def _decisions(page: Page, result: Result, row: int) -> int:
    if not (lines := decisions(result._priced)):
        return row
    row = _section(page, row, headline.decisions_title(result))
    has_deadline = bool(result.plan.sites.build_time.any())
    end = _LAST - 1 - has_deadline
    page.header(row, 0, "Period")
    page.merged(row, 1, end, "Decision", **HEADER)
    page.header(row, _LAST, "One-off cost", align="right")
    if has_deadline:
        page.header(row, end + 1, "Decide by")
    rule = {"bottom": 1, "bottom_color": LINE, "valign": "vcenter"}
    shown = number_format("money", [line.cost for line in lines])
    for period, text, decide_by, cost in lines:
        row += 1
        page.put(row, 0, period, align="left", text_wrap=True, **rule)
        page.merged(row, 1, end, text, text_wrap=True, **rule)
        if has_deadline:
            page.put(row, end + 1, decide_by, align="left", text_wrap=True, **rule)
        page.put(row, _LAST, cost, num_format=shown, shrink=True, **rule)
        page.sheet.set_row(row, 15 * max(lines_needed(text, end * (_WIDTH + 1)), lines_needed(str(period), _WIDTH)) + 1)
    in_full = " The sheet Schedule has every change." if len(lines) < len(result.schedule) else ""
    page.paragraph(row + 1, 0, _LAST, headline.decisions_key(result) + in_full, font_color=GREY, font_size=9)
    return row + 2


def _costs(page: Page, result: Result, row: int) -> int:
    row = _section(page, row, costs_title(result.plan))
    groups = words.cost_groups(result) or [("Nothing", 0.0)]
    costs = cost_table(groups, result.total_cost)
    shown = number_format("money", [cost for _, cost in groups])
    page.merged(row, 0, 1, "Cost", **HEADER)
    for column, header in enumerate(costs.columns[1:], 2):
        page.header(row, column, header, align="right")
    for offset, (name, cost, share) in enumerate(costs.itertuples(index=False), 1):
        style = {"bottom": 1, "bottom_color": LINE, "shrink": True, "bold": offset > len(groups)}
        page.merged(row + offset, 0, 1, "Total cost" if offset > len(groups) else name, **style)
        page.put(row + offset, 2, cost, num_format=shown, **style)
        page.put(row + offset, 3, share, num_format="0.0%", **style)
    rows = max(len(groups) + 2, 8)
    # Where the total is 0, the amounts stand in for the shares to scale the axis.
    drawn = costs.fillna({"Share": costs["Amount"]}).iloc[:-1]
    drawn.insert(1, "", "")  # the names take two columns
    chart = single_series(
        Placed(page, TABLES["cost_shares"], drawn, row), "Share", "bar", "", (_PIXELS // 2 - 12, 20 * rows)
    )
    chart.set_title({"none": True})
    page.sheet.insert_chart(row, 4, chart, {"x_offset": 12, "description": "Each cost's share of the total"})
    return row + rows
