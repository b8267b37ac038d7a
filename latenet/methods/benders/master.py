"""The Benders master LP: every site's path through its graph, with the deliveries' cost estimated by cuts."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from latenet.methods.benders.cut_pool import PooledCut
from latenet.methods.benders.cuts import BendersCuts
from latenet.methods.moves import Moves
from latenet.methods.parameters import BENDERS
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.deadline import Deadline
from latenet.plan.problems import SolverError
from latenet.solver import highs
from latenet.solver.builder import Builder

TYPICAL = 1e4
"""What a good plan costs in the master's units."""
LARGEST = 1e5 * TYPICAL
_DEVEX, _STEEPEST_EDGE = 1, 2
"""Devex takes less time here, where the rows change between most solves."""
# HiGHS returns after so many steps, so that the deadline is looked at without making the search depend on the clock.
_SETTINGS = {"presolve": "off", "simplex_dual_edge_weight_strategy": _DEVEX, "simplex_iteration_limit": 2000}

_CLEAR = (highs.Status.kOptimal, highs.Status.kInfeasible, highs.Status.kObjectiveBound)
# Tried in turn when HiGHS ends without an answer.
_REMEDIES: tuple[dict[str, object], ...] = (
    {},
    {"simplex_scale_strategy": 4, "simplex_dual_edge_weight_strategy": _STEEPEST_EDGE},
    {"presolve": "on", "simplex_iteration_limit": 10**6},
    {"solver": "ipm", "simplex_iteration_limit": 10**6},
)


@dataclass(frozen=True, eq=False)
class Point:
    """An optimum of the master."""

    bound: float
    variables: Floats
    counts: Floats
    """[stage, k] The modules in all for k = 0, and otherwise the sites with at least k modules."""
    made: Floats
    """[move]"""


