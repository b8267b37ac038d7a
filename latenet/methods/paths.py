"""Each site's cheapest path through its graph, quickly enough to be asked thousands of times."""

from typing import NamedTuple

import numpy as np

from latenet.plan.arrays import Floats, Ints
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.solver.jit import kernel

NO_OVERLAP = np.zeros((0, 0, 0, 0))


class _Tables(NamedTuple):
    table_of: Ints
    """[site, layer]"""
    tables: Floats
    """[table, before, after]"""
    start: Ints
    operating: Ints


class Paths:
    """Sites and layers with the same costs of change share one table of them, which then stays in the cache."""

    def __init__(self, plan: Plan, relocating: bool = True) -> None:
        graph = graph_of(plan)
        sites, layers, states, _ = graph.change_cost.shape
        known: dict[bytes, int] = {}
        tables = graph.change_cost.reshape(-1, states, states)
        table_of = np.array([known.setdefault(table.tobytes(), len(known)) for table in tables])
        staying = np.where(np.eye(states) > 0, 0.0, np.inf)
        tables = np.concatenate([tables[np.unique(table_of, return_index=True)[1]], [staying]])
        table_of = np.where(graph.relocating & (not relocating), len(known), table_of.reshape(sites, layers))
        self._tables = _Tables(table_of, tables, graph.start, graph.operating)
        self.state_cost = np.where(graph.allowed, graph.maintenance, np.inf)
        """[site, layer, state]"""
        costs = np.concatenate([tables.ravel(), self.state_cost.ravel()])
        self._outweighs = 1e4 * (min(np.abs(costs[np.isfinite(costs)]).max(), graph.prohibitive) or 1.0)
        self._no_sizes = np.zeros((plan.stages, sites, plan.sizes))
        self._ones = np.ones((sites, layers))

    def cheapest(
        self,
        sites: Ints,
        state_cost: Floats,
        size_cost: Floats,
        path: Ints,
        cost: Floats,
        factor: Floats | None = None,
        overlap: Floats = NO_OVERLAP,
    ) -> None:
        """For these sites, fill in `path` and `cost`. `size_cost` [stage, site, size] comes on top of `state_cost`,
        and the changes count `factor` [site, layer] times. `overlap` [stage, site, size before, size] comes on top.
        """
        reached = np.empty((path.shape[1] + 1, state_cost.shape[2]))
        factor = self._ones if factor is None else factor
        _cheapest(sites, self._tables, state_cost, size_cost, overlap, factor, reached, path, cost)

    def closest(self, distance: Floats) -> Ints:
        """Each site's allowed path of least `distance` [site, layer, state], whatever it costs."""
        path, sites = np.empty(distance.shape[:2], dtype=np.intp), np.arange(len(distance))
        self.cheapest(sites, self.state_cost + self._outweighs * distance, self._no_sizes, path, np.empty(len(sites)))
        return path


@kernel
def _cheapest(
    sites: Ints,
    graph: _Tables,
    state_cost: Floats,
    size_cost: Floats,
    overlap: Floats,
    factor: Floats,
    reached: Floats,
    path: Ints,
    cost: Floats,
) -> None:
    table_of, tables, start, operating = graph
    layers, states, per_stage = path.shape[1], len(operating), path.shape[1] // len(size_cost)
    for site in sites:
        for state in range(states):
            reached[0, state] = 0.0 if state == start[site] else np.inf
        for layer in range(layers):
            table, times = tables[table_of[site, layer]], factor[site, layer]
            after = reached[layer + 1]
            for state in range(states):
                after[state] = np.inf
            for before in range(states):
                so_far, row = reached[layer, before], table[before]
                if so_far < np.inf and len(overlap) and layer % per_stage == per_stage - 1:
                    for state in range(states):
                        twice = overlap[layer // per_stage, site, operating[before], operating[state]]
                        after[state] = min(after[state], so_far + times * row[state] + twice)
                elif so_far < np.inf:
                    for state in range(states):
                        through = so_far + times * row[state]
                        after[state] = through if through < after[state] else after[state]
            for state in range(states):
                after[state] += state_cost[site, layer, state]
                if layer % per_stage == per_stage - 1:
                    after[state] += size_cost[layer // per_stage, site, operating[state]]
        state = 0
        for layer in range(layers, 0, -1):
            least, came_from = np.inf, 0
            for before in range(states):
                step = factor[site, layer] * tables[table_of[site, layer], before, state] if layer < layers else 0.0
                if len(overlap) and layer < layers and layer % per_stage == per_stage - 1:
                    step += overlap[layer // per_stage, site, operating[before], operating[state]]
                if reached[layer, before] + step < least:
                    least, came_from = reached[layer, before] + step, before
            path[site, layer - 1] = state = came_from
            if layer == layers:
                cost[site] = least
