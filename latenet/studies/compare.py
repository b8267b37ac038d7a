"""One network under several rules and delays, or several workbooks."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from latenet.inputs.reading import Source
from latenet.inputs.settings import rule_set_named
from latenet.plan.problems import NOWHERE, InterruptedWithoutPlanError, LatenetError, Problems
from latenet.plan.watch import Progress
from latenet.result.result import Result
from latenet.solving.solve import solve
from latenet.studies.comparison import Comparison
from latenet.studies.runs import Run
from latenet.studies.waiting import longer_delays


def compare(
    paths: Sequence[Path],
    rules: Sequence[str] = (),
    delays: Sequence[int] = (),
    progress: Callable[[str, Progress], None] | None = None,
    **options: Any,
) -> Comparison:
    """A run for each workbook, rule set and delay, in that order. One that gives no plan holds its error."""
    problems = Problems()
    rule_sets = list(dict.fromkeys(rule_set_named(name, NOWHERE, problems) for name in rules))
    if problems.has_errors():
        problems.stop()
    sources = {_label(path, paths): Source.open(path) for path in paths}
    runs: list[Run] = []
    interrupted = False
    for workbook, rule_set, delay in product(sources, rule_sets or [None], dict.fromkeys(delays) if delays else [None]):
        parts = [
            workbook if len(sources) > 1 else None,
            rule_set,
            None if delay is None else f"delay {delay}",
        ]
        name, started = ", ".join(filter(None, parts)) or workbook, time.monotonic()
        outcome: Result | LatenetError = InterruptedWithoutPlanError("Not solved: stopped by Ctrl-C.")
        try:
            if not interrupted:
                plan = sources[workbook].plan(rule_set, delay)
                outcome = solve(plan, progress=partial(progress, name) if progress else None, **options)
        except LatenetError as error:
            outcome = error
        except KeyboardInterrupt:
            pass
        interrupted = outcome.stopped_by == "interrupted" if isinstance(outcome, Result) else outcome.exit_code == 130
        runs.append(Run(name, workbook, rule_set, delay, outcome, time.monotonic() - started))
    return Comparison(tuple(runs), waits=tuple(longer_delays(runs)))


def _label(path: Path, paths: Sequence[Path]) -> str:
    return path.stem if sum(other.stem == path.stem for other in paths) == 1 else str(path)
