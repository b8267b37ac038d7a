"""The plan's periods: from the Periods sheet or else from Demand, with their order and discounting."""

import math
import re
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import pairwise

import numpy as np

from latenet.excel.grid import BadCell, refusal
from latenet.inputs.cells.calendar import Calendar, Span, extents, ways_of
from latenet.inputs.cells.chronology import first_days, in_time_order, steps
from latenet.inputs.cells.headers import words_of
from latenet.inputs.cells.labels import (
    grain_of,
    has_year,
    identity,
    is_day,
    is_fiscal,
    is_year,
    meaning_of,
    meanings,
    tidy,
    timelines,
)
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import quoted
from latenet.inputs.sheets.history import periods_of_history, refuse_unclear_dates
from latenet.inputs.sheets.settings import Settings
from latenet.inputs.tables.longer_periods import warn_of_mixed_periods
from latenet.plan.dates import period_names
from latenet.plan.plan import Label, Periods
from latenet.plan.problems import Place, Problems, listing

MAX_PERIODS = 1000
_YEARS = re.compile(r"20\d\d ?(?:[-–]|to) ?20\d\d")

Found = dict[Label, Place]
"""Labels in order, each with the cell it first stands in."""


def _check_count(number: int, place: Place) -> None:
    if number > MAX_PERIODS:
        message = f"There are {number:,} periods; the limit is {MAX_PERIODS:,}. Use longer periods, such as months."
        raise refusal(message, place)


def _labels(column: Column, problems: Problems, may_repeat: bool = True) -> Found:
    """Each period once, under its first spelling."""
    rows = (
        column.first_rows().items()
        if may_repeat
        else [(v, row) for row, v in enumerate(column.values) if v is not None]
    )
    seen: dict[Hashable, tuple[Label, Place]] = {}
    for value, row in rows:
        place = column.place(row)
        if isinstance(value, BadCell):
            problems.error(place, value.explain(), "bad cell")
        elif (first := seen.setdefault(identity(tidy(value)), (tidy(value), place))[1]) != place and not may_repeat:
            message = f"The period {quoted(value)} is listed twice: see {first.cell}. Delete or rename one of them."
            problems.error(place, message, "twice")
        _check_count(len(rows) if len(seen) > MAX_PERIODS else 0, place)
    return dict(seen.values())


def _calendar(labels: Sequence[Label], found: Found, column: Column, problems: Problems) -> Calendar:
    between = (steps(labels) if all(map(is_year, labels)) else None) or []
    for index in [index for index, step in enumerate(between) if step > 1][:1]:
        problems.warn(
            found[labels[index + 1]],
            f"{quoted(labels[index + 1])} is {between[index]} years after {quoted(labels[index])}, but each period "
            "counts once: the demand and the running costs of the years between are left out. To count them, give "
            "every year a period.",
        )
    for label in [label for label in labels if _YEARS.fullmatch(str(label)) and not is_year(label)][:1]:
        message = (
            f"{quoted(label)} covers several years, but counts once, like any period. Give its demand and costs for "
            "all of them."
        )
        problems.warn(found[label], message)
    return Calendar(labels, dates_are_ends=bool({"end", "ending"} & set(words_of(column.header))))


def listed_periods(table: Table, cells: Cells) -> Calendar:
    """The sheet Periods. Its order stands, unless the labels have years that say otherwise."""
    column, problems = table["Period"], cells.problems
    cells.require(column)
    found = _labels(column, problems, may_repeat=False)
    calendar = _calendar(
        _in_order(found, column, problems, may_sort=all(map(has_year, found))), found, column, problems
    )
    if len(found) < len(table) or not (spans := _spans(table, cells)):
        return calendar
    by_label = dict(zip(found, spans, strict=True))
    return Calendar(calendar.labels, spans=[by_label[label] for label in calendar.labels])


