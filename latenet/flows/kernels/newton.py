"""Nearly the best capacity prices for a mix of sizes, by Newton's method. See balancing.py for the terms.

At given capacity prices each order simply takes its cheapest arcs, and what they pay, minus the price of all capacity,
is a lower bound on the deliveries' cost. With thousands of orders that bound is almost smooth in the prices. Its
curvature comes from the orders that are close to preferring another slot.
"""

import numpy as np

from latenet.flows.kernels.arrays import Arcs, ByOrder
from latenet.flows.kernels.balancing import FlowState, Network
from latenet.plan.arrays import Floats, Ints
from latenet.solver.jit import kernel


@kernel
def make_arcs(routes: ByOrder, per_load: Floats, first_slot: Ints, processing: Floats, arcs: Arcs) -> int:
    """Fill the arcs. Returns how far apart two slots of one order can be."""
    first_route, route_origin, route_cost = routes
    first_arc, arc_order, arc_slot, arc_cost = arcs
    arc, reach = 0, 0
    for order in range(len(per_load)):
        first_arc[order] = arc
        lowest, highest = len(processing), 0
        for route in range(first_route[order], first_route[order + 1]):
            origin = route_origin[route]
            for slot in range(first_slot[origin], first_slot[origin + 1]):
                arc_order[arc], arc_slot[arc] = order, slot
                arc_cost[arc] = route_cost[route] + processing[slot] * per_load[order]
                lowest, highest = min(lowest, slot), max(highest, slot)
                arc += 1
        reach = max(reach, highest - lowest)
    first_arc[len(per_load)] = arc
    return reach


@kernel
def assign(network: Network, state: FlowState, blur: float, curvature: Floats, price: Floats) -> tuple[float, float]:
    """Give each order its cheapest arcs. Returns what they pay, capacity included, and what smoothing takes off that.

    It adds to `flow` (unless that is empty), to `used`, and to curvature[a, a - b] for slots b <= a. An order
    is shared between two arcs whose prices are within `blur`, in `used` but not in `flow`; a `blur` of 0 shares none.
    `price` is room to work in.
    """
    load, share, _, (first_arc, _, arc_slot, arc_cost) = network
    capacity_price, used, flow, highest_used, cheapest_free = state
    paid, smoothing = 0.0, 0.0
    for order in range(len(load)):
        first, arcs = first_arc[order], first_arc[order + 1] - first_arc[order]
        best, high, second, runner_up = 0, np.inf, 0, np.inf
        for arc in range(arcs):
            cost = price[arc] = arc_cost[first + arc] + capacity_price[arc_slot[first + arc]]
            if cost < runner_up:
                second, runner_up = arc, cost
                if cost < high:
                    best, high, second, runner_up = arc, cost, best, high
        left, part = 1.0, 0.0
        last = earlier = -1  # the last two slots that it has filled, at the prices `low` and `below`
        low = below = 0.0
        while left > 1e-11:  # ends, since every order has an arc to the outside with a share of 1
            earlier, below = last, low
            last, low = int(arc_slot[first + best]), high
            price[best] = np.inf
            part = min(left, share[last])
            left -= part
            used[last] += part * load[order]
            paid += part * load[order] * low
            if len(flow):
                flow[first + best] = part * load[order]
            best, high = second, runner_up
            if earlier >= 0:
                high = np.inf
                for arc in range(arcs):
                    if price[arc] < high:
                        best, high = arc, price[arc]
        spare = share[last] - part
        highest_used[order], cheapest_free[order] = low, high if spare < 1e-4 else low
        for side in range(2):  # the last arc may lose its part to the next, or take over from the one before
            closeness = 1 - (low - below if side else high - low) / blur
            if closeness > 0 and (earlier >= 0 or not side):
                giver, taker = (earlier, last) if side else (last, int(arc_slot[first + best]))
                movable = 0.5 * load[order] * (min(spare, share[giver]) if side else min(part, share[taker]))
                used[giver] -= movable * closeness
                used[taker] += movable * closeness
                smoothing += 0.5 * movable * blur * closeness**2
                curvature[giver, 0] += movable / blur
                curvature[taker, 0] += movable / blur
                curvature[max(giver, taker), abs(giver - taker)] -= movable / blur
    return paid, smoothing


@kernel
def solve_banded(band: Floats, vector: Floats) -> None:
    """Solve for a diagonally dominant symmetric matrix, given as band[a, a - b]. Both are overwritten.

    LAPACK would wake BLAS's threads, which then keep the cores from the search.
    """
    size, width = band.shape
    for pivot in range(size):
        for row in range(pivot + 1, min(size, pivot + width)):
            factor = band[row, row - pivot] / band[pivot, 0]
            if factor != 0:
                vector[row] -= factor * vector[pivot]
                for column in range(pivot + 1, row + 1):
                    band[row, row - column] -= factor * band[column, column - pivot]
    for pivot in range(size - 1, -1, -1):
        for row in range(pivot + 1, min(size, pivot + width)):
            vector[pivot] -= band[row, row - pivot] * vector[row]
        vector[pivot] /= band[pivot, 0]
