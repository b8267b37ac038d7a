"""The thesis's two ways to move the Lagrangian prices, as baselines for ascent.py."""

import numpy as np

from latenet.methods.lagrangian.ascent import Ascent
from latenet.methods.lagrangian.relaxation import Relaxation
from latenet.plan.arrays import Floats, dot


class Subgradient(Ascent):
    """The thesis's (5.4.2): each step follows the latest shortfall, and is halved after 25 without a gain."""

    def __init__(self, relaxation: Relaxation, known_cost: float) -> None:
        super().__init__(relaxation)
        self._known_cost = known_cost

    def _begin(self) -> None:
        self._stride, self._failures, self._steps, self._latest = 2.0, 0, 1, self.centre

    def _step(self) -> None:
        latest, self._steps = self._latest, self._steps + 1
        change = self._free(latest.shortfall)
        slope = dot(change, latest.shortfall)
        target = min(self._known_cost, self.centre.value + 0.05 * self.scale)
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

    def _step(self) -> None:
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
