"""Tells a scenario that leaves the plan as it is."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from latenet.inputs.cells.words import quoted
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import Problems


def with_warning_if_idle(varied: Plan, base: Plan, name: str) -> Plan:
    """`varied` is `base` under the scenario `name`."""
    if not are_alike(varied, base):
        return varied
    problems = Problems(varied.problems)
    message = (
        f"The scenario {quoted(name)} changes nothing: all its costs, demand and rules are the same as in the base "
        "plan. Check its rows against the values of the base plan."
    )
    problems.warn(varied.about.changed_at, message)
    return replace(varied, about=replace(varied.about, changed=()), problems=problems.grouped())


def are_alike(plan: Plan, other: Plan) -> bool:
    return all(np.array_equal(own, theirs) for own, theirs in zip_longest(_figures(plan), _figures(other)))


def _figures(plan: Plan) -> Iterator[Any]:
    """All that a solve depends on, the cheapest to compare first."""
    sites, customers, lanes, limits = plan.sites, plan.customers, plan.lanes, plan.limits
    yield from (plan.rules, plan.time_limit, plan.gap_percent, plan.periods.strategic, plan.periods.discount)
    yield from (plan.demand, plan.capacity_use, plan.whole_batches, limits.min_open, limits.budget)
    yield np.minimum(limits.max_open, len(sites) - sites.suppliers)
    yield from (customers.max_delay, customers.late_penalty, customers.unserved_cost, customers.single_source)
    yield from (sites.names, sites.modules_now, sites.capacity, sites.processing, sites.min_throughput)
    yield from (lanes.site, lanes.customer, sites.maintenance, plan.end_cost, sites.at_least, sites.at_most)
    yield from (lanes.cost[tariff] for tariff in lanes.tariff)
    yield from (len(plan.service), plan.carbon is None, plan.inbound is None, plan.stock is None)
    if inbound := plan.inbound:
        yield from (inbound.supplier, inbound.site, *(inbound.cost[tariff] for tariff in inbound.tariff))
    if stock := plan.stock:
        yield from (stock.holding_cost, stock.shelf_life, stock.storage)
    for target in plan.service:
        yield from (target.segment, target.within_delay, target.min_share, lanes.km > target.within_km)
    if carbon := plan.carbon:
        yield from (carbon.price, carbon.most)
        yield from (carbon.tonnes_per_unit_km * np.nan_to_num(leg.km, posinf=0) for leg in (lanes, inbound) if leg)
    yield graph_of(replace(plan)).change_cost  # only the changes that the rules offer; the copy keeps no graph alive
