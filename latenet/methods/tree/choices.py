"""How the search splits a node in two."""

from typing import NamedTuple

import numpy as np

from latenet.methods.parameters import TREE
from latenet.methods.tree.nodes import Node
from latenet.plan.arrays import Flags, Floats
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan


class Choice(NamedTuple):
    """Whether a site is in one of some states after a layer. The sides are no and yes."""

    site: int
    layer: int
    states: Flags
    size: int = 0
    """If the states are those with at least so many modules."""
    distance: Floats = np.zeros(2)
    """[side] How far it takes the site's sizes from the node's mix."""


class Choices:
    """It learns by how much each choice raises the bound for its distance: its *pseudo-cost*."""

    def __init__(self, plan: Plan) -> None:
        self._graph, self._sizes = graph_of(plan), np.arange(1, plan.sizes)
        self._length = np.array([len(span) for span in plan.periods.spans]) / len(plan.periods)
        self._gain, self._distance = np.zeros((2, 2, len(plan.sites), plan.stages, plan.sizes - 1))
        stage = np.arange(plan.stages)
        self._alike = TREE.alike * np.exp(-np.abs(stage[:, None] - stage) / (TREE.span * plan.stages))
        """[stage, stage] How much the one says about the other."""
        self._alike[stage, stage] = 1.0

    def learn(self, choice: Choice, gains: list[float]) -> None:
        if choice.size:
            at = slice(None), choice.site, choice.layer // self._graph.layers_per_stage, choice.size - 1
            self._gain[at] += np.maximum(gains, 0.0)
            self._distance[at] += choice.distance

    def best(self, node: Node, room: float) -> Choice | None:
        """None if only one schedule is left."""
        graph = self._graph
        sizes = graph.operating[node.paths[:, :, graph.layers_per_stage - 1 :: graph.layers_per_stage]]
        at_least = (sizes[..., None] >= self._sizes).transpose(1, 0, 2, 3).reshape(len(node.alive), len(sizes), -1)
        share = at_least.mean(axis=1)
        if not len(doubtful := np.flatnonzero(((share > 0) & (share < 1)).any(axis=1))):
            return self._any(node)
        share, centred = share[doubtful], at_least[doubtful] - share[doubtful, None]
        # For each choice: the sum of its squared covariances with the site's others, by the length of their stages.
        together = np.einsum("irb,iqb->irq", centred * np.repeat(self._length, len(self._sizes)), centred)
        spread = (np.einsum("irq,iqa->ira", together, centred) * centred).sum(axis=1) / len(sizes) ** 2
        distance = (spread / np.maximum([1 - share, share], 1e-9) ** 2).reshape(2, len(doubtful), -1, len(self._sizes))
        usual = (self._gain.sum() + 1e-9 * room) / (self._distance.sum() + 1e-9)
        gain, known = (np.einsum("st,ditk->disk", self._alike, by[:, doubtful]) for by in (self._gain, self._distance))
        expected = np.clip(distance * (gain + TREE.prior * usual) / (known + TREE.prior), 1e-3 * room, room) / room
        clear = np.minimum(share * (1 - share), TREE.clear).reshape(expected.shape[1:])
        score = expected.prod(axis=0) * clear**2
        index, stage, size = map(int, np.unravel_index(score.argmax(), score.shape))
        layer = (stage + 1) * graph.layers_per_stage - 1
        return Choice(int(doubtful[index]), layer, graph.operating > size, size + 1, distance[:, index, stage, size])

    def _any(self, node: Node) -> Choice | None:
        """For a node whose sample agrees on all sizes."""
        doubt = (node.paths != node.paths[-1]).mean(axis=0) + (node.likely.sum(axis=2) > 1)
        doubt = np.where(node.alive.sum(axis=2) > 1, doubt, -1)
        site, layer = map(int, np.unravel_index(doubt.argmax(), doubt.shape))
        own = np.arange(node.alive.shape[2]) == np.argmax(node.alive[site, layer] * (1 + node.likely[site, layer]))
        return Choice(site, layer, own) if doubt[site, layer] >= 0 else None

    def sides(self, node: Node, choice: Choice) -> list[Flags]:
        """The states that are alive on each side. A side without any schedule has none."""
        graph, site, found = self._graph, choice.site, []
        offered = np.isfinite(graph.cost[site])
        for kept in (~choice.states, choice.states):
            alive = node.alive.copy()
            alive[site, choice.layer] &= kept
            own, reached = alive[site], np.arange(len(kept)) == graph.start[site]
            for layer in range(len(own)):
                own[layer] = reached = own[layer] & (reached @ offered[layer])
            for layer in range(len(own) - 1, 0, -1):
                own[layer - 1] &= offered[layer] @ own[layer]
            found.append(alive & own[0].any())
        return found
