"""`solve` and `build_model`."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError, InputError, InterruptedWithoutPlanError, NoPlanError, Problem
from latenet.plan.solution import Solution
from latenet.plan.watch import Options, Progress, TimeToStop, Watch
from latenet.result.result import Result, make_result
from latenet.result.today import Today
from latenet.solver.search import check_solver
from latenet.solving.infeasibility import explain_by_schedule, refuse_shortages
from latenet.solving.methods import check_method, formulation_of, run_method
from latenet.solving.overtime import overtime
from latenet.solving.today import price_today

if TYPE_CHECKING:
    from latenet.formulations.assembly import Assembly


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
    """Find the cheapest plan.

    `time_limit` is in seconds and `gap` in per cent; both default to the plan's settings. `model` is one from
    `build_model`, with constraints of your own. At the time limit or after Ctrl-C, the best plan so far is
    returned. Raises InputError, InfeasibleError or NoPlanError.
    """
    options, seconds = checked_options(plan, solver, time_limit, gap, threads)
    return _solve(plan, method.lower(), options, seconds, model, progress, against_today=True)


def solve_for_cost(
    plan: Plan, method: str = "auto", progress: Callable[[Progress], None] | None = None, **options: Any
) -> Result:
    """`solve` for a study that reports no more than the cost, so that today's network need not be priced."""
    return _solve(plan, method.lower(), *checked_options(plan, **options), None, progress, against_today=False)


def _solve(
    plan: Plan,
    method: str,
    options: Options,
    seconds: float,
    model: Any,
    progress: Callable[[Progress], None] | None,
    against_today: bool,
) -> Result:
    check_method(plan, method)
    own = None
    if model is not None:
        from latenet.solving.own_model import take_back

        own = take_back(model, plan)
    watch = Watch(seconds, progress)
    solution: Solution | None = None
    with watch.catching_ctrl_c():
        try:
            watch.report("Checking capacity")
            refuse_shortages(plan, watch)
            if own:
                method, solution = own.assembly.formulation.method, own.solve(options, watch)
            else:
                method, solution = _run(plan, method, options, watch)
        except TimeToStop:
            pass
        if solution is None and watch.interrupted:
            raise InterruptedWithoutPlanError("Stopped by Ctrl-C before any plan was found.")
        if solution is None:
            raise NoPlanError(
                f"No plan was found within {seconds:g} s. Allow more time with --time-limit or the setting Time limit."
            )
        today = _today(plan, watch) if against_today else None
        result = make_result(plan, solution, method, options, watch.seconds, today)
    if against_today and today is None and plan.sites.existing.any():
        warning = Problem("warning", "There was no time left to price today's network, so the saving is not known.")
        result = replace(result, problems=(warning, *result.problems))
    if own:
        result = replace(result, problems=(own.warning, *result.problems))
    return replace(result, stopped_by="interrupted") if watch.interrupted else result


def build_model(plan: Plan, method: str = "auto") -> Any:
    """The Pyomo model of a formulation. Add constraints to it, then pass it to `solve(plan, model=model)`.

    `model.modules[site, period]` and `model.is_open[site, period]` take the workbook's names and labels. The other
    components take numbers, to which `model.names` is the key.
    """
    from latenet.solving.own_model import hand_out

    return hand_out(assembly_of(plan, method))


def assembly_of(plan: Plan, method: str) -> "Assembly":
    from latenet.formulations.assembly import assemble

    formulation = formulation_of(plan, method.lower())
    refuse_shortages(plan, Watch())
    return assemble(plan, formulation, Watch())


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
    return Options(solver.lower(), gap, threads), seconds


def _run(plan: Plan, method: str, options: Options, watch: Watch) -> tuple[str, Solution | None]:
    try:
        return run_method(plan, method, options, watch)
    except InfeasibleError as error:
        raise InfeasibleError([*explain_by_schedule(plan, watch), *plan.problems]) from error


def _today(plan: Plan, watch: Watch) -> Today | None:
    """It comes after the search, from which it takes no time, and may last a moment past the limit or Ctrl-C."""
    try:
        watch.report("Pricing today's network")
        seconds = max(overtime(watch).seconds_left, watch.seconds / 10)
        return price_today(plan, overtime(watch) if watch.interrupted else watch.aside(seconds))
    except KeyboardInterrupt:
        return None
