"""Solves a plan by handing one of the Pyomo models to a solver, starting from the quick plan."""

import math
from collections.abc import Callable

from pyomo.core import value

from latenet.constraints.catalogue import flow_rules_of
from latenet.methods.formulations.assembly import Assembly
from latenet.methods.formulations.compiling import Compiled, compile_model, put_solution
from latenet.methods.formulations.extensive import Extensive
from latenet.methods.formulations.schedules import path_of
from latenet.methods.incumbent import Incumbent
from latenet.plan.deadline import Deadline, Options, TimeToStop
from latenet.plan.problems import InfeasibleError, SolverError
from latenet.solver.program import Outcome
from latenet.solver.search import search

Whole = Assembly | Extensive
_MOST_ATTEMPTS = 4
# For a second try, when a schedule was feasible only within the solver's tolerances.
_STRICT = {"mip_feasibility_tolerance": 1e-10, "primal_feasibility_tolerance": 1e-10, "presolve": "off"}


def search_from(
    best: Incumbent, assembly: Whole, compiled: Compiled, options: Options, strict: bool = False
) -> Outcome:
    """Search from the best plan so far, and leave the answer in the model's variables."""
    deadline, start = best.deadline, best.path is not None
    for variable in compiled.variables:
        variable.set_value(None)
    for block, part in zip(assembly.parts, best.parts, strict=True):
        if options.solver == "highs" and (own := part.solution("finished")):
            put_solution(block, own, deadline)
    deadline.report("Searching")
    point = compiled.point() if start else None
    outcome = search(
        compiled.program,
        options,
        deadline,
        point,
        typical_total=best.gross if start else 0.0,
        reporting=True,
        tuning=_STRICT if strict else None,
    )
    if outcome.point is not None:
        compiled.load(outcome.point)
    return outcome


def solve_formulation(build: Callable[[Deadline], Whole], best: Incumbent, options: Options) -> None:
    best.deadline.report("Building the model")
    assembly = build(best.deadline)
    best.deadline.check()
    compiled = compile_model(assembly.model)
    for attempt in range(_MOST_ATTEMPTS):
        if _attempt(assembly, compiled, best, options, strict=attempt > 0):
            break
    if best.path is None:
        raise SolverError(" ".join(["The solver stopped without a usable plan.", *best.deadline.failures]))


def _attempt(assembly: Whole, compiled: Compiled, best: Incumbent, options: Options, strict: bool) -> bool:
    """Search once, and keep what is found. Returns False if another try could do better."""
    deadline, scale = best.deadline, best.gross
    outcome = search_from(best, assembly, compiled, options, strict)
    if outcome.status == "infeasible":
        if best.path is None:
            raise InfeasibleError("No plan meets the demand.")
        if strict:
            raise SolverError("It found no solution, although there is one. The numbers may be too far apart in size.")
        return False
    if outcome.point is not None:
        _take(assembly, compiled, outcome, best, options)
    if best.gross < 1e-3 * scale < math.inf:  # scaled for a far more expensive plan, the bound is too rough
        deadline.check()
        return False
    best.raise_bound(outcome.bound)
    if outcome.status == "stopped" and deadline.seconds_left < 1:
        raise TimeToStop
    allowed = options.gap_percent / 100 * abs(best.cost) + 1e-7 * best.gross
    proven = best.path is not None and best.cost - best.bound <= allowed
    return proven or strict or outcome.status == "stopped" or options.solver != "highs"


def _take(assembly: Whole, compiled: Compiled, outcome: Outcome, best: Incumbent, options: Options) -> None:
    """The deliveries are found again, free of the solver's tolerances. That is worth a moment past the limit."""
    has_rules = any(flow_rules_of(block.plan) for block in assembly.parts)
    if has_rules and not settle(compiled, outcome, options, best.deadline):
        return
    found = []
    for block, part in zip(assembly.parts, best.parts, strict=True):
        if (path := path_of(block.model, block.plan)) is None:
            return
        found.append(trial := Incumbent.trial(block.plan, best.deadline))
        if has_rules:
            trial.keep(path, block.flows.take(), value(block.model.flow_cost))
        elif (path == part.path).all():
            trial.adopt(part)
        else:
            trial.consider(path, best.deadline.with_grace())
    best.adopt_parts(found)


def settle(compiled: Compiled, outcome: Outcome, options: Options, deadline: Deadline) -> bool:
    """Hold the outcome's whole numbers, and load the best amounts for them. False if there are none."""
    assert outcome.point is not None
    exact = search(
        compiled.program.with_integers_at(outcome.point),
        options,
        deadline.with_grace(),
        typical_total=outcome.bound if outcome.status == "optimal" else 0.0,
    )
    if exact.point is not None:
        compiled.load(exact.point)
    return exact.point is not None
