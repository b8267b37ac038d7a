"""Road distances: the sheet Distances, and those that Transport and Inbound give."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from latenet.inputs.cells.headers import topic_of
from latenet.inputs.cells.numbers import is_dash, looks_numeric
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.units import unit_of
from latenet.inputs.cells.words import as_text, name_key, nearest, quoted
from latenet.inputs.schema import SHEET
from latenet.inputs.sheets.conversions import convert
from latenet.inputs.sheets.legs import Leg
from latenet.inputs.sheets.settings import Settings
from latenet.inputs.sheets.surplus import surplus_names
from latenet.inputs.tables.matrix import headers_of, holds_numbers, matrix_columns
from latenet.inputs.tables.workbook import has_columns
from latenet.plan.arrays import Floats, Ints
from latenet.plan.problems import Place, Problems, amount, count

_DISTANCE = SHEET["Distances"]["Distance"]


@dataclass(frozen=True, eq=False)
class Distances:
    pairs: Ints
    """Each as destination × origins + origin, in rising order."""
    km: Floats
    """Infinite where there is no road."""
    same_name: frozenset[int] = frozenset()
    """The pairs of an origin and a destination of one name, whose cell a table of distances often leaves blank."""

    def of(self, pairs: Ints) -> Floats:
        """NaN where none is given."""
        if not len(self.pairs):
            return np.full(pairs.shape, np.nan)
        at = np.minimum(np.searchsorted(self.pairs, pairs), len(self.pairs) - 1)
        return np.where(self.pairs[at] == pairs, self.km[at], np.nan)

    def before(self, other: "Distances") -> "Distances":
        """These, and the other's for the pairs that they lack."""
        pairs, first = np.unique(np.concatenate([self.pairs, other.pairs]), return_index=True)
        return Distances(pairs, np.concatenate([self.km, other.km])[first], self.same_name | other.same_name)


NO_DISTANCES = Distances(np.zeros(0, dtype=np.intp), np.zeros(0))


def joined_distances(
    of_sheet: Distances, of_transport: Distances, transport: Place, problems: Problems, sheet: str = "Distances"
) -> Distances:
    """Those that a sheet of lanes gives win over those of the other `sheet`."""
    other = of_sheet.of(of_transport.pairs)
    if differing := int((~np.isnan(other) & ~np.isclose(other, of_transport.km, rtol=1e-3)).sum()):
        message = f"The sheet {sheet} gives other distances for {count(differing, 'lane')}. Those given here are used."
        problems.warn(transport, message)
    return of_transport.before(of_sheet)


def read_distances(table: Table, legs: Sequence[Leg], settings: Settings, cells: Cells) -> list[Distances]:
    """For each leg. From the sheet Distances, or from a matrix in Transport or Inbound that holds distances."""
    none, sites, customers = [NO_DISTANCES] * len(legs), legs[0].origins, legs[0].destinations
    if not table:
        return none
    origin, target = (spec.name for spec in table.spec.columns[:2])
    for column in list(table.others) if origin in table and legs[1:] else ():  # as under Supplier, Site and km
        if target not in table and all(
            value in legs[1].origins and not looks_numeric(value) for value in column.values
        ):
            table.adopt(column, target)
    if origin in table and target in table:
        numbers = [c for c in table.others if holds_numbers(c) and topic_of(c.header) == ""]
        if "Distance" not in table and len(numbers) == 1:
            message = f"{quoted(numbers[0].header)} is read as Distance."
            table.adopt_with_warning(numbers[0], "Distance", message, cells.problems)
        if not has_columns(table, ["Distance"], cells.problems):
            return none
        ends, columns = [table[origin], table[target]], [table["Distance"]]
        for column in ends:
            cells.require(column)
    else:
        key = table.known.get(origin) or table.known.get(target) or _first_column(table, origin)
        columns = _named_columns(table, sites, customers, cells)
        if not columns:
            message = (
                f"No column header is the name of a {sites.noun} or a {customers.noun}. Use one of these layouts: "
                f"{SHEET['Distances'].layouts}"
            )
            cells.problems.error(table.place, message)
            return none
        cells.require(key)
        across = headers_of(columns, key)
        ends = [across, key] if key is table.known.get(target) else [key, across]
    _convert(table, columns, ends, settings, cells)
    unknown = _surplus(ends, sites, customers, cells)
    found = [distances_between(ends, columns, leg.origins, leg.destinations, cells, unknown) for leg in legs]
    if not any(len(own.pairs) for own in found) and not cells.problems.has_errors():
        message = (
            f"No distance here is between a {sites.noun} and a {customers.noun} of the plan. Use the names that the "
            "other sheets use."
        )
        cells.problems.error(table.place, message)
    return found


