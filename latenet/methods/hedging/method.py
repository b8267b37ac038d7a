"""Runs a method on all scenarios together."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from latenet.constraints.catalogue import rules_of
from latenet.methods.catalogue import (
    ENGINE_METHODS,
    MOST_ROUTES,
    check_engine,
    choose_method,
    formulation_of,
    run_method,
)
from latenet.methods.first_plan import FINDING_A_FIRST_PLAN
from latenet.methods.formulations.catalogue import MOST_FLOWS, check_fits, count_flows
from latenet.methods.hedging.completion import Completion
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
        check_engine(chosen, options)
        is_small = method == "auto" and routes <= CHOICE.worth_gmc

        def needs_gmc() -> bool:
            return (is_small or best.path is None) and routes <= MOST_FLOWS

        is_lopsided = best.futures.probability.min() < HEDGE.unlikely
        solution = _as_if_likelier(best, method, options) if is_lopsided else None
        if not (is_lopsided and is_small):
            solution = best.improved_by(partial(_by_prices, method, needs_gmc), options)
        if best.deadline.expired or best.is_within(options.gap_percent) or not needs_gmc():
            return chosen, solution
        chosen = "gmc"
    else:
        check_fits(plans[0], formulation_of(plans[0], chosen), scenarios=len(plans))
        best.improved_by(partial(_quick_start, routes), options)
    if method == "auto" and options.solver == "highs":
        best.deadline.watch_for_stall(options)
    from latenet.methods.formulations.extensive import assemble_extensive
    from latenet.methods.formulations.method import solve_formulation

    build = partial(assemble_extensive, best.futures, formulation_of(plans[0], chosen))
    return chosen, best.improved_by(partial(solve_formulation, build), options)


def _by_prices(method: str, gives_way: Callable[[], bool], best: Incumbent, options: Options) -> None:
    """Loaded only now, since Numba takes a moment."""
    from latenet.methods.hedging.search import branch_on_trunks

    assert isinstance(best, SharedIncumbent)
    branch_on_trunks(method, gives_way, best, options)


def _as_if_likelier(best: SharedIncumbent, method: str, options: Options) -> Solution | None:
    """Prices steer the plans poorly for a very unlikely scenario. So some are first sought as if it were likelier."""
    shares = np.maximum(best.futures.probability, HEDGE.stand_in)
    futures = replace(best.futures, probability=shares / shares.sum())
    trial = SharedIncumbent(futures, best.deadline.share(HEDGE.stand_in_share))
    rough = replace(options, gap_percent=max(options.gap_percent, HEDGE.starting_gap), may_stall=True)
    best.deadline.report(FINDING_A_FIRST_PLAN)
    trial.improved_by(partial(_by_prices, method, lambda: True), rough)
    best.adopt_parts(trial.parts)
    return best.solution(best.deadline.reason)


def _quick_start(routes: int, best: Incumbent, options: Options) -> None:
    """What a solver starts from, and what is left if its time runs out."""
    assert isinstance(best, SharedIncumbent)
    rough = replace(options, solver="highs", gap_percent=max(options.gap_percent, HEDGE.starting_gap))
    if routes > CHOICE.worth_gmc:
        _by_prices("auto", lambda: True, best, rough)
    else:
        Completion(best, "auto", rough).first_plan()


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
