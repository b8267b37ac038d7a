"""Says in a planner's words why a plan has no solution."""

import contextlib
import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from latenet.constraints.catalogue import names_of, rules_of
from latenet.diagnosis.least_change import least_changes, loosened, loosenings_of
from latenet.diagnosis.remedies import limit_on, remedies
from latenet.diagnosis.shortage import Bottleneck, Network
from latenet.inputs.cells.words import quoted
from latenet.methods.catalogue import run_method
from latenet.methods.incumbent import Incumbent
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.deadline import Deadline, Options, TimeToStop
from latenet.plan.distance import KM_PER_UNIT
from latenet.plan.graph import graph_of, greatest_capacity
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError, Place, Problem, Problems, amount, count, listing

_SECONDS_TO_EXPLAIN = 15
_UNSERVED = "give the customers' segment an Unserved cost, so that demand may go unmet"


def refuse_shortages(plan: Plan, deadline: Deadline, with_remedies: bool = True) -> None:
    """Raise InfeasibleError if the demand cannot be met even with every site as large as it can be.

    Likewise if a rule plainly cannot be kept.
    """
    problems, capacity = Problems(), greatest_capacity(plan)
    reachable = _report_missing_lanes(plan, problems)
    network = Network(plan, among=reachable)
    every_lane = network.too_large
    if every_lane:
        network = Network(plan, among=reachable, every_lane=True)
    if bottlenecks := network.bottlenecks(capacity, deadline):
        _report_bottlenecks(plan, bottlenecks, problems)
    if bottlenecks and with_remedies:
        ways = (
            []
            if every_lane and len(plan.lanes.site) < capacity.shape[0] * len(plan.customers)
            else remedies(plan, network, reachable, bottlenecks, deadline.within(_SECONDS_TO_EXPLAIN))
        )
        problems.error(
            Place(),
            f"To mend it: {'; or '.join([*(ways or ['allow more modules at those sites']), _UNSERVED])}."
            + (f" {listing(rules)} may call for more." if (rules := _rules_in_force(plan)) else ""),
        )
    if problems.has_errors():
        raise InfeasibleError([*problems.grouped(), *plan.problems])
    for rule in rules_of(plan):
        rule.report_conflicts(capacity, problems)
    if problems.has_errors():
        mends = least_changes(plan, deadline.within(_SECONDS_TO_EXPLAIN)) if with_remedies else []
        raise InfeasibleError([*problems.grouped(), *mends, *plan.problems])


def unit_of_load(plan: Plan) -> str:
    """What follows an amount of capacity, with its space."""
    return f" {plan.about.unit}".rstrip() if (plan.capacity_use == 1).all() else " units of capacity"


def _names(names: tuple[str, ...], numbers: Ints) -> str:
    return listing([quoted(names[number]) for number in numbers[:6]] + [""] * max(0, len(numbers) - 6), 4)


def _report_missing_lanes(plan: Plan, problems: Problems) -> Flags:
    """Returns whether each order has a lane at some time while it may be delivered."""
    orders, lanes, customers = plan.orders, plan.lanes, plan.customers
    has_lane = np.zeros((len(customers), len(plan.products), len(lanes.cost)), dtype=bool)
    tariff, product, lane = np.nonzero(np.isfinite(lanes.cost))
    has_lane[lanes.customer[lane], product, tariff] = True
    so_far = np.pad(has_lane[:, :, lanes.tariff].cumsum(axis=2, dtype=np.int16), ((0, 0), (0, 0), (1, 0)))
    reachable = (
        so_far[orders.customer, orders.product, orders.due + 1] > so_far[orders.customer, orders.product, orders.period]
    )
    stranded = np.flatnonzero(~reachable & orders.required)
    for own in np.split(stranded, np.flatnonzero(np.diff(orders.customer[stranded])) + 1) if len(stranded) else []:
        customer = int(orders.customer[own[0]])
        what = f" of {_names(plan.products, np.unique(orders.product[own]))}" if any(plan.products) else ""
        if customer in lanes.out_of_reach:
            nearest, km = lanes.out_of_reach[customer]
            setting = f"Max distance {plan.about.distance_unit}"
            length = KM_PER_UNIT[plan.about.distance_unit]
            why = (
                f"no site lies within {setting} ({amount(lanes.max_km / length)}). The nearest is "
                f"{quoted(plan.sites.names[nearest])}. Raise {setting} to {int(np.ceil(km / length))}, or list "
                "a lane in Transport"
            )
        else:
            why = (
                "no lane reaches it then. In Transport, give it a cost from at "
                "least one site in place of a blank or 'no'"
            )
            why += ", or give it a town, coordinates or distances" if np.isnan(customers.location[customer, 0]) else ""
        message = (
            f"{quoted(customers.names[customer])} orders {amount(orders.quantity[own].sum())}{what} "
            f"in {plan.periods.phrase_for(np.unique(orders.period[own]))}, but {why}."
        )
        problems.error(customers.cells[customer], message, "no lane")
    return reachable


