"""Native Excel charts in one look."""

from typing import Any

from latenet.excel.book import BLUE, GREEN, GREY, LINE, NAVY, ORANGE, Book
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
_FONT = {"size": 9, "color": GREY}


def new_chart(book: Book, kind: str, title: str, width: int, height: int, values: str, stacked: bool = False) -> Any:
    """`values` is the number format of the value axis."""
    chart = book.workbook.add_chart({"type": kind, **({"subtype": "stacked"} if stacked else {})})
    chart.set_title({"name": title, "name_font": {"size": 11, "bold": True, "color": NAVY}})
    chart.set_size({"width": width, "height": height})
    chart.set_legend({"position": "bottom", "font": _FONT})
    chart.set_chartarea({"border": {"color": LINE}})
    categories = {"num_font": _FONT, "line": {"color": LINE}, "text_axis": True, "label_position": "low"}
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
        series["data_labels"] = {"value": True, "num_format": labels, "font": {"size": 9}}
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
    chart = new_chart(book, kind, title, *size, values)
    add_bars(chart, table, key, column, BLUE if kind == "bar" else ORANGE, labels=values if kind == "bar" else "")
    chart.set_legend({"none": True})
    if kind == "bar":
        # Bars that do not start at 0 would exaggerate small differences.
        least, most = min(0.0, float(table.frame[column].min())), max(0.0, float(table.frame[column].max()))
        room = 0.2 * (most - least)  # for the labels
        start = {"min": least - room * (least < 0), "max": most + room} if room else {"min": 0.0}
        chart.set_x_axis({"visible": False, "major_gridlines": {"visible": False}, **start})
    return chart


def capacity_chart(book: Book, table: Placed, unit: str, width: int, height: int) -> Any:
    """Capacity as columns, with demand and, where it differs, what is handled as lines."""
    frame = table.frame
    title = "Capacity against demand" + (f" ({unit})" if unit else "")
    chart = new_chart(book, "column", title, width, height, number_format("quantity", frame["Capacity"].tolist()))
    add_bars(chart, table, "Period", "Capacity", "#C5D6EE", gap=15)
    lines = book.workbook.add_chart({"type": "line"})
    differs = ((frame["Demand"] - frame["Handled"]).abs() > 1e-6 * frame["Demand"].max()).any()
    for column, name, colour, dash in (
        ("Demand", "Demand", NAVY, "solid"),
        ("Handled", "Delivered", ORANGE, "dash"),
    )[: 1 + int(differs)]:
        marker = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"color": colour}}
        lines.add_series(
            {
                "name": name,
                "categories": table.cells("Period"),
                "values": table.cells(column),
                "line": {"color": colour, "width": 2, "dash_type": dash},
                "marker": marker if len(frame) <= 16 else {"type": "none"},
            }
        )
    chart.combine(lines)
    return chart
