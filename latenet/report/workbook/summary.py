"""The Summary sheet: one page for a manager."""

from latenet.excel.book import HEADER, LINE, Page
from latenet.report.tables import cost_table, number_format
from latenet.report.text import headline, not_considered, why, words
from latenet.report.text.decisions import decisions
from latenet.report.text.description import costs_title, scope
from latenet.report.text.recommendation import recommendation
from latenet.report.workbook.cash_flow import saving_chart
from latenet.report.workbook.charts import capacity_chart, single_series
from latenet.report.workbook.one_page import PIXELS, decisions_section, foot, head, section, small_print
from latenet.report.workbook.sheets import Placed
from latenet.result.result import Result
from latenet.result.schema import TABLES

_CHART_ROWS = 11


def write_summary(page: Page, result: Result, capacity: Placed, cash_flow: Page) -> None:
    plan = result.plan
    lead, caveat = recommendation(result), not_considered.in_result(result)
    row = head(page, plan, plan.about.name, scope(plan), lead, headline.figures(result), caveat)
    if lines := decisions(result._priced):
        row = decisions_section(page, row, headline.decisions_title(result), plan, lines)
        in_full = " The sheet Schedule has every change." if len(lines) < len(result.schedule) else ""
        row = small_print(page, row, [headline.decisions_key(result) + in_full])
    row = section(page, row, "What it means", headline.sentences(result))
    if result._why:
        row = section(page, row, "Why these sites", [" ".join(why.in_short(result))])
    row = _costs(page, result, row)

    size = (PIXELS, 20 * _CHART_ROWS - 8)
    if result._case.differs_from_today:
        chart, about = saving_chart(cash_flow, result, size), "Cumulative saving compared with today"
    else:
        chart, about = capacity_chart(capacity, plan, size), "Capacity against demand by period"
    page.sheet.insert_chart(row, 0, chart, {"description": about, "y_offset": 4})
    foot(page, row + _CHART_ROWS, headline.small_print(result), len(words.warnings(plan.problems)))


def _costs(page: Page, result: Result, row: int) -> int:
    row = section(page, row, costs_title(result.plan))
    groups = words.cost_groups(result) or [("Nothing", 0.0)]
    costs = cost_table(groups, result.total_cost)
    shown = number_format("money", [cost for _, cost in groups])
    page.merged(row, 0, 1, "Cost", **HEADER)
    for column, header in enumerate(costs.columns[1:], 2):
        page.header(row, column, header, align="right")
    for offset, (name, cost, share) in enumerate(costs.itertuples(index=False), 1):
        style = {"bottom": 1, "bottom_color": LINE, "shrink": True, "bold": offset > len(groups)}
        page.merged(row + offset, 0, 1, "Total cost" if offset > len(groups) else name, **style)
        page.put(row + offset, 2, cost, num_format=shown, **style)
        page.put(row + offset, 3, share, num_format="0.0%", **style)
    rows = max(len(groups) + 2, 8)
    # Where the total is 0, the amounts stand in for the shares to scale the axis.
    drawn = costs.fillna({"Share": costs["Amount"]}).iloc[:-1]
    drawn.insert(1, "", "")  # the names take two columns
    chart = single_series(
        Placed(page, TABLES["cost_shares"], drawn, row), "Share", "bar", "", (PIXELS // 2 - 12, 20 * rows)
    )
    chart.set_title({"none": True})
    page.sheet.insert_chart(row, 4, chart, {"x_offset": 12, "description": "Each cost's share of the total"})
    return row + rows
