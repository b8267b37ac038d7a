"""Rows of Demand for the same customer, product and period: orders that add up, returns, and rows that should not."""

import re
from collections.abc import Sequence

import numpy as np

from latenet.inputs.cells.calendar import Calendar
from latenet.inputs.cells.headers import recognise, topic_of, words_of
from latenet.inputs.cells.labels import identity, is_day, tidy, without_time
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.table import SET_ASIDE, Column, Table
from latenet.inputs.cells.words import as_flag, quoted
from latenet.inputs.schema.shared import LOCATION
from latenet.inputs.sheets.locations import town_column
from latenet.inputs.tables.matrix import holds_numbers
from latenet.plan.arrays import Floats, Ints
from latenet.plan.problems import amount, count, listing

_UNDONE = re.compile(r"\b(?:cancel|return|void|credit|reject|refund|storn|retour)", re.IGNORECASE)
_ALTERNATIVES = {"scenario", "version", "case", "year", "source", "forecast", "snapshot", "type", "plan"}


def net_of_returns(
    total: Floats,
    column: Column,
    rows: Ints,
    keys: Ints,
    quantity: Floats,
    customers: Sequence[str],
    calendar: Calendar,
    cells: Cells,
) -> Floats:
    returns = np.flatnonzero(quantity < 0)
    message = (
        "Negative quantities are returns, and are subtracted from the orders of their period: "
        f"{count(len(returns), 'row')}."
    )
    cells.problems.note(column.place(rows[returns[0]]), message)
    noise = 1e-9 * float(np.abs(quantity).max())
    first_return: dict[int, int] = dict(zip(keys[returns[::-1]].tolist(), returns[::-1].tolist(), strict=True))
    if excess := sorted((at, key) for key, at in first_return.items() if total.flat[key] < -noise):
        cases = [
            f"{amount(-float(total.flat[key]))} too many for {quoted(customers[key // total[0].size])} in "
            f"{calendar.names[key % total.shape[2]]} ({column.place(rows[at]).cell})"
            for at, key in excess
        ]
        message = (
            f"Returns exceed the orders of their period, so the demand then is 0: {listing(cases, 8)}. To subtract the "
            "rest from an earlier order, give the return that order's period."
        )
        cells.problems.warn(column.place(rows[excess[0][0]]), message)
    return np.where(total > noise, total, 0.0)


def warn_of_undone_orders(table: Table, cells: Cells) -> None:
    """A column such as Status or Returned may say that a positive quantity is no demand."""
    signed = cells.guess_all(table["Quantity"]) if table.others else np.zeros(0)
    for column in [column for column in table.others if topic_of(column.header) != "remark"]:
        values = set(column.values) - {None}
        if isinstance(column.header, str) and _UNDONE.search(column.header):
            marks = {value for value in values if as_flag(value) is not False}
        else:
            marks = {value for value in values if len(values) < 50 and isinstance(value, str) and _UNDONE.match(value)}
        rows = [row for row, value in enumerate(column.values if marks else ()) if value in marks and signed[row] > 0]
        if rows:
            cells.problems.warn(
                column.place(rows[0]),
                f"The column {quoted(column.header)} is NOT read, so {count(len(rows), 'row')} such as this one "
                f"({quoted(column.values[rows[0]])}) count in full. Enter a return as a negative quantity, and leave a "
                "row out with 'no' in a column Include.",
            )
            table.use(column, SET_ASIDE)


def mention_repeats(table: Table, rows: Ints, keys: Ints, adds_up: bool, cells: Cells) -> None:
    """`keys` says what each of the `rows` is for. In a matrix, a second row for the same thing is a mistake."""
    _, first, same = np.unique(keys, return_index=True, return_inverse=True)
    earlier = rows[first[same]]
    repeats = list(zip(rows[earlier != rows].tolist(), earlier[earlier != rows].tolist(), strict=True))
    if not repeats:
        return
    if not adds_up:
        _refuse_second_rows(table, repeats, cells)
        return
    for column, (row, other) in _differences(table, repeats):
        if column is town_column(table):  # split_chains speaks of these
            continue
        cells.problems.warn(
            column.place(row),
            f"Rows that differ only in {quoted(column.header)} are added up, such as this one "
            f"({quoted(column.values[row])}) and row {table.rows[other] + 1} ({quoted(column.values[other])}). If they "
            "are alternatives, rename the column to Scenario; if periods or products, to Period or Product.",
        )
    cells.problems.note(
        table["Customer"].place(repeats[0][0]),
        f"Rows for the same customer, product and period are added up: {count(len(repeats), 'repeat')}, the first "
        f"of row {table.rows[repeats[0][1]] + 1}.",
    )


def _refuse_second_rows(table: Table, repeats: list[tuple[int, int]], cells: Cells) -> None:
    key = table["Customer"] if "Customer" in table else table["Period"]
    hints = [
        f" They differ in {quoted(column.header)}, which is not read; if it is the Product or the Scenario, rename it."
        for column, _ in _differences(table, repeats)
    ]
    for row, other in repeats:
        if "Customer" not in table and identity(tidy(key.values[row])) != identity(tidy(key.values[other])):
            continue  # the days of a month add up
        if key.twin and key.twin.values[row] != key.twin.values[other]:
            message = (
                f"{quoted(key.values[row])} has another ID here than in {key.twin.place(other).cell}, but the other "
                "sheets know only its name, so the two rows are added up."
            )
            cells.problems.warn(key.place(row), message, "namesakes")
        else:
            message = (
                f"{quoted(key.values[row])} has a second row here: see {key.place(other).cell}. Add the two rows "
                "together, or delete one."
            )
            cells.reject(key, row, message + "".join(hints[:1]), "twice")


def _differences(table: Table, repeats: list[tuple[int, int]]) -> list[tuple[Column, tuple[int, int]]]:
    """Each unread column that tells two such rows apart, with the first pair of rows in which it does."""
    own_marks = [table["Period"], *(column for column in table.others if topic_of(column.header) == "identifier")]
    alike = [(a, b) for a, b in repeats if all(column.values[a] == column.values[b] for column in own_marks)]
    found = []
    for column in table.others:
        names_alternatives = bool(_ALTERNATIVES & set(words_of(column.header))) and not _restates_period(table, column)
        pairs = repeats if names_alternatives else [] if _varies_by_order(table, column) else alike
        if pair := next(((a, b) for a, b in pairs if column.values[a] != column.values[b]), None):
            found.append((column, pair))
    return found


def _holds_days(column: Column) -> bool:
    sample = [value for value in column.values[:100] if value is not None]
    return bool(sample) and all(is_day(without_time(value)) for value in sample)


def _restates_period(table: Table, column: Column) -> bool:
    return recognise(column.header, [table.spec["Period"]]) is not None and _holds_days(table["Period"])


def _varies_by_order(table: Table, column: Column) -> bool:
    """Order lines differ in their number, dates, weight and price."""
    if (place := recognise(column.header, LOCATION)) and place.spec.name != "Region":
        return None in column.values  # a place may be given on one row of its customer
    if _restates_period(table, column) or ("Period" in table and _holds_days(column)):
        return True
    topic = topic_of(column.header)
    return topic in ("remark", "identifier") or (topic not in ("", "statistic") and holds_numbers(column))
