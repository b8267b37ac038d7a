"""Repairs and improves a schedule, a few sites at a time. Every change is priced by rerouting the deliveries.

Demand that cannot be met is very dear, so the step that lowers costs also adds the capacity that is lacking and
removes what is idle, as the thesis's repair (5.4.3) does.
"""

from collections.abc import Iterable

import numpy as np

from latenet.flows.incremental import IncrementalFlow
from latenet.flows.min_cost_flow import SURCHARGE
from latenet.methods.incumbent import Incumbent
from latenet.methods.paths import Paths
from latenet.plan.arrays import Floats, Ints
from latenet.plan.graph import graph_of
from latenet.plan.network import excess, relocated

_TRIES, _NEIGHBOURS = 3, 4
_SLIGHT, _NOTABLE = 2e-5, 2e-4
"""Gains, as shares of a plan's cost: one not worth another pass, and one worth handing over at once."""
_FINE = 0.05
"""What one site too many or too few costs in one stage, as a share of a whole plan."""
_FIRST_SURCHARGE = 3.0
"""What unmet demand costs at first, above its price, in multiples of the average cost. It rises until all is met."""
_WORK_PER_CHANGE, _WORK_PER_ORDER, _LEAST_WORK = 10_000_000, 20_000, 100_000_000
"""In arcs looked at. Rerouting is slow where many small orders fill every site, and the dive has done most there."""


