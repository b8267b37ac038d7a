"""The flow block that all formulations share: deliveries, lateness, unserved demand, capacity, supply and stock.

It has two forms. Correia and Melo *pool* a site's deliveries and split only their total by size, to price the
processing. Jena, Cordeau and Gendron keep each delivery *by size*, which is larger and gives a better bound.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo

from latenet.constraints.capacity import Scope, handled_on, kinds_of
from latenet.constraints.catalogue import flow_rows, rules_of
from latenet.constraints.demand import demand_rows
from latenet.constraints.rows import HANDLED, PURCHASES, ROUTES, SIZES, STOCK, UNSERVED, Rows, Terms
from latenet.methods.formulations.modelling import (
    Model,
    add_rows,
    counted_by_sizes,
    weighted,
)
from latenet.plan.arrays import Floats, Ints, distinct, spread
from latenet.plan.deadline import Deadline
from latenet.plan.plan import Plan
from latenet.plan.purchases import purchases_of, supplied
from latenet.plan.routes import most_stock, needs_on, routes_of
from latenet.plan.solution import Flows
from latenet.plan.totals import in_stock, shipments_of

# Against a capacity this many times larger, an order could slip through a closed site within a solver's
# tolerance. It gets a strong inequality in every formulation.
_NEGLIGIBLE = 1e4


class FlowBlock:
    """Adds the flows to a model, and moves deliveries in and out of its variables.

    `deliver[site, customer, product, ordered, handled]` has the size as a last index when kept by size. It is delivered
    in the later of those periods. With suppliers there is `buy[supplier, site, product, period, size]`, in which a
    supplier is its own site for a direct delivery; and with stock, `stock[site, period]` in units of capacity.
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
        self._order_keys = np.column_stack([orders.customer, orders.product, orders.period])
        keys = np.column_stack([routes.site, self._order_keys[routes.order], routes.handled, self._size])
        model.deliver = self._variables(keys[:, : 6 if by_size else 5], orders.quantity[routes.order])
        self._deliver = list(model.deliver.values())
        self._optional = optional = np.flatnonzero(~orders.required)
        model.unserved = self._variables(self._order_keys[optional], orders.quantity[optional])
        unit_cost = routes.cost + plan.handling[routes.site, routes.handled, self._size]
        model.flow_cost = weighted(
            [*unit_cost.tolist(), *orders.unserved_cost[optional].tolist()], [*self._deliver, *model.unserved.values()]
        )
        variables = [*self._deliver, *model.operates.values()]
        counted = {ROUTES: Terms.of(*[np.arange(len(routes))] * 2), SIZES: counted_by_sizes(model, plan, len(routes))}
        counted[UNSERVED] = _appended(variables, model.unserved)._replace(row=optional)
        counted |= self._add_supply_and_stock(capacity, variables)
        every = [demand_rows(plan, routes, np.ones(len(orders), dtype=bool))]
        own = routes if by_size else routes[:0]
        handled = handled_on(plan, own, self._size[: len(own)], self._purchases)
        keys, counted[HANDLED] = handled.keys, handled.on(counted)
        if not by_size:
            pooled, pooling = self._add_pooled_handling(capacity)
            keys, later = (
                np.concatenate([pooled, keys]),
                counted[HANDLED]._replace(row=counted[HANDLED].row + len(pooled)),
            )
            counted[HANDLED] = Terms.joined([_appended(variables, model.handles), later])
            every.append(pooling)
        every += flow_rows(plan, Scope(routes, self._purchases, keys, capacity), rules_of(plan))
        negligible = orders.load[routes.order] * _NEGLIGIBLE < capacity.max(axis=2)[routes.site, routes.handled]
        for rows in (*every, *self._strong_inequalities(np.flatnonzero(negligible | strong), capacity)):
            if whole := rows.variables:
                model.add_component(whole.name, self._variables(whole.keys, whole.most, whole.is_choice))
                counted[whole.name] = _appended(variables, model.component(whole.name))
            add_rows(model, rows, counted, variables, deadline)
        del self._deadline  # it is for building only, and a model that held it could not be cloned

    def _variables(self, keys: Ints, most: Floats, is_choice: bool | None = None) -> Any:
        """Quantities; or if it is said whether they are a choice, whole numbers."""
        domain = {None: pyo.NonNegativeReals, False: pyo.NonNegativeIntegers, True: pyo.Binary}[is_choice]
        variables = pyo.Var(index := list(map(tuple, keys.tolist())), within=domain, dense=False)
        variables.construct()
        for number, (key, bound) in enumerate(zip(index, most.tolist(), strict=True)):
            if number % 20_000 == 0:
                self._deadline.check()
            variables[key].setub(bound)
        return variables

    def _add_supply_and_stock(self, capacity: Floats, variables: list[Any]) -> dict[str, Terms]:
        """Returns what they count."""
        model, plan, counted = self._model, self._plan, {}
        self._purchases = own = purchases_of(plan)
        if plan.inbound:
            self._purchases = own = own[np.isin(own.need, needs_on(plan, self._routes), kind="table")]
            keys = np.column_stack([own.supplier, own.site, own.product, own.period, own.size])
            model.buy = self._variables(
                keys, capacity.max(axis=2)[own.site, own.period] / plan.capacity_use[own.product]
            )
            model.flow_cost += weighted(own.cost.tolist(), [*model.buy.values()])
            counted[PURCHASES] = _appended(variables, model.buy)
        if plan.stock:
            most = most_stock(plan)
            model.stock = self._variables(np.argwhere(most), most[most > 0])
            counted[STOCK] = _appended(variables, model.stock)._replace(row=np.flatnonzero(most))
        return counted

    def _add_pooled_handling(self, capacity: Floats) -> tuple[Ints, Rows]:
        """Returns the keys of `handles`, and the rows that tie it to the deliveries: Correia–Melo (24)."""
        model, plan, routes, kinds = self._model, self._plan, self._routes, kinds_of(self._plan)
        sizes, shape = np.arange(plan.sizes), (*capacity.shape[:2], len(kinds.use))
        is_site = ~plan.sites.is_supplier
        possible = (sizes > 0) & (sizes <= (plan.sites.max_modules * is_site)[:, None, None])
        keys = np.argwhere(np.broadcast_to(possible[..., None], (*capacity.shape, len(kinds.use))))
        site, period, size, kind = keys.T
        model.handles = self._variables(keys, capacity[site, period, size] / kinds.use[kind])
        model.flow_cost += weighted(plan.discounted_processing[site, period, size].tolist(), [*model.handles.values()])
        row = np.arange(np.prod(shape)).reshape(shape)
        leaving = row[routes.site, routes.handled, kinds.of_product[plan.orders.product[routes.order]]]
        terms = {
            HANDLED: Terms.of(row[site, period, kind], np.arange(len(keys))),
            ROUTES: Terms.of(leaving, np.arange(len(routes)), -1.0 * is_site[routes.site]),
        }
        return keys, Rows("handles_what_it_delivers", np.argwhere(row >= 0), terms, 0.0, 0.0)

    def _strong_inequalities(self, among: Ints, capacity: Floats) -> Iterator[Rows]:
        """Jena (8), over all the periods of a stage in which the order may be handled; and the same for stock that is
        delivered in a later stage, and for a purchase.
        """
        plan, stage, routes, bought = self._plan, self._plan.periods.stage, self._routes[among], self._purchases
        keys, row = distinct(routes.order, routes.site, stage[routes.handled], self._size[among])
        order, site, when, size = keys.T
        terms = {ROUTES: Terms.of(row, among), SIZES: self._operating(site, when, size, plan.orders.quantity[order])}
        yield Rows("served_only_if_operating", keys, terms, most=0.0)
        if (later := stage[routes.handled] < stage[routes.delivered]).any():
            keys, row = distinct(routes.order[later], routes.site[later], stage[routes.delivered[later]])
            order, site, when = keys.T
            operating = self._operating(site, when, 0 * site, plan.orders.quantity[order])
            yield Rows(
                "held_only_if_operating", keys, {ROUTES: Terms.of(row, among[later]), SIZES: operating}, most=0.0
            )
        if plan.inbound:
            keys, row = distinct(bought.supplier, bought.site, bought.period, bought.size)
            supplier, site, period, size = keys.T
            terms = {
                PURCHASES: Terms.of(row, np.arange(len(row)), plan.capacity_use[bought.product]),
                SIZES: self._operating(supplier, stage[period], size, capacity.max(axis=2)[site, period]),
            }
            yield Rows("bought_only_if_operating", keys, terms, most=0.0)

    def _operating(self, site: Ints, stage: Ints, size: Ints, most: Floats) -> Terms:
        """Each row allows at `most` so much, if its site has that size. Size 0 stands for any."""
        plan, sizes = self._plan, np.arange(self._plan.sizes)
        weight = -most[:, None] * ((size[:, None] == sizes) | (size[:, None] == 0))
        return Terms.of(
            np.arange(len(site))[:, None], (site * plan.stages + stage)[:, None] * plan.sizes + sizes, weight
        )

    def put(self, flows: Flows, operating: Ints) -> None:
        """Give the variables the values of these deliveries."""
        plan, model, kinds = self._plan, self._model, kinds_of(self._plan)
        stages, sizes = plan.periods.stage[flows.period], operating[:, plan.periods.stage]
        entries = (flows.order, flows.site, flows.handled, stages, sizes[flows.site, flows.handled], flows.quantity)
        values: dict[tuple[str, tuple[int, ...]], float] = defaultdict(float)
        for order, site, period, stage, size, quantity in zip(*(part.tolist() for part in entries), strict=True):
            customer, product, _ = key = self._order_keys[order].tolist()
            values["deliver", (site, *key, period, size)[: 6 if self._by_size else 5]] += quantity
            for name in ("handles", "batches"):
                values[name, (site, period, size, int(kinds.of_product[product]))] += quantity
            values["source", (customer, stage, site)] = 1.0
            values["buy", (site, site, product, period, size)] += quantity
        shipments = (part.tolist() for part in vars(shipments_of(flows)).values())
        for supplier, site, product, period, quantity in zip(*shipments, strict=True):
            size = int(sizes[supplier, period])
            values["buy", (supplier, site, product, period, size)] += quantity
            values["batches", (supplier, period, size, int(kinds.of_product[product]))] += quantity
        for index, load in np.ndenumerate(in_stock(plan, flows) @ plan.capacity_use) if plan.stock else ():
            values["stock", index] = load
        for key, quantity in zip(model.unserved, flows.unserved[self._optional].tolist(), strict=True):
            values["unserved", key] = quantity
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
        flows = Flows(routes.order, routes.site, routes.handled, routes.delivered, quantity[used], unserved)
        bought = [max(0.0, variable.value or 0.0) for variable in getattr(self._model, "buy", {}).values()]
        return supplied(self._plan, flows, self._purchases, np.array(bought))


def _appended(variables: list[Any], family: Any) -> Terms:
    """Add a family to the variables. Each of its members counts one quantity."""
    number = np.arange(len(family))
    terms = Terms.of(number, len(variables) + number)
    variables += family.values()
    return terms
