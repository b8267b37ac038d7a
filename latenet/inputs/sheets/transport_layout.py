"""Which way Transport or Inbound lies, and which of its columns hold the costs."""

import re
from collections.abc import Container

from latenet.inputs.cells.headers import recognise, topic_of
from latenet.inputs.cells.labels import in_a_series
from latenet.inputs.cells.numbers import looks_numeric
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.units import unit_of
from latenet.inputs.cells.words import as_text, name_key, near_miss, nearest, quoted
from latenet.inputs.tables.matrix import headers_of, holds_numbers, matrix_columns
from latenet.inputs.tables.workbook import has_columns
from latenet.plan.problems import Place

_DISTANCES = re.compile(r"\b(?:distances?|mileage|km|kilomet(?:re|er)s|miles|entfernung(?:en)?)\b", re.IGNORECASE)


def keys_of(table: Table) -> tuple[str, str]:
    """The columns for the origin and for the destination of a lane."""
    return table.spec.columns[0].name, table.spec.columns[1].name


def _is_long(table: Table) -> bool:
    return all(name in table for name in keys_of(table))


def captions_of(table: Table) -> list[tuple[str, Place]]:
    """What the corner of a matrix and the titles above the table say."""
    corner = table.columns[:1] if not _is_long(table) else []
    return [
        (column.header, column.header_place) for column in corner if isinstance(column.header, str)
    ] + table.captions


def says_distances(table: Table) -> tuple[str, Place] | None:
    """The corner or title by which a matrix holds distances, and not costs."""
    captions = [] if _is_long(table) else captions_of(table)
    if any(topic_of(text) == "money" or unit_of(text).per_distance or re.search("[$€£]", text) for text, _ in captions):
        return None
    return next((caption for caption in captions if _DISTANCES.search(caption[0])), None)


def settle_layout(table: Table, rosters: dict[str, Roster], cells: Cells) -> bool:
    """Whether the headers make up one of the layouts. Without a key header, the names decide."""
    if not _is_long(table) and _is_only_a_corner(table, rosters):
        table.give_up(next(name for name, column in table.known.items() if column is table.columns[0]))
    if _is_long(table) and "Cost per unit" not in table:
        numbers = [c for c in table.others if holds_numbers(c) and topic_of(c.header) in ("", "money")]
        if len(numbers) == 1 and ("Distance" not in table or topic_of(numbers[0].header)):
            message = f"{quoted(numbers[0].header)} is read as Cost per unit."
            table.adopt_with_warning(numbers[0], "Cost per unit", message, cells.problems)
        if "Cost per unit" not in table and (dated := [c for c in numbers if in_a_series(c.header)]):
            message = (
                "Costs cannot have one column for each period. Give each cost its own row, with From period and Cost "
                "per unit."
            )
            cells.problems.error(dated[0].header_place, message)
            return False
        return "Distance" in table or has_columns(table, ["Cost per unit"], cells.problems)
    if "Cost per unit" in table:
        return has_columns(table, keys_of(table), cells.problems)
    return any(name in table for name in keys_of(table)) or _adopt_key(table, rosters, cells)


def _is_only_a_corner(table: Table, rosters: dict[str, Roster]) -> bool:
    """Whether the first header, such as "Cost per unit" or "Location", does not say what the names below it are."""
    first = table.columns[0]
    if first.spec is None or not any(map(holds_numbers, table.others)):
        return False
    if first.spec.name not in keys_of(table):
        return not any(name in table for name in keys_of(table))
    match = recognise(first.header, [first.spec])
    is_vague = match and (
        not match.firm or (table.spec.name == "Inbound" and not first.is_empty)
    )  # a Plant may be either
    return bool(is_vague) and not any(value in rosters[first.spec.name] for value in first.values)


def _adopt_key(table: Table, rosters: dict[str, Roster], cells: Cells) -> bool:
    origin, destination = keys_of(table)
    if len(table.others) > 1:
        key, *columns = table.others
        down, across = set(key.values) - {None}, [column.header for column in columns]
        fit = {
            name: (
                sum(value in rosters[name] for value in down),
                sum(value in rosters[other] for value in across),
            )
            for name, other in ((origin, destination), (destination, origin))
        }
        if sum(fit[origin]) != sum(fit[destination]) and all(fit[best := max(fit, key=lambda name: sum(fit[name]))]):
            table.adopt(key, best)
            return True
        if all(fit[origin]) and _is_symmetric(key, columns):
            table.adopt(key, origin)
            return True
        if all(fit[origin]):
            message = (
                f"The names fit both ways, so the rows could be {origin.lower()}s or {destination.lower()}s. "
                f"Write {origin} or {destination} above the first column."
            )
            cells.problems.error(key.header_place, message)
            return False
    cells.problems.error(
        table.place, f"There is no column {origin} or {destination}. Use one of these layouts: {table.spec.layouts}"
    )
    return False


def _is_symmetric(key: Column, columns: list[Column]) -> bool:
    """Whether no two cells give a pair different costs, so that it does not matter which way the matrix lies."""
    seen: dict[frozenset[str], object] = {}
    names = list(map(name_key, key.values))
    return all(
        seen.setdefault(frozenset((name, head)), value) == value
        for head, values in ((name_key(column.header), column.values) for column in columns)
        for name, value in zip(names, values, strict=True)
        if value is not None
    )


def cost_columns(
    table: Table, rosters: dict[str, Roster], also_reached: Container[object], cells: Cells
) -> tuple[list[Column], dict[str, Column]]:
    """The columns of costs, and the names at both ends of the lanes, of which one may lie along the header.

    `also_reached` holds further destinations: in Transport, the sites that suppliers deliver to.
    """
    origin, destination = keys_of(table)
    ends = {name: table[name] for name in (origin, destination)}
    if _is_long(table) or not table:
        table.drop_rows_blank_in(list(table.known.values()))
        return [table["Cost per unit"]], {name: table[name] for name in ends}
    down, across = (origin, destination) if origin in table else (destination, origin)
    columns = _named_columns(table, rosters[across], also_reached if across == destination else (), cells)
    return columns, ends | {across: headers_of(columns, table[down])}


def _named_columns(table: Table, roster: Roster, also: Container[object], cells: Cells) -> list[Column]:
    covered = sum(column.header in roster for column in table.others) >= len(roster)
    patterns = {re.sub(r"\d+", "0", name_key(name)) for name in roster.names}

    def belongs(column: Column) -> bool:
        if column.header in roster or column.header in also:
            return True
        if near_miss(column.header, ["From period", "Product"]):
            return False
        if not covered and holds_numbers(column):
            return True
        values = set(column.values) - {None}
        if not topic_of(column.header) and values and all(map(looks_numeric, values)):
            return True  # a place beyond the plan
        like_a_name = re.sub(r"\d+", "0", name_key(column.header)) in patterns
        return not column.is_empty and (like_a_name or nearest(as_text(column.header), roster.names, 0.75) is not None)

    columns = matrix_columns(table, cells, set(map(name_key, roster.names)), belongs, roster.noun)
    if not columns:
        message = (
            f"No column header is the name of a {roster.noun}, such as {quoted(roster.names[0])}. Use one of these "
            f"layouts: {table.spec.layouts}"
        )
        cells.problems.error(table.place, message)
    return columns
