"""The Transport sheet in its layouts, as entries for the look-up."""

import re
from dataclasses import dataclass

import numpy as np

from latenet.inputs.cells.calendar import Calendar
from latenet.inputs.cells.period_cells import validity_of
from latenet.inputs.cells.reader import ALL, Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.units import unit_of
from latenet.inputs.cells.words import as_text, name_key, quoted
from latenet.inputs.schema import SETTING, SHEET
from latenet.inputs.sheets.conversions import convert
from latenet.inputs.sheets.distances import NO_DISTANCES, Distances, distances_between, read_distances
from latenet.inputs.sheets.lookup import Entries
from latenet.inputs.sheets.settings import Settings
from latenet.inputs.sheets.surplus import surplus_names
from latenet.inputs.sheets.transport_layout import captions_of, cost_columns, says_distances, settle_layout
from latenet.inputs.tables.advice import ONE_LAYER
from latenet.inputs.tables.matrix import refuse_repeats
from latenet.inputs.tables.pivots import warn_of_blank_name
from latenet.plan.arrays import Floats, Ints
from latenet.plan.problems import Place

_COST = SHEET["Transport"]["Cost per unit"]
_NO_UNIT_COST = re.compile(
    r"\b(?:total (?:cost|freight)|transit|hours|minutes|(?:drive|travel|lead) times?)\b", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Listed:
    """What Transport says."""

    entries: Entries
    """One for each cost, with the keys site, customer and product."""
    distances: Distances = NO_DISTANCES
    per_km: Place | None = None
    """The header that says so, where the costs are per km."""


def read_transport(
    table: Table, rosters: dict[str, Roster], calendar: Calendar, settings: Settings, measured: bool, cells: Cells
) -> Listed:
    """`rosters` has the Site, Customer and Product. `measured` says whether other sheets give places or distances."""
    sites, customers = rosters["Site"], rosters["Customer"]
    distances = NO_DISTANCES
    if table and (title := says_distances(table)):
        if settings.prices_by_distance:
            cells.problems.note(title[1], f"This sheet is read as distances, since it says {quoted(title[0])}.")
            distances = read_distances(table, sites, customers, settings, cells)
            table.drop_rows(range(len(table)))
        else:
            message = (
                f"This sheet says {quoted(title[0])}, but there is no rate to price distances, so its numbers are read "
                "as costs per unit. Add the setting Transport cost per unit km."
            )
            cells.problems.warn(title[1], message)
    if table and not settle_layout(table, rosters, cells):
        table.drop_rows(range(len(table)))
    columns, ends = cost_columns(table, rosters, cells)
    per_km = _convert(table, columns, settings, measured or not table["Distance"].is_empty, cells)
    cost = np.array([cells.numbers(column, _COST) for column in columns]).T.reshape(len(table), len(columns))
    keys = _lane_keys(table, ends, cost, rosters, cells)
    if not table["Distance"].is_empty and (settings.prices_by_distance or settings.targets_need_distances or per_km):
        distances = _distance_column(table, rosters, settings, cells)
    product = rosters["Product"].find_all(table["Product"])
    start, end = validity_of(table["From period"], table["Valid to"], calendar, cells)
    _warn_of_blank_keys(table, cells)
    if not settings.prices_by_distance and len(columns) > 1:
        _mirror_half_matrix(table, ends, columns, cost, cells)

    site, customer, product, start, end = (
        np.broadcast_to(key, cost.shape).ravel() for key in (*keys, product[:, None], start[:, None], end[:, None])
    )

    def place(entry: int) -> Place:
        return columns[entry % len(columns)].place(entry // len(columns))

    standing = np.sum([key != ALL for key in (site, customer, product)], axis=0)
    return Listed(Entries([site, customer, product], standing, start, end, cost.ravel(), place), distances, per_km)


def _convert(table: Table, columns: list[Column], settings: Settings, measured: bool, cells: Cells) -> Place | None:
    """The unit stands in the header, or else in the corner or a title. Returns its cell if it is per km."""
    if not table or not columns:
        return None
    column = table["Cost per unit"]
    texts = [(as_text(column.header), column.header_place)] * ("Cost per unit" in table) + captions_of(table)
    for text, place in texts:
        if _NO_UNIT_COST.search(text) and not re.search(r"\bper\b|/", text):
            message = (
                f"This says {quoted(text)}, but the numbers are read as the cost of one unit. If they are not, "
                "replace them."
            )
            cells.problems.warn(place, message)
    units = []
    for text, place in texts:
        if (text, place) in table.captions:  # its thousands have drawn a warning, and the rest of a title is no unit
            text = "".join(re.findall(r"(?:\bper\b|(?<=[$€£A-Z])/).*", text)[:1])
        unit = unit_of(text)
        says_more = (
            unit.multiple != 1 or unit.count != 1 or unit.per_distance or unit.per not in ("", "unit") or unit.unclear
        )
        units += [(not says_more, text, place)] if says_more or unit.currency else []
    if not units:
        return None
    _, text, place = min(units, key=lambda found: found[0])
    per_km = unit_of(text).per_distance and measured
    convert(columns, text, place, SETTING["Transport cost per unit km"] if per_km else _COST, settings, cells.problems)
    return place if per_km else None


def _lane_keys(
    table: Table, ends: dict[str, Column], cost: Floats, rosters: dict[str, Roster], cells: Cells
) -> list[Ints]:
    """The site and the customer of each row [row, 1] or of each column [1, column]."""
    sites, customers = rosters["Site"], rosters["Customer"]
    is_square = any(value in customers and value not in sites for value in set(ends["Site"].values))
    keys = []
    for name, column in ends.items():
        roster, across = rosters[name], name not in table and bool(table)
        other = customers if name == "Site" else sites
        filled = (~np.isnan(cost)).sum(axis=0 if across else 1)
        found = roster.find_all(column, set(column.values))
        unknown = {v: column.place(row) for v, row in column.first_rows().items() if found[row] < 0 and v not in roster}
        passed = {value for value in unknown if value in other and is_square and len(cost.T) > 1}
        for value in [value for value in unknown if name == "Customer" and value in sites and value not in passed]:
            message = f"{quoted(value)} is a site, so this is a lane from site to site. {ONE_LAYER}"
            cells.problems.error(unknown[value], message, "two layers")
            passed.add(value)
        rest = {value: place for value, place in unknown.items() if value not in passed and value not in other}
        if rest and (found >= 0).any():
            uses = np.bincount(found[found >= 0], filled[found >= 0], len(roster))
            unnamed, short = (
                [roster.names[i] for i in np.flatnonzero(lack)] for lack in (uses == 0, uses < uses.max())
            )
            passed |= surplus_names(rest, unnamed, short, roster.noun, cells.problems)
        found = roster.find_all(column, passed) if unknown.keys() - passed else found
        if across:
            refuse_repeats(table.used_as(roster.noun), found.tolist(), cells)
        keys.append(found[None, :] if across else found[:, None])
    return keys


def _distance_column(table: Table, rosters: dict[str, Roster], settings: Settings, cells: Cells) -> Distances:
    column, ends = table["Distance"], [table["Site"], table["Customer"]]
    assert column.spec is not None
    convert([column], as_text(column.header), column.header_place, column.spec, settings, cells.problems)
    for row, (value, *names) in enumerate(zip(column.values, ends[0].values, ends[1].values, strict=True)):
        if value is not None and None in names:
            cells.reject(column, row, "A distance needs both its Site and its Customer. Enter them, or clear the cell.")
    return distances_between(ends, [column], rosters["Site"], rosters["Customer"], cells, set())


def _mirror_half_matrix(
    table: Table, ends: dict[str, Column], columns: list[Column], cost: Floats, cells: Cells
) -> None:
    """Where the same names stand down and across, and only one triangle is filled, each cost holds both ways."""
    down, across = sorted(ends, key=lambda name: name not in table)
    rows, heads = (list(map(name_key, ends[name].values)) for name in (down, across))
    if len(rows) != len(heads) or len(set(rows)) < len(rows) or set(rows) != set(heads):
        return
    order = [heads.index(name) for name in rows]
    square = cost[:, order]
    blank = np.isnan(square) & ~np.eye(len(rows), dtype=bool)
    upper = np.triu(np.ones_like(blank), 1)
    if not any(blank[half].all() and (~blank[half.T]).mean() > 0.5 for half in (upper, upper.T)):
        return
    row, column = np.argwhere(blank)[0].tolist()
    place = columns[order[column]].place(row)
    if len(rows) < 3:
        cells.problems.warn(
            place,
            "This lane is blank, so it cannot be used, although the way back has a cost. Enter its cost, or 'no'.",
        )
    elif cells.guesses.allow(place, "The empty half of this matrix"):
        cost[:, order] = np.where(blank, square.T, square)
        message = (
            "Only half of this matrix is filled, so each cost is taken to hold both ways. To forbid a lane, write 'no'."
        )
        cells.problems.warn(place, message)


def _warn_of_blank_keys(table: Table, cells: Cells) -> None:
    for name in ("Site", "Customer"):
        column = table[name]
        if name in table and not column.is_empty and column.values[column.first_filled() :].count(None) > 1:
            warn_of_blank_name(column, column.values.index(None, column.first_filled()), cells.problems)
