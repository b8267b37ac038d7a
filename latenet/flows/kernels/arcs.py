"""Chooses each order's *arcs*, the few routes that are worth having, and reads prices off them."""

import numpy as np

from latenet.plan.arrays import Flags, Floats, Ints
from latenet.solver.jit import kernel

Arcs = tuple[Ints, Ints, Ints, Floats, Ints, Ints]
"""Each order's first arc; each arc's order, origin and cost; each origin's first entry; and each entry's arc."""
Carriers = tuple[Floats, Ints, Ints]
"""Each arc's flow; and for each order a linked list of the arcs that carry it, or once did."""
_OPEN_CHOICES = 5


@kernel
def choose_arcs(
    first_route: Ints,
    route_origin: Ints,
    route_cost: Floats,
    per_load: Floats,
    processing: Floats,
    capacity_price: Floats,
    is_open: Flags,
    nearest: Floats,
    kept: Flags,
) -> None:
    """Keep each order's routes up to its fifth cheapest to an open origin. `nearest` is room to work in."""
    for order in range(len(per_load)):
        for rank in range(_OPEN_CHOICES):
            nearest[rank] = np.inf
        for keeping in range(2):
            for route in range(first_route[order], first_route[order + 1]):
                origin = route_origin[route]
                cost = route_cost[route] + processing[origin] * per_load[order] + capacity_price[origin]
                if keeping:
                    kept[route] = cost <= nearest[_OPEN_CHOICES - 1] and cost < np.inf
                elif is_open[origin] and cost < nearest[_OPEN_CHOICES - 1]:
                    for rank in range(_OPEN_CHOICES):
                        nearest[rank], cost = min(cost, nearest[rank]), max(cost, nearest[rank])


@kernel
def rivals(
    origins: Ints,
    arcs: Arcs,
    carriers: Carriers,
    per_load: Floats,
    state: Floats,
    price: Floats,
) -> None:
    """price[entry]: what the order of each arc into these origins would pay elsewhere, in the order of `into`."""
    first_arc, arc_order, arc_origin, arc_cost, first_into, into = arcs
    flow, carrier, next_carrier = carriers
    capacity, processing, capacity_price = state[0], state[1], state[2]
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
