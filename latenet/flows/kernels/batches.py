"""The knapsacks with whole batches (thesis 6.3.3): how many batches of each product, each filled with its best orders.

An *item* is one batch, or one order of a product that is not rounded. A product's items earn ever less.
"""

from typing import NamedTuple

import numpy as np

from latenet.flows.kernels.knapsack import Knapsacks, Taken, rank
from latenet.plan.arrays import Floats, Ints
from latenet.solver.jit import kernel

_MOST_NODES, _MOST_ITEMS = 150, 400


class Packing(NamedTuple):
    product: Ints
    """[order]"""
    batch: Floats
    """[product] The capacity that one takes, or 0. The rest is room to work in."""
    items: Floats
    nodes: Floats
    best: Floats


def packing_for(product: Ints, batch: Floats) -> Packing:
    room = np.empty((_MOST_ITEMS, 4)), np.empty((_MOST_NODES + 2, 2, len(batch))), np.empty((2, len(batch)))
    return Packing(np.ascontiguousarray(product), batch, *room)


@kernel
def _pack(items: Floats, count: int, room: float, batch: Floats, nodes: Floats, best: Floats) -> float:
    """Branch and bound on the number of batches. Returns at least what the best packing earns.

    An item's row holds what it earns per unit of capacity, its weight, its product and its number within that; the best
    come first. best[0, product] becomes the capacity that the best packing found gives to each product.
    """
    products = len(batch)
    for product in range(products):
        nodes[0, 0, product], nodes[0, 1, product], best[0, product] = 0.0, np.inf, 0.0
    waiting, visited, earned, ceiling = 1, 0, 0.0, 0.0
    while waiting:
        waiting, visited = waiting - 1, visited + 1
        fewest, most = nodes[waiting, 0], nodes[waiting, 1]
        left, total, split = room * (1 + 1e-9), 0.0, -1
        for product in range(products):
            best[1, product] = fewest[product] * batch[product]
            left -= best[1, product]
        if left < 0:
            continue
        for item in range(count):
            product = int(items[item, 2])
            if items[item, 3] < fewest[product]:
                total += items[item, 0] * items[item, 1]
            elif items[item, 3] < most[product] and left > 0:
                amount = min(left, items[item, 1])
                total, left = total + items[item, 0] * amount, left - amount
                if amount < items[item, 1] and batch[product] > 0:
                    split = item
                else:
                    best[1, product] += amount
        whole = total if split < 0 else total - items[split, 0] * (room * (1 + 1e-9) - best[1].sum())
        if whole > earned:
            earned = whole
            for product in range(products):
                best[0, product] = best[1, product]
        if total <= earned * (1 + 1e-7) or visited >= _MOST_NODES:
            ceiling = max(ceiling, total)
            continue
        for product in range(products):
            nodes[waiting + 1, 0, product], nodes[waiting + 1, 1, product] = fewest[product], most[product]
        product = int(items[split, 2])
        nodes[waiting, 1, product], nodes[waiting + 1, 0, product] = items[split, 3], items[split, 3] + 1
        waiting += 2
    return max(earned, ceiling)


@kernel
def fill_batches(origins: Ints, knapsacks: Knapsacks, price: Floats, taken: Taken, packing: Packing) -> None:
    """As `fill`. A size with more items than `packing` has room for keeps its value, which is then only lower."""
    routes, loads, sizes, value, ranking, _ = knapsacks
    product_of, batch, items, nodes, best = packing
    taking = len(taken.size) > 0
    for origin in origins:
        for size in range(taken.size[origin] if taking else 1, taken.size[origin] + 1 if taking else value.shape[1]):
            room, count = sizes.capacity[origin, size], 0
            if room <= 0:
                continue
            rank(origin, sizes.processing[origin, size], knapsacks, price)
            for product in range(len(batch)):
                number, space, step = 0, 0.0, batch[product]
                best[0, product] = room
                for entry in range(ranking.first[origin], ranking.end[origin]):
                    order = routes.order[ranking.route[entry]]
                    left = loads.load[order] if product_of[order] == product else 0.0
                    while left > 0 and count < len(items):
                        if space <= 0:
                            if (number + 1) * step > room * (1 + 1e-9):
                                break
                            space = step if step > 0 else left
                            items[count, 0], items[count, 1] = 0, space
                            items[count, 2], items[count, 3] = product, number
                            count, number = count + 1, number + 1
                        amount = min(left, space)
                        items[count - 1, 0] -= ranking.margin[entry] * amount / items[count - 1, 1]
                        left, space = left - amount, space - amount
            if count < len(items):
                for item in range(1, count):
                    at = item
                    while at and items[at - 1, 0] < items[at, 0] * (1 - 1e-12):
                        for column in range(4):
                            items[at - 1, column], items[at, column] = items[at, column], items[at - 1, column]
                        at -= 1
                value[origin, size] = -_pack(items, count, room, batch, nodes, best)
            for entry in range(ranking.first[origin], ranking.end[origin] if taking else 0):
                order = routes.order[ranking.route[entry]]
                amount = min(loads.load[order], best[0, product_of[order]], room)
                taken.load[order] += amount
                if len(taken.on_route):
                    taken.on_route[ranking.route[entry]] = amount
                best[0, product_of[order]] -= amount
                room -= amount
