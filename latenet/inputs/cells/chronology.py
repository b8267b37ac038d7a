"""The order of period labels, the steps between them, and how many of them make a year."""

import datetime as dt
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from latenet.inputs.cells.labels import PER_YEAR, Meaning, timelines
from latenet.plan.plan import Label

Successions = Mapping[tuple[Label, Label], int]
"""How often one label is followed by another: on a customer's rows, or along a header."""

_CYCLES = PER_YEAR | {"season": 4}
_USUAL_CYCLES = (12, 13, 52, 53)


class Order(NamedTuple):
    labels: list[Label]
    certain: bool
    """Whether the labels, or the way in which they follow one another, allow no other order."""


def spans_of(line: Sequence[Meaning]) -> list[tuple[dt.date, dt.date]]:
    return [span for meaning in line if (span := meaning.span)]


def first_days(line: Sequence[Meaning]) -> list[dt.date] | None:
    days = [first for first, _ in spans_of(line)]
    return days if len(days) == len(line) else None


def _alike(line: Sequence[Meaning]) -> bool:
    kinds = {("period" if m.grain == "number" else m.grain, m.year is None, m.years) for m in line}
    return len(kinds) == 1


def _cycle(line: Sequence[Meaning]) -> int | None:
    """How many of such labels there are before their count starts again."""
    largest, grain = max(meaning.number for meaning in line), line[0].grain
    if line[0].year is not None:
        return _CYCLES.get(grain, largest)
    if grain in _CYCLES and grain != "year":
        return max(_CYCLES[grain], largest) if largest <= _CYCLES[grain] + (grain == "week") else None
    return largest if largest in _USUAL_CYCLES else None


def _moments(line: Sequence[Meaning], start: int = 1) -> list[int]:
    """Each label's place in time, in its own grain, where a year begins with the number `start`."""
    cycle = _cycle(line)
    if cycle is None:
        return [meaning.number for meaning in line]
    return [(m.year or 0) * cycle + (m.number - start if m.number >= start else m.number - start + cycle) for m in line]


def _starts(line: Sequence[Meaning]) -> list[int]:
    """The numbers with which a year may begin. Nov, Dec, Jan is in order, and so are Dec FY27 and Jan FY27."""
    first = line[0]
    may_turn = first.year is None or first.grain == "season" or (first.grain == "month" and first.years != "calendar")
    return sorted({meaning.number for meaning in line}) if may_turn and _cycle(line) else [1]


def _backward(order: Sequence[Label], seen: Successions) -> int:
    place = {label: index for index, label in enumerate(order)}
    return sum(times for (one, other), times in seen.items() if place[other] < place[one])


def _sorted_by(keys: Iterable[object], labels: Sequence[Label]) -> list[Label]:
    key_of: dict[Label, object] = dict(zip(labels, keys, strict=True))
    return sorted(labels, key=key_of.__getitem__)  # type: ignore[arg-type]


def in_time_order(labels: Sequence[Label], seen: Successions) -> list[Order]:
    """The labels in their true order; two orders if the day or the month may come first and it matters."""
    lines = timelines(labels)
    dated = [days for line in lines if (days := first_days(line))]
    if dated:
        orders = dict.fromkeys(tuple(_sorted_by(days, labels)) for days in dated)
        return [Order(list(order), True) for order in orders]
    if lines and _alike(lines[0]):
        return [_by_count(labels, lines[0], seen)]
    return [_by_digits(labels, seen)]


def _by_count(labels: Sequence[Label], line: Sequence[Meaning], seen: Successions) -> Order:
    orders, unbroken = [], []
    for start in _starts(line):
        moments = _moments(line, start)
        orders.append(_sorted_by(moments, labels))
        if max(moments) - min(moments) == len(line) - 1:
            unbroken.append(orders[-1])
    if len(unbroken) == 1 and line[0].grain in _CYCLES:
        return Order(unbroken[0], True)
    for order in (*unbroken, *orders):
        if not _backward(order, seen) and (order == orders[0] or _backward(orders[0], seen)):
            return Order(order, True)
    return Order(orders[0], len(orders) == 1 or line[0].grain not in _CYCLES)


def _by_digits(labels: Sequence[Label], seen: Successions) -> Order:
    """Text is sorted by the numbers in it, where all labels are otherwise alike, or else by the years in it."""
    if all(isinstance(label, int | float) for label in labels):
        return Order(_sorted_by(labels, labels), True)
    texts = [str(label).casefold() for label in labels]
    digits = [[int(part) for part in re.findall(r"\d{1,12}", text)] for text in texts]
    years = [[number for number in numbers if 1900 <= number < 2200][:1] for numbers in digits]
    stems = {re.sub(r"\d+|\s", "", text) for text in texts}
    if len(stems) == 1 and all(
        len(numbers) == 1 or numbers[:1] == year for numbers, year in zip(digits, years, strict=True)
    ):
        return Order(_sorted_by(digits, labels), True)
    order = _sorted_by(years, labels) if all(years) else list(labels)
    return Order(order, not _backward(order, seen) and all(pair in seen for pair in pairwise(order)))


def steps(labels: Sequence[Label]) -> list[int] | None:
    """From each label to the next, in days for dates and otherwise in the labels' own grain."""
    for line in timelines(labels):
        days = first_days(line)
        if days and (line[0].grain == "day" or not _alike(line)):
            ways = [[day.toordinal() for day in days]]
        elif days and line[0].grain == "week":  # a year's week 53 may be counted or not
            ways = [[day.toordinal() // 7 for day in days], _moments(line)]
        else:
            ways = [_moments(line, start) for start in _starts(line)] if _alike(line) else []
        found = [[b - a for a, b in pairwise(moments)] for moments in ways]
        if rising := [one for one in found if min(one, default=1) > 0]:
            return min(rising, key=sum)
    return None


def months_between(days: Sequence[dt.date]) -> list[int]:
    return [12 * (b.year - a.year) + b.month - a.month for a, b in pairwise(days)]


def periods_per_year(labels: Sequence[Label], line: Sequence[Meaning]) -> float | None:
    """None unless the labels are evenly spaced and say how long they are."""
    grain = line[0].grain
    if (days := first_days(line)) and (grain == "day" or not _alike(line)):
        lengths, months = {(b - a).days for a, b in pairwise(days)}, set(months_between(days))
        if len(months) == 1 and min(lengths) >= 28 and lengths != {28} and max(lengths) - min(lengths) <= 7:
            return 12 / step if (step := months.pop()) else None
        if len(lengths) == 1 and (step := lengths.pop()) > 0:
            return 364 / step if step % 7 == 0 else 365 / step
        return None
    between = steps(labels)
    several_years = len({meaning.year for meaning in line}) > 1
    in_a_year = PER_YEAR.get(grain) or (_cycle(line) if several_years else None)
    if between is None or len(set(between)) > 1 or not in_a_year or not _alike(line):
        return None
    return in_a_year / (between[0] if between else 1)
