"""`solve`, `evaluate`, `compare` and `hedge` as a Python program calls them. Each loads only what it needs."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from latenet.plan.deadline import Progress
from latenet.plan.plan import Label, Plan
from latenet.plan.problems import InputError, LatenetError
from latenet.result.result import Result
from latenet.solving import solve as solving
from latenet.studies.workers import Listener

if TYPE_CHECKING:
    import pandas as pd

    from latenet.studies.comparison import Comparison
    from latenet.studies.hedging.outcome import Hedge

File = str | os.PathLike[str]


class _Forwarder(Listener):
    def __init__(self, progress: solving.Listener) -> None:
        self._progress = progress

    def progress(self, name: str, event: Progress) -> None:
        if self._progress:
            self._progress(replace(event, stage=f"{name}: {event.stage}") if name else event)


def _check_jobs(jobs: int | None) -> None:
    if jobs not in (None, *range(1, 61)):
        raise InputError(f"The number of jobs cannot be {jobs}. Give a whole number from 1 to 60.")


def solve(
    plan: Plan,
    *,
    method: str = "auto",
    solver: str = "highs",
    time_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = None,
    model: Any = None,
    progress: Callable[[Progress], None] | None = None,
    why: bool = False,
    jobs: int | None = None,
) -> Result:
    """Find the cheapest plan.

    `time_limit` is in seconds and `gap` in per cent; both default to the plan's settings. `model` is one from
    `build_model`, with constraints of your own. At the time limit or after Ctrl-C, the best plan so far is
    returned; and where no time limit is given, also once the search has stalled. `why` solves once more for each
    site, `jobs` at a time, and fills `result.why`.
    Raises InputError, InfeasibleError or NoPlanError.
    """
    _check_jobs(jobs)
    if why and model is not None:
        raise InputError("`why` does not work with the constraints of your own model. Use only one of the two.")
    options: dict[str, Any] = {"solver": solver, "time_limit": time_limit, "gap": gap, "threads": threads}
    result = solving.solve(plan, method=method, model=model, progress=progress, **options)
    if not why:
        return result
    from latenet.studies.why import explain

    return explain(result, _Forwarder(progress), jobs, method=method, **options)


def evaluate(
    plan: Plan,
    schedule: "File | Result | pd.DataFrame",
    *,
    method: str = "auto",
    solver: str = "highs",
    time_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Price a schedule of your own, with the best deliveries for it.

    `schedule` is a result workbook, a Result, or a DataFrame laid out like `result.modules`.
    Raises InputError; and InfeasibleError if the schedule breaks a rule or cannot meet the demand.
    """
    from latenet.inputs.frames import grid_of
    from latenet.inputs.sheets.schedule import read_schedule
    from latenet.studies import evaluate as study

    options: dict[str, Any] = {"solver": solver, "time_limit": time_limit, "gap": gap, "threads": threads}
    solving.checked_options(plan, **options)
    given = schedule.modules if isinstance(schedule, Result) else schedule
    source = given if isinstance(given, str | os.PathLike) else grid_of("Modules", given)
    return study.evaluate(plan, read_schedule(source, plan), method, progress, **options)


def compare(
    plans: File | Plan | Sequence[File | Plan] | Mapping[str, Plan],
    *,
    rules: Sequence[str] = (),
    delays: Sequence[int] = (),
    regret: bool = False,
    jobs: int = 1,
    method: str = "auto",
    solver: str = "highs",
    time_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> "Comparison":
    """Solve a workbook under its scenarios, or under several `rules` and `delays`; or several workbooks or Plans.

    A variant without a plan is left out of `results`. If none has one, the first one's error is raised.
    """
    from latenet.studies import compare as study
    from latenet.studies.variants import as_variants

    _check_jobs(jobs)
    rules = [rules] if isinstance(rules, str) else list(rules)
    options: dict[str, Any] = {"solver": solver, "time_limit": time_limit, "gap": gap, "threads": threads}
    variants = as_variants(plans, bool(rules or len(delays)))
    comparison = study.compare(
        variants, rules, list(delays), _Forwarder(progress), regret=regret, jobs=jobs, method=method, **options
    )
    if not comparison.results and isinstance(error := comparison.runs[0].outcome, LatenetError):
        raise type(error)(error.problems)
    return comparison


def hedge(
    plan: File | Plan | Sequence[Plan] | Mapping[str, Plan],
    *,
    until: Label | None = None,
    probabilities: Mapping[str, float] | Sequence[float] | None = None,
    rules: str | None = None,
    max_delay: int | None = None,
    method: str = "auto",
    solver: str = "highs",
    time_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> "Hedge":
    """Find the changes with the least expected cost over a workbook's plan and its scenarios, or over several Plans.

    All make the same changes before the period with the label `until`; without it, throughout. Of several Plans, the
    first is the base plan. `probabilities` are from 0 to 1, and take the place of the column Probability.
    Raises InputError, InfeasibleError or NoPlanError.
    """
    from latenet.inputs.futures import futures_of, read_futures
    from latenet.inputs.reading import Source
    from latenet.studies.hedging import study
    from latenet.studies.variants import as_variants

    _check_jobs(jobs)
    if jobs and scheduler:
        raise InputError("Give either `jobs` or `scheduler`: the cluster decides how many solves run at a time.")
    is_varied = rules is not None or max_delay is not None
    if isinstance(given := as_variants(plan, False, "hedge"), dict) and not is_varied:
        futures = futures_of(given, until, probabilities)
    elif isinstance(given, list) and len(given) == 1:
        futures = read_futures(Source.open(given[0]), until, rules, max_delay, probabilities)
    else:
        raise InputError(
            "Give `hedge` one workbook with its scenarios. Or read each scenario with `latenet.read`, which takes "
            "`rules` and `max_delay` too, and give a dict of the Plans by name."
        )
    options: dict[str, Any] = {"solver": solver, "time_limit": time_limit, "gap": gap, "threads": threads}
    return study.hedge(futures, _Forwarder(progress), jobs, scheduler, method=method, **options)
