"""The setting Suggested sites: candidates at the customers' places, as in the p-median problem."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import Table
from latenet.inputs.cells.words import name_key, quoted
from latenet.inputs.sheets.locations import Locations, read_locations
from latenet.inputs.sheets.settings import Settings
from latenet.plan.arrays import Flags, Floats
from latenet.plan.distance import straight_km
from latenet.plan.problems import Problems, count, listing

_MOST_PAIRS = 4_000_000
"""Of places tried and customers. Beyond it, only the places of the largest customers are tried."""
_SWAP_ROUNDS = 10


def suggest_sites(
    sites: Table,
    excluded: set[int],
    customers: Roster,
    locations: Locations,
    demand: Floats,
    planned: int,
    settings: Settings,
    cells: Cells,
) -> None:
    """Add them to the table Sites. `excluded` holds rows of that sheet, and `demand` is by customer.

    `planned` is the plan's own number. A scenario with another takes the first of the same sites, or adds to them.
    """
    place, number = settings.place("Suggested sites"), settings.suggested_sites
    lacking = {
        "the setting Module size": np.isnan(settings.number("Module size")),
        "the setting Transport cost per unit km": np.isnan(settings.number("Transport cost per unit km")),
        "towns or coordinates for the customers": np.isnan(locations.location).all(),
    }
    if needs := [need for need, is_lacking in lacking.items() if is_lacking]:
        cells.problems.error(place, f"Suggested sites needs {listing(needs)}. Add that, or clear this setting.")
        return
    names = [f"Near {name}" for name in customers.names]
    taken = set(map(name_key, sites["Site"].values))
    free = np.array([name_key(name) not in taken for name in names])
    listed = _listed_locations(sites, excluded, settings)
    chosen = choose_medians(locations.location, demand, free, listed, bool(locations.on_plane), planned, number)
    cells.problems.note(
        place,
        f"{count(len(chosen), 'site')} suggested, to shorten the distances: "
        f"{listing([quoted(names[customer]) for customer in chosen], 50) or 'no location would help'}.",
    )
    most = [cells.guess(sites["Max modules"], row) or 1 for row in range(len(sites)) if sites.rows[row] not in excluded]
    north, east = ("Y", "X") if locations.on_plane else ("Latitude", "Longitude")
    values: dict[str, Sequence[object]] = {
        "Site": [names[customer] for customer in chosen],
        "Max modules": [max(most, default=1)] * len(chosen),
    }
    for axis, name in enumerate((north, east)):
        values[name] = (locations.location[chosen, axis] / sites[name].rate).tolist()
    sites.add_rows(values, place)


def _listed_locations(sites: Table, excluded: set[int], settings: Settings) -> Floats:
    """Their mistakes are reported when the sites are read."""
    cells = Cells([sites], Problems())
    table = replace(sites, known={name: replace(column) for name, column in sites.known.items()}, others=[], used={})
    roster = Roster.listed_in(table, "Site", excluded, cells)
    location = read_locations(table, roster, settings, cells, lambda _: True).location
    return location[~np.isnan(location.sum(axis=1))]


def choose_medians(
    location: Floats, demand: Floats, free: Flags, listed: Floats, on_plane: bool, planned: int, number: int
) -> list[int]:
    """The customers at whose places further sites shorten the demand-weighted distance most.

    Each is the best addition to those before it. Then each in turn is swapped for a better one, until none is found.
    """
    served = np.flatnonzero(~np.isnan(location.sum(axis=1)) & (demand > 0))
    by_size = served[np.argsort(-demand[served], kind="stable")]
    tried = by_size[free[by_size]][: max(_MOST_PAIRS // max(len(served), 1), 100)]
    if not len(tried):
        return []
    km = straight_km(location[tried, None], location[served], on_plane) * demand[served]
    today = np.full(len(served), 2 * km.max() + 1)
    for index, site in enumerate(listed):
        weighted = straight_km(site, location[served], on_plane) * demand[served]
        today = np.minimum(today, weighted) if index else weighted

    def best_addition(others: list[int]) -> tuple[int, Floats]:
        nearest = np.minimum(today, km[others].min(axis=0, initial=np.inf))
        gains = np.maximum(nearest - km, 0).sum(axis=1)
        return int((gains >= gains.max() * (1 - 1e-9)).argmax()), gains  # of equals, the largest customer

    def extend(chosen: list[int], length: int) -> None:
        while len(chosen) < length:
            best, gains = best_addition(chosen)
            if gains[best] <= 1e-9 * today.sum():
                return
            chosen.append(best)

    chosen: list[int] = []
    extend(chosen, planned)
    for _ in range(_SWAP_ROUNDS):
        before = list(chosen)
        for index, own in enumerate(before):
            best, gains = best_addition(chosen[:index] + chosen[index + 1 :])
            chosen[index] = best if gains[best] > gains[own] * (1 + 1e-6) else own
        if chosen == before:
            break
    extend(chosen, number)
    return tried[chosen[:number]].tolist()
