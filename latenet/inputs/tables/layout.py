"""Finds the table on a sheet, among titles, notes, gaps, merged cells and the analyst's own columns."""

import re
from collections.abc import Container
from itertools import zip_longest
from typing import Any

from latenet.excel.grid import BadCell, Grid, address
from latenet.inputs.cells.numbers import is_dash, looks_numeric
from latenet.inputs.cells.table import Column, Table, absent
from latenet.inputs.cells.units import warn_of_thousands, warn_of_unit
from latenet.inputs.cells.words import EXACT, SYNONYM, name_key, quoted, recognise, trim, word_key
from latenet.inputs.schema.spec import ColumnSpec, SheetSpec
from latenet.plan.problems import Place, Problems, count, listing

_HEADER_WITHIN = 60
_FOOTNOTE = re.compile(r"\*|#\s|(?:notes?|source|comments?|remarks?|nb)\s*:|(?:\S+\s+){6}", re.IGNORECASE)


def find_table(grid: Grid, spec: SheetSpec, names: Container[str], problems: Problems) -> Table:
    """The sheet's table. `names` holds the keys of sites and customers, which may head a matrix's columns."""
    rows = [[trim(v) or None if type(v) is str else v for v in row] for row in grid.rows]
    merged = _fill_merges(grid, rows, spec)
    filled = [index for index, row in enumerate(rows) if row.count(None) < len(row)]
    if not filled:
        return absent(spec)
    top = max(filled[:_HEADER_WITHIN], key=lambda index: _header_score(rows[index], spec, names))
    header = rows[top]
    body = [index for index in filled if index > top and rows[index] != header]
    footnotes = _footnotes(rows, body)
    body = body[: len(body) - len(footnotes)]
    _mention_left_out(grid.title, rows, [index for index in filled if index < top], footnotes, problems)

    columns: list[Column] = []
    for position, (head, *values) in enumerate(zip_longest(header, *(rows[index] for index in body))):
        column = Column(grid.title, head, top, position, body, values, point_is_decimal=grid.decimal_point)
        repeats_a_merge = (top, position) in merged and (column.is_empty or (columns and values == columns[-1].values))
        if not repeats_a_merge and (head is not None or not column.is_empty):
            columns.append(column)
            if isinstance(head, BadCell):
                problems.error(column.header_place, head.explain())
    table = Table(spec, grid.title, top, body, {}, [], grid.hidden_rows)
    _name_columns(table, columns, names, problems)
    if table.known and not spec.layouts:
        table.drop_rows_blank_in([column for name, column in table.known.items() if name != "Help"])
    if hidden := [row + 1 for row in table.rows if row in grid.hidden_rows]:
        message = (
            f"Hidden or filtered rows were read like the others: {listing(hidden)}. Delete any that should not count."
        )
        problems.note(Place(grid.title, f"A{hidden[0]}"), message)
    if spec.name == "Demand":
        _refuse_merged_quantities(table, merged, problems)
    return table


def _fill_merges(grid: Grid, rows: list[list[Any]], spec: SheetSpec) -> set[tuple[int, int]]:
    """Give every cell of a merge its value, and return the cells that were so filled."""
    filled, target = set(), Grid(grid.title, rows)
    width = max(map(len, rows), default=0)
    for top, left, bottom, right in grid.merges:
        if (value := target.get(top, left)) is None:
            continue
        below = {target.get(bottom + 1, column) for column in range(left, min(right + 1, width))} - {None}
        if spec.layouts and len(below) > 1 and recognise(value, spec.columns):
            target.put(top, left, None)  # a caption such as Period, across the real headers of a matrix
            continue
        for row in range(top, min(bottom + 1, len(rows))):
            for column in range(left, min(right + 1, width)):
                if (row, column) != (top, left):
                    target.put(row, column, value)
                    filled.add((row, column))
    return filled


