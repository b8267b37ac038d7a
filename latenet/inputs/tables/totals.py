"""Total rows and columns: recognised, checked against the sum, and left out."""

import re
from collections.abc import Callable, Container, Iterator, Sequence

from latenet.inputs.cells.headers import topic_of
from latenet.inputs.cells.labels import in_a_series
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import name_key, plain, quoted, without_brackets
from latenet.plan.arrays import Floats
from latenet.plan.problems import Level, Place, amount

_WORD = r"(?:(?:grand|sub)[- ]?)?(?:totals?|totale?|totaal|sum|summe|somme|soma|suma|gesamt(?:summe|ergebnis)?)"
_SURELY = re.compile(rf"{_WORD}(?: (?:general|geral|demand|quantity))?")
_PERHAPS = re.compile(rf"{_WORD} .*|.* {_WORD}|(?:over)?all(?: .*)?")


def _totalness(value: object) -> int:
    """2 for "Total", 1 for such as "North total", "All customers" or "Total Fitness", else 0."""
    if not isinstance(value, str) or not re.search("tot|s[uo]m|gesamt|all", value, re.IGNORECASE):
        return 0
    text = " ".join(plain(without_brackets(value)).replace(":", " ").replace("_", " ").split())
    return 2 if _SURELY.fullmatch(text) else 1 if _PERHAPS.fullmatch(text) else 0


def may_be_total(value: object) -> bool:
    return _totalness(value) > 0


def is_total(value: object) -> bool:
    return _totalness(value) == 2


def agrees(total: float, parts: Sequence[float]) -> bool:
    """Equal to the sum, but for the rounding of what an export shows."""
    rounding = 0.0 if all(part.is_integer() for part in parts) else 0.5 if total.is_integer() else 0.005 * len(parts)
    return abs(total - sum(parts)) <= 1e-9 * abs(total) + min(rounding, 0.005 * abs(total))


def all_agree(totals: Floats, parts: Floats) -> bool:
    """`parts` is by [row, column], and `totals` by column."""
    return all(map(agrees, totals.tolist(), parts.T.tolist()))


def _parts(cells: Cells, column: Column, rows: Sequence[int]) -> list[float]:
    return [number for row in rows if (number := cells.guess(column, row)) is not None]


def _suspects(table: Table, keys: list[Column], names: Container[str]) -> dict[int, tuple[int, Column]]:
    """The rows that may be totals, with how surely their label says so: 0 if it is blank, or a real name."""
    found: dict[int, tuple[int, Column]] = {}
    for column in keys:
        ranks = {value: rank for value in set(column.values) if (rank := _totalness(value))}
        ranks |= {value: 0 for value in ranks if name_key(value) in names}
        found |= {
            row: (ranks[value], column) for row, value in enumerate(column.values if ranks else ()) if value in ranks
        }
    if len(table) > 2 and all(column.values[-1] is None for column in keys):
        found[len(table) - 1] = (0, keys[0])
    return dict(sorted(found.items()))


def summed_columns(table: Table, keys: list[Column], names: Container[str], lists_names: bool) -> list[Column]:
    """Of a matrix, the columns with known headers if there are such: the analyst's own may hold averages."""
    others = [column for column in table.others if column not in keys and (table.spec.layouts or lists_names)]
    known = [column for column in others if in_a_series(column.header) or name_key(column.header) in names]
    others = [column for column in others if topic_of(column.header) != "identifier"]
    numeric = [column for column in table.known.values() if column not in keys and column.spec and column.spec.numeric]
    return numeric + (known or others if lists_names or not numeric else [])


