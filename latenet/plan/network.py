"""The rules that tie the sites' paths together, as linear rows on their moves.

They are Limits, relocation's balance, and what Min throughput implies for the whole network.
"""

from dataclasses import dataclass

import numpy as np

from latenet.plan.arrays import Flags, Floats, Ints, total_by
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan

BUDGET_TOLERANCE = 1e-9
"""As a share of the budget and of all that is spent or gained."""
_BUDGET_UNITS = 1e3
"""What a budget is worth in its row, so that a solver's tolerance is well within ours."""


@dataclass(frozen=True, eq=False)
class Rows:
    """For each row, the weights of the moves that are made add up to between `least` and `most`."""

    name: str
    row: Ints
    move: Ints
    weight: Floats
    least: Floats
    most: Floats


def ties_sites_together(plan: Plan) -> bool:
    return plan.limits.any or graph_of(plan).layers_per_stage > 1 or bool(plan.sites.min_throughput.any())


def network_rows(plan: Plan, site: Ints, layer: Ints, before: Ints, after: Ints) -> list[Rows]:
    """The rows on these moves, which are numbered from 0."""
    graph, limits = graph_of(plan), plan.limits
    stage, size = layer // graph.layers_per_stage, np.where(graph.relocating[layer], 0, graph.operating[after])
    found = []

    def add(name: str, kept: Flags, row: Ints, weight: Floats, least: Floats | float, most: Floats) -> None:
        move = np.flatnonzero(kept[row] & (weight != 0))
        bounds = np.broadcast_to(least, kept.shape)[kept], most[kept]
        if kept.any():
            found.append(Rows(name, (np.cumsum(kept) - 1)[row[move]], move, weight[move], *bounds))

    counted = (limits.min_open > 0) | np.isfinite(limits.max_open)
    add("open_sites_within_limits", counted, stage, (size > 0) * 1.0, limits.min_open, limits.max_open)
    if (capped := np.isfinite(limits.budget)).any():
        spent = graph.change_cost[site, layer, before, after] / plan.periods.stage_discount[stage]
        usual = float(np.median(np.abs(spent[spent != 0]))) if spent.any() else 1.0
        unit = np.maximum(np.abs(np.where(capped, limits.budget, 0)), 0.01 * usual) / _BUDGET_UNITS
        add("changes_within_budget", capped, stage, np.minimum(spent / unit[stage], 1e9), -np.inf, limits.budget / unit)
    if plan.sites.min_throughput.any():
        found.append(_enough_to_handle(plan, site, stage, size))
    if graph.layers_per_stage > 1:
        found += _relocations(plan, site, stage, graph.relocating[layer] & (before != after), before, after)
    return found


def _spans(plan: Plan) -> tuple[Ints, Ints, Floats]:
    """The first and last period of each span of time, and the most that can be delivered in it.

    The spans are each period, each stage, and the time up to each stage's end.
    """
    periods, orders, every = plan.periods, plan.orders, np.arange(len(plan.periods))
    ends = periods.stage_ends
    first, last = np.unique([np.r_[every, periods.strategic, 0 * ends], np.r_[every, ends, ends]], axis=1)
    placed, due = (np.bincount(when, orders.quantity, len(every)).cumsum() for when in (orders.period, orders.due))
    return first, last, placed[last] - np.append(0, due)[first] + 1e-12 * placed[last] + 1e-300


def _enough_to_handle(plan: Plan, site: Ints, stage: Ints, size: Ints) -> Rows:
    """Implied by Min throughput: in each span of time, the orders must cover all minimums."""
    every, entries = np.arange(len(plan.periods)), []
    for number, (first, last, there) in enumerate(zip(*_spans(plan), strict=True)):
        inside = (every >= first) & (every <= last)
        needs = plan.periods.by_stage(plan.sites.min_throughput * inside[:, None])[site, stage, size]
        move = np.flatnonzero(needs)
        entries.append((np.full(len(move), number), move, 100 * np.minimum(needs[move], 2 * there) / there))
    row, move, weight = map(np.concatenate, zip(*entries, strict=True))
    return Rows(
        "enough_to_handle", row, move, weight, np.full(len(entries), -np.inf), np.full(len(entries), 100 + 1e-5)
    )


