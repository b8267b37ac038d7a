"""A good plan and a true bound, quickly: what a solver starts from, and what is left if time runs out."""

import contextlib
import math

import numpy as np

from latenet.engine.best import Best
from latenet.engine.relaxation import Relaxation, Valuation, ascend
from latenet.plan.arrays import Flags, Ints
from latenet.plan.cuts import binding_windows
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import SolverError
from latenet.plan.routes import routes_of, useful_capacity
from latenet.plan.solution import gap_percent
from latenet.plan.watch import Options, TimeToStop, Watch
from latenet.solver.builder import Builder
from latenet.solver.search import search

_SMALL = 500
"""With fewer routes, a solver is done before a better start would be."""
_ASCENT_STEPS = 200
_ROUNDS = 3


def widest_path(plan: Plan) -> Ints:
    """Each site with as much capacity as the rules allow. If any plan is feasible, this one nearly always is."""
    graph = graph_of(plan)
    capacity = plan.periods.by_stage(useful_capacity(plan))
    share = capacity / np.maximum(capacity.max(axis=(1, 2), keepdims=True), 1e-300)
    largest_cost = np.abs(graph.cost[np.isfinite(graph.cost)]).max() or 1.0
    return graph.cheapest_path(-share, graph.cost / largest_cost * 1e-9)[0]


def quick_start(plan: Plan, watch: Watch, gap: float) -> Best:
    """It always has a bound. It has a plan unless the time is too short or the rules are very tight.

    `gap` is the one, in per cent, that would be enough.
    """
    best, relaxation = Best(plan, watch), Relaxation(plan)
    watch.report("Finding a first plan")
    best.raise_bound(ascend(plan, relaxation, 0, math.inf, watch).bound)
    with contextlib.suppress(TimeToStop, SolverError):
        widest = widest_path(plan)
        best.consider(widest)
        if best.path is None or len(routes_of(plan)) < _SMALL:
            return best
        watch.report("Improving the first plan")
        ascent = ascend(plan, relaxation, _ASCENT_STEPS, best.cost, watch)
        best.raise_bound(ascent.bound)
        states = np.arange(ascent.weight.shape[2])
        promising = (ascent.weight > 0.002) | (widest[:, :, None] == states)
        valuations = [relaxation.value(ascent.prices)]
        for _ in range(_ROUNDS):
            path = _schedule(plan, promising, valuations, best.cost, watch)
            if path is None or not (deliveries := best.consider(path)):
                break
            if gap_percent(best.cost, best.bound) <= gap:
                break
            valuations.append(relaxation.value((deliveries.prices + ascent.prices) / 2))
    return best


def _schedule(plan: Plan, states: Flags, valuations: list[Valuation], typical: float, watch: Watch) -> Ints | None:
    """A cheap schedule through the given states with enough capacity, its deliveries estimated by the valuations."""
    graph = graph_of(plan)
    came_from = np.concatenate([np.ones_like(states[:, :1]), states[:, :-1]], axis=1)
    site, stage, before, after = np.nonzero(graph.usable & came_from[..., None] & states[:, :, None, :])
    size = graph.operating[after]

    builder = Builder()
    moves = builder.columns(len(site), graph.cost[site, stage, before, after], 1, integer=True)
    flow_cost = builder.columns(1, 1.0, 2 * abs(typical) + abs(valuations[0].constant))
    starts = np.zeros(states.shape)
    starts[np.arange(len(starts)), 0, graph.start] = 1
    leaves = builder.rows(starts.size, starts.ravel(), starts.ravel()).reshape(starts.shape)
    builder.entries(leaves[site, stage, before], moves)
    onward = stage < plan.stages - 1
    builder.entries(leaves[site[onward], stage[onward] + 1, after[onward]], moves[onward], -1.0)
    for valuation in valuations:
        row = builder.rows(1, valuation.constant)
        builder.entries(row, flow_cost)
        builder.entries(row, moves, -valuation.value[site, stage, size])
    for cut in binding_windows(plan, useful_capacity(plan)):
        inside = (stage >= cut.first_stage) & (stage < cut.first_stage + cut.weights.shape[1])
        weights = cut.weights[site[inside], stage[inside] - cut.first_stage, size[inside]]
        builder.entries(builder.rows(1, cut.least), moves[inside], weights)

    outcome = search(builder.program(), Options(gap_percent=0.3), watch, None, typical, tuning={"mip_max_nodes": 30})
    if outcome.point is None:
        return None
    made = outcome.point[moves] > 0.5
    path = np.zeros(states.shape[:2], dtype=np.intp)
    path[site[made], stage[made]] = after[made]
    return path
