"""`solve` and `build_model`."""

import contextlib
import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from latenet.diagnosis.causes import explain_by_schedule, in_short, refuse_shortages
from latenet.methods.catalogue import check_method, choose_method, formulation_of, run_method
from latenet.methods.incumbent import Incumbent
from latenet.methods.warm_start import KnownSchedule, try_schedules
from latenet.plan.deadline import INTERRUPTION, Deadline, Options, Progress, TimeToStop
from latenet.plan.plan import Plan
from latenet.plan.problems import (
    InfeasibleError,
    InputError,
    InterruptedWithoutPlanError,
    LatenetError,
    NoPlanError,
    Problem,
    SolverError,
    amount,
)
from latenet.plan.solution import Solution
from latenet.result.result import Result, make_result
from latenet.result.today import Today
from latenet.solver.highs import limited_to
from latenet.solver.search import check_solver
from latenet.solving.journal import Journal
from latenet.solving.today import price_today

if TYPE_CHECKING:
    from latenet.methods.formulations.assembly import Assembly

_SHARE_FOR_STARTS = 0.25
"""Of the time limit, the most that trying known schedules may take from the search."""
_TRYING = "Trying the schedules of other runs"
_log = logging.getLogger(__name__)

Listener = Callable[[Progress], None] | None
Find = Callable[[Options, Deadline], tuple[str, Solution | None]]
"""Gives the name of the method, and its solution unless the time runs out first."""


