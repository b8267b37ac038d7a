"""Holds sites to given modules, so that the ordinary solve finds the rest under every rule of the plan."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

import numpy as np

from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Ints
from latenet.plan.deadline import Deadline
from latenet.plan.graph import graph_of, greatest_capacity
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError, Place, count, listing
from latenet.plan.rule_sets import RULE_SETS
from latenet.solver.highs import limited_to
from latenet.solving.today import SECONDS_FOR_A_MESSAGE, first_short_period


def pinned(plan: Plan, modules: Ints, place: Callable[[int, int], Place] = lambda *_: Place()) -> Plan:
    """`modules` is [site, stage], for the first stages. `place` gives the cell behind each, by site and stage."""
    sites = plan.sites
    stages = modules.shape[1]
    at_least, at_most = sites.at_least.copy(), sites.at_most.copy()
    at_least[:, :stages] = at_most[:, :stages] = modules
    cells = dict(sites.decision_cells)
    for site, stage in np.ndindex(len(sites), stages):
        cells["at_least", site, stage] = cells["at_most", site, stage] = place(site, stage)
    return replace(plan, sites=replace(sites, at_least=at_least, at_most=at_most, decision_cells=cells))


def only_first_changes(plan: Plan, changes: Collection[tuple[str, str, int]]) -> Plan:
    """Offer nothing in the first stage but these: each a site's name, a change and the modules changed."""
    costs = {change: cost.copy() for change, cost in plan.sites.changes.items()}
    for change, cost in costs.items():
        offered = [[(name, change, size) in changes for size in range(plan.sizes)] for name in plan.sites.names]
        cost[:, 0] = np.where(offered, cost[:, 0], np.inf)
    return replace(plan, sites=replace(plan.sites, changes=costs))


def refuse_plain_shortage(plan: Plan, threads: int | None) -> None:
    """Raise InfeasibleError, in a few words, if even the largest sites that are left cannot meet the demand."""
    with limited_to(threads):
        period, exact = first_short_period(plan, greatest_capacity(plan), Deadline(SECONDS_FOR_A_MESSAGE))
    if period is not None:
        when = plan.periods.phrase(period) + ("" if exact else " at the latest")
        raise InfeasibleError(f"Capacity runs out in {when}.")


def impossible_sizes(plan: Plan, modules: Ints) -> Iterator[tuple[int, int, str]]:
    """Site, stage and reason, for each site's first number of modules that it cannot have."""
    graph = graph_of(plan)
    reached = np.arange(len(graph.built)) == graph.start[:, None]
    sound = np.ones(len(plan.sites), dtype=bool)
    for stage in range(modules.shape[1]):
        offered = graph.offered_after(reached, stage) & graph.allowed[:, ~graph.relocating][:, stage]
        reached = offered & (graph.operating == modules[:, stage, None])
        for site in np.flatnonzero(sound & ~reached.any(axis=1)).tolist():
            sound[site] = False
            could = np.unique(graph.operating[offered[site]]).tolist()
            yield site, stage, _why(plan, modules, site, stage, could)


def _why(plan: Plan, modules: Ints, site: int, stage: int, could: list[int]) -> str:
    sites = plan.sites
    wanted = int(modules[site, stage])
    name = quoted(sites.names[site])
    when = plan.periods.phrase(plan.periods.strategic[stage])
    start = f"{name} cannot have {count(wanted, 'module')} in {when}"
    instead = f"It can have {listing(could, 9, 'or')} then." if could else "Change its earlier periods."
    if wanted > sites.max_modules[site]:
        return f"{start}: its Max modules is {sites.max_modules[site]}. {instead}"
    if not sites.at_least[site, stage] <= wanted <= sites.at_most[site, stage]:
        bound = "at_least" if wanted < sites.at_least[site, stage] else "at_most"
        limit = f"{bound.replace('_', ' ')} {getattr(sites, bound)[site, stage]}"
        return f"{start}: {sites.decision_cells[bound, site, stage]} requires {limit}. {instead}"
    if plan.too_soon[site, stage] and wanted > sites.modules_now[site]:
        return f"{start}: its Build time is {count(sites.build_time[site], 'period')}. {instead}"
    before = modules[site, stage - 1] if stage else sites.modules_now[site]
    return (
        f"{name} cannot go from {before} to {count(wanted, 'module')} in {when}: the change has no cost, or the rules "
        f"'{plan.rules}' forbid it. {RULE_SETS[plan.rules].meaning} {instead}"
    )
