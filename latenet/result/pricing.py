"""Prices a schedule and its deliveries from the Plan alone. Every reported figure comes from here."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from latenet.plan.arrays import Floats, Ints, dot, total_by
from latenet.plan.graph import graph_of, step_cost
from latenet.plan.plan import Plan
from latenet.plan.rule_sets import CHANGES, Step
from latenet.plan.solution import Flows, Shipments
from latenet.plan.totals import (
    distances,
    handled,
    in_stock,
    inbound_costs,
    inbound_distances,
    lane_costs,
    periods_in_stock,
    shipments_of,
    unit_km,
)
from latenet.result.relocations import destinations

SITE_COSTS = (*CHANGES, "transition", "maintenance")
FLOW_COSTS = ("processing", "inbound", "holding", "transport", "co2", "lateness", "unserved")
ARRIVAL, DEPARTURE = "arrival", "departure"
"""Steps without a cost: one end of a move, to which a hedge commits before it knows the other."""


class Change(NamedTuple):
    period: int
    site: int
    step: Step
    cost: float
    spent: float
    """The cost before discounting."""
    to_site: int | None = None
    """Where a relocation goes."""
    prepared: bool = False
    """Whether an ARRIVAL has made that site ready, so that the move itself takes no Build time."""


@dataclass(frozen=True, eq=False)
class Priced:
    """Costs are discounted, unless it says otherwise."""

    plan: Plan
    path: Ints
    flows: Flows

    @cached_property
    def operating(self) -> Ints:
        """[site, period]"""
        return graph_of(self.plan).sizes(self.path)[:, self.plan.periods.stage]

    @cached_property
    def built(self) -> Ints:
        """[site, period]"""
        graph = graph_of(self.plan)
        return graph.built[graph.states(self.path)][:, self.plan.periods.stage]

    def _at_size(self, values: Floats) -> Floats:
        return self.plan.at_size(values, graph_of(self.plan).sizes(self.path))

    @cached_property
    def capacity(self) -> Floats:
        """[site, period]"""
        return self._at_size(self.plan.sites.capacity)

    @cached_property
    def limited_capacity(self) -> Floats:
        """[site, period] NaN for a supplier without a limit, which has no figure to show and no share in use."""
        return np.where(np.isfinite(self.capacity), self.capacity, np.nan)

    @cached_property
    def open_sites(self) -> Ints:
        """[period] Without the suppliers."""
        return (self.operating[~self.plan.sites.is_supplier] > 0).sum(axis=0)

    @cached_property
    def volume(self) -> Floats:
        """[site] The units that it handles, or as a supplier sends."""
        return handled(self.plan, self.flows).sum(axis=(1, 2))

    @cached_property
    def load(self) -> Floats:
        """[site, period] The capacity used."""
        return handled(self.plan, self.flows, rounded_up=True) @ self.plan.capacity_use

    @cached_property
    def shipments(self) -> Shipments:
        return shipments_of(self.flows)

    @cached_property
    def stock(self) -> Floats:
        """[site, period, product] The units that are carried into the next period."""
        return in_stock(self.plan, self.flows)

    def _rise(self, stock: Floats) -> Floats:
        rise = np.diff(stock, axis=1, prepend=0.0)
        return np.where(rise > 1e-9 * self.stock.max(axis=1, keepdims=True), rise, 0.0)

    @cached_property
    def built_ahead(self) -> Floats:
        """[site, period, product] The rise in stock. Units that only replace older ones do not count.

        Deliveries of equal cost may or may not replace them, so the units that pass through stock are arbitrary.
        """
        return self._rise(self.stock)

    @cached_property
    def from_stock(self) -> Floats:
        """[site, period, product] The fall in stock."""
        return self._rise(-self.stock)

    @cached_property
    def delay(self) -> Ints:
        """[delivery]"""
        return self.flows.period - self.plan.orders.period[self.flows.order]

    @cached_property
    def customer(self) -> Ints:
        """[delivery]"""
        return self.plan.orders.customer[self.flows.order]

    @cached_property
    def km(self) -> Floats:
        """[delivery] Not finite where it is not known."""
        return distances(self.plan, self.flows)

    @cached_property
    def average_km(self) -> float | None:
        """Of a unit that is delivered. None unless every delivery's distance is known."""
        quantity = self.flows.quantity
        return dot(self.km, quantity) / float(quantity.sum()) if len(quantity) and np.isfinite(self.km).all() else None

    @cached_property
    def co2_tonnes(self) -> float | None:
        """None without the setting CO2 per unit km."""
        return self.plan.carbon.tonnes_per_unit_km * unit_km(self.plan, self.flows) if self.plan.carbon else None

    @cached_property
    def changes(self) -> list[Change]:
        """In order of time, with a stage's relocations first, then of site."""
        plan, graph = self.plan, graph_of(self.plan)
        changes = []
        before, to_site = graph.before(self.path), destinations(plan, self.path)
        for layer, site in np.argwhere((before != self.path).T).tolist():
            stage = layer // graph.layers_per_stage
            for step in graph.steps[graph.relocating[layer], before[site, layer], self.path[site, layer]]:
                where = to_site[site, stage] if step.change == "relocation" else None
                period, spent = int(plan.periods.strategic[stage]), float(step_cost(plan, step)[site, stage])
                changes.append(Change(period, site, step, spent * float(plan.periods.discount[period]), spent, where))
        return changes

    @cached_property
    def delivery_costs(self) -> dict[str, Floats]:
        """Processing, transport and lateness by delivery; CO2 if that has a price, and holding if there is stock."""
        plan, flows = self.plan, self.flows
        discount = plan.periods.discount[flows.period]
        per_unit = {
            "processing": self._at_size(plan.discounted_processing)[flows.site, flows.handled],
            **({"holding": self._holding_per_unit()} if plan.stock else {}),
            "transport": lane_costs(plan, flows) * discount,
            **({"co2": plan.co2_cost_per_km * self.km * discount} if plan.co2_cost_per_km else {}),
            "lateness": plan.customers.late_penalty[self.customer, flows.period - self.delay, self.delay] * discount,
        }
        return {name: cost * flows.quantity for name, cost in per_unit.items()}

    def _holding_per_unit(self) -> Floats:
        plan, (delivery, period) = self.plan, periods_in_stock(self.flows)
        assert plan.stock
        cost = plan.stock.holding_cost[plan.orders.product[self.flows.order[delivery]], period]
        return total_by(self.flows.order.shape, (delivery,), cost * plan.periods.discount[period])

    @cached_property
    def stock_costs(self) -> Floats:
        """[site, period, product] The same holding cost, by the period out of which the units are carried."""
        rate = self.plan.stock.holding_cost.T * self.plan.periods.discount[:, None] if self.plan.stock else 0.0
        return self.stock * np.where(self.stock > 0, rate, 0.0)

    @cached_property
    def shipment_costs(self) -> dict[str, Floats]:
        """The supplier's processing and the inbound transport by shipment, and CO2 if that has a price."""
        plan, sent = self.plan, self.shipments
        per_unit = {
            "processing": self._at_size(plan.sites.processing)[sent.supplier, sent.period],
            "inbound": inbound_costs(plan, sent),
            **({"co2": plan.co2_cost_per_km * inbound_distances(plan, sent)} if plan.co2_cost_per_km else {}),
        }
        return {name: cost * sent.quantity * plan.periods.discount[sent.period] for name, cost in per_unit.items()}

    @cached_property
    def processing(self) -> Floats:
        """[site, period] Its cost. For a supplier, that is the price of all that it sends."""
        return self._at_size(self.plan.discounted_processing) * handled(self.plan, self.flows).sum(axis=2)

    @cached_property
    def supply_costs(self) -> Floats:
        """[delivery] Its part, by quantity, of what the product's shipments to its site cost when it is handled."""
        plan, flows, sent = self.plan, self.flows, self.shipments
        shape, arrival = (*self.operating.shape, len(plan.products)), (sent.site, sent.period, sent.product)
        paid = total_by(shape, arrival, np.sum(list(self.shipment_costs.values()), axis=0))
        received = total_by(shape, arrival, sent.quantity)
        at = flows.site, flows.handled, plan.orders.product[flows.order]
        return paid[at] * flows.quantity / np.where(received[at] > 0, received[at], 1.0)

    def _flow_costs_by_period(self) -> dict[str, Floats]:
        """Those of FLOW_COSTS that the plan uses."""
        periods, flows = (len(self.plan.periods),), self.flows
        costs = {
            name: total_by(periods, (flows.handled if name == "processing" else flows.period,), cost)
            for name, cost in self.delivery_costs.items()
        }
        for name, cost in self.shipment_costs.items() if self.plan.inbound else ():
            costs[name] = costs.get(name, 0.0) + total_by(periods, (self.shipments.period,), cost)
        if self.plan.stock:
            costs["holding"] = self.stock_costs.sum(axis=(0, 2))
        costs["unserved"] = total_by(periods, (self.plan.orders.period,), self.unserved_costs)
        return {name: costs[name] for name in FLOW_COSTS if name in costs}

    @cached_property
    def unserved_costs(self) -> Floats:
        """[order]"""
        orders = self.plan.orders
        return np.where(orders.required, 0.0, orders.unserved_cost) * self.flows.unserved

    @cached_property
    def site_costs(self) -> dict[str, Floats]:
        """Each of SITE_COSTS by [site, period]."""
        costs: dict[str, Floats] = {name: np.zeros(self.operating.shape) for name in SITE_COSTS}
        costs["maintenance"] += self._at_size(self.plan.sites.maintenance) * self.plan.periods.discount
        for change in self.changes:
            costs[change.step.change][change.site, change.period] += change.cost
        return costs

    @cached_property
    def period_costs(self) -> dict[str, Floats]:
        """Every kind of cost by period. The Residual value counts for the last."""
        residual = np.zeros(len(self.plan.periods))
        residual[-1] = 0.0 - self.residual_value * self.plan.periods.end_discount
        return {
            **{name: cost.sum(axis=0) for name, cost in self.site_costs.items()},
            **self._flow_costs_by_period(),
            **({} if self.plan.sites.residual is None else {"residual": residual}),
        }

    @cached_property
    def cash(self) -> dict[str, Floats]:
        """By period and undiscounted: the investment, which is all the changes, and each running cost."""
        investment = np.zeros(len(self.plan.periods))
        for change in self.changes:
            investment[change.period] += change.spent
        running = (name for name in ("maintenance", *FLOW_COSTS) if name in self.period_costs)
        return {"investment": investment} | {n: self.period_costs[n] / self.plan.periods.discount for n in running}

    @property
    def residual_value(self) -> float:
        """Undiscounted."""
        residual = self.plan.sites.residual
        return 0.0 if residual is None else float(residual[np.arange(len(residual)), self.built[:, -1]].sum())

    def decide_by(self, change: Change) -> int:
        """The last period in which a change can be decided, given the Build time."""
        site = change.site if change.step.builds or change.step.change == ARRIVAL else change.to_site
        return change.period - (0 if site is None or change.prepared else int(self.plan.sites.build_time[site]))

    @cached_property
    def costs(self) -> dict[str, float]:
        return {name: float(cost.sum()) for name, cost in self.period_costs.items()}

    @property
    def total(self) -> float:
        return sum(self.costs.values())

    @property
    def gross(self) -> float:
        """The total without netting off sales: the scale of any rounding error."""
        return sum(float(np.abs(cost).sum()) for cost in self.period_costs.values())
