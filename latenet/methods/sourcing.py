"""Gives each single-sourced customer a site quickly, and enlarges the sites that need it. It counts on no delays."""

import numpy as np

from latenet.plan.arrays import Floats, Ints, total_by
from latenet.plan.deadline import Deadline
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of
from latenet.plan.solution import Solution


def assign_sources(plan: Plan, loose: Solution, deadline: Deadline) -> tuple[Ints, Ints] | None:
    """From a plan that splits deliveries: a path, and the site by [customer, stage]. None if some site cannot cope."""
    graph, orders = graph_of(plan), plan.orders
    single = plan.customers.single_source[orders.customer]
    loads = total_by((len(plan.customers), len(plan.periods)), (orders.customer, orders.period), orders.load * single)
    sizes = graph.sizes(loose.path)
    sources = np.full((len(plan.customers), plan.stages), -1)
    too_small = np.zeros((*sizes.shape, plan.sizes), dtype=bool)
    for stage, periods in enumerate(plan.periods.spans):
        deadline.check()
        capacity = plan.sites.capacity[:, periods] * graph.possible_sizes[:, stage, None]
        share = _Stage(plan, loose, stage, loads[:, periods], capacity, sizes[:, stage])
        share.relieve()
        sources[:, stage] = share.source
        too_small[:, stage] = (capacity < share.load[:, :, None]).any(axis=1)
    too_small |= np.arange(plan.sizes) < sizes[:, :, None]
    fits = np.take_along_axis(too_small, sizes[:, :, None], axis=2).sum(axis=(1, 2)) == 0
    larger, cost = graph.cheapest_path(np.where(too_small, np.inf, 0.0))
    return (np.where(fits[:, None], loose.path, larger), sources) if np.isfinite(cost[~fits]).all() else None


class _Stage:
    """A *choice* is a customer with an open site that can deliver all its orders of the stage on time."""

    def __init__(self, plan: Plan, loose: Solution, stage: int, loads: Floats, capacity: Floats, sizes: Ints) -> None:
        """Each customer starts at the site that delivers most of its orders."""
        orders, routes, flows = plan.orders, routes_of(plan), loose.flows
        sites = len(plan.sites)
        own = plan.customers.single_source[orders.customer] & (plan.periods.stage[orders.period] == stage)
        route = np.flatnonzero(own[routes.order] & (sizes[routes.site] > 0))
        route = route[routes.delivered[route] == orders.period[routes.order[route]]]
        order = routes.order[route]
        keys, choice, counts = np.unique(
            orders.customer[order] * sites + routes.site[route], return_inverse=True, return_counts=True
        )
        complete = counts == np.bincount(orders.customer[own], minlength=len(loads))[keys // sites]
        self._cost = np.bincount(choice, routes.cost[route] * orders.quantity[order], len(keys))[complete]
        keys = keys[complete]
        self._customer, self._site = np.divmod(keys, sites)

        sent = orders.customer[flows.order] * sites + flows.site
        known = own[flows.order] & np.isin(sent, keys)
        delivered = np.bincount(np.searchsorted(keys, sent[known]), flows.quantity[known], len(keys))
        ranked = np.lexsort((self._cost, -delivered, self._customer))
        first = ranked[np.diff(self._customer[ranked], prepend=-1) > 0]
        self.source, self._paid = np.full(len(loads), -1), np.zeros(len(loads))
        self.source[self._customer[first]], self._paid[self._customer[first]] = self._site[first], self._cost[first]
        self._loads, self.load = loads, np.zeros(capacity.shape[:2])
        np.add.at(self.load, self._site[first], loads[self._customer[first]])
        self._room, self._most = capacity[np.arange(sites), :, sizes], capacity.max(axis=2)
        self._module = np.diff(plan.stage_maintenance[:, stage], axis=1).max(axis=1)
        """[site] About what it costs to enlarge."""

    def relieve(self) -> None:
        """Move customers off each overfull site, while that is cheaper than a module or the site can grow no more."""
        for site in np.flatnonzero((self.load > self._room).any(axis=1)).tolist():
            while (self.load[site] > self._room[site]).any():
                can_grow = (self.load[site] <= self._most[site]).all()
                moved = self._move_one(site, self._room, self._module[site] if can_grow else np.inf)
                if not moved and (can_grow or not self._move_one(site, self._most, np.inf)):
                    break

    def _move_one(self, site: int, room: Floats, at_most: float) -> bool:
        """The one that relieves it most cheaply, to a site with `room`; unless all its excess would cost too much."""
        excess = np.maximum(self.load[site] - self._room[site], 0)
        choice = np.flatnonzero((self.source[self._customer] == site) & (self._site != site))
        loads, target = self._loads[self._customer[choice]], self._site[choice]
        relief = np.minimum(loads, excess).sum(axis=1) * (self.load[target] + loads <= room[target]).all(axis=1)
        choice, relief = choice[relief > 0], relief[relief > 0]
        rate = (self._cost[choice] - self._paid[self._customer[choice]]) / relief
        if not len(rate) or rate.min() * excess.sum() > at_most:
            return False
        best = choice[rate.argmin()]
        customer = self._customer[best]
        self.load[site] -= self._loads[customer]
        self.load[self._site[best]] += self._loads[customer]
        self.source[customer], self._paid[customer] = self._site[best], self._cost[best]
        return True
