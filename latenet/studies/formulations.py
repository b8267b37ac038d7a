"""Every formulation that applies to a plan, side by side: size, LP bounds, gap and time."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from pyomo.core import Constraint, Var

from latenet.diagnosis.causes import refuse_shortages
from latenet.methods.formulations.assembly import assemble
from latenet.methods.formulations.catalogue import FORMULATION_METHODS, Formulation, formulation_for
from latenet.methods.formulations.compiling import compile_model
from latenet.methods.formulations.rules import add_all_cuts
from latenet.plan.deadline import INTERRUPTION, Deadline, Options, Progress, TimeToStop
from latenet.plan.plan import Plan
from latenet.plan.problems import InputError, InterruptedWithoutPlanError, NoPlanError, SolverError
from latenet.plan.solution import gap_percent
from latenet.solver.highs import limited_to
from latenet.solver.search import search
from latenet.solving.solve import checked_options, solve


@dataclass
class Trial:
    """One formulation's figures. None where it got no further."""

    method: str
    formulation: str
    binaries: int | None = None
    continuous: int | None = None
    constraints: int | None = None
    lp_bound: float | None = None
    lp_gap_percent: float | None = None
    lp_seconds: float | None = None
    lp_bound_with_cuts: float | None = None
    lp_gap_with_cuts_percent: float | None = None
    status: str = "no-plan"
    total_cost: float | None = None
    lower_bound: float | None = None
    gap_percent: float | None = None
    seconds: float | None = None
    note: str = ""


def model_size(model: Any) -> tuple[int, int, int]:
    """Binaries, continuous variables and constraints, before fixed variables are dropped."""
    binary = [variable.is_binary() for variable in model.component_data_objects(Var)]
    return sum(binary), len(binary) - sum(binary), sum(1 for _ in model.component_data_objects(Constraint))


def lp_bound(model: Any, deadline: Deadline) -> float | None:
    """None if the time runs out first."""
    outcome = search(compile_model(model).program.relaxed(), Options(), deadline)
    return outcome.bound if outcome.status == "optimal" else None


def try_formulations(
    plan: Plan, progress: Callable[[str, Progress], None] | None = None, **options: Any
) -> list[Trial]:
    """The time limit holds for each formulation's LP bounds, and again for its search. Ctrl-C keeps what is done."""
    checked, seconds = checked_options(plan, **options)
    with limited_to(checked.threads):
        refuse_shortages(plan, Deadline())
    found = (formulation_for(plan, method) for method in FORMULATION_METHODS)
    trials = []
    for formulation in (one for one in found if isinstance(one, Formulation)):
        trials.append(trial := Trial(formulation.method, formulation.title))
        listener = partial(progress, formulation.title) if progress else None
        deadline = Deadline(seconds, listener)
        with deadline.catching_ctrl_c(), limited_to(checked.threads):
            _bounds(plan, formulation, trial, deadline)
        if deadline.interrupted or not _solve(plan, trial, listener, options):
            trial.note = f"Stopped by {INTERRUPTION}."
            break
    if costs := [trial.total_cost for trial in trials if trial.total_cost is not None]:
        for trial in trials:
            trial.lp_gap_percent, trial.lp_gap_with_cuts_percent = (
                None if bound is None else gap_percent(min(costs), bound)
                for bound in (trial.lp_bound, trial.lp_bound_with_cuts)
            )
    return trials


def _bounds(plan: Plan, formulation: Formulation, trial: Trial, deadline: Deadline) -> None:
    try:
        deadline.report("LP bound")
        model = assemble(plan, formulation, deadline, printed=True).model
        trial.binaries, trial.continuous, trial.constraints = model_size(model)
        started = time.monotonic()
        trial.lp_bound = lp_bound(model, deadline)
        deadline.check()
        trial.lp_seconds = time.monotonic() - started
        deadline.report("LP bound with cuts")
        add_all_cuts(model, plan)
        trial.lp_bound_with_cuts = lp_bound(model, deadline)
        deadline.check()
    except TimeToStop:
        trial.note = "The time limit ended the LP."
    except (InputError, SolverError) as error:
        trial.note = str(error)
    trial.note = " ".join(filter(None, [trial.note, *deadline.failures]))


def _solve(plan: Plan, trial: Trial, listener: Callable[[Progress], None] | None, options: dict[str, Any]) -> bool:
    """Returns False after Ctrl-C."""
    try:
        result = solve(plan, method=trial.method, progress=listener, **options)
    except (InputError, NoPlanError, SolverError) as error:
        trial.status, trial.note = error.status, str(error)
        return not isinstance(error, InterruptedWithoutPlanError)
    trial.status = result.status
    trial.seconds = result.seconds
    trial.note = " ".join(filter(None, [trial.note, *result._failures]))
    trial.total_cost = result.total_cost
    trial.lower_bound = result.lower_bound
    trial.gap_percent = result.gap_percent
    return result.stopped_by != "interrupted"
