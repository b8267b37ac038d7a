"""Linear rows on the quantities of a plan. A rule writes them once, and each model says what its variables count."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from latenet.plan.arrays import Floats, Ints, distinct, dot, spread, starts_of

SIZES = "sizes"
"""[site, stage, size] 1 where the site operates so many modules."""
SPENDING = "spending"
"""[site, stage] The undiscounted cost of the changes."""
ARRIVALS = "arrivals"
"""[site, stage, size] 1 where a facility of that size arrives, -1 where one leaves, and 0 for both."""
DEPARTURES = "departures"
"""[site, stage, size] 1 where one leaves."""
EXCHANGES = "exchanges"
"""[site, stage, size] 1 where one leaves and another arrives."""
ROUTES = "routes"
"""The units on each of a Scope's routes."""
UNSERVED = "unserved"
"""[order] The units that are never delivered."""
PURCHASES = "purchases"
"""The units for each of a Scope's purchases."""
STOCK = "stock"
"""[site, period] The load that is carried into the next period."""
HANDLED = "handled"
"""The units for each of a Scope's `handled`."""

BREACH = 1e-9
"""A schedule breaks a row if it misses by this share of the row's limit and terms."""
_BY_ROW = ("least", "most", "period", "typical", "first_price")


class Terms(NamedTuple):
    """The entries of a sparse matrix."""

    row: Ints
    column: Ints
    weight: Floats

    @classmethod
    def of(cls, row: Any, column: Any, weight: Any = 1.0) -> "Terms":
        """From arrays that broadcast. Weights of 0 are left out."""
        row, column, weight = np.broadcast_arrays(row, column, weight)
        kept = weight != 0
        return cls(row[kept], column[kept], weight[kept] * 1.0)

    @classmethod
    def joined(cls, parts: Sequence["Terms"]) -> "Terms":
        return cls(*map(np.concatenate, zip(cls.of(0, 0, 0), *parts, strict=True)))

    def times(self, other: "Terms") -> "Terms":
        """The product of the matrices, in which an entry may stand several times."""
        counts = np.bincount(other.row, minlength=self.column.max(initial=0) + 1)
        own, nth = spread(counts[self.column])
        theirs = np.argsort(other.row, kind="stable")[starts_of(counts)[self.column[own]] + nth]
        return Terms(self.row[own], other.column[theirs], self.weight[own] * other.weight[theirs])


class WholeNumbers(NamedTuple):
    """Variables of a rule's own, from 0 to `most`. Its rows refer to them by `name`."""

    name: str
    keys: Ints
    most: Floats
    implied: Terms = Terms.joined([])
    """By route and variable: routes whose units follow from the variable. Their orders are then met by that alone."""
    is_choice: bool = False
    """Whether they are binaries."""


@dataclass(frozen=True, eq=False)
class Rows:
    """For each row, the terms add up to between `least` and `most`. Those are arrays, or one value for all."""

    name: str
    keys: Ints
    """[row, index] What each row is for, such as a site and a stage."""
    terms: Mapping[str, Terms]
    """By the name of the quantity. A column is a flat index into that quantity."""
    least: Any = -np.inf
    most: Any = np.inf
    period: Any = 0
    """For rows on the flows: one of the periods that each concerns."""
    variables: WholeNumbers | None = None
    typical: Any = 1.0
    """About what one site adds to a row."""
    first_price: Any = 0.0
    """A guess of how much the cost rises with the row's limit."""
    heaviest: float = np.inf
    """No variable need weigh more. It spares a solver the numbers of a prohibitive cost."""

    def __post_init__(self) -> None:
        for name in _BY_ROW:
            object.__setattr__(self, name, np.broadcast_to(getattr(self, name), len(self)))

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def sense(self) -> Floats:
        """[row] 1 where it has a least, and else -1."""
        return np.where(np.isfinite(self.least), 1.0, -1.0)

    @property
    def limit(self) -> Floats:
        """[row] Its least, or else its most."""
        return np.where(self.sense > 0, self.least, self.most)

    @classmethod
    def stacked(cls, every: Sequence["Rows"]) -> "Rows":
        """As one, without their keys and variables."""
        first = starts_of(np.array([len(rows) for rows in every], dtype=np.intp))
        parts: dict[str, list[Terms]] = {}
        for rows, start in zip(every, first, strict=False):
            for quantity, terms in rows.terms.items():
                parts.setdefault(quantity, []).append(terms._replace(row=terms.row + start))
        by_row: Any = {name: np.concatenate([[], *(getattr(rows, name) for rows in every)]) for name in _BY_ROW}
        return cls("", np.arange(first[-1])[:, None], {q: Terms.joined(own) for q, own in parts.items()}, **by_row)

    def only_on(self, quantity: str) -> "Rows":
        return replace(self, terms={name: terms for name, terms in self.terms.items() if name == quantity})

    def allowed(self, prices: Floats) -> Floats:
        """For rows with one limit: the nearest prices that give a bound."""
        return np.where(prices * self.sense > 0, prices, 0.0)

    def priced(self, prices: Floats, quantity: str, shape: tuple[int, ...]) -> Floats:
        """What these prices of the rows add to the cost of one unit of a quantity."""
        row, column, weight = self.terms.get(quantity) or Terms.joined([])
        return np.bincount(column, -prices[row] * weight, math.prod(shape)).reshape(shape) * 1.0

    def worth(self, prices: Floats) -> float:
        """What they add to a bound, beside that. It holds for prices of either sign."""
        return dot(prices, np.where(prices > 0, self.least, np.where(prices < 0, self.most, 0.0)))

    def on(self, counted: Mapping[str, Terms]) -> Terms:
        """The rows on a model's own variables, sorted by row. `counted` gives each quantity by those variables."""
        row, column, weight = Terms.joined([self.terms[q].times(counted[q]) for q in self.terms if q in counted])
        cells, cell = distinct(row, column)
        return Terms.of(cells[:, 0], cells[:, 1], np.minimum(np.bincount(cell, weight, len(cells)), self.heaviest))

    def at(self, values: Mapping[str, np.ndarray], absolute: bool = False) -> Floats:
        """[row] What the terms add up to, for these values of the quantities. Other quantities count as 0."""
        total = np.zeros(len(self))
        for quantity, (row, column, weight) in self.terms.items():
            if quantity in values:
                parts = weight * values[quantity].ravel()[column]
                total += np.bincount(row, np.abs(parts) if absolute else parts, len(self))
        return total
