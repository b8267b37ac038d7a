"""Service: a share of what a segment orders in each period is delivered from near enough, and soon enough."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from latenet.constraints.capacity import Scope
from latenet.constraints.rows import ROUTES, Rows, Terms
from latenet.constraints.rule import CLOSE, Finding, Loosening, Rule
from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Flags, Floats, Ints, total_by
from latenet.plan.figures import length, share
from latenet.plan.graph import greatest_capacity
from latenet.plan.plan import Plan
from latenet.plan.problems import Place, Problems, count, listing
from latenet.plan.routes import Routes, routes_of, routes_taken
from latenet.plan.solution import Flows, Solution
from latenet.plan.targets import ServiceTarget
from latenet.plan.totals import TOLERANCE

_STEPS = 1000
"""A share is loosened by a tenth of a percentage point at a time."""


class Target(NamedTuple):
    """One of a plan's targets. Arrays are by the period ordered."""

    plan: Plan
    given: ServiceTarget

    @property
    def orders(self) -> Flags:
        """[order] Those that it concerns."""
        orders = self.plan.orders
        members = self.plan.customers.in_segment(self.given.segment)
        return members[orders.customer] & (self.given.min_share[orders.period] > 0)

    def _total(self, order: Ints, quantity: Floats) -> Floats:
        return total_by((len(self.plan.periods),), (self.plan.orders.period[order],), quantity)

    @property
    def demand(self) -> Floats:
        """It is 0 where the target does not hold."""
        order = np.flatnonzero(self.orders)
        return self._total(order, self.plan.orders.quantity[order])

    def counts(self, routes: Routes) -> Flags:
        """[route] Whether it counts towards the target."""
        counts = self.orders[routes.order]
        counts &= routes.delivered - self.plan.orders.period[routes.order] <= self.given.within_delay
        if math.isfinite(self.given.within_km):
            counts &= self.plan.lanes.km[routes.lane] <= self.given.longest_km
        return counts

    def _share(self, order: Ints, quantity: Floats) -> Floats:
        demand = self.demand
        return np.divide(self._total(order, quantity), demand, out=np.ones(len(demand)), where=demand > 0)

    def reached(self, flows: Flows) -> Floats:
        """The share that these deliveries reach; 1 where it does not hold."""
        counts = self.counts(routes_taken(self.plan, flows))
        return self._share(flows.order[counts], flows.quantity[counts])

    def binds(self, reached: Floats) -> Flags:
        """Whether the shares that are `reached` are no more than the target."""
        return (self.demand > 0) & (reached <= self.given.min_share + CLOSE)

    def in_reach(self, capacity: Floats) -> Floats:
        """The share that has a route that counts, from a site with any `capacity` [site, period]."""
        routes = routes_of(self.plan)
        order = np.unique(routes.order[self.counts(routes) & (capacity[routes.site, routes.handled] > 0)])
        return self._share(order, self.plan.orders.quantity[order])

    @property
    def who(self) -> str:
        return f"the demand of {quoted(self.given.segment)}" if self.given.segment else "all demand"

    @property
    def how(self) -> str:
        """As in "within 150 km and on time"."""
        km, delay = self.given.within_km, self.given.within_delay
        near = [f"within {length(self.plan, km)}"] if math.isfinite(km) else []
        soon = ["on time"] if delay < 1 else [f"at most {count(int(delay), 'period')} late"] if delay < math.inf else []
        return " and ".join(near + soon) or "at any time"

    def cells(self) -> dict[Place, Ints]:
        """The periods with demand for which each cell gives the share."""
        holds, cells = np.flatnonzero(self.demand), self.given.cells
        return {cell: holds[[cells[t] == cell for t in holds]] for cell in dict.fromkeys(cells[t] for t in holds)}


