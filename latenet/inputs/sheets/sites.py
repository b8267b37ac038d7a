"""The sheets Sites and Suppliers."""

from dataclasses import dataclass

import numpy as np

from latenet.inputs.cells.headers import words_of
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import as_text, quoted, word_key
from latenet.inputs.scenarios.edits import Keys, site_keys
from latenet.inputs.sheets.settings import Settings
from latenet.inputs.tables.advice import ONE_LAYER
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.problems import Place, amount, listing

_UPSTREAM = ("factory", "supplier", "plant", "vendor")

Today = dict[int, tuple[float, bool]]
"""For each row of a sheet: its modules now, and whether it is excluded."""


@dataclass(frozen=True, eq=False)
class SiteList:
    """The sites that are not excluded, and after them any suppliers."""

    roster: Roster
    layers: tuple[Roster, ...]
    """The sites alone, and any suppliers alone."""
    tables: tuple[Table, ...]
    """The sheet of each layer, with one row for each name."""
    modules_now: Ints
    max_modules: Ints
    module_size: Floats
    """NaN where none is given."""
    stated_modules: Ints
    """The size that the column Capacity speaks of."""
    is_greenfield: bool
    """Whether the plan itself has no existing site, whatever its scenario does."""

    def __len__(self) -> int:
        return len(self.roster)

    @property
    def sizes(self) -> int:
        return int(self.max_modules.max(initial=1)) + 1

    @property
    def suppliers(self) -> int:
        return len(self) - len(self.layers[0])

    @property
    def is_supplier(self) -> Flags:
        return np.arange(len(self)) >= len(self.layers[0])

    @property
    def titles(self) -> list[str]:
        return [table.title for table in self.tables]

    def keys(self, index: Ints) -> Keys:
        """What a scenario may name, for values of the sites `index`."""
        return site_keys(self.roster.names, self.suppliers, index)

    def columns(self, name: str) -> list[Column]:
        """One for each layer."""
        return [table[name] for table in self.tables]

    def numbers(self, name: str, cells: Cells) -> Floats:
        return np.concatenate([cells.numbers(column) for column in self.columns(name)])

    def table_of(self, site: int) -> tuple[Table, int]:
        """Its sheet, and its row there."""
        sites = len(self.layers[0])
        return (self.tables[0], site) if site < sites else (self.tables[1], site - sites)

    def place(self, name: str, site: int) -> Place:
        table, row = self.table_of(site)
        return table[name].place(row)

    def with_suppliers(self, suppliers: "SiteList") -> "SiteList":
        arrays = ("modules_now", "max_modules", "module_size", "stated_modules")
        return SiteList(
            roster=self.roster.joined(suppliers.roster),
            layers=self.layers + suppliers.layers,
            tables=self.tables + suppliers.tables,
            **{name: np.concatenate([getattr(self, name), getattr(suppliers, name)]) for name in arrays},
            is_greenfield=self.is_greenfield,
        )


def names_in(table: Table) -> Column:
    return table[table.spec.columns[0].name]


def fill_in_defaults(table: Table, cells: Cells) -> Today:
    """Write what the blanks stand for, before a scenario changes the sites' status."""
    of_suppliers = table.spec.name == "Suppliers"
    if not table:
        return {}
    status, now, most = (table.filled_in(name) for name in ("Status", "Modules now", "Max modules"))
    for row, value in enumerate(status.values):
        if word_key(as_text(value)) in _UPSTREAM and not of_suppliers:
            cells.reject(status, row, f"Status cannot be {quoted(value)}. {ONE_LAYER}")
            status.values[row] = "excluded"
    today = {}
    for row, word in enumerate(cells.choices(status)):
        if (word == "existing" or (of_suppliers and word != "candidate")) and now.values[row] is None:
            now.values[row] = 1
        modules = cells.guess(now, row) or 0
        if most.values[row] is None:
            most.values[row] = min(max(int(np.nan_to_num(modules)), 1), most.spec.most if most.spec else 1)
        if table.rows[row] in table.switched_off:
            word = status.values[row] = "excluded"
        today[table.rows[row]] = modules, word == "excluded"
    return today


def excluded_with_modules(table: Table, today: Today) -> list[str]:
    """The names of the sites that the sheet itself excludes, although they have Modules now."""
    states = (today.get(row, (0, False)) for row in table.rows)
    return [as_text(name) for name, (now, out) in zip(table["Site"].values, states, strict=True) if now > 0 and out]


