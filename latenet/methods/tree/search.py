"""Works through the nodes, lowest bound first, and dives for plans now and then."""

import heapq
import itertools
import math
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Protocol, TypeVar

import numpy as np

from latenet.methods.incumbent import Incumbent
from latenet.methods.parameters import TREE
from latenet.methods.tree.choices import Choices
from latenet.methods.tree.cover import suits_a_cover
from latenet.methods.tree.nodes import Node, NodeBounder
from latenet.methods.tree.rounding import rounded
from latenet.plan.arrays import Flags, Ints
from latenet.plan.graph import graph_of

Made = TypeVar("Made")


class Planner(Protocol):
    """It hands its plans to the incumbent."""

    def price(self, path: Ints, node: Node) -> None:
        """Find deliveries for one of the node's schedules."""

    def settle(self, path: Ints, node: Node) -> float:
        """The same, for the only schedule of a node. Returns a bound on its plans."""

    def improve(self, path: Ints, node: Node) -> None:
        """Look for a plan near this schedule, which may itself have none."""


class Tree:
    """There is a bounder for each core."""

    def __init__(
        self,
        best: Incumbent,
        gap_percent: float,
        bounders: Sequence[NodeBounder],
        pool: Executor,
        planner: Planner,
        dives: bool = True,
    ) -> None:
        """Bounds the root."""
        self._best, self._gap = best, gap_percent
        self._bounders, self._pool, self._planner = bounders, pool, planner
        self._choices = Choices(best.plan)
        self._waiting: list[tuple[float, int, Node]] = []
        self._arrivals = itertools.count()
        self._pruned = math.inf
        """The lowest bound of all that is not waiting."""
        self._random = [np.random.default_rng(core) for core in range(len(bounders))]
        self._priced: set[bytes] = set()
        self._samples = dives and suits_a_cover(best.plan)
        self.root = root = bounders[0].root(np.asarray(graph_of(best.plan).usable.any(axis=2)), self._cutoff, best)
        self._root_work, self.visited, self._checked = self.work, 0, (TREE.first_check, math.inf)
        self._next_dive, self._pause = TREE.first_dive * self.work if dives else math.inf, TREE.pause
        self._most_kept = max(2, TREE.most_bytes // (root.prices.nbytes + root.paths.nbytes + 2 * root.alive.nbytes))
        self._queue([root])

    @property
    def _cutoff(self) -> float:
        return self._best.cutoff(self._gap)

    @property
    def work(self) -> float:
        return sum(bounder.relaxation.work for bounder in self._bounders)

    @property
    def _lowest(self) -> float:
        return self._waiting[0][0] if self._waiting else math.inf

    @property
    def lowest_node(self) -> Node | None:
        return next((node for _, _, node in self._waiting[:1] if len(node.paths)), None)

    @property
    def is_done(self) -> bool:
        return self._lowest >= self._cutoff

    @property
    def bound(self) -> float:
        """On all that is waiting or was pruned."""
        return min(self._lowest, self._pruned)

    @property
    def is_stuck(self) -> bool:
        """Whether a schedule that could not be settled keeps the bound from rising."""
        return self._pruned <= self._lowest

    def has_slowed(self) -> bool:
        """It is asked often, and judges each time that the nodes have doubled: whether they hardly narrowed the gap."""
        due, before = self._checked
        if self.visited < due:
            return False
        self._checked = 2 * self.visited, self._best.cost - self._best.bound
        return self._checked[1] > TREE.slow * before

    def _queue(self, nodes: Sequence[Node]) -> None:
        """These must be all that are neither waiting nor pruned, since it also raises the plan's bound."""
        for node in nodes:
            self._pruned = min(self._pruned, node.others_bound)
            if node.bound >= self._cutoff:
                self._pruned = min(self._pruned, node.bound)
            else:
                heapq.heappush(self._waiting, (node.bound, arrival := next(self._arrivals), node))
                if arrival % (self._most_kept // 2) == 0:
                    self._forget()
        if (bound := min(self.bound, self._best.cost)) < math.inf:
            self._best.raise_bound(bound)

    def _forget(self) -> None:
        """The highest nodes keep only their states. They get prices again if their turn comes."""
        self._waiting.sort()
        for place, (bound, arrival, node) in enumerate(self._waiting[self._most_kept // 2 :], self._most_kept // 2):
            bare = replace(node, likely=node.alive, prices=self.root.prices, paths=self.root.paths[:0])
            self._waiting[place] = bound, arrival, bare

    def _on_each_core(self, task: Callable[[int], Made], cores: int) -> list[Made]:
        others = [self._pool.submit(task, core) for core in range(1, cores)]
        return [task(0), *(other.result() for other in others)]

    def _bound(self, parts: Sequence[tuple[Node, Flags]], steps: int) -> list[Node]:
        """Each core takes its turn of them, which keeps the search the same in every run."""
        cutoff, cores = self._cutoff, min(len(self._bounders), len(parts))
        found = (
            self._on_each_core(
                lambda core: [self._bounders[core].bound(*part, cutoff, steps) for part in parts[core::cores]],
                max(cores, 1),
            )
            if parts
            else []
        )
        return [found[number % cores][number // cores] for number in range(len(parts))]

    def step(self) -> None:
        """Split the few lowest nodes, or dive from them."""
        if self.work < self._next_dive:
            number = min(1 + len(self._waiting) // 8, len(self._bounders))
            self._queue(self._split([heapq.heappop(self._waiting)[2] for _ in range(number)]))
            return
        began, cost, cutoff = self.work, self._best.cost, self._cutoff
        lowest = heapq.nsmallest(len(self._bounders), self._waiting)

        def dive(core: int) -> Node:
            node, random = lowest[core % len(lowest)][2], self._random[core]
            return deque(
                rounded(self._bounders[core], node, TREE.share_fixed, cutoff + (cutoff - node.bound), random), 1
            )[0]

        for node in sorted(self._on_each_core(dive, len(self._bounders)), key=lambda node: node.bound):
            if node.bound < self._best.cost + (cost - self._best.bound) / 4 and not self._best.is_within(self._gap):
                self._planner.improve(self._bounders[0].closest(node)[0], node)
        self._pause = TREE.pause if self._best.cost < cost else TREE.longer_pause * self._pause
        self._next_dive = self.work + self._pause * max(self.work - began, self._root_work / 4)

    def _split(self, nodes: list[Node]) -> list[Node]:
        """Their children."""
        if bare := [(node, node.alive) for node in nodes if not len(node.paths)]:
            return [node for node in nodes if len(node.paths)] + self._bound(bare, TREE.root_steps[-1])
        cutoff, parents = self._cutoff, []
        self.visited += len(nodes)
        for node in nodes:
            room = min(cutoff - node.bound, 0.02 * self._bounders[0].relaxation.scale)
            if room <= 0:
                self._pruned = min(self._pruned, node.bound, node.others_bound)
            elif choice := self._choices.best(node, room):
                parents.append((node, choice, room))
            else:
                own = max(node.bound, self._planner.settle(node.alive.argmax(axis=2), node))
                self._pruned = min(self._pruned, own, node.others_bound)
        parts = [(node, side) for node, choice, _ in parents for side in self._choices.sides(node, choice)]
        children = self._bound(parts, TREE.steps)
        for number, (node, choice, room) in enumerate(parents):
            self._choices.learn(choice, [min(child.bound - node.bound, room) for child in children[2 * number :][:2]])
        for child in children:
            if child.bound < self._cutoff:
                self._price(child)
        return children

    def _price(self, node: Node) -> None:
        """Its mix is rounded if there is little doubt. Under a cover, each path of the mix is itself large enough."""
        path, sureness = self._bounders[0].closest(node)
        if sureness.min() < TREE.sure:
            if not self._samples:
                return
            path = node.paths[(node.paths != path).sum(axis=(1, 2)).argmin()].astype(np.intp)
        if path.tobytes() not in self._priced:
            self._priced.add(path.tobytes())
            self._planner.price(path, node)
