"""Finds the cheapest of some given schedules, pricing as few of them as it can."""

import numpy as np

from latenet.flows.deliveries import FEW_ROUTES
from latenet.methods.incumbent import Incumbent
from latenet.plan.arrays import Floats, Ints, dot
from latenet.plan.deadline import Deadline
from latenet.plan.graph import graph_of
from latenet.plan.routes import routes_of


def keep_cheapest(best: Incumbent, paths: Ints, below: float, deadline: Deadline) -> None:
    """Of paths by [path, site, layer], which `best` allows, if it costs less than `below`. Raises TimeToStop."""
    graph = graph_of(best.plan)
    fixed = np.array([graph.path_cost(path).sum() for path in paths])
    least = fixed.copy()
    quick = _QuickPricing(best, paths, deadline) if len(routes_of(best.plan)) >= FEW_ROUTES else None
    while least[number := int(least.argmin())] < (below := min(below, best.cost)):
        deadline.check()
        if quick:
            least = np.maximum(least, fixed + quick.bounds_from(number, below - fixed[number]))
        if least[number] < below and best.cost >= below:
            with deadline.surviving_failure():
                best.consider(paths[number], deadline, below=below)
        least[number] = np.inf


class _QuickPricing:
    """By the kernels. The prices that suit one schedule give a bound on the deliveries of every other."""

    def __init__(self, best: Incumbent, paths: Ints, deadline: Deadline) -> None:
        from latenet.flows.min_cost_flow import transport_for
        from latenet.solver.jit import compiling_off_the_clock

        self._best, self._paths, self._deadline = best, paths, deadline
        self._sizes = [graph_of(best.plan).sizes(path) for path in paths]
        with compiling_off_the_clock(deadline):
            self._transport = transport_for(best.plan)

    def bounds_from(self, number: int, worth_below: float) -> Floats:
        """[path] It keeps that schedule if its deliveries cost less than `worth_below`, and need no fitting."""
        from latenet.flows.min_cost_flow import is_affordable, shares_of
        from latenet.solver.jit import compiling_off_the_clock

        plan, transport, origins = self._best.plan, self._transport, self._transport.origins
        if not is_affordable(plan, self._sizes[number]):
            return np.zeros(len(self._paths))
        with compiling_off_the_clock(self._deadline):
            shipment = transport.ship(shares_of(plan, self._sizes[number]), 1e-5 * transport.least_cost, worth_below)
            values = origins.values(shipment.prices, origins.in_periods(np.arange(len(plan.periods))))
        if shipment.flows and not plan.delivery_rules:
            self._best.keep(self._paths[number], shipment.flows, shipment.cost)
        earned = np.array([values[np.arange(len(origins)), origins.sizes_at(sizes)].sum() for sizes in self._sizes])
        bounds = dot(shipment.prices, origins.load) + earned
        bounds[number] = max(bounds[number], shipment.cost)
        return bounds
