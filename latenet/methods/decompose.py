"""The method `decompose`: Benders decomposition, which keeps the deliveries out of the search for schedules."""

import contextlib

from latenet.methods.benders.search import branch_and_cut
from latenet.methods.incumbent import Incumbent
from latenet.methods.parameters import CHOICE
from latenet.plan.deadline import Deadline, Options, TimeToStop
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.solution import Solution


def decompose(plan: Plan, options: Options, deadline: Deadline, start: Incumbent | None = None) -> Solution | None:
    """None if the time ran out without a plan. Raises InfeasibleError, without causes, if there is none."""
    best, part = start or Incumbent(plan, deadline), None
    with contextlib.suppress(TimeToStop):
        if len(plan.sites) > CHOICE.sites_for_prices or graph_of(plan).usable.sum() > CHOICE.moves_for_prices:
            from latenet.methods.lagrangian.heuristic import heuristic_for
            from latenet.methods.lagrangian.method import improve, promising_moves

            with heuristic_for(best, options) as heuristic:
                heuristic.start()
                improve(best, heuristic, options, 1)
                part = promising_moves(best, heuristic, options.gap_percent) if best.path is not None else None
        branch_and_cut(best, options, part)
        return best.solution("finished")
    return best.solution(deadline.reason)
