"""What `hedge` prints: a text for people, and an object for --json."""

from typing import Any

from latenet.plan.figures import money, share
from latenet.plan.problems import InfeasibleError, LatenetError, amount
from latenet.report.text import commitments, hedging, not_considered
from latenet.report.text.description import if_discounted
from latenet.report.text.differences import with_range
from latenet.report.text.of_result import decision_lines, figures_json, joined, table_text
from latenet.result.result import Result
from latenet.studies.hedging.outcome import Hedge
from latenet.studies.hedging.tables import FORECAST, FORESIGHT

_MOST_LATER_STEPS, _LONGEST_NAME = 20, 40


def hedge_text(hedge: Hedge) -> str:
    plan = hedge.futures.base
    head = f"{plan.about.name}: expected cost {money(plan, hedge.total_cost)}{if_discounted(plan, ', discounted')}"
    shared = commitments.shared_decisions(hedge)
    return joined(
        [
            [head, commitments.recommendation(hedge), *filter(None, [not_considered.in_all(hedge.futures.plans)])],
            *([f"{title}:", *decision_lines(plan, lines)] for title, lines in shared.items()),
            _later(hedge),
            _costs(hedge) if len(hedge.futures) > 1 else [],
            [*hedging.sentences(hedge), *hedging.small_print(hedge)],
        ]
    )


def _later(hedge: Hedge) -> list[str]:
    branches, others = commitments.branches(hedge, hedging.MOST_SCENARIOS, _MOST_LATER_STEPS)
    lines = [f"{commitments.later_title(hedge)}:"] * bool(branches)
    for scenarios, probability, steps in branches:
        lines += [f"  {scenarios} ({share(probability)})", *(f"    {step}" for step in steps)]
    return lines + [f"  {others}"] * bool(others)


def _shortened(name: str) -> str:
    """Scenarios often differ only in how their names end."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}...{name[3 - half :]}"


def _costs(hedge: Hedge) -> list[str]:
    def shown(outcome: Result | LatenetError) -> str:
        if isinstance(outcome, Result):
            return amount(outcome.total_cost)
        return "fails" if isinstance(outcome, InfeasibleError) else "not known"

    futures, columns = hedge.futures, (hedge.by_scenario, hedge._forecast, hedge._foresight)
    rows = [
        (_shortened(futures.names[one]), share(futures.probability[one]), *(shown(column[one]) for column in columns))
        for one in hedging.most_telling(hedge)
    ]
    expected = (hedge.total_cost, hedge.forecast_cost, hedge.foresight_cost)
    rows.append(("Expected", "", *("-" if cost is None else amount(cost) for cost in expected)))
    table = table_text(("Scenario", "Probability", "This plan", FORECAST, FORESIGHT), rows)
    return list(filter(None, [table, hedging.selection_key(hedge), hedging.KEY]))


def hedge_json(hedge: Hedge, path: str | None = None) -> dict[str, Any]:
    return figures_json(hedge, path) | {
        "scenarios": _scenarios_json(hedge),
        "foresight_cost": hedge.foresight_cost,
        "forecast_cost": hedge.forecast_cost,
        **with_range("saving", hedge.saving),
        **with_range("value_of_foresight", hedge.value_of_foresight),
    }


def _scenarios_json(hedge: Hedge) -> list[dict[str, Any]]:
    futures = hedge.futures
    return [
        {"name": name, "probability": round(probability, 12), "total_cost": result.total_cost}
        for name, probability, result in zip(
            futures.names, futures.probability.tolist(), hedge.by_scenario, strict=True
        )
    ]
