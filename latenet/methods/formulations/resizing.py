"""The specialised formulations that price a change by its size alone: ER-1I, ER-2I and CRER-1I.

Numbers in brackets are the equations of Jena, Cordeau and Gendron's 2013 report; those with a B are from Jena's
thesis. They apply where Opening equals Expansion and Closing equals Contraction.
"""

from typing import Any

from latenet.methods.formulations.modelling import Model, Relation, Sets, binaries, constraint, expression
from latenet.methods.formulations.rules import pay_for
from latenet.plan.plan import Plan


def _add_changes_of_size(model: Model, plan: Plan, sets: Sets) -> None:
    """The binaries that all three share, with the limiting constraints."""
    model.operates, model.adds, model.removes = (binaries(sets.site_stage_sizes) for _ in range(3))
    pay_for(model, plan, opening=model.adds, closing=model.removes)

    @constraint(model, ((name, *key) for name in ("operates", "adds", "removes") for key in sets.site_stages))
    def one_size(name: str, site: int, stage: int) -> Relation:
        """The limiting constraints."""
        return sets.chosen(model.component(name), site, stage) <= 1


def _growth(model: Model, sets: Sets, site: int, stage: int) -> Any:
    """The rise in operating modules that adding and removing do not account for."""
    before = sets.modules_before(model, site, stage)
    changed = sets.modules(model.adds, site, stage) - sets.modules(model.removes, site, stage)
    return sets.modules(model.operates, site, stage) - before - changed


def add_er_1i(model: Model, plan: Plan) -> None:
    sets = Sets(plan)
    _add_changes_of_size(model, plan, sets)

    @constraint(model, sets.site_stages)
    def size_as_changed(site: int, stage: int) -> Relation:
        """(28)"""
        return _growth(model, sets, site, stage) == 0


def add_er_2i(model: Model, plan: Plan) -> None:
    """A block is a number of modules that operate from stage `first` to `last`. A site's blocks add up."""
    sets = Sets(plan)
    end = len(sets.stages)
    _add_changes_of_size(model, plan, sets)
    model.block = binaries((i, first, last, k) for i, first, k in sets.site_stage_sizes for last in range(first, end))

    def in_blocks(site: int, firsts: range, lasts: range) -> Any:
        return sum(k * model.block[site, a, b, k] for a in firsts for b in lasts for k in sets.sizes(site))

    @constraint(model, sets.site_stages)
    def adds_the_blocks_that_start(site: int, stage: int) -> Relation:
        """(32). Today's modules that are kept start with the first stage."""
        kept = 0 if stage else sets.now[site] - sets.modules(model.removes, site, 0)
        return sets.modules(model.adds, site, stage) + kept == in_blocks(
            site, range(stage, stage + 1), range(stage, end)
        )

    @constraint(model, sets.site_stages)
    def removes_the_blocks_that_end(site: int, stage: int) -> Relation:
        """(33)"""
        removed = sets.modules(model.removes, site, stage)
        return removed == in_blocks(site, range(stage), range(stage - 1, stage)) if stage else removed <= sets.now[site]

    @constraint(model, sets.site_stages)
    def size_is_the_sum_of_blocks(site: int, stage: int) -> Relation:
        """(34)"""
        return sets.modules(model.operates, site, stage) == in_blocks(site, range(stage + 1), range(stage, end))


def add_crer_1i(model: Model, plan: Plan) -> None:
    sets = Sets(plan)
    _add_changes_of_size(model, plan, sets)
    model.pauses, model.reopens, model.stays_paused = (binaries(sets.site_stage_sizes) for _ in range(3))
    pay_for(model, plan, pausing=model.pauses, reopening=model.reopens)
    states = (model.operates, model.stays_paused, model.pauses)
    model.built = expression(sets.site_stages, lambda *key: sum(sets.modules(state, *key) for state in states))

    @constraint(model, sets.site_stages)
    def operating_modules_balance(*key: int) -> Relation:
        """(B.16)"""
        return _growth(model, sets, *key) == sets.modules(model.reopens, *key) - sets.modules(model.pauses, *key)

    @constraint(model, sets.site_stages)
    def paused_modules_balance(site: int, stage: int) -> Relation:
        """(B.17)"""
        before = sum(sets.modules(paused, site, stage - 1) for paused in (model.stays_paused, model.pauses))
        return before == sum(sets.modules(now, site, stage) for now in (model.stays_paused, model.reopens))

    @constraint(model, sets.site_stages)
    def paused_only_as_a_whole(*key: int) -> Relation:
        """(B.18)"""
        return sum(sets.chosen(state, *key) for state in states) <= 1


def forbid_resizing_shortcuts(model: Model, plan: Plan) -> None:
    """As printed, these models can go up and down in one stage, such as adding 3 and removing 1 to add 2."""
    sets = Sets(plan)
    ups = [name for name in ("adds", "reopens") if model.component(name) is not None]
    downs = [name for name in ("removes", "pauses") if model.component(name) is not None]

    @constraint(model, ((up, down, *key) for up in ups for down in downs for key in sets.site_stages))
    def one_direction(up: str, down: str, site: int, stage: int) -> Relation:
        return sets.chosen(model.component(up), site, stage) + sets.chosen(model.component(down), site, stage) <= 1
