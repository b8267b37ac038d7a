"""What lies before a delivery: the lanes from the suppliers, and the terms on which a site holds stock."""

from dataclasses import dataclass

from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.problems import Place


@dataclass(frozen=True, eq=False)
class SourceCells:
    """The cells behind values by [site, period, size]."""

    places: tuple[Place, ...]
    number: Ints
    """Which of the places gives each value."""
    each: Flags
    """Whether that cell is per module."""


@dataclass(frozen=True, eq=False)
class Inbound:
    """The pairs of supplier and site that can be used at some time, sorted by site, then supplier.

    Both are numbered as in `Sites`. There may be none, where the suppliers only deliver directly.
    """

    supplier: Ints
    site: Ints
    km: Floats
    """By road. NaN where it is not known."""
    tariff: Ints
    """[period] Which set of prices is in force."""
    cost: Floats
    """[tariff, product, lane] Per unit."""


@dataclass(frozen=True, eq=False)
class Stock:
    holding_cost: Floats
    """[product, period] For a unit that is carried into the next period. Infinite where it may not be."""
    shelf_life: Ints
    """[product] The most periods that it is handled ahead of its order: 0 without a Holding cost, and never more than
    the plan's periods less 1."""
    storage: Floats
    """[site, period, size] In units of capacity. Infinite without a limit; 0 at size 0, and for a supplier."""
    storage_cells: SourceCells | None = None
    """None without any Storage."""
    shelf_life_cells: tuple[Place | None, ...] = ()
    """[product] The cell behind its Max periods in stock, if any."""
