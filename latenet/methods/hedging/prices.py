"""From the scenarios' plans to the joint relaxation that the tree uses, at prices that are nearly the best."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from latenet.constraints.rows import Rows
from latenet.flows.deliveries import Prices
from latenet.flows.origins import origins_of
from latenet.flows.priced_rows import priced_rows_of
from latenet.methods.hedging.incumbent import SharedIncumbent
from latenet.methods.hedging.relaxation import JointRelaxation, NarrowedJoint
from latenet.methods.incumbent import Incumbent
from latenet.methods.lagrangian.ascent import Ascent
from latenet.methods.lagrangian.relaxation import Relaxation
from latenet.methods.lagrangian.rounding import generous_path
from latenet.methods.parameters import ASCENT, HEDGE
from latenet.methods.sourcing.method import costs_much
from latenet.methods.sourcing.relaxation import SourcedRelaxation, knapsacks_of
from latenet.methods.tree.linked import LinkedRelaxation
from latenet.methods.tree.narrowed import NarrowedRelaxation, tight_windows, window_rows
from latenet.methods.tree.nodes import Node, NodeBounder
from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.costless import costless
from latenet.plan.futures import Futures
from latenet.plan.plan import Plan


def first_prices(best: SharedIncumbent, pool: Executor, cores: int) -> tuple[NarrowedJoint, Ints]:
    """By the volume algorithm on the plain relaxations, which raises the bound. With a generous trunk at those."""
    futures = best.futures
    plans = [plan if share else costless(plan) for plan, share in zip(futures.plans, futures.probability, strict=True)]
    shares = np.where(futures.probability > 0, futures.probability, HEDGE.costless_share / len(futures))
    plain = JointRelaxation(futures, best.plan, [Relaxation(plan, pool, 1) for plan in plans], shares, pool, cores)
    ascent, chosen = Ascent(plain), []
    for _ in range(HEDGE.rounds):
        best.deadline.check()
        ascent.round()
        best.raise_bound(min(plain.proven_by(ascent.best), best.cost))
        plain.set_pace(ascent.centre.prices)
        chosen.append(ascent.centre.paths)
    trunk = generous_path(best.plan, plain.paths, ascent.usage)
    of_branches = np.mean(np.array(chosen[len(chosen) // 2 :])[..., None] == np.arange(ascent.usage.shape[2]), axis=0)
    windows = _windows(futures, plans, np.where(futures.shared_layers[:, :, None], ascent.usage, of_branches), shares)
    prices = plain.split(ascent.best.prices)
    named = [part.prices_of(own) for part, own in zip(plain.parts, prices, strict=True)]
    del plain, ascent  # their lists take as much memory as those to come
    parts = [_narrowed(*own, pool) for own in zip(plans, windows, prices, named, strict=True)]
    return NarrowedJoint(futures, best.plan, parts, shares, pool, cores), trunk


def _windows(futures: Futures, plans: Sequence[Plan], usage: Floats, shares: Floats) -> Iterator[Rows]:
    """For each scenario. Of those on the trunk only the tightest count, and their prices move as if it were certain."""
    every = [tight_windows(plan, own) for plan, own in zip(plans, usage, strict=True)]
    owner: dict[range, int] = {}
    for one, own in enumerate(every):
        for stages, (spare, _) in own.items():
            if futures.shared[:, stages].all() and (stages not in owner or spare < every[owner[stages]][stages][0]):
                owner[stages] = one
    for one, (plan, own) in enumerate(zip(plans, every, strict=True)):
        kept = {stages: found for stages, found in own.items() if owner.get(stages, one) == one}
        rows = window_rows(plan, kept, owner)
        yield replace(
            rows, typical=rows.typical * [shares[one] ** HEDGE.rule_pace if stages in owner else 1.0 for stages in kept]
        )


def _narrowed(plan: Plan, windows: Rows, prices: Floats, named: Prices, pool: Executor) -> NarrowedRelaxation:
    part: NarrowedRelaxation
    if costs_much(plan, named.orders):
        origins = rows.origins(named.rows) if (rows := priced_rows_of(plan)) else origins_of(plan)
        part = SourcedRelaxation(plan, pool, windows, knapsacks_of(plan, origins), prices)
    else:
        part = LinkedRelaxation(plan, pool, windows)
    part.first_prices[: len(prices)] = prices
    return part


class TrunkBounder(NodeBounder):
    """The root's prices have further to go than those of one plan, so it takes as many passes as pay."""

    relaxation: NarrowedJoint

    def root(self, alive: Flags, cutoff: float, best: Incumbent) -> Node:
        relaxation = self.relaxation
        node = Node(-math.inf, alive, alive, relaxation.first_prices, np.zeros(0, dtype=np.uint8))
        work = ASCENT.share_of_work * ASCENT.work_per_second * best.deadline.time_limit
        for done, steps in enumerate(HEDGE.root_steps):
            before = node.bound
            relaxation.set_pace(node.prices)
            self.survey(node.prices)
            node = self.bound(node, node.alive, cutoff, steps)
            best.raise_bound(min(node.bound, node.others_bound, best.cost))
            settled = done and node.bound - before < HEDGE.root_gain * relaxation.scale
            if settled or node.bound >= cutoff or relaxation.work > work:
                break
        return node
