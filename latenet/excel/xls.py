"""Reads .xls with xlrd, which tells error cells from blanks."""

import io
from collections.abc import Callable
from typing import Any

import xlrd

from latenet.excel.grid import BadCell, Grid, Percent, is_percent_format


def read_xls(data: bytes, wanted: Callable[[str], bool]) -> list[Grid]:
    """Every sheet, with rows for the wanted ones only."""
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    codes = {key: number_format.format_str for key, number_format in book.format_map.items()}
    percent = {style.xf_index for style in book.xf_list if is_percent_format(codes.get(style.format_key) or "")}

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return BadCell(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in percent:
            return Percent(cell.value)
        return None if cell.value == "" else cell.value

    return [
        Grid(
            sheet.name,
            [[value(cell) for cell in row] for row in sheet.get_rows()] if wanted(sheet.name) else [],
            [(top, left, bottom - 1, right - 1) for top, bottom, left, right in sheet.merged_cells],
            {row for row, info in sheet.rowinfo_map.items() if info.hidden},
        )
        for sheet in book.sheets()
    ]
