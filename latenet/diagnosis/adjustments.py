"""What could be changed to deliver more. A remedy makes as few of these adjustments as it can."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from latenet.constraints.rule import Rule
from latenet.constraints.storage import can_store
from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Flags, Floats
from latenet.plan.plan import Plan
from latenet.plan.problems import Place, count
from latenet.plan.supply import Inbound, Stock

_MOST_PERIODS_AHEAD = 12


@dataclass(frozen=True, eq=False)
class Adjustment:
    applied: Callable[[Plan, int], Plan]
    """The plan after so many steps."""
    words: Callable[[int], str]
    most: int
    """More steps would be of no use."""


def more_modules(number: int) -> str:
    return f"{number:,} more module{'s' if number > 1 else ''}"


def module_capacity(plan: Plan) -> Floats:
    """[site, period] What a further module would add. That is nothing for a supplier that is not meant to grow."""
    sites = plan.sites
    grows = ~sites.is_supplier | (sites.max_modules > sites.modules_now)
    return np.minimum(sites.capacity.max(axis=2), 1e100) / np.maximum(sites.max_modules, 1)[:, None] * grows[:, None]


def modules(plan: Plan, among: Flags, short: float) -> Iterator[Adjustment]:
    """`short` is the load that cannot be delivered."""
    module = module_capacity(plan)

    def applied(site: int, plan: Plan, steps: int) -> Plan:
        capacity = plan.sites.capacity.copy()
        capacity[site] += steps * module[site, :, None]
        return replace(plan, sites=replace(plan.sites, capacity=capacity))

    def words(site: int, steps: int) -> str:
        return f"allow {more_modules(steps)} at {quoted(plan.sites.names[site])}"

    for site in np.flatnonzero(among & module.any(axis=1)).tolist():
        most = math.ceil(short / module[site][module[site] > 0].min())
        yield Adjustment(partial(applied, site), partial(words, site), most)


def cells_of(rule: Rule, short: float) -> Iterator[Adjustment]:
    """For Supply and Storage, whose cells are in units of capacity."""
    for cell in rule.loosenings():
        words = partial(lambda cell, steps: f"raise {cell.change(steps)} ({cell.place})", cell)
        yield Adjustment(cell.applied, words, math.ceil(short / cell.step * (1 + 1e-6)))


def inbound_lanes(plan: Plan, among: Flags) -> Iterator[Adjustment]:
    """To the sites `among` these."""
    if not (given := plan.inbound):
        return
    names, is_supplier = list(map(quoted, plan.sites.names)), plan.sites.is_supplier
    site, supplier = np.nonzero(~is_supplier[:, None] & is_supplier)
    cost = np.full((*given.cost.shape[:2], len(site)), np.inf)
    cost[:, :, np.searchsorted(site * len(names) + supplier, given.site * len(names) + given.supplier)] = given.cost

    def applied(lane: int, plan: Plan, _: int) -> Plan:
        assert plan.inbound
        offered = (plan.inbound.cost if len(plan.inbound.site) == len(site) else cost).copy()
        offered[:, :, lane] = 0.0
        return replace(plan, inbound=Inbound(supplier, site, np.zeros(len(site)), given.tariff, offered))

    def words(lane: int, _: int) -> str:
        extent = " for every product and period" * bool(np.isfinite(cost[:, :, lane]).any())
        return f"give the lane from {names[supplier[lane]]} to {names[site[lane]]} a cost in Inbound{extent}"

    for lane in np.flatnonzero(among[site] & np.isinf(cost).any(axis=(0, 1))).tolist():
        yield Adjustment(partial(applied, lane), partial(words, lane), 1)


def _stock_of(plan: Plan) -> Stock:
    """Without any: the terms that are in force once some product has a Holding cost."""
    return plan.stock or Stock(
        holding_cost=np.full(plan.demand.shape[1:], np.inf),
        shelf_life=np.zeros(len(plan.products), dtype=np.intp),
        storage=np.broadcast_to(np.where(can_store(plan), np.inf, 0.0), plan.sites.capacity.shape),
        shelf_life_cells=(None,) * len(plan.products),
    )


def _held(products: Flags, at_first: int, plan: Plan, steps: int) -> Plan:
    stock = _stock_of(plan)
    holding_cost = np.where(products[:, None] & (at_first < 0), 0.0, stock.holding_cost)
    shelf_life = np.maximum(stock.shelf_life, products * (max(at_first, 0) + steps))
    return replace(plan, stock=replace(stock, holding_cost=holding_cost, shelf_life=shelf_life))


def shelf_lives(plan: Plan) -> Iterator[Adjustment]:
    stock = _stock_of(plan)
    held = np.isfinite(stock.holding_cost).any(axis=1)

    def words(place: Place, periods: int, steps: int) -> str:
        return f"raise Max periods in stock {periods} → {periods + steps} ({place})"

    for place in dict.fromkeys(filter(None, stock.shelf_life_cells)):
        if (own := held & np.array([cell == place for cell in stock.shelf_life_cells])).any():
            periods = int(stock.shelf_life[own].min())
            if most := min(len(plan.periods) - 1 - periods, _MOST_PERIODS_AHEAD):
                yield Adjustment(partial(_held, own, periods), partial(words, place, periods), most)


def holding_costs(plan: Plan) -> Iterator[Adjustment]:
    stock, most = _stock_of(plan), min(len(plan.periods) - 1, _MOST_PERIODS_AHEAD)

    def words(product: int, steps: int) -> str:
        name, ahead = plan.products[product], count(steps, "period")
        limit = f" and at least {steps} in {place}" if (place := stock.shelf_life_cells[product]) else ""
        return f"give {quoted(name) if name else 'the plan'} a Holding cost{limit}, to build stock {ahead} ahead"

    for product in np.flatnonzero(np.isinf(stock.holding_cost).all(axis=1) & (most > 0)).tolist():
        yield Adjustment(partial(_held, np.arange(len(plan.products)) == product, -1), partial(words, product), most)
