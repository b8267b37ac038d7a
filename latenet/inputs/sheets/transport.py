"""The Transport sheet in its layouts, as entries for the look-up."""

import re

import numpy as np

from latenet.inputs.cells.labels import Calendar
from latenet.inputs.cells.reader import ALL, Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import as_text, name_key, near_miss, nearest, quoted
from latenet.inputs.schema import SHEET
from latenet.inputs.sheets.lookup import Entries, warn_of_blank_name
from latenet.inputs.tables.matrix import holds_numbers, matrix_columns, refuse_repeats
from latenet.inputs.tables.own_columns import mention_own_columns
from latenet.inputs.tables.workbook import has_columns
from latenet.plan.problems import Place

_COST = SHEET["Transport"]["Cost per unit"]


def read_transport(
    table: Table, sites: Roster, customers: Roster, products: Roster, calendar: Calendar, cells: Cells
) -> Entries:
    """One entry for each cost on the sheet, with the keys site, customer and product."""
    rosters = {"Site": sites, "Customer": customers}
    if table and not _settle_layout(table, rosters, cells):
        table.drop_rows(range(len(table)))
    keys = {}
    if "Cost per unit" in table or not table:
        mention_own_columns(table, table.others if table else [], cells.problems)
        table.drop_rows_blank_in(list(table.known.values()))
        columns = [table["Cost per unit"]]
    else:
        across = "Customer" if "Site" in table else "Site"
        columns = _named_columns(table, rosters[across], cells)
        found = [rosters[across].find(column.header, column.header_place) for column in columns]
        refuse_repeats(columns, found, cells)
        keys[across] = np.array([found], dtype=np.intp)
    keys |= {name: roster.find_all(table[name])[:, None] for name, roster in rosters.items() if name not in keys}
    product = products.find_all(table["Product"])[:, None]
    start = cells.periods(table["From period"], calendar)[:, None]
    cost = np.array([cells.numbers(column, _COST) for column in columns]).T.reshape(len(table), len(columns))
    _warn_of_blank_keys(table, cells)

    site, customer, product, start = (
        np.broadcast_to(key, cost.shape).ravel() for key in (keys["Site"], keys["Customer"], product, start)
    )

    def place(entry: int) -> Place:
        return columns[entry % len(columns)].place(entry // len(columns))

    standing = np.sum([key != ALL for key in (site, customer, product)], axis=0)
    return Entries([site, customer, product], standing, start, cost.ravel(), place)


def _settle_layout(table: Table, rosters: dict[str, Roster], cells: Cells) -> bool:
    """Whether the headers make up one of the layouts. Without a key header, the names decide."""
    if "Cost per unit" in table or ("Site" in table and "Customer" in table):
        return has_columns(table, ["Site", "Customer", "Cost per unit"], cells.problems)
    if "Site" in table or "Customer" in table:
        return True
    if len(table.others) > 1:
        key, *columns = table.others
        down, across = set(key.values) - {None}, [column.header for column in columns]
        fit = {
            name: (
                sum(value in rosters[name] for value in down),
                sum(value in rosters[other] for value in across),
            )
            for name, other in (("Site", "Customer"), ("Customer", "Site"))
        }
        if sum(fit["Site"]) != sum(fit["Customer"]) and all(fit[best := max(fit, key=lambda name: sum(fit[name]))]):
            table.adopt(key, best)
            return True
        if all(fit["Site"]):
            message = (
                "The names fit both ways, so the rows could be sites or customers. "
                "Write Site or Customer above the first column."
            )
            cells.problems.error(key.header_place, message)
            return False
    cells.problems.error(
        table.place, f"There is no column Site or Customer. Lay the sheet out as: {table.spec.layouts}"
    )
    return False


def _named_columns(table: Table, roster: Roster, cells: Cells) -> list[Column]:
    covered = sum(column.header in roster for column in table.others) >= len(roster)
    patterns = {re.sub(r"\d+", "0", name_key(name)) for name in roster.names}

    def belongs(column: Column) -> bool:
        if column.header in roster:
            return True
        if near_miss(column.header, ["From period", "Product"]):
            return False
        if not covered and holds_numbers(column):
            return True
        like_a_name = re.sub(r"\d+", "0", name_key(column.header)) in patterns
        return not column.is_empty and (like_a_name or nearest(as_text(column.header), roster.names, 0.75) is not None)

    columns = matrix_columns(table, cells, set(map(name_key, roster.names)), belongs, roster.noun)
    if not columns:
        message = (
            f"No column is headed by a {roster.noun}, such as "
            f"{quoted(roster.names[0])}. Lay the sheet out as: {table.spec.layouts}"
        )
        cells.problems.error(table.place, message)
    return columns


def _warn_of_blank_keys(table: Table, cells: Cells) -> None:
    for name in ("Site", "Customer"):
        column = table[name]
        if name in table and not column.is_empty and column.values[column.first_filled() :].count(None) > 1:
            warn_of_blank_name(column, column.values.index(None, column.first_filled()), cells.problems)
