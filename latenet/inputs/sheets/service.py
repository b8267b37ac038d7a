"""The Service sheet: the share of each segment's orders that must come from nearby, or soon enough."""

import numpy as np

from latenet.inputs.cells.headers import recognise, topic_of, words_of
from latenet.inputs.cells.period_cells import validity_of
from latenet.inputs.cells.reader import SKIP, Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import SET_ASIDE, Column, Table
from latenet.inputs.cells.units import unit_of
from latenet.inputs.cells.words import as_text, is_misspelling, quoted, rename_if_it_means
from latenet.inputs.scenarios.edits import Scenario
from latenet.inputs.schema.shared import CUSTOMER, PRODUCT, SITE
from latenet.inputs.sheets.bounds import Bounds
from latenet.inputs.tables.workbook import Tables
from latenet.plan.arrays import Floats, Ints
from latenet.plan.plan import Customers
from latenet.plan.problems import NOWHERE
from latenet.plan.targets import ServiceTarget

Key = tuple[int, float, float]
"""What the rows of one target have in common: the segment's number or ALL, Within km and Within delay."""


def read_service(tables: Tables, customers: Customers, scenario: Scenario) -> tuple[ServiceTarget, ...]:
    """In the order of their first rows. A target whose share is 0 throughout is left out."""
    table, cells = tables["Service"], scenario.cells
    _refuse_unread_conditions(table, cells)
    cells.require(table["Min share"])
    segments = _segments(tables, customers, cells)
    keys, target_of_row = _targets(table, segments, cells)
    if not keys:
        for edit in () if cells.problems.has_errors(table.title) else scenario.of("Min share"):
            message = "This row matches nothing: Service has no target. Add one there; its Min share may be 0."
            cells.reject(edit.what, 0, message)
        return ()
    validity = validity_of(table["From period"], table["Valid to"], scenario.calendar, cells)
    shares = Bounds(table["Min share"], target_of_row, len(keys), validity, scenario)
    names = [*segments.names, ""]  # ALL indexes the last
    _vary(shares, names, np.array([segment for segment, _, _ in keys]), scenario)
    share, cell = np.nan_to_num(shares.value), np.where(np.isnan(shares.value), np.array(NOWHERE), shares.cell)
    return tuple(
        ServiceTarget(names[segment], km, delay, share[:, index].copy(), tuple(cell[:, index]))
        for index, (segment, km, delay) in enumerate(keys)
        if share[:, index].any()
    )


def _segments(tables: Tables, customers: Customers, cells: Cells) -> Roster:
    """Those that Segments lists, or else those that Customers names."""
    listed = tables["Segments"]
    roster = Roster("segment", (tables["Customers"] if any(customers.segments) and not listed else listed).title, cells)
    roster.collect(listed["Segment"])
    for name in filter(None, dict.fromkeys(customers.segments)):
        roster.add(name, NOWHERE)
    return roster


def _targets(table: Table, segments: Roster, cells: Cells) -> tuple[list[Key], Ints]:
    """Their keys, and the target of each row: SKIP if one of its keys cannot be read."""
    segment = segments.find_all(table["Segment"])
    km, delay = _bound(table["Within km"], cells), _bound(table["Within delay"], cells)
    numbers: dict[Key, int] = {}
    target = np.full(len(table), SKIP)
    for row in np.flatnonzero((segment != SKIP) & ~np.isnan(km + delay)).tolist():
        target[row] = numbers.setdefault((int(segment[row]), float(km[row]), float(delay[row])), len(numbers))
    return list(numbers), target


def _bound(column: Column, cells: Cells) -> Floats:
    """Infinite for a blank, and NaN for a refused cell."""
    return np.where([value is None for value in column.values], np.inf, cells.numbers(column))


def _vary(shares: Bounds, names: list[str], segment: Ints, scenario: Scenario) -> None:
    """`segment` says which of the `names` each target is for."""
    cells = scenario.cells
    for edit in scenario.of("Min share"):
        keys = {"segment": (names, segment)}
        if (named := scenario.chosen(edit, keys)) is None:
            continue
        if not named.any():
            message = (
                f"This row matches nothing: no row of Service has the Segment {quoted(edit.who)}. Add one there (its "
                "Min share may be 0), or clear For to change every target."
            )
            cells.reject(edit.target, 0, message)
            continue
        shares.change(edit, keys)
        if (shares.value > 1 + 1e-9).any():
            message = f"This makes a Min share {np.nanmax(shares.value):.1%}, so 100% is used."
            cells.problems.warn(edit.value.place(0), message)
        shares.value = np.minimum(shares.value, 1.0)


def _refuse_unread_conditions(table: Table, cells: Cells) -> None:
    """Without such a column, the targets would be others than the sheet means."""
    lacking = [spec for spec in table.spec.columns if spec.name not in table]
    for column in [column for column in table.others if table and not column.is_empty]:
        header = column.header
        meant = next((s.name for s in lacking if is_misspelling(header, s.name) or recognise(header, [s])), None)
        is_bound = "within" in words_of(header) or (unit_of(as_text(header)).km and "Within km" not in table)
        if meant:
            remedy = rename_if_it_means(meant)
        elif key := recognise(header, [CUSTOMER, PRODUCT, SITE]):
            remedy = (
                f"A target applies to a whole Segment, or to all customers, and not to one {key.spec.name.lower()}."
            )
        elif is_bound and topic_of(header) != "remark":
            remedy = "A target can have two conditions: Within km, and Within delay (in periods). Use one of those."
        else:
            continue
        message = f"The column {quoted(header)} cannot be read. {remedy} To leave it out, start its header with 'Note'."
        cells.problems.error(column.header_place, message)
        table.use(column, SET_ASIDE)
