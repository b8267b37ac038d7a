"""Which way the Demand sheet lies: what its rows are, and which of its columns hold the quantities."""

import re
from collections.abc import Container

from latenet.inputs.cells.calendar import Calendar
from latenet.inputs.cells.headers import recognise, topic_of, words_of
from latenet.inputs.cells.labels import in_a_series, meaning_of, without_time
from latenet.inputs.cells.numbers import looks_numeric
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import as_text, name_key, near_miss, nearest, quoted, word_key
from latenet.inputs.schema.shared import CITY, LOCATION
from latenet.inputs.tables.longer_periods import without_subtotals
from latenet.inputs.tables.matrix import holds_numbers, matrix_columns
from latenet.inputs.tables.naming import holds_days
from latenet.inputs.tables.period_labels import join_period_columns, join_years_in_rows, lie_both_ways
from latenet.inputs.tables.pivots import drop_outline_heads, fill_outline, is_pivot_corner, split_compact_rows
from latenet.inputs.tables.switches import drop_switched_off
from latenet.inputs.tables.totals import drop_total_rows, is_total
from latenet.inputs.tables.workbook import Tables, has_columns
from latenet.plan.problems import listing

_COUNTS = {"shipment", "order", "deliverie", "line", "trip", "drop", "return"}


def demand_columns(
    tables: Tables, calendar: Calendar, customers: Roster, products: Roster, unit: str, cells: Cells
) -> tuple[list[Column], str]:
    """The columns of quantities, and what heads them: "period", "customer", "product", or nothing for Quantity.

    No columns, and an error, if the sheet makes up none of the layouts. `unit` is the plan's.
    """
    table, names = tables["Demand"], tables.customers
    over_time = [c for c in table.others if _is_period(c.header, calendar) and name_key(c.header) not in names]
    over_time = [column for column in over_time if holds_numbers(column)]
    _give_up_for_a_matrix(table, over_time)
    _adopt_keys(table, over_time, names, calendar, cells)
    if "Customer" in table and "Quantity" not in table and not over_time:
        _adopt_quantity(table, products, unit, cells)
    _reshape(table, tables, cells)

    if "Quantity" in table:
        needed = ["Customer", "Period"] if len(calendar.labels) > 1 else ["Customer"]
        table.drop_rows_blank_in(list(table.known.values()))
        return [table["Quantity"]] * has_columns(table, needed, cells.problems), ""
    if "Customer" in table and over_time and lie_both_ways(table["Period"], [column.header for column in over_time]):
        return matrix_columns(table, cells, (), over_time.__contains__, "period"), "period"
    if "Customer" in table and not over_time and (columns := _product_columns(table, products, cells)):
        return columns, "product"
    if ("Customer" in table) == ("Period" in table):
        has_columns(table, ["Quantity" if "Customer" in table else "Customer"], cells.problems)
        return [], ""
    across = "period" if "Customer" in table else "customer"
    columns = (
        _period_columns(table, calendar, cells)
        if across == "period"
        else _customer_columns(table, customers, names, cells)
    )
    if not columns:
        cells.problems.error(
            table.place, f"There are no columns of demand. Use one of these layouts: {table.spec.layouts}"
        )
    return columns and without_subtotals(table, columns, calendar, cells), across


def _is_period(value: object, calendar: Calendar) -> bool:
    return value is not None and (in_a_series(value) or calendar.find(value) is not None)


def _give_up_for_a_matrix(table: Table, over_time: list[Column]) -> None:
    """Beside columns that periods head, one such as Total volume or Order date is the analyst's own."""
    for name in ("Quantity", "Period") if over_time else ():
        match = recognise(table[name].header, table.spec.columns)
        is_long_form = match and match.firm and "Period" in table and "Customer" in table
        is_long_form = is_long_form or (name == "Period" and lie_both_ways(table[name], [c.header for c in over_time]))
        if name in table and not is_long_form and (name == "Quantity" or "Customer" in table):
            table.give_up(name)


