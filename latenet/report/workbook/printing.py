"""Prints a sheet of several tables so that their rows stay under their own header."""

from collections.abc import Sequence
from itertools import pairwise

from latenet.report.workbook.sheets import Placed, pixels_across

_LANDSCAPE, _PORTRAIT = (1026, 669), (698, 997)
"""The pixels across and down an A4 page, within its margins."""
_ROW_PIXELS = 20
_SPARE_ROWS = 4
"""For headers of several lines, and for the start of the last table."""


def print_under_headers(tables: Sequence[Placed], portrait: bool = False, least_pixels: int = 0) -> None:
    """For tables one below the other, once the widths are set. A chart may make the sheet `least_pixels` wide.

    A sheet can repeat only one header, and does so on every page after it. So that is the last table's.
    Each of the others is kept on one page, which is upright if the table needs that.
    """
    page, last = tables[0].page, tables[-1]

    def rows_on(paper: tuple[int, int]) -> int:
        scale = min(1.0, paper[0] / max(least_pixels, pixels_across(page)))
        return int(paper[1] / scale / _ROW_PIXELS) - _SPARE_ROWS

    extents = list(
        pairwise([0, *(table.top - 1 for table in tables[1:]), min(last.bottom + 1, last.top + _SPARE_ROWS)])
    )
    if portrait := portrait or any(end - start > rows_on(_LANDSCAPE) for start, end in extents[:-1]):
        page.sheet.set_portrait()
    room, starts = rows_on(_PORTRAIT if portrait else _LANDSCAPE), [0]
    for start, end in extents[1:]:
        if end - starts[-1] > room:
            starts.append(start)
    page.sheet.set_h_pagebreaks(starts[1:])
    page.sheet.repeat_rows(last.top)
