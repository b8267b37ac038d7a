"""Prices the analyst's own schedule."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from latenet.inputs.schedule import Schedule
from latenet.inputs.words import quoted
from latenet.plan.arrays import Ints
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError, Place, Problems, amount, listing
from latenet.plan.watch import Progress, Watch
from latenet.result.result import Result
from latenet.solving.shortage import Network
from latenet.solving.solve import checked_options, solve
from latenet.studies.pinning import illegal_moves, pinned

_GAP = 0.01
"""The widest gap that is taken from the workbook, whose own is meant for the search for a schedule."""


def evaluate(
    plan: Plan,
    schedule: Schedule,
    method: str = "auto",
    progress: Callable[[Progress], None] | None = None,
    **options: Any,
) -> Result:
    """The cheapest legal moves and deliveries that give the schedule's modules. Raises InfeasibleError without any."""
    plan = replace(plan, gap_percent=min(plan.gap_percent, _GAP), problems=(*schedule.problems, *plan.problems))
    checked_options(plan, **options)
    problems, strategic = Problems(), plan.periods.strategic
    modules = schedule.modules[:, strategic]
    _report_untimely_changes(plan, schedule, problems)
    for site, stage, reason in illegal_moves(plan, modules):
        problems.error(schedule.place(site, int(strategic[stage])), reason, "illegal")
    if not problems.has_errors():
        _report_shortages(plan, schedule, modules, problems)
    if problems.has_errors():
        raise InfeasibleError([*problems.grouped(), *plan.problems])
    held = pinned(plan, modules, lambda site, stage: schedule.place(site, int(strategic[stage])))
    return replace(solve(held, method=method, progress=progress, **options), _schedule_from=schedule.file)


def _report_untimely_changes(plan: Plan, schedule: Schedule, problems: Problems) -> None:
    periods, modules = plan.periods, schedule.modules
    first = periods.strategic[periods.stage]
    changed = (modules != modules[:, first]) & (modules != np.roll(modules, 1, axis=1))
    for site, period in np.argwhere(changed).tolist():
        problems.error(
            schedule.place(site, period),
            f"{quoted(plan.sites.names[site])} goes from {modules[site, period - 1]} to {modules[site, period]} in "
            f"{periods.phrase(period)}, which is not strategic. Give it the same modules from "
            f"{periods.phrase(first[period])} up to the next strategic period, or make this one strategic in Periods.",
            "untimely",
        )


def _report_shortages(plan: Plan, schedule: Schedule, modules: Ints, problems: Problems) -> None:
    if (network := Network(plan)).too_large:  # then only the totals are checked here, and the solve finds the rest
        network = Network(plan, every_lane=True)
    unit = f" {plan.about.unit}".rstrip() if (plan.capacity_use == 1).all() else " units of capacity"
    for short in network.bottlenecks(plan.at_size(plan.sites.capacity, modules), Watch()):
        if not len(short.sites):  # no lane, which is no fault of the schedule: the solve names the customer
            continue
        first, last = int(short.periods[0]), int(short.periods[-1])
        labels = plan.periods.labels
        when = plan.periods.phrase(first) if first == last else f"periods {labels[first]} to {labels[last]}"
        who, where = "demand that cannot wait longer", "all sites"
        if len(short.sites) < len(plan.sites):
            who = f"the demand of {listing([quoted(plan.customers.names[one]) for one in short.customers], 3)}"
            where = f"the sites in reach ({listing([quoted(plan.sites.names[one]) for one in short.sites], 3)})"
        problems.error(
            schedule.period_cells[last] or Place(schedule.sheet),
            f"In {when}, {who} is {amount(short.need)}{unit}, but this schedule gives {where} a capacity of "
            f"{amount(short.have)}: {amount(short.need - short.have)} short. Add modules then, or give the "
            "customers' segment an Unserved cost.",
            "shortage",
        )
