"""A whole plan on one sheet, as textbooks lay it out: a matrix of costs, with demand and capacity along its edges."""

import re
from dataclasses import replace
from itertools import islice, zip_longest
from typing import Any

from latenet.excel.grid import Grid
from latenet.inputs.cells.headers import recognise, topic_of
from latenet.inputs.cells.numbers import looks_numeric
from latenet.inputs.cells.words import trim, word_key
from latenet.inputs.schema import SHEET

_OF_A_SITE = [spec for spec in SHEET["Sites"].columns if spec.numeric or spec.kind == "choice"]
_QUANTITY = [SHEET["Demand"]["Quantity"]]
_SYMBOL = re.compile(r",\s*\w{1,3}\s*$")
_WORDS = {"available": "Capacity", "availability": "Capacity", "required": "Demand"}
_HEADER_WITHIN = 20
_MOST_LINES = 5000


def _flipped(grid: Grid) -> Grid:
    rows = [list(column) for column in zip_longest(*grid.rows)]
    struck = {(column, row) for row, column in grid.struck}
    return Grid(grid.title, rows, decimal_point=grid.decimal_point, struck=struck, flipped=not grid.flipped)


def _only(grid: Grid, rows: set[int], columns: set[int]) -> Grid:
    """The grid with all else cleared, so that the cells keep their addresses."""
    kept = [
        [cell if column in columns else None for column, cell in enumerate(cells)] if row in rows else []
        for row, cells in enumerate(grid.rows)
    ]
    return replace(grid, rows=kept, merges=[])


def _is_filled(value: Any) -> bool:
    return value is not None and not (isinstance(value, str) and not trim(value))


def split_textbook(grid: Grid) -> dict[str, Grid]:
    """Sites, Demand and Transport, each on a grid of its own; nothing if the sheet is no such table."""
    if len(grid.rows) > _MOST_LINES:
        return {}
    return _split(grid) or _split(_flipped(grid))


def _plain(label: Any) -> Any:
    """Without a symbol such as that in "Capacity, Ki", and with the textbooks' own words in ours."""
    if not isinstance(label, str):
        return label
    words = _SYMBOL.sub("", label)
    return _WORDS.get(word_key(words), words)


def _split(grid: Grid) -> dict[str, Grid]:
    """With the sites down and the customers across."""
    labels = (
        (row, column)
        for row, cells in enumerate(grid.rows)
        for column in islice((column for column, cell in enumerate(cells) if _is_filled(cell)), 2)
        if recognise(_plain(cells[column]), _QUANTITY) and any(map(looks_numeric, cells[column + 1 :]))
    )
    if (label := next(labels, None)) is None:
        return {}
    demand, key = label
    across = {column for column, cell in enumerate(grid.rows[demand]) if column > key and looks_numeric(cell)}
    rows = range(min(demand, _HEADER_WITHIN))
    heads = [row for row in rows if sum(_is_filled(grid.get(row, column)) for column in across) > len(across) / 2]
    if not heads:
        return {}
    top = heads[0]
    while top + 1 in heads and not any(map(looks_numeric, grid.rows[top + 1][key + 1 :])):
        top += 1  # below a caption such as Destination
    headers = {
        column: grid.get(top, column) if _is_filled(grid.get(top, column)) or not top else grid.get(top - 1, column)
        for column in range(key + 1, max(map(len, grid.rows[: top + 1])))
    }
    beside = {column for column, header in headers.items() if _is_filled(header)}
    of_sites = {column for column in beside if recognise(_plain(headers[column]), _OF_A_SITE)}
    of_sites |= {column for column in beside - across if topic_of(headers[column]) in ("money", "rule")}
    customers = {column for column in beside - of_sites if _holds_numbers(grid, top, column)}
    sites = {row for row in range(top + 1, len(grid.rows)) if any(map(looks_numeric, grid.rows[row][key + 1 :]))}
    if not customers or not (sites := sites - {demand}):
        return {}

    parts = {
        "Transport": _only(grid, {*range(top + 1), *sites}, {*range(key + 1), *customers}),
        "Demand": _only(grid, {top, demand}, {key, *customers}),
    }
    parts["Demand"].put(demand, key, _plain(grid.get(demand, key)))
    if of_sites:
        parts["Sites"] = _only(grid, {top, *sites}, {key, *(beside - customers)})
        for column in beside - customers:
            parts["Sites"].put(top, column, _plain(headers[column]))
    for name, part in parts.items():
        part.put(top, key, "Customer" if name == "Demand" else "Site")
    parts["Demand"] = _flipped(parts["Demand"])
    return parts


def _holds_numbers(grid: Grid, top: int, column: int) -> bool:
    return any(looks_numeric(grid.get(row, column)) for row in range(top + 1, len(grid.rows)))
