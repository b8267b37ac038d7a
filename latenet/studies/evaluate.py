"""Prices the analyst's own schedule."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from latenet.constraints.catalogue import rules_of
from latenet.constraints.open_sites import MaxOpenSites, MinOpenSites
from latenet.diagnosis.findings import is_whole_layer, pressing_demand, unit_of_load
from latenet.diagnosis.least_change import NO_FACILITY
from latenet.diagnosis.shortage import Network
from latenet.inputs.cells.words import quoted
from latenet.inputs.sheets.schedule import Schedule
from latenet.plan.arrays import Ints
from latenet.plan.deadline import Deadline, Progress
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError, Place, Problems, amount, count, listing
from latenet.result.result import Result
from latenet.solver.highs import limited_to
from latenet.solving.solve import checked_options, solve
from latenet.studies.pinning import impossible_sizes, pinned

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
    checked, _ = checked_options(plan, **options)
    problems = Problems()
    strategic = plan.periods.strategic
    modules = schedule.modules[:, strategic]
    _report_untimely_changes(plan, schedule, problems)
    for site, stage, reason in impossible_sizes(plan, modules):
        problems.error(schedule.place(site, int(strategic[stage])), reason, "impossible size")
    _report_open_sites(plan, schedule, modules, problems)
    if not problems.has_errors():
        with limited_to(checked.threads):
            _report_shortages(plan, schedule, modules, problems)
    if problems.has_errors():
        raise InfeasibleError([*problems.grouped(), *plan.problems])
    held = pinned(plan, modules, lambda site, stage: schedule.place(site, int(strategic[stage])))
    try:
        return replace(solve(held, method=method, progress=progress, **options), _schedule_from=schedule.file)
    except InfeasibleError as error:
        if not rules_of(plan):
            raise
        if any(problem.message.startswith(NO_FACILITY) for problem in error.problems):
            _report_missing_facilities(plan, schedule, modules, problems)
        problems.error(
            Place(schedule.sheet), "This schedule breaks a rule of the plan. Change the schedule or the rule."
        )
        raise InfeasibleError([*problems.grouped(), *error.problems]) from None


def _report_open_sites(plan: Plan, schedule: Schedule, modules: Ints, problems: Problems) -> None:
    sites = (modules[~plan.sites.is_supplier] > 0).sum(axis=0)
    for limit, remedy in ((MinOpenSites(plan), "Open more"), (MaxOpenSites(plan), "Close some")):
        for stage in limit.broken(sites):
            problems.error(
                schedule.period_cells[plan.periods.strategic[stage]] or Place(schedule.sheet),
                f"This schedule has {count(int(sites[stage]), 'site')} open in {limit.when(stage)}, but {limit.name} "
                f"is {limit.values[stage]:g} ({limit.cells[stage]}). {remedy}, or change the limit.",
                limit.name,
            )


def _report_missing_facilities(plan: Plan, schedule: Schedule, modules: Ints, problems: Problems) -> None:
    """The cells that only a relocation can fill."""
    for site, stage, _ in impossible_sizes(replace(plan, rules="partial-pause"), modules):
        period = int(plan.periods.strategic[stage])
        problems.error(
            schedule.place(site, period),
            f"{quoted(plan.sites.names[site])} can have {count(modules[site, stage], 'module')} in "
            f"{plan.periods.phrase(period)} only if a facility leaves another site and moves there.",
            "no facility",
        )


def _report_untimely_changes(plan: Plan, schedule: Schedule, problems: Problems) -> None:
    periods = plan.periods
    modules = schedule.modules
    first = periods.strategic[periods.stage]
    changed = (modules != modules[:, first]) & (modules != np.roll(modules, 1, axis=1))
    for site, period in np.argwhere(changed).tolist():
        problems.error(
            schedule.place(site, period),
            f"{quoted(plan.sites.names[site])} goes from {modules[site, period - 1]} to {modules[site, period]} in "
            f"{periods.phrase(period)}, which is not a strategic period. Give it the same modules from "
            f"{periods.phrase(first[period])} until the next strategic period, or make this one strategic in Periods.",
            "untimely",
        )


def _report_shortages(plan: Plan, schedule: Schedule, modules: Ints, problems: Problems) -> None:
    network, unit = Network.of_workable_size(plan), unit_of_load(plan)
    for short in network.bottlenecks(plan.at_size(plan.sites.capacity, modules), Deadline()):
        if not short.is_closed:  # a lane or Storage is lacking, which the solve explains
            continue
        when = plan.periods.phrase_for(short.periods)
        who, where = pressing_demand(plan), f"all {short.cause}"
        if not is_whole_layer(plan, short):
            who = f"the demand of {listing([quoted(plan.customers.names[one]) for one in short.customers], 3)}"
            names = listing([quoted(plan.sites.names[one]) for one in short.sites], 3)
            where = f"the {short.cause} that can serve it ({names})"
        problems.error(
            schedule.period_cells[int(short.periods[-1])] or Place(schedule.sheet),
            f"In {when}, {who} is {amount(short.need)}{unit}, but this schedule gives {where} a capacity of "
            f"{amount(short.have)}. The shortage is {amount(short.need - short.have)}. Add modules for that time, or "
            "give the customers' segment an Unserved cost.",
            "shortage",
        )
