"""Looks up a cost or a limit of the sites by [site, period, size], in Site costs and then in Sites."""

import numpy as np

from latenet.inputs.cells.period_cells import validity_of
from latenet.inputs.cells.reader import ALL, EACH, SKIP
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import quoted
from latenet.inputs.scenarios.edits import Scenario, along
from latenet.inputs.schema.supply import NEVER_PER_MODULE
from latenet.inputs.sheets.lookup import Entries, look_up
from latenet.inputs.sheets.sites import SiteList
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.problems import Place, listing


class SiteValues:
    def __init__(self, table: Table, sites: SiteList, scenario: Scenario) -> None:
        cells = scenario.cells
        self.table, self.sites, self.cells, self.scenario = table, sites, cells, scenario
        self.periods = len(scenario.calendar.labels)
        self.site = sites.roster.find_all(table["Site"])
        self.start, self._end = validity_of(table["From period"], table["Valid to"], scenario.calendar, cells)
        modules = cells.numbers(table["Modules"])
        self._each = modules == EACH
        unreadable = np.isnan(modules) & np.array([value is not None for value in table["Modules"].values], dtype=bool)
        blank = np.where(unreadable, SKIP, ALL)
        self.modules = np.where(modules > 0, np.minimum(modules, sites.sizes), blank).astype(np.intp)
        sizes = np.arange(sites.sizes)
        self.possible: Flags = (sizes <= sites.max_modules[:, None])[:, None, :] & (sizes > 0)
        """[site, 1, size] The sizes from 1 to each site's Max modules."""
        self.keys_are_sound = not cells.problems.has_errors(table.title, sites.roster.sheet)
        self.unreadable: set[str] = set()
        """The columns with a refused cell, whose hole is no second mistake."""
        self.rows: dict[str, Ints] = {}
        """By [site, period, size], which cell gives each value of a column, once they are looked up."""

    def columns(self, name: str) -> list[Column]:
        """Those of Site costs and Sites that give something. Capacity in Sites is a matter of the module size."""
        both = (self.table[name], self.sites.table[name]) if name != "Capacity" else (self.table[name],)
        return [column for column in both if not column.is_empty]

    def places(self, name: str) -> list[Place]:
        """The cells that `rows` counts: those of Site costs, then those of Sites."""
        return [own[name].place(row) for own in (self.table, self.sites.table) for row in range(len(own))]

    def is_per_module(self, name: str) -> Flags:
        """[site, period, size] Once the column is looked up."""
        flags = [
            self._each | self.table[name].per_module,
            [self.sites.table[name].per_module] * len(self.sites),
            [False],
        ]
        return np.concatenate(flags).astype(bool)[self.rows[name]] & (name not in NEVER_PER_MODULE)

    def values(self, name: str) -> Floats:
        """NaN where no cell gives a value."""
        column, sizes = self.table[name], self.sites.sizes
        value = self._numbers(column, name)
        each = (self._each | column.per_module) & (name not in NEVER_PER_MODULE)
        standing = 2 * (self.site != ALL) + (self.modules != ALL)
        keys = [self.site, np.where(self.modules < sizes, self.modules, SKIP)]
        differs = each & (value != 0) & np.isfinite(value) & (sizes > 2)
        entries = Entries(keys, standing, self.start, self._end, value, column.place, differs)
        site, size = np.indices((len(self.sites), sizes)).reshape(2, -1)
        winners = look_up(entries, [site, size], self.periods, self.cells.problems)
        rows = winners.entry.reshape(-1, len(self.sites), sizes)[winners.epoch].transpose(1, 0, 2)
        own = np.full(len(self.sites), np.nan) if name == "Capacity" else self._numbers(self.sites.table[name], name)
        self.rows[name] = rows = self._with_sites(name, rows, own)
        found = np.concatenate([value, own, [np.nan]])[rows]
        return found * np.where(self.is_per_module(name) & np.isfinite(found), np.arange(sizes), 1)

    def _numbers(self, column: Column, name: str) -> Floats:
        value = self.cells.numbers(column)
        if np.isnan(value).sum() > column.values.count(None):
            self.unreadable.add(name)
        return value

    def _with_sites(self, name: str, rows: Ints, own: Floats) -> Ints:
        """A cell of Sites counts where Site costs gives the site no such value. A running cost also fills its holes."""
        if np.isnan(own).all():
            return rows
        holes = (rows < 0) & self.possible
        untouched = (holes | ~self.possible).all(axis=(1, 2))
        counts = ~np.isnan(own) & (untouched | (holes.any(axis=(1, 2)) & (name in ("Maintenance", "Processing"))))
        if len(beaten := np.flatnonzero(~np.isnan(own) & ~counts)):
            column, names = self.sites.table[name], [quoted(self.sites.roster.names[site]) for site in beaten]
            both = " If both are to be paid, enter it under Maintenance per site." * (name == "Maintenance")
            self.cells.problems.warn(
                column.place(beaten[0]),
                f"{quoted(column.header)} is NOT read for {listing(names)}: {self.table.title} gives {name} for "
                f"{'it' if len(names) == 1 else 'them'}, and wins. Keep it on one of the two sheets.{both}",
            )
        return np.where(holes & counts[:, None, None], len(self.table) + along(0, 3, len(own)), rows)

    def varied(self, name: str, values: Floats, periods: Ints | None = None) -> Floats:
        """`values` as the scenario has them, for all periods or those given. A cost per module stays one."""
        when = np.arange(self.periods) if periods is None else periods
        keys = {"site": (self.sites.roster.names, along(0, 3, len(self.sites)))}

        def per() -> Floats:
            return np.where(self.is_per_module(name)[:, when], np.arange(self.sites.sizes), 1.0)

        return self.scenario.change(self.scenario.of(name), values, keys, when[:, None], self.possible, per)
