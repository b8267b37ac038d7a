"""Capacity: what a site handles in a period fits the modules that it operates."""

from typing import NamedTuple

import numpy as np

from latenet.constraints.rows import HANDLED, SIZES, Rows, Terms, WholeNumbers
from latenet.plan.arrays import Flags, Floats, Ints, distinct
from latenet.plan.plan import Plan
from latenet.plan.routes import Routes


class Kinds(NamedTuple):
    """Products that take the same capacity are one *kind*, unless they come in whole batches."""

    of_product: Ints
    use: Floats
    batched: Flags


def kinds_of(plan: Plan) -> Kinds:
    own = np.where(plan.whole_batches, np.arange(len(plan.products)), -1)
    (use, product), kind = np.unique([plan.capacity_use, own], axis=1, return_inverse=True)
    return Kinds(kind.ravel(), use, product >= 0)


class Scope(NamedTuple):
    """What a model of the flows has variables for."""

    routes: Routes
    handled: Ints
    """Rows of (site, period, size, kind), in rising order."""
    capacity: Floats
    """[site, period, size] Finite."""


def handled_on(plan: Plan, routes: Routes, size: Ints) -> tuple[Ints, Ints]:
    """For routes from sites of these sizes: a Scope's `handled`, and the one that each route counts towards."""
    kind = kinds_of(plan).of_product[plan.orders.product[routes.order]]
    return distinct(routes.site, routes.handled, size, kind)


def on_sizes(plan: Plan, keys: Ints, weight: Floats) -> Terms:
    """A term for each row of `keys`, which is a site, a period and a size."""
    site, period, size = keys.T
    column = (site * plan.stages + plan.periods.stage[period]) * plan.sizes + size
    return Terms.of(np.arange(len(keys)), column, weight)


def capacity_rows(plan: Plan, scope: Scope, batches: WholeNumbers | None = None) -> Rows:
    """Correia–Melo (23) and (45); Jena (3) and (12). With `batches`, the thesis's (3.9) and (6.25)."""
    kinds, kind = kinds_of(plan), scope.handled[:, 3]
    keys, row = distinct(*scope.handled.T[:3])
    rounded = kinds.batched[kind] & (batches is not None)
    terms = {
        HANDLED: Terms.of(row, np.arange(len(row)), kinds.use[kind] * ~rounded),
        SIZES: on_sizes(plan, keys, -scope.capacity[tuple(keys.T)]),
    }
    if batches:
        terms[batches.name] = Terms.of(row[rounded], np.arange(rounded.sum()), kinds.use[kind[rounded]])
    return Rows("within_capacity", keys, terms, most=0.0, period=keys[:, 1])
