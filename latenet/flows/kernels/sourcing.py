"""What a site earns at the orders' prices, where it takes a single-sourced customer for a whole stage or not at all.

An *item* is such a customer at one site in one stage, or else a single order there. The site's capacity has prices, and
beside those it is kept in a few windows of periods, which makes the choice of items a 0-1 knapsack.
"""

from typing import NamedTuple

import numpy as np

from latenet.flows.kernels.arrays import Loads, Sizes
from latenet.plan.arrays import Flags, Floats, Indices, Ints
from latenet.solver.jit import kernel


class Items(NamedTuple):
    """By site and then stage. Their routes are sorted by order."""

    first: Indices
    """[site × stages + stage], and the end."""
    first_route: Indices
    weights: Indices
    """Its row in the stage's `need`."""
    order: Indices
    period: Indices
    cost: Floats
    must: Flags
    """[route] Whether the site that takes the item must fill this order."""


class Windows(NamedTuple):
    starts: Ints
    """[stage] Its first period; and the end."""
    need: Floats
    """[row, window] The capacity that an item takes. Row 0 takes none."""
    room: Floats
    """[site, stage, size, window]"""


class Listed(NamedTuple):
    first: Indices
    """[site × stages + stage], and the end."""
    item: Indices
    chosen: Flags
    """[size, place in the list]"""
    taken: Floats
    """[item] How often it was taken."""


class Packing(NamedTuple):
    """Room to work in. Each has a column for each item of one knapsack."""

    profit: Floats
    weight: Floats
    """[window, item]"""
    place: Indices
    packed: Flags
    """[now or best, item]"""
    left: Floats
    """[window]"""
    tight: Indices
    """[window]"""


@kernel
def list_items(items: Items, loads: Loads, hope: Floats, processing: Floats, is_open: Flags, listed: Listed) -> None:
    """Those that could earn something at prices up to `hope` [order], with this least `processing` [origin]."""
    first, first_route, _, orders, period, cost, must = items
    (load, per_load), (first_listed, listed_item, _, _) = loads, listed
    (sites, stages), place = is_open.shape, 0
    for site in range(sites):
        for stage in range(stages):
            part = site * stages + stage
            first_listed[part] = place
            for item in range(first[part], first[part + 1] if is_open[site, stage] else first[part]):
                profit, best, end = 0.0, -np.inf, first_route[item + 1]
                for route in range(first_route[item], end):
                    order = orders[route]
                    handling = processing[period[route] * (sites + 1) + site] * per_load[order]
                    best = max(best, hope[order] - cost[route] - handling)
                    if route + 1 == end or orders[route + 1] != order:
                        profit, best = profit + load[order] * (best if must[route] else max(best, 0.0)), -np.inf
                listed_item[place] = item
                place += profit > 0
    first_listed[-1] = place


@kernel
def _pack(items: int, windows: int, packing: Packing, tolerance: float, most_nodes: int) -> float:
    """A bound on the profit, by Horowitz and Sahni's search. The items are sorted by their profit in the first window.

    The best packing that it finds is left in `packed[1]`. It is within the share `tolerance` of the bound, unless the
    search takes too many nodes.
    """
    profit, weight, _, packed, left, _ = packing
    best = total = set_aside = root = 0.0
    item = 0
    for other in range(items):
        packed[0, other] = packed[1, other] = False
    for node in range(most_nodes):
        room, bound, other = left[0], total, item
        while other < items and weight[0, other] <= room:
            room, bound, other = room - weight[0, other], bound + profit[other], other + 1
        bound += room * profit[other] / weight[0, other] if other < items else 0.0
        root = root if node else bound
        if bound > best + tolerance * root:
            fits = True
            while item < items and fits:
                for window in range(windows):
                    fits &= weight[window, item] <= left[window]
                for window in range(windows if fits else 0):
                    left[window] -= weight[window, item]
                packed[0, item], total, item = fits, total + fits * profit[item], item + 1
            if item < items:
                continue
            if total > best:
                best = total
                for other in range(items):
                    packed[1, other] = packed[0, other]
        else:
            set_aside = max(set_aside, bound)
        while item > 0 and not packed[0, item - 1]:
            item -= 1
        if item == 0:
            return max(best, set_aside)
        packed[0, item - 1], total = False, total - profit[item - 1]
        for window in range(windows):
            left[window] += weight[window, item - 1]
    return root


