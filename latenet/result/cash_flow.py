"""The cash flow as finance lays it out: a line for each kind of cost, and a column for each year or period."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from latenet.plan.arrays import Floats
from latenet.plan.plan import Label
from latenet.plan.problems import count
from latenet.result.analysis import COST_NAMES
from latenet.result.business_case import BusinessCase
from latenet.result.pricing import Priced
from latenet.result.schema import PLAN, TODAY
from latenet.result.tables import frame_of_rows

SAVING, ADDED_UP = "Saving", "Saving added up"
FACTOR, DISCOUNTED = "Discount factor", "This plan, discounted"
AT_THE_END = "At the end"
"""The column of the Residual value."""


def _own_lines(priced: Priced) -> dict[str, Floats]:
    """By period, and then at the end."""
    lines = {name: np.append(cost, 0.0) for name, cost in priced.cash.items()}
    return lines | {"residual": np.append(np.zeros(len(priced.plan.periods)), -priced.residual_value)}


def _lines(case: BusinessCase) -> dict[str, Floats]:
    """Each total follows the lines that it adds up."""
    plan, own = case.priced.plan, _own_lines(case.priced)
    kept = _own_lines(case.today) if case.today else {}
    kinds = [name for name in own if own[name].any() or (kept and kept[name].any())]
    lines = {"Investment": own["investment"]} | {COST_NAMES[name]: own[name] for name in kinds if name != "investment"}
    lines[PLAN] = np.sum(list(own.values()), axis=0)
    if kept:
        running = [name for name in kinds if name != "investment"] or ["maintenance"]
        lines |= {f"{COST_NAMES[name]} today": kept[name] for name in running}
        lines[TODAY] = np.sum(list(kept.values()), axis=0)
        lines[SAVING] = lines[TODAY] - lines[PLAN]
        lines[ADDED_UP] = np.cumsum(lines[SAVING])
    if plan.about.discount_rate:
        lines[FACTOR] = np.append(plan.periods.discount, plan.periods.end_discount)
        lines[DISCOUNTED] = lines[PLAN] * lines[FACTOR]
    return lines


def _table(case: BusinessCase, labels: Sequence[Label], lengths: Sequence[int]) -> pd.DataFrame:
    """A column for each label, of so many periods. Only single periods have a discount factor."""
    starts = np.cumsum([0, *lengths])
    shown = len(labels) + (case.priced.plan.sites.residual is not None)
    rows = []
    for name, values in _lines(case).items():
        if name == FACTOR and max(lengths) > 1:
            continue
        cells = values[np.append(starts[1:] - 1, -1)] if name == ADDED_UP else np.add.reduceat(values, starts)
        rows.append([name, *cells[:shown], np.nan if name in (ADDED_UP, FACTOR) else values.sum()])
    return pd.DataFrame(rows, columns=pd.Index(["Line", *[*labels, AT_THE_END][:shown], "Total"], dtype=object))


def cash_flow_by_period(case: BusinessCase) -> pd.DataFrame:
    labels = case.priced.plan.periods.labels
    return _table(case, labels, [1] * len(labels))


def cash_flow(case: BusinessCase) -> pd.DataFrame:
    """By year. A year that the plan covers only in part says so."""
    periods = case.priced.plan.periods
    years = [(year, len(list(own))) for year, own in groupby(periods.years)]
    if len(years) in (0, len(periods)):
        return cash_flow_by_period(case)
    whole = int(periods.per_year or max(length for _, length in years))
    labels = [year if length >= whole else f"{year} ({count(length, 'period')})" for year, length in years]
    return _table(case, labels, [length for _, length in years])


def waterfall(case: BusinessCase) -> pd.DataFrame:
    """From today's total cost to the plan's: what rises, and then what falls. Empty without a network today."""
    if case.today is None:
        return frame_of_rows("waterfall", [])
    steps = dict.fromkeys(["Investment"], 0.0)
    for name, cost in case.priced.costs.items():
        line = COST_NAMES[name] if name in case.priced.cash or name == "residual" else "Investment"
        steps[line] = steps.get(line, 0.0) + cost - case.today.costs[name]
    rows, level = [(TODAY, case.today.total, case.today.total)], case.today.total
    for name, step in sorted(steps.items(), key=lambda item: -item[1]):
        if abs(step) > 1e-9 * case.today.gross:
            rows.append((name, step, level := level + step))
    return frame_of_rows("waterfall", [*rows, (PLAN, case.priced.total, case.priced.total)])
