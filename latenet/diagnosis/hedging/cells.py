"""The cells by which one scenario can hold another back, each with the scenarios in which it is in force."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from latenet.constraints.rule import Loosening
from latenet.diagnosis.least_change import loosened, loosenings_of
from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Floats
from latenet.plan.futures import Futures
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import Place
from latenet.plan.solution import Solution

NOT_ALLOWED = "a change that is not allowed"

Cells = dict[Loosening, dict[int, Loosening]]
"""For each cell, how it is loosened in each scenario that has it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SiteCell(Loosening):
    """It narrows the changes of one site. A scenario alone can always keep it, so it is no Rule."""

    site: int
    as_given: str
    """As in "its Max modules is 0 from period 2"."""


def cells_of(futures: Futures, site: int | None = None) -> Cells:
    """All of them, or the SiteCells of one site. What scenarios take over from the base plan is one cell."""
    offers = {
        change: np.min([plan.sites.changes[change] for plan in futures.plans], axis=0)
        for change in futures.base.sites.changes
    }
    alike: dict[tuple[str, Place, str], dict[int, Loosening]] = {}
    for scenario, plan in enumerate(futures.plans):
        own = [cell for cell in (*_decisions(plan), *_withdrawn(plan, offers)) if site in (None, cell.site)]
        for cell in [*own, *loosenings_of(plan)] if site is None else own:
            alike.setdefault((cell.rule, cell.place, cell.change(1)), {})[scenario] = cell
    return {max(own.values(), key=lambda cell: cell.fewest): own for own in alike.values()}


def loosened_in_all(futures: Futures, cells: Cells, steps: Mapping[Loosening, float]) -> Futures:
    plans = (
        loosened(plan, {cells[cell][scenario]: number for cell, number in steps.items() if scenario in cells[cell]})
        for scenario, plan in enumerate(futures.plans)
    )
    return replace(futures, plans=tuple(plans))


def _decisions(plan: Plan) -> Iterator[SiteCell]:
    sites = plan.sites
    stages: dict[tuple[str, int, Place, int], list[int]] = {}
    for (bound, site, stage), place in sites.decision_cells.items():
        value = int(getattr(sites, bound)[site, stage])
        if value > 0 if bound == "at_least" else value < sites.max_modules[site]:
            stages.setdefault((bound, site, place, value), []).append(stage)
    return (_decision(plan, *key, own) for key, own in stages.items())


def _decision(plan: Plan, bound: str, site: int, place: Place, value: int, stages: list[int]) -> SiteCell:
    rule, sign = ("Min modules", -1) if bound == "at_least" else ("Max modules", 1)
    start = plan.periods.phrase(plan.periods.strategic[min(stages)])

    def applied(plan: Plan, steps: float) -> Plan:
        values = getattr(plan.sites, bound).copy()
        values[site, stages] = np.clip(value + sign * steps, 0, plan.sites.max_modules[site])
        return replace(plan, sites=replace(plan.sites, **{bound: values}))

    def needed(plan: Plan, solution: Solution) -> int:
        return max(0, int((sign * (graph_of(plan).sizes(solution.path)[site, stages] - value)).max()))

    def change(steps: int) -> str:
        return f"{rule} {value} → {value + sign * steps} at {quoted(plan.sites.names[site])}"

    return SiteCell(rule, place, applied, needed, change, site=site, as_given=f"its {rule} is {value} from {start}")


def _withdrawn(plan: Plan, offers: Mapping[str, Floats]) -> Iterator[SiteCell]:
    """The changes that only other scenarios offer."""
    for change, cost in offers.items():
        lacking = np.isinf(plan.sites.changes[change]) & np.isfinite(cost)
        for site in np.flatnonzero(lacking.any(axis=(1, 2))).tolist():
            yield _offer(plan, change, site, cost[site])


def _offer(given: Plan, change: str, site: int, cost: Floats) -> SiteCell:
    lacking, name = np.isinf(given.sites.changes[change][site]), change.capitalize()

    def applied(plan: Plan, _: float) -> Plan:
        costs = plan.sites.changes[change].copy()
        costs[site, lacking] = np.minimum(costs[site], cost)[lacking]
        return replace(plan, sites=replace(plan.sites, changes={**plan.sites.changes, change: costs}))

    def needed(plan: Plan, solution: Solution) -> int:
        graph, path = graph_of(plan), solution.path
        moves = zip(graph.relocating.tolist(), graph.before(path)[site].tolist(), path[site].tolist(), strict=True)
        return any(
            step.change == change and lacking[layer // graph.layers_per_stage, step.modules]
            for layer, move in enumerate(moves)
            for step in graph.steps.get(move, ())
        )

    place = given.about.changed_at if given.about.changed_at.sheet else Place("Site costs")
    words = f"allow {name} at {quoted(given.sites.names[site])}"
    return SiteCell(NOT_ALLOWED, place, applied, needed, lambda _: words, site=site, as_given=f"{name} is not allowed")
