"""Which plans a comparison or a hedge asks for."""

import os
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from latenet.inputs.checks.idle_scenario import are_alike
from latenet.inputs.reading import Source, read
from latenet.inputs.scenarios.rows import base_name
from latenet.inputs.sheets.settings import rule_set_named
from latenet.plan.plan import Plan
from latenet.plan.problems import NOWHERE, InputError, Problem, Problems
from latenet.studies.runs import Run


def as_variants(given: Any, is_varied: bool, function: str = "compare") -> list[Path] | dict[str, Plan]:
    """What a program passes to `compare` or `hedge`, as workbooks or as Plans by name.

    Scenarios, rules and delays come from a workbook, so a Plan that needs them stands for the one it was read from.
    """
    named = dict(given) if isinstance(given, Mapping) else {}
    items = list(named.values()) if named else [given] if isinstance(given, str | os.PathLike | Plan) else list(given)
    plans = [item for item in items if isinstance(item, Plan)]
    if not items or (len(plans) < len(items) and (plans or named)):
        workbooks = "one or more workbooks" if function == "compare" else "a workbook"
        raise InputError(f"Give `{function}` {workbooks}, a list of Plans, or a dict of Plans by name.")
    if not plans:
        return [Path(item) for item in items if not isinstance(item, Plan)]
    if is_varied or (len(plans) == 1 and not named):
        return [_workbook_of(plan, function) for plan in plans]
    names = [plan.about.name for plan in plans]
    numbered = (f"{name} {number}" if names.count(name) > 1 else name for number, name in enumerate(names, 1))
    return dict(zip(map(str, named or numbered), plans, strict=True))


def _workbook_of(plan: Plan, function: str) -> Path:
    if not plan.about.source or not are_alike(plan, read(plan.about.source)):
        raise InputError(
            "Scenarios, rules and delays are taken from a workbook, but this Plan was not read from one, or was "
            f"changed afterwards. Give `{function}` the path of a workbook, or a dict with a Plan for each variant."
        )
    return Path(plan.about.source)


def read_variants(paths: Sequence[Path] | Mapping[str, Plan], rules: Sequence[str], delays: Sequence[int]) -> list[Run]:
    """The runs, not yet solved. One whose plan is refused has that outcome."""
    if isinstance(paths, Mapping):
        return [Run(name, name, plan=plan) for name, plan in paths.items()]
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
        return [Run(name or base_name(scenarios), workbook, scenario=name) for name in (None, *scenarios)]
    runs = []
    for workbook, rule_set, delay in product(sources, rule_sets or [None], dict.fromkeys(delays) if delays else [None]):
        parts = [workbook if len(sources) > 1 else None, rule_set, None if delay is None else f"delay {delay}"]
        runs.append(Run(", ".join(filter(None, parts)) or workbook, workbook, rule_set, delay))
    return runs


def _label(path: Path, paths: Sequence[Path]) -> str:
    return path.stem if sum(other.stem == path.stem for other in paths) == 1 else str(path)
