"""A schedule with a source for each customer, and about what it costs."""

import copy

import numpy as np

from latenet.flows.kernels.annealing import Heat, Loading, anneal, place, transport_cost, work_off
from latenet.flows.origins import Origins
from latenet.methods.parameters import SOURCING
from latenet.methods.paths import Paths
from latenet.methods.sourcing.parcels import calendar_of, parcels_of
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan


class Assignment:
    """At first each parcel is at its cheapest site. `rent` is about what a unit pays for capacity."""

    def __init__(self, plan: Plan, origins: Origins, path: Ints, rent: float) -> None:
        self._plan, self._graph, self._paths = plan, graph_of(plan), Paths(plan, relocating=False)
        self._fine = rent * max(map(len, plan.periods.spans))
        """For a unit of overflow. To avoid it, a unit may have to move for a whole stage."""
        highest = float(np.quantile(origins.by_order.cost, 0.9)) if len(origins.by_order.cost) else 0.0
        self.parcels, self.customer = parcels_of(plan, origins, 10 * (abs(highest) + SOURCING.fines[1] * self._fine))
        self._calendar = calendar_of(plan, origins)
        loads = self.parcels.load
        self._heat = rent * float(np.median(loads.sum(axis=1))) / plan.stages
        self._noise = 1e-9 * float(loads.max())
        length = np.diff(self._calendar.starts)[:, None]
        self._processing = plan.periods.by_stage(plan.handling) / length
        """[site, stage, size]"""

        shape, delays = (len(plan.sites), len(plan.periods)), int(self.parcels.delay.max()) + 1
        source = np.repeat(self.parcels.sites[:, :1], plan.stages, axis=1)
        placed, backlog = np.zeros((*shape, delays + 2)), np.zeros((shape[0], shape[1] + 1, delays))
        by_stage = np.zeros((shape[0], plan.stages))
        capacity, storage, cost, overflow = np.zeros((4, *shape))
        ahead = np.zeros(backlog.shape[:2])
        self.loading = Loading(source, capacity, storage, by_stage, placed, backlog, ahead, cost, overflow)
        self._due = np.empty(delays)
        self._cost: float | None = None
        self.take(path)

    def copy(self) -> "Assignment":
        other = copy.copy(self)
        other.loading, other._due = Loading._make(part.copy() for part in self.loading), self._due.copy()
        return other

    def with_higher_fines(self) -> "Assignment":
        """In a full network, the last overflow may only go by a chain of moves that costs more than its fine."""
        other = self.copy()
        other._fine, other._cost = SOURCING.fine_rise * self._fine, None
        return other

    def take(self, path: Ints) -> None:
        """Also after the sources have changed. The loads are added up again, free of rounding errors."""
        plan, loading, sizes = self._plan, self.loading, self._graph.sizes(path)
        self.path, self._cost = path, None
        loading.capacity[:] = plan.at_size(plan.sites.capacity, sizes)
        if plan.stock:
            loading.storage[:] = storage = plan.at_size(plan.stock.storage, sizes)
            loading.storage[:, :-1] = np.minimum(storage[:, :-1], storage[:, 1:])
        loading.processing[:] = np.take_along_axis(self._processing, sizes[:, :, None], axis=2)[:, :, 0]
        loading.placed[:] = 0.0
        place(self.parcels, self._calendar, loading.source, loading.placed)
        work_off(np.arange(len(path)), self._calendar, loading, self._due)

    @property
    def overflowing(self) -> Flags:
        """[site, period]"""
        return self.loading.overflow > self._noise

    def _fines(self, loading: Loading) -> Floats:
        """Even the least overflow makes a plan useless."""
        overflow = loading.overflow * (loading.overflow > self._noise)
        return SOURCING.fines[1] * (self._fine * overflow + self._heat * np.sign(overflow))

    @property
    def fines(self) -> float:
        return float(self._fines(self.loading).sum())

    @property
    def cost(self) -> float:
        """With the fines."""
        if self._cost is None:
            sites = float(np.nan_to_num(self._graph.path_cost(self.path), posinf=0.0).sum() + self.loading.cost.sum())
            self._cost = sites + self.fines + float(transport_cost(self.parcels, self.loading))
        return self._cost

    def anneal(self, moving: Ints, stages: range, steps_each: float, heat: float, seed: int) -> int:
        """Returns the number of steps."""
        steps = int(steps_each * len(moving) * min(len(stages), SOURCING.most_stages))
        if steps:
            fines = (fine * self._fine for fine in SOURCING.fines)
            cooling = Heat(steps, heat * self._heat, SOURCING.last_heat * self._heat, *fines)
            span, self._cost = np.array([stages.start, stages.stop]), None
            anneal(moving, span, self.parcels, self._calendar, self.loading, cooling, seed, self._due)
        return steps

    def fitting_path(self, sites: Ints) -> Ints:
        """The path on which these sites handle their present loads most cheaply."""
        plan, periods = self._plan, self._plan.periods
        other = Loading(*self.loading[:5], *(part.copy() for part in self.loading[5:]))
        quantity = np.zeros((len(plan.sites), plan.stages))
        np.add.at(quantity, (other.source, np.arange(plan.stages)), self.parcels.quantity)
        size_cost = self._processing * quantity[:, :, None]
        for size in range(plan.sizes):
            storage = plan.stock.storage[:, :, size].copy() if plan.stock else other.storage
            resized = other._replace(capacity=plan.sites.capacity[:, :, size].copy(), storage=storage)
            work_off(sites, self._calendar, resized, self._due)
            size_cost[:, :, size] += periods.by_stage(other.cost + self._fines(other))
        return self._cheapest(sites, size_cost)

    def closest(self, sites: Ints, distance: Floats) -> Ints:
        """The path, with these sites on the allowed one of least `distance` [site, stage, size]."""
        return self._cheapest(sites, 100 * abs(self.cost) * distance)

    def _cheapest(self, sites: Ints, size_cost: Floats) -> Ints:
        """With `size_cost` [site, stage, size] on top. Suppliers, and sites that relocate, are left as they are."""
        path, cost = self.path.copy(), np.zeros(len(self.path))
        sites = sites[~(np.any(self._graph.relocated(path), axis=(0, 2)) | self._plan.sites.is_supplier)[sites]]
        self._paths.cheapest(sites, self._paths.state_cost, size_cost.transpose(1, 0, 2).copy(), path, cost)
        return np.where(np.isfinite(cost)[:, None], path, self.path)

    def prefer(self, sources: Ints) -> None:
        """Take over those of these [customer, stage] that are among a parcel's choices. Then `take` a path."""
        wanted = sources[self.customer]
        known = (wanted >= 0) & (np.take_along_axis(self.parcels.choice, wanted, axis=1) >= 0)
        self.loading.source[known] = wanted[known]

    def sources(self) -> Ints:
        """[customer, stage] -1 for those who may be split."""
        found = np.full((len(self._plan.customers), self._plan.stages), -1)
        single = self._plan.customers.single_source[self.customer]
        found[self.customer[single]] = self.loading.source[single]
        return found
