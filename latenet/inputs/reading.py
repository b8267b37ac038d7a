"""From a file, or from rows in memory, to a Plan."""

import contextlib
import os
from bisect import bisect_left
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

from latenet.excel.grid import Grid, Sheets
from latenet.excel.opening import is_text_file
from latenet.inputs.assembly import Request, make_plan
from latenet.inputs.cells.calendar import Calendar
from latenet.inputs.cells.guesses import Guesses
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.table import Table
from latenet.inputs.cells.words import quoted
from latenet.inputs.checks.idle_scenario import with_warning_if_idle
from latenet.inputs.scenarios.edits import Scenario
from latenet.inputs.scenarios.probabilities import read_probabilities
from latenet.inputs.scenarios.rows import (
    demand_scenarios,
    list_scenarios,
    probability_column,
    read_scenario,
    refuse_other_networks,
)
from latenet.inputs.tables.suppliers import suppliers_are_idle
from latenet.inputs.tables.textbook import split_textbook
from latenet.inputs.tables.workbook import Tables, find_one_table, find_tables, open_plan
from latenet.plan.plan import Plan
from latenet.plan.problems import InputError, Place, Problem, Problems

SetAside = dict[Place, Problem]
"""The parts of a workbook that are not read, each with the error that it causes."""


class _Listed(NamedTuple):
    table: Table
    demand: Table
    """Absent unless it has the column Scenario."""
    base: str
    """The name in Demand that stands for the plan itself."""
    names: list[str]


