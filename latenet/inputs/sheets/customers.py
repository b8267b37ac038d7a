"""The Segments, Customers and Late penalties sheets: who waits, for how long and at what price."""

from dataclasses import dataclass

import numpy as np

from latenet.inputs.cells.calendar import Calendar
from latenet.inputs.cells.period_cells import validity_of
from latenet.inputs.cells.reader import ALL, Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import Table
from latenet.inputs.cells.words import quoted
from latenet.inputs.scenarios.edits import Scenario, along
from latenet.inputs.sheets.lookup import Entries, look_up
from latenet.inputs.sheets.size import check_size
from latenet.inputs.tables.workbook import Tables
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.plan import Customers
from latenet.plan.problems import NOWHERE, Place, count


@dataclass(frozen=True, eq=False)
class _Terms:
    """By customer, from its own row or else its segment's. NaN where neither gives a value."""

    segments: Roster
    segment: Ints
    max_delay: Floats
    penalty: Floats
    exponent: Floats
    unserved_cost: Floats
    single_source: Flags
    penalty_cells: list[Place]
    """[segment]"""
    single_source_cells: dict[str, Place]


def read_customers(
    tables: Tables, roster: Roster, demand: Floats, location: Floats, max_delay: int | None, scenario: Scenario
) -> Customers:
    """`max_delay` replaces the delay of every customer whose delay is above 0."""
    cells, calendar = scenario.cells, scenario.calendar
    table = tables["Customers"]
    periods = len(calendar.labels)
    terms = _read_terms(tables["Segments"], table, len(roster), cells)
    segments = tuple(terms.segments.names[index] if index >= 0 else "" for index in terms.segment)
    groups = {"customer": roster.names, "segment": segments}
    keys = {noun: (names, np.arange(len(roster))) for noun, names in groups.items()}
    delay = scenario.change(scenario.of("Max delay"), np.nan_to_num(terms.max_delay), keys)
    may_wait = (delay > 0) | (terms.max_delay > 0)
    if max_delay is not None:
        if not delay.any():
            cells.problems.error(
                NOWHERE,
                "No customer has a Max delay above 0, so there is no delay to replace. In Segments, give a segment a "
                "Max delay and a Late penalty, and in Customers, put those who will wait into it.",
            )
        delay = np.where(delay > 0, min(max_delay, periods), 0)
        cells.problems.note(
            NOWHERE, f"The Max delay of every customer who may wait is set to {max_delay} for this run."
        )
    delays = np.minimum(delay, periods - 1).astype(np.intp)
    check_size((len(roster), periods, delays.max() + 1), "customers × periods × delays", Place(table.title))

    longest = max(int(delays.max()), 1 if scenario.of("Late penalty") else 0)
    penalty = _late_penalties(tables["Late penalties"], roster, terms, calendar, longest, cells)
    late = np.arange(penalty.shape[2])
    penalty = scenario.change(
        scenario.of("Late penalty"),
        penalty,
        {noun: (names, along(0, 3, len(roster))) for noun, names in groups.items()},
        period=along(1, 3, periods),
        live=may_wait[:, None, None] & (late > 0),
        per=lambda: late ** terms.exponent[:, None, None],
    )
    penalty, late = penalty[:, :, : delays.max() + 1], late[: delays.max() + 1]
    possible = (late <= delays[:, None, None]) & (np.arange(periods)[:, None] + late < periods)
    missing = np.isnan(penalty) & possible & (demand.sum(axis=1) > 0)[:, :, None]
    if not cells.problems.has_errors(tables["Segments"].title, tables["Late penalties"].title):
        _report_missing_penalties(missing, roster, terms, calendar, cells)
    return Customers(
        names=tuple(roster.names),
        segments=segments,
        max_delay=delays,
        late_penalty=np.where(possible, np.nan_to_num(penalty), 0.0),
        unserved_cost=np.where(np.isnan(terms.unserved_cost), np.inf, terms.unserved_cost),
        single_source=terms.single_source,
        location=location,
        cells=tuple(roster.places),
        single_source_cells=terms.single_source_cells,
    )


