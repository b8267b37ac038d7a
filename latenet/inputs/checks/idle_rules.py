"""Notes on rules that can have no effect, and warnings about those whose figures are probably not meant."""

import numpy as np

from latenet.inputs.cells.words import quoted
from latenet.inputs.checks.unknown_distances import customers_under
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import Problems, amount, count


def mention_idle_rules(plan: Plan, problems: Problems) -> None:
    _limits(plan, problems)
    _min_throughput(plan, problems)
    _service(plan, problems)
    for segment, place in plan.customers.single_source_cells.items():
        members = np.array([own == segment for own in plan.customers.segments])
        lanes = np.bincount(plan.lanes.customer, minlength=len(members))
        if not (members & plan.demand.any(axis=(1, 2)) & (lanes > 1)).any():
            why = f"no customer in {quoted(segment)} has demand and lanes from several sites"
            problems.note(place, f"Single source has no effect: {why}.")
    largest = float(plan.sites.capacity.max())
    for product in np.flatnonzero(plan.whole_batches).tolist():
        name = quoted(plan.products[product])
        place = plan.batch_cells[product]
        own = plan.orders.product == product
        if not own.any():
            problems.note(place, f"Whole batches has no effect: there is no demand for {name}.")
        elif plan.capacity_use[product] > largest * (1 + 1e-9) and not plan.orders.required[own].any():
            problems.warn(
                place,
                f"All demand for {name} goes unserved: one whole batch takes a capacity of "
                f"{amount(plan.capacity_use[product])}, and no site can have more than {amount(largest)}.",
            )


def _limits(plan: Plan, problems: Problems) -> None:
    limits = plan.limits
    sites = len(plan.sites) - plan.sites.suppliers
    said = set()
    for (bound, stage), place in limits.cells.items():
        if (bound, place) in said:
            continue
        said.add((bound, place))
        if bound == "max_open" and limits.max_open[stage] >= sites:
            problems.note(place, f"Max open sites has no effect here: the plan has {count(sites, 'site')}.")
        if bound == "budget" and limits.budget[stage] > 0:
            graph = graph_of(plan)
            costs = graph.change_cost[:, stage * graph.layers_per_stage : (stage + 1) * graph.layers_per_stage]
            cheapest = costs.min(where=costs != 0, initial=np.inf) / plan.periods.stage_discount[stage]
            if limits.budget[stage] * (1 + 1e-9) < cheapest < np.inf:
                problems.warn(
                    place,
                    f"A Budget of {amount(limits.budget[stage])} is too small for any change: the cheapest that is "
                    f"not free costs {amount(cheapest)}. Check its unit. To allow no spending, write 0.",
                )


def _min_throughput(plan: Plan, problems: Problems) -> None:
    sites = plan.sites
    if not (cells := sites.throughput_cells):
        return
    most = sites.capacity / max(plan.capacity_use.min(), 1e-100)
    beyond = np.argwhere(sites.min_throughput > most * (1 + 1e-9))
    for site, period, size in beyond[np.unique(cells.number[tuple(beyond.T)], return_index=True)[1]].tolist():
        problems.warn(
            cells.places[cells.number[site, period, size]],
            f"{quoted(sites.names[site])} cannot operate with {count(size, 'module')} in "
            f"{plan.periods.phrase(period)}: its Min throughput is {amount(sites.min_throughput[site, period, size])}, "
            f"but it can handle only {amount(most[site, period, size])}. Min throughput is per period, and Modules "
            "says for which size.",
            "throughput above capacity",
        )


def _service(plan: Plan, problems: Problems) -> None:
    customers, lanes = plan.customers, plan.lanes
    for target in plan.service:
        under = customers_under(target, plan)
        place = target.cells[int((target.min_share > 0).argmax())]
        can_miss = (customers.max_delay > target.within_delay) | np.isfinite(customers.unserved_cost)
        can_miss[lanes.customer[lanes.km > target.within_km]] = True
        if not under.any():
            who = f"no customer in {quoted(target.segment)}" if target.segment else "no customer"
            problems.note(place, f"This target has no effect: {who} has demand in the periods to which it applies.")
        elif not can_miss[under].any():
            why = "all of its orders must be delivered, and none can be too far away or too late"
            problems.note(place, f"This target has no effect: {why}.")
