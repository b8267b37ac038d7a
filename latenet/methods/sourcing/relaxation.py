"""The relaxation that knows Single source. See flows/kernels/sourcing.py."""

from concurrent.futures import Executor

import numpy as np

from latenet.constraints.rows import Rows
from latenet.constraints.windows import window_loads
from latenet.flows.kernels.sourcing import Items, Listed, Packing, Windows, earn, list_items, take
from latenet.flows.origins import Origins
from latenet.methods.parameters import SOURCING, TREE
from latenet.methods.paths import NO_OVERLAP
from latenet.methods.tree.narrowed import NarrowedRelaxation
from latenet.plan.arrays import Flags, Floats, Ints, ranks_within, starts_of, total_by
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of


def bound_orders(plan: Plan) -> Flags:
    """Those that are single-sourced, required, and can only be handled in their own stage.

    A customer with such an order has exactly one source in that stage, which fills all of them.
    """
    orders, stage = plan.orders, plan.periods.stage
    within = stage[orders.earliest] == stage[orders.due]
    return plan.customers.single_source[orders.customer] & orders.required & within


def knapsacks_of(plan: Plan, origins: Origins) -> tuple[Items, Windows]:
    orders, routes, stage, bound = plan.orders, routes_of(plan), plan.periods.stage, bound_orders(plan)
    shape = (len(plan.customers), plan.stages)
    needed = total_by(shape, (orders.customer, stage[orders.period]), bound * 1.0)

    customer, at = orders.customer[routes.order], stage[routes.handled]
    whole = (needed[customer, at] > 0) & (stage[routes.delivered] == at)
    part = routes.site * plan.stages + at
    key = part * (shape[0] + len(orders)) + np.where(whole, customer, shape[0] + routes.order)
    route = np.argsort(key, kind="stable")
    begins = np.diff(key[route], prepend=-1) > 0
    item, order = begins.cumsum() - 1, routes.order[route]
    reached = np.bincount(item, bound[order] & (begins | (np.diff(order, prepend=-1) != 0)))
    complete = reached == (needed[customer, at] * whole)[route[begins]]
    route, heads = route[complete[item]], route[begins][complete]
    items = Items(
        starts_of(np.bincount(part[heads], minlength=len(plan.sites) * plan.stages)).astype(np.uint32),
        starts_of(np.bincount(item)[complete]).astype(np.uint32),
        ((1 + customer * plan.stages + at) * whole)[heads].astype(np.uint32),
        routes.order[route].astype(np.uint32),
        routes.handled[route].astype(np.uint32),
        origins.by_order.cost[route],
        bound[routes.order[route]],
    )
    return items, _windows(plan, origins, bound)


def _windows(plan: Plan, origins: Origins, bound: Flags) -> Windows:
    """In each stage, those in which the bound orders are densest."""
    orders, periods = plan.orders, plan.periods
    loads, spans = window_loads(plan, bound), []
    for span in periods.spans:
        every = [(first, last) for first in span for last in range(first, span.stop)]
        every.sort(key=lambda window: -loads[window] / (window[1] - window[0] + 1))
        spans.append(every[: SOURCING.windows])
    number = max(map(len, spans))
    first, last = np.array([own + own[:1] * (number - len(own)) for own in spans]).transpose(2, 0, 1)
    stage = periods.stage[orders.period]
    inside = bound[:, None] & (first[stage] <= orders.earliest[:, None]) & (orders.due[:, None] <= last[stage])
    need = np.zeros((1 + len(plan.customers) * plan.stages, number))
    np.add.at(need, 1 + orders.customer * plan.stages + stage, inside * orders.load[:, None])
    capacity = origins.capacity.reshape(len(periods), origins.sites + 1, -1)[:, :-1]
    so_far = np.concatenate([0 * capacity[:1], capacity.cumsum(axis=0)])
    # A little more, so that rounding errors in the sums never refuse a customer who just fits.
    room = (so_far[last + 1] - so_far[first] + 1e-9 * so_far[last + 1]).transpose(2, 0, 3, 1)
    return Windows(np.append(periods.strategic, len(periods)), need, np.ascontiguousarray(room))


