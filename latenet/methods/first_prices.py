"""A guess of the orders' prices, and what prices say about the kind of network."""

import numpy as np

from latenet.flows.origins import Origins, origins_of
from latenet.methods.parameters import CHOICE
from latenet.plan.arrays import Floats, Ints, dot
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of


def guess_prices(plan: Plan, widest: Ints) -> Floats:
    """[order] Its cheapest route, with a share of what the sites cost on their `widest` paths."""
    graph, origins = graph_of(plan), origins_of(plan)
    capacity = origins.capacity[origins.at_sizes(graph.sizes(widest))][origins.of_all_sites].sum()
    cost = max(0.0, float(np.minimum(graph.path_cost(widest), graph.prohibitive).sum()))
    discount = plan.periods.discount[plan.orders.period] / plan.periods.discount.mean()
    guess = origins.cheapest(origins.least_processing) + cost / max(float(capacity), 1e-300) * discount
    return np.nan_to_num(np.minimum(guess, origins.most), posinf=0.0)


def scale_at(plan: Plan, prices: Floats) -> float:
    """About what a plan costs, from a guess of the prices."""
    return dot(np.abs(prices), plan.orders.load) or 1.0


def is_worth_cuts(plan: Plan) -> bool:
    """Whether the plan is so small that the branch and cut gets through many nodes."""
    return len(routes_of(plan)) * plan.stages <= CHOICE.worth_cuts and plan.stages > 1


def suits_prices(plan: Plan, prices: Floats, beside_cuts: bool = False) -> bool:
    """Whether to branch on Lagrangian bounds. They are strong where each site serves an area of its own.

    Where most sites would earn by any order, the hard part is the capacity of the whole network over time.
    With `beside_cuts` the branch and cut could take the plan, so the areas must be clearer.
    """
    origins, routes = origins_of(plan), routes_of(plan)
    on_time = np.flatnonzero(routes.handled == plan.orders.period[routes.order])
    order, origin = routes.order[on_time], origins.by_order.origin[on_time]
    cost = origins.by_order.cost[on_time] + origins.least_processing[origin] * origins.per_load[order]
    earns = cost < prices[order]
    if max(graph_of(plan).cost.size, earns.sum() * plan.sizes) > CHOICE.largest_node:
        return False
    rivals = dot(origins.load[order], earns * 1.0) / (origins.load.sum() or 1.0)
    most = CHOICE.rivalry * (CHOICE.beside_cuts if beside_cuts else 1.0)
    return len(plan.periods) == 1 or bool(rivals < most * origins.sites)


def rents_in(origins: Origins, prices: Floats) -> Floats:
    """[order] What it pays for capacity."""
    cheapest = np.nan_to_num(np.minimum(origins.cheapest(origins.least_processing), origins.most), posinf=0.0)
    return np.abs(prices - cheapest) * origins.load


def rent_in(origins: Origins, prices: Floats) -> float:
    """What a unit pays for capacity, on average. Unlike a price, it leaves out the costs that no choice can avoid."""
    rent = max(float(rents_in(origins, prices).sum()), 1e-3 * dot(np.abs(prices), origins.load))
    return rent / (origins.load.sum() or 1.0) or 1.0
