"""Hands a scaled Program to any other solver that Pyomo knows."""

import logging
import math
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory as CurrentSolvers
from scipy.sparse import csc_array

from latenet.plan.deadline import Deadline, Options
from latenet.plan.problems import InputError, LatenetError
from latenet.solver.program import Outcome, Program

# For solvers behind Pyomo's older interface: their names for the time limit, the relative gap and the threads.
_OLDER = {
    "cbc": ("sec", "ratio", "threads"),
    "glpk": ("tmlim", "mipgap", None),
    "cplex": ("timelimit", "mip_tolerances_mipgap", "threads"),
    "cplex_direct": ("timelimit", "mip_tolerances_mipgap", "threads"),
    "gurobi": ("TimeLimit", "MIPGap", "Threads"),
    "scip": ("limits/time", "limits/gap", None),
    "xpress": ("maxtime", "miprelstop", "threads"),
}
_HIGHS_OLDER = "appsi_highs"
_ALWAYS: dict[str, dict[str, object]] = {
    "cbc": {"timeMode": "elapsed"},  # it would count the time of all its threads
    # Within Python, SCIP waits for ever once its log has filled the pipe that Pyomo reads.
    **{name: {"display/verblevel": 0} for name in ("scip_direct", "scip_persistent")},
}
# For these, Pyomo gives the best cost as the bound, or an early bound, or none. The last match in the log counts.
_BOUND_IN_LOG = {
    "cbc": r"^Lower bound:\s+(-?\d\S*)",
    "glpk": r"^\+\s*\d+:.*>=\s+(-?\d\S*)",
    "scip": r"^Dual Bound\s+:\s+([-+]?\d\S*)",
}
_AT_THE_GAP = re.compile("gap limit reached|RELATIVE MIP GAP TOLERANCE REACHED")
_OUT_OF_TIME = re.compile("Stopped on time|TIME LIMIT EXCEEDED")
"""Pyomo calls the first 'infeasible' while there is no plan yet."""


