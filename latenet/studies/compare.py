"""One network under its scenarios, or under several rules and delays, or several workbooks."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from latenet.inputs.reading import Source
from latenet.inputs.settings import rule_set_named
from latenet.inputs.words import name_key
from latenet.plan.plan import Plan
from latenet.plan.problems import NOWHERE, InputError, InterruptedWithoutPlanError, Problem, Problems
from latenet.plan.watch import Watch
from latenet.solving.solve import solve
from latenet.studies.comparison import Comparison
from latenet.studies.regret import find_regret
from latenet.studies.runs import Run
from latenet.studies.waiting import longer_delays, with_break_evens
from latenet.studies.workers import Job, Listener, Silence, Workers

_BASE = "Base plan"
_NOT_YET = InterruptedWithoutPlanError("Not solved: stopped by Ctrl-C.")


def compare(
    paths: Sequence[Path],
    rules: Sequence[str] = (),
    delays: Sequence[int] = (),
    listener: Listener | None = None,
    *,
    regret: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    **options: Any,
) -> Comparison:
    """A run for each workbook, rule set and delay, in that order; for one workbook alone, itself and its scenarios.

    A run that gives no plan holds its error. A faulty row of Scenarios is raised before anything is solved.
    """
    sources = {_label(path, paths): Source.open(path) for path in paths}
    runs = _runs_asked_for(sources, rules, delays)
    if regret and len(runs) < 2:
        raise InputError("--regret needs something to compare. Describe at least one scenario on the sheet Scenarios.")
    watch, listener = Watch(), listener or Silence()
    workers = Workers(watch, listener)
    if scheduler is not None:
        from latenet.studies.cluster import Cluster

        workers = Cluster(watch, listener, scheduler)
    elif jobs > 1 and len(runs) > 1:
        from latenet.studies.processes import Processes, cores

        workers = Processes(watch, listener, jobs, len(runs))
        options["threads"] = options.get("threads") or max(1, cores() // (jobs if regret else min(jobs, len(runs))))
    with workers:
        plans = _read_plans(sources, runs)
        numbers = list(plans)
        with watch.catching_ctrl_c():
            for job, done in workers.run([Job(runs[one].name, plans[one], solve, options) for one in numbers]):
                runs[numbers[job]] = replace(runs[numbers[job]], outcome=done.outcome, seconds=done.seconds)
            waits = with_break_evens(longer_delays(runs), workers, options)
            found = find_regret(runs, workers, options) if regret and any(run.result for run in runs) else None
    return Comparison(tuple(runs), found, tuple(waits))


def _runs_asked_for(sources: dict[str, Source], rules: Sequence[str], delays: Sequence[int]) -> list[Run]:
    problems = Problems()
    rule_sets = list(dict.fromkeys(rule_set_named(name, NOWHERE, problems) for name in rules))
    if problems.has_errors():
        problems.stop()
    workbook, source = next(iter(sources.items()))
    if len(sources) == 1 and not rules and not delays and (scenarios := source.scenarios()):
        base, taken = _BASE, set(map(name_key, scenarios))
        while name_key(base) in taken:
            base += " itself"
        return [Run(name or base, workbook, None, None, _NOT_YET, 0.0, name) for name in (None, *scenarios)]
    runs = []
    for workbook, rule_set, delay in product(sources, rule_sets or [None], dict.fromkeys(delays) if delays else [None]):
        parts = [workbook if len(sources) > 1 else None, rule_set, None if delay is None else f"delay {delay}"]
        runs.append(Run(", ".join(filter(None, parts)) or workbook, workbook, rule_set, delay, _NOT_YET, 0.0))
    return runs


def _read_plans(sources: dict[str, Source], runs: list[Run]) -> dict[int, Plan]:
    """By the run's number. A run whose plan is refused gets that outcome."""
    plans: dict[int, Plan] = {}
    faults: dict[Problem, None] = {}
    for number, run in enumerate(runs):
        try:
            plans[number] = sources[run.workbook].plan(run.rules, run.delay, run.scenario)
        except InputError as error:
            runs[number] = replace(run, outcome=error)
            if run.scenario:
                faults |= dict.fromkeys(problem for problem in error.problems if problem.level != "note")
    if faults:
        raise InputError(faults)
    return plans


def _label(path: Path, paths: Sequence[Path]) -> str:
    return path.stem if sum(other.stem == path.stem for other in paths) == 1 else str(path)
