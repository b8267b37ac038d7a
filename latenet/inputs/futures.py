"""Reads what a hedge needs: the plan under each scenario, how likely each is, and until when they share changes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real

from latenet.inputs.cells.calendar import Calendar
from latenet.inputs.cells.period_cells import periods_in_short
from latenet.inputs.cells.words import did_you_mean, name_key, quoted, trim
from latenet.inputs.reading import Source
from latenet.inputs.scenarios.probabilities import Chance, settled
from latenet.inputs.scenarios.rows import ONLY_ITS_ROWS, ONLY_ITSELF, base_name
from latenet.plan.futures import Futures
from latenet.plan.plan import Label, Plan
from latenet.plan.problems import NOWHERE, InputError, Problem, Problems, count

Probabilities = Mapping[str, float] | Sequence[float]
"""By name, where the base plan's may be left out; or one for each plan, in their order."""

_ALONE = (
    "There are no scenarios, so this is the best plan for the forecast alone. To hedge, describe some scenarios on "
    "the sheet Scenarios, each with its Probability."
)


def read_futures(
    source: Source,
    until: Label | None = None,
    rules: str | None = None,
    max_delay: int | None = None,
    probabilities: Probabilities | None = None,
) -> Futures:
    """`probabilities` replaces the column Probability. Raises InputError with all that is wrong."""
    base = source.plan(rules, max_delay)
    names = source.scenarios()
    problems = Problems()
    period = _period(until, base, source.calendar(), problems)
    source.refuse_other_networks(problems)
    plans = {base_name(names): base}
    try:
        if probabilities is None:
            shares = source.probabilities(problems)
        else:
            shares = _shares([*plans, *names], probabilities, problems)
    except InputError:
        shares = []  # the scenarios' own errors are shown with it
    faults: dict[Problem, None] = {}
    for name in names:
        try:
            plans[name] = source.plan(rules, max_delay, name)
        except InputError as error:
            faults |= dict.fromkeys(problem for problem in error.problems if problem.level != "note")
    if faults or problems.has_errors():
        raise InputError(dict.fromkeys([*problems.grouped(), *faults]))
    return _futures(plans, shares, period, problems)


def futures_of(plans: Mapping[str, Plan], until: Label | None, probabilities: Probabilities | None) -> Futures:
    """The first of the plans is the base. Raises InputError."""
    base, problems = next(iter(plans.values())), Problems()
    period = _period(until, base, Calendar(base.periods.labels), problems)
    shares = _shares(list(plans), {} if probabilities is None else probabilities, problems)
    return _futures(plans, shares, period, problems)


def _futures(plans: Mapping[str, Plan], shares: Sequence[float], until: int | None, problems: Problems) -> Futures:
    """The base plan carries the hedge's own warnings and notes."""
    name, base = next(iter(plans.items()))
    if len(plans) == 1:
        problems.warn(NOWHERE, _ALONE)
    elif until == 0 and not base.sites.build_time.any():
        message = (
            f"The plan starts in {base.periods.phrase(0)}, so until then the scenarios share no changes, and each gets "
            "its own best plan. Choose the period in which you will know which scenario has come true."
        )
        problems.warn(NOWHERE, message)
    own = [problem for problem in base.problems if problem.message not in (ONLY_ITSELF, ONLY_ITS_ROWS)]
    base = replace(base, problems=Problems([*own, *problems.grouped()]).grouped())
    return Futures.of({**plans, name: base}, shares, until)


def _period(until: Label | None, plan: Plan, calendar: Calendar, problems: Problems) -> int | None:
    """Like From period: a year or a quarter stands for its first period."""
    if until is None:
        return None
    until = trim(until) if isinstance(until, str) else until
    if until in plan.periods.names:
        return plan.periods.names.index(str(until))
    if covered := calendar.covered_by(until):
        return covered.start
    message = (
        f"Changes cannot be shared until {quoted(until)}: that is not one of the plan's periods, which are "
        f"{periods_in_short(plan.periods.names)}. Name the first period in which a change may depend on the scenario, "
        "or leave 'until' out to share all changes."
    )
    problems.error(NOWHERE, message)
    return None


def _shares(names: Sequence[str], given: Probabilities, problems: Problems) -> list[float]:
    """A program's own probabilities, under the rules of the column."""
    if not hasattr(given, "items"):
        if isinstance(given, str | Real) or len(given) != len(names):
            wanted = f"a list of {count(len(names), 'number')} with the base plan's first"
            problems.error(NOWHERE, f"Give `probabilities` as a dict by name, or as {wanted}.")
            problems.stop()
        given = dict(zip(names, given, strict=True))
    by_key = {name_key(name): name for name in names}
    shares: dict[str, float] = {}
    for name, share in given.items():
        if (own := name if name in names else by_key.get(name_key(name))) is None:
            message = f"There is no scenario {quoted(name)}.{did_you_mean(name, names)} Correct `probabilities`."
            problems.error(NOWHERE, message)
        elif not isinstance(share, Real) or not 0 <= float(share) <= 1:
            message = f"The probability of {quoted(name)} cannot be {share!r}. Give a number from 0 to 1, such as 0.2."
            problems.error(NOWHERE, message)
        else:
            shares[own] = float(share)
    if problems.has_errors():
        problems.stop()
    return settled([Chance(name, shares.get(name)) for name in names], problems)
