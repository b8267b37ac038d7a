"""How a hedge differs from the plan that is made for the forecast alone, in a manager's words."""

from collections.abc import Sequence

import pandas as pd

from latenet.plan.figures import money, share
from latenet.plan.problems import InfeasibleError, InterruptedWithoutPlanError, LatenetError, listing
from latenet.report.text import commitments
from latenet.report.text.decisions import instruction
from latenet.report.text.differences import with_proof
from latenet.report.text.grammar import upper_first
from latenet.result.analysis import service_shares
from latenet.result.pricing import Change
from latenet.result.result import Result
from latenet.studies.hedging.commitments import in_trunk, without
from latenet.studies.hedging.outcome import Hedge
from latenet.studies.hedging.tables import FORECAST
from latenet.studies.runs import difference

_MOST_REASONS = 3


def sentences(hedge: Hedge) -> list[str]:
    """What the hedge saves; and what it does differently."""
    return [f"{_against_the_forecast(hedge)} {_left_unserved(hedge)}", f"{_first_difference(hedge)} {_premium(hedge)}"]


def failing_scenarios(hedge: Hedge) -> list[int]:
    return [number for number, one in enumerate(hedge._forecast) if isinstance(one, InfeasibleError)]


def scenario_names(hedge: Hedge, scenarios: Sequence[int]) -> str:
    return listing([hedge.futures.names[one] for one in scenarios], 3)


def why_unknown(outcomes: Sequence[Result | LatenetError]) -> str:
    error = next(one for one in outcomes if not isinstance(one, Result))
    if isinstance(error, InterruptedWithoutPlanError):
        return "the run was stopped before it was calculated."
    if error.status == "no-plan":
        return "the time ran out. Allow more with --time-limit."
    return f"a calculation failed. {_reason(error)}"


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
            text += f"Not known: {why_unknown(unknown)}"
        found.append(text.strip())
    return found


def _against_the_forecast(hedge: Hedge) -> str:
    plan, futures, saving = hedge.futures.base, hedge.futures, hedge.saving
    if failing_scenarios(hedge):
        return _failures(hedge)
    if saving is None or hedge.forecast_cost is None:
        return f"The cost of planning for the forecast alone is not known: {why_unknown(hedge._forecast)}"
    if not futures.shared.any():
        return "A plan for the forecast alone also commits you to nothing, so hedging saves nothing."
    if not saving.value:
        alike = "costs the same" if any(_differing(hedge)) else "leads to the same commitments"
        return f"Planning for the forecast alone {alike}, so hedging saves nothing{with_proof(saving)}"
    part = f" ({share(saving.value / abs(hedge.forecast_cost))})" if hedge.forecast_cost else ""
    return (
        f"On average, this plan saves {money(plan, saving.value)}{part} compared with planning for the forecast "
        f"alone{with_proof(saving)}"
    )


def _failures(hedge: Hedge) -> str:
    futures, failing = hedge.futures, failing_scenarios(hedge)
    reasons: dict[str, list[int]] = {}
    for number, one in enumerate(hedge._forecast):
        if isinstance(one, InfeasibleError):
            reasons.setdefault(_reason(one), []).append(number)
    at_least = "at least " * any(not isinstance(one, Result | InfeasibleError) for one in hedge._forecast)
    told = [f"Under {scenario_names(hedge, under)}: {reason}" for reason, under in reasons.items()][:_MOST_REASONS]
    return (
        f"Planning for the forecast alone would fail in {at_least}{len(failing)} of the {len(futures)} scenarios, with "
        f"a probability of {share(float(futures.probability[failing].sum()))}{' in total' * (len(failing) > 1)}. "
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
    ) + f" The forecast's plan would also deliver less under {scenario_names(hedge, others)}." * bool(others)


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
    text = ". ".join(upper_first(part) for part in parts)
    when = f"by {hedge.futures.base.periods.phrase(period)}" if period > 0 else "now"
    return f"The two plans {'first ' * (period > 0)}differ in what to decide {when}. {text}."


def _premium(hedge: Hedge) -> str:
    """What the insurance costs."""
    if not any(_differing(hedge)) or not isinstance(forecast := hedge._forecast[0], Result):
        return ""
    if (more := difference(hedge.by_scenario[0], forecast)).value <= 0:
        return ""
    return f"If the forecast comes true, this plan costs {money(forecast.plan, more.value)} more{with_proof(more)}"
