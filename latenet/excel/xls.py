"""Reads .xls with xlrd, which tells error cells from blanks."""

import contextlib
import io
from collections.abc import Callable
from functools import partial
from typing import Any

import xlrd

from latenet.excel.formats import meaning_of_format
from latenet.excel.grid import BadCell, Grid, check_extent, read_sheet


def read_xls(data: bytes, wanted: Callable[[str], bool]) -> list[Grid]:
    """Every sheet, with rows for the wanted and the small ones."""
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    codes = {key: number_format.format_str for key, number_format in book.format_map.items()}
    meanings = {style.xf_index: meaning_of_format(codes.get(style.format_key) or "") for style in book.xf_list}
    struck = {style.xf_index for style in book.xf_list if book.font_list[style.font_index].struck_out}

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return BadCell(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        if cell.ctype == xlrd.XL_CELL_DATE:
            with contextlib.suppress(OverflowError):  # too large for a date, so it is read as a number
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_NUMBER and (meaning := meanings.get(cell.xf_index)):
            return meaning(cell.value)
        return None if cell.value == "" else cell.value

    def read(sheet: Any) -> Grid:
        check_extent(sheet.name, sheet.nrows, sheet.ncols, wanted(sheet.name))
        rows = list(sheet.get_rows())
        return Grid(
            sheet.name,
            [[value(cell) for cell in row] for row in rows],
            [(top, left, bottom - 1, right - 1) for top, bottom, left, right in sheet.merged_cells],
            {row for row, info in sheet.rowinfo_map.items() if info.hidden},
            struck={(i, j) for i, row in enumerate(rows) for j, cell in enumerate(row) if cell.xf_index in struck},
        )

    return [read_sheet(sheet.name, partial(read, sheet), wanted(sheet.name)) for sheet in book.sheets()]
