"""Periods that are spread over two cells, a year and a part of it, become one label."""

import datetime as dt
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from latenet.excel.grid import BadCell
from latenet.inputs.cells.chronology import in_time_order
from latenet.inputs.cells.guesses import Guesses
from latenet.inputs.cells.headers import LOOSE, recognise, words_of
from latenet.inputs.cells.labels import has_year, is_day, is_fiscal, is_year, join, meaning_of, tidy, without_time
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import as_text, quoted
from latenet.inputs.tables.totals import may_be_total

_GRAINS = ("week", "month", "quarter", "half")
"""The finest first."""
_EXCEL_DAY_0 = dt.date(1899, 12, 30)


def _is_part(value: object) -> bool:
    """Such as Jan, Q1 or 3."""
    meaning = None if value is None else meaning_of(value)
    return meaning is not None and meaning.year is None and meaning.grain != "year" and meaning.number <= 53


def header_of_two_rows(rows: list[list[Any]], filled: list[int], top: int) -> tuple[list[Any], int, int] | None:
    """Where a row of years stands over one of months, quarters or weeks: the joint header, its first and last row.

    `top` is the row that looks most like a header. A pivot table may have its quarters between the two.
    """
    at = filled.index(top)
    for first, last in ((at, at + 2), (at, at + 1), (at - 1, at + 1), (at - 1, at), (at - 2, at)):
        if first >= 0 and last < len(filled):
            block = [rows[index] for index in filled[first : last + 1]]
            width = max(map(len, block))
            columns = list(zip(*(row + [None] * (width - len(row)) for row in block), strict=True))
            if header := _joint_header(columns, ends_with_header=last == at):
                return header, filled[first], filled[last]
    return None


def _joint_header(columns: list[tuple[Any, ...]], ends_with_header: bool) -> list[Any] | None:
    columns = _with_years_in_front(columns)
    parts = [column for column in columns if _is_part(column[-1])]
    if len(parts) < 2 or not all(is_year(column[0]) for column in parts if column[0] is not None or column is parts[0]):
        return None
    if any(cell is not None and not _is_part(cell) for column in parts for cell in column[1:-1]):
        return None
    if not ends_with_header:  # then the lower row could be the first customer's
        others = [column for column in columns if not _is_part(column[-1])]
        numbers = [column[-1] for column in parts if isinstance(tidy(column[-1]), int)]
        counts_up = all(tidy(b) in (1, int(a) + 1) for a, b in pairwise(numbers))
        has_own_year = numbers and len({column[0] for column in parts} - {None}) == len(parts)
        if not counts_up or has_own_year or any(len(set(column) - {None}) > 1 for column in others):
            return None
    fiscal = _years_start_late(parts)
    header: list[Any] = []
    year = None
    for column in columns:
        if _is_part(column[-1]):
            year = year if column[0] is None else column[0]
            header.append(join(year, column[-1], fiscal=fiscal))
        else:
            header.append(next((cell for cell in reversed(column) if cell is not None), None))
    return header


