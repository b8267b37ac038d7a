"""The branch and cut over the sites' schedules, or over a part of them."""

import heapq
import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from latenet.engine.best import Best
from latenet.engine.bounding import Bounder, CeilingTooLow, WrongScale
from latenet.engine.branching import WHOLE, Brancher, Node
from latenet.engine.master import TYPICAL
from latenet.engine.moves import Moves
from latenet.engine.transport import SURCHARGE
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.graph import graph_of, widest_path
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError, SolverError
from latenet.plan.routes import routes_of

_FIRST_ROUNDS, _ROOT_ROUNDS, _NODE_ROUNDS = 4, 10, 1
_DIVE_NODES, _DIVE_MOVES = 100, 2.5
_SHORTEST_PAUSE, _LONGEST_PAUSE = 2, 40
"""Nodes between dives. The pause doubles after each dive that finds nothing."""
_WORTH_A_DIVE = 5e-4 * TYPICAL
_PLUNGE = 0.3
"""A child is searched at once while its bound is within this share of the gap above the lowest."""


@dataclass(frozen=True, eq=False)
class Part:
    """Some of the moves, with what is known of the plans that make any other."""

    moves: Flags
    """[site, layer, before, after] Each lies on a whole path of them, and each site has one."""
    others_bound: float
    prices: Floats
    """[order] Prices that give a high bound."""


def search_schedules(best: Best, gap_percent: float, part: Part | None = None, nodes: float = math.inf) -> None:
    """Raises TimeToStop; or InfeasibleError, without causes, if there is no plan."""
    plan, graph, watch = best.plan, graph_of(best.plan), best.watch
    if best.is_within(gap_percent):
        return
    moves, first, surcharge = Moves(plan, part.moves if part else graph.usable), widest_path(plan), SURCHARGE
    if best.path is None:
        watch.report("Finding a first plan")
    while not best.is_within(gap_percent):
        watch.check()
        path, scale = (first, _rough_cost(plan, first)) if best.path is None else (best.path, best.gross)
        try:
            bounder = Bounder(
                best, moves, gap_percent, scale or 1.0, surcharge, part.others_bound if part else math.inf
            )
            bounder.price(graph.sizes(path).T, path)
            if part:
                bounder.start_from(part.prices)
            _Search(bounder, moves, best, nodes).run()
        except WrongScale:
            continue
        except CeilingTooLow:
            surcharge = min(10 * surcharge, 100 * SURCHARGE)
            continue
        except SolverError:  # the plan and the bound so far still hold
            if best.path is None:
                raise
        break
    if best.path is None:
        raise InfeasibleError("No plan meets the demand.")


def _rough_cost(plan: Plan, path: Ints) -> float:
    """About what a plan costs, before there is one."""
    routes, cheapest = routes_of(plan), plan.orders.unserved_cost.copy()
    processing = plan.discounted_processing.max(axis=2)[routes.site, routes.period]
    np.minimum.at(cheapest, routes.order, routes.cost + processing)
    fixed = np.abs(graph_of(plan).path_cost(path)).sum()
    return float(fixed + np.nan_to_num(cheapest, posinf=0) @ plan.orders.quantity)


