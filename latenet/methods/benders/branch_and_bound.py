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
from latenet.methods.parameters import BENDERS
from latenet.plan.arrays import Floats


class BranchAndBound:
    """Best bound first, with plunges into a child while it stays near the best."""

    def __init__(self, bounder: Bounder, moves: Moves, best: Incumbent) -> None:
        """Bounds the root."""
        self.bounder, self._moves, self.best = bounder, moves, best
        self._brancher = Brancher(moves)
        self._until_dive, self._pause = 0, BENDERS.shortest_pause
        self._waiting: list[tuple[float, int, Node]] = []
        self._next: Node | None = None
        self._arrivals = self.visited = 0

        stages, _, sizes = moves.shape
        everything = np.ones(len(moves), dtype=bool)
        root = Node(-math.inf, everything, np.zeros((stages, sizes)), np.full((stages, sizes), np.inf), is_root=True)
        bounder.freeze(everything)
        point = bounder.tighten(root, BENDERS.first_rounds)
        if point and len(bounder.cuts.crossing.orders):  # their prices are now close enough to keep
            bounder.freeze(everything)
            point = bounder.tighten(root, BENDERS.first_rounds)
        if point:
            self._next = replace(root, bound=point.bound)
            self._move_bounds = point.bound + bounder.master.least_rise(everything)

    @property
    def open_nodes(self) -> int:
        return len(self._waiting) + (self._next is not None)

    @property
    def bound(self) -> float:
        """On all that it has pruned or has yet to search."""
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
            elif node.bound > lowest + BENDERS.plunge * (bounder.cutoff - lowest):
                self._queue(node)
                self._next = None
            else:
                children = self._visit(replace(node, alive=node.alive & bounder.survivors(self._move_bounds)))
                self._next = children.pop() if children else None
                self.visited += 1
                for child in children:
                    self._queue(child)
                if bounder.work >= until:
                    return

    def partner(self) -> "BranchAndBound":
        """One that knows as much, and shares nothing that either will change. It has no nodes yet."""
        other = copy.copy(self)
        other.best = replace(self.best, deadline=self.best.deadline.share(1))
        other.bounder = self.bounder.partner(other.best)
        other._brancher = self._brancher.partner()
        other._waiting, other._next, other.visited = [], None, 0
        return other

    def confer(self, other: "BranchAndBound") -> None:
        """Share the best plan, the cuts and what each has learnt, and deal the waiting nodes out again."""
        for one, another in ((self.best, other.best), (other.best, self.best)):
            one.adopt(another)
        self.bounder.cuts.exchange(other.bounder.cuts)
        self._brancher.exchange(other._brancher)
        nodes = [entry[2] for entry in sorted(self._waiting + other._waiting, key=lambda entry: entry[:2])]
        self._waiting, other._waiting = [], []
        takers = (other, self) if other._next is None else (self, other)
        for number, node in enumerate(nodes):
            takers[number % 2]._queue(node)

    def _dive(self, node: Node, move_bounds: Floats) -> bool:
        """Look for a better plan, depth first, among a few of the node's best moves for each site and stage."""
        bounder, moves = self.bounder, self._moves
        last = min(len(move_bounds) - 1, int(BENDERS.dive_moves * moves.layers * moves.shape[1]))
        near = node.alive & (move_bounds <= np.partition(move_bounds, last)[last] + 1e-6)
        if (alive := self._moves.connected(near)) is None:
            return False
        stack, cost = [replace(node, alive=alive, is_root=False, branch=None)], self.best.cost
        with bounder.on_the_side(alive):
            for _ in range(BENDERS.dive_nodes):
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
        point = bounder.tighten(node, 0 if diving else BENDERS.root_rounds if node.is_root else BENDERS.node_rounds)
        if not diving:
            brancher.learn(node, point.bound if point else bounder.cutoff)
        if point is None or bounder.settles(point.bound):
            return []
        move_bounds = point.bound + bounder.master.least_rise(alive)
        node = replace(node, bound=max(node.bound, point.bound))
        if not diving:
            self._until_dive -= 1
            if self._until_dive <= 0 and bounder.cutoff - node.bound > BENDERS.dive_room * TYPICAL:
                found = self._dive(node, move_bounds)
                self._pause = BENDERS.shortest_pause if found else min(2 * self._pause, BENDERS.longest_pause)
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
