"""A plan's rule set as a graph of states and priced moves, and cheapest paths through it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from latenet.constraints.windows import window_shortages
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.exchanges import settle_exchanges
from latenet.plan.plan import Plan
from latenet.plan.routes import useful_capacity
from latenet.plan.rule_sets import RULE_SETS, State, Step


@dataclass(frozen=True, eq=False)
class Graph:
    """All sites share the states. A site makes one move in each *layer*, and a *path* gives the states that they lead
    to, as [site, layer].

    A layer is a stage, except under `relocate`: there each stage has a layer for relocation before that for the other
    changes. The graph sees one site at a time, so it lets a facility arrive that has left nowhere; see network.py.
    """

    built: Ints
    """[state]"""
    operating: Ints
    """[state]"""
    start: Ints
    """[site] The state before the first period."""
    layers_per_stage: int
    steps: Mapping[tuple[bool, int, int], tuple[Step, ...]]
    """The changes that make up each move, by (whether it relocates, state before, state after)."""
    change_cost: Floats
    """[site, layer, before, after] Discounted. Infinite where the rules or the costs do not offer it."""
    maintenance: Floats
    """[site, layer, state] Discounted."""
    allowed: Flags
    """[site, layer, state] Whether Decisions allow the state."""

    @cached_property
    def relocating(self) -> Flags:
        """[layer]"""
        return np.arange(1, self.change_cost.shape[1] + 1) % self.layers_per_stage > 0

    @cached_property
    def cost(self) -> Floats:
        """[site, layer, before, after] The change and the stage's maintenance; infinite if ruled out."""
        return self.change_cost + np.where(self.allowed, self.maintenance, np.inf)[:, :, None, :]

    @cached_property
    def usable(self) -> Flags:
        """[site, layer, before, after] The moves that lie on some whole legal path."""
        return self.on_whole_paths(np.isfinite(self.cost))

    @cached_property
    def possible_sizes(self) -> Flags:
        """[site, stage, size] The numbers of operating modules that some whole legal path has."""
        is_size = self.operating[:, None] == np.arange(self.operating.max() + 1)
        return np.asarray(self.usable.any(axis=2))[:, ~self.relocating] @ is_size

    @cached_property
    def prohibitive(self) -> float:
        """A move that costs more was most likely priced to keep it out of the plan."""
        sample = np.abs(self.cost.ravel()[:: 1 + 2 * (self.cost.size // 200_000)])
        sample = sample[(sample > 0) & np.isfinite(sample)]
        return 1e3 * float(np.quantile(sample, 0.3)) if len(sample) else np.inf

    def on_whole_paths(self, moves: Flags) -> Flags:
        """Of these moves [site, layer, before, after], those that lie on a whole path of them."""
        usable = moves.copy()
        reached = np.arange(len(self.built)) == self.start[:, None]
        for layer in range(usable.shape[1]):
            usable[:, layer] &= reached[:, :, None]
            reached = np.asarray(usable[:, layer].any(axis=1))
        for layer in reversed(range(usable.shape[1] - 1)):
            usable[:, layer] &= np.expand_dims(usable[:, layer + 1].any(axis=2), 1)
        return usable

    def offered_after(self, reached: Flags, stage: int) -> Flags:
        """[site, state] Where the changes of a stage can lead from the states `reached`, whatever Decisions say."""
        for layer in range(stage * self.layers_per_stage, (stage + 1) * self.layers_per_stage):
            reached = np.asarray((np.isfinite(self.change_cost[:, layer]) & reached[:, :, None]).any(axis=1))
        return reached

    def by_layer(self, values: Floats) -> Floats:
        """[site, layer, ...] from [site, stage, ...], with 0 in the layers for relocation."""
        return _by_layer(values, self.layers_per_stage, 0.0)

    def states(self, path: Ints) -> Ints:
        """[site, stage]"""
        return path[:, self.layers_per_stage - 1 :: self.layers_per_stage]

    def sizes(self, path: Ints) -> Ints:
        """[site, stage] The modules operating."""
        return self.operating[self.states(path)]

    def before(self, path: Ints) -> Ints:
        """[site, layer] The state that each move of a path starts from."""
        return np.column_stack([self.start, path[:, :-1]])

    def moves_of(self, path: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """A path's moves, as an index into [site, layer, before, after]."""
        return np.arange(len(path))[:, None], np.arange(path.shape[1]), self.before(path), path

    def path_cost(self, path: Ints) -> Floats:
        """[site, layer] The cost of changes and maintenance along a path."""
        return self.cost[self.moves_of(path)]

    def unchanged_path(self) -> Ints:
        return np.repeat(self.start[:, None], len(self.relocating), axis=1)

    def cheapest_path(
        self, size_cost: Floats, move_cost: Floats | None = None, relocating: bool = False
    ) -> tuple[Ints, Floats]:
        """Each site's cheapest path and its cost, with `size_cost` [site, stage, size] added to the moves'."""
        move_cost, size_cost = self.cost if move_cost is None else move_cost, self.by_layer(size_cost)
        sites, layers, states, _ = move_cost.shape
        best = np.where(np.arange(states) == self.start[:, None], 0.0, np.inf)
        came_from = np.empty((layers, sites, states), dtype=np.intp)
        for layer in range(layers):
            if self.relocating[layer] and not relocating:
                came_from[layer] = np.arange(states)
                continue
            through = best[:, :, None] + move_cost[:, layer]
            came_from[layer] = through.argmin(axis=1)
            best = through.min(axis=1) + size_cost[:, layer, self.operating]
        path = np.empty((sites, layers), dtype=np.intp)
        path[:, -1] = best.argmin(axis=1)
        for layer in range(layers - 1, 0, -1):
            path[:, layer - 1] = came_from[layer, np.arange(sites), path[:, layer]]
        return path, best.min(axis=1)

    def cheapest_through(self, size_cost: Floats, move_cost: Floats) -> Floats:
        """[site, layer, before, after] The cost of the site's cheapest path that makes each move, relocating or not."""
        through = move_cost + self.by_layer(size_cost)[:, :, None, self.operating]
        behind = [np.where(np.arange(len(self.built)) == self.start[:, None], 0.0, np.inf)]
        for layer in range(through.shape[1] - 1):
            behind.append((behind[-1][:, :, None] + through[:, layer]).min(axis=1))
        ahead = np.zeros_like(behind[0])
        for layer in reversed(range(through.shape[1])):
            through[:, layer] += ahead[:, None, :]
            ahead = through[:, layer].min(axis=2)
            through[:, layer] += behind[layer][:, :, None]
        return through

    def path_operating(self, operating: Ints) -> Ints | None:
        """The cheapest path without relocation that has these modules operating by [site, stage], if there is one."""
        sizes = np.arange(self.operating.max() + 1)
        path, cost = self.cheapest_path(np.where(operating[:, :, None] == sizes, 0.0, np.inf))
        return path if np.isfinite(cost).all() else None


def _by_layer(values: np.ndarray, layers_per_stage: int, otherwise: float) -> np.ndarray:
    if layers_per_stage == 1:
        return values
    spread = np.repeat(values, layers_per_stage, axis=1)
    spread[:, ::layers_per_stage] = otherwise
    return spread


def step_cost(plan: Plan, step: Step) -> Floats:
    """[site, stage] The discounted cost of one change."""
    if step.change == "transition":
        assert plan.sites.transitions is not None
        cost = plan.sites.transitions[:, :, step.before, step.after]
    else:
        cost = plan.sites.changes[step.change][:, :, step.modules]
    return cost * plan.periods.stage_discount


_GRAPHS: WeakKeyDictionary[Plan, Graph] = WeakKeyDictionary()


def graph_of(plan: Plan) -> Graph:
    """The plan's graph, made once."""
    if plan not in _GRAPHS:
        _GRAPHS[plan] = _make_graph(plan)
    return _GRAPHS[plan]


def share_graph(plan: Plan, other: Plan) -> None:
    """For another plan that differs in nothing that the graph holds."""
    _GRAPHS[other] = graph_of(plan)


def _make_graph(plan: Plan) -> Graph:
    sites, rule_set = plan.sites, RULE_SETS[plan.rules]
    moves, layers = list(rule_set.moves(plan.sizes - 1)), rule_set.layers_per_stage
    running = [State(size, size) for size in range(plan.sizes)]
    states = list(dict.fromkeys(running + [move.after for move in moves]))
    number = {state: index for index, state in enumerate(states)}
    steps = {(move.relocates, number[move.before], number[move.after]): move.steps for move in moves}

    cost = np.full((len(states), len(states), len(sites), plan.stages, layers), np.inf)
    cost[np.arange(len(states)), np.arange(len(states))] = 0.0
    for move in moves:
        price = sum((step_cost(plan, step) for step in move.steps), np.zeros((len(sites), plan.stages)))
        if move.only_for:
            price[sites.existing != (move.only_for == "existing")] = np.inf
        if not move.in_first_period:
            price[:, 0] = np.inf
        price[max(move.before.built, move.after.built) > sites.max_modules] = np.inf
        if move.relocates and move.after.built:  # nothing arrives that no site may send
            price[:, np.isinf(sites.changes["relocation"][:, :, move.after.built]).all(axis=0)] = np.inf
        cost[number[move.before], number[move.after], :, :, 0 if move.relocates else -1] = price
    cost = np.ascontiguousarray(cost.transpose(2, 3, 4, 0, 1))
    if layers > 1:
        relocation = sites.changes["relocation"] * plan.periods.stage_discount[:, None]
        cost = settle_exchanges(cost, relocation, states, steps)
    built, operating = np.array(states).T

    allowed = (operating >= sites.at_least[:, :, None]) & (operating <= sites.at_most[:, :, None])
    return Graph(
        built=built,
        operating=operating,
        start=sites.modules_now,
        layers_per_stage=layers,
        steps=steps,
        change_cost=cost.reshape(len(sites), -1, len(states), len(states)),
        maintenance=_by_layer(plan.stage_maintenance[:, :, operating], layers, 0.0),
        allowed=_by_layer(allowed & (built <= sites.max_modules[:, None, None]), layers, True),
    )


def greatest_capacity(plan: Plan) -> Floats:
    """[site, period] The most capacity that each site can have under the rules."""
    possible = graph_of(plan).possible_sizes[:, plan.periods.stage]
    return np.where(possible, plan.sites.capacity, 0.0).max(axis=2)


def widest_path(plan: Plan) -> Ints:
    """Each site with as much capacity as it can have by itself, and if that is enough, without prohibitive costs.

    Most plans that can be met are met by this.
    """
    graph = graph_of(plan)
    capacity = plan.periods.by_stage(useful_capacity(plan))
    share = capacity / np.maximum(capacity.max(axis=(1, 2), keepdims=True), 1e-300)
    largest_cost = np.max(np.abs(graph.cost), where=np.isfinite(graph.cost), initial=0.0) or 1.0
    size_cost = -share * (largest_cost * 1e9)
    if largest_cost > graph.prohibitive:
        path, cost = graph.cheapest_path(size_cost, np.where(graph.cost > graph.prohibitive, np.inf, graph.cost))
        if (
            np.isfinite(cost).all()
            and not window_shortages(plan, plan.at_size(plan.sites.capacity, graph.sizes(path))).any()
        ):
            return path
    path, cost = graph.cheapest_path(size_cost)
    if (stuck := np.isinf(cost)).any():  # only a facility from elsewhere can meet its Decisions
        path[stuck] = graph.cheapest_path(size_cost, relocating=True)[0][stuck]
    return path
