"""The method `decompose`: Benders decomposition, which keeps the deliveries out of the search for schedules."""

from latenet.methods.benders.search import branch_and_cut
from latenet.methods.incumbent import Incumbent
from latenet.methods.parameters import CHOICE
from latenet.plan.deadline import Options
from latenet.plan.graph import graph_of


def decompose(best: Incumbent, options: Options) -> None:
    part = None
    if len(best.plan.sites) > CHOICE.sites_for_prices or graph_of(best.plan).usable.sum() > CHOICE.moves_for_prices:
        from latenet.methods.lagrangian.heuristic import heuristic_for
        from latenet.methods.lagrangian.method import improve, promising_moves

        with heuristic_for(best, options) as heuristic:
            heuristic.start()
            improve(best, heuristic, options, 1)
            part = promising_moves(best, heuristic, options.gap_percent) if best.path is not None else None
    branch_and_cut(best, options, part)
