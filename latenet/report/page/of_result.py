"""The page of one plan."""

import pandas as pd

from latenet.report.page.business_case import cash_flow, next_best_networks, site_figures
from latenet.report.page.charts import Chart, chart
from latenet.report.page.document import render
from latenet.report.page.network import network
from latenet.report.page.tables import table, with_period_names
from latenet.report.page.timeline import timeline
from latenet.report.tables import (
    DECISIONS,
    SERVICE_LOOKS,
    SERVICE_TABLES,
    STOCK_LOOKS,
    capacity_drawn,
    cost_table,
    limit_charts,
    service_charts,
    spec_of,
)
from latenet.report.text import headline, not_considered, words
from latenet.report.text.decisions import decisions, decisions_table
from latenet.report.text.description import (
    backlog_title,
    capacity_title,
    costs_title,
    if_discounted,
    money_key,
    scope,
    stock_title,
)
from latenet.report.text.recommendation import recommendation
from latenet.result.result import Result
from latenet.result.schema import TABLES


def result_page(result: Result) -> bytes:
    """The result as one HTML file that needs no network."""
    plan = result.plan
    limits = _by_period(result, "limits")
    costs = cost_table(words.cost_groups(result), result.total_cost)
    return render(
        "result.html",
        title=plan.about.name,
        scope=scope(plan) + money_key(plan, bool(plan.about.discount_rate)),
        recommendation=recommendation(result),
        not_considered=not_considered.in_result(result),
        figures=headline.figures(result),
        sentences=headline.sentences(result),
        small_print=headline.small_print(result),
        warnings=words.by_kind(words.warnings(plan.problems)),
        decisions_title=headline.decisions_title(result),
        decisions_key=headline.decisions_key(result),
        decisions=table(DECISIONS, decisions_table(result.plan, decisions(result._priced))),
        cash=cash_flow(result),
        why=next_best_networks(result),
        sites=site_figures(result),
        has_suppliers=bool(plan.inbound),
        undiscounted=if_discounted(plan, "not discounted"),
        costs_title=costs_title(plan),
        served={name: table(TABLES[name], _by_period(result, name)) for name in SERVICE_TABLES},
        schedule=table(TABLES["schedule"], _by_period(result, "schedule")),
        network=network(result),
        timeline=timeline({"": result}),
        costs=table(TABLES["cost_shares"], costs, bars="Share", total=True),
        savings=table(TABLES["savings"], _with_total(result.tables["savings"]), bars="Saving", total=True),
        capacity=_capacity(result),
        rules=table(TABLES["rules"], result.rules),
        caveat=words.RULES_CAVEAT,
        limits=table(TABLES["limits"], limits),
        limit_charts=[chart(title, TABLES["limits"], limits, looks) for title, looks in limit_charts(limits)],
        service=_service(result),
        backlog=_backlog(result),
        notes=table(TABLES["notes"], result.notes),
    )


def _by_period(result: Result, name: str) -> pd.DataFrame:
    return with_period_names(result.tables[name], result.plan.periods.style)


def _with_total(frame: pd.DataFrame) -> pd.DataFrame:
    rows = [*frame.itertuples(index=False), ("Total", *frame.iloc[:, 1:].sum())] if len(frame) else []
    return pd.DataFrame(rows, columns=frame.columns)


def _capacity(result: Result) -> Chart:
    by_period, looks = capacity_drawn(result.plan, _by_period(result, "capacity_by_period"))
    spec = spec_of("quantity", text=["Period"], share=["Use"])
    return chart(capacity_title(result.plan), spec, by_period, looks)


def _service(result: Result) -> list[Chart]:
    frame = _by_period(result, "service")
    figures = frame.drop(columns=["Segment", "Delivered"])
    return [chart(title, TABLES["service"], figures.iloc[rows], SERVICE_LOOKS) for title, rows in service_charts(frame)]


def _backlog(result: Result) -> Chart | None:
    """With the stock, if there is any."""
    if len(by_period := _by_period(result, "stock_by_period")):
        return chart(stock_title(result.plan), TABLES["stock_by_period"], by_period, STOCK_LOOKS)
    if not len(result.late_deliveries):
        return None
    return chart(backlog_title(result.plan), TABLES["backlog"], _by_period(result, "backlog"), {"Backlog": "late"})
