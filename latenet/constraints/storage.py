"""Storage: what a site carries from one period into the next fits its Storage in both, and it operates in both."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from latenet.constraints.capacity import Scope, on_sizes
from latenet.constraints.rows import ROUTES, SIZES, STOCK, Rows, Terms
from latenet.constraints.rule import CLOSE, Finding, Loosening, Rule, step_for
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.cache import OncePerPlan
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import Place, count
from latenet.plan.routes import Routes, most_stock, useful_capacity
from latenet.plan.solution import Flows, Solution
from latenet.plan.totals import TOLERANCE, in_stock


def can_store(plan: Plan) -> Flags:
    """[site, 1, size] The sizes at which a site operates. A supplier holds no stock."""
    size = np.arange(plan.sizes)
    return (size > 0) & (size <= (plan.sites.max_modules * ~plan.sites.is_supplier)[:, None, None])


def stock_changes(plan: Plan, routes: Routes) -> Terms:
    """By [site, period] and route: the load that one unit puts into stock, or takes out."""
    route = np.flatnonzero(routes.handled < routes.delivered)
    at, use = routes.site[route] * len(plan.periods), plan.orders.use[routes.order[route]]
    return Terms.of([at + routes.handled[route], at + routes.delivered[route]], route, [use, -use])


def stock_rows(plan: Plan, routes: Routes) -> Rows:
    """What a site carries out of a period is what it carried into it, and the change."""
    keys = np.argwhere(np.ones((len(plan.sites), len(plan.periods))))
    row, changes = np.arange(len(keys)), stock_changes(plan, routes)
    terms = {
        STOCK: Terms.joined([Terms.of(row, row, -1.0), Terms.of(row, row - 1, keys[:, 1] > 0)]),
        ROUTES: changes,
    }
    return Rows("stock_adds_up", keys, terms, 0.0, 0.0, keys[:, 1])


@OncePerPlan
def _rooms(plan: Plan) -> tuple[Ints, Floats]:
    """The rows of (site, period carried out of, period whose size counts), and the room of each by size.

    Within a stage one row is enough. None is needed where there is room for all that could be carried.
    """
    assert plan.stock
    storage, stage, most = plan.stock.storage, plan.periods.stage, most_stock(plan)[:, :-1, None]
    offered, crosses = graph_of(plan).offered_sizes[:, stage], np.diff(stage)[:, None] > 0
    before = np.where(crosses, storage[:, :-1], np.minimum(storage[:, :-1], storage[:, 1:]))
    tight = [
        ((before < most) & offered[:, :-1])[:, :, 1:].any(axis=2),
        ((storage[:, 1:] < most) & offered[:, 1:] & crosses).any(axis=2),
    ]
    site, period, later = np.nonzero(np.stack(tight, axis=2))
    room = np.minimum(np.stack([before, storage[:, 1:]], axis=2)[site, period, later], most[site, period])
    return np.column_stack([site, period, period + later]), room


class Storage(Rule):
    name = "Storage"
    kind = "priced"
    physical = True

    def is_given(self) -> bool:
        return self.plan.stock is not None and len(_rooms(self.plan)[0]) > 0

    def flow_rows(self, scope: Scope) -> Iterator[Rows]:
        plan, (keys, room) = self.plan, _rooms(self.plan)
        (site, period, counted), (row, size) = keys.T, np.nonzero(room)
        sizes = on_sizes(plan, np.column_stack([site[row], counted[row], size]), -room[row, size])
        terms = {
            STOCK: Terms.of(np.arange(len(keys)), site * len(plan.periods) + period),
            SIZES: sizes._replace(row=row),
        }
        typical = np.maximum(useful_capacity(plan).max(axis=(1, 2))[site], room.max(axis=1))
        yield Rows("within_storage", keys, terms, most=0.0, period=period, typical=typical)

    def loosenings(self) -> Iterator[Loosening]:
        if (stock := self.plan.stock) and (cells := stock.storage_cells):
            limited = can_store(self.plan) & np.isfinite(stock.storage)
            for number in np.unique(cells.number[limited]).tolist():
                own = np.nonzero((cells.number == number) & limited)
                yield self._loosening(cells.places[number], own, np.where(cells.each[own], own[2], 1))

    def _loosening(self, place: Place, own: tuple[Ints, ...], times: Ints) -> Loosening:
        """The cell gives the values at `own`, which are so many `times` its own."""
        assert self.plan.stock
        given = self.plan.stock.storage[own]
        step = step_for(value := float((given / times).min()), 3)

        def applied(plan: Plan, steps: float) -> Plan:
            assert plan.stock
            storage = plan.stock.storage.copy()
            storage[own] = np.maximum(given, (value + steps * step) * times)
            return replace(plan, stock=replace(plan.stock, storage=storage))

        def needed(plan: Plan, solution: Solution) -> int:
            size = graph_of(plan).sizes(solution.path)[own[0], plan.periods.stage[own[1]]]
            out = in_stock(plan, solution.flows) @ plan.capacity_use * (1 - TOLERANCE / 2)
            load = np.maximum(out, np.roll(out, 1, axis=1))[own[:2]]
            return math.ceil(((load / times)[(size == own[2]) & (load > given)].max(initial=value) - value) / step)

        def change(steps: int) -> str:
            return f"{self.name} {value:,.12g} → {value + steps * step:,.12g}"

        return Loosening(self.name, place, applied, needed, change, step=step)

    def finding(self, path: Ints, flows: Flows) -> Finding | None:
        plan = self.plan
        assert plan.stock
        if plan.stock.storage_cells is None:
            return None
        room = plan.at_size(plan.stock.storage, graph_of(plan).sizes(path))
        load = (in_stock(plan, flows) @ plan.capacity_use)[:, :-1]
        full = (load > 0) & (load >= np.minimum(room[:, :-1], room[:, 1:]) * (1 - CLOSE))
        return Finding.at_sites(plan, full, "Storage is full at", "No site's Storage is ever full.")

    def extent(self) -> str:
        assert self.plan.stock
        limited = np.isfinite(self.plan.stock.storage[:, :, 1]).any(axis=1) & ~self.plan.sites.is_supplier
        return f"limited at {count(int(limited.sum()), 'site')}" if limited.any() else "only while a site operates"
