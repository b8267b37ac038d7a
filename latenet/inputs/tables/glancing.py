"""What a sheet seems to hold, by its title and its first rows."""

import re
from collections.abc import Container, Sequence
from dataclasses import replace
from itertools import islice

from latenet.excel.grid import Grid
from latenet.inputs.cells.headers import recognise, topic_of, words_of
from latenet.inputs.cells.labels import in_a_series
from latenet.inputs.cells.numbers import looks_numeric
from latenet.inputs.cells.table import Table
from latenet.inputs.cells.words import name_key
from latenet.inputs.schema import SETTING, SETTINGS, SHEET, SHEETS, UPSTREAM
from latenet.inputs.schema.spec import SheetSpec
from latenet.inputs.schema.targets import SERVICE
from latenet.inputs.schema.whole_plan import INBOUND_RATE
from latenet.inputs.tables.layout import find_table
from latenet.inputs.tables.matrix import holds_numbers
from latenet.inputs.tables.service_sheet import sets_targets
from latenet.plan.problems import Problems

_INPUTS = [spec for spec in (*SETTINGS[1:], *SHEET["Limits"].columns) if spec.numeric and " " in spec.name]
USUAL = [spec for spec in SHEETS if spec not in UPSTREAM]
"""Suppliers and Inbound are chosen apart from these, and only beside a list of sites: alone, Plants is that list."""
_GLANCE = 70
"""The rows that are looked at to tell what a sheet holds."""


def has_rows(grid: Grid | None) -> bool:
    filled = (row for row in (grid.rows if grid else ()) if row.count(None) < len(row))
    return next(filled, None) is not None and next(filled, None) is not None


def prices_inbound(grids: Sequence[Grid]) -> bool:
    """Whether a workbook has the sheet Inbound, or the setting for its rate."""
    settings = (row for grid in grids if recognise(grid.title, [SHEET["Settings"]]) for row in grid.rows[:_GLANCE])
    rate = [SETTING[INBOUND_RATE]]
    return any(has_rows(grid) and recognise(grid.title, [SHEET["Inbound"]]) for grid in grids) or any(
        any(recognise(cell, rate) for cell in row) and any(map(looks_numeric, row)) for row in settings
    )


def upstream_by_headers(grid: Grid, names: Container[str]) -> SheetSpec | None:
    """Inbound or Suppliers, where a sheet has a column Supplier beside their figures."""
    for spec in UPSTREAM[::-1]:
        table = glance_at(grid, spec, names)
        says_so = "Supplier" in table and words_of(table["Supplier"].header)[0] in ("supplier", "factory")
        has_figures = any(column.spec and column.spec.numeric for column in table.known.values())
        if says_so and has_figures and ("Site" in table or spec.name == "Suppliers"):
            return spec
    return None


def is_own_service_sheet(grid: Grid) -> bool:
    return has_rows(grid) and not sets_targets(glance_at(grid, SERVICE, ()))


def holds_costs_or_rules(grid: Grid, names: Container[str], titled: bool) -> bool:
    """By its title or a header, together with the names of the plan; or by the name of an input beside a number."""
    rows = [[cell for cell in row if cell is not None] for row in grid.rows[:_GLANCE]]
    rows = [row for row in rows if len(row) > 1]
    has_names = any(isinstance(cell, str) and name_key(cell) in names for row in rows for cell in row[:3])
    figures = [row for row in rows if any(map(looks_numeric, row[1:]))]
    headed = any(topic_of(cell) in ("money", "rule") for row in rows[:1] for cell in row)
    if (titled and (has_names or figures)) or (headed and has_names and figures):
        return True
    return any(recognise(row[0], _INPUTS) for row in figures)


def table_in_title(title: str, specs: Sequence[SheetSpec] = USUAL) -> SheetSpec | None:
    """The table that a longer title names, as "Demand 2027" and "Plan - Site costs" do."""
    text = " ".join(words_of(title))
    named = [
        (len(name), spec)
        for spec in specs
        for name in (spec.name, *spec.aliases)
        if re.search(rf"\b{name.casefold().removesuffix('s')}s?\b", text)
    ]
    is_copy = re.search(r"\b(?:old|copy|backup|draft|previous|archive)\b", text)
    return max(named, key=lambda pair: pair[0])[1] if named and not is_copy else None


def lists_sites(title: str) -> bool:
    """Whether a title is that of a list of sites, such as Candidates or "New depots"."""
    is_new = {"candidate", "new", "potential", "possible", "proposed"} & set(words_of(title))
    match = recognise(title, USUAL)
    return match.spec.name == "Sites" if match else bool(is_new) and table_in_title(title) is SHEET["Sites"]


def best_fit(grid: Grid, names: Container[str], titled: bool, spec: SheetSpec) -> bool:
    """Whether a sheet holds this table. Without a title that says so, no other table may fit it better."""
    if titled:
        return fit(grid, spec, names, titled) > 0
    return table_in_title(grid.title) is None and not recognise(grid.title, USUAL) and best_table(grid, names) is spec


def best_table(grid: Grid, names: Container[str]) -> SheetSpec | None:
    fits = {spec: fit(grid, spec, names) for spec in USUAL}
    best = max(fits, key=fits.__getitem__)
    return best if fits[best] else None


def glance_at(grid: Grid, spec: SheetSpec, names: Container[str]) -> Table:
    """The first rows of the table that a sheet would make."""
    filled = (index for index, row in enumerate(grid.rows) if row.count(None) < len(row))
    end = next(islice(filled, _GLANCE, None), len(grid.rows))
    return find_table(replace(grid, rows=grid.rows[:end]), spec, names, Problems())


def fit(grid: Grid, spec: SheetSpec, names: Container[str], titled: bool = False) -> int:
    """How many of a sheet's headers suit a table; 0 if they could not make one."""
    table = glance_at(grid, spec, names)
    if not table:
        return 0
    if spec.layouts:
        return _fit_of_layouts(table, names, titled)
    if spec is SERVICE:
        return len(table.known) * (sets_targets(table) and (titled or "Min share" in table))
    if spec.name == "Settings":
        return 2 * ("Value" in table and any(recognise(key, SETTINGS[2:]) for key in table["Setting"].values))
    keys = [column for column in spec.columns if column.kind in ("name", "period")]
    values = [
        c for c in table.known.values() if c.spec not in keys and not c.is_empty and c.spec and c.spec.kind != "text"
    ]
    has_keys = all(column.name in table for column in spec.columns if column.required)
    if titled and spec.name in ("Sites", "Customers", "Periods", "Scenarios"):
        return len(table.known)
    return len(table.known) if has_keys and (values or spec.name == "Scenarios") else 0


def _fit_of_layouts(table: Table, names: Container[str], titled: bool) -> int:
    numbers = [column for column in table.others if holds_numbers(column)]
    required = [spec.name for spec in table.spec.columns if spec.required and spec.name != "Period"]
    if all(name in table for name in required):
        return len(table.known)
    if table.spec.name == "Demand":
        if "Customer" in table and "Period" in table and any(topic_of(c.header) == "quantity" for c in numbers):
            return len(table.known) + 1
        over_time = sum(in_a_series(column.header) and name_key(column.header) not in names for column in numbers)
        return 2 * bool(numbers and (titled or (over_time > len(numbers) / 2 and "Customer" in table)))
    across = sum(name_key(column.header) in names for column in numbers)
    down = any(name_key(value) in names for value in table.columns[0].values)
    is_long = sum(name in table for name in required) == 2 and bool(numbers) and titled
    return 2 * (is_long or (down and across > len(numbers) / 2))
