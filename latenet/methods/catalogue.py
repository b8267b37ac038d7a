"""The table of methods: what each can express, and which one `auto` chooses."""

import logging

from latenet.constraints.catalogue import names_of, rules_of
from latenet.inputs.cells.words import did_you_mean
from latenet.methods.formulations.catalogue import (
    FORMULATION_METHODS,
    MOST_FLOWS,
    Formulation,
    check_fits,
    count_flows,
    formulation_for,
)
from latenet.methods.incumbent import Incumbent
from latenet.methods.parameters import CHOICE
from latenet.plan.deadline import Deadline, Options, TimeToStop
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import InputError, NoPlanError, listing
from latenet.plan.routes import count_routes
from latenet.plan.solution import Solution

ENGINE_METHODS = ("decompose", "lagrangian")
METHODS = ("auto", *FORMULATION_METHODS, *ENGINE_METHODS)
MOST_ROUTES = 40_000_000
_log = logging.getLogger(__name__)


def _fitted(plan: Plan) -> list[str]:
    return names_of(rules_of(plan, "fitted"))


def _refusal(plan: Plan, method: str) -> str | None:
    """Why a method cannot express the plan."""
    if method == "decompose" and _fitted(plan):
        return f"its cuts know nothing of {listing(_fitted(plan), last='or')}"
    found = formulation_for(plan, method) if method in FORMULATION_METHODS else None
    return found if isinstance(found, str) else None


def methods_for(plan: Plan) -> list[str]:
    """The methods that can express the plan."""
    return [method for method in METHODS if not _refusal(plan, method)]


def check_method(plan: Plan, method: str) -> None:
    """Refuse a method that cannot solve this plan, and name those that can."""
    able = methods_for(plan)
    if method not in able:
        if method in METHODS:
            reason = f"The method '{method}' cannot express this plan: {_refusal(plan, method)}."
        else:
            reason = f"There is no method '{method}'.{did_you_mean(method, METHODS)}"
        raise InputError(f"{reason} Use {listing(able, 20, 'or')}.")
    if (routes := count_routes(plan)) > MOST_ROUTES:
        raise InputError(
            f"The plan has {routes:,} ways to fill an order (sites in reach × orders × delays); the limit is "
            f"{MOST_ROUTES:,}. Set a Max distance km, or group customers into zones."
        )


def formulation_of(plan: Plan, method: str) -> Formulation:
    """The Pyomo model behind a method; that of `auto` is GMC."""
    check_method(plan, method)
    if method in ENGINE_METHODS:
        raise InputError(f"The method '{method}' has no single model. Choose a formulation, such as gmc.")
    found = formulation_for(plan, "gmc" if method == "auto" else method)
    assert not isinstance(found, str)
    return found


def choose_method(plan: Plan, options: Options) -> str:
    """What `auto` runs."""
    small = count_flows(plan, by_size=True) <= CHOICE.small_plan
    if options.solver != "highs" or (small and (_fitted(plan) or graph_of(plan).usable.sum() <= CHOICE.few_moves)):
        return "gmc"
    return "lagrangian" if len(plan.sites) > CHOICE.many_sites or _fitted(plan) else "decompose"


def run_method(
    plan: Plan, method: str, options: Options, deadline: Deadline, start: Incumbent | None = None
) -> tuple[str, Solution | None]:
    """The method that ran, and its solution unless the time ran out first. It goes on from `start`."""
    chosen = choose_method(plan, options) if method == "auto" else method
    if chosen in ENGINE_METHODS and options.solver != "highs":
        raise InputError(f"The method '{chosen}' runs on HiGHS only. Leave out --solver, or use --method gmc.")
    _log.info("Method %s%s", chosen, ", without the rules on deliveries" * bool(plan.lifted))
    if chosen == "decompose":
        from latenet.methods.decompose import decompose

        return chosen, decompose(plan, options, deadline, start)
    if chosen == "lagrangian" and _fitted(plan):
        return _relaxing_and_fitting(start or Incumbent(plan, deadline), method, options)
    if chosen == "lagrangian":
        from latenet.methods.lagrangian.method import lagrangian

        return chosen, lagrangian(plan, options, deadline, start)
    from latenet.methods.formulations.method import solve_formulation

    return chosen, solve_formulation(plan, formulation_of(plan, chosen), options, deadline, start)


def _relaxing_and_fitting(best: Incumbent, method: str, options: Options) -> tuple[str, Solution | None]:
    """GMC takes over if the engine's schedules give no plan; and for `auto`, if it is small enough to close the gap."""
    from latenet.methods.relax_and_fit import relax_and_fit

    plan, deadline = best.plan, best.deadline
    try:
        relax_and_fit(best, lambda loose, *rest: run_method(loose, method, *rest)[1], options)
    except TimeToStop:
        return "lagrangian", best.solution(deadline.reason)
    if best.path is not None and (
        method != "auto" or count_routes(plan) > CHOICE.worth_gmc or best.is_within(options.gap_percent)
    ):
        return "lagrangian", best.solution("finished")
    if count_routes(plan) > MOST_FLOWS:
        raise NoPlanError(
            f"No plan was found that keeps {listing(_fitted(plan))}, and the plan is too large to search in "
            "full. Allow more time or more modules, loosen that rule, or give the segment an Unserved cost."
        )
    from latenet.methods.formulations.method import go_on_from

    check_fits(plan, gmc := formulation_of(plan, "gmc"))
    return "gmc", go_on_from(best, gmc, options)
