"""Reads one CSV file, finding its encoding and separator."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice

from latenet.excel.grid import BadCell, Grid, check_extent, refusal
from latenet.plan.problems import Place, Problems

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Python's codec refuses five bytes that Windows itself lets through.
_WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}
_SEPARATORS = "\t;|,"
_ERROR = re.compile(r"#(?:[^\W\d]{1,2}/[^\W\d]{1,2}|NV|[¡¿]?[^\W\d]+(?:/0)?[!?]|#+)|Err:\d+")


def read_csv(title: str, data: bytes, problems: Problems) -> Grid:
    """The file as a grid of text."""
    text = _decode(title, data, problems).rstrip("\x1a")
    if declared := re.match(r'"?sep=(.)"?\r?\n', text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _regularity(text, candidate))
    grid = Grid(title, [], decimal_point=separator == ",")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    width = 0
    try:
        for row in reader:
            grid.rows.append([BadCell(cell) if _is_error(cell) else cell or None for cell in row])
            width = max(width, len(row))
            check_extent(title, len(grid.rows), width)
    except csv.Error as error:
        raise refusal(
            f"The row cannot be read as CSV ({error}). Look for a stray or missing quotation mark.",
            Place(title, f"A{len(grid.rows) + 1}"),
        ) from error
    return grid


def _is_error(cell: str) -> bool:
    return cell[:1] in ("#", "E") and bool(_ERROR.fullmatch(cell.strip()))


def _decode(title: str, data: bytes, problems: Problems) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:200]:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise refusal("The file is not readable text. Save it again as CSV UTF-8.", Place(title)) from error
    problems.warn(
        Place(title),
        "The file is not UTF-8, so it was read as Western European (Windows-1252). If accented names look "
        "wrong, save it as CSV UTF-8.",
    )
    return data.decode("latin-1").translate(_WINDOWS_1252)


def _regularity(text: str, separator: str) -> int:
    """How many of the first rows the separator splits, and how many of those into equal numbers of cells."""
    try:
        rows = islice(csv.reader(io.StringIO(text[:200_000], newline=""), delimiter=separator), 100)
        widths = Counter(len(row) for row in rows if len(row) > 1)
    except csv.Error:
        return 0
    return max(widths.values(), default=0) + widths.total()
