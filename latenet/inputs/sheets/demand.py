"""The Demand sheet: what each customer orders of each product in each period."""

from dataclasses import dataclass, field, replace

import numpy as np

from latenet.inputs.cells.calendar import Calendar
from latenet.inputs.cells.headers import topic_of
from latenet.inputs.cells.labels import identity, tidy
from latenet.inputs.cells.period_cells import periods_in
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import name_key, quoted
from latenet.inputs.scenarios.rows import ONLY_ITS_ROWS, demand_scenarios
from latenet.inputs.schema import SHEET
from latenet.inputs.sheets.chains import Branches, split_chains
from latenet.inputs.sheets.demand_layout import demand_columns
from latenet.inputs.sheets.history import warn_of_part_periods
from latenet.inputs.sheets.locations import in_need_of_a_place
from latenet.inputs.sheets.order_lines import mention_repeats, net_of_returns, warn_of_undone_orders
from latenet.inputs.sheets.periods import periods_of_matrix, periods_of_rows
from latenet.inputs.sheets.settings import Settings
from latenet.inputs.sheets.size import check_size
from latenet.inputs.tables.matrix import headers_of, refuse_repeats
from latenet.inputs.tables.period_labels import join_both_ways
from latenet.inputs.tables.workbook import Tables
from latenet.plan.arrays import Flags, Floats, Ints, total_by
from latenet.plan.problems import Place

