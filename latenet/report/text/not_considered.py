"""What the search was not allowed to do, where a manager would take it that it was: close a site, or open one."""

from collections.abc import Mapping, Sequence

import numpy as np

from latenet.plan.arrays import Flags
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import listing
from latenet.plan.rule_sets import RULE_SETS
from latenet.report.text.grammar import lower_first
from latenet.result.result import Result

_ENTER = "Enter one (0 if it is free) to allow it."


def in_result(result: Result) -> str:
    """The analyst's own schedule was not searched for."""
    return "" if result._schedule_from else in_all([result.plan])


def in_all(plans: Sequence[Plan]) -> str:
    """What applies to every one of the plans."""
    first, *others = map(_sentences, plans)
    return " ".join(text for text in first if all(text in own for own in others))


def in_each(results: Mapping[str, Result]) -> list[str]:
    """With the names of the runs, unless it applies to all."""
    runs: dict[str, list[str]] = {}
    for name, result in results.items():
        for text in _sentences(result.plan):
            runs.setdefault(text, []).append(name)
    return [
        text if len(names) == len(results) else f"In {listing(names)}, {lower_first(text)}"
        for text, names in runs.items()
    ]


def _sentences(plan: Plan) -> list[str]:
    """Suppliers are left out, and so are the sites that the analyst's Decisions keep as they are."""
    sites, graph, changes = plan.sites, graph_of(plan), RULE_SETS[plan.rules].changes
    reached = ever = np.arange(len(graph.built)) == graph.start[:, None]
    for stage in range(plan.stages):
        reached = graph.offered_after(reached, stage)
        ever = ever | reached
    can_switch = (ever & ((graph.built > 0) != sites.existing[:, None])).any(axis=1)
    may_be_empty = sites.at_least[:, -1] == 0 if plan.rules == "one-way" else (sites.at_least == 0).any(axis=1)
    to_close = sites.existing & ~sites.is_supplier & may_be_empty
    to_open = ~sites.existing & ~sites.is_supplier & (sites.at_most > 0).any(axis=1)
    found = []
    if to_close.any() and not can_switch[to_close].any() and (not changes or "closing" in changes):
        found.append(f"Closing a site was not considered, because {_why_no_closing(plan, to_close)}")
    if to_open.any() and not can_switch[to_open].any():
        found.append(f"Opening a site was not considered, because {_why_no_opening(plan, to_open)}")
    return found


def _has_cost(plan: Plan, change: str) -> Flags:
    """[site] For any size and period."""
    if (transitions := plan.sites.transitions) is not None:
        costs = transitions[:, :, 1:, 0] if change == "closing" else transitions[:, :, 0, 1:]
    else:
        costs = plan.sites.changes[change][:, :, 1:]
    return np.asarray(np.isfinite(costs).any(axis=(1, 2)))


def _why_no_closing(plan: Plan, sites: Flags) -> str:
    has_cost = _has_cost(plan, "closing")
    if plan.rules == "one-way" and plan.stages == 1:
        cost = " and enter a Closing cost (0 if it is free)" * (not has_cost[sites].any())
        return (
            "the rules 'one-way' do not allow it in the first strategic period, and this plan has only one. "
            f"Set Network rules to 'expand-reduce'{cost} to allow it."
        )
    if plan.sites.transitions is not None:
        return _no_transition(plan, sites, "to")
    if not has_cost[plan.sites.existing & ~plan.sites.is_supplier].any():
        return f"no existing site has a Closing cost. {_ENTER}"
    return _no_cost_applies(plan, sites, "Closing")


def _why_no_opening(plan: Plan, sites: Flags) -> str:
    has_cost, too_slow = _has_cost(plan, "opening"), sites & plan.too_soon[:, -1]
    if (too_slow & has_cost).any():
        last = plan.periods.phrase(int(plan.periods.strategic[-1]))
        return (
            f"the Build time of {_names(plan, too_slow & has_cost)} ends after the last chance to open, in {last}. "
            "Shorten it, or add a later strategic period, to allow it."
        )
    if plan.sites.transitions is not None:
        return _no_transition(plan, sites, "from")
    if not has_cost[~plan.sites.existing & ~plan.sites.is_supplier].any():
        return f"no candidate site has an Opening cost. {_ENTER}"
    return _no_cost_applies(plan, sites, "Opening")


def _no_transition(plan: Plan, sites: Flags, way: str) -> str:
    return (
        f"Transitions has no change {way} 0 modules that {_names(plan, sites, 'or')} can make. "
        "Add one (with a Cost of 0 if it is free) to allow it."
    )


def _no_cost_applies(plan: Plan, sites: Flags, column: str) -> str:
    return f"no {column} cost applies to {_names(plan, sites, 'or')} at a possible size and period. {_ENTER}"


def _names(plan: Plan, sites: Flags, last: str = "and") -> str:
    return listing([plan.sites.names[site] for site in np.flatnonzero(sites)], 3, last)
