"""Inequalities on the modules operating that every feasible plan obeys.

All come from one fact: the capacity in periods a..b must cover the orders that cannot be handled before a, are
due by b and may not go unserved. Rounding such a *window* gives the cuts. It holds for those who deliver, and again for
the suppliers. With stock, it also holds for all orders from a on, if the Storage in a counts as capacity.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from latenet.constraints.rows import SIZES, Rows, Terms
from latenet.plan.arrays import Flags, Floats, Ints, total_by
from latenet.plan.plan import Plan
from latenet.plan.routes import load_in_reach, most_stock, routes_of

# A requirement is lowered by this share before it is rounded up, so that rounding errors in the sum of
# the demand can never cut off a plan whose capacity equals its demand.
_SLACK = 1e-8
_DIVISORS = 12
_MOST_REGIONS = 30


@dataclass(frozen=True, eq=False)
class Cut:
    """The sum of weights[site, stage - first_stage, modules operating] is at least `least`."""

    first_stage: int
    weights: Floats
    least: float

    @classmethod
    def against(cls, weights: Floats, least: float, shares: Floats) -> "Cut | None":
        """From weights for all stages; None unless it rules out these shares [stage, site, size]."""
        if least <= 0 or (weights * shares.transpose(1, 0, 2)).sum() >= least * (1 - _SLACK):
            return None
        stages = np.flatnonzero(weights.any(axis=(0, 2)))
        first, last = (int(stages[0]), int(stages[-1])) if len(stages) else (0, 0)
        return cls(first, weights[:, first : last + 1], least)


def cut_rows(plan: Plan, name: str, cuts: Sequence[Cut]) -> Rows:
    parts = []
    for row, cut in enumerate(cuts):
        site, stage, size = at = np.nonzero(cut.weights)
        parts.append(Terms.of(row, (site * plan.stages + cut.first_stage + stage) * plan.sizes + size, cut.weights[at]))
    return Rows(name, np.arange(len(cuts))[:, None], {SIZES: Terms.joined(parts)}, [cut.least for cut in cuts])


def cut_capacity(plan: Plan) -> Floats:
    """Finite, but not capped by what can reach a site: that would make equal modules unequal, and spoil the
    rounding.
    """
    return np.minimum(plan.sites.capacity, plan.sizes * plan.greatest_load)


def _in_windows(plan: Plan, amounts: Floats, first: Ints) -> Floats:
    """[a, b] The total of `amounts` [order] over the required orders that lie within a..b, from `first` [order] on."""
    orders, periods = plan.orders, len(plan.periods)
    by_dates = total_by((periods, periods), (first, orders.due), amounts * orders.required)
    return by_dates[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)


def window_loads(plan: Plan, among: Flags | bool = True) -> Floats:
    """[a, b] The capacity needed in periods a..b. Whole batches are rounded up, as in the thesis's (3.11)."""
    orders = plan.orders
    loads = _in_windows(plan, orders.load * ~plan.whole_batches[orders.product] * among, orders.earliest)
    for product in np.flatnonzero(plan.whole_batches).tolist():
        units = _in_windows(plan, orders.quantity * (orders.product == product) * among, orders.earliest)
        loads += plan.capacity_use[product] * np.ceil(units * (1 - 2e-7))
    return loads


def layers_of(plan: Plan, capacity: Floats) -> list[Floats]:
    """Of `capacity` [site, period, ...]: what can deliver to the customers; and the suppliers', if there are any."""
    if plan.inbound is None:
        return [capacity]
    is_supplier = plan.sites.is_supplier[:, None]
    limits = np.where(is_supplier, load_in_reach(plan), np.inf), np.where(is_supplier, np.inf, 0.0)
    return [np.minimum(capacity.T, limit.T).T for limit in limits]


class Windows(NamedTuple):
    """One kind of them. The arrays are by [site, period], or by size too."""

    loads: Floats
    """[a, b]"""
    capacity: Floats
    storage: Floats
    """What counts beside that, in a window's first period."""

    def at(self, plan: Plan, operating: Ints) -> "Windows":
        return Windows(self.loads, plan.at_size(self.capacity, operating), plan.at_size(self.storage, operating))

    def shortages(self, plan: Plan) -> Floats:
        """[a, b] By how much all sites together fall short."""
        so_far = np.append(0.0, np.minimum(self.capacity, 2 * plan.greatest_load).sum(axis=0).cumsum())
        short = self.loads * (1 - 1e-9) - (so_far[1:] - so_far[:-1, None]) - self.storage.sum(axis=0)[:, None]
        return np.triu(np.where(short > 1e-12 * so_far[-1], short, 0.0))

    def cut(self, plan: Plan, first: int, last: int) -> Cut:
        found = window(plan, self.capacity, first, last, float(self.loads[first, last]))
        found.weights[:, 0] += self.storage[:, first]
        return found


