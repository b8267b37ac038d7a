"""What a comparison shows, in sentences: what waiting is worth, and what other rules are worth."""

from collections.abc import Callable, Hashable, Sequence

from latenet.plan.problems import InfeasibleError, count
from latenet.report import words
from latenet.result.result import Result
from latenet.studies.compare import Run

_FREEDOMS = {
    "one-way": {"resize", "close"},
    "expand-reduce": {"resize", "close", "open again"},
    "pause-reopen": {"pause"},
    "pause-reopen-expand-reduce": {"resize", "close", "open again", "pause"},
}
_OUTCOMES = {
    "infeasible": "Cannot meet the demand",
    "invalid": "Cannot be solved as given",
    "no-plan": "No plan found",
}


def outcome_of(run: Run) -> str:
    """How a run ended, for a table."""
    if isinstance(run.outcome, Result):
        return words.certainty(run.outcome)
    first = next(problem for problem in run.outcome.problems if problem.level == "error")
    return f"{_OUTCOMES.get(run.outcome.status, 'Failed')}. {first}"


def findings(runs: Sequence[Run]) -> list[str]:
    solved = [(run, run.result) for run in runs if run.result]
    best, result = min(solved, key=lambda pair: pair[1].total_cost)
    sentences = (
        [f"The cheapest is {best.name}, at {words.money(result.plan, result.total_cost)}."] if len(runs) > 1 else []
    )
    for group in _groups(runs, lambda run: (run.workbook, run.rules)):
        base, *longer = sorted(group, key=lambda run: run.delay or 0)
        context = f"Under {base.rules}, letting" if base.rules else "Letting"
        against = f"waiting at most {base.delay}" if base.delay else "delivering on time"
        for run in longer:
            sentences += _difference(
                f"{context} customers wait up to {count(run.delay or 0, 'period')}", run, base, against
            )
    for group in _groups(runs, lambda run: (run.workbook, run.delay)):
        base = next((run for run in group if run.result or isinstance(run.outcome, InfeasibleError)), group[0])
        context = "" if base.delay is None else f"With a delay of {base.delay}, "
        for run in (run for run in group if run is not base):
            subject = context + _freedom(str(run.rules), str(base.rules))
            sentences += _difference(subject[0].upper() + subject[1:], run, base, str(base.rules))
    return sentences


def _groups(runs: Sequence[Run], key: Callable[[Run], Hashable]) -> list[list[Run]]:
    return [[run for run in runs if key(run) == value] for value in dict.fromkeys(map(key, runs))]


def _freedom(rules: str, base: str) -> str:
    mine, theirs = _FREEDOMS.get(rules, set()), _FREEDOMS.get(base, set())
    if not theirs or not mine > theirs:
        return f"planning under {rules}"
    gained = [freedom for freedom in ("pause", "resize", "open again") if freedom in mine - theirs]
    return f"the freedom to {' and '.join(gained[:2])} ({rules})"


def _difference(subject: str, run: Run, base: Run, against: str) -> list[str]:
    mine, theirs = run.result, base.result
    if mine and isinstance(base.outcome, InfeasibleError):
        return [f"{subject} makes it possible to meet the demand, which {against} does not."]
    if not mine or not theirs:
        return []
    saving = theirs.total_cost - mine.total_cost
    if abs(saving) <= 1e-9 * abs(theirs.total_cost):
        return [f"{subject} saves nothing against {against}."]
    size = words.money(mine.plan, abs(saving)) + (
        f" ({words.share(abs(saving / theirs.total_cost))})" if theirs.total_cost else ""
    )
    sentence = (
        f"{subject} saves {size} against {against}." if saving > 0 else f"{subject} costs {size} more than {against}."
    )
    proven = mine.total_cost < theirs.lower_bound or theirs.total_cost < mine.lower_bound
    return [sentence if proven else f"{sentence} That is too close to be sure of."]
