"""What `hedge` prints: a text for people, and an object for --json."""

from typing import Any

from latenet.plan.figures import money, share
from latenet.plan.problems import amount
from latenet.report.text.differences import with_range
from latenet.report.text.of_result import figures_json, table_text
from latenet.studies.hedging.outcome import Hedge


def hedge_text(hedge: Hedge) -> str:
    plan = hedge.futures.base
    rows = [(one["name"], share(one["probability"]), amount(one["total_cost"])) for one in _scenarios_json(hedge)]
    head = f"{plan.about.name}: expected cost {money(plan, hedge.total_cost)}"
    return f"{head}\n\n{table_text(('Scenario', 'Probability', 'Total cost'), rows)}"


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
        {"name": name, "probability": probability, "total_cost": result.total_cost}
        for name, probability, result in zip(
            futures.names, futures.probability.tolist(), hedge.by_scenario, strict=True
        )
    ]
