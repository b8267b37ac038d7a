"""What waiting is worth: the saving by delay, the modules spared, and the penalty at which the saving is gone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from latenet.result.result import Result
from latenet.studies.runs import Difference, Run, by_delay, difference
from latenet.studies.sharing import Pool

_MOST_SOLVES = 8
_GONE = 2.1e-4
"""A saving counts as gone once it is proven below this share of the cost: what two solves to the usual gap leave."""


@dataclass(frozen=True)
class BreakEven:
    """Penalties for one unit that is one period later than the shorter delay allows."""

    today: float
    penalty: float
    """With this in place of today's, and the network planned again, the longer delay saves nothing."""
    exact: bool
    """If not, the search was cut short or its gap was wide, and the saving lasts at least up to `penalty`."""
    averaged: bool
    """Whether penalties differ by customer or period, so that both figures are averages weighted by demand."""


@dataclass
class Waiting:
    """A run against the one with the shortest delay that has a plan, for the same workbook and rules."""

    run: Run
    base: Run
    break_even: BreakEven | None = None

    @property
    def results(self) -> tuple[Result, Result]:
        assert self.run.result and self.base.result
        return self.run.result, self.base.result

    @property
    def saving(self) -> Difference:
        return difference(*reversed(self.results))

    @property
    def modules_spared(self) -> tuple[int, float]:
        """How many fewer modules operate, the suppliers' included: at the peak, and in an average period."""
        mine, theirs = (result._priced.operating.sum(axis=0) for result in self.results)
        return int(theirs.max() - mine.max()), float(theirs.mean() - mine.mean())


def find_waits(runs: Sequence[Run], pool: Pool) -> list[Waiting]:
    """Raise the penalty until the plan in hand saves nothing, plan again, and repeat until the new plan saves nothing.

    That is Dinkelbach's method: it approaches the break-even penalty from below, and needs only a few solves.
    """
    waits = [Waiting(run, base) for base, *longer in by_delay([run for run in runs if run.result]) for run in longer]
    searches = [_Search(wait) for wait in waits if wait.saving.value > 0]
    for _ in range(_MOST_SOLVES):
        going = [search for search in searches if search.going]
        trials = [search.next_run() for search in going]
        pool.solve(trials)
        for search, trial in zip(going, trials, strict=True):
            search.going = False
            if trial.result:
                search.learn(trial.result)
    for search in searches:
        search.wait.break_even = search.found()
    return waits


class _Search:
    """The penalties of the further delays rise by `rise` × `shape`: in proportion, or by the period if any is 0."""

    def __init__(self, wait: Waiting) -> None:
        self.wait = wait
        self.plan = wait.results[0].plan
        customers, periods = self.plan.customers, len(self.plan.periods)
        delay = np.arange(customers.late_penalty.shape[2])
        possible = (delay <= customers.max_delay[:, None, None]) & (np.arange(periods)[:, None] + delay < periods)
        self.further = possible & (delay > (wait.base.delay or 0)) & (self.plan.demand.sum(axis=1) > 0)[:, :, None]
        in_proportion = customers.late_penalty[self.further].all()
        self.shape = np.where(self.further, customers.late_penalty if in_proportion else delay, 0.0)
        self.rise = self.sure_rise = 0.0
        self.going = self.exact = False
        self.learn(wait.results[0])

    def learn(self, result: Result) -> None:
        priced = result._priced
        base = self.wait.results[1]
        saving = base.total_cost - result.total_cost
        shape = self.shape[priced.customer, priced.flows.period - priced.delay, priced.delay]
        exposure = float(shape * priced.flows.quantity @ self.plan.periods.discount[priced.flows.period])
        if saving > 0 and exposure > 0:
            self.sure_rise = max(self.sure_rise, self.rise + (base.lower_bound - result.total_cost) / exposure)
            self.rise += saving / exposure
        doubt = max(one.total_cost - one.lower_bound for one in (base, result)) + 1e-7 * abs(base.total_cost)
        proven = result.status == base.status == "optimal"  # else each further solve would take the whole time limit
        may_be_left = base.total_cost - min(result.lower_bound, base.lower_bound)
        self.exact = proven and (saving <= doubt or exposure <= 0) and may_be_left <= _GONE * abs(base.total_cost)
        self.going = proven and not self.exact and saving > 1e-7 * abs(base.total_cost) and exposure > 0

    def next_run(self) -> Run:
        customers = self.plan.customers
        penalty = customers.late_penalty + self.rise * self.shape
        plan = replace(self.plan, customers=replace(customers, late_penalty=penalty))
        return Run(f"Break-even of {self.wait.run.name}", plan=plan)

    def found(self) -> BreakEven | None:
        """None if the longer delay is not used, or its saving may be only the gap of the other plan."""
        if not (rise := self.rise if self.exact else self.sure_rise):
            return None
        first = (self.wait.base.delay or 0) + 1
        orders = self.further[:, :, first]
        weights = self.plan.demand.sum(axis=1)[orders]
        today, shape = (values[:, :, first][orders] for values in (self.plan.customers.late_penalty, self.shape))
        now, then = (float(np.average(values, weights=weights)) for values in (today, today + rise * shape))
        return BreakEven(now, then, self.exact, averaged=bool(np.ptp(today)))
