"""Finds the shared changes. Then it solves each scenario on its own, for the figures that they are set against."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from latenet.methods.catalogue import ENGINE_METHODS
from latenet.methods.warm_start import KnownSchedule
from latenet.plan.arrays import Flags, Ints
from latenet.plan.deadline import Deadline, cores
from latenet.plan.futures import Futures, committed
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError
from latenet.plan.routes import count_routes
from latenet.result.expected import Expected
from latenet.result.result import Result
from latenet.solving.shared import solve_shared
from latenet.solving.solve import cheapest_of, solve_from
from latenet.studies.hedging.outcome import Hedge
from latenet.studies.pinning import impossible_sizes, refuse_plain_shortage
from latenet.studies.runs import Outcome, Run
from latenet.studies.workers import NOT_SOLVED, Job, Listener, Workers
from latenet.studies.workplaces import jobs_for, workers_for

_SECONDS_FOR_ALL = 120.0
"""The separate solves share the time limit once more; where none is given, so many seconds."""
_LEAST_SECONDS = 5.0
"""For each. It also gets its share of the time that the hedge itself took."""


def hedge(
    futures: Futures,
    listener: Listener | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> Hedge:
    """`options` are those of `solve`. After Ctrl-C, the figures that are still missing stay unknown."""
    deadline, listener = Deadline(), listener or Listener()
    usable = options.get("threads") or cores()
    jobs = 1 if scheduler else min(jobs or jobs_for(count_routes(futures.base), usable), len(futures))
    with deadline.catching_ctrl_c(), workers_for(deadline, listener, jobs, scheduler) as workers:
        found = solve_shared(futures, progress=partial(listener.progress, ""), **options)
        at_once = len(futures) if scheduler else min(jobs, cores())
        options["time_limit"] = _seconds_for_each(found, at_once, options.get("time_limit"))
        if jobs > 1:
            options["threads"] = max(1, usable // jobs)
        study = _Study(found, workers, options)
        with suppress(KeyboardInterrupt):  # even a second Ctrl-C keeps the hedge
            if len(futures) > 1:
                study.improve_branches()
                study.find_foresight()
            else:
                study.take_as_foresight()
            study.follow_the_forecast()
    return study.outcome(deadline)


def _seconds_for_each(found: Expected, jobs: int, time_limit: float | None) -> float:
    """There are about two solves for each scenario."""
    base, scenarios = found.futures.base, len(found.futures)
    limit = time_limit or base.time_limit
    for_all = limit if time_limit or base.time_limit_given else _SECONDS_FOR_ALL
    return min(limit, max(for_all * jobs / (2 * scenarios), _LEAST_SECONDS, found.seconds / scenarios))


class _Study:
    def __init__(self, found: Expected, workers: Workers, options: dict[str, Any]) -> None:
        self._found, self._futures, self._workers, self._options = found, found.futures, workers, options
        self._hedged = list(found.by_scenario)
        self._own = [Run(name) for name in found.futures.names]
        self._forecast: list[Outcome] = [NOT_SOLVED] * len(found.futures)

    def _after(self, leader: Result, starts: dict[int, Result], title: str) -> Iterator[tuple[int, Outcome]]:
        """Some scenarios' best plans after the leader's shared changes. Each begins with the schedule of its start."""
        futures, options, jobs = self._futures, self._options, []
        if options.get("method", "auto").lower() not in ("auto", *ENGINE_METHODS):
            options = options | {"method": "gmc"}  # the other formulations cannot be held to a state
        for one, start in starts.items():
            solve = partial(_solve_after, leader._priced.path, futures.shared_layers, _schedule_of(start))
            jobs.append(Job(f"{title} {futures.names[one]}", futures.plans[one], solve, options))
        return ((list(starts)[number], done.outcome) for number, done in self._workers.run(jobs))

    def improve_branches(self) -> None:
        """A gap in the expected cost may hide a far larger one in an unlikely scenario."""
        hedged = self._hedged
        starts = {number: result for number, result in enumerate(hedged) if result.status != "optimal"}
        for number, found in self._after(hedged[0], starts, "The hedge under"):
            if isinstance(found, Result) and found.total_cost <= hedged[number].total_cost + 1e-9 * found._priced.gross:
                hedged[number] = found

    def find_foresight(self) -> None:
        """The base plan is solved as `solve` does it. Each other scenario starts from its plan in the hedge."""
        futures, jobs = self._futures, []
        for number, (name, plan) in enumerate(zip(futures.names, futures.plans, strict=True)):
            starts = [_schedule_of(self._hedged[number])] if number else []
            jobs.append(Job(name, plan, partial(solve_from, starts=starts, diagnosed=False), self._options))
        for number, done in self._workers.run(jobs):
            self._own[number].outcome = done.outcome
        self._offer(self._hedged)

    def take_as_foresight(self) -> None:
        """For a single scenario, whose hedge is its best plan. Only today's network is left to price."""
        (only,), (run,) = self._hedged, self._own
        run.outcome = only
        price = partial(cheapest_of, schedules=[_schedule_of(only)], below=np.inf, against_today=True)
        for _, (found, _) in self._workers.run([Job(run.name, only.plan, price, self._options)], counted=False):
            run.outcome = _beside_today(only, found) if isinstance(found, Result) else only

    def _offer(self, found: Sequence[Outcome]) -> None:
        """A scenario's plan after any trunk is a plan of that scenario."""
        for run, one in zip(self._own, found, strict=True):
            if run.result and isinstance(one, Result):
                run.adopt(one)

    def follow_the_forecast(self) -> None:
        futures, hedged = self._futures, self._hedged
        if (base := self._own[0].result) is None:
            self._forecast = [self._own[0].outcome] * len(futures)
        elif futures.share_a_trunk(base._priced.path, hedged[0]._priced.path):
            hedged[0] = base
            self._forecast = list(hedged)
        else:
            starts = dict.fromkeys(range(1, len(futures)), base)
            others = dict(self._after(base, starts, "The forecast's plan under"))
            self._forecast = [base, *map(others.__getitem__, starts)]
            self._offer(self._forecast)

    def outcome(self, deadline: Deadline) -> Hedge:
        """The forecast's plans take the hedge's place if they are cheaper, as they may be where the search was cut."""
        futures, hedged = self._futures, self._hedged
        forecast = [one for one in self._forecast if isinstance(one, Result)]
        if len(forecast) == len(futures) and _cost(futures, forecast) < _cost(futures, hedged):
            hedged = forecast
        own = [run.result for run in self._own]
        hedged = [_beside_today(one, alone) if alone else one for one, alone in zip(hedged, own, strict=True)]
        bound = futures.expected([alone.lower_bound if alone else -np.inf for alone in own])
        found = replace(self._found, seconds=deadline.seconds)
        found = replace(found, stopped_by="interrupted") if deadline.interrupted else found
        return Hedge(
            **vars(found.with_plans(hedged, bound)),
            _foresight=tuple(run.outcome for run in self._own),
            _forecast=tuple(self._forecast),
        )


def _beside_today(result: Result, priced: Result) -> Result:
    return replace(result, _today=priced._today, as_is_cost=priced.as_is_cost)


def _cost(futures: Futures, results: Sequence[Result]) -> float:
    return futures.expected([result.total_cost for result in results])


def _schedule_of(result: Result) -> KnownSchedule:
    return KnownSchedule.of(result.plan, result._priced.path)


def _solve_after(path: Ints, shared: Flags, start: KnownSchedule, plan: Plan, **options: Any) -> Result:
    """Raises InfeasibleError, in a few words, where the scenario cannot go on from the shared changes."""
    held = committed(plan, path, shared)
    if not graph_of(held).has_path.all():
        graph = graph_of(plan)
        in_trunk = shared[:, :: graph.layers_per_stage]
        reasons = (reason for site, stage, reason in impossible_sizes(plan, graph.sizes(path)) if in_trunk[site, stage])
        raise InfeasibleError(next(reasons, "Its Decisions cannot be met after these changes."))
    refuse_plain_shortage(held, options.get("threads"))
    return solve_from(held, [start], against_today=False, diagnosed=False, **options)
