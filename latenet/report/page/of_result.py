"""The page of one plan."""

import pandas as pd

from latenet.report import headline, words
from latenet.report.charts import deliveries_differ
from latenet.report.description import capacity_unit, scope
from latenet.report.limits import CAVEAT, CHARTS
from latenet.report.page.charts import Chart, Look, chart
from latenet.report.page.document import render
from latenet.report.page.network import network
from latenet.report.page.tables import Table, spec_of, table, with_period_names
from latenet.report.page.timeline import timeline
from latenet.result.result import Result
from latenet.result.schema import TABLES

_LIMIT_LOOKS: dict[str, Look] = {"Budget": "demand", "Max open sites": "demand", "Min open sites": "delivered"}
_DECISIONS = spec_of("text", money=("One-off cost",))


def result_page(result: Result) -> bytes:
    """The result as one HTML file that needs no network."""
    plan, lines = result.plan, pd.DataFrame(words.decisions(result), columns=["Period", "Decision", "One-off cost"])
    return render(
        "result.html",
        title=plan.about.name,
        scope=scope(plan),
        currency=plan.about.currency,
        figures=[(figure.label, figure.text, figure.remark) for figure in headline.figures(result)],
        sentences=headline.sentences(result),
        warnings=[str(problem) for problem in plan.problems if problem.level == "warning"],
        decisions_title=headline.decisions_title(result),
        decisions_key=headline.decisions_key(result),
        decisions=table(_DECISIONS, with_period_names(lines, plan.periods.style)),
        no_change=headline.no_change(result),
        schedule=table(TABLES["schedule"], _by_period(result, "schedule")),
        network=network(result),
        timeline=timeline({"": result}),
        costs=_costs(result),
        savings=table(TABLES["savings"], _with_total(result.tables["savings"]), bars="Saving", total=True),
        capacity=_capacity(result),
        rules=table(TABLES["rules"], result.rules),
        caveat=CAVEAT,
        limits=table(TABLES["limits"], _by_period(result, "limits")),
        limit_charts=_limits(result),
        backlog=_backlog(result),
        notes=table(TABLES["notes"], result.notes),
    )


def _by_period(result: Result, name: str) -> pd.DataFrame:
    return with_period_names(result.tables[name], result.plan.periods.style)


def _with_total(frame: pd.DataFrame) -> pd.DataFrame:
    rows = [*frame.itertuples(index=False), ("Total", *frame.iloc[:, 1:].sum())] if len(frame) else []
    return pd.DataFrame(rows, columns=frame.columns)


def _costs(result: Result) -> Table:
    frame = pd.DataFrame([*words.cost_groups(result), ("Total", result.total_cost)], columns=["Cost", "Amount"])
    frame["Share"] = frame["Amount"] / (result.total_cost or float("nan"))
    return table(TABLES["cost_shares"], frame, bars="Share", total=True)


def _capacity(result: Result) -> Chart:
    by_period = _by_period(result, "capacity_by_period")
    looks: dict[str, Look] = {"Capacity": "capacity", "Demand": "demand"}
    if deliveries_differ(by_period):
        looks["Delivered"] = "delivered"
    spec, frame = (
        spec_of("quantity", text=("Period",), share=("Use",)),
        by_period.rename(columns={"Handled": "Delivered"}),
    )
    return chart("Capacity against demand", capacity_unit(result.plan), spec, frame, looks)


def _limits(result: Result) -> list[Chart]:
    frame, charts = _by_period(result, "limits"), []
    for title, column, bounds in CHARTS if len(frame) else ():
        looks: dict[str, Look] = {name: _LIMIT_LOOKS[name] for name in bounds if name in frame}
        if looks:
            charts.append(chart(title, "", TABLES["limits"], frame, {column: "capacity", **looks}))
    return charts


def _backlog(result: Result) -> Chart | None:
    if not len(result.late_deliveries):
        return None
    title, unit = "Backlog at the end of each period", result.plan.about.unit
    return chart(title, unit, TABLES["backlog"], _by_period(result, "backlog"), {"Backlog": "late"})
