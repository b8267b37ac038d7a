"""How the rows of the priced rules are shared among the stages, so that each stage can have cuts of its own."""

from collections.abc import Iterator

import numpy as np

from latenet.constraints.rows import PURCHASES, SIZES, STOCK, Terms
from latenet.flows.priced_rows import priced_rows_of
from latenet.flows.shifts import shifts_of
from latenet.plan.arrays import distinct, spread
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of


class Allowances:
    """An *allowance* is what one stage adds to one row, such as its CO2. The master chooses them, within the rows.

    Each is counted as a share of its row's `extent`.
    """

    def __init__(self, plan: Plan) -> None:
        terms = Terms.joined([])
        self.extent = self.least = self.most = np.zeros(0)
        """[row]"""
        if rows := priced_rows_of(plan):
            self.extent = rows.extent
            self.least, self.most = rows.on_sizes.least / rows.extent, rows.on_sizes.most / rows.extent
            routes, weights = routes_of(plan), rows.weights[:, : len(rows)].tocoo()
            stage, load = plan.periods.stage[routes.handled[weights.row]], plan.orders.load[routes.order[weights.row]]
            on_sizes = rows.on_sizes.terms.get(SIZES, terms)
            by_stage = on_sizes._replace(column=on_sizes.column // plan.sizes % plan.stages)
            terms = Terms.joined([Terms.of(weights.col, stage, weights.data * load), by_stage, *_upstream(plan)])
        keys, which = distinct(terms.row, terms.column)
        self.row, self.stage = keys.T
        self.lowest, self.highest = (
            np.bincount(which, part, len(keys)) / self.extent[self.row]
            for part in (np.minimum(terms.weight, 0), np.maximum(terms.weight, 0))
        )

    def __len__(self) -> int:
        return len(self.row)


def _upstream(plan: Plan) -> Iterator[Terms]:
    """By row and stage: what purchases and stock may add, which is not limited here."""
    shifts, stage = shifts_of(plan), plan.periods.stage
    if bought := shifts.rows.terms.get(PURCHASES):
        yield Terms(bought.row, stage[shifts.purchases.period[bought.column]], bought.weight * np.inf)
    if plan.stock and (held := shifts.rows.terms.get(STOCK)):
        period = held.column % len(stage)
        first = stage[np.maximum(period + 1 - plan.stock.shelf_life.max(), 0)]
        term, nth = spread(stage[period] - first + 1)
        yield Terms(held.row[term], first[term] + nth, held.weight[term] * np.inf)
