"""The page of a hedge."""

from dataclasses import replace

import numpy as np
import pandas as pd

from latenet.report.hedge_tables import (
    BY_PERIOD,
    LATER,
    SCENARIOS,
    cost_looks,
    costs_by_kind,
    differences_key,
    scenario_rows,
)
from latenet.report.page.charts import Chart, chart, costs_chart
from latenet.report.page.document import render
from latenet.report.page.network import network
from latenet.report.page.tables import Table, table, with_period_names
from latenet.report.page.timeline import timeline
from latenet.report.tables import AMOUNTS, DECISIONS, SERVICE, SHARES, Look, spec_of
from latenet.report.text import commitments, forecast, hedging, not_considered, words
from latenet.report.text.decisions import decisions_table
from latenet.report.text.description import capacity_title
from latenet.report.text.hedging import MOST_SCENARIOS
from latenet.result.schema import TABLES
from latenet.studies.hedging import tables
from latenet.studies.hedging.outcome import Hedge

_MOST_ROWS = 2000


def hedge_page(hedge: Hedge) -> bytes:
    """The hedge as one HTML file that needs no network."""
    plan, names = hedge.futures.base, hedge.futures.names
    shown, style = hedging.most_telling(hedge), plan.periods.style
    branches, others = commitments.branches(hedge, MOST_SCENARIOS)
    steps = [(scenarios, probability, "\n".join(steps)) for scenarios, probability, steps in branches]
    costs, shares = costs_by_kind(hedge)
    drawn = costs.iloc[[0, *(1 + one for one in shown)]] if len(names) > 1 else costs
    varies = any(hedge._commitments.later)
    return render(
        "hedge.html",
        title=hedging.title(hedge),
        scope=hedging.subtitle(hedge),
        recommendation=commitments.recommendation(hedge),
        figures=hedging.figures(hedge),
        not_considered=not_considered.in_all(hedge.futures.plans),
        warnings=words.by_kind(hedging.warnings(hedge)),
        shared={
            title: table(DECISIONS, decisions_table(plan, lines))
            for title, lines in commitments.shared_decisions(hedge).items()
        },
        decisions_key=commitments.decisions_key(hedge),
        schedule=table(TABLES["schedule"], with_period_names(hedge.schedule, style)),
        later_title=commitments.later_title(hedge),
        branches=table(
            spec_of("text", share=["Probability"]), pd.DataFrame(steps, columns=["Scenario", "Probability", "Changes"])
        ),
        other_branches=others,
        later=table(LATER, with_period_names(hedge.later, style)) if len(hedge.later) <= _MOST_ROWS else None,
        sentences=hedging.sentences(hedge),
        small_print=hedging.small_print(hedge),
        scenarios=_scenarios(hedge) if len(names) > 1 else None,
        differing=table(spec_of("text"), with_period_names(forecast.differing_decisions(hedge), style)),
        network=network(hedge.by_scenario[0]),
        timeline=timeline({names[one]: hedge.by_scenario[one] for one in (shown if varies else [0])}),
        varies=varies,
        several=len(names) > 1,
        selection=hedging.selection_key(hedge),
        **_capacity(hedge),
        costs=replace(costs_chart(drawn), figures=table(AMOUNTS, costs)),
        shares=table(SHARES, shares),
        service=table(SERVICE, hedge.service),
        notes=table(TABLES["notes"], tables.notes(hedge._whole, hedging.sharing(hedge))),
    )


def _scenarios(hedge: Hedge) -> dict[str, Chart | Table | str]:
    rows, remarks = scenario_rows(hedge), [*forecast.remarks(hedge), ""]
    is_difference = rows.columns.isin([*tables.SAVING, *tables.VALUE])
    costs, differences = rows.loc[:, ~is_difference], rows[["Scenario", *rows.columns[is_difference]]]
    differences = differences.dropna(axis=1, how="all")
    drawn = costs.iloc[:-1]
    return {
        "chart": chart(hedging.costs_title(hedge), SCENARIOS, drawn, cost_looks(drawn), len(drawn) <= MOST_SCENARIOS),
        "costs": table(SCENARIOS, costs, total=True, remarks=[remarks[one] for one in rows.index]),
        "key": f"{hedging.KEY} {hedging.missing_key(hedge)}",
        "differences": table(SCENARIOS, differences, total=True),
        "differences_key": differences_key(rows),
    }


def _capacity(hedge: Hedge) -> dict[str, Chart | bool]:
    """Under the scenario with the most demand."""
    futures = hedge.futures
    rows = np.arange(len(hedge.by_period)).reshape(len(futures), -1)
    demand = hedge.by_period["Demand"].to_numpy()[rows]
    busiest = int(demand.sum(axis=1).argmax())
    frame = with_period_names(hedge.by_period.iloc[rows[busiest], 1:], futures.base.periods.style)
    looks: dict[str, Look] = {"Capacity": "capacity", "Demand": "demand"}
    title = capacity_title(futures.base)
    if (demand != demand[0]).any():
        title += f", in the scenario with the most demand: {futures.names[busiest]}"
    elif len(futures) > 1:
        title += ", in the base plan"
    if busiest:
        frame["Forecast demand"], looks["Forecast demand"] = demand[0], "delivered"
    beyond = bool((frame["Demand"] > (1 + 1e-9) * frame["Capacity"]).any())
    return {"capacity": chart(title, BY_PERIOD, frame, looks), "beyond_capacity": beyond}
