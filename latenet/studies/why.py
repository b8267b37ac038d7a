"""Why this site and not that one: one more solve for each site, in which it is decided the other way."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from latenet.methods.warm_start import KnownSchedule
from latenet.plan.arrays import Ints
from latenet.plan.deadline import Deadline, cores
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError, LatenetError, NoPlanError, count
from latenet.plan.routes import count_routes
from latenet.result.actions import main_actions
from latenet.result.alternatives import Alternative, Asked
from latenet.result.pricing import Priced
from latenet.result.result import Result
from latenet.solving.solve import solve_from
from latenet.studies.pinning import refuse_plain_shortage
from latenet.studies.runs import Difference, Outcome, Run
from latenet.studies.workers import NOT_SOLVED, Job, Listener
from latenet.studies.workplaces import jobs_for, workers_for

_SECONDS_FOR_ALL = 20.0
"""Where no time limit is given, the questions share this many seconds."""
_LEAST_SECONDS, _SHARE_OF_THE_SEARCH = 1.0, 1 / 8
"""Each question gets at least this many seconds, and this share of the time that the plan itself took."""


@dataclass(frozen=True)
class Question:
    site: int
    asked: Asked
    stage: int | None
    """From when. None if the site's rules and costs never allow it."""

    def imposed_on(self, plan: Plan) -> Plan:
        plan = _without_decisions(plan, np.array([self.site]))
        sites, build_time = plan.sites, plan.sites.build_time.copy()
        if self.asked == "keep":
            sites.at_least[self.site] = sites.at_most[self.site] = sites.modules_now[self.site]
            build_time[self.site] = len(plan.periods)  # or it could still get modules that stay paused
        elif self.asked == "open":
            sites.at_least[self.site, self.stage :] = 1
        else:
            sites.at_most[self.site, self.stage :] = 0
        return replace(plan, sites=replace(sites, build_time=build_time))

    def is_met_by(self, priced: Priced) -> bool:
        plan = priced.plan
        if self.asked == "keep":
            return bool((priced.path[self.site] == graph_of(plan).start[self.site]).all())
        operates = priced.operating[self.site, plan.periods.strategic[self.stage :]] > 0
        return bool((operates == (self.asked == "open")).all())


def _without_decisions(plan: Plan, sites: Ints) -> Plan:
    at_least, at_most = plan.sites.at_least.copy(), plan.sites.at_most.copy()
    at_least[sites], at_most[sites] = 0, plan.sites.max_modules[sites, None]
    cells = {key: place for key, place in plan.sites.decision_cells.items() if key[1] not in sites}
    return replace(plan, sites=replace(plan.sites, at_least=at_least, at_most=at_most, decision_cells=cells))


def _ways_to_switch(plan: Plan) -> list[Question]:
    """Opening a candidate or closing an existing site for good, as early as can be.

    A supplier that cannot change is left out.
    """
    graph = graph_of(_without_decisions(plan, np.arange(len(plan.sites))))
    as_today = (np.arange(plan.sizes) > 0) == plan.sites.existing[:, None]
    earliest: dict[int, int] = {}
    for stage in reversed(range(plan.stages)):
        barred = (np.arange(plan.stages) >= stage)[:, None] & as_today[:, None, :]
        cost = graph.cheapest_path(np.where(barred, np.inf, 0.0), relocating=True)[1]
        earliest |= dict.fromkeys(np.flatnonzero(np.isfinite(cost)).tolist(), stage)
    can_change = (graph.usable & ~np.eye(len(graph.built), dtype=bool)).any(axis=(1, 2, 3))
    asked, existing = np.flatnonzero(can_change | ~plan.sites.is_supplier).tolist(), plan.sites.existing
    return [Question(site, "close" if existing[site] else "open", earliest.get(site)) for site in asked]


def _answer(question: Question, path: Ints, plan: Plan, **options: Any) -> Result:
    """It starts from the plan in hand, in which only this site is changed."""
    plan = question.imposed_on(plan)
    refuse_plain_shortage(plan, options.get("threads"))
    graph, near = graph_of(plan), path.copy()
    near[question.site] = graph.cheapest_path(np.zeros((len(plan.sites), plan.stages, plan.sizes)))[0][question.site]
    starts = [KnownSchedule.of(plan, near)] if near.max() < len(graph.built) else []
    return solve_from(plan, starts, against_today=False, diagnosed=False, **options)


