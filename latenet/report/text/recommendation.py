"""The recommendation: what to do, what it takes and what it brings, in two sentences."""

from collections.abc import Sequence

from latenet.plan.figures import round_money
from latenet.plan.plan import Plan
from latenet.plan.problems import count, listing
from latenet.report.text.grammar import clauses, upper_first
from latenet.result.actions import RECEIVE, main_actions, verb
from latenet.result.business_case import BusinessCase
from latenet.result.result import Result
from latenet.result.tables import supplier_names
from latenet.result.today import has_network

_ORDER = ("open", "relocate", "expand", "resize", "contract", "pause", "close")


def recommendation(result: Result) -> str:
    if not result._priced.changes:
        return no_change(result) if not result._schedule_from else "This schedule changes nothing."
    what = _what_to_do(result)
    first = f"This schedule is to {what}." if result._schedule_from else f"{upper_first(what)}."
    return f"{first} {_what_it_brings(result._case)}"


def no_change(result: Result) -> str:
    return "Keep the network as it is." if has_network(result.plan) else "Open no site."


def sites_counted(plan: Plan, names: Sequence[str]) -> str:
    """Such as "3 sites and 1 supplier"."""
    suppliers = len(supplier_names(plan).intersection(names))
    numbers = {"site": len(names) - suppliers, "supplier": suppliers}
    return listing([count(number, noun) for noun, number in numbers.items() if number])


def sites_in_short(plan: Plan, names: Sequence[str]) -> str:
    return listing(names) if len(names) <= 3 and sum(map(len, names)) < 45 else sites_counted(plan, names)


def _what_to_do(result: Result) -> str:
    names = result.plan.sites.names
    groups: dict[tuple[int, bool], list[str]] = {}
    for site, (action, for_a_time, to_site) in main_actions(result._priced).items():
        if action != RECEIVE:
            name = names[site] + ("" if to_site is None else f" to {names[to_site]}")
            groups.setdefault((_ORDER.index(action), for_a_time), []).append(name)
    parts = [
        f"{verb(_ORDER[action])} {sites_in_short(result.plan, sites)}{' for a time' * for_a_time}"
        for (action, for_a_time), sites in sorted(groups.items())
    ]
    return clauses(parts)


def _what_it_brings(case: BusinessCase) -> str:
    plan, investment = case.priced.plan, case.investment
    each = "a year" if case.is_yearly else "a period"
    average = " on average" * (len(plan.periods) > 1)
    if investment > 0:
        parts = [f"needs an investment of {round_money(plan, investment)}"]
    else:
        parts = [f"brings in {round_money(plan, -investment)} from sales" if investment else "needs no investment"]
    if case.today is None:
        parts.append(f"the network then costs {round_money(plan, case.running_cost)} {each}{average} to run")
    else:
        saving = case.running_saving
        way = "lowers" if saving > 0 else "raises"
        parts += [f"{way} running costs by {round_money(plan, abs(saving))} {each}{average}"] * bool(saving)
        parts += filter(None, [_payback(case)])
    return f"{'Before discounting, that' if plan.about.discount_rate else 'That'} {clauses(parts)}."


def _payback(case: BusinessCase) -> str:
    periods = case.priced.plan.periods
    if case.payback is None:
        return f"does not pay back by the end of {periods.phrase(len(periods) - 1)}" * (case.investment > 0)
    if case.payback == 0:
        return "pays back immediately" * (case.investment > 0)
    return f"pays back in {periods.phrase(case.payback)}"


def payback_sentence(case: BusinessCase) -> str:
    """For the chart of the saving, added up."""
    plan, total = case.priced.plan, float(case.saving_added_up[-1])
    end = plan.periods.phrase(len(plan.periods) - 1)
    if case.payback is None:
        return (
            f"The plan does not pay back. By the end of {end}, it has cost {round_money(plan, -total)} more than "
            "today's network."
        )
    if not case.saving_added_up.any():
        return "The plan costs the same as today's network in every period."
    start = (
        f"The plan pays back in {plan.periods.phrase(case.payback)}"
        if case.payback
        else "The plan's cumulative cost is never above that of today's network"
    )
    return f"{start}. By the end of {end}, it has saved {round_money(plan, total)}."
