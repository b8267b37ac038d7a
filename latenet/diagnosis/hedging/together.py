"""For scenarios that each have a plan, but no shared one: which falls short, what is in its way, and the remedies."""

import contextlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from latenet.constraints.rule import Loosening
from latenet.diagnosis.elastic import UNSERVED, elastic, undelivered, unmet_orders
from latenet.diagnosis.hedging.cells import cells_of, loosened_in_all
from latenet.diagnosis.hedging.trials import latest_until, open_to_change, shared_plans, use_until
from latenet.diagnosis.hedging.unexplained import loosen_rules
from latenet.diagnosis.least_change import Mend, mends_among
from latenet.inputs.cells.words import quoted
from latenet.plan.deadline import Deadline, Options, TimeToStop
from latenet.plan.futures import Futures
from latenet.plan.graph import graph_of
from latenet.plan.problems import LatenetError, Problem, listing

_NEGLIGIBLE = 1e-7
"""Of a scenario's demand: what all changes may cost in the elastic plan."""


@contextlib.contextmanager
def if_in_time(deadline: Deadline) -> Iterator[None]:
    """For a step that the message can do without."""
    with contextlib.suppress(TimeToStop, LatenetError), deadline.surviving_failure():
        yield


def report_together(futures: Futures, has_others: bool, deadline: Deadline) -> list[Problem]:
    """For scenarios of which none could be left out. The hedge itself may have others."""
    futures, until, short = open_to_change(futures), None, None
    with if_in_time(deadline):
        short = _shortfalls(futures, deadline.share(0.3))
    with if_in_time(deadline):
        hurry = deadline.share(0.3)
        until = latest_until(futures, futures.base.sites.build_time, lambda some: not shared_plans(some, hurry))
    mending = _Mending(futures)
    mends = mends_among(list(mending.cells), mending.trial, deadline)

    problems = [_headline(futures, until), *(short or ()), *map(mending.problem, mends, range(len(mends)))]
    if mends:
        ways = ["make that change" if len(mends) == 1 else "make one of those changes"]
    elif mending.is_in_vain:
        message = (
            f"No limit or Decision is the cause: under the rules '{futures.base.rules}', the changes that have a cost "
            "do not lead to all the sizes that are needed."
        )
        problems.append(Problem("error", message))
        ways = ["offer more changes or modules"]
    else:
        problems.append(Problem("error", "The cell that stands in the way was not found in time."))
        ways = [loosen_rules(futures.plans), "loosen the Decisions of these scenarios"]
    ways += [] if until is None else use_until(futures, until)
    ways += ["try an Unserved cost"] if short is None else [UNSERVED] * bool(short)
    message = f"To mend it: {'; or '.join(ways)}." + " The other scenarios may call for more." * has_others
    return [*problems, Problem("error", message)]


def _headline(futures: Futures, until: int | None) -> Problem:
    names, are_two = listing(list(map(quoted, futures.names))), len(futures) == 2
    message = (
        f"No shared schedule serves {'both' if are_two else 'all of'} {names}, although each has a plan of its own."
    )
    if until is not None and until >= 0:
        message += f" They cannot take the same decisions in {futures.base.periods.phrase(until)}."
    return Problem("error", message)


def _shortfalls(futures: Futures, deadline: Deadline) -> list[Problem]:
    """The least that stays unmet while all keep their rules. None where unmet demand would not help."""
    money = _worth_of_money(futures)
    soft = replace(futures, plans=tuple(elastic(plan, money) for plan in futures.plans))
    if (solutions := shared_plans(soft, deadline, Options())) is None:
        return []
    at_best = "At best" if solutions[0].stop == "finished" else "In the best plan found in the time allowed"
    problems: list[Problem] = []
    for name, plan, solution in zip(futures.names, futures.plans, solutions, strict=True):
        if len(short := unmet_orders(plan, solution.flows)):
            place = plan.customers.cells[plan.orders.customer[short[0]]]
            start = "And" if problems else f"{at_best},"
            message = f"{start} {undelivered(plan, solution.flows)} under {quoted(name)}."
            problems.append(Problem("error", message, place.sheet, place.cell))
    return problems


def _worth_of_money(futures: Futures) -> float:
    """0 unless a Budget has to be kept."""
    if not any(np.isfinite(plan.limits.budget).any() for plan in futures.plans):
        return 0.0
    graphs = [graph_of(plan) for plan in futures.plans]
    dearest = max(np.abs(one.change_cost).max(axis=(2, 3), where=one.usable, initial=0).sum() for one in graphs)
    return float(_NEGLIGIBLE * max(plan.demand.sum() for plan in futures.plans) / (dearest or 1.0)) or _NEGLIGIBLE


class _Mending:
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

    def problem(self, mend: Mend, number: int) -> Problem:
        first, *_ = changed = [cell for cell, steps in mend.steps.items() if steps]
        rules = listing(list(dict.fromkeys(f"{cell.rule} {self._under(cell)}" for cell in changed)))
        changes = [cell.change(mend.steps[cell]) + f" ({cell.place})" * (cell is not first) for cell in changed]
        message = f"{'Or loosen' if number else 'What stands in the way is'} {rules}. "
        message += f"{'The least change that' if mend.least else 'This change'} gives a plan: {listing(changes, 8)}."
        message += "" if mend.least else " There was no time to rule out a smaller one."
        return Problem("error", message, first.place.sheet, first.place.cell)
