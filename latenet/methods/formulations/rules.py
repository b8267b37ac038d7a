"""What a formulation's binaries cost and count for: the objective, the rules' rows and the cuts."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from latenet.constraints import cuts, windows
from latenet.constraints.catalogue import schedule_rows
from latenet.constraints.rows import SIZES, SPENDING, Terms
from latenet.constraints.whole_batches import WholeBatches, fillable_capacity
from latenet.methods.formulations.catalogue import CAMP_RULES
from latenet.methods.formulations.modelling import Model, add_rows, counted_by_sizes, weighted
from latenet.plan.arrays import Floats
from latenet.plan.deadline import Deadline
from latenet.plan.graph import change_costs, graph_of
from latenet.plan.plan import Plan


class Payment(NamedTuple):
    site: int
    stage: int
    amount: float
    """Undiscounted."""
    binary: Any


def pays(model: Model, variables: Any, payment: Callable[..., tuple[int, Any]]) -> None:
    """Each of a family's binaries pays for a change: in which stage, and how much. One that is not allowed is 0."""
    for key, variable in variables.items():
        stage, amount = payment(*key)
        if np.isinf(amount):
            variable.fix(0)
        elif amount:
            model.payments.append(Payment(key[0], stage, float(amount), variable))


def pay_for(model: Model, plan: Plan, **families: Any) -> None:
    """For each change, the binaries by site, stage and modules changed."""
    costs = {change: change_costs(plan, change) for change in families}
    for change, variables in families.items():
        pays(model, variables, lambda *key, cost=costs[change]: (key[1], cost[key]))


def add_costs_and_rules(model: Model, plan: Plan) -> None:
    """Rows on a quantity that the formulation does not count are left to it: `flow` has the thesis's own relocation."""
    site, stage = (np.array([payment[part] for payment in model.payments], dtype=np.intp) for part in (0, 1))
    amount = np.array([payment.amount for payment in model.payments])
    binaries = [payment.binary for payment in model.payments]
    maintenance = [float(plan.stage_maintenance[key]) for key in model.operates]
    variables = [*binaries, *model.operates.values()]
    model.site_cost = weighted([*(amount * plan.periods.stage_discount[stage]).tolist(), *maintenance], variables)
    if plan.sites.residual is not None:
        model.site_cost = model.site_cost + _end_cost(model, plan)
    if (steering := plan.steering) is not None:
        model.site_cost = model.site_cost + sum(float(steering[key]) * model.in_state[key] for key in model.in_state)
    spending = Terms.of(site * plan.stages + stage, np.arange(len(site)), amount)
    own = {SPENDING: spending, SIZES: counted_by_sizes(model, plan, len(site))}
    counted, variables = getattr(model, "counted", (own, variables))
    for rows in schedule_rows(plan):
        if set(rows.terms) <= set(counted):
            add_rows(model, rows, counted, variables, Deadline())


def _end_cost(model: Model, plan: Plan) -> Any:
    """Only GMC has paused modules here: the catalogue keeps other such formulations from a Residual value."""
    if model.component("in_state") is None:
        standing, last, built = model.operates, plan.stages - 1, np.arange(plan.sizes)
    else:
        standing, last, built = model.in_state, len(graph_of(plan).relocating) - 1, graph_of(plan).built
    return sum(float(plan.end_cost[i, built[k]]) * standing[i, when, k] for i, when, k in standing if when == last)


def add_all_cuts(model: Model, plan: Plan) -> None:
    """The aggregated demand constraints, and all the cuts of constraints/cuts.py that apply, where not yet there."""
    capacity = fillable_capacity(plan, windows.cut_capacity(plan))
    for name, make in (
        ("aggregated_demand", _aggregated_demand),
        ("chvatal_gomory", cuts.chvatal_gomory_cuts),
        ("windows", cuts.window_cuts),
        ("strengthened_aggregated_demand", cuts.strengthened_aggregated_cuts if plan.rules in CAMP_RULES else None),
        ("regional_windows", cuts.regional_cuts if WholeBatches(plan).holds else None),
    ):
        if make and model.component(name) is None:
            add_cuts(model, plan, name, make(plan, capacity))


def _aggregated_demand(plan: Plan, capacity: Floats) -> list[windows.Cut]:
    """Jena (9), for the demand that cannot wait."""
    kinds = windows.windows_of(plan, capacity, windows.cut_storage(plan))
    return [kind.cut(plan, period, period) for kind in kinds for period in np.flatnonzero(np.diag(kind.loads)).tolist()]


def add_cuts(model: Model, plan: Plan, name: str, found: list[windows.Cut]) -> None:
    counted = {SIZES: counted_by_sizes(model, plan, 0)}
    add_rows(model, windows.cut_rows(plan, name, found), counted, list(model.operates.values()), Deadline())
