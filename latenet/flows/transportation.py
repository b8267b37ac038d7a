"""The transportation problem of one mix of sizes, solved roughly or exactly."""

from dataclasses import dataclass

import numpy as np

from latenet.flows.kernels.balancing import balance, read_prices
from latenet.flows.kernels.newton import assign, solve_banded
from latenet.plan.arrays import Flags, Floats, Ints

_MOST_STEPS = 40
_BLUR = 0.25
"""The smoothing, as a share of the usual spread."""


@dataclass(frozen=True, eq=False)
class FlowState:
    cost: float
    capacity_price: Floats
    """[slot]"""
    used: Floats
    """[slot]"""
    highest_used: Floats
    """[order] Up to `cheapest_free`, any price of the order suits these capacity_prices."""
    cheapest_free: Floats
    flow: Floats
    """[arc] Empty unless the answer is exact."""


@dataclass(frozen=True, eq=False)
class Transportation:
    """See flow_kernel.py for the terms."""

    load: Floats
    share: Floats
    capacity: Floats
    outside: Flags
    """[slot]"""
    first_arc: Ints
    arc_order: Ints
    arc_slot: Ints
    arc_cost: Floats
    reach: int

    def _at(self, capacity_price: Floats, blur: float) -> tuple[FlowState, float, Floats]:
        """What the orders choose at these capacity_prices; with the smoothed bound and its curvature, or without blur, the
        flows.
        """
        flow, used = np.zeros(0 if blur else self.first_arc[-1]), np.zeros(len(capacity_price))
        curvature, (low, high) = np.zeros((len(capacity_price), self.reach + 2)), np.empty((2, len(self.load)))
        arcs = (self.first_arc, self.arc_slot, self.arc_cost)
        paid, smoothing = assign(
            self.load,
            self.share,
            capacity_price,
            *arcs,
            blur,
            flow,
            used,
            curvature,
            low,
            high,
            np.empty(self.reach + 1),
        )
        bound = paid - float(capacity_price @ self.capacity)
        return FlowState(bound, capacity_price, used, low, high, flow), bound - smoothing, curvature

    def roughly(self, capacity_price: Floats, spread: float, tolerance: float) -> tuple[FlowState, bool]:
        """Rents whose bound is within about `tolerance` of the least cost, and whether that was reached.

        `spread` is the usual difference in cost between an order's best arcs.
        """
        blur, damping = _BLUR * spread, 1e-3
        best, height, curvature = self._at(capacity_price, blur)
        for _ in range(_MOST_STEPS):
            step = self._newton_step(best, curvature, spread, damping)
            promised = float(step @ (best.used - self.capacity))
            for _ in range(4):
                trial, reached, bent = self._at(best.capacity_price + step, blur)
                if reached > height:
                    break
                step, damping = 0.3 * step, 4 * damping
            else:
                return best, promised < 20 * tolerance
            gain, (best, height, curvature) = reached - height, (trial, reached, bent)
            if gain > 0.5 * promised:
                damping = max(damping / 4, 1e-6)
            if max(gain, promised / 2) < tolerance / 2:
                return best, True
        return best, False

    def _newton_step(self, at: FlowState, curvature: Floats, spread: float, damping: float) -> Floats:
        """Backlog makes the capacity_prices of whole periods rise together, so that is damped far less than their differences."""
        pinned = self.outside | ((at.capacity_price <= 0) & (at.used <= self.capacity))
        excess = np.where(pinned, 0.0, at.used - self.capacity)
        period: Ints = np.cumsum(self.outside) - self.outside
        drift = np.abs(np.bincount(period, excess)) / np.bincount(period)
        tie = 0.15 * np.minimum(self.capacity[1:], self.capacity[:-1]) * ~(self.outside[1:] | self.outside[:-1])
        curvature[:, 0] += (
            damping * self.capacity + 0.2 * drift[period] + np.append(tie, 0) + np.append(0, tie)
        ) / spread
        curvature[1:, 1] -= tie / spread
        for _ in range(3):  # a capacity_price that would turn negative goes to 0, and the others are solved for again
            band = curvature.copy()
            band[pinned, 0] *= 1e12
            step = np.where(pinned, -band[:, 0] * at.capacity_price, excess)
            solve_banded(band, step)
            if not (negative := (at.capacity_price + step < 0) & ~pinned).any():
                break
            pinned = pinned | negative
        return np.where(self.outside, 0.0, np.maximum(at.capacity_price + step, 0) - at.capacity_price)

    def exactly(self, capacity_price: Floats) -> FlowState | None:
        """The optimal flows, starting from these capacity_prices. None if rounding errors kept the search from ending."""
        start, slots, width = self._at(capacity_price.copy(), 0.0)[0], len(capacity_price), 2 * self.reach + 1
        arcs = (self.first_arc, self.arc_order, self.arc_slot, self.arc_cost, start.flow)
        steps = (
            np.empty(len(start.flow), dtype=np.int32),
            np.empty((slots, width)),
            np.empty((slots, width, 2), dtype=np.int32),
        )
        search = np.empty(slots), np.empty((3, slots), dtype=np.int64), np.empty(slots, dtype=bool)
        if not balance(self.load, self.share, self.capacity, start.capacity_price, *arcs, start.used, *steps, *search):
            return None
        ranges = start.highest_used, start.cheapest_free
        cost = read_prices(
            self.load,
            self.share,
            start.capacity_price,
            self.first_arc,
            self.arc_slot,
            self.arc_cost,
            start.flow,
            *ranges,
        )
        return FlowState(cost, start.capacity_price, start.used, *ranges, start.flow)
