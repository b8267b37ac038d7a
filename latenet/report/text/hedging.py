"""What a hedge is worth, in a manager's words. The Summary sheet, the page and the terminal all take it from here."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from latenet.plan.figures import money, round_money, share
from latenet.plan.problems import InfeasibleError, InterruptedWithoutPlanError, LatenetError, count, listing
from latenet.report.text import commitments, words
from latenet.report.text.decisions import instruction
from latenet.report.text.description import if_discounted, in_money, money_key, scope
from latenet.report.text.differences import range_text, with_proof
from latenet.report.text.headline import Figure, money_figure
from latenet.result.analysis import service_shares
from latenet.result.expected import reading_problems
from latenet.result.pricing import Change
from latenet.result.result import Result
from latenet.result.today import has_network
from latenet.studies.hedging.commitments import in_trunk, without
from latenet.studies.hedging.outcome import Hedge
from latenet.studies.hedging.tables import FORECAST
from latenet.studies.runs import Difference, difference

KEY = (
    "The forecast is the base plan. Forecast's plan commits to the changes that are best for it alone, and then adapts "
    "as well as it can. Perfect forecast is each scenario's own best plan."
)
MOST_SCENARIOS = 12
"""So many can be told apart by name in a chart, a timeline or the terminal."""
_MOST_REASONS = 3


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
    return in_money(hedge.futures.base, "Saving against the forecast's plan")


def warnings(hedge: Hedge) -> list[str]:
    """Those on the input. That the plan is not proven best is in the small print."""
    return [str(problem) for problem in reading_problems(hedge.futures) if problem.level == "warning"]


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


def _failing(hedge: Hedge) -> list[int]:
    return [number for number, one in enumerate(hedge._forecast) if isinstance(one, InfeasibleError)]


def most_telling(hedge: Hedge) -> list[int]:
    """The scenarios to show, in their own order: the base plan, the two ends of the range, and then the likeliest."""
    likeliest = np.argsort(-hedge.futures.probability, kind="stable").tolist()
    return sorted(list(dict.fromkeys([0, *_ends(hedge), *likeliest]))[:MOST_SCENARIOS])


def selection_key(hedge: Hedge) -> str:
    return (
        f"These are {MOST_SCENARIOS} of the {len(hedge.futures)} scenarios: the base plan, the cheapest, "
        "the most expensive and the likeliest."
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
    if failing := _failing(hedge):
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
        f"{_against_the_forecast(hedge)} {_left_unserved(hedge)}",
        f"{_first_difference(hedge)} {_premium(hedge)}",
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
        text = "All changes are the same in every scenario, and only the deliveries adapt."
        may_wait = futures.until is None and plan.stages > 1
        return text + " To let later changes depend on the scenario, use --until." * may_wait
    return (
        f"The scenario is taken to be known from {plan.periods.phrase(futures.until or 0)}."
        + " Until then, the changes are the same in every scenario." * bool(futures.until)
        + " A site with a Build time can react only that much later." * bool(plan.sites.build_time.any())
        + " The deliveries adapt from the start."
    )


def _names(hedge: Hedge, scenarios: Sequence[int]) -> str:
    return listing([hedge.futures.names[one] for one in scenarios], 3)


def _cost(hedge: Hedge) -> str:
    plan, futures = hedge.futures.base, hedge.futures
    least, most = (money(plan, hedge.by_scenario[end].total_cost) for end in _ends(hedge))
    cheapest, costliest = (futures.names[end] for end in _ends(hedge))
    if least == most:
        return f"The cost is {least} in every scenario."
    text = (
        f"The expected cost is {money(plan, hedge.total_cost)}: the average over the scenarios, by their probability. "
        f"The cost runs from {least} ({cheapest}) to {most} ({costliest})."
    )
    if unlikely := np.flatnonzero(futures.probability == 0).tolist():
        text += f" The plan also serves {_names(hedge, unlikely)}, which a probability of 0 leaves out of the average."
    return text


def _against_today(hedge: Hedge) -> str:
    plan = hedge.futures.base
    if not has_network(plan):
        return ""
    if short := [number for number, one in enumerate(hedge.by_scenario) if one._today and one.as_is_cost is None]:
        where = "in any scenario" if len(short) == len(hedge.futures) else f"under {_names(hedge, short)}"
        return f"Today's network could not meet the demand {where}."
    if (as_is := hedge.as_is_cost) is None or abs(more := as_is - hedge.total_cost) <= 1e-9 * abs(as_is):
        return ""
    way = "more" if more > 0 else "less, but need not keep the Decisions, Limits and targets"
    return f"Keeping today's network would on average cost {round_money(plan, abs(more))} {way}."


def _why_unknown(outcomes: Sequence[Result | LatenetError]) -> str:
    error = next(one for one in outcomes if not isinstance(one, Result))
    if isinstance(error, InterruptedWithoutPlanError):
        return "the run was stopped before that was solved."
    if error.status == "no-plan":
        return "the time ran out. Allow more with --time-limit."
    return f"a solve failed. {_reason(error)}"


def _reason(error: LatenetError) -> str:
    return next(problem.message for problem in error.problems if problem.level == "error")


def remarks(hedge: Hedge) -> list[str]:
    """[scenario] Why a figure is missing, and where the forecast's plan falls short."""
    found, short = [], _unserved(hedge)
    for number, (kept, own) in enumerate(zip(hedge._forecast, hedge._foresight, strict=True)):
        text = f"The forecast's plan fails. {_reason(kept)} " if isinstance(kept, InfeasibleError) else ""
        if number in short:
            text = f"The forecast's plan leaves {share(short[number][0])} of demand unserved. "
        if unknown := [one for one in (kept, own) if not isinstance(one, Result | InfeasibleError)]:
            text += f"Not known: {_why_unknown(unknown)}"
        found.append(text.strip())
    return found


