"""Plans that meet the priced rules, from a local search that only pays their prices."""

import math
from collections.abc import Callable

import numpy as np

from latenet.constraints.rows import SIZES
from latenet.flows.deliveries import Deliveries, Prices, shares_of
from latenet.flows.parameters import FLOWS
from latenet.flows.priced_flow import elastic_deliveries
from latenet.flows.priced_rows import PricedRows
from latenet.flows.shifts import accounts_on
from latenet.methods.incumbent import Incumbent
from latenet.methods.lagrangian.local_search import LocalSearch
from latenet.methods.parameters import PLANS
from latenet.plan.arrays import Flags, Floats, Ints, dot
from latenet.plan.graph import graph_of
from latenet.plan.routes import routes_taken


class Repricing:
    """A local search at shifted costs hands its plans to a trial incumbent, as they may break the rows."""

    def __init__(self, best: Incumbent, rows: PricedRows, scale: float) -> None:
        self._best, self._plan, self._rows = best, best.plan, rows
        self._usual = scale / (best.plan.orders.load.sum() or 1.0)
        self._short: dict[bytes, Flags] = {}
        """For each schedule that the LP has priced, the rows that it cannot meet."""

    def offer(self, search: LocalSearch, prices: Floats) -> Flags:
        """Keep the search's plan as it is, if it breaks no row. Returns those that it breaks."""
        plan, found = self._plan, search.best
        if found.path is None or found.flows is None:
            return np.zeros(len(prices), dtype=bool)
        graph, rows, shifts, flows = graph_of(plan), self._rows.on_sizes, self._rows.shifts, found.flows
        account, route, weight = accounts_on(plan, routes_taken(plan, flows))
        on_accounts = np.bincount(account, weight * flows.quantity[route], shifts.accounts).astype(float)
        on_flows = shifts.totals(on_accounts, shifts.charges(prices).bought)
        totals = on_flows + rows.at({SIZES: graph.sizes(found.path)[:, :, None] == np.arange(plan.sizes)})
        broken = rows.sense * (rows.limit - totals) > 1e-10 * np.abs(on_flows)
        if not broken.any():
            shifted_cost = found.cost - float(graph.path_cost(found.path).sum())
            self._best.keep(found.path, flows, shifted_cost + dot(prices, totals))
        return broken

    def promise(self, search: LocalSearch, prices: Floats) -> float:
        """About the most that the search's schedule could save against the best plan."""
        return self._best.cost - search.cost - self._rows.on_sizes.worth(prices)

    def settle(self, search: LocalSearch, prices: Floats) -> Flags:
        """Give the search's schedule its best deliveries under the rows. Returns those that it cannot meet."""
        plan, best, path = self._plan, self._best, search.best.path
        broken = self.offer(search, prices)
        if path is None or not (broken.any() or prices.any()):
            return broken
        if (key := path.tobytes()) not in self._short:
            surcharge = FLOWS.row_surcharge * FLOWS.surcharge * self._usual
            shares = shares_of(plan, graph_of(plan).sizes(path))
            guess = Deliveries(0.0, Prices(np.zeros(0), prices), search.capacity_price, None)
            exact = elastic_deliveries(plan, shares, surcharge, guess, best.deadline)
            if exact and exact.flows:
                best.keep(path, exact.flows, exact.cost)
            at_ceiling = np.abs(exact.prices.rows) * self._rows.usual_weight > surcharge / 2 if exact else broken
            self._short[key] = at_ceiling & (exact is None or exact.short)
        return self._short[key]

    def repair(
        self, search: LocalSearch, prices: Floats, again: Callable[[LocalSearch, Ints, Floats], LocalSearch]
    ) -> None:
        """Raise the prices of the rows that cannot be met, and search `again` at those, until a schedule meets all.

        Where the search cannot move, as in a very large network, ever more sites are enlarged without a try.
        """
        least = PLANS.least_repricing * self._usual / self._rows.usual_weight
        sites = math.ceil(PLANS.enlarged * len(self._plan.sites))
        for _ in range(PLANS.repricings):
            if self.promise(search, prices) < 0 or not (short := self.settle(search, prices)).any():
                return
            raised = self._rows.on_sizes.sense * np.maximum(PLANS.repricing * np.abs(prices), least)
            prices, path = np.where(short, raised, prices), search.path
            search = again(search, path, prices)
            search.descend(0.0)
            if (search.path == path).all() and ((larger := search.enlarged(sites)) != path).any():
                search, sites = again(search, larger, prices), 2 * sites
        self.settle(search, prices)
