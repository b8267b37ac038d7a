"""The checked plans of all scenarios under one set of shared changes, and their expected figures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from latenet.inputs.cells.words import quoted
from latenet.plan.deadline import Options
from latenet.plan.futures import Futures
from latenet.plan.problems import Problem
from latenet.plan.solution import Stop
from latenet.result.result import Result, verdict_on


@dataclass(frozen=True, eq=False, repr=False)
class Expected:
    """Its fields and figures are those of a Result, as expected values."""

    futures: Futures
    by_scenario: tuple[Result, ...]
    """The bound and the status of each hold for the shared changes only."""
    status: str
    total_cost: float
    lower_bound: float
    gap_percent: float
    method: str
    solver: str
    seconds: float
    stopped_by: Stop
    problems: tuple[Problem, ...]
    _failures: tuple[str, ...]
    _gap_asked: float

    def _mean(self, values: Sequence[float | None]) -> float | None:
        """None unless every scenario that may come true has the figure."""
        known = [np.nan if value is None else value for value in values]
        return None if np.isnan(mean := self.futures.expected(known)) else mean

    @property
    def costs(self) -> dict[str, float]:
        names = dict.fromkeys(name for result in self.by_scenario for name in result.costs)
        return {name: self.futures.expected([one.costs.get(name, 0.0) for one in self.by_scenario]) for name in names}

    @property
    def as_is_cost(self) -> float | None:
        """None if today's modules cannot meet the demand in some scenario, however unlikely."""
        costs = [result.as_is_cost for result in self.by_scenario]
        return None if None in costs else self._mean(costs)

    @property
    def investment(self) -> float:
        return self.futures.expected([result.investment for result in self.by_scenario])

    @property
    def average_km(self) -> float | None:
        return self._mean([result.average_km for result in self.by_scenario])

    @property
    def co2_tonnes(self) -> float | None:
        return self._mean([result.co2_tonnes for result in self.by_scenario])

    def with_plans(self, results: Sequence[Result], bound: float = -np.inf) -> "Expected":
        """With other plans that share their changes, and perhaps a higher bound."""
        options, bound = Options(self.solver, self._gap_asked), max(bound, self.lower_bound)
        return make_expected(
            self.futures, results, bound, self.method, options, self.seconds, self.stopped_by, self._failures
        )


def make_expected(
    futures: Futures,
    results: Sequence[Result],
    bound: float,
    method: str,
    options: Options,
    seconds: float,
    stop: Stop,
    failures: Sequence[str] = (),
) -> Expected:
    """Each result is checked already. That they differ in a shared change, or cost less than the bound, is an error."""
    total = futures.expected([result.total_cost for result in results])
    gross = futures.expected([result._priced.gross for result in results])
    faults = [
        f"the scenario '{name}' does not make the same changes as the base plan"
        for name, result in zip(futures.names, results, strict=True)
        if _shared_changes(futures, result) != _shared_changes(futures, results[0])
    ]
    status, bound, gap, problems = verdict_on(
        futures.base, faults, total, gross, bound, stop, method, options, failures
    )
    return Expected(
        futures,
        tuple(results),
        status,
        total,
        bound,
        gap,
        method,
        options.solver,
        seconds,
        stop,
        (*problems, *reading_problems(futures)),
        tuple(failures),
        options.gap_percent,
    )


def _shared_changes(futures: Futures, result: Result) -> list[object]:
    """The priced changes themselves, with the modules that stand and operate after them."""
    priced, periods = result._priced, futures.base.periods
    shared = futures.shared[:, periods.stage]
    steps = [(one.period, one.site, one.step) for one in priced.changes if shared[one.site, one.period]]
    return [steps, priced.built[shared].tolist(), priced.operating[shared].tolist()]


def reading_problems(futures: Futures) -> list[Problem]:
    """Those of the base plan, and the warnings that a scenario adds."""
    base = futures.base.problems
    added = (
        problem if f"scenario {quoted(name)}" in problem.message else under(name, problem)
        for name, plan in zip(futures.names, futures.plans, strict=True)
        for problem in plan.problems
        if problem.level == "warning" and problem not in base
    )
    return [*base, *added]


def under(scenario: str, problem: Problem, joint: str = ": ") -> Problem:
    return replace(problem, message=f"Under the scenario {quoted(scenario)}{joint}{problem.message}")