def explain(result: Result, listener: Listener | None = None, jobs: int | None = None, **options: Any) -> Result:
    """The result with its alternatives. One that is cheaper and keeps every rule takes the plan's place."""
    plan, deadline, listener = result.plan, Deadline(), listener or Listener()
    usable = options.get("threads") or cores()
    jobs = jobs or jobs_for(count_routes(plan), usable)
    workers = workers_for(deadline, listener, jobs)
    if jobs > 1:
        options["threads"] = max(1, usable // jobs)
    tries, switches = [options], _ways_to_switch(plan)
    if options.get("time_limit") is None and not plan.time_limit_given:
        share = _SECONDS_FOR_ALL * min(jobs, cores(), len(switches)) / len(switches)
        tries.insert(0, options | {"time_limit": max(share, _LEAST_SECONDS, _SHARE_OF_THE_SEARCH * result.seconds)})
    best = Run("", outcome=result)
    answers: dict[Question, Outcome] = {}
    with workers, deadline.catching_ctrl_c(), suppress(KeyboardInterrupt):
        while result.stopped_by != "interrupted" and (
            new := [one for one in _questions(result, switches) if one.stage is not None and one not in answers]
        ):
            for own in tries:  # a question that is left without a plan gets the full time
                solves = [_job(result, question, own) for question in new]
                answers |= {new[number]: done.outcome for number, done in workers.run(solves)}
                new = [question for question in new if type(answers[question]) is NoPlanError]
            for found in _allowed(answers)[:1]:
                best.adopt(found)
            if isinstance(best.outcome, LatenetError):
                raise best.outcome
            result = best.outcome
    plans = _allowed(answers)
    found_for = {one: answers.get(one, NOT_SOLVED) for one in _questions(result, switches)}
    return replace(result, _why=tuple(_alternative(result, one, own, plans) for one, own in found_for.items()))


def _questions(result: Result, switches: list[Question]) -> list[Question]:
    changed = main_actions(result._priced)
    return [Question(one.site, "keep", 0) if one.site in changed else one for one in switches]


def _job(result: Result, question: Question, options: dict[str, Any]) -> Job:
    name = f"Why not {question.asked} {result.plan.sites.names[question.site]}"
    return Job(name, result.plan, partial(_answer, question, result._priced.path), options)


def _allowed(answers: dict[Question, Outcome]) -> list[Result]:
    """Those that also meet the Decisions which were ignored for them, the cheapest first."""
    found = []
    for one in answers.values():
        if isinstance(one, Result) and np.isfinite(graph_of(one.plan).path_cost(one._priced.path)).all():
            found.append(one)
    return sorted(found, key=lambda one: one.total_cost)


def _alternative(result: Result, question: Question, outcome: Outcome, plans: list[Result]) -> Alternative:
    """One of the other `plans` may answer the question more cheaply than its own search did."""
    plan, site = result.plan, question.site
    if question.stage is None:
        wait = plan.sites.build_time[site] if question.asked == "open" and plan.too_soon[site, -1] else 0
        reason = f"Its Build time of {count(wait, 'period')} is too long." if wait else "That change is not allowed."
        return Alternative(site, question.asked, None, reason=reason, is_impossible=True)
    asked = partial(Alternative, site, question.asked, int(plan.periods.strategic[question.stage]))
    if isinstance(outcome, LatenetError):
        return asked(reason=outcome.problems[0].message, is_impossible=isinstance(outcome, InfeasibleError))
    cheaper = (one for one in plans if one.total_cost < outcome.total_cost and question.is_met_by(one._priced))
    found = next(cheaper, outcome)
    is_decided = plan.sites.at_least[site].any() or (plan.sites.at_most[site] < plan.sites.max_modules[site]).any()
    bound = min(max(outcome.lower_bound, -np.inf if is_decided else result.lower_bound), found.total_cost)
    extra = Difference.of(found.total_cost, bound, result.total_cost, result.lower_bound)
    value, least, most = extra if is_decided else (max(end, 0.0) for end in extra)
    return asked(found.total_cost, bound, value, least, most, found._priced.changes)
