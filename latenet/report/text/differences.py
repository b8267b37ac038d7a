"""The difference between two plans, with its proven range, in words."""

import math
from typing import Any

from latenet.plan.figures import money, share
from latenet.plan.problems import InfeasibleError, amount
from latenet.studies.runs import Difference, Run, difference

RANGE_KEY = (
    "At least and At most give the proven range. The true difference between the best possible plans is in that range."
)


def range_text(difference: Difference) -> str:
    """Empty where the ends would read alike."""
    ends = difference.least, difference.most
    least, most = (f"{end:z,.0f}" for end in ends) if max(map(abs, ends)) >= 1000 else map(amount, ends)
    return "" if least == most else f"{least} to {most}"


def why_missing(difference: Difference) -> str:
    """What a table shows where there is no figure. Empty if there is one."""
    return "no plan" if math.isinf(difference.value) else "unknown" * math.isnan(difference.value)


def proven_range(difference: Difference) -> str:
    return f" (proven range: {text})" if (text := range_text(difference)) else ""


def with_proof(difference: Difference) -> str:
    """The end of a sentence that gives a difference."""
    return f"{proven_range(difference)}." + " The difference is too small to be certain." * difference.is_in_doubt


def with_range(key: str, difference: Difference | None) -> dict[str, Any]:
    """For JSON."""
    known = difference if difference and math.isfinite(difference.value) else None
    return {key: known and known.value, f"{key}_range": known and [known.least, known.most]}


def difference_sentences(subject: str, run: Run, base: Run, against: str) -> list[str]:
    mine, theirs = run.result, base.result
    if mine and isinstance(base.outcome, InfeasibleError):
        return [f"{subject} makes it possible to meet the demand, which {against} does not."]
    if not mine or not theirs:
        return []
    saving = difference(theirs, mine)
    if not saving.value:
        return [f"{subject} saves nothing compared with {against}{proven_range(saving)}."]
    change = saving if saving.value > 0 else difference(mine, theirs)
    size = money(mine.plan, change.value) + (
        f" ({share(change.value / abs(theirs.total_cost))})" if theirs.total_cost else ""
    )
    verdict = f"saves {size} compared with" if saving.value > 0 else f"costs {size} more than"
    return [f"{subject} {verdict} {against}{with_proof(change)}"]
