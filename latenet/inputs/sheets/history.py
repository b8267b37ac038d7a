"""How an order history fills periods. Without a Periods sheet they are months, or whatever Periods per year says."""

import datetime as dt
from collections.abc import Hashable, Sequence
from itertools import pairwise

from latenet.inputs.cells.calendar import Calendar, ways_of
from latenet.inputs.cells.labels import is_day, join, meanings, month_label, tidy, without_time
from latenet.inputs.cells.table import Column
from latenet.inputs.cells.words import quoted, word_key
from latenet.plan.dates import are_month_ends
from latenet.plan.plan import Label
from latenet.plan.problems import Problems

_LONGEST_MONTH = 31
_NOTABLE_PART = 0.15
"""Of a period. Fewer days without orders at its start or end may be holidays."""
_BUCKETS: dict[float, str] = {1: "year", 2: "half", 4: "quarter", 12: "month", 52: "week"}


def refuse_unclear_dates(column: Column, problems: Problems) -> None:
    row = next(
        row for row, value in enumerate(column.values) if len(set(meanings(tidy(without_time(value)))) - {None}) > 1
    )
    message = (
        f"In {quoted(column.values[row])} the day or the month may come first. Use real dates, or write them like "
        "2027-02-01."
    )
    problems.error(column.place(row), message)


def _is_regular(days: Sequence[dt.date]) -> bool:
    """Whether each date could stand for a week, a month or a longer period."""
    steps = [(b - a).days for a, b in pairwise(days)]
    same_day = len({day.day for day in days}) == 1 or are_month_ends(days)
    return same_day or not any(step % 7 for step in steps) or (min(steps) >= 28 and max(steps) - min(steps) <= 7)


def periods_of_history(
    column: Column, series: Sequence[Hashable], numbered: bool, per_year: float, most: int, problems: Problems
) -> list[Label] | None:
    """None where the column does not hold the dates of orders, or each date is a period.

    `series` says whose row each is, and `numbered` whether the rows have order numbers. `most` is the most periods.
    """
    values = list(map(without_time, column.values))
    distinct = list(set(values) - {None})
    dates = [value for value in distinct if is_day(value)]
    if not dates or len(dates) < len(distinct) or per_year > 53:
        return None
    readings = {
        tuple(sorted({meaning.span[0] for value in dates if (meaning := meanings(tidy(value))[way]) and meaning.span}))
        for way in ways_of(dates)
    }
    timed = any(tidy(value) != tidy(without_time(value)) for value in column.values[:100])
    if any(map(_is_regular, readings)) and not timed:
        return None
    days = min(readings)
    steps = {(b - a).days for a, b in pairwise(days)}
    moments = len(set(column.values))
    each_has_every_date = len(set(zip(series, column.values, strict=True))) == len(values) == len(set(series)) * moments
    is_a_grid = each_has_every_date and (len(set(series)) > 1 or len(steps) <= 1)
    is_a_few_days = steps == {1} and len(days) <= _LONGEST_MONTH and not timed
    is_named = word_key(str(column.header)) in ("period", "day", "time")
    if per_year not in _BUCKETS and not numbered and moments <= most and (is_a_grid or is_a_few_days or is_named):
        if not (is_named and steps <= {1}):
            message = (
                "Each of these dates is read as a period of its own. To add them up into months or weeks, list those "
                "on a Periods sheet."
            )
            problems.warn(column.header_place, message)
        return None
    if len(readings) > 1:
        refuse_unclear_dates(column, problems)
    grain = _BUCKETS.get(per_year, "month")
    every_day = (days[0] + dt.timedelta(later) for later in range((days[-1] - days[0]).days + 1))
    labels = list(dict.fromkeys(_label(day, grain) for day in every_day))
    problems.warn(
        column.header_place,
        f"These are the dates of orders, so they are added up by {grain}, from {labels[0]} to {labels[-1]}. "
        f"Capacity and running costs are then per {grain}. To choose the periods, list them on a Periods sheet.",
    )
    return labels


def warn_of_part_periods(column: Column, calendar: Calendar, problems: Problems) -> None:
    """A history from July to June fills only half of each of its two years."""
    values = [value for value in set(map(without_time, column.values)) - {None} if not calendar.is_listed(value)]
    ways = ways_of(values)
    dated = sorted(
        (meaning.span, period)
        for value in values
        if (meaning := meanings(tidy(value))[ways[0]]) and meaning.span
        if (period := calendar.find(value, ways)) is not None
    )
    if len(dated) <= len({period for _, period in dated}):  # each date stands for its period
        return
    usual_pause = max(2, *((later[0] - span[1]).days for (span, _), (later, _) in pairwise(dated)))
    parts = []
    for end, verb in enumerate(("start", "end")):
        span, period = dated[-end]
        if whole := calendar.span(period):
            empty, length = abs((span[end] - whole[end]).days), (whole[1] - whole[0]).days + 1
            if empty > max(usual_pause, _NOTABLE_PART * length):
                when = ("after the start", "before the end")[end]
                parts.append(f"{verb} on {span[end].isoformat()}, {empty} days {when} of {calendar.names[period]}")
    if parts:
        problems.warn(
            column.header_place,
            f"The orders {', and '.join(parts)}. A period with only part of its orders still has the "
            "running costs and the capacity of a full period. Export whole periods, or list shorter periods or other "
            "dates (Start date and End date) on a Periods sheet.",
        )


def _label(day: dt.date, grain: str) -> Label:
    if grain == "week":
        return join(*day.isocalendar()[:2], "week")
    if grain in ("quarter", "half"):
        return join(day.year, (day.month - 1) // (3 if grain == "quarter" else 6) + 1, grain)
    return month_label(day) if grain == "month" else day.year
