"""The layouts of Excel's pivot tables: names that are written once, and rows that head a group."""

import re
from collections.abc import Container, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from latenet.inputs.cells.headers import topic_of
from latenet.inputs.cells.labels import in_a_series
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import name_key, quoted, word_key
from latenet.inputs.tables.matrix import holds_numbers
from latenet.inputs.tables.totals import all_agree, is_total, may_be_total, summed_columns
from latenet.plan.arrays import Floats
from latenet.plan.problems import Level, Place, Problems, listing

_CORNERS = {"rowlabels", "zeilenbeschriftungen", "etiquettesdelignes", "etiquetasdefila", "rijlabels", "rotulosdelinha"}
_MEASURE = re.compile(r"(?:sum|summe|somme|suma|som|soma|count|average|max|min)(?: of | von | de | van | - )\S", re.I)
_DITTO = {'"', "''", "〃", "”", "ditto"}
_ROW_KEYS = ("Modules", "Delay", "From modules", "To modules")


def is_pivot_corner(value: object) -> bool:
    return isinstance(value, str) and word_key(value) in _CORNERS


def is_pivot_caption(row: Sequence[Any]) -> bool:
    """Whether a row is such as "Sum of Qty, Column Labels", which stands above the real header."""
    first = next(cell for cell in row if cell is not None)
    return isinstance(first, str) and bool(_MEASURE.match(first))


def warn_of_pivot_measure(text: str, sheet: str, place: Place, problems: Problems) -> None:
    if text.casefold().startswith("count of ") or (
        sheet == "Demand" and _MEASURE.match(text) and topic_of(text) == "money"
    ):
        problems.warn(place, f"The table shows {quoted(text)}. If you mean quantities, let it show the sum of those.")


def warn_of_blank_name(column: Column, row: int, problems: Problems) -> None:
    """A pivot table leaves a repeated name out, but here a blank means all."""
    assert column.spec is not None
    name = column.spec.name
    message = f"A blank {name} means every {name.lower()}, not the one above. If you mean the one above, fill it down."
    problems.warn(column.place(row), message)


def _keys(table: Table) -> list[Column]:
    return [c for c in table.columns if c.spec and (c.spec.kind in ("name", "period") or c.spec.name in _ROW_KEYS)]


def _filled_down(values: list[Any]) -> list[Any]:
    filled = values[:1]
    for value in values[1:]:
        filled.append(filled[-1] if value is None else value)
    return filled


def _is_outline(column: Column, outer: list[Column]) -> bool:
    """Whether each value is written once in each group of the columns to its left, and blanks follow."""
    if None not in column.values or column.values[0] is None:
        return False
    groups = zip(*(_filled_down(other.values) for other in outer), column.values, strict=True)
    written = [group for group in groups if group[-1] is not None]
    return len(set(written)) == len(written)


def fill_outline(table: Table, problems: Problems) -> None:
    """Read a blank key as the one above, where it cannot mean anything else."""
    keys = _keys(table)
    for column in keys:
        _fill_ditto_marks(column)
    for position, column in enumerate(keys):
        assert column.spec is not None
        inner = keys[position + 1 :]
        # The rows of a scenario apply one after the other, so blanks under For cannot contradict each other.
        if not inner or column.spec.name == "For" or not _is_outline(column, keys[:position]):
            continue
        if table.spec.name in ("Demand", "Distances") and column.spec.name != "Scenario":
            rows = list(zip(*(_filled_down(key.values) for key in keys), strict=True))
            if len(set(rows)) == len(rows) or column.values.count(None) > len(table) / 2:
                _fill(column, "note", problems)
        elif column.spec.kind == "name" and not table.spec.binding and _blanks_clash(table, column, keys):
            _fill(column, "warning", problems)
        elif column.spec.name in ("Site", "Supplier") and any(
            a is None and b is not None for a, b in pairwise(column.values)
        ):
            warn_of_blank_name(column, column.values.index(None), problems)


def _fill_ditto_marks(column: Column) -> None:
    for row in range(1, len(column.values)) if not _DITTO.isdisjoint(column.values) else ():
        if column.values[row] in _DITTO:
            column.values[row] = column.values[row - 1]


def _blanks_clash(table: Table, column: Column, keys: list[Column]) -> bool:
    """Whether two rows would give different values for the same thing, if a blank meant all."""
    others = [c for c in table.columns if c not in keys and (c.spec or table.spec.layouts) and holds_numbers(c)]
    seen: dict[tuple[Any, ...], Any] = {}
    for row in (row for row, value in enumerate(column.values) if value is None):
        key = tuple(other.values[row] for other in keys)
        for other in (other for other in others if other.values[row] is not None):
            if seen.setdefault((*key, other), other.values[row]) != other.values[row]:
                return True
    return False


def _fill(column: Column, level: Level, problems: Problems) -> None:
    assert column.spec is not None
    message = f"A blank {column.spec.name} is read as the one above."
    remedy = " Fill the names down to confirm that." if level == "warning" else ""
    problems.add(level, column.place(column.values.index(None)), message + remedy)
    column.values = _filled_down(column.values)


def _amounts(table: Table, keys: list[Column], names: Container[str], cells: Cells) -> Floats:
    """[row, column] The quantities, with 0 for a blank."""
    columns = [column for column in summed_columns(table, keys, names, False) if holds_numbers(column)]
    return np.nan_to_num(np.array([cells.guess_all(column) for column in columns]).T.reshape(len(table), len(columns)))


