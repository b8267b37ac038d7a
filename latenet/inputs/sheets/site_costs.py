"""The Site costs sheet: the cost of each change, and of running each site at each size."""

from dataclasses import dataclass

import numpy as np

from latenet.inputs.cells.labels import Calendar
from latenet.inputs.cells.reader import ALL, EACH, SKIP
from latenet.inputs.cells.table import Table
from latenet.inputs.cells.words import quoted
from latenet.inputs.scenarios.edits import Scenario, along
from latenet.inputs.sheets.lookup import Entries, look_up, warn_of_blank_name
from latenet.inputs.sheets.settings import Settings
from latenet.inputs.sheets.sites import SiteList
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.plan import Origins, Periods
from latenet.plan.problems import Place, count, listing
from latenet.plan.rules import CHANGES, RULE_SETS


@dataclass(frozen=True, eq=False)
class SiteCosts:
    capacity: Floats
    maintenance: Floats
    processing: Floats
    min_throughput: Floats
    throughput_cells: Origins | None
    changes: dict[str, Floats]


class _Sheet:
    """Looks up any column of the sheet by [site, period, size]."""

    def __init__(self, table: Table, sites: SiteList, calendar: Calendar, scenario: Scenario) -> None:
        cells = scenario.cells
        self.table, self.sites, self.cells, self.scenario = table, sites, cells, scenario
        self.periods = len(calendar.labels)
        self.site = sites.roster.find_all(table["Site"])
        self.start = cells.periods(table["From period"], calendar)
        modules = cells.numbers(table["Modules"])
        self.each = modules == EACH
        unreadable = np.isnan(modules) & np.array([value is not None for value in table["Modules"].values], dtype=bool)
        self.modules = np.where(modules > 0, np.minimum(modules, sites.sizes), np.where(unreadable, SKIP, ALL)).astype(
            np.intp
        )
        self.possible: Flags = (np.arange(sites.sizes) <= sites.max_modules[:, None])[:, None, :] & (
            np.arange(sites.sizes) > 0
        )
        """[site, 1, size] The sizes from 1 to each site's Max modules."""
        self.keys_are_sound = not cells.problems.has_errors(table.title, sites.roster.sheet)
        self.unreadable: set[str] = set()
        """The columns with a refused cell, whose hole is no second mistake."""
        self._each_in_force: dict[str, Flags] = {}
        self.throughput_rows: Ints = np.zeros(0, dtype=np.intp)
        """[site, period, size] The row that gives Min throughput, once that is looked up."""

    def values(self, name: str) -> Floats:
        """NaN where no row gives a value."""
        column = self.table[name]
        value = self.cells.numbers(column)
        if np.isnan(value).sum() > column.values.count(None):
            self.unreadable.add(name)
        each = self.each & (name != "Processing") & (value != 0) & np.isfinite(value) & (self.sites.sizes > 2)
        standing = 2 * (self.site != ALL) + (self.modules != ALL)
        modules = np.where(self.modules < self.sites.sizes, self.modules, SKIP)
        entries = Entries([self.site, modules], standing, self.start, value, column.place, each)
        site, size = np.indices((len(self.sites), self.sites.sizes)).reshape(2, -1)
        winners = look_up(entries, [site, size], self.periods, self.cells.problems)
        found = winners.pick(value) * np.where(winners.pick(each, 0), size, 1)

        def by_period(values: Floats) -> Floats:
            return values.reshape(-1, len(self.sites), self.sites.sizes)[winners.epoch].transpose(1, 0, 2)

        if self.scenario.of(name) and name != "Processing":
            self._each_in_force[name] = by_period(winners.pick(self.each * 1.0, 0)) > 0
        if name == "Min throughput":
            self.throughput_rows = by_period(winners.entry * 1.0).astype(np.intp)
        return by_period(found)

    def varied(self, name: str, values: Floats, periods: Ints | None = None) -> Floats:
        """`values` as the scenario has them, for all periods or those given. A cost per module stays one."""
        when = np.arange(self.periods) if periods is None else periods
        keys = {"site": (self.sites.roster.names, along(0, 3, len(self.sites)))}

        def per() -> Floats:
            each = self._each_in_force[name][:, when] if name in self._each_in_force else False
            return np.where(each, np.arange(self.sites.sizes), 1.0)

        return self.scenario.change(self.scenario.of(name), values, keys, when[:, None], self.possible, per)