def _report_bottlenecks(plan: Plan, bottlenecks: list[Bottleneck], problems: Problems) -> None:
    alike: dict[bytes, list[Bottleneck]] = defaultdict(list)
    for bottleneck in bottlenecks:
        alike[bottleneck.sites.tobytes()].append(bottleneck)
    unit = unit_of_load(plan)
    for group in alike.values():
        worst = max(group, key=lambda bottleneck: bottleneck.need - bottleneck.have)
        if len(worst.sites) == len(plan.sites):
            who = "demand that cannot wait longer is"
            whence = "the total capacity of all sites is"
            place = Place(plan.sites.cells[0].sheet)
        else:
            who = f"{_names(plan.customers.names, worst.customers)} need{'s' if len(worst.customers) == 1 else ''}"
            whence = f"lanes lead there only from {_names(plan.sites.names, worst.sites)}, whose capacity is"
            place = plan.customers.cells[worst.customers[0]]
        message = (
            f"In {plan.periods.phrase_for(worst.periods)}, {who} {amount(worst.need)}{unit}, but {whence} at most "
            f"{amount(worst.have)}: {amount(worst.need - worst.have)} short."
        )
        if others := [bottleneck for bottleneck in group if bottleneck is not worst]:
            periods = np.unique(np.concatenate([bottleneck.periods for bottleneck in others]))
            short = sum(bottleneck.need - bottleneck.have for bottleneck in others)
            message += f" Another {amount(short)} is short in {plan.periods.phrase_for(periods)}."
        problems.error(place, message, "shortage")
        for site in worst.sites.tolist():
            limit = limit_on(plan, site, int(worst.periods[0]))
            if limit.below_max_modules:
                problems.error(limit.place, limit.sentence, "held back")


def explain_by_schedule(plan: Plan, deadline: Deadline) -> list[Problem]:
    """For an infeasible plan that `refuse_shortages` let pass: the rule to loosen, or else what falls short."""
    deadline.report("Finding the cause")
    hurry = deadline.within(_SECONDS_TO_EXPLAIN)
    if mends := least_changes(plan, hurry.within(0.8 * _SECONDS_TO_EXPLAIN)):
        return mends
    rules = _rules_in_force(plan)
    cells = [cell for cell in loosenings_of(plan) if cell.rule in rules]
    if problems := _least_short(loosened(plan, dict.fromkeys(cells, math.inf)), hurry):
        return problems + [Problem("error", f"That is so even without {listing(rules, last='or')}.")] * bool(rules)
    if not cells:
        message = f"No schedule meets the demand. Raise Max modules, allow more lanes or delay, or {_UNSERVED}."
        return [Problem("error", message)]
    message = (
        f"No plan meets the demand and keeps {listing(rules)}, and the least change was not found in time. Loosen "
        f"one rule at a time, or {_UNSERVED}."
    )
    return [Problem("error", message, cells[0].place.sheet, cells[0].place.cell)]


def in_short(plan: Plan) -> Problem:
    """In place of `explain_by_schedule`, where the cause is not worth a search."""
    rules = _rules_in_force(plan)
    return Problem("error", f"No plan meets the demand{f' and keeps {listing(rules)}' if rules else ''}.")


def _rules_in_force(plan: Plan) -> list[str]:
    return [name for name in names_of(rules_of(plan)) if name != "Relocation"]


def _least_short(plan: Plan, deadline: Deadline) -> list[Problem]:
    """What the best schedule falls short by, if that is found. The plan has no Limits or rules on deliveries."""

    def free(costs: Floats) -> Floats:
        return np.where(np.isfinite(costs), 0.0, np.inf)

    sites, customers = plan.sites, plan.customers
    elastic = replace(
        plan,
        periods=replace(plan.periods, discount=np.ones(len(plan.periods))),
        sites=replace(
            sites,
            maintenance=free(sites.maintenance),
            processing=free(sites.processing),
            changes={change: free(cost) for change, cost in sites.changes.items()},
            transitions=None if sites.transitions is None else free(sites.transitions),
            residual=None,
        ),
        customers=replace(
            customers,
            late_penalty=free(customers.late_penalty),
            unserved_cost=np.isinf(customers.unserved_cost) * 1.0,
        ),
        lanes=replace(plan.lanes, cost=free(plan.lanes.cost)),
        carbon=None,
    )
    problems, solution = Problems(), None
    with contextlib.suppress(TimeToStop):
        try:
            solution = run_method(Incumbent(elastic, deadline), "auto", Options())[1]
        except InfeasibleError:  # no demand need be met, so only the balance of relocations is left to fail
            message = (
                "The modules asked for call for a move that cannot be made: a facility needs an empty site to go to, "
                "and one that arrives must have left another. Loosen the Decisions, or offer Pausing and Reopening."
            )
            return [Problem("error", message, "Decisions")]
    short = np.flatnonzero(solution.flows.unserved * plan.orders.required if solution else 0)
    if solution is None or not len(short) or (solution.stop != "finished" and solution.bound <= 0):
        return []
    orders = plan.orders
    periods, who = np.unique(orders.period[short]), np.unique(orders.customer[short])
    capacity = plan.at_size(sites.capacity, graph_of(plan).sizes(solution.path))
    near = np.isin(np.arange(len(sites)), plan.lanes.site[np.isin(plan.lanes.customer, who)])
    smaller = np.flatnonzero((capacity < greatest_capacity(plan))[:, periods].any(axis=1) & near)
    message = (
        f"At best, {amount(solution.flows.unserved[short].sum())} ordered by "
        f"{_names(customers.names, who)} in {plan.periods.phrase_for(periods)} cannot be delivered. "
    )
    if len(smaller):
        message += (
            f"{_names(sites.names, smaller)} could be larger then, but not also in the other periods that need it: "
            f"the change between those sizes is not offered under the rules '{plan.rules}'. Give that change a cost"
        )
    else:
        message += (
            f"The {count(int(near.sum()), 'site')} in reach are full. Raise "
            "their Max modules, allow more lanes or delay"
        )
    problems.error(customers.cells[who[0]], f"{message}, or {_UNSERVED}.")
    return list(problems.grouped())
