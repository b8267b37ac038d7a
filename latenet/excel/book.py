"""Writes styled workbooks in which text always stays text."""

import datetime as dt
import io
import math
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import xlsxwriter

from latenet.excel.formats import Percent

NAVY, BLUE, PALE, GREY, LINE = "#1F3864", "#2F6DB5", "#DDE7F5", "#666666", "#C9D1DC"
ORANGE, GREEN = "#D9822B", "#3E8E5A"
ROW_LIMIT = 1_048_576
HEADER = {"bold": True, "font_color": "white", "bg_color": NAVY, "text_wrap": True, "valign": "vcenter"}
_WIDE, _NARROW = (75, 16), (36, 7)
"""The widest that a text, and a header, may be before it wraps."""


@dataclass(frozen=True)
class Field:
    """A column of a table to write."""

    header: Any
    number_format: str = ""
    """Empty for text and labels."""
    note: str = ""
    """It appears when the reader points at the header."""


def text_width(text: str) -> float:
    """About how many digit widths a text takes."""
    if text.isascii():
        return len(text) + 0.3 * sum(map(str.isupper, text))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1.1 for letter in text)


def lines_needed(text: str, width: float) -> int:
    """How many lines a wrapped text takes in a column, erring on the high side."""
    return sum(max(1, math.ceil(text_width(line) * 0.97 / width)) for line in text.split("\n"))