def read_site_costs(
    table: Table, sites: SiteList, calendar: Calendar, periods: Periods, settings: Settings, scenario: Scenario
) -> SiteCosts:
    sheet, cells = _Sheet(table, sites, calendar, scenario), scenario.cells
    changes = {change: sheet.values(change.capitalize())[:, periods.strategic] for change in CHANGES}
    changes = {change: sheet.varied(change.capitalize(), cost, periods.strategic) for change, cost in changes.items()}
    changes = {change: np.where(np.isnan(cost), np.inf, cost) for change, cost in changes.items()}
    if table and "Network rules" not in settings.faulty:
        _mention_offers(sheet, changes, settings)
    _warn_of_blanks(sheet)
    beyond = (sheet.modules > np.append(sites.max_modules, [sites.sizes - 1] * 2)[sheet.site]) & (sheet.site != SKIP)
    for row in np.flatnonzero(beyond).tolist():
        cells.problems.note(
            table["Modules"].place(row),
            "This row speaks of more modules than Max modules allows, so it has no effect.",
        )
    min_throughput, throughput_cells = _min_throughput(sheet)
    return SiteCosts(
        capacity=_capacity(sheet, settings),
        maintenance=_running_cost(sheet, "Maintenance", periods),
        processing=_running_cost(sheet, "Processing", periods),
        min_throughput=min_throughput,
        throughput_cells=throughput_cells,
        changes=changes,
    )


def _warn_of_blanks(sheet: _Sheet) -> None:
    """Blanks that mean "all", where 'each' or the site above was probably meant."""
    table, problems = sheet.table, sheet.cells.problems
    by_size = [name for name in ("Opening", "Expansion", "Maintenance") if not table[name].is_empty]
    if "Modules" in table and table["Modules"].is_empty and by_size and sheet.sites.sizes > 2:
        problems.warn(
            table["Modules"].place(0),
            f"Modules is blank, so the cost of {listing(by_size)} is the same for any number of modules. For costs "
            "per module, enter 'each'. If blank is meant, delete the column.",
        )
    site, size = sheet.site, sheet.modules
    carries_on = (site[:-1] >= 0) & (site[1:] == ALL) & (size[:-1] > 0) & (size[1:] == size[:-1] + 1)
    for row in np.flatnonzero(carries_on)[:1].tolist():
        warn_of_blank_name(table["Site"], row + 1, problems)


def _min_throughput(sheet: _Sheet) -> tuple[Floats, Origins | None]:
    """What a scenario changes is put down to its last row on Min throughput."""
    name, given = "Min throughput", sheet.values("Min throughput")
    least = np.nan_to_num(sheet.varied(name, given.copy())) * sheet.possible
    if not least.any():
        return least, None
    places = [sheet.table[name].place(row) for row in range(len(sheet.table))]
    places += [edit.value.place(0) for edit in sheet.scenario.of(name)]
    number = np.where(least == given, sheet.throughput_rows, len(places) - 1)
    return least, Origins(tuple(places), number, np.append(sheet.each, False)[sheet.throughput_rows])


def _capacity(sheet: _Sheet, settings: Settings) -> Floats:
    sites, problems = sheet.sites, sheet.cells.problems
    given = sheet.values("Capacity")
    by_modules = np.minimum(sites.module_size, 1e100)[:, None, None] * np.arange(sites.sizes)
    capacity = np.where(sheet.possible, np.where(np.isnan(given), by_modules, np.minimum(given, 1e100)), 0.0)
    lacking = [quoted(sites.roster.names[site]) for site in np.flatnonzero(np.isnan(capacity).any(axis=(1, 2)))]
    if lacking and "Module size" not in settings.faulty and not problems.has_errors(sites.roster.sheet):
        problems.error(
            settings.place("Module size"),
            f"There is no module size for {listing(lacking)}. Enter Module size "
            "in Settings, or for each site in Sites.",
        )
    return sheet.varied("Capacity", capacity)


