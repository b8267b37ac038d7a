"""What a formulation's binaries cost and count for: the sites' objective, and the rules' rows on the schedule."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from latenet.constraints.catalogue import schedule_rows
from latenet.constraints.rows import SIZES, SPENDING, Terms
from latenet.methods.formulations.modelling import Model, add_rows, counted_by_sizes, weighted
from latenet.plan.deadline import Deadline
from latenet.plan.plan import Plan


class Payment(NamedTuple):
    site: int
    stage: int
    amount: float
    """Undiscounted."""
    binary: Any


def pays(model: Model, variables: Any, payment: Callable[..., tuple[int, Any]]) -> None:
    """Each of a family's binaries pays for a change: in which stage, and how much. One that is not offered is 0."""
    for key, variable in variables.items():
        stage, amount = payment(*key)
        if np.isinf(amount):
            variable.fix(0)
        elif amount:
            model.payments.append(Payment(key[0], stage, float(amount), variable))


def pay_for(model: Model, plan: Plan, **families: Any) -> None:
    """For each change, the binaries by site, stage and modules changed."""
    for change, variables in families.items():
        pays(model, variables, lambda *key, cost=plan.sites.changes[change]: (key[1], cost[key]))


def add_costs_and_rules(model: Model, plan: Plan) -> None:
    """Rows on a quantity that the formulation does not count are left to it: `flow` has the thesis's own relocation."""
    site, stage = (np.array([payment[part] for payment in model.payments], dtype=np.intp) for part in (0, 1))
    amount = np.array([payment.amount for payment in model.payments])
    binaries = [payment.binary for payment in model.payments]
    maintenance = [float(plan.stage_maintenance[key]) for key in model.operates]
    variables = [*binaries, *model.operates.values()]
    model.site_cost = weighted([*(amount * plan.periods.stage_discount[stage]).tolist(), *maintenance], variables)
    spending = Terms.of(site * plan.stages + stage, np.arange(len(site)), amount)
    own = {SPENDING: spending, SIZES: counted_by_sizes(model, plan, len(site))}
    counted, variables = getattr(model, "counted", (own, variables))
    for rows in schedule_rows(plan):
        if set(rows.terms) <= set(counted):
            add_rows(model, rows, counted, variables, Deadline())