def drop_total_rows(table: Table, cells: Cells, names: Container[str], lists_names: bool = False) -> None:
    """`names` holds the keys of names known to be real: a customer may be called Total.

    On a sheet that `lists_names`, such a row is a name unless it adds up the others.
    """
    if not table or table.spec.binding or table.spec.name in ("Settings", "Scenarios"):
        return
    keys = [c for c in table.columns if c is table.columns[0] or (c.spec and c.spec.kind in ("name", "period"))]
    summed = summed_columns(table, keys, names, lists_names)
    suspects = _suspects(table, keys, names)
    totals: list[int] = []
    for row, (sureness, label) in suspects.items():
        given = [(column, total) for column in summed if (total := cells.guess(column, row)) is not None]
        since = range(totals[-1] + 1 if totals else 0, row)
        for rows in _groups(table, row, since, totals, suspects, thorough=sureness == 2 or row == len(table) - 1):
            parts = [_parts(cells, column, rows) for column, _ in given]
            agreeing = [agrees(total, some) for (_, total), some in zip(given, parts, strict=True)]
            real_sums = sum(equal and len(some) > 1 for equal, some in zip(agreeing, parts, strict=True))
            if sureness == 2:
                adds_up = all(agreeing) if not lists_names else bool(real_sums or (given and all(agreeing)))
            elif sureness == 1:
                enough = real_sums or totals or row < len(table) - 1
                adds_up = bool(given and all(agreeing) and enough and table.spec.name == "Demand")
            else:  # without a telling label, only several sums of several rows are no coincidence
                adds_up = all(agreeing) and real_sums > 1
            if adds_up:
                break
        if sureness == 2 and not adds_up and lists_names:
            message = f"{quoted(label.values[row])} is read as a name, since its row does not add up the others."
            cells.problems.warn(label.place(row), message)
        elif sureness == 2 and not adds_up:
            wrong = agreeing.index(False)
            _complain(cells, given[wrong][0].place(row), label.values[row], given[wrong][1], parts[wrong], "row")
            totals.append(row)
        elif adds_up:
            totals.append(row)
            level: Level = "note" if sureness == 2 else "warning"
            cells.problems.add(level, label.place(row), "This row is a total, and is left out.")
        elif label.values[row] is None and all(agreeing) and any(len(some) > 2 for some in parts):
            message = "This row has no name and adds up those above, but is read as data. If it is a total, delete it."
            cells.problems.warn(label.place(row), message)
    table.drop_rows(totals)


def _groups(
    table: Table, row: int, since: range, totals: list[int], suspects: Container[int], thorough: bool
) -> Iterator[Sequence[int]]:
    """The rows that a total may add up: those since the last total, those that are shown, or all."""
    yield since
    if thorough:
        known = {row, *totals}
        data = [index for index in range(len(table)) if index not in known and (index < row or index not in suspects)]
        yield [index for index in data if table.rows[index] not in table.hidden_rows]
        yield data


def drop_total_columns(
    table: Table, cells: Cells, names: Container[str], belongs: Callable[[Column], bool]
) -> list[Column]:
    """The other columns of a matrix, without those that are totals of the ones that belong to it."""
    sureness = {c: 0 if name_key(c.header) in names else _totalness(c.header) for c in table.others}
    if not any(sureness.values()):
        return list(table.others)
    data = [column for column in table.others if not sureness[column] and column.header is not None and belongs(column)]
    so_far: list[Column] = []
    starts = [0]  # a total adds up the columns since some earlier total, as a year's does after those of quarters
    for column in list(table.others):
        groups = [*(so_far[start:] for start in reversed(starts)), data] if sureness[column] else []
        adds_up = any(_first_mismatch(cells, column, group) is None for group in groups)
        if not sureness[column] or (sureness[column] == 1 and not adds_up):
            so_far += [column] if column in data else []
            continue
        if not adds_up and (wrong := _first_mismatch(cells, column, data)):
            row, total, parts = wrong
            _complain(cells, column.place(row), column.header, total, parts, "column")
        cells.problems.note(column.header_place, "This column is a total, and is left out.")
        table.use(column, "total")
        starts.append(len(so_far))
    return list(table.others)


def _first_mismatch(cells: Cells, totals: Column, group: list[Column]) -> tuple[int, float, list[float]] | None:
    for row in range(len(totals.values)):
        if (total := cells.guess(totals, row)) is not None:
            parts = [number for column in group if (number := cells.guess(column, row)) is not None]
            if not agrees(total, parts):
                return row, total, parts
    return None


def _complain(cells: Cells, place: Place, label: object, total: float, parts: list[float], line: str) -> None:
    cells.problems.error(
        place,
        f"The {line} {quoted(label)} shows {amount(total)} here, but its cells add up to {amount(sum(parts))}. Look "
        f"for a missing or mistyped cell, then correct or delete the total. If {quoted(label)} is a name, rename it.",
    )
