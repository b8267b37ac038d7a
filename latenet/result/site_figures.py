"""Each site's own volume, use and cost, and the customers that it gains and loses."""

import numpy as np
import pandas as pd

from latenet.plan.arrays import Floats, Ints, total_by
from latenet.plan.plan import Plan
from latenet.plan.problems import listing
from latenet.result.business_case import BusinessCase
from latenet.result.pricing import Priced
from latenet.result.tables import frame, named, ratio

_NAMED = 8
_NONE = -1


def _first_for_each(customers: int, customer: Ints, site: Ints, *keys: Floats | Ints) -> Ints:
    """[customer] The site of its entry with the lowest keys, the last key first."""
    order = np.lexsort((*keys, customer))
    having, first = np.unique(customer[order], return_index=True)
    chosen = np.full(customers, _NONE)
    chosen[having] = site[order][first]
    return chosen


def _main_sites(priced: Priced) -> Ints:
    """[customer] The site that delivers most to it in the last stage in which it gets anything."""
    plan, flows = priced.plan, priced.flows
    shape = len(plan.customers), plan.stages, len(plan.sites)
    entries = np.ravel_multi_index((priced.customer, plan.periods.stage[flows.period], flows.site), shape)
    codes, code = np.unique(entries, return_inverse=True)
    customer, stage, site = np.unravel_index(codes, shape)
    return _first_for_each(shape[0], customer, site, -np.bincount(code, flows.quantity, len(codes)), -stage)


def _cheapest_existing_sites(plan: Plan) -> Ints:
    """[customer] By the cost of transport in the first period."""
    lanes = plan.lanes
    cost = lanes.cost[lanes.tariff[0]].min(axis=0)
    usable = plan.sites.existing[lanes.site] & np.isfinite(cost) & np.isin(lanes.customer, plan.orders.customer)
    return _first_for_each(len(plan.customers), lanes.customer[usable], lanes.site[usable], cost[usable])


def _by_site(priced: Priced, values: Floats) -> Floats:
    return total_by((len(priced.plan.sites),), (priced.flows.site,), values)


def _running_cost(priced: Priced) -> Floats:
    """[site] Undiscounted."""
    discount = priced.plan.periods.discount
    deliveries = np.sum(list(priced.delivery_costs.values()), axis=0) / discount[priced.flows.period]
    return (priced.site_costs["maintenance"] / discount).sum(axis=1) + _by_site(priced, deliveries)


def site_figures(case: BusinessCase) -> pd.DataFrame:
    """Of the sites that exist today or in the plan."""
    priced, today, plan = case.priced, case.today, case.priced.plan
    volume, cost = _by_site(priced, priced.flows.quantity), _running_cost(priced)
    kept_volume = _by_site(today, today.flows.quantity) if today else volume
    investment = np.zeros(len(plan.sites))
    for change in priced.changes:
        investment[change.site] += change.spent
    main, before = _main_sites(priced), _main_sites(today) if today else _cheapest_existing_sites(plan)
    largest_first = np.argsort(-plan.demand.sum(axis=(1, 2)), kind="stable")
    moved = largest_first[(main != before)[largest_first]]

    def moving(sites: Ints) -> tuple[list[int], list[str]]:
        groups = [named(plan.customers.names, moved[sites[moved] == site]) for site in range(len(plan.sites))]
        return list(map(len, groups)), [listing(group, _NAMED) for group in groups]

    (gains, gained), (losses, lost) = moving(main), moving(before)
    table = frame(
        "site_figures",
        list(plan.sites.names),
        plan.sites.modules_now,
        priced.operating[:, -1],
        kept_volume,
        volume,
        ratio(priced.load.sum(axis=1), priced.capacity.sum(axis=1)),
        investment,
        cost,
        ratio(_running_cost(today) if today else cost, kept_volume),
        ratio(cost, volume),
        np.bincount(main[main != _NONE], minlength=len(plan.sites)),
        gains,
        losses,
        gained,
        lost,
    )
    unknown = [] if today else ["Volume today", "Cost per unit today"]
    unknown += [] if plan.sites.existing.any() else ["Gains", "Loses", "Customers gained", "Customers lost"]
    return table[plan.sites.existing | priced.built.any(axis=1)].drop(columns=unknown).reset_index(drop=True)