def _running_cost(sheet: _Sheet, name: str, periods: Periods) -> Floats:
    column, problems = sheet.table[name], sheet.cells.problems
    cost = sheet.values(name)
    holes = np.isnan(cost) & sheet.possible
    if column.is_empty and sheet.table:
        unless = ", except where the scenario sets it" if sheet.scenario.of(name) else ""
        problems.note(Place(sheet.table.title), f"No {name} cost is given, so it is 0{unless}.")
    elif sheet.table and name not in sheet.unreadable and sheet.keys_are_sound:
        for site in np.flatnonzero(holes.any(axis=(1, 2))).tolist():
            period, size = np.argwhere(holes[site])[0].tolist()
            rows = np.flatnonzero((sheet.site == site) & np.isin(sheet.modules, (size, ALL)))
            blank = [row for row in rows.tolist() if column.values[row] is None]
            problems.error(
                column.place(blank[0]) if blank else column.header_place,
                f"There is no {name} cost for {quoted(sheet.sites.roster.names[site])} with "
                f"{count(size, 'module')} in {periods.phrase(period)}. Enter one (0 is allowed), or "
                "add a row with a blank Site and Modules for the rest.",
                f"hole in {name}",
            )
    return np.where(sheet.possible, np.nan_to_num(sheet.varied(name, cost)), 0.0)


def _mention_offers(sheet: _Sheet, changes: dict[str, Floats], settings: Settings) -> None:
    """Say which changes are not offered, and which columns the rules make no use of."""
    table, sites, problems = sheet.table, sheet.sites, sheet.cells.problems
    rules = settings.text("Network rules")
    existing = sites.modules_now > 0
    for change, cost in changes.items():
        column = table[change.capitalize()]
        if change not in RULE_SETS[rules].changes:
            unused = f"{change.capitalize()} is not used under the rules '{rules}'."
            if not column.is_empty:
                problems.note(column.header_place, unused)
            for edit in sheet.scenario.of(change.capitalize()):
                problems.warn(edit.what.place(0), f"This row has no effect: {unused}")
            continue
        if (
            change in ("pausing", "relocation")
            and column.is_empty
            and not sheet.scenario.of(name := change.capitalize())
        ):
            message = (
                f"The rules '{rules}' {'pause' if change == 'pausing' else 'move'} sites, but no {name} cost is given. "
                f"Fill in a {name} column (0 is free), or choose other rules."
            )
            problems.error(column.header_place if column.position is not None else table.place, message)
            continue
        if change.capitalize() in sheet.unreadable or not sheet.keys_are_sound:
            continue
        matters = sheet.possible.copy()
        if change in ("expansion", "contraction"):
            matters &= (np.arange(sites.sizes) < sites.max_modules[:, None])[:, None, :]
        if change == "opening" and rules in ("one-way", "pause-reopen", "partial-pause"):
            matters[existing] = False
        if change == "closing" and rules == "one-way":
            matters[~existing] = False
            cost = cost[:, 1:]
        lacking = np.isinf(cost) & matters
        never = lacking.any(axis=(1, 2)) & (lacking | ~matters).all(axis=(1, 2))
        for where, extent in ((never, ""), (lacking.any(axis=(1, 2)) & ~never, " for some sizes or periods")):
            if names := [quoted(sites.roster.names[site]) for site in np.flatnonzero(where)]:
                message = (
                    f"{change.capitalize()} is not offered{extent} at {listing(names)}: it "
                    "has no cost, or 'no'. Enter 0 to make it free."
                )
                problems.note(Place(table.title), message)
