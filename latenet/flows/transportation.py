"""The transportation problem of one mix of sizes, solved roughly or exactly."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from latenet.flows.kernels.balancing import FlowState, Network, Search, balance
from latenet.flows.kernels.newton import assign, solve_banded
from latenet.flows.parameters import FLOWS
from latenet.plan.arrays import Flags, Floats, Ints, dot
from latenet.plan.deadline import Deadline


class Estimate(NamedTuple):
    """What the orders choose at some capacity prices."""

    state: FlowState
    cost: float
    """No flow costs less."""
    smoothed: float
    curvature: Floats


@dataclass(frozen=True, eq=False)
class Transportation:
    """See kernels/balancing.py for the terms."""

    network: Network
    outside: Flags
    """[slot]"""
    reach: int
    """How far apart two slots of one order can be."""

    def _at(self, capacity_price: Floats, blur: float) -> Estimate:
        """Without blur, it has the flows."""
        network, slots = self.network, len(capacity_price)
        flow = np.zeros(0 if blur else len(network.arcs.cost))
        state = FlowState(capacity_price, np.zeros(slots), flow, *np.empty((2, len(network.load))))
        curvature = np.zeros((slots, self.reach + 2))
        paid, smoothing = assign(network, state, blur, curvature, np.empty(self.reach + 1))
        cost = paid - float(capacity_price @ network.capacity)
        return Estimate(state, cost, cost - smoothing, curvature)

    def roughly(self, capacity_price: Floats, spread: float, tolerance: float) -> tuple[Estimate, bool]:
        """Capacity prices whose bound is within about `tolerance` of the least cost, and whether that was reached.

        `spread` is the usual difference in cost between an order's best arcs.
        """
        blur, damping = FLOWS.blur * spread, FLOWS.first_damping
        best = self._at(capacity_price, blur)
        for _ in range(FLOWS.newton_steps):
            step = self._newton_step(best, spread, damping)
            promised = float(step @ (best.state.used - self.network.capacity))
            for _ in range(4):
                trial = self._at(best.state.capacity_price + step, blur)
                if (gain := trial.smoothed - best.smoothed) > 0:
                    break
                step, damping = 0.3 * step, 4 * damping
            else:
                return best, promised < 20 * tolerance
            best = trial
            if gain > 0.5 * promised:
                damping = max(damping / 4, 1e-6)
            if max(gain, promised / 2) < tolerance / 2:
                return best, True
        return best, False

    def _newton_step(self, at: Estimate, spread: float, damping: float) -> Floats:
        """Backlog makes the prices of whole periods rise together, which is damped far less than their differences."""
        price, used, capacity, curvature = at.state.capacity_price, at.state.used, self.network.capacity, at.curvature
        pinned = self.outside | ((price <= 0) & (used <= capacity))
        excess = np.where(pinned, 0.0, used - capacity)
        period: Ints = np.cumsum(self.outside) - self.outside
        drift = FLOWS.drift_damping * np.abs(np.bincount(period, excess)) / np.bincount(period)
        tie = (
            FLOWS.neighbour_damping * np.minimum(capacity[1:], capacity[:-1]) * ~(self.outside[1:] | self.outside[:-1])
        )
        curvature[:, 0] += (damping * capacity + drift[period] + np.append(tie, 0) + np.append(0, tie)) / spread
        curvature[1:, 1] -= tie / spread
        for _ in range(3):  # a price that would turn negative goes to 0, and the others are solved for again
            band = curvature.copy()
            band[pinned, 0] *= 1e12
            step = np.where(pinned, -band[:, 0] * price, excess)
            solve_banded(band, step)
            if not (negative := (price + step < 0) & ~pinned).any():
                break
            pinned = pinned | negative
        return np.where(self.outside, 0.0, np.maximum(price + step, 0) - price)

    def exactly(self, capacity_price: Floats, deadline: Deadline, most_work: float) -> Estimate | None:
        """The optimal flows, starting from these prices. Raises TimeToStop.

        None if that takes too much work, or if rounding errors kept the search from ending.
        """
        found = self._at(capacity_price.copy(), 0.0)
        slots, width = len(capacity_price), 2 * self.reach + 1
        search = Search(
            next_arc=np.empty(len(found.state.flow), dtype=np.int32),
            step_cost=np.empty((slots, width)),
            step_arcs=np.empty((slots, width, 2), dtype=np.int32),
            distance=np.empty(slots),
            links=np.empty((3, slots), dtype=np.int64),
            stale=np.empty(slots, dtype=bool),
        )
        paths_left = 200 * (len(self.network.load) + slots)
        while True:
            done, paths = balance(self.network, found.state, search, FLOWS.work_per_call)
            if done:
                break
            paths_left, most_work = paths_left - paths, most_work - FLOWS.work_per_call
            if min(paths, paths_left, most_work) < 0:
                return None
            deadline.check()
        priced = self._at(found.state.capacity_price, 0.0)
        state = priced.state._replace(used=found.state.used, flow=found.state.flow)
        return priced._replace(state=state, cost=dot(state.flow, self.network.arcs.cost))
