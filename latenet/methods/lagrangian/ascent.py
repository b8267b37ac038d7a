"""Moves the prices towards the highest bound. benchmarks/ascent.py compares this way with two others."""

from collections import deque
from typing import Generic, TypeVar

import numpy as np

from latenet.methods.lagrangian.relaxation import Answer, Priceable, within_limits
from latenet.methods.parameters import ASCENT
from latenet.plan.arrays import Floats, Ints, dot

Found = TypeVar("Found", bound=Answer)


class Ascent(Generic[Found]):
    """Barahona and Anbil's volume algorithm: steps follow a running average of the shortfalls.

    The stride is adapted directly. Dividing it by the average's length, as they do, stalls on tight networks.
    Lengths are measured with each price counted by its weight, so that large and small orders move alike.
    """

    def __init__(self, relaxation: Priceable[Found]) -> None:
        self._relaxation, self.scale = relaxation, relaxation.scale
        self.centre = self.best = relaxation.bound(relaxation.first_prices)
        """The prices that the steps start from, and those with the highest true value."""
        self.usage: Floats = np.zeros(relaxation.state_cost.shape)
        """[site, layer, state] How often, of late, each state was on the site's cheapest path."""
        self.lately: deque[Ints] = deque(maxlen=100)
        """The paths of the latest trials."""
        self._cells = np.arange(self.centre.path.size) * relaxation.state_cost.shape[2]
        self._count(self.centre.path, 1.0)
        self._unchecked, self._check_after = 0, 1
        self._stride = 0.0
        self._begin()

    def _begin(self) -> None:
        self._average, self._blend = self.centre.shortfall, ASCENT.first_blend
        self._failures = 0
        self._stride, self._longest = self._first_stride(ASCENT.first_gain), np.inf

    def loosen(self) -> None:
        """Adapt quickly again, after the problem has changed."""
        self._longest = 8 * self._stride if self._longest == np.inf else self._longest
        self._stride = min(1.4 * self._stride, self._longest)
        self._blend = max(self._blend, 0.25)
        self.centre = self.best = self._relaxation.bound(self.centre.prices)

    def _step(self) -> None:
        change = self._free(self._average)
        trial = self._try(self._stride * change)
        difference = trial.shortfall - self._average
        length = dot(difference, self._free(difference))
        shortest = -dot(change, difference) / length if length > 0 else 1.0
        share = min(max(shortest, 0.2 * self._blend), self._blend)
        self._average = self._average + share * difference
        self._count(trial.path, share)
        if trial.value > self.centre.value:
            self._stride *= ASCENT.speed_up if dot(change, trial.shortfall) > 0 else ASCENT.keep_going
            self.centre, self._failures = trial, 0
        else:
            self._failures += 1
            if self._failures % ASCENT.failures == 0:
                self._stride *= ASCENT.slow_down
                self._blend = max(0.95 * self._blend, ASCENT.least_blend)

    def round(self) -> None:
        """Take some steps, then find the true value of where they led."""
        for _ in range(ASCENT.steps_per_round):
            self._step()
        if self._unchecked:
            self._check(self.centre)

    def _check(self, trial: Found) -> Found:
        """The true value, from fresh shortlists. If the old ones have led downhill, go back to the best prices."""
        relaxation, was_led = self._relaxation, self.centre.value > self.best.value
        exact = relaxation.bound(trial.prices)
        misled = trial.value - exact.value > 0.1 * (trial.value - self.best.value)
        self._check_after = (
            max(1, self._check_after // 2) if misled else min(self._check_after + 1, ASCENT.steps_per_round)
        )
        self._unchecked = 0
        if exact.value > self.best.value:
            self.best = exact
            if trial is self.centre or self.centre.value >= exact.value:
                self.centre = exact
        elif was_led:
            self.centre = relaxation.bound(self.best.prices)
            self._stride *= 0.7
        return exact

    def _count(self, path: Ints, share: float) -> None:
        self.lately.append(path)
        self.usage *= 1 - share
        self.usage.ravel()[self._cells + path.ravel()] += share

    def _free(self, shortfall: Floats) -> Floats:
        """The change of prices that a shortfall calls for, without those that can move no further."""
        relaxation = self._relaxation
        stuck = (self.centre.prices >= relaxation.highest) & (shortfall > 0)
        stuck |= (self.centre.prices <= relaxation.lowest) & (shortfall < 0)
        return np.where(stuck, 0.0, shortfall / relaxation.weight)

    def _try(self, change: Floats) -> Found:
        """A gain on the shortlists is checked now and then: the more often, the more they have misled of late."""
        relaxation = self._relaxation
        trial = relaxation.value(within_limits(relaxation, self.centre.prices + change))
        self._unchecked += trial.value > self.centre.value
        return trial if self._unchecked < self._check_after else self._check(trial)

    def _first_stride(self, share: float) -> float:
        """The stride at which the value would rise by this share of the scale, if it went on as it starts."""
        slope = dot(self.centre.shortfall, self._free(self.centre.shortfall))
        return share * self.scale / slope if slope > 0 else 0.0
