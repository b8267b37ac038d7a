"""The Settings sheet."""

import math
from dataclasses import dataclass, field, replace

from latenet.excel.grid import BadCell, refusal
from latenet.inputs.cells.headers import recognise, topic_of, words_of
from latenet.inputs.cells.numbers import is_percentage, looks_numeric
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.table import Column, Table
from latenet.inputs.cells.units import PlanUnits, unit_of
from latenet.inputs.cells.words import (
    as_flag,
    as_text,
    bracketed,
    did_you_mean,
    near_miss,
    quoted,
    rename_if_misspelt,
    word_key,
)
from latenet.inputs.schema import SETTING, SETTINGS
from latenet.inputs.schema.targets import CO2_PRICE, CO2_RATE
from latenet.inputs.schema.whole_plan import FORMAT_VERSION
from latenet.inputs.tables.advice import advice_for
from latenet.plan.problems import NOWHERE, Place, Problems, listing
from latenet.plan.rule_sets import RULE_SETS

_SECONDS = {"min": 60, "mins": 60, "minutes": 60, "h": 3600, "hours": 3600}
LANE_PRICES = ("Transport cost per unit km", "Transport cost per unit", "Minimum transport cost per unit")


@dataclass
class Settings:
    """The settings that are given. Rates are fractions, and the gap is in per cent."""

    numbers: dict[str, float] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)
    faulty: set[str] = field(default_factory=set)
    """Those given with a value that was refused, so that their absence is no second mistake."""
    headers: dict[str, tuple[str, Place]] = field(default_factory=dict)
    """Each name as it was typed, with any unit. The numbers are converted once the periods are known."""
    units: PlanUnits = field(default_factory=PlanUnits)
    service_by_distance: bool = False

    @property
    def targets_need_distances(self) -> bool:
        """Whether Service or CO2 uses the distances, even of lanes that have a cost of their own."""
        return self.service_by_distance or CO2_RATE.name in self.numbers

    @property
    def prices_by_distance(self) -> bool:
        return any(name in self.numbers for name in LANE_PRICES)

    @property
    def suggested_sites(self) -> int:
        return int(self.numbers.get("Suggested sites", 0))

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
    settings = Settings()
    problems = cells.problems
    keys, values = table["Setting"], table["Value"]
    headers = [
        f"{key} ({as_text(unit)})" if isinstance(key, str) and unit is not None else key
        for key, unit in zip(keys.values, table["Unit"].values, strict=True)
    ]
    given: dict[str, tuple[int, bool]] = {}
    for row, (key, value) in enumerate(zip(keys.values, values.values, strict=True)):
        name, firm = setting_named(key, headers[row])
        if isinstance(key, BadCell) or key is None:
            cells.reject(keys, row, f"The value {quoted(value)} has no setting beside it. Name one, or delete the row.")
        elif name is None:
            _mention_own_setting(key, value, keys.place(row), problems)
        elif value is None:
            settings.places.setdefault(name, values.place(row))
        elif (
            firm
            or _is_kept(name, value)
            or cells.guesses.allow(values.place(row), f"The setting {quoted(key)}", False, SETTING[name].dispensable)
        ):
            first, first_is_firm = given.setdefault(name, (row, firm))
            given[name] = (row, firm) if firm and not first_is_firm else (first, first_is_firm)
            if (values.values[first], unit_of(headers[first])) != (value, unit_of(headers[row])):
                message = (
                    f"{name} is {quoted(value)} here and {quoted(values.values[first])} in {values.place(first).cell}"
                    f"{'' if firm == first_is_firm else f', and {values.place(given[name][0]).cell} is read'}. "
                    "Delete one of the rows."
                )
                problems.add("error" if firm == first_is_firm else "warning", values.place(row), message)
    for name, (row, _) in given.items():
        cell = replace(values.only([row]), spec=SETTING[name])
        settings.places[name] = cell.place(0)
        read_value(name, cell, headers[row], keys.place(row), settings, cells)
        if name not in settings.numbers and name not in settings.texts:
            settings.faulty.add(name)
    if settings.number("Format version") > FORMAT_VERSION:
        message = (
            f"The workbook is in format {settings.number('Format version'):g}, and this version of latenet reads "
            f"format {FORMAT_VERSION}. Install a newer latenet."
        )
        raise refusal(message, settings.place("Format version"))
    return settings


def _is_kept(name: str, value: object) -> bool:
    """Whether a setting is never set aside. A figure on CO2 is understood, even if it is wrong or lacks distances."""
    return SETTING[name].binding or (SETTING[name] in (CO2_RATE, CO2_PRICE) and looks_numeric(value))


def setting_named(key: object, header: object) -> tuple[str | None, bool]:
    """The setting that a name stands for, and whether firmly. `header` has the unit from the column beside it too."""
    if (match := recognise(key, SETTINGS)) is None:
        return None, False
    if match.spec.name == "Transport cost per unit" and unit_of(as_text(header)).km:
        return LANE_PRICES[0], False
    return match.spec.name, match.firm


def _mention_own_setting(key: object, value: object, place: Place, problems: Problems) -> None:
    is_figure = looks_numeric(value) or as_flag(value) is not None
    is_remark = topic_of(key) in ("remark", "identifier") or {"version", "date", "year"} >= set(words_of(key))
    meant = near_miss(key, list(SETTING))
    if is_figure and not is_remark and (remedy := advice_for(key, "Settings")):
        problems.warn(place, f"{quoted(key)} is not a setting, and is NOT read. {remedy}")
    elif meant and (value is None or is_figure == SETTING[meant].numeric):
        problems.warn(place, f"The setting {quoted(key)} is NOT read. {rename_if_misspelt(meant)}")
    elif is_figure and not is_remark:
        message = f"latenet has no setting {quoted(key)}, so it is NOT read."
        problems.warn(place, f"{message} If it is only for your own use, start its name with 'Note'.", "own")
    elif value is not None:
        problems.note(place, f"{quoted(key)} is a setting of your own, and is not read.", "own")


def refuse_shares_of_value(column: Column, header: str, cells: Cells) -> bool:
    """Report each Holding cost that is a percentage, by its own sign or its header's. Returns whether there is one."""
    message = (
        "Holding cost cannot be a percentage, since latenet does not know what a unit is worth. Enter what it costs to "
        "keep one unit for one period."
    )
    rows = [
        row for row, cost in enumerate(column.values) if is_percentage(cost) or (cost is not None and "%" in header)
    ]
    for row in rows:
        cells.reject(column, row, message)
    return bool(rows)


def read_value(name: str, cell: Column, header: str, header_place: Place, settings: Settings, cells: Cells) -> None:
    """`header` is the setting's name as it was typed, with any unit."""
    value, place = cell.values[0], cell.place(0)
    unit = bracketed(header)
    settings.headers[name] = header, header_place
    if isinstance(value, BadCell):
        cells.reject(cell, 0, "")
    elif name == "Holding cost" and refuse_shares_of_value(cell, header, cells):
        return
    elif name == "Network rules":
        if rules := rule_set_named(value, place, cells.problems):
            settings.texts[name] = rules
    elif SETTING[name].choices:
        if choice := cells.choices(cell)[0]:
            settings.texts[name] = choice
    elif not SETTING[name].numeric:
        settings.texts[name] = as_text(value)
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
