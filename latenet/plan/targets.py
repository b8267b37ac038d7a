"""What the plan asks of its deliveries as a whole: service and CO2."""

import math
from dataclasses import dataclass

from latenet.plan.arrays import Floats
from latenet.plan.problems import NOWHERE, Place


@dataclass(frozen=True, eq=False)
class ServiceTarget:
    """The rows of Service that have one segment and one pair of bounds. A bound that is not given is infinite."""

    segment: str
    """Spelt as in `Customers.segments`, or "" for all customers together."""
    within_km: float
    within_delay: float
    min_share: Floats
    """[period ordered] From 0 to 1. It is 0 where the target does not hold."""
    cells: tuple[Place, ...]
    """[period ordered] The cell behind that share."""

    @property
    def longest_km(self) -> float:
        """A lane of exactly the distance counts, also after a change of units."""
        return self.within_km * (1 + 1e-9)


@dataclass(frozen=True)
class Carbon:
    """The CO2 of the transport."""

    tonnes_per_unit_km: float
    price: float = 0.0
    """Per tonne."""
    most: float = math.inf
    """In tonnes, over the whole horizon."""
    cell: Place = NOWHERE
    """The cell behind `most`."""
