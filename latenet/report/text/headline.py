"""What a manager reads first. The Summary sheet, the page and the terminal all take it from here."""

from typing import NamedTuple

import numpy as np

from latenet.plan.figures import money, share
from latenet.plan.plan import Plan
from latenet.plan.problems import amount, count
from latenet.report.text import service, supply, why, words
from latenet.report.text.description import capacity_unit, if_discounted, span
from latenet.result.analysis import service_shares
from latenet.result.business_case import BusinessCase
from latenet.result.result import Result
from latenet.result.schema import Kind


class Figure(NamedTuple):
    label: str
    text: str
    remark: str
    value: float | str
    kind: Kind


def money_figure(plan: Plan, label: str, value: float, remark: str) -> Figure:
    return Figure(label, money(plan, value), remark, value, "money")


def figures(result: Result) -> list[Figure]:
    """Four: investment, saving, payback and service. Without a saving to show, the costs take the middle two."""
    plan, case = result.plan, result._case
    undiscounted = if_discounted(plan, "not discounted")
    average = ", ".join(filter(None, ["average" * (len(plan.periods) > 1), undiscounted]))

    def running(what: str, value: float) -> Figure:
        return money_figure(
            plan, f"Yearly {what}" if case.is_yearly else f"{what.capitalize()} per period", value, average
        )

    if case.differs_from_today:
        saving = case.running_saving
        middle = [running("saving" if saving >= 0 else "extra cost", abs(saving)), _payback(case)]
    else:
        total = money_figure(plan, "Total cost", result.total_cost, if_discounted(plan, "discounted"))
        per_unit = result.total_cost / (float(plan.demand.sum()) or 1.0)
        only_period = Figure("Cost per unit", money(plan, per_unit), "", per_unit, "rate")
        middle = [total, running("running cost", case.running_cost) if len(plan.periods) > 1 else only_period]
    on_time, worst = service_shares(result._priced)[0], service.worst_case(result)
    return [
        money_figure(plan, "Investment", case.investment, undiscounted),
        *middle,
        Figure("Delivered on time", share(on_time), f"at worst {share(worst[2])}" if worst else "", on_time, "share"),
    ]


def _payback(case: BusinessCase) -> Figure:
    periods = case.priced.plan.periods
    if case.payback is None:
        text, remark = "None", f"by {periods.phrase(len(periods) - 1)}"
    elif case.payback == 0:
        text, remark = "At once", "never a net extra cost"
    else:
        text, length = periods.phrase(case.payback).replace("period", "Period"), case.payback + 1
        remark = f"within {_duration(length, periods.per_year)}"
    return Figure("Payback", text, remark, text, "text")


def _duration(periods: int, per_year: float | None) -> str:
    if not per_year:
        return count(periods, "period")
    months = 12 * periods / per_year
    if months % 12 == 0:
        return count(int(months // 12), "year")
    return count(int(months), "month") if months % 1 == 0 else f"{amount(-(-months // 1.2) / 10).rstrip('0')} years"


def sentences(result: Result) -> list[str]:
    """The case for the plan."""
    removed = words.removal(sites) if (sites := result.plan.about.removed_by_scenario) else ""
    money_saved = f"{words.against_today(result)} {words.saving_sources(result)}"
    transport = f"{service.distance(result)} {service.emissions(result)}"
    upstream = supply.building_ahead(result._priced), supply.sources(result._priced)
    found = (money_saved, removed, service.punctuality(result), *upstream, transport, words.binding(result))
    return [text.strip() for text in found if text.strip()]


def small_print(result: Result) -> list[str]:
    """The proof, and how to ask why."""
    return [words.certainty(result), *[why.HINT] * (not result._why and not result._schedule_from)]


def decisions_title(result: Result) -> str:
    """The analyst's own schedule is priced, not advised."""
    return "The changes in this schedule" if result._schedule_from else "What to do"


def decisions_key(result: Result) -> str:
    """What a reader who has not seen the input needs in order to read the decisions."""
    priced, is_supplier = result._priced, result.plan.sites.is_supplier
    running = (priced.limited_capacity > 0) & (priced.operating > 0)
    changed = np.isin(np.arange(len(is_supplier)), [change.site for change in priced.changes])
    text = "A module is a step in a site's capacity"
    for members, lead in (
        (~is_supplier, ":"),
        (is_supplier & changed, ". At the suppliers that this plan changes, it is"),
    ):
        if (own := running & members[:, None]).any():
            sizes = priced.capacity[own] / priced.operating[own]
            text += f"{lead} {span(sizes)} {capacity_unit(result.plan) or 'units'} per period"
    return f"{text}.{if_discounted(result.plan, ' These costs are not discounted.')}"