@kernel
def earn(
    ranges: Ints,
    items: Items,
    windows: Windows,
    listed: Listed,
    loads: Loads,
    sizes: Sizes,
    price: Floats,
    capacity_price: Floats,
    packing: Packing,
    tolerance: float,
    most_nodes: int,
    value: Floats,
) -> None:
    """Find the `value` [stage, site, size] of the sizes in the `ranges` [least or most, site, stage], and what each
    chooses. `capacity_price` is by [site, size, period].
    """
    _, first_route, weights, orders, period_of, cost, must = items
    (starts, need, room), (first, listed_item, chosen, _) = windows, listed
    (load, per_load), (capacity, processing, _) = loads, sizes
    profit, weight, places, packed, left, tight = packing
    stages, sites, largest = value.shape
    for site in range(sites):
        for stage in range(stages):
            for size in range(largest):
                value[stage, site, size] = 0.0 if ranges[0, site, stage] <= size <= ranges[1, site, stage] else np.inf
            for size in range(max(1, ranges[0, site, stage]), ranges[1, site, stage] + 1):
                earned, found = 0.0, 0
                for period in range(starts[stage], starts[stage + 1]):
                    earned += capacity_price[site, size, period] * capacity[period * (sites + 1) + site, size]
                for window in range(len(left)):
                    left[window] = 0.0
                for place in range(first[site * stages + stage], first[site * stages + stage + 1]):
                    item = listed_item[place]
                    own, best, end = 0.0, -np.inf, first_route[item + 1]
                    for route in range(first_route[item], end):
                        order, period = orders[route], period_of[route]
                        handling = processing[period * (sites + 1) + site, size] * per_load[order]
                        best = max(best, price[order] - cost[route] - handling - capacity_price[site, size, period])
                        if route + 1 == end or orders[route + 1] != order:
                            own, best = own + load[order] * (best if must[route] else max(best, 0.0)), -np.inf
                    fits = own > 0
                    for window in range(len(left) if fits and weights[item] else 0):
                        fits &= need[weights[item], window] <= room[site, stage, size, window]
                    chosen[size, place] = fits
                    if fits and weights[item]:
                        profit[found], places[found], found = own, place, found + 1
                        for window in range(len(left)):
                            left[window] += need[weights[item], window]
                    elif fits:
                        earned += own

                overfull = 0  # the fullest window comes first
                for window in range(len(left)):
                    left[window] /= max(room[site, stage, size, window], 1e-300)
                    if left[window] > 1:
                        tight[overfull] = window
                        if left[window] > left[tight[0]]:
                            tight[overfull], tight[0] = tight[0], window
                        overfull += 1
                for number in range(found):
                    own, place = profit[number], places[number]
                    taken, at = need[weights[listed_item[place]], tight[0]] if overfull else 0.0, number
                    while overfull and at > 0 and own * weight[0, at - 1] > profit[at - 1] * taken:
                        profit[at], weight[0, at], places[at] = profit[at - 1], weight[0, at - 1], places[at - 1]
                        at -= 1
                    profit[at], weight[0, at], places[at] = own, taken, place
                    earned += 0.0 if overfull else own
                for window in range(overfull):
                    left[window] = room[site, stage, size, tight[window]]
                    for number in range(found):
                        weight[window, number] = need[weights[listed_item[places[number]]], tight[window]]
                if overfull:
                    earned += _pack(found, overfull, packing, tolerance, most_nodes + 2 * found)
                    for number in range(found):
                        chosen[size, places[number]] = packed[1, number]
                value[stage, site, size] = -earned


@kernel
def take(
    operating: Ints,
    items: Items,
    starts: Ints,
    listed: Listed,
    loads: Loads,
    sizes: Sizes,
    price: Floats,
    capacity_price: Floats,
    counts: float,
    shortfall: Floats,
    excess: Floats,
) -> None:
    """After `earn`, for the modules `operating` [site, stage]: take what they choose off the `shortfall` [order].

    `excess` [site, size, period] must hold 0, and gets their load minus their capacity.
    """
    _, first_route, _, orders, period_of, cost, must = items
    (first, listed_item, chosen, taken), (load, per_load), (capacity, processing, _) = listed, loads, sizes
    sites, stages = operating.shape
    for site in range(sites):
        for stage in range(stages):
            size, part = operating[site, stage], site * stages + stage
            for period in range(starts[stage], starts[stage + 1] if size else 0):
                excess[site, size, period] = -capacity[period * (sites + 1) + site, size]
            for place in range(first[part], first[part + 1] if size else first[part]):
                item = listed_item[place]
                taken[item] += counts * chosen[size, place]
                best, when, end = -np.inf, period_of[0], first_route[item + 1]
                for route in range(first_route[item] if chosen[size, place] else end, end):
                    order, period = orders[route], period_of[route]
                    handling = processing[period * (sites + 1) + site, size] * per_load[order]
                    gain = price[order] - cost[route] - handling - capacity_price[site, size, period]
                    if gain > best:
                        best, when = gain, period
                    if route + 1 == end or orders[route + 1] != order:
                        if must[route] or best > 0:
                            shortfall[order] -= load[order]
                            excess[site, size, when] += load[order]
                        best = -np.inf
