"""The branch and cut over the sites' schedules, or over a part of them."""

import logging
import math
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass

import numpy as np

from latenet.flows.deliveries import Prices
from latenet.flows.min_cost_flow import MinCostFlow
from latenet.flows.parameters import FLOWS
from latenet.methods.benders.bounding import Bounder, CeilingTooLow, WrongScale
from latenet.methods.benders.branch_and_bound import BranchAndBound
from latenet.methods.first_plan import FINDING_A_FIRST_PLAN, widest_path
from latenet.methods.incumbent import Incumbent
from latenet.methods.moves import Moves
from latenet.methods.parameters import BENDERS
from latenet.plan.arrays import Flags, Ints
from latenet.plan.deadline import Options
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError, SolverError

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Restriction:
    """Some of the moves, with what is known of the plans that make any other."""

    moves: Flags
    """[site, layer, before, after] Each lies on a whole path of them, and each site has one."""
    others_bound: float
    prices: Prices
    """Prices that give a high bound."""


def branch_and_cut(best: Incumbent, options: Options, part: Restriction | None = None, nodes: float = math.inf) -> None:
    """Raises TimeToStop; or InfeasibleError, without causes, if there is no plan."""
    plan, deadline, gap_percent = best.plan, best.deadline, options.gap_percent
    if best.is_within(gap_percent):
        return
    graph = graph_of(plan)
    moves = Moves(plan, part.moves if part else graph.usable)
    first, surcharge = widest_path(plan), FLOWS.surcharge
    if best.path is None:
        deadline.report(FINDING_A_FIRST_PLAN)
    while not best.is_within(gap_percent):
        deadline.check()
        path, scale = (first, _rough_cost(plan, first)) if best.path is None else (best.path, best.gross)
        try:
            bounder = Bounder(
                best, moves, gap_percent, scale or 1.0, surcharge, part.others_bound if part else math.inf
            )
            bounder.start(path, part.prices if part else None)
            deadline.report("Searching")
            if nodes == math.inf:
                deadline.watch_for_stall(options)
            _log.info("Branching on %d possible moves, in %s", len(moves), "full" if nodes == math.inf else "part")
            _run(BranchAndBound(bounder, moves, best), nodes, options.cores)
        except WrongScale:
            continue
        except CeilingTooLow:
            surcharge = min(10 * surcharge, 100 * FLOWS.surcharge)
            continue
        except SolverError as error:  # the plan and the bound so far still hold
            if best.path is None:
                raise
            deadline.record_failure(str(error))
        break
    if best.path is None:
        raise InfeasibleError("No plan meets the demand.")


def _rough_cost(plan: Plan, path: Ints) -> float:
    """About what a plan costs, before there is one."""
    return float(np.abs(graph_of(plan).path_cost(path)).sum()) + MinCostFlow(plan, 1.0).least_cost


def _run(first: BranchAndBound, nodes: float, threads: int) -> None:
    """A search that takes long goes on with a partner on a second core."""
    bounder = first.bounder
    bounder.publish(first.bound)
    while first.open_nodes and first.visited < nodes:
        if threads > 1 and first.open_nodes > 2 and bounder.work > BENDERS.work_alone:
            return _run_in_pairs(first, first.partner(), nodes)
        first.explore(0)
        bounder.publish(first.bound)
    return None


def _run_in_pairs(first: BranchAndBound, second: BranchAndBound, nodes: float) -> None:
    with ThreadPoolExecutor(1) as pool:
        first.confer(second)
        while first.open_nodes + second.open_nodes and first.visited + second.visited < nodes:
            other = pool.submit(copy_context().run, second.explore, second.bounder.work + BENDERS.work_between_talks)
            try:
                first.explore(first.bounder.work + BENDERS.work_between_talks)
            finally:
                failure = other.exception()
                first.best.adopt(second.best)
            if failure:
                raise failure
            first.confer(second)
            first.bounder.publish(min(first.bound, second.bound))
