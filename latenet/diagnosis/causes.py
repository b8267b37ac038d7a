"""Says in a planner's words why a plan has no solution."""

import contextlib
import math

import numpy as np

from latenet.constraints.catalogue import rules_of
from latenet.diagnosis.elastic import elastic, undelivered, unmet_orders
from latenet.diagnosis.findings import names_in, report_bottlenecks, report_missing_lanes
from latenet.diagnosis.least_change import least_changes, loosened, loosenings_of
from latenet.diagnosis.remedies import remedies
from latenet.diagnosis.sentences import UNSERVED, how_to_fix, no_plan_meets, the_rules
from latenet.diagnosis.shortage import Network
from latenet.methods.catalogue import run_method
from latenet.methods.incumbent import Incumbent
from latenet.plan.deadline import Deadline, Options, TimeToStop
from latenet.plan.graph import graph_of, greatest_capacity
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError, Place, Problem, Problems, count

SECONDS_TO_EXPLAIN = 15


def refuse_shortages(plan: Plan, deadline: Deadline, with_remedies: bool = True) -> None:
    """Raise InfeasibleError if the demand cannot be met even with every site as large as it can be.

    Likewise if a rule plainly cannot be kept.
    """
    problems, capacity = Problems(), greatest_capacity(plan)
    reachable = report_missing_lanes(plan, problems)
    network = Network.of_workable_size(plan, reachable)
    if bottlenecks := network.bottlenecks(capacity, deadline):
        report_bottlenecks(plan, bottlenecks, problems)
    if bottlenecks and with_remedies:
        ways = remedies(plan, network, reachable, bottlenecks, deadline.within(SECONDS_TO_EXPLAIN))
        more = f" More changes may be needed to meet {the_rules(rules)}." if (rules := rules_in_force(plan)) else ""
        problems.error(Place(), how_to_fix([*ways, UNSERVED]) + more)
    if problems.has_errors():
        raise InfeasibleError([*problems.grouped(), *plan.problems])
    for rule in rules_of(plan):
        rule.report_conflicts(capacity, problems)
    if problems.has_errors():
        fixes = least_changes(plan, deadline.within(SECONDS_TO_EXPLAIN)) if with_remedies else []
        raise InfeasibleError([*problems.grouped(), *fixes, *plan.problems])


def explain_by_schedule(plan: Plan, deadline: Deadline) -> list[Problem]:
    """For an infeasible plan that `refuse_shortages` let pass: the rule to loosen, or else what falls short."""
    deadline.report("Finding the cause")
    hurry = deadline.within(SECONDS_TO_EXPLAIN)
    if (in_force := rules_of(plan)) and all(rule.physical for rule in in_force):  # then it is a matter of sizes
        short = _least_short(plan, hurry.within(SECONDS_TO_EXPLAIN / 2))
        if found := short + least_changes(plan, hurry):
            return found
    elif fixes := least_changes(plan, hurry.within(0.8 * SECONDS_TO_EXPLAIN)):
        return fixes
    rules = rules_in_force(plan)
    cells = [cell for cell in loosenings_of(plan) if cell.rule in rules]
    if problems := _least_short(loosened(plan, dict.fromkeys(cells, math.inf)), hurry):
        return problems + [Problem("error", f"This is true even without {the_rules(rules)}.")] * bool(rules)
    if not cells:
        message = f"No schedule meets the demand. Raise Max modules, allow more lanes or a longer delay, or {UNSERVED}."
        return [Problem("error", message)]
    message = (
        f"{no_plan_meets(rules)} There was no time to find the smallest change that gives a plan. Loosen one rule at "
        f"a time, or {UNSERVED}."
    )
    return [Problem("error", message, cells[0].place.sheet, cells[0].place.cell)]


def in_short(plan: Plan) -> Problem:
    """In place of `explain_by_schedule`, where the cause is not worth a search."""
    return Problem("error", no_plan_meets(rules_in_force(plan)))


def rules_in_force(plan: Plan) -> list[str]:
    return [rule.name for rule in rules_of(plan) if rule.name != "Relocation" and not rule.physical]


def _least_short(plan: Plan, deadline: Deadline) -> list[Problem]:
    """What the best schedule falls short by, if that is found. The plan has no Limits or rules on deliveries."""
    sites, customers = plan.sites, plan.customers
    problems, solution = Problems(), None
    with contextlib.suppress(TimeToStop):
        try:
            solution = run_method(Incumbent(elastic(plan), deadline), "auto", Options())[1]
        except InfeasibleError:  # no demand need be met, so only the balance of relocations is left to fail
            message = (
                "The required modules need a relocation that is not possible. A facility can only move to an empty "
                "site, and it must come from another site. Loosen the Decisions, or give Pausing and Reopening a cost."
            )
            return [Problem("error", message, "Decisions")]
    if solution is None or (solution.stop != "finished" and solution.bound <= 0):
        return []
    if not len(short := unmet_orders(plan, solution.flows)):
        return []
    orders = plan.orders
    who = np.unique(orders.customer[short])
    in_time = np.concatenate([np.arange(orders.earliest[one], orders.period[one] + 1) for one in short])
    capacity = plan.at_size(sites.capacity, graph_of(plan).sizes(solution.path))
    near = np.isin(np.arange(len(sites)), plan.lanes.site[np.isin(plan.lanes.customer, who)])
    smaller = np.flatnonzero((capacity < greatest_capacity(plan))[:, in_time].any(axis=1) & (near | sites.is_supplier))
    message = f"Even in the best case, {undelivered(plan, solution.flows)}. "
    if len(smaller):
        message += (
            f"{names_in(sites.names, smaller)} could be larger then, but would be too small in other periods, because "
            f"the change between those sizes is not allowed under the rules '{plan.rules}'. Give that change a cost"
        )
    elif plan.inbound:
        message += (
            "The sites that can serve this demand are full, or their suppliers are. Raise their capacity, allow more "
            "lanes or a longer delay"
        )
    else:
        message += (
            f"The {count(int(near.sum()), 'site')} that can serve this demand {'is' if near.sum() == 1 else 'are'} "
            "full. Raise Max modules there, allow more lanes or a longer delay"
        )
    problems.error(customers.cells[who[0]], f"{message}, or {UNSERVED}.")
    return list(problems.grouped())
