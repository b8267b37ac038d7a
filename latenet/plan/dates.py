"""How periods that are dates are shown: Jan 2027 for months, 4 Jan 2027 for weeks. The labels stay dates."""

import datetime as dt
from calendar import monthrange
from collections.abc import Iterable
from dataclasses import dataclass

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


@dataclass(frozen=True)
class DateStyle:
    number_format: str
    """Excel's."""
    pattern: str

    def text(self, label: object) -> str:
        if not isinstance(label, dt.date) or isinstance(label, dt.datetime):
            return str(label)
        return self.pattern.format(day=label.day, month=_MONTHS[label.month - 1], year=label.year)


YEARS = DateStyle("yyyy", "{year}")
MONTHS = DateStyle("mmm yyyy", "{month} {year}")
DAYS = DateStyle("d mmm yyyy", "{day} {month} {year}")


def are_month_ends(dates: Iterable[dt.date]) -> bool:
    return all(date.day == monthrange(date.year, date.month)[1] for date in dates)


def date_style(labels: Iterable[object]) -> DateStyle:
    """The shortest that leaves out only what all the dates share."""
    dates = [label for label in labels if isinstance(label, dt.date)]
    days = {(date.month, date.day) for date in dates}
    if len(dates) > 1 and days in ({(1, 1)}, {(12, 31)}):
        return YEARS
    same_day = {date.day for date in dates} == {1} or (len(dates) > 1 and len({date.day for date in dates}) == 1)
    return MONTHS if are_month_ends(dates) or same_day else DAYS


def period_names(labels: Iterable[object]) -> list[str]:
    labels = list(labels)
    return list(map(date_style(labels).text, labels))
