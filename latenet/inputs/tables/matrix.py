"""Tells the columns of a matrix from the analyst's own columns beside it."""

from collections.abc import Callable, Container, Hashable, Sequence

from latenet.excel.grid import BadCell
from latenet.inputs.cells.numbers import is_dash, looks_numeric
from latenet.inputs.cells.reader import SKIP, Cells
from latenet.inputs.cells.table import SET_ASIDE, Column, Table
from latenet.inputs.cells.words import quoted
from latenet.inputs.tables.totals import drop_total_columns


def holds_numbers(column: Column) -> bool:
    return any(looks_numeric(value) or is_dash(value) or isinstance(value, BadCell) for value in column.values)


def matrix_columns(
    table: Table, cells: Cells, names: Container[str], belongs: Callable[[Column], bool], noun: str
) -> list[Column]:
    """The columns that `belongs` accepts, without totals. They are put to use as `noun`."""
    columns = []
    for column in drop_total_columns(table, cells, names, belongs):
        if column.header is None and holds_numbers(column) and column is not table.columns[0]:
            message = f"This column has numbers but no header. Name its {noun}, or delete it."
            cells.problems.error(column.header_place, message)
            table.use(column, SET_ASIDE)
        elif column.header is not None and not isinstance(column.header, BadCell) and belongs(column):
            columns.append(column)
    table.used |= dict.fromkeys(columns, noun)
    table.others = [column for column in table.others if column not in table.used]
    table.drop_rows_blank_in([*table.known.values(), *columns])
    return columns


def headers_of(columns: Sequence[Column], beside: Column) -> Column:
    """The headers of a matrix as a column of their own. `beside` is any column of the table."""
    positions = [column.position or 0 for column in columns]
    headers = [column.header for column in columns]
    return Column(beside.sheet, None, 0, beside.header_row, positions, headers, flipped=not beside.flipped)


def refuse_repeats(columns: list[Column], numbers: Sequence[Hashable], cells: Cells) -> None:
    """Report two columns of a matrix that stand for the same thing."""
    seen: dict[Hashable, Column] = {}
    for column, number in zip(columns, numbers, strict=True):
        if number != SKIP and (first := seen.setdefault(number, column)) is not column:
            message = (
                f"{quoted(column.header)} is the header of two columns: see {first.header_place.cell}. Delete or "
                "rename one of them."
            )
            cells.problems.error(column.header_place, message, "twice")
