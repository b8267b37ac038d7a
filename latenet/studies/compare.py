"""One network under its scenarios, or under several rules and delays, or several workbooks."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from latenet.plan.deadline import Deadline, cores
from latenet.plan.problems import InputError
from latenet.studies.workers import Listener
from latenet.studies.workplaces import workers_for

if TYPE_CHECKING:
    from latenet.plan.plan import Plan
    from latenet.studies.comparison import Comparison


def compare(
    paths: "Sequence[Path] | Mapping[str, Plan]",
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
    workers = workers_for(deadline, listener, jobs, scheduler)
    with ExitStack() as running:
        running.enter_context(workers)  # processes start first, and load their libraries while this one reads
        from latenet.studies.comparison import Comparison
        from latenet.studies.regret import find_regret
        from latenet.studies.sharing import Pool
        from latenet.studies.trade_off import solve_without_stock
        from latenet.studies.variants import read_variants
        from latenet.studies.waiting import find_waits

        runs = read_variants(paths, rules, delays)
        if regret and len(runs) < 2:
            raise InputError("--regret needs something to compare. Describe a scenario on the sheet Scenarios.")
        if jobs > 1 and not options.get("threads"):
            options["threads"] = max(1, cores() // (jobs if regret else min(jobs, len(runs))))
        pool = Pool(workers, options)
        readable = [run for run in runs if run.plan]
        found, waits, twins = None, [], {}
        with deadline.catching_ctrl_c(), suppress(KeyboardInterrupt):  # even a second Ctrl-C keeps the runs
            pool.solve(readable)
            pool.share(readable)
            twins = solve_without_stock(readable, pool)
            found = find_regret(readable, pool) if regret else None
            waits = find_waits(runs, pool)
            running.close()
    return Comparison(tuple(runs), found, tuple(waits), twins)
