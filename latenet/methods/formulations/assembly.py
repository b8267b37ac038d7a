"""Puts a whole model together: a formulation's sites, the flows, the cuts and the analyst's Decisions."""

from dataclasses import dataclass
from importlib import import_module

import numpy as np
import pyomo.core as pyo

from latenet.constraints import cuts, windows
from latenet.constraints.whole_batches import fillable_capacity
from latenet.methods.formulations.catalogue import MOST_FLOWS_BY_SIZE, Formulation, check_fits, count_flows
from latenet.methods.formulations.flows import FlowBlock
from latenet.methods.formulations.modelling import Model, Relation, Sets, constraint, expression, names_of
from latenet.methods.formulations.rules import add_all_cuts, add_costs_and_rules, add_cuts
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

    @property
    def parts(self) -> list["Assembly"]:
        """One for each scenario, as in the extensive form."""
        return [self]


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
        add_cuts(model, plan, "chvatal_gomory", cuts.chvatal_gomory_cuts(plan, windows.cut_capacity(plan)))
    return Assembly(model, plan, formulation, block)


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
