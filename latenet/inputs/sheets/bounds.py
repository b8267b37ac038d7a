"""Bounds that hold from a period on, in Decisions, Limits and Service: the row in force, and a scenario's change."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from latenet.inputs.cells.reader import ALL
from latenet.inputs.cells.table import Column
from latenet.inputs.scenarios.edits import Keys, Scenario, along
from latenet.inputs.scenarios.rows import Edit
from latenet.inputs.sheets.lookup import Entries, look_up
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.plan import Periods
from latenet.plan.problems import NOWHERE


class Bounds:
    """One column's `value` by [period, target], NaN where no row holds, and the `cell` behind each."""

    def __init__(
        self,
        column: Column,
        target: Ints,
        targets: int,
        validity: tuple[Ints, Ints],
        scenario: Scenario,
        only_named: Flags | None = None,
    ):
        """`target` says which of the `targets` each row is for, and `validity` in which periods.

        `only_named` is as for `look_up`.
        """
        self._scenario = scenario
        numbers = scenario.cells.numbers(column)
        entries = Entries([target], (target != ALL).astype(np.intp), *validity, numbers, column.place)
        winners = look_up(
            entries, [np.arange(targets)], len(scenario.calendar.labels), scenario.cells.problems, only_named
        )
        self.value: Floats = winners.pick(numbers)[winners.epoch]
        self.cell = np.array([*map(column.place, range(len(numbers))), NOWHERE])[winners.entry[winners.epoch]]

    def change(self, edit: Edit, keys: Keys) -> Flags:
        """Apply a row of Scenarios. Returns the values that it speaks of."""
        period = along(0, 2, len(self.value))
        self.value = self._scenario.change([edit], self.value, keys, period)
        named = self._scenario.chosen(edit, keys)
        changed = np.isin(period, self._scenario.span(edit)) & (False if named is None else named)
        self.cell = np.where(changed, np.array(edit.value.place(0)), self.cell)
        return changed

    def tightest(self, periods: Periods, sign: int) -> tuple[Floats, NDArray[Any]]:
        """[stage, target] The highest value of each stage, or with a `sign` of -1 the lowest, and its cell."""
        tightness = np.where(np.isfinite(self.value), sign * self.value, -np.inf)
        period = np.array([span.start + tightness[span].argmax(axis=0) for span in periods.spans])
        return sign * np.take_along_axis(tightness, period, 0), np.take_along_axis(self.cell, period, 0)