def _relocations(plan: Plan, site: Ints, stage: Ints, relocates: Flags, before: Ints, after: Ints) -> list[Rows]:
    """The thesis's (6.8): as many facilities of each size arrive as leave. And none comes back to its own site."""
    built, move = graph_of(plan).built, np.flatnonzero(relocates)
    leaves, arrives = (stage[move] * plan.sizes + built[state[move]] for state in (before, after))
    out, into = ((side % plan.sizes > 0) & (leaves != arrives) for side in (leaves, arrives))
    row, weight = np.append(leaves[out], arrives[into]), np.repeat([-1.0, 1.0], [out.sum(), into.sum()])
    zeros = np.zeros(plan.stages * plan.sizes)
    found = [Rows("relocations_balance", row, np.append(move[out], move[into]), weight, zeros, zeros)]

    entries, exchanges = [], leaves == arrives
    for number, (kind, own) in enumerate(np.unique([leaves[exchanges], site[move][exchanges]], axis=1).T):
        members = np.flatnonzero((leaves == kind) & ((site[move] != own) | exchanges))
        entries.append((np.full(len(members), number), move[members], np.where(site[move][members] == own, 1.0, -1.0)))
    if entries:
        row, move, weight = map(np.concatenate, zip(*entries, strict=True))
        found.append(
            Rows("goes_to_another_site", row, move, weight, np.full(len(entries), -np.inf), np.zeros(len(entries)))
        )
    return found


def spending(plan: Plan, path: Ints) -> Floats:
    """[site, stage] The undiscounted cost of the changes."""
    graph = graph_of(plan)
    cost = graph.change_cost[graph.moves_of(path)].reshape(len(path), plan.stages, -1).sum(axis=2)
    return cost / plan.periods.stage_discount


def relocated(plan: Plan, path: Ints) -> tuple[Ints, Ints]:
    """[site, stage] The modules that leave, and those that arrive."""
    graph = graph_of(plan)
    if graph.layers_per_stage == 1:
        return np.zeros_like(path), np.zeros_like(path)
    before, after = graph.before(path)[:, graph.relocating], path[:, graph.relocating]
    return graph.built[before] * (before != after), graph.built[after] * (before != after)


def excess(plan: Plan, path: Ints) -> float:
    """How far a path is from keeping the rules that tie sites together, in sites and in budgets. 0 if it keeps them."""
    if not ties_sites_together(plan):
        return 0.0
    limits, spent = plan.limits, spending(plan, path)
    sites = (graph_of(plan).sizes(path) > 0).sum(axis=0)
    total = (np.maximum(limits.min_open - sites, 0) + np.maximum(sites - limits.max_open, 0)).sum()
    scale = np.abs(spent).sum(axis=0) + np.abs(np.where(np.isfinite(limits.budget), limits.budget, 0)) + 1e-300
    over = (spent.sum(axis=0) - limits.budget) / scale
    total += (0.1 + 10 * over[over > BUDGET_TOLERANCE]).sum()
    if plan.sites.min_throughput.any():
        first, last, there = _spans(plan)
        needs = np.append(0, plan.at_size(plan.sites.min_throughput, graph_of(plan).sizes(path)).sum(axis=0).cumsum())
        lacking = 1 - there / np.maximum(needs[last + 1] - needs[first], there)
        total += (0.1 + 10 * lacking[lacking > 1e-6]).sum()
    if graph_of(plan).layers_per_stage > 1:
        leaves, arrives = relocated(plan, path)
        stage, shape = np.indices(leaves.shape)[1].ravel(), (plan.stages, plan.sizes)
        out, into = (total_by(shape, (stage, side.ravel()), np.ones(side.size))[:, 1:] for side in (leaves, arrives))
        back = total_by(shape, (stage, leaves.ravel()), (leaves == arrives).ravel() * 1.0)[:, 1:]
        total += np.abs(out - into).sum() + ((out == 1) & (back == 1)).sum()
    return float(total)
