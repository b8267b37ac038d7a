"""The cost of each change, and of running each site at each size."""

from typing import TypedDict

import numpy as np

from latenet.inputs.cells.reader import ALL, SKIP
from latenet.inputs.cells.words import quoted
from latenet.inputs.sheets.offers import mention_offers
from latenet.inputs.sheets.settings import Settings
from latenet.inputs.sheets.site_values import SiteValues
from latenet.inputs.sheets.sites import warn_of_other_capacity
from latenet.inputs.tables.pivots import warn_of_blank_name
from latenet.plan.arrays import Floats, Ints
from latenet.plan.plan import Periods
from latenet.plan.problems import Place, count, listing
from latenet.plan.rule_sets import CHANGES
from latenet.plan.supply import SourceCells


class SiteCosts(TypedDict):
    capacity: Floats
    maintenance: Floats
    processing: Floats
    min_throughput: Floats
    throughput_cells: SourceCells | None
    changes: dict[str, Floats]
    residual: Floats | None


def read_site_costs(sheet: SiteValues, periods: Periods, settings: Settings) -> SiteCosts:
    table, sites, scenario = sheet.table, sheet.sites, sheet.scenario
    rules = settings.text("Network rules")
    changes = {change: _change(sheet, change.capitalize(), periods.strategic, rules) for change in CHANGES}
    changes["relocation"][sites.is_supplier] = np.inf
    _warn_of_idle_supplier_values(sheet)
    if "Network rules" not in settings.faulty:
        mention_offers(sheet, changes, periods, rules)
    if rules != "cost-matrix":
        _refuse_suggestions_without_costs(sheet, changes["opening"], settings)
    _warn_of_blanks(sheet)
    beyond = (sheet.modules > np.append(sites.max_modules, [sites.sizes - 1] * 2)[sheet.site]) & (sheet.site != SKIP)
    for row in np.flatnonzero(beyond).tolist():
        scenario.cells.problems.add(
            "note" if "Max modules" in sites.table_of(sheet.site[row])[0] else "warning",
            table["Modules"].place(row),
            "This row is for more modules than Max modules allows, so it has no effect.",
        )
    min_throughput, throughput_cells = sheet.with_cells("Min throughput", 0.0)
    return SiteCosts(
        capacity=_capacity(sheet, settings),
        maintenance=_running_cost(sheet, "Maintenance", periods),
        processing=_running_cost(sheet, "Processing", periods),
        min_throughput=min_throughput,
        throughput_cells=throughput_cells,
        changes=changes,
        residual=_residual(sheet),
    )


def _residual(sheet: SiteValues) -> Floats | None:
    """[site, size] The value that holds in the last period."""
    name = "Residual value"
    if not (sheet.columns(name) or sheet.scenario.of(name)):
        return None
    value = (np.nan_to_num(sheet.varied(name, sheet.values(name))) * sheet.possible)[:, -1]
    return value if value.any() else None


def _change(sheet: SiteValues, name: str, strategic: Ints, rules: str) -> Floats:
    """[site, stage, modules changed] Infinite where it is not offered."""
    cost = sheet.values(name)[:, strategic]
    if name != "Opening":
        return np.nan_to_num(sheet.varied(name, cost, strategic), nan=np.inf, posinf=np.inf)
    none_given = not (sheet.columns(name) or sheet.columns("Opening per site"))
    if none_given and sheet.sites.is_greenfield and rules != "cost-matrix":
        cost = np.zeros_like(cost)
        sheet.cells.problems.note(
            Place(sheet.sites.titles[0]), "No site exists and no Opening cost is given, so opening is free."
        )
    cost = _with_cost_per_site(sheet, name, sheet.varied(name, cost, strategic), strategic)
    return np.nan_to_num(cost, nan=np.inf, posinf=np.inf)


def _with_cost_per_site(sheet: SiteValues, name: str, cost: Floats, periods: Ints) -> Floats:
    """Add what is paid once at any size. At a site that has no other such cost, it is the whole cost."""
    own = f"{name} per site"
    if not (sheet.columns(own) or sheet.scenario.of(own)):
        return cost
    once = sheet.values(own)[:, periods]
    smallest = np.take_along_axis(once, (~np.isnan(once)).argmax(axis=2)[:, :, None], axis=2)
    once = sheet.varied(own, np.where(np.isnan(once), smallest, once), periods)  # on the row of one size, it is for all
    alone = (np.isnan(cost) | ~sheet.possible).all(axis=(1, 2), keepdims=True)
    return np.where(alone, once, cost + np.nan_to_num(once, posinf=np.inf))


def _refuse_suggestions_without_costs(sheet: SiteValues, opening: Floats, settings: Settings) -> None:
    suggested = np.concatenate([table.rows for table in sheet.sites.tables]) < 0
    unpriced = np.isinf(np.where(sheet.possible, opening, np.inf)[suggested]).all() and not sheet.scenario.edits
    if suggested.any() and (unpriced or ALL not in sheet.site):
        message = (
            "Suggested sites use the costs that apply to all sites, but those include no Opening cost. In Site costs, "
            "add a row with a blank Site, an Opening (0 is free) and the running costs."
        )
        sheet.cells.problems.error(settings.place("Suggested sites"), message)


