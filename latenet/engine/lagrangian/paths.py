"""Each site's cheapest path through its graph, quickly enough to be asked thousands of times."""

import numpy as np

from latenet.engine.jit import kernel
from latenet.plan.arrays import Floats, Ints
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan


class Paths:
    """Sites and stages with the same costs of change share one table of them, which then stays in the cache."""

    def __init__(self, plan: Plan) -> None:
        graph = graph_of(plan)
        sites, stages, states, _ = graph.change_cost.shape
        known: dict[bytes, int] = {}
        tables = graph.change_cost.reshape(-1, states, states)
        self._table_of = np.array([known.setdefault(table.tobytes(), len(known)) for table in tables])
        self._tables = tables[np.unique(self._table_of, return_index=True)[1]]
        self._table_of, self._graph = self._table_of.reshape(sites, stages), graph
        self.state_cost = np.where(graph.allowed, graph.maintenance, np.inf)
        """[site, stage, state]"""
        costs = np.concatenate([self._tables.ravel(), self.state_cost.ravel()])
        self._sizes, self._outweighs = plan.sizes, 1e4 * (np.abs(costs[np.isfinite(costs)]).max() or 1.0)

    def cheapest(self, sites: Ints, state_cost: Floats, size_cost: Floats, path: Ints, cost: Floats) -> None:
        """For these sites, fill in `path` and `cost`. `size_cost` [stage, site, size] comes on top of `state_cost`."""
        graph = self._graph
        reached = np.empty((path.shape[1] + 1, len(graph.built)))
        _cheapest(
            sites, self._table_of, self._tables, graph.start, graph.operating, state_cost, size_cost, reached, path,
            cost,
        )  # fmt: skip

    def closest(self, distance: Floats) -> Ints:
        """Each site's legal path of least `distance` [site, stage, state], whatever it costs."""
        sites, stages, _ = distance.shape
        path, nothing = np.empty((sites, stages), dtype=np.intp), np.zeros((stages, sites, self._sizes))
        state_cost = self.state_cost + self._outweighs * distance
        self.cheapest(np.arange(sites), state_cost, nothing, path, np.empty(sites))
        return path


@kernel
def _cheapest(
    sites: Ints,
    table_of: Ints,
    tables: Floats,
    start: Ints,
    operating: Ints,
    state_cost: Floats,
    size_cost: Floats,
    reached: Floats,
    path: Ints,
    cost: Floats,
) -> None:
    stages, states = path.shape[1], len(operating)
    for site in sites:
        for state in range(states):
            reached[0, state] = 0.0 if state == start[site] else np.inf
        for stage in range(stages):
            table, after = tables[table_of[site, stage]], reached[stage + 1]
            for state in range(states):
                after[state] = np.inf
            for before in range(states):
                so_far, row = reached[stage, before], table[before]
                if so_far < np.inf:
                    for state in range(states):
                        through = so_far + row[state]
                        after[state] = through if through < after[state] else after[state]
            for state in range(states):
                after[state] += state_cost[site, stage, state] + size_cost[stage, site, operating[state]]
        state = 0
        for stage in range(stages, 0, -1):
            least, came_from = np.inf, 0
            for before in range(states):
                step = tables[table_of[site, stage], before, state] if stage < stages else 0.0
                if reached[stage, before] + step < least:
                    least, came_from = reached[stage, before] + step, before
            path[site, stage - 1] = state = came_from
            if stage == stages:
                cost[site] = least
