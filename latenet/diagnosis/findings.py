"""Says where the deliveries fall short: for lack of a lane, capacity, supply or Storage."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from latenet.diagnosis.shortage import Bottleneck, storage_with
from latenet.inputs.cells.words import quoted
from latenet.plan.arrays import Flags, Ints
from latenet.plan.distance import KM_PER_UNIT
from latenet.plan.graph import graph_of, greatest_capacity
from latenet.plan.plan import Plan
from latenet.plan.problems import Place, Problems, amount, count, listing


def unit_of_load(plan: Plan) -> str:
    """What follows an amount of capacity, with its space."""
    return f" {plan.about.unit}".rstrip() if (plan.capacity_use == 1).all() else " units of capacity"


def names_in(names: tuple[str, ...], numbers: Ints) -> str:
    return listing([quoted(names[number]) for number in numbers[:6]] + [""] * max(0, len(numbers) - 6), 4)


def report_missing_lanes(plan: Plan, problems: Problems) -> Flags:
    """Returns whether each order has a lane at some time while it may be delivered."""
    orders, lanes, customers = plan.orders, plan.lanes, plan.customers
    has_lane = np.zeros((len(customers), len(plan.products), len(lanes.cost)), dtype=bool)
    tariff, product, lane = np.nonzero(np.isfinite(lanes.cost))
    has_lane[lanes.customer[lane], product, tariff] = True
    so_far = np.pad(has_lane[:, :, lanes.tariff].cumsum(axis=2, dtype=np.int16), ((0, 0), (0, 0), (1, 0)))
    reachable = (
        so_far[orders.customer, orders.product, orders.due + 1] > so_far[orders.customer, orders.product, orders.period]
    )
    for own in _by_customer(plan, np.flatnonzero(~reachable & orders.required)):
        customer = int(orders.customer[own[0]])
        if customer in lanes.out_of_reach:
            nearest, km = lanes.out_of_reach[customer]
            setting = f"Max distance {plan.about.distance_unit}"
            length = KM_PER_UNIT[plan.about.distance_unit]
            why = (
                f"no site is within {setting} ({amount(lanes.max_km / length)}). The nearest is "
                f"{quoted(plan.sites.names[nearest])}. Raise {setting} to {int(np.ceil(km / length))}, or list "
                "a lane in Transport"
            )
        else:
            why = "no lane reaches it then. In Transport, replace a blank or 'no' with a cost from at least one site"
            why += ", or give it a town, coordinates or distances" if np.isnan(customers.location[customer, 0]) else ""
        message = f"{quoted(customers.names[customer])} orders {_what_and_when(plan, own)}, but {why}."
        problems.error(customers.cells[customer], message, "no lane")
    return reachable


def report_bottlenecks(plan: Plan, bottlenecks: list[Bottleneck], problems: Problems) -> None:
    alike: dict[tuple[str, bytes], list[Bottleneck]] = defaultdict(list)
    for bottleneck in bottlenecks:
        alike[bottleneck.cause, bottleneck.sites.tobytes()].append(bottleneck)
    for (cause, _), group in alike.items():
        if cause == "no supply":
            _report_no_supply(plan, np.sort(np.concatenate([one.orders for one in group])), problems)
            continue
        worst = max(group, key=lambda bottleneck: bottleneck.need - bottleneck.have)
        place, who, what = _capacity_words(plan, worst) if worst.is_closed else _other_words(plan, worst)
        message = (
            f"In {plan.periods.phrase_for(worst.periods)}, {who} {amount(worst.need)}{unit_of_load(plan)}, but {what} "
            f"at most {amount(worst.have)}. The shortage is {amount(worst.need - worst.have)}."
        )
        if others := [bottleneck for bottleneck in group if bottleneck is not worst]:
            periods = np.unique(np.concatenate([bottleneck.periods for bottleneck in others]))
            short = sum(bottleneck.need - bottleneck.have for bottleneck in others)
            message += f" There is a further shortage of {amount(short)} in {plan.periods.phrase_for(periods)}."
        problems.error(place, message, "shortage")
        for site in worst.sites.tolist():
            limits = (_limit_on(plan, site, period) for period in worst.periods.tolist())
            if limit := next((limit for limit in limits if limit.below_max_modules), None):
                problems.error(limit.place, limit.sentence, "held back")


def is_whole_layer(plan: Plan, short: Bottleneck) -> bool:
    """Whether it counts all the sites, or all the suppliers, throughout."""
    layer = np.flatnonzero(plan.sites.is_supplier == (short.cause == "suppliers"))
    return np.array_equal(short.sites, layer) and not short.has_gaps


def pressing_demand(plan: Plan) -> str:
    return f"the demand that cannot be {'built ahead or ' if plan.stock else ''}delivered later"


def _who_needs(plan: Plan, short: Bottleneck) -> str:
    return f"{names_in(plan.customers.names, short.customers)} need{'s' if len(short.customers) == 1 else ''}"


def _capacity_words(plan: Plan, short: Bottleneck) -> tuple[Place, str, str]:
    """The cell, who needs the amount, and what cannot give it."""
    cell, names = plan.sites.cells[short.sites[0]], names_in(plan.sites.names, short.sites)
    alone = short.cause == "suppliers" and len(short.sites) == 1
    if is_whole_layer(plan, short):
        whose = f"the capacity of the supplier {names}" if alone else f"the total capacity of all {short.cause}"
        return cell if alone else Place(cell.sheet), f"{pressing_demand(plan)} is", f"{whose} is"
    whence = f"only from {names}, whose capacity{' in the periods with a suitable lane' * short.has_gaps} is"
    if short.cause == "suppliers":
        return cell, _who_needs(plan, short), f"those goods can come {whence}"
    return plan.customers.cells[short.customers[0]], _who_needs(plan, short), f"can be served {whence}"


def _other_words(plan: Plan, short: Bottleneck) -> tuple[Place, str, str]:
    """Likewise, where each layer is large enough by itself."""
    names, place = names_in(plan.sites.names, short.sites), plan.customers.cells[short.customers[0]]
    if short.cause == "both layers":
        what = f"the capacity of {names} is used up and no other lane can help, so the network can deliver"
        return place, _who_needs(plan, short), what
    if plan.stock and (cells := plan.stock.storage_cells) and len(short.sites):
        site, before = short.sites[0], slice(0, short.periods[-1] + 1)
        room = storage_with(plan, greatest_capacity(plan))[site, before]
        period = int(np.where(room > 0, room, np.inf).argmin())
        place = cells.places[cells.number[site, period, (plan.stock.storage[site, period] == room[period]).argmax()]]
    what = f"the Storage of {names} is too small to build enough ahead, so the network can deliver"
    return place, _who_needs(plan, short), what


def _report_no_supply(plan: Plan, stranded: Ints, problems: Problems) -> None:
    """For orders whose sites no supplier reaches in time."""
    orders, lanes, sites = plan.orders, plan.lanes, plan.sites
    alike: dict[bytes, tuple[Ints, list[Ints]]] = {}
    for own in _by_customer(plan, stranded):
        lane = slice(*plan.first_lane[orders.customer[own[0]] : orders.customer[own[0]] + 2])
        usable = np.isfinite(lanes.cost[lanes.tariff[orders.due[own]], orders.product[own], lane]).any(axis=0)
        near = lanes.site[lane][usable | ~usable.any()]
        alike.setdefault(near.tobytes(), (near, []))[1].append(own)
    for near, parts in alike.values():
        own = np.concatenate(parts)
        who = np.unique(orders.customer[own])
        problems.error(
            sites.cells[near[0]],
            f"{names_in(plan.customers.names, who)} order{'s' if len(who) == 1 else ''} {_what_and_when(plan, own)}. "
            f"These orders can be served only from {names_in(sites.names, near)}, which no supplier reaches in time"
            f"{' with that product' * (len(plan.products) > 1)}.",
            "no supply",
        )


def _by_customer(plan: Plan, orders: Ints) -> list[Ints]:
    return np.split(orders, np.flatnonzero(np.diff(plan.orders.customer[orders])) + 1) if len(orders) else []


def _what_and_when(plan: Plan, own: Ints) -> str:
    orders = plan.orders
    what = f" of {names_in(plan.products, np.unique(orders.product[own]))}" if any(plan.products) else ""
    return f"{amount(orders.quantity[own].sum())}{what} in {plan.periods.phrase_for(np.unique(orders.period[own]))}"


@dataclass(frozen=True)
class _Limit:
    """What keeps a site from being larger in a period."""

    place: Place
    below_max_modules: bool
    sentence: str = ""


def _limit_on(plan: Plan, site: int, period: int) -> _Limit:
    graph, sites = graph_of(plan), plan.sites
    stage = int(plan.periods.stage[period])
    largest = int(np.flatnonzero(graph.possible_sizes[site, stage])[-1])
    if largest == sites.max_modules[site]:
        return _Limit(sites.cells[site], False)
    start = (
        f"{quoted(sites.names[site])} can have only {largest} of its "
        f"{count(sites.max_modules[site], 'module')} in {plan.periods.phrase(period)}"
    )
    reached = np.arange(len(graph.built)) == graph.start[:, None]
    for earlier in range(stage + 1):
        reached = graph.offered_after(reached, earlier)
    if graph.operating[reached[site]].max() > largest:
        cells = [
            (abs(when - stage), bound != "at_most", place)
            for (bound, of, when), place in sites.decision_cells.items()
            if of == site
        ]
        place = min(cells, key=lambda cell: cell[:2])[2]
        return _Limit(place, True, f"{start}, because of this Decision. Loosen it.")
    if plan.too_soon[site, stage]:
        wait = count(sites.build_time[site], "period")
        return _Limit(sites.cells[site], True, f"{start}, because of its Build time of {wait}. Shorten it.")
    if plan.rules == "cost-matrix":
        return _Limit(Place("Transitions"), True, f"{start}: no change to a larger size is allowed by then. List one.")
    if plan.rules == "pause-reopen" and sites.existing[site]:
        return _Limit(
            Place("Settings"),
            True,
            f"{start}: the rules 'pause-reopen' do not let a site expand. Choose rules that do.",
        )
    change = "Expansion" if sites.existing[site] else "Opening at that size"
    remedy = "To allow it, give it a cost (0 if it is free)."
    return _Limit(Place("Site costs"), True, f"{start}: {change} is not allowed by then. {remedy}")
