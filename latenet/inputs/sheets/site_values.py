"""Looks up a cost or a limit of the sites by [site, period, size], in Site costs and then in Sites or Suppliers."""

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
from latenet.plan.problems import listing
from latenet.plan.supply import SourceCells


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
        self.keys_are_sound = not cells.problems.has_errors(table.title, *sites.titles)
        self.unreadable: set[str] = set()
        """The columns with a refused cell, whose hole is no second mistake."""
        self.rows: dict[str, Ints] = {}
        """By [site, period, size], which cell gives each value of a column, once they are looked up."""

    def columns(self, name: str) -> list[Column]:
        """Those that give something. Capacity in Sites is a matter of the module size."""
        found = [self.table[name], *(self.sites.columns(name) if name != "Capacity" else ())]
        return [column for column in found if not column.is_empty]

    def is_given_for_sites(self, name: str) -> bool:
        """Whether the column is used for other than suppliers."""
        rows = zip(self.table["Site"].values, self.table[name].values, strict=True)
        named = {site for site, value in rows if value is not None}
        of_sites = any(site not in suppliers for site in named for suppliers in self.sites.layers[1:] or [()])
        return of_sites or not self.sites.columns(name)[0].is_empty

    def is_per_module(self, name: str) -> Flags:
        """[site, period, size] Once the column is looked up."""
        flags = [
            self._each | self.table[name].per_module,
            *([column.per_module] * len(column.values) for column in self.sites.columns(name)),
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
        winners = look_up(entries, [site, size], self.periods, self.cells.problems, self.sites.is_supplier[site])
        rows = winners.entry.reshape(-1, len(self.sites), sizes)[winners.epoch].transpose(1, 0, 2)
        own = np.full(len(self.sites), np.nan)
        if name != "Capacity":
            own = np.concatenate([self._numbers(column, name) for column in self.sites.columns(name)])
        self.rows[name] = rows = self._with_sites(name, rows, own)
        found = np.concatenate([value, own, [np.nan]])[rows]
        return found * np.where(self.is_per_module(name) & np.isfinite(found), np.arange(sizes), 1)

    def with_cells(self, name: str, blank: float) -> tuple[Floats, SourceCells | None]:
        """A limit as the scenario has it, and its cells unless it is `blank` throughout. It is 0 at sizes that a site
        cannot have. What a scenario changes is put down to its last row on that limit.
        """
        given = self.values(name)
        varied = self.varied(name, given.copy())
        varied = np.where(self.possible, np.where(np.isnan(varied), blank, varied), 0.0)
        if not (self.possible & (varied != blank)).any():
            return varied, None
        places = [own[name].place(row) for own in (self.table, *self.sites.tables) for row in range(len(own))]
        places += [edit.value.place(0) for edit in self.scenario.of(name)]
        number = np.where(varied == given, self.rows[name], len(places) - 1)
        return varied, SourceCells(tuple(places), number, self.is_per_module(name))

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
        for layer, column in enumerate(self.sites.columns(name)):
            if not len(beaten := np.flatnonzero(~np.isnan(own) & ~counts & (self.sites.is_supplier == layer))):
                continue
            names = [quoted(self.sites.roster.names[site]) for site in beaten]
            both = " If both are to be paid, enter it under Maintenance per site." * (name == "Maintenance")
            self.cells.problems.warn(
                self.sites.place(name, beaten[0]),
                f"{quoted(column.header)} is NOT read for {listing(names)}: {self.table.title} gives {name} for "
                f"{'it' if len(names) == 1 else 'them'}, and takes priority. Keep it on one of the two sheets.{both}",
            )
        return np.where(holes & counts[:, None, None], len(self.table) + along(0, 3, len(own)), rows)

    def varied(self, name: str, values: Floats, periods: Ints | None = None) -> Floats:
        """`values` as the scenario has them, for all periods or those given. A cost per module stays one."""
        when = np.arange(self.periods) if periods is None else periods
        keys = self.sites.keys(along(0, 3, len(self.sites)))

        def per() -> Floats:
            return np.where(self.is_per_module(name)[:, when], np.arange(self.sites.sizes), 1.0)

        return self.scenario.change(self.scenario.of(name), values, keys, when[:, None], self.possible, per)
