"""Puts DataFrames on worksheets, with number formats that suit the size of their figures."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from latenet.excel.book import NAVY, ROW_LIMIT, Book, Field, Page
from latenet.result.schema import Kind, TableSpec

_TIMELINE = ((0xDD, 0xE7, 0xF5), (0x1F, 0x4E, 0x9A))


def number_format(kind: Kind, values: Sequence[Any]) -> str:
    if kind in ("text", "count", "share"):
        return {"text": "", "count": "0", "share": "0.0%"}[kind]
    sizes = sorted(abs(value) for value in values if isinstance(value, int | float) and value and math.isfinite(value))
    typical = sizes[len(sizes) // 2] if sizes else 1000.0
    if kind != "rate" and (typical >= 100 or all(abs(size - round(size)) < 1e-7 * size for size in sizes)):
        return "#,##0"
    decimals = 2 if not sizes else min(10, max(1 if kind == "quantity" else 2, 1 - math.floor(math.log10(typical))))
    return "#,##0." + "0" * decimals


def _parts(spec: TableSpec, frame: pd.DataFrame) -> tuple[list[Field], list[list[Any]]]:
    columns = [frame.iloc[:, index].tolist() for index in range(frame.shape[1])]
    kinds = [spec.columns.get(name, spec.further) for name in frame.columns]
    # Columns of one kind are read side by side, so they get the same decimals.
    pooled = {
        kind: [v for column, of in zip(columns, kinds, strict=True) if of == kind for v in column[:5000]]
        for kind in kinds
    }
    formats = {kind: number_format(kind, values) for kind, values in pooled.items()}
    return [Field(name, formats[kind]) for name, kind in zip(frame.columns, kinds, strict=True)], columns


@dataclass(frozen=True)
class Placed:
    """Where a table stands, for charts to refer to."""

    sheet: str
    top: int
    left: int
    frame: pd.DataFrame

    @property
    def bottom(self) -> int:
        return self.top + len(self.frame)

    def is_dated(self, column: str) -> bool:
        return any(isinstance(value, dt.date) for value in self.frame[column])

    def cells(self, column: str) -> list[Any]:
        position = self.left + list(self.frame.columns).index(column)
        return [self.sheet, self.top + 1, position, self.bottom, position]


def list_sheet(book: Book, spec: TableSpec, frame: pd.DataFrame, frozen: int = 0, portrait: bool = False) -> Page:
    """A sheet whose table starts at A1. Rows beyond Excel's limit continue on further sheets."""
    pages = []
    for number, first in enumerate(range(0, max(1, len(frame)), ROW_LIMIT - 1), 1):
        pages.append(book.page(spec.sheet if number == 1 else f"{spec.sheet} {number}", portrait))
        pages[-1].main_table(*_parts(spec, frame.iloc[first : first + ROW_LIMIT - 1]), frozen)
    return pages[0]


def put_title(page: Page, last: int, text: str) -> None:
    """In the first row, up to the column `last`, once the widths are set."""
    page.paragraph(0, 0, last, text, bold=True, font_size=18, font_color=NAVY)


def place_table(page: Page, spec: TableSpec, frame: pd.DataFrame, top: int = 0, left: int = 0) -> Placed:
    """A table with its title above it, unless it starts in the first row."""
    if top:
        page.put(top, left, spec.title, bold=True, font_size=12, font_color=NAVY)
        top += 1
    frame = frame.iloc[: ROW_LIMIT - top - 1]
    page.table(*_parts(spec, frame), top, left)
    return Placed(page.name, top, left, frame)


def stack(
    page: Page, specs: Mapping[str, TableSpec], frames: Mapping[str, pd.DataFrame], left: int = 0
) -> dict[str, Placed]:
    """Tables one below the other."""
    placed, top = {}, 0
    for name, frame in frames.items():
        placed[name] = place_table(page, specs[name], frame, top, left)
        top = placed[name].bottom + 3
    return placed


def timeline_sheet(
    book: Book, spec: TableSpec, frame: pd.DataFrame, built: pd.DataFrame, strategic: Sequence[int]
) -> Page:
    """A table of modules by period, shaded by their number. Where `built` has more, the rest are paused."""
    page = list_sheet(book, spec, frame.iloc[:0], frozen=(keys := len(spec.columns)))
    fields, columns = _parts(spec, frame)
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
    return page


def _shade(depth: float) -> dict[str, Any]:
    colour = "".join(f"{round(light + depth * (dark - light)):02X}" for light, dark in zip(*_TIMELINE, strict=True))
    return {"bg_color": f"#{colour}", "font_color": "white" if depth > 0.55 else "black"}
