"""A hedge's changes, split into those to commit to and those that wait until the scenario is known."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from latenet.plan.futures import Futures
from latenet.result.pricing import Change, Priced


def _what(change: Change) -> Hashable:
    """Without its cost, which may depend on the scenario."""
    return change.period, change.site, change.step, change.to_site


def without(changes: Sequence[Change], others: Sequence[Change]) -> list[Change]:
    made = set(map(_what, others))
    return [change for change in changes if _what(change) not in made]


def in_trunk(futures: Futures, priced: Priced) -> list[Change]:
    """The changes that are made before the scenario is known. A move counts if either of its ends does."""
    shared = futures.shared[:, futures.base.periods.stage]
    return [
        change
        for change in priced.changes
        if any(site is not None and shared[site, change.period] for site in (change.site, change.to_site))
    ]


@dataclass(frozen=True)
class Commitments:
    shared: list[Change]
    """With their expected costs."""
    now: list[Change]
    """Those of them that must be decided in the first period."""
    later: list[list[Change]]
    """[scenario] Its other changes."""

    @classmethod
    def of(cls, futures: Futures, plans: Sequence[Priced]) -> "Commitments":
        made = [{_what(change): change for change in priced.changes} for priced in plans]
        shared = []
        for change in in_trunk(futures, plans[0]):
            # The scenarios may differ in the other end of a move.
            if len(same := [own[_what(change)] for own in made if _what(change) in own]) == len(plans):
                cost, spent = (
                    futures.expected([one.cost for one in same]),
                    futures.expected([one.spent for one in same]),
                )
                shared.append(change._replace(cost=cost, spent=spent))
        now = [change for change in shared if plans[0].decide_by(change) <= 0]
        return cls(shared, now, [without(priced.changes, shared) for priced in plans])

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
