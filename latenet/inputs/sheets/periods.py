"""The plan's periods: from the Periods sheet or else from Demand, with their order and discounting."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from latenet.excel.grid import BadCell, refusal
from latenet.inputs.cells.labels import Calendar, identity, kind_of, month_of, number_of, spans, tidy, timelines
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import quoted
from latenet.inputs.sheets.settings import Settings
from latenet.inputs.tables.longer_periods import warn_of_mixed_periods
from latenet.plan.plan import Label, Periods
from latenet.plan.problems import Place, Problems

MAX_PERIODS = 1000

Found = dict[Label, Place]
"""Labels in order, each with the cell it first stands in."""


def _check_count(number: int, place: Place) -> None:
    if number > MAX_PERIODS:
        message = f"There are {number:,} periods; the limit is {MAX_PERIODS:,}. Use longer periods, such as months."
        raise refusal(message, place)


def listed_periods(values: Sequence[tuple[object, Place]], problems: Problems, may_repeat: bool = False) -> Calendar:
    """Periods that the analyst has put in time order: a Periods sheet, or the axis of a matrix."""
    found: Found = {}
    seen: dict[object, Place] = {}
    for value, place in values:
        if isinstance(value, BadCell):
            problems.error(place, value.explain(), "bad cell")
        elif value is not None:
            first = seen.setdefault(identity(tidy(value)), place)
            if first == place:
                found[tidy(value)] = place
                _check_count(len(values) if len(found) > MAX_PERIODS else 0, place)
            elif not may_repeat:
                message = f"The period {quoted(value)} is listed twice: see {first.cell}. Delete or rename one of them."
                problems.error(place, message, "twice")
    labels, lines = list(found), timelines(list(found))
    if lines and not any(line == sorted(line) for line in lines):
        late = next(index for index, (a, b) in enumerate(pairwise(lines[0]), 1) if b < a)
        message = f"{quoted(labels[late])} comes after {quoted(labels[late - 1])}. Put the periods in time order."
        problems.error(found[labels[late]], message)
    elif not lines:
        _warn_of_disorder(found, problems)
    return Calendar(labels)


def periods_of_matrix(values: Sequence[tuple[object, Place]], problems: Problems) -> Calendar:
    """The periods along Demand's matrix, where no Periods sheet vouches for them."""
    calendar = listed_periods(values, problems, may_repeat=True)
    places = {tidy(value): place for value, place in reversed(values)}
    found = {label: places[label] for label in calendar.labels}
    if not warn_of_mixed_periods(list(found.items()), problems):
        _warn_of_gaps(list(found), found, problems)
    return calendar


def _warn_of_disorder(found: Found, problems: Problems) -> None:
    months = [month_of(label) for label in found]
    skips = [bool(a and b and (b - a) % 12 != 1) for a, b in pairwise(months)]
    for (before, label), skips_months in zip(pairwise(found), skips, strict=True):
        same_stem = re.sub(r"\d+", "", str(before)) == re.sub(r"\d+", "", str(label))
        digits = [[int(part) for part in re.findall(r"\d{1,12}", str(item))] for item in (before, label)]
        if skips_months or (same_stem and len(digits[0]) == 1 and digits[1] < digits[0]):
            problems.warn(
                found[label],
                f"The period {quoted(label)} is taken to come after {quoted(before)}. If it does not, list the periods "
                "in time order on a Periods sheet.",
            )
            return