def _adopt_keys(table: Table, over_time: list[Column], names: Container[str], calendar: Calendar, cells: Cells) -> None:
    """Find the customers and the periods by what the columns hold, where no header names them."""
    keys = [column for column in table.others if column not in over_time and not column.is_empty]
    if "Customer" not in table and "Period" not in table and "Quantity" not in table and keys and not over_time:
        labels = [value for value in keys[0].values if value is not None and not is_total(value)]
        if all(_is_period(value, calendar) for value in labels) and not all(name_key(v) in names for v in labels):
            table.adopt(keys[0], "Period")
    is_long = "Quantity" in table or (_has_names(keys, names) and not any(name_key(c.header) in names for c in keys))
    has_town = any(recognise(column.header, [CITY]) and not holds_numbers(column) for column in keys)
    is_long = is_long or (has_town and any(topic_of(column.header) == "quantity" for column in keys))
    if "Customer" not in table and ("Period" not in table or is_long):
        _adopt_customer(table, [c for c in keys if c.spec is None and not holds_days(c)], names, cells)
    unknown = [column for column in table.others if holds_numbers(column) and not topic_of(column.header)]
    if "Period" not in table and "Customer" in table and not over_time and ("Quantity" in table or len(unknown) < 2):
        for column in (c for c in table.others if topic_of(c.header) != "remark" or "created" in words_of(c.header)):
            values = {without_time(value) for value in column.values[:5000]} - {None}
            meanings = [meaning_of(value) for value in values if not is_total(value)]
            is_text = not all(map(looks_numeric, values))
            if is_text and meanings and all(meaning and meaning.year for meaning in meanings):
                message = f"The column {quoted(column.header)} holds periods or dates, so it is read as Period."
                table.adopt_with_warning(column, "Period", message, cells.problems)
                break


def _has_names(columns: list[Column], names: Container[str]) -> list[Column]:
    """Those whose cells are mostly names that other sheets know. Numbers count only in the first column."""
    sets = [(column, set(column.values[:5000]) - {None}) for column in columns if column.spec is None]
    return [
        column
        for column, values in sets
        if sum(name_key(value) in names for value in values) > len(values) / 2
        and (column.position == 0 or not all(map(looks_numeric, values)))
    ]


def _adopt_customer(table: Table, keys: list[Column], names: Container[str], cells: Cells) -> None:
    texts = [
        c for c in keys if not all(looks_numeric(v) for v in set(c.values) - {None}) and topic_of(c.header) != "remark"
    ]
    texts.sort(key=lambda column: (topic_of(column.header) == "identifier", -len(set(column.values))))
    first = [column for column in keys if column is table.columns[0] and len(table.columns) > 1]
    known = _has_names(keys, names) or [column for column in keys if is_pivot_corner(column.header)]
    if column := next(iter(known or texts or first), None):
        table.adopt(column, "Customer")
        if not known and (len(texts) > 1 or "Period" in table):
            message = (
                f"The column {quoted(column.header)} is read as Customer. Rename it, or the right one, to Customer."
            )
            cells.problems.warn(column.header_place, message)


def _adopt_quantity(table: Table, products: Roster, unit: str, cells: Cells) -> None:
    """Weight, Shipments and an order's number are no periods. One of them may be the quantity."""
    numbers = [
        c for c in table.others if holds_numbers(c) and c.header is not None and not recognise(c.header, LOCATION)
    ]
    if any(column.header in products for column in numbers) or len(_without_common_words(numbers)) > 1:
        return
    unknown = [column for column in numbers if not topic_of(column.header)]
    rivals = [c for topic in ("quantity", "measure") for c in numbers if topic_of(c.header) == topic]
    if len(unknown) > 1 or (unknown and not rivals and "Period" not in table and not is_total(unknown[0].header)):
        return

    def rank(column: Column) -> tuple[bool, bool]:
        """The plan's own Unit comes first, and a count of orders last."""
        words = {word.removesuffix("s") for word in words_of(column.header)}
        return word_key(unit).removesuffix("s") not in words, bool(_COUNTS & words)

    rivals.sort(key=rank)
    if rivals := rivals + unknown:
        table.adopt(rivals[0], "Quantity")
        if len(rivals) > 1:
            others = listing([quoted(column.header) for column in rivals[1:]])
            message = (
                f"{quoted(rivals[0].header)} is read as the Quantity, and not {others}. Rename the right one to "
                "Quantity."
            )
            cells.problems.warn(rivals[0].header_place, message)


