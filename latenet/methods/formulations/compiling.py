"""A Pyomo model as a Program, and plans in and out of its variables."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.dependencies import scipy_available
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from latenet.methods.formulations.assembly import Assembly, sites_model
from latenet.methods.formulations.modelling import Model
from latenet.methods.formulations.schedules import hold_to_path
from latenet.plan.arrays import Floats
from latenet.plan.deadline import Deadline, Options
from latenet.plan.graph import graph_of
from latenet.plan.problems import InfeasibleError, InputError
from latenet.plan.solution import Solution
from latenet.solver.program import Program
from latenet.solver.search import search

# With scipy.sparse, Pyomo would load most of SciPy, in half a second. SciPy loads its parts when they are used.
if hasattr(scipy_available, "_callback"):
    scipy_available._callback = None


@dataclass(frozen=True, eq=False)
class Compiled:
    program: Program
    variables: list[Any]
    """The Pyomo variable of each column."""

    def point(self) -> Floats:
        return np.array([variable.value or 0.0 for variable in self.variables], dtype=float)

    def load(self, point: Floats) -> None:
        point = np.where(self.program.integer, np.round(point), point)
        for variable, value in zip(self.variables, point.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)


def compile_model(model: Model) -> Compiled:
    try:
        form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    except InfeasibleConstraintException as error:
        raise InfeasibleError(f"No plan satisfies the model: {error}") from error
    except ValueError as error:
        raise InputError(f"The model cannot be solved as a linear one: {error}") from error
    side, sense = np.array(form.rhs, dtype=float), np.array([row.bound_type for row in form.rows])
    bounds = np.array([variable.bounds for variable in form.columns], dtype=float).reshape(-1, 2)
    program = Program.of(
        form.A,
        cost=form.c.toarray().reshape(-1).astype(float),
        offset=float(np.sum(form.c_offset)),
        lower=np.nan_to_num(bounds[:, 0], nan=-np.inf),
        upper=np.nan_to_num(bounds[:, 1], nan=np.inf),
        integer=np.array([variable.is_integer() for variable in form.columns], dtype=bool),
        row_lower=np.where(sense <= 0, side, -np.inf),
        row_upper=np.where(sense >= 0, side, np.inf),
    )
    return Compiled(program, form.columns)


def put_solution(assembly: Assembly, solution: Solution, deadline: Deadline) -> None:
    """Give the model's variables the values of a plan, where the formulation can express it."""
    plan = assembly.plan
    operating = graph_of(plan).sizes(solution.path)
    # Which binaries make up a schedule differs by formulation, so the formulation itself is asked.
    sites = sites_model(plan, assembly.formulation)
    sites.cost = pyo.Objective(expr=sites.site_cost)
    hold_to_path(sites, plan, solution.path)
    compiled = compile_model(sites)
    point = search(compiled.program, Options(), deadline).point
    if point is not None:
        for variable, value in zip(compiled.variables, np.round(point).tolist(), strict=True):
            twin = assembly.model.component(variable.parent_component().name)[variable.index()]
            if not twin.fixed:
                twin.set_value(value, skip_validation=True)
        assembly.flows.put(solution.flows, operating)
