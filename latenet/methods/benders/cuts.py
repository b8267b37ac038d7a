"""The Benders cuts: what the deliveries cost at least, and how much capacity they need.

The master's *variables* are, in order: the share of each size by [stage, site, size]; the cost of all deliveries; that
of each stage; and for each cohort of orders that can cross into another stage, the share of it that each stage fills;
the allowances; and the counts of modules and sites. docs/method.md shows why every cut is valid.
"""

import copy
import math

import numpy as np

from latenet.constraints.cuts import binding_windows, roundings
from latenet.constraints.windows import Cut, cut_capacity
from latenet.flows.deliveries import Prices
from latenet.flows.origins import origins_of
from latenet.flows.priced_rows import priced_rows_of
from latenet.methods.benders.allowances import Allowances
from latenet.methods.benders.cut_pool import CutPool, PooledCut
from latenet.methods.parameters import BENDERS
from latenet.plan.arrays import Floats, spread
from latenet.plan.plan import Plan


class Crossing:
    """The orders that can be handled in more than one stage, in *cohorts* of one earliest period and due date.

    A *part* is a cohort in one of its stages.
    """

    def __init__(self, plan: Plan) -> None:
        orders, stage = plan.orders, plan.periods.stage
        self.orders = np.flatnonzero(stage[orders.earliest] != stage[orders.due])
        keys, self.cohort = np.unique((orders.earliest * len(stage) + orders.due)[self.orders], return_inverse=True)
        ordered, due = np.divmod(keys, len(stage))
        self.load = np.bincount(self.cohort, orders.load[self.orders], len(keys)).astype(float)
        self.part_cohort, later = spread(stage[due] - stage[ordered] + 1)
        self.part_stage = stage[ordered][self.part_cohort] + later
        cohort, delay = spread(due - ordered + 1)
        self.periods = np.unique(ordered[cohort] + delay)


