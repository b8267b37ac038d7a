"""Where the sites and customers are: by coordinates on the globe or on a plane, or by their towns."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from latenet.excel.grid import BadCell
from latenet.inputs.cells.degrees import position
from latenet.inputs.cells.headers import recognise
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import SET_ASIDE, Column, Table
from latenet.inputs.cells.towns import Town, clear_leader, gazetteer, place_key
from latenet.inputs.cells.words import as_text, bracketed, did_you_mean, quoted, word_key
from latenet.inputs.schema import SHEET
from latenet.inputs.schema.shared import CITY, LOCATION
from latenet.inputs.schema.spec import ColumnSpec
from latenet.inputs.schema.whole_plan import INBOUND_RATE
from latenet.inputs.sheets.settings import Settings
from latenet.inputs.sheets.transport_layout import keys_of
from latenet.inputs.tables.workbook import Tables
from latenet.plan.arrays import Floats, Ints
from latenet.plan.problems import NOWHERE, Level, Place, count, listing

_SUGGESTIONS = 20
_SAMPLE = 50
_POSTCODE = re.compile(r"^(?:[A-Z]{1,2}-)?\d[\d -]{2,}\s|\s\d[\d -]{3,}$|\s(?i:cedex)[ \d]*$")


@dataclass(frozen=True, eq=False)
class Locations:
    location: Floats
    """[name, 2] Latitude and longitude, or km north and east on a plane. NaN where unknown."""
    on_globe: Place | None = None
    on_plane: Place | None = None
    """The first cell that gives a position of each kind."""


def refuse_mixed_locations(groups: Sequence[Locations], cells: Cells) -> None:
    globe = next((group.on_globe for group in groups if group.on_globe), None)
    plane = next((group.on_plane for group in groups if group.on_plane), None)
    if globe and plane:
        message = (
            f"X and Y are positions on a plane, but {globe} gives one on the globe. Give all sites and customers "
            "either X and Y, or else towns or Latitude and Longitude."
        )
        cells.problems.error(plane, message)


def has_locations(table: Table) -> bool:
    return any(spec.name in table and not table[spec.name].is_empty for spec in LOCATION if spec.name != "Region")


def _location_columns(demand: Table) -> dict[ColumnSpec, Column]:
    """Those that say where the customer of each row is."""
    found = {
        match.spec: c for c in reversed(demand.others) if (match := recognise(c.header, LOCATION)) and not c.is_empty
    }
    return found if "Customer" in demand and {spec.name for spec in found} - {"Region"} else {}


def town_column(demand: Table) -> Column | None:
    return _location_columns(demand).get(CITY)


def town_key(value: object) -> str:
    """Equal for the spellings of a town, with any postcode or none. Empty for a blank."""
    text = as_text(value)
    return text if position(text) else place_key(_POSTCODE.sub("", text))


def table_of_locations(customers: Table, demand: Table, customer_of_row: Ints, number: int, cells: Cells) -> Table:
    """A row for each customer. An export of orders may give the places, where Customers does not."""
    if has_locations(customers):
        return customers
    named, first = np.unique(customer_of_row, return_index=True)
    row_of = dict(zip(named.tolist(), first.tolist(), strict=True))
    rows = [demand.rows[row_of[customer]] if customer in row_of else -1 for customer in range(number)]
    table = Table(SHEET["Customers"], demand.title, demand.header_row, rows, {}, [])
    key = (customers if customers else demand)["Customer"]
    table.known["Customer"] = replace(key, rows=rows, values=[None] * number)
    for spec, column in _location_columns(demand).items():
        allowed = cells.guesses.allow_column(column)
        demand.use(column, spec.name if allowed else SET_ASIDE)
        if not allowed:
            table.used[column] = SET_ASIDE
        else:
            values = _one_for_each(column, customer_of_row, number, cells)
            table.known[spec.name] = replace(column, rows=rows, values=values, spec=spec)
    return table


def _one_for_each(column: Column, customer_of_row: Ints, number: int, cells: Cells) -> list[object]:
    first: dict[int, int] = {}
    warned: set[int] = set()
    for row, (customer, value) in enumerate(zip(customer_of_row.tolist(), column.values, strict=True)):
        if customer >= 0 and value is not None and column.values[own := first.setdefault(customer, row)] != value:
            if isinstance(value, str) and (key := town_key(value)).isalpha() and key == town_key(column.values[own]):
                continue
            if customer not in warned:
                message = (
                    f"This customer has {quoted(value)} here, but {quoted(column.values[own])} in "
                    f"{column.place(own).cell}, which is used for all its orders. Use a different customer name for "
                    "each location."
                )
                cells.problems.warn(column.place(row), message, "two places")
            warned.add(customer)
    return [column.values[first[customer]] if customer in first else None for customer in range(number)]


def in_need_of_a_place(key: str, roster: Roster, tables: Tables, settings: Settings) -> set[int]:
    """A place is needed where lanes are priced by distance, and neither their sheet nor Distances speaks of it."""
    needed: set[int] = set()
    for sheet, has_rate, names in (
        ("Transport", settings.prices_by_distance, tables.on_lanes),
        ("Inbound", INBOUND_RATE in settings.numbers and tables["Suppliers"], tables.on_inbound | tables.on_lanes),
    ):
        lanes = tables[sheet]
        if has_rate and key in keys_of(lanes) and not (key in lanes and None in lanes[key].values):
            needed |= set(range(len(roster))) - {roster.number(name) for name in names}
    return needed


def read_locations(
    table: Table,
    roster: Roster,
    settings: Settings,
    cells: Cells,
    is_needed: Callable[[int], bool],
    unread: Sequence[Column] = (),
) -> Locations:
    """`table` has a row for each name. A place that `is_needed` to price any lane must be found.

    One of the columns that are `unread` may hold the towns.
    """
    location = _pair(table, "Latitude", "Longitude", cells)
    for row, value in enumerate(table["Coordinates"].values):
        if value is not None:
            _from_one_cell(table["Coordinates"], row, location, cells)
    plane = _pair(table, "Y", "X", cells)
    given = [table[name] for name in ("Latitude", "Longitude", "Coordinates", "X", "Y")]
    lacks_country = any(recognise(column.header, [table.spec["Country"]]) for column in table.used_as(SET_ASIDE))
    towns = _Towns(table, roster, settings, cells)
    for row in range(len(table)):
        if not lacks_country and all(column.values[row] is None for column in given):
            location[row] = towns.position(row, is_needed(row))
    if not has_locations(table) and any(map(is_needed, np.flatnonzero(np.isnan(location[:, 0])).tolist())):
        towns.refuse_names(unread, int(np.isnan(location[:, 0]).sum()))
    else:
        towns.refuse_each_name()
    globe_rows, plane_rows = (np.flatnonzero(~np.isnan(own.sum(axis=1))).tolist() for own in (location, plane))
    return Locations(
        np.where(np.isnan(location), plane, location),
        roster.places[globe_rows[0]] if globe_rows else None,
        table["X"].place(plane_rows[0]) if plane_rows else None,
    )


def _pair(table: Table, north: str, east: str, cells: Cells) -> Floats:
    pair = table[north], table[east]
    for given, other, name in ((*pair, east), (pair[1], pair[0], north)):
        for row, value in enumerate(given.values):
            if value is not None and other.values[row] is None:
                message = f"{name} is missing beside {quoted(value)}. Give both coordinates, or neither."
                cells.reject(other if other.position is not None else given, row, message, "half a position")
    numbers = [cells.numbers(column) for column in pair]
    for column, values in zip(pair, numbers, strict=True):
        if bracketed(column.header).strip("° ") in ("w", "s", "west", "south") and not (values < 0).any():
            values *= -1
    return np.column_stack(numbers)


def _from_one_cell(column: Column, row: int, location: Floats, cells: Cells) -> None:
    value = column.values[row]
    east_first = word_key(as_text(column.header)).startswith(("lon", "lng"))
    found = position(value, east_first) if isinstance(value, str) else None
    if found is None:
        message = f"{quoted(value)} is not a position. Enter the latitude and then the longitude, such as 48.85, 2.35."
        cells.reject(column, row, message, "position")
    elif np.isnan(location[row]).all():
        location[row] = found
    elif not np.allclose(location[row], found, rtol=0, atol=0.02):
        message = f"{quoted(value)} is NOT read: it differs from Latitude and Longitude, which are read instead."
        cells.problems.warn(column.place(row), message, "two positions")


class _Towns:
    """Looks up the town of each row, and says what it found."""

    def __init__(self, table: Table, roster: Roster, settings: Settings, cells: Cells) -> None:
        self._roster, self._settings, self._problems = roster, settings, cells.problems
        self._city, self._region, self._country = (table[name] for name in ("City", "Region", "Country"))
        key = table.known.get(table.spec.columns[0].name)
        self._names_may_be_towns = bool(key and recognise(key.header, [CITY]))
        self._suggestions = 0
        self._no_towns: list[tuple[Place, object, str, str | None]] = []
        """The names that were tried as towns for lack of a City, and are none."""

    def position(self, row: int, needed: bool) -> tuple[float, float]:
        city, country = self._city.values[row], self._country.values[row] or self._settings.text("Country")
        if isinstance(city, str) and (found := position(city)):
            return found
        town = None
        if city is not None:
            town = self._find(city, row, country, self._city.place(row), "error" if needed else "warning")
        elif country or (self._names_may_be_towns and (needed or self._settings.targets_need_distances)):
            name, place = self._roster.names[row], self._roster.places[row]
            town = self._find(name, row, country, place, "error" if needed else "note")
        return (town.latitude, town.longitude) if town else (np.nan, np.nan)

    def _find(self, value: object, row: int, country_name: object, place: Place, level: Level) -> Town | None:
        if isinstance(value, BadCell):
            self._problems.add(level, place, value.explain(), "bad cell")
            return None
        atlas = gazetteer()
        name = _POSTCODE.sub("", as_text(value))
        region = as_text(self._region.values[row])
        country = atlas.country(as_text(country_name))
        if country_name and not country:
            self._refuse_country(country_name, row, "error" if level == "error" else "warning")
            return None
        regions = atlas.regions(region)
        if "," in name and not atlas.towns(name, country):
            name, country, regions = self._take_apart(name, country, regions)
        anywhere = atlas.towns(name, country)
        regions = {code for code in regions if code[:2] in {town.country for town in anywhere}}  # else a sales region
        fitting = atlas.towns(name, country, regions)
        if town := clear_leader(fitting):
            self._problems.note(NOWHERE, "The towns are from GeoNames (geonames.org, CC BY 4.0).")
            self._problems.note(place, f"{quoted(value)} is read as the town {_described(town)}.")
        elif not fitting and level != "note" and (town := clear_leader(anywhere)):
            message = f"{quoted(value)} is read as the town {_described(town)}, although that is in another region."
            self._problems.warn(place, f"{message} If it is a smaller place, give its coordinates.", "other region")
        elif level == "error" and not anywhere and self._city.values[row] is None:
            self._no_towns.append((place, value, name, country))
        else:
            self._problems.add(level, place, self._complaint(value, name, country, fitting or anywhere), "town")
        return town

    def refuse_each_name(self) -> None:
        for place, value, name, country in self._no_towns:
            self._problems.error(place, self._complaint(value, name, country, []), "town")

    def refuse_names(self, unread: Sequence[Column], unplaced: int) -> None:
        """Where no column gives places and most names are no towns, the missing column is the one mistake."""
        noun, most = self._roster.noun, 2 * unplaced > len(self._roster)
        country = gazetteer().country(self._settings.text("Country")) if most else None
        column = next((column for column in unread if most and _holds_towns(column, country)), None)
        remedy = "Add a column City, or Latitude and Longitude."
        if column:
            remedy = (
                f"The column {quoted(column.header)} in {column.header_place} looks like towns, but is NOT read. If it "
                f"says where the {noun}s are, rename it to City."
            )
        if most and len(self._no_towns) > (0 if column else 2):
            names = listing([quoted(value) for _, value, _, _ in self._no_towns], 3)
            message = (
                f"The location of {count(len(self._no_towns), noun)} is unknown. No column gives a town, and these "
                f"names are not towns with 5,000 people or more: {names}. {remedy}"
            )
            self._problems.error(self._no_towns[0][0], message)
            return
        self.refuse_each_name()
        if column:
            self._problems.warn(column.header_place, remedy)

    @staticmethod
    def _take_apart(text: str, country: str | None, regions: set[str]) -> tuple[str, str | None, set[str]]:
        """ "Portland, OR" and "Lyon, France". CA is California or Canada, whichever has the town."""
        atlas = gazetteer()
        name, *areas = text.split(",")
        for area in reversed(areas):
            if (within := atlas.regions(area)) and atlas.towns(name, country, within):
                regions = within
            elif code := atlas.country(area):
                country = code
            elif within:
                regions = within
            else:
                return text, country, regions
        return name, country, regions

    def _refuse_country(self, name: object, row: int, level: Level) -> None:
        place = self._settings.place("Country") if self._country.values[row] is None else self._country.place(row)
        hint = did_you_mean(name, gazetteer().countries.values())
        message = f"There is no country {quoted(name)}.{hint} Enter its name or its code, such as France or FR."
        self._problems.add(level, place, message, "country")

    def _complaint(self, value: object, name: str, country: str | None, towns: list[Town]) -> str:
        atlas = gazetteer()
        if towns:
            choices = listing([f"{atlas.describe(town)} with {town.people:,} people" for town in towns], 5, "or")
            return f"{quoted(value)} may be {choices}. Give its Region and Country, or its coordinates."
        self._suggestions += 1
        meant = atlas.similar(name, country) if self._suggestions <= _SUGGESTIONS else None
        meant = meant or next(iter(atlas.towns(name)), None)
        hint = f" Did you mean {atlas.describe(meant)}?" if meant else ""
        return (
            f"There is no town {quoted(value)}{f' in {atlas.countries[country]}' if country else ''} with 5,000 "
            f"people or more.{hint} Enter a town nearby under City, or give Latitude and Longitude."
        )


def _holds_towns(column: Column, country: str | None) -> bool:
    """Whether most of its first values are the names of towns."""
    values = list(dict.fromkeys(value for value in column.values if value is not None))[:_SAMPLE]
    names = [_POSTCODE.sub("", value) for value in values if isinstance(value, str) and len(value) > 2]
    return 2 * sum(bool(gazetteer().towns(name, country)) for name in names) > len(values)


def _described(town: Town) -> str:
    return f"{gazetteer().describe(town)}, at {town.latitude:.2f}, {town.longitude:.2f}"
