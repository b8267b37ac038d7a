"""The sources for a schedule that is given, such as today's."""

from latenet.constraints.single_source import SingleSource
from latenet.constraints.windows import is_too_small
from latenet.flows.deliveries import shares_of
from latenet.flows.parameters import FLOWS
from latenet.methods.first_plan import widest_path
from latenet.plan.arrays import Ints
from latenet.plan.deadline import Deadline
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of


def sources_for(plan: Plan, path: Ints, deadline: Deadline) -> Ints | None:
    """[customer, stage] None if none were found, and where `best_deliveries` is quick enough without them."""
    if not SingleSource(plan).holds or len(routes_of(plan)) <= FLOWS.many_routes:
        return None
    if is_too_small(plan, graph_of(plan).sizes(path)):
        return None
    return _by_annealing(plan, path, deadline)


def _by_annealing(plan: Plan, path: Ints, deadline: Deadline) -> Ints | None:
    """Loaded only now, since Numba takes a moment."""
    from latenet.flows.min_cost_flow import MinCostFlow, is_affordable
    from latenet.methods.first_prices import guess_prices, rent_in
    from latenet.methods.sourcing.assignment import Assignment
    from latenet.methods.sourcing.search import SourceSearch

    flow, operating = MinCostFlow(plan), graph_of(plan).sizes(path)
    rent = rent_in(flow.origins, guess_prices(plan, widest_path(plan)))
    if is_affordable(plan, operating):
        if (split := flow.solve(shares_of(plan, operating), 1e-3 * flow.least_cost, deadline)).short:
            return None
        rent = max(rent, rent_in(flow.origins, split.prices.orders))
    return SourceSearch(plan, Assignment(plan, flow.origins, path, rent), deadline, 0).sources_for(path)
