"""The scenarios that have no plan even by themselves."""

import contextlib
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from latenet.diagnosis.causes import explain_by_schedule, in_short, refuse_shortages
from latenet.diagnosis.least_change import any_plan
from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import total_by
from latenet.plan.deadline import Deadline, TimeToStop
from latenet.plan.futures import Futures
from latenet.plan.graph import greatest_capacity
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError, Problem, listing
from latenet.result.expected import under

_CAUSES_SHOWN = 5
_MOST_PARTS = 4
"""A first trial gets at least one such part of the time that is left."""

Causes = dict[int, list[Problem]]
"""By scenario. The list is empty where only a search has shown that there is no plan."""


def _shortages(plan: Plan, deadline: Deadline, with_remedies: bool) -> list[Problem]:
    try:
        refuse_shortages(plan, deadline, with_remedies)
    except InfeasibleError as error:
        return [problem for problem in error.problems if problem.level == "error"]
    return []


def plainly_short(futures: Futures, deadline: Deadline) -> Causes:
    """Those that need no search. Raises TimeToStop, unless one is found by then."""
    found: Causes = {}
    try:
        for scenario, plan in enumerate(futures.plans):
            if problems := _shortages(plan, deadline, with_remedies=False):
                found[scenario] = problems
    except TimeToStop:
        if not found:
            raise
    return found


def tried_alone(futures: Futures, known: Causes, deadline: Deadline) -> tuple[Causes, list[int]]:
    """With those that a search finds; and those that are still in doubt, the likeliest to have no plan first.

    Each gets a part of the time, so that a hard one cannot hide the others. What is left goes to a second round.
    """
    found = dict(known)
    in_doubt = sorted(set(range(len(futures))) - set(known), key=lambda one: -_strain(futures.plans[one]))
    for most_parts in (_MOST_PARTS, 1):
        waiting = list(in_doubt)
        for number, scenario in enumerate(waiting):
            part = deadline.share(1 / min(most_parts, len(waiting) - number))
            with deadline.if_in_time():
                if any_plan(futures.plans[scenario], part) is None:
                    found[scenario] = []
                in_doubt.remove(scenario)
        if found:
            break
    return found, in_doubt


def _strain(plan: Plan) -> float:
    """The demand that must be met, as a share of all that the sites could handle, in the tightest period."""
    orders, periods = plan.orders, (len(plan.periods),)
    load = total_by(periods, (orders.period,), np.where(orders.required, orders.load, 0.0))
    capacity = greatest_capacity(plan)[~plan.sites.is_supplier].sum(axis=0)
    return float(np.divide(load, capacity, out=np.where(load > 0, np.inf, 0.0), where=capacity > 0).max())


def report_alone(futures: Futures, causes: Mapping[int, list[Problem]], deadline: Deadline) -> list[Problem]:
    """The whole diagnosis of the first, and a line for each of the others."""
    first, *others = sorted(causes)
    plan, whole = futures.plans[first], causes[first]
    with contextlib.suppress(TimeToStop):
        whole = _shortages(plan, deadline, with_remedies=True) if whole else explain_by_schedule(plan, deadline)
    whole = whole or [in_short(plan)]
    problems = [under(futures.names[first], problem) if first else problem for problem in whole]

    alike: dict[Problem, list[str]] = {}
    for scenario in others:
        cause = (causes[scenario] or [in_short(futures.plans[scenario])])[0]
        alike.setdefault(cause, []).append(quoted(futures.names[scenario]))
    for cause, names in list(alike.items())[:_CAUSES_SHOWN]:
        why = "." if cause == whole[0] else f": {cause.message}"
        problems.append(replace(cause, message=f"There is no plan under {listing(names)} either{why}"))
    if rest := [name for names in list(alike.values())[_CAUSES_SHOWN:] for name in names]:
        problems.append(Problem("error", f"There is also no plan under {listing(rest, 20)}."))
    if others:
        message = "To see how to fix another scenario, run 'latenet solve' with --scenario and its name."
        problems.append(Problem("error", message))
    return problems