@dataclass(frozen=True)
class Source:
    """A workbook's cells, from which plans can be made under several rules, delays and scenarios."""

    grids: Sequence[Grid]
    path: Path | None = None
    sha256: str = ""
    problems: tuple[Problem, ...] = ()
    _base_plans: dict[Request, Plan] = field(default_factory=dict, compare=False, repr=False)
    """Kept for comparing each scenario with."""
    _calendars: list[Calendar] = field(default_factory=list, compare=False, repr=False)
    """That of the plan itself, once it is read."""

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> "Source":
        problems = Problems()
        path = Path(path)
        grids, sha256 = open_plan(path, problems)
        if is_text_file(path) and path.is_file() and len(grids) == 1 and not split_textbook(grids[0]):
            hint = "A plan in CSV is a folder with one file for each sheet: name the folder."
            raise InputError(f"'{path.name}' is not a workbook. {hint}")
        return cls(grids, path.absolute(), sha256, problems.grouped())

    @classmethod
    def of(cls, sheets: Sheets) -> "Source":
        return cls([Grid(title, rows) for title, rows in sheets.items()])

    def plan(self, rules: str | None = None, max_delay: int | None = None, scenario: str | None = None) -> Plan:
        if max_delay is not None and (max_delay < 0 or max_delay != int(max_delay)):
            raise InputError(f"The delay cannot be {max_delay}. Give a whole number of periods, 0 or more.")
        request = Request(rules, max_delay, self.path, self.sha256)
        plan = self._plan(request, scenario)
        if scenario is None:
            self._base_plans[request] = plan
        elif plan.about.changed:
            with contextlib.suppress(InputError):  # a scenario may mend a plan that is refused
                base = self._base_plans.get(request) or self.plan(rules, max_delay)
                plan = with_warning_if_idle(plan, base, scenario)
        return plan

    def _plan(self, request: Request, scenario: str | None) -> Plan:
        tables, cells = self._tables({}) if scenario is None else deepcopy(self._untouched)
        is_short = not tables["Site costs"]
        try:
            return self._read(tables, cells, request, scenario)
        except InputError as error:
            if not cells.guesses:
                raise
            base, set_aside = self._without_guesses(
                request, cells.guesses.to_set_aside(error, is_short) if scenario is None else {}
            )
            if base is None or not set_aside:
                raise
        return base if scenario is None else self._read(*self._tables(set_aside), request, scenario)

    def scenarios(self) -> list[str]:
        """The names in Scenarios and in Demand. Raises InputError if a row of Scenarios has none."""
        return list(self._listed.names)

    def has_probabilities(self) -> bool:
        return not probability_column(self._listed.table).is_empty

    def probabilities(self, problems: Problems) -> list[float]:
        """Those of the plan itself and of its `scenarios`. Raises InputError, with all that is in `problems`."""
        table, demand, base, names = self._listed
        return read_probabilities(table, demand, names, base, Cells([table], problems))

    def refuse_other_networks(self, problems: Problems) -> None:
        """Add an error for each row of Scenarios that a hedge cannot take."""
        refuse_other_networks(self._listed.table, Cells([], problems))

    def calendar(self) -> Calendar:
        """That of the plan itself."""
        if not self._calendars:
            self.plan()
        return self._calendars[0]

    @cached_property
    def _listed(self) -> _Listed:
        problems = Problems()
        table = find_one_table(self.grids, "Scenarios", problems)
        cells = Cells([table], problems)
        demand = find_one_table(self.grids, "Demand", Problems(), having="Scenario")
        base, of_demand = demand_scenarios(demand, cells)
        names = list_scenarios(table, cells, base, of_demand).names
        if problems.has_errors():
            problems.stop()
        return _Listed(table, demand, base, names)

    @cached_property
    def _untouched(self) -> tuple[Tables, Cells]:
        """Reading changes the tables, so each scenario gets a copy, which is quicker than finding them again."""
        return self._tables({})

    def _tables(self, set_aside: SetAside) -> tuple[Tables, Cells]:
        problems = Problems(self.problems)
        tables, cells = find_tables(self.grids, problems, Guesses(problems, set_aside))
        if suppliers_are_idle(tables, set_aside):
            problems = Problems(self.problems)
            return find_tables(self.grids, problems, Guesses(problems, set_aside), suppliers=False)
        return tables, cells

    def _read(self, tables: Tables, cells: Cells, request: Request, name: str | None) -> Plan:
        if name is None:
            return self._itself(tables, cells, request)
        scenario = Scenario(cells, *read_scenario(tables["Scenarios"], tables["Demand"], name, cells))
        try:
            return make_plan(tables, request, scenario)
        except InputError as error:
            raise InputError(self._traced(error.problems, scenario, request)) from None

    def _itself(self, tables: Tables, cells: Cells, request: Request) -> Plan:
        plan = make_plan(tables, request, unchanged := Scenario(cells))
        self._calendars[:] = [unchanged.calendar]
        return plan

    def _without_guesses(self, request: Request, set_aside: SetAside) -> tuple[Plan | None, SetAside]:
        """The plan itself, without the guesses that stop it, and those. None unless every customer is then reached."""
        tables, cells = self._tables(set_aside)
        try:
            plan = self._itself(tables, cells, request)
        except InputError as error:
            more = cells.guesses.to_set_aside(error, not tables["Site costs"])
            return self._without_guesses(request, set_aside | more) if more else (None, {})
        return plan if set(plan.orders.customer[plan.orders.required]) <= set(plan.lanes.customer) else None, set_aside

    def _traced(self, problems: Sequence[Problem], scenario: Scenario, request: Request) -> list[Problem]:
        """Move each error that the scenario causes on another sheet to the row that causes it."""

        edits = scenario.edits
        traced = list(problems)

        @cache
        def errors_with(rows: int) -> Sequence[Problem]:
            tables, cells = self._tables(scenario.cells.guesses.set_aside)
            try:
                make_plan(tables, request, Scenario(cells, scenario.name, edits[:rows]))
            except InputError as error:
                return error.problems
            return ()

        for index, problem in enumerate(problems):
            if edits and problem.level == "error" and problem.sheet != edits[0].what.sheet:
                rows = bisect_left(range(len(edits)), True, key=lambda rows: problem in errors_with(rows))
                if rows:
                    place = edits[rows - 1].value.place(0)
                    message = f"With this row, the scenario {quoted(scenario.name)} cannot be used. {problem}"
                    traced[index] = Problem("error", message, place.sheet, place.cell)
        return traced


def read(
    path: str | os.PathLike[str], *, rules: str | None = None, max_delay: int | None = None, scenario: str | None = None
) -> Plan:
    """Read a plan from a workbook (.xlsx, .xlsm, .xls, .ods) or a folder of CSV files.

    `scenario` names one in Scenarios or Demand, whose changes are made. Then `rules` replaces the setting Network
    rules, and `max_delay` the delay of every customer who may wait.
    Raises InputError, whose `problems` lists all that is wrong.
    """
    return Source.open(path).plan(rules, max_delay, scenario)
