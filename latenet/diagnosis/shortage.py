"""Finds where capacity falls short, with every site as large as it can be and all costs set aside."""

from dataclasses import dataclass, replace

import numpy as np

from latenet.flows.program import FlowProgram
from latenet.plan.arrays import Flags, Floats, Ints, total_by
from latenet.plan.deadline import Deadline, Options
from latenet.plan.plan import Lanes, Plan
from latenet.plan.routes import count_routes, routes_of
from latenet.solver.search import search

_MOST_ARCS = 400_000


@dataclass(frozen=True, eq=False)
class Bottleneck:
    """Orders that together need more than all the sites within their reach can give."""

    customers: Ints
    sites: Ints
    periods: Ints
    need: float
    have: float


class Network:
    """The orders that must be met, as a small plan of their own: customers and products with the same lanes and delay
    are pooled into one customer. Its only cost is 1 for each unit of capacity that is lacking.
    """

    def __init__(self, plan: Plan, least_delay: int = 0, among: Flags | None = None, every_lane: bool = False) -> None:
        self._plan, orders, lanes = plan, plan.orders, plan.lanes
        self._orders = own = np.flatnonzero(orders.required if among is None else orders.required & among)
        pairs, pair = np.unique((orders.customer * len(plan.products) + orders.product)[own], return_inverse=True)
        pools: dict[tuple[bytes, int], tuple[int, Flags]] = {}
        pool = []
        for customer, product in zip(*np.divmod(pairs, len(plan.products)), strict=True):
            lane = slice(*plan.first_lane[customer : customer + 2])
            reach = np.full((len(lanes.cost), len(plan.sites)), every_lane)
            reach[:, lanes.site[lane]] |= np.isfinite(lanes.cost[:, product, lane])
            key = np.packbits(reach).tobytes(), max(int(plan.customers.max_delay[customer]), least_delay)
            pool.append(pools.setdefault(key, (len(pools), reach))[0])
        self._need = np.array(pool, dtype=np.intp)[pair], orders.period[own]
        demand = total_by((len(pools), len(plan.periods)), self._need, orders.load[own])
        reaches = np.array([reach for _, reach in pools.values()], dtype=bool).reshape(
            -1, len(lanes.cost), len(plan.sites)
        )
        self._pooled = _pooled(plan, demand, np.array([delay for _, delay in pools], dtype=np.intp), reaches)
        self.too_large = count_routes(self._pooled) > _MOST_ARCS and not every_lane

    def _program(self, capacity: Floats) -> FlowProgram:
        """Size 0 is given the `capacity` [site, period]."""
        pooled = self._pooled
        sites = replace(pooled.sites, capacity=capacity[:, :, None], processing=np.zeros((*capacity.shape, 1)))
        routes_of.share(pooled, plan := replace(pooled, sites=sites))
        return FlowProgram(plan, np.ones((plan.stages, len(sites), 1)), routes_of(plan), [])

    def bottlenecks(self, capacity: Floats, deadline: Deadline) -> list[Bottleneck]:
        """None if `capacity` [site, period] is enough. Otherwise their shortages add up to the least possible."""
        deliveries = self._program(capacity).solve(deadline)
        assert deliveries and deliveries.flows
        flows, routes, needs = deliveries.flows, routes_of(self._pooled), self._pooled.orders
        unmet = np.flatnonzero(flows.unserved > 1e-8 * needs.load)
        if not len(unmet):
            return []

        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import breadth_first_order, connected_components

        # From an unmet need to each origin that could serve it, and on to the needs that use up that origin.
        source = len(needs) + capacity.size
        reached = len(needs) + routes.site * capacity.shape[1] + routes.handled
        used = len(needs) + flows.site * capacity.shape[1] + flows.period
        tails = np.concatenate([np.full(len(unmet), source), routes.order, used])
        heads = np.concatenate([unmet, reached, flows.order])
        graph = coo_array((np.ones(len(tails)), (tails, heads)), shape=(source + 1, source + 1)).tocsr()
        nodes = np.sort(breadth_first_order(graph, source, return_predecessors=False))[:-1]
        parts, part = connected_components(graph[nodes][:, nodes], directed=False)
        found = []
        for members in (nodes[part == number] for number in range(parts)):
            own = members[members < len(needs)]
            site, period = np.divmod(members[members >= len(needs)] - len(needs), capacity.shape[1])
            is_own = np.zeros(self._pooled.demand[:, 0].shape, dtype=bool)
            is_own[needs.customer[own], needs.period[own]] = True
            customers = np.unique(self._plan.orders.customer[self._orders[is_own[self._need]]])
            amounts = float(needs.load[own].sum()), float(capacity[site, period].sum())
            found.append(Bottleneck(customers, np.unique(site), np.union1d(period, needs.period[own]), *amounts))
        return sorted(found, key=lambda bottleneck: int(bottleneck.periods[0]))

    def fewest_extra_modules(self, capacity: Floats, module: Floats, deadline: Deadline) -> Ints | None:
        """[site] The fewest further modules, each adding `module` [site, period], that would be enough."""
        model = self._program(capacity)
        keys, room = model.rows["within_capacity"]
        extra = model.builder.columns(len(capacity), upper=1e6, integer=True)
        model.builder.entries(
            room, extra[keys[:, 0]], -np.minimum(module[tuple(keys.T[:2])], self._pooled.demand.sum())
        )
        program = model.builder.program()
        program = replace(program, cost=program.integer * 1.0, upper=program.upper * (program.cost == 0))  # none unmet
        tuning = {"mip_max_nodes": 200, "mip_feasibility_tolerance": 1e-9}
        point = search(program, Options(), deadline, tuning=tuning).point
        return None if point is None else np.round(point[extra]).astype(np.intp)


def _pooled(plan: Plan, demand: Floats, delay: Ints, reaches: Flags) -> Plan:
    """`demand` is by [pool, period], and `reaches` by [pool, tariff, site]."""
    pool, site = np.nonzero(reaches.any(axis=1))
    free = np.where(reaches[pool, :, site].T[:, None], 0.0, np.inf)
    penalty = np.broadcast_to(0.0, (*demand.shape, delay.max(initial=0) + 1))
    terms = {"max_delay": delay, "late_penalty": penalty, "unserved_cost": np.ones(len(delay))}
    return replace(
        plan,
        periods=replace(plan.periods, discount=np.ones(len(plan.periods))),
        customers=replace(plan.customers, names=("",) * len(delay), **terms),  # type: ignore[arg-type]
        products=("",),
        capacity_use=np.ones(1),
        whole_batches=np.zeros(1, dtype=bool),
        demand=demand[:, None],
        lanes=Lanes(site, pool, np.zeros(len(site)), plan.lanes.tariff, free),
    )
