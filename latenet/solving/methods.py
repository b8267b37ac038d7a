"""The table of methods: what each can express, and which one `auto` chooses."""

from latenet.formulations.catalogue import FORMULATION_METHODS, Formulation, formulation_for
from latenet.inputs.words import did_you_mean
from latenet.plan.plan import Plan
from latenet.plan.problems import InputError, listing
from latenet.plan.routes import count_routes
from latenet.plan.solution import Solution, gap_percent
from latenet.plan.watch import Options, Watch

METHODS = ("auto", *FORMULATION_METHODS)
PLANNED_METHODS = ("flow", "decompose", "lagrangian")
MOST_ROUTES = 40_000_000


def methods_for(plan: Plan) -> list[str]:
    """The methods that can express the plan."""
    return [
        "auto",
        *(method for method in FORMULATION_METHODS if not isinstance(formulation_for(plan, method), str)),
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
            f"The plan has {routes:,} ways to fill an order (sites in reach × orders × delays); the limit is {MOST_ROUTES:,}. "
            "Set a Max distance km, or group customers into zones."
        )


def formulation_of(plan: Plan, method: str) -> Formulation:
    """The Pyomo model behind a method; that of `auto` is GMC."""
    check_method(plan, method)
    found = formulation_for(plan, "gmc" if method == "auto" else method)
    assert not isinstance(found, str)
    return found


def run_method(plan: Plan, method: str, options: Options, watch: Watch) -> tuple[str, Solution | None]:
    """The method that ran, and its solution unless the time ran out first."""
    from latenet.engine.start import quick_start
    from latenet.solving.by_formulation import solve_formulation

    best = quick_start(plan, watch)
    formulation = formulation_of(plan, method)
    if (
        method == "auto"
        and best.path is not None
        and gap_percent(best.cost, best.bound) <= options.gap_percent
        and False
    ):
        return formulation.method, best.solution("finished")
    return formulation.method, solve_formulation(plan, formulation, options, watch, best)
