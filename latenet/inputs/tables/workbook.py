"""Finds the schema's tables in a workbook, and brings each into the shape that its reader knows."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from latenet.excel.grid import Grid
from latenet.excel.opening import open_book
from latenet.inputs.cells.guesses import Guesses
from latenet.inputs.cells.headers import recognise
from latenet.inputs.cells.numbers import looks_numeric
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.table import Column, Table, absent
from latenet.inputs.cells.words import did_you_mean, name_key, word_key
from latenet.inputs.schema import SETTING, SHEET, SHEETS, SITE_LISTS
from latenet.inputs.tables.choosing import Choice, is_plan_sheet, may_be_needed
from latenet.inputs.tables.glancing import glance_at, has_rows
from latenet.inputs.tables.layout import find_table
from latenet.inputs.tables.naming import (
    LISTS,
    adopt_key_of_list,
    adopt_keys_by_names,
    pair_names_with_ids,
    second_key,
)
from latenet.inputs.tables.period_labels import join_period_columns
from latenet.inputs.tables.pivots import fill_outline
from latenet.inputs.tables.switches import drop_switched_off
from latenet.inputs.tables.totals import drop_total_rows
from latenet.plan.problems import InputError, Place, Problems

_RESULT_SHEETS = {"summary", "schedule", "deliveries", "costshares", "comparison", "formulations", "problems"}
_CORE = (SHEET["Sites"], SHEET["Site costs"], SHEET["Demand"])
_LANES = ("Transport", "Distances")
_FIRST = ("Settings", "Periods", *SITE_LISTS)
_IN_ORDER = sorted(SHEETS, key=lambda spec: spec.name not in _FIRST)


@dataclass(frozen=True)
class Tables:
    """A table for every sheet of the schema. That of an absent sheet has no rows. Names are held as their keys."""

    by_name: dict[str, Table]
    sites: set[str]
    """With the suppliers."""
    listed: set[str]
    """The names that Sites, Suppliers and Customers list. One of them may be Total."""
    on_lanes: set[str]
    """The names that Transport and Distances speak of."""
    on_inbound: set[str]
    """Those that Inbound and Distances speak of."""

    def __getitem__(self, name: str) -> Table:
        return self.by_name[name]

    @property
    def customers(self) -> set[str]:
        """The names that other sheets than Demand have for customers. A site's name may be a customer's too."""
        return self.on_lanes | (self.listed - self.sites) | keys_in(self["Customers"], "Customer")


def open_plan(path: Path, problems: Problems) -> tuple[list[Grid], str]:
    """The sheets and the SHA-256 of the input. A large sheet of the analyst's own is read only if it may be needed."""
    found = Problems()
    grids, sha256 = open_book(path, is_plan_sheet, found)
    if needed := may_be_needed(grids):
        return open_book(path, lambda title: title in needed or is_plan_sheet(title), problems)
    problems.extend(found.grouped())
    return grids, sha256


def holds_a_plan(path: Path) -> bool:
    """Whether a file is a workbook with the sheets of a plan."""
    try:
        grids, _ = open_book(path, lambda _: False, Problems())
    except InputError:
        return False
    if any(is_plan_sheet(grid.title) and recognise(grid.title, _CORE) for grid in grids):
        return True
    return not _is_a_result(grids) and any(find_one_table(grids, spec.name, Problems()) for spec in _CORE)


def _is_a_result(grids: Sequence[Grid]) -> bool:
    titles = {word_key(grid.title) for grid in grids}
    named = {match.spec.name for grid in grids if (match := recognise(grid.title, SHEETS))}
    if {"Sites", "Demand"} & named:
        return False
    return len(_RESULT_SHEETS & titles) > ("summary" in titles) or {"summary", "notes", "modules"} <= titles


