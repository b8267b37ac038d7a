"""The method `decompose`: a branch and cut over the sites' schedules that keeps the deliveries out of the search."""

import contextlib

from latenet.methods.benders.search import branch_and_cut
from latenet.methods.incumbent import Incumbent
from latenet.plan.deadline import Deadline, Options, TimeToStop
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.solution import Solution
from latenet.solver.jit import compiling_off_the_clock

_MANY_SITES, _MANY_MOVES = 25, 12_000
"""With more, it pays to let the Lagrangian prices find a plan and rule moves out first."""


def decompose(plan: Plan, options: Options, deadline: Deadline, start: Incumbent | None = None) -> Solution | None:
    """None if the time ran out without a plan. Raises InfeasibleError, without causes, if there is none."""
    best, gap, part = start or Incumbent(plan, deadline), options.gap_percent, None
    with contextlib.suppress(TimeToStop), compiling_off_the_clock(deadline):
        if len(plan.sites) > _MANY_SITES or graph_of(plan).usable.sum() > _MANY_MOVES:
            from latenet.methods.lagrangian.heuristic import heuristic_for
            from latenet.methods.lagrangian.method import improve, promising_moves

            with heuristic_for(best, options) as heuristic:
                heuristic.start()
                improve(best, heuristic, options, 1)
                part = promising_moves(best, heuristic, gap) if best.path is not None else None
        branch_and_cut(best, options, part)
        return best.solution("finished")
    return best.solution(deadline.reason)