def _with_years_in_front(columns: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """A year that is centred over its parts moves to the first of them."""
    parts = [
        (at, meaning)
        for at, column in enumerate(columns)
        if _is_part(column[-1]) and (meaning := meaning_of(column[-1]))
    ]
    years = [columns[at][0] for at, _ in parts if columns[at][0] is not None]
    firsts = [at for index, (at, own) in enumerate(parts) if index == 0 or own.number <= parts[index - 1][1].number]
    if not parts or columns[firsts[0]][0] is not None or len(years) != len(firsts):
        return columns
    year_at = dict.fromkeys(at for at, _ in parts) | dict(zip(firsts, years, strict=True))
    return [(year_at.get(at, column[0]), *column[1:]) for at, column in enumerate(columns)]


def _years_start_late(parts: list[tuple[Any, ...]]) -> bool:
    """Whether January follows December under one year."""
    year = None
    for before, column in pairwise(parts):
        year = year if before[0] is None else before[0]
        one, other = meaning_of(before[-1]), meaning_of(column[-1])
        if one and other and column[0] in (None, year) and (one.grain, one.number, other.number) == ("month", 12, 1):
            return True
    return False


def _grain(column: Column) -> str:
    words = words_of(column.header)
    return next((grain for grain in (*_GRAINS, "year") if grain in words), "year" if "fy" in words else "period")


def _sample(column: Column) -> list[Any]:
    values = dict.fromkeys(map(without_time, column.values[:5000]))
    return [value for value in values if value is not None and not isinstance(value, BadCell)]


def join_period_columns(table: Table, name: str, guesses: Guesses) -> None:
    """Make one column `name` of all that give the period: Year and Month, or a date beside them."""
    if name not in table:
        return
    chosen, years = _choose(table, name)
    if years and not guesses.allow_column(years):
        years = None
    if chosen is not table[name]:
        table.give_up(name)
        table.adopt(chosen, name)
    if years:
        table.use(years, "the year")
        _join_down(chosen, years)
    else:
        _spell_out(chosen, guesses)


def _choose(table: Table, name: str) -> tuple[Column, Column | None]:
    """The column that gives the period, and that of the years if it needs one. A date wins, then the finest part."""
    known, specs = table[name], [table.spec[name]]
    closeness = {c: match.closeness for c in (known, *table.others) if (match := recognise(c.header, specs))}
    rivals = [known, *(column for column in table.others if column in closeness and not column.is_empty)]
    years = [column for column in rivals if _grain(column) == "year"]
    rest = [column for column in rivals if column not in years]
    parts = [column for column in rest if not any(map(has_year, _sample(column)))]
    whole = [c for c in rest if c not in parts and closeness.get(c, LOOSE) >= closeness.get(known, LOOSE)]
    if whole:
        return min(whole, key=lambda column: not all(map(is_day, _sample(column)))), None
    if not (years and parts):
        return known, None
    part = min(parts, key=lambda column: ("period", *_GRAINS).index(_grain(column)))
    if _needs_year(part, years[0]):
        return part, years[0]
    return part if len(_sample(part)) > 1 else known, None


def _needs_year(part: Column, year: Column) -> bool:
    """Not where the periods are counted on through the years, as 1 to 4 in one and 5 to 8 in the next."""
    pairs = {(tidy(y), tidy(p)) for y, p in zip(year.values, part.values, strict=True) if None not in (y, p)}
    numbers = [(y, p) for y, p in pairs if isinstance(p, int)]
    if not numbers or len(numbers) < len(pairs):
        return bool(pairs)
    years = in_time_order(list({y for y, _ in numbers}), {})[0].labels
    in_order = [number for _, number in sorted(numbers, key=lambda pair: (years.index(pair[0]), pair[1]))]
    starts_again = any(b <= a for a, b in pairwise(in_order)) or None in year.values
    most = {"week": 53, "month": 12, "quarter": 4, "half": 2}.get(_grain(part), 0)
    return starts_again or max(in_order) <= most


def _join_down(part: Column, years: Column) -> None:
    """A blank year beside a part is the one above. A year without a part is the whole year."""
    grain, fiscal = _grain(part), is_fiscal(as_text(years.header)) or "financial" in words_of(years.header)
    labels: dict[tuple[Any, Any], Any] = {}
    above, joined = None, []
    for year, value in zip(years.values, part.values, strict=True):
        above = above if year is None else year
        if value is None or isinstance(year, BadCell):
            joined.append(year)
        elif above is None or isinstance(value, BadCell) or may_be_total(value):
            joined.append(value)
        else:
            if (above, value) not in labels:
                labels[above, value] = join(above, value, grain, fiscal)
            joined.append(labels[above, value])
    part.values = joined


def lie_both_ways(down: Column, headers: Sequence[object]) -> bool:
    """Whether a column of years meets headers such as Jan, or a column of such parts meets years."""
    labels = _sample(down)
    pairs = ((labels, headers), (headers, labels))
    return bool(labels) and any(all(map(is_year, years)) and all(map(_is_part, parts)) for years, parts in pairs)


def join_both_ways(down: Column, headers: Sequence[object]) -> list[object]:
    """The label of each cell, from that of its row and that of its column."""
    fiscal = is_fiscal(as_text(down.header))
    pairs = list(zip(down.values, headers, strict=True))
    labels = {
        (own, header): own
        if own is None or isinstance(own, BadCell)
        else join(header, own, _grain(down))
        if is_year(header)
        else join(own, header, fiscal=fiscal)
        for own, header in set(pairs)
    }
    return [labels[pair] for pair in pairs]


def _spell_out(column: Column, guesses: Guesses) -> None:
    """The header may tell what a number is: 202711 under Week, or Excel's day number under Date."""
    numbers = [tidy(value) for value in _sample(column)]
    if not numbers or not all(isinstance(number, int) for number in numbers):
        return
    low, high = min(map(int, numbers)), max(map(int, numbers))  # type: ignore[arg-type]
    weeks = _grain(column) == "week" and 190_001 <= low <= high <= 219_953
    days = "date" in words_of(column.header) and 36_526 <= low <= high < 73_051  # the years 2000 to 2099

    def spelt(value: Any) -> Any:
        if not isinstance(number := tidy(value), int) or not 0 < number < 220_000:
            return value
        return f"{number // 100}-W{number % 100:02d}" if weeks else _EXCEL_DAY_0 + dt.timedelta(number)

    if (weeks or days) and guesses.allow(column.header_place, f"The header {quoted(column.header)}"):
        column.values = list(map(spelt, column.values))


def join_years_in_rows(table: Table) -> None:
    """A pivot table lists each year on a row of its own, above its months."""
    column = table["Period"]
    if not table or not is_year(column.values[0]):
        return
    labels = [value for value in set(column.values) if not may_be_total(value)]
    parts = [value for value in labels if isinstance(value, str) and not value.isdecimal() and _is_part(value)]
    if not parts or not all(value in parts or is_year(value) for value in labels):
        return
    year, heads = None, []
    for row, value in enumerate(column.values):
        if value in parts:
            column.values[row] = join(year, value)
        elif is_year(value):
            year = value
            heads.append(row)
    table.drop_rows(heads)
