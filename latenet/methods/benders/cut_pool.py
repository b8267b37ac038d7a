"""Every cut found so far. The master holds only those that have lately been of use."""

import copy
from dataclasses import dataclass

import numpy as np

from latenet.plan.arrays import Floats, Ints

_VIOLATED = 1e-6


class CutPool:
    """Cuts on the same variables: weights · variables >= least."""

    def __init__(self, variables: Ints, per_round: int) -> None:
        self.variables, self._per_round = variables, per_round
        self.size = self._shared = 0
        self.weights, self.least = np.empty((16, len(variables))), np.empty(16)
        self.held = np.zeros(16, dtype=bool)
        """Whether each is in the master."""

    def add(self, weights: Floats, least: float) -> None:
        if self.size == len(self.least):
            self.weights, self.least, self.held = (
                np.concatenate([part, part]) for part in (self.weights, self.least, self.held)
            )
        self.weights[self.size], self.least[self.size], self.held[self.size] = weights, least, False
        self.size += 1

    def partner(self) -> "CutPool":
        self._shared = self.size
        other = copy.copy(self)
        other.weights, other.least = self.weights.copy(), self.least.copy()
        other.held = np.zeros_like(self.held)
        return other

    def exchange(self, other: "CutPool") -> None:
        """Each gets the cuts that the other has found since they last met."""
        for giver, taker, end in ((self, other, self.size), (other, self, other.size)):
            for number in range(self._shared, end):
                taker.add(giver.weights[number], giver.least[number])
        self._shared = self.size

    def most_violated(self, point: Floats, tolerance: float) -> list["PooledCut"]:
        if not self.size:
            return []
        shortfall = self.least[: self.size] - self.weights[: self.size] @ point[self.variables]
        violated = np.flatnonzero((shortfall > max(tolerance, _VIOLATED)) & ~self.held[: self.size])
        return [
            PooledCut(self, int(number)) for number in violated[np.argsort(-shortfall[violated])[: self._per_round]]
        ]


@dataclass(frozen=True)
class PooledCut:
    pool: CutPool
    number: int