class Service(Rule):
    name = "Service"
    kind = "priced"

    @property
    def targets(self) -> list[Target]:
        return [Target(self.plan, given) for given in self.plan.service]

    def is_given(self) -> bool:
        return any(target.orders.any() for target in self.targets)

    def flow_rows(self, scope: Scope) -> Iterator[Rows]:
        """A row for each target and period: the units on the routes that count reach the share of the demand."""
        ordered = self.plan.orders.period[scope.routes.order]
        keys: list[tuple[int, int]] = []
        least, parts = [], []
        for number, target in enumerate(self.targets):
            needed = target.given.min_share * target.demand
            row = len(keys) + np.cumsum(needed > 0) - 1
            parts.append(Terms.of(row[ordered], np.arange(len(ordered)), target.counts(scope.routes)))
            keys += [(number, period) for period in np.flatnonzero(needed).tolist()]
            least += needed[needed > 0].tolist()
        index = np.array(keys)
        yield Rows("service_is_met", index, {ROUTES: Terms.joined(parts)}, least=np.array(least), period=index[:, 1])

    def with_caution(self, plan: Plan, caution: float) -> Plan:
        """At a caution of 1, a fifth of the way to the most that is in reach is added."""
        stricter, capacity = [], greatest_capacity(self.plan)
        for target in self.targets:
            wanted = target.given.min_share
            spare = (target.in_reach(capacity) - wanted) * (wanted > 0)
            stricter.append(replace(target.given, min_share=wanted + 0.2 * caution * spare))
        return replace(plan, service=tuple(stricter))

    def report_conflicts(self, capacity: Floats, problems: Problems) -> None:
        for target in self.targets:
            possible = target.in_reach(capacity)
            for cell, periods in target.cells().items():
                worst = int(periods[possible[periods].argmin()])
                if possible[worst] < (wanted := target.given.min_share[worst]) * (1 - 1e-9):
                    problems.error(
                        cell,
                        f"The target of {share(wanted, 4)} of {target.who} delivered {target.how} cannot be met. In "
                        f"{self.plan.periods.phrase(worst)}, the sites that can operate could deliver only "
                        f"{share(_rounded_down(possible[worst]))} like that, even with unlimited capacity. Lower the "
                        "Min share, allow a longer distance or delay, or let a nearer site operate.",
                        "out of reach",
                    )

    def loosenings(self) -> Iterator[Loosening]:
        capacity = greatest_capacity(self.plan)
        for number, target in enumerate(self.targets):
            possible = target.in_reach(capacity)
            for cell, periods in target.cells().items():
                yield self._loosening(number, cell, periods, float(possible[periods].min()))

    def _loosening(self, number: int, cell: Place, periods: Ints, possible: float) -> Loosening:
        value = float(self.plan.service[number].min_share[periods[0]])
        top = math.ceil(value * _STEPS - 1e-6)

        def lowered(steps: float) -> float:
            return max(0.0, (top - steps) / _STEPS)

        def steps_to(reached: float, tolerance: float) -> int:
            return 0 if reached >= value * (1 - tolerance) else max(1, top - round(_rounded_down(reached) * _STEPS))

        def applied(plan: Plan, steps: float) -> Plan:
            targets, min_share = list(plan.service), plan.service[number].min_share.copy()
            min_share[periods] = lowered(steps)
            targets[number] = replace(targets[number], min_share=min_share)
            return replace(plan, service=tuple(targets))

        def needed(plan: Plan, solution: Solution) -> int:
            reached = Target(plan, self.plan.service[number]).reached(solution.flows)
            return steps_to(float(reached[periods].min()), TOLERANCE)

        def change(steps: int) -> str:
            return f"Min share {share(value, 4)} → {share(lowered(steps))}"

        return Loosening(self.name, cell, applied, needed, change, steps_to(possible, 1e-9))

    def finding(self, path: Ints, flows: Flows) -> Finding:
        findings = [self._finding(target, flows) for target in self.targets if target.orders.any()]
        return Finding(any(one.reached for one in findings), " ".join(one.sentence for one in findings))

    def _finding(self, target: Target, flows: Flows) -> Finding:
        periods, wanted = self.plan.periods, target.given.min_share
        reached, holds = target.reached(flows), np.flatnonzero(target.demand)
        subject = f"Of {target.who}, the share delivered {target.how}"
        if len(tight := np.flatnonzero(target.binds(reached))):
            goals = listing(list(dict.fromkeys(share(wanted[t], 4) for t in tight)), 3, "or")
            when = "every period" if len(tight) == len(periods) else periods.phrase_for(tight, 4)
            return Finding(True, f"{subject} is at its target of {goals} in {when}.")
        closest = int(holds[(reached - wanted)[holds].argmin()])
        return Finding(
            False,
            f"{subject} is above its target. It is closest to the target in {periods.phrase(closest)}, with "
            f"{share(reached[closest])} compared with {share(wanted[closest], 4)}.",
        )

    def extent(self) -> str:
        return f"with {count(sum(bool(target.orders.any()) for target in self.targets), 'target')}"


def _rounded_down(fraction: float) -> float:
    return math.floor(fraction * _STEPS + 1e-6) / _STEPS
