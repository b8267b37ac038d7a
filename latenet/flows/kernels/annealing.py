"""Gives each customer a site in each stage, by simulated annealing.

A site pools its backlog and works off the earliest due first. An order waits only while its customer stays with the
site. Where stock is allowed, the capacity that was lately spare makes up for what is lacking. What is still not met is
*overflow*, and is fined. The costs are estimates: an LP then finds the deliveries.
"""

from typing import NamedTuple

import numpy as np

from latenet.plan.arrays import Flags, Floats, Ints
from latenet.solver.jit import kernel, part_of_a_kernel


class Parcels(NamedTuple):
    """A *parcel* is a single-sourced customer, or an equal part of any other."""

    load: Floats
    """[parcel, period]"""
    delay: Ints
    optional: Flags
    sites: Ints
    """[parcel, choice] The cheapest first."""
    choice: Ints
    """[parcel, site] -1 if it is none of those."""
    cost: Floats
    """[parcel, choice, stage] Without processing; infinite if it cannot be served from there."""
    quantity: Floats
    """[parcel, stage]"""


class Calendar(NamedTuple):
    stage: Ints
    """[period]"""
    starts: Ints
    """[stage] Its first period; and the end."""
    late: Floats
    """[period] For a unit of backlog at its end."""
    unserved: Floats
    """[period] For a unit that is given up."""
    falls: Flags
    """[period] Whether demand then falls. If so, an order can wait for its customer's next site, which keeps room."""
    holding: Floats
    """[period] For a unit that was built ahead."""
    fresh: float
    """The share of the spare capacity that is still of use one period later, given the shelf life. -1 without stock."""


class Loading(NamedTuple):
    """By [site, period], unless it says otherwise."""

    source: Ints
    """[parcel, stage]"""
    capacity: Floats
    storage: Floats
    """For what is carried out of the period."""
    processing: Floats
    """[site, stage]"""
    placed: Floats
    """[site, period, how long it may wait]; then what can wait for another site; and how much of all is optional."""
    backlog: Floats
    """[site, period, delay] At the period's start: the load that is due within so many more periods."""
    ahead: Floats
    """At the period's start: the most that could have been built ahead."""
    cost: Floats
    """Of backlog, stock and unserved demand."""
    overflow: Floats


class Heat(NamedTuple):
    """Each goes from its first value to its last in equal ratios."""

    steps: int
    first: float
    last: float
    first_fine: float
    last_fine: float


@kernel
def place(parcels: Parcels, calendar: Calendar, source: Ints, placed: Floats) -> None:
    """Add the load of all parcels."""
    for parcel in range(len(source)):
        _place(
            parcel,
            1.0,
            0,
            len(calendar.stage),
            parcels.load,
            parcels.delay,
            parcels.optional,
            calendar.stage,
            calendar.falls,
            source,
            placed,
        )


@part_of_a_kernel
def _place(
    parcel: int,
    sign: float,
    first: int,
    end: int,
    load: Floats,
    delay: Ints,
    optional: Flags,
    stage: Ints,
    falls: Flags,
    source: Ints,
    placed: Floats,
) -> None:
    for period in range(first, end):
        site, wait = source[parcel, stage[period]], 0
        while (
            wait < delay[parcel] and period + wait + 1 < len(stage) and source[parcel, stage[period + wait + 1]] == site
        ):
            wait += 1
        own = sign * load[parcel, period]
        if wait == 0 and delay[parcel] > 0 and falls[period]:
            placed[site, period, placed.shape[2] - 2] += own
            placed[source[parcel, stage[period + 1]], period + 1, 0] += own
        else:
            placed[site, period, wait] += own
            placed[site, period, placed.shape[2] - 1] += own * optional[parcel]


@part_of_a_kernel
def _work_off(
    site: int, first: int, end: int, fine: float, keeps: bool, late: Floats, unserved: Floats, holding: Floats,
    fresh: float, capacity: Floats, storage: Floats, placed: Floats, backlog: Floats, ahead: Floats, cost: Floats,
    overflow: Floats, due: Floats,
) -> float:  # fmt: skip
    """By how much the site's cost rises after a change in the periods first..end-1. It `keeps` the result, or not."""
    rise, longest, stock = 0.0, len(due) - 1, ahead[site, first]
    for wait in range(longest + 1):
        due[wait] = backlog[site, first, wait]
    for period in range(first, len(late)):
        room, changed = capacity[site, period] * (1 + 1e-11) - placed[site, period, 0], period + 1 < end
        unmet = max(due[0] - room, 0.0)
        room += unmet
        for wait in range(longest):
            room -= placed[site, period, wait + 1]
            due[wait] = max(due[wait + 1] - room, 0.0)
        spare = max(room - due[longest], 0.0)
        due[longest] = due[longest - 1] if longest else 0.0
        for wait in range(longest + 1):
            changed |= due[wait] != backlog[site, period + 1, wait]
        passed_on = max(placed[site, period, longest + 1] - spare, 0.0)
        own = late[period] * (due[longest] + passed_on)
        if fresh >= 0:
            taken = min(unmet, stock)
            unmet, own = unmet - taken, own + holding[period] * taken
            stock = min(fresh * (stock - taken) + spare, storage[site, period])
            changed |= abs(stock - ahead[site, period + 1]) > 1e-3 * stock
            if keeps:
                ahead[site, period + 1] = stock
        given_up = min(unmet, placed[site, period, longest + 2])
        own += unserved[period] * given_up
        rise += own - cost[site, period] + fine * (unmet - given_up - overflow[site, period])
        if keeps:
            cost[site, period], overflow[site, period] = own, unmet - given_up
            for wait in range(longest + 1):
                backlog[site, period + 1, wait] = due[wait]
        if not changed:
            break
    return rise


