"""A plan's rule set as a graph of states and priced moves, and cheapest paths through it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.plan import Plan
from latenet.plan.routes import useful_capacity
from latenet.plan.rules import RULE_SETS, State, Step


@dataclass(frozen=True, eq=False)
class Graph:
    """All sites share the states. A *path* gives each site's state in each stage, as [site, stage]."""

    built: Ints
    """[state]"""
    operating: Ints
    """[state]"""
    start: Ints
    """[site] The state before the first period."""
    steps: Mapping[tuple[int, int], tuple[Step, ...]]
    """The changes that make up each move, by (state before, state after)."""
    change_cost: Floats
    """[site, stage, before, after] Discounted. Infinite where the rules or the costs do not offer it."""
    maintenance: Floats
    """[site, stage, state] Discounted."""
    allowed: Flags
    """[site, stage, state] Whether Decisions allow the state."""

    @cached_property
    def cost(self) -> Floats:
        """[site, stage, before, after] The change and the stage's maintenance; infinite if ruled out."""
        return self.change_cost + np.where(self.allowed, self.maintenance, np.inf)[:, :, None, :]

    @cached_property
    def usable(self) -> Flags:
        """[site, stage, before, after] The moves that lie on some whole legal path."""
        return self.on_whole_paths(np.isfinite(self.cost))

    def on_whole_paths(self, moves: Flags) -> Flags:
        """Of these moves [site, stage, before, after], those that lie on a whole path of them."""
        usable = moves.copy()
        reached = np.arange(len(self.built)) == self.start[:, None]
        for stage in range(usable.shape[1]):
            usable[:, stage] &= reached[:, :, None]
            reached = np.asarray(usable[:, stage].any(axis=1))
        for stage in reversed(range(usable.shape[1] - 1)):
            usable[:, stage] &= np.expand_dims(usable[:, stage + 1].any(axis=2), 1)
        return usable

    @cached_property
    def possible_sizes(self) -> Flags:
        """[site, stage, size] The numbers of operating modules that some whole legal path has."""
        is_size = self.operating[:, None] == np.arange(self.operating.max() + 1)
        return self.usable.any(axis=2) @ is_size

    def before(self, path: Ints) -> Ints:
        """[site, stage] The state that each move of a path starts from."""
        return np.column_stack([self.start, path[:, :-1]])

    def path_cost(self, path: Ints) -> Floats:
        """[site, stage] The cost of changes and maintenance along a path."""
        site, stage = np.indices(path.shape)
        return self.cost[site, stage, self.before(path), path]

    def cheapest_path(self, size_cost: Floats, move_cost: Floats | None = None) -> tuple[Ints, Floats]:
        """Each site's cheapest path and its cost, with `size_cost` [site, stage, size] added to the moves'."""
        move_cost = self.cost if move_cost is None else move_cost
        sites, stages, states, _ = move_cost.shape
        best = np.where(np.arange(states) == self.start[:, None], 0.0, np.inf)
        came_from = np.empty((stages, sites, states), dtype=np.intp)
        for stage in range(stages):
            through = best[:, :, None] + move_cost[:, stage]
            came_from[stage] = through.argmin(axis=1)
            best = through.min(axis=1) + size_cost[:, stage, self.operating]
        path = np.empty((sites, stages), dtype=np.intp)
        path[:, -1] = best.argmin(axis=1)
        for stage in range(stages - 1, 0, -1):
            path[:, stage - 1] = came_from[stage, np.arange(sites), path[:, stage]]
        return path, best.min(axis=1)

    def cheapest_through(self, size_cost: Floats) -> Floats:
        """[site, stage, before, after] The cost of the site's cheapest path that makes each move, as above."""
        through = self.cost + size_cost[:, :, None, self.operating]
        behind = [np.where(np.arange(len(self.built)) == self.start[:, None], 0.0, np.inf)]
        for stage in range(through.shape[1] - 1):
            behind.append((behind[-1][:, :, None] + through[:, stage]).min(axis=1))
        ahead = np.zeros_like(behind[0])
        for stage in reversed(range(through.shape[1])):
            through[:, stage] += ahead[:, None, :]
            ahead = through[:, stage].min(axis=2)
            through[:, stage] += behind[stage][:, :, None]
        return through

    def path_operating(self, operating: Ints) -> Ints | None:
        """The cheapest legal path with these modules operating by [site, stage], if there is one."""
        sizes = np.arange(self.operating.max() + 1)
        path, cost = self.cheapest_path(np.where(operating[:, :, None] == sizes, 0.0, np.inf))
        return path if np.isfinite(cost).all() else None


def step_cost(plan: Plan, step: Step) -> Floats:
    """[site, stage] The discounted cost of one change."""
    if step.change == "transition":
        assert plan.sites.transitions is not None
        cost = plan.sites.transitions[:, :, step.before, step.after]
    else:
        cost = plan.sites.changes[step.change][:, :, step.modules]
    return cost * plan.periods.discount[plan.periods.strategic]


_GRAPHS: WeakKeyDictionary[Plan, Graph] = WeakKeyDictionary()


def graph_of(plan: Plan) -> Graph:
    """The plan's graph, made once."""
    if plan not in _GRAPHS:
        _GRAPHS[plan] = _make_graph(plan)
    return _GRAPHS[plan]


def _make_graph(plan: Plan) -> Graph:
    sites = plan.sites
    moves = list(RULE_SETS[plan.rules].moves(plan.sizes - 1))
    running = [State(size, size) for size in range(plan.sizes)]
    states = list(dict.fromkeys(running + [move.after for move in moves]))
    number = {state: index for index, state in enumerate(states)}
    built, operating = np.array(states).T

    cost = np.full((len(sites), plan.stages, len(states), len(states)), np.inf)
    cost[:, :, np.arange(len(states)), np.arange(len(states))] = 0.0
    for move in moves:
        price = np.sum([step_cost(plan, step) for step in move.steps], axis=0)
        if move.only_for:
            price[sites.existing != (move.only_for == "existing")] = np.inf
        if not move.in_first_period:
            price[:, 0] = np.inf
        cost[:, :, number[move.before], number[move.after]] = price
    fits = built <= sites.max_modules[:, None]
    cost = np.where((fits[:, :, None] & fits[:, None, :])[:, None], cost, np.inf)

    return Graph(
        built=built,
        operating=operating,
        start=sites.modules_now,
        steps={(number[move.before], number[move.after]): move.steps for move in moves},
        change_cost=cost,
        maintenance=plan.stage_maintenance[:, :, operating],
        allowed=(operating >= sites.at_least[:, :, None]) & (operating <= sites.at_most[:, :, None]),
    )


def greatest_capacity(plan: Plan) -> Floats:
    """[site, period] The most capacity that each site can have under the rules."""
    possible = graph_of(plan).possible_sizes[:, plan.periods.stage]
    return np.where(possible, plan.sites.capacity, 0.0).max(axis=2)


def widest_path(plan: Plan) -> Ints:
    """Each site with as much capacity as the rules allow. If any plan is feasible, this one nearly always is."""
    graph = graph_of(plan)
    capacity = plan.periods.by_stage(useful_capacity(plan))
    share = capacity / np.maximum(capacity.max(axis=(1, 2), keepdims=True), 1e-300)
    largest_cost = np.abs(graph.cost[np.isfinite(graph.cost)]).max() or 1.0
    return graph.cheapest_path(-share, graph.cost / largest_cost * 1e-9)[0]
