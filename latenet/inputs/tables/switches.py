"""Rows that the analyst has switched off: with a column Include, or by striking them through."""

from latenet.inputs.cells.guesses import Guesses
from latenet.inputs.cells.headers import recognise, topic_of
from latenet.inputs.cells.table import SET_ASIDE, Column, Table
from latenet.inputs.cells.words import as_flag, quoted, word_key
from latenet.inputs.schema.shared import EXCLUDE, INCLUDE
from latenet.plan.problems import Problems, count, listing


def mark_switched_off(table: Table, struck: set[tuple[int, int]], problems: Problems, guesses: Guesses) -> None:
    for column in list(table.others):
        if match := recognise(column.header, [INCLUDE, EXCLUDE]):
            _obey(table, column, match.spec is INCLUDE, problems, guesses)
    if struck:
        _strike_out(table, struck, problems, guesses)


def drop_switched_off(table: Table) -> None:
    if table.switched_off:
        table.drop_rows(index for index, row in enumerate(table.rows) if row in table.switched_off)


def _flag(value: object, yes_includes: bool) -> bool | None:
    """Whether the row is included."""
    if isinstance(value, str) and word_key(value) in ("include", "included", "exclude", "excluded"):
        return word_key(value).startswith("in")
    flag = as_flag(value)
    return None if flag is None else flag == yes_includes


def _obey(table: Table, column: Column, yes_includes: bool, problems: Problems, guesses: Guesses) -> None:
    flags = {value: _flag(value, yes_includes) for value in set(column.values) - {None}}
    if not any(flag is not None for flag in flags.values()):
        return  # such as a column Use that says "storage"
    if not guesses.allow_column(column):
        table.use(column, SET_ASIDE)
        return
    table.use(column, "Include" if yes_includes else "Exclude")
    for row, value in enumerate(column.values):
        if value is not None and flags[value] is None:
            problems.error(column.place(row), f"{quoted(value)} is neither yes nor no. Enter yes or no.", "flag")
    blank_counts = False in flags.values()
    if None in column.values and True in flags.values():
        message = (
            f"A blank under {quoted(column.header)} is read as: {'include' if blank_counts else 'leave out'} the row."
        )
        problems.warn(column.place(column.values.index(None)), f"{message} Enter yes or no on every row.")
    off = [row for row, value in enumerate(column.values) if not flags.get(value, blank_counts)]
    if off:
        rows = [table.rows[row] for row in off]
        message = (
            f"Left out, as {quoted(column.header)} says: {count(len(off), 'row')} ({listing([r + 1 for r in rows])})."
        )
        is_plain = word_key(column.header).startswith(("include", "exclude"))
        problems.add("note" if is_plain else "warning", column.place(off[0]), message)
        table.switched_off.update(rows)


def _strike_out(table: Table, struck: set[tuple[int, int]], problems: Problems, guesses: Guesses) -> None:
    """A row is left out if all that it says is struck through. Single cells are read, since a blank has a meaning."""
    columns = [c for c in table.columns if c.spec or (table.spec.layouts and topic_of(c.header) != "remark")]
    columns = [column for column in columns if column is not table.known.get("Help")] or table.columns
    touched = {row for row, _ in struck}
    for index, row in enumerate(table.rows):
        filled = [column for column in columns if column.values[index] is not None] if row in touched else []
        filled += [c for c in table.apart if (row, c.position) in struck and c.values[index] is not None]
        hit = [column for column in filled if (row, column.position) in struck]
        if hit and len(hit) < len(filled):
            message = (
                "This cell is struck through, but is read, since the rest of its row is not. Clear it to leave it out."
            )
            problems.warn(hit[0].place(index), message)
        elif hit and guesses.allow(hit[0].place(index), "The strikethrough on this row"):
            problems.warn(
                hit[0].place(index), "This row is struck through, so it is left out. Delete it to confirm that."
            )
            table.switched_off.add(row)
    for column in columns:
        if (table.header_row, column.position) in struck:
            message = "This header is struck through, which changes nothing. To leave the column out, delete it."
            problems.warn(column.header_place, message)
