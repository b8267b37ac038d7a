"""A path through the plan's graph, in and out of a formulation's variables.

GMC has the states themselves, as `in_state`. The others have `operates`. Where that does not tell the state, they also
have `built[site, stage]`; and where facilities move, `leaves` and `arrives`.
"""

from typing import Any

import numpy as np
import pyomo.core as pyo

from latenet.methods.formulations.modelling import Model, Relation, constraint
from latenet.plan.arrays import Flags, Ints
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan


def hold_to_path(model: Model, plan: Plan, path: Ints) -> None:
    """Add constraints that leave the model no other schedule."""
    graph = graph_of(plan)
    leaves, arrives = graph_of(plan).relocated(path)
    numbers = {"operates": graph.sizes(path), "in_state": path, "leaves": leaves, "arrives": arrives}

    @constraint(model, ((name, *key) for name in numbers for key in _keys(model, name)))
    def as_scheduled(name: str, site: int, when: int, number: int) -> Relation:
        return model.component(name)[site, when, number] == int(numbers[name][site, when] == number)

    @constraint(model, _keys(model, "built"))
    def built_as_scheduled(site: int, stage: int) -> Relation:
        return model.built[site, stage] == int(graph.built[graph.states(path)[site, stage]])


def path_of(model: Model, plan: Plan) -> Ints | None:
    """The schedule that the model's variables hold; None if it breaks the rules."""
    graph, shape = graph_of(plan), (len(plan.sites), plan.stages)
    if model.component("in_state") is not None:
        return _numbers(model, "in_state", (len(plan.sites), len(graph.relocating)))
    operating = _numbers(model, "operates", shape)
    if model.component("built") is None:
        return graph.path_operating(operating)
    built = np.reshape([round(_value(model.built[key])) for key in np.ndindex(shape)], shape)
    fits = (graph.built == built[:, :, None]) & (graph.operating == operating[:, :, None])
    leaves, arrives = _numbers(model, "leaves", shape), _numbers(model, "arrives", shape)
    path, state = [], graph.start
    sites = np.arange(len(plan.sites))
    for layer, relocating in enumerate(graph.relocating):
        stage, offered = layer // graph.layers_per_stage, np.isfinite(graph.cost[sites, layer, state])
        wanted = fits[:, stage]
        if relocating:
            stays = np.arange(len(graph.built)) == state[:, None]
            replaced = (graph.built == arrives[:, stage, None]) & (graph.operating == 0) & ~stays
            wanted = np.where((leaves + arrives)[:, stage, None] > 0, replaced, stays)
        if not (wanted & offered).any(axis=1).all():
            return None
        path.append(state := (wanted & offered).argmax(axis=1))
    return np.column_stack(path)


def schedule_terms(model: Model, stages: Flags, layers: Flags) -> dict[tuple[Any, ...], Any]:
    """All that says which state a site is in, in these [site, stage] and [site, layer]; by name and index."""
    return {
        (name, *key): model.component(name)[key]
        for name in ("operates", "in_state", "built", "leaves", "arrives")
        for key in _keys(model, name)
        if (layers if name == "in_state" else stages)[key[:2]]
    }


def _keys(model: Model, name: str) -> list[Any]:
    return [] if model.component(name) is None else list(model.component(name))


def _value(term: Any) -> float:
    return pyo.value(term, exception=False) or 0.0


def _numbers(model: Model, name: str, shape: tuple[int, int]) -> Ints:
    """The last index of a family's indicator that is 1, by its first two; 0 where none is."""
    found = np.zeros(shape, dtype=np.intp)
    for site, when, number in _keys(model, name):
        if _value(model.component(name)[site, when, number]) > 0.5:
            found[site, when] = number
    return found
