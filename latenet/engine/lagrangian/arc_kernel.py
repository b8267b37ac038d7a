"""Chooses each order's *arcs*, the few routes that are worth having, and reads prices off them."""

import numpy as np

from latenet.engine.jit import kernel
from latenet.plan.arrays import Flags, Floats, Ints

Arcs = tuple[Ints, Ints, Ints, Floats, Ints, Ints]
"""Each order's first arc; each arc's order, place and cost; each place's first entry; and each entry's arc."""
Carriers = tuple[Floats, Ints, Ints]
"""Each arc's flow; and for each order a linked list of the arcs that carry it, or once did."""
_OPEN_CHOICES = 5


@kernel
def choose_arcs(
    first_route: Ints,
    route_place: Ints,
    route_cost: Floats,
    per_load: Floats,
    processing: Floats,
    rent: Floats,
    is_open: Flags,
    nearest: Floats,
    kept: Flags,
) -> None:
    """Keep each order's routes up to its fifth cheapest to an open place. `nearest` is room to work in."""
    for order in range(len(per_load)):
        for rank in range(_OPEN_CHOICES):
            nearest[rank] = np.inf
        for keeping in range(2):
            for route in range(first_route[order], first_route[order + 1]):
                place = route_place[route]
                cost = route_cost[route] + processing[place] * per_load[order] + rent[place]
                if keeping:
                    kept[route] = cost <= nearest[_OPEN_CHOICES - 1] and cost < np.inf
                elif is_open[place] and cost < nearest[_OPEN_CHOICES - 1]:
                    for rank in range(_OPEN_CHOICES):
                        nearest[rank], cost = min(cost, nearest[rank]), max(cost, nearest[rank])


@kernel
def rivals(
    places: Ints,
    arcs: Arcs,
    carriers: Carriers,
    per_load: Floats,
    state: Floats,
    price: Floats,
) -> None:
    """price[entry]: what the order of each arc into these places would pay elsewhere, in the order of `into`."""
    first_arc, arc_order, arc_place, arc_cost, first_into, into = arcs
    flow, carrier, next_carrier = carriers
    capacity, processing, rent = state[0], state[1], state[2]
    for place in places:
        for entry in range(first_into[place], first_into[place + 1]):
            order = arc_order[into[entry]]
            arc, least = carrier[order], np.inf
            while arc >= 0 and not (flow[arc] > 0 and arc_place[arc] != place and capacity[arc_place[arc]] > 0):
                arc = next_carrier[arc]
            for other in range(arc if arc >= 0 else first_arc[order], arc + 1 if arc >= 0 else first_arc[order + 1]):
                there = arc_place[other]
                if there != place and capacity[there] > 0:
                    least = min(least, arc_cost[other] + processing[there] * per_load[order] + rent[there])
            price[entry] = least