def periods_of_rows(column: Column, problems: Problems) -> Calendar:
    """The periods of Demand's long form: numbers and dates sorted, text as first seen."""
    spellings: dict[object, tuple[Label, Place]] = {}
    for value, row in column.first_rows().items():
        if not isinstance(value, BadCell):
            spellings.setdefault(identity(tidy(value)), (tidy(value), column.place(row)))
    _check_count(len(spellings), column.header_place)
    found: Found = dict(spellings.values())
    whole = Calendar([label for label in found if (span := spans(label)[0]) and span.grain != "day"])
    found = {label: place for label, place in found.items() if label in whole.labels or whole.find(label) is None}

    labels, lines = list(found), timelines(list(found))
    kinds = [kind_of(label) for label in labels]
    if lines:
        orders = {
            tuple(label for _, label in sorted(zip(line, labels, strict=True), key=lambda pair: pair[0]))
            for line in lines
        }
        if len(orders) > 1:
            unclear = next(label for label in labels if len(set(spans(label))) > 1)
            message = (
                f"In {quoted(unclear)} the day or the month may come first. Use "
                "real dates, or write them like 2027-02-01."
            )
            problems.error(found[unclear], message)
        labels = list(orders.pop())
    elif set(kinds) == {"number"}:
        labels.sort(key=lambda label: number_of(label) or 0)
    elif len(set(kinds)) > 1:
        odd = labels[kinds.index(min(kinds, key=kinds.count))]
        message = (
            f"{quoted(odd)} is not written like the other periods, so their order is "
            "unclear. Correct it, or list the periods on a Periods sheet."
        )
        problems.error(found[odd], message)
    else:
        _warn_of_disorder(found, problems)
    if len(set(kinds)) > 1 or not warn_of_mixed_periods(list(found.items()), problems):
        _warn_of_gaps(labels, found, problems)
    return Calendar(labels)


def _warn_of_gaps(labels: list[Label], found: Found, problems: Problems) -> None:
    """A period without any demand may have no row or column, and would vanish unnoticed."""
    if lines := timelines(labels):
        points = [float(span.first.toordinal()) for span in lines[0]]
    else:
        points = [number for label in labels if (number := number_of(label)) is not None]
    steps = np.diff(points)
    if len(points) == len(labels) and len(steps) > 1 and steps.max() > 1.5 * steps.min() > 0:
        after = int(steps.argmax())
        problems.warn(
            found[labels[after + 1]],
            f"{quoted(labels[after + 1])} is taken to follow directly on {quoted(labels[after])}. If periods without "
            "demand lie between them, list all periods on a Periods sheet.",
        )


def make_periods(calendar: Calendar, table: Table, settings: Settings, cells: Cells) -> Periods:
    """Add the strategic periods and the discount factors."""
    column, strategic = table["Strategic"], set(range(len(calendar.labels)))
    if not column.is_empty:
        flags = cells.flags(column)
        chosen = (calendar.find(value) for value, flag in zip(table["Period"].values, flags, strict=True) if flag)
        strategic = {0} | {period for period in chosen if period is not None}
        if flags[0] is False:
            cells.problems.note(column.place(0), "The first period always is strategic, although it says no.")
        if None in flags[1:]:
            cells.problems.note(column.place(flags.index(None, 1)), "A blank under Strategic is read as no.")

    rate, per_year = settings.number("Discount rate"), settings.number("Periods per year")
    if rate and len(calendar.labels) > 1:
        told = calendar.per_year
        if math.isnan(per_year) and told:
            per_year = told
            cells.problems.note(
                settings.place("Discount rate"),
                f"For discounting, the labels give {told:g} periods per year.",
            )
        elif math.isnan(per_year) and "Periods per year" not in settings.faulty:
            cells.problems.error(
                settings.place("Discount rate"),
                f"A Discount rate of {100 * rate:g}% needs Periods per year, and the periods' labels do not "
                "tell it. Add the setting Periods per year, such as 12 for months.",
            )
        elif told and abs(told - per_year) > 0.02 * told:
            message = f"Periods per year is {per_year:g}, and is used, although the labels suggest {told:g}."
            cells.problems.warn(settings.place("Periods per year"), message)
    years = np.arange(len(calendar.labels)) / (1.0 if math.isnan(per_year) else per_year)
    return Periods(calendar.labels, np.array(sorted(strategic), dtype=np.intp), (1 + rate) ** -years)
