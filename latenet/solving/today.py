"""Prices today's network, and finds the period in which a network runs out."""

import contextlib

import numpy as np

from latenet.constraints.catalogue import aims_of, broken_rows, flow_rules_of, names_of, without
from latenet.constraints.rule import CLOSE
from latenet.constraints.windows import window_shortages
from latenet.diagnosis.shortage import Network
from latenet.flows.solving import best_deliveries
from latenet.methods.sourcing.given import sources_for
from latenet.plan.arrays import Floats, Ints
from latenet.plan.deadline import Deadline, TimeToStop
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.solution import Flows
from latenet.plan.totals import TOLERANCE
from latenet.result.today import Today

SECONDS_FOR_A_MESSAGE = 3
"""For a search that only sharpens a message."""


def price_today(plan: Plan, deadline: Deadline) -> Today | None:
    """None if the time runs out first. Raises SolverError.

    Like Limits, Service and Max CO2 are aims for the plan, and do not bind today's network.
    """
    whole, plan = plan, without(plan, aims_of(plan))
    modules = np.repeat(plan.sites.modules_now[:, None], plan.stages, axis=1)
    try:
        sources = sources_for(plan, graph_of(plan).unchanged_path(), deadline)
        deliveries = best_deliveries(plan, modules, deadline, sources=sources)
        if not deliveries and sources is not None:
            deliveries = best_deliveries(plan, modules, deadline)
    except TimeToStop:
        return None
    if deliveries:
        return Today(deliveries[0], misses=_targets_missed(whole, modules, *deliveries, deadline))
    if not modules.any():
        return Today()
    hurry = _hurry(deadline)
    period, exact = first_short_period(plan, plan.at_size(plan.sites.capacity, modules), hurry)
    return Today(None, period, exact, _rules_failed(plan, modules, hurry) if period is None else ())


def _hurry(deadline: Deadline) -> Deadline:
    return deadline.within(min(SECONDS_FOR_A_MESSAGE, deadline.seconds_left))


def _targets_missed(plan: Plan, modules: Ints, flows: Flows, cost: float, deadline: Deadline) -> tuple[str, ...]:
    """The aims that these deliveries break; none if others are found that keep all and cost no more."""
    missed = [rule for rule in aims_of(plan) if broken_rows(plan, [rule], modules, flows, TOLERANCE).any()]
    with contextlib.suppress(TimeToStop), deadline.surviving_failure():
        as_cheap = cost * (1 + CLOSE) + 1e-300
        if missed and (kept := best_deliveries(plan, modules, _hurry(deadline), below=as_cheap)) and kept[1] < as_cheap:
            return ()
    return tuple(names_of(missed))


def _rules_failed(plan: Plan, modules: Ints, deadline: Deadline) -> tuple[str, ...]:
    """One rule without which there are deliveries, or else all those in force."""
    rules = flow_rules_of(plan)
    with contextlib.suppress(TimeToStop), deadline.surviving_failure():
        for rule in rules if len(rules) > 1 else ():
            if best_deliveries(without(plan, [rule]), modules, deadline, 100):
                return (rule.name,)
    return tuple(names_of(rules))


def first_short_period(plan: Plan, capacity: Floats, deadline: Deadline) -> tuple[int | None, bool]:
    """The first period by which `capacity` [site, period] cannot deliver what is due, and whether that is certain.

    The totals give a period at once. The lanes can only make it earlier, and are looked at while there is time.
    """
    periods = len(plan.periods)
    short = window_shortages(plan, capacity) > 0
    earliest, latest = 0, int(np.append(short.any(axis=0), True).argmax())
    probes = 0
    with contextlib.suppress(TimeToStop), deadline.surviving_failure():
        while earliest < latest:
            deadline.check()
            # The period found last is usually the first, so the one before it is tried before halving.
            probe, probes = latest - 1 if probes < 2 else (earliest + latest - 1) // 2, probes + 1
            if (network := Network(plan, among=plan.orders.due <= probe)).too_large:
                break
            if bottlenecks := network.bottlenecks(capacity, deadline):
                # The others show the periods of their orders, and not those in which they are due.
                latest = min([probe, *(int(one.periods[-1]) for one in bottlenecks if one.is_closed)])
            else:
                earliest = probe + 1
    return (latest if latest < periods else None), earliest >= latest
