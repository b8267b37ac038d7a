"""The Demand sheet: what each customer orders of each product in each period."""

from dataclasses import dataclass, replace

import numpy as np

from latenet.inputs.cells.calendar import Calendar
from latenet.inputs.cells.headers import recognise, topic_of, words_of
from latenet.inputs.cells.labels import identity, is_day, tidy, without_time
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import as_text, name_key, quoted
from latenet.inputs.scenarios.rows import demand_scenarios
from latenet.inputs.schema import SHEET
from latenet.inputs.schema.shared import PLACE
from latenet.inputs.sheets.demand_layout import demand_columns
from latenet.inputs.sheets.periods import periods_of_matrix, periods_of_rows
from latenet.inputs.sheets.settings import Settings
from latenet.inputs.sheets.size import check_size
from latenet.inputs.tables.matrix import headers_of, holds_numbers, refuse_repeats
from latenet.inputs.tables.workbook import Tables
from latenet.plan.arrays import Flags, Floats, Ints, total_by
from latenet.plan.problems import amount, count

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
    replaced: bool = False
    """Whether the quantities are those of a scenario's own rows."""


def read_demand(
    tables: Tables, calendar: Calendar, rosters: dict[str, Roster], settings: Settings, scenario: str, cells: Cells
) -> Demand:
    """Customers, products and periods that no other sheet lists are taken from Demand."""
    table, customers, products = tables["Demand"], rosters["Customer"], rosters["Product"]
    columns, across = (
        demand_columns(tables, calendar, customers, products, settings.text("Unit"), cells) if table else ([], "")
    )
    if not columns or not table:
        nobody = np.zeros(len(customers))
        shape = (len(customers), max(1, len(products)), len(calendar.labels))
        return Demand(calendar, np.zeros(shape), nobody, np.zeros(len(table), dtype=np.intp) - 1, nobody > 0)
    heads = headers_of(columns, table.columns[0])
    customer = _names(table, "Customer", columns if across == "customer" else [], customers, cells)
    product = _products(table, columns if across == "product" else [], products, cells)
    own, chosen = _rows_of_scenario(table, scenario, cells)
    in_scenarios = np.isin(np.arange(len(customers)), customer) & (not own.all())
    calendar, period = _periods(table, own | chosen, heads if across == "period" else None, calendar, settings, cells)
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
        return Demand(calendar, np.zeros(shape), planned, customer[:, 0], in_scenarios)
    first = int(known.any(axis=0).argmax())
    rows = np.flatnonzero(known[:, first])
    keys = np.ravel_multi_index((customer[rows, first], product[rows, first], period[rows, first]), shape)
    _mention_repeats(table, rows, keys, adds_up=across in ("", "product"), cells=cells)
    total = total_by(shape, (customer[known], product[known], period[known]), quantity[known])
    if (quantity[known] < 0).any():
        total = _net_of_returns(total, columns[0], rows, keys, quantity[rows, 0], calendar, cells)
    return Demand(calendar, total, planned, customer[:, 0], in_scenarios, bool((own != chosen).any()))


def _rows_of_scenario(table: Table, scenario: str, cells: Cells) -> tuple[Flags, Flags]:
    """The plan's own rows, and those of the scenario, which are the same unless it has its own."""
    column = table["Scenario"]
    if column.is_empty:
        return np.ones(len(table), dtype=bool), np.ones(len(table), dtype=bool)
    base, names = demand_scenarios(table, cells)
    if base:
        message = (
            f"No rows are the plan's own, so those of {quoted(base)} are taken as the base plan. To choose the base, "
            "name its rows Base, or leave their Scenario blank."
        )
        cells.problems.warn(column.place(0), message)
    elif not scenario and names:
        cells.problems.note(
            column.header_place, "Only the plan's own rows are read here. 'latenet compare' solves the rest."
        )
    keys = {value: name_key(value) for value in set(column.values)}
    others = set(map(name_key, names))
    own = np.array([keys[value] not in others for value in column.values])
    chosen = np.array([keys[value] == name_key(scenario) for value in column.values])
    return own, chosen if name_key(scenario) in others else own


