"""The knapsack behind every cut and bound: an origin takes the routes that earn it most at the orders' prices."""

from typing import NamedTuple

import numpy as np

from latenet.flows.kernels.arrays import ByOrigin, Loads, Sizes
from latenet.plan.arrays import Floats, Ints
from latenet.solver.jit import kernel


class Ranking(NamedTuple):
    """Each origin's routes that earn something, the best first. Origins that need not keep theirs may share room."""

    first: Ints
    end: Ints
    route: Ints
    margin: Floats
    """Cost minus price."""


class Taken(NamedTuple):
    """What the origins take at their `size`."""

    size: Ints
    load: Floats
    """[order]"""
    capacity_price: Floats
    """[origin] What the last unit of capacity earns."""
    on_route: Floats
    """The load on each of their routes. It may be left empty."""


class Knapsacks(NamedTuple):
    routes: ByOrigin
    loads: Loads
    sizes: Sizes
    value: Floats
    """[origin, size] The least that (cost - price) adds up to, over routes that fit the capacity."""
    ranking: Ranking
    scratch: tuple[Ints, Floats, Ints]


def knapsacks_for(
    routes: ByOrigin, loads: Loads, sizes: Sizes, value: Floats, kept: Ranking | None = None
) -> Knapsacks:
    """With room for one thread to work in."""
    longest = int((routes.end - routes.first).max()) + 1
    route, margin = np.empty((3, longest), dtype=np.int32), np.empty((2, longest))
    ranking = kept or Ranking(np.zeros_like(routes.first), np.zeros_like(routes.end), route[0], margin[0])
    return Knapsacks(routes, loads, sizes, value, ranking, (route[1], margin[1], route[2]))


@kernel
def rank(origin: int, processing: float, knapsacks: Knapsacks, price: Floats) -> None:
    routes, loads, _, _, ranking, scratch = knapsacks
    listed, unsorted, bins = scratch
    first, ranked, margin = ranking.first[origin], ranking.route, ranking.margin
    found, lowest = 0, 0.0
    for route in range(routes.first[origin], routes.end[origin]):
        order = routes.order[route]
        key = routes.cost[route] + processing * loads.per_load[order] - price[order]
        unsorted[found], listed[found], bins[found] = key, route, 0
        lowest = key if key < lowest else lowest
        found += key < 0
    ranking.end[origin] = first + found

    # Dealt into as many bins as there are routes, they are nearly sorted already.
    highest = lowest
    for position in range(found):
        highest = max(highest, unsorted[position])
    per_bin = (found - 1) / (lowest - highest) if lowest - highest < -1e-200 else 0.0
    fullest = 0
    for position in range(found):
        bins[int((unsorted[position] - highest) * per_bin)] += 1
    for position in range(found - 1, -1, -1):
        fullest = max(fullest, bins[position])
        bins[position] += bins[position + 1] if position < found - 1 else first
    for position in range(found):
        at = int((unsorted[position] - highest) * per_bin)
        bins[at] -= 1
        margin[bins[at]], ranked[bins[at]] = unsorted[position], listed[position]

    stride = max(fullest, 2)
    while stride > 1:  # Shell's sort, which compiles far sooner than NumPy's
        stride = stride // 5 if stride > 40 else 1
        for position in range(first + stride, first + found):
            if margin[position - stride] > margin[position]:
                key, route, at = margin[position], ranked[position], position
                while at >= first + stride and margin[at - stride] > key:
                    margin[at], ranked[at] = margin[at - stride], ranked[at - stride]
                    at -= stride
                margin[at], ranked[at] = key, route


@kernel
def fill(origins: Ints, knapsacks: Knapsacks, price: Floats, taken: Taken) -> None:
    """Find their values. A second call, with the ranking kept, may give the sizes `taken` to have those filled in."""
    routes, loads, (capacity, processing, one_use), value, ranking, _ = knapsacks
    taking = len(taken.size) > 0
    for origin in origins:
        ranked, base = taking and one_use, np.inf
        for size in range(1, capacity.shape[1]):
            if capacity[origin, size] > 0:
                base = min(base, processing[origin, size])
        # The orders before `entry` are taken whole. A larger size that is no more expensive goes on from there.
        first = entry = ranking.first[origin]
        used = earned = extra = 0.0
        for size in range(taken.size[origin] if taking else 1, taken.size[origin] + 1 if taking else capacity.shape[1]):
            room, earlier = capacity[origin, size], extra
            if room <= 0:
                continue
            if not ranked:
                ranked, base = one_use, base if one_use else processing[origin, size]
                rank(origin, base, knapsacks, price)
            extra = (processing[origin, size] - base) * loads.per_load[0] if len(loads.per_load) else 0.0
            if not one_use or room < used or extra > earlier:
                entry, used, earned = first, 0.0, 0.0
            last_margin = 0.0
            while entry < ranking.end[origin] and ranking.margin[entry] + extra < 0:
                order = routes.order[ranking.route[entry]]
                load = loads.load[order]
                if taking:
                    taken.load[order] += min(load, room - used)
                    if len(taken.on_route):
                        taken.on_route[ranking.route[entry]] = min(load, room - used)
                if used + load >= room:
                    last_margin = ranking.margin[entry] + extra
                    break
                used += load
                earned += ranking.margin[entry] * load
                entry += 1
            value[origin, size] = earned + extra * used + last_margin * (room - used)
            if taking:
                taken.capacity_price[origin] = -last_margin


NOT_TAKING = Taken(np.zeros(0, dtype=np.intp), np.zeros(0), np.zeros(0), np.zeros(0))
