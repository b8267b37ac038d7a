"""The cells that could be loosened to make a plan feasible: one lever for each."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Flags
from latenet.plan.graph import graph_of
from latenet.plan.network import spending
from latenet.plan.plan import LIMIT_NAMES, Plan
from latenet.plan.problems import Place, listing
from latenet.plan.solution import Solution
from latenet.result.checking import handled

_EXACT = 1e-7


@dataclass(frozen=True, eq=False)
class Lever:
    """It is pulled in *notches*: at 0 the cell is as given, and at infinity its rule is lifted."""

    rule: str
    place: Place
    pulled: Callable[[Plan, float], Plan]
    needed: Callable[[Plan, Solution], int]
    """The notches that a solution of a loosened plan calls for."""
    change: Callable[[int], str]
    """So many notches, as in "Max open sites 3 → 4"."""


def levers_of(plan: Plan) -> list[Lever]:
    return [*_limits(plan), *_min_throughputs(plan), *_single_sources(plan), *_whole_batches(plan), *_building(plan)]


def _notch(value: float, digits: int) -> float:
    """1, or less where a value would have fewer than so many digits."""
    return 10.0 ** min(0, math.floor(math.log10(abs(value) or 100)) + 1 - digits)


def _limits(plan: Plan) -> Iterator[Lever]:
    cells: dict[tuple[str, Place, float], list[int]] = {}
    for (bound, stage), place in plan.limits.cells.items():
        if (value := float(getattr(plan.limits, bound)[stage])) or bound != "min_open":
            cells.setdefault((bound, place, value), []).append(stage)
    for (bound, place, value), stages in cells.items():
        yield _limit(plan, bound, place, value, stages)


def _limit(plan: Plan, bound: str, place: Place, value: float, stages: list[int]) -> Lever:
    notch = {"min_open": -1.0, "max_open": 1.0, "budget": _notch(value, 4)}[bound]

    def pulled(loose: Plan, notches: float) -> Plan:
        values = getattr(loose.limits, bound).copy()
        values[stages] = max(value + notches * notch, 0 if bound == "min_open" else -np.inf)
        return replace(loose, limits=replace(loose.limits, **{bound: values}))

    def needed(loose: Plan, solution: Solution) -> int:
        used = spending(loose, solution.path) if bound == "budget" else graph_of(loose).sizes(solution.path) > 0
        return max(0, math.ceil(((used.sum(axis=0)[stages] - value) / notch).max() - _EXACT))

    first = plan.periods.phrase(plan.periods.strategic[stages[0]])
    when = "" if len(stages) == plan.stages else f" {'in' if len(stages) == 1 else 'from'} {first}"
    name = LIMIT_NAMES[bound]
    return Lever(name, place, pulled, needed, lambda n: f"{name} {value:,.12g} → {value + n * notch:,.12g}{when}")


def _min_throughputs(plan: Plan) -> Iterator[Lever]:
    if cells := plan.sites.throughput_cells:
        for number in np.unique(cells.number[plan.sites.min_throughput > 0]).tolist():
            yield _min_throughput(plan, number)


def _min_throughput(plan: Plan, number: int) -> Lever:
    cells, given = plan.sites.throughput_cells, plan.sites.min_throughput
    assert cells
    own = np.nonzero((cells.number == number) & (given > 0))
    times = np.where(cells.each[own], own[2], 1)
    value = float((given[own] / times).max())
    notch = _notch(value, 3)

    def lowered(notches: float) -> float:
        return max(0.0, value - notches * notch)

    def pulled(loose: Plan, notches: float) -> Plan:
        least = loose.sites.min_throughput.copy()
        least[own] = np.minimum(given[own], lowered(notches) * times)
        return replace(loose, sites=replace(loose.sites, min_throughput=least))

    def needed(loose: Plan, solution: Solution) -> int:
        size = graph_of(loose).sizes(solution.path)[own[0], plan.periods.stage[own[1]]]
        units = handled(loose, solution.flows).sum(axis=2)[own[:2]]
        short = (size == own[2]) & (units < given[own] * (1 - _EXACT))
        return math.ceil((value - (units / times)[short].min(initial=value)) / notch - _EXACT)

    def change(notches: int) -> str:
        return f"Min throughput {value:,.12g} → {lowered(notches):,.12g}"

    return Lever("Min throughput", cells.places[number], pulled, needed, change)


def _single_sources(plan: Plan) -> Iterator[Lever]:
    def pulled(members: Flags, loose: Plan, notches: float) -> Plan:
        single = np.where(members, not notches, loose.customers.single_source)
        return replace(loose, customers=replace(loose.customers, single_source=single))

    def needed(members: Flags, _: Plan, solution: Solution) -> int:
        flows = solution.flows
        customer = plan.orders.customer[flows.order]
        supplies = np.array([customer, plan.periods.stage[flows.period], flows.site])[:, members[customer]]
        return int(np.unique(supplies, axis=1).shape[1] > np.unique(supplies[:2], axis=1).shape[1])

    customers = plan.customers
    for segment, place in customers.single_source_cells.items():
        members = np.array([own == segment for own in customers.segments]) & customers.single_source
        if members.any():
            change = _fixed(f"Single source yes → no for {quoted(segment)}")
            yield Lever("Single source", place, partial(pulled, members), partial(needed, members), change)


def _whole_batches(plan: Plan) -> Iterator[Lever]:
    def pulled(product: int, loose: Plan, notches: float) -> Plan:
        whole = loose.whole_batches.copy()
        whole[product] = not notches
        return replace(loose, whole_batches=whole)

    def needed(product: int, loose: Plan, _: Solution) -> int:
        return int(not loose.whole_batches[product])

    for product in np.flatnonzero(plan.whole_batches).tolist():
        change = _fixed(f"Whole batches yes → no for {quoted(plan.products[product])}")
        place = plan.batch_cells[product]
        yield Lever("Whole batches", place, partial(pulled, product), partial(needed, product), change)


def _building(plan: Plan) -> Iterator[Lever]:
    """Under `relocate`, a site that cannot build depends on a facility that another site can spare."""
    sites, graph, ways = plan.sites, graph_of(plan), ("opening", "expansion")
    if graph.layers_per_stage == 1:
        return

    def pulled(site: int, loose: Plan, notches: float) -> Plan:
        changes = {change: loose.sites.changes[change].copy() for change in ways}
        for change, cost in changes.items():
            given = sites.changes[change][site]
            cost[site] = np.where(np.isinf(given), 0.0, given) if notches else given
        return replace(loose, sites=replace(loose.sites, changes={**loose.sites.changes, **changes}))

    def needed(site: int, _: Plan, solution: Solution) -> int:
        return int(np.isinf(graph.change_cost[graph.moves_of(solution.path)][site, ~graph.relocating]).any())

    for site, largest in enumerate(sites.max_modules.tolist()):
        lacking = [
            change.capitalize()
            for change, most in zip(ways, (largest, largest - 1), strict=True)
            if np.isinf(sites.changes[change][site, :, 1 : most + 1]).any()
        ]
        if lacking:
            cost = ", at a cost that fits the Budget" if np.isfinite(plan.limits.budget).any() else ""
            change = _fixed(f"offer {listing(lacking)} at {quoted(sites.names[site])}{cost}")
            yield Lever("Relocation", sites.cells[site], partial(pulled, site), partial(needed, site), change)


def _fixed(text: str) -> Callable[[int], str]:
    return lambda _: text
