"""The sheet Service: the targets, the distances, and what is on time."""

from latenet.excel.book import Book
from latenet.report.tables import SERVICE_LOOKS, SERVICE_TABLES, service_charts
from latenet.report.workbook.charts import lines_over_columns
from latenet.report.workbook.printing import print_under_headers
from latenet.report.workbook.sheets import Placed, list_sheet, plain_sheet, stack
from latenet.result.result import Result
from latenet.result.schema import TABLES

_CHART_ROWS = 14


def service_sheet(book: Book, result: Result) -> None:
    """None if there is no target, no distance is known, and all is on time."""
    spec, targets = TABLES["service"], result.service
    frames = {name: result.tables[name] for name in SERVICE_TABLES if len(result.tables[name])}
    if not len(targets):
        if set(frames) - {"on_time_by_segment"}:
            placed = stack(plain_sheet(book, spec.sheet, portrait=True), frames)
            print_under_headers(list(placed.values()), portrait=True)
        return
    page, left = list_sheet(book, spec, targets), targets.shape[1] + 1
    page.widen(left - 1, 3)
    charts = list(service_charts(targets))
    for number, (title, rows) in enumerate(charts):
        table = Placed(page, spec, targets.iloc[rows], rows.start)
        chart = lines_over_columns(table, SERVICE_LOOKS, title, (520, 260), gap=30)
        chart.y_axis.update(min=0, max=1, num_format="0%")
        page.sheet.insert_chart(1 + _CHART_ROWS * number, left, chart, {"description": title, "object_position": 3})
    stack(page, frames, left, 1 + _CHART_ROWS * len(charts))
