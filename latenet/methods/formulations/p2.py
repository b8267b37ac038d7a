"""Correia and Melo's P2: one binary for each pair of sizes. Numbers in brackets are their equations.

P2+ is P2 with the Chvátal–Gomory cuts (57) and (58), which are added with the flows.
"""

from latenet.methods.formulations.modelling import Model, Relation, Sets, binaries, constraint, expression
from latenet.methods.formulations.rules import pays
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan


def add_p2(model: Model, plan: Plan) -> None:
    sets, graph = Sets(plan), graph_of(plan)
    now = sets.now

    def levels(site: int) -> range:
        return range(sets.largest[site] + 1)

    model.moves = binaries(
        (i, s, before, after) for i, s in sets.site_stages for before in levels(i) for after in levels(i)
    )
    moves = model.moves
    model.operates = expression(sets.site_stage_sizes, lambda i, s, size: sum(moves[i, s, k, size] for k in levels(i)))
    # (36). Under `one-way`, the graph's states are the sizes.
    pays(model, moves, lambda i, s, *sizes: (s, graph.change_cost[i, s, *sizes] / plan.periods.stage_discount[s]))

    @constraint(model, sets.existing)
    def existing_site_starts_open(site: int) -> Relation:
        """(38)"""
        return sum(moves[site, 0, now[site], size] for size in sets.sizes(site)) == 1

    @constraint(model, sets.candidates)
    def candidate_starts_empty(site: int) -> Relation:
        """(41)"""
        return sum(moves[site, 0, 0, size] for size in levels(site)) == 1

    @constraint(model, sets.sites)
    def no_other_start(site: int) -> Relation:
        """(39) and (42)"""
        return sum(moves[site, 0, k, size] for k in levels(site) if k != now[site] for size in levels(site)) == 0

    @constraint(model, ((site, stage) for site in sets.existing for stage in sets.stages[:-1]))
    def stays_closed(site: int, stage: int) -> Relation:
        """(40)"""
        return sum(moves[site, stage, k, 0] for k in levels(site)) <= moves[site, stage + 1, 0, 0]

    @constraint(model, ((i, stage, later) for i in sets.candidates for later in sets.stages for stage in range(later)))
    def stays_open(site: int, stage: int, later: int) -> Relation:
        """(43)"""
        opened = sum(moves[site, stage, 0, size] for size in sets.sizes(site))
        return sum(moves[site, later, k, 0] for k in levels(site)) <= 1 - opened

    @constraint(model, ((site, stage, size) for site, stage in sets.site_stages if stage for size in levels(site)))
    def leaves_the_size_it_reached(site: int, stage: int, size: int) -> Relation:
        """(44)"""
        arrives = sum(moves[site, stage - 1, k, size] for k in levels(site))
        return arrives == sum(moves[site, stage, size, k] for k in levels(site))
