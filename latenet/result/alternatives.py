"""The next-best networks: for each site, the best plan that decides otherwise."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from latenet.plan.problems import count, listing
from latenet.plan.rule_sets import RULE_SETS
from latenet.result.actions import action_of, gerund, main_actions, verb
from latenet.result.pricing import Change, Priced

Asked = Literal["keep", "open", "close"]
_CLOSE_SHARE = 0.025
"""Of what an operating site costs on average, with its deliveries."""
_SITES_NAMED = 4


@dataclass(frozen=True)
class Alternative:
    site: int
    question: Asked
    period: int | None
    """From when the site operates, or does not. None if its rules and costs never allow that."""
    total_cost: float | None = None
    lower_bound: float | None = None
    extra_cost: float | None = None
    least: float | None = None
    most: float | None = None
    """The proven range of the extra cost."""
    changes: Sequence[Change] = ()
    reason: str = ""
    """Why there is no such plan."""
    is_impossible: bool = False
    """Whether that is proven."""


def ranked(alternatives: Sequence[Alternative]) -> list[Alternative]:
    """The cheapest first, and those without a plan last."""
    return sorted(alternatives, key=lambda one: (one.extra_cost is None, one.extra_cost or 0.0))


def close_call_limit(priced: Priced) -> float:
    return _CLOSE_SHARE * abs(priced.total) / max(1.0, float(priced.open_sites.mean()))


def closeness(priced: Priced, one: Alternative) -> str:
    """Whether it is a close call; "perhaps" where its proven range leaves room for that. Empty without a plan."""
    if one.extra_cost is None or one.least is None or one.most is None:
        return ""
    limit = close_call_limit(priced)
    return "yes" if abs(one.extra_cost) <= limit else "no" if one.least > limit or one.most < -limit else "perhaps"


def labels_of(priced: Priced, alternatives: Sequence[Alternative]) -> list[str]:
    """Such as "Not opening Lyon" and "Closing Lille"."""
    plan, main = priced.plan, main_actions(priced)
    changes = RULE_SETS[plan.rules].changes
    doing = {"open": "Opening", "close": "Pausing" if changes and "closing" not in changes else "Closing"}
    return [
        f"{doing.get(one.question) or 'Not ' + gerund(main[one.site].action)} {plan.sites.names[one.site]}"
        for one in alternatives
    ]


def instead(priced: Priced, one: Alternative) -> str:
    """What that plan does differently at the other sites, as in "opens Lyon in 2028 rather than 2027"."""
    own, theirs = _worth_telling(priced.changes), _worth_telling(one.changes)
    added = [change for change in theirs if change not in own]
    dropped = [change for change in own if change not in theirs]
    first = {change.site: change for change in reversed(dropped)} | {change.site: change for change in reversed(added)}
    first.pop(one.site, None)
    phrases = [
        _otherwise(priced, change, dropped) if change in added else _undone(priced, change, one)
        for change in sorted(first.values(), key=lambda change: -abs(change.spent))
    ]
    more = len(phrases) - _SITES_NAMED
    phrases[_SITES_NAMED:] = [f"differs at {count(more, 'more site')}"] * (more > 0)
    return listing(phrases) or "does the same at all other sites"


def _worth_telling(changes: Sequence[Change]) -> dict[Change, None]:
    """In their order, without the pausing and reopening that are part of a move."""
    moves = [change for change in changes if change.to_site is not None]
    parts = {(move.period, *part) for move in moves for part in ((move.site, "pausing"), (move.to_site, "reopening"))}
    return dict.fromkeys(change for change in changes if (change.period, change.site, change.step.change) not in parts)


def _otherwise(priced: Priced, change: Change, dropped: Sequence[Change]) -> str:
    plan, step = priced.plan, change.step
    text, when = f"{verb(action_of(step))}s {plan.sites.names[change.site]}", plan.periods.phrase(change.period)
    if same := [
        other for other in dropped if (other.site, other.step, other.to_site) == (change.site, step, change.to_site)
    ]:
        return f"{text} in {when} rather than {plan.periods.phrase(same[0].period)}"
    if change.to_site is not None:
        return f"{text} to {plan.sites.names[change.to_site]} in {when}"
    size = f" {'to' if step.before else 'with'} {count(step.after, 'module')}" if step.after else ""
    return f"{text}{size} in {when}"


def _undone(priced: Priced, change: Change, one: Alternative) -> str:
    text = f"does not {verb(action_of(change.step))} {priced.plan.sites.names[change.site]}"
    has_others = any(other.site == change.site for other in one.changes)
    return f"{text} in {priced.plan.periods.phrase(change.period)}" if has_others else text
