"""Max CO2: the most that all transport may emit over the whole plan."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from latenet.constraints.capacity import Scope
from latenet.constraints.rows import PURCHASES, ROUTES, Rows, Terms
from latenet.constraints.rule import CLOSE, Finding, Loosening, Rule
from latenet.plan.arrays import Floats, Ints, dot
from latenet.plan.figures import share
from latenet.plan.graph import greatest_capacity
from latenet.plan.plan import Plan
from latenet.plan.problems import Problems, amount
from latenet.plan.purchases import purchases_of, shape_of_needs
from latenet.plan.routes import Routes, needs_on, routes_of
from latenet.plan.solution import Flows, Solution
from latenet.plan.targets import Carbon
from latenet.plan.totals import TOLERANCE, unit_km


class MaxCO2(Rule):
    name = "Max CO2"
    kind = "priced"
    spans = "horizon"

    def is_given(self) -> bool:
        return self.plan.carbon is not None and math.isfinite(self.plan.carbon.most)

    @property
    def _carbon(self) -> Carbon:
        assert self.plan.carbon
        return self.plan.carbon

    def _per_unit(self, routes: Routes) -> Floats:
        """[route] In tonnes."""
        return self._carbon.tonnes_per_unit_km * self.plan.lanes.km[routes.lane]

    def _emitted(self, flows: Flows) -> float:
        return self._carbon.tonnes_per_unit_km * unit_km(self.plan, flows)

    def _unavoidable(self, capacity: Floats) -> float:
        """With every order that must be met sent the shortest way that has any `capacity` [site, period]."""
        plan, orders, routes = self.plan, self.plan.orders, routes_of(self.plan)
        routes = routes[capacity[routes.site, routes.handled] > 0]
        least = np.where(orders.required, np.inf, 0.0)
        purchases, inbound_km = purchases_of(plan), np.full(shape_of_needs(plan), np.inf if plan.inbound else 0.0)
        purchases = purchases[capacity[purchases.supplier, purchases.period] > 0]
        np.minimum.at(inbound_km.ravel(), purchases.need, purchases.km)
        km = plan.lanes.km[routes.lane] + inbound_km.ravel()[needs_on(plan, routes)]
        known = np.isfinite(km)
        np.minimum.at(least, routes.order[known], self._carbon.tonnes_per_unit_km * km[known])
        return dot(np.nan_to_num(least, posinf=0.0), orders.quantity)

    def flow_rows(self, scope: Scope) -> Iterator[Rows]:
        terms = {ROUTES: Terms.of(0, np.arange(len(scope.routes)), self._per_unit(scope.routes))}
        if self.plan.inbound:
            tonnes = self._carbon.tonnes_per_unit_km * scope.purchases.km
            terms[PURCHASES] = Terms.of(0, np.arange(len(tonnes)), tonnes)
        yield Rows("within_max_co2", np.zeros((1, 1), dtype=np.intp), terms, most=self._carbon.most)

    def with_caution(self, plan: Plan, caution: float) -> Plan:
        """At a caution of 1, a fifth of what could be avoided is held back."""
        spare = self._carbon.most - self._unavoidable(greatest_capacity(self.plan))
        return replace(plan, carbon=replace(self._carbon, most=self._carbon.most - 0.2 * caution * spare))

    def report_conflicts(self, capacity: Floats, problems: Problems) -> None:
        if (least := self._unavoidable(capacity)) > (most := self._carbon.most) * (1 + 1e-9):
            problems.error(
                self._carbon.cell,
                f"Max CO2 is {_tonnes(most, least)}, but the transport emits {_tonnes(least, most)} even if every "
                "customer is served from the nearest site that can operate. Raise Max CO2, or let a nearer site "
                "operate.",
            )

    def loosenings(self) -> Iterator[Loosening]:
        value, least = self._carbon.most, self._unavoidable(greatest_capacity(self.plan))
        step = 10.0 ** (math.floor(math.log10(max(value, least) or 1.0)) - 3)
        bottom = math.floor(value / step + 1e-6)

        def raised(steps: float) -> float:
            return (bottom + steps) * step

        def steps_to(tonnes: float, tolerance: float) -> int:
            return 0 if tonnes <= value * (1 + tolerance) else max(1, math.ceil(tonnes / step - 1e-6) - bottom)

        def applied(plan: Plan, steps: float) -> Plan:
            return replace(plan, carbon=replace(self._carbon, most=raised(steps)))

        def needed(_: Plan, solution: Solution) -> int:
            return steps_to(self._emitted(solution.flows), TOLERANCE)

        def change(steps: int) -> str:
            return f"{self.name} {value:,.12g} → {raised(steps):,.12g} (in tonnes)"

        yield Loosening(self.name, self._carbon.cell, applied, needed, change, steps_to(least, 1e-9))

    def finding(self, path: Ints, flows: Flows) -> Finding:
        emitted, most = self._emitted(flows), self._carbon.most
        if emitted >= most * (1 - CLOSE):
            return Finding(True, f"The transport emits exactly what Max CO2 allows: {_tonnes(most)}.")
        part = f"{share(emitted / most)} of the {amount(most)} that Max CO2 allows"
        return Finding(False, f"The transport emits {_tonnes(emitted)}, which is {part}.")

    def extent(self) -> str:
        return _tonnes(self._carbon.most)


def _tonnes(value: float, other: float = math.inf) -> str:
    """With more digits if it would look like the `other`."""
    text = f"{value:,.10g}" if amount(value) == amount(other) else amount(value)
    return f"{text} tonne" + "s" * (text != "1")
