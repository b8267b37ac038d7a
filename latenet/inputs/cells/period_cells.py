"""Reads a column of periods as the numbers of the plan's periods."""

from collections.abc import Callable, Sequence
from itertools import islice

import numpy as np

from latenet.inputs.cells.calendar import Calendar, ways_of
from latenet.inputs.cells.labels import is_day, meanings, tidy, without_time
from latenet.inputs.cells.reader import ALL, SKIP, Cells
from latenet.inputs.cells.table import Column
from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Ints
from latenet.plan.problems import count, listing


def periods_in(column: Column, calendar: Calendar, cells: Cells) -> Ints:
    """Each row's period; ALL for a blank, SKIP where it is none of the plan's."""
    return _periods(column, calendar, cells, calendar.find)


def validity_of(start: Column, end: Column, calendar: Calendar, cells: Cells) -> tuple[Ints, Ints]:
    """From period and Valid to as the first and last period of each row. The first is SKIP if there is none."""
    final = len(calendar.labels) - 1

    def edge(name: str) -> Callable[[object, Sequence[int]], int | None]:
        return lambda value, ways: getattr(calendar.covered_by(value, ways), name, None)

    first, stop = _periods(start, calendar, cells, edge("start")), _periods(end, calendar, cells, edge("stop"))
    last = np.where(stop == ALL, final, stop - 1)
    sound = (first != SKIP) & (stop != SKIP)
    for row in np.flatnonzero(sound & (last < np.maximum(first, 0))).tolist() if calendar.labels else ():
        if first[row] > final or last[row] < 0:
            column, when = (start, "after the last") if first[row] > final else (end, "before the first")
            message = f"This row never applies: {quoted(column.values[row])} is {when} period of the plan."
            cells.problems.warn(column.place(row), message, "outside")
        else:
            message = f"{quoted(end.values[row])} is before the row's From period. Correct one of them."
            cells.reject(end, row, message, "ends early")
    return np.where(sound & (last >= np.maximum(first, 0)), first, SKIP), last


def _periods(
    column: Column, calendar: Calendar, cells: Cells, find: Callable[[object, Sequence[int]], int | None]
) -> Ints:
    values = column.values if calendar.has_times else list(map(without_time, column.values))
    distinct = list(set(values) - {None})
    ways = ways_of(distinct)
    found = {value: find(value, ways) for value in distinct}
    known = {value: SKIP if index is None else index for value, index in found.items()} | {None: ALL}
    periods = np.array([known[value] for value in values], dtype=np.intp)
    if calendar.labels:
        _refuse_unknown(column, values, np.flatnonzero(periods == SKIP).tolist(), ways, calendar, cells)
    if calendar.doubt_about_dates:
        days = {value for value in distinct if is_day(value) and not calendar.is_listed(value)}
        for row in islice((row for row, value in enumerate(values) if value in days and periods[row] >= 0), 1):
            message = (
                f"{quoted(values[row])} is read as {calendar.names[min(periods[row], len(calendar.names) - 1)]}: "
                f"{calendar.doubt_about_dates}. If that is wrong, give Periods a column Start date."
            )
            cells.problems.warn(column.place(row), message)
    return periods


def _refuse_unknown(
    column: Column, values: Sequence[object], rows: list[int], ways: Sequence[int], calendar: Calendar, cells: Cells
) -> None:
    """Dates before the first period or after the last are one mistake, however many they are."""
    outside = {
        value: meaning.span
        for value in {values[row] for row in rows}
        if (meaning := meanings(tidy(value))[ways[0]]) and meaning.span and calendar.covered_by(value, ways) == range(0)
    }
    if len(outside) > 1:
        own = [row for row in rows if values[row] in outside]
        first, *_, last = sorted(outside, key=outside.__getitem__)
        cells.problems.error(
            column.place(own[0]),
            f"The dates in {count(len(own), 'cell')}, from {quoted(first)} to {quoted(last)}, are outside the plan's "
            f"periods, which are {periods_in_short(calendar.names)}. Make Periods cover these dates, or remove their "
            "data. To plan future periods from past orders, move the dates into those periods.",
        )
    for row in rows:
        if len(outside) < 2 or values[row] not in outside:
            cells.reject(column, row, unknown_period(values[row], calendar), "period")


def periods_in_short(names: Sequence[str]) -> str:
    return listing(names) if len(names) <= 4 else f"{names[0]}, {names[1]}, ... {names[-1]}"


def unknown_period(value: object, calendar: Calendar) -> str:
    return (
        f"{quoted(value)} is not a period of this plan, whose periods are "
        f"{periods_in_short(calendar.names)}. Use one of them, or add it to Periods."
    )
