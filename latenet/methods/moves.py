"""The moves of all sites' graphs as one list, on which the search narrows its choices."""

import numpy as np

from latenet.constraints.catalogue import schedule_rows
from latenet.constraints.rows import Rows
from latenet.constraints.schedules import counted_by_moves
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.solver.builder import Builder
from latenet.solver.jit import kernel


class Moves:
    """The usable moves, by layer. A *node* is a site in a state at the start of a layer, or after the last."""

    def __init__(self, plan: Plan, usable: Flags) -> None:
        self._plan, graph = plan, graph_of(plan)
        self.layer, self.site, self.before, self.after = np.nonzero(usable.transpose(1, 0, 2, 3))
        self.layers = len(graph.relocating)
        self.stage = self.layer // graph.layers_per_stage
        self.decides = ~graph.relocating[self.layer]
        """[move] Whether it sets the site's size for its stage. A relocation does not, and has the size 0."""
        self.size = graph.operating[self.after] * self.decides
        self.cost = graph.cost[self.site, self.layer, self.before, self.after]
        self.shape = (plan.stages, len(plan.sites), plan.sizes)
        self.share = np.ravel_multi_index((self.stage, self.site, self.size), self.shape)
        """[move] The master's variable for the size that it leads to."""
        nodes = (self.layers + 1, len(plan.sites), len(graph.built))
        self.nodes = int(np.prod(nodes))
        self.tail = np.ravel_multi_index((self.layer, self.site, self.before), nodes)
        self.head = np.ravel_multi_index((self.layer + 1, self.site, self.after), nodes)
        self._at_starts, self._at_ends = np.full((2, self.nodes), np.inf)
        self._at_starts[self.tail[self.layer == 0]] = 0.0
        self._at_ends[self.head[self.layer == self.layers - 1]] = 0.0

    def __len__(self) -> int:
        return len(self.cost)

    def cheapest_through(self, cost: Floats, alive: Flags) -> Floats:
        """[move] The cost of the site's cheapest path of living moves that makes this move; infinite if none."""
        through = np.empty(len(self))
        _cheapest_through(self.tail, self.head, cost, alive, self._at_starts.copy(), self._at_ends.copy(), through)
        return through

    def connected(self, alive: Flags) -> Flags | None:
        """The living moves that lie on a whole path; None if some site has no path left."""
        alive = np.isfinite(self.cheapest_through(self.cost, alive))
        return alive if np.bincount(self.site[alive], minlength=self.shape[1]).all() else None

    def add_paths(self, builder: Builder, kept: Ints, made: Ints) -> Ints:
        """Each site takes one path of the `kept` moves, whose columns are `made`. Returns the node of each row."""
        nodes, number = np.unique(self.tail[kept], return_inverse=True)
        starts = np.isin(nodes, self.tail[self.layer == 0]).astype(float)
        leaves = builder.rows(len(nodes), starts, starts)
        builder.entries(leaves[number], made)
        onward = self.layer[kept] < self.layers - 1
        builder.entries(leaves[np.searchsorted(nodes, self.head[kept][onward])], made[onward], -1.0)
        return nodes

    def add_rules(self, builder: Builder, kept: Ints, made: Ints, *more: Rows) -> None:
        """Their rows on the schedule."""
        counted = counted_by_moves(self._plan, self.site[kept], self.layer[kept], self.before[kept], self.after[kept])
        for rows in (*schedule_rows(self._plan), *more):
            row, move, weight = rows.on(counted)
            builder.entries(builder.rows(len(rows), rows.least, rows.most)[row], made[move], weight)

    def path_of(self, made: Flags) -> Ints:
        """From one move for each site and layer."""
        path = np.zeros((self.shape[1], self.layers), dtype=np.intp)
        path[self.site[made], self.layer[made]] = self.after[made]
        return path

    def sizes_left(self, alive: Flags) -> Flags:
        """[stage, site, size]"""
        left = np.zeros(self.shape, dtype=bool)
        left.ravel()[self.share[alive & self.decides]] = True
        return left

    def within(self, stage: int, site: int, sizes: range) -> Flags:
        """[move] False for the moves that give this site another size in this stage."""
        return (
            (self.stage != stage)
            | (self.site != site)
            | ~self.decides
            | ((self.size >= sizes.start) & (self.size < sizes.stop))
        )


@kernel
def _cheapest_through(
    tail: Ints, head: Ints, cost: Floats, alive: Flags, behind: Floats, ahead: Floats, through: Floats
) -> None:
    """through[move]: the cost of the cheapest whole path of living moves that makes this move.

    Moves are listed by stage, from node `tail` to node `head`. `behind` is 0 at the sites' starts and `ahead` at
    their ends; both are infinite elsewhere, and are overwritten.
    """
    for move in range(len(tail)):
        if alive[move]:
            behind[head[move]] = min(behind[head[move]], behind[tail[move]] + cost[move])
    for move in range(len(tail) - 1, -1, -1):
        through[move] = np.inf
        if alive[move]:
            ahead[tail[move]] = min(ahead[tail[move]], ahead[head[move]] + cost[move])
            through[move] = behind[tail[move]] + cost[move] + ahead[head[move]]