@kernel
def work_off(sites: Ints, calendar: Calendar, loading: Loading, due: Floats) -> None:
    """Bring the backlog, cost and overflow of these sites up to date. `due` [delay] is room to work in."""
    stage, _, late, unserved, _, holding, fresh = calendar
    _, capacity, storage, _, placed, backlog, ahead, cost, overflow = loading
    for site in sites:
        _work_off(
            site, 0, len(stage), 0.0, True, late, unserved, holding, fresh,
            capacity, storage, placed, backlog, ahead, cost, overflow, due,
        )  # fmt: skip


@kernel
def transport_cost(parcels: Parcels, loading: Loading) -> float:
    """With processing."""
    (_, _, _, _, choice, cost, quantity), source, processing = parcels, loading.source, loading.processing
    total = 0.0
    for parcel in range(len(source)):
        for stage in range(source.shape[1]):
            site = source[parcel, stage]
            total += cost[parcel, choice[parcel, site], stage] + quantity[parcel, stage] * processing[site, stage]
    return total


@kernel
def anneal(
    moving: Ints,
    stages: Ints,
    parcels: Parcels,
    calendar: Calendar,
    loading: Loading,
    heat: Heat,
    seed: int,
    due: Floats,
) -> None:
    """Move or swap these parcels within the stages [first, end), for one stage or for a run of them."""
    load, delay, optional, sites, choice, cost, quantity = parcels
    stage_of, starts, late, unserved, falls, holding, fresh = calendar
    source, capacity, storage, processing, placed, backlog, ahead, site_cost, overflow = loading
    steps, temperature, last, fine, last_fine = heat
    cooling, tightening = (last / temperature) ** (1 / steps), (last_fine / fine) ** (1 / steps)
    state = np.uint64(seed)
    for _ in range(steps):
        temperature, fine = temperature * cooling, fine * tightening
        state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        bits = np.int64(state >> np.uint64(16))
        parcel = moving[(bits >> 28) * len(moving) >> 20]
        first = stages[0] + ((bits >> 18 & 1023) * (stages[1] - stages[0]) >> 10)
        end, old, new, other = first + 1, source[parcel, first], -1, -1
        # The nearest open sites are the likeliest.
        skipped = (bits >> 12 & 63) ** 3 * 7 >> 18
        for rank in range(sites.shape[1]):
            if sites[parcel, rank] != old and capacity[sites[parcel, rank], starts[first]] > 0:
                new, skipped = sites[parcel, rank], skipped - 1
                if skipped < 0:
                    break
        if new < 0:
            continue
        swaps, earlier, later = bits >> 11 & 1, bits >> 10 & 1, bits >> 9 & 1
        for _ in range(min(len(moving), 30) if swaps else 0):
            state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            one = moving[np.int64(state >> np.uint64(44)) * len(moving) >> 20]
            if source[one, first] == new and choice[one, old] >= 0:
                other = one
                break
        while (
            earlier and first > stages[0] and source[parcel, first - 1] == old and capacity[new, starts[first - 1]] > 0
        ):
            if other >= 0 and source[other, first - 1] != new:
                break
            first -= 1
        while later and end < stages[1] and source[parcel, end] == old and capacity[new, starts[end]] > 0:
            if other >= 0 and source[other, end] != new:
                break
            end += 1

        state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        allowed = -temperature * np.log((np.int64(state >> np.uint64(40)) + 1) / 2**24)
        for stage in range(first, end):
            handling = processing[new, stage] - processing[old, stage]
            allowed -= cost[parcel, choice[parcel, new], stage] - cost[parcel, choice[parcel, old], stage]
            allowed -= quantity[parcel, stage] * handling
            if other >= 0:
                allowed -= cost[other, choice[other, old], stage] - cost[other, choice[other, new], stage]
                allowed += quantity[other, stage] * handling
        since, until = max(0, starts[first] - max(delay[parcel], delay[other] if other >= 0 else 0)), starts[end]
        hope = 0.0
        for period in range(since, min(until + len(due), len(late)) if allowed < 0 else 0):
            hope += site_cost[old, period] + fine * overflow[old, period]
            hope += site_cost[new, period] + fine * overflow[new, period] if other >= 0 else 0.0
        if not allowed + hope >= 0:
            continue

        # The second turn undoes the first. The orders just before may gain or lose the right to wait.
        for turn in range(2):
            for which in range(1 + (other >= 0)):
                one = other if which else parcel
                _place(one, -1.0, since, until, load, delay, optional, stage_of, falls, source, placed)
                for stage in range(first, end):
                    source[one, stage] = old if which != turn else new
                _place(one, 1.0, since, until, load, delay, optional, stage_of, falls, source, placed)
            if turn:
                break
            for keeps in range(2):
                for which in range(2):
                    site = new if which else old
                    allowed -= _work_off(
                        site, since, until + 1, fine, keeps > 0, late, unserved, holding, fresh,
                        capacity, storage, placed, backlog, ahead, site_cost, overflow, due,
                    )  # fmt: skip
                if keeps or allowed < 0:
                    break
            if keeps:
                break
