"""The method `decompose`: a search among the sites' schedules alone, with the deliveries seen through their prices."""

from latenet.methods.benders.search import Restriction, branch_and_cut
from latenet.methods.first_plan import widest_path
from latenet.methods.first_prices import guess_prices, is_worth_cuts, suits_prices
from latenet.methods.incumbent import Incumbent
from latenet.methods.parameters import CHOICE
from latenet.plan.deadline import Options
from latenet.plan.graph import graph_of
from latenet.plan.routes import routes_of


def decompose(best: Incumbent, options: Options) -> None:
    plan = best.plan
    large = (
        len(plan.sites) > CHOICE.sites_for_prices
        or plan.stages > CHOICE.stages_for_prices
        or graph_of(plan).usable.sum() > CHOICE.moves_for_prices
    )
    by_prices = large or (
        len(routes_of(plan)) > CHOICE.routes_for_prices
        and suits_prices(plan, guess_prices(plan, widest_path(plan)), is_worth_cuts(plan))
    )
    branch_and_cut(best, options, _from_prices(best, options) if by_prices else None)


def _from_prices(best: Incumbent, options: Options) -> Restriction | None:
    """Returns what is left to search."""
    from latenet.methods.lagrangian.heuristic import heuristic_for
    from latenet.methods.lagrangian.method import improve, promising_moves
    from latenet.methods.tree.method import branch_on_prices

    def cut_instead(nodes: int) -> None:
        """Where changes cost little, the counts of modules decide, and only the branch and cut branches on those."""
        branch_and_cut(
            best, options, promising_moves(best, heuristic, options.gap_percent), CHOICE.cuts_per_node * nodes
        )

    small = is_worth_cuts(best.plan)
    with heuristic_for(best, options) as heuristic:
        heuristic.start()
        if best.path is None or best.is_within(options.gap_percent):
            return None
        branches = suits_prices(best.plan, heuristic.prices.orders, small)
        # The tree's plans come from local search, which cannot pair the two ends of a relocation.
        if not branches or graph_of(best.plan).relocating.any():
            improve(best, heuristic, options, 1)
        if branches and not best.is_within(options.gap_percent):
            branch_on_prices(best, heuristic, options, cut_instead if small else None)
        return promising_moves(best, heuristic, options.gap_percent)
