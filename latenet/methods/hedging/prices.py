"""From the scenarios' plans to the joint relaxation that the tree uses, at prices that are nearly the best."""

import math
from collections.abc import Iterator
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
from latenet.methods.lagrangian.relaxation import Relaxation, within_limits
from latenet.methods.parameters import HEDGE
from latenet.methods.sourcing.method import costs_much
from latenet.methods.sourcing.relaxation import SourcedRelaxation, knapsacks_of
from latenet.methods.tree.linked import LinkedRelaxation
from latenet.methods.tree.narrowed import NarrowedRelaxation, tight_windows, window_rows
from latenet.methods.tree.nodes import Node, NodeBounder
from latenet.plan.arrays import Flags, Floats
from latenet.plan.futures import Futures
from latenet.plan.plan import Plan


def first_prices(best: SharedIncumbent, pool: Executor, cores: int) -> NarrowedJoint:
    """By the volume algorithm on the plain relaxations, which raises the bound."""
    futures = best.futures
    plain = JointRelaxation(futures, best.plan, [Relaxation(plan, pool, 1) for plan in futures.plans], pool, cores)
    usage, prices = _ascend(best, plain)
    named = [part.prices_of(own) for part, own in zip(plain.parts, prices, strict=True)]
    windows, value = list(_windows(futures, usage, plain.shares)), plain.bound(plain.joined(prices)).value
    del plain  # its lists take as much memory as those to come

    def narrowed(linked: bool) -> NarrowedJoint:
        parts = [_narrowed(*own, linked, pool) for own in zip(futures.plans, windows, prices, named, strict=True)]
        return NarrowedJoint(futures, best.plan, parts, pool, cores)

    # The linked form flatters changes of size until branching has fixed them, and no branch is ever fixed.
    joint = narrowed(linked=True)
    if futures.shared.all() or joint.bound(joint.first_prices).value >= value:
        return joint
    del joint
    return narrowed(linked=False)


def _ascend(best: SharedIncumbent, plain: JointRelaxation[Relaxation]) -> tuple[Floats, list[Floats]]:
    """How often each [scenario, site, layer, state] was chosen of late; and each one's prices.

    The prices of an unlikely scenario add little to the value while they gather pace.
    """
    ascent, share = Ascent(plain), best.deadline.share(HEDGE.ascent_share)
    values, paces, chosen = [], [], []
    for done in range(1, HEDGE.most_rounds + 1):
        best.deadline.check()
        ascent.round()
        best.raise_bound(min(plain.proven_by(ascent.best), best.cost))
        values.append(ascent.best.value)
        paces.append(plain.set_pace(ascent.centre.prices))
        chosen.append(ascent.centre.paths)
        rises = done < HEDGE.fewest_rounds or values[-1] - values[-4] > HEDGE.round_gain * plain.scale
        if share.expired or not (rises or paces[-1] > HEDGE.gathering * paces[-4]):
            break
    of_branches = np.mean(np.array(chosen[len(chosen) // 2 :])[..., None] == np.arange(ascent.usage.shape[2]), axis=0)
    usage = np.where(best.futures.shared_layers[:, :, None], ascent.usage, of_branches)
    return usage, plain.split(ascent.best.prices)


def _windows(futures: Futures, usage: Floats, shares: Floats) -> Iterator[Rows]:
    """For each scenario. Of those on the trunk that count the same capacity, only the tightest is kept.

    Its price then acts for all scenarios, so it moves the faster, the less likely its own is.
    """
    every = [tight_windows(plan, own) for plan, own in zip(futures.plans, usage, strict=True)]
    on_trunk = [(one, stages) for one, own in enumerate(every) for stages in own if futures.shared[:, stages].all()]
    on_trunk.sort(key=lambda at: -every[at[0]][at[1]][0])
    kept = {(stages, every[one][stages][1].weights.tobytes()): (one, stages) for one, stages in on_trunk}.values()
    dropped = set(on_trunk) - set(kept)
    for one, plan in enumerate(futures.plans):
        own = {stages: found for stages, found in every[one].items() if (one, stages) not in dropped}
        rows = window_rows(plan, own, [stages for other, stages in kept if other != one])
        inertia = shares[one] * max(shares[one] ** HEDGE.window_haste, 1 / HEDGE.most_haste)
        yield replace(rows, typical=rows.typical * np.where([(one, stages) in kept for stages in own], inertia, 1.0))


def _narrowed(
    plan: Plan, windows: Rows, prices: Floats, named: Prices, linked: bool, pool: Executor
) -> NarrowedRelaxation:
    part: NarrowedRelaxation
    if costs_much(plan, named.orders):
        origins = rows.origins(named.rows) if (rows := priced_rows_of(plan)) else origins_of(plan)
        part = SourcedRelaxation(plan, pool, windows, knapsacks_of(plan, origins), prices)
    else:
        part = (LinkedRelaxation if linked else NarrowedRelaxation)(plan, pool, windows)
    part.first_prices[: len(prices)] = prices
    return part


class TrunkBounder(NodeBounder):
    """The root's prices have further to go than those of one plan, so it takes as many passes as pay."""

    relaxation: NarrowedJoint

    def root(self, alive: Flags, cutoff: float, best: Incumbent) -> Node:
        """A pass that gains nothing was too fast, and the next is calmer."""
        relaxation, boldness, before = self.relaxation, 1.0, best.bound
        node = Node(-math.inf, alive, alive, relaxation.first_prices, np.zeros(0, dtype=np.uint8))
        share = best.deadline.share(HEDGE.root_share)
        for steps in HEDGE.root_steps:
            fastest = relaxation.set_pace(node.prices, boldness)
            self.survey(node.prices)
            start = relaxation.bound(within_limits(relaxation, node.prices)).value
            node = self.bound(node, node.alive, cutoff, steps)
            best.raise_bound(min(node.bound, node.others_bound, best.cost))
            if node.bound >= cutoff or share.expired:
                break
            if node.bound <= start + 1e-6 * relaxation.scale and fastest > HEDGE.gathering:
                boldness *= HEDGE.calming
            elif node.bound - before < HEDGE.root_gain * relaxation.scale:
                break
            before = node.bound
        return node
