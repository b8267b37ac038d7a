"""The flow block that all formulations share: deliveries, lateness, unserved demand and capacity.

It has two forms. Correia and Melo *pool* a site's deliveries and split only their total by size, to price the
processing. Jena, Cordeau and Gendron keep each delivery *by size*, which is larger and gives a better bound.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo

from latenet.constraints.capacity import Scope, handled_on, kinds_of
from latenet.constraints.catalogue import flow_rows, rules_of
from latenet.constraints.rows import HANDLED, ROUTES, SIZES, Terms
from latenet.methods.formulations.modelling import (
    Model,
    Relation,
    Sets,
    add_rows,
    chosen,
    constraint,
    counted_by_sizes,
    weighted,
)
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
        self._model, self._plan, self._deadline = model, plan, deadline
        self._by_size = by_size
        orders, largest = plan.orders, plan.sites.max_modules[routes_of(plan).site]
        route, nth = spread(largest if by_size else np.minimum(largest, 1))
        self._routes = routes = routes_of(plan)[route]
        self._size = nth + 1 if by_size else np.zeros_like(nth)
        self._order_keys = list(
            zip(*(part.tolist() for part in (orders.customer, orders.product, orders.period)), strict=True)
        )

        key = [routes.site, *(part[routes.order] for part in (orders.customer, orders.product, orders.period))]
        keys = np.column_stack([*key, routes.delivered, self._size][: 6 if by_size else 5])
        model.deliver = self._quantities(list(map(tuple, keys.tolist())), orders.quantity[routes.order])
        self._deliver = list(model.deliver.values())
        self._optional = optional = np.flatnonzero(~orders.required)
        model.unserved = self._quantities([self._order_keys[order] for order in optional], orders.quantity[optional])
        unit_cost = routes.cost + plan.discounted_processing[routes.site, routes.handled, self._size]
        model.flow_cost = weighted(
            [*unit_cost.tolist(), *orders.unserved_cost[optional].tolist()], [*self._deliver, *model.unserved.values()]
        )
        self._add_demand()
        self._add_rules(capacity)
        negligible = orders.load[routes.order] * _NEGLIGIBLE < capacity.max(axis=2)[routes.site, routes.handled]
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
        filling = self._grouped(self._routes.order)
        number = {key: order for order, key in enumerate(self._order_keys)}

        @constraint(model, self._order_keys)
        def demand_is_met(*key: int) -> Relation:
            """Correia–Melo (10) and (11); Jena (2)."""
            unserved = 0 if required[number[key]] else model.unserved[key]
            return self._total(filling[number[key],]) + unserved == quantity[number[key]]

    def _add_rules(self, capacity: Floats) -> None:
        """Capacity and the rules on the flows."""
        model, plan, route = self._model, self._plan, np.arange(len(self._routes))
        variables = [*self._deliver, *model.operates.values()]
        counted = {ROUTES: Terms.of(route, route), SIZES: counted_by_sizes(model, plan, len(route))}
        if self._by_size:
            handled, towards = handled_on(plan, self._routes, self._size)
            counted[HANDLED] = Terms.of(towards, route)
        else:
            handled = self._add_pooled_handling(capacity)
            counted[HANDLED] = _appended(variables, model.handles)
        for rows in flow_rows(plan, Scope(self._routes, handled, capacity), rules_of(plan)):
            if own := rows.variables:
                whole = pyo.Var(list(map(tuple, own.keys.tolist())), within=pyo.NonNegativeIntegers)
                model.add_component(own.name, whole)
                for variable, most in zip(whole.values(), own.most.tolist(), strict=True):
                    variable.setub(most)
                    variable.domain = pyo.Binary if own.is_choice else variable.domain
                counted[own.name] = _appended(variables, whole)
            add_rows(model, rows, counted, variables, self._deadline)

    def _add_pooled_handling(self, capacity: Floats) -> Ints:
        """Returns the keys of `handles`."""
        model, plan, routes, sets, kinds = self._model, self._plan, self._routes, Sets(self._plan), kinds_of(self._plan)
        sizes = np.arange(plan.sizes)
        possible = (sizes > 0) & (sizes <= plan.sites.max_modules[:, None, None])
        keys = np.argwhere(np.broadcast_to(possible[..., None], (*capacity.shape, len(kinds.use))))
        at = tuple(keys.T[:3])
        model.handles = self._quantities(list(map(tuple, keys.tolist())), capacity[at] / kinds.use[keys[:, 3]])
        model.flow_cost += weighted(plan.discounted_processing[at].tolist(), list(model.handles.values()))
        leaving = self._grouped(routes.site, routes.handled, kinds.of_product[plan.orders.product[routes.order]])

        @constraint(model, np.ndindex(*capacity.shape[:2], len(kinds.use)))
        def handles_what_it_delivers(site: int, period: int, kind: int) -> Relation:
            """Correia–Melo (24)."""
            handled = sum(model.handles[site, period, size, kind] for size in sets.sizes(site))
            return handled == self._total(leaving[site, period, kind])

        return keys

    def _add_strong_inequalities(self, among: Ints) -> None:
        model, quantity = self._model, self._plan.orders.quantity.tolist()
        routes, sets = self._routes, Sets(self._plan)
        groups = self._grouped(
            routes.order, routes.site, self._plan.periods.stage[routes.handled], self._size, among=among
        )

        @constraint(model, groups)
        def served_only_if_operating(order: int, site: int, stage: int, size: int) -> Relation:
            """Jena (8), over all the periods of a stage in which the order may be delivered."""
            operating = model.operates[site, stage, size] if size else chosen(model.operates, sets, site, stage)
            return self._total(groups[order, site, stage, size]) <= quantity[order] * operating

    def put(self, flows: Flows, operating: Ints) -> None:
        """Give the variables the values of these deliveries."""
        plan, model, kinds = self._plan, self._model, kinds_of(self._plan)
        stages = plan.periods.stage[flows.period]
        entries = (flows.order, flows.site, flows.period, stages, operating[flows.site, stages], flows.quantity)
        values: dict[tuple[str, tuple[int, ...]], float] = defaultdict(float)
        for order, site, period, stage, size, quantity in zip(*(part.tolist() for part in entries), strict=True):
            customer, product, _ = key = self._order_keys[order]
            values["deliver", (site, *key, period, size)[: 6 if self._by_size else 5]] += quantity
            for name in ("handles", "batches"):
                values[name, (site, period, size, int(kinds.of_product[product]))] += quantity
            values["source", (customer, stage, site)] = 1.0
        values |= {("unserved", self._order_keys[order]): float(flows.unserved[order]) for order in self._optional}
        for (name, index), value in values.items():
            if (family := model.component(name)) is not None and index in family and not family[index].fixed:
                value = np.ceil(value * (1 - 1e-9)) if family[index].is_integer() else value
                family[index].set_value(value, skip_validation=True)

    def take(self) -> Flows:
        """The deliveries that the variables hold."""
        orders = self._plan.orders
        quantity = np.array([variable.value or 0.0 for variable in self._deliver])
        used = quantity > 1e-9 * orders.quantity[self._routes.order]
        unserved = np.zeros(len(orders))
        unserved[self._optional] = [max(0.0, variable.value or 0.0) for variable in self._model.unserved.values()]
        routes = self._routes[used]
        return Flows(routes.order, routes.site, routes.delivered, quantity[used], unserved)


def _appended(variables: list[Any], family: Any) -> Terms:
    """Add a family to the variables. Each of its members counts one quantity."""
    number = np.arange(len(family))
    terms = Terms.of(number, len(variables) + number)
    variables += family.values()
    return terms
