"""Checks a Solution against the Plan alone. No solver is trusted, and no row of constraints/ is used."""

import numpy as np

from latenet.constraints.rows import BREACH
from latenet.plan.arrays import Flags, Ints
from latenet.plan.graph import graph_of, spending
from latenet.plan.plan import Plan
from latenet.plan.solution import Flows, Solution
from latenet.plan.totals import TOLERANCE, distances, handled, lane_costs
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
    not_offered = np.isinf(spending(plan, path))
    at_sites(not_offered, "makes a change that is not offered", strategic)
    leaves, arrives = graph.relocated(path)
    paired = np.zeros((2, *operating.shape), dtype=bool)
    for (site, stage), target in destinations(plan, path).items():
        paired[0, site, stage] = paired[1, target, stage] = True
    at_sites((leaves > 0) & ~paired[0], "moves to no other site", strategic)
    at_sites((arrives > 0) & ~paired[1], "gets modules that have left no other site", strategic)
    at_sites((operating < plan.sites.at_least) | (operating > plan.sites.at_most), "goes against a Decision", strategic)
    capacity = plan.at_size(plan.sites.capacity, operating)
    load = handled(plan, flows, rounded_up=True) @ plan.capacity_use
    periods = list(range(len(plan.periods)))
    at_sites(~(load <= capacity * (1 + TOLERANCE)), "handles more than its capacity", periods)
    least = plan.at_size(plan.sites.min_throughput, operating) * (1 - TOLERANCE)
    at_sites(handled(plan, flows).sum(axis=2) < least, "handles less than its Min throughput", periods)

    met = np.bincount(flows.order, flows.quantity, len(orders)) + flows.unserved
    at_orders(~(np.abs(met - orders.quantity) <= TOLERANCE * orders.quantity), "is not met exactly")
    at_orders((flows.unserved < 0) | (orders.required & (flows.unserved > 0)), "may not go unserved")
    at_orders(~(flows.quantity > 0), "has a delivery that is not positive", flows.order)
    at_orders(flows.period < orders.period[flows.order], "is delivered early", flows.order)
    at_orders(flows.period > orders.due[flows.order], "is delivered too late", flows.order)
    at_orders(np.isinf(lane_costs(plan, flows)), "uses a lane that is not available", flows.order)
    customer = orders.customer[flows.order]
    supply = customer * plan.stages + plan.periods.stage[flows.period]
    source = np.zeros(len(plan.customers) * plan.stages, dtype=np.intp)
    source[supply] = flows.site
    second = plan.customers.single_source[customer] & (source[supply] != flows.site)
    at_orders(second, "comes from a second site, against Single source", flows.order)
    return found + _missed_targets(plan, flows) + ([] if not_offered.any() else _beyond_limits(plan, path))


def _missed_targets(plan: Plan, flows: Flows) -> list[str]:
    km, found = distances(plan, flows), []
    ordered, customer = plan.orders.period[flows.order], plan.orders.customer[flows.order]
    for target in plan.service:
        members = target.members(plan.customers.segments)
        near = np.isinf(target.within_km) | (km <= target.longest_km)
        good = members[customer] & near & (flows.period - ordered <= target.within_delay)
        delivered = np.bincount(ordered, flows.quantity * good, len(plan.periods))
        missed = delivered < (target.min_share - TOLERANCE) * plan.demand[members].sum(axis=(0, 1))
        found += [f"a Service target is missed in {plan.periods.phrase(t)}" for t in np.flatnonzero(missed)[:1]]
    if carbon := plan.carbon:
        tonnes = carbon.tonnes_per_unit_km * km * flows.quantity
        found += ["the transport emits more than Max CO2"] * bool(tonnes.sum() > carbon.most * (1 + TOLERANCE))
    return found


def _beyond_limits(plan: Plan, path: Ints) -> list[str]:
    limits = plan.limits
    sites = (graph_of(plan).sizes(path) > 0).sum(axis=0)
    spent = spending(plan, path)
    leeway = 2 * BREACH * (np.abs(spent).sum(axis=0) + np.abs(limits.budget))
    broken = {
        "too few sites are open": sites < limits.min_open,
        "too many sites are open": sites > limits.max_open,
        "the changes cost more than the Budget": spent.sum(axis=0) > limits.budget + leeway,
    }
    first = {rule: plan.periods.strategic[stages.argmax()] for rule, stages in broken.items() if stages.any()}
    return [f"{rule} in {plan.periods.phrase(period)}" for rule, period in first.items()]
