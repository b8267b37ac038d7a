"""What it costs to commit to one plan's first step, if another scenario comes true."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from latenet.plan.arrays import Flags, Floats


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
