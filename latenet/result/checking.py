"""Checks a Solution against the Plan alone. No solver is trusted, and no row of constraints/ is used."""

import numpy as np

from latenet.constraints.rows import BREACH
from latenet.plan.arrays import Flags, Ints, total_by
from latenet.plan.graph import graph_of, spending
from latenet.plan.plan import Plan
from latenet.plan.solution import Flows, Solution
from latenet.plan.totals import (
    TOLERANCE,
    distances,
    handled,
    in_stock,
    inbound_costs,
    lane_costs,
    shipments_of,
    unit_km,
)
from latenet.result.relocations import destinations


def breaches(plan: Plan, solution: Solution) -> list[str]:
    """Each rule that the solution breaks, with one example."""
    graph, orders, flows, path = graph_of(plan), plan.orders, solution.flows, solution.path
    found = []

    def at_sites(broken: Flags, rule: str, periods: list[int]) -> None:
        for site, when in np.argwhere(broken)[:1].tolist():
            found.append(f"'{plan.sites.names[site]}' {rule} in {plan.periods.phrase(periods[when])}")

    def at_orders(broken: Flags, rule: str, order: Ints | None = None) -> None:
        for index in np.flatnonzero(broken)[:1].tolist():
            index = index if order is None else int(order[index])
            name = plan.customers.names[orders.customer[index]]
            found.append(f"the order of '{name}' for {plan.periods.phrase(orders.period[index])} {rule}")

    operating, strategic = graph.sizes(path), plan.periods.strategic.tolist()
    not_allowed = np.isinf(spending(plan, path))
    at_sites(not_allowed, "makes a change that is not allowed", strategic)
    leaves, arrives = graph.relocated(path)
    paired = np.zeros((2, *operating.shape), dtype=bool)
    for (site, stage), target in destinations(plan, path).items():
        paired[0, site, stage] = paired[1, target, stage] = True
    at_sites((leaves > 0) & ~paired[0], "moves to no other site", strategic)
    at_sites((arrives > 0) & ~paired[1], "gets modules that have left no other site", strategic)
    at_sites((leaves + arrives > 0) & plan.sites.is_supplier[:, None], "is a supplier, but relocates", strategic)
    at_sites((operating < plan.sites.at_least) | (operating > plan.sites.at_most), "goes against a Decision", strategic)
    capacity = plan.at_size(plan.sites.capacity, operating)
    load = handled(plan, flows, rounded_up=True) @ plan.capacity_use
    periods = list(range(len(plan.periods)))
    at_sites(~(load <= capacity * (1 + TOLERANCE)), "handles more than its capacity", periods)
    least = plan.at_size(plan.sites.min_throughput, operating) * (1 - TOLERANCE)
    at_sites(handled(plan, flows).sum(axis=2) < least, "handles less than its Min throughput", periods)
    for rule, broken in (_supply_broken(plan, flows) | _stock_broken(plan, operating, flows)).items():
        at_sites(broken, rule, periods)

    met = np.bincount(flows.order, flows.quantity, len(orders)) + flows.unserved
    at_orders(~(np.abs(met - orders.quantity) <= TOLERANCE * orders.quantity), "is not met exactly")
    at_orders((flows.unserved < 0) | (orders.required & (flows.unserved > 0)), "may not go unserved")
    at_orders(~(flows.quantity > 0), "has a delivery that is not positive", flows.order)
    at_orders(flows.period < orders.period[flows.order], "is delivered early", flows.order)
    at_orders(flows.period > orders.due[flows.order], "is delivered too late", flows.order)
    at_orders(flows.handled > flows.period, "is handled after its delivery", flows.order)
    from_stock = flows.handled < flows.period
    at_orders(from_stock & (flows.period > orders.period[flows.order]), "is late, but comes from stock", flows.order)
    shelf_life = plan.stock.shelf_life[orders.product[flows.order]] if plan.stock else 0
    at_orders(flows.period - flows.handled > shelf_life, "is in stock for too long", flows.order)
    at_orders(np.isinf(lane_costs(plan, flows)), "uses a lane that is not available", flows.order)
    customer = orders.customer[flows.order]
    supply = customer * plan.stages + plan.periods.stage[flows.period]
    source = np.zeros(len(plan.customers) * plan.stages, dtype=np.intp)
    source[supply] = flows.site
    second = plan.customers.single_source[customer] & (source[supply] != flows.site)
    at_orders(second, "comes from a second site, against Single source", flows.order)
    return found + _missed_targets(plan, flows) + ([] if not_allowed.any() else _beyond_limits(plan, path))


