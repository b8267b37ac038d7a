"""The names of the sites, customers, segments or products, and finding them from other sheets."""

import re

import numpy as np

from latenet.excel.grid import BadCell
from latenet.inputs.cells.reader import ALL, SKIP, Cells
from latenet.inputs.cells.table import Column
from latenet.inputs.cells.words import as_text, did_you_mean, name_key, quoted
from latenet.plan.arrays import Ints
from latenet.plan.problems import Place

_SUGGESTIONS = 20
_EVERYONE = re.compile(r"\*|default|(?:all|any|every)(?: (?:other|site|customer|segment|product)s?)*", re.IGNORECASE)


class Roster:
    """Names as first typed. Those that differ only in case or spaces are one name."""

    def __init__(self, noun: str, sheet: str, cells: Cells) -> None:
        self.noun, self.sheet = noun, sheet
        self.names: list[str] = []
        self.places: list[Place] = []
        self._cells = cells
        self._index: dict[str, int] = {}
        self._complaints: dict[str, str] = {}

    def __len__(self) -> int:
        return len(self.names)

    def __contains__(self, value: object) -> bool:
        return name_key(value) in self._index

    def add(self, value: object, place: Place) -> None:
        if value is not None and not isinstance(value, BadCell) and value not in self:
            self._index[name_key(value)] = len(self.names)
            self.names.append(as_text(value))
            self.places.append(place)

    def declare(self, column: Column, excluded: frozenset[int] = frozenset()) -> list[int]:
        """Take the names that a sheet lists, one on each row. Returns the row of each."""
        self._cells.require(column)
        rows: list[int] = []
        seen: dict[str, int] = {}
        for row, value in enumerate(column.values):
            if isinstance(value, BadCell):
                self._cells.reject(column, row, "")
            elif value is None:
                continue
            elif (first := seen.setdefault(name_key(value), row)) != row:
                message = (
                    f"The {self.noun} {quoted(value)} is listed twice: see {quoted(column.values[first])} in "
                    f"{column.place(first).cell}. Delete or rename one of them."
                )
                self._cells.reject(column, row, message, "twice")
            elif row in excluded:
                self._index[name_key(value)] = SKIP
            else:
                self.add(value, column.place(row))
                rows.append(row)
        return rows

    def collect(self, column: Column) -> None:
        """Take the names from a column in which they may repeat."""
        for value, row in column.first_rows().items():
            self.add(value, column.place(row))

    def find(self, value: object, place: Place) -> int:
        """The number of a name; ALL for a blank, SKIP for an unknown or excluded one."""
        problems = self._cells.problems
        if value is None:
            return ALL
        if isinstance(value, BadCell):
            problems.error(place, value.explain(), "bad cell")
            return SKIP
        index = self._index.get(name_key(value))
        if index is None:
            if self._index or not problems.has_errors(self.sheet):  # else the missing list is the one mistake
                problems.error(place, self._complaint(as_text(value)), f"unknown {self.noun}")
            return SKIP
        if index >= 0 and as_text(value) != self.names[index]:
            problems.note(place, f"{quoted(value)} is read as the {self.noun} {quoted(self.names[index])}.", "spelling")
        return index

    def find_all(self, column: Column) -> Ints:
        """`find` for every row."""
        exact = {value: self._index.get(name_key(value), SKIP) for value in set(column.values) - {None}}
        exact = {value: index for value, index in exact.items() if index >= 0 and as_text(value) == self.names[index]}
        exact[None] = ALL
        return np.array(
            [exact[v] if v in exact else self.find(v, column.place(row)) for row, v in enumerate(column.values)],
            dtype=np.intp,
        )

    def _complaint(self, text: str) -> str:
        if text not in self._complaints:
            hint = did_you_mean(text, self.names) if len(self._complaints) < _SUGGESTIONS else ""
            remedy = f"Correct the name, or add it to {self.sheet}."
            if _EVERYONE.fullmatch(text):
                hint, remedy = "", f"For all {self.noun}s, leave the cell blank. If the row is a total, delete it."
            self._complaints[text] = f"There is no {self.noun} {quoted(text)} in {self.sheet}.{hint} {remedy}"
        return self._complaints[text]
