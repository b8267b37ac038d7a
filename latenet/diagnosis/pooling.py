"""A plan made small for the question of what can be delivered at all: no costs, no changes, and few customers."""

from dataclasses import replace

import numpy as np

from latenet.plan.arrays import Flags, Floats, Ints, total_by
from latenet.plan.plan import Lanes, Plan
from latenet.plan.supply import Inbound, Stock


def free(costs: Floats) -> Floats:
    """What is offered stays offered."""
    return np.where(np.isfinite(costs), 0.0, np.inf)


def delivering(plan: Plan) -> Flags:
    """[site] The sites, and the suppliers that deliver directly."""
    return ~plan.sites.is_supplier | (np.bincount(plan.lanes.site, minlength=len(plan.sites)) > 0)


def pooled(plan: Plan, own: Ints, least_delay: int, every_lane: bool) -> tuple[Plan, Ints]:
    """The orders `own` in units of capacity, and for each the pooled order that it is part of.

    Customers with the same lanes and delay are one customer. Products with the same inbound lanes and terms of stock
    are one product. The only cost is 1 for each unit that goes unserved.
    """
    orders, lanes = plan.orders, plan.lanes
    products, pooled_product = _alike(plan)
    anywhere = every_lane & delivering(plan)
    pairs, pair = np.unique((orders.customer * len(plan.products) + orders.product)[own], return_inverse=True)
    pools: dict[tuple[bytes, int], tuple[int, Flags]] = {}
    pool = []
    for customer, product in zip(*np.divmod(pairs, len(plan.products)), strict=True):
        lane = slice(*plan.first_lane[customer : customer + 2])
        reach = np.tile(anywhere, (len(lanes.cost), 1))
        reach[:, lanes.site[lane]] |= np.isfinite(lanes.cost[:, product, lane])
        key = np.packbits(reach).tobytes(), max(int(plan.customers.max_delay[customer]), least_delay)
        pool.append(pools.setdefault(key, (len(pools), reach))[0])
    at = np.array(pool, dtype=np.intp)[pair], pooled_product[orders.product[own]], orders.period[own]
    demand = total_by((len(pools), len(products), len(plan.periods)), at, orders.load[own])

    reaches = np.array([reach for _, reach in pools.values()], dtype=bool).reshape(-1, len(lanes.cost), len(anywhere))
    customer, site = np.nonzero(reaches.any(axis=1))
    cost = np.where(reaches[customer, :, site].T[:, None], 0.0, np.inf).repeat(len(products), axis=1)
    delay = np.array([delay for _, delay in pools], dtype=np.intp)
    penalty = np.broadcast_to(0.0, (len(pools), len(plan.periods), delay.max(initial=0) + 1))
    terms = {"max_delay": delay, "late_penalty": penalty, "unserved_cost": np.ones(len(delay))}
    inbound, stock = plan.inbound, plan.stock
    small = replace(
        plan,
        periods=replace(plan.periods, discount=np.ones(len(plan.periods))),
        customers=replace(plan.customers, names=("",) * len(delay), **terms),  # type: ignore[arg-type]
        products=("",) * len(products),
        capacity_use=np.ones(len(products)),
        whole_batches=np.zeros(len(products), dtype=bool),
        demand=demand,
        lanes=Lanes(site, customer, np.zeros(len(site)), lanes.tariff, cost),
        inbound=inbound and replace(inbound, cost=free(inbound.cost[:, products])),
        stock=stock and Stock(free(stock.holding_cost[products]), stock.shelf_life[products], stock.storage),
        carbon=None,
        lifted=frozenset(),
    )
    return small, np.searchsorted(np.flatnonzero(demand > 0), np.ravel_multi_index(at, demand.shape))


def _alike(plan: Plan) -> tuple[Ints, Ints]:
    """One product of each group that can be pooled, and the group of each product."""
    terms: list[Floats] = [np.zeros((len(plan.products), 1))]
    if plan.inbound:
        terms += list(np.isfinite(plan.inbound.cost) * 1.0)
    if plan.stock:
        terms += [np.isfinite(plan.stock.holding_cost) * 1.0, plan.stock.shelf_life[:, None] * 1.0]
    groups: dict[bytes, int] = {}
    first = [groups.setdefault(row.tobytes(), product) for product, row in enumerate(np.hstack(terms))]
    return np.unique(first, return_inverse=True)


def standing(plan: Plan, capacity: Floats, storage: Floats) -> Plan:
    """Every site has one module throughout, with this `capacity` and `storage` by [site, period]."""
    one, by_size = np.ones((len(capacity), plan.stages), dtype=np.intp), np.zeros((*capacity.shape, 2))
    sites = replace(
        plan.sites,
        modules_now=one[:, 0],
        max_modules=one[:, 0],
        capacity=np.stack([by_size[:, :, 0], capacity], axis=2),
        maintenance=by_size,
        processing=by_size,
        min_throughput=by_size,
        transitions=np.full((*one.shape, 2, 2), np.inf),
        residual=None,
        at_least=one,
        at_most=one,
    )
    stock = plan.stock and replace(plan.stock, storage=np.stack([by_size[:, :, 0], storage], axis=2))
    return replace(plan, rules="cost-matrix", sites=sites, stock=stock, steering=None)


def merged(plan: Plan) -> Plan:
    """For a `standing` plan. Of the sites or suppliers that can stand in for each other, one has all the capacity.

    The others lose their lanes. So no more and no less can be delivered than before.
    """
    lanes, inbound, stock, capacity = plan.lanes, plan.inbound, plan.stock, plan.sites.capacity[:, :, 1]
    storage = stock.storage[:, :, 1] if stock else np.zeros(capacity.shape)
    outward = np.zeros((len(capacity), len(plan.customers), len(lanes.cost)), dtype=bool)
    outward[lanes.site, lanes.customer] = np.isfinite(lanes.cost[:, 0]).T
    keys = [
        (bool(plan.sites.is_supplier[site]), outward[site].tobytes(), storage[site].tobytes())
        + ((capacity[site].tobytes(),) if ((storage[site] > 0) & np.isfinite(storage[site])).any() else ())
        for site in range(len(capacity))
    ]
    if inbound:
        for own, other in ((inbound.site, inbound.supplier), (inbound.supplier, inbound.site)):
            for site in np.unique(own).tolist():
                keys[site] += (other[own == site].tobytes(), inbound.cost[:, :, own == site].tobytes())
    groups: dict[object, int] = {}
    first = np.array([groups.setdefault(key, site) for site, key in enumerate(keys)])
    stays, in_all = first == np.arange(len(first)), np.zeros((len(first), 2, capacity.shape[1]))
    np.add.at(in_all, first, np.stack([capacity, storage], axis=1))
    lane = stays[lanes.site]
    lanes = Lanes(lanes.site[lane], lanes.customer[lane], lanes.km[lane], lanes.tariff, lanes.cost[:, :, lane])
    if inbound:
        lane = stays[inbound.site] & stays[inbound.supplier]
        ends = inbound.supplier[lane], inbound.site[lane]
        inbound = Inbound(*ends, inbound.km[lane], inbound.tariff, inbound.cost[:, :, lane])
    return standing(replace(plan, lanes=lanes, inbound=inbound), in_all[:, 0], in_all[:, 1])
