"""Where the network changes only once, the sites choose their sizes together, so that they cover the busiest window.

That is a knapsack with a choice for each site. It counts capacity in steps, rounded up, which keeps every bound true.
"""

import numpy as np

from latenet.constraints.cuts import binding_windows
from latenet.constraints.windows import Cut, cut_capacity, window_loads
from latenet.methods.parameters import TREE
from latenet.plan.arrays import Floats, Ints
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.solver.jit import kernel


def suits_a_cover(plan: Plan) -> bool:
    return len(graph_of(plan).relocating) == 1 and bool(window_loads(plan).any())


def covers_for(plan: Plan) -> list["Cover"]:
    """The busiest window, and any that counts none of its sites, such as that of the suppliers."""
    windows = binding_windows(plan, cut_capacity(plan)) if suits_a_cover(plan) else []
    covers, free = [], np.ones(len(plan.sites), dtype=bool)
    for window in sorted(windows, key=lambda cut: -cut.least / (cut.weights.sum() or 1.0)):
        if (counted := np.asarray(window.weights.any(axis=(1, 2)))).any() and free[counted].all():
            covers.append(Cover(plan, window, np.flatnonzero(counted)))
            free &= ~counted
    return covers


class Cover:
    """Its methods take arrays for its `members` alone."""

    def __init__(self, plan: Plan, window: Cut, members: Ints) -> None:
        self.members = members
        steps = np.ceil(window.weights[members, 0] / window.least * TREE.cover_steps * (1 + 1e-8))
        self._steps = np.minimum(steps, TREE.cover_steps).astype(np.intp)[:, graph_of(plan).operating].copy()
        """[site, state]"""
        self._sites = np.arange(len(steps))
        self._tables = np.empty((2, len(steps) + 1, TREE.cover_steps + 1))

    def enforced(self, cost: Floats, state: Ints) -> Ints:
        """The cheapest `state` [site] by `cost` [site, state], changed if it is too small."""
        own = self._steps[self._sites, state]
        if (lacking := TREE.cover_steps - own.sum()) > 0:
            # No site gains by getting smaller than its cheapest state, so only what is lacking needs to be covered.
            more = np.clip(self._steps - own[:, None], 0, lacking)
            table = self._tables.ravel()[: (len(own) + 1) * (lacking + 1)].reshape(-1, lacking + 1)
            _fill(more, cost, table)
            if table[-1, -1] < np.inf:
                _trace(more, cost, table, state)
        return state

    def others(self, loss: Floats) -> Floats:
        """[site, state] The least that the other sites' `loss` [site, state] adds up to, if the window is covered."""
        before, after = self._tables
        _fill(self._steps, loss, before)
        _fill(self._steps[::-1].copy(), loss[::-1].copy(), after)
        found = np.empty_like(loss)
        _join(self._steps, loss, before, after, found)
        return found


@kernel
def _fill(steps: Ints, cost: Floats, table: Floats) -> None:
    """table[sites, need]: the least cost at which so many of the first sites cover so many steps."""
    width = table.shape[1]
    for need in range(width):
        table[0, need] = np.inf if need else 0.0
    for site in range(len(steps)):
        earlier, later = table[site], table[site + 1]
        for need in range(width):
            later[need] = np.inf
        for state in range(steps.shape[1]):
            own, size = cost[site, state], steps[site, state]
            for need in range(size if own < np.inf else 0):
                later[need] = min(later[need], earlier[0] + own)
            source, target = earlier[: width - size], later[size:]
            for need in range(width - size if own < np.inf else 0):
                through = source[need] + own
                target[need] = through if through < target[need] else target[need]


@kernel
def _trace(steps: Ints, cost: Floats, table: Floats, chosen: Ints) -> None:
    need = table.shape[1] - 1
    for site in range(len(steps) - 1, -1, -1):
        least = np.inf
        for state in range(steps.shape[1]):
            through = table[site, max(need - steps[site, state], 0)] + cost[site, state]
            if through < least:
                least, chosen[site] = through, state
        need = max(need - steps[site, chosen[site]], 0)


@kernel
def _join(steps: Ints, cost: Floats, before: Floats, after: Floats, found: Floats) -> None:
    for site in range(len(steps)):
        for state in range(steps.shape[1]):
            need, least = before.shape[1] - 1 - steps[site, state], np.inf
            for part in range(need + 1 if cost[site, state] < np.inf else 0):
                least = min(least, before[site, part] + after[len(steps) - 1 - site, need - part])
            found[site, state] = least
