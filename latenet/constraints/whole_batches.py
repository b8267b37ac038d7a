"""Whole batches: what a site handles of a product in a period is rounded up before it counts against capacity."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from latenet.constraints.capacity import Scope, capacity_rows, kinds_of
from latenet.constraints.rows import (
    HANDLED,
    Rows,
    Terms,
    WholeNumbers,
)
from latenet.constraints.rule import CLOSE, Finding, Loosening, Rule
from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Floats, Ints
from latenet.plan.figures import share
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import Problems, amount, count
from latenet.plan.solution import Flows
from latenet.plan.totals import handled

_MOST_COMBINATIONS = 10_000


class WholeBatches(Rule):
    name = "Whole batches"
    kind = "fitted"
    whole = True

    def is_given(self) -> bool:
        return bool(self.plan.whole_batches[self.plan.orders.product].any())

    def flow_rows(self, scope: Scope) -> Iterator[Rows]:
        """The thesis's (3.8) and (6.24)."""
        kinds = kinds_of(self.plan)
        own = np.flatnonzero(kinds.batched[scope.handled[:, 3]])
        keys, row = scope.handled[own], np.arange(len(own))
        most = np.floor(scope.capacity[tuple(keys.T[:3])] / kinds.use[keys[:, 3]] * (1 + 1e-9))
        batches = WholeNumbers("batches", keys, most)
        terms = {HANDLED: Terms.of(row, own), batches.name: Terms.of(row, row, -1.0)}
        yield Rows("rounded_up", keys, terms, most=0.0, period=keys[:, 1], variables=batches)
        yield capacity_rows(self.plan, scope, batches)

    def report_conflicts(self, capacity: Floats, problems: Problems) -> None:
        plan = self.plan
        required = np.isin(np.arange(len(plan.products)), plan.orders.product[plan.orders.required])
        capacity = capacity[~plan.sites.is_supplier | np.isin(np.arange(len(capacity)), plan.lanes.site)]
        too_large = plan.capacity_use > capacity.max() * (1 + CLOSE)
        for product in np.flatnonzero(plan.whole_batches & required & too_large):
            problems.error(
                plan.batch_cells[product],
                f"One whole batch of {quoted(plan.products[product])} takes a capacity of "
                f"{amount(plan.capacity_use[product])}, but no site can have more than {amount(capacity.max())}. Check "
                "its Capacity use, or allow more or larger modules.",
            )

    def loosenings(self) -> Iterator[Loosening]:
        return map(self._loosening, np.flatnonzero(self.plan.whole_batches).tolist())

    def _loosening(self, product: int) -> Loosening:
        return Loosening(
            self.name,
            self.plan.batch_cells[product],
            lambda plan, _: replace(
                plan, whole_batches=plan.whole_batches & (np.arange(len(plan.products)) != product)
            ),
            lambda plan, _: int(not plan.whole_batches[product]),
            lambda _: f"Whole batches yes → no for {quoted(self.plan.products[product])}",
        )

    def finding(self, path: Ints, flows: Flows) -> Finding:
        plan = self.plan
        load, unrounded = (float((handled(plan, flows, up) @ plan.capacity_use).sum()) for up in (True, False))
        if load - unrounded <= CLOSE * load:
            return Finding(False, "All batches are full, so rounding them up takes no capacity.")
        shown = share((load - unrounded) / plan.at_size(plan.sites.capacity, graph_of(plan).sizes(path)).sum())
        return Finding(True, f"Rounding up to whole batches takes {shown} of the operating capacity.")

    def extent(self) -> str:
        return f"for {count(int(self.plan.whole_batches.sum()), 'product')}"


def fillable_capacity(plan: Plan, capacity: Floats) -> Floats:
    """As much of each capacity as whole batches can fill. It is left as it is where they combine in too many ways."""
    products = np.unique(plan.orders.product)
    if not WholeBatches(plan).holds or not plan.whole_batches[products].all():
        return capacity
    smallest, *others = np.unique(plan.capacity_use[products])
    rooms, which = np.unique(capacity, return_inverse=True)
    filled = rooms.copy()
    for number, room in enumerate(rooms * (1 + 1e-9)):
        if np.prod(room / np.array(others) + 1) <= _MOST_COMBINATIONS and np.isfinite(room):
            loads = np.zeros(1)
            for use in others:
                loads = (loads[:, None] + use * np.arange(room // use + 1)).ravel()
            loads = loads[loads <= room]
            filled[number] = min(rooms[number], (loads + (room - loads) // smallest * smallest).max())
    return filled[which].reshape(capacity.shape)
