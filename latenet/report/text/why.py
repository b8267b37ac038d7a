"""What each decision is worth and what each other site would cost, in sentences."""

from latenet.plan.figures import round_money
from latenet.plan.plan import Plan
from latenet.plan.problems import count, listing
from latenet.report.text.description import if_discounted
from latenet.report.text.grammar import lower_first, upper_first
from latenet.result.alternatives import Alternative, close_call_limit, closeness, instead, labels_of, ranked
from latenet.result.result import Result

HINT = "To see what each decision is worth, and what each other site would cost, run: latenet solve --why"
_NAMED = 4
_TOLD = 3
_WIDE = 0.5

Labelled = list[tuple[str, Alternative]]


def _labelled(result: Result) -> Labelled:
    """The cheapest first, with labels as they read within a sentence."""
    alternatives = ranked(result._why)
    labels = labels_of(result._priced, alternatives)
    return [(lower_first(label), one) for label, one in zip(labels, alternatives, strict=True)]


def _sentence(text: str) -> str:
    return f"{upper_first(text)}."


def _is_extra(one: Alternative) -> bool:
    return one.extra_cost is not None and one.extra_cost >= 0


def _amount(plan: Plan, one: Alternative) -> str:
    """The extra cost; or its range, where that is too wide for one figure to be fair."""
    extra, least, most = (value or 0.0 for value in (one.extra_cost, one.least, one.most))
    if most - least <= _WIDE * extra:
        return round_money(plan, extra)
    return f"{round_money(plan, least) if least > 0 else 'up'} to {round_money(plan, most)}"


def in_short(result: Result) -> list[str]:
    """For the Summary. The worth of a decision is what the best plan without it costs more."""
    if not result._why:
        return []
    plan, everything = result.plan, _labelled(result)
    decided = [(label.removeprefix("not "), one) for label, one in everything if one.question == "keep"]
    others = [(label, one) for label, one in everything if one.question != "keep"]
    discounted = if_discounted(plan, ", discounted")

    def with_money(some: Labelled) -> str:
        return listing([f"{label} ({_amount(plan, one)})" for label, one in some if _is_extra(one)], _NAMED)

    needed = listing([label for label, one in decided if one.is_impossible], _NAMED, "or")
    close, perhaps = (
        listing([label for label, one in everything if closeness(result._priced, one) == answer], _NAMED)
        for answer in ("yes", "perhaps")
    )
    cheaper = [
        f"{label} would save {round_money(plan, -one.extra_cost)}{discounted}, but goes against a Decision"
        for label, one in everything
        if one.extra_cost and one.extra_cost < 0
    ]
    unknown = sum(bool(one.reason) and not one.is_impossible for one in result._why)
    no_close_call = (
        "no other choice of sites is possible, so there is no alternative to compare"
        if all(one.is_impossible for one in result._why)
        else "no choice is a close call"
    )
    parts = [
        needed and f"there is no plan without {needed}",
        (worth := with_money(decided[::-1])) and f"what each decision is worth{discounted}: {worth}",
        (extra := with_money(others)) and f"the extra cost of other choices{discounted}: {extra}",
        *cheaper[:_TOLD],
        f"close calls, which cost almost the same as this plan: {close}"
        if close
        else no_close_call * (not unknown and not perhaps),
        perhaps and f"possible close calls, where the proven range is too wide to tell: {perhaps}",
        f"no answer was found for {count(unknown, 'site')}" * bool(unknown),
    ]
    return [_sentence(part) for part in parts if part]


def next_best(result: Result) -> list[str]:
    """What the cheapest few of the other networks do."""
    plan, sentences = result.plan, []
    for label, one in _labelled(result)[:_TOLD]:
        if one.extra_cost is not None:
            extra = f"{round_money(plan, abs(one.extra_cost))} {'more' if one.extra_cost > 0 else 'less'}"
            cost = f"{label} would cost {extra if one.extra_cost else 'the same'}"
            doubt = ", but the difference is too small to be certain" * (
                bool(one.extra_cost) and (one.least or 0) <= 0 < (one.most or 0)
            )
            sentences.append(f"{_sentence(cost + doubt)} That plan {instead(result._priced, one)}.")
    return sentences


def key(result: Result) -> str:
    limit = round_money(result.plan, close_call_limit(result._priced))
    return (
        "Each alternative reverses the decision for one site, and plans the rest of the network again. At least and "
        "At most give the proven range of the extra cost. A close call is an alternative whose cost is within "
        f"{limit} of this plan's." + if_discounted(result.plan, " All these costs are discounted.")
    )
