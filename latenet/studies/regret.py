"""What it costs to commit to one plan's first step, if another scenario comes true."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product

import numpy as np

from latenet.excel.grid import column_letters
from latenet.plan.arrays import Floats
from latenet.plan.problems import InfeasibleError
from latenet.result.result import Result
from latenet.studies.first_steps import FirstStep, first_step_of
from latenet.studies.runs import Difference, Run
from latenet.studies.sharing import Pool


@dataclass(frozen=True, eq=False)
class Regret:
    steps: tuple[FirstStep, ...]
    scenarios: tuple[str, ...]
    cost: Floats
    """[step, scenario] With the rest planned again. Infinite where no plan can follow, NaN where none was found."""
    bound: Floats
    """[step, scenario] No plan that starts with the step costs less."""
    best_bound: Floats
    """[scenario] No plan at all costs less."""
    reasons: dict[tuple[int, int], str]
    """Why there is no cost, by (step, scenario)."""

    @cached_property
    def _differences(self) -> Floats:
        """[3, step, scenario] No step does better than the best plan, so none is below 0."""
        found = np.repeat(self.cost[None], 3, axis=0)
        for step, scenario in np.argwhere(np.isfinite(self.cost)).tolist():
            own = self.cost[step, scenario], self.bound[step, scenario]
            best = float(np.nanmin(self.cost[:, scenario])), self.best_bound[scenario]
            found[:, step, scenario] = Difference.of(*own, *best)
        return np.maximum(found, 0.0)

    @property
    def extra(self) -> Floats:
        """[step, scenario] Above the cheapest plan known for the scenario."""
        return self._differences[0]

    def of_step(self, step: int) -> list[Difference]:
        """[scenario] The extra cost, with its proven range."""
        return [Difference(*extra) for extra in self._differences[:, step].T.tolist()]

    def at_worst(self, step: int) -> Difference:
        """NaN where a solve is missing, unless another shows that the step can fail."""
        own = self._differences[:, step]
        return Difference(*np.where(np.isinf(own).any(axis=1), np.inf, own.max(axis=1)).tolist())

    @property
    def by_scenario(self) -> list[tuple[Difference, ...]]:
        """[scenario][step] The extra costs, and in a last row the worst of each step."""
        return list(zip(*([*self.of_step(step), self.at_worst(step)] for step in range(len(self.steps))), strict=True))

    @property
    def any_within_gap(self) -> bool:
        """Whether an extra cost is smaller than the proven gaps, so that there may be none."""
        return any(extra.is_in_doubt for row in self.by_scenario[:-1] for extra in row)

    @property
    def is_exact(self) -> bool:
        return not (self._differences[1] < self._differences[2]).any()

    @property
    def worst(self) -> Floats:
        """[step]"""
        return np.array([self.at_worst(step).value for step in range(len(self.steps))])

    @property
    def safest(self) -> int | None:
        """The step whose worst regret is least; None if no step is known to have a plan in every scenario."""
        worst = self.worst
        known = np.flatnonzero(np.isfinite(worst)).tolist()
        return min(known, key=lambda step: (worst[step], self.extra[step].sum()), default=None)

    @property
    def rivals(self) -> list[int]:
        """The other steps that the proven gaps leave room to be as safe."""
        if (safest := self.safest) is None:
            return []
        at_least = np.nan_to_num(self._differences[1], nan=0.0, posinf=np.inf).max(axis=1)
        return [step for step in np.flatnonzero(at_least <= self.at_worst(safest).most).tolist() if step != safest]

    @property
    def is_too_close(self) -> bool:
        """Whether a rival could be safer still, and not merely as safe."""
        return bool(self.rivals) and not (self.is_exact and np.isfinite(self.worst[self.rivals]).all())


def find_regret(runs: Sequence[Run], pool: Pool) -> Regret | None:
    """Commit to each first step under each run that has a plan, and plan the rest again. None if no run has one.

    That may give a run a cheaper plan. Its first step is then tried too, and the old one stays in the table.
    """
    steps: list[FirstStep] = []
    cells: dict[tuple[int, Run], Run] = {}
    while True:
        solved = {run: run.result for run in runs if run.result}
        for result in solved.values():
            if not any(step.is_that_of(result) for step in steps):
                steps.append(first_step_of(result, column_letters(len(steps))))
        new = {
            (number, run): _cell(step, run, pool.options.get("threads"))
            for number, step in enumerate(steps)
            for run in solved
            if (number, run) not in cells
        }
        if not new:
            return _regret(steps, solved, cells) if solved else None
        cells |= new
        pool.solve([cell for cell in new.values() if not cell.result])
        _exchange_plans(steps, cells)
        pool.share([*runs, *cells.values()])
        _exchange_plans(steps, cells)


def _cell(step: FirstStep, run: Run, threads: int | None) -> Run:
    """It needs no solve if the run's own plan starts with the step."""
    restrict = partial(step.imposed_on, threads=threads)
    cell = Run(f"First step {step.name} under {run.name}", plan=run.plan, restrict=restrict)
    if run.result and step.is_taken_by(run.result):
        cell.outcome, cell.tried = run.result, run.tried
    return cell


def _exchange_plans(steps: Sequence[FirstStep], cells: dict[tuple[int, Run], Run]) -> None:
    """A plan after any first step is a plan of its run, and a run's plan is one after its own first step."""
    for (_, run), cell in cells.items():
        if cell.result:
            run.adopt(cell.result)
    for (step, run), cell in cells.items():
        if run.result and steps[step].is_taken_by(run.result):
            cell.adopt(run.result)


def _regret(steps: Sequence[FirstStep], solved: dict[Run, Result], cells: dict[tuple[int, Run], Run]) -> Regret:
    cost, bound = np.full((2, len(steps), len(solved)), np.nan)
    reasons = {}
    for step, (scenario, (run, best)) in product(range(len(steps)), enumerate(solved.items())):
        outcome = cells[step, run].outcome
        pair = step, scenario
        if isinstance(outcome, Result):
            cost[pair], bound[pair] = outcome.total_cost, max(outcome.lower_bound, best.lower_bound)
        else:
            reasons[pair] = outcome.problems[0].message
            cost[pair] = bound[pair] = np.inf if isinstance(outcome, InfeasibleError) else np.nan
    named = tuple(
        replace(step, scenarios=tuple(run.name for run, best in solved.items() if step.is_that_of(best)))
        for step in steps
    )
    best_bound = np.array([result.lower_bound for result in solved.values()])
    return Regret(named, tuple(run.name for run in solved), cost, bound, best_bound, reasons)
