"""Which origin and destination each cost in Transport or Inbound is for."""

from collections.abc import Container, Sequence

import numpy as np

from latenet.inputs.cells.reader import SKIP, Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import name_key, quoted
from latenet.inputs.sheets.legs import Leg
from latenet.inputs.sheets.surplus import surplus_names
from latenet.inputs.tables.advice import ONE_LAYER
from latenet.inputs.tables.matrix import refuse_repeats
from latenet.plan.arrays import Floats, Ints


def lane_keys(
    table: Table, ends: dict[str, Column], cost: Floats, legs: Sequence[Leg], cells: Cells
) -> list[list[Ints]]:
    """For each leg, the origin and the destination: by row [row, 1], or by column [1, column]."""
    origins, destinations = legs[0].origins, legs[0].destinations
    start, end = ends.values()
    is_square = len(cost.T) > 1 and any(value in destinations and value not in origins for value in set(start.values))
    along_header = [name not in table and bool(table) for name in ends]

    def shaped(found: Ints, side: int) -> Ints:
        return found[None, :] if along_header[side] else found[:, None]

    if is_square:  # a table of all places has more than the lanes
        passed = [{v for v in set(start.values) if v in destinations}, {v for v in set(end.values) if v in origins}]
    else:
        passed = _refuse_wrong_ends(start, end, cost, along_header, legs, cells)
    keys = []
    for side, (column, roster, other) in enumerate(((start, origins, destinations), (end, destinations, origins))):
        filled = (~np.isnan(cost)).sum(axis=0 if along_header[side] else 1)
        found = _find(column, roster, other, passed[side], filled, cells)
        if along_header[side]:
            refuse_repeats(table.used_as(roster.noun), found.tolist(), cells)
        keys.append(shaped(found, side))
    if len(legs) == 1:
        return [keys]
    only_sites = {value for value in set(end.values) - {None} if value not in destinations}
    sites = legs[1].destinations.find_all(end, set(end.values))
    sites[[value not in only_sites for value in end.values]] = SKIP
    suppliers = np.where(keys[0] >= legs[0].usual_origins, keys[0] - legs[0].usual_origins, SKIP)
    return [keys, [suppliers, shaped(sites, 1)]]


def _find(column: Column, roster: Roster, other: Roster, passed: set[object], filled: Ints, cells: Cells) -> Ints:
    """The unknown names in `passed` are no mistake, or have been reported. `filled` counts the costs of each."""
    found = roster.find_all(column, set(column.values))
    unknown = {v: column.place(row) for v, row in column.first_rows().items() if found[row] < 0 and v not in roster}
    rest = {value: place for value, place in unknown.items() if value not in passed and value not in other}
    if rest and (found >= 0).any():
        uses = np.bincount(found[found >= 0], filled[found >= 0], len(roster))
        unnamed, short = ([roster.names[i] for i in np.flatnonzero(lack)] for lack in (uses == 0, uses < uses.max()))
        passed = passed | surplus_names(rest, unnamed, short, roster.noun, cells.problems)
    return roster.find_all(column, passed) if unknown.keys() - passed else found


def _refuse_wrong_ends(
    start: Column, end: Column, cost: Floats, along_header: list[bool], legs: Sequence[Leg], cells: Cells
) -> list[set[object]]:
    """Report the lanes from site to site, and those to a supplier.

    Returns, for both ends, the names that belong to the other end.
    """
    origins, destinations = legs[0].origins, legs[0].destinations
    is_inbound = legs[0].sheet == "Inbound"
    strays = [
        {value: row for value, row in column.first_rows().items() if value in other and value not in own}
        for column, own, other in ((start, origins, destinations), (end, destinations, origins))
    ]
    for value, row in strays[0].items() if is_inbound else ():
        message = f"{quoted(value)} is a site, but an inbound lane starts at a supplier. {ONE_LAYER}"
        cells.problems.error(start.place(row), message, "two layers")
    not_inbound = _not_inbound(strays[1], start, end, cost, along_header, legs[1].origins) if legs[1:] else {}
    for value, row in strays[1].items():
        if is_inbound or (legs[1:] and value in legs[1].origins):
            message = f"{quoted(value)} is a supplier, and no lane leads to a supplier. Correct the name, or delete it."
            cells.problems.error(end.place(row), message, "to a supplier")
        elif not legs[1:]:
            message = f"{quoted(value)} is a site, so this is a lane from site to site. {ONE_LAYER}"
            cells.problems.error(end.place(row), message, "two layers")
        elif wrong := not_inbound.get(value):
            message = f"{quoted(wrong[1])} to {quoted(value)} is a lane from site to site. {ONE_LAYER}"
            if wrong[1] is None:
                message = f"A lane to the site {quoted(value)} must name its supplier. For all suppliers, use Inbound."
            cells.problems.error(end.place(wrong[0]), message, "two layers")
    direct = {
        value: row for value, row in end.first_rows().items() if value in legs[0].beyond and value not in destinations
    }
    for value, row in direct.items():
        message = (
            f"{quoted(value)} is a customer, but an inbound lane ends at a site. Enter a direct delivery in Transport."
        )
        cells.problems.error(end.place(row), message, "direct")
    return [set(strays[0]) if is_inbound else set(), {*strays[1], *direct}]


def _not_inbound(
    sites: Container[object], start: Column, end: Column, cost: Floats, along_header: list[bool], suppliers: Roster
) -> dict[object, tuple[int, object]]:
    """For each site, the first usable lane to it from neither a supplier nor itself: its place in `end`, and origin."""
    found: dict[object, tuple[int, object]] = {}
    for at, site in ((at, value) for at, value in enumerate(end.values) if value in sites):
        costs = cost[:, at] if along_header[1] else cost[at]
        origins = start.values if any(along_header) else [start.values[at]]
        for origin in (origins[index] for index in np.flatnonzero(np.isfinite(costs))):
            if origin not in suppliers and name_key(origin) != name_key(site):
                found.setdefault(site, (at, origin))
    return found
