"""The first plan: expensive, but most plans that can be met are met by it."""

import numpy as np

from latenet.constraints.windows import is_too_small
from latenet.methods.incumbent import Incumbent
from latenet.plan.arrays import Floats, Ints
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.routes import useful_capacity

FINDING_A_FIRST_PLAN = "Finding a first plan"


def find_first_plan(best: Incumbent, share_of_time: float, gap_percent: float) -> None:
    """Try the most capacity; and the least Min throughput, if there is any."""
    plan, graph = best.plan, graph_of(best.plan)
    best.deadline.report(FINDING_A_FIRST_PLAN)
    best.attempt(widest_path(plan), share_of_time, gap_percent)
    if (least := plan.periods.by_stage(plan.sites.min_throughput)).any():
        best.attempt(graph.cheapest_path(least, np.where(graph.usable, 0.0, np.inf))[0], share_of_time, gap_percent)


def widest_path(plan: Plan, capacity: Floats | None = None) -> Ints:
    """Each site with as much capacity as it can have by itself, and if that is enough, without prohibitive costs."""
    graph = graph_of(plan)
    capacity = plan.periods.by_stage(useful_capacity(plan) if capacity is None else capacity)
    share = capacity / np.maximum(capacity.max(axis=(1, 2), keepdims=True), 1e-300)
    largest_cost = np.max(np.abs(graph.cost), where=np.isfinite(graph.cost), initial=0.0) or 1.0
    size_cost = -share * (largest_cost * 1e9)
    if largest_cost > graph.prohibitive:
        path, cost = graph.cheapest_path(size_cost, np.where(graph.cost > graph.prohibitive, np.inf, graph.cost))
        if np.isfinite(cost).all() and not is_too_small(plan, graph.sizes(path)):
            return path
    path, cost = graph.cheapest_path(size_cost)
    if (stuck := np.isinf(cost)).any():  # only a facility from elsewhere can meet its Decisions
        path[stuck] = graph.cheapest_path(size_cost, relocating=True)[0][stuck]
    return path
