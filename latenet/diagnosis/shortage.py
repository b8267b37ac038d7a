"""Finds where capacity falls short, with every site as large as it can be and all costs ignored."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from latenet.constraints.storage import Storage
from latenet.constraints.supply import Supply
from latenet.diagnosis.pooling import merged, pooled, standing
from latenet.flows.program import FlowProgram
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.deadline import Deadline, Options
from latenet.plan.plan import Plan
from latenet.plan.purchases import purchases_of, shape_of_needs
from latenet.plan.routes import Routes, count_routes, needs_on, routes_of
from latenet.plan.solution import Flows
from latenet.plan.totals import handled, in_stock
from latenet.solver.search import search

_MOST_ARCS = 400_000
_HOLDING = 1e-4
"""A cost that keeps the periods of a shortage from shifting, since nothing is then held in stock for no gain."""
Layer = Literal["sites", "suppliers"]


@dataclass(frozen=True, eq=False)
class Bottleneck:
    """Orders that together need more than can be delivered."""

    cause: Layer | Literal["no supply", "storage", "both layers"]
    """All the sites within their reach are too small, or all the suppliers; or no supplier reaches those sites.

    The last two causes are found only where there is none of these. For them, other orders could go short instead.
    """
    orders: Ints
    customers: Ints
    sites: Ints
    """Those whose capacity, or Storage, is used up."""
    periods: Ints
    need: float
    have: float
    has_gaps: bool = False
    """With suppliers: whether one of its sites does not count in some of its periods, for want of a lane."""

    @property
    def is_closed(self) -> bool:
        """Whether `have` is the capacity of its sites in its periods, and its orders can draw on no other."""
        return self.cause in ("sites", "suppliers") and len(self.sites) > 0


def storage_with(plan: Plan, capacity: Floats) -> Floats:
    """[site, period] The most Storage of any size that has no more than this `capacity`."""
    if plan.stock is None:
        return np.zeros(capacity.shape)
    return np.where(plan.sites.capacity <= capacity[:, :, None], plan.stock.storage, 0.0).max(axis=2)


class Network:
    """The orders that must be met, as a small plan of their own. Each method takes the capacity by [site, period]."""

    def __init__(self, plan: Plan, least_delay: int = 0, among: Flags | None = None, every_lane: bool = False) -> None:
        self._plan, self.every_lane = plan, every_lane
        self._orders = np.flatnonzero(plan.orders.required if among is None else plan.orders.required & among)
        self._pooled, self._part_of = pooled(plan, self._orders, least_delay, every_lane)
        self.too_large = count_routes(self._pooled) > _MOST_ARCS and not every_lane

    @classmethod
    def of_workable_size(cls, plan: Plan, among: Flags | None = None) -> "Network":
        """If the plan's own lanes are too many, every site reaches every customer. Then only the totals are checked."""
        network = cls(plan, among=among)
        return cls(plan, among=among, every_lane=True) if network.too_large else network

    def bottlenecks(self, capacity: Floats, deadline: Deadline) -> list[Bottleneck]:
        """None if the capacity is enough. The shortages of one layer add up to the least possible."""
        if not self.shortage(capacity, deadline):
            return []
        found = self._in_layer("sites", capacity, deadline)
        if self._plan.inbound:  # the suppliers' layer has the direct deliveries too
            found = [one for one in found if not one.is_closed or not self._plan.sites.is_supplier[one.sites].all()]
            found += [one for one in self._in_layer("suppliers", capacity, deadline) if len(one.sites)]
        return found or self._of_the_whole(capacity, deadline)

    def shortage(self, capacity: Floats, deadline: Deadline) -> float:
        """The least load that cannot be delivered. Most plans deliver all without stock, which is found sooner."""
        plan = standing(self._pooled, capacity, storage_with(self._plan, capacity))
        short = _shortage(replace(plan, stock=None), deadline)
        return _shortage(plan, deadline) if short and plan.stock else short

    def _layer(self, layer: Layer, capacity: Floats) -> Plan:
        """A plan of one layer, as if the other had no limit, and any Storage none. Its routes lead from the sites, or
        straight from the suppliers.
        """
        storage = storage_with(self._plan, capacity)
        ample = standing(self._pooled, np.full(capacity.shape, np.inf), storage)
        routes = routes_of(ample)
        if ample.stock:
            closed = np.pad((storage <= 0).cumsum(axis=1), ((0, 0), (1, 0)))
            holds = closed[routes.site, routes.delivered + 1] == closed[routes.site, routes.handled]
            routes = routes[holds | (routes.handled == routes.delivered)]
        if layer == "suppliers":
            routes = _from_suppliers(ample, routes)
        plan = standing(replace(self._pooled, inbound=None, stock=None), capacity, storage)
        plan = replace(plan, sites=replace(plan.sites, suppliers=0))
        routes_of.keep(plan, replace(routes, cost=np.zeros(len(routes))))
        return plan

    def _in_layer(self, layer: Layer, capacity: Floats, deadline: Deadline) -> list[Bottleneck]:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import breadth_first_order, connected_components

        plan = self._layer(layer, capacity)
        routes, needs = routes_of(plan), plan.orders
        short, flows = _solved(plan, deadline)
        unmet = np.flatnonzero(short)

        # From an unmet need to each origin that could serve it, and on to the needs that use up that origin.
        source = len(needs) + capacity.size
        reached = len(needs) + routes.site * capacity.shape[1] + routes.handled
        used = len(needs) + flows.site * capacity.shape[1] + flows.handled
        tails = np.concatenate([np.full(len(unmet), source), routes.order, used])
        heads = np.concatenate([unmet, reached, flows.order])
        graph = coo_array((np.ones(len(tails)), (tails, heads)), shape=(source + 1, source + 1)).tocsr()
        nodes = np.sort(breadth_first_order(graph, source, return_predecessors=False))[:-1]
        parts, part = connected_components(graph[nodes][:, nodes], directed=False)
        found = []
        for members in (nodes[part == number] for number in range(parts)):
            own = members[members < len(needs)]
            site, period = np.divmod(members[members >= len(needs)] - len(needs), capacity.shape[1])
            cause = layer if len(site) or not self._plan.inbound else "no supply"
            amounts = float(needs.load[own].sum()), float(capacity[site, period].sum())
            periods = np.union1d(period, needs.period[own])
            has_gaps = bool(self._plan.inbound) and len(site) < len(np.unique(site)) * len(periods)
            found.append(Bottleneck(cause, *self._behind(own), np.unique(site), periods, *amounts, has_gaps))
        return sorted(found, key=lambda bottleneck: int(bottleneck.periods[0]))

    def _of_the_whole(self, capacity: Floats, deadline: Deadline) -> list[Bottleneck]:
        """Where each layer would be enough by itself."""
        room = storage_with(self._plan, capacity)
        plan = standing(self._pooled, capacity, room)
        sparing = plan.stock and replace(plan.stock, holding_cost=plan.stock.holding_cost + _HOLDING)
        unmet, flows = _solved(replace(plan, stock=sparing), deadline)
        if not len(own := np.flatnonzero(unmet)):
            return []
        periods = np.unique(plan.orders.period[own])
        near = plan.lanes.site[np.isin(plan.lanes.customer, plan.orders.customer[own])]
        rivals = flows.order[np.isin(flows.site, near) & np.isin(plan.orders.period[flows.order], periods)]
        own = np.union1d(own, rivals)
        need = float(plan.orders.load[own].sum())
        roomy = standing(plan, capacity, np.where(room > 0, np.inf, 0.0))
        if for_storage := plan.stock is not None and _shortage(roomy, deadline) < 0.999 * unmet.sum():
            room, used = np.minimum(room[:, :-1], room[:, 1:]), in_stock(plan, flows).sum(axis=2)[:, :-1]
            when = slice(0, int(plan.orders.due[own].max()) + 1)
        else:
            room, used = capacity, handled(plan, flows).sum(axis=2)
            when = slice(int(plan.orders.earliest[own].min()), int(plan.orders.due[own].max()) + 1)
        full = np.flatnonzero(((used >= room * (1 - 1e-6)) & (room > 0))[:, when].any(axis=1))
        have = need - float(unmet.sum())
        return [Bottleneck("storage" if for_storage else "both layers", *self._behind(own), full, periods, need, have)]

    def _behind(self, needs: Ints) -> tuple[Ints, Ints]:
        """The plan's orders in these pooled ones, and their customers."""
        orders = self._orders[np.isin(self._part_of, needs)]
        return orders, np.unique(self._plan.orders.customer[orders])

    def fewest_extra_modules(self, layer: Layer, capacity: Floats, module: Floats, deadline: Deadline) -> Ints | None:
        """[site] The fewest further modules, each adding `module` [site, period], that would be enough in a layer."""
        plan = self._layer(layer, capacity)
        model = _program(plan)
        keys, room = model.rows["within_capacity"]
        extra = model.builder.columns(len(capacity), upper=1e6, integer=True)
        model.builder.entries(room, extra[keys[:, 0]], -np.minimum(module[tuple(keys.T[:2])], plan.demand.sum()))
        program = model.builder.program()
        program = replace(program, cost=program.integer * 1.0, upper=program.upper * (program.cost == 0))  # none unmet
        tuning = {"mip_max_nodes": 200, "mip_feasibility_tolerance": 1e-9}
        point = search(program, Options(), deadline, tuning=tuning).point
        return None if point is None else np.round(point[extra]).astype(np.intp)


