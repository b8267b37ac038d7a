"""What `solve` and `evaluate` print: a short text for people, and an object for --json."""

import datetime as dt
import math
from collections.abc import Iterable, Sequence
from typing import Any

from latenet.plan.figures import money
from latenet.plan.plan import Plan
from latenet.report.text import headline, not_considered, why, words
from latenet.report.text.decisions import Decision, decisions, with_deadline
from latenet.report.text.description import if_discounted
from latenet.report.text.outcomes import no_plan_json
from latenet.report.text.recommendation import recommendation
from latenet.result.expected import Expected
from latenet.result.result import Result


def result_text(result: Result) -> str:
    plan = result.plan
    head = f"{plan.about.name}: total cost {money(plan, result.total_cost)}{if_discounted(plan, ', discounted')}"
    paragraphs = (
        [head, recommendation(result), *filter(None, [not_considered.in_result(result)])],
        decision_lines(plan, decisions(result._priced)),
        [*headline.sentences(result), words.certainty(result)],
        [*why.in_short(result), *why.next_best(result)],
    )
    return joined(paragraphs)


def joined(paragraphs: Iterable[Sequence[str]]) -> str:
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)


def decision_lines(plan: Plan, lines: Sequence[Decision]) -> list[str]:
    steps = [(plan.periods.style.text(one.period), with_deadline(plan, one)) for one in lines]
    width = max((len(period) for period, _ in steps), default=0)
    return [f"  {period:<{width}}  {text}" for period, text in steps]


def finite(value: float) -> float | None:
    """JSON has no infinity."""
    return float(value) if math.isfinite(value) else None


def figures_json(result: Result | Expected, path: str | None) -> dict[str, Any]:
    """The keys that a plan and a hedge have in common."""
    where_known = {"average_km": result.average_km, "co2_tonnes": result.co2_tonnes}
    return no_plan_json(result.status, result.problems, result.seconds) | {
        "total_cost": result.total_cost,
        "lower_bound": result.lower_bound,
        "gap_percent": finite(result.gap_percent),
        "costs": result.costs,
        "as_is_cost": result.as_is_cost,
        "method": result.method,
        "result": path,
        "investment": result.investment,
        **{name: value for name, value in where_known.items() if value is not None},
    }


def result_json(result: Result, path: str | None = None) -> dict[str, Any]:
    payback = result.payback_period
    return figures_json(result, path) | {
        "payback_period": payback.isoformat() if isinstance(payback, dt.date) else payback,
        **({"why": _why_json(result)} if result._why else {}),
    }


def _why_json(result: Result) -> list[dict[str, Any]]:
    return [
        {
            "site": result.plan.sites.names[one.site],
            "question": one.question,
            "total_cost": one.total_cost,
            "lower_bound": None if one.lower_bound is None else finite(one.lower_bound),
            "extra_cost": one.extra_cost,
            "extra_cost_range": None
            if one.least is None or one.most is None
            else [finite(one.least), finite(one.most)],
            "reason": one.reason or None,
        }
        for one in result._why
    ]


def table_text(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Aligned columns; the first and any last one named Note are text."""
    lines = [list(header), *map(list, rows)]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    is_text = [column == 0 or name == "Note" for column, name in enumerate(header)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if text else cell.rjust(width)
            for cell, width, text in zip(line, widths, is_text, strict=True)
        ).rstrip()
        for line in lines
    )
