"""The two legs of a unit's way: inbound from a supplier to a site, and on to a customer."""

import math
from collections.abc import Container
from dataclasses import dataclass

from latenet.inputs.cells.roster import Roster
from latenet.inputs.schema.whole_plan import INBOUND_RATE
from latenet.inputs.sheets.settings import LANE_PRICES, Settings
from latenet.inputs.sheets.sites import SiteList
from latenet.plan.problems import NOWHERE, Place


@dataclass(frozen=True, eq=False)
class Leg:
    sheet: str
    """The sheet that lists its lanes."""
    origins: Roster
    destinations: Roster
    rate: str
    """The setting that prices a km."""
    prices: tuple[float, ...]
    """For a lane that is not listed: the cost per km, that per unit, and the least. Empty if there are none."""
    max_km: float = math.inf
    max_km_cell: Place = NOWHERE
    direct: int = 0
    """So many of the origins, the last, are suppliers that have only the lanes that name them."""
    beyond: Container[object] = ()
    """For the inbound leg, the customers."""

    @property
    def usual_origins(self) -> int:
        return len(self.origins) - self.direct


def legs_of(sites: SiteList, customers: Roster, settings: Settings) -> list[Leg]:
    """That to the customers, and with suppliers the inbound one."""
    numbers = settings.numbers
    prices = tuple(numbers.get(name, 0.0) for name in LANE_PRICES if settings.prices_by_distance)
    max_km, cell = numbers.get("Max distance km", math.inf), settings.place("Max distance km")
    legs = [Leg("Transport", sites.roster, customers, LANE_PRICES[0], prices, max_km, cell, sites.suppliers)]
    if sites.suppliers:
        prices = (numbers[INBOUND_RATE], 0.0, 0.0) if INBOUND_RATE in numbers else ()
        legs.append(Leg("Inbound", sites.layers[1], sites.layers[0], INBOUND_RATE, prices, beyond=customers))
    return legs