def _header_score(row: list[Any], spec: SheetSpec, names: Container[str]) -> tuple[int, int]:
    cells = set(row) - {None}
    if spec.layouts and len(cells) < 2:
        return -1, 0
    if len(cells) == 1 and word_key(str(*cells)) == word_key(spec.name):
        return 0, 0  # the sheet's title, such as Periods above Year
    closeness: dict[str, int] = {}
    for match in filter(None, (recognise(cell, spec.columns) for cell in cells)):
        closeness[match[0].name] = max(closeness.get(match[0].name, 0), 3 if match[1] == EXACT else 2)
    named = sum(isinstance(cell, str) and name_key(cell) in names for cell in cells) if spec.name == "Transport" else 0
    score = sum(closeness.values()) + named
    return score, len(cells) if score else 0


def _footnotes(rows: list[list[Any]], body: list[int]) -> list[int]:
    """The last rows, if each is one remark and an empty row parts them from the table."""
    start = len(body)
    for position in range(len(body) - 1, 0, -1):
        cells = set(rows[body[position]]) - {None}
        text = cells.pop()
        if cells or not isinstance(text, str):
            break
        if body[position] > body[position - 1] + 1 and _FOOTNOTE.match(text):
            start = position
    return body[start:]


def _mention_left_out(
    title: str, rows: list[list[Any]], above: list[int], below: list[int], problems: Problems
) -> None:
    for index in above:
        if sum(map(looks_numeric, set(rows[index]))) > 1:
            message = (
                "This row has numbers but stands above the header, so it is left out. If it is data, move it down."
            )
            problems.warn(Place(title, address(index, 0)), message)
    for index in above + below:
        for text in dict.fromkeys(rows[index]):
            warn_of_thousands(text, Place(title, address(index, rows[index].index(text))), problems)
    if remarks := [index + 1 for index in above + below]:
        message = f"Taken as a title or a remark, and left out: {count(len(remarks), 'row')} ({listing(remarks)})."
        problems.note(Place(title), message)


def _name_columns(table: Table, columns: list[Column], names: Container[str], problems: Problems) -> None:
    """Sort the columns into known ones and others. The closest of several spellings wins."""
    claims: dict[ColumnSpec, list[tuple[int, Column]]] = {}
    for column in columns:
        match = recognise(column.header, table.spec.columns)
        # A site called Depot heads a column of a matrix; it is no synonym of Site there.
        is_name = table.spec.layouts and column is not columns[0] and name_key(column.header) in names
        # Nor is a column Unit that says "pallets" a synonym of Quantity.
        wordy = match and match[0].numeric and not match[0].words and not column.is_empty
        is_text = wordy and not any(looks_numeric(value) or is_dash(value) for value in column.values)
        if match and (match[1] == EXACT or not (is_name or (is_text and match[1] == SYNONYM))):
            claims.setdefault(match[0], []).append((match[1], column))
    for spec, rivals in claims.items():
        rivals.sort(key=lambda rival: -rival[0])
        closeness, column = rivals[0]
        column.spec, table.known[spec.name] = spec, column
        for other in (other for rank, other in rivals[1:] if rank == closeness):
            problems.error(
                other.header_place,
                f"{quoted(other.header)} is a second column for {spec.name}, beside {column.header_place.cell}. "
                "Delete or rename one of them.",
            )
        warn_of_unit(column.header, spec, column.header_place, problems)
    table.others = [column for column in columns if column.spec is None]


def _refuse_merged_quantities(table: Table, merged: set[tuple[int, int]], problems: Problems) -> None:
    quantities = {c.position for c in table.others if c.header is not None} | {table["Quantity"].position}
    index_of = {row: index for index, row in enumerate(table.rows)} if merged else {}
    by_position = {column.position: column for column in table.columns}
    for row, position in sorted(merged):
        if position in quantities and row in index_of:
            column = by_position[position]
            if looks_numeric(value := column.values[index_of[row]]):
                problems.error(
                    column.place(index_of[row]),
                    f"The quantity {quoted(value)} is merged over several cells, so it may be their total or the "
                    "quantity of each. Unmerge the cells and fill in each.",
                    "merged",
                )