def _periods(
    table: Table, rows: Flags, heads: Column | None, calendar: Calendar, settings: Settings, cells: Cells
) -> tuple[Calendar, Ints]:
    """The calendar, and the period of each row [row, 1] or of each column [1, column]. Only `rows` count."""
    if heads is not None:
        calendar = calendar if calendar.labels else periods_of_matrix(heads, cells.problems, are_headers=True)
        return calendar, cells.periods(heads, calendar)[None, :]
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
    period[indices] = cells.periods(key, calendar)
    return calendar, period[:, None]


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


def _net_of_returns(
    total: Floats, column: Column, rows: Ints, keys: Ints, quantity: Floats, calendar: Calendar, cells: Cells
) -> Floats:
    returns = np.flatnonzero(quantity < 0)
    message = (
        f"Negative quantities are returns, and are taken off the orders of their period: {count(len(returns), 'row')}."
    )
    cells.problems.note(column.place(rows[returns[0]]), message)
    noise = 1e-9 * float(np.abs(quantity).max())
    first_return: dict[int, int] = dict(zip(keys[returns[::-1]].tolist(), returns[::-1].tolist(), strict=True))
    for key, at in first_return.items():
        if total.flat[key] < -noise:
            message = (
                f"This customer returns {amount(-float(total.flat[key]))} more than it orders in "
                f"{calendar.labels[key % total.shape[2]]}, so its demand then is 0. To take the rest off an earlier "
                "order, give the return that order's period."
            )
            cells.problems.warn(column.place(rows[at]), message, "returns")
    return np.where(total > noise, total, 0.0)


def _mention_repeats(table: Table, rows: Ints, keys: Ints, adds_up: bool, cells: Cells) -> None:
    _, first, same = np.unique(keys, return_index=True, return_inverse=True)
    earlier = rows[first[same]]
    repeats = list(zip(rows[earlier != rows].tolist(), earlier[earlier != rows].tolist(), strict=True))
    key = table["Customer"] if "Customer" in table else table["Period"]
    if not adds_up and "Period" in table:  # the days of a month add up
        repeats = [
            (row, other)
            for row, other in repeats
            if identity(tidy(key.values[row])) == identity(tidy(key.values[other]))
        ]
    apart = [
        (column, pair)
        for column in table.others
        if repeats and _tells_rows_apart(table, column)
        if (pair := next((p for p in repeats if column.values[p[0]] != column.values[p[1]]), None))
    ]
    if not adds_up:
        hint = (
            f" They differ in {quoted(apart[0][0].header)}, which is not read; if it is the Product or the "
            "Scenario, rename it."
            if apart
            else ""
        )
        for row, other in repeats:
            message = (
                f"{quoted(key.values[row])} has a second row here: see {key.place(other).cell}. Add the two rows "
                "together, or delete one."
            )
            cells.reject(key, row, message + hint, "twice")
        return
    for column, (row, other) in apart:
        cells.problems.warn(
            column.place(row),
            f"Rows that differ only in {quoted(column.header)} are added up, such as this one "
            f"({quoted(column.values[row])}) and row {table.rows[other] + 1} ({quoted(column.values[other])}). If "
            "they are "
            "alternatives, rename the column to Scenario; if periods or products, to Period or Product.",
        )
    if repeats:
        cells.problems.note(
            key.place(repeats[0][0]),
            f"Rows for the same customer, product and period are added up: {count(len(repeats), 'repeat')}, the first "
            f"of row {table.rows[repeats[0][1]] + 1}.",
        )


def _tells_rows_apart(table: Table, column: Column) -> bool:
    """Order lines differ in their number, date, weight and price. A difference in Year or Version is another matter."""
    words, topic = set(words_of(column.header)), topic_of(column.header)
    sample = [value for value in column.values[:100] if value is not None]
    if (place := recognise(column.header, PLACE)) and place.spec.name != "Region":
        return None not in column.values  # a place may be given on one row of its customer
    if "Period" in table and sample and all(is_day(without_time(value)) for value in sample):
        return bool(words & {"forecast", "snapshot", "version", "as"})
    if recognise(column.header, [table.spec["Period"]]):
        return (
            not all(is_day(without_time(value)) for value in table["Period"].values[:100] if value is not None)
            or "Period" not in table
        )
    if words & {"scenario", "version", "case", "year", "source"} and topic in ("remark", "identifier"):
        return True
    return not (
        topic in ("remark", "identifier")
        or (topic and topic != "statistic" and holds_numbers(column))
        or as_text(column.header) == ""
    )
