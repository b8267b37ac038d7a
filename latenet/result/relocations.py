"""Says which facility goes where. A relocation costs the same wherever it goes, so a Solution leaves that open."""

import numpy as np

from latenet.plan.arrays import Ints
from latenet.plan.distance import straight_km
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan

_UNKNOWN_KM, _BARRED = 1e5, 1e12


def destinations(plan: Plan, path: Ints) -> dict[tuple[int, int], int]:
    """The site that each facility goes to, by (site, stage). Equal ones are paired by the least distance in all.

    One that has nowhere to go is left out.
    """
    leaves, arrives = graph_of(plan).relocated(path)
    found = {}
    for stage, size in sorted({(stage, int(leaves[site, stage])) for site, stage in np.argwhere(leaves).tolist()}):
        from scipy.optimize import linear_sum_assignment

        origins, targets = (np.flatnonzero(side[:, stage] == size) for side in (leaves, arrives))
        km = straight_km(plan.sites.location[origins, None], plan.sites.location[targets], plan.on_plane)
        km = np.where(origins[:, None] == targets, _BARRED, np.nan_to_num(km, nan=_UNKNOWN_KM))
        for origin, target in zip(*linear_sum_assignment(km), strict=True):
            if km[origin, target] < _BARRED:
                found[int(origins[origin]), stage] = int(targets[target])
    return found