def _without_common_words(columns: list[Column]) -> dict[Column, str]:
    """The period in each header, where they are such as "Demand 2027" and "Demand 2028"."""
    groups: dict[str, dict[Column, str]] = {}
    for column in columns:
        text = " ".join(re.sub(r"[_()\[\]]", " ", as_text(column.header)).split())
        word, _, rest = text.partition(" ")
        start, _, last = text.rpartition(" ")
        for common, label in ((word, rest), (last, start)):
            if label and topic_of(common) in ("quantity", "measure") and in_a_series(label):
                groups.setdefault(common.casefold(), {})[column] = label
    return min(groups.items(), key=lambda item: topic_of(item[0]) != "quantity")[1] if groups else {}


def _reshape(table: Table, tables: Tables, cells: Cells) -> None:
    """Undo the layouts of pivot tables, and drop the rows that are totals or switched off."""
    drop_outline_heads(table, tables.listed, cells)
    if "Customer" in table:
        split_compact_rows(table, tables.customers - (tables.sites - _customer_keys(tables)), cells)
    if "Period" in table:
        join_years_in_rows(table)
    drop_total_rows(table, cells, tables.listed)
    numbers = [column for column in table.columns if column.spec is None or column.spec.numeric]
    pivot_blank = [row for row, value in enumerate(table.columns[0].values) if value == "(blank)"]
    table.drop_rows(row for row in pivot_blank if not any(looks_numeric(column.values[row]) for column in numbers))
    join_period_columns(table, "Period", cells.guesses)
    fill_outline(table, cells.problems)
    drop_switched_off(table)


def _customer_keys(tables: Tables) -> set[str]:
    return {name_key(value) for sheet in ("Customers", "Transport") for value in set(tables[sheet]["Customer"].values)}


def _is_plainly_own(column: Column) -> bool:
    only_text = not column.is_empty and not holds_numbers(column)
    misspelt = near_miss(column.header, ["Product"]) is not None
    return only_text or misspelt or word_key(as_text(column.header)) in ("annual", "fy")


def _product_columns(table: Table, products: Roster, cells: Cells) -> list[Column]:
    """Beside Customer and Period, or under the names that Products lists, the columns are products."""
    listed = any(column.header in products for column in table.others)
    unknown = [column for column in table.others if holds_numbers(column) and not topic_of(column.header)]
    if "Product" in table or not (listed or ("Period" in table and not products and len(unknown) > 1)):
        return []
    columns = matrix_columns(table, cells, (), lambda column: column.header in products or column in unknown, "product")
    if not listed:
        message = f"The columns {listing([quoted(c.header) for c in columns])} are read as products."
        cells.problems.warn(
            columns[0].header_place, f"{message} List them in Products, or rename the one to use to Quantity."
        )
    return columns


def _period_columns(table: Table, calendar: Calendar, cells: Cells) -> list[Column]:
    if not any(_is_period(column.header, calendar) for column in table.others):
        for column, label in _without_common_words(table.others).items():
            column.header = label
    headers = [column.header for column in table.others if column.header is not None]
    covered = len({calendar.find(header) for header in headers} - {None}) == len(calendar.labels)
    filled = [c for c in table.others if holds_numbers(c) and not _is_plainly_own(c) and not topic_of(c.header)]
    in_series = sum(in_a_series(column.header) for column in filled)
    numbered = 2 * in_series >= sum(not is_total(column.header) for column in filled) and in_series > 0
    texts = [label for label in calendar.labels if isinstance(label, str)]

    def belongs(column: Column) -> bool:
        if _is_period(column.header, calendar):
            return True
        topic = topic_of(column.header)
        is_own = topic and (in_series or topic not in ("quantity", "measure") or len(words_of(column.header)) == 1)
        if _is_plainly_own(column) or is_own or recognise(column.header, LOCATION):
            return False
        if calendar.labels:
            return holds_numbers(column) and (not covered or nearest(column.header, texts) is not None)
        return not numbered or any(map(str.isdigit, as_text(column.header)))

    return matrix_columns(table, cells, set(map(name_key, calendar.labels)), belongs, "period")


def _customer_columns(table: Table, customers: Roster, names: Container[str], cells: Cells) -> list[Column]:
    def belongs(column: Column) -> bool:
        if column.header in customers or (
            not customers and name_key(column.header) in names and not is_total(column.header)
        ):
            return True
        is_own = _is_plainly_own(column) or (topic_of(column.header) and len(words_of(column.header)) == 1)
        return (
            not is_own and not recognise(column.header, table.spec.columns) and (not customers or holds_numbers(column))
        )

    return matrix_columns(table, cells, set(map(name_key, customers.names)), belongs, "customer")
