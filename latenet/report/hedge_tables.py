"""The tables and charts that a hedge's workbook and its page both show."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from latenet.report.tables import Look, spec_of
from latenet.report.text.differences import RANGE_KEY
from latenet.report.text.hedging import MOST_SCENARIOS
from latenet.result.schema import PLAN, TABLES
from latenet.studies.comparison import shares_of
from latenet.studies.hedging.outcome import Hedge
from latenet.studies.hedging.tables import FORECAST, FORESIGHT, SAVING, VALUE, by_scenario, side_by_side

SCENARIOS = spec_of("money", "Scenarios", text=["Scenario", "Remark"], share=["Probability"])
LATER = replace(TABLES["schedule"], sheet="Later", columns={"Scenario": "text", **TABLES["schedule"].columns})
BY_PERIOD = spec_of("quantity", "By period", text=["Scenario", "Period"], share=["Use"], money=["Cost"])


def scenario_rows(hedge: Hedge) -> pd.DataFrame:
    """With a last row of expected values, and without a range that is a single figure throughout.

    Many scenarios are in order of cost, so that a chart of them can be read.
    """
    table = hedge.scenarios.rename(columns={"Total cost": PLAN})
    table = table.sort_values(PLAN, kind="stable") if len(table) > MOST_SCENARIOS else table
    differences = [end for found in (hedge.saving, hedge.value_of_foresight) for end in found or [None] * 3]
    expected: list[Any] = ["Expected", 1.0, hedge.total_cost, hedge.forecast_cost, hedge.foresight_cost, *differences]
    table.loc[len(table)] = [np.nan if value is None else value for value in expected]
    exact = [name for _, *ends in (SAVING, VALUE) if table[ends[0]].equals(table[ends[1]]) for name in ends]
    return table.drop(columns=exact)


def costs_by_kind(hedge: Hedge) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The amounts and their shares. Where there are scenarios, a row of expected values comes first."""
    costs = by_scenario(side_by_side(hedge).costs)
    if len(costs) > 1:
        expected = pd.DataFrame(
            [["Expected", *hedge.futures.probability @ costs.iloc[:, 1:].to_numpy()]], columns=costs.columns
        )
        costs = pd.concat([expected, costs], ignore_index=True)
    return costs, shares_of(costs)


def cost_looks(rows: pd.DataFrame) -> dict[str, Look]:
    """For a chart of those rows, without the last. A few scenarios get bars, and many get lines."""
    looks: dict[str, Look] = {FORESIGHT: "capacity", PLAN: "demand", FORECAST: "delivered"}
    if len(rows) <= MOST_SCENARIOS:
        looks = dict.fromkeys((PLAN, FORECAST, FORESIGHT), "rival")
    return {name: look for name, look in looks.items() if rows[name].notna().any()}


def differences_key(rows: pd.DataFrame) -> str:
    ranged = SAVING[1] in rows or VALUE[1] in rows
    return (
        "Saving compares this plan with the forecast's plan. It is negative where the forecast's plan is cheaper. "
        "Value of foresight is what a perfect forecast would save."
    ) + (
        f" {RANGE_KEY} The range for each scenario takes this plan's commitments as fixed. Only the row Expected "
        "also covers other commitments."
    ) * ranged
