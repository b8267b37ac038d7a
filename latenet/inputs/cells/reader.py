"""Reads columns as numbers, flags and choices, and says what is wrong with any cell."""

import datetime as dt
import math
import re
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from latenet.excel.formats import Abbreviated
from latenet.excel.grid import BadCell
from latenet.inputs.cells.degrees import angle
from latenet.inputs.cells.guesses import Guesses
from latenet.inputs.cells.headers import recognise
from latenet.inputs.cells.numbers import Mark, is_dash, is_percentage, marks_shown, readings
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import as_flag, as_text, did_you_mean, quoted, with_percent_sign, word_key
from latenet.inputs.schema.shared import LOCATION
from latenet.inputs.schema.spec import SHARE, ColumnSpec
from latenet.plan.arrays import Floats
from latenet.plan.problems import Place, Problems

ALL = -1
"""A blank key."""
SKIP = -2
"""A key that is wrong, or names an excluded site: its row is left out."""
EACH = -1.0
"""What `numbers` gives for the word "each"."""

_PLAIN = {float, int, type(None)}
_EACH_WORDS = ("each", "permodule", "every")
_NO_LIMIT = ("unlimited", "nolimit", "infinite", "uncapacitated")
_AMOUNTS = ("money", "units", "modules", "periods", "sites", "km", "kg", "tonnes")
"""How the units start in which a percentage has no meaning."""
_ROUND_THOUSANDS = re.compile(r"\d,\d\d0(?!\d)")
_OTHER_WORDS = {
    "existing": "current open active operating operational",
    "candidate": "new potential proposed planned possible option optional",
    "excluded": "exclude",
    "km": "kms kilometre kilometres kilometer kilometers",
    "miles": "mile mi",
}
_WITH_UNIT = re.compile(r"\W?\d[\d.,' ]*(?:[a-zA-Z/]{2}|[kKmMt]$)")


