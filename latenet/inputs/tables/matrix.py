"""Tells the columns of a matrix from the analyst's own columns beside it."""

from collections.abc import Callable, Container

from latenet.excel.grid import BadCell
from latenet.inputs.cells.numbers import is_dash, looks_numeric
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import quoted
from latenet.inputs.tables.own_columns import mention_own_columns
from latenet.inputs.tables.totals import drop_total_columns


def holds_numbers(column: Column) -> bool:
    return any(looks_numeric(value) or is_dash(value) or isinstance(value, BadCell) for value in column.values)


def matrix_columns(
    table: Table, cells: Cells, names: Container[str], belongs: Callable[[Column], bool], noun: str
) -> list[Column]:
    """The columns that `belongs` accepts, without totals. The rest are mentioned and dropped."""
    problems = cells.problems
    candidates = drop_total_columns(table, cells, names, belongs)
    columns, own = [], []
    for column in candidates:
        if column.header is None and holds_numbers(column) and column is not table.columns[0]:
            problems.error(
                column.header_place, f"This column has numbers but no header. Name its {noun}, or delete it."
            )
        elif column.header is not None and not isinstance(column.header, BadCell) and belongs(column):
            columns.append(column)
        elif column.header is not None and holds_numbers(column):
            message = f"The column {quoted(column.header)} is taken as your own, not as a {noun}, and is NOT read."
            problems.warn(column.header_place, message, "own")
        else:
            own.append(column)
    mention_own_columns(table, own, problems)
    table.drop_rows_blank_in([*table.known.values(), *columns])
    return columns


def refuse_repeats(columns: list[Column], numbers: list[int], cells: Cells) -> None:
    """Report two columns of a matrix that stand for the same thing."""
    seen: dict[int, Column] = {}
    for column, number in zip(columns, numbers, strict=True):
        if number >= 0 and (first := seen.setdefault(number, column)) is not column:
            message = (
                f"{quoted(column.header)} heads two columns: see "
                f"{first.header_place.cell}. Delete or rename one of them."
            )
            cells.problems.error(column.header_place, message, "twice")
