"""Runs HiGHS on a scaled Program in this process."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import highspy
import numpy as np

from latenet.plan.arrays import Floats
from latenet.plan.problems import SolverError
from latenet.solver.program import Outcome, Program

Status, BasisStatus = highspy.HighsModelStatus, highspy.HighsBasisStatus
Listener = Callable[[Floats | None, float], None]
"""Hears of a better point (or None) and of the bound."""

_ALWAYS = {"output_flag": False, "small_matrix_value": 1e-12}
_STOPPED = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit, Status.kIterationLimit)
_threads: ContextVar[int | None] = ContextVar("threads", default=None)


@contextmanager
def limited_to(threads: int | None) -> Iterator[None]:
    """Every solver that is made within uses so many threads. None leaves it to HiGHS.

    HiGHS keeps one set of threads for all the solvers of a calling thread, and refuses to change its size.
    """
    if threads in (None, _threads.get()):
        yield
        return
    token = _threads.set(threads)
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)
        _threads.reset(token)


def with_threads(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {"threads": _threads.get() or 0, **settings}


def configure(highs: Any, settings: Mapping[str, Any]) -> None:
    for name, value in settings.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolverError(f"HiGHS does not accept the option {name} = {value}.")


def load(program: Program, settings: Mapping[str, Any] | None = None) -> Any:
    """A fresh, silent solver that holds the program."""
    highs = highspy.Highs()
    configure(highs, with_threads({**_ALWAYS, **(settings or {})}))
    status = highs.passModel(
        len(program.cost),
        len(program.row_lower),
        len(program.values),
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        program.offset,
        program.cost,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        program.starts.astype(np.int32),
        program.rows.astype(np.int32),
        program.values,
        program.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model. Its numbers may differ too much in size.")
    return highs


def twin(highs: Any, settings: Mapping[str, Any]) -> Any:
    """A fresh, silent solver that holds what this one does."""
    other = highspy.Highs()
    configure(other, with_threads({**_ALWAYS, **settings}))
    other.passModel(highs.getLp())
    return other


def stop_when(highs: Any, should_stop: Callable[[], bool]) -> None:
    """Have the solver ask now and then. Python runs its Ctrl-C handler at those moments too."""

    def ask(event: Any) -> None:
        event.interrupt(should_stop())

    for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
        callback.subscribe(ask)


def run(highs: Any, program: Program) -> Outcome:
    """Solve, and tell a proof from a stop."""
    if not len(program.cost):
        empty = np.zeros(0)
        feasible = program.admits(empty)
        return (
            Outcome("optimal", empty, program.offset, np.zeros_like(program.row_lower))
            if feasible
            else Outcome("infeasible")
        )
    highs.run()
    if highs.getModelStatus() not in (Status.kOptimal, *_STOPPED) and highs.getOptionValue("presolve")[1] != "off":
        # Presolve has been known to call feasible models infeasible.
        highs.setOptionValue("presolve", "off")
        highs.clearSolver()
        highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
        return Outcome("infeasible")
    if status != Status.kOptimal and status not in _STOPPED:
        raise SolverError(
            f"HiGHS gave up: {highs.modelStatusToString(status)}. The plan's numbers may differ too much in size."
        )
    solution, optimal = highs.getSolution(), status == Status.kOptimal
    if program.integer.any():
        found = optimal or info.primal_solution_status == int(highspy.kSolutionStatusFeasible)
        point = np.array(solution.col_value) if found else None
        return Outcome(
            "optimal" if optimal else "stopped",
            point,
            info.mip_dual_bound if info.mip_node_count >= 0 else -np.inf,
        )
    if not optimal:
        return Outcome("stopped")
    return Outcome("optimal", np.array(solution.col_value), info.objective_function_value, np.array(solution.row_dual))


def search(
    program: Program,
    settings: Mapping[str, Any],
    start: Floats | None,
    listener: Listener,
    should_stop: Callable[[], bool],
) -> Outcome:
    """Solve a program from a feasible `start`, telling the listener of progress."""
    highs = load(program, settings)
    if start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = start.astype(float)
        highs.setSolution(solution)
    best_bound = -np.inf

    def bound_moved(event: Any) -> None:
        nonlocal best_bound
        if best_bound < event.data_out.mip_dual_bound < np.inf:
            best_bound = event.data_out.mip_dual_bound
            listener(None, best_bound)

    highs.cbMipInterrupt.subscribe(bound_moved)
    highs.cbMipImprovingSolution.subscribe(lambda event: listener(np.array(event.data_out.mip_solution), best_bound))
    stop_when(highs, should_stop)
    return run(highs, program)
