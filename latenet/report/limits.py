"""The sheet Rules of a result: spending against the Budget, open sites against their limits, and what binds."""

from typing import Any

from latenet.excel.book import GREY, Book
from latenet.report.charts import BACKDROP, add_bars, add_lines, new_chart
from latenet.report.sheets import Placed, number_format, place_table, put_title
from latenet.result.result import Result
from latenet.result.schema import TABLES

CAVEAT = (
    "A rule can raise the cost without being reached, because sites and changes come whole. To price a rule, "
    "loosen it in a scenario and compare."
)
CHARTS = (
    ("Spending on changes against the Budget", "Spending", ("Budget",)),
    ("Open sites against their limits", "Open sites", ("Max open sites", "Min open sites")),
)
"""Title, the column of the table `limits` to draw, and those of its limits."""


def rules_sheet(book: Book, result: Result) -> None:
    page, findings, frame = book.page("Rules", portrait=True), result.tables["rules"], result.tables["limits"]
    page.sheet.hide_gridlines(2)
    table = place_table(page, TABLES["limits"], frame, len(findings) + 3) if len(frame) else None
    last = max(5, frame.shape[1] - 1 if table else 0)
    for position in range(last + 1):
        page.widen(position, 15)
    put_title(page, last, "Which rules bind")
    for row, (rule, reached, sentence) in enumerate(findings.itertuples(index=False), 1):
        page.put(row, 0, rule, bold=reached == "yes", valign="top")
        page.paragraph(row, 1, last, sentence, bold=reached == "yes")
    page.paragraph(len(findings) + 1, 0, last, CAVEAT, font_color=GREY)
    if table:
        top, width = table.bottom + 2, int(7 * sum(page.widths.values()))
        for title, column, bounds in CHARTS:
            if given := [bound for bound in bounds if bound in frame]:
                page.sheet.insert_chart(
                    top, 0, _chart(book, title, table, column, given, width), {"description": title}
                )
                top += 14
    page.sheet.fit_to_pages(1, 1 if len(frame) <= 24 else 0)


def _chart(book: Book, title: str, table: Placed, column: str, bounds: list[str], width: int) -> Any:
    shown = number_format(TABLES["limits"].columns[column], table.frame[column].tolist())
    chart = new_chart(book, "column", title, width, 260, shown, dated=table.is_dated("Period"))
    add_bars(chart, table, "Period", column, BACKDROP)
    add_lines(book, chart, table, {bound: bound for bound in bounds}, dashed="Min open sites")
    if column == "Open sites":
        most = int(table.frame[[column, *bounds]].max().max())
        chart.y_axis["major_unit"], chart.y_axis["min"] = 1 + most // 8, 0
    return chart
