"""The Lagrangian multipliers of the rules' rows, as in the thesis's 6.3.1.

Each row is counted in units of capacity, so that its price moves at about the pace of an order's.
"""

from typing import NamedTuple

import numpy as np

from latenet.constraints.catalogue import schedule_rows
from latenet.constraints.rows import ARRIVALS, SIZES, SPENDING, Rows
from latenet.constraints.schedules import quantities_of
from latenet.flows.priced_rows import priced_rows_of
from latenet.methods.parameters import ASCENT
from latenet.plan.arrays import Floats, Ints
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.routes import useful_capacity


class Effect(NamedTuple):
    """What some multipliers add to the value, and to each [site, layer, state]; and the factor on the changes."""

    constant: float
    state_cost: Floats
    factor: Floats | None


class Multipliers:
    """Rows that no cost on a site's own path can stand for are left out, which only lowers the bound."""

    def __init__(self, plan: Plan, cuts: Rows | None = None) -> None:
        self._plan = plan
        rows = Rows.stacked([rows for rows in schedule_rows(plan) if set(rows.terms) <= {SIZES, SPENDING, ARRIVALS}])
        self.on_schedule = len(rows)
        """So many come first. Then come those of the priced rules, and last those of the cuts."""
        capacity = plan.periods.by_stage(useful_capacity(plan))
        demand = plan.orders.load.sum() / plan.stages or 1.0
        site = min(float(np.median(capacity[capacity > 0])) if capacity.any() else 1.0, demand)
        self._unit, self.weight = site / rows.typical, np.full(len(rows), ASCENT.inertia * site)
        if priced := priced_rows_of(plan):
            rows = Rows.stacked([rows, priced.on_sizes])
            self._unit = np.append(self._unit, 1 / priced.usual_weight)
            self.weight = np.append(self.weight, ASCENT.row_inertia * priced.load)
        self._priced = slice(self.on_schedule, len(rows))
        if cuts:
            rows = Rows.stacked([rows, cuts])
            module = float(np.median(useful_capacity(plan)[:, :, 1])) or site
            self._unit = np.append(self._unit, np.full(len(cuts), module))
            self.weight = np.append(self.weight, ASCENT.cut_inertia * module * cuts.typical)
        self._rows = rows
        self.first_prices = rows.first_price / self._unit
        self.lowest = np.where(np.isfinite(rows.most), -np.inf, 0.0)
        self.highest = np.where(np.isfinite(rows.least), np.inf, 0.0)

    def __len__(self) -> int:
        return len(self._rows)

    def effect(self, prices: Floats) -> Effect:
        plan, graph, rows = self._plan, graph_of(self._plan), self._rows
        money = prices * self._unit
        shape = (len(plan.sites), plan.stages, plan.sizes)
        constant = rows.worth(money)
        state_cost = graph.by_layer(rows.priced(money, SIZES, shape))[:, :, graph.operating]
        if len(rows.terms) == 1 and SIZES in rows.terms:
            return Effect(constant, state_cost, None)
        factor = 1 + rows.priced(money, SPENDING, shape[:2]) / plan.periods.stage_discount
        if ARRIVALS in rows.terms:  # a site pays for what it has after the relocations, and is paid for what it had
            worth = rows.priced(money, ARRIVALS, shape)[:, :, graph.built]
            state_cost[:, 0::2] += worth
            state_cost[:, 1:-1:2] -= worth[:, 1:]
            constant -= float(worth[np.arange(len(worth)), 0, graph.start].sum())
        return Effect(constant, state_cost, np.repeat(factor, graph.layers_per_stage, axis=1))

    def row_prices(self, prices: Floats) -> Floats:
        """Those of the priced rules, in their rows' own units."""
        return (prices * self._unit)[self._priced]

    def shortfall(self, path: Ints, on_routes: Floats | float) -> Floats:
        """By how much the path stays below each row's limit, with what the routes add to the priced rules' rows."""
        short = self._rows.limit - self._rows.at(quantities_of(self._plan, path, self._rows.terms))
        short[self._priced] -= on_routes
        return short * self._unit
