"""Turns a schedule that breaks Limits, or relocates out of balance, into the nearest that does not."""

import numpy as np

from latenet.constraints.cuts import binding_windows
from latenet.constraints.windows import cut_rows
from latenet.methods.moves import Moves
from latenet.methods.parameters import PLANS
from latenet.plan.arrays import Floats, Ints
from latenet.plan.deadline import Deadline, Options
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.routes import useful_capacity
from latenet.solver.builder import Builder
from latenet.solver.search import search


def repaired_path(
    plan: Plan, path: Ints, size_value: Floats, priced_moves: Floats, scale: float, deadline: Deadline
) -> Ints | None:
    """A small MIP over the moves, without deliveries. None if it finds nothing.

    `size_value` is by [site, stage, size]. `priced_moves` are the moves' costs with the prices of those rules on top.
    """
    graph, wanted = graph_of(plan), graph_of(plan).sizes(path)
    earned = np.take_along_axis(size_value, wanted[:, :, None], axis=2)
    least = 1e-6 * scale * np.abs(np.arange(plan.sizes) - wanted[:, :, None])
    size_cost = size_value + PLANS.reluctance * np.abs(size_value - earned) + least
    loss = graph.cheapest_through(size_cost, priced_moves)
    loss -= loss[:, 0].min(axis=(1, 2))[:, None, None, None]
    losses = loss[np.isfinite(loss)]
    enough_capacity = cut_rows(plan, "windows", binding_windows(plan, useful_capacity(plan)))
    for spare in PLANS.repair_moves:
        number = min(len(losses) - 1, path.size + spare)
        kept = loss <= np.partition(losses, number)[number] + 1e-9 * scale
        for other in (path, graph.path_operating(wanted), graph.unchanged_path()):
            if other is not None:
                kept[graph.moves_of(other)] = True
        moves, builder = Moves(plan, graph.on_whole_paths(kept & graph.usable)), Builder()
        everything = np.arange(len(moves))
        cost = moves.cost + moves.decides * size_cost[moves.site, moves.stage, moves.size]
        made = builder.columns(len(moves), cost, 1.0, integer=True)
        moves.add_paths(builder, everything, made)
        moves.add_rules(builder, everything, made, enough_capacity)
        program = builder.program()
        with deadline.surviving_failure():
            point = search(program, Options(gap_percent=0.5), deadline, None, scale, tuning={"mip_max_nodes": 50}).point
            if point is not None:
                return moves.path_of(point > 0.5)
        deadline.check()
    return None
