"""Works through the open nodes of the search, on one core."""

import copy
import heapq
import math
from dataclasses import replace

import numpy as np

from latenet.methods.benders.bounding import Bounder
from latenet.methods.benders.branching import WHOLE, Brancher, Node
from latenet.methods.benders.master import TYPICAL
from latenet.methods.incumbent import Incumbent
from latenet.methods.moves import Moves
from latenet.plan.arrays import Floats

_FIRST_ROUNDS, _ROOT_ROUNDS, _NODE_ROUNDS = 4, 10, 1
_DIVE_NODES, _DIVE_MOVES = 100, 2.5
_SHORTEST_PAUSE, _LONGEST_PAUSE = 2, 40
"""Nodes between dives. The pause doubles after each dive that finds nothing."""
_WORTH_A_DIVE = 5e-4 * TYPICAL
_PLUNGE = 0.3
"""A child is searched at once while its bound is within this share of the gap above the lowest."""


class BranchAndBound:
    """Best bound first, with plunges into a child while it stays near the best."""

    def __init__(self, bounder: Bounder, moves: Moves, best: Incumbent) -> None:
        """Bounds the root."""
        self.bounder, self._moves, self.best = bounder, moves, best
        self._brancher = Brancher(moves)
        self._until_dive, self._pause = 0, _SHORTEST_PAUSE
        self._waiting: list[tuple[float, int, Node]] = []
        self._next: Node | None = None
        self._arrivals = self.visited = 0

        (stages, _, sizes), everything = moves.shape, np.ones(len(moves), dtype=bool)
        root = Node(-math.inf, everything, np.zeros((stages, sizes)), np.full((stages, sizes), np.inf), is_root=True)
        bounder.freeze(everything)
        point = bounder.tighten(root, _FIRST_ROUNDS)
        if point and bounder.has_crossing_orders:  # their prices are now close enough to keep
            bounder.freeze(everything)
            point = bounder.tighten(root, _FIRST_ROUNDS)
        if point:
            self._next = replace(root, bound=point.bound)
            self._move_bounds = point.bound + bounder.master.least_rise(everything)

    @property
    def open_nodes(self) -> int:
        return len(self._waiting) + (self._next is not None)

    @property
    def bound(self) -> float:
        """On all that it has set aside or has yet to search."""
        return min(self._lowest_open(), self.bounder.set_aside)

    def _lowest_open(self) -> float:
        return min(self._next.bound if self._next else math.inf, self._waiting[0][0] if self._waiting else math.inf)

    def _queue(self, node: Node) -> None:
        self._arrivals += 1
        heapq.heappush(self._waiting, (node.bound, self._arrivals, node))

    def explore(self, until: float) -> None:
        """Visit at least one node, and go on until the bounder has done so much work."""
        bounder = self.bounder
        while self.open_nodes:
            lowest, node = self._lowest_open(), self._next
            if node is None:
                self._next = heapq.heappop(self._waiting)[2]
            elif bounder.settles(node.bound):
                self._next = None
            elif node.bound > lowest + _PLUNGE * (bounder.cutoff - lowest):
                self._queue(node)
                self._next = None
            else:
                children = self._visit(replace(node, alive=node.alive & bounder.survivors(self._move_bounds)))
                self._next, self.visited = children.pop() if children else None, self.visited + 1
                for child in children:
                    self._queue(child)
                if bounder.work >= until:
                    return

    def partner(self) -> "BranchAndBound":
        """One that knows as much, and shares nothing that either will change. It has no nodes yet."""
        other = copy.copy(self)
        other.best = replace(self.best, deadline=self.best.deadline.within(self.best.deadline.seconds_left))
        other.bounder, other._brancher = self.bounder.partner(other.best), self._brancher.partner()
        other._waiting, other._next, other.visited = [], None, 0
        return other

    def confer(self, other: "BranchAndBound") -> None:
        """Share the best plan, the cuts and what each has learnt, and deal the waiting nodes out anew."""
        for one, another in ((self.best, other.best), (other.best, self.best)):
            one.adopt(another)
        self.bounder.exchange_cuts(other.bounder)
        self._brancher.exchange(other._brancher)
        nodes = [entry[2] for entry in sorted(self._waiting + other._waiting, key=lambda entry: entry[:2])]
        self._waiting, other._waiting = [], []
        takers = (other, self) if other._next is None else (self, other)
        for number, node in enumerate(nodes):
            takers[number % 2]._queue(node)

    def _dive(self, node: Node, move_bounds: Floats) -> bool:
        """Look for a better plan, depth first, among a few of the node's best moves for each site and stage."""
        bounder, moves = self.bounder, self._moves
        last = min(len(move_bounds) - 1, int(_DIVE_MOVES * moves.layers * moves.shape[1]))
        near = node.alive & (move_bounds <= np.partition(move_bounds, last)[last] + 1e-6)
        if (alive := self._moves.connected(near)) is None:
            return False
        stack, cost = [replace(node, alive=alive, is_root=False, branch=None)], self.best.cost
        with bounder.on_the_side(alive):
            for _ in range(_DIVE_NODES):
                if stack and not bounder.settles((next_node := stack.pop()).bound):
                    stack += self._visit(next_node, diving=True)
        return self.best.cost < cost

    def _visit(self, node: Node, diving: bool = False) -> list[Node]:
        """The node's children that are not settled, the most promising last."""
        bounder, brancher = self.bounder, self._brancher
        if (alive := self._moves.connected(node.alive)) is None:
            return []
        node = replace(node, alive=alive)
        if not diving:
            bounder.fit_master(alive)
        point = bounder.tighten(node, 0 if diving else _ROOT_ROUNDS if node.is_root else _NODE_ROUNDS)
        if not diving:
            brancher.learn(node, point.bound if point else bounder.cutoff)
        if point is None or bounder.settles(point.bound):
            return []
        move_bounds = point.bound + bounder.master.least_rise(alive)
        node = replace(node, bound=max(node.bound, point.bound))
        if not diving:
            self._until_dive -= 1
            if self._until_dive <= 0 and bounder.cutoff - node.bound > _WORTH_A_DIVE:
                self._pause = _SHORTEST_PAUSE if self._dive(node, move_bounds) else min(2 * self._pause, _LONGEST_PAUSE)
                self._until_dive = self._pause
                if bounder.settles(node.bound):
                    return []
        node = replace(node, alive=bounder.survivors(move_bounds))
        values = brancher.values(point)
        if np.abs(values - np.round(values)).max() <= WHOLE:
            operating, path = bounder.schedule_at(point), bounder.path_at(point)
            bounder.price(operating, path)
            in_doubt = bounder.tied and path is None
            children = brancher.split_at_a_state(node, point) if in_doubt else brancher.split_around(node, operating)
        else:
            children = brancher.split(node, values, bounder.cutoff, None if diving else bounder.try_out)
        return [child for child in children if not bounder.settles(child.bound)]