_QUANTITY = SHEET["Demand"]["Quantity"]
_ORDER_LINE = replace(_QUANTITY, least=-_QUANTITY.most)
"""A return is negative."""
_NOWHERE = np.zeros((1, 1), dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Demand:
    calendar: Calendar
    quantity: Floats
    """[customer, product, period]"""
    planned: Floats
    """[customer] All that it orders in the plan itself, whichever scenario is read."""
    customer_of_row: Ints
    in_scenarios: Flags
    """[customer] Whether its rows are among those of several scenarios, so that it may order nothing in one."""
    period_cells: tuple[Place, ...] = ()
    """[period] The first cell of the column Period that names it; or only the sheet."""
    replaced: bool = False
    """Whether the quantities are those of a scenario's own rows."""
    branches: Branches = field(default_factory=dict)


def read_demand(
    tables: Tables, calendar: Calendar, rosters: dict[str, Roster], settings: Settings, scenario: str, cells: Cells
) -> Demand:
    """Customers, products and periods that no other sheet lists are taken from Demand."""
    table = tables["Demand"]
    customers, products = rosters["Customer"], rosters["Product"]
    columns, across = (
        demand_columns(tables, calendar, customers, products, settings.text("Unit"), cells) if table else ([], "")
    )
    if not columns or not table:
        nobody = np.zeros(len(customers))
        shape = (len(customers), max(1, len(products)), len(calendar.labels))
        return Demand(calendar, np.zeros(shape), nobody, np.zeros(len(table), dtype=np.intp) - 1, nobody > 0)
    heads = headers_of(columns, table.columns[0])
    customer = _names(table, "Customer", columns if across == "customer" else [], customers, cells)
    branches: Branches = {}
    if across != "customer":
        needed = in_need_of_a_place("Customer", customers, tables, settings)
        of_row, branches = split_chains(tables, customer[:, 0], customers, needed, cells)
        customer = of_row[:, None]
    product = _products(table, columns if across == "product" else [], products, cells)
    own, chosen = _rows_of_scenario(table, scenario, cells)
    in_scenarios = np.isin(np.arange(len(customers)), customer) & (not own.all())
    calendar, period = _periods(table, own | chosen, heads if across == "period" else None, calendar, settings, cells)
    period_cells = _period_cells(table, period, len(calendar.labels))
    if across == "period":
        refuse_repeats(columns, [identity(tidy(column.header)) for column in columns], cells)

    quantity = np.column_stack([cells.numbers(column, _QUANTITY if across else _ORDER_LINE) for column in columns])
    customer, product, period, quantity = np.broadcast_arrays(customer, product, period, np.nan_to_num(quantity))
    shape = (len(customers), max(1, len(products)), len(calendar.labels))
    check_size(shape, "customers × products × periods", table.place)
    known = (customer >= 0) & (product >= 0) & (period >= 0)
    planned = total_by(shape[:1], (customer[known & own[:, None]],), quantity[known & own[:, None]])
    known &= chosen[:, None]
    if not known.any():
        return Demand(calendar, np.zeros(shape), planned, customer[:, 0], in_scenarios, period_cells, False, branches)
    first = int(known.any(axis=0).argmax())
    rows = np.flatnonzero(known[:, first])
    keys = np.ravel_multi_index((customer[rows, first], product[rows, first], period[rows, first]), shape)
    if not across:
        warn_of_undone_orders(table, cells)
    mention_repeats(table, rows, keys, adds_up=across in ("", "product"), cells=cells)
    total = total_by(shape, (customer[known], product[known], period[known]), quantity[known])
    if (quantity[known] < 0).any():
        total = net_of_returns(total, columns[0], rows, keys, quantity[rows, 0], customers.names, calendar, cells)
    replaced = bool((own != chosen).any())
    return Demand(calendar, total, planned, customer[:, 0], in_scenarios, period_cells, replaced, branches)


def _period_cells(table: Table, period: Ints, periods: int) -> tuple[Place, ...]:
    first: dict[int, Place] = {}
    if "Period" in table:
        named, where = np.unique(period, return_index=True)
        first = dict(zip(named.tolist(), map(table["Period"].place, (where // period.shape[1]).tolist()), strict=True))
    return tuple(first.get(one, Place(table.title)) for one in range(periods))


def _rows_of_scenario(table: Table, scenario: str, cells: Cells) -> tuple[Flags, Flags]:
    """The plan's own rows, and those of the scenario, which are the same unless it has its own."""
    column = table["Scenario"]
    if column.is_empty:
        return np.ones(len(table), dtype=bool), np.ones(len(table), dtype=bool)
    base, names = demand_scenarios(table, cells)
    if base:
        message = (
            f"No rows belong to the base plan, so those of {quoted(base)} are read as the base plan. To choose the "
            "base, name its rows Base, or leave their Scenario blank."
        )
        cells.problems.warn(column.place(0), message)
    elif not scenario and names:
        cells.problems.note(column.header_place, ONLY_ITS_ROWS)
    keys = {value: name_key(value) for value in set(column.values)}
    others = set(map(name_key, names))
    own = np.array([keys[value] not in others for value in column.values])
    chosen = np.array([keys[value] == name_key(scenario) for value in column.values])
    return own, chosen if name_key(scenario) in others else own


def _periods(
    table: Table, rows: Flags, heads: Column | None, calendar: Calendar, settings: Settings, cells: Cells
) -> tuple[Calendar, Ints]:
    """The calendar, and the period of each row [row, 1] or of each column [1, column]. Only `rows` count."""
    if heads is not None and "Period" in table:
        return _periods_both_ways(table, rows, heads, calendar, cells)
    if heads is not None:
        calendar = calendar if calendar.labels else periods_of_matrix(heads, cells.problems, are_headers=True)
        return calendar, periods_in(heads, calendar, cells)[None, :]
    if "Period" not in table:
        if len(calendar.labels) > 1:
            cells.problems.error(table.place, "The column 'Period' is missing. Add it to the header row.")
        return calendar if calendar.labels else Calendar([1]), _NOWHERE
    indices = np.flatnonzero(rows).tolist()
    key = table["Period"].only(indices)
    cells.require(key)
    if not calendar.labels and "Customer" in table:
        series = list(
            zip(*(table[name].only(indices).values for name in ("Customer", "Product", "Scenario")), strict=True)
        )
        numbered = any(
            topic_of(c.header) == "identifier" and len(set(c.values)) > len(set(series)) for c in table.others
        )
        calendar = periods_of_rows(key, series, numbered, settings.number("Periods per year"), cells.problems)
    elif not calendar.labels:
        calendar = periods_of_matrix(key, cells.problems)
    period = np.full(len(table), -1)
    period[indices] = periods_in(key, calendar, cells)
    warn_of_part_periods(key, calendar, cells.problems)
    return calendar, period[:, None]


def _periods_both_ways(
    table: Table, rows: Flags, heads: Column, calendar: Calendar, cells: Cells
) -> tuple[Calendar, Ints]:
    """[row, column] Years down and months across, or the other way round. A blank cell makes no period."""
    cells.require(table["Period"])
    filled = np.array([[value is not None for value in column.values] for column in table.used_as("period")]).T
    down, across = np.nonzero(filled & rows[:, None])
    key = table["Period"].only(down.tolist())
    key.values = join_both_ways(key, [heads.values[column] for column in across.tolist()])
    if not calendar.labels:
        calendar = periods_of_rows(key, table["Customer"].only(down.tolist()).values, False, np.nan, cells.problems)
    period = np.full(filled.shape, -1)
    period[down, across] = periods_in(key, calendar, cells)
    return calendar, period


def _names(table: Table, key: str, columns: list[Column], roster: Roster, cells: Cells) -> Ints:
    """The customer or product of each row [row, 1], or of each of the columns [1, column]."""
    column = headers_of(columns, table.columns[0]) if columns else table[key]
    if not columns:
        cells.require(column)
    if not roster.is_listed:
        roster.sheet = table.title
        roster.collect(column)
    found = roster.find_all(column)
    if columns:
        refuse_repeats(columns, found.tolist(), cells)
    return found[None, :] if columns else found[:, None]


def _products(table: Table, columns: list[Column], products: Roster, cells: Cells) -> Ints:
    if columns or not table["Product"].is_empty:
        return _names(table, "Product", columns, products, cells)
    if len(products) > 1:
        message = f"{products.sheet} lists {len(products)} products, but Demand names none. Add a Product column."
        cells.problems.error(table.place, message)
    return _NOWHERE
