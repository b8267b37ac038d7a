"""Which plans a comparison asks for."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path

from latenet.inputs.cells.words import name_key
from latenet.inputs.reading import Source
from latenet.inputs.sheets.settings import rule_set_named
from latenet.plan.problems import NOWHERE, InputError, Problem, Problems
from latenet.studies.runs import Run

_BASE = "Base plan"


def read_variants(paths: Sequence[Path], rules: Sequence[str], delays: Sequence[int]) -> list[Run]:
    """The runs, not yet solved. One whose plan is refused has that outcome."""
    sources = {_label(path, paths): Source.open(path) for path in paths}
    runs = _runs_asked_for(sources, rules, delays)
    faults: dict[Problem, None] = {}
    for run in runs:
        try:
            run.plan = sources[run.workbook].plan(run.rules, run.delay, run.scenario)
        except InputError as error:
            run.outcome = error
            if run.scenario:
                faults |= dict.fromkeys(problem for problem in error.problems if problem.level != "note")
    if faults:
        raise InputError(faults)
    return runs


def _runs_asked_for(sources: dict[str, Source], rules: Sequence[str], delays: Sequence[int]) -> list[Run]:
    problems = Problems()
    rule_sets = list(dict.fromkeys(rule_set_named(name, NOWHERE, problems) for name in rules))
    if problems.has_errors():
        problems.stop()
    workbook, source = next(iter(sources.items()))
    if len(sources) == 1 and not rules and not delays and (scenarios := source.scenarios()):
        base = _BASE
        while name_key(base) in map(name_key, scenarios):
            base += " itself"
        return [Run(name or base, workbook, scenario=name) for name in (None, *scenarios)]
    runs = []
    for workbook, rule_set, delay in product(sources, rule_sets or [None], dict.fromkeys(delays) if delays else [None]):
        parts = [workbook if len(sources) > 1 else None, rule_set, None if delay is None else f"delay {delay}"]
        runs.append(Run(", ".join(filter(None, parts)) or workbook, workbook, rule_set, delay))
    return runs


def _label(path: Path, paths: Sequence[Path]) -> str:
    return path.stem if sum(other.stem == path.stem for other in paths) == 1 else str(path)