def _against_the_forecast(hedge: Hedge) -> str:
    plan, futures, saving = hedge.futures.base, hedge.futures, hedge.saving
    if _failing(hedge):
        return _failures(hedge)
    if saving is None or hedge.forecast_cost is None:
        return f"What planning for the forecast alone would cost is not known: {_why_unknown(hedge._forecast)}"
    if not futures.shared.any():
        return "Planning for the forecast alone commits you to nothing either, so hedging saves nothing."
    if not saving.value:
        alike = "costs the same" if any(_differing(hedge)) else "leads to the same commitments"
        return f"Planning for the forecast alone {alike}, so hedging saves nothing{with_proof(saving)}"
    part = f" ({share(saving.value / abs(hedge.forecast_cost))})" if hedge.forecast_cost else ""
    return (
        f"On average, this plan saves {money(plan, saving.value)}{part} against planning for the forecast "
        f"alone{with_proof(saving)}"
    )


def _failures(hedge: Hedge) -> str:
    futures, failing = hedge.futures, _failing(hedge)
    reasons: dict[str, list[int]] = {}
    for number, one in enumerate(hedge._forecast):
        if isinstance(one, InfeasibleError):
            reasons.setdefault(_reason(one), []).append(number)
    at_least = "at least " * any(not isinstance(one, Result | InfeasibleError) for one in hedge._forecast)
    told = [f"Under {_names(hedge, under)}: {reason}" for reason, under in reasons.items()][:_MOST_REASONS]
    return (
        f"Planning for the forecast alone would fail in {at_least}{len(failing)} of the {len(futures)} scenarios, with "
        f"a probability of {share(float(futures.probability[failing].sum()))}{' in all' * (len(failing) > 1)}. "
        + " ".join(told)
        + " The sheet Scenarios has the others." * (len(reasons) > _MOST_REASONS)
    )


def _unserved(hedge: Hedge) -> dict[int, tuple[float, float, int]]:
    """Where the forecast's plan leaves more unserved than the hedge: its share, the hedge's, and its first period."""
    found = {}
    for number, (kept, hedged) in enumerate(zip(hedge._forecast, hedge.by_scenario, strict=True)):
        if isinstance(kept, Result):
            theirs, mine = (service_shares(one._priced)[2] for one in (kept, hedged))
            if theirs > mine + 5e-4:
                found[number] = theirs, mine, int(kept.plan.orders.period[kept._priced.flows.unserved > 0].min())
    return found


