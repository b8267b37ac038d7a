"""The knapsacks with whole batches (thesis 6.3.3): how many batches of each product, each filled with its best orders.

An *item* is one batch, or one order of a product that is not rounded. A product's items earn ever less.
"""

import numpy as np

from latenet.plan.arrays import Floats, Ints
from latenet.solver.jit import kernel

MOST_NODES = 150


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
        fewest, most, left, total, split = nodes[waiting, 0], nodes[waiting, 1], room * (1 + 1e-9), 0.0, -1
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
        if total <= earned * (1 + 1e-7) or visited >= MOST_NODES:
            ceiling = max(ceiling, total)
            continue
        for product in range(products):
            nodes[waiting + 1, 0, product], nodes[waiting + 1, 1, product] = fewest[product], most[product]
        product = int(items[split, 2])
        nodes[waiting, 1, product], nodes[waiting + 1, 0, product] = items[split, 3], items[split, 3] + 1
        waiting += 2
    return max(earned, ceiling)


@kernel
def fill_batches(
    origins: Ints,
    chosen: Ints,
    lists: tuple[Ints, Ints, Ints, Floats],
    orders: tuple[Floats, Floats, Ints],
    price: Floats,
    batch: Floats,
    processing: Floats,
    capacity: Floats,
    value: Floats,
    taken: Floats,
    scratch: tuple[Floats, Floats, Floats],
) -> None:
    """As `fill`, which must first sort the lists. `batch` [product] is the capacity that one takes, or 0.

    A size with more items than `scratch` has rows keeps its value, which is then only lower.
    """
    first_route, ends, listed_order, listed_cost = lists
    (per_load, load, product_of), (items, nodes, best) = orders, scratch
    taking = len(chosen) > 0
    for origin in origins:
        for size in range(chosen[origin] if taking else 1, chosen[origin] + 1 if taking else capacity.shape[1]):
            room, count = capacity[origin, size], 0
            for product in range(len(batch) if room > 0 else 0):
                number, space, step = 0, 0.0, batch[product]
                for entry in range(first_route[origin], ends[origin]):
                    order = listed_order[entry]
                    gain = price[order] - listed_cost[entry] - processing[origin, size] * per_load[order]
                    left = load[order] if product_of[order] == product and gain > 0 else 0.0
                    while left > 0 and count < len(items):
                        if space <= 0:
                            if (number + 1) * step > room * (1 + 1e-9):
                                break
                            space = step if step > 0 else left
                            items[count, 0], items[count, 1], items[count, 2], items[count, 3] = (
                                0,
                                space,
                                product,
                                number,
                            )
                            count, number = count + 1, number + 1
                        amount = min(left, space)
                        items[count - 1, 0] += gain * amount / items[count - 1, 1]
                        left, space = left - amount, space - amount
            for product in range(len(batch)):
                best[0, product] = room
            if count < len(items):
                for item in range(1, count):
                    at = item
                    while at and items[at - 1, 0] < items[at, 0] * (1 - 1e-12):
                        for column in range(4):
                            items[at - 1, column], items[at, column] = items[at, column], items[at - 1, column]
                        at -= 1
                value[origin, size] = -_pack(items, count, room, batch, nodes, best)
            for entry in range(first_route[origin], ends[origin] if taking else 0):
                order = listed_order[entry]
                if price[order] - listed_cost[entry] - processing[origin, size] * per_load[order] > 0:
                    amount = min(load[order], best[0, product_of[order]], room)
                    taken[order], room = taken[order] + amount, room - amount
                    best[0, product_of[order]] -= amount
