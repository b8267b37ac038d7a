"""What a site earns at the orders' prices, where it may take each order only once, in whichever period suits it.

The knapsacks of single periods would let it take an order that can wait once in each. Here the periods form a
transportation problem, which is solved for its capacity prices. The values follow from those by duality, so they are
bounds whatever the capacity prices are.
"""

from typing import NamedTuple

import numpy as np

from latenet.flows.kernels.arrays import ByOrigin, Loads, Sizes
from latenet.plan.arrays import Flags, Floats, Indices, Ints
from latenet.solver.jit import kernel


class Offers(NamedTuple):
    """The routes on the shortlists, by site and then period. In each period, the orders that can wait come last."""

    first: Indices
    """[site, 2 × period + whether they can wait], and the end."""
    entry: Indices
    """Its place on the shortlists."""
    order: Indices
    period: Indices
    sibling: Indices
    """The site's next offer for the same order. After the last comes the first."""
    cost: Floats
    load: Floats
    per_load: Floats


class Solved(NamedTuple):
    """Each size stands for a schedule: the one that stays closest to it within the site's range."""

    schedule: Ints
    """[site, size, stage] It starts with -1 if it was not solved."""
    capacity_price: Floats
    """[site, size, period] The next solve starts from it."""
    taken: Floats
    """[size, offer]"""
    net: Floats
    """[size, offer] What a unit earns after paying for capacity."""


class Scratch(NamedTuple):
    """For one schedule of one site."""

    gain: Floats
    """[offer] What a unit earns before paying for capacity."""
    numbers: Floats
    """[3, period] The capacity price, the room left and the distance."""
    links: Indices
    """[3, period] The periods that a search has met; and for each, the offers at both ends of the step into it."""
    best: Floats
    """[2, size]"""


@kernel
def gather(lists: ByOrigin, loads: Loads, waits: Flags, latest: Ints, offers: Offers) -> None:
    """Fill in the offers. `latest` [order] must hold -1."""
    first, entries, orders, periods, sibling, cost, load, per_load = offers
    (first_entry, end, listed, listed_cost), (loads_of, per_loads) = lists, loads
    offer = 0
    for site in range(len(first)):
        for part in range(first.shape[1] - 1):
            first[site, part] = offer
            origin = part // 2 * (len(first) + 1) + site
            for entry in range(first_entry[origin], end[origin]):
                order = listed[entry]
                if waits[order] == part % 2:
                    entries[offer], orders[offer], periods[offer], sibling[offer] = entry, order, part // 2, offer
                    cost[offer], load[offer], per_load[offer] = listed_cost[entry], loads_of[order], per_loads[order]
                    before = latest[order]
                    if before >= first[site, 0]:
                        sibling[offer], sibling[before] = sibling[before], offer
                    latest[order] = offer
                    offer += 1
        first[site, -1] = offer


