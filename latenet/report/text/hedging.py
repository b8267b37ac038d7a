"""What a hedge is worth, in a manager's words. The Summary sheet, the page and the terminal all take it from here."""

import numpy as np

from latenet.plan.figures import money, round_money, share
from latenet.plan.problems import InfeasibleError, Problem, count
from latenet.report.text import commitments, forecast, words
from latenet.report.text.description import if_discounted, in_money, money_key, scope
from latenet.report.text.differences import range_text, with_proof
from latenet.report.text.headline import Figure, money_figure
from latenet.result.analysis import service_shares
from latenet.result.expected import reading_problems
from latenet.result.result import Result
from latenet.result.today import has_network
from latenet.studies.hedging.outcome import Hedge
from latenet.studies.runs import Difference

KEY = (
    'The forecast is the base plan. "Forecast\'s plan" commits to the changes that are best for the forecast alone, '
    'and then adapts as well as it can. "Perfect forecast" is the best plan if you knew the scenario in advance.'
)
MOST_SCENARIOS = 12
"""So many can be told apart by name in a chart, a timeline or the terminal."""


def title(hedge: Hedge) -> str:
    return f"{hedge.futures.base.about.name}: one plan for {count(len(hedge.futures), 'scenario')}"


def is_discounted(hedge: Hedge) -> bool:
    return any(plan.about.discount_rate for plan in hedge.futures.plans)


def subtitle(hedge: Hedge) -> str:
    return scope(hedge.futures.base) + money_key(hedge.futures.base, is_discounted(hedge))


def costs_title(hedge: Hedge) -> str:
    order = ", the cheapest first" * (len(hedge.futures) > MOST_SCENARIOS)
    return in_money(hedge.futures.base, f"Total cost in each scenario{order}")


def saving_title(hedge: Hedge) -> str:
    return in_money(hedge.futures.base, "Saving compared with the forecast's plan")


def warnings(hedge: Hedge) -> dict[Problem, str]:
    """Those on the input. That the plan is not proven best is in the small print."""
    return words.warnings(reading_problems(hedge.futures))


def missing_key(hedge: Hedge) -> str:
    """For a chart of the costs."""
    outcomes = [*hedge._forecast, *hedge._foresight]
    fails = any(isinstance(one, InfeasibleError) for one in outcomes)
    unknown = any(not isinstance(one, Result | InfeasibleError) for one in outcomes)
    causes = ["that plan fails in the scenario"] * fails + ["its cost is not known"] * unknown
    return f"Where a figure is missing, {', or '.join(causes)}." * bool(causes)


def _ends(hedge: Hedge) -> tuple[int, int]:
    """The cheapest scenario and the most expensive."""
    costs = [result.total_cost for result in hedge.by_scenario]
    return int(np.argmin(costs)), int(np.argmax(costs))


def most_telling(hedge: Hedge) -> list[int]:
    """The scenarios to show, in their own order: the base plan, the two ends of the range, and then the likeliest."""
    likeliest = np.argsort(-hedge.futures.probability, kind="stable").tolist()
    return sorted(list(dict.fromkeys([0, *_ends(hedge), *likeliest]))[:MOST_SCENARIOS])


def selection_key(hedge: Hedge) -> str:
    return (
        f"These are {MOST_SCENARIOS} of the {len(hedge.futures)} scenarios: the base plan, the cheapest, "
        "the most expensive and the most likely."
    ) * (len(hedge.futures) > MOST_SCENARIOS)


def figures(hedge: Hedge) -> list[Figure]:
    """Four: the cost, the investment, and the two differences."""
    plan = hedge.futures.base
    least, most = (hedge.by_scenario[end].total_cost for end in _ends(hedge))
    ends = [round_money(plan, end).removeprefix(plan.about.currency).strip() for end in (least, most)]
    span = " to ".join(ends) if ends[0] != ends[1] else if_discounted(plan, "discounted")

    def tile(label: str, found: Difference | None) -> Figure:
        if found is None:
            return Figure(label, "Not known", "", "Not known", "text")
        return money_figure(plan, label, found.value, f"proven: {text}" if (text := range_text(found)) else "")

    saving = tile("Hedging saves", hedge.saving)
    if failing := forecast.failing_scenarios(hedge):
        where = f"in {len(failing)} of {count(len(hedge.futures), 'scenario')}"
        saving = Figure("The forecast's plan", "Fails", where, "Fails", "text")
    return [
        money_figure(plan, "Expected cost", hedge.total_cost, span),
        commitments.investment(hedge),
        saving,
        tile("Perfect forecast saves", hedge.value_of_foresight),
    ]