class Book:
    """A workbook in memory. `finish` gives its bytes."""

    def __init__(self, title: str, date_format: str = "yyyy-mm-dd", is_discounted: bool = False) -> None:
        self.date_format, self.is_discounted = date_format, is_discounted
        self._buffer = io.BytesIO()
        self.workbook = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        self.workbook.set_properties({"title": title[:250], "comments": "Written by latenet"})
        self._styles: dict[tuple[tuple[str, Any], ...], Any] = {}

    def style(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self.workbook.add_format(properties)
        return self._styles[key]

    def page(self, name: str, portrait: bool = False) -> "Page":
        return Page(self, name, portrait)

    def finish(self) -> bytes:
        self.workbook.close()
        return self._buffer.getvalue()


class Page:
    """One worksheet, set up to print one page wide."""

    def __init__(self, book: Book, name: str, portrait: bool) -> None:
        self.book, self.name = book, name
        self.sheet = book.workbook.add_worksheet(name)
        self.widths: dict[int, float] = {}
        self.is_narrow = False
        """For a table of many columns: its headers and texts then wrap sooner."""
        self._lines: dict[int, int] = {}
        self.sheet.set_paper(9)
        self.sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        self.sheet.fit_to_pages(1, 0)
        self.sheet.set_footer("&L&A&RPage &P of &N")
        if not portrait:
            self.sheet.set_landscape()

    def put(self, row: int, column: int, value: Any, **style: Any) -> None:
        if isinstance(value, dt.date):
            style["num_format"] = self.book.date_format
        elif isinstance(value, Percent):
            style["num_format"] = "0.0#%"
        self._write(row, column, value, self.book.style(**style))

    def formula(self, row: int, column: int, formula: str, value: float, **style: Any) -> None:
        """The value is stored too, for programs that do not calculate. The formula must hold no text of the user's."""
        self.sheet.write_formula(row, column, formula, self.book.style(**style), value)

    def note(self, row: int, column: int, text: str) -> None:
        self.sheet.write_comment(row, column, text, {"author": "latenet"})

    def header(self, row: int, column: int, value: Any, **style: Any) -> None:
        self.put(row, column, value, **{**HEADER, **style})

    def column(self, top: int, column: int, values: Iterable[Any], **style: Any) -> None:
        """Values downwards in one style."""
        plain, dated = self.book.style(**style), self.book.style(**{**style, "num_format": self.book.date_format})
        for row, value in enumerate(values, top):
            self._write(row, column, value, dated if isinstance(value, dt.date) else plain)

    def _write(self, row: int, column: int, value: Any, style: Any) -> None:
        if isinstance(value, str) and value:
            if value.startswith("<r>") and value.endswith("</r>"):  # XlsxWriter would take it for markup
                self.sheet.write_rich_string(row, column, value[:1], value[1:2], value[2:], style)
            else:
                self.sheet.write_string(row, column, value, style)
        elif isinstance(value, dt.date):
            self.sheet.write_datetime(row, column, value, style)
        elif value is None or value == "" or not math.isfinite(value):
            self.sheet.write_blank(row, column, None, style)
        else:
            self.sheet.write_number(row, column, value, style)

    def merged(self, row: int, first: int, last: int, value: Any, **style: Any) -> None:
        if last > first:
            self.sheet.merge_range(row, first, row, last, "", self.book.style(**style))
        self.put(row, first, value, **style)

    def paragraph(self, row: int, first: int, last: int, text: str, **style: Any) -> None:
        """Wrapped text across columns whose widths are already set."""
        style = {"text_wrap": True, "valign": "top", **style}
        self.merged(row, first, last, text, **style)
        size = style.get("font_size", 11)
        width = sum(self.widths.get(column, 9) for column in range(first, last + 1)) * 11 / size
        self.sheet.set_row(row, min(409, lines_needed(text, width) * size * 1.36 + 2))

    def widen(self, column: int, width: float) -> None:
        if width > self.widths.get(column, 0):
            self.widths[column] = width
            self.sheet.set_column(column, column, width)

    def table(self, fields: Sequence[Field], columns: Iterable[Sequence[Any]], top: int = 0, left: int = 0) -> None:
        """A header row and the columns under it, each wide enough for what it holds."""
        for offset, (field, values) in enumerate(zip(fields, columns, strict=True)):
            column, header = left + offset, str(field.header)
            follows_numbers = offset and fields[offset - 1].number_format
            style = (
                {"align": "right"} if field.number_format else {"align": "left", "indent": int(bool(follows_numbers))}
            )
            width = column_width(values, field.number_format)
            longest_word = max(map(text_width, header.split()), default=0)
            widest, unwrapped = _NARROW if self.is_narrow else _WIDE
            self.widen(column, min(widest, max(width, longest_word, min(text_width(header), unwrapped))) + 3.5)
            self.header(top, column, field.header, **style, valign="top")
            if field.note:
                self.note(top, column, field.note)
            self.heighten(top, lines_needed(header, self.widths[column] - 1))
            wrapped = width > widest
            shown = field.number_format or "General"
            self.column(top + 1, column, values, **style, valign="top", text_wrap=wrapped, num_format=shown)
            for row, value in enumerate(values if wrapped else (), top + 1):
                self.heighten(row, lines_needed(str(value), self.widths[column] - 3))

    def heighten(self, row: int, lines: int) -> None:
        if lines > self._lines.get(row, 1):
            self._lines[row] = lines
            self.sheet.set_row(row, min(409, 15 * lines + 2))

    def main_table(self, fields: Sequence[Field], columns: Sequence[Sequence[Any]], frozen: int = 0) -> None:
        """The table at A1, with its header frozen, filtered and repeated in print."""
        self.table(fields, columns)
        self.heighten(0, 2)  # the filter buttons sit on the second line, clear of the text
        self.sheet.freeze_panes(1, frozen)
        self.sheet.repeat_rows(0)
        self.sheet.autofilter(0, 0, len(columns[0]), len(fields) - 1)


def column_width(values: Sequence[Any], number_format: str) -> float:
    """About how many digit widths the widest of these values takes."""
    if not number_format:
        return max((text_width(str(value)) for value in set(values) if value is not None), default=0)
    texts = [text_width(value) for value in values if isinstance(value, str)]
    largest = max((abs(v) for v in values if isinstance(v, int | float) and math.isfinite(v)), default=0)
    decimals = len(number_format.partition(";")[0].partition(".")[2])
    return max([len(f"{largest * (100 if '%' in number_format else 1):,.{decimals}f}") + 1, *texts])
