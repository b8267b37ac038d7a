"""The Demand sheet in its three layouts, and the Products sheet."""

import re
from dataclasses import dataclass

import numpy as np

from latenet.inputs.cells.labels import Calendar, in_a_series
from latenet.inputs.cells.reader import SKIP, Cells, unknown_period
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import as_text, name_key, near_miss, nearest, quoted, word_key
from latenet.inputs.schema import SHEET
from latenet.inputs.sheets.periods import periods_of_matrix, periods_of_rows
from latenet.inputs.sheets.size import check_size
from latenet.inputs.tables.longer_periods import without_subtotals
from latenet.inputs.tables.matrix import holds_numbers, matrix_columns, refuse_repeats
from latenet.inputs.tables.own_columns import mention_own_columns
from latenet.inputs.tables.totals import is_total
from latenet.inputs.tables.workbook import has_columns
from latenet.plan.arrays import Flags, Floats, Ints, total_by
from latenet.plan.problems import Place, count

_QUANTITY = SHEET["Demand"]["Quantity"]
_NOT_DEMAND = re.compile(
    r"notes?|comments?|remarks?|average|avg|mean|min|max|share|growth|annual|ytd|fy|price|postcode|zip|id|code|index|region|lat(itude)?|lon(gitude)?"
)


@dataclass(frozen=True, eq=False)
class Demand:
    calendar: Calendar
    quantity: Floats
    """[customer, product, period]"""


def read_products(table: Table, cells: Cells) -> tuple[Roster, Floats, Flags, tuple[Place, ...]]:
    """The listed products, the capacity that a unit of each takes, whether it comes in whole batches, and where."""
    products = Roster("product", table.title, cells)
    rows = products.declare(table["Product"])
    whole = np.array([bool(flag) for flag in cells.flags(table["Whole batches"])], dtype=bool)[rows]
    places = tuple(table["Whole batches"].place(row) for row in rows)
    return products, np.nan_to_num(cells.numbers(table["Capacity use"])[rows], nan=1.0), whole, places


def read_demand(table: Table, calendar: Calendar, customers: Roster, products: Roster, cells: Cells) -> Demand:
    """Customers, products and periods that no other sheet lists are taken from Demand."""
    nothing = Demand(calendar, np.zeros((len(customers), max(1, len(products)), len(calendar.labels))))
    if not table or not _settle_layout(table, calendar, customers, cells):
        return nothing
    long_form = "Quantity" in table
    if long_form:
        mention_own_columns(table, table.others, cells.problems)
        table.drop_rows_blank_in(list(table.known.values()))
        columns = [table["Quantity"]]
    elif "Customer" in table:
        columns = _period_columns(table, calendar, cells)
    else:
        columns = _customer_columns(table, customers, cells)
    if not columns:
        cells.problems.error(table.place, f"There are no columns of demand. Lay the sheet out as: {table.spec.layouts}")
        return nothing
    if not long_form:
        columns = without_subtotals(table, columns, calendar, cells)

    calendar, period = _periods(table, columns, calendar, cells)
    customer = _customers(table, columns, customers, cells)
    product = _products(table, products, cells)[:, None]
    quantity = np.column_stack([cells.numbers(column, _QUANTITY) for column in columns])
    customer, product, period, quantity = np.broadcast_arrays(customer, product, period, quantity)
    shape = (len(customers), max(1, len(products)), len(calendar.labels))
    check_size(shape, "customers × products × periods", table.place)

    known = (customer >= 0) & (product >= 0) & (period >= 0)
    if not known.any():
        return Demand(calendar, np.zeros(shape))
    first = int(known.any(axis=0).argmax())
    rows = np.flatnonzero(known[:, first])
    keys = np.ravel_multi_index((customer[rows, first], product[rows, first], period[rows, first]), shape)
    _mention_repeats(table, rows, keys, cells)
    return Demand(
        calendar,
        total_by(shape, (customer[known], product[known], period[known]), np.nan_to_num(quantity[known])),
    )


def _settle_layout(table: Table, calendar: Calendar, customers: Roster, cells: Cells) -> bool:
    """Whether the headers make up one of the layouts."""
    if "Customer" not in table and "Period" not in table and len(table.others) > 1:
        key, *across = table.others
        periods = [calendar.find(c.header) is not None or in_a_series(c.header) for c in across]
        if sum(periods) > len(across) / 2 and not any(c.header in customers for c in across):
            table.adopt(key, "Customer")
            cells.problems.note(key.header_place, "This column is read as Customer, since periods head the others.")
    if "Quantity" in table:
        one_period = "Period" not in table and len(calendar.labels) <= 1 and not table.others
        return has_columns(table, ["Customer"] if one_period else ["Customer", "Period"], cells.problems)
    if "Customer" in table and "Period" in table:
        return has_columns(table, ["Quantity"], cells.problems)
    return "Period" in table or has_columns(table, ["Customer"], cells.problems)


