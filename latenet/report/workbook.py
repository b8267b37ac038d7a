"""The result workbook."""

import os
from pathlib import Path

from latenet.excel.book import GREY, Book, Page
from latenet.excel.saving import check_output, save
from latenet.report.charts import capacity_chart, single_series
from latenet.report.description import with_unit
from latenet.report.limits import rules_sheet
from latenet.report.sheets import Placed, list_sheet, number_format, stack, timeline_sheet
from latenet.report.summary import write_summary
from latenet.result.result import Result
from latenet.result.schema import TABLES


def write(result: Result, path: str | os.PathLike[str]) -> Path:
    """Write the result workbook, or the page if `path` ends in .html, and return where it went.

    The file is replaced whole or not at all. If `path` is locked or its disk is full, the workbook is kept
    under another name, which is returned. The plan's own workbook is never written to.
    """
    check_output(Path(path), [result.plan.about.source], (".xlsx", ".html"), may_be_locked=True)
    return save(result_file(result, Path(path).suffix.lower()), Path(path))


def result_file(result: Result, suffix: str) -> bytes:
    if suffix == ".html":
        from latenet.report.page import result_page

        return result_page(result)
    return result_workbook(result)


def result_workbook(result: Result) -> bytes:
    book, tables, plan = (
        Book(result.plan.about.name, result.plan.periods.style.number_format),
        result.tables,
        result.plan,
    )
    summary = book.page("Summary", portrait=True)
    list_sheet(book, TABLES["schedule"], result.schedule, portrait=True)
    strategic = plan.periods.strategic.tolist()
    timeline_sheet(book, TABLES["modules"], result.modules, result.modules_built, strategic)
    if not result.modules_built.equals(result.modules):
        timeline_sheet(book, TABLES["modules_built"], result.modules_built, result.modules_built, strategic)
    list_sheet(book, TABLES["deliveries"], result.deliveries, frozen=2)
    _late_deliveries(book, result)
    if len(result.unserved):
        list_sheet(book, TABLES["unserved"], result.unserved, portrait=True)
    _cost_shares(book, result)
    capacity = _capacity_use(book, result)
    if len(result.rules):
        rules_sheet(book, result)
    list_sheet(book, TABLES["customers"], tables["customers"], frozen=1)
    list_sheet(book, TABLES["notes"], tables["notes"])
    write_summary(summary, result, capacity)
    return book.finish()


def _stacked(page: Page, result: Result) -> dict[str, Placed]:
    """The tables that the schema puts on this sheet."""
    page.sheet.hide_gridlines(2)
    frames = {name: result.tables[name] for name, spec in TABLES.items() if spec.sheet == page.name}
    return stack(page, TABLES, {name: frame for name, frame in frames.items() if name != "savings" or len(frame)})


def _cost_shares(book: Book, result: Result) -> None:
    page = book.page("Cost shares")
    shares = _stacked(page, result)["cost_shares"]
    size = (560, 20 * (len(shares.frame) + 6))
    chart = single_series(book, "bar", "Share of the total cost", size, shares, "Cost", "Share", "0.0%")
    page.sheet.insert_chart(0, 4, chart, {"x_offset": 20})


def _capacity_use(book: Book, result: Result) -> Placed:
    """Returns the table by period, which Summary charts too."""
    page = book.page("Capacity use")
    placed = _stacked(page, result)
    by_period, by_site = placed["capacity_by_period"], placed["capacity_by_site"]
    chart = capacity_chart(book, by_period, result.plan, 480, 280)
    page.sheet.insert_chart(by_period.top, max(7, by_site.frame.shape[1]), chart)
    page.sheet.autofilter(by_site.top, 0, by_site.bottom, by_site.frame.shape[1] - 1)
    return by_period


def _late_deliveries(book: Book, result: Result) -> None:
    late = result.late_deliveries
    page = list_sheet(book, TABLES["late_deliveries"], late)
    left = late.shape[1] + 1
    if not len(late):
        page.put(0, left, "Nothing is delivered late.", italic=True, font_color=GREY)
        page.widen(left, 26)
        return
    page.widen(left - 1, 3)
    backlog = stack(page, TABLES, {name: result.tables[name] for name in ("late_totals", "backlog")}, left)["backlog"]
    title = with_unit("Backlog at the end of each period", result.plan.about.unit)
    shown = number_format("quantity", backlog.frame["Backlog"].tolist())
    chart = single_series(book, "column", title, (440, 260), backlog, "Period", "Backlog", shown)
    page.sheet.insert_chart(backlog.bottom + 2, left, chart, {"object_position": 3})