class SourcedRelaxation(NarrowedRelaxation):
    """Its last prices are those of the capacity, by [site, size, period]. Those of the priced rules stay as given."""

    def __init__(
        self, plan: Plan, pool: Executor, cuts: Rows, knapsacks: tuple[Items, Windows], prices: Floats
    ) -> None:
        """The `knapsacks` have the routes' costs at these `prices` of the plain relaxation."""
        super().__init__(plan, pool, cuts)
        self._items, self._windows = items, windows = knapsacks
        origins, self._shifts = self.origins, None
        priced = slice(self.rules.start + self.multipliers.on_schedule, len(prices))
        self.lowest[priced] = self.highest[priced] = prices[priced]

        capacity = origins.capacity.reshape(len(plan.periods), origins.sites + 1, -1)[:, :-1].transpose(1, 2, 0)
        self._shape, extra = capacity.shape, np.zeros(capacity.size)
        self.weight = np.append(self.weight, SOURCING.inertia * np.maximum(capacity, 1e-9 * origins.load.sum()))
        self.first_prices, self.lowest = np.append(self.first_prices, extra), np.append(self.lowest, extra)
        self.highest = np.append(self.highest, extra + np.inf)

        self._first, self._item = np.empty_like(items.first), np.empty(len(items.weights) + 1, dtype=np.uint32)
        self._taken, self._counts = np.zeros(len(items.weights)), 1.0
        """[item] Each step counts for more than the last."""
        most, number = int(np.diff(items.first).max()), windows.need.shape[1]
        self._packing = Packing(
            np.empty(most),
            np.empty((number, most)),
            np.empty(most, dtype=np.uint32),
            np.empty((2, most), dtype=bool),
            np.empty(number),
            np.empty(number, dtype=np.uint32),
        )

    def _make_lists(self, prices: Floats) -> None:
        origins, own = self.origins, prices[self.orders]
        lists = Listed(self._first, self._item, np.empty((0, 0), dtype=bool), self._taken)
        hope, is_open = own + TREE.slack * np.abs(own), self._ranges[0, 1] > 0
        list_items(self._items, origins.loads, hope, origins.least_processing, is_open, lists)
        self._chosen = lists._replace(chosen=np.empty((self.plan.sizes, self._first[-1]), dtype=bool))
        self.work += len(self._items.cost)
        self._listed = int(self._first[-1]) * (SOURCING.work_per_item + len(self._items.cost) // len(self._item))

    def _capacity_price(self, prices: Floats) -> Floats:
        return prices[self.rules.stop :].reshape(self._shape)

    def _earn(self, prices: Floats) -> tuple[Floats, Floats]:
        origins, value = self.origins, np.empty((self.plan.stages, self.origins.sites, self.plan.sizes))
        effort = SOURCING.bounding if len(self._in_use) > 1 else SOURCING.stepping
        earn(
            self._in_use[0], self._items, self._windows, self._chosen, origins.loads, origins.sizes,
            prices, self._capacity_price(prices), self._packing, *effort, value,
        )  # fmt: skip
        return value, NO_OVERLAP

    def _take(self, prices: Floats, operating: Ints, shortfall: Floats) -> Floats:
        shortfall[self.rules.stop :] = 0.0
        self._counts *= 1 + 1 / SOURCING.memory
        if self._counts > 1e30:
            self._taken /= self._counts
            self._counts = 1.0
        take(
            operating, self._items, self._windows.starts, self._chosen, self.origins.loads, self.origins.sizes,
            prices, self._capacity_price(prices), self._counts, shortfall, self._capacity_price(shortfall),
        )  # fmt: skip
        return np.zeros(0)

    def usual_sources(self) -> Ints:
        """[customer, stage] The site that has most often taken it of late; or -1."""
        items, stages = self._items, self.plan.stages
        item = np.flatnonzero(self._taken * items.weights)
        supply = items.weights[item].astype(np.intp) - 1
        first = ranks_within(supply, -self._taken[item]) == 0
        source = np.full((len(self.plan.customers), stages), -1)
        source.ravel()[supply[first]] = (np.searchsorted(items.first, item[first], side="right") - 1) // stages
        return source
