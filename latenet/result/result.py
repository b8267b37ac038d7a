"""The Result: a checked and priced plan."""

import platform
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from latenet.plan.deadline import INTERRUPTION, Options
from latenet.plan.figures import most_cheaper
from latenet.plan.plan import Label, Plan
from latenet.plan.problems import LatenetError, Place, Problem, amount, listing
from latenet.plan.rule_sets import RULE_SETS
from latenet.plan.solution import Solution, Stop, gap_percent
from latenet.result.alternatives import Alternative
from latenet.result.business_case import BusinessCase
from latenet.result.checking import breaches
from latenet.result.pricing import Priced
from latenet.result.today import Today
from latenet.version import VERSION

if TYPE_CHECKING:
    import pandas as pd

_ROUNDING = 1e-6
"""By this share of the cost, a solver's bound may differ from the exact one."""
_MANY_STAGES = 12
_NOT_PROVEN = "The plan is not proven best"
_STOPS = {
    "finished": "The search ran to its end.",
    "time-limit": "The time limit was reached.",
    "stalled": "The search had almost stopped making progress.",
    "interrupted": f"{INTERRUPTION}.",
}

Note = tuple[str, str, str]
"""A row of the table Notes: topic, place and text."""


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A plan that obeys every rule, with its cost and a bound below which no plan can be."""

    plan: Plan
    status: str
    """"optimal" if proven within the gap asked for, else "feasible"."""
    total_cost: float
    lower_bound: float
    gap_percent: float
    costs: dict[str, float]
    as_is_cost: float | None
    """The cost of keeping today's modules throughout; None if they cannot meet the demand."""
    method: str
    solver: str
    seconds: float
    stopped_by: Stop
    problems: tuple[Problem, ...]
    _priced: Priced = field(repr=False)
    _today: Today | None = None
    """None if it was not priced."""
    _schedule_from: str = ""
    """The file that gave the modules, if they are the analyst's own. The bound then holds for those modules only."""
    _failures: tuple[str, ...] = ()
    """What went wrong in a solver along the way."""
    _gap_asked: float = 0.0
    _why: tuple[Alternative, ...] = ()
    """One for each site and each supplier that can change, if they were asked for."""

    def __repr__(self) -> str:
        return f"<Result {self.status}: total cost {self.total_cost:,.2f}, gap {self.gap_percent:.3g}%>"

    def _repr_html_(self) -> str:
        """A notebook shows this."""
        from latenet.report.page.notebook import result_summary

        return result_summary(self)

    @cached_property
    def _case(self) -> BusinessCase:
        return BusinessCase(self._priced, self._today.priced(self.plan) if self._today else None)

    @property
    def investment(self) -> float:
        """The costs of all changes, net and undiscounted."""
        return self._case.investment

    @property
    def payback_period(self) -> Label | None:
        """The first period from which the undiscounted saving against today, added up, stays at or above 0."""
        return None if (period := self._case.payback) is None else self.plan.periods.labels[period]

    @cached_property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """Every table of the result workbook, by name."""
        from latenet.result.catalogue import all_tables

        return all_tables(self._case, self._why, note_rows(self))

    @property
    def average_km(self) -> float | None:
        """How far a delivered unit travels on average; None where a distance is not known."""
        return self._priced.average_km

    @property
    def co2_tonnes(self) -> float | None:
        """None without the setting CO2 per unit km."""
        return self._priced.co2_tonnes

    schedule = property(lambda self: self.tables["schedule"])
    modules = property(lambda self: self.tables["modules"])
    modules_built = property(lambda self: self.tables["modules_built"])
    deliveries = property(lambda self: self.tables["deliveries"])
    late_deliveries = property(lambda self: self.tables["late_deliveries"])
    inbound = property(lambda self: self.tables["inbound"])
    stock = property(lambda self: self.tables["stock"])
    unserved = property(lambda self: self.tables["unserved"])
    cost_shares = property(lambda self: self.tables["cost_shares"])
    capacity_use = property(lambda self: self.tables["capacity_use"])
    limits = property(lambda self: self.tables["limits"])
    rules = property(lambda self: self.tables["rules"])
    customers = property(lambda self: self.tables["customers"])
    service = property(lambda self: self.tables["service"])
    cash_flow = property(lambda self: self.tables["cash_flow"])
    site_figures = property(lambda self: self.tables["site_figures"])
    why = property(lambda self: self.tables["why"])
    notes = property(lambda self: self.tables["notes"])


def make_result(
    plan: Plan,
    solution: Solution,
    method: str,
    options: Options,
    seconds: float,
    today: Today | None,
    failures: Sequence[str] = (),
) -> Result:
    """Check and price a solution. One that breaks a rule, or costs less than its bound, is an error."""
    faults, priced = breaches(plan, solution), Priced(plan, solution.path, solution.flows)
    status, bound, gap, problems = verdict_on(
        plan, faults, priced.total, priced.gross, solution.bound, solution.stop, method, options, failures
    )
    return Result(
        plan=plan,
        status=status,
        total_cost=priced.total,
        lower_bound=bound,
        gap_percent=gap,
        costs=priced.costs,
        as_is_cost=as_is.total if today and (as_is := today.priced(plan)) else None,
        method=method,
        solver=options.solver,
        seconds=seconds,
        stopped_by=solution.stop,
        problems=(*problems, *plan.problems),
        _priced=priced,
        _today=today,
        _failures=tuple(failures),
        _gap_asked=options.gap_percent,
    )


