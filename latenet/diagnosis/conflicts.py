"""Rules that plainly cannot be kept: those that arithmetic shows up, without any search."""

import numpy as np

from latenet.constraints.windows import window_loads
from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Floats, total_by
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import Place, Problems, amount, count, listing

_MARGIN = 1 + 1e-6


def report_conflicts(plan: Plan, capacity: Floats, problems: Problems) -> None:
    """`capacity` [site, period] is the most that each site can have."""
    if plan.limits.any:
        _open_sites(plan, problems)
        _too_few_sites(plan, capacity, problems)
        _budget(plan, problems)
    if "Whole batches" in plan.delivery_rules:
        _batches(plan, capacity, problems)
    if "Single source" in plan.delivery_rules:
        _large_customers(plan, capacity, problems)
    if "Min throughput" in plan.delivery_rules:
        _idle_sites(plan, problems)


def _when(plan: Plan, stage: int) -> str:
    return plan.periods.phrase(plan.periods.strategic[stage])


def _open_sites(plan: Plan, problems: Problems) -> None:
    possible, limits = graph_of(plan).possible_sizes, plan.limits
    must, can = ~possible[:, :, 0], possible[:, :, 1:].sum(axis=2) > 0
    for stage in np.flatnonzero(must.sum(axis=0) > limits.max_open)[:1].tolist():
        names = [quoted(plan.sites.names[site]) for site in np.flatnonzero(must[:, stage])]
        problems.error(
            limits.cells["max_open", stage],
            f"Max open sites is {limits.max_open[stage]:g} in {_when(plan, stage)}, but {listing(names)} must be open "
            f"then, by Decisions or because the rules '{plan.rules}' and the costs offer no way to shut by then.",
        )
    for stage in np.flatnonzero(can.sum(axis=0) < limits.min_open)[:1].tolist():
        problems.error(
            limits.cells["min_open", stage],
            f"Min open sites is {limits.min_open[stage]:g} in {_when(plan, stage)}, but only "
            f"{count(int(can[:, stage].sum()), 'site')} can be open then.",
        )


def _too_few_sites(plan: Plan, capacity: Floats, problems: Problems) -> None:
    most = plan.limits.max_open[plan.periods.stage]
    have = np.where(np.arange(len(capacity))[:, None] < most, -np.sort(-capacity, axis=0), 0.0).sum(axis=0)
    need = np.diag(window_loads(plan))
    for period in np.flatnonzero((need > have * _MARGIN) & np.isfinite(most))[:1].tolist():
        problems.error(
            plan.limits.cells["max_open", int(plan.periods.stage[period])],
            f"Max open sites is {most[period]:g} in {plan.periods.phrase(period)}, which allows a capacity of at most "
            f"{amount(have[period])}, but demand that cannot wait needs {amount(need[period])}.",
        )


def _budget(plan: Plan, problems: Problems) -> None:
    graph, budget = graph_of(plan), plan.limits.budget
    if np.isinf(budget).all():
        return
    cheapest = np.min(graph.change_cost, axis=(2, 3), where=graph.usable, initial=np.inf).sum(axis=0)
    least = cheapest.reshape(plan.stages, -1).sum(axis=1) / plan.periods.stage_discount
    for stage in np.flatnonzero(least - (_MARGIN - 1) * np.abs(least) > budget)[:1].tolist():
        problems.error(
            plan.limits.cells["budget", stage],
            f"The Budget is {amount(budget[stage])} in {_when(plan, stage)}, but the changes that must be made then "
            f"cost at least {amount(least[stage])}.",
        )


def _batches(plan: Plan, capacity: Floats, problems: Problems) -> None:
    required = np.isin(np.arange(len(plan.products)), plan.orders.product[plan.orders.required])
    for product in np.flatnonzero(plan.whole_batches & required & (plan.capacity_use > capacity.max() * _MARGIN)):
        problems.error(
            plan.batch_cells[product],
            f"One whole batch of {quoted(plan.products[product])} takes a capacity of "
            f"{amount(plan.capacity_use[product])}, but no site can have more than {amount(capacity.max())}. Check its "
            "Capacity use, or allow more or larger modules.",
        )


def _large_customers(plan: Plan, capacity: Floats, problems: Problems) -> None:
    customers, orders, periods = plan.customers, plan.orders, len(plan.periods)
    need = total_by((len(customers), periods), (orders.customer, orders.period), orders.load * orders.required)
    first_lane = np.searchsorted(plan.lanes.customer, np.arange(len(customers) + 1))
    for customer in np.flatnonzero(customers.single_source).tolist():
        largest = capacity[plan.lanes.site[first_lane[customer] : first_lane[customer + 1]]].max(axis=0, initial=0.0)
        have = np.convolve(largest, np.ones(customers.max_delay[customer] + 1))[-periods:]
        for period in np.flatnonzero(need[customer] > have * _MARGIN)[:1].tolist():
            problems.error(
                customers.single_source_cells.get(customers.segments[customer], Place()),
                f"Single source cannot hold for {quoted(customers.names[customer])}: its demand of "
                f"{plan.periods.phrase(period)} needs a capacity of {amount(need[customer, period])}, but no one site "
                f"can give it more than {amount(have[period])}. Put it in a segment without Single source, or allow "
                "a larger site.",
                "too large",
            )


def _idle_sites(plan: Plan, problems: Problems) -> None:
    sites, orders, cells = plan.sites, plan.orders, plan.sites.throughput_cells
    shape = (len(plan.customers), len(plan.periods) + 1)
    placed, gone = (total_by(shape, (orders.customer, t), orders.quantity) for t in (orders.period, orders.due + 1))
    in_reach = np.zeros((len(sites), len(plan.periods)))
    np.add.at(in_reach, plan.lanes.site, (placed - gone).cumsum(axis=1)[plan.lanes.customer, :-1])
    most = np.minimum(in_reach[:, :, None].clip(0), sites.capacity / max(plan.capacity_use.min(), 1e-100))
    possible = graph_of(plan).possible_sizes[:, plan.periods.stage]
    stuck = ~np.asarray((possible & (sites.min_throughput <= most * _MARGIN)).any(axis=2))
    for site in np.flatnonzero(stuck.any(axis=1)).tolist():
        period = int(stuck[site].argmax())
        at = (site, period, int(possible[site, period].argmax()))
        problems.error(
            cells.places[cells.number[at]] if cells else Place(),
            f"{quoted(sites.names[site])} has to operate in {plan.periods.phrase(period)}, and its Min throughput with "
            f"{count(at[2], 'module')} is {amount(sites.min_throughput[at])}, but its capacity and the orders in its "
            f"reach allow at most {amount(most[at])}.",
            "idle",
        )
