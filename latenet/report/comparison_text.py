"""What `compare` prints: a text for people, and an object for --json."""

import math
from typing import Any

import numpy as np

from latenet.plan.problems import amount
from latenet.report.findings import findings, outcome_of, step_text
from latenet.report.outcomes import no_plan_json
from latenet.report.terminal import result_json, table_text
from latenet.result.figures import share
from latenet.result.result import Result
from latenet.studies.comparison import Comparison
from latenet.studies.regret import Regret


def comparison_text(comparison: Comparison) -> str:
    rows = [
        (
            name,
            *(("-",) * 3 if np.isnan(total) else (amount(total), amount(above), share(on_time))),
            outcome_of(run).split(". ")[0].rstrip("."),
        )
        for run, (name, total, above, on_time, _) in zip(
            comparison.runs, comparison.totals.itertuples(index=False), strict=True
        )
    ]
    parts = [table_text((*comparison.totals.columns[:4], "Note"), rows)]
    if (regret := comparison.regret) and len(regret.steps) > 1:
        parts.append(_regret_text(regret))
    return "\n\n".join(filter(None, [*parts, "\n".join(findings(comparison))]))


def _regret_text(regret: Regret) -> str:
    def shown(value: float, unsure: bool = False) -> str:
        return "no plan" if math.isinf(value) else "?" if math.isnan(value) else "~" * unsure + amount(value)

    rows = [
        (name, *map(shown, regret.extra[:, scenario].tolist(), regret.within_gap[:, scenario].tolist()))
        for scenario, name in enumerate(regret.scenarios)
    ]
    header = ("Extra cost of first step", *(step.name for step in regret.steps))
    lines = [table_text(header, [*rows, ("Worst", *map(shown, regret.worst.tolist()))])]
    lines += ["~ is within the proven gap."] * bool(regret.within_gap.any())
    return "\n".join([*lines, "", *(f"{step.name}: {step_text(step, 8)}" for step in regret.steps)])


def comparison_json(comparison: Comparison, path: object) -> dict[str, Any]:
    """`runs` and, where they were asked for, `regret`, `waiting` and `limits`."""
    data: dict[str, Any] = {
        "runs": [
            {"name": run.name}
            | (
                result_json(run.outcome, path)
                if isinstance(run.outcome, Result)
                else no_plan_json(run.outcome.status, run.outcome.problems, run.seconds)
            )
            for run in comparison.runs
        ]
    }
    if comparison.regret:
        data["regret"] = _regret_json(comparison.regret)
    if comparison.waits:
        data["waiting"] = [
            {
                "name": wait.run.name,
                "against": wait.base.name,
                "saving": wait.saving,
                "modules_spared_at_peak": wait.modules_spared[0],
                "modules_spared_on_average": wait.modules_spared[1],
                "late_penalty": wait.break_even and wait.break_even.today,
                "break_even_penalty": wait.break_even and wait.break_even.penalty,
                "break_even_is_exact": wait.break_even and wait.break_even.exact,
            }
            for wait in comparison.waits
        ]
    if changes := comparison.limit_changes:
        data["limits"] = [{"name": one.run.name, "change": one.change, "saving": one.saving} for one in changes]
    return data


def _regret_json(regret: Regret) -> dict[str, Any]:
    def number(value: float) -> float | None:
        return float(value) if math.isfinite(value) else None

    steps = [
        {
            "name": step.name,
            "best_for": list(step.scenarios),
            "modules": step.modules,
            "worst_regret": number(regret.worst[row]),
            "under": [
                {
                    "name": name,
                    "total_cost": number(regret.cost[row, column]),
                    "regret": number(regret.extra[row, column]),
                    "within_gap": bool(regret.within_gap[row, column]),
                    "reason": regret.reasons.get((row, column)),
                }
                for column, name in enumerate(regret.scenarios)
            ],
        }
        for row, step in enumerate(regret.steps)
    ]
    safest = None if regret.safest is None else regret.steps[regret.safest].name
    return {"safest": safest, "too_close": [regret.steps[rival].name for rival in regret.rivals], "steps": steps}