def _is_plainly_own(column: Column) -> bool:
    only_text = not column.is_empty and not holds_numbers(column)
    misspelt = near_miss(column.header, ["Product"]) is not None
    return only_text or misspelt or bool(_NOT_DEMAND.fullmatch(word_key(as_text(column.header))))


def _period_columns(table: Table, calendar: Calendar, cells: Cells) -> list[Column]:
    headers = [column.header for column in table.others if column.header is not None]
    covered = len({calendar.find(header) for header in headers} - {None}) == len(calendar.labels)
    filled = [column for column in table.others if holds_numbers(column) and not _is_plainly_own(column)]
    in_series = sum(in_a_series(column.header) for column in filled)
    numbered = 2 * in_series >= sum(not is_total(column.header) for column in filled) and in_series > 0
    texts = [label for label in calendar.labels if isinstance(label, str)]

    def belongs(column: Column) -> bool:
        if in_a_series(column.header) or calendar.find(column.header) is not None:
            return True
        if _is_plainly_own(column):
            return False
        if calendar.labels:
            return holds_numbers(column) and (not covered or nearest(column.header, texts) is not None)
        return not numbered or any(map(str.isdigit, as_text(column.header)))

    return matrix_columns(table, cells, set(map(name_key, calendar.labels)), belongs, "period")


def _customer_columns(table: Table, customers: Roster, cells: Cells) -> list[Column]:
    def belongs(column: Column) -> bool:
        return column.header in customers or (not _is_plainly_own(column) and (not customers or holds_numbers(column)))

    return matrix_columns(table, cells, set(map(name_key, customers.names)), belongs, "customer")


def _periods(table: Table, columns: list[Column], calendar: Calendar, cells: Cells) -> tuple[Calendar, Ints]:
    """The calendar, and the period of each row [row, 1] or of each column [1, column]."""
    problems = cells.problems
    if "Period" in table:
        key = table["Period"]
        cells.require(key)
        if not calendar.labels and "Quantity" in table:
            calendar = periods_of_rows(key, problems)
        elif not calendar.labels:
            calendar = periods_of_matrix([(value, key.place(row)) for row, value in enumerate(key.values)], problems)
        return calendar, cells.periods(key, calendar)[:, None]
    if "Quantity" in table:
        return calendar if calendar.labels else Calendar([1]), np.zeros((1, 1), dtype=np.intp)

    if not calendar.labels:
        calendar = periods_of_matrix([(column.header, column.header_place) for column in columns], problems)
    found = [calendar.find(column.header) for column in columns]
    for column, period in zip(columns, found, strict=True):
        if period is None:
            problems.error(column.header_place, unknown_period(column.header, calendar), "period")
    periods = [SKIP if period is None else period for period in found]
    refuse_repeats(columns, periods, cells)
    return calendar, np.array([periods])


def _customers(table: Table, columns: list[Column], customers: Roster, cells: Cells) -> Ints:
    """The customer of each row [row, 1] or of each column [1, column]."""
    listed = bool(customers)
    if not listed:
        customers.sheet = table.title
    if "Customer" in table:
        cells.require(table["Customer"])
        if not listed:
            customers.collect(table["Customer"])
        return customers.find_all(table["Customer"])[:, None]
    for column in [] if listed else columns:
        customers.add(column.header, column.header_place)
    found = [customers.find(column.header, column.header_place) for column in columns]
    refuse_repeats(columns, found, cells)
    return np.array([found])


def _products(table: Table, products: Roster, cells: Cells) -> Ints:
    column = table["Product"]
    if column.is_empty:
        if len(products) > 1:
            message = f"{products.sheet} lists {len(products)} products, but Demand names none. Add a Product column."
            cells.problems.error(table.place, message)
        return np.zeros(len(table), dtype=np.intp)
    cells.require(column)
    if not products:
        products.sheet = table.title
        products.collect(column)
    return products.find_all(column)


def _mention_repeats(table: Table, rows: Ints, keys: Ints, cells: Cells) -> None:
    _, first, same = np.unique(keys, return_index=True, return_inverse=True)
    earlier = rows[first[same]]
    repeats = np.flatnonzero(earlier != rows)
    key = table["Customer"] if "Customer" in table else table["Period"]
    if len(repeats) and "Quantity" in table:
        cells.problems.note(
            key.place(rows[repeats[0]]),
            f"Rows for the same customer, product and period are added up: {count(len(repeats), 'repeat')}, the first "
            f"of row {table.rows[earlier[repeats[0]]] + 1}.",
        )
        return
    for repeat in repeats:
        message = (
            f"{quoted(key.values[rows[repeat]])} has a second row here: see {key.place(earlier[repeat]).cell}. Add "
            "the two rows together, or delete one."
        )
        cells.reject(key, rows[repeat], message, "twice")
