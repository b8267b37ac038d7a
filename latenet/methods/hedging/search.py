"""The branch and bound over the trunks, on the bounds of the joint relaxation."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from latenet.plan.futures import Futures
from latenet.constraints.rows import Rows
from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np

from latenet.constraints.catalogue import rules_of, without
from latenet.methods.hedging.completion import Completion
from latenet.methods.hedging.incumbent import SharedIncumbent
from latenet.methods.hedging.relaxation import JointRelaxation, NarrowedJoint
from latenet.methods.hedging.trunks import Trunks
from latenet.methods.lagrangian.ascent import Ascent
from latenet.methods.lagrangian.relaxation import Relaxation
from latenet.methods.lagrangian.rounding import generous_path
from latenet.methods.parameters import ASCENT, HEDGE
from latenet.methods.tree.linked import LinkedRelaxation
from latenet.methods.tree.narrowed import NarrowedRelaxation, tight_windows, window_rows
from latenet.methods.tree.nodes import NodeBounder
from latenet.methods.tree.search import Tree
from latenet.plan.arrays import Floats
from latenet.plan.costless import costless
from latenet.plan.deadline import Options
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError


def branch_on_trunks(method: str, gives_way: Callable[[], bool], best: SharedIncumbent, options: Options) -> None:
    """`method` plans each scenario after a trunk. If the search is slow or finds no plan, it asks `gives_way`."""
    completion, usable = Completion(best, method, options), graph_of(best.plan).usable
    if not usable.any(axis=(1, 2, 3)).all():
        raise InfeasibleError("The scenarios' Decisions leave a site no trunk.")
    completion.first_plan()
    if usable.sum(axis=(2, 3)).max() == 1:
        bound = completion.complete(usable.any(axis=2).argmax(axis=2), options.gap_percent)
    else:
        with ThreadPoolExecutor(options.cores) as pool:
            bound = _search(best, *_priced(best, completion, pool, options), pool, options, gives_way)
    if min(bound, best.cost) == math.inf:
        raise InfeasibleError("No plan meets the demand.")
    best.raise_bound(min(bound, best.cost))


def _search(
    best: SharedIncumbent,
    relaxation: NarrowedJoint,
    trunks: Trunks,
    pool: Executor,
    options: Options,
    gives_way: Callable[[], bool],
) -> float:
    """Returns the bound."""
    if best.is_within(options.gap_percent):
        return best.bound
    best.deadline.report("Searching")
    trunks.bounder = NodeBounder(best.plan, relaxation, relaxation.first_prices, best.deadline)
    tree = Tree(best, options.gap_percent, [trunks.bounder], pool, trunks)
    while not tree.is_done and not best.is_within(options.gap_percent):
        dives = trunks.dives
        tree.step()
        if trunks.dives and not dives:
            best.deadline.watch_for_stall(options)
        if (tree.has_slowed() or (best.path is None and trunks.dives >= HEDGE.first_dives)) and gives_way():
            break
    return tree.bound


def _priced(
    best: SharedIncumbent, completion: Completion, pool: Executor, options: Options
) -> tuple[NarrowedJoint, Trunks]:
    """The tree's relaxation, whose first prices come from the plain one; and its Planner, which has tried those."""
    futures, cores = best.futures, options.cores
    best.deadline.report("Pricing the orders")
    plans = [without(plan, rules_of(plan, "fitted")) for plan in futures.plans]
    plans = [plan if share else costless(plan) for plan, share in zip(plans, futures.probability, strict=True)]
    shares = np.where(futures.probability > 0, futures.probability, HEDGE.costless_share / len(futures))
    plain = JointRelaxation(futures, best.plan, [Relaxation(plan, pool, 1) for plan in plans], shares, pool, cores)
    ascent, trunks, chosen = Ascent(plain), Trunks(best, completion, options.gap_percent, plain.scale), []
    for done in range(1, HEDGE.rounds + 1):
        best.deadline.check()
        ascent.round()
        best.raise_bound(min(plain.proven_by(ascent.best), best.cost))
        plain.set_pace(ascent.centre.prices)
        chosen.append(ascent.centre.paths)
        if done == ASCENT.first_rounds:
            trunks.first(generous_path(best.plan, plain.paths, ascent.usage))
    usage = np.mean(np.array(chosen[ASCENT.first_rounds :])[..., None] == np.arange(ascent.usage.shape[2]), axis=0)
    usage, prices = np.where(futures.shared_layers[:, :, None], ascent.usage, usage), plain.split(ascent.best.prices)
    del plain, ascent  # their lists take as much memory as those to come
    parts = [_linked(*own, pool) for own in zip(plans, _windows(futures, plans, usage, shares), prices, strict=True)]
    linked = NarrowedJoint(futures, best.plan, parts, shares, pool, cores)
    linked.set_pace(linked.first_prices)
    return linked, trunks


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
        yield replace(rows, typical=rows.typical * [shares[one]**HEDGE.rule_pace if stages in owner else 1.0 for stages in kept])


def _linked(plan: Plan, cuts: Rows, prices: Floats, pool: Executor) -> NarrowedRelaxation:
    part = LinkedRelaxation(plan, pool, cuts)
    part.first_prices[: len(prices)] = prices
    return part
