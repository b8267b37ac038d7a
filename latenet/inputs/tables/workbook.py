"""Finds the schema's sheets in a workbook, and the table on each."""

from collections.abc import Sequence
from pathlib import Path

from latenet.excel.grid import Grid
from latenet.excel.opening import open_book
from latenet.inputs.cells.table import Table, absent
from latenet.inputs.cells.words import did_you_mean, name_key, near_miss, quoted, recognise, word_key
from latenet.inputs.schema import SHEET, SHEETS, START_SHEET
from latenet.inputs.tables.layout import find_table
from latenet.inputs.tables.own_columns import mention_own_columns
from latenet.plan.problems import NOWHERE, InputError, Place, Problems, listing

Tables = dict[str, Table]
"""A table for every sheet of the schema. That of an absent sheet has no rows."""

_RESULT_SHEETS = {"summary", "schedule", "deliveries", "costshares", "comparison", "formulations", "problems"}


def is_plan_sheet(title: str) -> bool:
    return recognise(title, SHEETS) is not None


def holds_a_plan(path: Path) -> bool:
    """Whether a file is a workbook with the sheets of a plan."""
    try:
        grids, _ = open_book(path, lambda _: False, Problems())
    except InputError:
        return False
    return any(match[0].required for grid in grids if (match := recognise(grid.title, SHEETS)))


def find_tables(grids: Sequence[Grid], problems: Problems) -> Tables:
    """The tables, with every missing sheet and column reported."""
    chosen = _choose_sheets(grids, problems)
    if "Sites" not in chosen and "Demand" not in chosen and _RESULT_SHEETS & {word_key(g.title) for g in grids}:
        problems = Problems()
        problems.error(NOWHERE, "This is a result workbook, not a plan. Name the plan that it was made from.")
        problems.stop()
    _mention_own_sheets([grid.title for grid in grids if all(grid is not g for g in chosen.values())], chosen, problems)

    tables: Tables = {}
    names: set[str] = set()
    for spec in SHEETS:
        table = find_table(chosen[spec.name], spec, names, problems) if spec.name in chosen else absent(spec)
        tables[spec.name] = table
        if spec.name in ("Sites", "Customers", "Demand"):
            names |= set(map(name_key, set(table["Site" if spec.name == "Sites" else "Customer"].values) - {None}))
        if spec.required and not table:
            remedy = f"Fill it in: {spec.help[0].lower()}{spec.help[1:]}"
            if spec.name in chosen:
                problems.error(Place(table.title), f"The sheet has no rows under its header. {remedy}")
            else:
                message = f"The sheet '{spec.name}' is missing. Add it, or start from 'latenet template'. {remedy}"
                problems.error(Place(spec.name), message)
        if table and not spec.layouts:
            mention_own_columns(table, table.others, problems)
            if not has_columns(table, [column.name for column in spec.columns if column.required], problems):
                tables[spec.name] = absent(spec)
    return tables


def find_one_table(grids: Sequence[Grid], name: str, problems: Problems) -> Table:
    """The table of one sheet that is no matrix, without reading the others."""
    grid, spec = _choose_sheets(grids, Problems()).get(name), SHEET[name]
    table = find_table(grid, spec, (), problems) if grid else absent(spec)
    required = [column.name for column in spec.columns if column.required]
    return table if table and has_columns(table, required, problems) else absent(spec)


def has_columns(table: Table, names: Sequence[str], problems: Problems) -> bool:
    """Whether the table has these columns; an error for each that it lacks."""
    for name in names:
        if name not in table:
            headers = [str(column.header) for column in table.others if column.header is not None]
            hint = did_you_mean(name, headers).replace("Did you mean", "Is it")
            problems.error(
                table.place, f"The column '{name}' is missing.{hint} Add it to the header row, or rename it."
            )
    return all(name in table for name in names)


def _has_rows(grid: Grid) -> bool:
    return sum(row.count(None) < len(row) for row in grid.rows) > 1


def _choose_sheets(grids: Sequence[Grid], problems: Problems) -> dict[str, Grid]:
    """Of several sheets for one table, one with rows wins, and then the closest name."""
    chosen: dict[str, tuple[tuple[bool, int], Grid]] = {}
    matches = [
        ((_has_rows(grid), match[1]), match[0], grid) for grid in grids if (match := recognise(grid.title, SHEETS))
    ]
    for rank, spec, grid in sorted(matches, key=lambda match: match[0], reverse=True):
        best, first = chosen.setdefault(spec.name, (rank, grid))
        if first is not grid and best == rank and _has_rows(grid):
            message = f"This sheet and {quoted(first.title)} both stand for {spec.name}. Rename or delete one of them."
            problems.error(Place(grid.title), message)
    return {name: grid for name, (_, grid) in chosen.items()}


def _mention_own_sheets(titles: Sequence[str], chosen: dict[str, Grid], problems: Problems) -> None:
    quiet = []
    for title in titles:
        # The template's empty sheets are no sign that the analyst's similar sheet is not meant.
        unused = [name for name in SHEET if name not in chosen or not _has_rows(chosen[name])]
        if match := recognise(title, SHEETS):
            problems.warn(
                Place(title),
                f"This sheet is NOT read: {quoted(chosen[match[0].name].title)} is read instead.",
            )
        elif meant := near_miss(title, unused):
            problems.warn(
                Place(title),
                f"The sheet {quoted(title)} is NOT read. Did you mean '{meant}'? If so, rename it.",
            )
        elif word_key(title) != word_key(START_SHEET):
            quiet.append(quoted(title))
    if quiet:
        problems.note(NOWHERE, f"Sheets of your own, not read: {listing(quiet, 20)}.")
