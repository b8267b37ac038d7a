"""Period labels: what stretch of time each may mean, and which spellings are one period."""

import calendar
import datetime as dt
import re
from collections.abc import Hashable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from latenet.inputs.cells.words import as_text, name_key, plain
from latenet.plan.plan import Label

_MONTH_NAMES = (
    "january janvier januar janeiro enero janv",
    "february fevrier februar fevereiro febrero fevr",
    "march mars marz marco marzo mrz",
    "april avril abril",
    "may mai maio mayo",
    "june juin juni junho junio",
    "july juillet juli julho julio juil",
    "august aout agosto",
    "september septembre setembro septiembre sept",
    "october octobre oktober outubro octubre",
    "november novembre novembro noviembre",
    "december decembre dezember dezembro diciembre",
)
_MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for spelling in (name, name[:3])
    if spelling != "jui"
}
_PER_YEAR = {"year": 1, "quarter": 4, "month": 12, "week": 52}
_COUNTED = re.compile(r"(period|p|t|year|quarter|q|month|week)?[-_.]?(\d{1,9})(?:[.,]0+)?", re.ASCII)
_YEAR = r"(?P<year>(?:19|20|21)\d\d)"
_SHORT_YEAR = r"(?P<year>(?:19|20|21)\d\d|[2-9]\d)"
_FORMS = tuple(
    re.compile(form.replace("~", r"[-/. ,']*").replace("_", r"[-/. ]+"), re.ASCII)
    for form in (
        rf"(?:fy|cy)?~{_YEAR}",
        rf"{_YEAR}~[qt](?P<quarter>[1-4])",
        rf"[qt](?P<quarter>[1-4])~{_SHORT_YEAR}",
        rf"(?P<quarter>[1-4])[qt]~{_SHORT_YEAR}",
        rf"{_YEAR}(?:_|~m)(?P<month>\d\d?)",
        rf"(?P<month>\d\d?)_{_YEAR}",
        rf"(?P<month>[a-z]+)~{_SHORT_YEAR}",
        rf"{_YEAR}~(?P<month>[a-z]+)",
        rf"{_YEAR}_(?P<month>\d\d?)_(?P<day>\d\d?)(?:[ t]00:00(?::00)?z?)?",
        rf"(?P<day>\d\d?)~(?P<month>[a-z]+)~{_SHORT_YEAR}",
        rf"(?P<month>[a-z]+)~(?P<day>\d\d?),?_{_YEAR}",
        rf"(?P<day>\d\d?)\.(?P<month>\d\d?)\.{_SHORT_YEAR}",
    )
)
_SLASHED = re.compile(rf"(\d\d?)[-/](\d\d?)[-/]{_SHORT_YEAR}(?: 0?0:00(?::00)?)?", re.ASCII)


class Span(NamedTuple):
    first: dt.date
    last: dt.date
    grain: str


def tidy(value: object) -> Label:
    """A cell as a label: 3.0 and "3" become 3, and midnight becomes a date."""
    if isinstance(value, dt.datetime):
        return value.date() if value.time() == dt.time() else str(value)
    if isinstance(value, dt.date):
        return value
    if isinstance(value, float) and not value.is_integer():
        return float(value)
    text = as_text(value)
    return int(text) if re.fullmatch(r"0|-?[1-9]\d{0,11}", text, re.ASCII) else text


def _span(year: str, quarter: str = "", month: str = "", day: str = "") -> Span | None:
    number = int(year) + (2000 if len(year) == 2 else 0)
    if quarter:
        first, last, grain = 3 * int(quarter) - 2, 3 * int(quarter), "quarter"
    elif month:
        first = last = int(month) if month.isdigit() else _MONTHS.get(month, 0)
        grain = "month"
    else:
        first, last, grain = 1, 12, "year"
    try:
        if day:
            return Span(dt.date(number, first, int(day)), dt.date(number, first, int(day)), "day")
        return Span(dt.date(number, first, 1), dt.date(number, last, calendar.monthrange(number, last)[1]), grain)
    except ValueError:
        return None


@lru_cache(maxsize=4096)
def spans(label: Label) -> tuple[Span | None, Span | None]:
    """What the label means if days come first, and if months do. They differ only for such as 01/02/2027."""
    if isinstance(label, dt.date):
        return (Span(label, label, "day"),) * 2
    text = " ".join(plain(str(label)).split()) if len(str(label)) < 40 and not isinstance(label, float) else ""
    for form in _FORMS:
        if (found := form.fullmatch(text)) and (span := _span(**found.groupdict())):
            return span, span
    if found := _SLASHED.fullmatch(text):
        return _span(found["year"], "", found[2], found[1]), _span(found["year"], "", found[1], found[2])
    return None, None


