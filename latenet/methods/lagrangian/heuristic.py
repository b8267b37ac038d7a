"""Raises the Lagrangian bound, and makes plans from its prices."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

from latenet.flows.deliveries import Prices
from latenet.flows.min_cost_flow import MinCostFlow, is_affordable
from latenet.flows.origins import Origins
from latenet.flows.priced_flow import flow_for
from latenet.flows.priced_rows import priced_rows_of
from latenet.methods.first_plan import FINDING_A_FIRST_PLAN
from latenet.methods.incumbent import Incumbent
from latenet.methods.lagrangian.ascent import Ascent
from latenet.methods.lagrangian.local_search import LocalSearch
from latenet.methods.lagrangian.relaxation import Relaxation
from latenet.methods.lagrangian.repair import repaired_path
from latenet.methods.lagrangian.repricing import Repricing
from latenet.methods.lagrangian.rounding import dive, generous_path, proposals, with_enough_capacity
from latenet.methods.parameters import ASCENT, PLANS
from latenet.methods.paths import Paths
from latenet.plan.arrays import Floats, Ints, dot
from latenet.plan.deadline import Deadline, Options
from latenet.plan.graph import graph_of


@contextmanager
def heuristic_for(best: Incumbent, options: Options) -> Iterator["Heuristic"]:
    with ThreadPoolExecutor(options.cores) as pool:
        yield Heuristic(best, Relaxation(best.plan, pool, options.cores), options.gap_percent)


class Heuristic:
    """Every step hands its plans and bounds to `best`. Any may raise TimeToStop."""

    def __init__(self, best: Incumbent, relaxation: Relaxation, gap_percent: float) -> None:
        self._best, self._plan = best, best.plan
        self._relaxation, self._gap = relaxation, gap_percent
        self._scale, self.ascent = relaxation.scale, Ascent(relaxation)
        relocates = graph_of(best.plan).layers_per_stage > 1
        self._staying = Paths(best.plan, relocating=False) if relocates else relaxation.paths
        self._flow: MinCostFlow | None = None
        self._rows = rows = priced_rows_of(best.plan)
        self._repricing = Repricing(best, rows, self._scale) if rows else None
        self._random = np.random.default_rng(0)
        self._raise_bound()

    @property
    def prices(self) -> Prices:
        """Those of the highest bound."""
        return self._relaxation.prices_of(self.ascent.best.prices)

    def _raise_bound(self) -> None:
        self._best.raise_bound(self._relaxation.proven_by(self.ascent.best))

    def _search(self, path: Ints, prices: Prices, guess: Floats, ample: bool = False) -> LocalSearch:
        """It is routed from a `guess` of the capacity prices."""
        best = Incumbent.trial(self._plan, self._best.deadline) if self._repricing else self._best
        origins = self._rows.origins(prices.rows) if self._rows else self._relaxation.origins
        shape = (self._plan.stages, len(path), self._plan.sizes)
        size_costs = self._rows.size_costs(prices.rows, shape) if self._rows else None
        search = LocalSearch(best, origins, self._staying, path, prices.orders, self._scale, ample, size_costs)
        search.route(guess)
        if self._repricing:
            self._repricing.offer(search, prices.rows)
        return search

    def _search_from(self, path: Ints, prices: Floats) -> LocalSearch:
        plan, relaxation, own = self._plan, self._relaxation, self._relaxation.prices_of(prices)
        operating = graph_of(plan).sizes(path)
        capacity_price = relaxation.value(prices, path).capacity_price
        if plan.customers.max_delay.any() and is_affordable(plan, operating):  # backlog makes the guess a poor one
            self._flow = self._flow or flow_for(plan, 3 * self._scale / (relaxation.origins.load.sum() or 1.0))
            self._flow.start_from(own)
            capacity_price = self._flow.capacity_prices(operating, capacity_price, self._best.deadline)
        return self._search(path, own._replace(orders=np.maximum(own.orders, self.prices.orders)), capacity_price)

    def start(self) -> None:
        """A first plan at once, then ever better ones as the bound rises."""
        best, deadline = self._best, self._best.deadline
        deadline.report(FINDING_A_FIRST_PLAN)
        if best.allows(widest := self._relaxation.widest):
            search = self._search(widest, self.prices, np.zeros(len(self._relaxation.origins)), ample=True)
            if self._repricing and best.path is None:
                self._repricing.settle(search, self.prices.rows)
        deadline.report("Pricing the orders")
        until = ASCENT.share_of_work * ASCENT.work_per_second * deadline.time_limit
        self.ascend(ASCENT.first_rounds, until)
        if (generous := self._repaired(self.generous_path(), self.ascent.best.prices)) and self._repricing:
            self._repricing.settle(generous, self.prices.rows)
        self.ascend(ASCENT.most_rounds, until)
        deadline.report("Improving the plan")
        # Rules on the schedule must be repaired after a dive too, so it is worth a try without one.
        if self._relaxation.multipliers.on_schedule and not best.is_within(self._gap):
            self.make_plan(self._relaxation.paths.closest(-self.ascent.usage), self.ascent.best.prices)
        if not best.is_within(self._gap):
            self.find_plan()
        for _ in range(PLANS.retries):
            if best.path is None and self.ascent.best.value < 1e4 * self._scale:
                self.find_plan(PLANS.noise)

    def ascend(self, rounds: int, until: float = np.inf, patience: float = 1.0, share: Deadline | None = None) -> None:
        """Stop early when the bound has all but stopped rising, after `until` work in all, or when `share` expires."""
        best, values = self._best, []
        for _ in range(rounds):
            best.deadline.check()
            if best.is_within(self._gap) or self._relaxation.work > until or (share and share.expired):
                return
            self.ascent.round()
            self._raise_bound()
            values.append(self.ascent.best.value)
            gross = dot(np.abs(self.prices.orders), self._relaxation.origins.load)
            if best.path is None and values[-1] > 1e4 * self._scale:  # there is none, or only a very expensive one
                return
            if len(values) > 8 and (values[-1] - values[-5]) * patience < max(4e-5, 3e-4 * self._gap) * gross:
                return

    def bound_whole_batches(self) -> None:
        """Raise the bound as far as it goes with any amounts, and then with whole batches."""
        share = self._best.deadline.share(0.3)
        self.ascend(ASCENT.most_rounds, share=share)
        self._relaxation.round_up()
        self.ascent.loosen()
        self._raise_bound()
        self.ascend(ASCENT.later_rounds, share=share)

    def find_plan(self, noise: float = 0.0) -> None:
        """Dive to a schedule, repair it, and improve it by local search."""
        order = noise * self._random.standard_normal(len(self._plan.sites))
        self.make_plan(*dive(self._plan, self._relaxation, self.ascent, order, self._best.deadline))

    def make_plan(self, path: Ints, prices: Floats, crossing: bool = False) -> None:
        """From a schedule that may break any rule. Prices beyond those of this relaxation are left out.

        With `crossing`, the result is combined with the best plan. Priced rules prevent that, as they shift the costs.
        """
        best, prices = self._best, prices[: len(self._relaxation.weight)].astype(float)
        row_prices, rival, cost = self._relaxation.prices_of(prices).rows, best.path, best.cost
        if not (search := self._repaired(path, prices)):
            return
        if self._repricing and self._repricing.promise(search, row_prices) > PLANS.worth_pricing * self._scale:
            self._repricing.settle(search, row_prices)  # the search may take long, and its own plans break the rows
        if best.is_within(self._gap):
            return
        search.descend(self._gap)
        if crossing and rival is not None and not self._repricing:
            search = self._crossed(search, rival, prices)
            if best.cost > cost - PLANS.slight * self._scale:  # the best plan has been shaken before
                return
        search.shake(proposals(self.ascent, search.path), self._gap)
        if self._repricing:
            self._repricing.repair(search, row_prices, self._search_again)

    def _crossed(self, search: LocalSearch, rival: Ints, prices: Floats) -> LocalSearch:
        """The cheaper of two schedules tries the other's paths. One that is worse in all is often better somewhere."""
        best, own = self._best, search.path
        if (rival == own).all() or best.path is None or best.is_within(self._gap):
            return search
        other = own if (best.path == rival).all() else rival
        search = self._repaired(best.path, prices) or search
        search.shake(enumerate(other), self._gap)
        return search

    def _search_again(self, earlier: LocalSearch, path: Ints, row_prices: Floats) -> LocalSearch:
        guess = Origins.of_sites(earlier.capacity_price[:, :, None]).ravel()
        return self._search(path, self.prices._replace(rows=row_prices), guess, ample=True)

    def generous_path(self) -> Ints:
        return generous_path(self._plan, self._staying, self.ascent.usage)

    def repaired_schedule(self, path: Ints, size_value: Floats | None = None) -> Ints | None:
        """With enough capacity in all, and within the rules that tie sites together."""
        plan, deadline, trial = self._plan, self._best.deadline, self.ascent.best
        size_value = trial.size_value if size_value is None else size_value
        if self._best.allows(path := with_enough_capacity(plan, self._staying, path, size_value, deadline)):
            return path
        moves = self._relaxation.priced_moves(trial)
        return repaired_path(plan, path, size_value.transpose(1, 0, 2), moves, self._scale, deadline)

    def _repaired(self, path: Ints, prices: Floats) -> LocalSearch | None:
        found = self.repaired_schedule(path, self._relaxation.bound(prices).size_value)
        search = None if found is None else self._search_from(found, prices)
        self._relaxation.bound(self.ascent.centre.prices)
        return search

    def move_bounds(self) -> Floats:
        """[site, layer, before, after] The lowest cost of any plan that makes each move."""
        return self._relaxation.move_bounds(self.ascent.best)