def _spans(table: Table, cells: Cells) -> list[Span]:
    """[row] From the columns Start date and End date, of which one is enough."""
    edges = {}
    for name in ("Start date", "End date"):
        if not (column := table[name]).is_empty:
            ways = ways_of(column.values)
            readings = [[meanings(tidy(value))[way] for value in column.values] for way in ways]
            days = [[own.span[0] for own in line if own and own.grain == "day" and own.span] for line in readings]
            if sound := [line for line in days if len(line) == len(table) and line == sorted(set(line))]:
                edges[name] = max(sound, key=lambda line: line[-1] - line[0])  # months, rather than the days of January
            else:
                cells.problems.error(
                    column.header_place, f"{name} needs a date on every row, each later than the last."
                )
    if len(edges) == 2:
        return list(zip(*edges.values(), strict=True))
    return next((extents(days, name == "End date") for name, days in edges.items()), [])


def periods_of_matrix(column: Column, problems: Problems, are_headers: bool = False) -> Calendar:
    """The periods along Demand's matrix, where no Periods sheet vouches for them."""
    found = _labels(column, problems)
    labels = _in_order(found, column, problems, may_sort=True)
    is_text = all(grain_of(label) == "text" for label in labels)
    if are_headers and is_text and len({re.sub(r"\d+", "", str(label)) for label in labels}) > 1:
        problems.warn(
            found[labels[0]],
            f"The columns {listing(list(map(quoted, labels)))} are read as periods, in this order. If they are, list "
            "them on a Periods sheet; if they are products, list them in Products.",
        )
    elif not _are_mixed(found, problems):
        _warn_of_gaps(labels, found, problems)
    return _calendar(labels, found, column, problems)


def _in_order(found: Found, column: Column, problems: Problems, may_sort: bool) -> list[Label]:
    """Periods that the analyst has put in some order, which may be that of the alphabet."""
    given = list(found)
    orders = [order.labels for order in in_time_order(given, Counter(pairwise(given)))] if given else [given]
    if given in orders:
        return given
    if len(orders) > 1:
        refuse_unclear_dates(column, problems)
    place = {label: index for index, label in enumerate(orders[0])}
    before, label = next((a, b) for a, b in pairwise(given) if place[b] < place[a])
    if may_sort:
        message = (
            f"{quoted(label)} is listed after {quoted(before)}, but the periods are read in time order: "
            f"{listing(period_names(orders[0]))}."
        )
    else:
        message = (
            f"The period {quoted(label)} is assumed to come after {quoted(before)}. If it does not, list the periods "
            "in time order."
        )
    problems.warn(found[label], message)
    return orders[0] if may_sort else given


def periods_of_rows(
    column: Column, series: Sequence[Hashable], numbered: bool, per_year: float, problems: Problems
) -> Calendar:
    """The periods of Demand's long form. `series` says whose row each is, and `numbered` if orders have numbers."""
    if (labels := periods_of_history(column, series, numbered, per_year, MAX_PERIODS, problems)) is not None:
        _check_count(len(labels), column.header_place)
        return Calendar(labels)
    found = _labels(column, problems)
    whole = Calendar([label for label in found if (own := meaning_of(label)) and own.span and own.grain != "day"])
    if whole.labels:  # a date among months is its month
        found = {label: place for label, place in found.items() if not is_day(label) or whole.find(label) is None}
    if not found:
        return Calendar([])
    dated = any(first_days(line) for line in timelines(list(found)))
    orders = in_time_order(list(found), {} if dated else _successions(column, series, found))
    labels = orders[0].labels
    kinds = [_kind(label) for label in found]
    all_numbers = all(isinstance(label, int | float) for label in found)
    unlike = len(set(kinds)) > 1 and not (dated or all_numbers or _of_one_grain(found))
    if len(orders) > 1:
        refuse_unclear_dates(column, problems)
    elif unlike:
        odd = list(found)[kinds.index(min(kinds, key=kinds.count))]
        message = (
            f"{quoted(odd)} is not written like the other periods, so their order is "
            "unclear. Correct it, or list the periods on a Periods sheet."
        )
        problems.error(found[odd], message)
    elif not orders[0].certain:
        message = f"The names of the periods do not show their order, so it is assumed to be: {listing(labels, 12)}."
        problems.warn(column.header_place, f"{message} To set the order, list them on a Periods sheet.")
    if unlike or not _are_mixed(found, problems):
        _warn_of_gaps(labels, found, problems)
    return _calendar(labels, found, column, problems)


