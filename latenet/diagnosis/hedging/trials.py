"""Tries whether some scenarios can share their changes, and for how long."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from latenet.diagnosis.hedging.held_back import is_held_back
from latenet.diagnosis.least_change import ANY_PLAN, method_for_trials
from latenet.diagnosis.sentences import option
from latenet.methods.hedging.incumbent import SharedIncumbent, trunk_plan
from latenet.methods.hedging.method import run_shared
from latenet.plan.arrays import Flags, Ints
from latenet.plan.deadline import Deadline, Options, TimeToStop
from latenet.plan.futures import Futures
from latenet.plan.graph import graph_of
from latenet.plan.problems import InfeasibleError
from latenet.plan.solution import Solution


def among(futures: Futures, scenarios: Sequence[int]) -> Futures:
    """Only these, in the workbook's order, and all as likely as each other."""
    scenarios = sorted(scenarios)
    names, plans = tuple(futures.names[one] for one in scenarios), tuple(futures.plans[one] for one in scenarios)
    return Futures(names, plans, np.full(len(names), 1 / len(names)), futures.until)


def open_to_change(futures: Futures) -> Futures:
    """Their graphs keep the same states, whatever then becomes of the costs."""
    return replace(futures, plans=tuple(replace(plan, every_exchange=True) for plan in futures.plans))


def without_trunk(futures: Futures) -> Flags:
    """[site] Whether it has no shared changes from which every scenario can go on."""
    return ~graph_of(trunk_plan(futures)).has_path


def shared_plans(futures: Futures, deadline: Deadline, options: Options = ANY_PLAN) -> list[Solution] | None:
    """One for each scenario, with the bound and the stop of the whole. None if there are none. Raises TimeToStop."""
    deadline.check()
    if without_trunk(futures).any() or is_held_back(futures, deadline):
        return None
    try:
        whole = run_shared(best := SharedIncumbent(futures, deadline), method_for_trials(*futures.plans), options)[1]
    except InfeasibleError:
        return None
    if whole is None:
        raise TimeToStop
    return [replace(own, bound=whole.bound) for part in best.parts if (own := part.solution(whole.stop))]


def latest_until(futures: Futures, build_times: Ints, fails: Callable[[Futures], bool]) -> int:
    """The latest `until` that does not fail, where the present one does and sharing nothing does not.

    It is the period in which a change is decided, so a Build time can put it before the first.
    """
    decided = np.unique(futures.base.periods.strategic - build_times[:, None]).tolist()
    untils = [period for period in decided if futures.until is None or period < futures.until]
    return int(untils[bisect_left(untils, True, 1, key=lambda until: fails(replace(futures, until=until))) - 1])


def use_until(futures: Futures, until: int) -> list[str]:
    """The remedy; none if nothing would be left to share."""
    periods = futures.base.periods
    if until <= 0:
        return []
    typed = option("--until", periods.names[until])
    return [f"use {typed}, so that the decisions from {periods.phrase(until)} on may depend on the scenario"]