def number_of(label: Label) -> float | None:
    """The number in 3, "03", "P3" or "Period 3"."""
    if isinstance(label, int | float):
        return label
    found = _COUNTED.fullmatch(name_key(label))
    return int(found[2]) if found else None


def identity(label: Label) -> Hashable:
    """Equal for two spellings of one period, such as "Jan 2027" and "2027-01"."""
    meanings = set(spans(label)) - {None}
    if len(meanings) == 1:
        return meanings.pop()
    key = name_key(label)
    return (key.lstrip("0") or "0") if key.isdigit() else key


def kind_of(label: Label) -> str:
    """ "number", "date" or "text"."""
    if isinstance(label, int | float) or str(label).isdecimal():
        return "number"
    return "date" if any(spans(label)) else "text"


def month_of(label: Label) -> int | None:
    """The number of a bare month name, such as Jan."""
    return _MONTHS.get(name_key(plain(str(label))).rstrip("."))


def in_a_series(value: object) -> bool:
    """Whether a cell looks like a period by itself: a number, a date, a month, or such as Q1 or Week 3."""
    return grain_of(value) != "text"


def grain_of(value: object) -> str:
    """What a label counts: "year", "quarter", "month" (dates too), "week", a bare "number", or else "text"."""
    label = tidy(value)
    if span := spans(label)[0] or spans(label)[1]:
        return "month" if span.grain == "day" else span.grain
    if counted := _COUNTED.fullmatch(name_key(label)):
        return "quarter" if counted[1] == "q" else counted[1] if counted[1] in _PER_YEAR else "number"
    return "month" if month_of(label) else "number" if isinstance(label, int | float) else "text"


def timelines(labels: Sequence[Label]) -> list[list[Span]]:
    """The ways to read all the labels as stretches of time: none, one or two."""
    found: list[list[Span]] = []
    for way in (0, 1):
        line = [span for label in labels if (span := spans(label)[way])]
        if len(line) == len(labels) and line not in found:
            found.append(line)
    return found


def _per_year(line: Sequence[Span]) -> float | None:
    starts = [span.first for span in line]
    days = {(b - a).days for a, b in pairwise(starts)}
    months = {12 * (b.year - a.year) + b.month - a.month for a, b in pairwise(starts)}
    if len(months) == 1 and min(days) >= 28 and days != {28} and max(days) - min(days) <= 7 and min(months):
        return 12 / months.pop()
    if len(days) == 1 and (step := days.pop()) > 0:
        return 364 / step if step % 7 == 0 else 365 / step
    return None


class Calendar:
    """The plan's periods, which finds each under any of its spellings."""

    def __init__(self, labels: Sequence[Label]) -> None:
        self.labels = tuple(labels)
        self._by_identity = {identity(label): index for index, label in enumerate(labels)}
        self._numbers = [number_of(label) for label in labels]
        lines = timelines(labels)
        self._lines = [line for line in lines if line == sorted(line)] or lines

    @property
    def per_year(self) -> float | None:
        """How many periods make a year, if the labels tell."""
        if self._lines:
            answers = {_per_year(line) for line in self._lines}
            return answers.pop() if len(answers) == 1 else None
        keys = [name_key(plain(str(label))).rstrip(".") for label in self.labels]
        if all(key in _MONTHS for key in keys):
            return 12 if all((_MONTHS[b] - _MONTHS[a]) % 12 == 1 for a, b in pairwise(keys)) else None
        counted = [found for key in keys if (found := _COUNTED.fullmatch(key))]
        words = {"quarter" if found[1] == "q" else found[1] for found in counted}
        in_step = all(int(b[2]) - int(a[2]) == 1 for a, b in pairwise(counted))
        return _PER_YEAR.get(words.pop()) if len(counted) == len(keys) and len(words) == 1 and in_step else None

    def find(self, value: object) -> int | None:
        """The period that a cell means, if it means exactly one."""
        label = tidy(value)
        if (index := self._by_identity.get(identity(label))) is not None:
            return index
        matches = {
            index
            for line in self._lines
            for index, period in enumerate(line)
            for span in spans(label)
            if span and self._is_same(span, period)
        }
        if not matches and (number := number_of(label)) is not None:
            # A bare 3 is "Period 3" and the other way round, but "Month 3" is not "Q3".
            same = (index for index, other in enumerate(self._numbers) if other == number)
            matches = {index for index in same if "number" in (kind_of(label), kind_of(self.labels[index]))}
        return matches.pop() if len(matches) == 1 else None

    def _is_same(self, span: Span, period: Span) -> bool:
        """A date stands for the month, quarter or year that it starts or ends."""
        if span.grain == "day" and period.grain != "day":
            return span.first in (period.first, period.last)
        if period.grain == "day" and span.grain != "day":
            fits = len(self.labels) == 1 or self.per_year == _PER_YEAR[span.grain]
            return fits and span.first <= period.first <= span.last
        return span == period
