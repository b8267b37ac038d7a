"""The method `decompose`: a branch and cut over the sites' schedules that keeps the deliveries out of the search."""

import contextlib

from latenet.engine.best import Best
from latenet.engine.jit import compiling_off_the_clock
from latenet.engine.search import search_schedules
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.solution import Solution
from latenet.plan.watch import Options, TimeToStop, Watch

_MANY_SITES, _MANY_MOVES = 25, 12_000
"""With more, it pays to let the Lagrangian prices find a plan and rule moves out first."""


def decompose(plan: Plan, options: Options, watch: Watch, start: Best | None = None) -> Solution | None:
    """None if the time ran out without a plan. Raises InfeasibleError, without causes, if there is none."""
    best, gap, part = start or Best(plan, watch), options.gap_percent, None
    with contextlib.suppress(TimeToStop), compiling_off_the_clock(watch):
        if len(plan.sites) > _MANY_SITES or graph_of(plan).usable.sum() > _MANY_MOVES:
            from latenet.engine.lagrangian.heuristic import heuristic_for
            from latenet.engine.lagrangian.method import improve, promising_part

            with heuristic_for(best, options) as heuristic:
                heuristic.start()
                improve(best, heuristic, options, 1)
                part = promising_part(best, heuristic, gap) if best.path is not None else None
        search_schedules(best, options, part)
        return best.solution("finished")
    return best.solution(watch.reason)
