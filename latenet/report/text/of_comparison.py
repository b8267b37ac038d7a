"""What `compare` prints: a text for people, and an object for --json."""

from typing import Any

from latenet.plan.figures import share
from latenet.plan.problems import amount
from latenet.report.text.differences import range_text, why_missing, with_range
from latenet.report.text.findings import caveat, findings, outcome_of, step_origin, step_text
from latenet.report.text.of_result import finite, result_json, table_text
from latenet.report.text.outcomes import no_plan_json
from latenet.result.result import Result
from latenet.studies.comparison import Comparison
from latenet.studies.regret import Regret
from latenet.studies.runs import Difference


def comparison_text(comparison: Comparison) -> str:
    rows = []
    for run, on_time in zip(comparison.runs, comparison.totals["On time"], strict=True):
        note = caveat(comparison, run) + outcome_of(run).split(". ")[0].rstrip(".")
        if result := run.result:
            more = comparison.differences[run.name]
            rows.append(
                (run.name, amount(result.total_cost), amount(more.value), range_text(more), share(on_time), note)
            )
        else:
            rows.append((run.name, "-", "-", "", "-", note))
    header = (*comparison.totals.columns[:3], "Proven range" * any(row[3] for row in rows), "On time", "Note")
    parts = [table_text(header, rows) + "\nAll these costs are discounted." * comparison.is_discounted]
    if comparison.mixes:
        parts.append(_mixes_text(comparison))
    if (regret := comparison.regret) and len(regret.steps) > 1:
        parts.append(_regret_text(regret))
    return "\n\n".join(filter(None, [*parts, "\n".join(findings(comparison))]))


def _mixes_text(comparison: Comparison) -> str:
    frame = comparison.trade_off.drop(columns="Other costs")
    header = [name.replace(" at the peak", "") for name in frame.columns]
    return table_text(header, [[name, *map(amount, figures)] for name, *figures in frame.itertuples(index=False)])


def _regret_text(regret: Regret) -> str:
    def shown(extra: Difference) -> str:
        return why_missing(extra) or "~" * extra.is_in_doubt + amount(extra.value)

    rows = []
    for name, extras in zip((*regret.scenarios, "Worst"), regret.by_scenario, strict=True):
        rows.append((name, *map(shown, extras)))
        if any(ranges := list(map(range_text, extras))):
            rows.append(("  proven range", *ranges))
    text = [table_text(("Extra cost of first step", *(step.name for step in regret.steps)), rows)]
    text += ["~ marks an extra cost that is too small to be certain. It may be 0."] * regret.any_within_gap
    return "\n".join(
        [*text, "", *(f"{step.name}, from {step_origin(step, 3)}: {step_text(step, 8)}" for step in regret.steps)]
    )


def comparison_json(comparison: Comparison, path: str | None) -> dict[str, Any]:
    """`runs` and, where they were asked for, `regret`, `waiting`, `trade_off` and `limits`."""
    differences = comparison.differences if comparison.results else {}
    data: dict[str, Any] = {
        "runs": [
            {"name": run.name}
            | (
                result_json(run.outcome, path)
                if isinstance(run.outcome, Result)
                else no_plan_json(run.outcome.status, run.outcome.problems, run.seconds)
            )
            | with_range("difference", differences.get(run.name))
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
                **with_range("saving", wait.saving),
                "modules_spared_at_peak": wait.modules_spared[0],
                "modules_spared_on_average": wait.modules_spared[1],
                "late_penalty": wait.break_even and wait.break_even.today,
                "break_even_penalty": wait.break_even and wait.break_even.penalty,
                "break_even_is_exact": wait.break_even and wait.break_even.exact,
            }
            for wait in comparison.waits
        ]
    if mixes := comparison.mixes:
        data["trade_off"] = [{"name": name, "total_cost": total, **mix._asdict()} for name, total, mix in mixes]
    if changes := comparison.limit_changes:
        data["limits"] = [
            {"name": one.run.name, "change": one.change, **with_range("saving", one.saving)} for one in changes
        ]
    return data


def _regret_json(regret: Regret) -> dict[str, Any]:
    steps = [
        {
            "name": step.name,
            "best_for": list(step.scenarios),
            "modules": step.modules,
            **with_range("worst_regret", regret.at_worst(row)),
            "under": [
                {
                    "name": name,
                    "total_cost": finite(regret.cost[row, column]),
                    **with_range("regret", extra),
                    "within_gap": extra.is_in_doubt,
                    "reason": regret.reasons.get((row, column)),
                }
                for column, (name, extra) in enumerate(zip(regret.scenarios, regret.of_step(row), strict=True))
            ],
        }
        for row, step in enumerate(regret.steps)
    ]
    safest = None if regret.safest is None else regret.steps[regret.safest].name
    return {"safest": safest, "too_close": [regret.steps[rival].name for rival in regret.rivals], "steps": steps}
