"""The rules' rows on the schedule, in a formulation's own variables."""

from collections.abc import Callable
from typing import Any

import numpy as np

from latenet.constraints.catalogue import schedule_rows
from latenet.constraints.rows import SIZES, SPENDING, Terms
from latenet.methods.formulations.modelling import Model, add_rows, change_cost, counted_by_sizes, priced
from latenet.plan.deadline import Deadline
from latenet.plan.plan import Plan


def spends(model: Model, variables: Any, payment: Callable[..., tuple[int, Any]]) -> None:
    """Note the stage in which each of a family's binaries pays for a change, and the discounted amount."""
    payments = ((key[0], *payment(*key), variable) for key, variable in variables.items())
    model.payments = getattr(model, "payments", []) + [one for one in payments if one[2] and np.isfinite(one[2])]


def priced_change(model: Model, plan: Plan, variables: Any, change: str) -> Any:
    """The cost of binaries by site, stage and modules changed. It counts as spending."""
    cost = change_cost(plan, change)
    spends(model, variables, lambda site, stage, modules: (stage, cost(site, stage, modules)))
    return priced(variables, cost)


def add_schedule_rows(model: Model, plan: Plan) -> None:
    """Rows on a quantity that the formulation does not count are left to it: `flow` has the thesis's own relocation."""
    counted, variables = getattr(model, "counted", None) or _counted_by_payments(model, plan)
    for rows in schedule_rows(plan):
        if set(rows.terms) <= set(counted):
            add_rows(model, rows, counted, variables, Deadline())


def _counted_by_payments(model: Model, plan: Plan) -> tuple[dict[str, Terms], list[Any]]:
    site, stage = (np.array([payment[part] for payment in model.payments], dtype=np.intp) for part in (0, 1))
    amount = np.array([payment[2] for payment in model.payments]) / plan.periods.stage_discount[stage]
    counted = {
        SPENDING: Terms.of(site * plan.stages + stage, np.arange(len(site)), amount),
        SIZES: counted_by_sizes(model, plan, len(site)),
    }
    return counted, [*(payment[3] for payment in model.payments), *model.operates.values()]
