"""An *exchange* is a facility that leaves while one of the same size arrives.

It pays only where pausing all modules and reopening some is cheaper than the direct change, or the only way offered.
"""

import numpy as np

from latenet.plan.arrays import Floats
from latenet.plan.rule_sets import State, Step

Steps = dict[tuple[bool, int, int], tuple[Step, ...]]


def settle_exchanges(cost: Floats, relocation: Floats, states: list[State], steps: Steps, keep_all: bool) -> Floats:
    """Leave exchanges out where no site could gain by one. Elsewhere, let a paused facility be the partner in one.

    For that facility an exchange would look like staying put, so it leads to a copy of its state, which is added to
    `states` and `steps`. `cost` is [site, stage, layer of the stage, before, after], and `relocation` is
    [site, stage, size].
    """
    found = {}
    for size in range(1, relocation.shape[2]):
        paused = states.index(State(size, 0))
        partly_open = [states.index(State(size, operating)) for operating in range(1, size + 1)]
        detour = cost[:, :, 0, partly_open, paused][..., None] + cost[:, :, 1, [paused]]
        needless = (cost[:, :, 1, partly_open] <= detour).all(axis=(0, 2, 3)) & (not keep_all)
        found[size] = paused, needless
        for stage in np.flatnonzero(needless):
            cost[:, stage, 0, partly_open, paused] = np.inf
    largest = max((size for size, (_, needless) in found.items() if not needless.all()), default=0)
    for size in range(1, largest + 1):  # no size is skipped, so a copy has the same number in a plan that needs fewer
        paused, needless = found[size]
        copy, cost = len(states), np.pad(cost, [(0, 0)] * 3 + [(0, 1)] * 2, constant_values=np.inf)
        states.append(State(size, 0))
        cost[:, :, 0, paused, copy] = np.where(needless, np.inf, relocation[:, :, size])
        cost[:, :, 1, copy] = cost[:, :, 1, paused]
        steps |= {(False, copy, key[2]): onward for key, onward in steps.items() if key[:2] == (False, paused)}
        steps |= {(False, copy, paused): (), (True, paused, copy): (Step("relocation", size, 0),)}
    return cost