class Master:
    """It has columns only for the moves that were alive when it was made."""

    def __init__(self, moves: Moves, alive: Flags, cuts: BendersCuts, unit: float, deadline: Deadline) -> None:
        self._moves, self._cuts, self._deadline = moves, cuts, deadline
        self.columns = np.flatnonzero(alive)
        stages, sites, sizes = moves.shape
        self._ample = float(sites * sizes)
        self._column_of = np.full(cuts.variables, -1)
        builder = Builder()
        nodes, shares = self._add_paths(builder, unit)
        self._counts = self._add_counts(builder, shares)
        self._add_delivery_costs(builder)
        self._add_allowances(builder)
        moves.add_rules(builder, self.columns, np.arange(len(self.columns)))
        program = builder.program()
        self._highs = highs.load(program, _SETTINGS)
        self._first_cut = len(program.row_lower)
        # Numbers for the columns and rows that are the same in every master.
        self._column_keys = np.append(
            self.columns, len(moves) + np.argsort(self._column_of, kind="stable")[(self._column_of < 0).sum() :]
        )
        self._row_keys = np.concatenate(
            [nodes, moves.nodes + shares, -1 - np.arange(self._first_cut - len(nodes) - len(shares))]
        )
        self.rows: list[PooledCut] = []
        self._idle = np.zeros(0, dtype=np.intp)
        self._open = np.ones(len(self.columns), dtype=bool)
        self._fewest: Floats = np.zeros((stages, sizes))
        self._most: Floats = np.full((stages, sizes), np.inf)

    def _add_paths(self, builder: Builder, unit: float) -> tuple[Ints, Ints]:
        """The moves, and the share of each size that they add up to. Returns the nodes and shares in use."""
        moves, kept, column_of = self._moves, self.columns, self._column_of
        # Lowering a prohibitive cost keeps every bound true.
        made = builder.columns(len(kept), np.minimum(moves.cost[kept] / unit, LARGEST), 1.0)
        nodes = moves.add_paths(builder, kept, made)

        operating = moves.size[kept] > 0
        shares, number = np.unique(moves.share[kept][operating], return_inverse=True)
        column_of[shares] = builder.columns(len(shares))
        defines = builder.rows(len(shares), 0.0, 0.0)
        builder.entries(defines, column_of[shares])
        builder.entries(defines[number], made[operating], -1.0)
        return nodes, shares

    def _add_counts(self, builder: Builder, shares: Ints) -> Ints:
        """Each count is written on the next, so that a share stands in one row only."""
        moves, column_of = self._moves, self._column_of
        stages, _, sizes = moves.shape
        counts = builder.columns(stages * sizes, upper=self._ample).reshape(stages, sizes)
        column_of[self._cuts.counts] = counts
        counted = builder.rows(stages * sizes, 0.0, 0.0).reshape(stages, sizes)
        stage, _, size = np.unravel_index(shares, moves.shape)
        builder.entries(counted, counts, -1.0)
        builder.entries(counted[stage, size], column_of[shares])
        builder.entries(counted[:, 1:-1], counts[:, 2:])
        builder.entries(counted[:, :1], counts[:, 1:])
        return counts

    def _add_delivery_costs(self, builder: Builder) -> None:
        cuts, column_of = self._cuts, self._column_of
        column_of[cuts.total] = builder.columns(1, 1.0)[0]
        column_of[cuts.stage_costs] = builder.columns(len(cuts.stage_costs), lower=-LARGEST - abs(cuts.frozen_cost))
        column_of[cuts.parts] = builder.columns(len(cuts.parts), upper=1.0)
        adds_up = builder.rows(1, cuts.frozen_cost)
        builder.entries(adds_up, column_of[cuts.total])
        builder.entries(adds_up, column_of[cuts.stage_costs], -1.0)
        filled = builder.rows(len(cuts.crossing.load), 1.0, 1.0)
        builder.entries(filled[cuts.crossing.part_cohort], column_of[cuts.parts])

    def _add_allowances(self, builder: Builder) -> None:
        allowances = self._cuts.allowances
        columns = builder.columns(len(allowances), lower=allowances.lowest, upper=allowances.highest)
        self._column_of[self._cuts.allowed] = columns
        rows = builder.rows(len(allowances.extent), allowances.least, allowances.most)
        builder.entries(rows[allowances.row], columns)

    def hold_cuts(self, held: bool) -> None:
        """Tell the pool whether this master is the one in use."""
        for row in self.rows:
            row.pool.held[row.number] = held

    def take_over(self, other: "Master") -> None:
        """Take another master's cuts, and its basis as far as that fits."""
        self.add(other.rows)
        basis = other._highs.getBasis()
        if basis.valid:
            rows = basis.row_status
            by_column = dict(zip(other._column_keys.tolist(), basis.col_status, strict=True))
            by_row = dict(zip(other._row_keys.tolist(), rows, strict=False))
            basis.col_status = [by_column.get(key, highs.BasisStatus.kLower) for key in self._column_keys.tolist()]
            own = [by_row.get(key, highs.BasisStatus.kBasic) for key in self._row_keys.tolist()]
            basis.row_status = own + rows[other._first_cut :]
            basis.alien = True
            self._highs.setBasis(basis)

    def restrict(self, alive: Flags, fewest: Floats, most: Floats) -> None:
        """Allow only these moves, and counts within these bounds."""
        wanted = alive[self.columns]
        if len(changed := np.flatnonzero(wanted != self._open).astype(np.int32)):
            self._highs.changeColsBounds(len(changed), changed, np.zeros(len(changed)), wanted[changed] * 1.0)
        for stage, k in np.argwhere((fewest != self._fewest) | (most != self._most)).tolist():
            self._highs.changeColBounds(int(self._counts[stage, k]), fewest[stage, k], min(most[stage, k], self._ample))
        self._open, self._fewest, self._most = wanted, fewest, most

    def add(self, rows: list[PooledCut]) -> None:
        if not rows:
            return
        columns, values, least = [], [], []
        for row in rows:
            column, weights = self._column_of[row.pool.variables], row.pool.weights[row.number]
            present = (column >= 0) & (np.abs(weights) > 1e-9)
            columns.append(column[present])
            values.append(weights[present])
            least.append(row.pool.least[row.number])
            row.pool.held[row.number] = True
        starts = np.cumsum([0, *map(len, columns)], dtype=np.int32)
        self._highs.addRows(
            len(rows), np.array(least), np.full(len(rows), np.inf), starts[-1], starts[:-1],
            np.concatenate(columns).astype(np.int32), np.concatenate(values),
        )  # fmt: skip
        self.rows += rows
        self._idle = np.append(self._idle, np.zeros(len(rows), dtype=np.intp))

    def drop_idle_cuts(self) -> None:
        idle = self._idle > BENDERS.idle_solves
        if idle.sum() >= 10:
            self._highs.deleteRows(int(idle.sum()), (self._first_cut + np.flatnonzero(idle)).astype(np.int32))
            for row in compress(self.rows, idle):
                row.pool.held[row.number] = False
            self.rows = list(compress(self.rows, ~idle))
            self._idle = self._idle[~idle]

    def bound(self, cutoff: float) -> float:
        """Solve. Infinite if infeasible; it may stop at the cutoff."""
        status = self._run(cutoff)
        if status not in _CLEAR and self._has_no_schedule():
            self._highs.clearSolver()
            return np.inf
        for remedy in _REMEDIES:
            if status in _CLEAR:
                break
            self._highs.passModel(self._highs.getLp())  # forgets the basis and the scaling
            usual = {name: self._highs.getOptionValue(name)[1] for name in remedy}
            highs.configure(self._highs, remedy)
            status = self._run(cutoff)
            highs.configure(self._highs, usual)
        if status not in _CLEAR:
            raise SolverError("HiGHS could not solve the master problem. Try --method gmc.")
        if status == highs.Status.kOptimal:
            return float(self._highs.getObjectiveValue())
        return np.inf if status == highs.Status.kInfeasible else cutoff

    def _has_no_schedule(self) -> bool:
        """Asked without the costs and their cuts, whose large numbers can keep HiGHS from seeing it."""
        plain = highs.twin(self._highs, {"presolve": "off"})
        costly = [number for number, row in enumerate(self.rows) if self._cuts.is_on_costs(row.pool)]
        plain.deleteRows(len(costly), self._first_cut + np.array(costly, dtype=np.int32))
        columns = np.arange(plain.getNumCol(), dtype=np.int32)
        plain.changeColsCost(len(columns), columns, np.zeros(len(columns)))
        plain.run()
        return bool(plain.getModelStatus() == highs.Status.kInfeasible)

    @property
    def steps(self) -> int:
        """Of the simplex method, in the latest solve."""
        return max(0, int(self._highs.getInfoValue("simplex_iteration_count")[1]))

    def _run(self, cutoff: float) -> object:
        self._highs.setOptionValue("objective_bound", cutoff)
        while True:
            self._deadline.check()
            self._highs.run()
            if (status := self._highs.getModelStatus()) != highs.Status.kIterationLimit:
                return status

    def point(self, bound: float) -> Point:
        """The optimum that `bound` has just found."""
        self._solution = self._highs.getSolution()
        values, activity = np.array([*self._solution.col_value, 0.0]), np.array(self._solution.row_value)
        least = np.array([row.pool.least[row.number] for row in self.rows])
        self._idle = np.where(activity[self._first_cut :] > least + 1e-6, self._idle + 1, 0)
        made = np.zeros(len(self._moves))
        made[self.columns] = values[: len(self.columns)]
        return Point(bound, values[self._column_of], values[self._counts], made)

    def least_rise(self, alive: Flags) -> Floats:
        """[move] At the last `point`: the least by which making each move raises the bound."""
        moves, duals = self._moves, np.array([*self._solution.col_dual, 0.0])
        of_moves, of_shares = np.zeros(len(moves)), np.maximum(duals[self._column_of[self._cuts.shares]], 0)
        of_moves[self.columns] = duals[: len(self.columns)] * self._open
        # A negative reduced cost belongs to a move at 1, so the point itself already has that gain.
        gained = np.bincount(moves.site, np.minimum(of_moves, 0), moves.shape[1])
        return moves.cheapest_through(of_moves + of_shares.ravel()[moves.share], alive) - gained[moves.site]
