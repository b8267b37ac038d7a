"""What a method returns. It holds no costs: those are worked out from the Plan alone."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:  # --help needs this module, but not NumPy
    from latenet.plan.arrays import Floats, Ints

Stop = Literal["finished", "time-limit", "stalled", "interrupted"]


@dataclass(frozen=True, eq=False)
class Shipments:
    """What the suppliers send to the sites, one entry each."""

    supplier: Ints
    site: Ints
    product: Ints
    period: Ints
    quantity: Floats


@dataclass(frozen=True, eq=False)
class Flows:
    """Deliveries, one entry each, and what is left unserved."""

    order: Ints
    site: Ints
    """A supplier, for a direct delivery."""
    handled: Ints
    """The period in which it takes the site's capacity. If that is before `period`, it is held in stock."""
    period: Ints
    """That of the delivery."""
    quantity: Floats
    unserved: Floats
    """[order]"""
    inbound: Shipments | None = None
    """None without suppliers."""


@dataclass(frozen=True, eq=False)
class Solution:
    path: Ints
    """[site, layer] The states of the plan's graph that each site goes through."""
    flows: Flows
    bound: float
    """No plan costs less."""
    stop: Stop = "finished"


def gap_percent(cost: float, bound: float) -> float:
    """How far a cost may lie above the optimum, in per cent of the cost."""
    if cost <= bound:
        return 0.0
    return 100 * (cost - bound) / abs(cost) if cost else float("inf")
