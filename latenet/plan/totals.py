"""What given deliveries add up to, from the Plan alone."""

import numpy as np

from latenet.plan.arrays import Floats, Ints, dot, spread, total_by
from latenet.plan.plan import Plan
from latenet.plan.solution import Flows, Shipments

TOLERANCE = 1e-7
"""Relative, on an order's quantity and on a site's capacity."""


def _positions(known: Ints, wanted: Ints) -> Ints:
    position = np.searchsorted(known, wanted)
    return np.where(np.append(known, -1)[position] == wanted, position, -1)


def _per_unit(costs: Floats, tariff: Ints, product: Ints, lane: Ints) -> Floats:
    cost, known = np.full(len(lane), np.inf), lane >= 0
    cost[known] = costs[tariff[known], product[known], lane[known]]
    return cost


def lanes_taken(plan: Plan, flows: Flows) -> Ints:
    """The lane of each delivery, or -1 where there is none."""
    lanes, sites = plan.lanes, len(plan.sites)
    return _positions(lanes.customer * sites + lanes.site, plan.orders.customer[flows.order] * sites + flows.site)


def lane_costs(plan: Plan, flows: Flows) -> Floats:
    """The undiscounted transport cost per unit of each delivery; infinite where there is no lane."""
    lanes = plan.lanes
    return _per_unit(lanes.cost, lanes.tariff[flows.period], plan.orders.product[flows.order], lanes_taken(plan, flows))


def distances(plan: Plan, flows: Flows) -> Floats:
    """The km of each delivery; not finite where that is not known."""
    return np.append(plan.lanes.km, np.nan)[lanes_taken(plan, flows)]


def shipments_of(flows: Flows) -> Shipments:
    """Also for a plan without suppliers, which has none."""
    none = flows.site[:0]
    return flows.inbound or Shipments(none, none, none, none, flows.quantity[:0])


def inbound_lanes(plan: Plan, sent: Shipments) -> Ints:
    """The inbound lane of each shipment, or -1 where there is none."""
    lanes, sites = plan.inbound, len(plan.sites)
    known = lanes.site * sites + lanes.supplier if lanes else sent.site[:0]
    return _positions(known, sent.site * sites + sent.supplier)


def inbound_costs(plan: Plan, sent: Shipments) -> Floats:
    """The undiscounted transport cost per unit of each shipment; infinite where there is no lane."""
    if not (lanes := plan.inbound):
        return np.full(len(sent.site), np.inf)
    return _per_unit(lanes.cost, lanes.tariff[sent.period], sent.product, inbound_lanes(plan, sent))


def inbound_distances(plan: Plan, sent: Shipments) -> Floats:
    """The km of each shipment; not finite where that is not known."""
    return np.append(plan.inbound.km if plan.inbound else [], np.nan)[inbound_lanes(plan, sent)]


def unit_km(plan: Plan, flows: Flows) -> float:
    """Of all transport, inbound too."""
    sent = shipments_of(flows)
    return dot(distances(plan, flows), flows.quantity) + dot(inbound_distances(plan, sent), sent.quantity)


def periods_in_stock(flows: Flows) -> tuple[Ints, Ints]:
    """Each delivery with each period out of which it is carried into the next."""
    delivery, nth = spread(np.maximum(flows.period - flows.handled, 0))
    return delivery, flows.handled[delivery] + nth


def in_stock(plan: Plan, flows: Flows) -> Floats:
    """[site, period, product] The units that are carried into the next period."""
    delivery, period = periods_in_stock(flows)
    at = flows.site[delivery], period, plan.orders.product[flows.order[delivery]]
    return total_by((len(plan.sites), len(plan.periods), len(plan.products)), at, flows.quantity[delivery])


def handled(plan: Plan, flows: Flows, rounded_up: bool = False) -> Floats:
    """[site, period, product] For a supplier, all that it sends. If `rounded_up`, as it counts against capacity."""
    shape = (len(plan.sites), len(plan.periods), len(plan.products))
    amounts = total_by(shape, (flows.site, flows.handled, plan.orders.product[flows.order]), flows.quantity)
    if sent := flows.inbound:
        amounts += total_by(shape, (sent.supplier, sent.period, sent.product), sent.quantity)
    whole = np.where(amounts > 0, np.maximum(np.ceil(amounts * (1 - TOLERANCE)), 1), 0)
    return np.where(plan.whole_batches & rounded_up, whole, amounts)
