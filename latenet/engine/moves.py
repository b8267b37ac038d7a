"""The moves of all sites' graphs as one list, on which the search narrows its choices."""

import numpy as np

from latenet.engine.kernels import cheapest_through
from latenet.plan.arrays import Flags, Floats
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan


class Moves:
    """The usable moves, by stage. A *node* is a site in a state at the start of a stage, or after the last."""

    def __init__(self, plan: Plan, usable: Flags) -> None:
        graph = graph_of(plan)
        self.stage, self.site, before, after = np.nonzero(usable.transpose(1, 0, 2, 3))
        self.size = graph.operating[after]
        self.cost = graph.cost[self.site, self.stage, before, after]
        self.shape = (plan.stages, len(plan.sites), plan.sizes)
        self.share = np.ravel_multi_index((self.stage, self.site, self.size), self.shape)
        """[move] The master's variable for the size that it leads to."""
        nodes = (plan.stages + 1, len(plan.sites), len(graph.built))
        self.nodes = int(np.prod(nodes))
        self.tail = np.ravel_multi_index((self.stage, self.site, before), nodes)
        self.head = np.ravel_multi_index((self.stage + 1, self.site, after), nodes)
        self._at_starts, self._at_ends = np.full((2, self.nodes), np.inf)
        self._at_starts[self.tail[self.stage == 0]] = 0.0
        self._at_ends[self.head[self.stage == plan.stages - 1]] = 0.0

    def __len__(self) -> int:
        return len(self.cost)

    def cheapest_through(self, cost: Floats, alive: Flags) -> Floats:
        """[move] The cost of the site's cheapest path of living moves that makes this move; infinite if none."""
        through = np.empty(len(self))
        cheapest_through(self.tail, self.head, cost, alive, self._at_starts.copy(), self._at_ends.copy(), through)
        return through

    def connected(self, alive: Flags) -> Flags | None:
        """The living moves that lie on a whole path; None if some site has no path left."""
        alive = np.isfinite(self.cheapest_through(self.cost, alive))
        return alive if np.bincount(self.site[alive], minlength=self.shape[1]).all() else None

    def sizes_left(self, alive: Flags) -> Flags:
        """[stage, site, size]"""
        left = np.zeros(self.shape, dtype=bool)
        left.ravel()[self.share[alive]] = True
        return left

    def within(self, stage: int, site: int, sizes: range) -> Flags:
        """[move] False for the moves that give this site another size in this stage."""
        return (self.stage != stage) | (self.site != site) | ((self.size >= sizes.start) & (self.size < sizes.stop))
