"""The capacity-flow model of the camp problem: PC-2i and RPC-2i. Numbers in brackets are equations of Jena's thesis.

Modules flow from stage to stage, operating or paused, and a binary for each number of them prices a change. A facility
that relocates passes through one hub, so the model does not grow with the pairs of sites.
"""

from typing import Any

import numpy as np
import pyomo.core as pyo

from latenet.methods.formulations.modelling import Model, Relation, Sets, binaries, constraint, expression
from latenet.methods.formulations.rules import pay_for
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan


def add_capacity_flow(model: Model, plan: Plan) -> None:
    """The arcs that (3.23) and (3.27)-(3.30) tie to binaries are written as those sums."""
    sets, relocating = Sets(plan), plan.rules == "relocate"
    model.operates, model.builds, model.pauses, model.reopens = (binaries(sets.site_stage_sizes) for _ in range(4))
    model.leaves, model.arrives, model.pauses_to_leave = (
        binaries(sets.site_stage_sizes if relocating else ()) for _ in range(3)
    )
    model.stay_operating, model.stay_paused, model.paused = (
        pyo.Var(sets.site_stages, within=pyo.NonNegativeIntegers, bounds=lambda _, site, stage: (0, sets.largest[site]))
        for _ in range(3)
    )
    model.built = expression(sets.site_stages, lambda *key: sets.modules(model.operates, *key) + model.paused[key])
    # (3.12). The origin pays for a relocation.
    pay_for(model, plan, opening=model.builds, pausing=model.pauses, reopening=model.reopens, relocation=model.leaves)
    pay_for(model, plan, pausing=model.pauses_to_leave)

    def pausing(*key: int) -> Any:
        return sets.modules(model.pauses, *key) + sets.modules(model.pauses_to_leave, *key)

    @constraint(model, sets.site_stages)
    def one_size(site: int, stage: int) -> Relation:
        """(3.16)"""
        return sets.chosen(model.operates, site, stage) <= 1

    @constraint(model, sets.site_stages)
    def operating_modules_stay_or_pause(site: int, stage: int) -> Relation:
        """(3.18)"""
        before = sets.modules_before(model, site, stage)
        new = sets.modules(model.builds, site, stage)
        return before + new == model.stay_operating[site, stage] + pausing(site, stage)

    @constraint(model, sets.site_stages)
    def paused_modules_stay_or_leave(site: int, stage: int) -> Relation:
        """(3.19)"""
        before = model.paused[site, stage - 1] if stage else 0
        leaving = sets.modules(model.leaves, site, stage)
        return before + pausing(site, stage) == model.stay_paused[site, stage] + leaving

    @constraint(model, sets.site_stages)
    def operates_what_stays_or_reopens(*key: int) -> Relation:
        """(3.20)"""
        return model.stay_operating[key] + sets.modules(model.reopens, *key) == sets.modules(model.operates, *key)

    @constraint(model, sets.site_stages)
    def paused_unless_reopened(*key: int) -> Relation:
        """(3.21)"""
        there = model.stay_paused[key] + sets.modules(model.arrives, *key)
        return there == sets.modules(model.reopens, *key) + model.paused[key]

    @constraint(model, sets.site_stages)
    def within_max_modules(site: int, stage: int) -> Relation:
        """(3.22)"""
        return model.built[site, stage] <= sets.largest[site]

    if relocating:
        _add_relocation(model, plan, sets)


