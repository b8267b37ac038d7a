"""A mixed-integer program as plain arrays, and its scaling."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from latenet.plan.arrays import Flags, Floats, Ints, spread
from latenet.plan.problems import LatenetError

# After scaling, a bounded column runs to about 64, a row's largest term is about 1,024 and a plan costs about
# a million, whether the workbook is in cents or in billions.
_COLUMN_RANGE, _ROW_RANGE, _TOTAL_COST = 64.0, 1024.0, 1e6
_LARGEST_COST = 1e11


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise cost · x + offset. The matrix is stored by columns."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    starts: Ints
    rows: Ints
    values: Floats
    row_lower: Floats
    row_upper: Floats
    offset: float = 0.0

    @classmethod
    def of(cls, matrix: Any, **arrays: Any) -> "Program":
        """From a SciPy sparse matrix."""
        matrix = matrix.tocsc()
        return cls(starts=matrix.indptr, rows=matrix.indices, values=matrix.data.astype(float), **arrays)

    @property
    def columns(self) -> Ints:
        """The column of each entry of the matrix."""
        return np.repeat(np.arange(len(self.cost)), np.diff(self.starts))

    def only(self, columns: Ints) -> "Program":
        """The program on these columns alone."""
        lengths = np.diff(self.starts)[columns]
        column, nth = spread(lengths)
        entries = self.starts[columns][column] + nth
        return replace(
            self,
            **{name: getattr(self, name)[columns] for name in ("cost", "lower", "upper", "integer")},
            starts=np.append(0, lengths.cumsum()),
            rows=self.rows[entries],
            values=self.values[entries],
        )

    def reduced_costs(self, duals: Floats) -> Floats:
        return self.cost - np.bincount(self.columns, self.values * duals[self.rows], len(self.cost))

    def relaxed(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer))

    def with_integers_at(self, point: Floats) -> "Program":
        """The linear program that is left when the integers take their rounded values."""
        return self.with_fixed(np.flatnonzero(self.integer), point).relaxed()

    def with_fixed(self, columns: Ints, point: Floats) -> "Program":
        """These columns take their rounded values."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = np.round(point[columns])
        return replace(self, lower=lower, upper=upper)

    def admits(self, point: Floats, tolerance: float = 1e-6) -> bool:
        activity = np.bincount(self.rows, self.values * point[self.columns], len(self.row_lower))
        breaches = (
            self.row_lower - activity,
            activity - self.row_upper,
            self.lower - point,
            point - self.upper,
        )
        return all(breach.max(initial=0.0) <= tolerance for breach in breaches)


@dataclass(frozen=True, eq=False)
class Outcome:
    status: Literal["optimal", "stopped", "infeasible"]
    point: Floats | None = None
    bound: float = -np.inf
    duals: Floats | None = None
    failure: str = ""
    """Why it stopped, if it was not told to."""


@dataclass(frozen=True, eq=False)
class Scaled:
    """A program in well-sized numbers. All factors are powers of two, so nothing is rounded."""

    program: Program
    column_unit: Floats
    row_unit: Floats
    money_unit: float

    def restore(self, outcome: Outcome) -> Outcome:
        return replace(
            outcome,
            point=None if outcome.point is None else outcome.point * self.column_unit,
            bound=outcome.bound * self.money_unit,
            duals=None if outcome.duals is None else outcome.duals * self.money_unit / self.row_unit,
        )


def _power_of_two(values: Any) -> Any:
    return 2.0 ** np.round(np.log2(np.where(values > 0, values, 1.0)))


def scale(program: Program, typical_total: float = 0.0) -> Scaled:
    """`typical_total` is about what a good plan costs, where that is known."""
    if not (np.isfinite(program.values).all() and np.isfinite(program.cost).all() and np.isfinite(program.offset)):
        raise LatenetError("The model has a coefficient that is infinite or not a number.")
    bounded = ~program.integer & np.isfinite(program.upper) & (program.upper > 0)
    column_unit = _power_of_two(np.where(bounded, program.upper / _COLUMN_RANGE, 1.0))
    columns = program.columns
    values = program.values * column_unit[columns]

    largest = np.zeros(len(program.row_lower))
    np.maximum.at(largest, program.rows, np.abs(values) * np.where(bounded, _COLUMN_RANGE, 1.0)[columns])
    mixed = np.bincount(program.rows, ~program.integer[columns], len(largest)) > 0
    row_unit = _power_of_two(np.where(mixed | (largest > _ROW_RANGE) | (largest < 1), largest / _ROW_RANGE, 1.0))

    cost = program.cost * column_unit
    sizes = np.abs(cost[cost != 0])
    usual = float(np.quantile(sizes, 0.25)) if len(sizes) else 1.0
    money_unit = float(_power_of_two(max(abs(typical_total) / _TOTAL_COST, usual * 1e-6) if typical_total else usual))
    # Lowering a prohibitive cost keeps every bound true, and plans are priced elsewhere.
    cost = np.where(program.lower >= 0, np.minimum(cost / money_unit, _LARGEST_COST), cost / money_unit)
    scaled = replace(
        program,
        cost=cost,
        offset=program.offset / money_unit,
        lower=program.lower / column_unit,
        upper=program.upper / column_unit,
        values=values / row_unit[program.rows],
        row_lower=program.row_lower / row_unit,
        row_upper=program.row_upper / row_unit,
    )
    return Scaled(scaled, column_unit, row_unit, money_unit)
