"""Reads .xlsx and .xlsm, strict or not.

calamine gives the values quickly, but shows error cells and formulas without a value as blanks, and knows
nothing of formats. A scan of the sheet's XML supplies those.
"""

import html
import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from latenet.excel.formats import meaning_of_format
from latenet.excel.grid import SMALL_SHEET_BYTES, BadCell, Grid, address, check_extent, read_sheet

_CHUNK = 1 << 23
_ROW_END = re.compile(rb"</(?:\w+:)?row>|<(?:\w+:)?row\b[^>]*/>")
_PREFIX = re.compile(rb"(</?)\w+:")
_FILLED = re.compile(rb'<c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</c>)')
_CELL = re.compile(rb"<c( [^>]*?)?(?<!/)>(.*?)</c>", re.DOTALL)
_DURATION = re.compile(rb'numFmtId="46"|\[[hms]+\]', re.IGNORECASE)
_HUGE, _HUGE_BELOW_0 = (re.compile(rb"<v>%b(?:\d{10}|[\d.]+[eE]\+?\d)" % sign) for sign in (b"-?", b"-"))
_ROW_OR_CELL = re.compile(rb"<(row|c)((?: [^>]*?)?)(/?)>")
_REFERENCE = re.compile(rb'\br="([A-Z]*)(\d+)"')
_UNADDRESSED = re.compile(rb'<(?:c|row)(?=[ />])(?![^>]*\br=")')
_VALUE = re.compile(rb"<v(?: [^>]*)?>([^<]+)</v>")
_STYLE = re.compile(rb'\bs="(\d+)"')
_HIDDEN_ROW = re.compile(rb'<row [^>]*\bhidden="(?:1|true)"[^>]*>')
_MERGE = re.compile(rb'<mergeCell [^>]*ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"')


class _Style(NamedTuple):
    meaning: Callable[[float], float] | None
    struck: bool


def read_xlsx(data: bytes, archive: zipfile.ZipFile, wanted: Callable[[str], bool]) -> list[Grid]:
    """Every sheet, with rows for the wanted and the small ones."""
    parts, styles_part, stale = _contents(archive)
    styles_xml = archive.read(styles_part) if styles_part else b""
    styles = _telling_styles(styles_xml) if styles_xml else {}
    beyond_time = _HUGE if _DURATION.search(styles_xml) else _HUGE_BELOW_0
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def read(title: str) -> Grid:
        grid = Grid(title, [])
        if not wanted(title) and archive.getinfo(parts[title]).file_size > SMALL_SHEET_BYTES:
            return Grid(title, [], unread=True)
        scan = _Scan(grid, styles, stale, wanted(title))
        has_huge = False
        for chunk in _chunks(archive, parts[title]):
            scan.read(chunk)
            has_huge = has_huge or bool(beyond_time.search(chunk))
        source = _with_huge_numbers_plain(archive, parts[title]) if has_huge else book
        rows = source.get_sheet_by_name(title).to_python(skip_empty_area=False)
        grid.rows = [[None if value == "" else value for value in row] for row in rows]
        for row, column, bad in scan.bad_cells:
            grid.put(row, column, bad)
        for row, column, style in scan.styled:
            if style.meaning and type(value := grid.get(row, column)) in (int, float):
                grid.put(row, column, style.meaning(value))
            if style.struck:
                grid.struck.add((row, column))
        return grid

    return [read_sheet(title, partial(read, title), wanted(title)) for title in parts]


