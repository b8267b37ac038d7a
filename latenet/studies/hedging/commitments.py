"""A hedge's changes, split into those to commit to and those that wait until the scenario is known."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from latenet.plan.futures import Futures
from latenet.plan.rule_sets import Step
from latenet.result.pricing import ARRIVAL, DEPARTURE, Change, Priced


def _what(change: Change) -> Hashable:
    """Without its cost, which may depend on the scenario."""
    return change.period, change.site, change.step, change.to_site


def without(changes: Sequence[Change], others: Sequence[Change]) -> list[Change]:
    made = set(map(_what, others))
    return [change for change in changes if _what(change) not in made]


def _is_shared(futures: Futures, site: int, period: int) -> bool:
    return bool(futures.shared[site, futures.base.periods.stage[period]])


def _ends(change: Change) -> list[Change]:
    """What it means for each site that it touches. Only a move has two."""
    if change.to_site is None:
        return [change]
    modules = change.step.before
    return [
        Change(change.period, change.site, Step(DEPARTURE, modules, 0), 0.0, 0.0),
        Change(change.period, change.to_site, Step(ARRIVAL, 0, modules), 0.0, 0.0),
    ]


def _shared_ends(futures: Futures, change: Change) -> list[Change]:
    return [end for end in _ends(change) if _is_shared(futures, end.site, end.period)]


def in_trunk(futures: Futures, priced: Priced) -> list[Change]:
    """What one plan settles before the scenario is known. Of a move, that may be only one end."""
    found = []
    for change in priced.changes:
        ends = _shared_ends(futures, change)
        found += [change] if ends == _ends(change) else ends
    return found


def _shared(futures: Futures, plans: Sequence[Priced]) -> list[Change]:
    """A move with a shared end counts in full if all scenarios make it, and so does the pause that it needs."""
    made = [{_what(change): change for change in priced.changes} for priced in plans]
    common = {what: change for what, change in made[0].items() if all(what in own for own in made)}
    leaving = {
        (one.period, one.site) for one in common.values() if one.to_site is not None and _shared_ends(futures, one)
    }
    found = []
    for change in plans[0].changes:
        ends, what = _shared_ends(futures, change), _what(change)
        is_for_a_move = change.step.change == "pausing" and (change.period, change.site) in leaving
        if what in common and (ends or is_for_a_move):
            cost, spent = [own[what].cost for own in made], [own[what].spent for own in made]
            found.append(change._replace(cost=futures.expected(cost), spent=futures.expected(spent)))
        else:
            found += ends
    return found


def _later(futures: Futures, priced: Priced, shared: Sequence[Change]) -> list[Change]:
    return [
        change._replace(prepared=change.to_site is not None and _is_shared(futures, change.to_site, change.period))
        for change in without(priced.changes, shared)
    ]


@dataclass(frozen=True)
class Commitments:
    shared: list[Change]
    """With their expected costs. Where the scenarios differ in one end of a move, only the other is here."""
    now: list[Change]
    """Those of them that must be decided in the first period."""
    later: list[list[Change]]
    """[scenario] Its other changes."""

    @classmethod
    def of(cls, futures: Futures, plans: Sequence[Priced]) -> "Commitments":
        shared = _shared(futures, plans)
        now = [change for change in shared if plans[0].decide_by(change) <= 0]
        return cls(shared, now, [_later(futures, priced, shared) for priced in plans])

    @property
    def next(self) -> list[Change]:
        """The shared changes that need not be decided yet."""
        return without(self.shared, self.now)

    @property
    def branches(self) -> list[list[int]]:
        """The scenarios, grouped by their later changes."""
        groups: dict[Hashable, list[int]] = {}
        for scenario, changes in enumerate(self.later):
            groups.setdefault(tuple(map(_what, changes)), []).append(scenario)
        return list(groups.values())
