"""Prices on the rules that tie sites together: Limits, and relocation's balance (thesis 6.3.1).

Each rule is counted in units of capacity, so that its price moves at about the pace of an order's.
"""

import numpy as np

from latenet.plan.arrays import Floats, Ints, dot, total_by
from latenet.plan.graph import graph_of
from latenet.plan.network import spending
from latenet.plan.plan import Plan
from latenet.plan.routes import useful_capacity

_INERTIA = 25.0
"""Such a price acts on all sites at once, so it moves this many times more slowly than an order's."""


class Ties:
    """The prices are, by stage: too few sites, too many, too much spent, and each size of facility that arrives."""

    def __init__(self, plan: Plan, usual_price: float) -> None:
        self._plan, self._graph, limits = plan, graph_of(plan), plan.limits
        relocates = self._graph.layers_per_stage > 1
        self._limits = np.column_stack([-limits.min_open, limits.max_open, limits.budget])
        self._in_force = np.column_stack(
            [limits.min_open > 0, np.isfinite(self._limits[:, 1:]), np.full((plan.stages, plan.sizes - 1), relocates)]
        )
        capacity = plan.periods.by_stage(useful_capacity(plan))
        demand = plan.orders.load.sum() / plan.stages or 1.0
        site = min(float(np.median(capacity[capacity > 0])) if capacity.any() else 1.0, demand)
        self._unit = np.full(self._in_force.shape, site)
        self._unit[:, 2] = 1 / usual_price
        self.weight = np.full(self._in_force.sum(), _INERTIA * site)
        self.lowest = np.where(np.arange(plan.sizes + 2) < 3, 0.0, np.full_like(self._unit, -np.inf))[self._in_force]

    def __len__(self) -> int:
        return len(self.weight)

    def first_prices(self) -> Floats:
        """A facility that arrives pays about what it would cost to build, less half the relocation."""
        plan, prices = self._plan, np.zeros(self._unit.shape)
        opening, moving = (plan.sites.changes[change][:, :, 1:] for change in ("opening", "relocation"))
        worth = np.nan_to_num(opening.min(axis=0), posinf=0) - np.nan_to_num(moving.min(axis=0), posinf=0) / 2
        prices[:, 3:] = np.maximum(worth, 0) * plan.periods.stage_discount[:, None]
        return (prices / self._unit)[self._in_force]

    def effect(self, prices: Floats) -> tuple[float, Floats, Floats]:
        """What the prices add to the value, to each [layer, state], and to the factor on each layer's changes."""
        plan, graph = self._plan, self._graph
        shift, factor = np.zeros((len(graph.relocating), len(graph.built))), np.ones(len(graph.relocating))
        if not len(prices):
            return 0.0, shift, factor
        money = np.zeros(self._unit.shape)
        money[self._in_force] = prices * self._unit[self._in_force]
        constant = -float((money[:, :3] * np.where(self._in_force[:, :3], self._limits, 0)).sum())
        shift[~graph.relocating] = (money[:, 1] - money[:, 0])[:, None] * (graph.operating > 0)
        factor += np.repeat(money[:, 2] / plan.periods.stage_discount, graph.layers_per_stage)
        if graph.layers_per_stage > 1:  # a site pays for what it has after the relocations, and is paid for before
            worth = np.column_stack([np.zeros(plan.stages), money[:, 3:]])[:, graph.built]
            shift[0::2] += worth
            shift[1:-1:2] -= worth[1:]
            constant -= dot(worth[0], np.bincount(graph.start, minlength=len(graph.built)) * 1.0)
        return constant, shift, factor

    def shortfall(self, path: Ints) -> Floats:
        """By how much the path breaks each rule."""
        if not len(self):
            return np.zeros(0)
        plan, graph, broken = self._plan, self._graph, np.zeros(self._unit.shape)
        sites = (graph.sizes(path) > 0).sum(axis=0)
        broken[:, :3] = np.column_stack([-sites, sites, spending(plan, path).sum(axis=0)]) - self._limits
        if graph.layers_per_stage > 1:
            stage, ones = np.tile(np.arange(plan.stages), len(path)), np.ones(len(path) * plan.stages)
            for sign, states in ((1, path), (-1, graph.before(path))):
                built = graph.built[states[:, 0::2]].ravel()
                broken[:, 3:] += sign * total_by((plan.stages, plan.sizes), (stage, built), ones)[:, 1:]
        return (broken * self._unit)[self._in_force]
