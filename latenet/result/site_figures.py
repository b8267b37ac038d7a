"""Each site's own volume, use and cost, and the customers that it gains and loses."""

import numpy as np
import pandas as pd

from latenet.plan.arrays import Floats, Ints, total_by
from latenet.plan.plan import Plan
from latenet.plan.problems import listing
from latenet.result.business_case import BusinessCase
from latenet.result.pricing import Priced
from latenet.result.tables import frame, named, ratio
from latenet.result.today import has_network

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


def _running_cost(priced: Priced) -> Floats:
    """[site] Undiscounted. Transport counts for the site that receives it from a supplier, or else for the sender."""
    cost = priced.site_costs["maintenance"] + priced.processing + priced.stock_costs.sum(axis=2)
    for moved, costs in ((priced.flows, priced.delivery_costs), (priced.shipments, priced.shipment_costs)):
        for name in (name for name in costs if name not in ("processing", "holding")):
            cost += total_by(cost.shape, (moved.site, moved.period), costs[name])
    return (cost / priced.plan.periods.discount).sum(axis=1)


def site_figures(case: BusinessCase) -> pd.DataFrame:
    """Of the sites and suppliers that exist today or in the plan."""
    priced, today, plan = case.priced, case.today, case.priced.plan
    volume, cost = priced.volume, _running_cost(priced)
    kept_volume = today.volume if today else volume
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
        np.where(plan.sites.is_supplier, "supplier", "site").tolist(),
        plan.sites.modules_now,
        priced.operating[:, -1],
        kept_volume,
        volume,
        ratio(priced.load.sum(axis=1), priced.limited_capacity.sum(axis=1)),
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
    unknown += [] if plan.inbound else ["Role"]
    unknown += [] if has_network(plan) else ["Gains", "Loses", "Customers gained", "Customers lost"]
    return table[plan.sites.existing | priced.built.any(axis=1)].drop(columns=unknown).reset_index(drop=True)
