"""Native Excel charts in one look."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from latenet.excel.book import BLUE, GREEN, GREY, LINE, NAVY, ORANGE, Book, column_width
from latenet.plan.plan import Plan
from latenet.report.tables import Look, capacity_drawn
from latenet.report.text.description import capacity_title, stock_title
from latenet.report.workbook.sheets import Placed

PALETTE = (
    BLUE,
    ORANGE,
    GREEN,
    NAVY,
    "#9DB9E0",
    "#B0457A",
    "#E6B655",
    "#7F7F7F",
    "#6BB7B0",
    "#8C6D46",
    "#BFBFBF",
)
_BACKDROP = "#C5D6EE"
"""For columns behind lines."""
_FONT = {"size": 9, "color": GREY}


def new_chart(table: Placed, kind: str, title: str, size: tuple[int, int], values: str, stacked: bool = False) -> Any:
    """The table's first column gives the categories."""
    return styled_chart(table.page.book, table.frame.iloc[:, 0].tolist(), kind, title, size, values, stacked)


def styled_chart(
    book: Book, labels: Sequence[Any], kind: str, title: str, size: tuple[int, int], values: str, stacked: bool = False
) -> Any:
    """`values` is the number format of the value axis."""
    chart = book.workbook.add_chart({"type": kind, **({"subtype": "stacked"} if stacked else {})})
    # XlsxWriter would take a title with box!A1 in it for a reference to a cell, and has no option against that.
    chart._process_names = lambda name, formula: (name, formula)
    chart.set_title({"name": title, "name_font": {"size": 11, "bold": True, "color": NAVY}})
    chart.set_size({"width": size[0], "height": size[1]})
    chart.set_legend({"position": "bottom", "font": _FONT})
    chart.set_chartarea({"border": {"color": LINE}})
    categories = {"num_font": _FONT, "line": {"color": LINE}, "text_axis": True, "label_position": "low"}
    if any(isinstance(label, dt.date) for label in labels):
        categories["num_format"] = book.date_format
    grid = {"visible": True, "line": {"color": "#E8E8E8"}}
    amounts = {"num_font": _FONT, "num_format": values, "line": {"none": True}, "major_gridlines": grid}
    if kind == "bar":
        chart.set_y_axis({**categories, "reverse": True})
        chart.set_x_axis({**amounts, "label_position": "high"})
    else:
        chart.set_x_axis(categories)
        chart.set_y_axis(amounts)
    return chart


def _series(table: Placed, column: str, **style: Any) -> dict[str, Any]:
    categories = table.cells(table.frame.columns[0])
    return {"name": column, "categories": categories, "values": table.cells(column), **style}


def add_bars(chart: Any, table: Placed, column: str, colour: str, gap: int = 50, labels: str = "") -> None:
    series = _series(table, column, fill={"color": colour}, gap=gap)
    if labels:
        series["data_labels"] = {"value": True, "num_format": labels}
        series["points"] = [{"fill": {"color": ORANGE}} if value < 0 else None for value in table.frame[column]]
    chart.add_series(series)


def single_series(table: Placed, column: str, kind: str, title: str, size: tuple[int, int], values: str = "") -> Any:
    values = values or table.number_format(column)
    # LibreOffice breaks a label that is wider than a third of the chart's height, even within a figure.
    height = max(size[1], int(21 * column_width(table.frame[column].tolist(), values)))
    chart = new_chart(table, kind, title, (size[0], height), values)
    add_bars(chart, table, column, BLUE if kind == "bar" else ORANGE, labels=values if kind == "bar" else "")
    chart.set_legend({"none": True})
    if kind == "bar":
        # Bars that do not start at 0 would exaggerate small differences.
        least, most = min(0.0, float(table.frame[column].min())), max(0.0, float(table.frame[column].max()))
        room = 0.2 * (most - least)  # for the labels
        start = {"min": least - room * (least < 0), "max": most + room} if room else {"min": 0.0}
        chart.set_x_axis({"visible": False, "major_gridlines": {"visible": False}, **start})
    return chart


def lines_over_columns(table: Placed, looks: Mapping[str, Look], title: str, size: tuple[int, int], gap: int) -> Any:
    """The first of `looks` as columns, and the others as lines."""
    backdrop, *lines = looks
    chart = new_chart(table, "column", title, size, table.number_format(backdrop))
    add_bars(chart, table, backdrop, _BACKDROP, gap)
    drawn = table.page.book.workbook.add_chart({"type": "line"})
    for column in lines:
        colour, dash = (ORANGE, "dash") if looks[column] == "delivered" else (NAVY, "solid")
        line = {"color": colour, "width": 2, "dash_type": dash}
        dot = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"color": colour}}
        drawn.add_series(_series(table, column, line=line, marker=dot if len(table.frame) <= 16 else {"type": "none"}))
    chart.combine(drawn)
    return chart


def capacity_chart(table: Placed, plan: Plan, size: tuple[int, int]) -> Any:
    frame, looks = capacity_drawn(plan, table.frame)
    return lines_over_columns(replace(table, frame=frame), looks, capacity_title(plan), size, gap=15)


def stock_chart(table: Placed, plan: Plan, size: tuple[int, int]) -> Any:
    chart = new_chart(table, "column", stock_title(plan), size, table.number_format("Stock"))
    for column, colour in (("Stock", BLUE), ("Backlog", ORANGE)):
        add_bars(chart, table, column, colour, gap=30)
    chart.x_axis.update(interval_unit=math.ceil(len(table.frame) / 12))
    chart.show_hidden_data()  # filtering the list beside its table hides those rows too
    return chart