def _supply_broken(plan: Plan, flows: Flows) -> dict[str, Flags]:
    """[site, period] by rule."""
    sent, own = shipments_of(flows), handled(plan, flows)
    received = total_by(own.shape, (sent.site, sent.period, sent.product), sent.quantity)
    needed = own * (~plan.sites.is_supplier[:, None, None] & (plan.inbound is not None))
    unbalanced = ~(np.abs(received - needed) <= TOLERANCE * needed)
    unusable = np.isinf(inbound_costs(plan, sent)) | ~(sent.quantity > 0)
    return {
        "does not get from the suppliers what it handles": np.asarray(unbalanced.any(axis=2)),
        "uses an inbound lane that is not available": total_by(own.shape[:2], (sent.site, sent.period), unusable * 1.0)
        > 0,
    }


def _stock_broken(plan: Plan, operating: Ints, flows: Flows) -> dict[str, Flags]:
    """[site, period] by rule, for what is carried out of that period."""
    if not (stock := plan.stock):
        return {}
    units = in_stock(plan, flows)
    may_hold = (operating > 0)[:, plan.periods.stage] & ~plan.sites.is_supplier[:, None]
    room = np.where(may_hold, plan.at_size(stock.storage, operating), 0.0)
    room = np.minimum(room, np.pad(room[:, 1:], ((0, 0), (0, 1))))
    return {
        "holds more stock than it has Storage for": units @ plan.capacity_use > room * (1 + TOLERANCE),
        "holds a product without a Holding cost": np.asarray(
            ((units > 0) & np.isinf(stock.holding_cost.T)).any(axis=2)
        ),
    }


def _missed_targets(plan: Plan, flows: Flows) -> list[str]:
    km, found = distances(plan, flows), []
    ordered, customer = plan.orders.period[flows.order], plan.orders.customer[flows.order]
    for target in plan.service:
        members = plan.customers.in_segment(target.segment)
        near = np.isinf(target.within_km) | (km <= target.longest_km)
        good = members[customer] & near & (flows.period - ordered <= target.within_delay)
        delivered = np.bincount(ordered, flows.quantity * good, len(plan.periods))
        missed = delivered < (target.min_share - TOLERANCE) * plan.demand[members].sum(axis=(0, 1))
        found += [f"a Service target is missed in {plan.periods.phrase(t)}" for t in np.flatnonzero(missed)[:1]]
    if carbon := plan.carbon:
        tonnes = carbon.tonnes_per_unit_km * unit_km(plan, flows)
        found += ["the transport emits more than Max CO2"] * bool(tonnes > carbon.most * (1 + TOLERANCE))
    return found


def _beyond_limits(plan: Plan, path: Ints) -> list[str]:
    limits = plan.limits
    sites = (graph_of(plan).sizes(path)[~plan.sites.is_supplier] > 0).sum(axis=0)
    spent = spending(plan, path)
    leeway = 2 * BREACH * (np.abs(spent).sum(axis=0) + np.abs(limits.budget))
    broken = {
        "too few sites are open": sites < limits.min_open,
        "too many sites are open": sites > limits.max_open,
        "the changes cost more than the Budget": spent.sum(axis=0) > limits.budget + leeway,
    }
    first = {rule: plan.periods.strategic[stages.argmax()] for rule, stages in broken.items() if stages.any()}
    return [f"{rule} in {plan.periods.phrase(period)}" for rule, period in first.items()]
