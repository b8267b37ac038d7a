"""Transport or Inbound in any of their layouts, as entries for the look-up."""

import re
from collections.abc import Sequence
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
from latenet.inputs.sheets.distances import NO_DISTANCES, Distances, distances_between, joined_distances, read_distances
from latenet.inputs.sheets.lane_ends import lane_keys
from latenet.inputs.sheets.legs import Leg
from latenet.inputs.sheets.lookup import Entries
from latenet.inputs.sheets.settings import Settings
from latenet.inputs.sheets.transport_layout import captions_of, cost_columns, keys_of, says_distances, settle_layout
from latenet.inputs.tables.pivots import warn_of_blank_name
from latenet.plan.arrays import Flags, Floats
from latenet.plan.problems import Place, Problems

_COST = SHEET["Transport"]["Cost per unit"]
_NO_UNIT_COST = re.compile(
    r"\b(?:total (?:cost|freight)|transit|hours|minutes|(?:drive|travel|lead) times?)\b", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Listed:
    """What a sheet says of the lanes of one leg."""

    entries: Entries
    """One for each cost, with the keys origin, destination and product."""
    is_rate: Flags
    """[entry] Whether its cost is per km."""
    distances: Distances = NO_DISTANCES
    per_km: Place | None = None
    """A header that says so, where some costs are per km."""

    def beside(self, transport: "Listed", place: Place, problems: Problems) -> "Listed":
        """What Inbound says, together with the inbound lanes in Transport. `place` is Inbound's."""
        first, second, number = self.entries, transport.entries, len(self.is_rate)
        entries = Entries(
            keys=[np.concatenate(pair) for pair in zip(first.keys, second.keys, strict=True)],
            standing=np.concatenate([first.standing, second.standing]),
            start=np.concatenate([first.start, second.start]),
            end=np.concatenate([first.end, second.end]),
            value=np.concatenate([first.value, second.value]),
            place=lambda entry: first.place(entry) if entry < number else second.place(entry - number),
        )
        distances = joined_distances(transport.distances, self.distances, place, problems, "Transport")
        is_rate = np.concatenate([self.is_rate, transport.is_rate])
        return Listed(entries, is_rate, distances, self.per_km or transport.per_km)


def read_transport(
    table: Table,
    legs: Sequence[Leg],
    products: Roster,
    calendar: Calendar,
    settings: Settings,
    measured: bool,
    cells: Cells,
) -> list[Listed]:
    """For each leg. The first is the sheet's own, and Transport may list inbound lanes too.

    `measured` says whether other sheets give places or distances.
    """
    leg = legs[0]
    rosters = dict(zip(keys_of(table), (leg.origins, leg.destinations), strict=True))
    distances = [NO_DISTANCES] * len(legs)
    if table and (title := says_distances(table)):
        if leg.prices:
            cells.problems.note(title[1], f"This sheet is read as distances, since it says {quoted(title[0])}.")
            distances = read_distances(table, legs, settings, cells)
            table.drop_rows(range(len(table)))
        else:
            message = (
                f"This sheet says {quoted(title[0])}, but there is no rate to price distances, so its numbers are read "
                f"as costs per unit. Add the setting {leg.rate}."
            )
            cells.problems.warn(title[1], message)
    if table and not settle_layout(table, rosters, cells):
        table.drop_rows(range(len(table)))
    columns, ends = cost_columns(table, rosters, legs[1].destinations if legs[1:] else (), cells)
    per_km = _convert(table, columns, settings, measured or not table["Distance"].is_empty, cells)
    cost = np.array([cells.numbers(column, _COST) for column in columns]).T.reshape(len(table), len(columns))
    lanes = lane_keys(table, ends, cost, legs, cells)
    is_measured = any(own.prices for own in legs) or settings.targets_need_distances or per_km
    if not table["Distance"].is_empty and is_measured:
        distances = _distance_column(table, legs, settings, cells)
    product = products.find_all(table["Product"])
    start, end = validity_of(table["From period"], table["Valid to"], calendar, cells)
    _warn_of_blank_keys(table, cells)
    if not leg.prices and len(columns) > 1:
        _mirror_half_matrix(table, ends, columns, cost, cells)

    def place(entry: int) -> Place:
        return columns[entry % len(columns)].place(entry // len(columns))

    listed = []
    for own_ends, own_distances in zip(lanes, distances, strict=True):
        *keys, first, last = (
            np.broadcast_to(key, cost.shape).ravel()
            for key in (*own_ends, product[:, None], start[:, None], end[:, None])
        )
        entries = Entries(keys, np.sum([key != ALL for key in keys], axis=0), first, last, cost.ravel(), place)
        listed.append(Listed(entries, np.full(cost.size, bool(per_km)), own_distances, per_km))
    return listed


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


def _distance_column(table: Table, legs: Sequence[Leg], settings: Settings, cells: Cells) -> list[Distances]:
    column, keys = table["Distance"], keys_of(table)
    ends = [table[name] for name in keys]
    assert column.spec is not None
    convert([column], as_text(column.header), column.header_place, column.spec, settings, cells.problems)
    for row, (value, *names) in enumerate(zip(column.values, ends[0].values, ends[1].values, strict=True)):
        if value is not None and None in names:
            message = f"A distance needs both its {keys[0]} and its {keys[1]}. Enter them, or clear the cell."
            cells.reject(column, row, message)
    return [distances_between(ends, [column], leg.origins, leg.destinations, cells, set()) for leg in legs]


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
            "This lane is blank, so it cannot be used, although the opposite direction has a cost. Enter its cost, or "
            "'no'.",
        )
    elif cells.guesses.allow(place, "The empty half of this matrix"):
        cost[:, order] = np.where(blank, square.T, square)
        message = (
            "Only half of this matrix is filled, so each cost is used for both directions. To forbid a lane, write "
            "'no'."
        )
        cells.problems.warn(place, message)


def _warn_of_blank_keys(table: Table, cells: Cells) -> None:
    for name in keys_of(table):
        column = table[name]
        if name in table and not column.is_empty and column.values[column.first_filled() :].count(None) > 1:
            warn_of_blank_name(column, column.values.index(None, column.first_filled()), cells.problems)
