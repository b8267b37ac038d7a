"""The tables of a hedge. They come from the priced plans, since all the tables of many Results would take too long."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from latenet.inputs.scenarios.rows import EVERY_SCENARIO
from latenet.plan.arrays import total_by
from latenet.result import analysis, tables
from latenet.result.expected import Expected
from latenet.result.pricing import Change
from latenet.result.result import Result, note_rows
from latenet.studies.comparison import Comparison
from latenet.studies.runs import Outcome, Run, difference

FORECAST, FORESIGHT = "Forecast's plan", "Perfect forecast"
SAVING = ("Saving", "Saving at least", "Saving at most")
VALUE = ("Value of foresight", "Value at least", "Value at most")


def side_by_side(found: Expected) -> Comparison:
    runs = zip(found.futures.names, found.by_scenario, strict=True)
    return Comparison(tuple(Run(name, outcome=result, plan=result.plan) for name, result in runs))


def by_scenario(table: pd.DataFrame) -> pd.DataFrame:
    """From a table of the comparison."""
    return table.rename(columns={"Variant": "Scenario"})


def scenarios(found: Expected, forecast: Sequence[Outcome], foresight: Sequence[Outcome]) -> pd.DataFrame:
    def more(one: Outcome, other: Outcome) -> Sequence[float]:
        if isinstance(one, Result) and isinstance(other, Result):
            return difference(one, other)
        return [np.nan] * 3

    futures, rows = found.futures, []
    for hedged, kept, own in zip(found.by_scenario, forecast, foresight, strict=True):
        costs = [one.total_cost if isinstance(one, Result) else np.nan for one in (hedged, kept, own)]
        is_same = isinstance(kept, Result) and kept._priced is hedged._priced
        rows.append((*costs, *more(hedged if is_same else kept, hedged), *np.maximum(more(hedged, own), 0.0)))
    table = pd.DataFrame(rows, columns=["Total cost", FORECAST, FORESIGHT, *SAVING, *VALUE])
    return pd.concat(
        [pd.DataFrame({"Scenario": futures.names, "Probability": futures.probability.round(12)}), table], axis=1
    )


def _stacked(found: Expected, frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The table of each scenario, one under the other."""
    named = [frame.assign(Scenario=name) for name, frame in zip(found.futures.names, frames, strict=True)]
    table = pd.concat([frame for frame in named if len(frame)] or named[:1], ignore_index=True)
    return table[["Scenario", *table.columns[table.columns != "Scenario"]]]


def later(found: Expected, changes: Sequence[Sequence[Change]]) -> pd.DataFrame:
    own = zip(found.by_scenario, changes, strict=True)
    return _stacked(found, [tables.schedule(result._priced, some) for result, some in own])


def modules(found: Expected, table: str) -> pd.DataFrame:
    """Site, Scenario, then "modules" or "modules_built" by period. A site that never differs has a single row."""
    frame = by_scenario(side_by_side(found).timelines(table))
    states = np.array([[one._priced.operating, one._priced.built] for one in found.by_scenario])
    alike = np.repeat((states == states[0]).all(axis=(0, 1, 3)), len(states))
    frame.iloc[alike, 1] = EVERY_SCENARIO
    return frame[~alike | (np.arange(len(frame)) % len(states) == 0)].reset_index(drop=True)


def by_period(found: Expected) -> pd.DataFrame:
    table = _stacked(found, [_by_period(result) for result in found.by_scenario])
    return table if table["Stock"].any() else table.drop(columns="Stock")


def _by_period(result: Result) -> pd.DataFrame:
    priced, plan = result._priced, result.plan
    backlog = tables.backlog(priced)
    return analysis.capacity_by_period(priced)[["Period", "Capacity", "Demand", "Handled", "Use"]].assign(
        Late=backlog["Put off"],
        Backlog=backlog["Backlog"],
        Unserved=total_by((len(plan.periods),), (plan.orders.period,), priced.flows.unserved),
        Stock=priced.stock.sum(axis=(0, 2)) if plan.stock else 0.0,
        Cost=np.sum(list(priced.period_costs.values()), axis=0),
    )


def notes(whole: Result, sharing: str) -> pd.DataFrame:
    """`whole` is the base plan's result with the hedge's own figures."""
    rows = [("Expected cost" if topic == "Total cost" else topic, *rest) for topic, *rest in note_rows(whole)]
    rows.insert(len(whole.problems), ("Shared changes", "", sharing))
    return tables.frame_of_rows("notes", rows)
