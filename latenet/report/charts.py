"""Native Excel charts in one look."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from latenet.excel.book import BLUE, GREEN, GREY, LINE, NAVY, ORANGE, Book, column_width
from latenet.plan.plan import Plan
from latenet.report.description import capacity_unit, with_unit
from latenet.report.sheets import Placed, number_format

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
BACKDROP = "#C5D6EE"
"""For columns behind lines."""
_FONT = {"size": 9, "color": GREY}


def new_chart(
    book: Book, kind: str, title: str, width: int, height: int, values: str, stacked: bool = False, dated: bool = False
) -> Any:
    """`values` is the number format of the value axis. `dated` says that the categories are dates."""
    chart = book.workbook.add_chart({"type": kind, **({"subtype": "stacked"} if stacked else {})})
    # XlsxWriter would take a title with box!A1 in it for a reference to a cell, and has no option against that.
    chart._process_names = lambda name, formula: (name, formula)
    chart.set_title({"name": title, "name_font": {"size": 11, "bold": True, "color": NAVY}})
    chart.set_size({"width": width, "height": height})
    chart.set_legend({"position": "bottom", "font": _FONT})
    chart.set_chartarea({"border": {"color": LINE}})
    categories = {"num_font": _FONT, "line": {"color": LINE}, "text_axis": True, "label_position": "low"}
    categories |= {"num_format": book.date_format} if dated else {}
    grid = {"visible": True, "line": {"color": "#E8E8E8"}}
    amounts = {"num_font": _FONT, "num_format": values, "line": {"none": True}, "major_gridlines": grid}
    if kind == "bar":
        chart.set_y_axis({**categories, "reverse": True})
        chart.set_x_axis({**amounts, "label_position": "high"})
    else:
        chart.set_x_axis(categories)
        chart.set_y_axis(amounts)
    return chart


def add_bars(chart: Any, table: Placed, key: str, column: str, colour: str, gap: int = 50, labels: str = "") -> None:
    series = {
        "name": column,
        "categories": table.cells(key),
        "values": table.cells(column),
        "fill": {"color": colour},
        "gap": gap,
    }
    if labels:
        series["data_labels"] = {"value": True, "num_format": labels}
        series["points"] = [{"fill": {"color": ORANGE}} if value < 0 else None for value in table.frame[column]]
    chart.add_series(series)


def single_series(
    book: Book,
    kind: str,
    title: str,
    size: tuple[int, int],
    table: Placed,
    key: str,
    column: str,
    values: str,
) -> Any:
    # LibreOffice breaks a label that is wider than a third of the chart's height, even within a figure.
    height = max(size[1], int(21 * column_width(table.frame[column].tolist(), values)))
    chart = new_chart(book, kind, title, size[0], height, values, dated=table.is_dated(key))
    add_bars(chart, table, key, column, BLUE if kind == "bar" else ORANGE, labels=values if kind == "bar" else "")
    chart.set_legend({"none": True})
    if kind == "bar":
        # Bars that do not start at 0 would exaggerate small differences.
        least, most = min(0.0, float(table.frame[column].min())), max(0.0, float(table.frame[column].max()))
        room = 0.2 * (most - least)  # for the labels
        start = {"min": least - room * (least < 0), "max": most + room} if room else {"min": 0.0}
        chart.set_x_axis({"visible": False, "major_gridlines": {"visible": False}, **start})
    return chart


def add_lines(book: Book, chart: Any, table: Placed, lines: Mapping[str, str], dashed: str) -> None:
    """Lines over a chart's columns: each column of the table in `lines`, under the name given there."""
    drawn = book.workbook.add_chart({"type": "line"})
    for column, name in lines.items():
        colour, dash = (ORANGE, "dash") if column == dashed else (NAVY, "solid")
        marker = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"color": colour}}
        drawn.add_series(
            {
                "name": name,
                "categories": table.cells("Period"),
                "values": table.cells(column),
                "line": {"color": colour, "width": 2, "dash_type": dash},
                "marker": marker if len(table.frame) <= 16 else {"type": "none"},
            }
        )
    chart.combine(drawn)


def deliveries_differ(by_period: pd.DataFrame) -> bool:
    """Whether what is delivered needs a line apart from the demand's."""
    return bool(((by_period["Demand"] - by_period["Handled"]).abs() > 1e-6 * by_period["Demand"].max()).any())


def capacity_chart(book: Book, table: Placed, plan: Plan, width: int, height: int) -> Any:
    """Capacity as columns, with demand and, where it differs, what is handled as lines."""
    title = with_unit("Capacity against demand", capacity_unit(plan))
    shown = number_format("quantity", table.frame["Capacity"].tolist())
    chart = new_chart(book, "column", title, width, height, shown, dated=table.is_dated("Period"))
    add_bars(chart, table, "Period", "Capacity", BACKDROP, gap=15)
    lines = {"Demand": "Demand"} | ({"Handled": "Delivered"} if deliveries_differ(table.frame) else {})
    add_lines(book, chart, table, lines, dashed="Handled")
    return chart
