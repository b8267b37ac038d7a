"""Single source: all that a customer receives in a stage comes from one site."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from latenet.constraints.capacity import Scope
from latenet.constraints.max_co2 import MaxCO2
from latenet.constraints.rows import (
    ROUTES,
    Rows,
    Terms,
    WholeNumbers,
)
from latenet.constraints.rule import CLOSE, Finding, Loosening, Rule
from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Flags, Floats, Ints, distinct, total_by
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import Place, Problems, amount, count, listing
from latenet.plan.solution import Flows, Solution
from latenet.plan.totals import distances, handled, lane_costs, lanes_taken


def source_choices(plan: Plan, order: Ints, site: Ints, delivered: Ints) -> tuple[Ints, Ints]:
    """The rows of (customer, stage, site) that these deliveries make use of, and the row of each delivery."""
    return distinct(plan.orders.customer[order], plan.periods.stage[delivered], site)


class SingleSource(Rule):
    name = "Single source"
    kind = "fitted"
    whole = True
    spans = "stage"

    def is_given(self) -> bool:
        return bool(self.plan.customers.single_source[self.plan.orders.customer].any())

    def flow_rows(self, scope: Scope) -> Iterator[Rows]:
        """An order that has one period and may not go unserved is *tied*: all of it takes the source's one route."""
        plan, orders = self.plan, self.plan.orders
        route = np.flatnonzero(plan.customers.single_source[orders.customer[scope.routes.order]])
        routes = scope.routes[route]
        choices, choice = source_choices(plan, routes.order, routes.site, routes.delivered)
        supplies, supply = distinct(*choices.T[:2])
        pairs, pair = distinct(routes.order, choice)
        order, of_pair = pairs.T

        tied = orders.required & (orders.due == orders.earliest)
        needed = np.bincount(supply[of_pair], tied[order] & (np.diff(order, prepend=-1) > 0), len(supplies))
        reaches_all = np.bincount(of_pair, tied[order], len(choices)) == needed[supply]
        implied = Terms.of(route, choice, (orders.quantity * tied)[routes.order])
        source = WholeNumbers("source", choices, reaches_all * 1.0, implied, is_choice=True)
        terms = {source.name: Terms.of(supply, np.arange(len(choices)))}
        yield Rows(
            "one_source", supplies, terms, (needed > 0) * 1.0, 1.0, plan.periods.strategic[supplies[:, 1]], source
        )

        terms = {
            ROUTES: Terms.of(pair, route),
            source.name: Terms.of(np.arange(len(pairs)), of_pair, -orders.quantity[order]),
        }
        keys = np.column_stack([order, choices[of_pair, 1:]])
        yield Rows("only_from_the_source", keys, terms, most=0.0, period=orders.period[order])

    def report_conflicts(self, capacity: Floats, problems: Problems) -> None:
        plan, customers, orders = self.plan, self.plan.customers, self.plan.orders
        periods = len(self.plan.periods)
        need = total_by((len(customers), periods), (orders.customer, orders.period), orders.load * orders.required)
        ahead = int((orders.period - orders.earliest).max(initial=0))
        for customer in np.flatnonzero(customers.single_source).tolist():
            largest = capacity[plan.lanes.site[self._lanes(customer)]].max(axis=0, initial=0.0)
            delay = int(customers.max_delay[customer])
            have = np.convolve(largest, np.ones(ahead + delay + 1))[delay : delay + periods]
            for period in np.flatnonzero(need[customer] > have * (1 + CLOSE))[:1].tolist():
                problems.error(
                    customers.single_source_cells.get(customers.segments[customer], Place()),
                    f"Single source cannot be met for {quoted(customers.names[customer])}: its demand in "
                    f"{plan.periods.phrase(period)} needs a capacity of {amount(need[customer, period])}, but no "
                    f"single site can give it more than {amount(have[period])}. Put it in a segment without Single "
                    "source, or allow a larger site.",
                    "too large",
                )

    def _lanes(self, customer: int) -> Ints:
        return np.arange(*self.plan.first_lane[customer : customer + 2])

    def loosenings(self) -> Iterator[Loosening]:
        customers = self.plan.customers
        for segment, place in customers.single_source_cells.items():
            if (members := customers.in_segment(segment) & customers.single_source).any():
                yield self._loosening(place, members, f"Single source yes → no for {quoted(segment)}")

    def _loosening(self, place: Place, members: Flags, change: str) -> Loosening:
        def applied(plan: Plan, _: float) -> Plan:
            single = plan.customers.single_source & ~members
            return replace(plan, customers=replace(plan.customers, single_source=single))

        def needed(plan: Plan, solution: Solution) -> int:
            choices, _ = source_choices(plan, solution.flows.order, solution.flows.site, solution.flows.period)
            own = choices[members[choices[:, 0]]]
            return int(len(own) > len(np.unique(own[:, :2], axis=0)))

        return Loosening(self.name, place, applied, needed, lambda _: change)

    def finding(self, path: Ints, flows: Flows) -> Finding:
        """It shows where a customer is served past a site that has room and would be cheaper for that delivery.

        Under a rule on distance, a site that is further away does not count.
        """
        plan, lanes = self.plan, self.plan.lanes
        operating = graph_of(self.plan).sizes(path)
        single = plan.customers.single_source & plan.demand.any(axis=(1, 2))
        processing = plan.at_size(plan.sites.processing, operating)
        text = f"Single source applies to {count(int(single.sum()), 'customer')}"
        if plan.inbound or plan.stock:  # a site with room may lack the supply, or the stock
            return Finding(False, f"{text}.")
        load = handled(plan, flows, rounded_up=True) @ plan.capacity_use
        with_room = np.where(load < plan.at_size(plan.sites.capacity, operating) * (1 - CLOSE), processing, np.inf)
        km, co2 = distances(plan, flows), plan.co2_cost_per_km * np.nan_to_num(lanes.km, posinf=0.0)
        paid = lane_costs(plan, flows) + co2[lanes_taken(plan, flows)] + processing[flows.site, flows.period]
        by_distance = MaxCO2(plan).holds or any(math.isfinite(target.within_km) for target in plan.service)
        receiver, passed = plan.orders.customer[flows.order], []
        for customer in np.flatnonzero(single).tolist():
            own, lane = np.flatnonzero(receiver == customer), self._lanes(customer)
            period, product = flows.period[own, None], plan.orders.product[flows.order[own], None]
            offers = lanes.cost[lanes.tariff[period], product, lane] + co2[lane] + with_room[lanes.site[lane], period]
            too_far = by_distance & (lanes.km[lane] > km[own, None])
            if ((offers < paid[own, None] * (1 - CLOSE)) & ~too_far).any():
                passed.append(plan.customers.names[customer])
        if not passed:
            return Finding(False, f"{text}, and no site with spare capacity would serve any of them more cheaply.")
        cheaper = f"In some periods, a site with spare capacity would be cheaper for {listing(passed, 3)}."
        return Finding(True, f"{text}. {cheaper}")

    def extent(self) -> str:
        return f"for {count(int(self.plan.customers.single_source.sum()), 'customer')}"
