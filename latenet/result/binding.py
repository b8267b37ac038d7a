"""How close a plan comes to its Limits, and where the other rules show in it."""

import numpy as np
import pandas as pd

from latenet.constraints.catalogue import limits_of, rules_of
from latenet.plan.graph import spending
from latenet.result.pricing import Priced
from latenet.result.tables import frame, frame_of_rows, named, ratio


def limits(priced: Priced) -> pd.DataFrame:
    """Without the columns of limits that are never given; empty if none is."""
    plan, given = priced.plan, priced.plan.limits
    spent = spending(plan, priced.path).sum(axis=0)
    budget = np.where(np.isfinite(given.budget), given.budget, np.nan)
    table = frame(
        "limits",
        named(plan.periods.labels, plan.periods.strategic),
        (priced.operating[:, plan.periods.strategic] > 0).sum(axis=0),
        np.where(given.min_open > 0, given.min_open, np.nan),
        np.where(np.isfinite(given.max_open), given.max_open, np.nan),
        spent,
        budget,
        budget - spent,
        ratio(spent, budget.clip(0)),
    )
    return table.dropna(axis=1, how="all") if any(len(limit.stages) for limit in limits_of(plan)) else table.iloc[:0]


def rules(priced: Priced) -> pd.DataFrame:
    findings = ((rule.name, rule.finding(priced.path, priced.flows)) for rule in rules_of(priced.plan))
    rows = [(name, "yes" if found.reached else "no", found.sentence) for name, found in findings if found]
    return frame_of_rows("rules", rows)
