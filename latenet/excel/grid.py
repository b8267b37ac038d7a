"""A sheet as rows of plain values, whatever file it came from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from latenet.plan.problems import InputError, Place, Problem

MAX_FILE_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 600_000_000
MAX_CELLS = 20_000_000
"""In the rectangle from A1 to the last filled cell of a sheet."""
SMALL_SHEET_CELLS, SMALL_SHEET_BYTES = 50_000, 2_000_000
"""A sheet that is not asked for is read only up to this size, to see what it holds."""


@dataclass(frozen=True)
class BadCell:
    """A cell that shows an error such as #N/A, or a formula whose value was never stored."""

    shown: str = ""

    def __str__(self) -> str:
        return self.shown or "a formula"

    def explain(self) -> str:
        if self.shown:
            return f"The cell shows the error {self.shown}. Fix its formula, or type the value."
        return (
            "The cell holds a formula without a stored value. Open the workbook in Excel or LibreOffice and "
            "save it, or type the value."
        )


Sheets = dict[str, list[list[Any]]]
"""Rows of values by sheet name, the header first."""


@dataclass
class Grid:
    """Rows and columns count from 0. A blank cell is None, and rows may differ in length."""

    title: str
    rows: list[list[Any]]
    merges: list[tuple[int, int, int, int]] = field(default_factory=list)
    """First row, first column, last row, last column."""
    hidden_rows: set[int] = field(default_factory=set)
    decimal_point: bool = False
    """The file's form implies that text such as 1.234 has a decimal point."""
    struck: set[tuple[int, int]] = field(default_factory=set)
    """The filled cells that are struck through."""
    unread: bool = False
    """The sheet was not asked for, and is too large to look at."""
    flipped: bool = False
    """Its rows are the columns of the sheet."""

    def place(self, row: int, column: int) -> Place:
        return Place(self.title, address(column, row) if self.flipped else address(row, column))

    def put(self, row: int, column: int, value: object) -> None:
        """Set a cell, growing the grid as needed."""
        if row >= len(self.rows):
            self.rows.extend([] for _ in range(row + 1 - len(self.rows)))
        cells = self.rows[row]
        cells.extend([None] * (column + 1 - len(cells)))
        cells[column] = value

    def get(self, row: int, column: int) -> Any:
        return self.rows[row][column] if row < len(self.rows) and column < len(self.rows[row]) else None


def read_sheet(title: str, read: Callable[[], Grid], wanted: bool) -> Grid:
    """Nothing that a sheet holds may stop the plan, unless it is `wanted`."""
    try:
        return read()
    except Exception:
        if wanted:
            raise
        return Grid(title, [], unread=True)


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def address(row: int, column: int) -> str:
    """(0, 0) is A1."""
    return f"{column_letters(column)}{row + 1}"


def refusal(message: str, place: Place | None = None) -> InputError:
    place = place or Place()
    return InputError([Problem("error", message, place.sheet, place.cell)])


def check_extent(title: str, rows: int, columns: int, wanted: bool = True) -> None:
    """Refuse a sheet that would not fit in memory, or one that is not `wanted` and not small."""
    if rows * columns > (MAX_CELLS if wanted else SMALL_SHEET_CELLS):
        corner = address(rows - 1, columns - 1)
        raise refusal(
            f"The sheet is filled as far as {corner}, which makes {rows * columns:,} cells; the limit is "
            f"{MAX_CELLS:,}. Delete stray cells far from the table, or make the table smaller.",
            Place(title, corner),
        )
