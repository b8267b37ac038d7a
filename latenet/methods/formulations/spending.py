"""The Budget, for the formulations whose binaries are priced by change. GMC has it among its network's rows."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from latenet.methods.formulations.modelling import Model, Relation, change_cost, constraint, priced
from latenet.plan.plan import Plan

_BUDGET_UNITS = 1e3
"""What a budget is worth in its row, so that a solver's tolerance is well within that of the check."""


def spends(model: Model, variables: Any, payment: Callable[..., tuple[int, Any]]) -> None:
    """Note the stage in which each of a family's binaries pays for a change, and the discounted amount."""
    if not hasattr(model, "payments"):
        model.payments = defaultdict(list)
    for key, variable in variables.items():
        stage, amount = payment(*key)
        if amount and np.isfinite(amount):
            model.payments[stage].append((float(amount), variable))


def priced_change(model: Model, plan: Plan, variables: Any, change: str) -> Any:
    """The cost of binaries by site, stage and modules changed. It counts against the Budget."""
    cost = change_cost(plan, change)
    spends(model, variables, lambda site, stage, modules: (stage, cost(site, stage, modules)))
    return priced(variables, cost)


def add_budget(model: Model, plan: Plan) -> None:
    budget = plan.limits.budget * plan.periods.stage_discount

    @constraint(model, np.flatnonzero(np.isfinite(budget)).tolist())
    def changes_within_budget(stage: int) -> Relation:
        if not (payments := model.payments[stage]):
            return bool(budget[stage] >= 0)
        usual = np.median([abs(amount) for amount, _ in payments])
        unit = float(max(abs(budget[stage]), 0.01 * usual)) / _BUDGET_UNITS
        return sum(min(amount / unit, 1e9) * variable for amount, variable in payments) <= float(budget[stage]) / unit
