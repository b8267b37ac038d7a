"""The sites at which the scenarios' Decisions, or the changes that they offer, leave nothing to share."""

import contextlib
import math

import numpy as np

from latenet.diagnosis.findings import names_in
from latenet.diagnosis.hedging.cells import SiteCell, cells_of, loosened_in_all
from latenet.diagnosis.hedging.trials import among, latest_until, open_to_change, use_until, without_trunk
from latenet.diagnosis.narrowing import narrowed
from latenet.diagnosis.sentences import how_to_fix
from latenet.inputs.cells.words import quoted
from latenet.plan.deadline import Deadline, TimeToStop
from latenet.plan.futures import Futures
from latenet.plan.problems import Problem, listing

_SITES_SHOWN = 4


def site_conflicts(futures: Futures, deadline: Deadline) -> list[Problem]:
    """None if each site has a trunk. It takes arithmetic only."""
    if not len(stuck := np.flatnonzero(without_trunk(futures))):
        return []
    problems, sites = [], futures.base.sites
    with contextlib.suppress(TimeToStop):
        for site in stuck[:_SITES_SHOWN].tolist():
            problems.append(_conflict(futures, site, deadline))
    if len(rest := stuck[len(problems) :]):
        message = f"The Decisions of the scenarios{' also' * bool(problems)} conflict at {names_in(sites.names, rest)}."
        problems.append(Problem("error", message, "Scenarios"))
    until = latest_until(futures, sites.build_time[stuck], lambda some: bool(without_trunk(some).any()))
    ways = [
        "change one of these cells",
        *use_until(futures, until),
        "plan each scenario separately with 'latenet compare'",
    ]
    return [*problems, Problem("error", how_to_fix(ways))]


def _conflict(futures: Futures, site: int, deadline: Deadline) -> Problem:
    def fails(some: Futures) -> bool:
        deadline.check()
        return bool(without_trunk(some)[site])

    *_, scenarios = narrowed(range(len(futures)), lambda some: fails(among(futures, some)))
    few = open_to_change(among(futures, scenarios))
    cells, plan = cells_of(few, site), few.base
    *_, kept = narrowed(
        list(cells), lambda some: fails(loosened_in_all(few, cells, {c: math.inf for c in cells if c not in some}))
    )
    wait = plan.sites.build_time[[site]]
    period = latest_until(few, wait, fails) + int(wait[0])
    sentences = [
        f"{quoted(plan.sites.names[site])} cannot make the same changes under {listing(list(map(quoted, few.names)))} "
        f"in {plan.periods.phrase(period)}."
    ]
    for cell in kept:
        assert isinstance(cell, SiteCell)
        names = listing([quoted(few.names[scenario]) for scenario in cells[cell]])
        sentences.append(f"Under {names}, {cell.as_given} ({cell.place}).")
    stage = plan.periods.stage[period]
    least, most = zip(
        *((one.sites.at_least[site, stage], one.sites.at_most[site, stage]) for one in few.plans), strict=True
    )
    if max(least) <= min(most):
        sentences.append(f"Under the rules '{plan.rules}', no allowed change in that period works for all of them.")
    return Problem("error", " ".join(sentences), kept[-1].place.sheet, kept[-1].place.cell)
