"""What `solve` and `evaluate` print: a short text for people, and an object for --json."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from latenet.plan.figures import money
from latenet.report.text import headline, words
from latenet.report.text.outcomes import no_plan_json
from latenet.result.result import Result


def result_text(result: Result) -> str:
    plan = result.plan
    lines = [f"{plan.about.name}: total cost {money(plan, result.total_cost)}"]
    lines += headline.sentences(result)
    decisions = [(plan.periods.style.text(period), text) for period, text, _ in words.decisions(result)]
    width = max((len(period) for period, _ in decisions), default=0)
    lines += (
        ["", *(f"  {period:<{width}}  {text}" for period, text in decisions)] if decisions else ["No site changes."]
    )
    return "\n".join(lines)


def finite(value: float) -> float | None:
    """JSON has no infinity."""
    return float(value) if math.isfinite(value) else None


def result_json(result: Result, path: str | None = None) -> dict[str, Any]:
    where_known = {"average_km": result.average_km, "co2_tonnes": result.co2_tonnes}
    return no_plan_json(result.status, result.problems, result.seconds) | {
        "total_cost": result.total_cost,
        "lower_bound": result.lower_bound,
        "gap_percent": finite(result.gap_percent),
        "costs": result.costs,
        "as_is_cost": result.as_is_cost,
        "method": result.method,
        "result": path,
        **{name: value for name, value in where_known.items() if value is not None},
    }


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
