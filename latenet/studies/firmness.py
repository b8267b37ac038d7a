"""Which decisions every plan of a comparison makes, though perhaps at another time or size."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from latenet.plan.plan import Label
from latenet.result.actions import action_of
from latenet.result.result import Result


@dataclass(frozen=True)
class SharedDecision:
    """One action at one site. Each plan counts with the first time that it takes it."""

    site: str
    action: str
    made_in: tuple[str, ...]
    is_firm: bool
    """Whether every plan takes it."""
    periods: tuple[Label, ...]
    """In order of time, each once."""
    sizes: tuple[int, ...]
    """The modules after it, each number once and the smallest first."""

    @property
    def uncertain(self) -> list[str]:
        return ["timing"] * (len(self.periods) > 1) + ["size"] * (len(self.sizes) > 1)


def shared_decisions(results: Mapping[str, Result], periods: Sequence[Label]) -> list[SharedDecision]:
    """The firm ones first, and then by time."""
    made: dict[tuple[str, str], dict[str, tuple[Label, int]]] = {}
    for name, result in results.items():
        plan = result.plan
        for change in result._priced.changes:
            key = plan.sites.names[change.site], action_of(change.step)
            made.setdefault(key, {}).setdefault(name, (plan.periods.labels[change.period], change.step.after))
    found = [
        SharedDecision(
            *key,
            made_in=tuple(by_name),
            is_firm=len(by_name) == len(results),
            periods=tuple(sorted({label for label, _ in by_name.values()}, key=periods.index)),
            sizes=tuple(sorted({size for _, size in by_name.values()})),
        )
        for key, by_name in made.items()
    ]
    return sorted(found, key=lambda one: (not one.is_firm, periods.index(one.periods[0]), -len(one.made_in)))
