"""How likely each scenario is. Only a hedge asks, so no fault in it stops a plan from being read."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from latenet.inputs.cells.headers import recognise, words_of
from latenet.inputs.cells.numbers import is_percentage, looks_numeric
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import name_key, quoted
from latenet.inputs.scenarios.rows import is_base, probability_column
from latenet.inputs.schema.whole_plan import PROBABILITY
from latenet.inputs.tables.totals import is_total
from latenet.plan.problems import NOWHERE, Place, Problems, listing

_MOST_ROUNDING = 0.0025
_SIMILAR = {"weight", "weights", "weighting", "odds", "share", "p", "probability", "likelihood"}


class Chance(NamedTuple):
    """What is said of one scenario."""

    name: str
    share: float | None = None
    place: Place = NOWHERE
    """Where the share stands, or should stand."""


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def read_probabilities(table: Table, demand: Table, names: Sequence[str], base: str, cells: Cells) -> list[float]:
    """Those of the plan itself and of the scenarios `names`. `base` is its name in Demand. Raises InputError."""
    column, problems = probability_column(table), cells.problems
    shares = cells.numbers(column, PROBABILITY)
    chances = [Chance("the base plan"), *(Chance(name, None, column.header_place) for name in names)]
    first: dict[int, int] = {}
    for row, number in _rows_by_scenario(table, names, base, shares, cells):
        chance, share = chances[number], float(shares[row])
        if chance.share is None and (first.setdefault(number, row) == row or not math.isnan(share)):
            chances[number] = Chance(chance.name, None if math.isnan(share) else share, column.place(row))
        elif chance.share is not None and abs(share - chance.share) > 1e-9:
            message = (
                f"{quoted(chance.name)} has the probability {percent(share)} here, but {percent(chance.share)} in "
                f"{chance.place.cell}. A scenario has one probability for all its rows. Clear one of the two."
            )
            cells.reject(column, row, message, "two probabilities")
    _refuse_merges(table, column, cells)
    if problems.has_errors():
        problems.stop()
    if column.is_empty and names:
        _mention_equal_chances(table, demand, problems)
    _warn_of_mixed_forms(column, cells)
    return settled(chances, problems)


def _rows_by_scenario(
    table: Table, names: Sequence[str], base: str, shares: np.ndarray, cells: Cells
) -> Iterator[tuple[int, int]]:
    """Each row with the number of its scenario, which is 0 for the plan itself. A total is left out."""
    numbers = {name_key(name): number for number, name in enumerate(names, 1)}
    for row, name in enumerate(table["Scenario"].values):
        if name_key(name) in numbers:
            yield row, numbers[name_key(name)]
        elif is_base(name, base):
            yield row, 0
        elif not is_total(name) and not _adds_up(shares, row):
            message = "This probability belongs to no scenario. Enter the scenario's name on its row, or clear it."
            cells.reject(probability_column(table), row, message)


def _adds_up(shares: np.ndarray, row: int) -> bool:
    return 0 < row == len(shares) - 1 and (shares[row] == 1 or math.isclose(shares[row], np.nansum(shares[:row])))


def _refuse_merges(table: Table, column: Column, cells: Cells) -> None:
    names = list(map(name_key, table["Scenario"].values))
    for row in range(1, len(table)):
        is_merged = (table.rows[row], column.position) in table.merged and column.values[row] == column.values[row - 1]
        if is_merged and names[row] != names[row - 1]:
            message = (
                "This probability is merged over several scenarios, so it may be their total or that of each. Unmerge "
                "the cells, and give each scenario its own."
            )
            cells.reject(column, row, message)


def _mention_equal_chances(table: Table, demand: Table, problems: Problems) -> None:
    finding = "No scenario has a Probability, so a hedge treats the base plan and its scenarios as equally likely."
    unread = [(c, "rename it to Probability") for c in table.others if _SIMILAR & set(words_of(c.header))]
    unread += [
        (c, "enter them in Scenarios, under Probability") for c in demand.others if recognise(c.header, [PROBABILITY])
    ]
    unread = [(column, remedy) for column, remedy in unread if any(map(looks_numeric, column.values))]
    for column, remedy in unread:
        message = f"The column {quoted(column.header)} is NOT read. If it holds probabilities, {remedy}."
        problems.warn(column.header_place, f"{finding} {message}")
    if not unread:
        problems.note(Place((table or demand).title), finding)


def _warn_of_mixed_forms(column: Column, cells: Cells) -> None:
    """Beside 30, a 1 or a 0.5 may well be meant in per cent too."""
    plain = np.where(list(map(is_percentage, column.values)), np.nan, cells.guess_all(column))
    for row in np.flatnonzero((plain > 0) & (plain <= 1) & (plain > 1).any()).tolist():
        message = (
            f"{quoted(column.values[row])} is read as {percent(plain[row])}, although other probabilities are in per "
            f"cent. For {plain[row]:g} per cent, enter {plain[row]:g}%."
        )
        cells.problems.warn(column.place(row), message, "mixed")


def settled(chances: Sequence[Chance], problems: Problems) -> list[float]:
    """Shares that add up to 1. The first is the base plan's, which takes what is left. Raises InputError."""
    base, *others = chances
    given = [(chance, chance.share) for chance in chances if chance.share is not None]
    if not given:
        return [1 / len(chances)] * len(chances)
    for chance in (chance for chance in others if chance.share is None):
        message = (
            f"The scenario {quoted(chance.name)} has no Probability, but others have one. Give it one (0 is allowed), "
            "or clear all probabilities to make the scenarios equally likely."
        )
        problems.error(chance.place, message, "no probability")
    shares = [share for _, share in given]
    total, place = math.fsum(shares), given[-1][0].place
    is_whole = abs(total - 1) < _rounding(shares)
    found = (
        f"The probabilities add up to {percent(total)}: {listing([f'{percent(s)} for {c.name}' for c, s in given])}."
    )
    if total > 1 and not is_whole:
        problems.error(place, f"{found} Lower them to 100% or less in total. The base plan gets the rest.")
    elif base.share is not None and not is_whole and not problems.has_errors():
        problems.error(base.place, f"{found} Make that 100%, or leave out this one: the base plan gets the rest.")
    if problems.has_errors():
        problems.stop()
    if not is_whole:
        return [round(1 - total, 12), *shares]
    if abs(total - 1) > 1e-9:
        problems.note(place, f"The probabilities add up to {percent(total)}, which is rounded to 100%.")
    return [(chance.share or 0.0) / total for chance in chances]


def _rounding(shares: Sequence[float]) -> float:
    """How far from 1 the sum may be because the shares are rounded, as 3 × 33.33% is. Whole percentages are exact."""
    places = [len(f"{share:.12f}".rstrip("0")) - 2 for share in shares]
    error = sum(place > 2 for place in places) * 0.5 * 10.0 ** -max(places)
    return 1e-9 + 0.999 * min(error, _MOST_ROUNDING, min(filter(None, shares), default=0.0) / 2)
