"""Puts a whole model together: a formulation's sites, the flows, the cuts and the analyst's Decisions."""

from dataclasses import dataclass
from importlib import import_module

import numpy as np
import pyomo.core as pyo

from latenet.constraints import windows
from latenet.constraints.rows import SIZES
from latenet.constraints.whole_batches import WholeBatches, fillable_capacity
from latenet.methods.formulations.catalogue import CAMP_RULES, MOST_FLOWS_BY_SIZE, Formulation, check_fits, count_flows
from latenet.methods.formulations.flows import FlowBlock
from latenet.methods.formulations.modelling import (
    Model,
    Relation,
    Sets,
    add_rows,
    constraint,
    counted_by_sizes,
    expression,
    names_of,
)
from latenet.methods.formulations.rules import add_costs_and_rules
from latenet.plan.arrays import Floats
from latenet.plan.deadline import Deadline
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of, useful_capacity

MOST_STRONG_INEQUALITIES = 500_000


@dataclass(frozen=True, eq=False)
class Assembly:
    """A model, with what is needed to move a plan in and out of it."""

    model: Model
    plan: Plan
    formulation: Formulation
    flows: FlowBlock


def sites_model(plan: Plan, formulation: Formulation, printed: bool = False) -> Model:
    """The sites' side alone."""
    model = pyo.ConcreteModel(name=formulation.title)
    model.payments = []
    for reference in filter(None, (formulation.sites, "" if printed else formulation.repair)):
        module, function = reference.split(".")
        getattr(import_module(f"latenet.methods.formulations.{module}"), function)(model, plan)
    _add_decisions(model, plan)
    add_costs_and_rules(model, plan)
    return model


def assemble(
    plan: Plan, formulation: Formulation, deadline: Deadline, printed: bool = False, by_size: bool = False
) -> Assembly:
    """The model that is solved; or, if `printed`, the paper's form without our additions, for its LP bound.

    `by_size` keeps Jena's flows by size however many they are.
    """
    jena = formulation.paper == "Jena"
    by_size = jena and (printed or by_size or count_flows(plan, True) <= MOST_FLOWS_BY_SIZE)
    check_fits(plan, formulation, by_size)
    model = sites_model(plan, formulation, printed)
    capacity = useful_capacity(plan)
    if printed:  # uncapped, unless it is so large that a solver would go wrong
        capacity = np.minimum(plan.sites.capacity, 1e3 * capacity.max(initial=0.0))
    else:
        capacity = fillable_capacity(plan, capacity)
    strong = jena and (by_size or len(routes_of(plan)) <= MOST_STRONG_INEQUALITIES)
    block = FlowBlock(model, plan, capacity, by_size, strong, deadline)
    model.total_cost = pyo.Objective(expr=model.site_cost + model.flow_cost)

    if jena and not printed:
        add_all_cuts(model, plan)
    elif formulation.rounding_cuts:
        _add_cuts(model, plan, "chvatal_gomory", windows.chvatal_gomory_cuts(plan, windows.cut_capacity(plan)))
    return Assembly(model, plan, formulation, block)


def add_all_cuts(model: Model, plan: Plan) -> None:
    """The aggregated demand constraints, and all the cuts of constraints/windows.py that apply, where not yet there."""
    capacity = fillable_capacity(plan, windows.cut_capacity(plan))
    for name, cuts in (
        ("aggregated_demand", _aggregated_demand),
        ("chvatal_gomory", windows.chvatal_gomory_cuts),
        ("windows", windows.window_cuts),
        ("strengthened_aggregated_demand", windows.strengthened_aggregated_cuts if plan.rules in CAMP_RULES else None),
        ("regional_windows", windows.regional_cuts if WholeBatches(plan).holds else None),
    ):
        if cuts and model.component(name) is None:
            _add_cuts(model, plan, name, cuts(plan, capacity))


def _aggregated_demand(plan: Plan, capacity: Floats) -> list[windows.Cut]:
    """Jena (9), for the demand that cannot wait."""
    loads = np.diag(windows.window_loads(plan))
    return [
        windows.window(plan, capacity, period, period, float(loads[period]))
        for period in np.flatnonzero(loads).tolist()
    ]


def _add_cuts(model: Model, plan: Plan, name: str, cuts: list[windows.Cut]) -> None:
    counted = {SIZES: counted_by_sizes(model, plan, 0)}
    add_rows(model, windows.cut_rows(plan, name, cuts), counted, list(model.operates.values()), Deadline())


def _add_decisions(model: Model, plan: Plan) -> None:
    sets, sites = Sets(plan), plan.sites

    @constraint(model, (key for key in sets.site_stages if sites.at_least[key]))
    def decided_at_least(site: int, stage: int) -> Relation:
        return sum(model.operates[site, stage, k] for k in sets.sizes(site) if k >= sites.at_least[site, stage]) >= 1

    @constraint(model, (key for key in sets.site_stages if sites.at_most[key] < sets.largest[key[0]]))
    def decided_at_most(site: int, stage: int) -> Relation:
        return sum(model.operates[site, stage, k] for k in sets.sizes(site) if k > sites.at_most[site, stage]) == 0


def add_names(model: Model, plan: Plan) -> None:
    """`modules[site, period]` and `is_open[site, period]` by the workbook's names, and the key to the numbers."""
    model.names = names_of(plan)
    sets = Sets(plan)
    keys = {
        (name, label): (site, int(plan.periods.stage[period]))
        for site, name in enumerate(plan.sites.names)
        for period, label in enumerate(plan.periods.labels)
    }
    model.modules = expression(keys, lambda *key: sets.modules(model.operates, *keys[key]))
    model.is_open = expression(keys, lambda *key: sets.chosen(model.operates, *keys[key]))
