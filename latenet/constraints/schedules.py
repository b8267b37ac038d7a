"""What the moves of the sites' graphs count for in the rows, and whether a schedule keeps those."""

from collections.abc import Collection

import numpy as np

from latenet.constraints.catalogue import schedule_rows
from latenet.constraints.rows import ARRIVALS, BREACH, DEPARTURES, EXCHANGES, SIZES, SPENDING, Rows, Terms
from latenet.plan.arrays import Floats, Ints, total_by
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan


def counted_by_moves(plan: Plan, site: Ints, layer: Ints, before: Ints, after: Ints) -> dict[str, Terms]:
    """Each quantity by these moves, which are numbered from 0."""
    graph, move = graph_of(plan), np.arange(len(site))
    stage = layer // graph.layers_per_stage
    at = site * plan.stages + stage
    counted = {
        SIZES: Terms.of(at * plan.sizes + graph.operating[after], move, ~graph.relocating[layer]),
        SPENDING: Terms.of(
            at, move, graph.change_cost[site, layer, before, after] / plan.periods.stage_discount[stage]
        ),
    }
    if graph.layers_per_stage > 1:
        relocates = graph.relocating[layer] & (before != after)
        leaves, arrives = (at * plan.sizes + graph.built[state] for state in (before, after))
        counted[ARRIVALS] = Terms.of([arrives, leaves], move, [[1.0], [-1.0]] * relocates)
        counted[DEPARTURES] = Terms.of(leaves, move, relocates)
        counted[EXCHANGES] = Terms.of(leaves, move, relocates & (leaves == arrives))
    return counted


def quantities_of(plan: Plan, path: Ints, wanted: Collection[str] = ()) -> dict[str, Floats]:
    """All of them, or at least those that are `wanted`."""
    if set(wanted) == {SIZES}:
        return {SIZES: (graph_of(plan).sizes(path)[:, :, None] == np.arange(plan.sizes)) * 1.0}
    moves = (part.ravel() for part in np.broadcast_arrays(*graph_of(plan).moves_of(path)))
    size = len(path) * plan.stages * plan.sizes
    return {
        name: total_by((size,), (row,), weight) for name, (row, _, weight) in counted_by_moves(plan, *moves).items()
    }


def _missed(rows: Rows, reached: Floats, gross: Floats, among: Ints | slice = slice(None)) -> Floats:
    """In about as many sites as would have to change."""
    limit = np.clip(reached, rows.least[among], rows.most[among])
    missed = np.abs(reached - limit)
    return np.where(missed > BREACH * (gross + np.abs(limit)), 0.1 + 0.9 * missed / rows.typical[among], 0.0)


def excess(plan: Plan, path: Ints) -> float:
    """How far a path is from keeping the rows on the schedule. 0 if it keeps them."""
    values = quantities_of(plan, path) if schedule_rows(plan) else {}
    return float(sum(_missed(rows, rows.at(values), rows.at(values, True)).sum() for rows in schedule_rows(plan)))


def excess_by_size(plan: Plan, path: Ints, site: int) -> Floats:
    """[stage, size] By how much that would rise, if one site had another size in one stage."""
    rise = np.zeros((plan.stages, plan.sizes))
    for rows in (rows for rows in schedule_rows(plan) if SIZES in rows.terms):
        values = {SIZES: graph_of(plan).sizes(path)[:, :, None] == np.arange(plan.sizes)}
        row, column, weight = (part[rows.terms[SIZES].column // rise.size == site] for part in rows.terms[SIZES])
        _, stage, size = np.unravel_index(column, values[SIZES].shape)
        adds = total_by((len(rows), plan.stages), (row, stage), weight * values[SIZES].ravel()[column])
        others = rows.at(values)[row] - adds[row, stage]
        more = _missed(rows, others + weight, others, row) - _missed(rows, others, others, row)
        rise += total_by(rise.shape, (stage, size), more)
    return rise
