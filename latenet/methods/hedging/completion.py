"""From a trunk to a plan for every scenario. Each is found by the methods for one plan."""

import contextlib
import logging
import math
from dataclasses import replace
from functools import reduce

import numpy as np

from latenet.constraints.catalogue import rules_of
from latenet.constraints.windows import falls_short
from latenet.methods.catalogue import run_method
from latenet.methods.first_plan import FINDING_A_FIRST_PLAN, widest_path
from latenet.methods.hedging.incumbent import SharedIncumbent
from latenet.methods.incumbent import Incumbent
from latenet.methods.parameters import HEDGE
from latenet.methods.warm_start import keep_cheapest
from latenet.plan.arrays import Floats, Ints
from latenet.plan.deadline import Options, TimeToStop
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError, NoPlanError
from latenet.plan.routes import routes_of, useful_capacity

_log = logging.getLogger(__name__)


class Completion:
    """It hands its plans to the incumbent. Every step may raise TimeToStop."""

    def __init__(self, best: SharedIncumbent, method: str, options: Options) -> None:
        self._best, self._futures = best, best.futures
        self._method, self._options = method, replace(options, may_stall=False)
        self._order = list(range(len(best.futures)))
        """The scenario that last had no plan comes first."""
        self.has_branches = not best.futures.shared.all()
        self.is_exact = not self.has_branches and not any(rules_of(plan, "fitted") for plan in best.futures.plans)
        """Whether a trunk's best plans are found without a search."""
        self.failed: int | None = None
        """The scenario without a plan, where that ended the latest try."""

    def complete(self, trunk: Ints, gap_percent: float | None, bounds: Floats | None = None) -> float:
        """Returns a bound on all plans with this trunk. `bounds` [scenario] are known to hold for it.

        Without a gap nothing is searched, and each branch is the widest.
        """
        best, futures = self._best, self._futures
        self.failed = next((one for one in self._order if self._is_too_small(futures.plans[one], trunk)), None)
        if self.failed is not None or not np.isfinite(graph_of(best.plan).path_cost(trunk)).all():
            return math.inf
        least = np.full(len(futures), -np.inf) if bounds is None else bounds.copy()
        parts = dict(enumerate(best.parts)) if best.path is not None and (best.path == trunk).all() else {}
        for done, one in enumerate(self._order):
            if futures.expected(least) >= best.cost:
                return futures.expected(least)
            parts[one] = part = self._plan_for(one, trunk, gap_percent, parts.get(one), len(futures) - done)
            part.bound = least[one] = min(max(part.bound, least[one]), part.cost)
            if part.path is None:
                self.failed = self._order.pop(done)
                self._order.insert(0, one)
                return math.inf if part.bound == math.inf else futures.expected(least)
        best.adopt_parts([parts[one] for one in range(len(futures))])
        return futures.expected(least)

    def first_plan(self) -> None:
        """Try the most capacity."""
        best = self._best
        best.deadline.report(FINDING_A_FIRST_PLAN)
        self.complete(widest_path(best.plan, reduce(np.maximum, map(useful_capacity, self._futures.plans))), None)

    def _is_too_small(self, plan: Plan, trunk: Ints) -> bool:
        graph = graph_of(plan)
        own = graph.sizes(trunk)[:, :, None] == np.arange(plan.sizes)
        return falls_short(plan, np.where(self._futures.shared[:, :, None], own, graph.possible_sizes))

    def _plan_for(self, one: int, trunk: Ints, gap: float | None, known: Incumbent | None, to_come: int) -> Incumbent:
        """The bound is infinite if there is none."""
        plan, deadline = self._futures.plans[one], self._best.deadline
        deadline.check()
        if self.is_exact:
            found = Incumbent.trial(plan, deadline)
            failures = len(deadline.failures)
            if found.allows(trunk):
                keep_cheapest(found, trunk[None], math.inf, deadline)
            found.bound = found.cost if len(deadline.failures) == failures else found.bound
            return found
        if known and gap is not None and known.is_within(gap):
            return known
        held = _sharing_routes(plan, self._futures.committed(plan, trunk))
        found = Incumbent(held, deadline.share(min(HEDGE.share_of_time / to_come, 1.0)))
        if known:
            found.adopt(known)
            found.raise_bound(known.bound)
        if gap is None:
            with contextlib.suppress(TimeToStop):
                if found.allows(path := widest_path(held)):
                    keep_cheapest(found, path[None], math.inf, deadline)
        else:
            _log.info("Planning the scenario %s after the shared changes", self._futures.names[one])
            self._search(found, gap)
        return replace(found, plan=plan)  # what was made for the search can go

    def _search(self, found: Incumbent, gap_percent: float) -> None:
        """It gets all the time that is left, if its share gives no plan."""
        options = replace(self._options, gap_percent=gap_percent)
        try:
            if not graph_of(found.plan).usable.any(axis=(1, 2, 3)).all():
                raise InfeasibleError("A site has no path.")
            for _ in range(2):
                with contextlib.suppress(TimeToStop, NoPlanError), found.deadline.surviving_failure():
                    run_method(found, self._method, options)
                if found.path is not None or not found.deadline.expired or self._best.deadline.expired:
                    return
                found.deadline = self._best.deadline.share(1)
                options = replace(options, gap_percent=100.0)
        except InfeasibleError:
            found.bound = math.inf

    def mended(self, trunk: Ints, scale: float) -> Ints | None:
        """The trunk of a good plan for the scenario that has `failed`, as near to this one as can be.

        Raises InfeasibleError if that scenario has no plan after any trunk that the others allow.
        """
        assert self.failed is not None
        best, plan = self._best, self._futures.plans[self.failed]
        graph, shared = graph_of(best.plan), self._futures.shared_layers[:, :, None]
        more = graph.operating - graph.operating[trunk][:, :, None]
        distance = np.maximum(more, -HEDGE.shrinking * more) + 0.5 * (trunk[:, :, None] != np.arange(len(graph.built)))
        steering = np.where(graph.usable.any(axis=2), HEDGE.reluctance * scale / trunk.size * distance, np.inf)
        near = _sharing_routes(plan, replace(plan, steering=np.where(shared, steering, 0.0)))
        _log.info("Mending the shared changes for the scenario %s", self._futures.names[self.failed])
        found = Incumbent(near, best.deadline.share(HEDGE.mending_share))
        self._search(found, max(self._options.gap_percent, HEDGE.rough_gap))
        if found.bound == math.inf:
            raise InfeasibleError("No plan meets the demand.")
        best.deadline.check()
        return None if found.path is None else self._futures.trunk_of(found.path)


def _sharing_routes(plan: Plan, steered: Plan) -> Plan:
    routes_of.share(plan, steered)
    return steered
