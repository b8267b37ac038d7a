"""Fits the deliveries of a schedule to Whole batches and Single source, by small MIPs over its best routes."""

import numpy as np

from latenet.flows.program import DeliveryModel
from latenet.plan.arrays import Floats, Ints, ranks_within
from latenet.plan.deadline import Deadline, Options, TimeToStop
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of
from latenet.plan.solution import Flows
from latenet.solver.diving import dive
from latenet.solver.search import search

_FEW_ROUTES = 1_500
"""A spell with fewer keeps them all, and is searched to the end."""
_GRACE_SECONDS = 5
_CHOICES, _NODES = (4, 10), 30


def fit(
    plan: Plan, operating: Ints, usable: Ints, capacity_price: Floats, gap_percent: float, deadline: Deadline
) -> tuple[Flows, float] | None:
    """The deliveries over the `usable` routes, and their cost; None if none were found.

    `capacity_price` [site, period] is what capacity is worth without those rules.
    """
    orders, routes = plan.orders, routes_of(plan)
    spell = _spells(plan)[orders.period]
    rank, parts = _ranks(plan, operating, usable, capacity_price), []
    numbers = np.unique(spell).tolist()
    for done, number in enumerate(numbers):
        own, inside = np.flatnonzero(spell == number), spell[routes.order[usable]] == number
        for choices in (*_CHOICES, np.inf) if inside.sum() > _FEW_ROUTES else (np.inf,):
            model = DeliveryModel(plan, operating, own, usable[inside & (rank < choices)], whole=True)
            share = deadline.within(deadline.seconds_left / max(1.3, (len(numbers) - done) / 2))
            if (point := _solve(model, inside.sum() <= _FEW_ROUTES, gap_percent, share, deadline)) is not None:
                parts.append(model.flows(point))
                break
            deadline.check()
        else:
            return None
    lists = (
        np.concatenate([np.zeros(0, dtype=np.intp), *(getattr(flows, name) for flows, _ in parts)])
        for name in ("order", "site", "period", "quantity")
    )
    unserved = sum((flows.unserved for flows, _ in parts), np.zeros(len(orders)))
    return Flows(*lists, unserved), sum(cost for _, cost in parts)  # type: ignore[call-arg]


def _spells(plan: Plan) -> Ints:
    """[period] Periods are in one *spell* if an order or a choice of site ties them together."""
    orders, periods = plan.orders, plan.periods
    reach = np.arange(len(periods))
    np.maximum.at(reach, orders.period, orders.due)
    if "Single source" in plan.delivery_rules:
        reach = np.maximum(reach, periods.stage_ends[periods.stage])
    return np.append(0, np.cumsum(np.maximum.accumulate(reach) == np.arange(len(periods)))[:-1])


def _ranks(plan: Plan, operating: Ints, usable: Ints, capacity_price: Floats) -> Ints:
    """Each route's origin among its order's, cheapest first; or under Single source, its site's among the customer's."""
    orders, routes = plan.orders, routes_of(plan)
    order, site, period = routes.order[usable], routes.site[usable], routes.period[usable]
    cost = routes.cost[usable] + plan.at_size(plan.discounted_processing, operating)[site, period]
    cost += capacity_price[site, period] * orders.use[order]
    rank = ranks_within(order, cost)
    single = np.flatnonzero(plan.customers.single_source[orders.customer[order]])
    supply = orders.customer[order[single]] * plan.stages + plan.periods.stage[period[single]]
    choices, choice = np.unique(supply * len(plan.sites) + site[single], return_inverse=True)
    weight = orders.quantity[order[single]]
    usual = np.bincount(choice, weight * cost[single], len(choices)) / np.bincount(choice, weight, len(choices))
    rank[single] = ranks_within(choices // len(plan.sites), usual)[choice]
    return rank


def _solve(
    model: DeliveryModel, to_the_end: bool, gap_percent: float, share: Deadline, deadline: Deadline
) -> Floats | None:
    """The search keeps to its `share` of the time."""
    program, point = model.program, None
    if len(model.choices) and not to_the_end:
        point = dive(program, model.choices, deadline)
    if point is None or len(model.choices) < program.integer.sum():
        left = program if point is None else program.with_fixed(model.choices, point)
        tuning = {"mip_feasibility_tolerance": 1e-9} | ({} if to_the_end else {"mip_max_nodes": _NODES})
        point = search(left, Options(gap_percent=gap_percent), share, tuning=tuning, here=True).point
    if point is None:
        return None
    # The amounts are found anew, free of the search's tolerances. That is worth a moment past the limit.
    outcome = search(
        program.with_integers_at(point), Options(), Deadline(max(_GRACE_SECONDS, deadline.seconds_left)), here=True
    )
    if outcome.status == "stopped":
        raise TimeToStop
    return outcome.point
