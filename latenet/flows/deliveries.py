"""What the flows answer, whether the kernels found it or the LP."""

from dataclasses import dataclass

import numpy as np

from latenet.plan.arrays import Floats, Ints
from latenet.plan.plan import Plan
from latenet.plan.solution import Flows


@dataclass(frozen=True, eq=False)
class Deliveries:
    """The cheapest for some sizes. Prices are per unit of capacity."""

    cost: float
    """Processing, transport, lateness and unserved demand."""
    prices: Floats
    """[order] What one more unit would cost."""
    capacity_price: Floats
    """[site, period] What one more unit would save."""
    flows: Flows | None
    """None for a mix of sizes, and where the cost is only an estimate."""
    short: bool = False
    """Whether the sizes seem too small, so that part of the cost is a surcharge for what could not be met."""


def shares_of(plan: Plan, operating: Ints) -> Floats:
    """A schedule as a mix of sizes: [stage, site, size] from the modules operating by [site, stage]."""
    sizes = np.arange(plan.sizes)
    return ((operating.T[:, :, None] == sizes) & (sizes > 0)) * 1.0
