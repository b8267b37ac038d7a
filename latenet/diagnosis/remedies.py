"""The least change that would fix a shortage: more modules, a longer delay, more supply, or more stock."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from latenet.constraints.storage import Storage
from latenet.constraints.supply import Supply
from latenet.diagnosis import adjustments
from latenet.diagnosis.adjustments import Adjustment, module_capacity, more_modules
from latenet.diagnosis.narrowing import narrowed
from latenet.diagnosis.pooling import delivering
from latenet.diagnosis.shortage import Bottleneck, Network
from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.deadline import Deadline, TimeToStop
from latenet.plan.graph import graph_of, greatest_capacity
from latenet.plan.plan import Plan
from latenet.plan.problems import count, listing

_SITES_TRIED = 12
_IN_GENERAL = {
    "sites": "allow more modules at those sites",
    "suppliers": "raise the capacity of those suppliers",
    "no supply": "give those sites a lane in Inbound",
    "storage": "raise the Storage of those sites",
    "both layers": "raise that capacity",
}


def remedies(
    plan: Plan, network: Network, among: Flags, bottlenecks: list[Bottleneck], deadline: Deadline
) -> list[str]:
    """Each remedy is enough by itself to remove the shortages. If none is found in time, there is general advice."""
    found: list[str] = []
    if not network.every_lane or len(plan.lanes.site) == delivering(plan).sum() * len(plan.customers):
        with contextlib.suppress(TimeToStop), deadline.surviving_failure():
            found.extend(_remedies(_Trials(plan, among, network.every_lane, deadline), network, bottlenecks))
    return found or [listing(list(dict.fromkeys(_IN_GENERAL[one.cause] for one in bottlenecks)))]


@dataclass(frozen=True, eq=False)
class _Trials:
    """Tries changes on the orders `among` these."""

    plan: Plan
    among: Flags
    every_lane: bool
    deadline: Deadline

    def suffice(self, steps: Mapping[Adjustment, int]) -> bool:
        self.deadline.check()
        plan = self.plan
        for adjustment, number in steps.items():
            plan = adjustment.applied(plan, number)
        graph_of.share(self.plan, plan)
        network = Network(plan, among=self.among, every_lane=self.every_lane)
        return not network.too_large and not network.shortage(greatest_capacity(plan), self.deadline)

    def least(self, offered: Sequence[Adjustment]) -> list[str]:
        """A remedy from these adjustments in which none could be smaller, if there is one."""
        if not offered or not self.suffice({one: one.most for one in offered}):
            return []
        *_, fewest = narrowed(offered, lambda some: self.suffice({one: one.most for one in some}))
        steps = {one: one.most for one in fewest}
        for adjustment in steps:
            fails = 0
            while (works := steps[adjustment]) - fails > 1:  # what is short is often just what is needed
                probe = works - 1 if works > adjustment.most - 2 else (fails + works) // 2
                fails, steps[adjustment] = (
                    (fails, probe) if self.suffice(steps | {adjustment: probe}) else (probe, works)
                )
        return [listing([one.words(number) for one, number in steps.items()], 8)]


def _remedies(trials: _Trials, network: Network, bottlenecks: list[Bottleneck]) -> Iterator[str]:
    plan, deadline, capacity = trials.plan, trials.deadline, greatest_capacity(trials.plan)
    yield from (larger := _more_modules(plan, network, capacity, bottlenecks, deadline))
    short, near = network.shortage(capacity, deadline), plan.sites.is_supplier.copy()
    near[plan.lanes.site[np.isin(plan.lanes.customer, np.concatenate([one.customers for one in bottlenecks]))]] = True
    kinds = [
        list(kind)
        for kind in (
            adjustments.cells_of(Supply(plan), short) if plan.inbound else (),
            adjustments.inbound_lanes(plan, near),
            adjustments.cells_of(Storage(plan), short) if plan.stock else (),
            adjustments.shelf_lives(plan),
            () if larger else adjustments.modules(plan, near, short),
        )
    ]
    fixed = bool(larger)
    for kind in kinds:
        yield from (found := trials.least(kind))
        fixed |= bool(found)
    if not fixed:
        yield from trials.least([one for kind in kinds for one in kind])
    yield from _longer_delay(plan, trials.among, capacity, deadline)
    yield from trials.least(list(adjustments.holding_costs(plan)))


def _more_modules(
    plan: Plan, network: Network, capacity: Floats, bottlenecks: list[Bottleneck], deadline: Deadline
) -> list[str]:
    sites, module = plan.sites, module_capacity(plan)
    extra = np.zeros(len(sites), dtype=np.intp)
    for layer in ("sites", "suppliers"):
        if any(one.cause == layer for one in bottlenecks):
            if (own := network.fewest_extra_modules(layer, capacity, module, deadline)) is None:
                return []
            extra = np.maximum(extra, own)

    def suffice(more: Ints) -> bool:
        return not network.shortage(capacity + more[:, None] * module, deadline)

    def by(among: Ints) -> str:
        periods = [int(b.periods[0]) for b in bottlenecks if np.isin(among, b.sites).any()] or [0]
        return f"by {plan.periods.phrase(int(plan.periods.strategic[plan.periods.stage[min(periods)]]))}"

    if not extra.any() or ((plan.inbound or plan.stock) and not suffice(extra)):
        return []
    total, everywhere = int(extra.sum()), np.arange(len(sites))
    in_all = [site for site in everywhere.tolist() if all(site in b.sites for b in bottlenecks)][:_SITES_TRIED]
    if enough := [site for site in in_all if suffice(total * (everywhere == site))]:
        places = listing([quoted(sites.names[site]) for site in enough[:6]], 6, "or")
        return [f"allow {more_modules(total)} at {places} {by(np.array(enough))}"]
    parts = [
        f"{more_modules(extra[site])} at {quoted(sites.names[site])} {by(np.array([site]))}"
        for site in np.flatnonzero(extra)
    ]
    return [f"allow {listing(parts, 8)}"]


def _longer_delay(plan: Plan, among: Flags, capacity: Floats, deadline: Deadline) -> list[str]:
    for delay in range(1, min(len(plan.periods), 13)):
        network = Network(plan, delay, among)
        if network.too_large:
            break
        if not network.shortage(capacity, deadline):
            return [f"allow every customer a delay of {count(delay, 'period')}"]
    return []
