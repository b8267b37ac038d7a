"""Straight-line distances, on the globe or on a plane."""

import numpy as np

from latenet.plan.arrays import Floats

EARTH_RADIUS_KM = 6371.0
KM_PER_UNIT = {"km": 1.0, "miles": 1.609344}


def great_circle_km(one: Floats, other: Floats) -> Floats:
    """Between positions given as [..., 2] in degrees."""
    one, other = np.radians(one), np.radians(other)
    half = np.sin((other - one) / 2) ** 2
    chord = half[..., 0] + np.cos(one[..., 0]) * np.cos(other[..., 0]) * half[..., 1]
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1.0)))


def straight_km(one: Floats, other: Floats, on_plane: bool) -> Floats:
    """On a plane, a position is how many km north and east it lies."""
    return np.linalg.norm(other - one, axis=-1) if on_plane else great_circle_km(one, other)
