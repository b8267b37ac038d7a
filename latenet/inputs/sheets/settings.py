"""The Settings sheet."""

import math
from dataclasses import dataclass, field, replace

from latenet.excel.grid import BadCell
from latenet.inputs.cells.numbers import is_percentage
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.units import warn_of_unit
from latenet.inputs.cells.words import as_text, bracketed, did_you_mean, near_miss, quoted, recognise, word_key
from latenet.inputs.schema import SETTING, SETTINGS
from latenet.inputs.schema.whole_plan import FORMAT_VERSION
from latenet.inputs.tables.own_columns import belongs_elsewhere
from latenet.plan.problems import NOWHERE, Place, Problems, listing
from latenet.plan.rules import RULE_SETS

_SECONDS = {"min": 60, "mins": 60, "minutes": 60, "h": 3600, "hours": 3600}


@dataclass
class Settings:
    """The settings that are given. Rates are fractions, and the gap is in per cent."""

    numbers: dict[str, float] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)
    faulty: set[str] = field(default_factory=set)
    """Those given with a value that was refused, so that their absence is no second mistake."""

    def number(self, name: str) -> float:
        """The value or the default; NaN without either."""
        default = SETTING[name].default
        return self.numbers.get(name, math.nan if default is None else float(default))

    def text(self, name: str) -> str:
        return self.texts.get(name, str(SETTING[name].default or ""))

    def place(self, name: str) -> Place:
        return self.places.get(name, Place("Settings"))


def rule_set_named(value: object, place: Place, problems: Problems) -> str | None:
    """The rule set that a name or a paper's name stands for."""
    key = word_key(as_text(value))
    for name, rule_set in RULE_SETS.items():
        if key in map(word_key, (name, *rule_set.paper_names)):
            return name
    offered = f"Choose {listing(list(RULE_SETS), 9, 'or')}."
    problems.error(place, f"There are no network rules {quoted(value)}.{did_you_mean(value, RULE_SETS)} {offered}")
    return None


def read_settings(table: Table, cells: Cells) -> Settings:
    settings, problems = Settings(), cells.problems
    keys, values = table["Setting"], table["Value"]
    given: dict[str, int] = {}
    for row, (key, value) in enumerate(zip(keys.values, values.values, strict=True)):
        match = recognise(key, SETTINGS)
        if isinstance(key, BadCell) or key is None:
            cells.reject(keys, row, f"The value {quoted(value)} has no setting beside it. Name one, or delete the row.")
        elif match is None:
            if meant := near_miss(key, list(SETTING)):
                problems.warn(
                    keys.place(row),
                    f"The setting {quoted(key)} is NOT read. Did you mean '{meant}'? If so, rename it.",
                )
            elif value is not None and (remedy := belongs_elsewhere(key)):
                problems.warn(keys.place(row), f"{quoted(key)} is no setting, and is NOT read. {remedy}")
            elif value is not None:
                problems.note(keys.place(row), f"{quoted(key)} is a setting of your own, and is not read.", "own")
        elif value is None:
            settings.places.setdefault(match[0].name, values.place(row))
        elif values.values[first := given.setdefault(match[0].name, row)] != value:
            message = (
                f"{match[0].name} is {quoted(value)} here and {quoted(values.values[first])} in "
                f"{values.place(first).cell}. Delete one of the rows."
            )
            cells.reject(values, row, message)
    for name, row in given.items():
        cell = replace(values.cell(row), spec=SETTING[name])
        settings.places[name] = cell.place(0)
        warn_of_unit(keys.values[row], SETTING[name], keys.place(row), problems)
        read_value(name, cell, bracketed(keys.values[row]), settings, cells)
        if name not in settings.numbers and name not in settings.texts:
            settings.faulty.add(name)
    if settings.number("Format version") > FORMAT_VERSION:
        newer = Problems()
        newer.error(
            settings.place("Format version"),
            f"The workbook is in format {settings.number('Format version'):g}, and this version of latenet reads "
            f"format {FORMAT_VERSION}. Install a newer latenet.",
        )
        newer.stop()
    return settings


def read_value(name: str, cell: Column, unit: str, settings: Settings, cells: Cells) -> None:
    value, place = cell.values[0], cell.place(0)
    if isinstance(value, BadCell):
        cells.reject(cell, 0, "")
    elif name == "Network rules":
        if rules := rule_set_named(value, place, cells.problems):
            settings.texts[name] = rules
    elif not SETTING[name].numeric:
        settings.texts[name] = as_text(value)
    elif name.endswith("km") and {"mi", "mile", "miles"} & set(unit.replace("/", " ").split()):
        cells.problems.error(place, f"{name} is given in miles. Convert it to kilometres, and remove the unit.")
    elif not math.isnan(number := float(cells.numbers(cell)[0])):
        shown_as_percent = is_percentage(value)
        if name == "Gap" and shown_as_percent:
            number *= 100
        elif name == "Time limit":
            number *= _SECONDS.get(unit, 1)
        elif name == "Discount rate":
            if not shown_as_percent and (number >= 1 or "%" in unit):
                number /= 100
            if number > 0.3:
                message = (
                    f"The Discount rate {quoted(value)} is read as {number:.0%} a year. "
                    "If you mean less, type it with a % sign."
                )
                cells.problems.warn(place, message)
        settings.numbers[name] = number


def override_rules(settings: Settings, rules: str | None, problems: Problems) -> None:
    """Put the rules asked for on the command line in place of the workbook's."""
    if rules is not None:
        if name := rule_set_named(rules, NOWHERE, problems):
            settings.texts["Network rules"] = name
        else:
            settings.faulty.add("Network rules")
