"""The deliveries for a mix of sizes under the priced rules: the LP finds the rows' prices, and the kernels use them."""

from dataclasses import replace
from functools import partial

import numpy as np

from latenet.constraints.catalogue import rules_of
from latenet.constraints.windows import Cut
from latenet.flows.deliveries import Deliveries, Prices
from latenet.flows.linear import linear_deliveries
from latenet.flows.min_cost_flow import MinCostFlow
from latenet.flows.parameters import FLOWS
from latenet.flows.priced_rows import PricedRows, priced_rows_of
from latenet.flows.program import FlowProgram
from latenet.plan.arrays import Floats
from latenet.plan.deadline import Deadline
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of


def flow_for(plan: Plan, surcharge: float = 0.0) -> MinCostFlow:
    rows = priced_rows_of(plan)
    return PricedFlow(plan, surcharge, rows) if rows else MinCostFlow(plan, surcharge)


def elastic_deliveries(
    plan: Plan, shares: Floats, surcharge: float, guess: Deliveries, deadline: Deadline
) -> Deliveries | None:
    """By the LP, in which the priced rows may be broken at about this `surcharge` for each unit of capacity.

    None if the demand cannot be met, or if the solver fails.
    """
    rows = priced_rows_of(plan)
    assert rows
    routes = routes_of(plan)
    usable = np.asarray(shares.any(axis=2))[plan.periods.stage[routes.handled], routes.site]
    elastic = partial(FlowProgram.allow_breaches, surcharge=surcharge / rows.usual_weight, most=8 * rows.extent)
    with deadline.surviving_failure():
        return linear_deliveries(plan, shares, usable, rules_of(plan, "priced"), deadline, guess, elastic)
    return None


class PricedFlow(MinCostFlow):
    """`solve` keeps to the rows' latest prices, so its cost is only a bound and it has no flows."""

    def __init__(self, plan: Plan, surcharge: float, rows: PricedRows) -> None:
        super().__init__(plan, surcharge)
        self._rows = rows
        self._row_prices: Floats = np.zeros(len(rows))

    def start_from(self, prices: Prices) -> None:
        self._row_prices = prices.rows
        self._use(self._rows.origins(prices.rows))

    def solve(self, shares: Floats, tolerance: float, deadline: Deadline, exact_below: float = -np.inf) -> Deliveries:
        rows, prices = self._rows, self._row_prices
        rest = rows.on_sizes.worth(prices) + float((rows.size_costs(prices, shares.shape) * shares).sum())
        found = super().solve(shares, tolerance, deadline, exact_below - rest)
        return replace(found, cost=found.cost + rest, prices=found.prices._replace(rows=prices), flows=None)

    def reprice(self, shares: Floats, found: Deliveries, tolerance: float, deadline: Deadline) -> Deliveries:
        surcharge = FLOWS.row_surcharge * self._surcharge
        if found.short or not (exact := elastic_deliveries(self._plan, shares, surcharge, found, deadline)):
            return found
        self.start_from(exact.prices)
        # The kernels give the orders better prices than the LP, where several would do.
        again = self.solve(shares, tolerance, deadline, np.inf if exact.flows else -np.inf)
        if exact.short:
            self.start_from(found.prices)
        return replace(exact, prices=again.prices if again.cost >= exact.cost - tolerance else exact.prices)

    def shortage_cuts(self, short: Deliveries, shares: Floats, deadline: Deadline) -> list[Cut]:
        """Without any cost, no feasible schedule has a bound above 0, whatever the prices.

        Prices that show a breach in that way are the large ones, when a breach is made to outweigh all costs.
        """
        if cuts := super().shortage_cuts(short, shares, deadline):
            return cuts
        rows, stage = self._rows, self._plan.periods.stage
        found = elastic_deliveries(self._plan, shares, FLOWS.proof_surcharge * self._surcharge, short, deadline)
        if not (found and found.short):
            return []
        large = FLOWS.row_surcharge * self._surcharge
        proof = Prices(
            found.prices.orders * (np.abs(found.prices.orders) > large),
            found.prices.rows * (np.abs(found.prices.rows) * rows.usual_weight > large),
        )
        of_order, of_row = stage[self._plan.orders.period], stage[rows.on_sizes.period.astype(np.intp)]
        by_stage = (
            self._cut(Prices(proof.orders * (of_order == one), proof.rows * (of_row == one)), shares)
            for one in np.unique(of_row[proof.rows != 0])
        )
        return list(filter(None, by_stage)) or list(filter(None, [self._cut(proof, shares)]))

    def _cut(self, prices: Prices, shares: Floats) -> Cut | None:
        """None unless it rules out these shares."""
        rows, origins = self._rows, self._rows.origins(prices.rows, free=True)
        offered = np.where(self._plan.orders.required, prices.orders, np.minimum(prices.orders, 0))
        values = origins.by_stage(origins.values(offered)) + rows.size_costs(prices.rows, shares.shape)
        paid, worth = offered * origins.load, rows.on_sizes.worth(prices.rows)
        least = float(paid.sum()) + worth - 1e-9 * (float(np.abs(paid).sum()) + abs(worth))
        return Cut.against(np.maximum(-values, 0).transpose(1, 0, 2), least, shares)
