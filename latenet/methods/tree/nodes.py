"""The parts of the search, and their bounds."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from latenet.methods.incumbent import Incumbent
from latenet.methods.lagrangian.relaxation import Answer, within_limits
from latenet.methods.lagrangian.rounding import generous_distance
from latenet.methods.parameters import TREE
from latenet.methods.tree.narrowed import Narrowable
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.deadline import Deadline
from latenet.plan.plan import Plan
from latenet.solver.jit import kernel


@dataclass(frozen=True, eq=False)
class Node:
    """The schedules whose states are all alive. Each of those lies on a whole path of them."""

    bound: float
    alive: Flags
    """[site, layer, state]"""
    likely: Flags
    prices: Floats
    paths: Ints
    """[trial, site, layer] What the sites chose at the latest prices: a sample of the mix that attains the bound."""
    others_bound: float = math.inf
    """For the schedules that died as it was bounded."""


class _Slopes(NamedTuple):
    weight: Floats
    lowest: Floats
    highest: Floats
    period: Ints
    """[order] The prices of a period also move together, by how its shortfall differs from that of the others."""
    per_period: Floats
    drift: Floats
    """[period] Room to work in."""


class NodeBounder:
    """Moves the prices of one relaxation, for one node after another.

    A node's prices must travel far in few steps, and the volume algorithm only moves where the value rises. So these
    steps are taken whatever the value does: with momentum, and ever shorter. Their running average is what counts.
    """

    def __init__(self, plan: Plan, relaxation: Narrowable, prices: Floats, deadline: Deadline) -> None:
        """`prices` are good ones for the plain relaxation."""
        self._plan, self.relaxation, self._deadline = plan, relaxation, deadline
        relaxation.first_prices[: len(prices)] = prices
        self.survey(relaxation.first_prices)

    def survey(self, prices: Floats) -> None:
        """Fit the steps to these prices."""
        relaxation = self.relaxation
        rent, period, load = relaxation.terrain(prices)
        self._stride = TREE.stride * rent
        limits = relaxation.lowest, relaxation.highest
        self._slopes = _Slopes(relaxation.weight, *limits, period, TREE.drift / load, np.empty(len(load)))

    def root(self, alive: Flags, cutoff: float, best: Incumbent) -> Node:
        node = Node(-math.inf, alive, alive, self.relaxation.first_prices, np.zeros(0, dtype=np.uint8))
        for steps in TREE.root_steps:  # the likely sizes become fewer each time
            node = self.bound(node, node.alive, cutoff, steps) if node.bound < cutoff else node
            best.raise_bound(min(node.bound, node.others_bound, best.cost))
        return node

    def bound(self, parent: Node, alive: Flags, cutoff: float, steps: int) -> Node:
        """Of a part of the parent."""
        relaxation = self.relaxation
        if not alive.any() or relaxation.is_too_small(alive):
            return replace(parent, bound=math.inf, alive=alive)
        likely = alive & parent.likely
        relaxation.restrict(alive, np.where(likely.any(axis=2, keepdims=True), likely, alive))
        trial, paths = self._ascend(parent.prices, cutoff, steps)
        if (bound := max(parent.bound, relaxation.proven_by(trial))) >= cutoff:
            return replace(parent, bound=bound, alive=alive)
        through = relaxation.state_bounds(trial)
        kept = alive & (through < cutoff)
        others_bound = min(parent.others_bound, float(through[alive & ~kept].min(initial=math.inf)))
        likely = kept & (through <= through.min() + TREE.likely * min(cutoff - bound, 0.02 * relaxation.scale))
        sample = np.array(paths[-TREE.sample :], dtype=np.min_scalar_type(alive.shape[2]))
        return Node(bound, kept, likely, trial.prices.astype(np.float32), sample, others_bound)

    def closest(self, node: Node, generously: bool = False) -> tuple[Ints, Floats]:
        """The path that is closest to the node's mix, and how often the mix agrees with it by [site, layer]."""
        usage = (node.paths[..., None] == np.arange(node.alive.shape[2])).sum(axis=0) / max(len(node.paths), 1)
        distance = generous_distance(self._plan, usage) if generously else -usage
        path = self.relaxation.paths.closest(
            np.where(node.alive, distance, 10.0 * (1 + np.abs(distance).sum(axis=(1, 2)).max()))
        )
        return path, np.take_along_axis(usage, path[:, :, None], axis=2)[:, :, 0]

    def _ascend(self, prices: Floats, cutoff: float, steps: int) -> tuple[Answer, list[Ints]]:
        """The best trial whose value is exact, and the paths of all steps."""
        relaxation = self.relaxation
        prices = within_limits(relaxation, prices)  # a node keeps fewer digits, which may take them past a limit
        best = trial = relaxation.bound(prices.copy())
        momentum, average, paths = np.zeros(len(prices)), prices.copy(), [trial.path]
        for step in range(1, steps + 1):
            if best.value >= cutoff and relaxation.proven_by(best) >= cutoff:
                break
            self._deadline.check()
            stride = self._stride * TREE.last_stride ** (step / steps)
            blend = min(TREE.averaged / steps, 1.0)
            _step(trial.shortfall, self._slopes, stride, TREE.momentum, blend, momentum, prices, average)
            if (steps - step) % TREE.steps_per_list == 0:
                best = max(relaxation.bound(average.copy()), best, key=lambda one: one.value)
            trial = relaxation.value(prices)
            if trial.value >= cutoff:
                trial = relaxation.bound(prices.copy())
                best = max(trial, best, key=lambda one: one.value)
            paths.append(trial.path)
        return best, paths


@kernel
def _step(
    shortfall: Floats,
    slopes: _Slopes,
    stride: float,
    kept: float,
    blend: float,
    momentum: Floats,
    prices: Floats,
    average: Floats,
) -> None:
    """With Nesterov's momentum, of which the share `kept` is left after each step."""
    weight, lowest, highest, period, per_period, drift = slopes
    for at in range(len(drift)):
        drift[at] = 0.0
    for order in range(len(period)):
        drift[period[order]] += shortfall[order] * per_period[period[order]]
    mean = 0.0
    for at in range(len(drift)):
        mean += drift[at] / len(drift)
    for at in range(len(prices)):
        push = shortfall[at] / weight[at] + (drift[period[at]] - mean if at < len(period) else 0.0)
        speed = kept * momentum[at] + push
        wanted = prices[at] + stride * (kept * speed + push)
        prices[at] = min(max(wanted, lowest[at]), highest[at])
        momentum[at] = speed if prices[at] == wanted else 0.0
        average[at] = min(max(average[at] + blend * (prices[at] - average[at]), lowest[at]), highest[at])
