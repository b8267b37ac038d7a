"""Reads .ods. calamine would show its error cells as blanks, and odfpy loads the whole document."""

import datetime as dt
import zipfile
from collections.abc import Callable
from xml.etree.ElementTree import Element, iterparse

from latenet.excel.grid import BadCell, Grid, Percent, check_extent

_OASIS = "{urn:oasis:names:tc:opendocument:xmlns:"
_TABLE, _OFFICE, _TEXT = (f"{_OASIS}{name}:1.0}}" for name in ("table", "office", "text"))
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def read_ods(archive: zipfile.ZipFile, wanted: Callable[[str], bool]) -> list[Grid]:
    """Every sheet, with rows for the wanted ones only."""
    grids: list[Grid] = []
    row = width = 0
    reading = False
    with archive.open("content.xml") as stream:
        for event, element in iterparse(stream, events=("start", "end")):
            if event == "start" and element.tag == _TABLE + "table":
                grids.append(Grid(element.attrib[_TABLE + "name"], []))
                row, width, reading = 0, 0, wanted(grids[-1].title)
            elif event == "end" and element.tag == _TABLE + "table-row":
                repeats = int(element.get(_TABLE + "number-rows-repeated", 1))
                if reading and (cells := _cells(element, grids[-1], row)):
                    grid, width = grids[-1], max(width, len(cells))
                    check_extent(grid.title, row + repeats, width)
                    grid.rows.extend([] for _ in range(row - len(grid.rows)))
                    grid.rows.extend(list(cells) for _ in range(repeats))
                    if element.get(_TABLE + "visibility", "visible") != "visible":
                        grid.hidden_rows.update(range(row, row + repeats))
                row += repeats
                element.clear()
    return grids


def _cells(element: Element, grid: Grid, row: int) -> list[object]:
    cells: list[object] = []
    column = 0
    for cell in element:
        repeats = int(cell.get(_TABLE + "number-columns-repeated", 1))
        if (value := _value(cell)) is not None:
            check_extent(grid.title, row + 1, column + repeats)
            cells += [None] * (column - len(cells)) + [value] * repeats
        down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down * across > 1:
            grid.merges.append((row, column, row + down - 1, column + across - 1))
        column += repeats
    return cells


def _text(element: Element) -> str:
    inner = "".join((" " if part.tag == _TEXT + "s" else _text(part)) + (part.tail or "") for part in element)
    return (element.text or "") + inner


def _value(cell: Element) -> object:
    kind = cell.get(_OFFICE + "value-type")
    paragraphs = cell.findall(_TEXT + "p")
    shown = "\n".join(_text(paragraph) for paragraph in paragraphs)
    formula = _TABLE + "formula" in cell.attrib
    if cell.get(_CALC_TYPE) == "error" or kind == "error" or (formula and shown.startswith(("#", "Err:"))):
        return BadCell(shown or "#VALUE!")
    if kind in ("float", "currency", "percentage"):
        number = float(cell.attrib[_OFFICE + "value"])
        return Percent(number) if kind == "percentage" else number
    if kind == "date":
        return dt.datetime.fromisoformat(cell.attrib[_OFFICE + "date-value"])
    if kind == "boolean":
        return cell.attrib[_OFFICE + "boolean-value"] == "true"
    if formula and kind is None and not paragraphs:
        return BadCell()
    return shown or cell.get(_OFFICE + "string-value") or None
