"""A table that was found on a sheet: its columns, and where each cell stands."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from latenet.excel.grid import address
from latenet.inputs.schema.spec import ColumnSpec, SheetSpec
from latenet.plan.problems import Place


@dataclass(eq=False)
class Column:
    sheet: str
    header: Any
    header_row: int
    position: int | None
    """None for a column that the sheet lacks."""
    rows: list[int]
    values: list[Any]
    spec: ColumnSpec | None = None
    point_is_decimal: bool = False

    def place(self, index: int) -> Place:
        return Place(self.sheet, address(self.rows[index], self.position or 0))

    @property
    def header_place(self) -> Place:
        return Place(self.sheet, address(self.header_row, self.position or 0))

    @property
    def is_empty(self) -> bool:
        return self.values.count(None) == len(self.values)

    def first_rows(self) -> dict[Any, int]:
        """Each value with the row on which it first stands, in that order."""
        first = {value: row for row, value in reversed(list(enumerate(self.values))) if value is not None}
        return dict(sorted(first.items(), key=lambda item: item[1]))

    def cell(self, index: int) -> "Column":
        """The column cut down to one row."""
        return replace(self, rows=[self.rows[index]], values=[self.values[index]])

    def first_filled(self) -> int:
        return next(index for index, value in enumerate(self.values) if value is not None)


@dataclass(eq=False)
class Table:
    spec: SheetSpec
    title: str
    header_row: int
    rows: list[int]
    """The row of the sheet that each row of the table stands on."""
    known: dict[str, Column]
    others: list[Column]
    """Columns that the schema does not name: those of a matrix, or the analyst's own."""
    hidden_rows: set[int] = field(default_factory=set)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.known

    def __getitem__(self, name: str) -> Column:
        """A column of the schema; all blank if the sheet lacks it."""
        blank = [None] * len(self)
        return self.known.get(name) or Column(
            self.title, name, self.header_row, None, self.rows, blank, self.spec[name]
        )

    @property
    def columns(self) -> list[Column]:
        return sorted([*self.known.values(), *self.others], key=lambda column: column.position or 0)

    @property
    def place(self) -> Place:
        """The first cell of the header."""
        return self.columns[0].header_place if self.known or self.others else Place(self.title)

    def adopt(self, column: Column, name: str) -> None:
        """Take a column without a known header as the schema's column `name`."""
        self.others.remove(column)
        column.spec = self.spec[name]
        self.known[name] = column

    def drop_rows(self, indices: Iterable[int]) -> None:
        if dropped := set(indices):
            kept = [index for index in range(len(self)) if index not in dropped]
            self.rows = [self.rows[index] for index in kept]
            for column in self.columns:
                column.rows, column.values = self.rows, [column.values[index] for index in kept]

    def drop_rows_blank_in(self, columns: Sequence[Column]) -> None:
        blank: Iterable[int] = range(len(self))
        for column in columns:
            blank = [index for index in blank if column.values[index] is None]
        self.drop_rows(blank)


def absent(spec: SheetSpec) -> Table:
    """A table without rows, for a sheet that the workbook lacks."""
    return Table(spec, spec.name, 0, [], {}, [])
