"""Total rows and columns: recognised, checked against the sum, and left out."""

import re
from collections.abc import Container, Sequence

from latenet.inputs.cells import Cells
from latenet.inputs.table import Column, Table
from latenet.inputs.words import name_key, plain, quoted, without_brackets
from latenet.plan.problems import Place, amount

_WORD = r"(?:(?:grand|sub)[- ]?)?(?:totals?|totale?|totaal|sum|summe|somme|soma|suma|gesamt(?:summe|ergebnis)?)"
_SURELY = re.compile(rf"{_WORD}(?: (?:general|geral|demand|quantity))?")
_PERHAPS = re.compile(rf"{_WORD} .*|.* {_WORD}")


def _totalness(value: object, names: Container[str]) -> int:
    """2 for "Total", 1 for such as "North total" or "Total Fitness", else 0."""
    if not isinstance(value, str) or not re.search("tot|s[uo]m|gesamt", value, re.IGNORECASE):
        return 0
    text = " ".join(plain(without_brackets(value)).replace(":", " ").replace("_", " ").split())
    return 0 if name_key(value) in names else 2 if _SURELY.fullmatch(text) else 1 if _PERHAPS.fullmatch(text) else 0


def _agrees(total: float, parts: Sequence[float]) -> bool:
    """Equal to the sum, but for the rounding of what an export shows."""
    rounding = 0.0 if all(part.is_integer() for part in parts) else 0.5 if total.is_integer() else 0.005 * len(parts)
    return abs(total - sum(parts)) <= 1e-9 * abs(total) + min(rounding, 0.005 * abs(total))


def _parts(cells: Cells, column: Column, rows: Sequence[int]) -> list[float]:
    return [number for row in rows if (number := cells.guess(column, row)) is not None]


def drop_total_rows(table: Table, cells: Cells, names: Container[str], lists_names: bool = False) -> None:
    """`names` holds the keys of names known to be real: a customer may be called Total.

    On a sheet that `lists_names`, such a row is a name unless its numbers are the sums.
    """
    if not table or table.spec.name == "Settings":
        return
    keys = [c for c in table.columns if c is table.columns[0] or (c.spec and c.spec.kind in ("name", "period"))]
    summed = [c for c in table.columns if c not in keys and (c.spec.numeric if c.spec else table.spec.layouts)]
    labelled: dict[int, tuple[int, Column]] = {}
    for column in keys:
        if suspects := {value: rank for value in set(column.values) if (rank := _totalness(value, names))}:
            labelled |= {row: (suspects[v], column) for row, v in enumerate(column.values) if v in suspects}
    last = len(table) - 1
    if last >= 2 and all(column.values[last] is None for column in keys):
        labelled[last] = (0, keys[0])

    totals: list[int] = []
    for row, (sureness, label) in sorted(labelled.items()):
        data = [index for index in range(len(table)) if index != row and index not in totals]
        data = [index for index in data if index < row or index not in labelled]
        groups = [[index for index in data if max(totals, default=-1) < index < row], data]
        groups.append([index for index in data if table.rows[index] not in table.hidden_rows])
        given = [(column, total) for column in summed if (total := cells.guess(column, row)) is not None]
        wrong = [[(c, total) for c, total in given if not _agrees(total, _parts(cells, c, g))] for g in groups]
        adds_up = bool(given) and not all(wrong)
        if sureness == 0:  # without a label, only several sums of several rows are no coincidence
            adds_up = adds_up and sum(len(_parts(cells, column, data)) > 1 for column, _ in given) > 1
        elif sureness == 1:
            adds_up = adds_up and (len(groups[0]) > 1 or bool(totals) or row < last) and table.spec.name == "Demand"
        if lists_names and not adds_up:
            if sureness == 2:
                message = f"{quoted(label.values[row])} is read as a name, since its row does not add up the others."
                cells.problems.warn(label.place(row), message)
            continue
        if sureness == 2 and given and not adds_up:
            column, total = wrong[1][0]
            _complain(cells, column.place(row), label.values[row], total, _parts(cells, column, data), "row")
        elif not adds_up and sureness < 2:
            continue
        totals.append(row)
        cells.problems.add(
            "note" if sureness == 2 else "warning", label.place(row), "This row is a total, and is left out."
        )
    table.drop_rows(totals)


def drop_total_columns(table: Table, columns: list[Column], cells: Cells, names: Container[str]) -> list[Column]:
    """The columns of a matrix without those that are totals."""
    kept: list[Column] = []
    since: list[Column] = []
    data = [column for column in columns if not _totalness(column.header, names)]
    for column in columns:
        sureness = _totalness(column.header, names)
        wrong = [_first_mismatch(cells, column, group) for group in (since, data)] if sureness else []
        if not sureness or (sureness == 1 and all(wrong)):
            kept.append(column)
            since.append(column)
            continue
        if wrong[0] and wrong[1]:
            row, total, parts = wrong[1]
            _complain(cells, column.place(row), column.header, total, parts, "column")
        cells.problems.note(column.header_place, "This column is a total, and is left out.")
        table.others.remove(column)
        since = []
    return kept


def _first_mismatch(cells: Cells, totals: Column, group: list[Column]) -> tuple[int, float, list[float]] | None:
    for row in range(len(totals.values)):
        if (total := cells.guess(totals, row)) is not None:
            parts = [number for column in group if (number := cells.guess(column, row)) is not None]
            if not _agrees(total, parts):
                return row, total, parts
    return None


def _complain(cells: Cells, place: Place, label: object, total: float, parts: list[float], line: str) -> None:
    cells.problems.error(
        place,
        f"The {line} {quoted(label)} shows {amount(total)} here, but its cells add up to {amount(sum(parts))}. Look "
        f"for a missing or mistyped cell, then correct or delete the total. If {quoted(label)} is a name, rename it.",
    )
