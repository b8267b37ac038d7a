"""The JSON of problems, and of runs that gave no plan. It loads nothing heavy, so that a refusal is quick."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from latenet.plan.problems import Problem


def problems_json(problems: Iterable[Problem]) -> list[dict[str, Any]]:
    return [asdict(problem) for problem in problems]


def no_plan_json(status: str, problems: Iterable[Problem], seconds: float) -> dict[str, Any]:
    """The object of `solve --json`, with nulls in place of a plan."""
    nulls = dict.fromkeys(("total_cost", "lower_bound", "gap_percent", "costs", "as_is_cost", "method"))
    return {
        "status": status,
        **nulls,
        "investment": None,
        "payback_period": None,
        "seconds": seconds,
        "result": None,
        "problems": problems_json(problems),
    }