class BendersCuts:
    """Money is in the master's units."""

    def __init__(self, plan: Plan, money_unit: float, largest_cost: float) -> None:
        self.plan, self._rows = plan, priced_rows_of(plan)
        self._unit, self._largest = money_unit, largest_cost
        self.crossing = crossing = Crossing(plan)
        self.allowances = Allowances(plan)
        shape = (plan.stages, len(plan.sites), plan.sizes)
        numbers = [math.prod(shape), 1, plan.stages, len(crossing.part_cohort), len(self.allowances)]
        self.variables = sum(numbers) + plan.stages * plan.sizes
        groups = np.split(np.arange(self.variables), np.cumsum(numbers))
        shares, (self.total,), self.stage_costs, self.parts, self.allowed, counts = groups
        self.shares = shares.reshape(shape)
        self.counts = counts.reshape(plan.stages, -1)
        """[stage, k] The modules in all for k = 0, and otherwise the sites with at least k modules."""
        self._fits = np.arange(plan.sizes) <= plan.sites.max_modules[:, None, None]

        self._at_borders = origins_of(plan).in_periods(crossing.periods)
        self._whole = CutPool(np.append(self.shares, self.total), BENDERS.cuts_per_round)
        self._capacity: dict[tuple[int, int], CutPool] = {}
        self._by_counts = CutPool(self.counts[:, 1:].ravel(), 8)
        for whole in binding_windows(plan, cut_capacity(plan), BENDERS.widest_window):
            self.add_capacity_cuts(whole)
        self.freeze(np.zeros(len(plan.orders)))

    def partner(self) -> "BendersCuts":
        other = copy.copy(self)
        other._whole, other._by_counts = self._whole.partner(), self._by_counts.partner()
        other._stages = [pool.partner() for pool in self._stages]
        other._capacity = {stages: pool.partner() for stages, pool in self._capacity.items()}
        return other

    def is_on_costs(self, pool: CutPool) -> bool:
        return pool is self._whole or pool in self._stages

    def exchange(self, other: "BendersCuts") -> None:
        """Of the cuts on costs."""
        for own, others in zip((self._whole, *self._stages), (other._whole, *other._stages), strict=True):
            own.exchange(others)

    def freeze(self, prices: Floats) -> None:
        """Fix the prices at which crossing orders change hands between stages. Earlier stage cuts are void."""
        self._frozen = prices[self.crossing.orders]
        self.frozen_cost = float(self._frozen @ self.plan.orders.load[self.crossing.orders]) / self._unit
        """The cost of all deliveries is that of the stages plus this."""
        self._stages = []
        for stage, cost in enumerate(self.stage_costs):
            parts = self.parts[self.crossing.part_stage == stage]
            variables = np.r_[self.shares[stage].ravel(), cost, parts, self.allowed[self.allowances.stage == stage]]
            self._stages.append(CutPool(variables, BENDERS.cuts_per_round))

    def add_capacity_cuts(self, whole: Cut) -> None:
        """The feasibility cuts: this one and its roundings.

        A cut that treats all sites alike is written on the counts, which keeps the master sparse.
        """
        first, end = whole.first_stage, whole.first_stage + whole.weights.shape[1]
        common = whole.weights.max(axis=0, keepdims=True)
        if alike := bool(((whole.weights == common) | ~self._fits).all()):
            whole = Cut(first, common, whole.least)
        elif (first, end) not in self._capacity:
            self._capacity[first, end] = CutPool(self.shares[first:end].ravel(), BENDERS.cuts_per_round)
        for cut in (whole, *roundings(whole)):
            weights = 100 * np.minimum(cut.weights / cut.least, 1)
            if alike:
                steps = np.zeros(self.counts[:, 1:].shape)
                steps[first:end] = np.diff(weights[0], axis=1)
                self._by_counts.add(steps.ravel(), 100 * (1 - 1e-9))
            else:
                self._capacity[first, end].add(weights.transpose(1, 0, 2).ravel(), 100 * (1 - 1e-9))

    def violated(self, point: Floats, tolerance: float) -> list[PooledCut]:
        """The known cuts that the point breaks most. `tolerance` is the cost that is not worth another solve."""
        rows = [row for pool in (self._by_counts, *self._capacity.values()) for row in pool.most_violated(point, 0.0)]
        rows += [row for pool in self._stages for row in pool.most_violated(point, tolerance / len(self._stages))]
        return rows + self._whole.most_violated(point, tolerance)

    def add_cost_cuts(self, found: Prices) -> None:
        """The optimality cuts: one for each stage; and one for all together, if orders cross between stages."""
        plan, rows, crossing, allowances = self.plan, self._rows, self.crossing, self.allowances
        origins = rows.origins(found.rows) if rows else origins_of(plan)
        size_costs = rows.size_costs(found.rows, self.shares.shape) if rows else 0.0
        load, prices = plan.orders.load, found.orders
        values = origins.values(prices)
        paid = prices * load / self._unit
        shift = np.zeros(0)
        if len(crossing.orders):
            worth = rows.on_sizes.worth(found.rows) / self._unit if rows else 0.0
            self._add_cost_cut(self._whole, origins.by_stage(values) + size_costs, float(paid.sum()) + worth, shift)
            moved = (prices[crossing.orders] - self._frozen) * load[crossing.orders]
            shift = np.bincount(crossing.cohort, moved, len(crossing.load)) / crossing.load
            prices, paid = prices.copy(), paid.copy()
            prices[crossing.orders] = self._frozen + shift[crossing.cohort]
            # An order left unserved counts as filled by its own stage, whose cut must allow for the gain.
            paid[crossing.orders] = (
                np.minimum(origins.most - prices, 0)[crossing.orders] * load[crossing.orders] / self._unit
            )
            values = origins.values(prices, self._at_borders, values)
        by_stage = origins.by_stage(values) + size_costs
        constants = np.bincount(plan.periods.stage[plan.orders.period], paid, plan.stages)
        per_part = (shift * crossing.load / self._unit)[crossing.part_cohort]
        per_allowance = (found.rows * allowances.extent / self._unit)[allowances.row]
        for stage, pool in enumerate(self._stages):
            others = np.append(per_part[crossing.part_stage == stage], per_allowance[allowances.stage == stage])
            self._add_cost_cut(pool, by_stage[stage], float(constants[stage]), others)

    def _add_cost_cut(self, pool: CutPool, values: Floats, constant: float, others: Floats) -> None:
        """cost >= constant + values · shares + others · (parts, allowances)"""
        weights = np.concatenate([-values.ravel() / self._unit, [1.0], -others])
        if max(abs(constant), np.abs(weights).max()) < self._largest:
            pool.add(weights, constant)