@kernel
def _balance(first: Indices, offers: Offers, taken: Floats, scratch: Scratch) -> None:
    """Successive shortest paths, out of periods that are overfull and into those that have both room and a price."""
    _, _, _, period_of, sibling, _, load, _ = offers
    gain, numbers, links, _ = scratch
    price, room, distance, met, step_from, step_to = numbers[0], numbers[1], numbers[2], links[0], links[1], links[2]
    for start in range(len(price)):
        for _ in range(20 * (first[-1] - first[0]) + 1):
            if room[start] == 0 or (room[start] > 0 and price[start] <= 0):
                break
            out = room[start] < 0
            sign = 1.0 if out else -1.0
            distance[start], met[0], found, settled = 0.0, start, 1, 0
            # The path ends in the period `last`, where at `most` so much of an offer is given up or taken on.
            length, last, ending, most = np.inf, -1, np.int64(-1), 0.0
            while settled < found:
                nearest = settled
                for other in range(settled + 1, found):
                    nearest = other if distance[met[other]] < distance[met[nearest]] else nearest
                period = met[nearest]
                so_far, paid = distance[period], price[period]
                if so_far >= length:
                    break
                if sign * room[period] > 0:
                    length, last, ending, most = so_far, period, np.int64(-1), abs(room[period])
                    break
                met[nearest], met[settled] = met[settled], period
                settled += 1
                if not out and so_far + paid < length:
                    length, last, ending, most = so_far + paid, period, np.int64(-1), np.inf
                for offer in range(first[2 * period], first[2 * period + 1]):
                    free = taken[offer] if out else load[offer] - taken[offer]
                    lost = so_far + sign * (gain[offer] - paid) + (0.0 if free > 1e-12 * load[offer] else np.inf)
                    if lost < length:
                        length, last, ending, most = lost, period, np.int64(offer), free
                for offer in range(first[2 * period + 1], first[2 * period + 2]):
                    if out and taken[offer] <= 0:
                        continue
                    lost, left = so_far + sign * (gain[offer] - paid), load[offer] - taken[offer]
                    other = sibling[offer]
                    while other != offer:
                        to, left = period_of[other], left - taken[other]
                        further = max(lost - sign * (gain[other] - price[to]), so_far)
                        if further < min(length, distance[to]) and (out or taken[other] > 0):
                            met[found] = to
                            found += distance[to] == np.inf
                            distance[to], step_from[to], step_to[to] = further, offer, other
                        other = sibling[other]
                    if lost < length and (out or left > 1e-12 * load[offer]):
                        length, last, ending, most = lost, period, np.int64(offer), taken[offer] if out else left
            for number in range(found):
                period = met[number]
                if last >= 0:
                    price[period] = max(price[period] + sign * max(length - distance[period], 0.0), 0.0)
                distance[period] = np.inf
            if last < 0:  # the excess is a rounding error
                break
            amount, period = min(abs(room[start]), most), last
            while period != start:
                amount = min(amount, taken[step_from[period] if out else step_to[period]])
                period = period_of[step_from[period]]
            if ending >= 0:
                taken[ending] -= sign * amount
            else:
                room[last] -= sign * amount
                price[last] *= most < np.inf
            room[start] += sign * amount
            while last != start:
                taken[step_from[last]] -= sign * amount
                taken[step_to[last]] += sign * amount
                last = period_of[step_from[last]]


@kernel
def _transport(
    site: int, number: int, stage: Ints, offers: Offers, sizes: Sizes, price: Floats, solved: Solved, scratch: Scratch
) -> None:
    """Solve one of the site's schedules. Each order starts in its best period at the latest capacity prices."""
    firsts, _, order, period_of, sibling, cost, load, per_load = offers
    capacity, processing, _ = sizes
    schedules, latest, all_taken, _ = solved
    gain, numbers, _, _ = scratch
    first, taken = firsts[site], all_taken[number]
    for period in range(len(stage)):
        origin, size = period * (len(firsts) + 1) + site, schedules[site, number, stage[period]]
        room, paid = capacity[origin, size], latest[site, size, period]
        handling = processing[origin, size] if room > 0 else np.inf
        for offer in range(first[2 * period], first[2 * period + 2]):
            gain[offer] = price[order[offer]] - cost[offer] - handling * per_load[offer]
            taken[offer] = load[offer] * (gain[offer] > paid)
            room -= taken[offer]
        numbers[0, period], numbers[1, period], numbers[2, period] = paid, room, np.inf
        for offer in range(first[2 * period + 1], first[2 * period + 2]):
            other = sibling[offer]
            while other != offer:
                if other < offer and min(taken[other], taken[offer]) > 0:
                    worse = offer if gain[other] - numbers[0, period_of[other]] >= gain[offer] - paid else other
                    numbers[1, period_of[worse]] += taken[worse]
                    taken[worse] = 0.0
                other = sibling[other]
    _balance(first, offers, taken, scratch)


