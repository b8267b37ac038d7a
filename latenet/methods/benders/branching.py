"""How the search splits a node in two."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from latenet.methods.benders.master import Point
from latenet.methods.moves import Moves
from latenet.methods.parameters import BENDERS
from latenet.plan.arrays import Flags, Floats, Ints

WHOLE = 1e-6


@dataclass(frozen=True, eq=False)
class Node:
    """A part of the search: the moves still allowed, and bounds on the master's counts."""

    bound: float
    alive: Flags
    fewest: Floats
    most: Floats
    is_root: bool = False
    branch: tuple[int, int, float, float] | None = None
    """The choice that made it, the side (0 down, 1 up), how far that was from the parent's value, and its bound."""


class Brancher:
    """A *choice* is a number that must be whole: one of the counts, or whether a site has at least k modules.

    It learns by how much each choice raises the bound, and tries out those that it knows nothing of.
    """

    def __init__(self, moves: Moves) -> None:
        self._moves = moves
        self._counts = moves.shape[0] * moves.shape[2]
        self._gain, self._seen = np.zeros((2, 2, self._counts + int(np.prod(moves.shape))))
        self._shared = self._gain, self._seen

    def partner(self) -> "Brancher":
        self._shared = self._gain.copy(), self._seen.copy()
        other = copy.copy(self)
        other._gain, other._seen = self._gain.copy(), self._seen.copy()
        return other

    def exchange(self, other: "Brancher") -> None:
        """Each learns what the other has since they last met."""
        for own, others, shared in zip((self._gain, self._seen), (other._gain, other._seen), self._shared, strict=True):
            own[:] = others[:] = shared[:] = own + others - shared

    def values(self, point: Point) -> Floats:
        shares = point.variables[: np.prod(self._moves.shape)].reshape(self._moves.shape)
        at_least = shares[:, :, ::-1].cumsum(axis=2)[:, :, ::-1]
        at_least[:, :, 0] = 0.0
        return np.concatenate([point.counts.ravel(), at_least.ravel()])

    def learn(self, node: Node, bound: float) -> None:
        if node.branch and bound < np.inf:
            choice, side, distance, before = node.branch
            self._gain[side, choice] += max(0.0, bound - before) / max(distance, 0.02)
            self._seen[side, choice] += 1

    def child(self, node: Node, choice: int, value: float, side: int) -> Node | None:
        """None if no schedule is left in it."""
        moves, floor = self._moves, np.floor(value)
        child = replace(node, is_root=False, branch=(choice, side, abs(floor + side - value), node.bound))
        if choice < self._counts:
            limits = (node.fewest if side else node.most).copy()
            limits.ravel()[choice] = floor + side
            return replace(child, fewest=limits) if side else replace(child, most=limits)
        stage, site, size = map(int, np.unravel_index(choice - self._counts, moves.shape))
        alive = moves.connected(
            node.alive & moves.within(stage, site, range(size, moves.shape[2]) if side else range(size))
        )
        return None if alive is None else replace(child, alive=alive)

    def split(self, node: Node, values: Floats, cutoff: float, try_out: Callable[[Node], float] | None) -> list[Node]:
        """The children of the most promising fractional choice, the more promising child last.

        Without `try_out`, it goes by what it has learnt so far.
        """
        fraction = values - np.floor(values)
        choices = np.flatnonzero((fraction > WHOLE) & (fraction < 1 - WHOLE))
        distance = np.array([fraction[choices], 1 - fraction[choices]])
        usual = self._gain.sum(axis=1, keepdims=True) / np.maximum(self._seen.sum(axis=1, keepdims=True), 1) + 1e-6
        seen = self._seen[:, choices]
        expected = np.where(seen > 0, self._gain[:, choices] / np.maximum(seen, 1), usual) * distance
        room = cutoff - node.bound
        floor = 1e-3 * min(room, float(usual.mean()))
        score = np.clip(expected, floor, room).prod(axis=0)

        tried: dict[int, list[Node]] = {}
        unknown = np.flatnonzero(seen.min(axis=0) == 0) if try_out else choices[:0]
        trials = BENDERS.trials * (3 if node.is_root else 1)
        for index in unknown[np.argsort(-score[unknown], kind="stable")[:trials]].tolist():
            children = [self.child(node, int(choices[index]), values[choices[index]], side) for side in (0, 1)]
            bounds = [try_out(child) if child and try_out else np.inf for child in children]
            for child, bound in zip(children, bounds, strict=True):
                if child:
                    self.learn(child, min(bound, cutoff))
            tried[index] = [
                replace(c, bound=max(b, node.bound), branch=None) for c, b in zip(children, bounds, strict=True) if c
            ]
            if max(bounds) >= cutoff:
                return sorted(tried[index], key=lambda child: -child.bound)
            score[index] = np.clip(np.array(bounds) - node.bound, floor, room).prod()
        score[[index for index in unknown.tolist() if index not in tried]] = -1.0
        index = int(score.argmax())
        if index in tried:
            return sorted(tried[index], key=lambda child: -child.bound)
        sides = np.argsort(-expected[:, index], kind="stable").tolist()
        return [
            child for side in sides if (child := self.child(node, int(choices[index]), values[choices[index]], side))
        ]

    def split_at_a_state(self, node: Node, point: Point) -> list[Node]:
        """For a point whose sizes are whole but whose moves are not: a site is in some state, or it is not."""
        moves = self._moves
        visited = np.bincount(moves.head, point.made)
        there = moves.head == (doubtful := int(np.abs(visited - np.round(visited)).argmax()))
        elsewhere = (moves.site == moves.site[there][0]) & (moves.layer == moves.layer[there][0]) & ~there
        sides = (there, elsewhere) if visited[doubtful] > 0.5 else (elsewhere, there)
        children = (moves.connected(node.alive & ~barred) for barred in sides)
        return [replace(node, alive=alive, is_root=False, branch=None) for alive in children if alive is not None]

    def split_around(self, node: Node, operating: Ints) -> list[Node]:
        """Children that hold every schedule of the node, for when its point is whole but no cut settles it.

        There are none if `operating` [stage, site] is the only schedule left.
        """
        left = self._moves.sizes_left(node.alive)
        for stage, site in np.argwhere(left.sum(axis=2) > 1)[:1].tolist():
            sizes = np.flatnonzero(left[stage, site])
            size = max(int(operating[stage, site]), int(sizes[1]))
            choice = self._counts + int(np.ravel_multi_index((stage, site, size), left.shape))
            return [replace(child, branch=None) for side in (0, 1) if (child := self.child(node, choice, 0.5, side))]
        return []
