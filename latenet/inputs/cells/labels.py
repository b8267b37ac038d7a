"""Period labels: what stretch of time each may mean, and which spellings are one period."""

import datetime as dt
import re
from calendar import monthrange
from collections.abc import Hashable, Sequence
from functools import lru_cache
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
_SEASONS = {"spring": 1, "summer": 2, "autumn": 3, "fall": 3, "winter": 4}
PER_YEAR = {"year": 1, "half": 2, "quarter": 4, "month": 12, "week": 52}
_GRAINS = {
    word: grain
    for grain, words in {
        "year": "y yr year",
        "half": "h hy half semester",
        "quarter": "q qtr quarter quartal",
        "month": "m month",
        "week": "w wk week cw kw",
        "period": "p t per period",
    }.items()
    for word in words.split()
}
_WITH_A_YEAR = _GRAINS | {"t": "quarter", "s": "half"}


def _form(pattern: str) -> re.Pattern[str]:
    """~ stands for any separators or none, and _ for at least one."""
    return re.compile(pattern.replace("~", r"[-/. ,']*").replace("_", r"[-/. ]+"), re.ASCII)


_YEAR = r"(?P<year>(?:19|20|21)\d\d)"
_SHORT_YEAR = r"(?P<year>(?:19|20|21)\d\d|[2-9]\d)"
_MIDNIGHT = r"(?:[ t]0?0:00(?::00)?z?)?"
_DAYS = tuple(
    _form(form + _MIDNIGHT)
    for form in (
        rf"{_YEAR}_(?P<month>\d\d?)_(?P<day>\d\d?)",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<day>\d\d?)~(?P<month>[a-z]+)~{_SHORT_YEAR}",
        rf"(?P<month>[a-z]+)~(?P<day>\d\d?),?_{_YEAR}",
        rf"(?P<day>\d\d?)\.(?P<month>\d\d?)\.{_SHORT_YEAR}",
    )
)
_SLASHED = _form(rf"(\d\d?)[-/](\d\d?)[-/]{_SHORT_YEAR}{_MIDNIGHT}")
_TIME_OF_DAY = re.compile(r"(?<=\d)[ T]\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[AaPp][Mm]|Z|[-+]\d\d:?\d\d)?$", re.ASCII)
_COMPACT = _form(rf"{_YEAR}(\d\d)")
_SPLIT_YEAR = _form(r"20(\d\d)[-/](\d\d)")
_THREE_MONTHS = _form(rf"([a-z]+) ?- ?([a-z]+)~{_SHORT_YEAR}")
_REMARK = re.compile(r"^w/?c |(?<=\d\d) ?\(?(?:[abefp]|actuals?|budget|estimate|forecast|plan)\)?$")
"""As in "w/c 4 Jan 2027", "2027F" and "2027 Budget"."""
_FISCAL = r"(?:fy|fiscal year|fiscal|financial year)"
_ANY_YEAR = (
    rf"(?:(?P<fiscal>{_FISCAL})~(?P<short>[2-9]\d)|(?:(?P<fiscal2>{_FISCAL})|cy|year|y)?~{_YEAR}|cy~(?P<short2>[2-9]\d))"
    r"(?:[-/](?P<next>(?:19|20|21)?\d\d))?"
)
_PART = r"(?P<part>[a-z]+~\d\d?|\d[hqst]|[a-z]+)"
_YEAR_AND_PART = tuple(
    map(
        _form,
        (
            rf"{_YEAR}_(?P<part>0?[1-9]|1[0-2])",
            rf"(?P<part>\d\d?)_{_YEAR}",
            rf"{_ANY_YEAR}(?:~{_PART})?",
            rf"{_PART}~{_ANY_YEAR}",
            r"(?P<part>[qt][1-4]|h[12]|\d[hqt]|[a-z]+)~(?P<short>[2-9]\d)",
            rf"{_PART}_(?P<short>[2-9]\d)(?:/(?P<next>\d\d))?",
            rf"(?P<short>[2-9]\d)/(?P<next>\d\d)(?:~{_PART})?",
            rf"(?:y|yr|year)~(?P<counted>\d\d?)~{_PART}",
            rf"{_PART}~(?:y|yr|year)~(?P<counted>\d\d?)",
        ),
    )
)
_COUNT = _form(r"(?P<word>[a-z]*)~(?P<number>\d{1,9})(?:[.,]0+)?|(?P<first>\d)(?P<letter>[hqst])")


