"""The way in for mixed-integer programs: scales, picks the solver, and keeps to the deadline."""

import logging
from collections.abc import Mapping
from typing import Any

import numpy as np

from latenet.plan.arrays import Floats
from latenet.plan.deadline import Deadline, Options
from latenet.solver import highs, worker
from latenet.solver.program import Outcome, Program, scale

_ENTRIES_FOR_A_WORKER = 30_000
_log = logging.getLogger(__name__)


def check_solver(name: str) -> None:
    """Refuse a solver that cannot be used."""
    if name != "highs":
        from latenet.solver.others import check_available

        check_available(name)


def search(
    program: Program,
    options: Options,
    deadline: Deadline,
    start: Floats | None = None,
    typical_total: float = 0.0,
    reporting: bool = False,
    tuning: Mapping[str, Any] | None = None,
    here: bool = False,
    cutoff: float = np.inf,
) -> Outcome:
    """`start` is used only if it is feasible. With `reporting`, the program's costs and bounds are the plan's.

    `tuning` holds further options for HiGHS. `here` spares a program that is sure to be quick a process of its own.
    HiGHS looks for no point that costs more than the `cutoff`, so "infeasible" and the bound hold only below that.
    """
    if deadline.expired:
        return Outcome("stopped")
    scaled = scale(program, typical_total)
    if reporting:
        size = len(program.cost), program.integer.sum(), len(program.row_lower)
        _log.info("The solver %s gets %d variables, %d of them whole, and %d constraints", options.solver, *size)

    def listener(point: Floats | None, bound: float) -> None:
        if reporting:
            cost = np.inf if point is None else float(program.cost @ (point * scaled.column_unit)) + program.offset
            deadline.report(cost=cost, bound=bound * scaled.money_unit)

    if start is not None:
        start = start / scaled.column_unit
        start = start if scaled.program.admits(start) and program.integer.any() else None
    if options.solver == "highs":
        settings = {"mip_rel_gap": options.gap_percent / 100, "mip_abs_gap": 1e-7, "time_limit": deadline.seconds_left}
        settings |= {"objective_bound": cutoff / scaled.money_unit} if cutoff < np.inf else {}
        runner = worker if len(program.values) > _ENTRIES_FOR_A_WORKER * (10 if here else 1) else highs
        outcome = runner.search(
            scaled.program, {**settings, **(tuning or {})}, start, listener, lambda: deadline.expired
        )
    else:
        from latenet.solver import others

        outcome = others.search(scaled.program, options, deadline)
    if outcome.failure and not deadline.interrupted:
        deadline.record_failure(outcome.failure)
    return scaled.restore(outcome)
