"""Bounds a node of the search: solves the master, adds cuts while they pay, and prices whole schedules."""

import copy
import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from latenet.constraints.catalogue import schedule_rows
from latenet.flows.deliveries import Deliveries, Prices, shares_of
from latenet.flows.priced_flow import flow_for
from latenet.methods.benders.branching import WHOLE, Node
from latenet.methods.benders.cuts import BendersCuts
from latenet.methods.benders.master import LARGEST, TYPICAL, Master, Point
from latenet.methods.incumbent import Incumbent
from latenet.methods.moves import Moves
from latenet.methods.parameters import BENDERS
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.graph import graph_of


class WrongScale(Exception):
    """The best plan's cost is so far from the scale that the search must start again in other units."""


class CeilingTooLow(Exception):
    """The best plan pays more for some order than its ceiling, so that the cuts would fall short."""


class Bounder:
    """Bounds are in the master's units, in which a plan that costs `scale` costs TYPICAL."""

    def __init__(
        self, best: Incumbent, moves: Moves, gap_percent: float, scale: float, surcharge: float, others_bound: float
    ) -> None:
        """`others_bound` holds for the plans that make a move which is not among `moves`."""
        self._plan, self._best, self._moves = best.plan, best, moves
        self._gap, self._scale = gap_percent, scale
        self.unit = scale / TYPICAL
        self._flow = flow_for(best.plan, surcharge * scale / (best.plan.orders.load.sum() or 1.0))
        self.cuts = BendersCuts(best.plan, self.unit, LARGEST)
        self.work = 0
        """About as many simplex steps as would take the time spent so far."""
        self._repricing_work = 0
        self.tied = bool(schedule_rows(best.plan))
        self._priced: set[bytes] = set()
        self._prices: list[Prices] = []
        self.set_aside = others_bound / self.unit
        """The lowest bound of all that was left unsearched because it could not matter."""

    @property
    def cutoff(self) -> float:
        """A node with this bound cannot improve on the best plan by more than the gap asked for."""
        return self._best.cutoff(self._gap) / self.unit

    def settles(self, bound: float) -> bool:
        """Whether something with this bound can be pruned. If so, it is."""
        if settled := bound >= self.cutoff:
            self.set_aside = min(self.set_aside, bound)
        return settled

    def survivors(self, bounds: Floats) -> Flags:
        """`settles` for each move, given the bound on any schedule that makes it."""
        alive = bounds < self.cutoff
        self.set_aside = min(self.set_aside, float(bounds[~alive].min(initial=math.inf)))
        return alive

    def publish(self, lowest: float) -> None:
        """Raise the plan's bound, given the lowest of the nodes that are still open."""
        bound = min(lowest, self.set_aside) * self.unit
        # Far below the plan that set the scale, costs may be lost in HiGHS's tolerances. Only a rough bound is safe.
        margin = 1e-5 if self._best.cost - bound > 0.1 * self._scale else 1e-10
        bound = min(bound - margin * self._scale, self._best.cost)
        if bound < math.inf:
            self._best.raise_bound(bound)

    def partner(self, best: Incumbent) -> "Bounder":
        """One for another thread, with the same cuts and a master of its own."""
        other = copy.copy(self)
        other._best = best
        other._flow, other._priced = copy.copy(self._flow), set(self._priced)
        other.cuts = self.cuts.partner()
        other._new_master(np.isin(np.arange(len(self._moves)), self.master.columns))
        return other

    def _new_master(self, alive: Flags, after: Master | None = None) -> None:
        self.master = Master(self._moves, alive, self.cuts, self.unit, self._best.deadline)
        if after:
            self.master.take_over(after)

    def _bound(self) -> float:
        bound = self.master.bound(self.cutoff)
        self.work += BENDERS.work_per_solve + self.master.steps
        return bound

    def start(self, path: Ints, prices: Prices | None) -> None:
        """The first cuts come from this schedule, and from prices that give a high bound."""
        if prices:
            self._flow.start_from(prices)
        self.price(graph_of(self._plan).sizes(path).T, path)
        if prices:
            self._flow.start_from(prices)
            self._prices.append(prices)

    def freeze(self, alive: Flags) -> None:
        """Fix the prices of crossing orders at the latest, and start a master with stage cuts to match."""
        if hasattr(self, "master"):
            self.master.hold_cuts(False)
        self.cuts.freeze(self._prices[-1].orders)
        for prices in self._prices:
            self.cuts.add_cost_cuts(prices)
        self._new_master(alive)

    def fit_master(self, alive: Flags) -> None:
        """A smaller master is quicker, so it is made again when it has far more moves than needed, or lacks some."""
        old, needed = self.master, int(alive.sum())
        if alive[old.columns].sum() < needed or needed < BENDERS.shrink * len(old.columns):
            self._new_master(alive, old)

    @contextmanager
    def on_the_side(self, alive: Flags) -> Iterator[None]:
        """Search some moves in a master of their own. Plans and cuts are kept, but nothing is pruned."""
        main, set_aside = self.master, self.set_aside
        self._new_master(alive, main)
        yield
        self.master.hold_cuts(False)
        main.hold_cuts(True)
        self.master, self.set_aside = main, set_aside

    def try_out(self, node: Node) -> float:
        """A quick bound, from the cuts that the master holds."""
        self.master.restrict(node.alive, node.fewest, node.most)
        return self._bound()

    def tighten(self, node: Node, rounds: float) -> Point | None:
        """The node's optimum after about so many rounds of new cuts; None if the node is settled."""
        self.master.drop_idle_cuts()
        self.master.restrict(node.alive, node.fewest, node.most)
        while point := self._solve():
            shares = point.variables[self.cuts.shares]
            if node.is_root:
                self.publish(point.bound)
            if np.abs(shares - np.round(shares)).max() < WHOLE:
                if self.price(self.schedule_at(point), self.path_at(point)):
                    continue
                break
            if rounds <= 0:
                break
            room = min(self.cutoff - point.bound, BENDERS.most_room * TYPICAL)
            reprices = node.is_root or self._repricing_work < BENDERS.repricing_share * self.work
            missed = self._cut_off(point, room, BENDERS.root_gain if node.is_root else BENDERS.new_cuts, reprices)
            if missed < (BENDERS.root_gain if node.is_root else BENDERS.another_round) * room:
                break
            rounds -= 0.2 if missed > room and not node.is_root else 1
            self.master.add(self.cuts.violated(point.variables, 0.0))
        return point

    def _solve(self) -> Point | None:
        """The optimum under all known cuts; None if that settles the node."""
        while not self.settles(bound := self._bound()):
            point = self.master.point(bound)
            rows = self.cuts.violated(point.variables, BENDERS.known_cuts * min(self.cutoff - bound, 0.01 * TYPICAL))
            if not rows:
                return point
            self.master.add(rows)
        return None

    def _cut_off(self, point: Point, room: float, worthwhile: float, reprices: bool) -> float:
        """Add cuts at a fractional point. Returns by how much the master underestimated its deliveries."""
        shares, estimate = point.variables[self.cuts.shares], point.variables[self.cuts.total]
        # A little extra capacity keeps the master's tolerances from looking like a shortage.
        ample = np.where(shares > WHOLE, np.minimum(shares * (1 + 1e-6), 1), 0.0)
        exact_below = (estimate + 3e-4 * TYPICAL) * self.unit if room < BENDERS.exact_room * TYPICAL else -math.inf
        reprice_below = (estimate + BENDERS.repricing * room) * self.unit if reprices else -math.inf
        deliveries = self._deliveries(ample, BENDERS.flow_tolerance * room, exact_below, reprice_below)
        missed = deliveries.cost / self.unit - estimate
        if missed >= worthwhile * room:
            self._add_cuts(deliveries, shares)
        return float(missed)

    def _deliveries(self, shares: Floats, tolerance: float, exact_below: float, reprice_below: float) -> Deliveries:
        """The priced rules get new prices if the cost at their old ones is under `reprice_below`."""
        self._best.deadline.check()
        work = len(self._flow.origins.by_order.cost) // BENDERS.routes_per_step
        tolerance = max(tolerance, 2e-5 * TYPICAL) * self.unit
        deliveries = self._flow.solve(shares, tolerance, self._best.deadline, exact_below)
        if len(deliveries.prices.rows) and deliveries.cost < reprice_below:
            deliveries = self._flow.reprice(shares, deliveries, tolerance, self._best.deadline)
            work *= BENDERS.repricing_work
            self._repricing_work += work
        self.work += work
        self._prices = [*self._prices[1 - BENDERS.prices_kept :], deliveries.prices]
        return deliveries

    def _add_cuts(self, deliveries: Deliveries, shares: Floats) -> bool:
        """Returns whether they prove that the shares cannot meet the demand and the priced rules."""
        self.cuts.add_cost_cuts(deliveries.prices)
        cuts = self._flow.shortage_cuts(deliveries, shares, self._best.deadline) if deliveries.short else []
        for cut in cuts:
            self.cuts.add_capacity_cuts(cut)
        return bool(cuts)

    def schedule_at(self, point: Point) -> Ints:
        """[stage, site] The modules operating at a whole point."""
        return np.round(point.variables[self.cuts.shares]).astype(np.intp) @ np.arange(self._plan.sizes)

    def path_at(self, point: Point) -> Ints | None:
        """Where rules tie the sites together, the moves matter beside the sizes. None unless they do and are whole."""
        if self.tied and np.abs(point.made - np.round(point.made)).max() < WHOLE:
            return self._moves.path_of(point.made > 0.5)
        return None

    def price(self, operating: Ints, path: Ints | None) -> bool:
        """Keep a schedule [stage, site] if it is the cheapest, and add its cuts. False if that was done before.

        Without a `path`, each site takes its cheapest.
        """
        best, graph = self._best, graph_of(self._plan)
        if (key := operating.tobytes() + (b"" if path is None else path.tobytes())) in self._priced:
            return False
        self._priced.add(key)
        path = graph.path_operating(operating.T) if path is None else path
        shares = shares_of(self._plan, operating.T)
        affordable = (
            best.cost - float(graph.path_cost(path).sum()) if path is not None and best.allows(path) else -np.inf
        )
        deliveries = self._deliveries(shares, 0.0, affordable, affordable)
        infeasible = self._add_cuts(deliveries, shares)
        if path is not None and deliveries.flows:
            best.keep(path, deliveries.flows, deliveries.cost)
        elif path is not None and deliveries.cost < affordable and not infeasible:  # only the LP can tell
            cost = best.cost
            best.consider(path)
            if best.cost < cost and deliveries.short:
                raise CeilingTooLow
        if best.path is not None and best.gross and not 1 / 30 < best.gross / self._scale < 30:
            raise WrongScale
        return True
