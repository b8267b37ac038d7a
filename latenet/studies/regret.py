"""What it costs to commit to one plan's first step, if another scenario comes true."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from latenet.excel.grid import column_letters
from latenet.formulations.catalogue import CAMP_RULES
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.graph import graph_of, greatest_capacity
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError
from latenet.plan.watch import Watch
from latenet.result.result import Result
from latenet.solving.solve import solve_for_cost
from latenet.solving.today import SECONDS_FOR_THE_PERIOD, first_short_period
from latenet.studies.pinning import illegal_moves, only_first_changes, pinned
from latenet.studies.runs import Run
from latenet.studies.workers import Job, Workers

Made = frozenset[tuple[str, str, int]]


@dataclass(frozen=True)
class FirstStep:
    """The decisions of the first strategic period, which the plans of several scenarios may share."""

    name: str
    """A letter."""
    scenarios: tuple[str, ...]
    """Those whose best plan starts like this."""
    modules: dict[str, int]
    """The modules operating, by site."""
    changes: pd.DataFrame
    """Its rows of the schedule."""
    made: Made | None = None
    """Its changes, under rules where the modules operating do not tell them: built or moved, reopened or new."""

    def modules_in(self, plan: Plan) -> Ints:
        """[site] A site that the step's own scenario excludes stays as it is."""
        now = zip(plan.sites.names, plan.sites.modules_now.tolist(), strict=True)
        return np.array([self.modules.get(site, modules) for site, modules in now])


@dataclass(frozen=True, eq=False)
class Regret:
    steps: tuple[FirstStep, ...]
    scenarios: tuple[str, ...]
    cost: Floats
    """[step, scenario] With the rest planned anew. Infinite where no plan can follow, NaN where none was found."""
    bound: Floats
    """[step, scenario] No plan that starts with the step costs less."""
    best_bound: Floats
    """[scenario] No plan at all costs less."""
    reasons: dict[tuple[int, int], str]
    """Why there is no cost, by (step, scenario)."""

    @cached_property
    def extra(self) -> Floats:
        """[step, scenario] Above the cheapest plan known for the scenario."""
        extra = self.cost - self._best
        return np.where(extra <= 1e-9 * np.abs(self._best), 0.0, extra)

    @property
    def within_gap(self) -> Flags:
        """[step, scenario] Where an extra cost is smaller than the proven gaps, so that there may be none."""
        return (self.extra > 0) & np.isfinite(self.cost) & (self.bound <= self._best)

    @property
    def worst(self) -> Floats:
        """[step] NaN where a solve is missing, unless another shows that the step can fail."""
        return np.where(np.isinf(self.extra).any(axis=1), np.inf, self.extra.max(axis=1))

    @property
    def safest(self) -> int | None:
        """The step whose worst regret is least; None if no step is known to have a plan in every scenario."""
        known = np.flatnonzero(np.isfinite(self.worst)).tolist()
        return min(known, key=lambda step: (self.worst[step], self.extra[step].sum()), default=None)

    @property
    def rivals(self) -> list[int]:
        """The other steps that the proven gaps leave room to be as safe."""
        if (safest := self.safest) is None:
            return []
        at_most = (self.cost[safest] - self.best_bound).max()
        at_least = np.nan_to_num(self.bound - self._best, nan=0.0, posinf=np.inf).max(axis=1)
        return [step for step in np.flatnonzero(at_least <= at_most).tolist() if step != safest]

    @property
    def table(self) -> pd.DataFrame:
        """First step, Scenario, Total cost, Extra cost and Remark, with NaN for no plan."""
        within_gap = self.within_gap
        rows = [
            (
                self.steps[step].name,
                self.scenarios[scenario],
                *(x if np.isfinite(x := values[step, scenario]) else np.nan for values in (self.cost, self.extra)),
                "Within the proven gap" if within_gap[step, scenario] else self.reasons.get((step, scenario), ""),
            )
            for step in range(len(self.steps))
            for scenario in range(len(self.scenarios))
        ]
        return pd.DataFrame(rows, columns=["First step", "Scenario", "Total cost", "Extra cost", "Remark"])

    @property
    def _best(self) -> Floats:
        return np.nanmin(self.cost, axis=0)


