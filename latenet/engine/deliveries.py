"""The cheapest deliveries for a given schedule."""

from dataclasses import dataclass

import numpy as np

from latenet.plan.arrays import Ints, spread
from latenet.plan.cuts import window_loads
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of
from latenet.plan.solution import Flows
from latenet.plan.watch import Watch
from latenet.solver.builder import Builder
from latenet.solver.linear import solve_linear

_MANY_ROUTES = 100_000


@dataclass(frozen=True, eq=False)
class Deliveries:
    flows: Flows
    cost: float
    """Processing, transport, lateness and unserved demand."""


def best_deliveries(plan: Plan, operating: Ints, watch: Watch) -> Deliveries | None:
    """For the modules operating by [site, stage]; None if they cannot meet the demand."""
    orders, routes = plan.orders, routes_of(plan)
    capacity = np.minimum(plan.at_size(plan.sites.capacity, operating), 2 * orders.load.sum())
    so_far = np.concatenate([[0.0], capacity.sum(axis=0).cumsum()])
    if np.triu(window_loads(plan) * (1 - 1e-9) - (so_far[1:] - so_far[:-1, None]) > 1e-12 * so_far[-1]).any():
        return None

    if len(routes) > _MANY_ROUTES and (shipped := _by_the_kernels(plan, operating, watch)):
        return shipped

    usable = np.flatnonzero(capacity[routes.site, routes.period] > 0)
    order, site, period = routes.order[usable], routes.site[usable], routes.period[usable]
    cost = routes.cost[usable] + plan.at_size(plan.discounted_processing, operating)[site, period]
    choices = np.bincount(order, minlength=len(orders))
    if (orders.required & (choices == 0)).any():
        return None
    rank = np.empty(len(order), dtype=np.intp)
    rank[np.lexsort((cost, order))] = spread(choices)[1]
    optional = np.flatnonzero(~orders.required)

    builder = Builder()
    demand = builder.rows(len(orders), orders.quantity, orders.quantity)
    room = builder.rows(capacity.size, upper=capacity.ravel()).reshape(capacity.shape)
    # The bounds only tell the scale. Were they tight, they would take a share of the demand rows' duals.
    deliver = builder.columns(len(order), cost, 2 * orders.quantity[order])
    unserved = builder.columns(len(optional), orders.unserved_cost[optional], 2 * orders.quantity[optional])
    builder.entries(demand[order], deliver)
    builder.entries(room[site, period], deliver, orders.use[order])
    builder.entries(demand[optional], unserved)
    program = builder.program()
    cheapest = orders.unserved_cost.copy()
    np.minimum.at(cheapest, order, cost)
    rank, least = np.append(rank, np.zeros_like(optional)), float(cheapest @ orders.quantity)
    outcome = solve_linear(program, watch, rank, least)
    if outcome.point is not None and (total := float(program.cost @ outcome.point)) > 1e3 * least:
        outcome = solve_linear(program, watch, rank, total)  # costs that were capped as prohibitive do count
    if outcome.point is None:
        return None

    point = np.where(outcome.point > 1e-11 * program.upper, outcome.point, 0.0)
    used, left = point[deliver] > 0, np.zeros(len(orders))
    left[optional] = point[unserved]
    flows = Flows(order[used], site[used], period[used], point[deliver][used], left)
    return Deliveries(flows, float(program.cost @ point))


def _by_the_kernels(plan: Plan, operating: Ints, watch: Watch) -> Deliveries | None:
    """Far quicker than the LP on a large plan. None leaves it to the LP."""
    from latenet.engine.jit import compiling_off_the_clock
    from latenet.engine.places import places_of
    from latenet.engine.transport import SURCHARGE, Transport, is_affordable

    if not is_affordable(plan, operating):
        return None
    with compiling_off_the_clock(watch):
        places = places_of(plan)
        usual = float(places.route_cost.mean() + places.processing.max() * places.usual_per_load)
        shipment = Transport(plan, SURCHARGE * (usual or 1.0)).ship_schedule(operating)
    return Deliveries(shipment.flows, shipment.cost) if shipment.flows else None
