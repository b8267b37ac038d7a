"""The Scenarios sheet: what each row asks for. `edits.py` applies it."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from latenet.excel.grid import BadCell
from latenet.inputs.cells.headers import recognise
from latenet.inputs.cells.labels import tidy
from latenet.inputs.cells.numbers import is_percentage
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.units import unit_of
from latenet.inputs.cells.words import as_text, did_you_mean, name_key, quoted, with_percent_sign, word_key
from latenet.inputs.schema import CHANGEABLE, SETTING
from latenet.inputs.schema.spec import ColumnSpec
from latenet.inputs.schema.whole_plan import CHANGEABLE_IN_WORDS, INBOUND_RATE
from latenet.inputs.tables.totals import is_total
from latenet.plan.dates import DateStyle
from latenet.plan.problems import NOWHERE, Place, listing

_FROM_THE_START = {
    "Status": " To close a site later, set its Max modules to 0 from that period. To lose it, set its Capacity to 0.",
    "Max delay": " To discourage waiting later, raise the Late penalty from that period.",
    "Transport cost per unit km": " To change lane costs later, use Transport.",
    INBOUND_RATE: " To change lane costs later, use Inbound.",
    "Module size": " To change what sites can handle later, use Capacity.",
}
BY_PRODUCT = ("Holding cost", "Max periods in stock")
"""The settings that a product may have for itself. A scenario changes both alike."""
ONLY_ITSELF = "This is the base plan, without the changes of any scenario."
ONLY_ITS_ROWS = "Only the rows of the base plan are read here. 'latenet compare' solves the rest."
"""Notes on a plan whose scenarios are left aside."""
EVERY_SCENARIO = "Every scenario"
"""In the sheet Modules of a hedge, for a site that never differs."""
_OF_A_CHANGE = ("What", "For", "From period", "Valid to", "Multiply by", "Set to")
_OTHER_NETWORK = {
    "Status": "To lose a site in one scenario, set its Capacity to 0 from a period. To forbid a site, set its Max "
    "modules to 0.",
    "Network rules": "Set them for all scenarios, in Settings or with --rules.",
    "Suggested sites": "Set the number for all scenarios, in Settings.",
}
"""The inputs that the scenarios of a hedge must have in common, each with what to do instead."""


@dataclass(frozen=True, eq=False)
class Edit:
    """One row. Each of its columns holds the one cell."""

    spec: ColumnSpec
    """The input that it changes."""
    what: Column
    target: Column
    start: Column
    end: Column
    value: Column
    """Multiply by, or else Set to, which is read like the input itself."""
    factor: float | None

    @property
    def who(self) -> Any:
        return self.target.values[0]

    def in_words(self, dates: DateStyle) -> str:
        who = "" if self.who is None else f" for {as_text(self.who)}"
        when = ""
        for word, edge in (("from", self.start.values[0]), ("to", self.end.values[0])):
            if isinstance(edge, dt.date):
                when += f" {word} {dates.text(tidy(edge))}"
            elif edge is not None:
                when += f" {word} period {as_text(edge)}"
        shown = with_percent_sign(self.value.values[0])
        return f"{self.spec.name}{who}{when} {f'set to {shown}' if self.factor is None else f'× {self.factor:g}'}"


def is_base(name: object, in_demand: str = "") -> bool:
    """Whether a name stands for the plan itself. `in_demand` is the one that does so in Demand."""
    is_usual = word_key(as_text(name)) in ("base", "baseplan", "basecase", "baseline")
    return is_usual or (bool(in_demand) and name_key(name) == name_key(in_demand))


def base_name(scenarios: Sequence[str]) -> str:
    """What the plan itself is called beside these."""
    name = "Base plan"
    while name_key(name) in map(name_key, scenarios):
        name += " itself"
    return name


def probability_column(table: Table) -> Column:
    return next(iter(table.used_as("Probability")), None) or table["Probability"]


def _gives_only_probability(table: Table) -> list[bool]:
    """[row]"""
    rows = zip(probability_column(table).values, *(table[name].values for name in _OF_A_CHANGE), strict=True)
    return [probability is not None and change.count(None) == len(change) for probability, *change in rows]


def demand_scenarios(demand: Table, cells: Cells) -> tuple[str, list[str]]:
    """The names in Demand's column Scenario: the one that is the base for want of the plan's own rows, and the rest."""
    column, roster = demand["Scenario"], Roster("scenario", demand.title, cells)
    rows = [row for row, own in enumerate(demand.rows) if own not in demand.switched_off] if not column.is_empty else []
    column = column.only(rows)
    for row, value in enumerate(column.values):
        if isinstance(value, BadCell):
            cells.reject(column, row, "")
    roster.collect(column)
    names = [name for name in roster.names if not is_base(name)]
    has_base = None in column.values or len(names) < len(roster) or not names
    return ("", names) if has_base else (names[0], names[1:])


def list_scenarios(table: Table, cells: Cells, base: str, of_demand: Sequence[str]) -> Roster:
    """The names, in the order of their first rows, and then those that only Demand has.

    A row that only gives the probability of the plan itself, or their total, makes no scenario.
    """
    roster, column = Roster("scenario", table.title, cells), table["Scenario"]
    rows = enumerate(zip(column.values, _gives_only_probability(table), strict=True))
    column = column.only(
        [row for row, (name, bare) in rows if not (bare and (name is None or is_base(name, base) or is_total(name)))]
    )
    for row, value in enumerate(column.values):
        if value is None or isinstance(value, BadCell):
            cells.reject(column, row, "This row belongs to no scenario. Enter its scenario's name on every row.")
    roster.collect(column)
    for name in of_demand:
        roster.add(name, NOWHERE)
    return roster


def read_scenario(table: Table, demand: Table, name: str, cells: Cells) -> tuple[str, list[Edit]]:
    """The scenario's name as the sheet has it, and its sound rows in their order."""
    base, others = demand_scenarios(demand, cells)
    roster = list_scenarios(table, cells, base, [*filter(None, [base]), *others])
    if (number := roster.number(name)) is None:
        remedy = f"Choose {listing(list(map(quoted, roster.names)), 20, 'or')}."
        cells.problems.error(
            Place(table.title) if table else NOWHERE,
            f"There is no scenario {quoted(name)}.{did_you_mean(name, roster.names)} "
            + (remedy if roster else "Describe it on the sheet Scenarios."),
        )
        cells.problems.stop()
    name, bare = roster.names[number], _gives_only_probability(table)
    spellings = {value for value in set(table["Scenario"].values) if name_key(value) == name_key(name)}
    rows = [row for row, value in enumerate(table["Scenario"].values) if value in spellings]
    if all(bare[row] for row in rows) and name_key(name) not in map(name_key, [base, *others]):
        message = (
            f"The scenario {quoted(name)} has a Probability but changes nothing, so it is the same as the base "
            f"plan.{did_you_mean(name, [other for other in roster.names if other != name])} Give it a row with a "
            "change. If it is the base plan, call it Base."
        )
        cells.problems.warn(table["Scenario"].place(rows[0]), message)
    edits = (_read_row(table, row, cells) for row in rows if not bare[row])
    return name, [edit for edit in edits if edit]


