"""The Modules sheet of a result, as the analyst has edited it."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from latenet.excel.grid import Grid, refusal
from latenet.excel.opening import open_book
from latenet.inputs.cells.calendar import Calendar
from latenet.inputs.cells.headers import recognise
from latenet.inputs.cells.labels import in_a_series
from latenet.inputs.cells.numbers import is_dash
from latenet.inputs.cells.period_cells import unknown_period
from latenet.inputs.cells.reader import SKIP, Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import as_text, name_key, quoted, word_key
from latenet.inputs.schema import SHEET
from latenet.inputs.schema.spec import ColumnSpec, SheetSpec
from latenet.inputs.sheets.schedule_scenarios import keep_rows_of
from latenet.inputs.tables.layout import find_table
from latenet.inputs.tables.matrix import matrix_columns, refuse_repeats
from latenet.inputs.tables.own_columns import mention_own_columns
from latenet.inputs.tables.switches import drop_switched_off
from latenet.inputs.tables.totals import drop_total_rows
from latenet.inputs.tables.workbook import has_columns
from latenet.plan.arrays import Ints
from latenet.plan.plan import Plan
from latenet.plan.problems import Place, Problem, Problems, listing

_SHEET = SheetSpec(
    "Modules",
    "The modules operating.",
    (SHEET["Sites"]["Site"],),
    aliases=("Modules operating",),
    layouts="Site, then one column for each period.",
)
_MODULES = ColumnSpec("Modules", "whole", "", most=1e9)
_NONE = ("paused", "closed")


@dataclass(frozen=True, eq=False)
class Schedule:
    modules: Ints
    """[site, period] Operating."""
    file: str
    sheet: str
    rows: Ints
    """[site] Its row of the table, or SKIP."""
    columns: Sequence[Column | None]
    """[period]"""
    problems: tuple[Problem, ...]

    @property
    def period_cells(self) -> list[Place | None]:
        return [column.header_place if column else None for column in self.columns]

    def place(self, site: int, period: int) -> Place:
        column = self.columns[period]
        return column.place(self.rows[site]) if column and self.rows[site] != SKIP else Place(self.sheet)


def read_schedule(source: str | os.PathLike[str] | Grid, plan: Plan) -> Schedule:
    """The row of an excluded site is passed over."""
    problems = Problems()
    if isinstance(source, Grid):
        grid, file = source, "the table given"
    else:
        grid, file = _find_sheet(Path(source), problems), Path(source).name or str(source)
    names = {name_key(name) for name in (*plan.sites.names, *plan.about.excluded)}
    table = find_table(grid, _SHEET, names, problems)
    cells = Cells([table], problems)
    if "Site" not in table and table.others and any(name_key(value) in names for value in table.others[0].values):
        table.adopt(table.others[0], "Site")
    if not has_columns(table, ["Site"], problems):
        problems.stop()
    drop_total_rows(table, cells, names)
    drop_switched_off(table)
    keep_rows_of(plan.about.scenario, table, problems)
    columns = _period_columns(table, plan, cells)
    mention_own_columns([table], names, problems)
    numbers = {column: _numbers(column, cells) for column in columns if column}
    rows = _site_rows(table, plan, names, list(numbers.values()), cells)
    if problems.has_errors():
        problems.stop()

    modules = np.zeros((len(plan.sites), len(plan.periods)), dtype=np.intp)
    modules += plan.sites.modules_now[:, None]
    given = rows != SKIP
    for period, column in enumerate(columns):
        modules[given, period] = numbers[column][rows[given]] if column else modules[given, period - 1]
    return Schedule(modules, file, table.title, rows, columns, problems.grouped())


def _find_sheet(path: Path, problems: Problems) -> Grid:
    if not path.exists():
        raise refusal(f"There is no file '{path}'. For --schedule, name a result of 'latenet solve', edited or not.")
    grids, _ = open_book(path, lambda title: recognise(title, [_SHEET]) is not None, problems)
    matches = [(match.closeness, grid) for grid in grids if (match := recognise(grid.title, [_SHEET]))]
    if not matches and len(grids) == 1:
        return open_book(path, lambda _: True, problems)[0][0]
    if not matches:
        raise refusal(
            f"'{path.name}' has no sheet Modules. Name a result of 'latenet solve', or add that sheet: {_SHEET.layouts}"
        )
    chosen = max(matches, key=lambda match: match[0])[1]
    for grid in (grid for _, grid in matches if grid is not chosen):
        problems.warn(Place(grid.title), f"This sheet is NOT read: {quoted(chosen.title)} is read instead.")
    return chosen


def _period_columns(table: Table, plan: Plan, cells: Cells) -> list[Column | None]:
    """[period] Only strategic periods need a column."""
    calendar, problems = Calendar(plan.periods.labels), cells.problems

    def belongs(column: Column) -> bool:
        return calendar.find(column.header) is not None or in_a_series(column.header)

    columns = matrix_columns(table, cells, set(map(name_key, calendar.labels)), belongs, "period")
    periods = [SKIP if (period := calendar.find(column.header)) is None else period for column in columns]
    refuse_repeats(columns, periods, cells)
    for column in (column for column, period in zip(columns, periods, strict=True) if period == SKIP):
        problems.error(column.header_place, unknown_period(column.header, calendar), "period")
    found = dict(zip(periods, columns, strict=True))
    if missing := [plan.periods.names[period] for period in plan.periods.strategic if period not in found]:
        problems.error(table.place, f"There is no column for {listing(missing)}. Add one for each strategic period.")
    return [found.get(period) for period in range(len(calendar.labels))]


def _numbers(column: Column, cells: Cells) -> Ints:
    if None in column.values:
        for row in (row for row, value in enumerate(column.values) if value is None):
            cells.problems.warn(column.place(row), "A blank is read as no modules operating.")
    plain = [0 if is_dash(value) or word_key(as_text(value)) in _NONE else value for value in column.values]
    return np.nan_to_num(cells.numbers(replace(column, values=plain), _MODULES)).astype(np.intp)


def _site_rows(table: Table, plan: Plan, names: set[str], numbers: list[Ints], cells: Cells) -> Ints:
    """[site] A candidate without a row stays shut, and a supplier stays as it is."""
    column, problems = table["Site"], cells.problems
    sites = Roster("site", "the plan's Sites", cells)
    for name in plan.sites.names:
        sites.add(name, Place())
    rows = np.full(len(sites), SKIP)
    for row in Roster("site", table.title, cells).declare(column):
        value = column.values[row]
        if value not in sites and name_key(value) in names:
            if any(modules[row] for modules in numbers):
                problems.warn(column.place(row), f"{quoted(value)} is excluded from the plan, so its row is NOT read.")
        elif (site := sites.find(value, column.place(row))) >= 0:
            rows[site] = row
    if who := listing(
        [quoted(plan.sites.names[site]) for site in np.flatnonzero((rows == SKIP) & plan.sites.is_supplier)]
    ):
        problems.warn(table.place, f"There is no row for {who}. A supplier without a row stays as it is today.")
    for existing in (True, False):
        missing = np.flatnonzero((rows == SKIP) & (plan.sites.existing == existing) & ~plan.sites.is_supplier)
        who = listing([quoted(plan.sites.names[site]) for site in missing])
        if who and existing:
            problems.error(
                table.place, f"There is no row for {who}. Every existing site needs one, with 0 after it closes."
            )
        elif who:
            problems.warn(table.place, f"There is no row for {who}. A candidate without a row stays closed.")
    return rows
