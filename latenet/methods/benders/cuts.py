"""The Benders cuts: what the deliveries cost at least, and how much capacity they need.

The master's *variables* are, in order: the share of each size by [stage, site, size]; the cost of all deliveries; that
of each stage; and for each cohort of orders that can cross into another stage, the share of it that each stage fills;
and the counts of modules and sites. docs/method.md shows why every cut is valid.
"""

import copy

import numpy as np

from latenet.constraints.windows import Cut, binding_windows, cut_capacity, roundings
from latenet.flows.min_cost_flow import MinCostFlow
from latenet.methods.benders.cut_pool import CutPool, PooledCut
from latenet.methods.parameters import BENDERS
from latenet.plan.arrays import Floats, spread, total_by
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of


class Crossing:
    """The orders that can be delivered in more than one stage, in *cohorts* of one period and due date.

    A *part* is a cohort in one of its stages.
    """

    def __init__(self, plan: Plan) -> None:
        orders, stage = plan.orders, plan.periods.stage
        self.orders = np.flatnonzero(stage[orders.period] != stage[orders.due])
        keys, self.cohort = np.unique((orders.period * len(stage) + orders.due)[self.orders], return_inverse=True)
        ordered, due = np.divmod(keys, len(stage))
        self.load = np.bincount(self.cohort, orders.load[self.orders], len(keys)).astype(float)
        self.part_cohort, later = spread(stage[due] - stage[ordered] + 1)
        self.part_stage = stage[ordered][self.part_cohort] + later
        cohort, delay = spread(due - ordered + 1)
        self.periods = np.unique(ordered[cohort] + delay)


class BendersCuts:
    """Money is in the master's units."""

    def __init__(self, plan: Plan, flow: MinCostFlow, money_unit: float, largest_cost: float) -> None:
        self.plan, self._flow = plan, flow
        self._unit, self._largest = money_unit, largest_cost
        self.crossing = crossing = Crossing(plan)
        shape = (plan.stages, len(plan.sites), plan.sizes)
        ends = np.cumsum([np.prod(shape), 1, plan.stages, len(crossing.part_cohort), plan.stages * plan.sizes])
        self.variables = int(ends[-1])
        shares, (self.total,), self.stage_costs, self.parts, counts = np.split(np.arange(self.variables), ends[:-1])
        self.shares = shares.reshape(shape)
        self.counts = counts.reshape(plan.stages, -1)
        """[stage, k] The modules in all for k = 0, and otherwise the sites with at least k modules."""
        self._fits = np.arange(plan.sizes) <= plan.sites.max_modules[:, None, None]

        self._at_borders = flow.origins.in_periods(crossing.periods)
        self._whole = CutPool(np.append(self.shares, self.total), BENDERS.cuts_per_round)
        self._capacity: dict[tuple[int, int], CutPool] = {}
        self._by_counts = CutPool(self.counts[:, 1:].ravel(), 8)
        for whole in binding_windows(plan, cut_capacity(plan), BENDERS.widest_window):
            self._add_capacity_cuts(whole)
        self.freeze(np.zeros(len(plan.orders)))

    def partner(self, flow: MinCostFlow) -> "BendersCuts":
        other = copy.copy(self)
        other._flow = flow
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
            self._stages.append(CutPool(np.r_[self.shares[stage].ravel(), cost, parts], BENDERS.cuts_per_round))

    def _add_capacity_cuts(self, whole: Cut) -> None:
        """A cut that treats all sites alike is written on the counts, which keeps the master sparse."""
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

    def add_cost_cuts(self, prices: Floats) -> None:
        """The optimality cuts: one for each stage; and one for all together, if orders cross between stages."""
        plan, origins, crossing = self.plan, self._flow.origins, self.crossing
        load = plan.orders.load
        values = origins.values(prices)
        paid = prices * load / self._unit
        shift = np.zeros(0)
        if len(crossing.orders):
            self._add_cost_cut(self._whole, origins.by_stage(values), float(paid.sum()), shift)
            moved = (prices[crossing.orders] - self._frozen) * load[crossing.orders]
            shift = np.bincount(crossing.cohort, moved, len(crossing.load)) / crossing.load
            prices, paid = prices.copy(), paid.copy()
            prices[crossing.orders] = self._frozen + shift[crossing.cohort]
            # An order left unserved counts as filled by its first stage, whose cut must allow for the gain.
            paid[crossing.orders] = (
                np.minimum(origins.most - prices, 0)[crossing.orders] * load[crossing.orders] / self._unit
            )
            values = origins.values(prices, self._at_borders, values)
        by_stage = origins.by_stage(values)
        constants = np.bincount(plan.periods.stage[plan.orders.period], paid, plan.stages)
        per_part = (shift * crossing.load / self._unit)[crossing.part_cohort]
        for stage, pool in enumerate(self._stages):
            self._add_cost_cut(pool, by_stage[stage], float(constants[stage]), per_part[crossing.part_stage == stage])

    def _add_cost_cut(self, pool: CutPool, values: Floats, constant: float, per_part: Floats) -> None:
        """cost >= constant + values · shares + per_part · parts"""
        weights = np.concatenate([-values.ravel() / self._unit, [1.0], -per_part])
        if max(abs(constant), np.abs(weights).max()) < self._largest:
            pool.add(weights, constant)

    def add_shortage_cut(self, prices: Floats, shares: Floats) -> bool:
        """A feasibility cut, for prices at which some orders went outside: the capacity in their reach must cover them.

        Returns whether that rules out the given shares [stage, site, size].
        """
        plan, routes = self.plan, routes_of(self.plan)
        short = plan.orders.load * self._flow.in_shortage(prices)
        reach = total_by((len(plan.sites), len(plan.periods)), (routes.site, routes.handled), short[routes.order])
        weights = plan.periods.by_stage(np.minimum(plan.sites.capacity, reach[:, :, None]))
        if (weights * shares.transpose(1, 0, 2)).sum() >= short.sum() * (1 - 1e-8):
            return False
        stages = np.flatnonzero(weights.any(axis=(0, 2)))
        first, last = (int(stages[0]), int(stages[-1])) if len(stages) else (0, 0)
        self._add_capacity_cuts(Cut(first, weights[:, first : last + 1], float(short.sum())))
        return True
