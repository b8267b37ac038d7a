"""Finds each order's cheapest routes, and what it would pay elsewhere."""

import numpy as np

from latenet.flows.kernels.arrays import ByOrder
from latenet.flows.kernels.rerouting import Network
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.solver.jit import kernel


@kernel
def cheapest_routes(
    routes: ByOrder, per_load: Floats, processing: Floats, capacity_price: Floats, least: Floats
) -> None:
    """Lower least[order] to its cheapest route, with the processing and the capacity price of the origin on top."""
    for order in range(len(least)):
        for route in range(routes.first[order], routes.first[order + 1]):
            origin = routes.origin[route]
            cost = routes.cost[route] + processing[origin] * per_load[order] + capacity_price[origin]
            least[order] = min(least[order], cost)


@kernel
def choose_arcs(
    routes: ByOrder,
    per_load: Floats,
    processing: Floats,
    capacity_price: Floats,
    is_open: Flags,
    nearest: Floats,
    kept: Flags,
) -> None:
    """Keep each order's routes up to as many open origins as `nearest` has room for."""
    for order in range(len(per_load)):
        for rank in range(len(nearest)):
            nearest[rank] = np.inf
        for keeping in range(2):
            for route in range(routes.first[order], routes.first[order + 1]):
                origin = routes.origin[route]
                cost = routes.cost[route] + processing[origin] * per_load[order] + capacity_price[origin]
                if keeping:
                    kept[route] = cost <= nearest[-1] and cost < np.inf
                elif is_open[origin] and cost < nearest[-1]:
                    for rank in range(len(nearest)):
                        nearest[rank], cost = min(cost, nearest[rank]), max(cost, nearest[rank])


@kernel
def rivals(origins: Ints, network: Network, price: Floats) -> None:
    """price[entry]: what the order of each arc into these origins would pay elsewhere, in the order of `into`."""
    (_, per_load), (first_arc, arc_order, arc_origin, arc_cost), first_into, into, carriers, state = network
    flow, carrier, next_carrier = carriers
    capacity, processing, capacity_price, _ = state
    for origin in origins:
        for entry in range(first_into[origin], first_into[origin + 1]):
            order = arc_order[into[entry]]
            arc, least = carrier[order], np.inf
            while arc >= 0 and not (flow[arc] > 0 and arc_origin[arc] != origin and capacity[arc_origin[arc]] > 0):
                arc = next_carrier[arc]
            for other in range(arc if arc >= 0 else first_arc[order], arc + 1 if arc >= 0 else first_arc[order + 1]):
                there = arc_origin[other]
                if there != origin and capacity[there] > 0:
                    least = min(least, arc_cost[other] + processing[there] * per_load[order] + capacity_price[there])
            price[entry] = least
