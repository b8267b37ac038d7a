"""The Sites sheet, and the coordinates that it shares with Customers."""

from dataclasses import dataclass

import numpy as np

from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import Table
from latenet.inputs.cells.words import quoted
from latenet.inputs.sheets.settings import Settings
from latenet.plan.arrays import Floats, Ints
from latenet.plan.problems import Place, listing


@dataclass(frozen=True, eq=False)
class SiteList:
    """The sites that are not excluded."""

    roster: Roster
    modules_now: Ints
    max_modules: Ints
    module_size: Floats
    """NaN where neither Sites nor Settings gives one."""
    location: Floats
    max_modules_cells: list[Place]

    def __len__(self) -> int:
        return len(self.roster)

    @property
    def sizes(self) -> int:
        return int(self.max_modules.max(initial=1)) + 1


def read_locations(table: Table, cells: Cells) -> Floats:
    """[row, 2] Latitude and longitude."""
    pair = table["Latitude"], table["Longitude"]
    for given, other in (pair, pair[::-1]):
        for row, value in enumerate(given.values):
            if value is not None and other.values[row] is None:
                where = other if other.position is not None else given
                message = (
                    f"{other.spec and other.spec.name} is missing beside "
                    f"{quoted(value)}. Give both coordinates, or neither."
                )
                cells.reject(where, row, message, "half a position")
    return np.column_stack([cells.numbers(column) for column in pair])


def read_sites(table: Table, settings: Settings, cells: Cells) -> SiteList:
    status = cells.choices(table["Status"])
    roster = Roster("site", table.title, cells)
    excluded = frozenset(row for row, word in enumerate(status) if word == "excluded")
    rows = roster.declare(table["Site"], excluded)
    if excluded:
        names = [quoted(table["Site"].values[row]) for row in sorted(excluded)]
        cells.problems.note(
            table["Status"].place(min(excluded)), f"Excluded, and left out altogether: {listing(names)}."
        )
        if not rows:
            cells.problems.error(
                table["Status"].place(0), "Every site is excluded. Make at least one existing or candidate."
            )
    kept = set(rows)
    table.drop_rows(row for row in range(len(table)) if row not in kept)
    status = [status[row] for row in rows]

    cells.require(table["Max modules"])
    now, most = cells.numbers(table["Modules now"]), cells.numbers(table["Max modules"])
    for row, name in enumerate(map(quoted, roster.names)):
        if status[row] == "existing" and (table["Modules now"].values[row] is None or now[row] == 0):
            message = f"{name} is existing but has no modules. Enter its Modules now, or make it a candidate."
            cells.reject(table["Modules now" if "Modules now" in table else "Status"], row, message, "no modules")
        elif status[row] == "candidate" and now[row] > 0:
            message = f"{name} is a candidate but has {now[row]:g} modules now. Clear the cell, or make it existing."
            cells.reject(table["Modules now"], row, message, "has modules")
        elif now[row] > most[row]:
            message = (
                f"{name} has {now[row]:g} modules now, more than its Max modules of {most[row]:g}. Raise Max modules."
            )
            cells.reject(table["Modules now"], row, message, "too many")

    size = cells.numbers(table["Module size"])
    return SiteList(
        roster=roster,
        modules_now=np.nan_to_num(now).astype(np.intp),
        max_modules=np.nan_to_num(most, nan=1).astype(np.intp),
        module_size=np.where(np.isnan(size), settings.number("Module size"), size),
        location=read_locations(table, cells),
        max_modules_cells=[table["Max modules"].place(row) for row in range(len(table))],
    )