class _Search:
    def __init__(self, bounder: Bounder, moves: Moves, best: Best, nodes: float) -> None:
        self._bounder, self._moves, self._best, self._nodes_left = bounder, moves, best, nodes
        self._brancher = Brancher(moves)
        self._until_dive, self._pause = 0, _SHORTEST_PAUSE

    def run(self) -> None:
        bounder, (stages, _, sizes) = self._bounder, self._moves.shape
        everything = np.ones(len(self._moves), dtype=bool)
        root = Node(-math.inf, everything, np.zeros((stages, sizes)), np.full((stages, sizes), np.inf), is_root=True)
        self._best.watch.report("Searching")
        bounder.freeze(everything)
        point = bounder.tighten(root, _FIRST_ROUNDS)
        if point and bounder.has_crossing_orders:  # their prices are now close enough to keep
            bounder.freeze(everything)
            point = bounder.tighten(root, _FIRST_ROUNDS)
        if point:
            root = replace(root, bound=point.bound)
            move_bounds = point.bound + bounder.master.least_rise(everything)
            self._explore(root, move_bounds)
        if self._nodes_left >= 0:
            bounder.publish(math.inf)

    def _dive(self, node: Node, move_bounds: Floats) -> bool:
        """Look for a better plan, depth first, among a few of the node's best moves for each site and stage."""
        bounder, moves = self._bounder, self._moves
        last = min(len(move_bounds) - 1, int(_DIVE_MOVES * moves.layers * moves.shape[1]))
        near = node.alive & (move_bounds <= np.partition(move_bounds, last)[last] + 1e-6)
        if (alive := self._moves.connected(near)) is None:
            return False
        stack, cost = [replace(node, alive=alive, is_root=False, origin=None)], self._best.cost
        with bounder.on_the_side(alive):
            for _ in range(_DIVE_NODES):
                if stack and not bounder.settles((next_node := stack.pop()).bound):
                    stack += self._visit(next_node, diving=True)
        return self._best.cost < cost

    def _explore(self, root: Node, move_bounds: Floats) -> None:
        """Best bound first, with plunges into a child while it stays near the best."""
        bounder, arrival = self._bounder, itertools.count()
        waiting = [(root.bound, next(arrival), root)]
        while waiting:
            node: Node | None = heapq.heappop(waiting)[2]
            while node and not bounder.settles(node.bound):
                lowest = min(node.bound, waiting[0][0]) if waiting else node.bound
                bounder.publish(lowest)
                if self._nodes_left <= 0:
                    self._nodes_left = -1
                    return
                if node.bound > lowest + _PLUNGE * (bounder.cutoff - lowest):
                    heapq.heappush(waiting, (node.bound, next(arrival), node))
                    break
                self._nodes_left -= 1
                children = self._visit(replace(node, alive=node.alive & bounder.survivors(move_bounds)))
                node = children.pop() if children else None
                for child in children:
                    heapq.heappush(waiting, (child.bound, next(arrival), child))

    def _visit(self, node: Node, diving: bool = False) -> list[Node]:
        """The node's children that are not settled, the most promising last."""
        bounder, brancher = self._bounder, self._brancher
        if (alive := self._moves.connected(node.alive)) is None:
            return []
        node = replace(node, alive=alive)
        if not diving:
            bounder.fit_master(alive)
        point = bounder.tighten(node, 0 if diving else _ROOT_ROUNDS if node.is_root else _NODE_ROUNDS)
        if not diving:
            brancher.learn(node, point.bound if point else bounder.cutoff)
        if point is None or bounder.settles(point.bound):
            return []
        move_bounds = point.bound + bounder.master.least_rise(alive)
        node = replace(node, bound=max(node.bound, point.bound))
        if not diving:
            self._until_dive -= 1
            if self._until_dive <= 0 and bounder.cutoff - node.bound > _WORTH_A_DIVE:
                self._pause = _SHORTEST_PAUSE if self._dive(node, move_bounds) else min(2 * self._pause, _LONGEST_PAUSE)
                self._until_dive = self._pause
                if bounder.settles(node.bound):
                    return []
        node = replace(node, alive=bounder.survivors(move_bounds))
        values = brancher.values(point)
        if np.abs(values - np.round(values)).max() <= WHOLE:
            operating, path = bounder.schedule_at(point), bounder.path_at(point)
            bounder.price(operating, path)
            in_doubt = bounder.tied and path is None
            children = brancher.split_at_a_state(node, point) if in_doubt else brancher.split_around(node, operating)
        else:
            children = brancher.split(node, values, bounder.cutoff, None if diving else bounder.try_out)
        return [child for child in children if not bounder.settles(child.bound)]
