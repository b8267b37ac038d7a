"""The knapsack behind every cut, and the test that rules moves out."""

import numpy as np

from latenet.plan.arrays import Flags, Floats, Ints
from latenet.solver.jit import kernel


@kernel
def site_values(
    origins: Ints,
    first_route: Ints,
    route_order: Ints,
    route_cost: Floats,
    per_load: Floats,
    load: Floats,
    price: Floats,
    processing: Floats,
    capacity: Floats,
    one_use: bool,
    value: Floats,
    numbers: Floats,
    indices: Ints,
) -> None:
    """value[origin, size]: the least that (cost - price) adds up to, over orders that fit the capacity.

    Routes are listed by origin. With `one_use`, processing is the same per unit of capacity for all orders, so
    one sort serves all sizes. The rows of `numbers` and `indices` are room to work in.
    """
    sizes = capacity.shape[1]
    unsorted, margin, listed, taken, ends = numbers[0], numbers[1], indices[0], indices[1], indices[2]
    for origin in origins:
        found, least = 0, np.inf
        for size in range(1, sizes):
            if capacity[origin, size] > 0:
                least = min(least, processing[origin, size])
        for size in range(1, sizes):
            if size == 1 or not one_use:
                if not one_use:
                    least = processing[origin, size]
                found, lowest = 0, 0.0
                for route in range(first_route[origin], first_route[origin + 1]):
                    order = route_order[route]
                    key = route_cost[route] + least * per_load[order] - price[order]
                    unsorted[found], listed[found], lowest = key, order, key if key < lowest else lowest
                    found += key < 0
                # Dealt into as many bins as there are routes, they are nearly sorted already.
                per_bin = (found - 1) / lowest if lowest < -1e-200 else 0.0
                for position in range(found):
                    ends[position] = 0
                for position in range(found):
                    ends[int(unsorted[position] * per_bin) if per_bin else 0] += 1
                for position in range(found - 1, 0, -1):
                    ends[position - 1] += ends[position]
                for position in range(found):
                    at = int(unsorted[position] * per_bin) if per_bin else 0
                    ends[at] -= 1
                    margin[ends[at]], taken[ends[at]] = unsorted[position], listed[position]
                stride = found
                while stride > 1:  # Shell's sort, which compiles far sooner than NumPy's
                    stride = (stride + 2) // 4 if stride > 6 else 1
                    for position in range(stride, found):
                        key, order, at = margin[position], taken[position], position
                        while at >= stride and margin[at - stride] > key:
                            margin[at], taken[at] = margin[at - stride], taken[at - stride]
                            at -= stride
                        margin[at], taken[at] = key, order
            room, total = capacity[origin, size], 0.0
            for position in range(found):
                order = taken[position]
                gain = margin[position] + (processing[origin, size] - least) * per_load[order]
                if gain >= 0 or room <= 0:
                    break
                total += gain * min(room, load[order])
                room -= load[order]
            value[origin, size] = total


@kernel
def cheapest_routes(
    first_route: Ints,
    route_origin: Ints,
    route_cost: Floats,
    per_load: Floats,
    processing: Floats,
    capacity_price: Floats,
    cheapest: Floats,
) -> None:
    """cheapest[order], with the processing and the capacity_price of each origin on top."""
    for order in range(len(cheapest)):
        least = np.inf
        for route in range(first_route[order], first_route[order + 1]):
            origin = route_origin[route]
            least = min(least, route_cost[route] + processing[origin] * per_load[order] + capacity_price[origin])
        cheapest[order] = least


@kernel
def cheapest_through(
    tail: Ints, head: Ints, cost: Floats, alive: Flags, behind: Floats, ahead: Floats, through: Floats
) -> None:
    """through[move]: the cost of the cheapest whole path of living moves that makes this move.

    Moves are listed by stage, from node `tail` to node `head`. `behind` is 0 at the sites' starts and `ahead` at
    their ends; both are infinite elsewhere, and are overwritten.
    """
    for move in range(len(tail)):
        if alive[move]:
            behind[head[move]] = min(behind[head[move]], behind[tail[move]] + cost[move])
    for move in range(len(tail) - 1, -1, -1):
        through[move] = np.inf
        if alive[move]:
            ahead[tail[move]] = min(ahead[tail[move]], ahead[head[move]] + cost[move])
            through[move] = behind[tail[move]] + cost[move] + ahead[head[move]]
