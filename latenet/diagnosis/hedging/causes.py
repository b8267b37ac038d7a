"""Says in a planner's words why a hedge has no plan."""

from collections.abc import Iterable

from latenet.diagnosis.causes import SECONDS_TO_EXPLAIN
from latenet.diagnosis.hedging.alone import plainly_short, report_alone, tried_alone
from latenet.diagnosis.hedging.held_back import is_held_back, required_load
from latenet.diagnosis.hedging.sites import site_conflicts
from latenet.diagnosis.hedging.together import report_together
from latenet.diagnosis.hedging.trials import among, shared_plans
from latenet.diagnosis.hedging.unexplained import report_unexplained
from latenet.diagnosis.narrowing import narrowed
from latenet.plan.deadline import Deadline
from latenet.plan.futures import Futures
from latenet.plan.problems import InfeasibleError, Problem
from latenet.result.expected import reading_problems

_SECONDS = 2 * SECONDS_TO_EXPLAIN
"""Each trial has at least two scenarios."""


def refuse_plain_conflicts(futures: Futures, deadline: Deadline) -> None:
    """Raise InfeasibleError for what shows without a shared search. Afterwards, every site is known to have a trunk."""
    if causes := plainly_short(futures, deadline):
        deadline.report("Finding the cause")
        causes, _ = tried_alone(futures, causes, deadline.within(_SECONDS / 6))
        raise InfeasibleError(_with_warnings(futures, report_alone(futures, causes, deadline)))
    if problems := site_conflicts(futures, deadline.within(_SECONDS)):
        raise InfeasibleError(_with_warnings(futures, problems))
    if is_held_back(futures, deadline):
        raise InfeasibleError(explain_by_search(futures, deadline))


def explain_by_search(futures: Futures, deadline: Deadline) -> list[Problem]:
    """For a hedge without a plan, although every site has a trunk."""
    deadline.report("Finding the cause")
    return _with_warnings(futures, _causes(futures, deadline))


def _causes(futures: Futures, deadline: Deadline) -> list[Problem]:
    hurry = deadline.within(_SECONDS)
    causes, in_doubt = tried_alone(futures, {}, hurry.share(0.2)) if len(futures) > 1 else ({0: []}, [])
    if causes:
        return report_alone(futures, causes, deadline)
    scenarios, is_fewest = _fewest(futures, not in_doubt, hurry.share(0.5))
    if len(scenarios) == 1:
        return report_alone(futures, {scenarios[0]: []}, deadline)
    if is_fewest:
        return report_together(among(futures, scenarios), len(scenarios) < len(futures), hurry)
    return report_unexplained(futures, scenarios, in_doubt)


def _fewest(futures: Futures, each_has_a_plan: bool, deadline: Deadline) -> tuple[list[int], bool]:
    """Scenarios that have no shared schedule, and whether it is known that none of them could be left out.

    The largest demand stays if there is a choice, since what fixes that is likely to fix the others too.
    """
    scenarios = sorted(range(len(futures)), key=lambda one: -required_load(futures.plans[one]))

    def fail_at_once(some: list[int]) -> bool:
        deadline.check()
        return is_held_back(among(futures, some), deadline)

    def fail(some: list[int]) -> bool:
        return (len(some) > 1 or not each_has_a_plan) and not shared_plans(among(futures, some), deadline)

    with deadline.if_in_time():
        for test in (fail_at_once, fail):
            for fewer in narrowed(scenarios, test):
                scenarios = fewer
        return scenarios, True
    return scenarios, False


def _with_warnings(futures: Futures, causes: Iterable[Problem]) -> list[Problem]:
    return [*causes, *reading_problems(futures)]
