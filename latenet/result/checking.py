"""Checks a Solution against the Plan alone. No solver is trusted."""

import numpy as np

from latenet.plan.arrays import Flags, Floats, Ints, total_by
from latenet.plan.graph import graph_of
from latenet.plan.network import BUDGET_TOLERANCE, relocated, spending
from latenet.plan.plan import Plan
from latenet.plan.solution import Flows, Solution
from latenet.result.relocations import destinations

TOLERANCE = 1e-7
"""Relative, on an order's quantity and on a site's capacity."""


def lane_costs(plan: Plan, flows: Flows) -> Floats:
    """The undiscounted transport cost per unit of each delivery; infinite where there is no lane."""
    lanes, orders = plan.lanes, plan.orders
    known = lanes.customer * len(plan.sites) + lanes.site
    wanted = orders.customer[flows.order] * len(plan.sites) + flows.site
    if not len(known):
        return np.full(len(wanted), np.inf)
    lane = np.minimum(np.searchsorted(known, wanted), len(known) - 1)
    cost = lanes.cost[lanes.tariff[flows.period], orders.product[flows.order], lane]
    return np.where(known[lane] == wanted, cost, np.inf)


def handled(plan: Plan, flows: Flows, rounded_up: bool = False) -> Floats:
    """[site, period, product] If `rounded_up`, as it counts against capacity."""
    shape = (len(plan.sites), len(plan.periods), len(plan.products))
    amounts = total_by(shape, (flows.site, flows.period, plan.orders.product[flows.order]), flows.quantity)
    whole = np.where(amounts > 0, np.maximum(np.ceil(amounts * (1 - TOLERANCE)), 1), 0)
    return np.where(plan.whole_batches & rounded_up, whole, amounts)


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
            name, when = (
                plan.customers.names[orders.customer[index]],
                plan.periods.phrase(orders.period[index]),
            )
            found.append(f"the order of '{name}' for {when} {rule}")

    operating, strategic = graph.sizes(path), plan.periods.strategic.tolist()
    not_offered = np.isinf(spending(plan, path))
    at_sites(not_offered, "makes a change that is not offered", strategic)
    (leaves, arrives), paired = relocated(plan, path), np.zeros((2, *operating.shape), dtype=bool)
    for (site, stage), target in destinations(plan, path).items():
        paired[0, site, stage] = paired[1, target, stage] = True
    at_sites((leaves > 0) & ~paired[0], "moves to no other site", strategic)
    at_sites((arrives > 0) & ~paired[1], "gets modules that have left no other site", strategic)
    at_sites(
        (operating < plan.sites.at_least) | (operating > plan.sites.at_most),
        "goes against a Decision",
        strategic,
    )
    capacity = plan.at_size(plan.sites.capacity, operating)
    load, periods = handled(plan, flows, rounded_up=True) @ plan.capacity_use, list(range(len(plan.periods)))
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
    return found + ([] if not_offered.any() else _beyond_limits(plan, path))


def _beyond_limits(plan: Plan, path: Ints) -> list[str]:
    limits, sites, spent = plan.limits, (graph_of(plan).sizes(path) > 0).sum(axis=0), spending(plan, path)
    leeway = 2 * BUDGET_TOLERANCE * (np.abs(spent).sum(axis=0) + np.abs(limits.budget))
    broken = {
        "too few sites are open": sites < limits.min_open,
        "too many sites are open": sites > limits.max_open,
        "the changes cost more than the Budget": spent.sum(axis=0) > limits.budget + leeway,
    }
    first = {rule: plan.periods.strategic[stages.argmax()] for rule, stages in broken.items() if stages.any()}
    return [f"{rule} in {plan.periods.phrase(period)}" for rule, period in first.items()]
