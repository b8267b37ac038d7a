"""Finds which rules make a plan infeasible, and the least change that fixes it. Each is tried by solving again."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from latenet.constraints.catalogue import rules_of
from latenet.constraints.rule import Loosening
from latenet.diagnosis.sentences import no_plan_meets
from latenet.methods.catalogue import run_method
from latenet.methods.incumbent import Incumbent
from latenet.plan.deadline import Deadline, Options, TimeToStop
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError, Problem, listing
from latenet.plan.routes import count_routes
from latenet.plan.solution import Solution

ANY_PLAN = Options(gap_percent=100)
_FEW_ROUTES = 4_000
NO_FACILITY = "Some sites are not allowed to build, and too few facilities are available to move there."

Trial = Callable[[Mapping[Loosening, float], Deadline], dict[Loosening, int] | None]
"""The steps that some plan within these needs; None if there is no such plan. Raises TimeToStop."""


@dataclass
class Fix:
    """Steps that are known to give a plan."""

    steps: dict[Loosening, int]
    least: bool = False
    """Whether it is known that none of them could be fewer."""

    @property
    def cells(self) -> list[Loosening]:
        """Those that change."""
        return [cell for cell, steps in self.steps.items() if steps]

    def problem(self, cause: str = "") -> Problem:
        """At its first cell. Without a `cause`, it is an alternative to the fix before it."""
        first, *_ = cells = self.cells
        changes = [cell.change(self.steps[cell]) + f" ({cell.place})" * (cell is not first) for cell in cells]
        gives = "The smallest change that gives a plan" if self.least else "This change gives a plan"
        message = f"{f'{cause} {gives}' if cause else 'Or change this instead'}: {listing(changes, 8)}."
        message += "" if self.least else " There was no time to check whether a smaller change is enough."
        return Problem("error", message, first.place.sheet, first.place.cell)


def loosenings_of(plan: Plan) -> list[Loosening]:
    return [cell for rule in rules_of(plan) for cell in rule.loosenings()]


def loosened(plan: Plan, steps: Mapping[Loosening, float]) -> Plan:
    for cell, number in steps.items():
        plan = cell.applied(plan, number) if number else plan
    return plan


def least_changes(plan: Plan, deadline: Deadline) -> list[Problem]:
    """For an infeasible plan. Each problem is a fix that is enough by itself; none if the rules are not the cause."""
    fixes = fixes_among(loosenings_of(plan), partial(_try, plan), deadline)
    return [fix.problem("" if number else _cause(fix)) for number, fix in enumerate(fixes)]


def fixes_among(cells: Sequence[Loosening], trial: Trial, deadline: Deadline) -> list[Fix]:
    """One for each rule that is enough by itself; or else one with several rules, if there is any."""
    rules = [[cell for cell in cells if cell.rule == rule] for rule in dict.fromkeys(one.rule for one in cells)]
    fixes = []
    for number, own in enumerate(rules):
        fixes += _fix(trial, own, deadline.within(deadline.seconds_left / min(2, len(rules) - number)))
    if not fixes and len(rules) > 1:
        fixes = _fix(trial, cells, deadline)
    return fixes


def method_for_trials(*plans: Plan) -> str:
    """The other methods are quick to find a plan, but far slower than GMC to show that a small one has none."""
    return "gmc" if sum(map(count_routes, plans)) <= _FEW_ROUTES else "auto"


def any_plan(plan: Plan, deadline: Deadline) -> Solution | None:
    """None if there is no plan. Raises TimeToStop."""
    deadline.check()
    if not graph_of(plan).has_path.all():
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


def _fix(trial: Trial, cells: Sequence[Loosening], deadline: Deadline) -> list[Fix]:
    """Lift the cells, put back those that can be, and then bring each of the others as far back as it goes."""
    fix = None
    with deadline.if_in_time():
        if (found := trial(dict.fromkeys(cells, math.inf), deadline)) is None:
            return []
        fix = Fix(found)
        changed = list(cells)
        for cell in cells:
            others = [other for other in changed if other is not cell]
            if not fix.steps[cell]:
                changed = others
            elif others and (found := trial(dict.fromkeys(cells, 0) | dict.fromkeys(others, math.inf), deadline)):
                fix.steps, changed = found, others
        for cell in changed:
            _bring_back(trial, fix, cell, deadline)
        fix.least = True
    return [fix] if fix and fix.cells else []


def _bring_back(trial: Trial, fix: Fix, cell: Loosening, deadline: Deadline) -> None:
    """Bisection. What a plan spends is often the least that any can, so one step below a Budget is tried in turn."""
    fails, just_below = max(0, cell.fewest - 1), False
    while (works := fix.steps[cell]) - fails > 1:
        just_below = cell.rule == "Budget" and not just_below
        probe = cell.fewest if cell.fewest > fails else works - 1 if just_below else (fails + works) // 2
        if found := trial(fix.steps | {cell: probe}, deadline):
            fix.steps = found
        else:
            fails = probe


def _cause(fix: Fix) -> str:
    rules = list(dict.fromkeys(cell.rule for cell in fix.cells))
    return NO_FACILITY if rules == ["Relocation"] else no_plan_meets(rules)
