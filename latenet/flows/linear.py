"""The deliveries by LP. For a large schedule the program holds only the routes that its prices call for.

Building a program takes far longer than solving it, if it has every route.
"""

from collections.abc import Callable, Sequence

import numpy as np

from latenet.constraints.rule import Rule
from latenet.flows.deliveries import Deliveries
from latenet.flows.parameters import FLOWS
from latenet.flows.program import FlowProgram
from latenet.flows.shifts import shifts_of, weights_of
from latenet.plan.arrays import Flags, Floats, Ints, starts_of
from latenet.plan.deadline import Deadline
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of


def linear_deliveries(
    plan: Plan,
    shares: Floats,
    usable: Flags,
    rules: Sequence[Rule],
    deadline: Deadline,
    guess: Deliveries | None = None,
    prepare: Callable[[FlowProgram], None] | None = None,
) -> Deliveries | None:
    """As `FlowProgram.solve`, on the `usable` ones of the plan's routes. `prepare` may add to each program."""
    routes, route = routes_of(plan), np.flatnonzero(usable)

    def solved(kept: Ints) -> Deliveries | None:
        program = FlowProgram(plan, shares, routes[kept], rules)
        if prepare:
            prepare(program)
        return program.solve(deadline, guess)

    whole = bool(np.isin(shares, (0, 1)).all()) and all(rule.kind == "priced" for rule in rules)
    if not whole or len(route) < max(FLOWS.few_columns, 1.5 * FLOWS.first_columns * len(plan.orders)):
        return solved(route)
    order, origin = routes.order[route].astype(np.int32), (routes.site * len(plan.periods) + routes.handled)[route]
    plain = routes.cost[route] + plan.at_size(plan.handling, shares.argmax(axis=2).T).ravel()[origin]
    plain /= plan.orders.use[order]

    def costs_at(found: Deliveries) -> Floats:
        """[route] For one unit of capacity."""
        cost = plain + found.capacity_price.ravel()[origin]
        cost += (weights_of(plan) @ shifts_of(plan).charges(found.prices.rows).cost)[route] if rules else 0.0
        return cost

    number, cost = FLOWS.first_columns, costs_at(guess) if guess else plain
    kept = _cheapest(order, cost, number)
    while True:
        if found := solved(route[kept]):
            guess, cost, paid = found, costs_at(found), np.abs(found.prices.orders)
            if not (~kept & (cost < (found.prices.orders - 1e-9 * (paid + paid.mean()))[order])).any():
                return found
            kept |= _cheapest(order, cost, number)
            kept |= _cheapest(order, np.where(kept, cost.max(), cost), 1)  # so that there is always a new one
        elif kept.all():
            return None
        else:
            kept |= _cheapest(order, cost, number := 4 * number)


def _cheapest(order: Ints, cost: Floats, number: int) -> Flags:
    """[route] About so many for each order. The routes are sorted by order."""
    first = starts_of(np.bincount(order))
    key = cost - np.minimum.reduceat(cost, first[:-1])[order]
    key /= 2 * (key + (float(np.median(key[:: 1 + len(key) // 1000])) or 1.0))  # below 1, so orders stay apart
    key += order
    return key <= np.sort(key)[np.minimum(first[:-1] + number, first[1:]) - 1][order]
