"""The sheet Cost shares of a comparison or a hedge: the costs of several plans, side by side."""

from dataclasses import replace

import pandas as pd

from latenet.excel.book import Page
from latenet.report.tables import AMOUNTS, SHARES
from latenet.report.workbook.charts import PALETTE, add_bars, new_chart
from latenet.report.workbook.printing import print_under_headers
from latenet.report.workbook.sheets import place_table

_MOST_ON_ONE_PAGE = 13


def cost_shares_sheet(page: Page, costs: pd.DataFrame, fractions: pd.DataFrame, drawn: int | None = None) -> None:
    """The chart has only the first `drawn` rows, if that is given."""
    amounts = place_table(page, AMOUNTS, costs)
    shares = place_table(page, SHARES, fractions, amounts.bottom + 2)
    if len(costs) > _MOST_ON_ONE_PAGE:
        print_under_headers([amounts, shares])
    if len(costs.columns) > 2:
        amounts = replace(amounts, frame=costs.iloc[:drawn])
        size = (900, 140 + 28 * len(amounts.frame))
        chart = new_chart(amounts, "bar", "Where the money goes", size, amounts.number_format("Total"), stacked=True)
        for index, name in enumerate(costs.columns[2:]):
            add_bars(chart, amounts, name, PALETTE[index % len(PALETTE)])
        page.sheet.insert_chart(shares.bottom + 2, 0, chart)
        page.sheet.fit_to_pages(1, 1 if len(costs) <= _MOST_ON_ONE_PAGE else 0)
