"""Solves a plan under Single source, with the help of a method for split deliveries where that is of use."""

from latenet.methods.first_plan import FINDING_A_FIRST_PLAN, widest_path
from latenet.methods.first_prices import guess_prices, suits_prices
from latenet.methods.incumbent import Incumbent, Method
from latenet.methods.lagrangian.heuristic import heuristic_for
from latenet.methods.parameters import ASCENT, FITTED, SOURCING
from latenet.methods.relax_and_fit import relax_and_fit
from latenet.methods.sourcing.relaxation import bound_orders
from latenet.methods.sourcing.team import Team, stands_alone
from latenet.plan.arrays import Floats
from latenet.plan.deadline import Options
from latenet.plan.plan import Plan


def single_sourced(method: Method, best: Incumbent, options: Options) -> None:
    plan, deadline, gap = best.plan, best.deadline, options.gap_percent
    deadline.report(FINDING_A_FIRST_PLAN)
    with heuristic_for(best, options) as heuristic:
        heuristic.ascend(ASCENT.most_rounds, share=deadline.share(FITTED.first_share))
    team = Team(best, heuristic, options)
    alone = stands_alone(plan)
    if (by_itself := alone and costs_much(plan, heuristic.prices.orders)) and not best.is_within(gap):
        team.search()
    if not best.is_within(gap) and (best.path is None or not by_itself):
        relax_and_fit(method, best, options, team.assign, cautious=best.path is None or not alone)
        if best.path is not None and not best.is_within(gap):
            team.search()


def costs_much(plan: Plan, prices: Floats) -> bool:
    """Whether the bound that knows Single source is likely to be higher than any with split deliveries."""
    load = plan.orders.load
    mostly_bound = load[bound_orders(plan)].sum() > SOURCING.mostly * load.sum()
    return bool(mostly_bound) and all(
        suits_prices(plan, own) for own in (prices, guess_prices(plan, widest_path(plan)))
    )