@contextmanager
def _quiet() -> Iterator[None]:
    """Pyomo logs to standard output, where only our report belongs."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def _is_current(name: str) -> bool:
    return name not in _OLDER and name in CurrentSolvers and not name.startswith(("ipopt", "knitro"))


def check_available(name: str) -> None:
    """Refuse a solver that is unknown or not installed."""
    with _quiet():
        if not _is_current(name) and name not in _OLDER and name != _HIGHS_OLDER:
            known = sorted({*_OLDER, *filter(_is_current, CurrentSolvers)})
            raise InputError(f"There is no solver '{name}' for integer models. Choose one of {', '.join(known)}.")
        available = CurrentSolvers(name).available() if _is_current(name) else pyo.SolverFactory(name).available(False)
    if not available:
        raise InputError(
            f"The solver '{name}' is not installed, or has no licence. Install it, or leave --solver out to use HiGHS."
        )


def _as_model(program: Program) -> Any:
    def finite(value: Any) -> float | None:
        return float(value) if math.isfinite(value) else None

    model = pyo.ConcreteModel()
    model.x = pyo.Var(
        range(len(program.cost)),
        initialize=0,
        within=lambda _, column: pyo.Integers if program.integer[column] else pyo.Reals,
        bounds=lambda _, column: (finite(program.lower[column]), finite(program.upper[column])),
    )
    x = list(model.x.values())
    matrix = csc_array((program.values, program.rows, program.starts), shape=(len(program.row_lower), len(x))).tocsr()
    model.rows = pyo.ConstraintList()
    for row, (first, end) in enumerate(zip(matrix.indptr, matrix.indptr[1:], strict=False)):
        if end > first:
            terms = zip(matrix.data[first:end].tolist(), matrix.indices[first:end].tolist(), strict=True)
            body = pyo.quicksum(value * x[column] for value, column in terms)
            model.rows.add((finite(program.row_lower[row]), body, finite(program.row_upper[row])))
    # As a variable, the offset counts in the solver's relative gap.
    model.one = pyo.Var(bounds=(1, 1), initialize=1)
    costs = pyo.quicksum(cost * column for cost, column in zip(program.cost.tolist(), x, strict=True))
    model.cost = pyo.Objective(expr=costs + program.offset * model.one)
    return model


def search(program: Program, options: Options, deadline: Deadline) -> Outcome:
    model = _as_model(program)
    deadline.check()
    seconds = max(1, math.ceil(min(deadline.seconds_left, 1e6)))
    try:
        with _quiet():
            attempt = _search_current if _is_current(options.solver) else _search_older
            condition, found, bound = attempt(model, options, seconds)
    except Exception as error:
        if deadline.expired:
            return Outcome("stopped")
        raise LatenetError(
            f"The solver '{options.solver}' failed: {error}. Leave --solver out to use HiGHS."
        ) from error
    if condition in ("infeasible", "provenInfeasible", "infeasibleOrUnbounded"):
        return Outcome("infeasible")
    point = np.array([column.value or 0.0 for column in model.x.values()]) if found else None
    if found and condition in ("optimal", "convergenceCriteriaSatisfied"):
        return Outcome("optimal", point, bound)
    if point is not None:
        # A solver that is stopped may hand back the point of a relaxation.
        whole = np.abs(point - np.round(point))[program.integer].max(initial=0.0) < 1e-5
        point = point if whole and program.admits(point, 1e-3) else None
    timed_out = condition == "maxTimeLimit" or deadline.expired
    failure = "" if timed_out else f"The solver '{options.solver}' ended with the status '{condition}'."
    return Outcome("stopped", point, bound, failure=failure)


def _search_current(model: Any, options: Options, seconds: int) -> tuple[str, bool, float]:
    """Pyomo's word for how it ended, whether a solution is loaded, and the bound."""
    results = CurrentSolvers(options.solver).solve(
        model,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        time_limit=seconds,
        rel_gap=options.gap_percent / 100,
        threads=options.threads,
        solver_options=_ALWAYS.get(options.solver, {}),
    )
    if found := results.incumbent_objective is not None:
        results.solution_loader.load_vars()
    bound = -math.inf if results.objective_bound is None else results.objective_bound
    return results.termination_condition.name, found, bound


def _search_older(model: Any, options: Options, seconds: int) -> tuple[str, bool, float]:
    """As `_search_current`."""
    names = _OLDER.get(options.solver, ("time_limit", "mip_rel_gap", "threads"))
    gap = options.gap_percent / 100
    settings: dict[str, object] = {
        name: value
        for name, value in zip(names, (seconds, gap, options.threads), strict=True)
        if name and value is not None
    }
    settings |= _ALWAYS.get(options.solver, {})
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "solver.log")
        logged = {"logfile": str(file)} if options.solver in _BOUND_IN_LOG else {}
        results = pyo.SolverFactory(options.solver).solve(model, load_solutions=False, options=settings, **logged)
        log = file.read_text(encoding="utf-8", errors="replace") if logged else ""
    condition = str(results.solver.termination_condition)
    condition = "optimal" if _AT_THE_GAP.search(log) else "maxTimeLimit" if _OUT_OF_TIME.search(log) else condition
    if found := len(results.solution) > 0 and not condition.startswith("infeasible"):
        results.solver.status = pyo.SolverStatus.ok
        model.solutions.load_from(results)
    given = re.findall(_BOUND_IN_LOG[options.solver], log, re.MULTILINE) if logged else [results.problem.lower_bound]
    bound = float(given[-1]) if given and given[-1] is not None else -math.inf
    bound = bound if abs(bound) < 1e19 else -math.inf  # a solver's own infinity
    if found and condition == "optimal":  # that proves the gap which was asked for
        cost = float(pyo.value(model.cost))
        bound = min(cost, max(bound, cost - gap * abs(cost)))
    return condition, found, bound
