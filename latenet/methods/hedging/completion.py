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
from latenet.plan.futures import committed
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
        self.is_exact = best.futures.shared.all() and not any(rules_of(plan, "fitted") for plan in best.futures.plans)
        """Whether a trunk's best plans are found without a search."""
        self.was_hurried = False
        """Whether a search has used up its share of the time."""
        self.failed: int | None = None
        """The scenario without a plan, where that ended the latest try."""

    def complete(self, path: Ints, gap_percent: float | None, bounds: Floats | None = None) -> float:
        """Returns a bound on all plans with the trunk of this path. `bounds` [scenario] are known to hold for it.

        Without a gap nothing is searched: each branch is that of the path, or else the widest.
        """
        best, futures, trunk = self._best, self._futures, self._futures.trunk_of(path)
        self.failed = next((one for one in self._order if self._is_too_small(futures.plans[one], trunk)), None)
        if self.failed is not None or not np.isfinite(graph_of(best.plan).path_cost(trunk)).all():
            return math.inf
        least = np.full(len(futures), -np.inf) if bounds is None else bounds.copy()
        parts = dict(enumerate(best.parts)) if best.path is not None and (best.path == trunk).all() else {}
        for done, one in enumerate(self._order):
            if futures.expected(least) >= best.cost:
                return futures.expected(least)
            parts[one] = part = self._plan_for(one, path, gap_percent, parts.get(one), len(futures) - done)
            part.bound = least[one] = float(min(max(part.bound, least[one]), part.cost))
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

    def follow_the_busiest(self) -> None:
        """Most scenarios can follow the plan of that with the most demand, which the methods find quickly."""
        busiest = int(np.argmax([plan.orders.load.sum() for plan in self._futures.plans]))
        self.try_out(self.led_by(busiest, HEDGE.first_gap), None, HEDGE.first_repairs)

    def _is_too_small(self, plan: Plan, trunk: Ints) -> bool:
        graph = graph_of(plan)
        own = graph.sizes(trunk)[:, :, None] == np.arange(plan.sizes)
        return falls_short(plan, np.where(self._futures.shared[:, :, None], own, graph.possible_sizes))

    def _plan_for(self, one: int, path: Ints, gap: float | None, known: Incumbent | None, to_come: int) -> Incumbent:
        """The bound is infinite if there is none."""
        plan, deadline = self._futures.plans[one], self._best.deadline
        deadline.check()
        if self.is_exact:
            return self._priced(plan, path)
        if known and gap is not None and known.is_within(gap):
            return known
        held = _sharing_routes(plan, committed(plan, path, self._futures.shared_layers))
        found = Incumbent(held, deadline.share(min(HEDGE.share_of_time / to_come, 1.0)))
        if known:
            found.adopt(known)
            found.raise_bound(known.bound)
        if gap is None:
            for own in (path, widest_path(held)):
                if found.path is None and found.allows(own):
                    keep_cheapest(found, own[None], math.inf, deadline)
        else:
            _log.info("Planning the scenario %s after the shared changes", self._futures.names[one])
            self._search(found, gap)
        return replace(found, plan=plan)  # what was made for the search can go

    def _priced(self, plan: Plan, path: Ints) -> Incumbent:
        """Its cost is its bound, unless a solver has failed."""
        found = Incumbent.trial(plan, self._best.deadline)
        found.deadline.failures = []
        if found.allows(path):
            keep_cheapest(found, path[None], math.inf, found.deadline)
        for failure in found.deadline.failures:
            self._best.deadline.record_failure(failure)
        return found if found.deadline.failures else replace(found, bound=found.cost)

    def _search(self, found: Incumbent, gap_percent: float) -> None:
        """It gets all the time that is left, if its share gives no plan."""
        options = replace(self._options, gap_percent=gap_percent)
        try:
            if not graph_of(found.plan).has_path.all():
                raise InfeasibleError("A site has no path.")
            for _ in range(2):
                with contextlib.suppress(TimeToStop, NoPlanError), found.deadline.surviving_failure():
                    run_method(found, self._method, options)
                self.was_hurried |= found.deadline.expired
                if found.path is not None or not found.deadline.expired or self._best.deadline.expired:
                    return
                found.deadline = self._best.deadline.share(1)
                options = replace(options, gap_percent=100.0)
        except InfeasibleError:
            found.bound = math.inf

    def led_by(self, one: int, gap_percent: float, steering: Floats | float = 0.0) -> Ints | None:
        """The path of a good plan for one scenario, among the trunks that all allow. `steering` counts in the trunk.

        Raises InfeasibleError if there is none.
        """
        best, plan = self._best, self._futures.plans[one]
        _log.info("Looking for shared changes that suit the scenario %s", self._futures.names[one])
        steering = np.where(graph_of(best.plan).usable.any(axis=2), steering, np.inf)
        steered = replace(plan, steering=np.where(self._futures.shared_layers[:, :, None], steering, 0.0))
        found = Incumbent(_sharing_routes(plan, steered), best.deadline.share(HEDGE.leading_share))
        self._search(found, max(self._options.gap_percent, gap_percent))
        if found.bound == math.inf:
            raise InfeasibleError("No plan meets the demand.")
        return found.path

    def try_out(self, path: Ints | None, gap: float | None, repairs: int, bounds: Floats | None = None) -> bool:
        """`complete`. False if some scenario is left without a plan. That one then repairs the trunk for a new try."""
        if path is None:
            return False
        self.complete(path, gap, bounds)
        if self.failed is None:
            return True
        if repairs:
            other = self.led_by(self.failed, gap or HEDGE.first_gap, self._reluctance(path))
            if other is not None and not self._futures.share_a_trunk(path, other):
                self.try_out(other, gap, repairs - 1)
        return False

    def _reluctance(self, path: Ints) -> Floats:
        """[site, layer, state] A charge for leaving the path, which is higher for fewer modules than for more."""
        from latenet.methods.first_prices import guess_prices, scale_at  # Numba takes a moment

        base, graph = self._futures.base, graph_of(self._best.plan)
        scale = scale_at(base, guess_prices(base, widest_path(base)))
        more = graph.operating - graph.operating[path][:, :, None]
        distance = np.maximum(more, -HEDGE.shrinking * more) + 0.5 * (path[:, :, None] != np.arange(len(graph.built)))
        return HEDGE.reluctance * scale / path.size * distance


def _sharing_routes(plan: Plan, steered: Plan) -> Plan:
    routes_of.share(plan, steered)
    return steered