def _first_column(table: Table, name: str) -> Column:
    """A corner that says Distance or km heads the names."""
    first = table.columns[0]
    if first.spec:
        table.give_up(first.spec.name)
    table.adopt(first, name)
    return first


def _named_columns(table: Table, sites: Roster, customers: Roster, cells: Cells) -> list[Column]:
    def belongs(column: Column) -> bool:
        return (
            column.header in sites
            or column.header in customers
            or (holds_numbers(column) and not topic_of(column.header))
        )

    return matrix_columns(table, cells, set(map(name_key, (*sites.names, *customers.names))), belongs, "name")


def _convert(table: Table, columns: list[Column], ends: Sequence[Column], settings: Settings, cells: Cells) -> None:
    """The unit may stand in the header, the corner, a title or the sheet's name."""
    own = [(as_text(c.header), c.header_place) for c in (table["Distance"], *ends) if c.position is not None]
    texts = [*own, *table.captions, (table.title, Place(table.title))]
    said = [pair for pair in texts if (unit := unit_of(pair[0])).km or unit.unclear]
    header, place = said[0] if said else (table.title, Place(table.title))
    convert(columns, header, place, _DISTANCE, settings, cells.problems)


def _surplus(ends: Sequence[Column], sites: Roster, customers: Roster, cells: Cells) -> set[object]:
    found = {value: column.place(row) for column in ends[::-1] for value, row in column.first_rows().items()}
    unknown = {value: place for value, place in found.items() if value not in sites and value not in customers}
    named = [{roster.number(value) for value in found} for roster in (sites, customers)]
    unnamed = [
        name
        for roster, numbers in zip((sites, customers), named, strict=True)
        for number, name in enumerate(roster.names)
        if number not in numbers
    ]
    once = len(ends[0].values) == len(ends[1].values) and ends[0].flipped == ends[1].flipped
    similar = [
        name
        for value in list(unknown)[:50]
        if once and (name := nearest(value, [*sites.names, *customers.names], 0.85))
    ]
    surplus = surplus_names(unknown, unnamed, [*unnamed, *similar], f"{sites.noun} or {customers.noun}", cells.problems)
    for value in (value for value in unknown if value not in surplus):
        roster = sites if nearest(value, unnamed) in sites.names else customers
        roster.find(value, unknown[value])
    return set(unknown)


def distances_between(
    ends: Sequence[Column], columns: list[Column], sites: Roster, customers: Roster, cells: Cells, unknown: set[object]
) -> Distances:
    """`ends` holds the origins and the destinations: down the rows, or one of them across the columns."""
    km = np.array([cells.numbers(_without_dashes(column), _DISTANCE) for column in columns]).T

    def numbers(roster: Roster, column: Column) -> Ints:
        found = roster.find_all(column, set(column.values))
        return found[:, None] if column.flipped == columns[0].flipped else found[None, :]

    found = NO_DISTANCES
    in_both = []
    for site_end, customer_end in (ends, ends[::-1]):  # from the site to the customer, or else the way back
        site, customer, _ = np.broadcast_arrays(numbers(sites, site_end), numbers(customers, customer_end), km)
        entries = np.flatnonzero((site >= 0) & (customer >= 0) & ~np.isnan(km))
        codes, values = (customer * len(sites) + site).ravel()[entries], km.ravel()[entries]
        pairs, first, same = np.unique(codes, return_index=True, return_inverse=True)
        for clash in np.flatnonzero(~np.isclose(values, values[first[same]]))[:100].tolist():
            here, there = (divmod(int(entries[at]), len(columns)) for at in (clash, first[same[clash]]))
            message = (
                f"This cell and {columns[there[1]].place(there[0]).cell} give different distances for the same pair: "
                f"{amount(values[clash])} and {amount(values[first[same[clash]]])} km. Delete one of them."
            )
            cells.problems.error(columns[here[1]].place(here[0]), message, "clash")
        found = found.before(Distances(pairs, values[first]))
        in_both += [value for value in set(site_end.values) - unknown if value in sites and value in customers]
    namesakes = [(customers.number(value) or 0, sites.number(value) or 0) for value in in_both]
    return replace(found, same_name=frozenset(c * len(sites) + s for c, s in namesakes if min(c, s) >= 0))


def _without_dashes(column: Column) -> Column:
    if not any(isinstance(value, str) for value in column.values):
        return column
    return replace(column, values=[None if is_dash(value) else value for value in column.values])
