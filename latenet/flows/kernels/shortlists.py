"""Short lists of the routes that could matter to each origin's knapsack."""

from typing import NamedTuple

import numpy as np

from latenet.flows.kernels.arrays import ByOrigin, Loads
from latenet.plan.arrays import Floats, Ints
from latenet.solver.jit import kernel

BINS = 64


class Reach(NamedTuple):
    """A route is listed if it loses less than its order's `slack`, and is among the best that fill the `room`."""

    slack: Floats
    room: Floats
    processing: Floats
    """[origin, 2] The least and the most over the sizes."""


@kernel
def shortlist(
    origins: Ints,
    routes: ByOrigin,
    loads: Loads,
    price: Floats,
    reach: Reach,
    lists: ByOrigin,
    margin: Floats,
    bins: Floats,
) -> None:
    """List the routes that each origin could use at prices near these. At these very prices, none is missing."""
    load, per_load = loads
    slack, room, processing = reach
    _, ends, listed_order, listed_cost = lists
    for origin in origins:
        first = end = routes.first[origin]
        low = total = 0.0
        extra = processing[origin, 1] - processing[origin, 0]
        for route in range(first, routes.end[origin] if room[origin] > 0 else first):
            order = routes.order[route]
            loss = routes.cost[route] + processing[origin, 0] * per_load[order] - price[order]
            if loss < slack[order]:
                listed_order[end], listed_cost[end], margin[end] = order, routes.cost[route], loss
                low = min(low, loss)
                total += load[order]
                end += 1
        ends[origin] = end
        if total <= room[origin] or low >= 0:
            continue
        for number in range(BINS):
            bins[number] = 0.0
        for entry in range(first, end):
            loss = margin[entry] + extra * per_load[listed_order[entry]]
            if loss < 0:
                bins[min(int((1 - loss / low) * BINS), BINS - 1)] += load[listed_order[entry]]
        total, limit = 0.0, np.inf
        for number in range(BINS - 2):
            total += bins[number]
            if total >= room[origin]:
                limit = low * (1 - (number + 2) / BINS)
                break
        ends[origin] = first
        for entry in range(first, end):
            if margin[entry] < limit:
                listed_order[ends[origin]], listed_cost[ends[origin]] = listed_order[entry], listed_cost[entry]
                ends[origin] += 1
