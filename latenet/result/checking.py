"""Checks a Solution against the Plan alone. No solver is trusted."""

import numpy as np

from latenet.plan.arrays import Flags, Floats, Ints, total_by
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.solution import Flows, Solution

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

    site, stage = np.indices(path.shape)
    operating, strategic = graph.operating[path], plan.periods.strategic.tolist()
    at_sites(
        np.isinf(graph.change_cost[site, stage, graph.before(path), path]),
        "makes a change that is not offered",
        strategic,
    )
    at_sites(
        (operating < plan.sites.at_least) | (operating > plan.sites.at_most),
        "goes against a Decision",
        strategic,
    )
    capacity = plan.at_size(plan.sites.capacity, operating)
    load = total_by(capacity.shape, (flows.site, flows.period), flows.quantity * orders.use[flows.order])
    at_sites(
        ~(load <= capacity * (1 + TOLERANCE)),
        "handles more than its capacity",
        list(range(len(plan.periods))),
    )

    met = np.bincount(flows.order, flows.quantity, len(orders)) + flows.unserved
    at_orders(~(np.abs(met - orders.quantity) <= TOLERANCE * orders.quantity), "is not met exactly")
    at_orders((flows.unserved < 0) | (orders.required & (flows.unserved > 0)), "may not go unserved")
    at_orders(~(flows.quantity > 0), "has a delivery that is not positive", flows.order)
    at_orders(flows.period < orders.period[flows.order], "is delivered early", flows.order)
    at_orders(flows.period > orders.due[flows.order], "is delivered too late", flows.order)
    at_orders(np.isinf(lane_costs(plan, flows)), "uses a lane that is not available", flows.order)
    return found
