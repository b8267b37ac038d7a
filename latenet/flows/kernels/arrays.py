"""The groups of arrays that the kernels share. Amounts, costs and prices are per unit of capacity.

An *origin* is a site in a period. Each period also has an origin *outside*, where an order goes unserved.
"""

from typing import NamedTuple

from latenet.plan.arrays import Floats, Ints


class Loads(NamedTuple):
    """[order]"""

    load: Floats
    per_load: Floats
    """The plain units in one unit of capacity."""


class Sizes(NamedTuple):
    """[origin, size]"""

    capacity: Floats
    processing: Floats
    """Per plain unit."""
    one_use: bool
    """Whether all products take the same capacity, so that all sizes rank the routes alike."""


class ByOrder(NamedTuple):
    """Routes, with the first of each order."""

    first: Ints
    origin: Ints
    cost: Floats


class ByOrigin(NamedTuple):
    """Routes, with the first of each origin and the end of its list."""

    first: Ints
    end: Ints
    order: Ints
    cost: Floats


class Arcs(NamedTuple):
    """The network of a min-cost flow, with the first arc of each order."""

    first: Ints
    order: Ints
    source: Ints
    """An origin; or for a mix of sizes, an origin at one size."""
    cost: Floats
