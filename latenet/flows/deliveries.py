"""The cheapest deliveries for a given schedule."""

from dataclasses import dataclass

import numpy as np

from latenet.constraints.windows import window_shortages
from latenet.flows.fitting import fit
from latenet.flows.program import DeliveryModel
from latenet.plan.arrays import Floats, Ints, ranks_within
from latenet.plan.deadline import Deadline
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of
from latenet.plan.solution import Flows
from latenet.solver.linear import solve_linear

FEW_ROUTES = 2_000
"""With fewer, a solver is done before the kernels would be loaded."""
_MANY_ROUTES = 100_000


@dataclass(frozen=True, eq=False)
class Deliveries:
    flows: Flows
    cost: float
    """Processing, transport, lateness and unserved demand."""


def best_deliveries(
    plan: Plan,
    operating: Ints,
    deadline: Deadline,
    gap_percent: float = 0.01,
    sources: Ints | None = None,
    below: float = np.inf,
) -> Deliveries | None:
    """For the modules operating by [site, stage]; None if they cannot meet the demand.

    Whole batches and Single source make this a search of its own, which stops within the gap or at its own limits.
    `sources` [customer, stage] names the only site that may deliver, or is -1. The search is not begun, and None is
    returned, where it cannot end `below` that cost.
    """
    orders, routes = plan.orders, routes_of(plan)
    capacity = plan.at_size(plan.sites.capacity, operating)
    if (window_shortages(plan, capacity) > 0).any():
        return None
    usable = np.flatnonzero(capacity[routes.site, routes.period] > 0)
    if sources is not None:
        source = sources[orders.customer[routes.order[usable]], plan.periods.stage[routes.period[usable]]]
        usable = usable[(source < 0) | (source == routes.site[usable])]
    if (orders.required & (np.bincount(routes.order[usable], minlength=len(orders)) == 0)).any():
        return None
    found = None
    if len(routes) > _MANY_ROUTES and "Min throughput" not in plan.delivery_rules and sources is None:
        found = _by_the_kernels(plan, operating, deadline)
    if not (found := found or _by_an_lp(plan, operating, usable, deadline)):
        return None
    deliveries, capacity_price = found
    if {"Whole batches", "Single source"} & set(plan.delivery_rules):
        fitted = (
            fit(plan, operating, usable, capacity_price, gap_percent, deadline) if deliveries.cost < below else None
        )
        return Deliveries(*fitted) if fitted else None
    return deliveries


def _by_an_lp(plan: Plan, operating: Ints, usable: Ints, deadline: Deadline) -> tuple[Deliveries, Floats] | None:
    """With any amounts split freely; and what one more unit of capacity would save, by [site, period]."""
    orders = plan.orders
    model = DeliveryModel(plan, operating, np.arange(len(orders)), usable, whole=False)
    program, order = model.program, routes_of(plan).order[usable]
    rank, cheapest = np.zeros(len(program.cost), dtype=np.intp), orders.unserved_cost.copy()
    rank[: len(usable)] = ranks_within(order, program.cost[: len(usable)])
    np.minimum.at(cheapest, order, program.cost[: len(usable)])
    least = float((cheapest * orders.quantity).sum())
    outcome = solve_linear(program, deadline, rank, least)
    if outcome.point is not None and (total := float(program.cost @ outcome.point)) > 1e3 * least:
        outcome = solve_linear(program, deadline, rank, total)  # costs that were capped as prohibitive do count
    if outcome.point is None or outcome.duals is None:
        return None
    return Deliveries(*model.flows(outcome.point)), model.capacity_prices(outcome.duals)


def _by_the_kernels(plan: Plan, operating: Ints, deadline: Deadline) -> tuple[Deliveries, Floats] | None:
    """Far quicker than the LP on a large plan. None leaves it to the LP."""
    from latenet.flows.min_cost_flow import is_affordable, transport_for
    from latenet.solver.jit import compiling_off_the_clock

    if not is_affordable(plan, operating):
        return None
    with compiling_off_the_clock(deadline):
        transport = transport_for(plan)
        shipment = transport.ship_schedule(operating)
    capacity_price = transport.capacity_prices(operating).reshape(len(plan.periods), -1)[:, :-1].T
    return (Deliveries(shipment.flows, shipment.cost), capacity_price) if shipment.flows else None
