"""Places on a flat map, and the country outlines around them.

The projection is Mercator's, in degrees of longitude. The map is cut at the meridian furthest from any place, so that
a network across the date line stays in one piece. Places on a plane are drawn as they are, at the equator's scale.
"""

import math
from dataclasses import dataclass

import numpy as np

from latenet.plan.arrays import Floats
from latenet.report.page.document import ASSETS

_KM_PER_DEGREE = 111.195
_POLE = 85.0
_LEAST_SPAN = 0.01
_LEAST_KM_FOR_OUTLINES = 50
"""The outlines are true to a few kilometres. On a smaller map they would put a harbour's sites into the sea."""
_REACH = 1.6
"""How many spans from the centre the reader may get to see."""
_STEPS_PER_SPAN = 1500


def _northing(latitude: Floats) -> Floats:
    return np.degrees(np.arcsinh(np.tan(np.radians(np.clip(latitude, -_POLE, _POLE)))))


@dataclass(frozen=True)
class Region:
    """The box around a plan's places."""

    centre: tuple[float, float]
    size: tuple[float, float]
    on_plane: bool = False

    @classmethod
    def around(cls, locations: Floats, on_plane: bool = False) -> "Region":
        """`locations` is [place, 2], latitude and longitude or km north and east, none unknown."""
        if on_plane:
            low, high = (edge(locations, axis=0)[::-1] / _KM_PER_DEGREE for edge in (np.min, np.max))
            middle, extent = (low + high) / 2, np.maximum(high - low, _LEAST_SPAN)
            return cls((float(middle[0]), float(middle[1])), (float(extent[0]), float(extent[1])), True)
        east, north = np.sort(locations[:, 1] % 360), _northing(locations[:, 0])
        gaps = np.diff(east, append=east[0] + 360)
        width = 360 - float(gaps.max())
        meridian = float(east[(gaps.argmax() + 1) % len(east)]) + width / 2
        return cls(
            ((meridian + 180) % 360 - 180, float(north.max() + north.min()) / 2),
            (max(width, _LEAST_SPAN), max(float(np.ptp(north)), _LEAST_SPAN)),
        )

    @property
    def span(self) -> float:
        return max(self.size)

    @property
    def has_outlines(self) -> bool:
        if self.on_plane:
            return False
        km = self.span * _KM_PER_DEGREE / math.cosh(math.radians(self.centre[1]))
        return km >= _LEAST_KM_FOR_OUTLINES

    def project(self, locations: Floats) -> list[list[float] | None]:
        """Each place as [x, y], or None where it is unknown."""
        x = (locations[:, 1] - self.centre[0] + 180) % 360 - 180 + self.centre[0]
        on_globe = np.column_stack([x, _northing(locations[:, 0])])
        points = (locations[:, ::-1] / _KM_PER_DEGREE if self.on_plane else on_globe).round(5)
        return [None if math.isnan(sum(point)) else point for point in points.tolist()]

    def outlines(self) -> list[list[list[float]]]:
        """The x and the y of each ring of land within reach, in no more detail than the map can show."""
        if not self.has_outlines:
            return []
        reach = np.minimum(_REACH * self.span, 330)
        low, high = np.subtract(self.centre, reach), np.add(self.centre, reach)
        rings = []
        for ring in _world():
            for turn in (-360, 0, 360):
                points = ring + np.array([turn, 0])
                if (points.max(axis=0) > low).all() and (points.min(axis=0) < high).all():
                    points = _thinned(_trimmed(points, low, high), self.span / _STEPS_PER_SPAN)
                    if len(points) > 3:
                        rings.append(points.T.round(2).tolist())
        return rings


def _world() -> list[Floats]:
    """Natural Earth's countries, as docs/outlines.py stores them."""
    with np.load(ASSETS / "outlines.npz") as stored:
        east, north = stored["steps"].cumsum(axis=1) / 100
        return np.split(np.column_stack([east, _northing(north)]), stored["ends"][:-1])


def _trimmed(ring: Floats, low: Floats, high: Floats) -> Floats:
    """Of each stretch on one side of the box, only the ends. Within the box nothing changes."""
    side = ((ring > high).astype(int) - (ring < low)) @ np.array([1, 3])
    crosses = np.diff(side) != 0
    return ring[(side == 0) | np.r_[True, crosses] | np.r_[crosses, True]]


def _thinned(ring: Floats, step: float) -> Floats:
    return ring[np.r_[True, np.diff(np.floor(ring / step), axis=0).any(axis=1)]]
