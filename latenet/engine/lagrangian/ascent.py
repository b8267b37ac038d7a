"""Three ways to move the prices towards the highest bound. benchmarks/ascent.py compares them."""

from collections import deque

import numpy as np

from latenet.engine.lagrangian.relaxation import Relaxation, Trial
from latenet.plan.arrays import Floats, Ints, dot

_STEPS_PER_ROUND = 20


class Ascent:
    """Lengths are measured with each price counted by its weight, so that large and small orders move alike."""

    def __init__(
        self,
        relaxation: Relaxation,
    ) -> None:
        self._relaxation, self.scale = relaxation, relaxation.scale
        self.centre = self.best = relaxation.bound(relaxation.first_prices())
        """The prices that the steps start from, and those with the highest true value."""
        self.usage: Floats = np.zeros(relaxation.state_cost.shape)
        """[site, layer, state] How often, of late, each state was on the site's cheapest path."""
        self.lately: deque[Ints] = deque(maxlen=100)
        """The paths of the latest trials."""
        self._cells = np.arange(self.centre.path.size) * relaxation.state_cost.shape[2]
        self._count(self.centre.path, 1.0)
        self._unchecked, self._patience, self._stride = 0, 1, 0.0
        self._begin()

    def _begin(self) -> None:
        raise NotImplementedError

    def _step(self, known_cost: float) -> None:
        raise NotImplementedError

    def round(self, known_cost: float) -> None:
        """Take some steps, then find the true value of where they led."""
        for _ in range(_STEPS_PER_ROUND):
            self._step(known_cost)
        if self._unchecked:
            self._check(self.centre)

    def _check(self, trial: Trial) -> Trial:
        """The true value, from fresh shortlists. If the old ones have led downhill, go back to the best prices."""
        relaxation, was_led = self._relaxation, self.centre.value > self.best.value
        exact = relaxation.bound(trial.prices)
        misled = trial.value - exact.value > 0.1 * (trial.value - self.best.value)
        self._patience = max(1, self._patience // 2) if misled else min(self._patience + 1, _STEPS_PER_ROUND)
        self._unchecked = 0
        if exact.value > self.best.value:
            self.best = exact
            if trial is self.centre or self.centre.value >= exact.value:
                self.centre = exact
        elif was_led:
            self.centre, self._stride = relaxation.bound(self.best.prices), 0.7 * self._stride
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

    def _try(self, change: Floats) -> Trial:
        """A gain on the shortlists is checked now and then: the more often, the more they have misled of late."""
        relaxation = self._relaxation
        trial = relaxation.value(np.clip(self.centre.prices + change, relaxation.lowest, relaxation.highest))
        self._unchecked += trial.value > self.centre.value
        return trial if self._unchecked < self._patience else self._check(trial)

    def _first_stride(self, share: float) -> float:
        """The stride at which the value would rise by this share of the scale, if it went on as it starts."""
        slope = dot(self.centre.shortfall, self._free(self.centre.shortfall))
        return share * self.scale / slope if slope > 0 else 0.0


class Volume(Ascent):
    """Barahona and Anbil's volume algorithm: steps follow a running average of the shortfalls.

    The stride is adapted directly. Dividing it by the average's length, as they do, stalls on tight networks.
    """

    def _begin(self) -> None:
        self._average, self._failures, self._blend = self.centre.shortfall, 0, 0.2
        self._stride, self._longest = self._first_stride(0.03), np.inf

    def loosen(self) -> None:
        """Adapt quickly again, after the problem has changed."""
        self._longest = 8 * self._stride if self._longest == np.inf else self._longest
        self._stride, self._blend = min(1.4 * self._stride, self._longest), max(self._blend, 0.25)
        self.centre = self.best = self._relaxation.bound(self.centre.prices)

    def _step(self, known_cost: float) -> None:
        change = self._free(self._average)
        trial = self._try(self._stride * change)
        difference = trial.shortfall - self._average
        length = dot(difference, self._free(difference))
        shortest = -dot(change, difference) / length if length > 0 else 1.0
        share = min(max(shortest, 0.2 * self._blend), self._blend)
        self._average = self._average + share * difference
        self._count(trial.path, share)
        if trial.value > self.centre.value:
            self._stride *= 1.3 if dot(change, trial.shortfall) > 0 else 1.05
            self.centre, self._failures = trial, 0
        else:
            self._failures += 1
            if self._failures % 7 == 0:
                self._stride, self._blend = 0.66 * self._stride, max(0.95 * self._blend, 0.02)


class Subgradient(Ascent):
    """The thesis's (5.4.2): each step follows the latest shortfall, and is halved after 25 without a gain."""

    def _begin(self) -> None:
        self._stride, self._failures, self._steps, self._latest = 2.0, 0, 1, self.centre

    def _step(self, known_cost: float) -> None:
        latest, self._steps = self._latest, self._steps + 1
        change = self._free(latest.shortfall)
        slope = dot(change, latest.shortfall)
        target = min(known_cost, self.centre.value + 0.05 * self.scale)
        length = self._stride * (target - latest.value) / slope if slope > 0 else 0.0
        self._latest = self._try(latest.prices - self.centre.prices + length * change)
        self._count(self._latest.path, max(1 / self._steps, 0.02))
        if self._latest.value > self.centre.value:
            self.centre, self._failures = self._latest, 0
        else:
            self._failures += 1
            if self._failures % 25 == 0:
                self._stride, self._latest = self._stride / 2, self.centre


class Bundle(Ascent):
    """A proximal bundle method (5.4.2): each step is the best by the planes of the latest trials, near the centre."""

    _PLANES = 20

    def _begin(self) -> None:
        self._slopes = np.tile(self.centre.shortfall, (self._PLANES, 1))
        """Plane 0 is the mix of all earlier ones."""
        self._heights = np.full(self._PLANES, self.centre.value - self.centre.shortfall @ self.centre.prices)
        slope = dot(self.centre.shortfall, self._free(self.centre.shortfall))
        self._products = np.full((self._PLANES, self._PLANES), slope)
        self._stride, self._steps, self._failures = self._first_stride(0.03), 0, 0

    def _put(self, plane: int, slope: Floats, height: float) -> None:
        self._slopes[plane], self._heights[plane] = slope, height
        self._products[plane] = self._products[:, plane] = self._slopes @ self._free(slope)

    def _mix(self, errors: Floats) -> Floats:
        """The weights, adding up to 1, that minimise stride / 2 × |their slope|² + their error."""
        matrix, mix = self._stride * self._products, np.eye(self._PLANES)[0]
        gradient = matrix[0] + errors
        for _ in range(60):
            up, down = int(gradient.argmin()), int(np.where(mix > 0, gradient, -np.inf).argmax())
            bend = matrix[up, up] + matrix[down, down] - 2 * matrix[up, down]
            if gradient[down] - gradient[up] <= 1e-4 * abs(gradient[down]):
                break
            moved = min(mix[down], (gradient[down] - gradient[up]) / bend) if bend > 0 else mix[down]
            mix[up], mix[down] = mix[up] + moved, mix[down] - moved
            gradient += moved * (matrix[up] - matrix[down])
        return mix

    def _step(self, known_cost: float) -> None:
        centre = self.centre
        errors = np.maximum(self._heights + self._slopes @ centre.prices - centre.value, 0)
        mix = self._mix(errors)
        self._put(0, mix @ self._slopes, float(mix @ self._heights))
        promised = self._stride * self._products[0, 0] + float(mix @ errors)
        trial = self._try(self._stride * self._free(self._slopes[0]))
        self._put(
            1 + self._steps % (self._PLANES - 1), trial.shortfall, trial.value - dot(trial.shortfall, trial.prices)
        )
        self._steps += 1
        self._count(trial.path, max(1 / self._steps, 0.02))
        gain = trial.value - centre.value
        if gain > 0:
            self._stride *= 1.5 if gain > 0.5 * promised else 1.0
            self.centre, self._failures = trial, 0
        else:
            self._failures += 1
            if self._failures % 10 == 0:
                self._stride *= 0.6