def windows_of(
    plan: Plan, capacity: Floats, storage: Floats | None = None, among: Flags | bool = True
) -> list[Windows]:
    """Every kind. Those that count the Storage are left out unless it is given."""
    loads, none = window_loads(plan, among), np.zeros(capacity.shape)
    kinds = [Windows(loads, layer, none) for layer in layers_of(plan, capacity)]
    if storage is not None:
        ordered = _in_windows(plan, plan.orders.load * among, plan.orders.period)
        kinds += [Windows(ordered, kind.capacity, storage) for kind in kinds]
    return kinds


def cut_storage(plan: Plan) -> Floats | None:
    """[site, period, size] The most that is carried into each period. None without any Storage."""
    if plan.stock is None or plan.stock.storage_cells is None:
        return None
    storage, most = plan.stock.storage, np.pad(most_stock(plan)[:, :-1], ((0, 0), (1, 0)))[:, :, None]
    return np.minimum(storage, most * np.where(np.isfinite(storage), plan.sizes, 1))


def window_shortages(plan: Plan, capacity: Floats, storage: Floats | None = None) -> Floats:
    """[a, b] By how much `capacity` [site, period], all taken together, falls short in periods a..b."""
    return np.max([kind.shortages(plan) for kind in windows_of(plan, capacity, storage)], axis=0)


def falls_short(plan: Plan, sizes: Flags) -> bool:
    """Whether even the largest of these [site, stage, size] cannot cover some window."""
    capacity, storage = (
        None if values is None else np.where(sizes[:, plan.periods.stage], values, 0.0).max(axis=2)
        for values in (plan.sites.capacity, cut_storage(plan))
    )
    assert capacity is not None
    return bool(window_shortages(plan, capacity, storage).any())


def is_too_small(plan: Plan, operating: Ints) -> bool:
    """The same for the modules operating by [site, stage]."""
    return falls_short(plan, operating[:, :, None] == np.arange(plan.sizes))


def window(plan: Plan, capacity: Floats, first: int, last: int, load: float) -> Cut:
    """The capacity in periods first..last covers `load`."""
    stage = plan.periods.stage[first : last + 1]
    starts = np.flatnonzero(np.diff(stage, prepend=-1))
    return Cut(int(stage[0]), np.add.reduceat(capacity[:, first : last + 1], starts, axis=1), load)


def _module_size(capacity: Floats) -> float:
    """The most that one module handles in one period: Q in the paper, where all modules are alike."""
    return float((capacity[:, :, 1:] / np.arange(1, capacity.shape[2])).max(initial=0.0))


def _round_up(values: Floats) -> Floats:
    return np.ceil(values * (1 - 1e-12))


