"""The flows for given sizes as a linear program: the demand, and the rows that the rules write."""

from collections.abc import Sequence

import numpy as np

from latenet.constraints.capacity import Scope, handled_on
from latenet.constraints.catalogue import flow_rows, priced_rows_on
from latenet.constraints.demand import demand_rows
from latenet.constraints.rows import HANDLED, PURCHASES, ROUTES, SIZES, STOCK, UNSERVED, Rows, Terms
from latenet.constraints.rule import Rule
from latenet.flows.deliveries import Deliveries, Prices
from latenet.plan.arrays import Floats, Ints, dot, ranks_within, total_by
from latenet.plan.deadline import Deadline
from latenet.plan.plan import Plan
from latenet.plan.purchases import purchases_of, supplied
from latenet.plan.routes import Routes, most_stock, needs_on, useful_capacity
from latenet.plan.solution import Flows
from latenet.solver.builder import Builder
from latenet.solver.linear import solve_linear
from latenet.solver.program import Program


class FlowProgram:
    """For the share of each size by [stage, site, size], and the orders of some periods, with these `routes`."""

    def __init__(
        self, plan: Plan, shares: Floats, routes: Routes, rules: Sequence[Rule], periods: range | None = None
    ) -> None:
        self._plan, self._shares, self.builder = plan, shares, Builder()
        self._periods = periods or range(len(plan.periods))
        stage = plan.periods.stage[routes.handled]
        route, size = np.nonzero((shares > 0)[stage, routes.site])
        self._routes = routes = routes[route]
        self._share = shares[stage[route], routes.site, size]
        self._cost = routes.cost + plan.handling[routes.site, routes.handled, size]
        self._purchases = purchases = purchases_of(plan)
        if plan.inbound:
            self._purchases = purchases = purchases[np.isin(purchases.need, needs_on(plan, routes), kind="table")]
        handled = handled_on(plan, routes, size, purchases)
        # A limit that only tells the size of a figure must never be reached, or it would have a price.
        scope = Scope(routes, purchases, handled.keys, np.minimum(plan.sites.capacity, 2 * useful_capacity(plan)))
        every = flow_rows(plan, scope, [rule for rule in rules if rule.kind != "priced"])
        self._priced = priced_rows_on(plan, routes, purchases, rules)

        self.choices: Ints = np.zeros(0, dtype=np.intp)
        """The columns of the binaries."""
        counted = self._add_columns(every) | self._add_supply_and_stock()
        counted[HANDLED] = Terms.joined([terms.times(counted[name]) for name, terms in handled.terms.items()])
        self.rows: dict[str, tuple[Ints, Ints]] = {}
        """By name: their keys, and their numbers in the program."""
        for rows in (demand_rows(plan, routes, self._open), *every, self._priced):
            self._add_rows(rows, counted, {SIZES: shares.transpose(1, 0, 2)})
        self._breaches: Ints = np.zeros(0, dtype=np.intp)

    def _add_columns(self, every: Sequence[Rows]) -> dict[str, Terms]:
        """Returns what they count."""
        orders, routes, builder = self._plan.orders, self._routes, self.builder
        counted, implied = {}, []
        for name, keys, most, (route, variable, units), is_choice in (
            rows.variables for rows in every if rows.variables
        ):
            cost = np.bincount(variable, units * self._cost[route], len(keys))
            columns = builder.columns(len(keys), cost, most, integer=True)
            counted[name] = Terms.of(np.arange(len(keys)), columns)
            implied.append(Terms(route, columns[variable], units))
            self.choices = np.append(self.choices, columns if is_choice else columns[:0])

        self._open = np.isin(orders.period, self._periods)
        self._open[routes.order[Terms.joined(implied).row]] = False
        free = np.flatnonzero(self._open[routes.order])
        most = np.where(self._share < 1, self._share, 2) * orders.quantity[routes.order]
        self._deliver = builder.columns(len(free), self._cost[free], most[free])
        self._optional = optional = np.flatnonzero(self._open & ~orders.required)
        self._unserved = builder.columns(len(optional), orders.unserved_cost[optional], 2 * orders.quantity[optional])
        self._units = Terms.joined([Terms.of(free, self._deliver), *implied])
        return counted | {ROUTES: self._units, UNSERVED: Terms.of(optional, self._unserved)}

    def _add_supply_and_stock(self) -> dict[str, Terms]:
        """Suppliers of every size are offered, so that those which do not operate get a price too."""
        plan, purchases = self._plan, self._purchases
        most = 2 * useful_capacity(plan).max(axis=2)[purchases.site, purchases.period]
        self._bought = self.builder.columns(len(purchases), purchases.cost, most / plan.capacity_use[purchases.product])
        counted = {PURCHASES: Terms.of(np.arange(len(purchases)), self._bought)}
        if plan.stock:
            held = np.flatnonzero(most := most_stock(plan).ravel())
            counted[STOCK] = Terms.of(held, self.builder.columns(len(held), upper=2 * most[held]))
        return counted

    def _add_rows(self, rows: Rows, counted: dict[str, Terms], given: dict[str, np.ndarray]) -> None:
        """Without those of other periods, and those that hold whatever is delivered."""
        row, column, weight = rows.on(counted)
        fixed = rows.at(given)
        least, most = rows.least - fixed, rows.most - fixed
        kept = (np.bincount(row, minlength=len(rows)) > 0) | (least > 0) | (most < 0)
        kept &= np.isin(rows.period, self._periods)
        number = np.zeros(len(rows), dtype=np.intp)
        number[kept] = self.builder.rows(kept.sum(), least[kept], most[kept])
        self.builder.entries(number[row], column, weight * kept[row])
        self.rows[rows.name] = rows.keys[kept], number[kept]

    def flows(self, point: Floats) -> tuple[Flows, float]:
        """The deliveries at a point of the program, and their cost."""
        orders, optional, routes = self._plan.orders, self._optional, self._routes
        quantity = total_by((len(routes),), (self._units.row,), self._units.weight * point[self._units.column])
        used = quantity > 1e-9 * orders.quantity[routes.order]
        left = np.zeros(len(orders))
        left[optional] = np.where(point[self._unserved] > 1e-9 * orders.quantity[optional], point[self._unserved], 0)
        cost = (quantity * self._cost)[used].sum() + (left[optional] * orders.unserved_cost[optional]).sum()
        routes, bought = routes[used], np.maximum(point[self._bought], 0)
        flows = Flows(routes.order, routes.site, routes.handled, routes.delivered, quantity[used], left)
        return supplied(self._plan, flows, self._purchases, bought), float(cost) + dot(bought, self._purchases.cost)

    def allow_breaches(self, surcharge: Floats, most: Floats) -> None:
        """Each priced row may be broken by at `most` so much, at this cost for each unit."""
        keys, number = self.rows[self._priced.name]
        row = keys[:, 0]
        self._breaches = self.builder.columns(len(row), surcharge[row], most[row])
        self.builder.entries(number, self._breaches, self._priced.sense[row])

    def _ranks(self, program: Program, guess: Deliveries | None) -> Ints:
        """[column] Each delivery's place among its order's, the cheapest first."""
        routes = self._routes
        cost = self._cost + (guess.scarcity(self._plan, routes) if guess else 0.0)
        rank = np.zeros(len(program.cost), dtype=np.intp)
        rank[self._deliver] = ranks_within(routes.order, cost)
        return rank

    def _prices(self, duals: Floats) -> Prices:
        keys, number = self.rows[self._priced.name]
        of_rows = total_by((len(self._priced),), (keys[:, 0],), duals[number])
        return Prices(duals[self.rows["demand_is_met"][1]] / self._plan.orders.use, self._priced.allowed(of_rows))

    def solve(self, deadline: Deadline, guess: Deliveries | None = None) -> Deliveries | None:
        """For rules without whole numbers. None if there are no deliveries. Raises TimeToStop.

        The routes that suit the prices of a `guess` are tried first.
        """
        plan, program = self._plan, self.builder.program()
        rank = self._ranks(program, guess)
        cheapest = plan.orders.unserved_cost.copy()
        np.minimum.at(cheapest, self._routes.order, self._cost)
        if np.isinf(least := float(cheapest @ plan.orders.quantity)):
            return None
        surcharge = program.cost[self._breaches]
        # Scaled for the deliveries alone, a breach's cost can be too large for HiGHS.
        least = max(least, 1e-3 * float((surcharge * program.upper[self._breaches]).max(initial=0.0)))
        outcome = solve_linear(program, deadline, rank, least)
        if outcome.point is not None and (total := float(program.cost @ outcome.point)) > 1e3 * least:
            outcome = solve_linear(program, deadline, rank, total)  # costs that were capped as prohibitive do count
        if outcome.point is None or outcome.duals is None:
            return None
        keys, number = self.rows["within_capacity"]
        share = self._shares[plan.periods.stage[keys[:, 1]], keys[:, 0], keys[:, 2]]
        capacity_price = total_by(plan.sites.capacity.shape[:2], tuple(keys.T[:2]), -share * outcome.duals[number])
        flows, cost = self.flows(outcome.point)
        breach = outcome.point[self._breaches]
        short, cost = bool((breach > 0).any()), cost + float(surcharge @ breach)
        whole = not short and bool((self._share == 1).all())
        return Deliveries(cost, self._prices(outcome.duals), capacity_price, flows if whole else None, short)
