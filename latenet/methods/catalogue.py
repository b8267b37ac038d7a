"""The table of methods: what each can express, and which one `auto` chooses."""

import logging
from functools import partial

from latenet.constraints.catalogue import names_of, rules_of
from latenet.inputs.cells.words import did_you_mean
from latenet.methods.fitted import with_fitted_rules
from latenet.methods.formulations import catalogue as formulations
from latenet.methods.formulations.catalogue import FORMULATION_METHODS, Formulation, formulation_for
from latenet.methods.formulations.start import quick_start
from latenet.methods.incumbent import Incumbent, Method
from latenet.methods.parameters import CHOICE
from latenet.plan.deadline import Options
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
        timings, fewer = (
            ("periods of stock and delay", " or a low Max periods in stock") if plan.stock else ("delays", "")
        )
        raise InputError(
            f"The plan has {routes:,} ways to fill an order (sites in reach × orders × {timings}); the limit is "
            f"{MOST_ROUTES:,}. Set a Max distance km{fewer}, or group customers into zones."
        )


def check_engine(method: str, options: Options) -> None:
    if options.solver != "highs":
        raise InputError(f"The method '{method}' runs on HiGHS only. Leave out --solver, or use --method gmc.")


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
    small = formulations.count_flows(plan, by_size=True) <= CHOICE.small_plan
    if options.solver != "highs" or (small and (_fitted(plan) or graph_of(plan).usable.sum() <= CHOICE.few_moves)):
        return "gmc"
    return "lagrangian" if len(plan.sites) > CHOICE.many_sites or _fitted(plan) else "decompose"


def run_method(best: Incumbent, method: str, options: Options) -> tuple[str, Solution | None]:
    """The method that ran, and its solution unless the time ran out first."""
    plan = best.plan
    chosen = choose_method(plan, options) if method == "auto" else method
    _log.info("Method %s%s", chosen, ", without the rules on deliveries" * bool(plan.lifted))
    if chosen not in ENGINE_METHODS:
        formulations.check_fits(plan, formulation_of(plan, chosen))
        quick_start(best, options)
    else:
        check_engine(chosen, options)
        solution = best.improved_by(_engine(plan, chosen, method), options)
        if not _fitted(plan) or best.deadline.expired or not _needs_gmc(best, method, options):
            return chosen, solution
        chosen = "gmc"
    if method == "auto" and options.solver == "highs":  # other solvers tell nothing until they end
        best.deadline.watch_for_stall(options)
    from latenet.methods.formulations.assembly import assemble
    from latenet.methods.formulations.method import solve_formulation

    build = partial(assemble, plan, formulation_of(plan, chosen))
    return chosen, best.improved_by(partial(solve_formulation, build), options)


def _engine(plan: Plan, chosen: str, asked: str) -> Method:
    """Loaded only now, since Numba takes a moment."""
    if _fitted(plan):
        return with_fitted_rules(plan, lambda loose, options: run_method(loose, asked, options))
    if chosen == "decompose":
        from latenet.methods.decompose import decompose

        return decompose
    from latenet.methods.lagrangian.method import lagrangian
    from latenet.methods.tree.method import branch_on_prices

    # The knapsacks of single periods let a site take an order once in each period of its shelf life.
    return partial(lagrangian, tighten=branch_on_prices if plan.stock else None)


def _needs_gmc(best: Incumbent, method: str, options: Options) -> bool:
    """GMC takes over if the engine's schedules give no plan; and for `auto`, if it is small enough to close the gap."""
    routes = count_routes(best.plan)
    if best.path is None and routes > formulations.MOST_FLOWS:
        raise NoPlanError(
            f"No plan was found that keeps {listing(_fitted(best.plan))}, and the plan is too large to search in "
            "full. Allow more time or more modules, loosen that rule, or give the segment an Unserved cost."
        )
    return best.path is None or (
        method == "auto" and routes <= CHOICE.worth_gmc and not best.is_within(options.gap_percent)
    )
