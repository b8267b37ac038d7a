"""Which plans a comparison asks for."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

from latenet.inputs.cells.words import name_key
from latenet.inputs.reading import Source
from latenet.inputs.sheets.settings import rule_set_named
from latenet.plan.plan import Plan
from latenet.plan.problems import NOWHERE, InputError, Problem, Problems
from latenet.studies.runs import Run
from latenet.studies.workers import NOT_SOLVED

_BASE = "Base plan"


def read_variants(
    paths: Sequence[Path], rules: Sequence[str], delays: Sequence[int]
) -> tuple[list[Run], dict[int, Plan]]:
    """The runs, not yet solved, and by their number the plans that could be read."""
    sources = {_label(path, paths): Source.open(path) for path in paths}
    runs = _runs_asked_for(sources, rules, delays)
    return runs, _read_plans(sources, runs)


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
        return [Run(name or base, workbook, None, None, NOT_SOLVED, 0.0, name) for name in (None, *scenarios)]
    runs = []
    for workbook, rule_set, delay in product(sources, rule_sets or [None], dict.fromkeys(delays) if delays else [None]):
        parts = [workbook if len(sources) > 1 else None, rule_set, None if delay is None else f"delay {delay}"]
        runs.append(Run(", ".join(filter(None, parts)) or workbook, workbook, rule_set, delay, NOT_SOLVED, 0.0))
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