@kernel
def earn(
    ranges: Ints,
    stage: Ints,
    offers: Offers,
    sizes: Sizes,
    price: Floats,
    solved: Solved,
    scratch: Scratch,
    value: Floats,
    overlap: Floats,
) -> None:
    """Find the `value` [stage, site, size] of the sizes in the first of the `ranges` [range, least or most, site,
    stage]. Further ranges lie within it, and make the values of their schedules more exact.

    `overlap` [stage, site, size before, size] is what two stages have both counted. It must hold 0.
    """
    firsts, _, _, period_of, sibling, _, load, _ = offers
    schedules, capacity_price, _, net = solved
    gain, numbers, _, best = scratch
    capacity, (stages, _, largest) = sizes.capacity, value.shape
    for site in range(len(firsts)):
        first, operates = firsts[site], False
        for at in range(stages):
            operates |= ranges[0, 1, site, at] > 0
            for size in range(largest):
                value[at, site, size] = 0.0 if ranges[0, 0, site, at] <= size <= ranges[0, 1, site, at] else np.inf
        for number in range(len(ranges)):
            latest = 0
            for size in range(1, largest):
                needed, known = False, latest > 0
                for at in range(stages):
                    near = min(max(size, ranges[number, 0, site, at]), ranges[number, 1, site, at])
                    schedules[site, size, at] = near
                    needed |= near == size
                    known &= near == schedules[site, latest, at]
                if needed and not known:
                    _transport(site, size, stage, offers, sizes, price, solved, scratch)
                    latest = size
                for period in range(len(stage) if needed else 0):
                    if schedules[site, size, stage[period]] == size:
                        capacity_price[site, size, period] = paid = numbers[0, period]
                        earned = paid * capacity[period * (len(firsts) + 1) + site, size]
                        for offer in range(first[2 * period], first[2 * period + 2]):
                            net[size, offer] = own = max(gain[offer] - paid, 0.0)
                            earned += own * load[offer]
                        begun = period > 0 and stage[period] == stage[period - 1]
                        value[stage[period], site, size] = (value[stage[period], site, size] if begun else 0.0) - earned
                if latest != size:
                    schedules[site, size, 0] = -1

        # Of an order's offers, only the best counts.
        for period in range(len(stage) if operates else 0):
            for last in range(first[2 * period + 1], first[2 * period + 2]):
                offer, before = sibling[last], -2
                while sibling[last] < last:
                    at, end = stage[period_of[offer]], offer
                    while end != last and stage[period_of[sibling[end]]] == at:
                        end = sibling[end]
                    for size in range(max(ranges[0, 0, site, at], 1), ranges[0, 1, site, at] + 1):
                        most, other, total = net[size, offer], offer, net[size, offer]
                        while other != end:
                            other = sibling[other]
                            most, total = max(most, net[size, other]), total + net[size, other]
                        value[at, site, size] += (total - most) * load[last]
                        best[at % 2, size] = most
                        if before == at - 1:
                            for was in range(max(ranges[0, 0, site, before], 1), ranges[0, 1, site, before] + 1):
                                overlap[at, site, was, size] += min(most, best[before % 2, was]) * load[last]
                    if end == last:
                        break
                    offer, before = sibling[end], at


@kernel
def take(
    operating: Ints,
    stage: Ints,
    offers: Offers,
    sizes: Sizes,
    price: Floats,
    solved: Solved,
    scratch: Scratch,
    shortfall: Floats,
) -> None:
    """After `earn`: take off the `shortfall` [order] what the sites take with the modules `operating` [site, stage].

    The load on each offer is left in `taken` at size 0.
    """
    first, order, schedules, taken = offers.first, offers.order, solved.schedule, solved.taken
    for site in range(len(operating)):
        found, is_open = 0, False
        for size in range(1, schedules.shape[1]):
            same = True
            for at in range(operating.shape[1]):
                schedules[site, 0, at] = operating[site, at]
                same &= schedules[site, size, at] == operating[site, at]
                is_open |= operating[site, at] > 0
            found = size if same else found
        if is_open and not found:
            _transport(site, 0, stage, offers, sizes, price, solved, scratch)
        for offer in range(first[site, 0], first[site, -1]):
            taken[0, offer] = load = taken[found, offer] if is_open else 0.0
            shortfall[order[offer]] -= load
