"""The knapsacks of the relaxation, over short lists of the routes that matter. See origins.py for the terms."""

import numpy as np

from latenet.plan.arrays import Floats, Ints
from latenet.solver.jit import kernel

_BINS = 64


@kernel
def shortlist(
    origins: Ints,
    first_route: Ints,
    route_order: Ints,
    route_cost: Floats,
    per_load: Floats,
    load: Floats,
    price: Floats,
    slack: Floats,
    processing: Floats,
    room: Floats,
    ends: Ints,
    listed_order: Ints,
    listed_cost: Floats,
    margin: Floats,
    bins: Floats,
) -> None:
    """List the routes that each origin could use at prices near these. At these very prices, none is missing.

    A route is listed if it loses less than its order's `slack`, and is among the best that fill the origin's `room`.
    `processing` [origin, 2] is the least and the most over the sizes. A list starts at first_route[origin].
    """
    for origin in origins:
        first = end = first_route[origin]
        low, total, extra = 0.0, 0.0, processing[origin, 1] - processing[origin, 0]
        for route in range(first, first_route[origin + 1] if room[origin] > 0 else first):
            order = route_order[route]
            loss = route_cost[route] + processing[origin, 0] * per_load[order] - price[order]
            if loss < slack[order]:
                listed_order[end], listed_cost[end], margin[end] = order, route_cost[route], loss
                low, total, end = min(low, loss), total + load[order], end + 1
        ends[origin] = end
        if total <= room[origin] or low >= 0:
            continue
        for number in range(_BINS):
            bins[number] = 0.0
        for entry in range(first, end):
            loss = margin[entry] + extra * per_load[listed_order[entry]]
            if loss < 0:
                bins[min(int((1 - loss / low) * _BINS), _BINS - 1)] += load[listed_order[entry]]
        total, limit = 0.0, np.inf
        for number in range(_BINS - 2):
            total += bins[number]
            if total >= room[origin]:
                limit = low * (1 - (number + 2) / _BINS)
                break
        ends[origin] = first
        for entry in range(first, end):
            if margin[entry] < limit:
                listed_order[ends[origin]], listed_cost[ends[origin]] = listed_order[entry], listed_cost[entry]
                ends[origin] += 1


@kernel
def fill(
    origins: Ints,
    chosen: Ints,
    first_route: Ints,
    ends: Ints,
    listed_order: Ints,
    listed_cost: Floats,
    margin: Floats,
    per_load: Floats,
    load: Floats,
    price: Floats,
    processing: Floats,
    capacity: Floats,
    one_use: bool,
    ceiling: float,
    value: Floats,
    taken: Floats,
    capacity_price: Floats,
) -> None:
    """value[origin, size]: the least that (cost - price) adds up to, over listed orders that fit the capacity.

    Given the `chosen` size of each origin, it goes on to add what that size takes to `taken` [order], and sets
    `capacity_price` [origin] to what the last unit of capacity earns. The lists stay sorted from one call to the next, which
    leaves little to sort; routes that lose `ceiling` or more are left in any order.
    """
    taking = len(chosen) > 0
    for origin in origins:
        first, end = first_route[origin], ends[origin]
        ranked, base = taking and one_use, np.inf
        for size in range(1, capacity.shape[1]):
            if capacity[origin, size] > 0:
                base = min(base, processing[origin, size])
        for size in range(chosen[origin] if taking else 1, chosen[origin] + 1 if taking else capacity.shape[1]):
            room, total = capacity[origin, size], 0.0
            if room <= 0:
                continue
            if not ranked:
                ranked, base = one_use, base if one_use else processing[origin, size]
                for entry in range(first, end):
                    order = listed_order[entry]
                    margin[entry] = min(ceiling, listed_cost[entry] + base * per_load[order] - price[order])
                stride = end - first
                while stride > 1:  # Shell's sort
                    stride = stride // 6 + 1 if stride > 40 else 1
                    for entry in range(first + stride, end):
                        if margin[entry - stride] > margin[entry]:
                            key, order, cost, at = margin[entry], listed_order[entry], listed_cost[entry], entry
                            while at >= first + stride and margin[at - stride] > key:
                                margin[at], listed_order[at] = margin[at - stride], listed_order[at - stride]
                                listed_cost[at] = listed_cost[at - stride]
                                at -= stride
                            margin[at], listed_order[at], listed_cost[at] = key, order, cost
            extra = (processing[origin, size] - base) * per_load[0] if end > first else 0.0
            for entry in range(first, end):
                if margin[entry] + extra >= 0 or room <= 0:
                    break
                amount = min(room, load[listed_order[entry]])
                total, room = total + (margin[entry] + extra) * amount, room - amount
                if taking:
                    taken[listed_order[entry]] += amount
                    capacity_price[origin] = -margin[entry] - extra if room <= 0 else 0.0
            value[origin, size] = total
