"""Reads .ods. calamine would show its error cells as blanks, and odfpy loads the whole document."""

import contextlib
import datetime as dt
import re
import zipfile
from collections.abc import Callable
from functools import partial
from itertools import product
from xml.etree.ElementTree import Element, iterparse

from latenet.excel.formats import Percent, abbreviated, multiple_of, padded
from latenet.excel.grid import BadCell, Grid, check_extent, read_sheet

_OASIS = "{urn:oasis:names:tc:opendocument:xmlns:"
_TABLE, _OFFICE, _TEXT, _STYLE = (f"{_OASIS}{name}:1.0}}" for name in ("table", "office", "text", "style"))
_LABELLED = re.compile(r"-?([^\d-]*)-?(\d[\d.,\s]*)(\D+)")
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SPACES = {_TEXT + "s": " ", _TEXT + "tab": "\t", _TEXT + "line-break": "\n"}
_MOST_SPACES = 255
_ERROR = re.compile(r"#(?:N/A|NAME\?|(?:DIV/0|NULL|NUM|REF|VALUE)!)|Err:\d+")


def read_ods(archive: zipfile.ZipFile, wanted: Callable[[str], bool]) -> list[Grid]:
    """Every sheet, with rows for the wanted and the small ones."""
    sheets: list[_Sheet] = []
    struck_styles: set[str] = set()
    with archive.open("content.xml") as stream:
        for event, element in iterparse(stream, events=("start", "end")):
            if event == "start" and element.tag == _TABLE + "table":
                title = element.attrib[_TABLE + "name"]
                sheets.append(_Sheet(title, wanted(title), struck_styles))
            elif event == "end" and element.tag == _STYLE + "style":
                if any(part.get(_STYLE + "text-line-through-style", "none") != "none" for part in element):
                    struck_styles.add(element.attrib[_STYLE + "name"])
            elif event == "end" and element.tag == _TABLE + "table-row":
                sheet = sheets[-1]
                if not sheet.grid.unread:
                    sheet.grid = read_sheet(sheet.grid.title, partial(sheet.add_row, element), sheet.wanted)
                element.clear()
    return [sheet.grid for sheet in sheets]


class _Sheet:
    def __init__(self, title: str, wanted: bool, struck_styles: set[str]) -> None:
        self.grid, self.wanted = Grid(title, []), wanted
        self._struck_styles = struck_styles
        self._row = self._width = 0

    def add_row(self, element: Element) -> Grid:
        grid = self.grid
        rows = range(self._row, self._row + int(element.get(_TABLE + "number-rows-repeated", 1)))
        if cells := self._cells(element, rows):
            grid.rows.extend([] for _ in range(rows.start - len(grid.rows)))
            grid.rows.extend(list(cells) for _ in rows)
            if element.get(_TABLE + "visibility", "visible") != "visible":
                grid.hidden_rows.update(rows)
        self._row = rows.stop
        return grid

    def _cells(self, element: Element, rows: range) -> list[object]:
        cells: list[object] = []
        column = 0
        for cell in element:
            repeats = int(cell.get(_TABLE + "number-columns-repeated", 1))
            if (value := _value(cell)) is not None:
                self._width = max(self._width, column + repeats)
                check_extent(self.grid.title, rows.stop, self._width, self.wanted)
                cells += [None] * (column - len(cells)) + [value] * repeats
                if cell.get(_TABLE + "style-name") in self._struck_styles:
                    self.grid.struck.update(product(rows, range(column, column + repeats)))
            down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if down * across > 1:
                self.grid.merges.append((rows.start, column, rows.start + down - 1, column + across - 1))
            column += repeats
        return cells


def _as_shown(number: float, shown: str) -> float:
    """The text that is stored beside a number tells its format."""
    if shown[:1] == "0" and shown.isdecimal() and float(shown) == number:
        return padded(len(shown), number)
    if (parts := _LABELLED.fullmatch(shown)) and (multiple := multiple_of(parts[1] + parts[3])):
        digits = re.sub(r"\D", "", parts[2])
        if any(f"{abs(number):.{places}f}".replace(".", "") == digits for places in range(3)):
            return abbreviated(multiple, number)
    return number


def _text(element: Element) -> str:
    if space := _SPACES.get(element.tag):
        return space * min(int(element.get(_TEXT + "c", 1)), _MOST_SPACES)
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)


def _value(cell: Element) -> object:
    kind = cell.get(_OFFICE + "value-type")
    paragraphs = cell.findall(_TEXT + "p")
    shown = "\n".join(_text(paragraph) for paragraph in paragraphs)
    formula = _TABLE + "formula" in cell.attrib
    # LibreOffice marks an error as such. In another program's file, only the text tells.
    if "error" in (cell.get(_CALC_TYPE), kind) or (
        formula and _CALC_TYPE not in cell.attrib and _ERROR.fullmatch(shown)
    ):
        return BadCell(shown or "#VALUE!")
    if kind in ("float", "currency", "percentage"):
        number = float(cell.attrib[_OFFICE + "value"])
        return Percent(number) if kind == "percentage" else _as_shown(number, shown)
    if kind == "date":
        with contextlib.suppress(ValueError):  # a year beyond 9999 is read as the text that is shown
            return dt.datetime.fromisoformat(cell.attrib[_OFFICE + "date-value"])
    if kind == "boolean":
        return cell.attrib[_OFFICE + "boolean-value"] == "true"
    if formula and kind is None and not paragraphs:
        return BadCell()
    return cell.get(_OFFICE + "string-value") or shown or None
