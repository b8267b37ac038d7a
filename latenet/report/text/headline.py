"""What a manager reads first. The Summary sheet, the page and the terminal all take it from here."""

from typing import NamedTuple

from latenet.plan.figures import money, share
from latenet.report.text import words
from latenet.report.text.description import capacity_unit, span
from latenet.result.analysis import service_shares
from latenet.result.result import Result
from latenet.result.schema import Kind


class Figure(NamedTuple):
    label: str
    text: str
    remark: str
    value: float
    kind: Kind


def figures(result: Result) -> list[Figure]:
    """The most telling first."""
    plan = result.plan
    on_time = service_shares(result._priced)[0]
    today = int(plan.sites.existing.sum())
    at_the_end = int((result.modules.iloc[:, -1] > 0).sum())
    return [
        Figure("Total cost", money(plan, result.total_cost), _discounted(result), result.total_cost, "money"),
        *_against_today(result),
        Figure("Delivered on time", share(on_time), "", on_time, "share"),
        Figure("Sites operating at the end", f"{at_the_end:,}", f"today: {today:,}", at_the_end, "count"),
    ]


def _against_today(result: Result) -> list[Figure]:
    saving, as_is = words.saving(result), result.as_is_cost
    if not saving or not as_is:
        return []
    label = "Saving against today" if saving > 0 else "Extra cost against today"
    return [Figure(label, money(result.plan, abs(saving)), share(abs(saving / as_is)), abs(saving), "money")]


def _discounted(result: Result) -> str:
    rate = result.plan.about.discount_rate
    return f"discounted at {100 * rate:g}% a year" if rate else ""


def sentences(result: Result) -> list[str]:
    verdict = f"{words.certainty(result)} {words.against_today(result)}".strip()
    removed = words.removal(sites) if (sites := result.plan.about.removed_by_scenario) else ""
    others = (words.saving_sources, words.service, words.emissions, words.binding)
    return list(filter(None, (verdict, removed, *(sentence(result) for sentence in others))))


def decisions_title(result: Result) -> str:
    """The analyst's own schedule is priced, not advised."""
    return "The changes in this schedule" if result._schedule_from else "What to do"


def no_change(result: Result) -> str:
    return "Keep the network as it is." if result.plan.sites.existing.any() else "Open no site."


def decisions_key(result: Result) -> str:
    """What a reader who has not seen the input needs in order to read the decisions."""
    priced = result._priced
    text = "A module is a step in a site's capacity"
    if (running := (priced.capacity > 0) & (priced.operating > 0)).any():
        sizes = priced.capacity[running] / priced.operating[running]
        text += f": {span(sizes)} {capacity_unit(result.plan) or 'units'} a period"
    return f"{text}. These costs are {rate}." if (rate := _discounted(result)) else f"{text}."