def find_tables(
    grids: Sequence[Grid], problems: Problems, guesses: Guesses, suppliers: bool = True
) -> tuple[Tables, Cells]:
    """The tables, with every missing sheet and column reported. Without `suppliers`, their sheets are not read."""
    if _is_a_result(grids):
        raise InputError("This is a result workbook, not a plan. Name the plan that it was made from.")
    choice = Choice(grids, problems, guesses, suppliers)
    found = {}
    names: dict[str, set[str]] = {"Site": set(), "Supplier": set(), "Customer": set()}
    for spec in _IN_ORDER:
        everyone = names["Site"] | names["Customer"]
        grid = choice.grid(spec, everyone)
        table = found[spec.name] = find_table(grid, spec, everyone, problems, guesses) if grid else absent(spec)
        if spec.binding and grid:
            guesses.keep(grid.title)
        if spec.name in LISTS:
            adopt_key_of_list(table)
        elif spec.name != "Demand" and (not spec.layouts or any(c.spec and c.spec.numeric for c in table.columns)):
            own = {"Site": names["Site"] - names["Supplier"]} if spec.name == "Inbound" else {}
            adopt_keys_by_names(table, names | own, problems, guesses)
        if spec.name in (*SITE_LISTS, "Customers", "Demand"):
            key = LISTS.get(spec.name, "Customer")
            names[key] |= keys_in(table, key)
            names["Site"] |= names["Supplier"]
        if (
            spec.required
            and not table
            and not (spec.name == "Sites" and any(values_of(found["Settings"], "Suggested sites")))
        ):
            _report_missing(spec.name, grid, "" if grid else choice.nearest_to(spec, everyone), problems)
    choice.mention_the_rest(names["Site"] | names["Customer"])

    cells = Cells(found.values(), problems, guesses)
    listed: set[str] = set()
    for sheet in (*SITE_LISTS, "Customers"):  # a name such as Total is real on a row that does not add up the others
        drop_total_rows(found[sheet], cells, listed, lists_names=True)
        listed |= keys_in(found[sheet], LISTS[sheet])
    on_lanes = {key for sheet in _LANES for key in names_on_lanes(found[sheet])}
    upstream = ("Inbound", "Distances") if found["Suppliers"] else ()
    on_inbound = {key for sheet in upstream for key in names_on_lanes(found[sheet])}
    tables = Tables(found, names["Site"], listed, on_lanes, on_inbound)
    for name, table in found.items():
        if table:
            pair_names_with_ids(table, listed | on_lanes if name == "Demand" else listed | names["Customer"], guesses)
        if table and name != "Demand":  # whose shape depends on the periods
            _tidy(table, listed, cells)
            if table and not has_columns(table, _required(table), problems):
                table.drop_rows(range(len(table)))
    return tables, cells


def _tidy(table: Table, listed: set[str], cells: Cells) -> None:
    drop_total_rows(table, cells, listed)
    join_period_columns(table, "Period" if "Period" in table else "From period", cells.guesses)
    fill_outline(table, cells.problems)
    if table.spec.name not in (*SITE_LISTS, "Customers", "Products"):  # whose names stay known, as excluded ones
        drop_switched_off(table)


def values_of(settings: Table, name: str) -> list[object]:
    rows = zip(settings["Setting"].values, settings["Value"].values, strict=True)
    return [value for key, value in rows if value is not None and recognise(key, [SETTING[name]])]


def _report_missing(name: str, grid: Grid | None, nearest: str, problems: Problems) -> None:
    help = SHEET[name].help
    remedy = f"Fill it in: {help[0].lower()}{help[1:]}"
    if grid:
        problems.error(Place(grid.title), f"The sheet has no rows under its header. {remedy}")
    else:
        remedy = nearest or f"Add it, or start from 'latenet template'. {remedy}"
        problems.error(Place(name), f"The sheet '{name}' is missing. {remedy}")


def _keys_of(columns: Sequence[Column | None]) -> set[str]:
    return {name_key(value) for column in columns if column for value in set(column.values) - {None}}


def keys_in(table: Table, key: str) -> set[str]:
    """The names of a table, and their IDs."""
    return _keys_of([table[key], table[key].twin or second_key(table, key)])


def names_on_lanes(table: Table) -> set[str]:
    keys = [column for column in table.known.values() if column.spec and column.spec.kind == "name"]
    twins = [second_key(table, column.spec.name) for column in keys if column.spec]
    if any(column.spec and column.spec.numeric for column in table.columns):
        return _keys_of([*keys, *twins])
    first = [
        column
        for column in table.columns[:2]
        if column is table.columns[0] or not any(map(looks_numeric, column.values))
    ]
    return _keys_of([*keys, *twins, *first]) | {name_key(c.header) for c in table.others if c.header is not None}


def find_one_table(grids: Sequence[Grid], name: str, problems: Problems, having: str = "") -> Table:
    """The table of one sheet, without reading the others; none unless it has the column `having`."""
    spec = SHEET[name]
    quiet = Problems()
    grid = Choice(grids, quiet, Guesses(quiet)).grid(spec, ())
    if grid and having and having not in glance_at(grid, spec, ()):
        return absent(spec)
    table = find_table(grid, spec, (), problems) if grid and has_rows(grid) else absent(spec)
    if name in LISTS:
        adopt_key_of_list(table)
    else:
        drop_switched_off(table)
    return table if table and has_columns(table, _required(table), problems) else absent(spec)


def _required(table: Table) -> list[str]:
    """Scenarios needs no What if it only gives the probabilities of those in Demand."""
    figures = any(looks_numeric(value) for column in table.others for value in column.values) if table.apart else True
    if table.spec.layouts or (list(table.known) == ["Scenario"] and not figures):
        return []
    return [column.name for column in table.spec.columns if column.required]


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