class Meaning(NamedTuple):
    """A label taken apart: "Q3 2027" is the quarter 3 of the year 2027."""

    grain: str
    """One of PER_YEAR, "day", "season", "period" (P3) or a bare "number"."""
    number: int
    """Its place in the year; 1 for a whole year."""
    year: int | None = None
    years: str = "calendar"
    """Where the year's start is unknown: "split" (2027/28), "counted" (Y1), or "fiscal" beside a month's name."""

    @property
    def span(self) -> tuple[dt.date, dt.date] | None:
        """Its first and last day, if the label tells them."""
        if self.year is None or self.years != "calendar" or self.grain not in ("day", *PER_YEAR):
            return None
        if self.grain == "day":
            return (dt.date(self.year, 1, 1) + dt.timedelta(self.number - 1),) * 2
        if self.grain == "week":
            monday = dt.date.fromisocalendar(self.year, 1, 1) + dt.timedelta(weeks=self.number - 1)
            return monday, monday + dt.timedelta(6)
        months = 12 // PER_YEAR[self.grain]
        last = months * self.number
        return dt.date(self.year, last - months + 1, 1), dt.date(self.year, last, monthrange(self.year, last)[1])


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


def without_time(value: object) -> object:
    """A moment as its day."""
    if isinstance(value, dt.datetime):
        return value.date()
    return _TIME_OF_DAY.sub("", value) if isinstance(value, str) and ":" in value else value


def _day(year: str, month: str, day: str) -> Meaning | None:
    try:
        number = int(month) if month.isdigit() else _MONTHS.get(month, 0)
        return _of_date(dt.date(int(year) + (2000 if len(year) == 2 else 0), number, int(day)))
    except ValueError:
        return None


def _of_date(date: dt.date) -> Meaning:
    return Meaning("day", date.timetuple().tm_yday, date.year)


def _part(text: str, grains: dict[str, str]) -> Meaning | None:
    """A label without its year."""
    if (name := text.rstrip(".")) in _MONTHS or name in _SEASONS:
        return Meaning("month", _MONTHS[name]) if name in _MONTHS else Meaning("season", _SEASONS[name])
    if not (found := _COUNT.fullmatch(text)) or text.startswith("-"):
        return None
    word = found["word"] or found["letter"]
    grain = grains.get(word) if word else "number"
    return Meaning(grain, int(found["number"] or found["first"])) if grain else None


def _with_year(found: dict[str, str | None]) -> Meaning | None:
    text = found.get("part")
    part = _part(text, _WITH_A_YEAR) if text else Meaning("year", 1)
    if part is None or (text and part.grain == "year"):
        return None
    grain = "month" if part.grain == "number" else part.grain
    if not 1 <= part.number <= PER_YEAR.get(grain, 99) + (grain == "week"):
        return None
    if counted := found.get("counted"):
        return Meaning(grain, part.number, int(counted), "counted")
    year = int(found.get("year") or 2000 + int(found.get("short") or found.get("short2") or 0))
    if following := found.get("next"):
        return Meaning(grain, part.number, year, "split") if int(following) in (year + 1, (year + 1) % 100) else None
    fiscal = grain == "month" and (found.get("fiscal") or found.get("fiscal2"))
    return Meaning(grain, part.number, year, "fiscal" if fiscal else "calendar")