def find_regret(runs: Sequence[Run], workers: Workers, options: dict[str, Any]) -> Regret:
    """Commit to each first step under each scenario that has a plan, and plan the rest anew."""
    results = {run.name: run.result for run in runs if run.result}
    steps, plans = _first_steps(results), list(results.values())
    cost, bound = np.full((2, len(steps), len(plans)), np.nan)
    pairs, jobs, reasons = [], [], {}
    for pair in np.ndindex(len(steps), len(plans)):
        step, best = steps[pair[0]], plans[pair[1]]
        modules, made = step.modules_in(best.plan), step.made if best.plan.rules in CAMP_RULES else None
        if (modules == best._priced.operating[:, 0]).all() and made in (None, _made_first(best)):
            cost[pair], bound[pair] = best.total_cost, best.lower_bound
        else:
            name = f"First step {step.name} under {list(results)[pair[1]]}"
            pairs.append((pair[0], pair[1]))
            jobs.append(Job(name, best.plan, _solve_after, {"modules": modules, "made": made, **options}))
    for number, (outcome, _) in workers.run(jobs):
        pair = pairs[number]
        if isinstance(outcome, Result):
            cost[pair], bound[pair] = outcome.total_cost, max(outcome.lower_bound, plans[pair[1]].lower_bound)
        else:
            reasons[pairs[number]] = outcome.problems[0].message
            cost[pair] = bound[pair] = np.inf if isinstance(outcome, InfeasibleError) else np.nan
    best_bound = np.array([result.lower_bound for result in plans])
    return Regret(tuple(steps), tuple(results), cost, bound, best_bound, reasons)


def _made_first(result: Result) -> Made | None:
    if result.plan.rules not in CAMP_RULES:
        return None
    names, first = result.plan.sites.names, (change for change in result._priced.changes if change.period == 0)
    return frozenset((names[change.site], change.step.change, change.step.modules) for change in first)


def _first_steps(results: dict[str, Result]) -> list[FirstStep]:
    alike: dict[Hashable, list[str]] = {}
    for name, result in results.items():
        modules = zip(result.plan.sites.names, result._priced.operating[:, 0].tolist(), strict=True)
        now = result.plan.sites.modules_now.tolist()
        # Plans that differ only in a candidate that one excludes and the other leaves shut start alike.
        in_use = tuple(pair for pair, had in zip(modules, now, strict=True) if pair[1] or had)
        alike.setdefault((in_use, _made_first(result) or None), []).append(name)
    steps = []
    for number, names in enumerate(alike.values()):
        result = results[names[0]]
        first = dict(zip(result.plan.sites.names, result._priced.operating[:, 0].tolist(), strict=True))
        changes = result.schedule.loc[[label == result.plan.periods.labels[0] for label in result.schedule["Period"]]]
        steps.append(FirstStep(column_letters(number), tuple(names), first, changes, _made_first(result)))
    return steps


def _solve_after(plan: Plan, modules: Ints, made: Made | None, **options: Any) -> Result:
    """The cheapest plan that has these modules in the first stage, by no other changes than those `made`."""
    plan = plan if made is None else only_first_changes(plan, made)
    for *_, reason in illegal_moves(plan, modules[:, None]):
        raise InfeasibleError(reason)
    plan = pinned(plan, modules[:, None])
    if not graph_of(plan).usable.any(axis=(1, 2, 3)).all():
        raise InfeasibleError("The later Decisions cannot be met after this step.")
    period, exact = first_short_period(plan, greatest_capacity(plan), Watch(SECONDS_FOR_THE_PERIOD))
    if period is not None:
        raise InfeasibleError(f"Capacity runs out in {plan.periods.phrase(period)}{'' if exact else ' at the latest'}.")
    return solve_for_cost(plan, **options)
