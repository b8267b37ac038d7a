"""The thesis's warm start (3.6.2.2): the plan that changes the network in the first period only.

It is a far smaller search than the whole plan's, and its answer, kept to the end, is a plan of the whole.
"""

from dataclasses import replace

import numpy as np

from latenet.plan.arrays import Ints
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan


def static_plan(plan: Plan) -> Plan | None:
    """The plan with one strategic period, bound by the Decisions and Limits of all. None if those contradict."""
    sites, limits = plan.sites, plan.limits
    sites = replace(
        sites,
        changes={change: cost[:, :1] for change, cost in sites.changes.items()},
        transitions=None if sites.transitions is None else sites.transitions[:, :1],
        at_least=sites.at_least.max(axis=1, keepdims=True),
        at_most=sites.at_most.min(axis=1, keepdims=True),
    )
    limits = replace(
        limits,
        min_open=limits.min_open.max(keepdims=True),
        max_open=limits.max_open.min(keepdims=True),
        budget=limits.budget[:1],
    )
    if (sites.at_least > sites.at_most).any() or limits.min_open[0] > limits.max_open[0]:
        return None
    return replace(
        plan, periods=replace(plan.periods, strategic=plan.periods.strategic[:1]), sites=sites, limits=limits
    )


def kept_to_the_end(plan: Plan, static_path: Ints) -> Ints:
    """The static plan's path as one of the whole plan."""
    later_layers = len(graph_of(plan).relocating) - static_path.shape[1]
    return np.pad(static_path, ((0, 0), (0, later_layers)), mode="edge")
