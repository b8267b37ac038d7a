"""Min open sites and Max open sites: how many sites operate in each stage."""

from collections.abc import Iterator

import numpy as np

from latenet.constraints.limit import Limit
from latenet.constraints.rows import (
    SIZES,
    Rows,
    Terms,
)
from latenet.constraints.rule import CLOSE, Finding
from latenet.constraints.windows import layers_of, window_loads
from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Floats, Ints
from latenet.plan.graph import graph_of
from latenet.plan.problems import Problems, amount, count, listing
from latenet.plan.solution import Flows


class _OpenSites(Limit):
    @property
    def _sites(self) -> slice:
        """Suppliers do not count."""
        return slice(len(self.plan.sites) - self.plan.sites.suppliers)

    def used(self, path: Ints) -> Floats:
        return (graph_of(self.plan).sizes(path)[self._sites] > 0).sum(axis=0)

    def _counts(self) -> dict[str, Terms]:
        plan = self.plan
        sizes = np.arange(len(plan.sites) * plan.stages * plan.sizes).reshape(-1, plan.stages, plan.sizes)
        return {SIZES: Terms.of(np.arange(len(self.stages))[:, None], sizes[self._sites, self.stages, 1:])}

    def finding(self, path: Ints, flows: Flows) -> Finding | None:
        reached = (self.used(path) == self.values) & np.isin(np.arange(self.plan.stages), self.stages)
        if reached.any():
            return Finding(True, f"The network is at its {self.name} {self.during(reached)}.")
        return Finding(False, f"{self.name} is never reached.") if len(self.stages) else None


class MinOpenSites(_OpenSites):
    name = "Min open sites"
    field = "min_open"
    sign = -1

    def schedule_rows(self) -> Iterator[Rows]:
        yield Rows("enough_sites_open", self.stages[:, None], self._counts(), least=self.values[self.stages])

    def report_conflicts(self, capacity: Floats, problems: Problems) -> None:
        can = graph_of(self.plan).possible_sizes[self._sites, :, 1:].any(axis=2).sum(axis=0)
        for stage in self.broken(can)[:1]:
            problems.error(
                self.cells[stage],
                f"Min open sites is {self.values[stage]:g} in {self.when(stage)}, but only "
                f"{count(int(can[stage]), 'site')} can be open then.",
            )


class MaxOpenSites(_OpenSites):
    name = "Max open sites"
    field = "max_open"

    def schedule_rows(self) -> Iterator[Rows]:
        yield Rows("not_too_many_sites_open", self.stages[:, None], self._counts(), most=self.values[self.stages])

    def report_conflicts(self, capacity: Floats, problems: Problems) -> None:
        plan = self.plan
        must = ~graph_of(plan).possible_sizes[self._sites, :, 0]
        for stage in self.broken(must.sum(axis=0))[:1]:
            names = [quoted(plan.sites.names[site]) for site in np.flatnonzero(must[:, stage])]
            problems.error(
                self.cells[stage],
                f"Max open sites is {self.values[stage]:g} in {self.when(stage)}, but {listing(names)} must be open "
                f"then. Either Decisions require it, or the rules '{plan.rules}' and the costs do not allow closing by "
                "then.",
            )
        most = self.values[plan.periods.stage]
        direct, capacity = layers_of(plan, capacity)[0][plan.sites.is_supplier].sum(axis=0), capacity[self._sites]
        have = direct + np.where(np.arange(len(capacity))[:, None] < most, -np.sort(-capacity, axis=0), 0.0).sum(axis=0)
        need = np.diag(window_loads(plan))
        for period in np.flatnonzero((need > have * (1 + CLOSE)) & np.isfinite(most))[:1].tolist():
            problems.error(
                self.cells[int(plan.periods.stage[period])],
                f"Max open sites is {most[period]:g} in {plan.periods.phrase(period)}, which allows a capacity of at "
                f"most {amount(have[period])}, but the demand that cannot be delivered later needs "
                f"{amount(need[period])}.",
            )
