"""The extensive form of a hedge: each scenario's model as a block, tied to the others in the shared stages."""

from dataclasses import dataclass

import pyomo.core as pyo

from latenet.methods.formulations.assembly import Assembly, assemble
from latenet.methods.formulations.catalogue import Formulation
from latenet.methods.formulations.modelling import Model, Relation, constraint
from latenet.methods.formulations.schedules import schedule_terms
from latenet.plan.deadline import Deadline
from latenet.plan.futures import Futures


@dataclass(frozen=True, eq=False)
class Extensive:
    model: Model
    parts: list[Assembly]
    """[scenario]"""


def assemble_extensive(futures: Futures, formulation: Formulation, deadline: Deadline) -> Extensive:
    model = pyo.ConcreteModel(name=f"{formulation.title}, extensive form")
    parts = [assemble(plan, formulation, deadline) for plan in futures.plans]
    for scenario, part in enumerate(parts):
        part.model.total_cost.deactivate()
        model.add_component(f"scenario_{scenario}", part.model)
    costs = (
        share * part.model.total_cost.expr for share, part in zip(futures.probability.tolist(), parts, strict=True)
    )
    model.expected_cost = pyo.Objective(expr=sum(costs))

    terms = [schedule_terms(part.model, futures.shared, futures.shared_layers) for part in parts]
    keys = list(dict.fromkeys(key for own in terms for key in own))

    @constraint(model, ((scenario, number) for scenario in range(1, len(parts)) for number in range(len(keys))))
    def non_anticipativity(scenario: int, number: int) -> Relation:
        """A state that a scenario rules out has no variable there."""
        return terms[scenario].get(keys[number], 0) == terms[0].get(keys[number], 0)

    return Extensive(model, parts)