def solve(
    plan: Plan,
    *,
    method: str = "auto",
    solver: str = "highs",
    time_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = None,
    model: Any = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """studies/interface.py describes the arguments."""
    options, seconds = checked_options(plan, solver, time_limit, gap, threads)
    check_method(plan, method := method.lower())
    if model is None:
        return _solve(plan, partial(_search, plan, method, ()), options, seconds, progress)
    from latenet.solving.own_model import take_back

    own = take_back(model, plan)

    def find(options: Options, deadline: Deadline) -> tuple[str, Solution | None]:
        refuse_shortages(plan, deadline)
        return own.assembly.formulation.method, own.solve(options, deadline)

    result = _solve(plan, find, options, seconds, progress)
    return replace(result, problems=(own.warning, *result.problems))


def solve_from(
    plan: Plan,
    starts: Sequence[KnownSchedule],
    against_today: bool = True,
    method: str = "auto",
    progress: Listener = None,
    diagnosed: bool = True,
    **options: Any,
) -> Result:
    """`solve` for a study, from the cheapest of these schedules. Where only the cost counts, today's is not priced.

    Unless `diagnosed`, no time is spent on the least change that would fix an infeasible plan.
    """
    checked, seconds = checked_options(plan, **options)
    check_method(plan, method := method.lower())
    return _solve(
        plan, partial(_search, plan, method, starts, diagnosed=diagnosed), checked, seconds, progress, against_today
    )


def cheapest_of(
    plan: Plan,
    schedules: Sequence[KnownSchedule],
    below: float,
    against_today: bool,
    method: str = "auto",
    progress: Listener = None,
    **options: Any,
) -> Result:
    """The cheapest of these schedules, without a search. Raises NoPlanError unless one costs less than `below`."""

    def find(options: Options, deadline: Deadline) -> tuple[str, Solution | None]:
        deadline.report(_TRYING)
        best = Incumbent(plan, deadline.share(1))  # its bound is not the run's, so it is not shown
        try_schedules(best, schedules, best.deadline, below)
        name = choose_method(plan, options) if method.lower() == "auto" else method.lower()
        return name, best.solution("time-limit") if best.cost < below else None

    return _solve(plan, find, *checked_options(plan, **options), progress, against_today)


def _solve(
    plan: Plan, find: Find, options: Options, seconds: float, progress: Listener, against_today: bool = True
) -> Result:
    with running(options, seconds, progress) as deadline:
        method, solution = found_by(find, options, deadline)
        today, unpriced = _today(plan, deadline) if against_today else (None, ())
        result = make_result(plan, solution, method, options, deadline.seconds, today, deadline.failures)
    stop = "interrupted" if deadline.interrupted else result.stopped_by
    _log.info("Ended (%s) with a cost of %s", stop, amount(result.total_cost))
    return replace(result, problems=(*unpriced, *result.problems), stopped_by=stop)


@contextlib.contextmanager
def running(options: Options, seconds: float, progress: Listener) -> Iterator[Deadline]:
    deadline = Deadline(seconds, Journal(progress))
    with deadline.catching_ctrl_c(), deadline.telling_of_compiling(), limited_to(options.threads):
        yield deadline


def found_by(find: Find, options: Options, deadline: Deadline) -> tuple[str, Solution]:
    with contextlib.suppress(TimeToStop):
        method, solution = find(options, deadline)
        if solution:
            return method, solution
    raise _no_plan(deadline)


def _no_plan(deadline: Deadline) -> LatenetError:
    if deadline.interrupted:
        return InterruptedWithoutPlanError(f"Stopped by {INTERRUPTION} before any plan was found.")
    if deadline.failures and not deadline.expired:
        return SolverError(" ".join(["No plan was found, because the solver failed.", *deadline.failures]))
    remedy = "Allow more time with --time-limit or the setting Time limit."
    return NoPlanError(" ".join([f"No plan was found within {deadline.time_limit:g} s.", remedy, *deadline.failures]))


def build_model(plan: Plan, method: str = "auto") -> Any:
    """The Pyomo model of a formulation. Add constraints to it, then pass it to `solve(plan, model=model)`.

    `model.modules[site, period]` and `model.is_open[site, period]` take the workbook's names and labels. The other
    components take numbers, to which `model.names` is the key.
    """
    from latenet.solving.own_model import hand_out

    return hand_out(assembly_of(plan, method))


def assembly_of(plan: Plan, method: str) -> "Assembly":
    from latenet.methods.formulations.assembly import assemble

    formulation = formulation_of(plan, method.lower())
    refuse_shortages(plan, Deadline())
    return assemble(plan, formulation, Deadline())


def checked_options(
    plan: Plan,
    solver: str = "highs",
    time_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = None,
) -> tuple[Options, float]:
    """The options and the time limit, with the plan's settings in place of those not given."""
    if not isinstance(plan, Plan):
        raise TypeError("Expected a Plan. Make one with latenet.read(path) or latenet.plan_from_frames(...).")
    seconds = plan.time_limit if time_limit is None else time_limit
    gap = plan.gap_percent if gap is None else gap
    if not seconds > 0:
        raise InputError(f"The time limit cannot be {seconds:g}. Give a number of seconds above 0.")
    if not 0 <= gap <= 100:
        raise InputError(f"The gap cannot be {gap:g}. Give a percentage from 0 to 100, such as 0.5.")
    if threads is not None and not 1 <= threads <= 1024:
        raise InputError(f"The number of threads cannot be {threads}. Give a whole number from 1 to 1024.")
    check_solver(solver.lower())
    return Options(solver.lower(), gap, threads, time_limit is None and not plan.time_limit_given), seconds


def _search(
    plan: Plan,
    method: str,
    starts: Sequence[KnownSchedule],
    options: Options,
    deadline: Deadline,
    diagnosed: bool = True,
) -> tuple[str, Solution | None]:
    _log.info("Solving %r, to a gap of %g%% in at most %g s", plan, options.gap_percent, deadline.time_limit)
    deadline.report("Checking capacity")
    refuse_shortages(plan, deadline, diagnosed)
    best = Incumbent(plan, deadline)
    if starts:
        deadline.report(_TRYING)
        try_schedules(best, starts, deadline.share(_SHARE_FOR_STARTS))
    try:
        return run_method(best, method, options)
    except InfeasibleError as error:
        causes = explain_by_schedule(plan, deadline) if diagnosed else [in_short(plan)]
        raise InfeasibleError([*causes, *plan.problems]) from error


def _today(plan: Plan, deadline: Deadline) -> tuple[Today | None, Sequence[Problem]]:
    """It comes after the search, from which it takes no time, and may last a moment past the limit or Ctrl-C."""
    today, why = None, "There was no time left to price today's network, so the saving is not known."
    try:
        deadline.report("Pricing today's network")
        seconds = max(deadline.with_grace().seconds_left, deadline.seconds / 10)
        today = price_today(plan, deadline.with_grace() if deadline.interrupted else deadline.within(seconds))
    except KeyboardInterrupt:
        pass
    except SolverError as error:
        why = f"The solver failed to price today's network, so the saving is not known. {error}"
    return today, [Problem("warning", why)] if today is None and plan.sites.existing.any() else []