def _program(plan: Plan) -> FlowProgram:
    shares = np.broadcast_to([0.0, 1.0], (plan.stages, len(plan.sites), 2))
    return FlowProgram(plan, shares, routes_of(plan), [rule for rule in (Supply(plan), Storage(plan)) if rule.holds])


def _shortage(plan: Plan, deadline: Deadline) -> float:
    return float(_solved(merged(plan), deadline)[0].sum())


def _solved(plan: Plan, deadline: Deadline) -> tuple[Floats, Flows]:
    """The load that is left unmet of each order, and the flows."""
    deliveries = _program(plan).solve(deadline)
    assert deliveries and deliveries.flows
    unserved = deliveries.flows.unserved
    return np.where(unserved > 1e-8 * plan.orders.load, unserved, 0.0), deliveries.flows


def _from_suppliers(plan: Plan, routes: Routes) -> Routes:
    """One for each order, and each supplier and period from which it can get its goods by these routes."""
    from scipy.sparse import coo_array

    bought, needs, periods = purchases_of(plan), int(np.prod(shape_of_needs(plan))), len(plan.periods)
    draws = coo_array((np.ones(len(routes)), (routes.order, needs_on(plan, routes))), (len(plan.orders), needs))
    origin = bought.supplier * periods + bought.period
    buys = coo_array((np.ones(len(bought)), (bought.need, origin)), (needs, len(plan.sites) * periods))
    order, origin = (part.astype(np.intp) for part in (draws.tocsr() @ buys.tocsr()).nonzero())
    supplier, period = np.divmod(origin, periods)
    return Routes(order, supplier, period, period, 0 * order, np.zeros(len(order)))
