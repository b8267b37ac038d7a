"""From a file, or from rows in memory, to a Plan."""

import os
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from latenet.excel.grid import Grid, Sheets
from latenet.excel.opening import open_book
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.table import Table
from latenet.inputs.cells.words import name_key, quoted
from latenet.inputs.checks.slips import warn_of_slips
from latenet.inputs.scenarios.edits import Scenario
from latenet.inputs.scenarios.rows import list_scenarios, read_scenario
from latenet.inputs.sheets.customers import list_customers, read_customers
from latenet.inputs.sheets.decisions import check_decisions_can_be_met, read_decisions
from latenet.inputs.sheets.demand import read_demand, read_products
from latenet.inputs.sheets.lanes import make_lanes
from latenet.inputs.sheets.limits import read_limits
from latenet.inputs.sheets.periods import listed_periods, make_periods
from latenet.inputs.sheets.settings import override_rules, read_settings
from latenet.inputs.sheets.site_costs import read_site_costs
from latenet.inputs.sheets.sites import read_sites
from latenet.inputs.sheets.size import check_size
from latenet.inputs.sheets.transitions import read_transitions
from latenet.inputs.sheets.transport import read_transport
from latenet.inputs.sheets.varying import vary_demand, vary_lanes, vary_module_sizes, vary_settings, vary_status
from latenet.inputs.tables.totals import drop_total_rows
from latenet.inputs.tables.workbook import Tables, find_one_table, find_tables, is_plan_sheet
from latenet.plan.plan import About, Plan, Sites
from latenet.plan.problems import InputError, Place, Problem, Problems
from latenet.plan.rules import RULE_SETS


@dataclass(frozen=True)
class Source:
    """A workbook's cells, from which plans can be made under several rules, delays and scenarios."""

    grids: Sequence[Grid]
    path: Path | None = None
    sha256: str = ""
    problems: tuple[Problem, ...] = ()

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> "Source":
        problems = Problems()
        grids, sha256 = open_book(Path(path), is_plan_sheet, problems)
        return cls(grids, Path(path).absolute(), sha256, problems.grouped())

    @classmethod
    def of(cls, sheets: Sheets) -> "Source":
        return cls([Grid(title, rows) for title, rows in sheets.items()])

    def plan(self, rules: str | None = None, max_delay: int | None = None, scenario: str | None = None) -> Plan:
        if max_delay is not None and (max_delay < 0 or max_delay != int(max_delay)):
            raise InputError(f"The delay cannot be {max_delay}. Give a whole number of periods, 0 or more.")
        tables, cells = self._tables()
        if scenario is None:
            return self._plan(tables, rules, max_delay, Scenario(cells))
        chosen = Scenario(cells, *read_scenario(tables["Scenarios"], scenario, cells))
        try:
            return self._plan(tables, rules, max_delay, chosen)
        except InputError as error:
            raise InputError(self._traced(error.problems, chosen, rules, max_delay)) from None

    def scenarios(self) -> list[str]:
        """The names on the sheet Scenarios. Raises InputError if a row has none."""
        problems = Problems()
        table = find_one_table(self.grids, "Scenarios", problems)
        names = list_scenarios(table, Cells([table], problems)).names
        if problems.has_errors():
            problems.stop()
        return names

    def site_names(self) -> list[object]:
        """All that the sheet Sites lists, excluded or not."""
        return find_one_table(self.grids, "Sites", Problems())["Site"].values

    def _tables(self) -> tuple[Tables, Cells]:
        problems = Problems(self.problems)
        tables = find_tables(self.grids, problems)
        cells = Cells(tables.values(), problems)
        _drop_totals(tables, cells)
        return tables, cells

    def _plan(self, tables: Tables, rules: str | None, max_delay: int | None, scenario: Scenario) -> Plan:
        problems = scenario.cells.problems
        plan = _make_plan(self, tables, rules, max_delay, scenario)
        check_decisions_can_be_met(plan, problems)
        if problems.has_errors():
            problems.stop()
        warn_of_slips(plan, tables, scenario.cells)
        _mention_scenarios(tables["Scenarios"], scenario)
        return replace(plan, problems=problems.grouped())

    def _traced(
        self, problems: Sequence[Problem], scenario: Scenario, rules: str | None, max_delay: int | None
    ) -> list[Problem]:
        """Move each error that the scenario causes on another sheet to the row that causes it."""

        edits, traced = scenario.edits, list(problems)

        @cache
        def errors_with(rows: int) -> Sequence[Problem]:
            tables, cells = self._tables()
            try:
                self._plan(tables, rules, max_delay, Scenario(cells, scenario.name, edits[:rows]))
            except InputError as error:
                return error.problems
            return ()

        for index, problem in enumerate(problems):
            if edits and problem.level == "error" and problem.sheet != edits[0].what.sheet:
                rows = bisect_left(range(len(edits)), True, key=lambda rows: problem in errors_with(rows))
                if rows:
                    place = edits[rows - 1].value.place(0)
                    message = f"With this row, the scenario {quoted(scenario.name)} cannot be used. {problem}"
                    traced[index] = Problem("error", message, place.sheet, place.cell)
        return traced


def read(
    path: str | os.PathLike[str], *, rules: str | None = None, max_delay: int | None = None, scenario: str | None = None
) -> Plan:
    """Read a plan from a workbook (.xlsx, .xlsm, .xls, .ods) or a folder of CSV files.

    `scenario` names one on the sheet Scenarios, whose changes are made. Then `rules` replaces the setting Network
    rules, and `max_delay` the delay of every customer who may wait.
    Raises InputError, whose `problems` lists all that is wrong.
    """
    return Source.open(path).plan(rules, max_delay, scenario)


