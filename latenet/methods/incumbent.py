"""The cheapest plan and the highest bound that a method has found so far."""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from latenet.constraints.schedules import excess
from latenet.flows.solving import best_deliveries
from latenet.plan.arrays import Ints
from latenet.plan.deadline import Deadline, Options, TimeToStop
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import SolverError
from latenet.plan.solution import Flows, Solution, Stop


@dataclass
class Incumbent:
    plan: Plan
    deadline: Deadline
    path: Ints | None = None
    flows: Flows | None = None
    cost: float = math.inf
    bound: float = -math.inf
    gross: float = math.inf
    """The cost without netting off sales: the scale of any rounding error."""

    def __post_init__(self) -> None:
        if self.bound == -math.inf:  # deliveries cost nothing at best
            no_cost = np.zeros((len(self.plan.sites), self.plan.stages, self.plan.sizes))
            self.raise_bound(float(graph_of(self.plan).cheapest_path(no_cost, relocating=True)[1].sum()))

    def cutoff(self, gap_percent: float) -> float:
        """A plan that costs this much or more is not better by the gap asked for."""
        if self.path is None:
            return math.inf
        return self.cost - max(0.00999 * gap_percent * abs(self.cost), 2e-8 * self.gross)

    def is_within(self, gap_percent: float) -> bool:
        return self.path is not None and self.cost - self.bound <= max(
            gap_percent / 100 * abs(self.cost), 3e-8 * self.gross
        )

    def allows(self, path: Ints) -> bool:
        return bool(np.isfinite(graph_of(self.plan).path_cost(path)).all()) and not excess(self.plan, path)

    def consider(
        self,
        path: Ints,
        deadline: Deadline | None = None,
        gap_percent: float = 0.01,
        sources: Ints | None = None,
        below: float = math.inf,
    ) -> None:
        """Price a schedule and keep it if it is the cheapest. One that cannot cost less than `below` may be left."""
        if self.allows(path):
            graph = graph_of(self.plan)
            below -= float(graph.path_cost(path).sum())
            deadline = deadline or self.deadline
            if found := best_deliveries(self.plan, graph.sizes(path), deadline, gap_percent, sources, below):
                self.keep(path, *found)

    def attempt(self, path: Ints, share_of_time: float, gap_percent: float, sources: Ints | None = None) -> None:
        """`consider`, where the solve goes on if that fails or takes more than its share of the time."""
        with contextlib.suppress(TimeToStop), self.deadline.surviving_failure():
            self.consider(path, self.deadline.share(share_of_time), gap_percent, sources)

    def keep(self, path: Ints, flows: Flows, flow_cost: float) -> None:
        """Take a plan if it is the cheapest, and meets the rules that tie the sites together."""
        fixed = graph_of(self.plan).path_cost(path)
        if (cost := flow_cost + float(fixed.sum())) < self.cost and self.allows(path):
            self.path, self.flows, self.cost = path, flows, cost
            self.gross = flow_cost + float(np.abs(fixed).sum())
            self.deadline.report(cost=cost)

    def adopt(self, other: "Incumbent") -> None:
        """Take the other's plan if it is cheaper."""
        if other.cost < self.cost:
            self.path, self.flows = other.path, other.flows
            self.cost, self.gross = other.cost, other.gross
            self.deadline.report(cost=self.cost)

    @property
    def parts(self) -> Sequence["Incumbent"]:
        """One for each scenario."""
        return [self]

    def adopt_parts(self, parts: Sequence["Incumbent"]) -> None:
        """Take these plans, one for each scenario, if they are cheaper together."""
        self.adopt(*parts)

    @staticmethod
    def trial(plan: Plan, deadline: Deadline) -> "Incumbent":
        """One without a bound, whose progress is not shown."""
        return Incumbent(plan, deadline.share(1), bound=float(np.finfo(float).min))

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        self.deadline.report(bound=self.bound)

    def solution(self, stop: Stop) -> Solution | None:
        if self.path is None or self.flows is None:
            return None
        return Solution(self.path, self.flows, self.bound, stop)

    def improved_by(self, method: "Method", options: Options) -> Solution | None:
        """None if the time ran out without a plan. If a solver fails, the plan and the bound so far still hold."""
        try:
            method(self, options)
        except TimeToStop:
            return self.solution(self.deadline.reason)
        except SolverError as error:
            if self.path is None:
                raise
            self.deadline.record_failure(str(error))
        return self.solution("finished")


Method = Callable[[Incumbent, Options], object]
"""It hands its plans and bounds to the incumbent. Raises TimeToStop; or InfeasibleError, without causes."""
