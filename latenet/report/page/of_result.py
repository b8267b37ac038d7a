"""The page of one plan."""

import pandas as pd

from latenet.plan.problems import amount
from latenet.report import words
from latenet.report.description import scope
from latenet.report.limits import CAVEAT, CHARTS
from latenet.report.page.charts import Chart, Look, chart
from latenet.report.page.document import render
from latenet.report.page.network import network
from latenet.report.page.tables import Table, spec_of, table
from latenet.report.page.timeline import timeline
from latenet.result.result import Result
from latenet.result.schema import TABLES

_MOST_DECISIONS = 12
_LIMIT_LOOKS: dict[str, Look] = {"Budget": "demand", "Max open sites": "demand", "Min open sites": "delivered"}
_DECISIONS = spec_of("text", money=("One-off cost",))


def result_page(result: Result) -> bytes:
    """The result as one HTML file that needs no network."""
    plan, lines = result.plan, words.decisions(result, _MOST_DECISIONS)
    return render(
        "result.html",
        title=plan.about.name,
        scope=scope(plan),
        currency=plan.about.currency,
        figures=_headline_figures(result),
        sentences=[
            f"{words.certainty(result)} {words.against_today(result)}",
            words.saving_sources(result),
            words.service(result),
            words.binding(result),
        ],
        warnings=[str(problem) for problem in plan.problems if problem.level == "warning"],
        own_schedule=bool(result._schedule_from),
        decisions=table(_DECISIONS, pd.DataFrame(lines, columns=["Period", "Decision", "One-off cost"])),
        no_change="Keep the network as it is." if plan.sites.existing.any() else "Open no site.",
        schedule=table(TABLES["schedule"], result.schedule),
        network=network(result),
        timeline=timeline({"": result}),
        costs=_costs(result),
        savings=table(TABLES["savings"], _with_total(result.tables["savings"]), bars="Saving", total=True),
        capacity=_capacity(result),
        rules=table(TABLES["rules"], result.rules),
        caveat=CAVEAT,
        limits=table(TABLES["limits"], result.limits),
        limit_charts=_limits(result),
        backlog=_backlog(result),
        notes=table(TABLES["notes"], result.notes),
    )


def _headline_figures(result: Result) -> list[tuple[str, str, str]]:
    """Label, figure and a remark."""
    plan = result.plan
    rate = plan.about.discount_rate
    return [
        ("Total cost", words.money(plan, result.total_cost), f"discounted at {100 * rate:g}% a year" if rate else ""),
        *_saving_figure(result),
        ("Delivered on time", words.share(words.service_shares(result)[0]), ""),
        (
            "Sites operating at the end",
            amount(int((result.modules.iloc[:, -1] > 0).sum())),
            f"today: {int(plan.sites.existing.sum()):,}",
        ),
    ]


def _saving_figure(result: Result) -> list[tuple[str, str, str]]:
    as_is = result.as_is_cost
    if (
        not as_is
        or not result.plan.sites.existing.any()
        or abs(saving := as_is - result.total_cost) <= 1e-9 * abs(as_is)
    ):
        return []
    label = "Saving against today" if saving > 0 else "Extra cost against today"
    return [(label, words.money(result.plan, abs(saving)), words.share(abs(saving / as_is)))]


def _with_total(frame: pd.DataFrame) -> pd.DataFrame:
    rows = [*frame.itertuples(index=False), ("Total", *frame.iloc[:, 1:].sum())] if len(frame) else []
    return pd.DataFrame(rows, columns=frame.columns)


def _costs(result: Result) -> Table:
    frame = pd.DataFrame([*words.cost_groups(result), ("Total", result.total_cost)], columns=["Cost", "Amount"])
    frame["Share"] = frame["Amount"] / (result.total_cost or float("nan"))
    return table(TABLES["cost_shares"], frame, bars="Share", total=True)


def _capacity(result: Result) -> Chart:
    plan, frame = result.plan, result.tables["capacity_by_period"].rename(columns={"Handled": "Delivered"})
    looks: dict[str, Look] = {"Capacity": "capacity", "Demand": "demand"}
    if ((frame["Demand"] - frame["Delivered"]).abs() > 1e-6 * frame["Demand"].max()).any():
        looks["Delivered"] = "delivered"
    spec = spec_of("quantity", text=("Period",), share=("Use",))
    return chart(
        "Capacity against demand", plan.about.unit if (plan.capacity_use == 1).all() else "", spec, frame, looks
    )


def _limits(result: Result) -> list[Chart]:
    frame, charts = result.limits, []
    for title, column, bounds in CHARTS if len(frame) else ():
        looks: dict[str, Look] = {name: _LIMIT_LOOKS[name] for name in bounds if name in frame}
        if looks:
            charts.append(chart(title, "", TABLES["limits"], frame, {column: "capacity", **looks}))
    return charts


def _backlog(result: Result) -> Chart | None:
    if not len(result.late_deliveries):
        return None
    title, unit = "Backlog at the end of each period", result.plan.about.unit
    return chart(title, unit, TABLES["backlog"], result.tables["backlog"], {"Backlog": "late"})
