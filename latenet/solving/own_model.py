"""A formulation that is handed to the user, and comes back with constraints of their own."""

from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import pyomo.core as pyo

from latenet.methods.formulations.assembly import Assembly, add_names
from latenet.methods.formulations.compiling import compile_model
from latenet.methods.formulations.method import search_from, settle
from latenet.methods.formulations.modelling import Model
from latenet.methods.formulations.schedules import path_of
from latenet.methods.formulations.start import quick_start
from latenet.methods.incumbent import Incumbent
from latenet.plan.deadline import Deadline, Options
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError, InputError, Problem, listing
from latenet.plan.solution import Solution
from latenet.result.checking import breaches


@dataclass(frozen=True, eq=False)
class OwnModel:
    assembly: Assembly
    objective: Any
    """The expression that total_cost was given."""
    components: frozenset[str]
    """The names of those that latenet made."""

    def __deepcopy__(self, memo: dict[int, Any]) -> "OwnModel":
        """For `model.clone()`. The clone belongs to the same plan."""
        memo[id(self.assembly.plan)] = self.assembly.plan
        return replace(self, assembly=deepcopy(self.assembly, memo), objective=deepcopy(self.objective, memo))

    @property
    def warning(self) -> Problem:
        """For the report, whose reader has not seen the model."""
        added = [name for name in self.assembly.model.component_map() if name not in self.components]
        return Problem(
            "warning",
            f"This plan comes from a model of your own{f', which adds {listing(added, 20)}' if added else ''}. The "
            "bound and the gap apply to that model. The workbook alone may allow a cheaper plan.",
        )

    def solve(self, options: Options, deadline: Deadline) -> Solution | None:
        """Only the model's own solutions count. None if the time runs out before there is one."""
        assembly, plan = self.assembly, self.assembly.plan
        best = Incumbent(plan, deadline.share(1))  # the quick plan may break the user's constraints, so it is not shown
        quick_start(best, options)
        best.deadline = deadline
        compiled = compile_model(assembly.model)
        outcome = search_from(best, assembly, compiled, options)
        if outcome.status == "infeasible":
            raise InfeasibleError(
                "No plan meets the demand and the constraints that were added to the model. Loosen them."
            )
        if outcome.point is None:
            return None
        settle(compiled, outcome, options, deadline)
        if (path := path_of(assembly.model, plan)) is None:
            raise _loosened(["its schedule breaks the network rules"])
        stop = "finished" if outcome.status == "optimal" else deadline.reason
        solution = Solution(path, assembly.flows.take(), max(best.bound, outcome.bound), stop)
        if faults := breaches(plan, solution):
            raise _loosened(faults)
        return solution


def hand_out(assembly: Assembly) -> Model:
    """The model, marked so that `take_back` knows it and its clones."""
    model = assembly.model
    add_names(model, assembly.plan)
    model._latenet = OwnModel(assembly, model.total_cost.expr, frozenset(model.component_map()))
    return model


def take_back(model: Model, plan: Plan) -> OwnModel:
    """Refuse a model whose answer would not be this plan's cheapest."""
    own = getattr(model, "_latenet", None)
    if not isinstance(own, OwnModel) or own.assembly.plan is not plan or own.assembly.model is not model:
        raise InputError(
            "The model must come from build_model for this same plan. If you read the plan again, build it again too."
        )
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1 or objectives[0].expr is not own.objective or not objectives[0].is_minimizing():
        raise InputError(
            "The model's objective must stay total_cost, or the bound would mean nothing. Only add constraints."
        )
    for variable in model.component_data_objects(pyo.Var):
        if not (variable.is_continuous() or variable.is_integer() or variable.fixed):
            raise InputError(
                f"The variable '{variable.name}' has a domain with gaps, which a solver would not respect. Give it a "
                "range of real or whole numbers, and choose among the values with binaries."
            )
    return own


def _loosened(faults: list[str]) -> InputError:
    return InputError(
        f"The model's solution is not a valid plan: {'; '.join(faults)}. Were constraints removed, or integers "
        "relaxed? To study a relaxation, give the model to a solver yourself."
    )
