"""Jena, Cordeau and Gendron's GMC: each site walks through the rule set's graph, so it takes every plan.

Numbers in brackets are the equations of their 2013 report. With the states of `partial-pause` and `relocate`, it is the
thesis's PC-GMC and RPC-GMC, (6.1)-(6.14): the moves of a layer for relocation stand for its wBO and wBI.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from latenet.constraints.schedules import counted_by_moves
from latenet.methods.formulations.modelling import Model, Relation, Sets, binaries, constraint, expression
from latenet.methods.formulations.rules import pays
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan


def add_gmc(model: Model, plan: Plan) -> None:
    sets, graph = Sets(plan), graph_of(plan)
    listed, last = np.argwhere(graph.usable), graph.layers_per_stage - 1
    model.moves = binaries(map(tuple, listed.tolist()))
    stage_of = np.arange(len(graph.relocating)) // graph.layers_per_stage
    spent = graph.change_cost / plan.periods.stage_discount[stage_of, None, None]
    pays(model, model.moves, lambda *move: (stage_of[move[1]], spent[move]))
    arriving: dict[tuple[int, int, int], list[Any]] = defaultdict(list)
    leaving: dict[tuple[int, int, int], list[Any]] = defaultdict(list)
    for (site, layer, before, after), move in model.moves.items():
        leaving[site, layer, before].append(move)
        arriving[site, layer, after].append(move)
    model.in_state = expression(list(arriving), lambda *node: sum(arriving[node]))
    # The paper writes this sum out in every strong inequality. A variable for it keeps the rows short.
    model.operates = binaries(sets.site_stage_sizes)

    @constraint(model, sets.site_stage_sizes)
    def size_follows_state(site: int, stage: int, size: int) -> Relation:
        states, layer = np.flatnonzero(graph.operating == size).tolist(), stage * graph.layers_per_stage + last
        return model.operates[site, stage, size] == sum(
            move for state in states for move in arriving[site, layer, state]
        )

    @constraint(model, [node for node in leaving if node[1] > 0])
    def leaves_the_state_it_reached(site: int, layer: int, state: int) -> Relation:
        """(4)"""
        return sum(arriving[site, layer - 1, state]) == sum(leaving[site, layer, state])

    @constraint(model, sets.sites)
    def starts_as_it_is(site: int) -> Relation:
        """(5)"""
        return sum(leaving[site, 0, int(graph.start[site])]) == 1

    model.counted = counted_by_moves(plan, *listed.T), list(model.moves.values())
