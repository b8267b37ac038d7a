"""Finds the table on a sheet, among titles, notes, gaps, merged cells and the analyst's own columns."""

import re
from collections.abc import Container
from itertools import zip_longest
from typing import Any

from latenet.excel.grid import BadCell, Grid
from latenet.inputs.cells.guesses import Guesses
from latenet.inputs.cells.headers import EXACT, recognise
from latenet.inputs.cells.numbers import looks_numeric
from latenet.inputs.cells.table import Column, Table, absent
from latenet.inputs.cells.units import is_unit_header, speaks_of_thousands
from latenet.inputs.cells.words import as_text, name_key, quoted, trim, word_key
from latenet.inputs.schema import LANE_SHEETS
from latenet.inputs.schema.spec import SheetSpec
from latenet.inputs.tables.naming import name_columns
from latenet.inputs.tables.period_labels import header_of_two_rows
from latenet.inputs.tables.pivots import is_pivot_caption, is_pivot_corner, warn_of_pivot_measure
from latenet.inputs.tables.switches import mark_switched_off
from latenet.plan.problems import Place, Problems, count, listing

_HEADER_WITHIN = 60
_FOOTNOTE = re.compile(r"\*|#\s|(?:notes?|source|comments?|remarks?|nb)\s*:|(?:\S+\s+){6}", re.IGNORECASE)


def find_table(
    grid: Grid, spec: SheetSpec, names: Container[str], problems: Problems, guesses: Guesses | None = None
) -> Table:
    """The sheet's table. `names` holds the keys of sites and customers, which may head a matrix's columns."""
    rows = [[trim(v) or None if type(v) is str else v for v in row] for row in grid.rows]
    merged = _fill_merges(grid, rows, spec)
    filled = [index for index, row in enumerate(rows) if row.count(None) < len(row)]
    if not filled:
        return absent(spec)
    top = max(filled[:_HEADER_WITHIN], key=lambda index: _header_score(rows[index], spec, names))
    header, first = rows[top], top
    if spec.name == "Demand" and (joined := header_of_two_rows(rows, filled[: _HEADER_WITHIN + 2], top)):
        header, first, top = joined
    body = [index for index in filled if index > top and rows[index] != rows[top]]
    footnotes = _footnotes(rows, body)
    body = body[: len(body) - len(footnotes)]
    above = [index for index in filled if index < first]
    captions = _mention_left_out(grid, spec, rows, above, footnotes, problems)

    columns: list[Column] = []
    for position, (head, *values) in enumerate(zip_longest(header, *(rows[index] for index in body))):
        column = Column(grid.title, head, top, position, body, values, None, grid.decimal_point, grid.flipped)
        repeats_a_merge = (top, position) in merged and (column.is_empty or (columns and values == columns[-1].values))
        if not repeats_a_merge and (head is not None or not column.is_empty):
            columns.append(column)
            if isinstance(head, BadCell):
                problems.error(column.header_place, head.explain())
    table = Table(spec, grid.title, top, body, {}, [], grid.hidden_rows, captions=captions, merged=merged)
    guesses = Guesses(problems) if guesses is None else guesses
    name_columns(table, columns, names, problems, guesses)
    if spec.name in LANE_SHEETS:
        _take_unit_column(table)
    if table.known and not spec.layouts:
        # A row of which only an unknown column is filled may hold the names of the rows, under a header of its own.
        keyed = all(column.name in table for column in spec.columns if column.required)
        read = [column for name, column in table.known.items() if name not in ("Help", "Unit")]
        table.drop_rows_blank_in([*read, *table.apart] if keyed else table.columns)
    mark_switched_off(table, grid.struck, problems, guesses)
    if hidden := [row + 1 for row in table.rows if row in grid.hidden_rows]:
        message = (
            f"Hidden or filtered rows were read like the others: {listing(hidden)}. Delete any that should not count."
        )
        problems.note(Place(grid.title, f"A{hidden[0]}"), message)
    if spec.name == "Demand":
        _refuse_merged_quantities(table, problems)
    return table


def _fill_merges(grid: Grid, rows: list[list[Any]], spec: SheetSpec) -> set[tuple[int, int]]:
    """Give every cell of a merge its value, and return the cells that were so filled."""
    filled = set()
    target = Grid(grid.title, rows)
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
    if spec.layouts and (len(cells) < 2 or is_pivot_caption(row)):
        return -1, 0
    if len(cells) == 1 and word_key(str(*cells)) == word_key(spec.name):
        return 0, 0  # the sheet's title, such as Periods above Year
    texts = [cell for cell in cells if isinstance(cell, str) and not looks_numeric(cell)]
    closeness: dict[str, int] = {}
    for match in filter(None, (recognise(cell, spec.columns) for cell in texts)):
        points = 1 if not match.firm else 3 if match.closeness == EXACT else 2
        closeness[match.spec.name] = max(closeness.get(match.spec.name, 0), points)
    score = sum(closeness.values()) + 3 * any(map(is_pivot_corner, texts))
    score *= score > 1  # one loose name proves nothing: a customer may be called City
    if spec.name in LANE_SHEETS:
        score += sum(isinstance(cell, str) and name_key(cell) in names for cell in cells)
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
    grid: Grid, spec: SheetSpec, rows: list[list[Any]], above: list[int], below: list[int], problems: Problems
) -> list[tuple[str, Place]]:
    """Returns the texts above and below the table."""
    for index in above:
        if sum(map(looks_numeric, set(rows[index]))) > 1:
            message = "This row has numbers but is above the header, so it is left out. If it is data, move it down."
            problems.warn(grid.place(index, 0), message)
    captions = []
    for index in above + below:
        for text in (cell for cell in dict.fromkeys(rows[index]) if isinstance(cell, str)):
            place = grid.place(index, rows[index].index(text))
            captions.append((text, place))
            warn_of_pivot_measure(text, spec.name, place, problems)
            if speaks_of_thousands(text):
                problems.warn(place, f"The unit in {quoted(text)} is not converted. The numbers are read as written.")
    if remarks := [index + 1 for index in above + below]:
        message = f"Read as a title or a comment, and left out: {count(len(remarks), 'row')} ({listing(remarks)})."
        problems.note(Place(grid.title), message)
    return captions


def _take_unit_column(table: Table) -> None:
    """A column that says "truck" or "miles" on every row is as good as a title."""
    for column in [column for column in table.others if is_unit_header(column.header)]:
        if len(values := set(column.values)) == 1 and not column.is_empty:
            text = as_text(values.pop())
            is_whole = table.spec.name == "Distances" or re.search(r"per|/|^[A-Z]{3}$|^\W+$", text)
            table.captions.insert(0, (text if is_whole else f"per {text}", column.place(column.first_filled())))
            table.use(column, "the unit")


def _refuse_merged_quantities(table: Table, problems: Problems) -> None:
    merged = table.merged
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
