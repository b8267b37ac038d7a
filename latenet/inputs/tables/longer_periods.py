"""Quarters among months, or years among quarters: most often subtotals, although no label says so."""

from collections.abc import Sequence

import numpy as np

from latenet.inputs.cells.calendar import Calendar
from latenet.inputs.cells.labels import grain_of, meaning_of
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import quoted
from latenet.inputs.tables.totals import all_agree
from latenet.plan.arrays import Floats
from latenet.plan.problems import Place, Problems


def without_subtotals(table: Table, columns: list[Column], calendar: Calendar, cells: Cells) -> list[Column]:
    """Leave out the subtotals over time of a matrix of demand, whichever way it lies. Returns its other columns."""
    down = "Period" in table
    labels = table["Period"].values if down else [column.header for column in columns]
    if len({grain_of(label) for label in set(labels)}) < 2:
        return columns
    numbers = np.nan_to_num(np.array([cells.guess_all(column) for column in columns]))
    found = _subtotals(labels, numbers.T if down else numbers, calendar)
    for index, (first, last) in found.items():
        cells.problems.warn(
            table["Period"].place(index) if down else columns[index].header_place,
            f"{quoted(labels[index])} adds up {quoted(labels[first])} to {quoted(labels[last])}, so it is left out as "
            "a total. If it is a period of its own, list all periods on a Periods sheet.",
            "subtotal",
        )
    if down:
        table.drop_rows(found)
        return columns
    table.used |= {columns[index]: "total" for index in found}
    return [column for index, column in enumerate(columns) if index not in found]


def _subtotals(labels: Sequence[object], numbers: Floats, calendar: Calendar) -> dict[int, tuple[int, int]]:
    """Each subtotal, with the first and last period that it adds up. `numbers` is by [period, customer]."""
    grains = [grain_of(label) for label in labels]
    found: dict[int, tuple[int, int]] = {}
    periods: list[int] = []
    for index, label in enumerate(labels):
        if grains[index] == grains[0]:
            periods.append(index)
        elif label is not None and calendar.find(label) is None:
            # Under level demand a real quarter equals the three months before it too, so the sum alone proves nothing.
            repeats = _overlap(label, labels[periods[-1]])
            if repeats is None:
                repeats = grains[0] in grains[index:] or (bool(found) and (index - 1 in periods or index - 1 in found))
            if repeats and (first := _start_of_sum(numbers[index], numbers[periods])) is not None:
                found[index] = periods[first], periods[-1]
    return found


def _overlap(one: object, other: object) -> bool | None:
    """Whether two labels share a day; None if they do not tell."""
    a, b = (meaning and meaning.span for meaning in (meaning_of(one), meaning_of(other)))
    return a[0] <= b[1] and b[0] <= a[1] if a and b else None


def _start_of_sum(totals: Floats, parts: Floats) -> int | None:
    """The row from which two or more of `parts`, down to the last, add up to `totals`."""
    if len(parts) < 2 or not totals.any():
        return None
    to_the_end = np.cumsum(parts.sum(axis=1)[::-1])[::-1]
    first = int(np.abs(to_the_end[:-1] - totals.sum()).argmin())
    return first if all_agree(totals, parts[first:]) else None


def warn_of_mixed_periods(listed: Sequence[tuple[object, Place]], problems: Problems) -> bool:
    """Whether the periods that Demand gives are of several kinds. The first of the rarest kind is named."""
    grains = [grain_of(label) for label, _ in listed]
    if len(kinds := dict.fromkeys(reversed(grains))) < 2:
        return False
    label, place = listed[grains.index(min(kinds, key=grains.count))]
    problems.warn(
        place,
        f"{quoted(label)} is read as a period, although it is not written like the others. All periods count as "
        "equally long. If it is a total, delete it; if it is a period, list all periods on a Periods sheet.",
    )
    return True