def _left_unserved(hedge: Hedge) -> str:
    """With an Unserved cost, a plan that runs out of capacity does not fail, but loses sales."""
    if not (short := _unserved(hedge)):
        return ""
    worst = max(short, key=lambda number: short[number][0] - short[number][1])
    theirs, mine, period = short[worst]
    others = [number for number in short if number != worst]
    return (
        f"Under {hedge.futures.names[worst]}, the forecast's plan would leave {share(theirs)} of demand unserved, "
        f"starting in {hedge.futures.base.periods.phrase(period)}; this plan leaves {share(mine) if mine else 'none'}."
    ) + f" The forecast's plan would also serve less under {_names(hedge, others)}." * bool(others)


def _differing(hedge: Hedge) -> tuple[list[Change], list[Change]]:
    """The shared changes that only the hedge makes, and those that only the forecast's plan makes."""
    if not isinstance(forecast := hedge._forecast[0], Result):
        return [], []
    if hedge.futures.share_a_trunk(hedge.by_scenario[0]._priced.path, forecast._priced.path):
        return [], []  # although later changes may pair the ends of their moves differently
    mine, theirs = (in_trunk(hedge.futures, one._priced) for one in (hedge.by_scenario[0], forecast))
    return without(mine, theirs), without(theirs, mine)


def differing_decisions(hedge: Hedge) -> pd.DataFrame:
    """Period, then what only this plan does then, and what only the forecast's plan does."""
    plan, sides = hedge.futures.base, _differing(hedge)

    def text(side: list[Change], period: int, site: int) -> str:
        due = [instruction(plan, one) for one in side if (one.period, one.site) == (period, site)]
        return "; ".join(due) or f"No change at {plan.sites.names[site]}"

    rows = [
        [plan.periods.labels[period], *(text(side, period, site) for side in sides)]
        for period, site in sorted({(change.period, change.site) for side in sides for change in side})
    ]
    return pd.DataFrame(rows, columns=["Period", "This plan", FORECAST])


def _first_difference(hedge: Hedge) -> str:
    if not any(sides := _differing(hedge)):
        return ""
    decide_by = hedge.by_scenario[0]._priced.decide_by
    period = min(decide_by(change) for side in sides for change in side)
    mine, theirs = (
        commitments.in_a_sentence(hedge, due) if (due := [one for one in side if decide_by(one) == period]) else ""
        for side in sides
    )
    parts = [f"only this plan would {mine}"] * bool(mine) + [f"only the forecast's plan would {theirs}"] * bool(theirs)
    text = ". ".join(part[0].upper() + part[1:] for part in parts)
    when = f"by {hedge.futures.base.periods.phrase(period)}" if period > 0 else "now"
    return f"The two plans {'first ' * (period > 0)}differ in what to decide {when}. {text}."


def _premium(hedge: Hedge) -> str:
    """What the insurance costs."""
    if not any(_differing(hedge)) or not isinstance(forecast := hedge._forecast[0], Result):
        return ""
    if (more := difference(hedge.by_scenario[0], forecast)).value <= 0:
        return ""
    return f"If the forecast comes true, this plan costs {money(forecast.plan, more.value)} more{with_proof(more)}"


def _foresight(hedge: Hedge) -> str:
    plan, value = hedge.futures.base, hedge.value_of_foresight
    if value is None:
        return f"What a perfect forecast would be worth is not known: {_why_unknown(hedge._foresight)}"
    if not value.value:
        return f"A perfect forecast would save nothing{with_proof(value)}"
    part = f", or {share(value.value / abs(hedge.total_cost))}" if hedge.total_cost else ""
    return (
        f"A perfect forecast would on average save {money(plan, value.value)}{part}{with_proof(value)} "
        f"A better forecast is worth at most {'that much' if value.is_exact else money(plan, value.most)}."
    )


def _service(hedge: Hedge) -> str:
    on_time, _, unserved = np.array([service_shares(result._priced) for result in hedge.by_scenario]).T
    if on_time.min() >= 1 - 1e-9:
        return "Everything is delivered on time in every scenario."
    names, worst, shortest = hedge.futures.names, int(on_time.argmin()), int(unserved.argmax())
    text = (
        f"On average, {share(hedge.futures.expected(on_time.tolist()))} of demand is delivered on time, and at worst "
        f"{share(on_time[worst])} ({names[worst]})."
    )
    return text + f" Up to {share(unserved[shortest])} is never served ({names[shortest]})." * bool(unserved.any())
