"""One network under its scenarios, or under several rules and delays, or several workbooks."""

from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from latenet.plan.deadline import Deadline, cores
from latenet.plan.problems import InputError
from latenet.studies.cluster import Cluster
from latenet.studies.processes import Processes
from latenet.studies.workers import Listener, Workers

if TYPE_CHECKING:
    from latenet.studies.comparison import Comparison
    from latenet.studies.runs import Run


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
) -> "Comparison":
    """A run for each workbook, rule set and delay, in that order; for one workbook alone, itself and its scenarios.

    A run that gives no plan holds its error. A faulty row of Scenarios is raised before anything is solved.
    """
    deadline = Deadline()
    listener = listener or Listener()
    if scheduler is not None:
        workers: Workers = Cluster(deadline, listener, scheduler)
    else:
        workers = Processes(deadline, listener, jobs) if jobs > 1 else Workers(deadline, listener)
    with ExitStack() as running:
        running.enter_context(workers)  # processes start first, and load their libraries while this one reads
        from latenet.studies.comparison import Comparison
        from latenet.studies.regret import find_regret
        from latenet.studies.sharing import Case, Pool
        from latenet.studies.variants import read_variants
        from latenet.studies.waiting import longer_delays, with_break_evens

        runs, plans = read_variants(paths, rules, delays)
        if regret and len(runs) < 2:
            raise InputError("--regret needs something to compare. Describe a scenario on the sheet Scenarios.")
        if jobs > 1 and not options.get("threads"):
            options["threads"] = max(1, cores() // (jobs if regret else min(jobs, len(runs))))
        pool = Pool(workers, options)
        cases = [Case(runs[number].name, plan, against_today=True) for number, plan in plans.items()]
        found, waits = None, []

        def solved() -> tuple["Run", ...]:
            by_number = dict(zip(plans, cases, strict=True))
            return tuple(
                replace(run, outcome=case.outcome, seconds=case.seconds) if (case := by_number.get(number)) else run
                for number, run in enumerate(runs)
            )

        with deadline.catching_ctrl_c(), suppress(KeyboardInterrupt):  # even a second Ctrl-C keeps the runs
            pool.solve(cases)
            pool.share(cases)
            found = find_regret(cases, pool) if regret else None
            waits = with_break_evens(longer_delays(solved()), pool)
            running.close()
    return Comparison(solved(), found, tuple(waits))
