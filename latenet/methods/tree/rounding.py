"""From a node's mix towards one schedule, in far fewer steps than branching would take."""

import math
from collections.abc import Iterator

import numpy as np

from latenet.methods.parameters import TREE
from latenet.methods.tree.nodes import Node, NodeBounder


def rounded(
    bounder: NodeBounder, node: Node, share: float, cutoff: float, random: np.random.Generator
) -> Iterator[Node]:
    """Fix the surest `share` of the doubtful sites, let the prices adjust, and repeat. The other sites stay free.

    It gives the node, and then each that follows below the cutoff. They rule nothing out.
    """
    while True:
        yield node
        path, sureness = bounder.closest(node)
        doubts = sureness < TREE.beyond_doubt
        if not len(node.paths) or not len(sites := np.flatnonzero(doubts.any(axis=1))):
            return
        score = (sureness * doubts).sum(axis=1)[sites] / doubts.sum(axis=1)[sites]
        score += TREE.noise * random.standard_normal(len(sites))
        fixed = sites[np.argsort(-score, kind="stable")[: math.ceil(share * len(sites))]]
        alive, states = node.alive.copy(), np.arange(node.alive.shape[2])
        alive[fixed] = path[fixed, :, None] == states
        if bounder.relaxation.is_too_small(alive):
            alive[fixed] = bounder.closest(node, generously=True)[0][fixed, :, None] == states
        if (node := bounder.bound(node, alive, cutoff, TREE.rounding_steps)).bound >= cutoff:
            return
