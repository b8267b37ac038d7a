"""A customer whose rows in Demand name several towns, as those of a chain of shops do."""

from collections.abc import Container, Mapping, Sequence

import numpy as np

from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import as_text, name_key, quoted
from latenet.inputs.sheets.locations import has_locations, town_column, town_key
from latenet.inputs.tables.workbook import Tables
from latenet.plan.arrays import Ints
from latenet.plan.problems import count, listing

Branches = dict[str, list[str]]
"""By the key of a chain's name, the customers that it has become."""


def split_chains(
    tables: Tables, customer: Ints, roster: Roster, need_a_place: Container[int], cells: Cells
) -> tuple[Ints, Branches]:
    """Make a customer of each town of a chain whose lanes are priced by its place. Returns the customer of each row."""
    towns = town_column(tables["Demand"])
    if towns is None:
        return customer, {}
    key_of = {value: town_key(value) for value in set(towns.values)}
    first: dict[int, dict[str, int]] = {}
    for row, (own, value) in enumerate(zip(customer.tolist(), towns.values, strict=True)):
        if own >= 0:
            first.setdefault(own, {}).setdefault(key_of[value], row)
    named = {own: [row for key, row in rows.items() if key] for own, rows in first.items()}
    chains = {own: rows for own, rows in named.items() if len(rows) > 1}
    if chains and has_locations(tables["Customers"]):
        _warn_of_unread_towns(towns, chains, roster, tables["Customers"].title, cells)
        return customer, {}
    names = {
        own: [f"{roster.names[own]} ({as_text(towns.values[row])})" for row in rows] for own, rows in chains.items()
    }
    names = {own: new for own, new in names.items() if own in need_a_place and not any(name in roster for name in new)}
    if not names or not cells.guesses.allow_column(towns):
        return customer, {}

    chains = {own: chains[own] for own in names}
    _mention(towns, chains, names, {own: first[own][""] for own in chains if "" in first[own]}, roster, cells)
    branches = {name_key(roster.names[own]): new for own, new in names.items()}
    for sheet in ("Customers", "Late penalties"):
        _repeat_rows(tables[sheet], roster, names)
    index: dict[tuple[int, str], int] = {}
    for own, rows in sorted(chains.items()):
        numbers = roster.split(own, names[own], [towns.place(row) for row in rows])
        index |= {(own, key_of[towns.values[row]]): number for row, number in zip(rows, numbers, strict=True)}
    pairs = zip(customer.tolist(), towns.values, strict=True)
    return np.array([index.get((own, key_of[value]), own) for own, value in pairs], dtype=np.intp), branches


def _repeat_rows(table: Table, roster: Roster, names: Mapping[int, Sequence[str]]) -> None:
    """A row on a chain becomes one on its first town. Those on the other towns follow at the end, as in the roster."""
    key = table["Customer"]
    ids = key.twin.values if key.twin else [None] * len(table)
    for row, (value, id_) in enumerate(list(zip(key.values, ids, strict=True))):
        known = [own for name in (value, id_) if name is not None and (own := roster.number(name)) is not None]
        if known and (new := names.get(known[0])):
            table.repeat_row(row, len(new) - 1)
            key.values[row], key.values[1 - len(new) :] = new[0], new[1:]


def _mention(
    towns: Column,
    chains: Mapping[int, list[int]],
    names: Mapping[int, list[str]],
    blanks: Mapping[int, int],
    roster: Roster,
    cells: Cells,
) -> None:
    own, *others = chains
    also = f" The same applies to {listing([quoted(roster.names[other]) for other in others])}." if others else ""
    cells.problems.warn(
        towns.place(chains[own][1]),
        f"{quoted(roster.names[own])} orders for {count(len(chains[own]), 'town')}, so it is read as one customer in "
        f"each: {listing(list(map(quoted, names[own])))}.{also} If all goes to one town, give that town on every row.",
    )
    for own, row in blanks.items():
        message = (
            f"{quoted(roster.names[own])} orders for several towns, so its rows without a town are added to "
            f"{quoted(names[own][0])}. Give the town on every row."
        )
        cells.problems.warn(towns.place(row), message, "no town")


def _warn_of_unread_towns(
    towns: Column, chains: Mapping[int, list[int]], roster: Roster, sheet: str, cells: Cells
) -> None:
    cells.problems.warn(
        towns.place(next(iter(chains.values()))[1]),
        f"The rows of {listing([quoted(roster.names[own]) for own in chains])} name several towns, but "
        f"{quoted(towns.header)} is NOT read: {sheet} gives the locations, one for each customer. To deliver to each "
        f"town, delete the locations in {sheet}, or use a different customer name for each town.",
    )
