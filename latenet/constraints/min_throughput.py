"""Min throughput: the least that a site handles in a period in which it operates."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from latenet.constraints.capacity import Scope, on_sizes
from latenet.constraints.rows import (
    HANDLED,
    SIZES,
    Rows,
    Terms,
)
from latenet.constraints.rule import CLOSE, Finding, Loosening, Rule, step_for
from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Floats, Ints, total_by
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import Place, Problems, amount, count, listing
from latenet.plan.routes import in_hand
from latenet.plan.solution import Flows, Solution
from latenet.plan.totals import TOLERANCE, handled


class MinThroughput(Rule):
    name = "Min throughput"
    kind = "fitted"

    def is_given(self) -> bool:
        return bool(self.plan.sites.min_throughput.any())

    def flow_rows(self, scope: Scope) -> Iterator[Rows]:
        least = self.plan.sites.min_throughput
        keys, at = np.argwhere(least), tuple(scope.handled.T[:3])
        row = np.cumsum(least > 0).reshape(least.shape) - 1
        terms = {
            HANDLED: Terms.of(row[at], np.arange(len(scope.handled)), least[at] > 0),
            SIZES: on_sizes(self.plan, keys, -least[least > 0]),
        }
        yield Rows("handles_enough", keys, terms, least=0.0, period=keys[:, 1])

    def schedule_rows(self) -> Iterator[Rows]:
        """Implied: the orders cover a layer's minimums in each period, in each stage, and up to each stage's end."""
        is_supplier, least = self.plan.sites.is_supplier[:, None, None], self.plan.sites.min_throughput
        for name, own in (("enough_to_handle", least * ~is_supplier), ("enough_to_supply", least * is_supplier)):
            if own.any():
                yield self._covered(name, own)

    def _covered(self, name: str, least: Floats) -> Rows:
        periods, orders = self.plan.periods, self.plan.orders
        every, ends = np.arange(len(periods)), periods.stage_ends
        spans = np.unique([np.r_[every, periods.strategic, 0 * ends], np.r_[every, ends, ends]], axis=1).T
        placed, due = (
            np.bincount(when, orders.quantity, len(every)).cumsum() for when in (orders.earliest, orders.due)
        )
        parts = []
        for row, (first, last) in enumerate(spans):
            there = placed[last] * (1 + 1e-12) - np.append(0, due)[first] + 1e-300
            needs = periods.by_stage(least * ((every >= first) & (every <= last))[:, None])
            parts.append(Terms.of(row, np.arange(needs.size), 100 * np.minimum(needs.ravel(), 2 * there) / there))
        return Rows(name, spans, {SIZES: Terms.joined(parts)}, most=100 + 1e-5, typical=10.0)

    def with_caution(self, plan: Plan, caution: float) -> Plan:
        """At a caution of 1, it counts a tenth more."""
        least = plan.sites.min_throughput * (1 + 0.1 * caution)
        return replace(plan, sites=replace(plan.sites, min_throughput=least))

    def report_conflicts(self, capacity: Floats, problems: Problems) -> None:
        plan, sites, orders = self.plan, self.plan.sites, self.plan.orders
        shape = (len(plan.customers), len(plan.periods) + 1)
        placed, gone = (
            total_by(shape, (orders.customer, t), orders.quantity) for t in (orders.earliest, orders.due + 1)
        )
        in_reach = np.zeros((len(sites), len(plan.periods)))
        np.add.at(in_reach, plan.lanes.site, (placed - gone).cumsum(axis=1)[plan.lanes.customer, :-1])
        if inbound := plan.inbound:
            np.add.at(in_reach, inbound.supplier, in_reach[inbound.site])
            in_reach = np.minimum(in_reach, in_hand(plan, orders.quantity))
        most = np.minimum(in_reach[:, :, None].clip(0), sites.capacity / max(plan.capacity_use.min(), 1e-100))
        possible = graph_of(plan).possible_sizes[:, plan.periods.stage]
        stuck = ~np.asarray((possible & (sites.min_throughput <= most * (1 + CLOSE))).any(axis=2))
        cells = sites.throughput_cells
        for site in np.flatnonzero(stuck.any(axis=1)).tolist():
            period = int(stuck[site].argmax())
            at = (site, period, int(possible[site, period].argmax()))
            problems.error(
                cells.places[cells.number[at]] if cells else Place(),
                f"{quoted(sites.names[site])} has to operate in {plan.periods.phrase(period)}, and its Min throughput "
                f"with {count(at[2], 'module')} is {amount(sites.min_throughput[at])}, but its capacity and the orders "
                f"that it can serve allow at most {amount(most[at])}.",
                "idle",
            )

    def loosenings(self) -> Iterator[Loosening]:
        given, cells = self.plan.sites.min_throughput, self.plan.sites.throughput_cells
        for number in np.unique(cells.number[given > 0]).tolist() if cells else ():
            assert cells
            own = np.nonzero((cells.number == number) & (given > 0))
            yield self._loosening(cells.places[number], own, np.where(cells.each[own], own[2], 1))

    def _loosening(self, place: Place, own: tuple[Ints, ...], times: Ints) -> Loosening:
        """The cell gives the values at `own`, which are so many `times` its own."""
        given = self.plan.sites.min_throughput[own]
        value = float((given / times).max())
        step = step_for(value, 3)

        def lowered(steps: float) -> float:
            return max(0.0, value - steps * step)

        def applied(plan: Plan, steps: float) -> Plan:
            least = plan.sites.min_throughput.copy()
            least[own] = np.minimum(given, lowered(steps) * times)
            return replace(plan, sites=replace(plan.sites, min_throughput=least))

        def needed(plan: Plan, solution: Solution) -> int:
            size = graph_of(plan).sizes(solution.path)[own[0], plan.periods.stage[own[1]]]
            units = handled(plan, solution.flows).sum(axis=2)[own[:2]]
            short = (size == own[2]) & (units < given * (1 - TOLERANCE))
            return math.ceil((value - (units / times)[short].min(initial=value)) / step - TOLERANCE)

        return Loosening(self.name, place, applied, needed, lambda n: f"{self.name} {value:,.12g} → {lowered(n):,.12g}")

    def finding(self, path: Ints, flows: Flows) -> Finding:
        plan = self.plan
        least = plan.at_size(plan.sites.min_throughput, graph_of(plan).sizes(path))
        reached = (least > 0) & (handled(plan, flows).sum(axis=2) <= least * (1 + CLOSE))
        never = "No operating site is at its Min throughput."
        return Finding.at_sites(plan, reached, "Only the Min throughput is handled at", never)

    def extent(self) -> str:
        given, is_supplier = self.plan.sites.min_throughput.any(axis=(1, 2)), self.plan.sites.is_supplier
        layers = {"site": given & ~is_supplier, "supplier": given & is_supplier}
        return "at " + listing([count(int(own.sum()), word) for word, own in layers.items() if own.any()])
