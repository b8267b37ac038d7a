"""The flow block that all formulations share: deliveries, lateness, unserved demand and capacity.

It has two forms. Correia and Melo *pool* a site's deliveries and split only their total by size, to price the
processing. Jena, Cordeau and Gendron keep each delivery *by size*, which is larger and gives a better bound.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo

from latenet.methods.formulations.capacity import add_capacity
from latenet.methods.formulations.modelling import Model, Relation, Sets, binaries, chosen, constraint
from latenet.plan.arrays import Floats, Ints, spread
from latenet.plan.deadline import Deadline
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of
from latenet.plan.solution import Flows

# Against a capacity this many times larger, an order could slip through a closed site within a solver's
# tolerance. It gets a strong inequality in every formulation.
_NEGLIGIBLE = 1e4


class FlowBlock:
    """Adds the flows to a model, and moves deliveries in and out of its variables.

    `deliver[site, customer, product, ordered, delivered]` has the size as a last index when kept by size.
    """

    def __init__(
        self, model: Model, plan: Plan, capacity: Floats, by_size: bool, strong: bool, deadline: Deadline
    ) -> None:
        self._model, self._plan, self._sets = model, plan, Sets(plan)
        self._capacity, self._by_size, self._deadline = capacity, by_size, deadline
        routes, orders = routes_of(plan), plan.orders
        largest = plan.sites.max_modules[routes.site]
        route, nth = spread(largest if by_size else np.minimum(largest, 1))
        self._order, self._site, self._period = routes.order[route], routes.site[route], routes.period[route]
        self._size = nth + 1 if by_size else np.zeros_like(nth)
        self._order_keys = list(
            zip(*(part.tolist() for part in (orders.customer, orders.product, orders.period)), strict=True)
        )

        key = [
            self._site,
            *(part[self._order] for part in (orders.customer, orders.product, orders.period)),
            self._period,
        ]
        keys = zip(*(part.tolist() for part in [*key, self._size][: 6 if by_size else 5]), strict=True)
        model.deliver = self._quantities(list(keys), orders.quantity[self._order])
        self._deliver = list(model.deliver.values())
        self._optional = np.flatnonzero(~orders.required)
        model.unserved = self._quantities(
            [self._order_keys[o] for o in self._optional], orders.quantity[self._optional]
        )

        # Products that take the same capacity are one *kind*, unless they come in whole batches.
        own = np.where(plan.whole_batches, np.arange(len(plan.products)), -1)
        (self._uses, batched), kind = np.unique([plan.capacity_use, own], axis=1, return_inverse=True)
        self._kind, self._batched = kind.ravel(), batched >= 0

        unit_cost = routes.cost[route] + plan.discounted_processing[self._site, self._period, self._size]
        model.flow_cost = (
            _weighted(unit_cost, self._deliver)
            + _weighted(orders.unserved_cost[self._optional], list(model.unserved.values()))
            + (self._add_flows_by_size() if by_size else self._add_pooled_capacity())
        )
        self._add_demand()
        self._add_single_source()
        negligible = orders.load[self._order] * _NEGLIGIBLE < capacity.max(axis=2)[self._site, self._period]
        self._add_strong_inequalities(np.flatnonzero(negligible | strong))
        del self._deadline  # it is for building only, and a model that held it could not be cloned

    def _quantities(self, keys: Sequence[tuple[int, ...]], most: Floats) -> Any:
        variables = pyo.Var(keys, within=pyo.NonNegativeReals, dense=False)
        variables.construct()
        for number, (key, bound) in enumerate(zip(keys, most.tolist(), strict=True)):
            if number % 20_000 == 0:
                self._deadline.check()
            variables[key].setub(bound)
        return variables

    def _grouped(self, *keys: Ints, among: Ints | None = None) -> dict[tuple[int, ...], list[int]]:
        """The numbers of the delivery variables, by the given keys."""
        self._deadline.check()
        among = np.arange(len(self._deliver)) if among is None else among
        groups = defaultdict(list)
        for number, key in zip(among.tolist(), zip(*(part[among].tolist() for part in keys), strict=True), strict=True):
            groups[key].append(number)
        return groups

    def _total(self, numbers: list[int]) -> Any:
        self._deadline.check()
        return pyo.quicksum(self._deliver[number] for number in numbers)

    def _add_demand(self) -> None:
        model, quantity = self._model, self._plan.orders.quantity.tolist()
        required = self._plan.orders.required
        filling = self._grouped(self._order)
        number = {key: order for order, key in enumerate(self._order_keys)}

        @constraint(model, self._order_keys)
        def demand_is_met(*key: int) -> Relation:
            """Correia–Melo (10) and (11); Jena (2)."""
            unserved = 0 if required[number[key]] else model.unserved[key]
            return self._total(filling[number[key],]) + unserved == quantity[number[key]]

    def _add_pooled_capacity(self) -> Any:
        """Returns the cost of processing."""
        model, plan, sets = self._model, self._plan, self._sets
        uses, kinds = self._uses, range(len(self._uses))
        site_periods = [(site, period) for site in sets.sites for period in range(len(plan.periods))]
        sized = [(site, period, size) for site, period in site_periods for size in sets.sizes(site)]
        keys = [(*key, kind) for key in sized for kind in kinds]
        model.handles = self._quantities(keys, np.array([self._capacity[key[:3]] / uses[key[3]] for key in keys]))
        leaving = self._grouped(self._site, self._period, self._kind[plan.orders.product[self._order]])

        add_capacity(model, plan, self._capacity, self._uses, self._batched, dict(model.handles.items()))

        @constraint(model, ((*key, kind) for key in site_periods for kind in kinds))
        def handles_what_it_delivers(site: int, period: int, kind: int) -> Relation:
            """Correia–Melo (24)."""
            handled = sum(model.handles[site, period, size, kind] for size in sets.sizes(site))
            return handled == self._total(leaving[site, period, kind])

        return _weighted(np.array([plan.discounted_processing[key[:3]] for key in keys]), list(model.handles.values()))

    def _add_flows_by_size(self) -> float:
        groups = self._grouped(self._site, self._period, self._size, self._kind[self._plan.orders.product[self._order]])
        handled = {key: self._total(numbers) for key, numbers in groups.items()}
        add_capacity(self._model, self._plan, self._capacity, self._uses, self._batched, handled)
        return 0.0

    def _add_single_source(self) -> None:
        model, orders, stages = self._model, self._plan.orders, self._plan.periods.stage[self._period]
        among = np.flatnonzero(self._plan.customers.single_source[orders.customer[self._order]])
        groups, sites = self._grouped(self._order, stages, self._site, among=among), defaultdict(list)
        model.source = binaries(self._grouped(orders.customer[self._order], stages, self._site, among=among))
        for (customer, stage, _), variable in model.source.items():
            sites[customer, stage].append(variable)

        @constraint(model, sites)
        def one_source(customer: int, stage: int) -> Relation:
            return sum(sites[customer, stage]) <= 1

        @constraint(model, groups)
        def only_from_the_source(order: int, stage: int, site: int) -> Relation:
            source = model.source[int(orders.customer[order]), stage, site]
            return self._total(groups[order, stage, site]) <= float(orders.quantity[order]) * source

    def _add_strong_inequalities(self, among: Ints) -> None:
        model, quantity = self._model, self._plan.orders.quantity.tolist()
        groups = self._grouped(self._order, self._site, self._plan.periods.stage[self._period], self._size, among=among)

        @constraint(model, groups)
        def served_only_if_operating(order: int, site: int, stage: int, size: int) -> Relation:
            """Jena (8), over all the periods of a stage in which the order may be delivered."""
            operating = model.operates[site, stage, size] if size else chosen(model.operates, self._sets, site, stage)
            return self._total(groups[order, site, stage, size]) <= quantity[order] * operating

    def put(self, flows: Flows, operating: Ints) -> None:
        """Give the variables the values of these deliveries."""
        plan = self._plan
        size = operating[flows.site, plan.periods.stage[flows.period]].tolist()
        values: dict[tuple[str, tuple[int, ...]], float] = defaultdict(float)
        entries = zip(
            *(part.tolist() for part in (flows.order, flows.site, flows.period, flows.quantity)),
            size,
            strict=True,
        )
        for order, site, period, quantity, modules in entries:
            key = (site, *self._order_keys[order], period)
            values["deliver", (*key, modules) if self._by_size else key] += quantity
            kind, customer = int(self._kind[plan.orders.product[order]]), int(plan.orders.customer[order])
            for name in ["handles"] * (not self._by_size) + ["batches"] * bool(self._batched[kind]):
                values[name, (site, period, modules, kind)] += quantity
            if plan.customers.single_source[customer]:
                values["source", (customer, int(plan.periods.stage[period]), site)] = 1.0
        values |= {("unserved", self._order_keys[order]): float(flows.unserved[order]) for order in self._optional}
        for (name, index), value in values.items():
            if not (variable := self._model.component(name)[index]).fixed:
                variable.set_value(np.ceil(value * (1 - 1e-9)) if name == "batches" else value, skip_validation=True)

    def take(self) -> Flows:
        """The deliveries that the variables hold."""
        orders = self._plan.orders
        quantity = np.array([variable.value or 0.0 for variable in self._deliver])
        used = quantity > 1e-9 * orders.quantity[self._order]
        unserved = np.zeros(len(orders))
        unserved[self._optional] = [max(0.0, variable.value or 0.0) for variable in self._model.unserved.values()]
        return Flows(self._order[used], self._site[used], self._period[used], quantity[used], unserved)


def _weighted(weights: Floats, variables: list[Any]) -> Any:
    return pyo.expr.LinearExpression(linear_coefs=weights.tolist(), linear_vars=variables)