def _read_terms(table: Table, customers: Table, number: int, cells: Cells) -> _Terms:
    segments = Roster("segment", table.title, cells)
    rows = segments.declare(table["Segment"])
    cells.require(table["Max delay"])
    named = customers["Segment"]
    if not table and not named.is_empty and not cells.problems.has_errors(table.title):
        segments.sheet = customers.title
        segments.collect(named)
        if customers["Max delay"].is_empty:
            message = (
                "Customers have segments, but there is no Segments sheet to give "
                "their Max delay, so all are served on time."
            )
            cells.problems.warn(named.header_place, message)
    segment = segments.find_all(named) if customers else np.full(number, ALL)
    if table and named.is_empty:
        message = (
            "No customer is in any segment, so this sheet has no effect. List the "
            "customers in Customers, each with its Segment."
        )
        cells.problems.warn(Place(table.title), message)

    def of_segment(by_row: Floats) -> Floats:
        values = np.full(len(segments) + 2, np.nan)  # a blank or unknown segment indexes the last two
        values[: len(rows)] = by_row[rows]
        return values[segment]

    single = np.array(cells.flags(table["Single source"]), dtype=float)
    own_delay = cells.numbers(customers["Max delay"]) if customers else np.full(number, np.nan)
    return _Terms(
        segments=segments,
        segment=segment,
        max_delay=np.where(np.isnan(own_delay), of_segment(cells.numbers(table["Max delay"])), own_delay),
        penalty=of_segment(cells.numbers(table["Late penalty"])),
        exponent=np.nan_to_num(of_segment(cells.numbers(table["Penalty exponent"])), nan=1.0),
        unserved_cost=of_segment(cells.numbers(table["Unserved cost"])),
        single_source=of_segment(single) == 1,
        penalty_cells=[table["Late penalty" if "Late penalty" in table else "Max delay"].place(row) for row in rows],
        single_source_cells={
            name: table["Single source"].place(row)
            for name, row in zip(segments.names, rows, strict=False)
            if single[row] == 1
        },
    )


def _late_penalties(
    table: Table, roster: Roster, terms: _Terms, calendar: Calendar, longest: int, cells: Cells
) -> Floats:
    """[customer, period ordered, delay] NaN where neither sheet gives one."""
    cells.require(table["Delay"])
    cells.require(table["Cost per unit"])
    segment, customer = terms.segments.find_all(table["Segment"]), roster.find_all(table["Customer"])
    for row in np.flatnonzero(
        (segment >= 0) & (customer >= 0) & (terms.segment[customer * (customer >= 0)] != segment)
    ).tolist():
        message = (
            f"{quoted(roster.names[customer[row]])} is not in the segment "
            f"{quoted(terms.segments.names[segment[row]])}. Clear or correct the segment."
        )
        cells.reject(table["Segment"], row, message, "other segment")
    delay = np.minimum(np.nan_to_num(cells.numbers(table["Delay"]), nan=np.inf), longest + 1).astype(np.intp)
    cost = np.where(delay > longest, np.nan, cells.numbers(table["Cost per unit"]))
    start, end = validity_of(table["From period"], table["Valid to"], calendar, cells)
    entries = Entries(
        keys=[segment, customer, delay],
        standing=np.where(customer != ALL, 2, segment != ALL),
        start=start,
        end=end,
        value=cost,
        place=table["Cost per unit"].place,
    )
    who, late = np.indices((len(roster), longest + 1)).reshape(2, -1)
    winners = look_up(entries, [np.maximum(terms.segment[who], ALL), who, late], len(calendar.labels), cells.problems)
    listed = winners.pick(cost)
    penalty = np.where(np.isnan(listed), terms.penalty[who] * late ** terms.exponent[who], listed)
    penalty[:, late == 0] = 0.0
    return penalty.reshape(-1, len(roster), longest + 1)[winners.epoch].transpose(1, 0, 2)


def _report_missing_penalties(missing: Flags, roster: Roster, terms: _Terms, calendar: Calendar, cells: Cells) -> None:
    lacking = np.flatnonzero(missing.any(axis=(1, 2)))
    for segment in np.unique(terms.segment[lacking]).tolist():
        members = lacking[terms.segment[lacking] == segment]
        period, delay = np.argwhere(missing[members[0]])[0].tolist()
        listed = 0 <= segment < len(terms.penalty_cells)
        others = f" The same applies to {count(len(members) - 1, 'other customer')}." if len(members) > 1 else ""
        cells.problems.error(
            terms.penalty_cells[segment] if listed else roster.places[members[0]],
            f"{quoted(roster.names[members[0]])} may be served {count(delay, 'period')} late, but has no penalty for "
            f"that on an order of period {calendar.names[period]}.{others} Give its segment a Late "
            "penalty in Segments, or add a row to Late penalties; 0 is allowed.",
        )
