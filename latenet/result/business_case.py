"""What a plan needs in investment, and when that pays back. Nothing here is discounted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from latenet.plan.arrays import Floats
from latenet.result.pricing import Priced
from latenet.result.today import has_network


@dataclass(frozen=True, eq=False)
class BusinessCase:
    priced: Priced
    as_is: Priced | None
    """Today's network. None if it cannot meet the demand, or was not priced."""

    @property
    def today(self) -> Priced | None:
        """What a report sets the plan against: nothing where no site exists."""
        return self.as_is if has_network(self.priced.plan) else None

    @property
    def differs_from_today(self) -> bool:
        """Whether there is a saving, or an extra cost, to show."""
        return bool(self.today and self.priced.changes)

    @property
    def investment(self) -> float:
        """The costs of all changes, minus any sales."""
        return float(self.priced.cash["investment"].sum())

    @cached_property
    def saving_added_up(self) -> Floats:
        """[period] Without the Residual value. A rounding error counts as 0."""
        assert self.as_is
        kept, planned = (np.array(list(one.cash.values())) for one in (self.as_is, self.priced))
        added_up = np.cumsum(kept.sum(axis=0) - planned.sum(axis=0))
        scale = np.cumsum(np.abs(kept).sum(axis=0) + np.abs(planned).sum(axis=0))
        return np.where(np.abs(added_up) > 1e-9 * scale, added_up, 0.0)

    @property
    def payback(self) -> int | None:
        """The first period from which the saving, added up, stays at or above 0."""
        if self.as_is is None or self.saving_added_up[-1] < 0:
            return None
        return int(np.flatnonzero(self.saving_added_up < 0).max(initial=-1)) + 1

    @property
    def running_saving(self) -> float:
        """On all but the investment: the average for a year, or for a period where years are not known."""
        return self.on_average(float(self.saving_added_up[-1]) + self.investment)

    @property
    def running_cost(self) -> float:
        """The same average of the plan's own costs."""
        return self.on_average(sum(float(cost.sum()) for cost in self.priced.cash.values()) - self.investment)

    @property
    def is_yearly(self) -> bool:
        """A plan of a few months says nothing about a year."""
        periods = self.priced.plan.periods
        return bool(periods.per_year and len(periods) >= 0.99 * periods.per_year)

    def on_average(self, total: float) -> float:
        periods = self.priced.plan.periods
        return total / len(periods) * (periods.per_year if periods.per_year and self.is_yearly else 1)