class LocalSearch:
    """It begins with `route`, and hands every plan that it finds to `best`.

    Breaking Limits is very dear too. Sites that relocate are left as they are, and its `paths` must not relocate.
    """

    def __init__(
        self, best: Incumbent, paths: Paths, path: Ints, prices: Floats, scale: float, ample: bool = False
    ) -> None:
        """`prices` [order] are a guess. An `ample` schedule is expected to meet all demand."""
        self._best, self._plan, self._paths = best, best.plan, paths
        self._graph, self.path, self._noise = graph_of(best.plan), path.copy(), 1e-8 * scale
        self._prices, self._usual = np.abs(prices), scale / (best.plan.orders.load.sum() or 1.0)
        self._surcharge = SURCHARGE if ample else _FIRST_SURCHARGE
        self._periods = [np.array(span) for span in best.plan.periods.spans]
        self._fixed = self._graph.path_cost(path).sum(axis=1)
        """[site] The cost of its changes and maintenance."""
        self._size_cost = np.zeros((best.plan.stages, len(path), best.plan.sizes))
        self._answer = np.empty_like(path), np.empty(len(path))
        self._work_left = max(_LEAST_WORK, _WORK_PER_ORDER * len(prices))
        self._held = np.any(relocated(best.plan, path), axis=(0, 2))
        self._scale, self._fine, self._fined = scale, _FINE * scale, (b"", 0.0)

    def route(self, capacity_price: Floats) -> None:
        """Route afresh from a guess of the capacity_prices [origin], and again while those that result call for other arcs."""
        ceiling, operating = self._prices + self._surcharge * self._usual, self._graph.sizes(self.path)
        routes, before = None, np.inf
        for _ in range(6):
            self._routing = routing = IncrementalFlow(
                self._plan, operating, capacity_price, ceiling, self._best.deadline, routes
            )
            self._offer()
            if min(routing.missed_gain(), 0.1 * (before - routing.cost)) < _SLIGHT * self._scale:
                return
            # Rents that a shortage has driven up are a worse guess than the last.
            routes, capacity_price = (
                routing.routes | routing.routes_wanted(),
                capacity_price if routing.goes_outside else routing.capacity_price,
            )
            before = routing.cost

    @property
    def cost(self) -> float:
        return self._routing.cost + self._site_costs()

    def _site_costs(self) -> float:
        if self._fined[0] != self.path.tobytes():
            self._fined = self.path.tobytes(), self._fine * excess(self._plan, self.path)
        return float(self._fixed.sum()) + self._fined[1]

    def _offer(self) -> None:
        if self.cost < self._best.cost - self._noise and (found := self._routing.flows()):
            self._best.keep(self.path.copy(), *found)

    def _goes_on(self, gap_percent: float) -> bool:
        self._routing.forget()
        if self.cost < self._best.cost - _NOTABLE * self._scale:
            self._offer()
        return not self._best.is_within(gap_percent) and (self._work_left > 0 or self._routing.goes_outside)

    def descend(self, gap_percent: float) -> None:
        """Go downhill, with unmet demand ever extra_cost."""
        self._sweep(gap_percent)
        while self._routing.goes_outside and self._surcharge < SURCHARGE and not self._best.is_within(gap_percent):
            self._surcharge, self._fine, self._fined = 10 * self._surcharge, 10 * self._fine, (b"", 0.0)
            self.route(self._routing.capacity_price)
            self._sweep(gap_percent)

    def _sweep(self, gap_percent: float) -> None:
        """Let every site in turn take its best path, until that gains next to nothing."""
        before = np.inf
        while self.cost < before - _SLIGHT * self._scale and self._goes_on(gap_percent):
            before = self.cost
            hopes = np.array([self._hope(site)[0] for site in range(len(self.path))])
            for site in np.argsort(-hopes, kind="stable")[: (hopes > self._noise).sum()].tolist():
                if self._goes_on(gap_percent):
                    self._improve(site)
            self._offer()
            if min(self._routing.missed_gain(), before - self.cost) > 2.5 * _NOTABLE * self._scale:
                self.route(self._routing.capacity_price)

    def shake(self, proposals: Iterable[tuple[int, Ints]], gap_percent: float) -> None:
        """Give a site another path although that costs more, and see if its neighbours can make up for it."""
        routing = self._routing
        for site, path in proposals:
            if self._work_left <= 0 or not self._goes_on(gap_percent):
                break
            if (path == self.path[site]).all() or self._held[site] or self._relocates(site, path):
                continue
            before, mark, paths, fixed = self.cost, routing.mark(), self.path.copy(), self._fixed.copy()
            was_short = routing.goes_outside
            near, use = routing.neighbours(site), routing.use_by_site()
            done, _ = self._change(site, path, before + self._room_for(site, path))
            moved = np.abs(routing.use_by_site() - use)
            moved[site] = 0.0
            others = dict.fromkeys([*_largest(moved, _NEIGHBOURS), *_largest(near, 2 * _NEIGHBOURS)] if done else [])
            hopes = {other: self._hope(other)[0] for other in others}
            if self.cost - sum(sorted(hopes.values())[-2:]) < before:
                for other in sorted(hopes, key=lambda other: -hopes[other])[:_NEIGHBOURS]:
                    if hopes[other] > self._noise:
                        self._improve(other)
                if (self.path != paths).any(axis=1).sum() > 1:
                    self._improve(site)
            if not done or self.cost > before - self._noise or routing.goes_outside > was_short:
                routing.go_back(mark)
                self.path, self._fixed = paths, fixed
        self._offer()

    def _hope(self, site: int, values: Floats | None = None) -> tuple[float, Ints]:
        """The site's best path by these values of its sizes, and what it would save."""
        values = self._routing.size_values(site) if values is None else values
        if self._held[site]:
            return 0.0, self.path[site]
        sizes, limits = self._graph.sizes(self.path), self._plan.limits
        if limits.any:
            others = (sizes > 0).sum(axis=0) - (sizes[site] > 0)
            values = values.copy()
            values[:, 1:] += self._fine * ((others >= limits.max_open) * 1.0 - (others < limits.min_open))[:, None]
        self._size_cost[:, site] = values
        self._paths.cheapest(np.array([site]), self._paths.state_cost, self._size_cost, *self._answer)
        now = self._fixed[site] + values[np.arange(len(values)), sizes[site]].sum()
        return float(now - self._answer[1][site]), self._answer[0][site].copy()

    def _improve(self, site: int) -> None:
        """The values are too hopeful where the neighbours fill up, so each failed try corrects them."""
        routing = self._routing
        values, old, fixed = routing.size_values(site), self.path[site].copy(), self._fixed[site]
        for _ in range(_TRIES):
            hope, path = self._hope(site, values)
            if hope <= self._noise:
                return
            before, mark = self.cost, routing.mark()
            done, rises = self._change(site, path, before + hope)
            if done and self.cost < before - self._noise:
                return
            worse = self.cost > before + hope or done
            routing.go_back(mark)
            self.path[site], self._fixed[site] = old, fixed
            if not worse:
                return
            for stage, rise in rises.items():
                was, size = self._graph.sizes(np.array([old, path]))[:, stage]
                beyond = slice(size, None) if size > was else slice(0, size + 1)
                values[stage, beyond] += values[stage, was] + rise - values[stage, size]

    def _change(self, site: int, path: Ints, limit: float) -> tuple[bool, dict[int, float]]:
        """Whether it was carried through, and by how much the deliveries' cost rose with each stage.

        It gives up at a cost above `limit`, and where rerouting takes too long, unless that may mend a shortage.
        """
        graph, routing, rises = self._graph, self._routing, {}
        sizes, was = graph.sizes(np.array([path, self.path[site]]))
        self.path[site], self._fixed[site] = path, self._path_cost(site, path)
        limit -= self._site_costs()
        until = routing.work + _WORK_PER_CHANGE * (20 if (sizes > was).any() and routing.goes_outside else 1)
        for stage in [*np.flatnonzero(sizes > was).tolist(), *np.flatnonzero(sizes < was).tolist()]:
            before, allowed = routing.cost, limit if sizes[stage] < was[stage] else np.inf
            self._work_left += routing.work
            done = routing.resize(site, self._periods[stage], int(sizes[stage]), allowed, until - routing.work)
            self._work_left -= routing.work
            if done or routing.cost > allowed:
                rises[stage] = routing.cost - before
            if not done:
                self._work_left -= 0 if stage in rises else self._work_left // 4 + 1
                return False, rises
        return True, rises

    def _relocates(self, site: int, path: Ints) -> bool:
        return bool((np.diff(path, prepend=self._graph.start[site]) != 0)[self._graph.relocating].any())

    def _room_for(self, site: int, path: Ints) -> float:
        """By how much a proposal may raise the cost, in the hope that the neighbours make up for it."""
        return 0.5 * (
            abs(self._fixed[site]) + abs(self._path_cost(site, path))
        ) + self._plan.limits.any * self._fine * len(path)

    def _path_cost(self, site: int, path: Ints) -> float:
        graph = self._graph
        return float(graph.cost[site, np.arange(len(path)), np.append(graph.start[site], path[:-1]), path].sum())


def _largest(values: Floats, number: int) -> list[int]:
    return [int(index) for index in np.argsort(-values, kind="stable")[:number] if values[index] > 0]
