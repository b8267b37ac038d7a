"""A plan's customers as the annealing takes them. See flows/kernels/annealing.py."""

import numpy as np

from latenet.flows.kernels.annealing import Calendar, Parcels
from latenet.flows.origins import Origins
from latenet.methods.parameters import SOURCING
from latenet.plan.arrays import Floats, Ints, total_by
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of


def parcels_of(plan: Plan, origins: Origins, unreachable: float) -> tuple[Parcels, Ints]:
    """With each parcel's customer. A unit that a site cannot deliver on time costs `unreachable` there."""
    orders, customers, stage = plan.orders, plan.customers, plan.periods.stage
    load = total_by((len(customers), len(stage)), (orders.customer, orders.period), orders.load)
    quantity = total_by((len(customers), plan.stages), (orders.customer, stage[orders.period]), orders.quantity)
    sites, choice, cost = _choices(plan, origins, unreachable)

    module = origins.capacity[origins.of_all_sites, 1]
    part = SOURCING.part * float(np.median(module[module > 0])) if module.any() else np.inf
    parts = np.where(customers.single_source, 1, np.clip(np.ceil(load.max(axis=1) / part), 1, SOURCING.most_parts))
    customer = np.repeat(np.arange(len(customers)), parts.astype(np.intp) * load.any(axis=1))
    share = 1 / parts[customer, None]
    return Parcels(
        load[customer] * share,
        np.minimum(customers.max_delay, len(stage) - 1)[customer].astype(np.intp),
        np.isfinite(customers.unserved_cost)[customer],
        sites[customer],
        choice[customer],
        cost[customer] * share[:, :, None],
        quantity[customer] * share,
    ), customer


def _choices(plan: Plan, origins: Origins, unreachable: float) -> tuple[Ints, Ints, Floats]:
    """A parcel's `sites`, `choice` and `cost`, by customer."""
    orders, routes, shape = plan.orders, routes_of(plan), (len(plan.customers), len(plan.sites))
    route = np.flatnonzero(routes.handled == orders.period[routes.order])
    order, site, stage = routes.order[route], routes.site[route], plan.periods.stage[orders.period]
    otherwise = np.where(orders.required, unreachable, origins.most)
    saved = (otherwise[order] - np.minimum(origins.by_order.cost[route], origins.most[order])) * orders.load[order]
    customer = orders.customer[order]
    ranked = np.argsort(-total_by(shape, (customer, site), saved), axis=1, kind="stable")
    sites = ranked[:, : min(SOURCING.choices, max(1, int(np.diff(plan.first_lane).max())))].astype(np.int32)
    choice = np.full(shape, -1, dtype=np.int16)
    np.put_along_axis(choice, sites, np.arange(sites.shape[1]), axis=1)
    kept = choice[customer, site] >= 0
    at = customer[kept], choice[customer, site][kept], stage[order][kept]
    whole = total_by((shape[0], plan.stages), (orders.customer, stage), otherwise * orders.load)
    return sites, choice, whole[:, None] - total_by((*sites.shape, plan.stages), at, saved[kept])


def calendar_of(plan: Plan, origins: Origins) -> Calendar:
    """Its rates are the averages over the orders. It counts on stock only if every product may be held."""
    orders, periods = plan.orders, plan.periods

    def average(rate: Floats) -> Floats:
        known = np.flatnonzero(np.isfinite(rate))
        period, load = orders.period[known], orders.load[known]
        paid, total = (np.bincount(period, part, len(periods)) for part in (rate[known] * load, load))
        return np.where(total > 0, paid / np.maximum(total, 1e-300), paid.sum() / (total.sum() or 1.0))

    delay = orders.due - orders.period
    penalty = plan.customers.late_penalty[orders.customer, orders.period, delay] * periods.discount[orders.due]
    late = average(np.where(delay > 0, penalty * origins.per_load / np.maximum(delay, 1), np.inf))
    cheapest = np.nan_to_num(origins.cheapest(origins.least_processing), posinf=0.0)
    unserved = average(np.maximum(origins.most - cheapest, 0))
    load = np.bincount(orders.period, orders.load, len(periods))
    falls = np.append(load[1:] < SOURCING.fall * load[:-1], False)
    holding, fresh = 0 * late, -1.0
    if plan.stock and (shelf_life := int(plan.stock.shelf_life[orders.product].min())):
        rate = plan.stock.holding_cost[orders.product, orders.period] * periods.discount[orders.period]
        holding, fresh = SOURCING.periods_held * average(rate * origins.per_load), 1 - 1 / shelf_life
    return Calendar(periods.stage, np.append(periods.strategic, len(periods)), late, unserved, falls, holding, fresh)
