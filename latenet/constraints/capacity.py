"""Capacity: what a site handles in a period fits the modules that it operates."""

from typing import NamedTuple

import numpy as np

from latenet.constraints.rows import HANDLED, PURCHASES, ROUTES, SIZES, Rows, Terms, WholeNumbers
from latenet.plan.arrays import Flags, Floats, Ints, distinct
from latenet.plan.plan import Plan
from latenet.plan.purchases import Purchases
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
    purchases: Purchases
    handled: Ints
    """Rows of (site, period, size, kind), in rising order."""
    capacity: Floats
    """[site, period, size] Finite."""


def handled_on(plan: Plan, routes: Routes, size: Ints, purchases: Purchases) -> Rows:
    """For routes from sites of these sizes: a Scope's `handled` as the keys of rows, with what counts towards each.

    What a supplier handles are its purchases.
    """
    kind = kinds_of(plan).of_product
    route = np.flatnonzero(~plan.sites.is_supplier[routes.site])
    at_sites = routes.site, routes.handled, size, kind[plan.orders.product[routes.order]]
    at_suppliers = purchases.supplier, purchases.period, purchases.size, kind[purchases.product]
    keys, row = distinct(*(np.append(own[route], other) for own, other in zip(at_sites, at_suppliers, strict=True)))
    terms = {
        ROUTES: Terms.of(row[: len(route)], route),
        PURCHASES: Terms.of(row[len(route) :], np.arange(len(purchases))),
    }
    return Rows(HANDLED, keys, terms)


def on_sizes(plan: Plan, keys: Ints, weight: Floats) -> Terms:
    """A term for each row of `keys`, which is a site, a period and a size."""
    site, period, size = keys.T
    column = (site * plan.stages + plan.periods.stage[period]) * plan.sizes + size
    return Terms.of(np.arange(len(keys)), column, weight)


def capacity_rows(plan: Plan, scope: Scope, batches: WholeNumbers | None = None) -> Rows:
    """Correia–Melo (23) and (45); Jena (3) and (12). With `batches`, the thesis's (3.9) and (6.25).

    Without batches, the suppliers are left to the rule Supply.
    """
    own = np.flatnonzero(~plan.sites.is_supplier[scope.handled[:, 0]] | (batches is not None))
    kinds, kind = kinds_of(plan), scope.handled[own, 3]
    keys, row = distinct(*scope.handled[own].T[:3])
    rounded = kinds.batched[kind] & (batches is not None)
    terms = {
        HANDLED: Terms.of(row, own, kinds.use[kind] * ~rounded),
        SIZES: on_sizes(plan, keys, -scope.capacity[tuple(keys.T)]),
    }
    if batches:
        terms[batches.name] = Terms.of(row[rounded], np.arange(rounded.sum()), kinds.use[kind[rounded]])
    return Rows("within_capacity", keys, terms, most=0.0, period=keys[:, 1])
