"""A table that was found on a sheet: its columns, and where each cell stands."""

from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

from latenet.excel.grid import address
from latenet.inputs.schema.spec import ColumnSpec, SheetSpec
from latenet.plan.problems import NOWHERE, Place, Problems

SET_ASIDE = ""
"""The use of a column that is not read, and of which a warning or an error has already been given."""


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
    flipped: bool = False
    """It is a row of the sheet."""
    twin: "Column | None" = None
    """Beside a column of names, that of their IDs."""
    multiple: float = 1.0
    """What its header multiplies the numbers by, as "k€" does."""
    rate: float = 1.0
    """What converts them from the header's unit, such as "per 100" or "miles", to the plan's."""
    per_module: bool = False
    """Its header says so."""
    added_by: Place = NOWHERE
    """The cell behind rows that the sheet does not have. Their numbers are negative."""

    def __deepcopy__(self, memo: dict[int, Any]) -> "Column":
        """What the cells hold never changes in place."""
        copy = memo[id(self)] = replace(self, rows=list(self.rows), values=list(self.values))
        copy.twin = deepcopy(self.twin, memo)
        return copy

    def place(self, index: int) -> Place:
        return self._place(self.rows[index]) if self.rows[index] >= 0 else self.added_by

    def _place(self, row: int) -> Place:
        position = self.position or 0
        return Place(self.sheet, address(position, row) if self.flipped else address(row, position))

    @property
    def header_place(self) -> Place:
        return self._place(self.header_row)

    @property
    def is_empty(self) -> bool:
        return self.values.count(None) == len(self.values)

    def first_rows(self) -> dict[Any, int]:
        """Each value with the row on which it first stands, in that order."""
        first = {value: row for row, value in reversed(list(enumerate(self.values))) if value is not None}
        return dict(sorted(first.items(), key=lambda item: item[1]))

    def only(self, indices: Sequence[int]) -> "Column":
        """The column cut down to these rows."""
        rows, values = [self.rows[index] for index in indices], [self.values[index] for index in indices]
        return replace(self, rows=rows, values=values, twin=None)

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
    """Columns that nothing has a use for so far. Those that are left in the end are the analyst's own."""
    hidden_rows: set[int] = field(default_factory=set)
    used: dict[Column, str] = field(default_factory=dict)
    """Further columns that were put to use, each with what it was taken for: "period", "total", "Year"."""
    captions: list[tuple[str, Place]] = field(default_factory=list)
    """The titles and footnotes."""
    switched_off: set[int] = field(default_factory=set)
    """The rows of the sheet that are struck through or not included."""
    merged: set[tuple[int, int]] = field(default_factory=set)
    """The row and position of each cell that has its value from a merge."""

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        """Whether the sheet has this column."""
        return name in self.known and self.known[name].position is not None

    def __getitem__(self, name: str) -> Column:
        """A column of the schema; all blank if the sheet lacks it."""
        if name in self.known:
            return self.known[name]
        other = next(iter(self.known.values()), None)
        blank = Column(self.title, name, self.header_row, None, self.rows, [None] * len(self), self.spec[name])
        return replace(blank, flipped=other.flipped, added_by=other.added_by) if other else blank

    @property
    def columns(self) -> list[Column]:
        return sorted([*self.known.values(), *self.others, *self.used], key=lambda column: column.position or 0)

    @property
    def place(self) -> Place:
        """The first cell of the header."""
        return next((c.header_place for c in self.columns if c.position is not None), Place(self.title))

    def adopt(self, column: Column, name: str) -> None:
        """Take a column without a known header as the schema's column `name`."""
        self.others.remove(column)
        column.spec = self.spec[name]
        self.known[name] = column

    def adopt_with_warning(self, column: Column, name: str, finding: str, problems: Problems) -> None:
        """`finding` says what the column is taken for, and why."""
        self.adopt(column, name)
        problems.warn(column.header_place, f"{finding} Rename it to confirm that.")

    def use(self, column: Column, role: str) -> None:
        self.others.remove(column)
        self.used[column] = role

    def used_as(self, role: str) -> list[Column]:
        return [column for column, own in self.used.items() if own == role]

    @property
    def apart(self) -> list[Column]:
        """The columns that are no part of a Plan."""
        return [column for spec in self.spec.columns if spec.apart for column in self.used_as(spec.name)]

    def give_up(self, name: str) -> Column:
        """Undo the taking of a column as `name`."""
        column = self.known.pop(name)
        column.spec = None
        self.others = sorted([*self.others, column], key=lambda other: other.position or 0)
        return column

    def filled_in(self, name: str) -> Column:
        """A column of the schema that may be written to, whether the sheet has it or not."""
        return self.known.setdefault(name, self[name])

    def add_rows(self, values: Mapping[str, Sequence[Any]], by: Place) -> None:
        """Add rows that the sheet does not have, and that the cell `by` stands for."""
        added = {self.filled_in(name): own for name, own in values.items()}
        number = len(next(iter(values.values())))
        self.rows = [*self.rows, *range(-1, -1 - number, -1)]
        for column in self.columns:
            column.rows, column.added_by = self.rows, by
            column.values = [*column.values, *added.get(column, [None] * number)]

    def repeat_row(self, index: int, times: int) -> None:
        """Add copies of a row at the end. They stand on the same row of the sheet."""
        self.rows = [*self.rows, *[self.rows[index]] * times]
        for column in self.columns:
            column.rows, column.values = self.rows, [*column.values, *[column.values[index]] * times]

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
