"""A printed page of a sheet with several tables shows its rows under their own header."""

import io

import openpyxl
import pytest
from support.workbooks import base, plan_of

import latenet
from latenet.report.workbook.of_result import result_workbook


def printed(periods):
    sheets = base(
        Sites=[["Site", "Modules now", "Max modules"], ["Lyon", 1, 1]],
        Site_costs=[["Modules", "Maintenance"], ["each", 100]],
        Demand=[["Customer", *range(1, periods + 1)], ["Acme", *[1] * periods]],
        Transport=[["Customer", "Lyon"], ["Acme", 1]],
    )
    return openpyxl.load_workbook(io.BytesIO(result_workbook(latenet.solve(plan_of(sheets)))))


@pytest.mark.parametrize(("periods", "orientation"), [(2, "landscape"), (44, "portrait")])
def test_the_last_header_repeats_and_no_other_table_is_split(periods, orientation):
    book = printed(periods)
    for name, last in (("Capacity use", "By site and period"), ("Cost shares", "Share of each period's cost")):
        sheet = book[name]
        first_column = [cell.value for cell in sheet["A"]]
        header = first_column.index(last) + 2
        assert sheet.print_title_rows == f"${header}:${header}"
        assert sheet.page_setup.orientation == orientation
        assert all(first_column[one.id - 1] is None for one in sheet.row_breaks.brk)
        assert all(chart.anchor.to.row < header - 1 for chart in sheet._charts)
