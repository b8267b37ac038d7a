"""The Summary sheet: one page for a manager."""

import pandas as pd

from latenet.excel.book import GREY, LINE, NAVY, PALE, Page, lines_needed
from latenet.report import headline, words
from latenet.report.charts import capacity_chart, single_series
from latenet.report.description import scope, with_unit
from latenet.report.sheets import Placed, number_format, put_title
from latenet.result.result import Result

_COLUMNS, _WIDTH = 6, 15
_PIXELS = _COLUMNS * (7 * _WIDTH + 5) - 2


def write_summary(page: Page, result: Result, capacity: Placed) -> None:
    plan, last = result.plan, _COLUMNS - 1
    page.sheet.hide_gridlines(2)
    page.sheet.fit_to_pages(1, 1)
    page.sheet.center_horizontally()
    for column in range(_COLUMNS):
        page.widen(column, _WIDTH)
    put_title(page, last, plan.about.name)
    page.paragraph(1, 0, last, scope(plan), font_color=GREY)
    _headline_figures(page, result, 3)

    sentences = headline.sentences(result)
    if warnings := sum(problem.level == "warning" for problem in plan.problems):
        sentences.append(words.warnings_drawn(warnings))
    for row, text in enumerate(sentences, 7):
        page.paragraph(row, 0, last, text)
    row = _decisions(page, result, row + 2)
    row = _costs(page, result, row + 1)

    page.sheet.insert_chart(
        row + 1,
        0,
        capacity_chart(page.book, capacity, plan, _PIXELS, 255),
        {"description": "Capacity against demand by period"},
    )
    page.sheet.print_area(0, 0, row + 14, last)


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
    page.merged(row, 0, _COLUMNS - 1, text, bold=True, font_size=13, font_color=NAVY)
    page.sheet.set_row(row, 21)
    return row + 1


def _decisions(page: Page, result: Result, row: int) -> int:
    row, last = _heading(page, row, headline.decisions_title(result)), _COLUMNS - 1
    lines = words.decisions(result)
    if not lines:
        page.paragraph(row, 0, last, headline.no_change(result))
        return row + 1
    page.header(row, 0, "Period")
    page.merged(row, 1, last - 1, "Decision", bold=True, font_color="white", bg_color=NAVY, valign="vcenter")
    page.header(row, last, "One-off cost", align="right")
    rule = {"bottom": 1, "bottom_color": LINE, "valign": "vcenter"}
    shown = number_format("money", [line[2] for line in lines])
    for period, text, cost in lines:
        row += 1
        page.put(row, 0, period, align="left", text_wrap=True, **rule)
        page.merged(row, 1, last - 1, text, text_wrap=True, **rule)
        page.put(row, last, cost, num_format=shown, shrink=True, **rule)
        page.sheet.set_row(row, 15 * max(lines_needed(text, 4 * _WIDTH + 4), lines_needed(str(period), _WIDTH)) + 2)
    in_full = " The sheet Schedule has every change." if len(lines) < len(result.schedule) else ""
    page.paragraph(row + 1, 0, last, headline.decisions_key(result) + in_full, font_color=GREY, font_size=10)
    return row + 2


def _costs(page: Page, result: Result, row: int) -> int:
    row = _heading(page, row, "Where the money goes")
    groups = words.cost_groups(result) or [("Nothing", 0.0)]
    shown = number_format("money", [cost for _, cost in groups])
    for column, header in enumerate(("Cost", "Amount", "Share")):
        page.header(row, column, header, align="right" if column else "left")
    rule = {"bottom": 1, "bottom_color": LINE, "shrink": True}
    for offset, (name, cost) in enumerate([*groups, ("Total", result.total_cost)], 1):
        bold = offset > len(groups)
        page.put(row + offset, 0, name, bold=bold, **rule)
        page.put(row + offset, 1, cost, num_format=shown, bold=bold, **rule)
        page.put(
            row + offset,
            2,
            cost / result.total_cost if result.total_cost else None,
            num_format="0.0%",
            bold=bold,
            **rule,
        )
    rows, whole = max(len(groups) + 2, 8), result.total_cost or 1.0
    table = Placed(
        page.name,
        row,
        0,
        pd.DataFrame([(name, cost, cost / whole) for name, cost in groups], columns=["Cost", "Amount", "Share"]),
    )
    size = (_PIXELS // 2 - 12, 20 * rows)
    chart = single_series(page.book, "bar", "", size, table, "Cost", "Share", "0.0%")
    chart.set_title({"none": True})
    page.sheet.insert_chart(row, 3, chart, {"x_offset": 12, "description": "Each cost's share of the total"})
    return row + rows