def chvatal_gomory_cuts(plan: Plan, capacity: Floats) -> list[Cut]:
    """Correia and Melo's (55)-(58): the window of each whole stage, divided by p and rounded up."""
    loads, capacity, cuts = window_loads(plan), layers_of(plan, capacity)[0], []
    for span in plan.periods.spans:
        first, end = span.start, span.stop
        module = _module_size(capacity[:, first:end])
        if not module or not loads[first, end - 1]:
            continue
        whole = window(plan, capacity, first, end - 1, loads[first, end - 1])
        weights = _round_up(whole.weights / module)
        needed = int(np.ceil(whole.least / module * (1 - _SLACK)))
        # Of the divisors that give one right-hand side, the largest gives the strongest cut.
        strongest = {-(-needed // p): p for p in range(1, int(weights.max()) + 1)}
        cuts += [Cut(whole.first_stage, np.ceil(weights / p), least) for least, p in strongest.items()]
    return cuts


def strengthened_aggregated_cuts(plan: Plan, capacity: Floats) -> list[Cut]:
    """The thesis's (3.11): the modules that a stage's busiest period needs, of which no site counts for more than all.

    Only the demand that can neither wait nor go unserved counts, and a module is the largest there is in that period.
    """
    strongest: dict[tuple[int, bytes], tuple[float, Floats]] = {}
    capacity = layers_of(plan, capacity)[0]
    for period, load in enumerate(np.diag(window_loads(plan)).tolist()):
        if load and (module := _module_size(capacity[:, period : period + 1])):
            weights = _round_up(capacity[:, period : period + 1] / module)
            needed = float(np.ceil(load / module * (1 - _SLACK)))
            key = int(plan.periods.stage[period]), weights.tobytes()
            if key not in strongest or needed > strongest[key][0]:
                strongest[key] = needed, weights
    return [Cut(stage, np.minimum(weights, needed), needed) for (stage, _), (needed, weights) in strongest.items()]


def binding_windows(plan: Plan, capacity: Floats, most_stages: int = 3) -> list[Cut]:
    """The windows, across at most `most_stages` stages, that no other obviously implies."""
    kinds = windows_of(plan, capacity, cut_storage(plan))
    spans = (_beyond_storage if kind.storage.any() else _binding for kind in kinds)
    return [
        kind.cut(plan, *span) for kind, own in zip(kinds, spans, strict=True) for span in own(plan, kind, most_stages)
    ]


def _beyond_storage(plan: Plan, windows: Windows, most_stages: int) -> list[tuple[int, int]]:
    """For each run of stages, the window that asks most of the largest network."""
    stage, best = plan.periods.stage, {}
    so_far = np.append(0.0, windows.capacity.max(axis=2).sum(axis=0).cumsum())
    have = so_far[1:] - so_far[:-1, None] + windows.storage.max(axis=2).sum(axis=0)[:, None]
    first, last = np.nonzero(np.triu(windows.loads) * (stage - stage[:, None] < most_stages))
    for at in np.argsort(windows.loads[first, last] / np.maximum(have[first, last], 1e-300), kind="stable").tolist():
        best[stage[first[at]], stage[last[at]]] = int(first[at]), int(last[at])
    return list(best.values())


def _binding(plan: Plan, windows: Windows, most_stages: int) -> list[tuple[int, int]]:
    loads, capacity, _ = windows
    stage, periods = plan.periods.stage, len(plan.periods)
    # Periods of one run have the same stage and the same capacities, so only their number matters.
    differs = (capacity[:, 1:] != capacity[:, :-1]).any(axis=(0, 2)) | (np.diff(stage) != 0)
    run = np.concatenate([[0], np.cumsum(differs)])
    peak: dict[int, tuple[float, int, int]] = {}
    across = []
    for first in range(periods):
        for last in range(first, periods):
            load = loads[first, last]
            if stage[last] - stage[first] >= most_stages:
                break
            if run[first] == run[last]:
                peak[run[first]] = max(peak.get(run[first], (0.0, 0, 0)), (load / (last - first + 1), first, last))
            elif load > (loads[first, first:last] + loads[first + 1 : last + 1, last]).max() * (1 + _SLACK):
                across.append((first, last))  # else two shorter windows add up to it
    peak_rate = np.array([peak[number][0] for number in run])
    spans = [(first, last) for rate, first, last in peak.values() if rate > 0]
    return spans + [(a, b) for a, b in across if loads[a, b] > peak_rate[a : b + 1].sum() * (1 + _SLACK)]


def roundings(cut: Cut) -> list[Cut]:
    """Mixed-integer roundings of a window, with its most frequent weights as divisors."""
    weights = np.minimum(cut.weights, cut.least)
    values, frequency = np.unique(weights[weights > 0], return_counts=True)
    cuts = []
    for divisor in values[np.argsort(-frequency, kind="stable")[:_DIVISORS]]:
        needed = cut.least * (1 - _SLACK) / divisor
        remainder = needed % 1
        if remainder > 1e-5 and 1 < needed < 1e5:
            whole, part = np.divmod(weights / divisor, 1)
            rounded = whole + np.minimum(part / remainder, 1)
            # Raising a weight keeps the cut valid, and spares the solver coefficients near 0.
            rounded = np.where(rounded > 0, np.maximum(rounded, 1e-4), 0.0)
            cuts.append(Cut(cut.first_stage, rounded, float(np.ceil(needed))))
    return cuts


def window_cuts(plan: Plan, capacity: Floats) -> list[Cut]:
    """The binding windows with their roundings. They follow the peak of demand, not a stage's average."""
    return [cut for whole in binding_windows(plan, capacity) for cut in (whole, *roundings(whole))]


def regional_cuts(plan: Plan, capacity: Floats) -> list[Cut]:
    """The window cuts of a *region*: the sites that can reach some order, against all orders that no other site can.

    They see what rounding to whole batches costs at a few sites, which is lost in the whole network's spare capacity.
    """
    routes, orders = routes_of(plan), plan.orders
    reaches = np.zeros((len(orders), len(plan.sites)), dtype=bool)
    reaches[routes.order, routes.site] = True
    regions, region = np.unique(reaches, axis=0, return_inverse=True)
    load = np.bincount(region.ravel(), orders.load * orders.required, len(regions)) * ~regions.all(axis=1)
    cuts = []
    for number in np.argsort(-load / np.maximum(regions.sum(axis=1), 1), kind="stable")[:_MOST_REGIONS]:
        if load[number]:
            inside = ~(regions & ~regions[number]).any(axis=1)[region.ravel()]
            windows = windows_of(plan, capacity * regions[number, :, None, None], among=inside)[0]
            cuts += [cut for span in _binding(plan, windows, 3) for cut in roundings(windows.cut(plan, *span))]
    return cuts
