"""The plan's periods, and which of them a cell names."""

import datetime as dt
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from latenet.inputs.cells.chronology import first_days, months_between, periods_per_year, spans_of
from latenet.inputs.cells.labels import (
    PER_YEAR,
    Meaning,
    identity,
    is_fiscal,
    meaning_of,
    meanings,
    tidy,
    timelines,
    without_time,
)
from latenet.plan.dates import are_month_ends, period_names
from latenet.plan.plan import Label

Span = tuple[dt.date, dt.date]
BOTH_WAYS = (0, 1)
"""The ways to read a label, as `meanings` gives them."""
_DAY = dt.timedelta(1)


def _month_start(day: dt.date, later: int = 0) -> dt.date:
    year, month = divmod(12 * day.year + day.month - 1 + later, 12)
    return dt.date(year, month + 1, 1)


def extents(days: list[dt.date], are_ends: bool) -> list[Span]:
    """The stretch of time for which each date stands, where the periods are given as dates."""
    lengths, months = [b - a for a, b in pairwise(days)], months_between(days)
    if not lengths or min(lengths) < _DAY or not 1900 < days[0].year <= days[-1].year < 2200:
        return [(day, day) for day in days]
    month_ends = are_month_ends(days)
    if month_ends or len({day.day for day in days}) == 1:
        length = min(months)
        first = 1 - length if month_ends or are_ends else 0
        return [(_month_start(day, first), _month_start(day, first + length) - _DAY) for day in days]
    usual = min(lengths)
    lengths = [usual if length >= 2 * usual else length for length in lengths]  # a gap belongs to no period
    if are_ends:
        return [(day - length + _DAY, day) for day, length in zip(days, [usual, *lengths], strict=True)]
    return [(day, day + length - _DAY) for day, length in zip(days, [*lengths, usual], strict=True)]