@lru_cache(maxsize=8192)
def meanings(label: Label) -> tuple[Meaning | None, Meaning | None]:
    """What the label means, read in two ways. They differ only where the day or the month may come first, as in
    01/02/2027, and for a month or something else, as in 202711 and 2011-12."""
    if isinstance(label, dt.date):
        return (_of_date(label),) * 2
    text = " ".join(plain(str(label)).replace("–", "-").replace("_", " ").split()) if len(str(label)) < 40 else ""
    if isinstance(label, float):
        return None, None
    text = _REMARK.sub("", text)
    if (found := _THREE_MONTHS.fullmatch(text)) and (first := _MONTHS.get(found[1], 0)) % 3 == 1:
        text = f"q{first // 3 + 1} {found['year']}" if _MONTHS.get(found[2]) == first + 2 else text
    for form in _DAYS:
        if (found := form.fullmatch(text)) and (day := _day(**found.groupdict())):
            return day, day
    if found := _SLASHED.fullmatch(text):
        return _day(found["year"], found[2], found[1]), _day(found["year"], found[1], found[2])
    if (found := _COMPACT.fullmatch(text)) and 1 <= int(found[2]) <= 53:
        week = Meaning("week", int(found[2]), int(found["year"]))
        return week._replace(grain="month") if week.number <= 12 else None, week
    for form in _YEAR_AND_PART:
        if (found := form.fullmatch(text)) and (meaning := _with_year(found.groupdict())):
            is_also_split = (split := _SPLIT_YEAR.fullmatch(text)) and int(split[2]) == int(split[1]) + 1
            return meaning, Meaning("year", 1, meaning.year, "split") if is_also_split else meaning
    return (_part(text, _GRAINS),) * 2


def meaning_of(value: object) -> Meaning | None:
    """The more usual meaning of a cell."""
    first, second = meanings(tidy(value))
    return first or second


def is_fiscal(label: Label) -> bool:
    return bool(re.search(_FISCAL, str(label).casefold()))


def identity(label: Label) -> Hashable:
    """Equal for two spellings of one period, such as "Jan 2027" and "2027-01"."""
    found = [meaning for meaning in set(meanings(label)) if meaning]
    if len(found) == 1 and found[0].grain != "number":
        return found[0]
    key = name_key(label)
    return (key.lstrip("0") or "0") if key.isdigit() else key


def grain_of(value: object) -> str:
    """What a label counts: one of PER_YEAR (dates count as months), "season", a "number", or else "text"."""
    if meaning := meaning_of(value):
        return {"day": "month", "period": "number"}.get(meaning.grain, meaning.grain)
    return "number" if isinstance(tidy(value), int | float) else "text"


def in_a_series(value: object) -> bool:
    """Whether a cell looks like a period by itself: a number, a date, a month, or such as Q1 or Week 3."""
    return value is not None and grain_of(value) != "text"


def is_day(value: object) -> bool:
    meaning = meaning_of(value)
    return meaning is not None and meaning.grain == "day"


def is_year(value: object) -> bool:
    meaning = meaning_of(value)
    return meaning is not None and meaning.grain == "year"


def has_year(value: object) -> bool:
    meaning = meaning_of(value)
    return meaning is not None and meaning.year is not None


def timelines(labels: Sequence[Label]) -> list[list[Meaning]]:
    """The ways to read all the labels: none, one or two. 202711 is a week only if it cannot be a month."""
    lines = [[meaning for label in labels if (meaning := meanings(label)[way])] for way in (0, 1)]
    lines = [line for line in lines if labels and len(line) == len(labels)]
    if len(lines) < 2 or lines[0] == lines[1]:
        return lines[:1]
    grains = [[meaning.grain for meaning in line] for line in lines]
    return lines if grains[0] == grains[1] else [lines[len(set(grains[1])) < len(set(grains[0]))]]


def month_label(date: dt.date) -> str:
    return f"{_MONTH_NAMES[date.month - 1][:3].capitalize()} {date.year}"


def join(year: object, part: object, grain: str = "period", fiscal: bool = False) -> str:
    """One label from a year and a part of it. `grain` is what a bare number counts."""
    name, meaning = as_text(year), meaning_of(part)
    if name.isdecimal() and len(name) <= 2:
        name = f"20{name}" if int(name) >= 20 else f"Y{name}"
    name = f"FY{name}" if fiscal and name[:1].isdecimal() else name
    if meaning is None or meaning.grain == "season":
        return f"{as_text(part)} {name}"
    grain = grain if meaning.grain == "number" else meaning.grain
    if grain == "month" and 1 <= meaning.number <= 12 and not (meaning.grain == "number" and is_fiscal(name)):
        return f"{_MONTH_NAMES[meaning.number - 1][:3].capitalize()} {name}"
    return f"{name}{'-' if name.isdecimal() else ' '}{grain[0].upper()}{meaning.number:0{1 + (grain[0] in 'wpm')}d}"
