"""The page's parts for the board: the cash flow, the next-best networks and each site's own figures."""

from dataclasses import replace
from typing import Any

import pandas as pd

from latenet.report.page.charts import Chart, chart
from latenet.report.page.tables import Table, table, with_period_names
from latenet.report.tables import MOST_BARS, spec_of, waterfall_floor
from latenet.report.text import why
from latenet.report.text.description import cash_flow_key, saving_title, waterfall_title, why_title
from latenet.report.text.recommendation import payback_sentence
from latenet.result.cash_flow import ADDED_UP, FACTOR
from latenet.result.result import Result
from latenet.result.schema import PLAN, TABLES, TODAY


def cash_flow(result: Result) -> dict[str, Any]:
    plan, case = result.plan, result._case
    frame = result.cash_flow[result.cash_flow["Line"] != FACTOR]
    lines = table(TABLES["cash_flow"], frame.set_axis(list(map(plan.periods.style.text, frame.columns)), axis=1))
    sums = [row for row, name in enumerate(frame["Line"]) if name in (PLAN, TODAY, ADDED_UP)]
    parts = {"lines": replace(lines, sums=sums), "key": cash_flow_key(plan), "charts": [], "sentence": ""}
    if case.differs_from_today:
        parts |= {"charts": [_saving(result), _waterfall(result)], "sentence": payback_sentence(case)}
    return parts


def _saving(result: Result) -> Chart:
    frame = pd.DataFrame({"Period": result.plan.periods.names, ADDED_UP: result._case.saving_added_up})
    drawn = chart(saving_title(result.plan), spec_of("money", text=["Period"]), frame, {ADDED_UP: "amount"})
    if (payback := result._case.payback) is not None:
        drawn.drawing["mark"] = {"at": payback, "text": "Payback"}
    return drawn


def _waterfall(result: Result) -> Chart:
    frame = result.tables["waterfall"]
    floor = waterfall_floor(frame["Cost so far"].to_numpy())
    drawn = chart(waterfall_title(result.plan, floor), TABLES["waterfall"], frame, {"Amount": "steps"}, lying=True)
    drawn.drawing.update(floor=floor, top=float(frame["Cost so far"].max()))
    return drawn


def next_best_networks(result: Result) -> dict[str, Any] | None:
    if not result._why:
        return None
    spec, frame = TABLES["why"], with_period_names(result.why, result.plan.periods.style)
    priced = frame.dropna(subset="Extra cost").iloc[:MOST_BARS]
    figures = frame[["Alternative", "Extra cost", "At least", "At most", "Close call"]]
    return {
        "sentences": why.in_short(result),
        "chart": chart(why_title(result.plan), spec, priced, {"Extra cost": "amount"}, True) if len(priced) else None,
        "table": table(spec, figures, remarks=frame["That plan"].tolist()),
        "key": why.key(result),
    }


def site_figures(result: Result) -> Table:
    """That it is a supplier, and the customers that it gains and loses, stand on a line below it."""
    frame = result.site_figures
    moves = {"Gains": "Customers gained", "Loses": "Customers lost"}
    remarks = [
        "A supplier. " * (row.get("Role") == "supplier")
        + " ".join(f"{word} {row[column]}." for word, column in moves.items() if row.get(column))
        for row in frame.to_dict("records")
    ]
    shown = frame.drop(columns=["Role", *moves, *moves.values()], errors="ignore")
    return table(TABLES["site_figures"], shown, remarks=remarks)
