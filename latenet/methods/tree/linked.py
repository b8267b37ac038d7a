"""The relaxation in which a site takes an order that can wait only once. See flows/kernels/backlog.py."""

from concurrent.futures import Executor

import numpy as np

from latenet.constraints.rows import Rows
from latenet.flows.kernels.backlog import Offers, Scratch, Solved, earn, gather, take
from latenet.methods.parameters import TREE
from latenet.methods.tree.narrowed import NarrowedRelaxation
from latenet.plan.arrays import Floats, Ints
from latenet.plan.plan import Plan


class LinkedRelaxation(NarrowedRelaxation):
    def __init__(self, plan: Plan, pool: Executor, cuts: Rows) -> None:
        super().__init__(plan, pool, cuts)
        self._slack = TREE.slack
        self._stage, self._waits = plan.periods.stage, plan.orders.due > plan.orders.earliest
        self._capacity_price = np.zeros((len(plan.sites), plan.sizes, len(plan.periods)))
        self._schedules = np.zeros((len(plan.sites), plan.sizes, plan.stages), dtype=np.intp)

    def _make_lists(self, prices: Floats) -> None:
        plan, origins, periods = self.plan, self.origins, len(self._stage)
        largest = origins.at_sizes(self._ranges[0, 1])[1]
        self._room = np.where(largest > 0, np.inf, 0.0)  # its best orders may be taken in other periods
        super()._make_lists(prices)
        first = np.empty((len(plan.sites), 2 * periods + 1), dtype=np.uint32)
        entry, order, period, sibling = np.empty((4, self._listed), dtype=np.uint32)
        cost, load, per_load, gain = np.empty((4, self._listed))
        self._offers = Offers(first, entry, order, period, sibling, cost, load, per_load)
        gather(self._lists, origins.loads, self._waits, np.full(len(origins.load), -1), self._offers)
        self._solved = Solved(self._schedules, self._capacity_price, *np.empty((2, plan.sizes, self._listed)))
        links = np.empty((3, periods + 1), dtype=np.uint32)
        self._scratch = Scratch(gain, np.empty((3, periods)), links, np.empty((2, plan.sizes)))

    def _earn(self, prices: Floats) -> tuple[Floats, Floats]:
        plan, offers = self.plan, self._offers
        if self._shifts:
            offers.cost[:] = self._lists.cost[offers.entry]
        shape = (plan.stages, len(plan.sites), plan.sizes)
        value, overlap = np.empty(shape), np.zeros((*shape, plan.sizes))
        earn(self._in_use, self._stage, offers, self.origins.sizes, prices, self._solved, self._scratch, value, overlap)
        return value, overlap

    def _take(self, prices: Floats, operating: Ints, shortfall: Floats) -> Floats:
        take(operating, self._stage, self._offers, self.origins.sizes, prices, self._solved, self._scratch, shortfall)
        if self._shifts:
            self._shifts.taken[self._offers.entry] = self._solved.taken[0]
        return np.zeros(0)
