"""A result in a manager's words. The workbook, the page and the terminal say the same things."""

import re
from collections.abc import Iterable, Mapping, Sequence

from latenet.constraints.catalogue import limits_of
from latenet.plan.figures import money, most_cheaper, round_money, share
from latenet.plan.graph import graph_of
from latenet.plan.problems import Problem, count, listing
from latenet.report.text.description import if_discounted
from latenet.result.analysis import COST_NAMES
from latenet.result.result import Result
from latenet.result.today import has_network

_NAME_OR_NUMBER = re.compile(r"(?<!\w)'.*?'(?!\w)|\d[\d,.]*")
_WORDS_OF_A_KIND = 6
RULES_CAVEAT = (
    "A rule can raise the cost even if its limit is not reached, because a plan cannot use part of a site or make "
    "part of a change. To see what a rule costs, relax it in a scenario and compare."
)


def certainty(result: Result) -> str:
    """How close the plan is to the best possible."""
    if result._schedule_from:
        return _own_schedule(result)
    if result.gap_percent < 1e-5:
        return "No cheaper plan exists."
    at_most = most_cheaper(result.plan, max(0.01, result.gap_percent), result.lower_bound)
    if result.status == "optimal":
        return f"No plan can be more than {at_most} cheaper."
    return f"This is the best plan found before the search stopped. Another could be up to {at_most} cheaper."


def _own_schedule(result: Result) -> str:
    text = f"This is the cost of the schedule in {result._schedule_from}"
    if result.status == "optimal":
        return f"{text}, with the best deliveries for it. Another schedule may be cheaper."
    at_most = money(result.plan, result.total_cost - result.lower_bound)
    return f"{text}. The search for its deliveries was stopped, and better ones could save up to {at_most}."


def warnings(problems: Iterable[Problem]) -> dict[Problem, str]:
    return {problem: str(problem) for problem in problems if problem.level == "warning"}


def by_kind(texts: Mapping[Problem, str]) -> tuple[list[str], list[str]]:
    """The first warning of each kind, and the repeats. Those of a kind start alike, apart from names and numbers."""
    kinds: dict[tuple[str | None, ...], list[str]] = {}
    for problem, text in texts.items():
        start = _NAME_OR_NUMBER.sub("", problem.message).split()[:_WORDS_OF_A_KIND]
        kinds.setdefault((problem.sheet, *start), []).append(text)
    return [same[0] for same in kinds.values()], [text for same in kinds.values() for text in same[1:]]


def warnings_given(number: int) -> str:
    return f"The input gave {count(number, 'warning')}: see the sheet Notes."


def removal(sites: Sequence[str]) -> str:
    """Why a plan without sites that exist today is no plan for closing them."""
    it = "it" if len(sites) == 1 else "them"
    return (
        f"{listing(sites)} {'is' if len(sites) == 1 else 'are'} removed for free. The total leaves out the cost of "
        f"closing {it}, and of running {it} until then."
    )


def against_today(result: Result) -> str:
    """What the plan saves against keeping today's network, and whether the Limits and targets would allow that."""
    plan, text = result.plan, _saving_text(result)
    unchanged = graph_of(plan).unchanged_path()
    breaches = [
        f"{limit.name} in {limit.when(stage)}"
        for limit in limits_of(plan)
        for stage in limit.broken(limit.used(unchanged))[:1]
    ]
    if not text or not result._today or result.as_is_cost is None:
        return text
    if breaches:
        text += f" Today's network would break {listing(breaches)}."
    if missed := result._today.misses:
        text += f" At that cost, today's network would miss the target for {listing(missed)}."
    return text


def saving(result: Result) -> float:
    """Against keeping today's network. 0 if there is none, or its cost is not known."""
    if result.as_is_cost is None or not has_network(result.plan):
        return 0.0
    saved = result.as_is_cost - result.total_cost
    return saved if abs(saved) > 1e-9 * abs(result.as_is_cost) else 0.0


def _saving_text(result: Result) -> str:
    plan = result.plan
    as_is, today = result.as_is_cost, result._today
    if not has_network(plan) or today is None:
        return ""
    if today.runs_out is not None:
        when = plan.periods.phrase(today.runs_out) + ("" if today.exact else " at the latest")
        return f"Today's network could not meet this demand: it runs out of capacity in {when}."
    if today.fails_on:
        return f"No way was found for today's network to meet this demand under {listing(today.fails_on)}."
    if as_is is None:
        return "Today's network could not meet this demand."
    if not (saved := saving(result)):
        return "The plan costs the same as keeping today's network."
    part = f" ({share(abs(saved / as_is))})" if as_is else ""
    today_costs = f"keeping today's network, which would cost {round_money(plan, as_is)}"
    today_costs += if_discounted(plan, " (both discounted)")
    if saved > 0:
        return f"The plan saves {round_money(plan, saved)}{part} compared with {today_costs}."
    return f"The plan costs {round_money(plan, -saved)}{part} more than {today_costs}."


def saving_sources(result: Result) -> str:
    """Where the plan spends less than today's network, and where more."""
    table = result.tables["savings"]
    table = table[table["Cost"] != COST_NAMES["residual"]]
    parts = []
    for sign, word in ((1, "less"), (-1, "more")):
        rows = sorted(zip(sign * table["Saving"], table["Cost"], strict=True), reverse=True)
        rows = [
            (value, name if name.isupper() else name.lower())
            for value, name in rows
            if value > 1e-9 * abs(result.total_cost)
        ]
        if len(rows) > 3:
            rows[2:] = [(sum(value for value, _ in rows[2:]), "other costs")]
        parts.append(listing([f"{round_money(result.plan, value)} {word} on {name}" for value, name in rows]))
    spends = ", but ".join(filter(None, parts)) + if_discounted(result.plan, " (all discounted)")
    return f"The plan spends {spends}.{_left_at_the_end(result)}" if any(parts) else ""


def _left_at_the_end(result: Result) -> str:
    today = result._case.today
    more = today.costs.get("residual", 0.0) - result.costs.get("residual", 0.0) if today else 0.0
    worth = f"{round_money(result.plan, abs(more))} {'more' if more > 0 else 'less'}"
    return (
        f" The modules left at the end are worth {worth}{if_discounted(result.plan, ', discounted')}." if more else ""
    )


def binding(result: Result) -> str:
    """The rules that the plan is up against, and how tight the Budget and Max CO2 are."""
    rows = result.rules.itertuples(index=False)
    return " ".join(sentence for rule, reached, sentence in rows if reached == "yes" or rule in ("Budget", "Max CO2"))


def cost_groups(result: Result) -> list[tuple[str, float]]:
    """The costs that occur, largest first."""
    return sorted(((COST_NAMES[name], cost) for name, cost in result.costs.items() if cost), key=lambda item: -item[1])
