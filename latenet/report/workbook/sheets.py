"""Puts DataFrames on worksheets."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from latenet.excel.book import GREY, NAVY, ROW_LIMIT, Book, Field, Page
from latenet.plan.problems import listing
from latenet.report.tables import formatted_columns, kind_of, number_format
from latenet.result.schema import TABLES, TableSpec

_MANY_COLUMNS = 14
_TIMELINE = ((0xDD, 0xE7, 0xF5), (0x1F, 0x4E, 0x9A))


def _parts(page: Page, spec: TableSpec, frame: pd.DataFrame) -> tuple[list[Field], list[list[Any]]]:
    """Under a Discount rate, each header of money says whether it is discounted, and so does the printed page."""
    kinds, columns, formats = formatted_columns(spec, frame, sample=5000)
    fields = []
    for name, kind in zip(frame.columns, kinds, strict=True):
        is_money = page.book.is_discounted and (kind == "money" or str(name).startswith("Cost per unit"))
        note = "Not discounted." if name in spec.undiscounted else "Discounted to the first period."
        fields.append(Field(name, formats[kind], note * is_money))
    if notes := [field for field in fields if field.note]:
        plain = [str(field.header) for field in notes if field.header in spec.undiscounted]
        others = f", except {listing(plain)}" * bool(plain)
        text = "Money is not discounted" if len(plain) == len(notes) else f"Money is discounted{others}"
        page.sheet.set_header(f"&R{text}")
    return fields, columns


@dataclass(frozen=True)
class Placed:
    """Where a table stands, for charts to refer to."""

    page: Page
    spec: TableSpec
    frame: pd.DataFrame
    top: int = 0
    left: int = 0

    @property
    def bottom(self) -> int:
        return self.top + len(self.frame)

    @property
    def last(self) -> int:
        return self.left + self.frame.shape[1] - 1

    def number_format(self, column: str) -> str:
        return number_format(kind_of(self.spec, column), self.frame[column].tolist())

    def cells(self, column: str) -> list[Any]:
        position = self.left + list(self.frame.columns).index(column)
        return [self.page.name, self.top + 1, position, self.bottom, position]


def plain_sheet(book: Book, name: str, portrait: bool = False) -> Page:
    """One without grid lines."""
    page = book.page(name, portrait)
    page.sheet.hide_gridlines(2)
    return page


def widen(page: Page, last: int, width: float, first: int = 0) -> None:
    for column in range(first, last + 1):
        page.widen(column, width)


def pixels_across(page: Page, columns: float = math.inf) -> int:
    """Of the whole sheet, or of its first `columns`."""
    return int(7 * sum(width for column, width in page.widths.items() if column < columns))


def list_sheet(book: Book, spec: TableSpec, frame: pd.DataFrame, frozen: int = 0, portrait: bool = False) -> Page:
    """A sheet whose table starts at A1. Rows beyond Excel's limit continue on further sheets."""
    pages = []
    for number, first in enumerate(range(0, max(1, len(frame)), ROW_LIMIT - 1), 1):
        pages.append(book.page(spec.sheet if number == 1 else f"{spec.sheet} {number}", portrait))
        pages[-1].is_narrow = len(spec.columns) > _MANY_COLUMNS
        pages[-1].main_table(*_parts(pages[-1], spec, frame.iloc[first : first + ROW_LIMIT - 1]), frozen)
    return pages[0]


def put_title(page: Page, last: int, title: str, remark: str = "", sentences: Sequence[str] = (), top: int = 1) -> None:
    """Up to the column `last`, once the widths are set. Below a remark, the first of the sentences is bold."""
    page.paragraph(0, 0, last, title, bold=True, font_size=18, font_color=NAVY)
    if remark:
        page.paragraph(1, 0, last, remark, font_color=GREY)
    for row, sentence in enumerate(sentences, top):
        page.paragraph(row, 0, last, sentence, **({"bold": row == top} if remark else {}))


def place_table(
    page: Page, spec: TableSpec, frame: pd.DataFrame, top: int = 0, left: int = 0, total: bool = False
) -> Placed:
    """A table with its title above it, unless it starts in the first row. With `total`, the last row is bold."""
    if top:
        page.put(top, left, spec.title, bold=True, font_size=12, font_color=NAVY)
        top += 1
    frame = frame.iloc[: ROW_LIMIT - top - 1]
    fields, columns = _parts(page, spec, frame)
    page.table(fields, columns, top, left)
    for offset, field in enumerate(fields if total else ()):
        style = {"bold": True, "top": 1, "num_format": field.number_format or "General"}
        page.put(top + len(frame), left + offset, columns[offset][-1], **style)
    return Placed(page, spec, frame, top, left)


def stack(
    page: Page,
    frames: Mapping[str, pd.DataFrame],
    left: int = 0,
    top: int = 0,
    least_rows: Mapping[str, int] | None = None,
) -> dict[str, Placed]:
    """Tables of a result, one below the other. `least_rows` leaves room for a chart beside a short table."""
    placed = {}
    for name, frame in frames.items():
        placed[name] = place_table(page, TABLES[name], frame, top, left)
        top = max(placed[name].bottom + 3, placed[name].top + (least_rows or {}).get(name, 0))
    return placed


def timeline_sheet(
    book: Book, spec: TableSpec, frame: pd.DataFrame, built: pd.DataFrame, strategic: Sequence[int]
) -> None:
    """A table of modules by period, shaded by their number. Where `built` has more, the rest are paused."""
    keys = len(spec.columns)
    page = list_sheet(book, spec, frame.iloc[:0], frozen=keys)
    fields, columns = _parts(page, spec, frame)
    page.table(fields[:keys], columns[:keys])
    page.sheet.autofilter(0, 0, len(frame), keys - 1)
    modules, standing = frame.iloc[:, keys:].to_numpy(), built.iloc[:, keys:].to_numpy()
    most = max(2, int(modules.max(initial=0)))
    for period, field in enumerate(fields[keys:]):
        page.header(0, keys + period, field.header, align="center", valign="top")
        page.widths[keys + period] = 0
        page.widen(keys + period, max(4.5, len(str(field.header)) + 2))
        edge = {"left": 1, "left_color": NAVY} if period in strategic and len(strategic) < modules.shape[1] else {}
        for row, number in enumerate(modules[:, period].tolist()):
            style = _shade((number - 1) / (most - 1)) if number else {"font_color": "#B0B0B0"}
            if standing[row, period] > number:
                style = {
                    "bg_color": "#FCE4C4",
                    "font_color": "#8A4B00",
                    "italic": True,
                    "num_format": f'0" of {standing[row, period]}"' if number else '"paused"',
                    "shrink": True,
                }
            page.put(
                row + 1,
                keys + period,
                number,
                align="center",
                bottom=1,
                bottom_color="white",
                **edge,
                **style,
            )
    page.sheet.repeat_columns(0, keys - 1)
    page.sheet.fit_to_pages(math.ceil(sum(page.widths.values()) / 220), 0)
    page.sheet.hide_gridlines(2)


def _shade(depth: float) -> dict[str, Any]:
    colour = "".join(f"{round(light + depth * (dark - light)):02X}" for light, dark in zip(*_TIMELINE, strict=True))
    return {"bg_color": f"#{colour}", "font_color": "white" if depth > 0.55 else "black"}
