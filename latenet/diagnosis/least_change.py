"""Finds which rules make a plan infeasible, and the least change that mends it. Each is tried by solving again."""

import contextlib
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from latenet.constraints.catalogue import rules_of
from latenet.constraints.rule import Loosening
from latenet.methods.catalogue import run_method
from latenet.methods.incumbent import Incumbent
from latenet.plan.deadline import Deadline, Options, TimeToStop
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError, LatenetError, Problem, listing
from latenet.plan.routes import count_routes
from latenet.plan.solution import Solution

ANY_PLAN = Options(gap_percent=100)
_FEW_ROUTES = 4_000
NO_FACILITY = "Too few facilities are free to move to the sites where building is not offered."

Trial = Callable[[Mapping[Loosening, float], Deadline], dict[Loosening, int] | None]
"""The steps that some plan within these needs; None if there is no such plan. Raises TimeToStop."""


@dataclass
class Mend:
    """Steps that are known to give a plan."""

    steps: dict[Loosening, int]
    least: bool = False
    """Whether it is known that none of them could be fewer."""


def loosenings_of(plan: Plan) -> list[Loosening]:
    return [cell for rule in rules_of(plan) for cell in rule.loosenings()]


def loosened(plan: Plan, steps: Mapping[Loosening, float]) -> Plan:
    for cell, number in steps.items():
        plan = cell.applied(plan, number) if number else plan
    return plan


def least_changes(plan: Plan, deadline: Deadline) -> list[Problem]:
    """For an infeasible plan. Each problem is a mend that is enough by itself; none if the rules are not the cause."""
    mends = mends_among(loosenings_of(plan), partial(_try, plan), deadline)
    return [_problem(mend, number > 0) for number, mend in enumerate(mends)]


def mends_among(cells: Sequence[Loosening], trial: Trial, deadline: Deadline) -> list[Mend]:
    """One for each rule that is enough by itself; or else one with several rules, if there is any."""
    rules = [[cell for cell in cells if cell.rule == rule] for rule in dict.fromkeys(one.rule for one in cells)]
    mends = []
    for number, own in enumerate(rules):
        mends += _mend(trial, own, deadline.within(deadline.seconds_left / min(2, len(rules) - number)))
    if not mends and len(rules) > 1:
        mends = _mend(trial, cells, deadline)
    return mends


def method_for_trials(*plans: Plan) -> str:
    """The other methods are quick to find a plan, but far slower than GMC to show that a small one has none."""
    return "gmc" if sum(map(count_routes, plans)) <= _FEW_ROUTES else "auto"


def any_plan(plan: Plan, deadline: Deadline) -> Solution | None:
    """None if there is no plan. Raises TimeToStop."""
    deadline.check()
    if not graph_of(plan).usable.any(axis=(1, 2, 3)).all():
        return None
    try:
        solution = run_method(Incumbent(plan, deadline), method_for_trials(plan), ANY_PLAN)[1]
    except InfeasibleError:
        return None
    if solution is None:
        raise TimeToStop
    return solution


def _try(plan: Plan, steps: Mapping[Loosening, float], deadline: Deadline) -> dict[Loosening, int] | None:
    if (solution := any_plan(loose := loosened(plan, steps), deadline)) is None:
        return None
    return {cell: int(min(most, cell.needed(loose, solution))) if most else 0 for cell, most in steps.items()}


def _mend(trial: Trial, cells: Sequence[Loosening], deadline: Deadline) -> list[Mend]:
    """Lift the cells, put back those that can be, and then bring each of the others as far back as it goes."""
    mend = None
    with contextlib.suppress(TimeToStop, LatenetError), deadline.surviving_failure():
        if (found := trial(dict.fromkeys(cells, math.inf), deadline)) is None:
            return []
        mend = Mend(found)
        changed = list(cells)
        for cell in cells:
            others = [other for other in changed if other is not cell]
            if not mend.steps[cell]:
                changed = others
            elif others and (found := trial(dict.fromkeys(cells, 0) | dict.fromkeys(others, math.inf), deadline)):
                mend.steps, changed = found, others
        for cell in changed:
            _bring_back(trial, mend, cell, deadline)
        mend.least = True
    return [mend] if mend and any(mend.steps.values()) else []


def _bring_back(trial: Trial, mend: Mend, cell: Loosening, deadline: Deadline) -> None:
    """Bisection. What a plan spends is often the least that any can, so one step below a Budget is tried in turn."""
    fails, just_below = max(0, cell.fewest - 1), False
    while (works := mend.steps[cell]) - fails > 1:
        just_below = cell.rule == "Budget" and not just_below
        probe = cell.fewest if cell.fewest > fails else works - 1 if just_below else (fails + works) // 2
        if found := trial(mend.steps | {cell: probe}, deadline):
            mend.steps = found
        else:
            fails = probe


def _problem(mend: Mend, alternative: bool) -> Problem:
    first, *others = changed = [cell for cell, steps in mend.steps.items() if steps]
    changes = [first.change(mend.steps[first]), *(f"{one.change(mend.steps[one])} ({one.place})" for one in others)]
    rules = list(dict.fromkeys(cell.rule for cell in changed))
    cause = NO_FACILITY if rules == ["Relocation"] else f"No plan meets the demand and keeps {listing(rules)}."
    if alternative:
        message = f"Or change this instead: {listing(changes, 8)}."
    elif mend.least:
        message = f"{cause} The least change that gives a plan: {listing(changes, 8)}."
    else:
        message = f"{cause} This change gives a plan: {listing(changes, 8)}."
    message += "" if mend.least else " There was no time to rule out a smaller one."
    return Problem("error", message, first.place.sheet, first.place.cell)