def drop_outline_heads(table: Table, names: Container[str], cells: Cells) -> None:
    """In the outline form, each group starts with a row that has its name and its subtotal, and no inner names."""
    known = _keys(table)
    keys = [c for c in table.columns if c in known or (known and not holds_numbers(c) and not c.is_empty)]
    keys = keys[: keys.index(known[-1]) + 1] if known else []
    if len(keys) < 2 or None not in keys[-1].values:
        return
    labels = list(zip(*(key.values for key in keys), strict=True))
    rows = [row for row, own in enumerate(labels) if own.count(None) < len(own) and not any(map(may_be_total, own))]
    depth = [max(level for level, value in enumerate(labels[row]) if value is not None) for row in rows]
    amounts = _amounts(table, keys, names, cells)
    leaf = len(keys) - 1
    heads = []
    for at in (at for at in range(len(rows)) if depth[at] < leaf):
        end = next((later for later in range(at + 1, len(rows)) if depth[later] <= depth[at]), len(rows))
        members = [rows[inner] for inner in range(at + 1, end) if depth[inner] == leaf]
        if not members or (amounts[rows[at]].any() and not all_agree(amounts[rows[at]], amounts[members])):
            return
        heads.append(rows[at])
    if heads:
        cells.problems.note(keys[0].place(heads[0]), "The first rows of the groups are subtotals, and are left out.")
        for key in keys[:-1]:
            filled = _filled_down(key.values)
            for row in rows:
                key.values[row] = filled[row]
        table.drop_rows(heads)


def _group_ends(amounts: Floats) -> list[int]:
    """[row] The row after the last of those that it adds up, if it adds up the next ones; else 0."""
    totals = amounts.sum(axis=1)
    so_far = np.append(0, totals.cumsum())
    rounding = 1e-4 if (amounts % 1).any() else 0.0
    slack = 1e-9 * so_far[-1] + rounding * totals
    ends = np.searchsorted(so_far, so_far[1:] + totals + slack, side="right") - 1
    near = (totals > 0) & (np.abs(so_far[ends] - so_far[1:] - totals) <= slack)
    return [
        end if fits and np.allclose(amounts[row], amounts[row + 1 : end].sum(axis=0), rounding + 1e-9) else 0
        for row, (end, fits) in enumerate(zip(ends.tolist(), near.tolist(), strict=True))
    ]


def _tiling(ends: list[int]) -> list[range]:
    """The groups, each with its head first, if they make up the whole table."""
    groups, row = [], 0
    while row < len(ends) and ends[row]:
        groups.append(range(row, ends[row]))
        row = ends[row]
    return groups if row == len(ends) and any(len(group) > 2 for group in groups) else []


def split_compact_rows(table: Table, names: Container[str], cells: Cells) -> None:
    """In the compact form, groups and their members share one column, and only the sums tell which is which.

    `names` holds the keys of the customers that other sheets speak of.
    """
    if _keys(table) != [column := table["Customer"]] or None in column.values:
        return
    rows = [row for row, value in enumerate(column.values) if not is_total(value)]
    if len(rows) < 3 or all(name_key(column.values[row]) in names for row in rows):
        return
    amounts = _amounts(table, [column], names, cells)
    if not amounts.size or amounts.min() < 0:
        return
    variety = len({own.tobytes() for own in amounts.T if own.any()})
    for order in (rows, rows[::-1]):
        ends = _group_ends(amounts[order])
        groups = [[order[at] for at in group] for group in _tiling(ends)]
        sums = variety * sum(len(group) > 2 for group in groups)
        if groups and _take_apart(table, groups, names, sums > 1, cells.problems):
            return
        suspects = [order[at] for at, end in enumerate(ends) if end > at + 2 and (variety > 2 or groups)]
        suspects = [row for row in suspects if name_key(column.values[row]) not in names]
        for row in [row for row in suspects if not may_be_total(column.values[row])][:3]:
            message = (
                f"{quoted(column.values[row])} adds up the rows {'below' if order is rows else 'above'} it, but is "
                "read as a customer. If it is a subtotal, delete it; if not, list it in Customers."
            )
            cells.problems.warn(column.place(row), message, "head")


def _take_apart(table: Table, groups: list[list[int]], names: Container[str], sure: bool, problems: Problems) -> bool:
    """Drop the heads, and make a column of them or of the members where they are periods or products."""
    column = table["Customer"]
    heads = [column.values[group[0]] for group in groups]
    members = [column.values[row] for group in groups for row in group[1:]]
    heads_known, members_known = (any(name_key(value) in names for value in own) for own in (heads, members))
    repeated = len(set(members)) < len(members)
    if all(map(may_be_total, heads)) or (heads_known and members_known):
        return False
    if not (sure or repeated or heads_known or members_known):
        return False
    of_head = list(column.values)
    for group in groups:
        for row in group:
            of_head[row] = column.values[group[0]]
    dated = "Quantity" in table
    if dated and all(map(in_a_series, heads)) and not heads_known:
        key, customers, inner = "Period", column.values, of_head
    elif dated and all(map(in_a_series, members)) and not members_known and (repeated or heads_known):
        key, customers, inner = "Period", of_head, column.values
    elif heads_known or (repeated and not members_known):
        key, customers, inner = "Product", of_head, column.values
    else:
        key, customers, inner = "Product" if repeated else "", column.values, of_head
    column.values = customers
    if key:
        table.known[key] = replace(column, values=list(inner), spec=table.spec[key], twin=None)
    taken = f" The {'groups' if inner is of_head else 'rows within them'} are read as {key.lower()}s." if key else ""
    problems.add(
        "note" if key == "Period" else "warning",
        column.place(groups[0][0]),
        f"The rows {listing(list(map(quoted, heads)))} each add up a group, so they are left out as subtotals.{taken}",
    )
    table.drop_rows(group[0] for group in groups)
    return True
