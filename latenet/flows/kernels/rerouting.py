"""Keeps the deliveries cheapest while sites change size, by shortest paths between origins.

An origin has a *capacity price* only if it is full, and every order takes its cheapest arcs at these prices. An
overfull origin *pushes* orders away; one with a price and room to spare *pulls* them in. Work and memory follow the
arcs, whatever the number of sites.
"""

from typing import NamedTuple

import numpy as np

from latenet.flows.kernels.arrays import Arcs, Loads
from latenet.plan.arrays import Floats, Ints
from latenet.solver.jit import kernel

_DUST = 1e-11


class Carriers(NamedTuple):
    """Each arc's flow; and for each order a linked list of the arcs that carry it, or once did."""

    flow: Floats
    first: Ints
    next: Ints


class State(NamedTuple):
    """[origin]"""

    capacity: Floats
    processing: Floats
    capacity_price: Floats
    used: Floats


class Network(NamedTuple):
    loads: Loads
    arcs: Arcs
    first_into: Ints
    into: Ints
    """The arcs by origin."""
    carriers: Carriers
    state: State


@kernel
def _rise(heap: Ints, position: Ints, distance: Floats, origin: int, at: int) -> None:
    """Put an origin into the heap, at `at` or above."""
    while at > 0 and distance[heap[(at - 1) // 2]] > distance[origin]:
        heap[at] = heap[(at - 1) // 2]
        position[heap[at]], at = at, (at - 1) // 2
    heap[at], position[origin] = origin, at


@kernel
def _search(
    source: int, away: bool, network: Network, distance: Floats, links: Ints
) -> tuple[int, float, int, int, int]:
    """Dijkstra's search along the ways that orders can move `away` from the source, or to it.

    `links` holds the heap, positions in it, the origins settled, and the two arcs by which each was reached. It stops
    at the nearest origin that can take or give. Returns that origin and its distance, the number of origins settled
    and still waiting, and the work done.
    """
    (_, per_load), (first_arc, arc_order, arc_origin, arc_cost), first_into, into, carriers, state = network
    flow, carrier, next_carrier = carriers
    capacity, processing, capacity_price, used = state
    heap, position, settled, arc_out, arc_in = links[0], links[1], links[2], links[3], links[4]
    heap[0], distance[source] = source, 0.0
    end, length = -1, np.inf if away else capacity_price[source]
    waiting, done, work = 1, 0, 0
    while waiting and distance[heap[0]] < length:
        here = settled[done] = heap[0]
        done, waiting = done + 1, waiting - 1
        at = 0
        while 2 * at + 1 < waiting:
            child = 2 * at + 1 + (2 * at + 2 < waiting and distance[heap[2 * at + 2]] < distance[heap[2 * at + 1]])
            heap[at], position[heap[child]] = heap[child], at
            at = child
        _rise(heap, position, distance, heap[waiting], at)
        work += first_into[here + 1] - first_into[here]
        for entry in range(first_into[here], first_into[here + 1]):
            arc = into[entry]
            if away and flow[arc] <= 0:
                continue
            order = arc_order[arc]
            paid = arc_cost[arc] + processing[here] * per_load[order] + capacity_price[here]
            other = first_arc[order] if away else carrier[order]
            while other >= 0:
                there = arc_origin[other]
                work += 1
                if capacity[there] > 0 and (away or flow[other] > 0):
                    step = arc_cost[other] + processing[there] * per_load[order] + capacity_price[there] - paid
                    through = distance[here] + max(0.0, step if away else -step)
                    if through < distance[there] and through < length:
                        at = position[there] if distance[there] < np.inf else waiting
                        waiting += at == waiting
                        distance[there] = through
                        _rise(heap, position, distance, there, at)
                        arc_out[there], arc_in[there] = (arc, other) if away else (other, arc)
                        if away and used[there] < capacity[there] * (1 - 1e-12):
                            end, length = there, through
                        elif not away and through + capacity_price[there] < length:
                            end, length = there, through + capacity_price[there]
                other = next_carrier[other] if not away else other + 1 if other + 1 < first_arc[order + 1] else -1
    return end, length, done, waiting, work


@kernel
def _move(arc: int, other: int, amount: float, network: Network) -> float:
    """Move an amount of an order from one arc to another. Returns the change in cost."""
    (load, per_load), arcs, _, _, (flow, carrier, next_carrier), (_, processing, _, used) = network
    order, giver, taker = arcs.order[arc], arcs.source[arc], arcs.source[other]
    moved = flow[arc] if flow[arc] - amount < _DUST * load[order] else amount
    flow[arc], flow[other] = flow[arc] - moved, flow[other] + moved
    used[giver], used[taker] = used[giver] - moved, used[taker] + moved
    if next_carrier[other] == -2:
        next_carrier[other], carrier[order] = carrier[order], other
    return moved * (arcs.cost[other] - arcs.cost[arc] + (processing[taker] - processing[giver]) * per_load[order])


@kernel
def reroute(
    sources: Ints,
    network: Network,
    distance: Floats,
    links: Ints,
    log: tuple[Ints, Floats],
    limit: float,
    most_work: int,
) -> tuple[float, int, int, bool]:
    """Let the sources push, then pull, one whole path at a time. Every change of a flow is logged with its old amount.

    Returns the change in cost, the length of the log, the work done, and whether it has finished: it pauses when the
    log or the work is used up. Once the change is sure to pass `limit`, it finishes with a low estimate.
    """
    flow, arc_origin = network.carriers.flow, network.arcs.source
    capacity, _, capacity_price, used = network.state
    log_arc, log_flow = log
    change, logged, work = 0.0, 0, 0
    for task in range(2 * len(sources)):
        pushing, source = task < len(sources), sources[task % len(sources)]
        sign = 1 if pushing else -1
        while sign * (used[source] - capacity[source]) > 1e-10 * max(capacity[source], used[source]):
            if not pushing and capacity_price[source] <= 0:
                break
            if logged + 2 * len(capacity_price) > len(log_arc) or work > most_work:
                return change, logged, work, False
            if pushing and change + (used[source] - capacity[source]) * capacity_price[source] > limit:
                for origin in sources:
                    change += max(0.0, used[origin] - capacity[origin]) * capacity_price[origin]
                return change, logged, work, True
            end, length, done, waiting, effort = _search(source, pushing, network, distance, links)
            work += effort
            for number in range(done + waiting):
                origin = links[2, number] if number < done else links[0, number - done]
                if number < done and length < np.inf:
                    capacity_price[origin] = max(0.0, capacity_price[origin] + sign * (length - distance[origin]))
                distance[origin] = np.inf
            if end < 0:  # its capacity price has fallen to 0; or it carries nothing, so its use is a rounding error
                (used if pushing else capacity_price)[source] = 0.0
                break
            amount = sign * (used[source] - capacity[source])
            if pushing:
                amount = min(amount, capacity[end] - used[end])
            else:
                capacity_price[end] = 0.0
            for moving in range(2):  # first find how much the path can carry, then move it
                origin = end
                while origin != source:
                    arc, other = links[3, origin], links[4, origin]
                    origin = arc_origin[arc if pushing else other]
                    if moving:
                        log_arc[logged], log_flow[logged] = arc, flow[arc]
                        log_arc[logged + 1], log_flow[logged + 1] = other, flow[other]
                        change += _move(arc, other, amount, network)
                        logged += 2
                    else:
                        amount = min(amount, flow[arc])
    return change, logged, work, True
