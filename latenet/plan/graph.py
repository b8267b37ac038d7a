"""A plan's rule set as a graph of states and priced moves, and cheapest paths through it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.cache import OncePerPlan
from latenet.plan.exchanges import settle_exchanges
from latenet.plan.plan import Plan
from latenet.plan.rule_sets import RULE_SETS, State, Step


@dataclass(frozen=True, eq=False)
class Graph:
    """All sites share the states. A site makes one move in each *layer*, and a *path* gives the states that they lead
    to, as [site, layer].

    A layer is a stage, except under `relocate`: there each stage has a layer for relocation before that for the other
    changes. The graph sees one site at a time, so it lets a facility arrive that has left nowhere. The rule
    Relocation forbids that.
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
    """[site, layer, state] Discounted. In the last layer, less the Residual value."""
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
        """[site, layer, before, after] The moves that lie on some whole allowed path."""
        return self.on_whole_paths(np.isfinite(self.cost))

    @property
    def has_path(self) -> Flags:
        """[site] Whether it has any whole allowed path."""
        return np.asarray(self.usable.any(axis=(1, 2, 3)))

    @cached_property
    def possible_sizes(self) -> Flags:
        """[site, stage, size] The numbers of operating modules that some whole allowed path has."""
        return self.by_size(np.asarray(self.usable.any(axis=2))) > 0

    @cached_property
    def offered_sizes(self) -> Flags:
        """[site, stage, size] Those that the changes on offer can lead to, whatever Decisions say."""
        reached = self._reached(0 * self.maintenance, self.change_cost, relocating=True)[1:]
        return self.by_size(np.isfinite(np.stack(reached, axis=1))) > 0

    @cached_property
    def prohibitive(self) -> float:
        """A move that costs more was most likely priced to keep it out of the plan."""
        sample = np.abs(self.cost.ravel()[:: 1 + 2 * (self.cost.size // 200_000)])
        sample = sample[(sample > 0) & np.isfinite(sample)]
        return 1e3 * float(np.quantile(sample, 0.3)) if len(sample) else np.inf

    def steered(self, steering: Floats) -> "Graph":
        """With these costs by [site, layer, state] on top."""
        barred = np.isinf(steering)
        return replace(
            self, maintenance=self.maintenance + np.where(barred, 0.0, steering), allowed=self.allowed & ~barred
        )

    def on_whole_paths(self, moves: Flags) -> Flags:
        """Of these moves [site, layer, before, after], those that lie on a whole path of them."""
        return np.isfinite(self.cheapest_through(None, np.where(moves, 0.0, np.inf)))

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

    def by_size(self, by_state: Floats | Flags) -> Floats:
        """[site, stage, size] Adds up [site, layer, state] over the states that the stages end in."""
        is_size = self.operating[:, None] == np.arange(self.operating.max() + 1)
        return by_state[:, ~self.relocating] @ (is_size * 1.0)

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

    def relocated(self, path: Ints) -> tuple[Ints, Ints]:
        """[site, stage] The modules that leave, and those that arrive."""
        if self.layers_per_stage == 1:
            return np.zeros_like(path), np.zeros_like(path)
        before, after = self.before(path)[:, self.relocating], path[:, self.relocating]
        return self.built[before] * (before != after), self.built[after] * (before != after)

    def _reached(self, state_cost: Floats, move_cost: Floats, relocating: bool) -> list[Floats]:
        """The least cost of reaching each [site, state]: at the start, and after each layer."""
        reached = [np.where(np.arange(len(self.built)) == self.start[:, None], 0.0, np.inf)]
        for layer, relocates in enumerate(self.relocating):
            onward = (reached[-1][:, :, None] + move_cost[:, layer]).min(axis=1) + state_cost[:, layer]
            staying = np.where(self.allowed[:, layer], reached[-1], np.inf)
            reached.append(staying if relocates and not relocating else onward)
        return reached

    def cheapest_path(
        self, size_cost: Floats, move_cost: Floats | None = None, relocating: bool = False
    ) -> tuple[Ints, Floats]:
        """Each site's cheapest path and its cost, with `size_cost` [site, stage, size] added to the moves'."""
        move_cost = self.cost if move_cost is None else move_cost
        reached = self._reached(self.by_layer(size_cost)[:, :, self.operating], move_cost, relocating)
        path = np.repeat(reached[-1].argmin(axis=1)[:, None], len(self.relocating), axis=1)
        for layer in range(path.shape[1] - 1, 0, -1):
            came_from = (reached[layer] + move_cost[np.arange(len(path)), layer, :, path[:, layer]]).argmin(axis=1)
            path[:, layer - 1] = path[:, layer] if self.relocating[layer] and not relocating else came_from
        return path, reached[-1].min(axis=1)

    def cheapest_through(self, size_cost: Floats | None, move_cost: Floats) -> Floats:
        """[site, layer, before, after] The cost of the site's cheapest path that makes each move, relocating or not."""
        state_cost = 0 * self.maintenance if size_cost is None else self.by_layer(size_cost)[:, :, self.operating]
        behind = self._reached(state_cost, move_cost, relocating=True)
        through = move_cost + state_cost[:, :, None, :]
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
    """[site, stage] The undiscounted cost of one change."""
    if step.change == "transition":
        assert plan.sites.transitions is not None
        cost = plan.sites.transitions[:, :, step.before, step.after]
    else:
        cost = plan.sites.changes[step.change][:, :, step.modules]
    return np.where(plan.too_soon & step.builds, np.inf, cost)


def change_costs(plan: Plan, change: str) -> Floats:
    """[site, stage, modules changed] The same for every size."""
    return np.stack([step_cost(plan, Step(change, 0, size)) for size in range(plan.sizes)], axis=2)


@OncePerPlan
def graph_of(plan: Plan) -> Graph:
    sites, rule_set = plan.sites, RULE_SETS[plan.rules]
    moves = list(rule_set.moves(plan.sizes - 1))
    layers = rule_set.layers_per_stage
    running = [State(size, size) for size in range(plan.sizes)]
    states = list(dict.fromkeys(running + [move.after for move in moves]))
    number = {state: index for index, state in enumerate(states)}
    steps = {(move.relocates, number[move.before], number[move.after]): move.steps for move in moves}

    cost = np.full((len(states), len(states), len(sites), plan.stages, layers), np.inf)
    cost[np.arange(len(states)), np.arange(len(states))] = 0.0
    for move in moves:
        price = sum((step_cost(plan, step) for step in move.steps), np.zeros((len(sites), plan.stages)))
        price *= plan.periods.stage_discount
        if move.only_for:
            price[sites.existing != (move.only_for == "existing")] = np.inf
        if not move.in_first_period:
            price[:, 0] = np.inf
        price[max(move.before.built, move.after.built) > sites.max_modules] = np.inf
        if move.relocates and move.after.built:  # nothing arrives that no site may send
            price[:, np.isinf(sites.changes["relocation"][:, :, move.after.built]).all(axis=0)] = np.inf
            price[plan.too_soon] = np.inf
        price[sites.is_supplier & move.relocates] = np.inf
        cost[number[move.before], number[move.after], :, :, 0 if move.relocates else -1] = price
    cost = np.ascontiguousarray(cost.transpose(2, 3, 4, 0, 1))
    if layers > 1:
        relocation = sites.changes["relocation"] * plan.periods.stage_discount[:, None]
        stays = plan.too_soon | sites.is_supplier[:, None]
        cost = settle_exchanges(
            cost, np.where(stays[:, :, None], np.inf, relocation), states, steps, plan.every_exchange
        )
    built, operating = np.array(states).T

    allowed = (operating >= sites.at_least[:, :, None]) & (operating <= sites.at_most[:, :, None])
    maintenance = plan.stage_maintenance[:, :, operating]
    maintenance[:, -1] += plan.end_cost[:, built]
    graph = Graph(
        built=built,
        operating=operating,
        start=sites.modules_now,
        layers_per_stage=layers,
        steps=steps,
        change_cost=cost.reshape(len(sites), -1, len(states), len(states)),
        maintenance=_by_layer(maintenance, layers, 0.0),
        allowed=_by_layer(allowed & (built <= sites.max_modules[:, None, None]), layers, True),
    )
    return graph if plan.steering is None else graph.steered(plan.steering)


def greatest_capacity(plan: Plan) -> Floats:
    """[site, period] The most capacity that each site can have under the rules."""
    possible = graph_of(plan).possible_sizes[:, plan.periods.stage]
    return np.where(possible, plan.sites.capacity, 0.0).max(axis=2)


def spending(plan: Plan, path: Ints) -> Floats:
    """[site, stage] The undiscounted cost of the changes."""
    graph = graph_of(plan)
    cost = graph.change_cost[graph.moves_of(path)].reshape(len(path), plan.stages, -1).sum(axis=2)
    return cost / plan.periods.stage_discount