def refuse_other_networks(table: Table, cells: Cells) -> None:
    """Report each row after which its scenario could not make the same changes as the plan itself."""
    for row, what in enumerate(table["What"].values):
        if (match := recognise(what, CHANGEABLE)) and (instead := _OTHER_NETWORK.get(match.spec.name)):
            message = (
                f"The scenario {quoted(table['Scenario'].values[row])} changes {match.spec.name}, but the scenarios of "
                f"a hedge must have the same sites and Network rules. {instead} Or delete the row, and try it with "
                "'latenet compare'."
            )
            cells.reject(table["What"], row, message, "other network")


def _cell(table: Table, name: str, row: int) -> Column:
    """A column that the sheet lacks has the place of What."""
    column = table[name]
    position = table["What"].position if column.position is None else column.position
    return replace(column.only([row]), position=position)


def _read_row(table: Table, row: int, cells: Cells) -> Edit | None:
    what, target, start, end, times, set_to = (_cell(table, name, row) for name in _OF_A_CHANGE)
    if (spec := _input_named(what, cells)) is None:
        return None
    name = spec.name
    faults = []
    if times.is_empty == set_to.is_empty:
        both = "Neither Multiply by nor Set to is" if times.is_empty else "Both Multiply by and Set to are"
        faults.append((set_to, f"{both} given. Fill in one of them."))
    elif not times.is_empty and not spec.numeric:
        faults.append((times, f"{name} cannot be multiplied. Use Set to, with {spec.expects}."))
    for column, edge in ((start, "From period"), (end, "Valid to")):
        if not column.is_empty and (name in SETTING or name in _FROM_THE_START) and name != "Holding cost":
            faults.append((column, f"{name} applies to the whole plan. Clear {edge}.{_FROM_THE_START.get(name, '')}"))
    is_general = name in SETTING and name not in ("Module size", *BY_PRODUCT)
    if isinstance(target.values[0], BadCell) or (not target.is_empty and is_general):
        faults.append((target, f"{name} is a setting of the whole plan. Clear For."))
    for column, message in faults:
        cells.reject(column, 0, message)
    if faults:
        return None
    if times.is_empty:
        return Edit(spec, what, target, start, end, replace(set_to, spec=spec), None)
    if -1 <= (fall := cells.guess(times, 0) or 0) < 0:
        remedy = f"For a fall of {-100 * fall:g}%, enter {1 + fall:g}."
        cells.reject(times, 0, f"Multiply by cannot be {quoted(times.values[0])}. {remedy}")
        return None
    if math.isnan(factor := float(cells.numbers(times)[0])):
        return None
    if 0 < factor < 0.5 and is_percentage(times.values[0]):
        message = f"This leaves {factor:.0%} of {name}. For a rise of {factor:.0%}, multiply by {1 + factor:g}."
        cells.problems.warn(times.place(0), message)
    return Edit(spec, what, target, start, end, times, factor)


def _input_named(what: Column, cells: Cells) -> ColumnSpec | None:
    value = what.values[0]
    if (match := recognise(value, CHANGEABLE)) is None:
        hint = did_you_mean(value, [spec.name for spec in CHANGEABLE])
        fault = "What is blank." if value is None else f"A scenario cannot change {quoted(value)}.{hint}"
        cells.reject(what, 0, f"{fault} Enter {CHANGEABLE_IN_WORDS}.", "what")
        return None
    unit = unit_of(value)
    if (
        not match.firm
        and (match.spec.name not in SETTING or match.spec.name in BY_PRODUCT)
        and (unit.multiple, unit.times_a_year, unit.count) != (1, 0, 1)
    ):
        cells.reject(
            what, 0, f"{quoted(value)} has a unit, which a scenario does not convert. Write '{match.spec.name}'."
        )
        return None
    return match.spec
