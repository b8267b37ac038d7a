"""The names of the sites, customers, segments or products, and finding them from other sheets."""

import re
from collections.abc import Container, Sequence

import numpy as np

from latenet.excel.formats import Padded
from latenet.excel.grid import BadCell
from latenet.inputs.cells.reader import ALL, SKIP, Cells
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import as_text, did_you_mean, name_key, quoted
from latenet.plan.arrays import Ints
from latenet.plan.problems import Place

_SUGGESTIONS = 20
_EVERYONE = re.compile(
    r"\*|default|(?:all|any|every)(?: (?:other|site|customer|supplier|segment|product)s?)*", re.IGNORECASE
)


def means_everyone(value: object) -> bool:
    return bool(_EVERYONE.fullmatch(as_text(value)))


class Roster:
    """Names as first typed. Those that differ only in case or spaces are one name. An ID may stand for a name."""

    def __init__(self, noun: str, sheet: str, cells: Cells) -> None:
        self.noun, self.sheet = noun, sheet
        self.names: list[str] = []
        self.places: list[Place] = []
        self.is_listed = False
        """Whether a sheet of their own lists the names."""
        self._cells = cells
        self._index: dict[str, int] = {}
        self._ids: dict[str, int] = {}
        self._unpadded: dict[str, list[int]] = {}
        """The names that are numbers, without their leading zeros, which Excel drops."""
        self._complaints: dict[str, str] = {}

    def __len__(self) -> int:
        return len(self.names)

    def __contains__(self, value: object) -> bool:
        return self.number(value) is not None

    def number(self, value: object) -> int | None:
        """The number of a name or an ID; SKIP for an excluded one, and None for an unknown one."""
        key = name_key(value)
        index = self._index.get(key, self._ids.get(key))
        if index is None and key.isdecimal() and len(self._unpadded.get(key.lstrip("0"), ())) == 1:
            return self._unpadded[key.lstrip("0")][0]
        return index

    def add(self, value: object, place: Place) -> None:
        if value is not None and not isinstance(value, BadCell) and name_key(value) not in self._index:
            if name_key(value).isdecimal():
                self._unpadded.setdefault(name_key(value).lstrip("0"), []).append(len(self.names))
            self._index[name_key(value)] = len(self.names)
            self.names.append(as_text(value))
            self.places.append(place)

    def split(self, index: int, names: Sequence[str], places: Sequence[Place]) -> list[int]:
        """Put several new names in the place of one. Returns their numbers: the first keeps its own."""
        old = name_key(self.names[index])
        del self._index[old]
        self._unpadded.pop(old.lstrip("0"), None)
        self._ids = {key: own for key, own in self._ids.items() if own != index}
        self.names[index], self.places[index], self._index[name_key(names[0])] = names[0], places[0], index
        for name, place in zip(names[1:], places[1:], strict=True):
            self.add(name, place)
        return [self._index[name_key(name)] for name in names]

    def declare(self, column: Column, excluded: Container[int] = ()) -> list[int]:
        """Take the names that a sheet lists, one on each row. Returns the row of each."""
        self._cells.require(column)
        self.is_listed = bool(column.values)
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
            if column.twin and column.twin.values[row] is not None and name_key(value) in self._index:
                self._ids.setdefault(name_key(column.twin.values[row]), self._index[name_key(value)])
        return rows

    @classmethod
    def listed_in(cls, table: Table, key: str, left_out: Container[int], cells: Cells) -> "Roster":
        """The names that a sheet lists. Its rows that are `left_out` or have no usable name are dropped."""
        roster = cls(key.lower(), table.title, cells)
        kept = set(roster.declare(table[key], {index for index, row in enumerate(table.rows) if row in left_out}))
        table.drop_rows(row for row in range(len(table)) if row not in kept)
        return roster

    def joined(self, other: "Roster") -> "Roster":
        """These names, and then the other's. A name that both have is an error."""
        both = Roster(self.noun, f"{self.sheet} or {other.sheet}", self._cells)
        both.names, both.places = self.names + other.names, self.places + other.places
        both._index, both._ids = (
            {key: index + len(self) * (index >= 0) for key, index in theirs.items()} | own
            for own, theirs in ((self._index, other._index), (self._ids, other._ids))
        )
        for key in self._ids.keys() & other._ids.keys():  # each sheet may count from 1
            del both._ids[key]
        for key, index in both._index.items():
            if index >= 0 and key.isdecimal():
                both._unpadded.setdefault(key.lstrip("0"), []).append(index)
        for name, place in zip(other.names, other.places, strict=True):
            if name_key(name) in self._index:
                message = (
                    f"{quoted(name)} is the name of a {self.noun} in {self.sheet} too. A {other.noun} needs a name of "
                    f"its own, such as {quoted(f'{name} factory')}."
                )
                self._cells.problems.error(place, message, "shared name")
        return both

    def collect(self, column: Column) -> None:
        """Take the names from a column in which they may repeat."""
        for value, row in column.first_rows().items():
            if name_key(column.twin and column.twin.values[row]) not in self._ids:
                self.add(value, column.place(row))
            if column.twin and column.twin.values[row] is not None and name_key(value) in self._index:
                self._ids.setdefault(name_key(column.twin.values[row]), self._index[name_key(value)])

    def find(self, value: object, place: Place) -> int:
        """The number of a name; ALL for a blank, SKIP for an unknown or excluded one."""
        problems = self._cells.problems
        if value is None:
            return ALL
        if isinstance(value, BadCell):
            problems.error(place, value.explain(), "bad cell")
            return SKIP
        index = self.number(value)
        if index is None:
            if self._index or not problems.has_errors(self.sheet):  # else the missing list is the one mistake
                problems.error(place, self._complaint(as_text(value)), f"unknown {self.noun}")
            return SKIP
        if index >= 0 and not self._is_exact(value, index):
            message = f"{quoted(value)} is read as the {self.noun} {quoted(self.names[index])}."
            if name_key(value) in self._index or isinstance(value, Padded):
                problems.note(place, message, "spelling")
            else:
                problems.warn(place, f"{message} They differ in their leading zeros.", "zeros")
        return index

    def _is_exact(self, value: object, index: int) -> bool:
        return as_text(value) == self.names[index] or self._ids.get(name_key(value)) == index

    def find_all(self, column: Column, surplus: Container[object] = ()) -> Ints:
        """`find` for every row. A known ID beside a name wins. The unknown names in `surplus` are no mistake."""
        exact: dict[object, int] = {None: ALL}
        for value in set(column.values) - {None}:
            index = self.number(value)
            if index is None and value in surplus:
                exact[value] = SKIP
            elif index is not None and (index == SKIP or self._is_exact(value, index)):
                exact[value] = index
        found = [exact.get(value) for value in column.values]
        if column.twin:
            self._prefer_ids(column, column.twin, found)
        return np.array(
            [self.find(column.values[row], column.place(row)) if i is None else i for row, i in enumerate(found)],
            dtype=np.intp,
        )

    def _prefer_ids(self, column: Column, ids: Column, found: list[int | None]) -> None:
        keys = {value: name_key(value) for value in set(ids.values) - {None}}
        by_id = {value: self._ids.get(key, self._index.get(key)) for value, key in keys.items()}
        for row, value in enumerate(ids.values):
            if (index := by_id.get(value)) is not None and index != (named := found[row]):
                if named is not None and min(named, index) >= 0:
                    message = (
                        f"{quoted(column.values[row])} is read as {quoted(self.names[index])}, the {self.noun} with "
                        f"the ID {quoted(value)}. If that is wrong, correct the ID."
                    )
                    self._cells.problems.warn(column.place(row), message, "other ID")
                found[row] = index

    def _complaint(self, text: str) -> str:
        if text not in self._complaints:
            hint = did_you_mean(text, self.names) if len(self._complaints) < _SUGGESTIONS else ""
            remedy = f"Correct the name, or add it to {self.sheet}."
            if means_everyone(text):
                hint, remedy = "", f"For all {self.noun}s, leave the cell blank. If the row is a total, delete it."
            self._complaints[text] = f"There is no {self.noun} {quoted(text)} in {self.sheet}.{hint} {remedy}"
        return self._complaints[text]
