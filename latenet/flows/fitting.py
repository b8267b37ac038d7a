"""Fits the deliveries of a schedule to the rules with whole numbers, by small MIPs over its best routes."""

from itertools import pairwise

import numpy as np

from latenet.constraints.catalogue import flow_rules_of, rules_of
from latenet.constraints.single_source import source_choices
from latenet.flows.deliveries import Deliveries, shares_of
from latenet.flows.parameters import FITTING
from latenet.flows.program import FlowProgram
from latenet.plan.arrays import Floats, Ints, ranks_within
from latenet.plan.deadline import Deadline, Options, TimeToStop
from latenet.plan.plan import Plan
from latenet.plan.routes import Routes, routes_of
from latenet.plan.solution import Flows, Shipments
from latenet.solver.diving import dive
from latenet.solver.program import Program
from latenet.solver.search import search


def fit(
    plan: Plan, operating: Ints, routes: Routes, relaxed: Deliveries, gap_percent: float, deadline: Deadline
) -> tuple[Flows, float] | None:
    """The deliveries over these routes, and their cost; None if none were found.

    `relaxed` are those without the whole numbers, whose prices say which routes are the best.
    """
    rank, shares = _ranks(plan, operating, routes, relaxed), shares_of(plan, operating)
    spells, parts = _spells(plan), []
    for done, spell in enumerate(spells):
        inside = (routes.delivered >= spell.start) & (routes.delivered < spell.stop)
        small = inside.sum() <= FITTING.few_routes
        for choices in (np.inf,) if small else (*FITTING.choices, np.inf):
            model = FlowProgram(plan, shares, routes[inside & (rank < choices)], flow_rules_of(plan), spell)
            share = deadline.share(1 / max(1.3, (len(spells) - done) / 2))
            if (point := _solve(model, small, gap_percent, share, deadline)) is not None:
                parts.append(model.flows(point))
                break
            deadline.check()
        else:
            return None
    return _joined([flows for flows, _ in parts]), sum(cost for _, cost in parts)


def _joined(parts: list[Flows]) -> Flows:
    *lists, unserved, inbound = zip(*(vars(flows).values() for flows in parts), strict=True)
    order, site, handled, period, quantity = map(np.concatenate, lists)
    shipments = zip(*(vars(sent).values() for sent in inbound if sent), strict=True)
    joined = Shipments(*map(np.concatenate, shipments)) if inbound[0] else None
    return Flows(order, site, handled, period, quantity, np.sum(unserved, axis=0), joined)


def search_in_full(
    plan: Plan, operating: Ints, cutoff: float, gap_percent: float, deadline: Deadline
) -> tuple[tuple[Flows, float] | None, float]:
    """Deliveries that cost less than the cutoff, if any were found; and a bound on all. It is only for small plans."""
    routes = routes_of(plan)
    routes = routes[plan.at_size(plan.sites.capacity, operating)[routes.site, routes.handled] > 0]
    if not 0 < len(routes) <= FITTING.routes_in_full:
        return None, -np.inf
    model = FlowProgram(plan, shares_of(plan, operating), routes, flow_rules_of(plan))
    program, tuning = model.builder.program(), {"mip_max_nodes": FITTING.nodes_in_full}
    outcome = search(program, Options(gap_percent=gap_percent), deadline, tuning=tuning, here=True, cutoff=cutoff)
    point = None if outcome.point is None else _amounts(program, outcome.point, deadline)
    bound = cutoff if outcome.status == "infeasible" else min(outcome.bound, cutoff)
    return None if point is None else model.flows(point), bound


def _spells(plan: Plan) -> list[range]:
    """Periods are in one *spell* if an order or a rule ties them together."""
    orders, periods = plan.orders, plan.periods
    reach = np.arange(len(periods))
    np.maximum.at(reach, orders.earliest, orders.due)
    spans = {rule.spans for rule in rules_of(plan)}
    if "horizon" in spans:
        return [range(len(periods))]
    if "stage" in spans:
        reach = np.maximum(reach, periods.stage_ends[periods.stage])
    ends = np.flatnonzero(np.maximum.accumulate(reach) == np.arange(len(periods))) + 1
    return [range(first, end) for first, end in pairwise([0, *ends.tolist()])]


def _ranks(plan: Plan, operating: Ints, routes: Routes, relaxed: Deliveries) -> Ints:
    """Each route's rank among its order's, cheapest first; or under Single source, its site's among the customer's."""
    orders = plan.orders
    cost = routes.cost + plan.at_size(plan.handling, operating)[routes.site, routes.handled]
    cost += relaxed.scarcity(plan, routes)
    rank = ranks_within(routes.order, cost)
    single = np.flatnonzero(plan.customers.single_source[orders.customer[routes.order]])
    choices, choice = source_choices(plan, routes.order[single], routes.site[single], routes.delivered[single])
    weight = orders.quantity[routes.order[single]]
    usual = np.bincount(choice, weight * cost[single], len(choices)) / np.bincount(choice, weight, len(choices))
    rank[single] = ranks_within(choices[:, 0] * plan.stages + choices[:, 1], usual)[choice]
    return rank


def _solve(
    model: FlowProgram, to_the_end: bool, gap_percent: float, share: Deadline, deadline: Deadline
) -> Floats | None:
    """The search keeps to its `share` of the time."""
    program, point = model.builder.program(), None
    if len(model.choices) and not to_the_end:
        point = dive(program, model.choices, deadline)
    if point is None or len(model.choices) < program.integer.sum():
        left = program if point is None else program.with_fixed(model.choices, point)
        tuning = {"mip_feasibility_tolerance": 1e-9} | ({} if to_the_end else {"mip_max_nodes": FITTING.nodes})
        point = search(left, Options(gap_percent=gap_percent), share, tuning=tuning, here=True).point
    return None if point is None else _amounts(program, point, deadline)


def _amounts(program: Program, point: Floats, deadline: Deadline) -> Floats | None:
    """They are found again, free of the search's tolerances."""
    outcome = search(program.with_integers_at(point), Options(), deadline.with_grace(), here=True)
    if outcome.status == "stopped":
        raise TimeToStop
    return outcome.point
