"""Notes on how the workbook was read: what each sheet and column was taken for, and the periods in order."""

from latenet.excel.grid import column_letters
from latenet.inputs.cells.calendar import Calendar
from latenet.inputs.cells.labels import is_day, without_time
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.words import quoted
from latenet.inputs.tables.workbook import Tables
from latenet.plan.dates import date_style
from latenet.plan.problems import Place, Problems, count, listing

_ACROSS = ("period", "site", "supplier", "customer", "product", "name", "total")
_PERIODS_SHOWN = 60


def account(tables: Tables, calendar: Calendar) -> Problems:
    problems = Problems()
    for table in tables.by_name.values():
        if table or table.used:
            problems.note(Place(table.title), f"Read as {table.spec.name}: {'; '.join(_columns(table))}.")
    if labels := calendar.names:
        shown = labels if len(labels) <= _PERIODS_SHOWN else [*labels[: _PERIODS_SHOWN - 2], "...", labels[-1]]
        sheet = tables["Periods"] if tables["Periods"] else tables["Demand"]
        problems.note(Place(sheet.title), f"{count(len(labels), 'period')}, in this order: {', '.join(shown)}.")
    return problems


def _columns(table: Table) -> list[str]:
    roles = {column: name for name, column in reversed(table.known.items()) if name != "Help"} | table.used
    said, plain = [], []
    for column in table.columns:
        role = roles.get(column, "")
        if role and role not in _ACROSS and column.position is not None and not (column.is_empty and table):
            if column.header == role:
                plain.append(role)
            else:
                said.append(f"{_position(column) if column.header is None else quoted(column.header)} as {role}")
    for role in _ACROSS:
        if columns := table.used_as(role):
            headers = [without_time(column.header) for column in columns]
            style = date_style(headers)
            ends = [quoted(style.text(header) if is_day(header) else header) for header in headers]
            said.append(
                f"{listing(ends) if len(ends) < 4 else f'{ends[0]} to {ends[-1]}'} as "
                f"{f'{role}s' if len(ends) > 1 else f'a {role}'}"
            )
    return [", ".join(plain)] * bool(plain) + said


def _position(column: Column) -> str:
    position = column.position or 0
    return f"row {position + 1}" if column.flipped else f"column {column_letters(position)}"
