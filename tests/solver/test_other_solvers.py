"""Solvers other than HiGHS: each that is installed, and the reading of the others' answers."""

import math
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.opt import SolverResults
from support.workbooks import plan_of

import latenet
from latenet.generators.lateness import lateness_plan
from latenet.plan.deadline import Options
from latenet.solver import others


@pytest.mark.parametrize("solver", ["appsi_highs", "cbc", "glpk", "scip", "scip_direct", "gurobi", "cplex_direct"])
def test_a_finished_solve_is_proven_with_the_solvers_own_bound(solver):
    try:
        others.check_available(solver)
    except latenet.InputError:
        pytest.skip(f"{solver} is not installed")
    plan = plan_of(lateness_plan(customers=6, sites=4, periods=6, strategic=3))
    optimum = latenet.solve(plan, gap=0).total_cost
    for gap, widest in ((1, 1.000001), (50, 25)):
        result = latenet.solve(plan, solver=solver, method="p2+", gap=gap)
        assert (result.status, result.gap_percent <= widest) == ("optimal", True)
        assert result.lower_bound <= optimum * (1 + 1e-9) <= result.total_cost * (1 + 2e-9)


@pytest.mark.parametrize(
    ("solver", "condition", "reported", "log", "expected"),
    [
        ("scip", "other", None, "[gap limit reached]\nDual Bound         : +9.95e+01", ("optimal", 99.5)),
        ("scip", "maxTimeLimit", None, "Dual Bound         : -1.00000000000000e+20", ("maxTimeLimit", -math.inf)),
        ("cbc", "optimal", 100, "Result - Optimal solution found", ("optimal", 99)),
        ("cbc", "maxTimeLimit", 50, "Result - Stopped on time limit\nLower bound:   80.5", ("maxTimeLimit", 80.5)),
        ("cbc", "infeasible", None, "Stopped on time limit\nLower bound:   7", ("maxTimeLimit", 7)),
        ("glpk", "feasible", 100, "+  9: mip = 1e+02 >=  7.0e+01\nTIME LIMIT EXCEEDED", ("maxTimeLimit", 70)),
        ("gurobi", "optimal", 99.9, "", ("optimal", 99.9)),
        ("cplex", "maxTimeLimit", 90, "", ("maxTimeLimit", 90)),
    ],
)
def test_how_an_answer_is_read(monkeypatch, solver, condition, reported, log, expected):
    """The plan costs 100, and the gap asked for is 1%."""
    model, results, asked = pyo.ConcreteModel(), SolverResults(), {}
    model.cost = pyo.Objective(expr=100)
    results.solver.termination_condition, results.problem.lower_bound = pyo.TerminationCondition(condition), reported
    results.solution.add()
    monkeypatch.setattr(type(model.solutions), "load_from", lambda *_: None)

    class Solver:
        def solve(self, _, load_solutions, options, logfile=None):
            asked.update(options)
            if logfile:
                Path(logfile).write_text(log)
            return results

    monkeypatch.setattr(others.pyo, "SolverFactory", lambda _: Solver())
    ended, _, bound = others._search_older(model, Options(solver, 1.0, 2), 30)
    assert (ended, bound) == expected
    assert solver != "cbc" or asked == {"sec": 30, "timeMode": "elapsed", "ratio": 0.01, "threads": 2}
