"""Tries the schedules that were found for other plans of the same network."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from latenet.constraints.catalogue import flow_rules_of
from latenet.flows.deliveries import shares_of
from latenet.flows.parameters import FLOWS
from latenet.methods.incumbent import Incumbent
from latenet.methods.sourcing.given import sources_for
from latenet.plan.arrays import Ints, dot
from latenet.plan.deadline import Deadline, TimeToStop
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of


@dataclass(frozen=True)
class KnownSchedule:
    """A path that names its sites, so that a plan with other sites, stages or rules can follow it."""

    sites: tuple[str, ...]
    stage: tuple[int, ...]
    """[period]"""
    layers_per_stage: int
    modules: bytes
    """Those built, then those operating, by [site, layer]."""

    @classmethod
    def of(cls, plan: Plan, path: Ints) -> "KnownSchedule":
        graph = graph_of(plan)
        modules = np.array([graph.built[path], graph.operating[path]], dtype=np.int32).tobytes()
        return cls(plan.sites.names, tuple(plan.periods.stage.tolist()), graph.layers_per_stage, modules)

    def path_in(self, plan: Plan) -> Ints | None:
        """The cheapest with the same modules operating, and the same relocations. Other sites stay as they are."""
        graph, numbers = graph_of(plan), {name: number for number, name in enumerate(self.sites)}
        theirs = np.array([numbers.get(name, -1) for name in plan.sites.names])
        if len(self.stage) != len(plan.periods) or (theirs < 0).all():
            return None
        stages = np.array(self.stage)[plan.periods.strategic]
        known = np.frombuffer(self.modules, np.int32).reshape(2, len(self.sites), -1, self.layers_per_stage)
        now = plan.sites.modules_now[:, None, None]
        built, operating = np.where(theirs[:, None, None] < 0, now, known[:, theirs][:, :, stages])
        if graph.layers_per_stage == self.layers_per_stage > 1:
            is_state = (built[..., None] == graph.built) & (operating[..., None] == graph.operating)
            return is_state.argmax(axis=3).reshape(len(theirs), -1) if is_state.any(axis=3).all() else None
        return graph.path_operating(operating[:, :, -1])


def try_schedules(
    best: Incumbent, schedules: Sequence[KnownSchedule], deadline: Deadline, below: float = np.inf
) -> None:
    """Price each that the plan allows and that may cost less than the best plan and `below`, until `deadline`."""
    paths = (schedule.path_in(best.plan) for schedule in schedules)
    if allowed := [path for path in paths if path is not None and best.allows(path)]:
        with contextlib.suppress(TimeToStop):
            keep_cheapest(best, np.unique(allowed, axis=0), below, deadline)


def keep_cheapest(best: Incumbent, paths: Ints, below: float, deadline: Deadline) -> None:
    """Of paths by [path, site, layer], pricing as few as it can: the prices that suit one bound all others."""
    plan, graph = best.plan, graph_of(best.plan)
    fixed = np.array([graph.path_cost(path).sum() for path in paths])
    least = fixed.copy()
    sizes, flow = [graph.sizes(path) for path in paths], None
    if len(routes_of(plan)) >= FLOWS.few_routes:
        from latenet.flows.min_cost_flow import MinCostFlow, is_affordable

        flow = MinCostFlow(plan)
    while least[number := int(least.argmin())] < (below := min(below, best.cost)):
        deadline.check()
        if flow and is_affordable(plan, sizes[number]):
            found = flow.solve(shares_of(plan, sizes[number]), 1e-5 * flow.least_cost, deadline, below - fixed[number])
            if found.flows and not flow_rules_of(plan):
                best.keep(paths[number], found.flows, found.cost)
            origins, values = flow.origins, flow.origins.values(found.prices.orders)
            earned = np.array([values[origins.at_sizes(operating)].sum() for operating in sizes])
            least = np.maximum(least, fixed + dot(found.prices.orders, origins.load) + earned)
            least[number] = max(least[number], fixed[number] + found.cost)
        if least[number] < below <= best.cost:
            with deadline.surviving_failure():
                sources = sources_for(plan, paths[number], deadline)
                best.consider(paths[number], deadline, sources=sources, below=below)
        least[number] = np.inf