def sentences(hedge: Hedge) -> list[str]:
    """The case for the hedge."""
    if len(hedge.futures) == 1:
        alone = "There are no scenarios, so there is nothing to hedge against. Add some on the sheet Scenarios."
        return list(filter(None, [alone, words.against_today(hedge.by_scenario[0])]))
    found = (
        f"{_cost(hedge)} {_against_today(hedge)}",
        *forecast.sentences(hedge),
        _foresight(hedge),
        _service(hedge),
    )
    return [text.strip() for text in found if text.strip()]


def small_print(hedge: Hedge) -> list[str]:
    """The proof, and what is assumed."""
    proof = words.certainty(hedge._whole)
    if len(hedge.futures) == 1:
        return [proof]
    return [f"{proof.removesuffix('.')}, in expected cost.", sharing(hedge)]


def sharing(hedge: Hedge) -> str:
    """What the scenarios have in common."""
    futures, plan = hedge.futures, hedge.futures.base
    if futures.shared.all():
        text = "All changes are the same in every scenario. Only the deliveries depend on the scenario."
        may_wait = futures.until is None and plan.stages > 1
        return text + " To let later changes depend on the scenario, use --until." * may_wait
    return (
        f"The plan assumes that you know the scenario from {plan.periods.phrase(futures.until or 0)}."
        + " Until then, the changes are the same in every scenario." * bool(futures.until)
        + " At a site with a Build time, a change can depend on the scenario only after that time has also passed."
        * bool(plan.sites.build_time.any())
        + " The deliveries depend on the scenario from the start."
    )


def _cost(hedge: Hedge) -> str:
    plan, futures = hedge.futures.base, hedge.futures
    least, most = (money(plan, hedge.by_scenario[end].total_cost) for end in _ends(hedge))
    cheapest, costliest = (futures.names[end] for end in _ends(hedge))
    if least == most:
        return f"The cost is {least} in every scenario."
    text = (
        f"The expected cost is {money(plan, hedge.total_cost)}. This is the average of the scenarios, weighted by "
        f"their probability. The cost ranges from {least} ({cheapest}) to {most} ({costliest})."
    )
    if unlikely := np.flatnonzero(futures.probability == 0).tolist():
        names = forecast.scenario_names(hedge, unlikely)
        text += f" The plan also works under {names}. With a probability of 0, that is not part of the average."
    return text


def _against_today(hedge: Hedge) -> str:
    plan = hedge.futures.base
    if not has_network(plan):
        return ""
    if short := [number for number, one in enumerate(hedge.by_scenario) if one._today and one.as_is_cost is None]:
        where = (
            "in any scenario" if len(short) == len(hedge.futures) else f"under {forecast.scenario_names(hedge, short)}"
        )
        return f"Today's network could not meet the demand {where}."
    if (as_is := hedge.as_is_cost) is None or abs(more := as_is - hedge.total_cost) <= 1e-9 * abs(as_is):
        return ""
    way = "more" if more > 0 else "less, but that figure ignores the Decisions, Limits and targets"
    return f"Keeping today's network would on average cost {round_money(plan, abs(more))} {way}."


def _foresight(hedge: Hedge) -> str:
    plan, value = hedge.futures.base, hedge.value_of_foresight
    if value is None:
        return f"The value of a perfect forecast is not known: {forecast.why_unknown(hedge._foresight)}"
    if not value.value:
        return f"A perfect forecast would save nothing{with_proof(value)}"
    part = f", or {share(value.value / abs(hedge.total_cost))}" if hedge.total_cost else ""
    return (
        f"A perfect forecast would on average save {money(plan, value.value)}{part}{with_proof(value)} "
        f"So a better forecast is worth at most {'that amount' if value.is_exact else money(plan, value.most)}."
    )


def _service(hedge: Hedge) -> str:
    on_time, _, unserved = np.array([service_shares(result._priced) for result in hedge.by_scenario]).T
    if on_time.min() >= 1 - 1e-9:
        return "Everything is delivered on time in every scenario."
    names, worst, shortest = hedge.futures.names, int(on_time.argmin()), int(unserved.argmax())
    text = (
        f"On average, {share(hedge.futures.expected(on_time.tolist()))} of demand is delivered on time. "
        f"The lowest share is {share(on_time[worst])} ({names[worst]})."
    )
    return text + f" Up to {share(unserved[shortest])} is not delivered ({names[shortest]})." * bool(unserved.any())
