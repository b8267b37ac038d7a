"""The sheets of the cash flow, whose totals are formulas, and their charts."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from latenet.excel.book import BLUE, GREEN, GREY, LINE, NAVY, ORANGE, PALE, Book, Page, column_width
from latenet.report.tables import number_format, waterfall_floor
from latenet.report.text.description import cash_flow_key, if_discounted, saving_title, waterfall_title
from latenet.report.text.recommendation import payback_sentence
from latenet.report.workbook.charts import styled_chart
from latenet.report.workbook.sheets import place_table, plain_sheet
from latenet.result.cash_flow import ADDED_UP, DISCOUNTED, FACTOR, SAVING
from latenet.result.result import Result
from latenet.result.schema import PLAN, TABLES, TODAY

_CHART = (620, 300)
_CHART_ROWS = 16


def cash_flow_sheets(book: Book, result: Result) -> Page:
    """Returns the sheet that has the periods, which the chart of the saving refers to."""
    by_year, by_period = result.tables["cash_flow"], result.tables["cash_flow_by_period"]
    first = last = _lines_sheet(book, TABLES["cash_flow"].sheet, by_year)
    if by_year.shape[1] < by_period.shape[1]:
        last = _lines_sheet(book, TABLES["cash_flow_by_period"].sheet, by_period)
    across = min(by_year.shape[1] - 1, 12)
    while sum(first.widths.get(column, 0) for column in range(across + 1)) < _CHART[0] / 7:
        first.widen(across := across + 1, 12)
    row = len(by_year) + 2
    first.paragraph(row, 0, across, cash_flow_key(result.plan), font_color=GREY, font_size=10)
    if result._case.today:
        first.paragraph(row + 1, 0, across, payback_sentence(result._case), bold=True)
        first.sheet.insert_chart(row + 3, 0, saving_chart(last, result, _CHART))
        _waterfall(first, result, row + 3 + _CHART_ROWS)
    if result._case.today and by_year.shape[1] <= 14:
        first.sheet.set_portrait()
        first.sheet.fit_to_pages(1, 1)
    return last


def _formula(names: list[str], row: int, column: int, last: int) -> str:
    """For a cell of the table, whose rows have these `names`. Empty for a plain value."""
    name = names[row]

    def at(line: str, shift: int = 0) -> str:
        return xl_rowcol_to_cell(names.index(line), column + shift)

    if name in (PLAN, TODAY):
        return f"=SUM({xl_range(1 if name == PLAN else names.index(PLAN) + 1, column, row - 1, column)})"
    if name == SAVING:
        return f"={at(TODAY)}-{at(PLAN)}"
    if column == last:
        return "" if name in (ADDED_UP, FACTOR) else f"=SUM({xl_range(row, 1, row, last - 1)})"
    if name == ADDED_UP:
        return f"={at(SAVING)}" + f"+{at(ADDED_UP, -1)}" * (column > 1)
    return f"={at(PLAN)}*{at(FACTOR)}" if name == DISCOUNTED and FACTOR in names else ""


def _lines_sheet(book: Book, title: str, frame: pd.DataFrame) -> Page:
    page = plain_sheet(book, title)
    names, last = ["", *frame.iloc[:, 0]], frame.shape[1] - 1
    values = frame.iloc[:, 1:].to_numpy(dtype=float)
    money = number_format("money", values[names.index(PLAN) - 1].tolist())
    page.header(0, 0, frame.columns[0], align="left")
    page.widen(0, 26)
    for column, label in enumerate(frame.columns[1:], 1):
        page.header(0, column, label, align="right")
        page.widen(column, max(10, column_width(values[:, column - 1].tolist(), money) + 2))
        page.heighten(0, math.ceil(len(str(label)) / page.widths[column]))
    for row, name in enumerate(names[1:], 1):
        style: dict[str, Any] = {"bottom": 1, "bottom_color": LINE}
        style |= {"bold": True, "bg_color": PALE} if name in (PLAN, TODAY, ADDED_UP) else {"bold": name == SAVING}
        style |= {"font_color": GREY} if name in (FACTOR, DISCOUNTED) else {}
        page.put(row, 0, name, **style)
        style["num_format"] = "0.0000" if name == FACTOR else money
        for column, value in enumerate(values[row - 1].tolist(), 1):
            if formula := _formula(names, row, column, last):
                page.formula(row, column, formula, value, **style)
            else:
                page.put(row, column, value, **style)
    page.sheet.freeze_panes(1, 1)
    page.sheet.repeat_columns(0)
    page.sheet.fit_to_pages(math.ceil(sum(page.widths.values()) / 190), 1)
    return page


def saving_chart(by_period: Page, result: Result, size: tuple[int, int]) -> Any:
    """The saving, added up. The period of the payback has a colour and a label of its own."""
    case, periods = result._case, result.plan.periods
    row = 1 + list(result.tables["cash_flow_by_period"].iloc[:, 0]).index(ADDED_UP)
    added_up = case.saving_added_up.tolist()
    shown = number_format("money", added_up)
    chart = styled_chart(by_period.book, periods.labels, "column", saving_title(result.plan), size, shown)
    colours = [GREEN if at == case.payback else ORANGE if value < 0 else BLUE for at, value in enumerate(added_up)]
    labels = [{"value": "Payback"} if at == case.payback else {"delete": True} for at in range(len(periods))]
    chart.add_series(
        {
            "name": ADDED_UP,
            "categories": [by_period.name, 0, 1, 0, len(periods)],
            "values": [by_period.name, row, 1, row, len(periods)],
            "points": [{"fill": {"color": colour}} for colour in colours],
            "data_labels": {"value": True, "position": "outside_end", "custom": labels},
            "gap": 25,
        }
    )
    chart.x_axis.update(interval_unit=math.ceil(len(periods) / (size[0] // 70)))
    chart.set_legend({"none": True})
    return chart


def _waterfall(page: Page, result: Result, top: int) -> None:
    """Each bar is drawn up to its top, and a white one in front of it hides what lies below its foot."""
    frame = result.tables["waterfall"]
    levels, amounts = frame["Cost so far"].to_numpy(), frame["Amount"].to_numpy()
    floor = waterfall_floor(levels)
    ends = np.array([np.r_[floor, levels[:-2], floor], levels]) - floor
    drawn = frame.assign(**{"Chart: top": ends.max(axis=0), "Chart: foot": ends.min(axis=0)})
    title = TABLES["waterfall"].title + if_discounted(result.plan, ", discounted")
    spec = replace(TABLES["waterfall"], title=title, further="money")
    table = place_table(page, spec, drawn, top + _CHART_ROWS)
    page.sheet.set_header("")
    decimals = len(table.number_format("Amount").partition(".")[2])
    texts = [f"{value:{'+' * (0 < at < len(frame) - 1)},.{decimals}f}" for at, value in enumerate(amounts)]
    colours = [NAVY, *(ORANGE if step > 0 else BLUE for step in amounts[1:-1]), NAVY]
    chart = styled_chart(page.book, [], "column", waterfall_title(result.plan, floor), _CHART, "General")
    series = {"categories": table.cells("Step"), "overlap": 100, "gap": 40}
    labels = {"value": True, "position": "outside_end", "custom": [{"value": text} for text in texts]}
    points = [{"fill": {"color": colour}} for colour in colours]
    chart.add_series({**series, "values": table.cells("Chart: top"), "points": points, "data_labels": labels})
    white = {"color": "white"}
    chart.add_series({**series, "values": table.cells("Chart: foot"), "fill": white, "border": white})
    chart.set_y_axis({"visible": False, "major_gridlines": {"visible": False}, "min": 0})
    chart.set_legend({"none": True})
    page.sheet.insert_chart(top, 0, chart)
