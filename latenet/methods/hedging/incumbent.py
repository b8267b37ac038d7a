"""The plans of least expected cost that a method has found so far, one for each scenario."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from latenet.methods.incumbent import Incumbent
from latenet.plan.deadline import Deadline
from latenet.plan.futures import Futures
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan


class SharedIncumbent(Incumbent):
    """Its own plan and path are those of the trunk. Its cost and bound are expected values."""

    def __init__(self, futures: Futures, deadline: Deadline) -> None:
        self.futures = futures
        self._parts = [Incumbent(plan, deadline.share(1)) for plan in futures.plans]
        super().__init__(trunk_plan(futures), deadline, bound=-np.finfo(float).max)
        self.raise_bound(futures.expected([part.bound for part in self._parts]))

    @property
    def parts(self) -> Sequence[Incumbent]:
        """[scenario] The bound of each holds for the trunk of its path."""
        return self._parts

    def adopt_parts(self, parts: Sequence[Incumbent]) -> None:
        futures = self.futures
        if (cost := futures.expected([part.cost for part in parts])) < self.cost and all(part.flows for part in parts):
            assert parts[0].path is not None
            self._parts, self.path, self.flows = list(parts), futures.trunk_of(parts[0].path), parts[0].flows
            self.cost, self.gross = cost, futures.expected([part.gross for part in parts])
            self.deadline.report(cost=cost)


def trunk_plan(futures: Futures) -> Plan:
    """The base plan with a graph of the shared moves alone, at their expected costs. No site moves after those."""
    graphs, shared = [graph_of(plan) for plan in futures.plans], futures.shared_layers[:, :, None]
    offered = np.all([np.isfinite(graph.change_cost) for graph in graphs], axis=0)
    weighted = list(zip(futures.probability, graphs, strict=True))
    change = sum(share * np.where(offered, graph.change_cost, 0.0) for share, graph in weighted)
    staying = np.where(np.eye(len(graphs[0].built)) > 0, 0.0, math.inf)
    graph = replace(
        graphs[0],
        change_cost=np.where(shared[..., None], np.where(offered, change, math.inf), staying),
        maintenance=np.where(shared, sum(share * graph.maintenance for share, graph in weighted), 0.0),
        allowed=np.all([graph.usable.any(axis=2) for graph in graphs], axis=0) | ~shared,
    )
    graph_of.keep(trunk := replace(futures.base), graph)
    return trunk
