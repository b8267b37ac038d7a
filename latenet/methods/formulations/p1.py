"""Correia and Melo's P1 and P1+: one binary for each kind of change. Numbers in brackets are their equations."""

from typing import Any

from latenet.methods.formulations.modelling import Model, Relation, Sets, binaries, constraint
from latenet.methods.formulations.rules import pay_for
from latenet.plan.plan import Plan


def add_p1(model: Model, plan: Plan) -> None:
    sets = Sets(plan)
    now, largest = sets.now, sets.largest
    model.opens = binaries(key for key in sets.site_stage_sizes if not now[key[0]])
    model.closes = binaries(key for key in sets.site_stage_sizes if now[key[0]] and key[1] > 0)
    model.operates = binaries(sets.site_stage_sizes)
    resizable = [(i, s, k) for i, s, k in sets.site_stage_sizes if k < largest[i] and (now[i] or s > 0)]
    model.expands, model.contracts = binaries(resizable), binaries(resizable)
    pay_for(
        model, plan, opening=model.opens, closing=model.closes, expansion=model.expands, contraction=model.contracts
    )

    last = sets.stages[-1]
    new_stages = [(site, stage) for site, stage in sets.site_stages if not now[site]]
    existing_stages = [(site, stage) for site, stage in sets.site_stages if now[site]]
    closing_stages = [(site, stage) for site, stage in existing_stages if stage > 0]

    def so_far(variables: Any, site: int, stage: int) -> Any:
        return sum(sets.chosen(variables, site, earlier) for earlier in range(stage + 1))

    def resized(site: int, stage: int) -> Any:
        return sets.chosen(model.expands, site, stage) + sets.chosen(model.contracts, site, stage)

    def balance(site: int, stage: int) -> Any:
        """The modules that the site has by its changes so far, if it has not closed."""
        return now[site] + sum(
            sign * sets.modules(variables, site, earlier)
            for earlier in range(stage + 1)
            for sign, variables in ((1, model.opens), (1, model.expands), (-1, model.contracts))
        )

    @constraint(model, sets.candidates)
    def opens_once(site: int) -> Relation:
        """(12)"""
        return so_far(model.opens, site, last) <= 1

    @constraint(model, sets.existing)
    def closes_once(site: int) -> Relation:
        """(13)"""
        return so_far(model.closes, site, last) <= 1

    @constraint(model, new_stages)
    def operates_once_opened(site: int, stage: int) -> Relation:
        """(14)"""
        return sets.chosen(model.operates, site, stage) == so_far(model.opens, site, stage)

    @constraint(model, existing_stages)
    def operates_until_closed(site: int, stage: int) -> Relation:
        """(15)"""
        return sets.chosen(model.operates, site, stage) == 1 - so_far(model.closes, site, stage)

    @constraint(model, (key for key in new_stages if key[1] > 0))
    def resized_only_after_opening(site: int, stage: int) -> Relation:
        """(16), summed over earlier stages only: a site is not resized in the stage in which it opens."""
        return resized(site, stage) <= so_far(model.opens, site, stage - 1)

    @constraint(model, existing_stages)
    def resized_only_before_closing(site: int, stage: int) -> Relation:
        """(17)"""
        return resized(site, stage) <= 1 - so_far(model.closes, site, stage)

    @constraint(model, new_stages)
    def size_of_new_site(site: int, stage: int) -> Relation:
        """(18)"""
        return sets.modules(model.operates, site, stage) == balance(site, stage)

    @constraint(model, existing_stages)
    def size_of_existing_site_at_least(site: int, stage: int) -> Relation:
        """(19)"""
        slack = largest[site] * so_far(model.closes, site, stage)
        return sets.modules(model.operates, site, stage) >= balance(site, stage) - slack

    @constraint(model, existing_stages)
    def size_of_existing_site_at_most(site: int, stage: int) -> Relation:
        """(20)"""
        slack = largest[site] * so_far(model.closes, site, stage)
        return sets.modules(model.operates, site, stage) <= balance(site, stage) + slack

    @constraint(model, closing_stages)
    def size_at_closing_at_least(site: int, stage: int) -> Relation:
        """(21)"""
        slack = largest[site] * sets.chosen(model.operates, site, stage)
        return sets.modules(model.closes, site, stage) >= sets.modules(model.operates, site, stage - 1) - slack

    @constraint(model, closing_stages)
    def size_at_closing_at_most(site: int, stage: int) -> Relation:
        """(22)"""
        slack = largest[site] * sets.chosen(model.operates, site, stage)
        return sets.modules(model.closes, site, stage) <= sets.modules(model.operates, site, stage - 1) + slack


def add_p1_plus(model: Model, plan: Plan) -> None:
    """P1 with the inequalities (47)-(54). The Chvátal–Gomory cuts (56) are added with the flows."""
    add_p1(model, plan)
    sets = Sets(plan)
    now, largest = sets.now, sets.largest

    def impossible(site: int, stage: int, size: int) -> Any:
        """The expansions, and the contractions, that a site of this size cannot make."""
        too_many = (model.expands[site, stage, k] for k in range(largest[site] - size + 1, largest[site]))
        return sum(too_many), sum(model.contracts[site, stage, k] for k in range(size, largest[site]))

    @constraint(model, sets.existing)
    def first_expansion_fits(site: int) -> Relation:
        """(47)"""
        return impossible(site, 0, now[site])[0] == 0

    @constraint(model, sets.existing)
    def first_contraction_leaves_a_module(site: int) -> Relation:
        """(48)"""
        return impossible(site, 0, now[site])[1] == 0

    @constraint(model, (key for key in model.opens if key[1] == 0))
    def first_size_is_opening_size(site: int, stage: int, size: int) -> Relation:
        """(49)"""
        return model.operates[site, stage, size] == model.opens[site, stage, size]

    @constraint(model, model.expands)
    def larger_than_its_expansion(site: int, stage: int, added: int) -> Relation:
        """(50) and (51)"""
        larger = sum(model.operates[site, stage, size] for size in sets.sizes(site) if size > added)
        return model.expands[site, stage, added] <= larger

    @constraint(model, model.contracts)
    def smaller_after_contraction(site: int, stage: int, removed: int) -> Relation:
        """(52) and (53)"""
        smaller = sum(model.operates[site, stage, size] for size in range(1, largest[site] - removed + 1))
        return model.contracts[site, stage, removed] <= smaller

    @constraint(model, (key for key in sets.site_stage_sizes if key[1] < sets.stages[-1]))
    def next_change_fits(site: int, stage: int, size: int) -> Relation:
        """(54)"""
        return sum(impossible(site, stage + 1, size)) <= 1 - model.operates[site, stage, size]
