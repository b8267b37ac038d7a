"""Storage: what a site carries from one period into the next fits its Storage in both, and it operates in both."""

from collections.abc import Iterator

import numpy as np

from latenet.constraints.capacity import Scope, on_sizes
from latenet.constraints.rows import ROUTES, SIZES, STOCK, Rows, Terms
from latenet.constraints.rule import CLOSE, Finding, Loosening, Rule
from latenet.plan.arrays import Floats, Ints
from latenet.plan.graph import graph_of
from latenet.plan.plan import OncePerPlan, Plan
from latenet.plan.problems import count, listing
from latenet.plan.routes import Routes, most_stock, useful_capacity
from latenet.plan.solution import Flows
from latenet.plan.totals import in_stock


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
        return iter(())

    def finding(self, path: Ints, flows: Flows) -> Finding | None:
        plan = self.plan
        assert plan.stock
        if plan.stock.storage_cells is None:
            return None
        room = plan.at_size(plan.stock.storage, graph_of(plan).sizes(path))
        load = (in_stock(plan, flows) @ plan.capacity_use)[:, :-1]
        periods = ((load > 0) & (load >= np.minimum(room[:, :-1], room[:, 1:]) * (1 - CLOSE))).sum(axis=1)
        if not periods.any():
            return Finding(False, "No site's Storage is ever full.")
        where = [f"{plan.sites.names[site]} ({count(periods[site], 'period')})" for site in np.flatnonzero(periods)]
        return Finding(True, f"Storage is full at {listing(where, 3)}.")

    def extent(self) -> str:
        assert self.plan.stock
        limited = np.isfinite(self.plan.stock.storage[:, :, 1]).any(axis=1) & ~self.plan.sites.is_supplier
        return f"limited at {count(int(limited.sum()), 'site')}" if limited.any() else "only while a site operates"
