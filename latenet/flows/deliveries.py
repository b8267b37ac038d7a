"""What the flows answer, whether the kernels found it or the LP."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from latenet.flows.shifts import accounts_on, shifts_of
from latenet.plan.arrays import Floats, Ints
from latenet.plan.plan import Plan
from latenet.plan.routes import Routes
from latenet.plan.solution import Flows


class Prices(NamedTuple):
    orders: Floats
    """[order] What one more unit of capacity would cost."""
    rows: Floats = np.zeros(0)
    """For each row of the priced rules, by how much the cost would rise with its limit."""


@dataclass(frozen=True, eq=False)
class Deliveries:
    """The cheapest for some sizes."""

    cost: float
    """All but the sites' changes and maintenance."""
    prices: Prices
    capacity_price: Floats
    """[site, period] What one more unit would save."""
    flows: Flows | None
    """None for a mix of sizes, and where the cost is only an estimate."""
    short: bool = False
    """Whether the sizes seem too small, so that part of the cost is a surcharge for what could not be met."""

    def scarcity(self, plan: Plan, routes: Routes) -> Floats:
        """[route] What one unit pays for capacity and for the priced rules, at these prices."""
        paid = self.capacity_price[routes.site, routes.handled] * plan.orders.use[routes.order]
        account, route, weight = accounts_on(plan, routes)
        return paid + np.bincount(route, shifts_of(plan).charges(self.prices.rows).cost[account] * weight, len(paid))


def shares_of(plan: Plan, operating: Ints) -> Floats:
    """A schedule as a mix of sizes: [stage, site, size] from the modules operating by [site, stage]."""
    sizes = np.arange(plan.sizes)
    return ((operating.T[:, :, None] == sizes) & (sizes > 0)) * 1.0
