"""The method `lagrangian`: a bound and plans from the prices, then a search among the moves that lose least."""

from collections.abc import Callable

import numpy as np

from latenet.flows.min_cost_flow import is_affordable
from latenet.methods.benders.search import Restriction, branch_and_cut
from latenet.methods.incumbent import Incumbent
from latenet.methods.lagrangian.heuristic import Heuristic, heuristic_for
from latenet.methods.parameters import ASCENT, PLANS
from latenet.plan.deadline import Options
from latenet.plan.graph import graph_of


def lagrangian(
    best: Incumbent, options: Options, tighten: Callable[[Incumbent, Heuristic, Options], None] | None = None
) -> None:
    """`tighten` may raise the bound by other means, once there is a plan."""
    with heuristic_for(best, options) as heuristic:
        heuristic.start()
        if best.path is None:  # only a full search can tell if there is any
            branch_and_cut(best, options)
        elif tighten and not best.is_within(options.gap_percent):
            tighten(best, heuristic, options)
        improve(best, heuristic, options, PLANS.fruitless_rounds)


def improve(best: Incumbent, heuristic: Heuristic, options: Options, fruitless_rounds: int) -> None:
    """Take turns at restricted searches and fresh dives, until so many rounds have hardly narrowed the gap."""
    plan, gap_percent = best.plan, options.gap_percent
    fruitless = 0
    spare = max(PLANS.spare_moves, PLANS.moves_per_choice * len(plan.sites) * plan.stages)
    while best.path is not None and not best.is_within(gap_percent) and fruitless < fruitless_rounds:
        gap = best.cost - best.bound
        if is_affordable(plan, graph_of(plan).sizes(best.path)):
            branch_and_cut(best, options, promising_moves(best, heuristic, gap_percent, int(spare)), PLANS.nodes)
            spare *= 1.5
        best.deadline.report("Improving the plan")
        heuristic.ascend(ASCENT.later_rounds, patience=5.0)
        if not best.is_within(gap_percent):
            heuristic.find_plan(PLANS.noise)
        fruitless += best.cost - best.bound > PLANS.fruitless * gap


def promising_moves(best: Incumbent, heuristic: Heuristic, gap_percent: float, spare: int | None = None) -> Restriction:
    """The moves that could be part of a better plan; or of those, only the best plan's and about `spare` more."""
    graph, bounds = graph_of(best.plan), heuristic.move_bounds()
    kept = bounds < best.cutoff(gap_percent)
    if spare is not None and (number := spare + bounds.shape[0] * bounds.shape[1]) < kept.sum():
        kept = bounds <= np.partition(bounds[kept], number)[number]
    if best.path is not None:
        kept[graph.moves_of(best.path)] = True
    kept = graph.on_whole_paths(kept)
    return Restriction(kept, float(np.min(bounds, where=~kept, initial=np.inf)), heuristic.prices)
