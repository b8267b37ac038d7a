"""The Summary sheet: one page for a manager."""

from latenet.excel.book import GREY, LINE, NAVY, PALE, Page, lines_needed
from latenet.report.tables import cost_table, number_format
from latenet.report.text import headline, words
from latenet.report.text.description import scope, with_unit
from latenet.report.workbook.charts import capacity_chart, single_series
from latenet.report.workbook.sheets import Placed, put_title, widen
from latenet.result.result import Result
from latenet.result.schema import TABLES

_COLUMNS, _WIDTH = 6, 15
_LAST = _COLUMNS - 1
_PIXELS = _COLUMNS * (7 * _WIDTH + 5) - 2


def write_summary(page: Page, result: Result, capacity: Placed) -> None:
    plan = result.plan
    page.sheet.fit_to_pages(1, 1)
    page.sheet.center_horizontally()
    widen(page, _LAST, _WIDTH)
    put_title(page, _LAST, plan.about.name, scope(plan))
    _headline_figures(page, result, 3)

    sentences = headline.sentences(result)
    if warnings := sum(problem.level == "warning" for problem in plan.problems):
        sentences.append(words.warnings_drawn(warnings))
    for row, text in enumerate(sentences, 7):
        page.paragraph(row, 0, _LAST, text)
    row = _decisions(page, result, row + 2)
    row = _costs(page, result, row + 1)

    page.sheet.insert_chart(
        row + 1,
        0,
        capacity_chart(capacity, plan, (_PIXELS, 255)),
        {"description": "Capacity against demand by period"},
    )
    page.sheet.print_area(0, 0, row + 14, _LAST)


def _headline_figures(page: Page, result: Result, row: int) -> None:
    """Three tiles of two columns each."""
    tile = {
        "bg_color": PALE,
        "align": "center",
        "valign": "vcenter",
        "left": 5,
        "right": 5,
        "border_color": "white",
    }
    small = {"font_color": GREY, "font_size": 10, **tile}
    for first, figure in zip(range(0, _COLUMNS, 2), headline.figures(result), strict=False):
        label = with_unit(figure.label, result.plan.about.currency if figure.kind == "money" else "")
        value, shown = _as_cell(figure)
        big = {"bold": True, "font_size": 18 if abs(figure.value) < 1e11 else 12, "font_color": NAVY}
        page.merged(row, first, first + 1, label, **small)
        page.merged(row + 1, first, first + 1, value, num_format=shown, **big, **tile)
        page.merged(row + 2, first, first + 1, figure.remark, **small)
    for offset, height in enumerate((20, 26, 18)):
        page.sheet.set_row(row + offset, height)


def _as_cell(figure: headline.Figure) -> tuple[float | str, str]:
    """A value and its number format. A share that would round to all or nothing stays in words."""
    if figure.kind != "share":
        return figure.value, number_format(figure.kind, [figure.value])
    return figure.value if figure.text[0].isdigit() else figure.text, "0.0%" if "." in figure.text else "0%"


def _heading(page: Page, row: int, text: str) -> int:
    page.merged(row, 0, _LAST, text, bold=True, font_size=13, font_color=NAVY)
    page.sheet.set_row(row, 21)
    return row + 1


def _decisions(page: Page, result: Result, row: int) -> int:
    row = _heading(page, row, headline.decisions_title(result))
    lines = words.decisions(result)
    if not lines:
        page.paragraph(row, 0, _LAST, headline.no_change(result))
        return row + 1
    page.header(row, 0, "Period")
    page.merged(row, 1, _LAST - 1, "Decision", bold=True, font_color="white", bg_color=NAVY, valign="vcenter")
    page.header(row, _LAST, "One-off cost", align="right")
    rule = {"bottom": 1, "bottom_color": LINE, "valign": "vcenter"}
    shown = number_format("money", [line[2] for line in lines])
    for period, text, cost in lines:
        row += 1
        page.put(row, 0, period, align="left", text_wrap=True, **rule)
        page.merged(row, 1, _LAST - 1, text, text_wrap=True, **rule)
        page.put(row, _LAST, cost, num_format=shown, shrink=True, **rule)
        page.sheet.set_row(row, 15 * max(lines_needed(text, 4 * _WIDTH + 4), lines_needed(str(period), _WIDTH)) + 2)
    in_full = " The sheet Schedule has every change." if len(lines) < len(result.schedule) else ""
    page.paragraph(row + 1, 0, _LAST, headline.decisions_key(result) + in_full, font_color=GREY, font_size=10)
    return row + 2


def _costs(page: Page, result: Result, row: int) -> int:
    row = _heading(page, row, "Where the money goes")
    groups = words.cost_groups(result) or [("Nothing", 0.0)]
    costs = cost_table(groups, result.total_cost)
    shown = number_format("money", [cost for _, cost in groups])
    for column, header in enumerate(costs.columns):
        page.header(row, column, header, align="right" if column else "left")
    for offset, (name, cost, share) in enumerate(costs.itertuples(index=False), 1):
        style = {"bottom": 1, "bottom_color": LINE, "shrink": True, "bold": offset > len(groups)}
        page.put(row + offset, 0, name, **style)
        page.put(row + offset, 1, cost, num_format=shown, **style)
        page.put(row + offset, 2, share, num_format="0.0%", **style)
    rows = max(len(groups) + 2, 8)
    # Where the total is 0, the amounts stand in for the shares to scale the axis.
    table = Placed(page, TABLES["cost_shares"], costs.fillna({"Share": costs["Amount"]}).iloc[:-1], row)
    chart = single_series(table, "Share", "bar", "", (_PIXELS // 2 - 12, 20 * rows))
    chart.set_title({"none": True})
    page.sheet.insert_chart(row, 3, chart, {"x_offset": 12, "description": "Each cost's share of the total"})
    return row + rows
