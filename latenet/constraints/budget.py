"""Budget: the most that the changes of a stage may cost, net and undiscounted."""

from collections.abc import Iterator

import numpy as np

from latenet.constraints.limit import Limit
from latenet.constraints.rows import (
    SPENDING,
    Rows,
    Terms,
)
from latenet.constraints.rule import CLOSE, Finding, step_for
from latenet.plan.arrays import Floats, Ints
from latenet.plan.figures import money
from latenet.plan.graph import graph_of, spending
from latenet.plan.problems import Problems, amount
from latenet.plan.solution import Flows

_UNITS = 1e3
"""What a budget is worth in its row, so that a solver's tolerance is well within that of the check."""


class Budget(Limit):
    name = "Budget"
    field = "budget"

    def used(self, path: Ints) -> Floats:
        return spending(self.plan, path).sum(axis=0)

    def step(self, value: float) -> float:
        return step_for(value, 4)

    def schedule_rows(self) -> Iterator[Rows]:
        plan, graph, stages = self.plan, graph_of(self.plan), self.stages
        costs = np.abs(graph.change_cost[graph.usable & (graph.change_cost != 0)])
        usual = float(np.median(costs)) if len(costs) else 1.0
        unit = np.maximum(np.abs(self.values[stages]), 0.01 * usual) / _UNITS
        spent = Terms.of(np.arange(len(stages)), np.arange(len(plan.sites))[:, None] * plan.stages + stages, 1 / unit)
        yield Rows(
            "changes_within_budget",
            stages[:, None],
            {SPENDING: spent},
            most=self.values[stages] / unit,
            typical=usual / unit,
            heaviest=1e6 * _UNITS,
        )

    def report_conflicts(self, capacity: Floats, problems: Problems) -> None:
        plan, graph = self.plan, graph_of(self.plan)
        cheapest = np.min(graph.change_cost, axis=(2, 3), where=graph.usable, initial=np.inf).sum(axis=0)
        least = cheapest.reshape(plan.stages, -1).sum(axis=1) / plan.periods.stage_discount
        for stage in self.broken(least - CLOSE * np.abs(least))[:1]:
            problems.error(
                self.cells[stage],
                f"The Budget is {amount(self.values[stage])} in {self.when(stage)}, but the changes that are required "
                f"in that period cost at least {amount(least[stage])}.",
            )

    def finding(self, path: Ints, flows: Flows) -> Finding:
        left = self.values - self.used(path)
        if (reached := np.isfinite(left) & (left <= CLOSE * np.abs(self.values))).any():
            return Finding(True, f"Nothing is left of the Budget {self.during(reached)}.")
        stage = int(left.argmin())
        spare, whole = money(self.plan, left[stage]), money(self.plan, self.values[stage])
        return Finding(False, f"The Budget is tightest in {self.when(stage)}, with {spare} of {whole} left.")
