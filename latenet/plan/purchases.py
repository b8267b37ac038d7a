"""Every way to get a product from the suppliers. A *need* is what a site handles of a product in a period.

A supplier gets what it delivers directly from itself, so all that it makes is a purchase.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from latenet.plan.arrays import Flags, Floats, Ints, total_by
from latenet.plan.cache import OncePerPlan
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.solution import Flows, Shipments
from latenet.plan.totals import inbound_distances, shipments_of


@dataclass(frozen=True, eq=False)
class Purchases:
    """Sorted by need."""

    need: Ints
    """A flat index into [site, period, product]."""
    site: Ints
    period: Ints
    product: Ints
    supplier: Ints
    size: Ints
    """The supplier's, on which its Processing depends."""
    km: Floats
    cost: Floats
    """Processing, transport and CO2 per unit, discounted, above the need's cheapest. That is part of a route's cost."""

    def __len__(self) -> int:
        return len(self.need)

    def __getitem__(self, among: Ints | Flags | slice) -> "Purchases":
        return Purchases(*(getattr(self, part.name)[among] for part in fields(self)))

    @cached_property
    def _groups(self) -> tuple[Ints, Ints]:
        """The first purchase of each need that has any, and the number of each purchase's need among those."""
        _, first, group = np.unique(self.need, return_index=True, return_inverse=True)
        return first, group

    def cheapest(self, cost: Floats) -> Ints:
        """One for each need that has any, at these costs."""
        first, group = self._groups
        best, chosen = np.flatnonzero(cost == np.minimum.reduceat(cost, first)[group])[::-1], np.empty_like(first)
        chosen[group[best]] = best
        return chosen

    def shipments(self, amounts: Floats, needs: Floats) -> Shipments:
        """Each of the `needs` is met exactly, and shared as these `amounts` of the purchases are."""
        amounts = amounts * (amounts > 1e-9 * np.bincount(self.need, amounts)[self.need])
        used = np.flatnonzero((amounts * needs[self.need] > 0) & (self.site != self.supplier))
        own, share = self[used], amounts[used] / np.bincount(self.need, amounts)[self.need[used]]
        begins = (np.diff(own.need, prepend=-1) != 0) | (np.diff(own.supplier, prepend=-1) != 0)
        quantity, own = np.bincount(begins.cumsum() - 1, share * needs[own.need]).astype(float), own[begins]
        return Shipments(own.supplier, own.site, own.product, own.period, quantity)


def shape_of_needs(plan: Plan) -> tuple[int, int, int]:
    return len(plan.sites), len(plan.periods), len(plan.products)


@OncePerPlan
def _priced_in_full(plan: Plan) -> tuple[Purchases, Floats]:
    """With the least cost of each need."""
    shape, sites, inbound = shape_of_needs(plan), plan.sites, plan.inbound
    if inbound is None:
        none = np.zeros(0, dtype=np.intp)
        return Purchases(none, none, none, none, none, none, np.zeros(0), np.zeros(0)), np.zeros(shape)
    direct = np.unique(plan.lanes.site[sites.is_supplier[plan.lanes.site]])
    site, supplier = np.append(inbound.site, direct), np.append(inbound.supplier, direct)
    km = np.append(inbound.km, np.zeros(len(direct)))
    freight = np.pad(inbound.cost, ((0, 0), (0, 0), (0, len(direct))))[inbound.tariff].transpose(2, 0, 1)
    if plan.co2_cost_per_km:
        freight = freight + plan.co2_cost_per_km * km[:, None, None]
    can_make = graph_of(plan).offered_sizes[:, plan.periods.stage] & (sites.capacity > 0)
    lane, period, product, size = np.nonzero(np.isfinite(freight)[..., None] & can_make[supplier][:, :, None])
    site, supplier = site[lane], supplier[lane]
    cost = (freight[lane, period, product] + sites.processing[supplier, period, size]) * plan.periods.discount[period]
    need, least = np.ravel_multi_index((site, period, product), shape), np.full(shape, np.inf)
    np.minimum.at(least.ravel(), need, cost)
    every = Purchases(need, site, period, product, supplier, size, km[lane], cost - least.ravel()[need])
    return every[np.argsort(need, kind="stable")], least


def purchases_of(plan: Plan) -> Purchases:
    """None at all without suppliers."""
    return _priced_in_full(plan)[0]


def least_supply_cost(plan: Plan) -> Floats:
    """[site, period, product] Per unit and discounted. It is infinite where no supplier reaches the site then."""
    return _priced_in_full(plan)[1]


def needs_of(plan: Plan, flows: Flows) -> Floats:
    """By need, the units that these deliveries call for."""
    at = flows.site, flows.handled, plan.orders.product[flows.order]
    return total_by(shape_of_needs(plan), at, flows.quantity).ravel()


def supplied(plan: Plan, flows: Flows, purchases: Purchases, amounts: Floats) -> Flows:
    """The deliveries with their shipments, from the `amounts` of these purchases."""
    return replace(flows, inbound=purchases.shipments(amounts, needs_of(plan, flows))) if plan.inbound else flows


def purchases_made(plan: Plan, flows: Flows) -> Purchases:
    """One for each shipment, in their order and without a size or a cost."""
    sent = shipments_of(flows)
    need = np.ravel_multi_index((sent.site, sent.period, sent.product), shape_of_needs(plan))
    km = inbound_distances(plan, sent)
    return Purchases(need, sent.site, sent.period, sent.product, sent.supplier, 0 * need, km, 0.0 * need)
