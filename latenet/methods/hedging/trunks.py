"""Which of the tree's trunks are worth a plan for every scenario."""

import math
from dataclasses import replace

import numpy as np

from latenet.methods.hedging.completion import Completion
from latenet.methods.hedging.incumbent import SharedIncumbent
from latenet.methods.hedging.prices import TrunkBounder
from latenet.methods.parameters import HEDGE, TREE
from latenet.methods.tree.nodes import Node
from latenet.plan.arrays import Floats, Ints


class Trunks:
    """The tree's Planner. A trunk's *promise* is the relaxation's bound on its plans."""

    def __init__(self, best: SharedIncumbent, completion: Completion, bounder: TrunkBounder, gap: float) -> None:
        """The `gap` is in per cent."""
        self._best, self._completion, self._bounder, self._gap = best, completion, bounder, gap
        self._tried: set[bytes] = set()
        self._promise = math.inf
        """The best of a trunk whose plans took a search. They cost more by about the same for any trunk."""
        self.dives = 0

    def price(self, path: Ints, node: Node) -> None:
        self._consider(path, node, 0)

    def improve(self, path: Ints, node: Node) -> None:
        self.dives += 1
        self._consider(path, node, HEDGE.repairs)

    def settle(self, path: Ints, node: Node) -> float:
        promise, bounds = self._relaxed(path, node)
        return promise if bounds is None else self._completion.complete(path, HEDGE.finer * self._gap, bounds)

    def _relaxed(self, path: Ints, node: Node) -> tuple[float, Floats | None]:
        """Its promise; and the bounds by scenario, unless that rules it out."""
        relaxation, cost = self._bounder.relaxation, self._best.cost
        alive = path[:, :, None] == np.arange(node.alive.shape[2])
        own = self._bounder.bound(replace(node, bound=-math.inf), alive, cost, TREE.rounding_steps)
        return own.bound, relaxation.scenario_bounds(own.prices) if own.bound < cost else None

    def _consider(self, path: Ints, node: Node, repairs: int) -> None:
        best, completion, cost = self._best, self._completion, self._best.cost
        if path.tobytes() in self._tried:
            return
        self._tried.add(path.tobytes())
        promise, bounds = self._relaxed(path, node)
        if promise < min(cost, self._promise) or (repairs and promise == math.inf):
            has_plans = completion.try_out(path, max(self._gap, HEDGE.rough_gap), repairs, bounds)
            if has_plans and not completion.is_exact:
                self._promise = promise
            if best.path is not None and best.cost < cost and not (completion.is_exact or best.is_within(self._gap)):
                completion.complete(best.path, max(HEDGE.finer * self._gap, HEDGE.fine_gap))
