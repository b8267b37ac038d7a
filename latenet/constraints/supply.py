"""Supply: a site gets all that it handles from the suppliers, and what a supplier makes fits its capacity."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from latenet.constraints.capacity import Scope, on_sizes
from latenet.constraints.rows import PURCHASES, ROUTES, SIZES, Rows, Terms
from latenet.constraints.rule import CLOSE, Finding, Loosening, Rule, step_for
from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Ints
from latenet.plan.cache import OncePerPlan
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import count
from latenet.plan.purchases import shape_of_needs
from latenet.plan.routes import needs_on, useful_capacity
from latenet.plan.solution import Flows, Solution
from latenet.plan.totals import TOLERANCE, handled


def balance_rows(plan: Plan, scope: Scope) -> Rows:
    """A row for each need of the scope's purchases, which must include those of its routes."""
    needs, row = np.unique(scope.purchases.need, return_inverse=True)
    keys = np.column_stack(np.unravel_index(needs, shape_of_needs(plan)))
    terms = {
        PURCHASES: Terms.of(row, np.arange(len(row))),
        ROUTES: Terms.of(np.searchsorted(needs, needs_on(plan, scope.routes)), np.arange(len(scope.routes)), -1.0),
    }
    return Rows("gets_what_it_handles", keys, terms, 0.0, 0.0, keys[:, 1])


@OncePerPlan
def _row_numbers(plan: Plan) -> tuple[Ints, Ints]:
    """The rows of (supplier, period, size), and the row of each [site, period, size] or -1.

    Sizes with the same Processing share a row. A supplier that always operates and is never full has none.
    """
    sites, offered = plan.sites, graph_of(plan).offered_sizes[:, plan.periods.stage]
    makes = offered & (sites.capacity > 0) & sites.is_supplier[:, None, None]
    first = ((sites.processing[..., None] == sites.processing[:, :, None]) & makes[:, :, None]).argmax(axis=3)
    ample = makes & (sites.capacity > useful_capacity(plan)) & (first == makes.argmax(axis=2)[..., None])
    limited = makes & (offered & ~ample).any(axis=2)[..., None]
    has_row = limited & (first == np.arange(plan.sizes))
    number = np.take_along_axis(has_row.cumsum().reshape(has_row.shape) - 1, first, axis=2)
    return np.argwhere(has_row), np.where(limited, number, -1)


class Supply(Rule):
    name = "Supply"
    kind = "priced"
    physical = True

    def is_given(self) -> bool:
        return self.plan.inbound is not None and len(_row_numbers(self.plan)[0]) > 0

    def flow_rows(self, scope: Scope) -> Iterator[Rows]:
        plan, bought, capacity = self.plan, scope.purchases, useful_capacity(self.plan)
        keys, number = _row_numbers(plan)
        row, limited = number[bought.supplier, bought.period, bought.size], number >= 0
        sizes = on_sizes(plan, np.argwhere(limited), -capacity[limited])
        terms = {
            PURCHASES: Terms.of(row, np.arange(len(row)), plan.capacity_use[bought.product] * (row >= 0)),
            SIZES: sizes._replace(row=number[limited][sizes.row]),
        }
        ordered = plan.orders.load.sum() / len(plan.periods) or 1.0
        typical = np.clip(capacity.max(axis=2)[tuple(keys.T[:2])], 1e-3 * ordered, ordered)
        yield Rows("within_supply", keys, terms, most=0.0, period=keys[:, 1], typical=typical)

    def loosenings(self) -> Iterator[Loosening]:
        """The capacity of each supplier that has a limit."""
        sites = self.plan.sites
        limited = sites.is_supplier & np.isfinite(sites.capacity).all(axis=(1, 2)) & (sites.max_modules > 0)
        return map(self._loosening, np.flatnonzero(limited).tolist())

    def _loosening(self, site: int) -> Loosening:
        """A step is added at its largest size, and in proportion at the others."""
        sites, possible = self.plan.sites, graph_of(self.plan).possible_sizes[site]
        largest, given = max(1, int(np.nonzero(possible)[1].max(initial=0))), sites.capacity[site]
        sizes = np.arange(1, sites.max_modules[site] + 1)
        step = step_for(value := float(given[:, largest].max()), 3)

        def applied(plan: Plan, steps: float) -> Plan:
            capacity = plan.sites.capacity.copy()
            capacity[site, :, 1 : len(sizes) + 1] += steps * step * sizes / largest
            return replace(plan, sites=replace(plan.sites, capacity=capacity))

        def needed(plan: Plan, solution: Solution) -> int:
            size = graph_of(plan).sizes(solution.path)[site, plan.periods.stage]
            load = handled(plan, solution.flows, rounded_up=True)[site] @ plan.capacity_use
            over = load * (1 - TOLERANCE / 2) - given[np.arange(len(size)), size]
            return max(0, math.ceil((over * largest / np.maximum(size, 1)).max() / step))

        def change(steps: int) -> str:
            what = f"the capacity of {quoted(sites.names[site])}" + f" with {largest} modules" * (largest > 1)
            if (given[:, largest] == value).all():
                return f"{what} {value:,.12g} → {value + steps * step:,.12g}"
            return f"{what} + {steps * step:,.12g} in each period"

        return Loosening(self.name, sites.cells[site], applied, needed, change, step=step)

    def finding(self, path: Ints, flows: Flows) -> Finding:
        plan = self.plan
        capacity = plan.at_size(plan.sites.capacity, graph_of(plan).sizes(path))
        load = handled(plan, flows, rounded_up=True) @ plan.capacity_use
        full = (load >= capacity * (1 - CLOSE)) & (capacity > 0) & plan.sites.is_supplier[:, None]
        return Finding.at_sites(plan, full, "Supply is at full capacity at", "No supplier is ever at full capacity.")

    def extent(self) -> str:
        return f"limited at {count(len(np.unique(_row_numbers(self.plan)[0][:, 0])), 'supplier')}"