def _add_relocation(model: Model, plan: Plan, sets: Sets) -> None:
    def old_modules_that_stay(*key: int) -> Any:
        return model.stay_operating[key] + model.stay_paused[key] - sets.modules(model.builds, *key)

    @constraint(model, sets.site_stages)
    def leaves_as_a_whole(site: int, stage: int) -> Relation:
        """(3.24), but new modules may be built on the vacated site."""
        stays = 1 - sets.chosen(model.leaves, site, stage)
        return old_modules_that_stay(site, stage) <= sets.largest[site] * stays

    @constraint(model, sets.site_stages)
    def arrives_only_where_empty(site: int, stage: int) -> Relation:
        """(3.25)"""
        none_arrives = 1 - sets.chosen(model.arrives, site, stage)
        return old_modules_that_stay(site, stage) <= sets.largest[site] * none_arrives

    @constraint(model, (key for key in sets.site_stages if plan.too_soon[key]))
    def arrives_only_after_the_build_time(*key: int) -> Relation:
        return sets.chosen(model.arrives, *key) == 0

    @constraint(model, ((stage, size) for stage in sets.stages for size in range(1, plan.sizes)))
    def relocations_balance(stage: int, size: int) -> Relation:
        """(3.26)"""
        keys = [(site, stage, size) for site in sets.sites if size <= sets.largest[site]]
        return sum(model.leaves[key] for key in keys) == sum(model.arrives[key] for key in keys)

    @constraint(model, ((name, *key) for name in ("leaves", "arrives") for key in sets.site_stages))
    def one_facility(name: str, site: int, stage: int) -> Relation:
        """The two that the thesis adds after (3.26)."""
        return sets.chosen(model.component(name), site, stage) <= 1

    @constraint(model, sets.site_stages)
    def pauses_to_leave_only_if_leaving(*key: int) -> Relation:
        """The facility that leaves pays its own Pausing, apart from new modules that are left idle."""
        return sets.chosen(model.pauses_to_leave, *key) <= sets.chosen(model.leaves, *key)


def forbid_flow_shortcuts(model: Model, plan: Plan) -> None:
    """As printed, a change can be split into cheaper parts, and a facility can be built and moved at once, or come
    back to its own site. The rules allow none of these.
    """
    sets = Sets(plan)

    @constraint(model, sets.site_stages)
    def builds_in_one_step(*key: int) -> Relation:
        return sets.chosen(model.builds, *key) <= 1

    @constraint(model, sets.site_stages)
    def pauses_or_reopens_in_one_step(*key: int) -> Relation:
        return sets.chosen(model.pauses, *key) + sets.chosen(model.reopens, *key) <= 1

    if plan.rules == "relocate":
        _forbid_relocation_shortcuts(model, plan, sets)


def _forbid_relocation_shortcuts(model: Model, plan: Plan, sets: Sets) -> None:
    graph = graph_of(plan)

    @constraint(model, sets.site_stages)
    def new_modules_do_not_leave(site: int, stage: int) -> Relation:
        return sets.modules(model.leaves, site, stage) <= (model.built[site, stage - 1] if stage else sets.now[site])

    @constraint(model, sets.site_stage_sizes)
    def pauses_no_more_than_operated(*key: int) -> Relation:
        return model.pauses_to_leave[key] <= sets.operated(model, *key)

    @constraint(model, sets.site_stages)
    def pauses_all_that_operated(site: int, stage: int) -> Relation:
        was_open = sum(sets.operated(model, site, stage, size) for size in sets.sizes(site))
        return sets.chosen(model.pauses_to_leave, site, stage) >= was_open + sets.chosen(model.leaves, site, stage) - 1

    @constraint(model, sets.site_stage_sizes)
    def goes_to_another_site(site: int, stage: int, size: int) -> Relation:
        others = (other for other in sets.sites if other != site and size <= sets.largest[other])
        return model.arrives[site, stage, size] <= sum(model.leaves[other, stage, size] for other in others)

    @constraint(model, sets.site_stage_sizes)
    def no_needless_exchange(site: int, stage: int, size: int) -> Relation:
        """A facility leaves for one of the same size only where the graph, which plans are given in, has that move."""
        states = np.flatnonzero(graph.built == size)
        offered = np.isfinite(graph.change_cost[site, 2 * stage][np.ix_(states, states)])
        np.fill_diagonal(offered, False)
        able = set(graph.operating[states[offered.any(axis=1)]].tolist())
        was = {k: sets.operated(model, site, stage, k) for k in sets.sizes(site)}
        was[0] = 1 - sum(was.values())
        return model.leaves[site, stage, size] + model.arrives[site, stage, size] <= 1 + sum(was[k] for k in able)
