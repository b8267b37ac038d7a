"""Reads the tables in their order, and puts the Plan together."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import Table
from latenet.inputs.cells.words import as_text, quoted
from latenet.inputs.checks.account import account
from latenet.inputs.checks.likely_mistakes import warn_of_likely_mistakes
from latenet.inputs.checks.unknown_distances import with_known_distances
from latenet.inputs.scenarios.edits import Scenario
from latenet.inputs.scenarios.rows import ONLY_ITSELF
from latenet.inputs.schema import LANE_SHEETS, SITE_LISTS
from latenet.inputs.sheets.co2 import read_carbon
from latenet.inputs.sheets.conversions import convert_units
from latenet.inputs.sheets.customers import read_customers
from latenet.inputs.sheets.decisions import check_decisions_can_be_met, read_decisions
from latenet.inputs.sheets.demand import Demand, read_demand
from latenet.inputs.sheets.lanes import Roads, warn_of_long_lanes
from latenet.inputs.sheets.legs import legs_of
from latenet.inputs.sheets.limits import read_limits
from latenet.inputs.sheets.locations import (
    Locations,
    in_need_of_a_place,
    read_locations,
    refuse_mixed_locations,
    table_of_locations,
)
from latenet.inputs.sheets.network import read_lanes
from latenet.inputs.sheets.periods import listed_periods, make_periods
from latenet.inputs.sheets.products import read_products
from latenet.inputs.sheets.service import read_service
from latenet.inputs.sheets.settings import Settings, override_rules, read_settings
from latenet.inputs.sheets.site_costs import read_site_costs
from latenet.inputs.sheets.site_values import SiteValues
from latenet.inputs.sheets.sites import SiteList, excluded_with_modules, fill_in_defaults, names_in, read_sites
from latenet.inputs.sheets.size import check_size
from latenet.inputs.sheets.stock import read_stock
from latenet.inputs.sheets.suggestions import suggest_sites
from latenet.inputs.sheets.transitions import read_transitions
from latenet.inputs.sheets.varying import (
    vary_demand,
    vary_inbound,
    vary_lanes,
    vary_module_sizes,
    vary_settings,
    vary_status,
)
from latenet.inputs.tables.own_columns import mention_own_columns
from latenet.inputs.tables.suppliers import refuse_supplier_columns
from latenet.inputs.tables.workbook import Tables
from latenet.plan.arrays import Floats
from latenet.plan.dates import date_style
from latenet.plan.plan import About, Periods, Plan, Sites
from latenet.plan.problems import Place
from latenet.plan.rule_sets import RULE_SETS

_NOT_CHECKED_ALONE = (*SITE_LISTS, "Demand", "Distances", "Products", "Scenarios")


@dataclass(frozen=True)
class Request:
    """What is asked for beside the workbook, and where that comes from."""

    rules: str | None
    max_delay: int | None
    path: Path | None
    sha256: str


def make_plan(tables: Tables, request: Request, scenario: Scenario) -> Plan:
    """Raises InputError with all that is wrong, and with how the workbook was read as far as that got."""
    cells, problems = scenario.cells, scenario.cells.problems
    refuse_supplier_columns(tables, problems)
    plan, demand = _assemble(tables, request, scenario)
    read = [table for name, table in tables.by_name.items() if plan or name not in LANE_SHEETS]
    mention_own_columns(read, tables.listed | tables.on_lanes, problems)
    problems.put_first(account(tables, scenario.calendar))
    if plan and not problems.has_errors():
        check_decisions_can_be_met(plan, cells)
    if plan is None or problems.has_errors():
        problems.stop()
    warn_of_likely_mistakes(plan, tables, demand.in_scenarios, cells)
    _mention_scenarios(tables["Scenarios"], scenario)
    return replace(plan, problems=problems.grouped())


def _assemble(tables: Tables, request: Request, scenario: Scenario) -> tuple[Plan | None, Demand]:
    """No plan without sites, customers and periods. With errors, the plan is of no use."""
    cells, problems = scenario.cells, scenario.cells.problems
    settings = read_settings(tables["Settings"], cells)
    suggestions_planned = settings.suggested_sites
    vary_settings(scenario, settings)
    settings.service_by_distance = not tables["Service"]["Within km"].is_empty
    override_rules(settings, request.rules, problems)
    lists = {key: tables[f"{key}s"] for key in ("Customer", "Product")}
    rosters = {key: Roster.listed_in(table, key, table.switched_off, cells) for key, table in lists.items()}
    listed = listed_periods(tables["Periods"], cells)
    demand = read_demand(tables, listed, rosters, settings, scenario.name, cells)
    calendar = scenario.calendar = demand.calendar
    roster, scenario.branches = rosters["Customer"], demand.branches
    of_customers = table_of_locations(tables["Customers"], tables["Demand"], demand.customer_of_row, len(roster), cells)
    convert_units(tables, of_customers, settings, scenario)
    customer_locations = _locations(of_customers, roster, tables, settings, cells)

    layers = [tables["Sites"], *filter(None, [tables["Suppliers"]])]
    today = [fill_in_defaults(table, cells) for table in layers]
    if settings.suggested_sites and roster:
        excluded = {row for row, (_, is_excluded) in today[0].items() if is_excluded}
        suggest_sites(
            tables["Sites"], excluded, roster, customer_locations, demand.planned, suggestions_planned, settings, cells
        )
    emptied = vary_status(scenario, layers, today)
    left_out = excluded_with_modules(tables["Sites"], today[0])
    listed_sites = [as_text(name) for table in layers for name in names_in(table).values]
    sites, *suppliers = (read_sites(table, own, settings, cells) for table, own in zip(layers, today, strict=True))
    sites = sites.with_suppliers(*suppliers) if suppliers else sites
    sites = vary_module_sizes(scenario, sites, settings.number("Module size"))
    located = [_locations(*layer, tables, settings, cells) for layer in zip(layers, sites.layers, strict=True)]
    refuse_mixed_locations([*located, customer_locations], cells)
    if not (sites.layers[0] and roster and calendar.labels):
        _check_cells_alone(tables, cells)
        return None, demand

    periods = make_periods(calendar, tables["Periods"], settings, cells)
    products = read_products(tables["Products"], rosters["Product"], cells)
    _check_sizes(sites, periods, settings)
    values = SiteValues(tables["Site costs"], sites, scenario)
    network = _sites(tables, values, np.vstack([layer.location for layer in located]), periods, settings)
    limits = read_limits(tables["Limits"], periods, scenario)
    quantity = vary_demand(scenario, demand.quantity, roster.names, tables["Customers"], rosters["Product"].names)
    customers = read_customers(tables, roster, quantity, customer_locations.location, request.max_delay, scenario)
    on_plane = any(group.on_plane for group in (*located, customer_locations))
    roads = Roads(network.location, customer_locations.location, on_plane, settings.number("Road factor"))
    legs = legs_of(sites, roster, settings)
    lanes, inbound, roads = read_lanes(tables, legs, rosters["Product"], roads, calendar, settings, cells)
    title = settings.text("Plan name") or (request.path.stem if request.path else About.name)
    plan = Plan(
        rules=settings.text("Network rules"),
        periods=periods,
        sites=network,
        customers=customers,
        **products,
        demand=quantity,
        lanes=vary_lanes(scenario, lanes, sites, customers, products["products"]),
        inbound=vary_inbound(scenario, inbound, sites, products["products"]),
        stock=read_stock(tables["Products"], products["products"], values, settings),
        limits=limits,
        time_limit=settings.number("Time limit"),
        time_limit_given="Time limit" in settings.numbers,
        gap_percent=settings.number("Gap"),
        on_plane=on_plane,
        service=read_service(tables, customers, scenario),
        carbon=read_carbon(settings, problems),
        about=About(
            name=f"{title} ({scenario.name})" if scenario.name else title,
            currency=settings.text("Currency"),
            unit=settings.text("Unit"),
            distance_unit=settings.text("Distance unit"),
            discount_rate=settings.number("Discount rate"),
            source=str(request.path or ""),
            sha256=request.sha256,
            scenario=scenario.name,
            changed=("Demand",) * demand.replaced + tuple(edit.spec.name for edit in scenario.edits),
            changed_at=scenario.edits[0].what.place(0) if scenario.edits else Place(tables["Demand"].title),
            period_cells=demand.period_cells,
            excluded=tuple(sorted(set(listed_sites) - set(sites.roster.names))),
            removed=(*left_out, *emptied),
            removed_by_scenario=emptied,
        ),
    )
    warn_of_long_lanes(plan, roads, settings, problems)
    if not problems.has_errors():  # a refused cell leaves its distance unknown
        plan = with_known_distances(plan, settings.place("CO2 per unit km"), cells)
    if demand.replaced:
        problems.note(Place(tables["Demand"].title), f"The demand is that of the scenario {quoted(scenario.name)}.")
    return plan, demand


def _locations(table: Table, roster: Roster, tables: Tables, settings: Settings, cells: Cells) -> Locations:
    needed = in_need_of_a_place(table.spec.columns[0].name, roster, tables, settings)
    sheets = [tables["Customers"], tables["Demand"]] if table.spec.name == "Customers" else [table]
    unread = [column for sheet in sheets for column in sheet.others]
    return read_locations(table, roster, settings, cells, needed.__contains__, unread)


def _check_sizes(sites: SiteList, periods: Periods, settings: Settings) -> None:
    place = sites.tables[0].place
    rule_set = RULE_SETS[settings.text("Network rules")]
    states = rule_set.states(sites.sizes)
    check_size((len(sites), len(periods), sites.sizes), "sites × periods × sizes", place)
    check_size((states, states, 200), "states of a site × states × 200", place)
    moves = states**2 * rule_set.layers_per_stage
    check_size((len(sites), len(periods.strategic), moves), "sites × strategic periods × changes of size", place)


def _sites(tables: Tables, values: SiteValues, location: Floats, periods: Periods, settings: Settings) -> Sites:
    sites, scenario = values.sites, values.scenario
    return Sites(
        names=tuple(sites.roster.names),
        modules_now=sites.modules_now,
        max_modules=sites.max_modules,
        build_time=np.nan_to_num(sites.numbers("Build time", scenario.cells)).astype(np.intp),
        **read_site_costs(values, periods, settings),
        transitions=read_transitions(tables["Transitions"], sites, periods, settings, scenario),
        **read_decisions(tables["Decisions"], sites, periods, scenario),
        location=location,
        cells=tuple(sites.roster.places),
        suppliers=sites.suppliers,
    )


def _mention_scenarios(table: Table, scenario: Scenario) -> None:
    problems = scenario.cells.problems
    if scenario.edits:
        changes = "; ".join(edit.in_words(date_style(scenario.calendar.labels)) for edit in scenario.edits)
        problems.note(Place(table.title), f"This is the scenario {quoted(scenario.name)}: {changes}.")
    elif table and not scenario.name:
        problems.note(Place(table.title), ONLY_ITSELF)


def _check_cells_alone(tables: Tables, cells: Cells) -> None:
    """Without sites, customers or periods nothing can be looked up, but numbers can still be checked."""
    for table in (table for name, table in tables.by_name.items() if name not in _NOT_CHECKED_ALONE):
        for column in table.known.values():
            if column.spec and column.spec.numeric:
                cells.numbers(column)
    if not cells.problems.has_errors():
        cells.problems.error(tables["Demand"].place, "The plan needs at least one site, one customer and one period.")
