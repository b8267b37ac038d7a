"""Finds which rules make a plan infeasible, and the least change that mends it. Each is tried by solving again."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from latenet.diagnosis.levers import Lever, levers_of
from latenet.methods.catalogue import run_method
from latenet.plan.deadline import Deadline, Options, TimeToStop
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError, LatenetError, Problem, listing
from latenet.plan.solution import Solution

_ANY_PLAN = Options(gap_percent=100)
NO_FACILITY = "Too few facilities are free to move to the sites where building is not offered."


@dataclass
class _Mend:
    """Notches that are known to give a plan."""

    notches: dict[Lever, int]
    least: bool = False
    """Whether it is known that none of them could be fewer."""


def loosened(plan: Plan, notches: Mapping[Lever, float]) -> Plan:
    for lever, number in notches.items():
        plan = lever.pulled(plan, number) if number else plan
    return plan


def least_changes(plan: Plan, deadline: Deadline) -> list[Problem]:
    """For an infeasible plan. Each problem is a mend that is enough by itself; none if the rules are not the cause."""
    levers = levers_of(plan)
    rules = [[lever for lever in levers if lever.rule == rule] for rule in dict.fromkeys(one.rule for one in levers)]
    mends = []
    for number, own in enumerate(rules):
        mends += _mend(plan, own, deadline.within(deadline.seconds_left / min(2, len(rules) - number)))
    if not mends and len(rules) > 1:
        mends = _mend(plan, levers, deadline)
    return [_problem(mend, number > 0) for number, mend in enumerate(mends)]


def _try(plan: Plan, notches: Mapping[Lever, float], deadline: Deadline) -> dict[Lever, int] | None:
    """The notches that some plan within these needs; None if there is no such plan."""
    deadline.check()
    loose = loosened(plan, notches)
    if not graph_of(loose).usable.any(axis=(1, 2, 3)).all():
        return None
    try:
        solution: Solution | None = run_method(loose, "auto", _ANY_PLAN, deadline)[1]
    except InfeasibleError:
        return None
    if solution is None:
        raise TimeToStop
    return {lever: int(min(most, lever.needed(loose, solution))) if most else 0 for lever, most in notches.items()}


def _mend(plan: Plan, levers: Sequence[Lever], deadline: Deadline) -> list[_Mend]:
    """Lift the levers, put back those that can be, and then bring each of the others as far back as it goes."""
    mend = None
    with contextlib.suppress(TimeToStop, LatenetError), deadline.surviving_failure():
        if (found := _try(plan, dict.fromkeys(levers, math.inf), deadline)) is None:
            return []
        mend = _Mend(found)
        pulled = list(levers)
        for lever in levers:
            others = [other for other in pulled if other is not lever]
            if not mend.notches[lever]:
                pulled = others
            elif others and (found := _try(plan, dict.fromkeys(levers, 0) | dict.fromkeys(others, math.inf), deadline)):
                mend.notches, pulled = found, others
        for lever in pulled:
            _bring_back(plan, mend, lever, deadline)
        mend.least = True
    return [mend] if mend and any(mend.notches.values()) else []


def _bring_back(plan: Plan, mend: _Mend, lever: Lever, deadline: Deadline) -> None:
    """Bisection. What a plan spends is often the least that any can, so one notch below a Budget is tried in turn."""
    fails, just_below = 0, False
    while (works := mend.notches[lever]) - fails > 1:
        just_below = lever.rule == "Budget" and not just_below
        probe = works - 1 if just_below else (fails + works) // 2
        if found := _try(plan, mend.notches | {lever: probe}, deadline):
            mend.notches = found
        else:
            fails = probe


def _problem(mend: _Mend, alternative: bool) -> Problem:
    first, *others = pulled = [lever for lever, notches in mend.notches.items() if notches]
    changes = [first.change(mend.notches[first]), *(f"{one.change(mend.notches[one])} ({one.place})" for one in others)]
    rules = list(dict.fromkeys(lever.rule for lever in pulled))
    cause = NO_FACILITY if rules == ["Relocation"] else f"No plan meets the demand and keeps {listing(rules)}."
    if alternative:
        message = f"Or change this instead: {listing(changes, 8)}."
    elif mend.least:
        message = f"{cause} The least change that gives a plan: {listing(changes, 8)}."
    else:
        message = f"{cause} This change gives a plan: {listing(changes, 8)}."
    message += "" if mend.least else " There was no time to rule out a smaller one."
    return Problem("error", message, first.place.sheet, first.place.cell)
