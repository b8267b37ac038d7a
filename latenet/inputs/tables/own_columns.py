"""The columns that are not read: the analyst's own, or known ones under another name."""

from latenet.excel.grid import column_letters
from latenet.inputs.cells.numbers import looks_numeric
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import as_flag, name_key, near_miss, quoted, recognise
from latenet.inputs.schema import SHEET
from latenet.inputs.schema.spec import ColumnSpec
from latenet.plan.problems import Place, Problems, listing


def mention_own_columns(table: Table, own: list[Column], problems: Problems) -> None:
    """List the columns that are not read, and warn of those that look like a misspelt or renamed one."""
    missing = [spec.name for spec in table.spec.columns if spec.name not in table]
    quiet = []
    for column in own:
        match = recognise(column.header, table.spec.columns)
        if column.header is None:
            if any(map(looks_numeric, column.values)):
                problems.warn(column.header_place, "This column has numbers but no header, so it is NOT read.")
            else:
                quiet.append(f"column {column_letters(column.position or 0)}")
        elif meant := match[0].name if match else near_miss(column.header, missing):
            remedy = (
                f"{table[meant].header_place.cell} is read as {meant}."
                if meant in table
                else f"Did you mean '{meant}'? If so, rename it."
            )
            problems.warn(column.header_place, f"The column {quoted(column.header)} is NOT read. {remedy}")
        elif not column.is_empty and (remedy := belongs_elsewhere(column.header)):
            problems.warn(column.header_place, f"The column {quoted(column.header)} is NOT read here. {remedy}")
        elif could_be := [f"'{name}'" for name in missing if _could_be(column, table.spec[name])]:
            problems.warn(
                column.header_place,
                f"The column {quoted(column.header)} is NOT read. If it stands for {listing(could_be, 7, 'or')}, which "
                "the sheet lacks, rename it.",
            )
        else:
            quiet.append(quoted(column.header))
    if quiet:
        problems.note(Place(table.title), f"Columns of your own, not read: {listing(quiet, 20)}.")


def belongs_elsewhere(header: object) -> str:
    """Where to enter a cost or a rule that stands on the wrong sheet; nothing for any other header."""
    for sheet in (SHEET["Site costs"], SHEET["Segments"], SHEET["Limits"]):
        rules = [spec for spec in sheet.columns if spec.kind in ("number", "whole", "flag") and spec.name != "Modules"]
        if match := recognise(header, rules):
            return f"For it to count, enter it under {match[0].name} in {sheet.name}."
    return ""


def _could_be(column: Column, spec: ColumnSpec) -> bool:
    """Whether all that a column holds would suit one that is expected."""

    def suits(value: object) -> bool:
        if spec.kind == "flag":
            return as_flag(value) is not None
        return (spec.numeric and looks_numeric(value)) or name_key(value) in (*spec.words, *spec.choices)

    return spec.expected and not column.is_empty and all(map(suits, set(column.values) - {None}))
