"""From how often the sites choose each state to a schedule."""

import copy
from collections import Counter

import numpy as np

from latenet.constraints.windows import Windows, cut_storage, windows_of
from latenet.methods.lagrangian.ascent import Ascent
from latenet.methods.lagrangian.relaxation import Relaxation
from latenet.methods.parameters import ASCENT, PLANS
from latenet.methods.paths import Paths
from latenet.plan.arrays import Floats, Ints
from latenet.plan.deadline import Deadline
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.routes import useful_capacity


def generous_path(plan: Plan, paths: Paths, usage: Floats) -> Ints:
    """Each site near the largest size that it often has, which is likely to be a plan."""
    return paths.closest(generous_distance(plan, usage))


def generous_distance(plan: Plan, usage: Floats) -> Floats:
    """[site, layer, state] From the mix. A state that is too small counts as much further than one too large."""
    operating = graph_of(plan).operating
    excess = operating - operating[:, None]
    return usage @ np.maximum(excess, -8 * excess) - 0.1 * usage


def dive(plan: Plan, relaxation: Relaxation, ascent: Ascent, noise: Floats, deadline: Deadline) -> tuple[Ints, Floats]:
    """Fix the surest of the doubtful sites, let the prices adjust, and repeat. Returns the schedule and the prices.

    Sites that are not in doubt stay free, to make up for the others, and fixed ones may grow where that is not enough.
    `noise` [site] varies the order.
    """
    operating, paths = graph_of(plan).operating, relaxation.paths
    start = ascent.centre.value
    ascent = copy.copy(ascent)
    ascent.usage, ascent.lately = ascent.usage.copy(), ascent.lately.copy()
    relaxation.state_cost = paths.state_cost.copy()
    fewest = max(1.0, len(noise) / 100)
    was_fixed = np.zeros(len(noise), dtype=bool)
    prices = ascent.centre.prices
    work_left = PLANS.share_of_work * (ASCENT.work_per_second * deadline.time_limit - relaxation.work)
    try:
        while True:
            began = relaxation.work
            path = paths.closest(-ascent.usage)
            sureness = np.take_along_axis(ascent.usage, path[:, :, None], axis=2)[:, :, 0]
            doubts = (sureness < PLANS.sure).sum(axis=1)
            if not len(sites := np.flatnonzero(doubts)) or work_left <= 0 or deadline.expired:
                return path, ascent.centre.prices
            score = (sureness * (sureness < PLANS.sure)).sum(axis=1) / np.maximum(doubts, 1) + noise
            score += PLANS.lean_up * (operating[path] - ascent.usage @ operating).mean(axis=1)
            fixed = sites[np.argsort(-score[sites], kind="stable")][: int(max(fewest, PLANS.share_fixed * len(sites)))]
            if (again := fixed[was_fixed[fixed]]).size:
                path[again] = generous_path(plan, paths, ascent.usage)[again]
            ascent.usage[fixed] = on_path = path[fixed, :, None] == np.arange(len(operating))
            may_grow = (operating > operating[path[fixed]][:, :, None]) & ~was_fixed[fixed, None, None]
            usual, upkeep = paths.state_cost[fixed], graph_of(plan).maintenance[fixed]
            extra_cost = usual + PLANS.growth * np.abs(upkeep - (upkeep * on_path).sum(axis=2, keepdims=True))
            relaxation.state_cost[fixed] = np.where(on_path, usual, np.where(may_grow, extra_cost, np.inf))
            was_fixed[fixed] = True
            ascent.loosen()
            ascent.round()
            if not abs(ascent.centre.value - start) < PLANS.lost * ascent.scale:
                return path, prices
            prices = ascent.centre.prices
            took = relaxation.work - began
            work_left -= took
            fewest = max(1.04 * fewest, len(sites) * took / max(work_left, took))
    finally:
        relaxation.state_cost = paths.state_cost


def with_enough_capacity(plan: Plan, paths: Paths, path: Ints, size_value: Floats, deadline: Deadline) -> Ints:
    """Enlarge the sites that lose least by it, until the whole network could meet every window of demand."""
    for windows in windows_of(plan, useful_capacity(plan), cut_storage(plan)):
        path = _covering(plan, windows, paths, path, size_value, deadline)
    return path


def _covering(plan: Plan, windows: Windows, paths: Paths, path: Ints, size_value: Floats, deadline: Deadline) -> Ints:
    graph, capacity = graph_of(plan), useful_capacity(plan)
    stays = ~np.any(graph.relocated(path), axis=(0, 2))
    sites, periods = np.arange(len(path)), np.arange(len(plan.periods))
    path = path.copy()
    larger, cost = np.empty_like(path), np.empty(len(path))

    def along(values: Floats, path: Ints) -> Floats:
        return np.asarray(values[np.arange(plan.stages), sites[:, None], graph.sizes(path)].sum(axis=1))

    while True:
        deadline.check()
        now = windows.at(plan, graph.sizes(path))
        short = now.shortages(plan)
        first, last = np.unravel_index((short / (np.abs(periods - periods[:, None]) + 1)).argmax(), short.shape)
        if short[first, last] <= 0:
            return path
        gained = (windows.capacity - now.capacity[:, :, None]) * ((periods >= first) & (periods <= last))[:, None]
        gained[:, first] += windows.storage[:, first] - now.storage[:, first, None]
        useful = np.minimum(plan.periods.by_stage(gained), short[first, last]).transpose(1, 0, 2)
        extra = np.minimum(
            capacity - plan.at_size(capacity, graph.sizes(path))[:, :, None], windows.storage - now.storage[:, :, None]
        )
        size_cost = np.where(plan.periods.by_stage(np.minimum(extra, 0)).transpose(1, 0, 2) < 0, np.inf, size_value)
        reward = 0.01 * (np.abs(size_value).max() or 1.0) / (capacity.sum(axis=1).max() or 1.0)
        for _ in range(25):
            paths.cheapest(sites, paths.state_cost, size_cost - reward * useful, larger, cost)
            covered = np.minimum(along(useful, larger), short[first, last]) * (stays & np.isfinite(cost))
            if (covered > 0).sum() > 2:
                break
            reward *= 3
        if not (covered > 0).any():
            return path
        able = np.flatnonzero(covered > 0)
        after, before = (graph.path_cost(own).sum(axis=1) + along(size_value, own) for own in (larger, path))
        site = able[((after[able] - before[able]) / covered[able]).argmin()]
        path[site] = larger[site]


def proposals(ascent: Ascent, path: Ints, most: int = 4) -> list[tuple[int, Ints]]:
    """Other paths that the sites have lately preferred, the most frequent first."""
    lately, found = np.array(ascent.lately), []
    for site in np.flatnonzero((lately != path).any(axis=(0, 2))).tolist():
        others = Counter(tuple(other) for other in lately[:, site].tolist() if other != path[site].tolist())
        found += [(-times, site, other) for other, times in others.most_common(most)]
    return [(site, np.array(other)) for _, site, other in sorted(found)]