def _warn_of_blanks(sheet: SiteValues) -> None:
    """Blanks that mean "all", where 'each' or the site above was probably meant."""
    table, problems = sheet.table, sheet.cells.problems
    columns = {name: table[name] for name in ("Opening", "Expansion", "Maintenance")}
    by_size = [name for name, column in columns.items() if not column.is_empty and not column.per_module]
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


def _warn_of_idle_supplier_values(sheet: SiteValues) -> None:
    for table in sheet.sites.tables[1:]:
        for name in ("Relocation", "Storage"):
            rows = np.flatnonzero(sheet.site >= len(sheet.sites.layers[0])).tolist()
            for column in (sheet.table[name].only(rows), table[name]):
                if not column.is_empty:
                    message = f"{name} is NOT read for a supplier, which neither moves nor holds stock. Clear the cell."
                    sheet.cells.problems.warn(column.place(column.first_filled()), message)


def _capacity(sheet: SiteValues, settings: Settings) -> Floats:
    sites, problems = sheet.sites, sheet.cells.problems
    given = sheet.values("Capacity")
    by_modules = np.minimum(sites.module_size, 1e100)[:, None, None] * np.arange(sites.sizes)
    capacity = np.where(sheet.possible, np.where(np.isnan(given), by_modules, np.minimum(given, 1e100)), 0.0)
    capacity[sites.is_supplier[:, None, None] & ~(capacity < 1e15)] = np.inf
    lacking = [quoted(sites.roster.names[site]) for site in np.flatnonzero(np.isnan(capacity).any(axis=(1, 2)))]
    if lacking and "Module size" not in settings.faulty and not problems.has_errors(*sites.titles):
        problems.error(
            settings.place("Module size"),
            f"There is no module size for {listing(lacking)}. Give each a Capacity in Sites (a very large one for no "
            "limit), or enter Module size in Settings.",
        )
    for site in np.flatnonzero(~np.isnan(given[:, 0]).all(axis=1)).tolist():
        (table, row), at = sites.table_of(site), (site, 0, sites.stated_modules[site])
        if (
            table["Capacity"].values[row] is not None
            and not np.isnan(given[at])
            and not np.isclose(given[at], by_modules[at], rtol=1e-3)
        ):
            winner = sheet.table["Capacity"].place(sheet.rows["Capacity"][at])
            warn_of_other_capacity(table["Capacity"], row, given[at], winner, sheet.cells)
    capacity = sheet.varied("Capacity", capacity)
    return np.where(sites.is_supplier[:, None, None] & (capacity >= 1e15), np.inf, capacity)


def _running_cost(sheet: SiteValues, name: str, periods: Periods) -> Floats:
    given = sheet.values(name)
    cost = sheet.varied(name, given)
    holes = np.isnan(given) & sheet.possible & ~sheet.sites.is_supplier[:, None, None]
    if name == "Maintenance":
        with_per_site = _with_cost_per_site(sheet, name, cost, np.arange(len(periods)))
        holes &= np.isnan(with_per_site) | ~np.isnan(cost)
        cost = with_per_site
    if not sheet.is_given_for_sites(name):
        if not (name == "Maintenance" and sheet.is_given_for_sites("Maintenance per site")):
            unless = ", except where the scenario sets it" if sheet.scenario.of(name) else ""
            title = sheet.table.title if sheet.table else sheet.sites.titles[0]
            whose = " for the sites" * bool(sheet.sites.suppliers)
            sheet.cells.problems.note(Place(title), f"No {name} cost is given{whose}, so it is 0{unless}.")
    elif name not in sheet.unreadable and sheet.keys_are_sound:
        for site in np.flatnonzero(holes.any(axis=(1, 2))).tolist():
            period, size = np.argwhere(holes[site])[0].tolist()
            _refuse_hole(sheet, name, site, period, size, periods)
    return np.where(sheet.possible, np.nan_to_num(cost), 0.0)


def _refuse_hole(sheet: SiteValues, name: str, site: int, period: int, size: int, periods: Periods) -> None:
    column, who = sheet.table[name], quoted(sheet.sites.roster.names[site])
    if column.is_empty:
        message = f"There is no {name} cost for {who}, although other sites have one. Enter one (0 is allowed)."
        place = sheet.sites.place(name, site)
    else:
        rows = np.flatnonzero((sheet.site == site) & np.isin(sheet.modules, (size, ALL)))
        blank = [row for row in rows.tolist() if column.values[row] is None]
        place = column.place(blank[0]) if blank else column.header_place
        message = (
            f"There is no {name} cost for {who} with {count(size, 'module')} in {periods.phrase(period)}. Enter one "
            "(0 is allowed), or add a row with a blank Site and Modules for the rest."
        )
    sheet.cells.problems.error(place, message, f"hole in {name}")
