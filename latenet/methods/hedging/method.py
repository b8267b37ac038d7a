"""Runs a method on all scenarios together."""

import logging
from functools import partial

from latenet.constraints.catalogue import rules_of
from latenet.methods.catalogue import ENGINE_METHODS, MOST_ROUTES, choose_method, formulation_of, run_method
from latenet.methods.formulations.catalogue import MOST_FLOWS, Formulation, check_fits, count_flows
from latenet.methods.hedging.incumbent import SharedIncumbent
from latenet.methods.incumbent import Incumbent
from latenet.methods.parameters import CHOICE, HEDGE
from latenet.plan.deadline import Options
from latenet.plan.problems import InputError
from latenet.plan.routes import count_routes
from latenet.plan.solution import Solution

_log = logging.getLogger(__name__)


def run_shared(best: SharedIncumbent, method: str, options: Options) -> tuple[str, Solution | None]:
    """As `run_method`. The solution is that of the trunk; the incumbent has those of the scenarios."""
    plans = best.futures.plans
    if len(plans) == 1:
        return _alone(best, method, options)
    chosen, routes = _choose(best, options) if method == "auto" else method, sum(map(count_routes, plans))
    _log.info("Method %s, for %d scenarios", chosen, len(plans))
    if routes > MOST_ROUTES:
        raise InputError(
            f"The {len(plans):,} scenarios have {routes:,} ways to fill an order in all; the limit is {MOST_ROUTES:,}. "
            "Use fewer scenarios, set a Max distance km, or group customers into zones."
        )
    if chosen in ENGINE_METHODS:
        if options.solver != "highs":
            raise InputError(f"The method '{chosen}' runs on HiGHS only. Leave out --solver, or use --method gmc.")
        from latenet.methods.hedging.search import branch_on_trunks

        is_small = method == "auto" and routes <= CHOICE.worth_gmc

        def needs_gmc() -> bool:
            return (is_small or best.path is None) and routes <= MOST_FLOWS

        solution = best.improved_by(partial(branch_on_trunks, method, needs_gmc), options)
        if best.deadline.expired or best.is_within(options.gap_percent) or not needs_gmc():
            return chosen, solution
        chosen = "gmc"
    formulation = formulation_of(plans[0], chosen)
    check_fits(plans[0], formulation, scenarios=len(plans))
    if method == "auto" and options.solver == "highs":
        best.deadline.watch_for_stall(options)
    return chosen, best.improved_by(partial(_in_full, formulation, method), options)


def _in_full(formulation: Formulation, method: str, best: SharedIncumbent, options: Options) -> None:
    from latenet.methods.formulations.extensive import assemble_extensive
    from latenet.methods.formulations.method import solve_formulation
    from latenet.methods.hedging.completion import Completion

    if best.path is None:
        Completion(best, method, options).first_plan()
    solve_formulation(partial(assemble_extensive, best.futures, formulation), best, options)


def _choose(best: SharedIncumbent, options: Options) -> str:
    plans = best.futures.plans
    chosen = {choose_method(plan, options) for plan in plans}
    tiny = sum(count_flows(plan, by_size=True) for plan in plans) <= HEDGE.small_hedge
    if options.solver != "highs" or (tiny and chosen == {"gmc"}):
        return "gmc"
    return "lagrangian" if "lagrangian" in chosen or any(rules_of(plan, "fitted") for plan in plans) else "decompose"


def _alone(best: SharedIncumbent, method: str, options: Options) -> tuple[str, Solution | None]:
    """Just as `solve` does it."""
    own = Incumbent(best.futures.base, best.deadline)
    chosen, solution = run_method(own, method, options)
    best.adopt_parts([own])
    best.raise_bound(own.bound)
    return chosen, solution and best.solution(solution.stop)
