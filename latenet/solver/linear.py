"""Solves linear programs that have many columns, few of which are used."""

from dataclasses import replace

import numpy as np

from latenet.plan.arrays import Ints
from latenet.plan.deadline import Deadline, TimeToStop
from latenet.solver import highs
from latenet.solver.program import Outcome, Program, scale

_FIRST_RANKS = 4


def solve_linear(program: Program, deadline: Deadline, rank: Ints | None = None, typical_total: float = 0.0) -> Outcome:
    """The optimum with its duals, or "infeasible". Raises TimeToStop.

    Columns of low `rank` are tried first, and others join when they would lower the cost or are needed for
    feasibility. All ranked columns must have a lower bound of 0.
    """
    scaled = scale(program, typical_total)
    whole = scaled.program
    rank = np.zeros(len(whole.cost), dtype=np.intp) if rank is None else rank
    ranks = _FIRST_RANKS
    used = np.flatnonzero(rank < ranks)
    first = whole.only(used)
    solver = highs.load(first, {"presolve": "off"})
    highs.stop_when(solver, lambda: deadline.expired)
    while True:
        deadline.check()
        outcome = highs.run(solver, first)
        if outcome.status == "stopped":
            raise TimeToStop
        waiting = np.ones(len(rank), dtype=bool)
        waiting[used] = False
        if outcome.duals is None:
            ranks = max(3 * ranks, int(rank[waiting].min(initial=rank.max(initial=0))) + 1)
            joining = np.flatnonzero(waiting & (rank < ranks))
        else:
            joining = np.flatnonzero(waiting & (whole.reduced_costs(outcome.duals) < -1e-7))
        if not len(joining):
            break
        part = whole.only(joining)
        starts, rows = part.starts[:-1].astype(np.int32), part.rows.astype(np.int32)
        solver.addCols(len(joining), part.cost, part.lower, part.upper, len(rows), starts, rows, part.values)
        used = np.concatenate([used, joining])
    if outcome.point is not None:
        point = np.zeros(len(rank))
        point[used] = outcome.point
        outcome = replace(outcome, point=point)
    return scaled.restore(outcome)
