"""Windows: inequalities on the modules operating that every feasible plan obeys.

The capacity in periods a..b must cover the orders that cannot be handled before a, are due by b and may not go
unserved. That holds for those who deliver, and again for the suppliers. With stock, it also holds for all orders from a
on, if the Storage in a counts as capacity.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from latenet.constraints.rows import SIZES, Rows, Terms
from latenet.plan.arrays import Flags, Floats, Ints, total_by
from latenet.plan.plan import Plan
from latenet.plan.routes import load_in_reach, most_stock

# A requirement is lowered by this share before it is rounded up, so that rounding errors in the sum of
# the demand can never cut off a plan whose capacity equals its demand.
SLACK = 1e-8


@dataclass(frozen=True, eq=False)
class Cut:
    """The sum of weights[site, stage - first_stage, modules operating] is at least `least`."""

    first_stage: int
    weights: Floats
    least: float

    @classmethod
    def against(cls, weights: Floats, least: float, shares: Floats) -> "Cut | None":
        """From weights for all stages; None unless it rules out these shares [stage, site, size]."""
        if least <= 0 or (weights * shares.transpose(1, 0, 2)).sum() >= least * (1 - SLACK):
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
