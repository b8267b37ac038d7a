"""Converts the columns and settings whose headers give another unit than the plan's, or warns that it cannot."""

import math
from collections.abc import Sequence
from dataclasses import replace

from latenet.inputs.cells.headers import words_of
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.units import Conversion, PlanUnits, conversion, span_of, unit_of
from latenet.inputs.cells.words import as_text, quoted
from latenet.inputs.scenarios.edits import Scenario
from latenet.inputs.schema import LANE_SHEETS, SETTING, SITE_LISTS
from latenet.inputs.schema.spec import ColumnSpec
from latenet.inputs.schema.supply import NEVER_PER_MODULE, SITE_VALUES
from latenet.inputs.sheets.settings import Settings
from latenet.inputs.tables.workbook import Tables
from latenet.plan.distance import KM_PER_UNIT
from latenet.plan.problems import Place, Problems


def convert_units(tables: Tables, locations: Table, settings: Settings, scenario: Scenario) -> None:
    """All but the lanes, whose readers know which columns hold their numbers. `locations` has the customers'."""
    problems = scenario.cells.problems
    numeric = [
        (table, column, column.spec)
        for table in dict.fromkeys([*tables.by_name.values(), locations])
        for column in table.known.values()
        if column.spec and column.spec.numeric and not column.is_empty and table.spec.name not in LANE_SHEETS
    ]
    per_year: float | None = settings.numbers.get("Periods per year") or scenario.calendar.per_year
    if per_year is None and len(scenario.calendar.labels) == 1:  # the one period is as long as the headers say
        lengths = {unit_of(as_text(column.header)).times_a_year for _, column, _ in numeric} - {0}
        per_year = unit_of(as_text(tables["Demand"]["Quantity"].header)).times_a_year or None
        per_year = per_year or (lengths.pop() if len(lengths) == 1 else None)
    in_miles = settings.text("Distance unit") == "miles"
    currencies = (unit_of(as_text(column.header)).currency for _, column, _ in numeric)
    currency = settings.text("Currency") or next(filter(None, currencies), "")
    quantity = unit_of(as_text(tables["Demand"]["Quantity"].header)).measure or settings.text("Unit")
    settings.units = PlanUnits(currency, quantity, KM_PER_UNIT[settings.text("Distance unit")], per_year)

    for table, column, spec in numeric:
        header = as_text(column.header)
        column.per_module = unit_of(header).per == "module" and _may_be_per_module(table, spec)
        convert([column], header, column.header_place, spec, settings, problems)
        for edit in scenario.of(spec.name) if column.multiple * column.rate != 1 else ():
            if edit.factor is None:
                message = f"This is read as written ({spec.unit}), and not in the unit of {quoted(header)}."
                problems.warn(edit.value.place(0), message)
    for table in {table: None for table, _, _ in numeric}:
        _warn_of_lone_multiples(table, problems)
    _warn_of_capacity_per_period([column for _, column, _ in numeric], per_year, problems)
    for name, (header, place) in settings.headers.items():
        if name in settings.numbers:
            found = _conversion(header, place, SETTING[name], settings.units, problems)
            settings.numbers[name] *= found.multiple * found.rate
            if in_miles and "km" in SETTING[name].unit and not unit_of(header).km:
                message = f"{quoted(header)} is read in km, although the Distance unit is miles."
                problems.warn(
                    place,
                    f"{message} For miles, rename it '{name.replace('km', 'mile' + 's' * name.startswith('Max'))}'.",
                )


def _may_be_per_module(table: Table, spec: ColumnSpec) -> bool:
    """In Sites, Capacity is the whole site's."""
    of_sites = table.spec.name == "Site costs" or (table.spec.name in SITE_LISTS and spec.name != "Capacity")
    return of_sites and spec.name in {value.name for value in SITE_VALUES} and spec.name not in NEVER_PER_MODULE


def convert(
    columns: Sequence[Column], header: str, place: Place, spec: ColumnSpec, settings: Settings, problems: Problems
) -> None:
    """Have the columns read in the unit that `header` gives."""
    found = _conversion(header, place, spec, settings.units, problems, columns[0].per_module)
    for column in columns:
        column.multiple, column.rate = found.multiple, found.rate


def _conversion(
    header: str, place: Place, spec: ColumnSpec, units: PlanUnits, problems: Problems, per_module: bool = False
) -> Conversion:
    unit = unit_of(header)
    found = conversion(replace(unit, per="") if per_module else unit, spec, units)
    factor = found.multiple * found.rate
    how = "as written" if factor == 1 else f"as {factor:.6g} times what they show"
    meaning = f", with the unit: {'km' if spec.unit == 'distance' else spec.unit}" if spec.unit else ""
    if found.doubt and spec.binding:
        problems.error(place, f"The unit in {quoted(header)} cannot be converted. {found.doubt} Then correct the unit.")
    elif found.doubt:
        message = f"The unit in {quoted(header)} is not converted{' in full' * (factor != 1)}."
        problems.warn(place, f"{message} The numbers are read {how}{meaning}. {found.doubt}")
    elif not math.isclose(factor, 1):
        problems.note(place, f"The numbers of {quoted(header)} are converted. They are read {how}{meaning}.")
    return found


def _warn_of_capacity_per_period(columns: Sequence[Column], per_year: float | None, problems: Problems) -> None:
    """Beside a rent per year, a capacity without a unit of time may be per year too."""
    times = {column: unit_of(as_text(column.header)).times_a_year for column in columns}
    costs = [c for c in columns if c.spec and c.spec.unit == "money per period" and times[c] not in (0, per_year)]
    for column in columns if costs and per_year else ():
        is_plain = not times[column] and "period" not in words_of(column.header)
        if column.spec and column.spec.name in ("Capacity", "Module size") and is_plain and column.position is not None:
            span = span_of(times[costs[0]])
            problems.warn(
                column.header_place,
                f"{quoted(column.header)} is read as the quantity in one period, although {quoted(costs[0].header)} is "
                f"per {span} and the periods are {f'{own}s' if (own := span_of(per_year)) else f'not {span}s'}. Add "
                f"'per {span}' to this header if that is meant, or else 'per period'.",
            )


def _warn_of_lone_multiples(table: Table, problems: Problems) -> None:
    """A unit such as k€ is often written once, and meant for the neighbours too."""
    sums = [
        c for c in table.known.values() if c.spec and c.spec.unit in ("money", "money per period") and not c.is_empty
    ]
    scaled = [column for column in sums if column.multiple > 1]
    for column in sums if scaled else ():
        if column.multiple == 1 and not any(sign in as_text(column.header) for sign in "([$€£"):
            message = (
                f"{quoted(column.header)} is read as written, although {quoted(scaled[0].header)} is multiplied by "
                f"{scaled[0].multiple:,.0f}. Add the unit to this header too."
            )
            problems.warn(column.header_place, message, "lone multiple")
