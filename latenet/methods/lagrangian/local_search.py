"""Repairs and improves a schedule, a few sites at a time. Every change is priced by rerouting the deliveries.

Demand that cannot be met is very expensive, so the step that lowers costs also adds the capacity that is lacking and
removes what is idle, as the thesis's repair (5.4.3) does.
"""

from collections.abc import Iterable

import numpy as np

from latenet.constraints.catalogue import limits_of, schedule_rows
from latenet.constraints.schedules import excess, excess_by_size
from latenet.flows.incremental import IncrementalFlow
from latenet.flows.origins import Origins
from latenet.flows.parameters import FLOWS
from latenet.methods.incumbent import Incumbent
from latenet.methods.parameters import PLANS
from latenet.methods.paths import Paths
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.graph import graph_of


class LocalSearch:
    """It begins with `route`, and hands every plan that it finds to `best`.

    Breaking Limits is very expensive too. Suppliers, and sites that relocate, are left as they are. Its `paths` must
    not relocate.
    """

    def __init__(
        self,
        best: Incumbent,
        origins: Origins,
        paths: Paths,
        path: Ints,
        prices: Floats,
        scale: float,
        ample: bool = False,
        size_costs: Floats | None = None,
    ) -> None:
        """`prices` [order] are a guess. An `ample` schedule is expected to meet all demand.

        `size_costs` [stage, site, size] count as part of the deliveries' cost.
        """
        self.best, self._plan, self._paths = best, best.plan, paths
        self._origins = origins
        self._graph, self.path = graph_of(best.plan), path.copy()
        self._scale, self._noise = scale, 1e-8 * scale
        self._prices, self._usual = np.abs(prices), scale / (best.plan.orders.load.sum() or 1.0)
        self._surcharge = FLOWS.surcharge if ample else PLANS.first_surcharge
        self._periods = [np.array(span) for span in best.plan.periods.spans]
        self._fixed = self._graph.path_cost(path).sum(axis=1)
        """[site] The cost of its changes and maintenance."""
        self._size_cost = np.zeros((best.plan.stages, len(path), best.plan.sizes))
        self._shifts = np.zeros_like(self._size_cost) if size_costs is None else size_costs
        self._answer = np.empty_like(path), np.empty(len(path))
        self._work_left = max(PLANS.least_work, PLANS.work_per_order * len(prices))
        self._held = np.any(self._graph.relocated(path), axis=(0, 2))
        self._fine, self._fined = PLANS.fine * scale, (b"", 0.0)
        self._least_rise = np.full((len(path), best.plan.stages, best.plan.sizes), -np.inf)
        """[site, stage, size] What failed tries have shown of the `_size_values`, since the stage last changed."""

    def route(self, guess: Floats) -> None:
        """Route afresh from a guess of the capacity prices, and again while those that result call for other arcs."""
        ceiling = self._prices + self._surcharge * self._usual
        origins, operating = self._origins, self._graph.sizes(self.path)
        routes: Flags | bool = False
        before = np.inf
        self._least_rise.fill(-np.inf)
        for _ in range(6):
            self._flow = flow = IncrementalFlow(origins, operating, guess, ceiling, self.best.deadline, routes)
            self._offer()
            if min(flow.missed_gain(), 0.1 * (before - flow.cost)) < PLANS.slight * self._scale:
                return
            routes = flow.routes | flow.routes_wanted()
            guess = guess if flow.goes_outside else flow.capacity_price  # a shortage drives the prices too high
            before = flow.cost

    def _size_values(self, site: int) -> Floats:
        """[stage, size] By how much each would at least raise the deliveries' cost."""
        values = np.add.reduceat(self._flow.size_values(site), self._plan.periods.strategic)
        values -= values[np.arange(len(values)), self._graph.sizes(self.path[site, None])[0], None]
        return np.maximum(values, self._least_rise[site]) + self._shifts[:, site]

    @property
    def cost(self) -> float:
        return self._flow.cost + self._site_costs()

    @property
    def capacity_price(self) -> Floats:
        """[site, period]"""
        return self._flow.capacity_price.reshape(len(self._plan.periods), -1)[:, :-1].T

    def _site_costs(self) -> float:
        if self._fined[0] != self.path.tobytes():
            self._fined = self.path.tobytes(), self._fine * excess(self._plan, self.path) + self._shift()
        return float(self._fixed.sum()) + self._fined[1]

    def _shift(self) -> float:
        return float(np.take_along_axis(self._shifts, self._graph.sizes(self.path).T[:, :, None], axis=2).sum())

    def _offer(self) -> None:
        if self.cost < self.best.cost - self._noise and (found := self._flow.flows()):
            self.best.keep(self.path.copy(), found[0], found[1] + self._shift())

    def _goes_on(self, gap_percent: float) -> bool:
        self._flow.forget()
        if self.cost < self.best.cost - PLANS.notable * self._scale:
            self._offer()
        return not self.best.is_within(gap_percent) and (self._work_left > 0 or self._flow.goes_outside)

    def descend(self, gap_percent: float) -> None:
        """Go downhill, with unmet demand ever more expensive."""
        self._sweep(gap_percent)
        while self._flow.goes_outside and self._surcharge < FLOWS.surcharge and not self.best.is_within(gap_percent):
            self._surcharge *= 10
            self._fine, self._fined = 10 * self._fine, (b"", 0.0)
            self.route(self._flow.capacity_price)
            self._sweep(gap_percent)

    def _sweep(self, gap_percent: float) -> None:
        """Let every site in turn take its best path, until that gains next to nothing."""
        before = np.inf
        while self.cost < before - PLANS.slight * self._scale and self._goes_on(gap_percent):
            before = self.cost
            hopes = np.array([self._hope(site)[0] for site in range(len(self.path))])
            for site in np.argsort(-hopes, kind="stable")[: (hopes > self._noise).sum()].tolist():
                if self._goes_on(gap_percent):
                    self._improve(site)
            self._offer()
            if min(self._flow.missed_gain(), before - self.cost) > 2.5 * PLANS.notable * self._scale:
                self.route(self._flow.capacity_price)

    def shake(self, proposals: Iterable[tuple[int, Ints]], gap_percent: float) -> None:
        """Give a site another path although that costs more, and see if its neighbours can make up for it."""
        flow = self._flow
        for site, path in proposals:
            if self._work_left <= 0 or not self._goes_on(gap_percent):
                break
            relocates = np.diff(path, prepend=self._graph.start[site])[self._graph.relocating].any()
            if (path == self.path[site]).all() or self._held[site] or relocates or self._plan.sites.is_supplier[site]:
                continue
            before, mark = self.cost, flow.mark()
            paths, fixed, least_rise = self.path.copy(), self._fixed.copy(), self._least_rise.copy()
            was_short = flow.goes_outside
            near, use = flow.neighbours(site), flow.use_by_site()
            done, _ = self._change(site, path, before + self._room_for(site, path))
            moved = np.abs(flow.use_by_site() - use)
            moved[site] = 0.0
            others = dict.fromkeys(
                [*_largest(moved, PLANS.neighbours), *_largest(near, 2 * PLANS.neighbours)] if done else []
            )
            hopes = {other: self._hope(other)[0] for other in others}
            if self.cost - sum(sorted(hopes.values())[-2:]) < before:
                for other in sorted(hopes, key=lambda other: -hopes[other])[: PLANS.neighbours]:
                    if hopes[other] > self._noise:
                        self._improve(other)
                if (self.path != paths).any(axis=1).sum() > 1:
                    self._improve(site)
            if not done or self.cost > before - self._noise or flow.goes_outside > was_short:
                flow.go_back(mark)
                self.path, self._fixed, self._least_rise = paths, fixed, least_rise
        self._offer()

    def enlarged(self, sites: int) -> Ints:
        """The path, with up to so many sites made larger: those that hope to save most by it."""
        smaller = np.arange(self._plan.sizes) < self._graph.sizes(self.path)[:, :, None]
        hopes = [
            self._hope(site, np.where(smaller[site], np.inf, self._size_values(site))) for site in range(len(smaller))
        ]
        path = self.path.copy()
        for site in _largest(np.array([hope for hope, _ in hopes]) - self._noise, sites):
            path[site] = hopes[site][1]
        return path

    def _hope(self, site: int, values: Floats | None = None) -> tuple[float, Ints]:
        """The site's best path by these values of its sizes, and what it would save."""
        given, values = values is not None, self._size_values(site) if values is None else values
        if self._held[site] or (self._plan.sites.is_supplier[site] and not given):
            return 0.0, self.path[site]
        if schedule_rows(self._plan):
            values = values + self._fine * excess_by_size(self._plan, self.path, site)
        self._size_cost[:, site] = values
        self._paths.cheapest(np.array([site]), self._paths.state_cost, self._size_cost, *self._answer)
        now = self._fixed[site] + values[np.arange(len(values)), self._graph.sizes(self.path)[site]].sum()
        return float(now - self._answer[1][site]), self._answer[0][site].copy()

    def _improve(self, site: int) -> None:
        """The values are too hopeful where the neighbours fill up, so each failed try corrects them."""
        flow = self._flow
        old, fixed = self.path[site].copy(), self._fixed[site]
        for _ in range(PLANS.tries):
            hope, path = self._hope(site, values := self._size_values(site))
            if hope <= self._noise:
                return
            mark, began = flow.mark(), flow.work
            done, rises = self._change(site, path, self.cost - self._noise, values - self._shifts[:, site])
            if done:
                return
            was, for_all = self._graph.sizes(old[None])[0], flow.work - began > len(rises) * flow.arcs / len(values)
            for stage, rise in rises.items():
                self._learn(site, stage, int(was[stage]), rise, for_all)
            flow.go_back(mark)
            self.path[site], self._fixed[site] = old, fixed
            if not rises:
                return

    def _learn(self, site: int, stage: int, was: int, rise: float, for_all: bool) -> None:
        """From a failed try that is still in place. Its capacity prices give a bound for every other size too.

        If the site grew, they do so for all sites, and many hope to gain by the same shortage. Finding those bounds
        `for_all` looks at every arc of the stage, so it is only worth it after a try that took longer.
        """
        flow, periods, least = self._flow, self._periods[stage], self._least_rise[:, stage]
        sizes = self._graph.sizes(self.path)[:, stage]
        sites = np.arange(len(sizes)) if for_all and sizes[site] > was else np.array([site])
        values = flow.size_values(sites, periods).sum(axis=1)
        values += rise - values[np.arange(len(sites)), sizes[sites], None]
        values[sites != site] += flow.worth(site, periods, was)
        least[sites] = np.maximum(least[sites], values)
        sizes[site] = was
        least[sites, sizes[sites]] = -np.inf

    def _change(
        self, site: int, path: Ints, limit: float, values: Floats | None = None
    ) -> tuple[bool, dict[int, float]]:
        """Whether it was carried through. If it costs too much: by how much the deliveries' cost rose with each stage.

        It gives up once the cost must end above `limit`, by the `values` [stage, size] of the stages to come; and where
        rerouting takes too long, unless that may fix a shortage.
        """
        graph, flow = self._graph, self._flow
        rises = {}
        sizes, was = graph.sizes(np.array([path, self.path[site]]))
        self.path[site], self._fixed[site] = path, self._path_cost(site, path)
        stages = np.arange(len(sizes))
        hoped = np.zeros(len(sizes)) if values is None else values[stages, sizes] - values[stages, was]
        limit -= self._site_costs() + hoped.sum()
        until = flow.work + PLANS.work_per_change * (20 if (sizes > was).any() and flow.goes_outside else 1)
        for stage in [*np.flatnonzero(sizes > was).tolist(), *np.flatnonzero(sizes < was).tolist()]:
            limit += hoped[stage]
            before, allowed = flow.cost, np.inf if values is None and sizes[stage] > was[stage] else limit
            self._work_left += flow.work
            done = flow.resize(site, self._periods[stage], int(sizes[stage]), allowed, until - flow.work)
            self._work_left -= flow.work
            if not done and flow.work >= until:
                self._work_left -= self._work_left // 4 + 1
                return False, {}
            rises[stage] = flow.cost - before
            if not done:
                return False, rises
        self._least_rise[:, sizes != was] = -np.inf
        return values is None or flow.cost <= limit, {}

    def _room_for(self, site: int, path: Ints) -> float:
        """By how much a proposal may raise the cost, in the hope that the neighbours make up for it."""
        fines = bool(limits_of(self._plan)) * self._fine * len(path)
        return 0.5 * (abs(self._fixed[site]) + abs(self._path_cost(site, path))) + fines

    def _path_cost(self, site: int, path: Ints) -> float:
        graph = self._graph
        return float(graph.cost[site, np.arange(len(path)), np.append(graph.start[site], path[:-1]), path].sum())


def _largest(values: Floats, number: int) -> list[int]:
    return [int(index) for index in np.argsort(-values, kind="stable")[:number] if values[index] > 0]
