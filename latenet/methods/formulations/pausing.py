"""The specialised formulations for `pause-reopen`: CR-1I, CR-2I and CR-2I+ of Jena, Cordeau and Gendron.

Numbers in brackets are the equations of their 2013 report. It has no existing sites; here such a site counts
as built before the first stage.
"""

from typing import Any

from latenet.methods.formulations.modelling import Model, Relation, Sets, binaries, constraint, expression
from latenet.methods.formulations.rules import pay_for, pays
from latenet.plan.graph import change_costs
from latenet.plan.plan import Plan


def add_cr_1i(model: Model, plan: Plan) -> None:
    sets = Sets(plan)
    model.operates, model.opens = binaries(sets.site_stage_sizes), binaries(sets.site_stage_sizes)
    model.pauses, model.reopens = binaries(sets.site_stage_sizes), binaries(sets.site_stage_sizes)
    pay_for(model, plan, opening=model.opens, pausing=model.pauses, reopening=model.reopens)

    @constraint(model, sets.site_stage_sizes)
    def operates_as_changed(*key: int) -> Relation:
        """(13)"""
        changes = model.opens[key] + model.reopens[key] - model.pauses[key]
        return model.operates[key] == sets.operated(model, *key) + changes

    @constraint(model, sets.site_stage_sizes)
    def reopens_only_if_paused(site: int, stage: int, size: int) -> Relation:
        """(14)"""
        return sum(model.reopens[site, s, size] - model.pauses[site, s, size] for s in range(stage + 1)) <= 0

    @constraint(model, sets.sites)
    def built_once(site: int) -> Relation:
        """(15)"""
        return sum(sets.chosen(model.opens, site, stage) for stage in sets.stages) <= int(not sets.now[site])


def forbid_cr_1i_shortcuts(model: Model, plan: Plan) -> None:
    """As printed, CR-1I can build a site and pause it at once, which the rules do not allow."""
    sets = Sets(plan)

    @constraint(model, sets.site_stage_sizes)
    def pauses_only_if_operating(*key: int) -> Relation:
        return model.pauses[key] <= sets.operated(model, *key)


def add_cr_2i(model: Model, plan: Plan, tight: bool = False) -> None:
    """A block is a run of stages, from `first` to `last`, in which a site operates. `tight` gives CR-2I+."""
    sets = Sets(plan)
    now, end = sets.now, sets.stages[-1]
    blocks = [
        (site, first, last, size) for site, first, size in sets.site_stage_sizes for last in range(first, end + 1)
    ]
    model.first_block = binaries(b for b in blocks if not now[b[0]] or (b[1] == 0 and b[3] == now[b[0]]))
    model.later_block = binaries(blocks)
    model.pauses_at_once = binaries((site, 0, now[site]) for site in sets.existing)
    opening, pausing, reopening = (change_costs(plan, change) for change in ("opening", "pausing", "reopening"))
    pay_for(model, plan, pausing=model.pauses_at_once)
    pays(model, model.first_block, lambda i, a, b, k: (a, 0.0 if now[i] else opening[i, a, k]))
    pays(model, model.later_block, lambda i, a, b, k: (a, reopening[i, a, k]))
    for family in (model.first_block, model.later_block):  # a pause ends the block, unless the horizon does
        pays(model, family, lambda i, a, b, k: (b + 1, pausing[i, b + 1, k] if b < end else 0.0))

    def total(variables: Any, site: int, size: int, firsts: range, lasts: range) -> Any:
        return sum(variables[key] for a in firsts for b in lasts if (key := (site, a, b, size)) in variables)

    def covering(variables: Any, site: int, stage: int, size: int) -> Any:
        return total(variables, site, size, range(stage + 1), range(stage, end + 1))

    def paused_before(site: int, stage: int, size: int) -> Any:
        at_once = model.pauses_at_once[site, 0, size] if stage and size == now[site] else 0
        return total(model.first_block, site, size, range(stage), range(stage)) + at_once

    model.operates = expression(
        sets.site_stage_sizes,
        lambda *key: covering(model.first_block, *key) + covering(model.later_block, *key),
    )

    @constraint(model, sets.site_stage_sizes)
    def reopens_only_if_built(site: int, stage: int, size: int) -> Relation:
        """(20), or (26) with its right side stopping at the stage before."""
        firsts = range(stage + 1) if tight else range(stage, stage + 1)
        return total(model.later_block, site, size, firsts, range(stage, end + 1)) <= paused_before(site, stage, size)

    @constraint(model, sets.sites)
    def built_once(site: int) -> Relation:
        """(21)"""
        built = sum(total(model.first_block, site, size, range(end + 1), range(end + 1)) for size in sets.sizes(site))
        return built + model.pauses_at_once[site, 0, now[site]] == 1 if now[site] else built <= 1

    @constraint(model, sets.site_stages)
    def blocks_do_not_overlap(site: int, stage: int) -> Relation:
        """(22)"""
        return sets.chosen(model.operates, site, stage) <= 1


def add_cr_2i_plus(model: Model, plan: Plan) -> None:
    add_cr_2i(model, plan, tight=True)