def verdict_on(
    plan: Plan,
    faults: Sequence[str],
    total: float,
    gross: float,
    bound: float,
    stop: Stop,
    method: str,
    options: Options,
    failures: Sequence[str],
) -> tuple[str, float, float, tuple[Problem, ...]]:
    """The status, the bound, the gap and the warnings for a plan of this cost. Raises LatenetError for a fault."""
    if not faults and bound > total + _ROUNDING * gross + 1e-12:
        faults = [f"it costs {total:.10g}, less than its bound of {bound:.10g}"]
    if faults:
        raise LatenetError(
            f"The plan found by the method '{method}' failed its check, so nothing is reported: {'; '.join(faults)}. "
            "This is a fault in latenet or the solver. Try another method, and please report it."
        )
    bound = total if bound >= total - 1e-9 * gross else float(bound)
    gap = gap_percent(total, bound)
    proven = total - bound <= options.gap_percent / 100 * abs(total) + 0.1 * _ROUNDING * gross
    problems = tuple(_failure(text, proven) for text in failures)
    if not proven:
        why = {
            "time-limit": "The time limit ended the search. Allow more time with --time-limit.",
            "stalled": "The search had almost stopped making progress. To let it continue, give a --time-limit.",
            "interrupted": f"{INTERRUPTION} ended the search.",
            "finished": "The search ended early." if failures else "The method could not prove a smaller gap.",
        }
        at_most = most_cheaper(plan, gap, bound)
        message = f"{_NOT_PROVEN}: one up to {at_most} cheaper may exist. {why[stop]}"
        if plan.stages > _MANY_STAGES and stop in ("time-limit", "stalled"):
            message += (
                f" The network may change in {plan.stages} periods, which makes the search slow. If fewer are "
                "enough, mark only those as Strategic on the sheet Periods."
            )
        problems = (Problem("warning", message), *problems)
    return "optimal" if proven else "feasible", bound, gap, problems


def with_plan_of(result: Result, cheaper: Result) -> Result:
    """The result with the schedule and deliveries of a cheaper one, which must be a plan of the same Plan."""
    solution = Solution(cheaper._priced.path, cheaper._priced.flows, result.lower_bound, result.stopped_by)
    options = Options(result.solver, result._gap_asked)
    new = make_result(result.plan, solution, result.method, options, result.seconds, result._today, result._failures)
    said = {_failure(text, proven) for text in result._failures for proven in (True, False)} | set(new.problems)
    own = [one for one in result.problems if one not in said and not one.message.startswith(_NOT_PROVEN)]
    return replace(new, problems=(*own, *new.problems))


def _failure(text: str, proven: bool) -> Problem:
    if proven:
        return Problem("note", f"The solver failed in one step, and the plan was proven without it. {text}")
    advice = "The plan and its lower bound are still valid. Another --method may do better. --verbose shows each step."
    return Problem("warning", f"The solver failed. {text} {advice}")


def problem_rows(problems: Sequence[Problem]) -> list[Note]:
    return [(one.level.capitalize(), str(Place(one.sheet, one.cell)), one.message) for one in problems]


def note_rows(result: Result) -> list[Note]:
    """Warnings, assumptions, and how the plan was found."""
    plan, about = result.plan, result.plan.about
    strategic = [plan.periods.names[period] for period in plan.periods.strategic]
    when = "any period" if len(strategic) == len(plan.periods) else listing(strategic, 40)
    discounting = (
        f"Costs are discounted to the first period at {100 * about.discount_rate:g}% a year. The cash flow, the "
        "investment, the payback and the figures for each site are not discounted."
        if about.discount_rate
        else "Costs are not discounted."
    )
    end = (
        "sites have no value or cost after it"
        if plan.sites.residual is None
        else "the Residual value of the modules left at the end is subtracted from the cost"
    )
    failed = result._failures and result.status != "optimal" and result.stopped_by == "finished"
    facts = {
        "Network rules": f"{plan.rules}. {RULE_SETS[plan.rules].meaning}",
        "Strategic periods": f"The network may change at the start of {when}.",
        "Discounting": discounting,
        "End of the plan": f"Nothing is delivered after the last period, and {end}.",
        "Stock": "There is no stock at the start of the plan or at its end." * bool(plan.stock),
        "Check": "Every change, delivery and cost was checked against the input, independently of the search.",
        "Method": result.method + ("" if result.solver == "highs" else f", with the solver {result.solver}"),
        "Status": result.status,
        "Stopped by": "A failure of the solver." if failed else _STOPS[result.stopped_by],
        "Total cost": f"{result.total_cost:,.2f}" if abs(result.total_cost) >= 1 else amount(result.total_cost),
        "Lower bound": f"{result.lower_bound:,.2f}" if abs(result.lower_bound) >= 1 else amount(result.lower_bound),
        "Gap": f"{result.gap_percent:.4f}%",
        "Time": f"{result.seconds:.1f} s",
        "Versions": (
            f"latenet {VERSION}, HiGHS {version('highspy')}, Pyomo "
            f"{version('pyomo')}, Python {platform.python_version()}"
        ),
        "Input": Path(about.source).name or "Made in Python",
        "Schedule": result._schedule_from and f"The modules operating are taken from {result._schedule_from}.",
        "Input SHA-256": about.sha256,
    }
    return problem_rows(result.problems) + [(topic, "", text) for topic, text in facts.items() if text]