def _of_one_grain(found: Found) -> bool:
    """202752 and 202801 are both weeks, although the second alone would be a month."""
    return any(len({meaning.grain for meaning in line}) == 1 for line in timelines(list(found)))


def _are_mixed(found: Found, problems: Problems) -> bool:
    return not _of_one_grain(found) and warn_of_mixed_periods(list(found.items()), problems)


def _kind(label: Label) -> str:
    meaning = meaning_of(label)
    if meaning and meaning.span and meaning.grain not in ("week", "half") and not is_fiscal(label):
        return "date"
    return "number" if isinstance(label, int | float) or str(label).isdecimal() else "text"


def _successions(column: Column, series: Sequence[Hashable], found: Found) -> Counter[tuple[Label, Label]]:
    by_identity = {identity(label): label for label in found}
    label_of = {value: by_identity.get(identity(tidy(value))) for value in set(column.values) - {None}}
    seen: Counter[tuple[Label, Label]] = Counter()
    last: dict[Hashable, Label] = {}
    for whose, value in zip(series, column.values, strict=True):
        if (label := label_of.get(value)) is not None:
            if last.setdefault(whose, label) != label:
                seen[last[whose], label] += 1
            last[whose] = label
    return seen


def _warn_of_gaps(labels: list[Label], found: Found, problems: Problems) -> None:
    """A period without any demand may have no row or column, and would vanish unnoticed."""
    if all(map(is_year, labels)) or not (between := steps(labels)):
        return
    counts_in_ones = len(labels) == 2 and grain_of(labels[0]) in ("week", "month", "quarter") and not is_day(labels[0])
    usual = 1 if counts_in_ones else min(between)
    for index, step in enumerate(between):
        if step > 1.5 * usual:
            problems.warn(
                found[labels[index + 1]],
                f"{quoted(labels[index + 1])} is assumed to come directly after {quoted(labels[index])}. If periods "
                "without demand lie between them, list all periods on a Periods sheet.",
                "gap",
            )


def make_periods(calendar: Calendar, table: Table, settings: Settings, cells: Cells) -> Periods:
    """Add the strategic periods and the discount factors."""
    column = table["Strategic"]
    strategic = set(range(len(calendar.labels)))
    if not column.is_empty:
        flags = cells.flags(column)
        chosen = (calendar.find(value) for value, flag in zip(table["Period"].values, flags, strict=True) if flag)
        strategic = {0} | {period for period in chosen if period is not None}
        if flags[0] is False:
            cells.problems.note(column.place(0), "The first period is always strategic, although this cell says no.")
        if None in flags[1:]:
            cells.problems.note(column.place(flags.index(None, 1)), "A blank under Strategic is read as no.")

    rate, per_year = settings.number("Discount rate"), settings.number("Periods per year")
    told = calendar.per_year
    if rate and len(calendar.labels) > 1:
        if math.isnan(per_year) and told:
            per_year = told
            cells.problems.note(
                settings.place("Discount rate"),
                f"For discounting, the period names give {told:g} periods per year.",
            )
        elif math.isnan(per_year) and "Periods per year" not in settings.faulty:
            cells.problems.error(
                settings.place("Discount rate"),
                f"A Discount rate of {100 * rate:g}% needs Periods per year, and the names of the periods do not show "
                "it. Add the setting Periods per year, such as 12 for months.",
            )
        elif told and abs(told - per_year) > 0.02 * told:
            message = f"Periods per year is {per_year:g}, and is used, although the period names suggest {told:g}."
            cells.problems.warn(settings.place("Periods per year"), message)
    known = told if math.isnan(per_year) else per_year
    discount = (1 + rate) ** -(np.arange(len(calendar.labels) + 1) / (known or 1.0))
    return Periods(
        labels=calendar.labels,
        strategic=np.array(sorted(strategic), dtype=np.intp),
        discount=discount[:-1],
        end_discount=float(discount[-1]),
        per_year=known,
        years=calendar.years(known),
    )
