"""Rounds the binaries of a program a few at a time, solving its LP again in between."""

import numpy as np

from latenet.plan.arrays import Floats, Ints
from latenet.plan.deadline import Deadline
from latenet.solver import highs
from latenet.solver.program import Program, scale

_SHARE = 0.12
_WHOLE = 1e-6


def dive(program: Program, binaries: Ints, deadline: Deadline) -> Floats | None:
    """A point of the LP at which these columns are whole; None at a dead end. Raises TimeToStop."""
    scaled = scale(program)
    relaxed = scaled.program.relaxed()
    solver = highs.load(relaxed, {"presolve": "off"})
    highs.stop_when(solver, lambda: deadline.expired)

    def solve_with(columns: Ints, lower: float, upper: float) -> Floats | None:
        bounds = np.full(len(columns), lower), np.full(len(columns), upper)
        solver.changeColsBounds(len(columns), columns.astype(np.int32), *bounds)
        point = highs.run(solver, relaxed).point
        deadline.check()
        return point

    point = solve_with(binaries[:0], 0.0, 1.0)
    while point is not None:
        doubtful = binaries[(point[binaries] > _WHOLE) & (point[binaries] < 1 - _WHOLE)]
        if not len(doubtful):
            return point * scaled.column_unit
        chosen = doubtful[np.argsort(-point[doubtful], kind="stable")]
        chosen = chosen[: max(1, min(int(_SHARE * len(chosen)), int((point[chosen] > 0.5).sum())))]
        while (point := solve_with(chosen, 1.0, 1.0)) is None and len(chosen) > 1:
            kept, freed = np.array_split(chosen, 2)
            solver.changeColsBounds(len(freed), freed.astype(np.int32), np.zeros(len(freed)), np.ones(len(freed)))
            chosen = kept
        if point is None:
            point = solve_with(chosen, 0.0, 0.0)
    return None
