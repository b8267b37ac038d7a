"""The min-cost flow for any mix of sizes, by successive shortest paths from nearly the best capacity prices.

A *slot* is an origin at one size; with the share w of that size, it has w times the capacity and may take w of any
order. An *arc* joins an order to a slot. A slot's *capacity price* is above 0 only if it is full, and every order takes
its cheapest arcs at these prices. Paths run between slots, moving one order at each step.
"""

from typing import NamedTuple

import numpy as np

from latenet.flows.kernels.arrays import Arcs
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.solver.jit import kernel

_DUST = 1e-11


class Network(NamedTuple):
    load: Floats
    """[order]"""
    share: Floats
    """[slot]"""
    capacity: Floats
    arcs: Arcs


class FlowState(NamedTuple):
    capacity_price: Floats
    """[slot]"""
    used: Floats
    flow: Floats
    """[arc] Empty unless it is exact."""
    highest_used: Floats
    """[order] Up to `cheapest_free`, any price of the order suits these capacity prices."""
    cheapest_free: Floats


class Search(NamedTuple):
    """Room to work in."""

    next_arc: Ints
    step_cost: Floats
    step_arcs: Ints
    distance: Floats
    links: Ints
    stale: Flags


@kernel
def balance(network: Network, state: FlowState, search: Search, most_work: int) -> tuple[bool, int]:
    """Empty the overfull slots, then fill those that have a capacity price.

    Returns whether that is done, and the number of paths; or -1 if there is no path. It pauses after about `most_work`
    steps, and goes on when it is called again.

    step_cost[a, reach + b - a] is the cheapest way to move some order from slot a to slot b, and step_arcs holds
    the two arcs. A slot's row is worked out when it is needed and `stale`.
    """
    load, share, capacity, (first_arc, arc_order, arc_slot, arc_cost) = network
    capacity_price, used, flow, _, _ = state
    next_arc, step_cost, step_arcs, distance, links, stale = search
    slots, reach = len(capacity_price), step_cost.shape[1] // 2
    head, parent, queue = links[0], links[1], links[2]
    for slot in range(slots):
        head[slot], stale[slot], distance[slot] = -1, True, np.inf
    for arc in range(first_arc[len(load)]):  # each slot's list of the arcs that carry something; -2: not listed
        next_arc[arc] = -2
        if flow[arc] > 0:
            next_arc[arc], head[arc_slot[arc]] = head[arc_slot[arc]], arc

    paths = work = 0
    for task in range(2 * slots):
        pushing, source = task < slots, task % slots
        sign = 1 if pushing else -1
        while sign * (used[source] - capacity[source]) > 1e-10 * capacity[source] and (
            pushing or capacity_price[source] > 0
        ):
            if work > most_work:
                return False, paths
            paths += 1
            # Dijkstra's search: queue[:done] is settled, and queue[done:found] has been seen.
            queue[0], distance[source] = source, 0.0
            done, found = 0, 1
            end, length = -1, np.inf
            while done < found:
                nearest = done
                for position in range(done + 1, found):
                    if distance[queue[position]] < distance[queue[nearest]]:
                        nearest = position
                here = queue[nearest]
                if distance[here] >= length:
                    break
                queue[nearest], queue[done] = queue[done], here
                done += 1
                if pushing and used[here] < capacity[here] * (1 - 1e-12):
                    end, length = here, distance[here]
                    break
                if (
                    not pushing and distance[here] + capacity_price[here] < length
                ):  # at no capacity price, it may give some up
                    end, length = here, distance[here] + capacity_price[here]
                low, high = max(0, here - reach), min(slots, here + reach + 1)
                work += high - low + found - done
                for slot in range(here if pushing else low, here + 1 if pushing else high):
                    if not stale[slot]:
                        continue
                    stale[slot] = False
                    for column in range(step_cost.shape[1]):
                        step_cost[slot, column] = np.inf
                    arc, last = head[slot], -1
                    while arc >= 0:
                        order, following = arc_order[arc], next_arc[arc]
                        if flow[arc] > _DUST * load[order]:
                            last = arc
                            work += first_arc[order + 1] - first_arc[order]
                            for other in range(first_arc[order], first_arc[order + 1]):
                                column, cost = reach + arc_slot[other] - slot, arc_cost[other] - arc_cost[arc]
                                if (
                                    cost < step_cost[slot, column]
                                    and flow[other] < (share[arc_slot[other]] - _DUST) * load[order]
                                ):
                                    step_cost[slot, column] = cost
                                    step_arcs[slot, column, 0], step_arcs[slot, column, 1] = arc, other
                        elif last < 0:
                            head[slot], next_arc[arc] = following, -2
                        else:
                            next_arc[last], next_arc[arc] = following, -2
                        arc = following
                start = distance[here]
                for there in range(low, high):
                    step = step_cost[here, reach + there - here] if pushing else step_cost[there, reach + here - there]
                    through = start + max(0.0, step + sign * (capacity_price[there] - capacity_price[here]))
                    if through < distance[there]:
                        if distance[there] == np.inf:
                            queue[found] = there
                            found += 1
                        distance[there], parent[there] = through, here
            if end < 0:
                return False, -1
            for position in range(found):
                slot = queue[position]
                if position < done:
                    capacity_price[slot] = max(0.0, capacity_price[slot] + sign * (length - distance[slot]))
                distance[slot] = np.inf
            amount = sign * (used[source] - capacity[source])
            if pushing:
                amount = min(amount, capacity[end] - used[end])
            else:
                capacity_price[end] = 0.0
            for moving in range(2):  # first find how much the path can carry, then move it
                slot = end
                while slot != source:
                    giver, taker = (parent[slot], slot) if pushing else (slot, parent[slot])
                    column = reach + taker - giver
                    arc, other = step_arcs[giver, column, 0], step_arcs[giver, column, 1]
                    order, slot = arc_order[arc], parent[slot]
                    if not moving:
                        amount = min(amount, flow[arc], share[taker] * load[order] - flow[other])
                        continue
                    was_empty = flow[other] <= _DUST * load[order]
                    was_full = flow[arc] >= (share[giver] - _DUST) * load[order]
                    flow[arc] -= amount
                    flow[other] += amount
                    used[giver] -= amount
                    used[taker] += amount
                    if next_arc[other] == -2:
                        next_arc[other], head[taker] = head[taker], other
                    is_empty = flow[arc] <= _DUST * load[order]
                    is_full = flow[other] >= (share[taker] - _DUST) * load[order]
                    if not (was_empty or was_full or is_empty or is_full):
                        continue
                    # The steps of this order have changed. A row goes stale only if it has lost its best one.
                    for out in range(first_arc[order], first_arc[order + 1]):
                        if next_arc[out] == -2 or stale[arc_slot[out]]:
                            continue
                        row, carries = arc_slot[out], flow[out] > _DUST * load[order]
                        for into in range(first_arc[order], first_arc[order + 1]):
                            column, cost = reach + arc_slot[into] - row, arc_cost[into] - arc_cost[out]
                            if carries and flow[into] < (share[arc_slot[into]] - _DUST) * load[order]:
                                if cost < step_cost[row, column]:
                                    step_cost[row, column] = cost
                                    step_arcs[row, column, 0], step_arcs[row, column, 1] = out, into
                            elif step_arcs[row, column, 0] == out and step_cost[row, column] < np.inf:
                                stale[row] = True
    return True, paths
