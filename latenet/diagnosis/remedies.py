"""The least change that would mend a shortage: more modules, or a longer delay."""

import contextlib
from dataclasses import dataclass

import numpy as np

from latenet.diagnosis.shortage import Bottleneck, Network
from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.deadline import Deadline, TimeToStop
from latenet.plan.graph import graph_of, greatest_capacity
from latenet.plan.plan import Plan
from latenet.plan.problems import Place, count, listing

_SITES_TRIED = 12


@dataclass(frozen=True)
class SizeLimit:
    """What keeps a site from being larger in a period."""

    place: Place
    below_max_modules: bool
    sentence: str = ""


def limit_on(plan: Plan, site: int, period: int) -> SizeLimit:
    graph, sites = graph_of(plan), plan.sites
    stage = int(plan.periods.stage[period])
    largest = int(np.flatnonzero(graph.possible_sizes[site, stage])[-1])
    if largest == sites.max_modules[site]:
        return SizeLimit(sites.cells[site], False)
    start = (
        f"{quoted(sites.names[site])} can have only {largest} of its "
        f"{count(sites.max_modules[site], 'module')} in {plan.periods.phrase(period)}"
    )
    reached = np.arange(len(graph.built)) == graph.start[:, None]
    for earlier in range(stage + 1):
        reached = graph.offered_after(reached, earlier)
    if graph.operating[reached[site]].max() > largest:
        cells = [
            (abs(when - stage), bound != "at_most", place)
            for (bound, of, when), place in sites.decision_cells.items()
            if of == site
        ]
        place = min(cells, key=lambda cell: cell[:2])[2]
        return SizeLimit(place, True, f"{start}, because of this Decision. Loosen it.")
    if plan.too_soon[site, stage]:
        wait = count(sites.build_time[site], "period")
        return SizeLimit(sites.cells[site], True, f"{start}, because of its Build time of {wait}. Shorten that.")
    if plan.rules == "cost-matrix":
        return SizeLimit(
            Place("Transitions"), True, f"{start}: no change to a larger size is offered by then. List one."
        )
    if plan.rules == "pause-reopen" and sites.existing[site]:
        return SizeLimit(
            Place("Settings"),
            True,
            f"{start}: the rules 'pause-reopen' do not let a site expand. Choose rules that do.",
        )
    change = "Expansion" if sites.existing[site] else "Opening at that size"
    return SizeLimit(Place("Site costs"), True, f"{start}: {change} is not offered by then. Give it a cost; 0 is free.")


def remedies(
    plan: Plan, network: Network, among: Flags, bottlenecks: list[Bottleneck], deadline: Deadline
) -> list[str]:
    """Each remedy is enough by itself to remove the shortages."""
    found = []
    capacity = greatest_capacity(plan)
    with contextlib.suppress(TimeToStop):
        found += _more_modules(plan, network, capacity, bottlenecks, deadline)
        found += _longer_delay(plan, among, capacity, deadline)
    return found


def _more_modules(
    plan: Plan, network: Network, capacity: Floats, bottlenecks: list[Bottleneck], deadline: Deadline
) -> list[str]:
    sites = plan.sites
    module = sites.capacity.max(axis=2) / np.maximum(sites.max_modules, 1)[:, None]
    extra = network.fewest_extra_modules(capacity, module, deadline)
    if extra is None or not extra.any():
        return []

    def more(number: int) -> str:
        return f"{number:,} more module{'s' if number > 1 else ''}"

    def by(among: Ints) -> str:
        periods = [int(b.periods[0]) for b in bottlenecks if np.isin(among, b.sites).any()] or [0]
        return f"by {plan.periods.phrase(int(plan.periods.strategic[plan.periods.stage[min(periods)]]))}"

    total, everywhere = int(extra.sum()), np.arange(len(sites))
    in_all = [site for site in everywhere.tolist() if all(site in b.sites for b in bottlenecks)][:_SITES_TRIED]
    enough = [
        s for s in in_all if not network.bottlenecks(capacity + total * module * (everywhere == s)[:, None], deadline)
    ]
    if enough:
        places = listing([quoted(sites.names[site]) for site in enough[:6]], 6, "or")
        return [f"allow {more(total)} at {places} {by(np.array(enough))}"]
    parts = [
        f"{more(extra[site])} at {quoted(sites.names[site])} {by(np.array([site]))}" for site in np.flatnonzero(extra)
    ]
    return [f"allow {listing(parts, 8)}"]


def _longer_delay(plan: Plan, among: Flags, capacity: Floats, deadline: Deadline) -> list[str]:
    for delay in range(1, min(len(plan.periods), 13)):
        network = Network(plan, delay, among)
        if network.too_large:
            break
        if not network.bottlenecks(capacity, deadline):
            return [f"allow every customer a delay of {count(delay, 'period')}"]
    return []