def _with_huge_numbers_plain(archive: zipfile.ZipFile, part: str) -> CalamineWorkbook:
    """calamine fails on a whole sheet if one number is too large for the date or duration that its format makes it."""

    def plain(cell: re.Match[bytes]) -> bytes:
        return _STYLE.sub(b"", cell[0], count=1) if _HUGE.search(cell[2]) else cell[0]

    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            copy.writestr(
                name, _CELL.sub(plain, b"".join(_chunks(archive, name))) if name == part else archive.read(name)
            )
    return CalamineWorkbook.from_filelike(io.BytesIO(buffer.getvalue()))


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _relations(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and path of each part that `part` refers to."""
    folder, name = posixpath.split(part)
    root = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", name + ".rels")))
    return {
        link.attrib["Id"]: (
            link.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/"),
        )
        for link in root
    }


def _contents(archive: zipfile.ZipFile) -> tuple[dict[str, str], str | None, bool]:
    """The path of each worksheet and of the styles, and whether no spreadsheet has calculated the file."""
    book = next(path for kind, path in _relations(archive, "").values() if kind == "officeDocument")
    links = _relations(archive, book)
    parts, stale = {}, False
    for element in ElementTree.fromstring(archive.read(book)).iter():
        attributes = {_local(name): value for name, value in element.attrib.items()}
        if _local(element.tag) == "sheet" and links[attributes["id"]][0] == "worksheet":
            parts[attributes["name"]] = links[attributes["id"]][1]
        stale |= attributes.get("fullCalcOnLoad") in ("1", "true")
    return parts, next((path for kind, path in links.values() if kind == "styles"), None), stale


def _telling_styles(styles: bytes) -> dict[bytes, _Style]:
    """By their numbers, the styles that change what a cell means."""
    sections = {_local(section.tag): list(section) for section in ElementTree.fromstring(styles)}
    codes = {"9": "0%", "10": "0.00%"}
    codes |= {item.attrib["numFmtId"]: item.get("formatCode", "") for item in sections.get("numFmts", [])}
    struck_fonts = {
        str(index)
        for index, font in enumerate(sections.get("fonts", []))
        if any(_local(part.tag) == "strike" and part.get("val", "1") in ("1", "true") for part in font)
    }
    found = {
        str(index).encode(): _Style(
            meaning_of_format(codes.get(style.get("numFmtId", "0"), "")), style.get("fontId") in struck_fonts
        )
        for index, style in enumerate(sections.get("cellXfs", []))
    }
    return {index: style for index, style in found.items() if any(style)}


def _chunks(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A sheet's XML in pieces that end with a row, without namespace prefixes or single quotes."""
    rest, prefixed = b"", None
    with archive.open(part) as stream:
        while True:
            more = stream.read(_CHUNK)
            text = rest + more
            if prefixed is None:
                prefixed = bool(re.search(rb"<\w+:worksheet\b", text[:4096]))
            cut = len(text)
            if more:
                ends = list(_ROW_END.finditer(text, max(0, cut - (1 << 16)))) or list(_ROW_END.finditer(text))
                cut = ends[-1].end() if ends else 0
            text, rest = text[:cut].replace(b"'", b'"'), text[cut:]
            yield _PREFIX.sub(rb"\1", text) if prefixed else text
            if not more:
                return


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - 64
    return number - 1


class _Scan:
    """Finds in a sheet's XML what calamine leaves out, and refuses a sheet too large to load."""

    def __init__(self, grid: Grid, styles: dict[bytes, _Style], stale: bool, wanted: bool) -> None:
        self.bad_cells: list[tuple[int, int, BadCell]] = []
        self.styled: list[tuple[int, int, _Style]] = []
        self._grid, self._styles, self._stale, self._wanted = grid, styles, stale, wanted
        self._rows = self._columns = 0
        self._row, self._column = -1, -1

    def read(self, xml: bytes) -> None:
        if _UNADDRESSED.search(xml):
            xml = _ROW_OR_CELL.sub(self._with_address, xml)
        if filled := _FILLED.findall(xml):
            self._rows = max(self._rows, *(int(row) for row in {row for _, row in filled}))
            self._columns = max(self._columns, *(_column(c) + 1 for c in {letters for letters, _ in filled}))
            check_extent(self._grid.title, self._rows, self._columns, self._wanted)
        marks = [b't="e"', b"<f", *(b's="%b"' % style for style in self._styles)]
        if filled and any(mark in xml for mark in marks):
            for attributes, content in _CELL.findall(xml):
                self._inspect(attributes, content)
        if b"hidden=" in xml:
            found = (_REFERENCE.search(tag) for tag in _HIDDEN_ROW.findall(xml))
            self._grid.hidden_rows.update(int(row[2]) - 1 for row in found if row)
        for left, top, right, bottom in _MERGE.findall(xml):
            self._grid.merges.append((int(top) - 1, _column(left), int(bottom) - 1, _column(right)))

    def _with_address(self, tag: re.Match[bytes]) -> bytes:
        """Some programs leave out the addresses of rows and cells that follow one another."""
        name, attributes, slash = tag.groups()
        given = _REFERENCE.search(attributes)
        if name == b"row":
            self._row, self._column = int(given[2]) - 1 if given else self._row + 1, -1
            reference = str(self._row + 1)
        else:
            self._column = _column(given[1]) if given else self._column + 1
            reference = address(self._row, self._column)
        return tag[0] if given else b'<%b r="%b"%b%b>' % (name, reference.encode(), attributes, slash)

    def _inspect(self, attributes: bytes, content: bytes) -> None:
        bad = None
        if b't="e"' in attributes:
            value = _VALUE.search(content)
            bad = BadCell(html.unescape(value[1].decode()) if value else "#VALUE!")
        elif b"<f" in content and b"<is" not in content:
            value = _VALUE.search(content)
            # A formula that gives "" stores an empty text. Libraries that cannot calculate store nothing,
            # or store 0 and ask for a calculation on opening.
            gives_empty_text = b't="str"' in attributes and b"<v" in content
            if (not value and not gives_empty_text) or (value and self._stale and value[1] == b"0"):
                bad = BadCell()
        number = _STYLE.search(attributes)
        style = self._styles.get(number[1]) if number else None
        if (bad or style) and (where := _REFERENCE.search(attributes)):
            row, column = int(where[2]) - 1, _column(where[1])
            if bad:
                self.bad_cells.append((row, column, bad))
            if style:
                self.styled.append((row, column, style))
