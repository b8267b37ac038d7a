"""For scenarios that each have a plan, but no shared one: which falls short, what causes that, and the remedies."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from latenet.constraints.rule import Loosening
from latenet.diagnosis.elastic import elastic, undelivered, unmet_orders
from latenet.diagnosis.hedging.cells import cells_of, loosened_in_all
from latenet.diagnosis.hedging.trials import latest_until, open_to_change, shared_plans, use_until
from latenet.diagnosis.hedging.unexplained import loosen_rules
from latenet.diagnosis.least_change import Fix, fixes_among
from latenet.diagnosis.sentences import UNSERVED, how_to_fix
from latenet.inputs.cells.words import quoted
from latenet.plan.deadline import Deadline, Options
from latenet.plan.futures import Futures
from latenet.plan.graph import graph_of
from latenet.plan.problems import Problem, listing

_NEGLIGIBLE = 1e-7
"""Of a scenario's demand: what all changes may cost in the elastic plan."""


def report_together(futures: Futures, has_others: bool, deadline: Deadline) -> list[Problem]:
    """For scenarios of which none could be left out. The hedge itself may have others."""
    futures, until, short = open_to_change(futures), None, None
    with deadline.if_in_time():
        short = _shortfalls(futures, deadline.share(0.3))
    with deadline.if_in_time():
        hurry = deadline.share(0.3)
        until = latest_until(futures, futures.base.sites.build_time, lambda some: not shared_plans(some, hurry))
    fixing = _Fixing(futures)
    fixes = fixes_among(list(fixing.cells), fixing.trial, deadline)

    problems = [_headline(futures, until), *(short or ()), *map(fixing.problem, fixes, range(len(fixes)))]
    if fixes:
        ways = ["make that change" if len(fixes) == 1 else "make one of those changes"]
    elif fixing.is_in_vain:
        message = (
            f"The cause is not a limit or a Decision. Under the rules '{futures.base.rules}', the allowed changes do "
            "not lead to all the sizes that are needed."
        )
        problems.append(Problem("error", message))
        ways = ["give more changes a cost", "allow more modules"]
    else:
        problems.append(Problem("error", "There was no time to find the cell that causes this."))
        ways = [loosen_rules(futures.plans), "loosen the Decisions of these scenarios"]
    ways += [] if until is None else use_until(futures, until)
    ways += ["try an Unserved cost"] if short is None else [UNSERVED] * bool(short)
    message = how_to_fix(ways) + " More changes may be needed for the other scenarios." * has_others
    return [*problems, Problem("error", message)]


def _headline(futures: Futures, until: int | None) -> Problem:
    names, are_two = listing(list(map(quoted, futures.names))), len(futures) == 2
    message = f"No shared schedule works for {'both' if are_two else 'all of'} {names}, although each has its own plan."
    if until is not None and until >= 0:
        message += f" They need different decisions in {futures.base.periods.phrase(until)}."
    return Problem("error", message)


def _shortfalls(futures: Futures, deadline: Deadline) -> list[Problem]:
    """The least that stays unmet while all keep their rules. None where unmet demand would not help."""
    money = _worth_of_money(futures)
    soft = replace(futures, plans=tuple(elastic(plan, money) for plan in futures.plans))
    if (solutions := shared_plans(soft, deadline, Options())) is None:
        return []
    at_best = "Even in the best case" if solutions[0].stop == "finished" else "In the best plan that was found in time"
    problems: list[Problem] = []
    for name, plan, solution in zip(futures.names, futures.plans, solutions, strict=True):
        if len(short := unmet_orders(plan, solution.flows)):
            place = plan.customers.cells[plan.orders.customer[short[0]]]
            start = "In addition," if problems else f"{at_best},"
            message = f"{start} {undelivered(plan, solution.flows)} under {quoted(name)}."
            problems.append(Problem("error", message, place.sheet, place.cell))
    return problems


def _worth_of_money(futures: Futures) -> float:
    """0 unless a Budget has to be kept."""
    if not any(np.isfinite(plan.limits.budget).any() for plan in futures.plans):
        return 0.0
    graphs = [graph_of(plan) for plan in futures.plans]
    highest = max(np.abs(one.change_cost).max(axis=(2, 3), where=one.usable, initial=0).sum() for one in graphs)
    return float(_NEGLIGIBLE * max(plan.demand.sum() for plan in futures.plans) / (highest or 1.0)) or _NEGLIGIBLE


class _Fixing:
    """Tries changes to the cells, and notes which scenarios call for each."""

    def __init__(self, futures: Futures) -> None:
        self._futures, self.cells = futures, cells_of(futures)
        self._bound: dict[Loosening, list[int]] = {}
        self.is_in_vain = not self.cells
        """Whether it is known that there is no plan even without any of the cells."""

    def trial(self, steps: Mapping[Loosening, float], deadline: Deadline) -> dict[Loosening, int] | None:
        loose = loosened_in_all(self._futures, self.cells, steps)
        if (solutions := shared_plans(loose, deadline)) is None:
            self.is_in_vain |= all(steps.get(cell) == math.inf for cell in self.cells)
            return None
        found = dict.fromkeys(steps, 0)
        for cell in filter(steps.get, steps):
            needs = {one: own.needed(loose.plans[one], solutions[one]) for one, own in self.cells[cell].items()}
            found[cell] = int(min(steps[cell], max(needs.values())))
            self._bound[cell] = [scenario for scenario, number in needs.items() if number]
        return found

    def _under(self, cell: Loosening) -> str:
        return "under " + listing([quoted(self._futures.names[scenario]) for scenario in self._bound[cell]])

    def problem(self, fix: Fix, number: int) -> Problem:
        rules = listing(list(dict.fromkeys(f"{cell.rule} {self._under(cell)}" for cell in fix.cells)))
        return fix.problem(f"Another way is to loosen {rules}." if number else f"The cause is {rules}.")
