"""Looks at one scenario within the bounds that the others set. That often shows a conflict long before a search."""

import contextlib
from dataclasses import replace

import numpy as np

from latenet.diagnosis.least_change import any_plan
from latenet.diagnosis.shortage import Network
from latenet.methods.hedging.incumbent import trunk_plan
from latenet.plan.deadline import Deadline, TimeToStop
from latenet.plan.futures import Futures
from latenet.plan.graph import graph_of, greatest_capacity
from latenet.plan.plan import Limits, Plan
from latenet.plan.problems import InputError, NoPlanError

_SHARE_OF_TIME, _MOST_SECONDS = 0.3, 5.0


def is_held_back(futures: Futures, deadline: Deadline) -> bool:
    """True only if there is no shared schedule. Each site must have a trunk.

    Every scenario needs enough capacity with the sites as large as the others let them be. The one with the largest
    demand also needs a plan within the others' Limits, which is looked for only for a moment.
    """
    barred = ~graph_of(trunk_plan(futures)).usable.any(axis=2) & futures.shared_layers[:, :, None]
    largest = max(futures.plans, key=required_load)
    for plan in futures.plans:
        held = plan
        if (barred & graph_of(plan).usable.any(axis=2)).any():
            held = replace(plan, steering=np.where(barred, np.inf, 0.0))
            if (greatest_capacity(held) < greatest_capacity(plan)).any() and _is_short(plan, held, deadline):
                return True
        if plan is largest and (limits := _tighter_limits(futures, plan)):
            moment = deadline.within(min(_MOST_SECONDS, _SHARE_OF_TIME * deadline.seconds_left))
            with contextlib.suppress(TimeToStop, NoPlanError, InputError), deadline.surviving_failure():
                if any_plan(replace(held, limits=limits), moment) is None:
                    return True
    return False


def required_load(plan: Plan) -> float:
    return float(plan.orders.load[plan.orders.required].sum())


def _is_short(plan: Plan, held: Plan, deadline: Deadline) -> bool:
    return Network.of_workable_size(plan).shortage(greatest_capacity(held), deadline) > 0


def _tighter_limits(futures: Futures, plan: Plan) -> Limits | None:
    """Those of all scenarios, in the stages that every site shares. None if they are the plan's own.

    Another's Budget counts only if no change costs it less.
    """
    own, shared = plan.limits, futures.shared.all(axis=0)
    every = [other.limits for other in futures.plans]
    budgets = [other.limits.budget for other in futures.plans if _pays_no_less(other, plan)]
    least = np.where(shared, np.max([one.min_open for one in every], axis=0), own.min_open)
    most = np.where(shared, np.min([one.max_open for one in every], axis=0), own.max_open)
    budget = np.where(shared, np.min(budgets, axis=0), own.budget)
    if np.array_equal([least, most, budget], [own.min_open, own.max_open, own.budget]):
        return None
    return Limits(least, most, budget, own.cells)


def _pays_no_less(other: Plan, plan: Plan) -> bool:
    sites = plan.sites
    if sites.transitions is not None and not np.array_equal(sites.transitions, other.sites.transitions):  # type: ignore[arg-type]
        return False
    return all((other.sites.changes[change] >= cost).all() for change, cost in sites.changes.items())
