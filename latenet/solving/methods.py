"""The table of methods: what each can express, and which one `auto` chooses."""

from latenet.formulations.catalogue import FORMULATION_METHODS, Formulation, formulation_for
from latenet.inputs.words import did_you_mean
from latenet.plan.plan import Plan
from latenet.plan.problems import InputError, listing
from latenet.plan.routes import count_routes
from latenet.plan.solution import Solution
from latenet.plan.watch import Options, Watch

ENGINE_METHODS = ("decompose", "lagrangian")
METHODS = ("auto", *FORMULATION_METHODS, *ENGINE_METHODS)
PLANNED_METHODS = ("flow",)
MOST_ROUTES = 40_000_000
SMALL_PLAN = 800
"""Up to so many deliveries by size, GMC is done before the engine would be loaded."""
MANY_SITES = 300
"""With more, branching no longer raises the bound in the time that a planner has."""


def methods_for(plan: Plan) -> list[str]:
    """The methods that can express the plan."""
    return [
        "auto",
        *(method for method in FORMULATION_METHODS if not isinstance(formulation_for(plan, method), str)),
        *ENGINE_METHODS,
    ]


def check_method(plan: Plan, method: str) -> None:
    """Refuse a method that cannot solve this plan, and name those that can."""
    able = methods_for(plan)
    if method not in able:
        if method in PLANNED_METHODS:
            reason = f"The method '{method}' is not available in this version of latenet."
        elif method in METHODS:
            reason = f"The method '{method}' cannot express this plan: {formulation_for(plan, method)}."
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
    """What `auto` runs. benchmarks/choice.py has the measurements."""
    small = count_routes(plan) * (plan.sizes - 1) <= SMALL_PLAN
    if small or options.solver != "highs":
        return "gmc"
    return "lagrangian" if len(plan.sites) > MANY_SITES else "decompose"


def run_method(plan: Plan, method: str, options: Options, watch: Watch) -> tuple[str, Solution | None]:
    """The method that ran, and its solution unless the time ran out first."""
    method = choose_method(plan, options) if method == "auto" else method
    if method in ENGINE_METHODS and options.solver != "highs":
        raise InputError(f"The method '{method}' runs on HiGHS only. Leave out --solver, or use --method gmc.")
    if method == "decompose":
        from latenet.engine.decompose import decompose

        return method, decompose(plan, options, watch)
    if method == "lagrangian":
        from latenet.engine.lagrangian.method import lagrangian

        return method, lagrangian(plan, options, watch)
    from latenet.solving.by_formulation import solve_formulation

    return method, solve_formulation(plan, formulation_of(plan, method), options, watch)