def read_sites(table: Table, today: Today, settings: Settings, cells: Cells) -> SiteList:
    """One layer: `table` is Sites or Suppliers."""
    key = table.spec.columns[0].name
    words = dict(zip(table.rows, cells.choices(table["Status"]), strict=True))
    left_out = [index for index, word in enumerate(words.values()) if word == "excluded"]
    excluded, said_so = table[key].only(left_out), table["Status"].only(left_out)
    roster = Roster.listed_in(table, key, set(excluded.rows), cells)
    if excluded.rows:
        had_modules = any(today.get(row, (0,))[0] > 0 for row in excluded.rows)
        free = " Nothing is paid for closing a site that is left out." * (had_modules and key == "Site")
        message = f"Excluded, and left out of the plan: {listing(list(map(quoted, excluded.values)))}.{free}"
        cells.problems.note(said_so.place(0), message)
        if not roster:
            message = f"Every {roster.noun} is excluded. Make at least one existing or candidate."
            cells.problems.error(said_so.place(0), message)
    status = [words[row] for row in table.rows]
    now, most = cells.numbers(table["Modules now"]), cells.numbers(table["Max modules"])
    for row, name in enumerate(map(quoted, roster.names)):
        if status[row] == "existing" and now[row] == 0:
            message = f"{name} is existing but has no modules. Enter its Modules now, or make it a candidate."
            cells.reject(table["Modules now"], row, message, "no modules")
        elif status[row] == "candidate" and now[row] > 0:
            message = f"{name} is a candidate but has {now[row]:g} modules now. Clear the cell, or make it existing."
            cells.reject(table["Modules now"], row, message, "has modules")
        elif now[row] > most[row]:
            message = (
                f"{name} has {now[row]:g} modules now, more than its Max modules of {most[row]:g}. Raise Max modules."
            )
            cells.reject(table["Modules now"], row, message, "too many")

    max_modules = np.nan_to_num(most, nan=1).astype(np.intp)
    stated = np.nan_to_num([today.get(row, (0, False))[0] for row in table.rows])
    at_most = (stated < 1) | (stated > max_modules) | bool({"max", "maximum"} & set(words_of(table["Capacity"].header)))
    stated_modules = np.where(at_most, max_modules, stated).astype(np.intp)
    return SiteList(
        roster=roster,
        layers=(roster,),
        tables=(table,),
        modules_now=np.nan_to_num(now).astype(np.intp),
        max_modules=max_modules,
        module_size=_module_sizes(table, stated_modules, settings if key == "Site" else Settings(), cells),
        stated_modules=stated_modules,
        is_greenfield=not any(modules > 0 and not excluded for modules, excluded in today.values()),
    )


def _module_sizes(table: Table, modules: Ints, settings: Settings, cells: Cells) -> Floats:
    """A site's Module size wins over its Capacity. So does the setting, unless it is there for sites without either."""
    column, setting = table["Capacity"], settings.number("Module size")
    own, implied = cells.numbers(table["Module size"]), cells.numbers(column) / np.maximum(modules, 1)
    setting_is_a_default = np.isnan(setting) or (np.isnan(own) & np.isnan(implied)).any() or settings.suggested_sites
    usual = np.where(np.isnan(implied), setting, implied) if setting_is_a_default else np.full(len(own), setting)
    size = np.where(np.isnan(own), usual, own)
    for row in np.flatnonzero(~np.isnan(implied) & ~np.isclose(implied, size, rtol=1e-3)).tolist():
        winner = settings.place("Module size") if np.isnan(own[row]) else table["Module size"].place(row)
        warn_of_other_capacity(column, row, size[row] * modules[row], winner, cells)
    if not settings.suggested_sites and setting_is_a_default:
        for row in np.flatnonzero(np.isnan(own) & (abs(implied - setting) > 1e-3 * setting))[:1].tolist():
            message = (
                f"Sites with a {as_text(column.header)} take their module size from it, and only the rest from "
                f"{settings.place('Module size')}. To be clear, give each site a Capacity, and clear the setting."
            )
            cells.problems.warn(column.place(row), message)
    return size


def warn_of_other_capacity(column: Column, row: int, capacity: float, winner: Place, cells: Cells) -> None:
    message = (
        f"The {as_text(column.header)} of {quoted(column.values[row])} is NOT read: {winner} makes it "
        f"{amount(capacity)}, and takes priority. Clear one of the two."
    )
    cells.problems.warn(column.place(row), message, "other capacity")
