"""The result workbook."""

from latenet.excel.book import GREY, Book
from latenet.report.tables import limit_charts
from latenet.report.text.description import backlog_title
from latenet.report.text.words import RULES_CAVEAT
from latenet.report.workbook.cash_flow import cash_flow_sheets
from latenet.report.workbook.charts import capacity_chart, lines_over_columns, single_series, stock_chart
from latenet.report.workbook.printing import print_under_headers
from latenet.report.workbook.service import service_sheet
from latenet.report.workbook.sheets import (
    Placed,
    list_sheet,
    pixels_across,
    place_table,
    plain_sheet,
    put_title,
    stack,
    timeline_sheet,
    widen,
)
from latenet.report.workbook.summary import write_summary
from latenet.report.workbook.why import why_sheet
from latenet.result.result import Result
from latenet.result.schema import TABLES

_CHART_ROWS = 15
_FIXED = {"object_position": 3}
"""For a chart beside a list, which must stay as it is when the list is filtered."""


def result_workbook(result: Result) -> bytes:
    plan = result.plan
    book = Book(plan.about.name, plan.periods.style.number_format, bool(plan.about.discount_rate))
    summary = plain_sheet(book, "Summary", portrait=True)
    list_sheet(book, TABLES["schedule"], result.schedule, portrait=True)
    strategic = plan.periods.strategic.tolist()
    timeline_sheet(book, TABLES["modules"], result.modules, result.modules_built, strategic)
    if not result.modules_built.equals(result.modules):
        timeline_sheet(book, TABLES["modules_built"], result.modules_built, result.modules_built, strategic)
    cash_flow = cash_flow_sheets(book, result)
    if result._why:
        why_sheet(plain_sheet(book, "Why"), result)
    list_sheet(book, TABLES["site_figures"], result.site_figures, frozen=1)
    _transport(book, result, "deliveries")
    if len(result.inbound):
        _transport(book, result, "inbound")
    if len(result.stock):
        _stock(book, result)
    _late_deliveries(book, result)
    if len(result.unserved):
        list_sheet(book, TABLES["unserved"], result.unserved, portrait=True)
    _cost_shares(book, result)
    capacity = _capacity_use(book, result)
    if len(result.rules):
        _rules(book, result)
    service_sheet(book, result)
    list_sheet(book, TABLES["customers"], result.customers, frozen=1)
    list_sheet(book, TABLES["notes"], result.notes)
    write_summary(summary, result, capacity, cash_flow)
    return book.finish()


def _transport(book: Book, result: Result, name: str) -> None:
    frame = result.tables[name]
    page = list_sheet(book, TABLES[name], frame, frozen=2)
    if "Distance" in frame:
        page.note(0, list(frame.columns).index("Distance"), f"In {result.plan.about.distance_unit}.")


def _stock(book: Book, result: Result) -> None:
    page, left = list_sheet(book, TABLES["stock"], result.stock), result.stock.shape[1] + 1
    page.widen(left - 1, 3)
    by_period = place_table(page, TABLES["stock_by_period"], result.tables["stock_by_period"], _CHART_ROWS + 1, left)
    widen(page, by_period.last, 14, left)
    page.sheet.insert_chart(1, left, stock_chart(by_period, result.plan, (510, 20 * _CHART_ROWS - 10)), _FIXED)


def _stacked(book: Book, result: Result, sheet: str) -> dict[str, Placed]:
    """A sheet of the tables that the schema puts on it."""
    frames = {name: result.tables[name] for name, spec in TABLES.items() if spec.sheet == sheet}
    shown = {name: frame for name, frame in frames.items() if name != "savings" or len(frame)}
    return stack(plain_sheet(book, sheet), shown, least_rows={"capacity_by_period": _CHART_ROWS})


def _cost_shares(book: Book, result: Result) -> None:
    placed = _stacked(book, result, "Cost shares")
    shares = placed["cost_shares"]
    chart = single_series(shares, "Share", "bar", "Share of the total cost", (560, 20 * (len(shares.frame) + 6)))
    shares.page.sheet.insert_chart(0, 4, chart, {"x_offset": 20})
    print_under_headers(list(placed.values()), least_pixels=pixels_across(shares.page, 4) + chart.width)


def _capacity_use(book: Book, result: Result) -> Placed:
    """Returns the table by period, which Summary charts too."""
    placed = _stacked(book, result, "Capacity use")
    by_period, by_site = placed["capacity_by_period"], placed["capacity_by_site"]
    chart = capacity_chart(by_period, result.plan, (480, 280))
    left = max(7, by_site.last + 1)
    by_period.page.sheet.insert_chart(by_period.top, left, chart)
    by_site.page.sheet.autofilter(by_site.top, 0, by_site.bottom, by_site.last)
    print_under_headers(list(placed.values()), least_pixels=pixels_across(by_site.page, left) + chart.width)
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
    backlog = stack(page, {name: result.tables[name] for name in ("late_totals", "backlog")}, left)["backlog"]
    chart = single_series(backlog, "Backlog", "column", backlog_title(result.plan), (440, 260))
    page.sheet.insert_chart(backlog.bottom + 2, left, chart, _FIXED)


def _rules(book: Book, result: Result) -> None:
    """What is reached, spending against the Budget, and open sites against their limits."""
    page = plain_sheet(book, "Rules", portrait=True)
    findings, limits = result.rules, result.limits
    table = place_table(page, TABLES["limits"], limits, len(findings) + 3) if len(limits) else None
    last = max(5, table.last if table else 0)
    widen(page, last, 15)
    put_title(page, last, TABLES["rules"].title)
    for row, (rule, reached, sentence) in enumerate(findings.itertuples(index=False), 1):
        page.put(row, 0, rule, bold=reached == "yes", valign="top")
        page.paragraph(row, 1, last, sentence, bold=reached == "yes")
    page.paragraph(len(findings) + 1, 0, last, RULES_CAVEAT, font_color=GREY)
    if table:
        for number, (title, looks) in enumerate(limit_charts(limits)):
            chart = lines_over_columns(table, looks, title, (pixels_across(page), 260), gap=50)
            if "Open sites" in looks:
                most = int(limits[list(looks)].max().max())
                chart.y_axis.update(major_unit=1 + most // 8, min=0)
            page.sheet.insert_chart(table.bottom + 2 + 14 * number, 0, chart, {"description": title})
    page.sheet.fit_to_pages(1, 1 if len(limits) <= 24 else 0)
