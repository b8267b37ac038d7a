"""The sheet Why: the next-best networks, ranked."""

from dataclasses import replace

from latenet.excel.book import Page
from latenet.report.tables import MOST_BARS
from latenet.report.text import why
from latenet.report.text.description import why_title
from latenet.report.workbook.charts import single_series
from latenet.report.workbook.sheets import place_table, put_title
from latenet.result.result import Result
from latenet.result.schema import TABLES


def why_sheet(page: Page, result: Result) -> None:
    sentences = [*why.in_short(result), *why.next_best(result)]
    bars = min(MOST_BARS, int(result.why["Extra cost"].notna().sum()))
    top, height = len(sentences) + 3, max(bars + 4, 12) * bool(bars)
    page.is_narrow = True
    table = place_table(page, TABLES["why"], result.why, top + height + 1)
    put_title(page, table.last, "Why these sites, and not others", why.key(result), sentences, top=2)
    if bars:
        drawn = replace(table, frame=table.frame.iloc[:bars])
        page.sheet.insert_chart(
            top, 0, single_series(drawn, "Extra cost", "bar", why_title(result.plan), (760, 20 * height))
        )
    page.sheet.set_h_pagebreaks([top + height])
