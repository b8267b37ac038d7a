"""Relocation: a facility that arrives has left another site."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from latenet.constraints.rows import (
    ARRIVALS,
    DEPARTURES,
    EXCHANGES,
    Rows,
    Terms,
)
from latenet.constraints.rule import Loosening, Rule
from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Floats, Ints
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import count, listing
from latenet.plan.solution import Flows, Solution

_BUILDING = ("opening", "expansion")


class Relocation(Rule):
    name = "Relocation"
    kind = "schedule"

    def is_given(self) -> bool:
        return graph_of(self.plan).layers_per_stage > 1

    def schedule_rows(self) -> Iterator[Rows]:
        """The thesis's (6.8): as many facilities of each size arrive as leave. And none comes back to its own site."""
        plan, graph = self.plan, graph_of(self.plan)
        columns = np.arange(len(plan.sites) * plan.stages * plan.sizes).reshape(-1, plan.stages, plan.sizes)
        keys = np.argwhere(np.ones((plan.stages, 1)) * np.arange(plan.sizes))
        arrivals = Terms.of(np.arange(len(keys)), columns[:, keys[:, 0], keys[:, 1]])
        yield Rows("relocations_balance", keys, {ARRIVALS: arrivals}, 0.0, 0.0, first_price=-self._worth().ravel())

        alike = (graph.built[:, None] == graph.built) & ~np.eye(len(graph.built), dtype=bool)
        exchanges = (graph.usable[:, graph.relocating] & alike).any(axis=3)
        keys = np.argwhere(exchanges @ (graph.built[:, None] == np.arange(plan.sizes)))
        row, others = np.arange(len(keys)), np.arange(len(plan.sites))[:, None] != keys[:, 0]
        terms = {
            EXCHANGES: Terms.of(row, columns[tuple(keys.T)]),
            DEPARTURES: Terms.of(row, columns[:, keys[:, 1], keys[:, 2]], -1.0 * others),
        }
        yield Rows("goes_to_another_site", keys, terms, most=0.0)

    def _worth(self) -> Floats:
        """[stage, size from 1] Of a facility that arrives: about its cost of building, less half the relocation."""
        changes = self.plan.sites.changes
        opening, moving = (np.nan_to_num(changes[c][:, :, 1:].min(axis=0), posinf=0) for c in ("opening", "relocation"))
        return np.maximum(opening - moving / 2, 0) * self.plan.periods.stage_discount[:, None]

    def loosenings(self) -> Iterator[Loosening]:
        """A site that cannot build depends on a facility that another site can spare."""
        sites = self.plan.sites
        cost = ", at a cost that fits the Budget" if np.isfinite(self.plan.limits.budget).any() else ""
        for site, largest in enumerate(sites.max_modules[~sites.is_supplier].tolist()):
            lacking = [
                change.capitalize()
                for change, most in zip(_BUILDING, (largest, largest - 1), strict=True)
                if np.isinf(sites.changes[change][site, :, 1 : most + 1]).any()
            ]
            if lacking:
                yield self._building(site, f"allow {listing(lacking)} at {quoted(sites.names[site])}{cost}")

    def _building(self, site: int, change: str) -> Loosening:
        def applied(plan: Plan, _: float) -> Plan:
            changes = {change: plan.sites.changes[change].copy() for change in _BUILDING}
            for cost in changes.values():
                cost[site, np.isinf(cost[site])] = 0.0
            return replace(plan, sites=replace(plan.sites, changes={**plan.sites.changes, **changes}))

        def needed(_: Plan, solution: Solution) -> int:
            graph = graph_of(self.plan)
            return int(np.isinf(graph.change_cost[graph.moves_of(solution.path)][site, ~graph.relocating]).any())

        return Loosening(self.name, self.plan.sites.cells[site], applied, needed, lambda _: change)

    def finding(self, path: Ints, flows: Flows) -> None:
        """It is no limit that a planner could reach."""

    def extent(self) -> str:
        movable = int(np.isfinite(self.plan.sites.changes["relocation"][:, :, 1:]).any(axis=(1, 2)).sum())
        return f"a facility may leave {movable:,} of {count(len(self.plan.sites) - self.plan.sites.suppliers, 'site')}"
