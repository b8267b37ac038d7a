"""The deliveries of some orders under a fixed schedule, as a program."""

import numpy as np

from latenet.plan.arrays import Floats, Ints
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of
from latenet.plan.solution import Flows
from latenet.solver.builder import Builder


class DeliveryModel:
    """Its first columns are the routes. Unless it is `whole`, Whole batches and Single source are left out.

    An order that must come from one site in its own period has no columns: it follows the choice of that site.
    """

    def __init__(self, plan: Plan, operating: Ints, orders: Ints, routes: Ints, whole: bool) -> None:
        """`routes` belong to `orders`, which are all those of some periods."""
        self._plan, self._builder = plan, Builder()
        every, all_routes, builder = plan.orders, routes_of(plan), self._builder
        self._order, self._site, self._period = (
            part[routes] for part in (all_routes.order, all_routes.site, all_routes.period)
        )
        self._cost = all_routes.cost[routes]
        self._cost += plan.at_size(plan.discounted_processing, operating)[self._site, self._period]
        single = plan.customers.single_source[every.customer] & whole
        follows = single & every.required & (every.due == every.period)

        # Each route is `scale` times its column. The bounds only tell the size; were they tight, they would have duals.
        self._column, free = np.zeros(len(routes), dtype=np.intp), ~follows[self._order]
        self._scale = np.where(free, 1.0, every.quantity[self._order])
        self._column[free] = builder.columns(free.sum(), self._cost[free], 2 * every.quantity[self._order[free]])
        self._optional = orders[~every.required[orders]]
        self._unserved = builder.columns(
            len(self._optional), every.unserved_cost[self._optional], 2 * every.quantity[self._optional]
        )
        demand, split = np.zeros(len(every), dtype=np.intp), orders[~follows[orders]]
        demand[split] = builder.rows(len(split), every.quantity[split], every.quantity[split])
        builder.entries(demand[self._order[free]], self._column[free])
        builder.entries(demand[self._optional], self._unserved)
        self.choices = self._add_sources(orders[follows[orders]], np.flatnonzero(single[self._order]), free)
        """The columns that choose a customer's site."""
        self._add_sites(operating, orders, whole)
        self.program = builder.program()

    def _add_sources(self, following: Ints, single: Ints, free: np.ndarray) -> Ints:
        """One site for each customer and stage. It must have a route for each of the `following` orders."""
        plan, builder, orders, sites = self._plan, self._builder, self._plan.orders, len(self._plan.sites)
        supply = orders.customer[self._order[single]] * plan.stages + plan.periods.stage[self._period[single]]
        choices, choice = np.unique(supply * sites + self._site[single], return_inverse=True)
        tied = ~free[single]
        needed = orders.customer[following] * plan.stages + plan.periods.stage[orders.period[following]]
        needed = np.bincount(needed, minlength=len(plan.customers) * plan.stages)
        complete = np.bincount(choice, tied, len(choices)) == needed[choices // sites]
        cost = np.bincount(choice, tied * self._cost[single] * self._scale[single], len(choices))
        columns = builder.columns(len(choices), cost, complete, integer=True)
        self._column[single[tied]] = columns[choice[tied]]
        supplies = np.union1d(supply, np.flatnonzero(needed))
        one_site = builder.rows(len(supplies), needed[supplies] > 0, 1.0)
        builder.entries(one_site[np.searchsorted(supplies, choices // sites)], columns)

        pairs, pair = np.unique([self._order[single[~tied]], choice[~tied]], axis=1, return_inverse=True)
        only_from_it = builder.rows(pairs.shape[1], upper=0.0)
        builder.entries(only_from_it[pair.ravel()], self._column[single[~tied]])
        builder.entries(only_from_it, columns[pairs[1]], -orders.quantity[pairs[0]])
        return columns

    def _add_sites(self, operating: Ints, orders: Ints, whole: bool) -> None:
        """Capacity, whole batches and Min throughput."""
        plan, builder, every = self._plan, self._builder, self._plan.orders
        capacity = np.minimum(plan.at_size(plan.sites.capacity, operating), 2 * plan.greatest_load)
        origin = self._site * len(plan.periods) + self._period
        self._origins, number = np.unique(origin, return_inverse=True)
        self._room = builder.rows(len(self._origins), upper=capacity.ravel()[self._origins])
        product = every.product[self._order]
        rounded = plan.whole_batches[product] & whole
        self._sum(self._room[number], every.use[self._order] * ~rounded)

        kinds, kind = np.unique((number * len(plan.products) + product)[rounded], return_inverse=True)
        at, use = kinds // len(plan.products), plan.capacity_use[kinds % len(plan.products)]
        most = np.minimum(
            np.floor(capacity.ravel()[self._origins[at]] / use * (1 + 1e-9)),
            np.ceil(np.bincount(kind, every.quantity[self._order[rounded]], len(kinds))),
        )
        batches, covered = builder.columns(len(kinds), upper=most, integer=True), builder.rows(len(kinds), upper=0.0)
        builder.entries(self._room[at], batches, use)
        builder.entries(covered, batches, -1.0)
        row = np.zeros(len(origin), dtype=np.intp)
        row[rounded] = covered[kind]
        self._sum(row, rounded * 1.0)

        if "Min throughput" in plan.delivery_rules and len(orders):
            least, periods = plan.at_size(plan.sites.min_throughput, operating), np.arange(len(plan.periods))
            if whole:
                least = least * ((periods >= every.period[orders].min()) & (periods <= every.due[orders].max()))
            row = np.zeros(least.size, dtype=np.intp)
            row[least.ravel() > 0] = builder.rows((least > 0).sum(), least[least > 0])
            self._sum(row[origin], least.ravel()[origin] > 0)
        elif "Min throughput" in plan.delivery_rules:
            builder.rows(1, plan.at_size(plan.sites.min_throughput, operating).max())

    def _sum(self, row: Ints, weight: np.ndarray) -> None:
        """Put each route into its row. Several may share a column."""
        counts = np.flatnonzero(weight)
        width = int(self._column.max(initial=0)) + 1
        cells, cell = np.unique(row[counts] * width + self._column[counts], return_inverse=True)
        self._builder.entries(*np.divmod(cells, width), np.bincount(cell, (weight * self._scale)[counts], len(cells)))

    def flows(self, point: Floats) -> tuple[Flows, float]:
        """The deliveries at a point of the program, and their cost."""
        orders, optional = self._plan.orders, self._optional
        quantity, left = point[self._column] * self._scale, np.zeros(len(orders))
        used = quantity > 1e-9 * orders.quantity[self._order]
        left[optional] = np.where(point[self._unserved] > 1e-9 * orders.quantity[optional], point[self._unserved], 0)
        cost = (quantity * self._cost)[used].sum() + (left[optional] * orders.unserved_cost[optional]).sum()
        return Flows(self._order[used], self._site[used], self._period[used], quantity[used], left), float(cost)

    def capacity_prices(self, duals: Floats) -> Floats:
        """[site, period]"""
        capacity_price = np.zeros((len(self._plan.sites), len(self._plan.periods)))
        capacity_price.ravel()[self._origins] = -duals[self._room]
        return capacity_price