def _mention_scenarios(table: Table, scenario: Scenario) -> None:
    problems = scenario.cells.problems
    if scenario.name:
        changes = "; ".join(map(str, scenario.edits))
        problems.note(Place(table.title), f"This is the scenario {quoted(scenario.name)}: {changes}.")
    elif table:
        problems.note(Place(table.title), "This is the plan itself, without the changes of any scenario.")


def _drop_totals(tables: Tables, cells: Cells) -> None:
    """A name such as Total is real if Sites or Customers lists it, on a row that does not add up the others."""
    real: set[str] = set()
    for sheet, key in (("Sites", "Site"), ("Customers", "Customer")):
        drop_total_rows(tables[sheet], cells, real, lists_names=True)
        real |= set(map(name_key, tables[sheet][key].values))
    for table in tables.values():
        drop_total_rows(table, cells, real)


def _make_plan(source: Source, tables: Tables, rules: str | None, max_delay: int | None, scenario: Scenario) -> Plan:
    cells, problems = scenario.cells, scenario.cells.problems
    settings = read_settings(tables["Settings"], cells)
    vary_settings(scenario, settings)
    override_rules(settings, rules, problems)
    vary_status(scenario, tables["Sites"])
    sites = vary_module_sizes(scenario, read_sites(tables["Sites"], settings, cells), tables["Sites"])
    roster = list_customers(tables["Customers"], cells)
    products, capacity_use, whole_batches, batch_cells = read_products(tables["Products"], cells)
    listed = tables["Periods"]["Period"]
    cells.require(listed)
    calendar = listed_periods([(value, listed.place(row)) for row, value in enumerate(listed.values)], problems)
    demand = read_demand(tables["Demand"], calendar, roster, products, cells)
    calendar = scenario.calendar = demand.calendar
    if not (sites and roster and calendar.labels):
        _check_cells_alone(tables, cells)
        problems.stop()

    periods = make_periods(calendar, tables["Periods"], settings, cells)
    check_size((len(sites), len(periods), sites.sizes), "sites × periods × sizes", tables["Sites"].place)
    rule_set = RULE_SETS[settings.text("Network rules")]
    states = rule_set.states(sites.sizes)
    check_size((states, states, 200), "states of a site × states × 200", tables["Sites"].place)
    check_size(
        (len(sites), len(periods.strategic), states**2 * rule_set.layers_per_stage),
        "sites × strategic periods × changes of size",
        tables["Sites"].place,
    )
    costs = read_site_costs(tables["Site costs"], sites, calendar, periods, settings, scenario)
    transitions = read_transitions(tables["Transitions"], sites, calendar, periods, settings, cells)
    decisions = read_decisions(tables["Decisions"], sites, calendar, periods, cells)
    limits = read_limits(tables["Limits"], calendar, periods, scenario)
    quantity = vary_demand(scenario, demand.quantity, roster.names, tables["Customers"], products.names)
    customers = read_customers(tables, roster, calendar, quantity, max_delay, scenario)
    listed_lanes = read_transport(tables["Transport"], sites.roster, roster, products, calendar, cells)
    names = tuple(products.names) or ("",)
    lanes = make_lanes(listed_lanes, sites.location, customers.location, len(names), len(periods), settings, problems)
    lanes = vary_lanes(scenario, lanes, sites.roster.names, customers, names)
    if problems.has_errors():
        problems.stop()
    title = settings.text("Plan name") or (source.path.stem if source.path else About.name)
    return Plan(
        rules=settings.text("Network rules"),
        periods=periods,
        sites=Sites(
            names=tuple(sites.roster.names),
            modules_now=sites.modules_now,
            max_modules=sites.max_modules,
            capacity=costs.capacity,
            maintenance=costs.maintenance,
            processing=costs.processing,
            min_throughput=costs.min_throughput,
            changes=costs.changes,
            transitions=transitions,
            at_least=decisions.at_least,
            at_most=decisions.at_most,
            decision_cells=decisions.cells,
            location=sites.location,
            cells=tuple(sites.roster.places),
            throughput_cells=costs.throughput_cells,
        ),
        customers=customers,
        products=names,
        capacity_use=capacity_use if len(capacity_use) else np.ones(len(names)),
        whole_batches=whole_batches if len(whole_batches) else np.zeros(len(names), dtype=bool),
        batch_cells=batch_cells,
        demand=quantity,
        lanes=lanes,
        limits=limits,
        time_limit=settings.number("Time limit"),
        gap_percent=settings.number("Gap"),
        about=About(
            name=f"{title} ({scenario.name})" if scenario.name else title,
            currency=settings.text("Currency"),
            unit=settings.text("Unit"),
            discount_rate=settings.number("Discount rate"),
            source=str(source.path or ""),
            sha256=source.sha256,
            changed=tuple(edit.spec.name for edit in scenario.edits),
        ),
    )


def _check_cells_alone(tables: Tables, cells: Cells) -> None:
    """Without sites, customers or periods nothing can be looked up, but numbers can still be checked."""
    for sheet in (
        "Site costs",
        "Segments",
        "Customers",
        "Transport",
        "Late penalties",
        "Decisions",
        "Limits",
        "Transitions",
    ):
        for column in tables[sheet].known.values():
            if column.spec and column.spec.numeric:
                cells.numbers(column)
    if not cells.problems.has_errors():
        cells.problems.error(tables["Demand"].place, "The plan needs at least one site, one customer and one period.")
