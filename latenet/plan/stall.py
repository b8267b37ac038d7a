"""Tells when a search has all but stopped narrowing its gap."""

import math
from bisect import bisect_right

LEAST_SECONDS = 20.0
LEAST_GAIN = 0.05
"""The share of the gap that the last half of the time must close."""


class Stall:
    """Times are in seconds from the start of the solve."""

    def __init__(self) -> None:
        self._times: list[float] = [-math.inf]
        self._gaps: list[float] = [math.inf]
        self._earliest = math.inf
        self.has_happened = False

    def record(self, time: float, gap: float) -> None:
        if gap < self._gaps[-1]:
            self._gaps.append(gap)
            self._times.append(time)

    def watch_from(self, time: float) -> None:
        """What came before has an end of its own, and may show nothing until then. It is not judged."""
        self._earliest = max(LEAST_SECONDS, 2 * time)

    def check(self, time: float) -> bool:
        if time >= self._earliest and not self.has_happened:
            halfway = self._gaps[bisect_right(self._times, time / 2) - 1]
            self.has_happened = self._gaps[-1] > (1 - LEAST_GAIN) * halfway
        return self.has_happened