class Calendar:
    """Finds each period under any of its spellings, and by any date or shorter period within it."""

    def __init__(self, labels: Sequence[Label], dates_are_ends: bool = False, spans: Sequence[Span] = ()) -> None:
        """`spans` has the first and last day of each period, where a sheet gives them."""
        self._given_spans = list(spans)
        self.labels = tuple(labels)
        self._dates_are_ends = dates_are_ends
        self._by_identity = {identity(label): index for index, label in enumerate(labels)}
        lines = timelines(labels)
        self._lines = [line for line in lines if (days := first_days(line)) and days == sorted(days)] or lines

    @cached_property
    def names(self) -> list[str]:
        """The labels as messages show them."""
        return period_names(self.labels)

    @cached_property
    def per_year(self) -> float | None:
        """How many periods make a year, if the labels tell."""
        answers = {periods_per_year(self.labels, line) for line in self._lines}
        starts = [meaning for day, _ in self._given_spans if (meaning := meaning_of(day))]
        answers = (answers - {None}) or {periods_per_year(self.labels, starts) if len(starts) > 1 else None}
        return answers.pop() if len(answers) == 1 else None

    def years(self, per_year: float | None) -> tuple[Label, ...]:
        """[period] The year in its label or its dates, or else "Year 1" and so on. Empty if nothing tells."""
        if per_year and per_year <= 1:
            return self.labels
        line = self._lines[0] if self._lines else []
        if line and all(own.year is not None and own.grain != "day" for own in line) and not self._given_spans:
            fiscal = any(map(is_fiscal, self.labels))
            return tuple(_year_name(own, fiscal) for own in line)
        if self._spans:
            return tuple((first + (last - first) / 2).year for first, last in self._spans[0])
        return tuple(f"Year {int(period / per_year + 1e-9) + 1}" for period in range(len(self.labels)) if per_year)

    @cached_property
    def has_times(self) -> bool:
        """Whether its periods are parts of a day."""
        return any(without_time(label) != label for label in self.labels)

    @cached_property
    def _spans(self) -> list[list[Span]]:
        if self._given_spans:
            return [self._given_spans]
        return [
            extents(days, self._dates_are_ends) if line[0].grain == line[-1].grain == "day" else spans_of(line)
            for line in self._lines
            if (days := first_days(line))
        ]

    def span(self, period: int) -> Span | None:
        """The first and last day of a period, if the labels or the sheet tell."""
        return self._spans[0][period] if self._spans else None

    @cached_property
    def doubt_about_dates(self) -> str:
        """What is only assumed in putting a date into a period."""
        if self._given_spans:
            return ""
        if any(map(is_fiscal, self.labels)):
            return "fiscal years are assumed to start on 1 January"
        days = first_days(self._lines[0]) if self._lines and self._lines[0][0].grain == "day" else None
        if days and self.per_year == 52 and days[0].weekday() >= 4 and not self._dates_are_ends:
            return "each week is assumed to start on its date, not to end on it"
        return ""

    def is_listed(self, value: object) -> bool:
        """Whether a cell is one of the labels, and not something within one."""
        return identity(tidy(value)) in self._by_identity

    def find(self, value: object, ways: Sequence[int] = BOTH_WAYS) -> int | None:
        """The period that a cell names or lies within, if that is exactly one."""
        label = tidy(value)
        if (index := self._by_identity.get(identity(label))) is not None:
            return index
        readings = _readings(label, ways)
        lines: Sequence[Sequence[Meaning | None]] = self._lines or [[meaning_of(own) for own in self.labels]]
        same = {
            index
            for line in lines
            for index, own in enumerate(line)
            for one in readings
            if own and self._is_same(one, own) and not _is_name_for_number(label, self.labels[index])
        }
        around = [
            (index, span[0] == own[0] or span[1] == own[1])
            for one in readings
            if (span := one.span) and (one.grain != "week" or len(readings) == 1)
            for line in self._spans
            for index, own in enumerate(line)
            if own[0] <= span[0] and span[1] <= own[1]
        ]
        found = same or {index for index, at_an_end in around if at_an_end} or {index for index, _ in around}
        return found.pop() if len(found) == 1 else None

    def covered_by(self, value: object, ways: Sequence[int] = BOTH_WAYS) -> range | None:
        """The periods that a cell names, or that lie in it as months lie in a year.

        Before the first period, the range is empty and starts at 0; after the last, it starts at their number.
        """
        if (index := self.find(value, ways)) is not None:
            return range(index, index + 1)
        readings = _readings(tidy(value), ways)
        found = {self._overlap(one, line) for one in readings for line in self._spans if one.span}
        if not self._spans and len(readings) == 1 and readings[0].grain == "year" and self._lines:
            inside = [index for index, own in enumerate(self._lines[0]) if own.year == readings[0].year]
            found = {range(inside[0], inside[-1] + 1)} if inside else set()
        return found.pop() if len(found) == 1 else None

    def _overlap(self, meaning: Meaning, line: list[Span]) -> range | None:
        assert meaning.span is not None
        first, last = meaning.span
        before, until = sum(own[1] < first for own in line), sum(own[0] <= last for own in line)
        return range(before, until) if before < until or until == 0 or before == len(line) else None

    def _is_same(self, one: Meaning, own: Meaning) -> bool:
        if own.grain == "day" and one.grain != "day":
            span, day = one.span, own.span
            fits = len(self.labels) == 1 or self.per_year == PER_YEAR.get(one.grain)
            return bool(fits and span and day and span[0] <= day[0] <= span[1])
        if one.number != own.number or (one.year is not None and (one.year, one.years) != (own.year, own.years)):
            return False
        if "number" in (one.grain, own.grain):  # a bare 3 is "Period 3" and "Week 3", but not "Mar 2027"
            return own.year is None or own.grain == "period"
        return one.grain == own.grain or (one.year is not None and {one.grain, own.grain} == {"period", "month"})


def _year_name(meaning: Meaning, fiscal: bool) -> Label:
    year = meaning.year or 0
    names = {"split": f"{year}/{(year + 1) % 100:02}", "counted": f"Year {year}"}
    return names.get(meaning.years, f"FY{year}" if fiscal else year)


def _is_name_for_number(*labels: Label) -> bool:
    """3 may be March or the third period."""
    return any(isinstance(label, int) for label in labels) and any(str(label).isalpha() for label in labels)


def _readings(label: Label, ways: Sequence[int]) -> list[Meaning]:
    return list(dict.fromkeys(meaning for way in ways if (meaning := meanings(label)[way])))


def ways_of(values: Sequence[object]) -> Sequence[int]:
    """Whether days or months come first in a column: one date such as 25/02/2027 settles it for all."""
    both = [meanings(tidy(value)) for value in values]
    days = [pair for pair in both if any(meaning and meaning.grain == "day" for meaning in pair)]
    return [way for way in BOTH_WAYS if all(pair[way] for pair in days)] or BOTH_WAYS
