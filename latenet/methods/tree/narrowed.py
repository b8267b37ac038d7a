"""A Lagrangian relaxation for a part of the search."""

from collections.abc import Collection
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from latenet.constraints.cuts import binding_windows, roundings
from latenet.constraints.rows import Rows
from latenet.constraints.windows import Cut, cut_capacity, cut_rows, falls_short
from latenet.flows.priced_rows import priced_rows_of
from latenet.methods.first_prices import rent_in
from latenet.methods.lagrangian.relaxation import Answer, Offer, Priceable, Relaxation, Trial
from latenet.methods.parameters import BENDERS, TREE
from latenet.methods.paths import Paths
from latenet.methods.tree.cover import covers_for, suits_a_cover
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.deadline import Options
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of

Tight = dict[range, tuple[float, Cut]]
"""By its stages: the modules that a mix has to spare in a window, and the window."""


class Terrain(NamedTuple):
    """How far the prices must travel, and which of them travel together."""

    rent: float
    """What a unit pays for capacity."""
    period: Ints
    """[order]"""
    load: Floats
    """[period] At least that of an average one."""


class Narrowable(Priceable[Answer], Protocol):
    """What it takes to bound a node."""

    paths: Paths

    @property
    def work(self) -> float: ...

    def terrain(self, prices: Floats) -> Terrain: ...

    def is_too_small(self, alive: Flags) -> bool: ...

    def restrict(self, alive: Flags, likely: Flags) -> None: ...

    def proven_by(self, trial: Answer) -> float: ...

    def state_bounds(self, trial: Any) -> Floats: ...


class NarrowedRelaxation(Relaxation):
    """Its `value` keeps to a range of likely sizes for each site and stage, as it keeps to the shortlists."""

    def __init__(self, plan: Plan, pool: Executor, cuts: Rows) -> None:
        super().__init__(plan, pool, 1, cuts)
        self._covers = covers_for(plan)
        states = np.isfinite(self.state_cost)
        self.restrict(states, states)

    def restrict(self, alive: Flags, likely: Flags) -> None:
        """Allow only some of the [site, layer, state]. The `likely` ones are among them."""
        self.state_cost = np.where(alive, self.paths.state_cost, np.inf)
        sizes = np.array([self._graph.by_size(alive), self._graph.by_size(likely)]) > 0
        least, most = sizes.argmax(axis=3), (sizes * np.arange(self.plan.sizes)).max(axis=3)
        self._ranges = self._in_use = np.stack([least, most], axis=1)
        """[alive or likely, least or most, site, stage]"""

    def offer(self, prices: Floats, exact: bool) -> Offer:
        self._in_use = self._ranges if exact else self._ranges[1:]
        return super().offer(prices, exact)

    def answer(self, offer: Offer, path: Ints, held: Ints | None = None) -> tuple[Floats, Floats]:
        """The sizes that an exact trial chooses become likely."""
        found = super().answer(offer, path, held)
        if offer.exact:
            (least, most), chosen = self._ranges[1], self._graph.sizes(path)
            np.minimum(least, chosen, out=least)
            np.maximum(most, chosen, out=most)
        return found

    def terrain(self, prices: Floats) -> Terrain:
        plan = self.plan
        own, rows = self.prices_of(prices), priced_rows_of(plan)
        load = np.bincount(plan.orders.period, plan.orders.load, len(plan.periods))
        rent = rent_in(rows.origins(own.rows) if rows else self.origins, own.orders)
        return Terrain(rent, plan.orders.period, np.maximum(load, load.mean() or 1.0))

    def is_too_small(self, alive: Flags) -> bool:
        """Whether even the largest of these states cannot meet the demand."""
        return falls_short(self.plan, self._graph.by_size(alive) > 0)

    def _choose(
        self, state_cost: Floats, size_value: Floats, factor: Floats | None, overlap: Floats
    ) -> tuple[Ints, Floats]:
        path, cost = super()._choose(state_cost, size_value, factor, overlap)
        if self._covers:
            graph = self._graph
            change = graph.change_cost[self._sites, 0, graph.start] * (1.0 if factor is None else factor)
            by_state = change + state_cost[:, 0] + size_value[0][:, graph.operating]
            for cover in self._covers:
                path[cover.members, 0] = cover.enforced(by_state[cover.members], path[cover.members, 0])
            cost = by_state[self._sites, path[:, 0]]
        return path, cost

    def state_bounds(self, trial: Trial) -> Floats:
        """[site, layer, state] From a trial of `bound`: the lowest cost of any plan that is in each state."""
        through = np.asarray(self.move_bounds(trial).min(axis=2))
        for cover in self._covers:  # one site's change may call for another's
            loss = through[cover.members, 0] - (self.proven_by(trial) - 1e-9 * self.scale)
            through[cover.members, 0] += cover.others(loss)
        return through


def cores_for(plan: Plan, options: Options) -> int:
    """Each has a relaxation of its own, whose memory follows the routes."""
    return min(options.cores, max(2, TREE.most_routes // max(len(routes_of(plan)), 1)))


def tight_window_rows(plan: Plan, usage: Floats) -> Rows:
    """The rounded windows that a mix of states [site, layer, state] breaks most, or comes closest to breaking."""
    return window_rows(plan, tight_windows(plan, usage))


def tight_windows(plan: Plan, usage: Floats) -> Tight:
    shares = graph_of(plan).by_size(usage)
    tightest: Tight = {}
    for whole in () if suits_a_cover(plan) else binding_windows(plan, cut_capacity(plan), BENDERS.widest_window):
        stages = range(whole.first_stage, whole.first_stage + whole.weights.shape[1])
        for cut in roundings(whole):
            module = float(cut.weights[:, :, 1].sum() / max(cut.weights.any(axis=(1, 2)).sum(), 1)) or 1.0
            spare = (float((cut.weights * shares[:, stages]).sum()) - cut.least) / module
            if spare < tightest.get(stages, (TREE.spare_modules,))[0]:
                tightest[stages] = spare, Cut(stages.start, cut.weights / module, cut.least / module)
    return dict(sorted(tightest.items(), key=lambda item: item[1][0])[: TREE.cuts])


def window_rows(plan: Plan, tight: Tight, beside: Collection[range] = ()) -> Rows:
    """Windows that overlap share the pace of one, also with those `beside` them."""
    overlapping = [sum(not set(one).isdisjoint(other) for other in (*tight, *beside)) for one in tight]
    return replace(cut_rows(plan, "window", [cut for _, cut in tight.values()]), typical=overlapping)
