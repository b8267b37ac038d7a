"""What a site may and must handle at each size: capacity, whole batches and Min throughput."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.core as pyo

from latenet.methods.formulations.modelling import Index, Model, Relation, constraint
from latenet.plan.arrays import Flags, Floats
from latenet.plan.plan import Plan


def add_capacity(
    model: Model, plan: Plan, capacity: Floats, uses: Floats, batched: Flags, handled: Mapping[Index, Any]
) -> None:
    """`handled` gives the units by (site, period, size, kind of product). `uses` and `batched` are by kind."""
    stage, least = plan.periods.stage.tolist(), plan.sites.min_throughput
    kinds: dict[Index, list[int]] = defaultdict(list)
    for *key, kind in handled:
        kinds[tuple(key)].append(kind)
    model.batches = pyo.Var([key for key in handled if batched[key[3]]], within=pyo.NonNegativeIntegers)
    for key, batches in model.batches.items():
        batches.setub(np.floor(capacity[key[:3]] / uses[key[3]] * (1 + 1e-9)))

    @constraint(model, model.batches)
    def rounded_up(*key: int) -> Relation:
        """Thesis (3.8) and (6.24)."""
        return handled[key] <= model.batches[key]

    @constraint(model, list(kinds))
    def within_capacity(site: int, period: int, size: int) -> Relation:
        """Correia–Melo (23) and (45); Jena (3) and (12); with whole batches, thesis (3.9) and (6.25)."""
        load = sum(
            float(uses[kind]) * (model.batches if batched[kind] else handled)[site, period, size, kind]
            for kind in kinds[site, period, size]
        )
        return load <= float(capacity[site, period, size]) * model.operates[site, stage[period], size]

    @constraint(model, map(tuple, np.argwhere(least).tolist()))
    def handles_enough(site: int, period: int, size: int) -> Relation:
        units = sum(handled[site, period, size, kind] for kind in kinds[site, period, size])
        return units >= float(least[site, period, size]) * model.operates[site, stage[period], size]