class Cells:
    """Every method reports the cells that it cannot read, and gives them as blanks."""

    def __init__(self, tables: Iterable[Table], problems: Problems, guesses: Guesses | None = None) -> None:
        self.problems = problems
        self.guesses = Guesses(problems) if guesses is None else guesses
        self._tables = list(tables)
        self._column_marks: dict[Column, set[Mark]] = {}

    def numbers(self, column: Column, spec: ColumnSpec | None = None) -> Floats:
        """In the plan's units. NaN for a blank, infinity for "no". `spec` is needed for a column of a matrix."""
        spec = spec or column.spec
        assert spec is not None
        if set(map(type, column.values)) <= _PLAIN:
            numbers = np.array(column.values, dtype=float)
            worded = np.zeros(len(numbers), dtype=bool)
        else:
            numbers = np.array([self._number(column, index, spec) for index in range(len(column.values))])
            worded = np.array([bool(spec.words) and self._word(value, spec) is not None for value in column.values])
        if spec.kind == "whole":
            close = np.isclose(numbers, np.round(numbers), rtol=0, atol=1e-9)
            numbers = np.where(close, np.round(numbers), numbers)
        wrong = (numbers < spec.least) | (numbers > spec.most) | np.isinf(numbers) | (spec.positive & (numbers == 0))
        if spec.kind == "whole":
            wrong |= numbers > np.floor(numbers)
        if spec.unit == SHARE:
            numbers = self._as_shares(column, numbers)
            wrong |= numbers > 1
        for index in np.flatnonzero(wrong & ~worded).tolist():
            value = column.values[index]
            if abs(numbers[index]) > 1e15:
                remedy = "To forbid something, write 'no'." if "no" in spec.words else "Use larger units."
                self.reject(
                    column,
                    index,
                    f"{quoted(value)} is too large for {spec.name}; the limit is 1e15. {remedy}",
                    "large",
                )
            else:
                shown = with_percent_sign(value) if spec.unit == SHARE else value
                self.reject(column, index, f"{spec.name} cannot be {quoted(shown)}. Enter {spec.expects}.", "range")
            numbers[index] = np.nan
        if column.multiple != 1:  # 9k under the header "k€" is 9,000, like 9
            short = [isinstance(self.guess(column, row), Abbreviated) for row in range(len(numbers))]
            numbers = np.where(short, numbers, numbers * column.multiple)
        return numbers * column.rate

    def _as_shares(self, column: Column, numbers: Floats) -> Floats:
        """Above 1, a number without a per cent sign is a percentage too."""
        in_percent = (numbers > 1) & ~np.array(list(map(is_percentage, column.values)), dtype=bool)
        for index in np.flatnonzero(in_percent & (numbers < 2)).tolist():
            message = f"{quoted(column.values[index])} is read as {numbers[index]:g}%. For all, enter 1 or 100%."
            self.problems.warn(column.place(index), message)
        return np.round(np.where(in_percent, numbers / 100, numbers), 12)

    def guess(self, column: Column, index: int) -> float | None:
        """A cell's number, if it plainly holds one. No error is reported."""
        value = column.values[index]
        if isinstance(value, str):
            both = readings(value)
            return both.under(self._mark(column, value) if both.ambiguous else None)
        if isinstance(value, Abbreviated):
            return value
        return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else None

    def guess_all(self, column: Column) -> Floats:
        """`guess` for every row, with NaN for no number."""
        if set(map(type, column.values)) <= _PLAIN:
            return np.array(column.values, dtype=float)
        return np.array([self.guess(column, row) for row in range(len(column.values))], dtype=float)

    def _word(self, value: object, spec: ColumnSpec) -> float | None:
        if value is None or type(value) in _PLAIN or (isinstance(value, str) and value[0].isdigit()):
            return None
        if "no" in spec.words and as_flag(value) is False:
            return math.inf
        return EACH if "each" in spec.words and word_key(as_text(value)) in _EACH_WORDS else None

    def _number(self, column: Column, index: int, spec: ColumnSpec) -> float:
        value = column.values[index]
        if value is None:
            return math.nan
        if spec.unit == "degrees" and isinstance(value, str) and (degrees := angle(value, spec.name)) is not None:
            return degrees
        number = self.guess(column, index)
        if isinstance(number, Abbreviated) and not spec.unit.startswith(("money", "units")):
            number = None  # 5m may be metres or minutes
        if isinstance(value, Abbreviated):
            return self._as_formatted(column.place(index), value, number is not None)
        if number is not None:
            if number and is_percentage(value) and spec.unit.startswith(_AMOUNTS):
                self._warn_of_percentage(column.place(index), number, spec)
            return number
        if math.isinf(spec.most) and word_key(as_text(value)) in _NO_LIMIT:
            return 1e15
        if (number := self._word(value, spec)) is not None:
            return number
        if is_dash(value):
            if spec.name in ("Quantity", "Modules now", "Build time", "Residual value"):
                return 0.0
            message = (
                f"A dash for {spec.name} could mean 0 or no value, and they differ "
                f"here. Enter {spec.expects}, or clear the cell."
            )
            self.reject(column, index, message, "dash")
        elif isinstance(value, str) and (both := readings(value)).ambiguous:
            if 0 < spec.most <= 180 and spec.kind == "number":  # as thousands it would be out of range
                return min(both.point or 0.0, both.comma or 0.0, key=abs)
            small, large = sorted((both.point or 0.0, both.comma or 0.0), key=abs)
            message = (
                f"{quoted(value)} is ambiguous: it could be {as_text(large)}, or a decimal between "
                f"{math.floor(small)} and {math.floor(small) + 1}. Enter it as a number rather than "
                "text, drop the thousands separator, or add a decimal 0."
            )
            self.reject(column, index, message, "ambiguous")
        else:
            what = "a date" if isinstance(value, dt.date | dt.time) else "not a number"
            message = f"{quoted(value)} is {what}. For {spec.name}, enter {spec.expects}."
            if isinstance(value, str) and spec.unit and _WITH_UNIT.match(value):
                message += f" Write it in full and without its unit, which is: {spec.unit}."
                message += " Put the unit in the header, or in the setting Distance unit." * (spec.unit == "distance")
            self.reject(column, index, message, "text")
        return math.nan

    def _as_formatted(self, place: Place, value: Abbreviated, is_amount: bool) -> float:
        stored = value / value.multiple
        if is_amount:
            message = (
                f"The cell holds {as_text(stored)}, but its format shows it in "
                f"{'thousands' if value.multiple == 1e3 else 'millions'}, so it is read as {as_text(value)}. To be "
                "sure, type the full amount."
            )
            self.problems.warn(place, message, "format")
        return value if is_amount else stored

    def _warn_of_percentage(self, place: Place, number: float, spec: ColumnSpec) -> None:
        message = (
            f"{100 * number:g}% is read as {number:g} ({spec.unit}), not as a share of anything. Enter {spec.name} "
            "as an amount. To change it by a share, use Multiply by in Scenarios."
        )
        self.problems.warn(place, message, "percentage")

    def _mark(self, column: Column, text: str) -> Mark | None:
        """The decimal mark that the column shows, or else the whole workbook."""
        if column not in self._column_marks:
            self._column_marks[column] = marks_shown(column.values)
        marks = self._column_marks[column] or self._book_marks
        if not marks and column.point_is_decimal and ("." in text or self._has_round_thousands):
            return "."
        if len(marks) != 1:
            return None
        mark = next(iter(marks))
        if not self._column_marks[column]:
            message = f"Numbers such as 1{mark}234 are read with '{mark}' as the decimal mark, as in other columns."
            self.problems.note(Place(column.sheet), message)
        return mark

    @cached_property
    def _book_texts(self) -> set[str]:
        """The texts in columns of numbers. Coordinates are often pasted from a map, in a convention of their own."""
        texts: set[str] = set()
        for table in self._tables:
            specs = [(column, column.spec) for column in table.known.values() if column.spec]
            columns = [c for c, spec in specs if spec.kind == "any" or (spec.numeric and spec.unit != "degrees")]
            for column in columns + ([*table.others, *table.used] if table.spec.layouts else []):
                if recognise(column.header, LOCATION) is None:
                    texts.update(value for value in column.values if isinstance(value, str))
        return texts

    @cached_property
    def _book_marks(self) -> set[Mark]:
        return marks_shown(self._book_texts)

    @cached_property
    def _has_round_thousands(self) -> bool:
        """Whether 30,000 stands beside numbers without decimals. With a decimal comma, it would be written 30."""
        texts = self._book_texts
        return any(_ROUND_THOUSANDS.search(text) for text in texts) and any(map(str.isdecimal, texts))

    def reject(self, column: Column, index: int, message: str, kind: str = "") -> None:
        """Report a cell. One that shows an error is reported as that, whatever was expected of it."""
        value = column.values[index]
        if isinstance(value, BadCell):
            message, kind = value.explain(), "bad cell"
        self.problems.error(column.place(index), message, kind)

    def require(self, column: Column) -> None:
        """Report the blanks in a column that needs a value on every row."""
        assert column.spec is not None
        if None in column.values:
            message = f"{column.spec.name} is blank. Enter {column.spec.expects}, or delete the row."
            for index, value in enumerate(column.values):
                if value is None:
                    self.reject(column, index, message)

    def flags(self, column: Column) -> list[bool | None]:
        flags = [None if value is None else as_flag(value) for value in column.values]
        for index, (value, flag) in enumerate(zip(column.values, flags, strict=True)):
            if value is not None and flag is None:
                self.reject(column, index, f"{quoted(value)} is neither yes nor no. Enter yes or no.", "flag")
        return flags

    def choices(self, column: Column) -> list[str | None]:
        assert column.spec is not None
        spec = column.spec
        by_key = {word_key(choice): choice for choice in column.spec.choices}
        by_key |= {word: choice for choice in spec.choices for word in _OTHER_WORDS.get(choice, "").split()}
        found = [by_key.get(word_key(as_text(value))) for value in column.values]
        for index, (value, choice) in enumerate(zip(column.values, found, strict=True)):
            if value is not None and choice is None:
                message = (
                    f"{spec.name} cannot be {quoted(value)}.{did_you_mean(value, spec.choices)} Enter {spec.expects}."
                )
                self.reject(column, index, message, "choice")
        return found
