"""A plan's first step: the decisions that must be taken today."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from latenet.methods.formulations.catalogue import CAMP_RULES
from latenet.plan.arrays import Ints
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError
from latenet.result import tables
from latenet.result.result import Result
from latenet.studies.pinning import impossible_sizes, only_first_changes, pinned, refuse_plain_shortage

Made = frozenset[tuple[str, str, int]]


@dataclass(frozen=True)
class FirstStep:
    """The decisions of the first strategic period, which the plans of several scenarios may share."""

    name: str
    """A letter."""
    scenarios: tuple[str, ...]
    """Those whose cheapest known plan starts like this. There are none if a cheaper one was found later."""
    modules: dict[str, int]
    """The modules operating, by site."""
    changes: pd.DataFrame
    """Its rows of the schedule."""
    made: Made | None = None
    """Its changes, under rules where the modules operating do not tell them: built or moved, reopened or new."""
    in_use: dict[str, int] = field(default_factory=dict)
    """`modules` without the candidates that stay closed."""

    def is_that_of(self, result: Result) -> bool:
        """Plans that differ only in a candidate that one excludes and the other leaves closed start alike."""
        return (self.in_use, self.made or None) == (_in_use(result), _made_first(result) or None)

    def is_taken_by(self, result: Result) -> bool:
        """As far as the result's plan has the step's sites."""
        modules, made = self._in(result.plan)
        return bool((modules == result._priced.operating[:, 0]).all()) and made in (None, _made_first(result))

    def imposed_on(self, plan: Plan, threads: int | None) -> Plan:
        """The plan with no other start than this. Raises InfeasibleError where it plainly cannot go on from there."""
        modules, made = self._in(plan)
        plan = plan if made is None else only_first_changes(plan, made)
        for *_, reason in impossible_sizes(plan, modules[:, None]):
            raise InfeasibleError(reason)
        plan = pinned(plan, modules[:, None])
        if not graph_of(plan).has_path.all():
            raise InfeasibleError("The later Decisions cannot be met after this step.")
        refuse_plain_shortage(plan, threads)
        return plan

    def _in(self, plan: Plan) -> tuple[Ints, Made | None]:
        """The modules by [site], and the changes. A site that the step's own scenario excludes stays as it is."""
        now = zip(plan.sites.names, plan.sites.modules_now.tolist(), strict=True)
        modules = np.array([self.modules.get(site, modules) for site, modules in now])
        return modules, self.made if plan.rules in CAMP_RULES else None


def first_step_of(result: Result, name: str) -> FirstStep:
    modules = dict(zip(result.plan.sites.names, result._priced.operating[:, 0].tolist(), strict=True))
    schedule = tables.schedule(result._priced)
    changes = schedule.loc[[label == result.plan.periods.labels[0] for label in schedule["Period"]]]
    return FirstStep(name, (), modules, changes, _made_first(result), _in_use(result))


def _in_use(result: Result) -> dict[str, int]:
    sites = result.plan.sites
    first = result._priced.operating[:, 0]
    return {sites.names[site]: int(first[site]) for site in np.flatnonzero(sites.existing | (first > 0)).tolist()}


def _made_first(result: Result) -> Made | None:
    if result.plan.rules not in CAMP_RULES:
        return None
    first = (change for change in result._priced.changes if change.period == 0)
    return frozenset(
        (result.plan.sites.names[change.site], change.step.change, change.step.modules) for change in first
    )
