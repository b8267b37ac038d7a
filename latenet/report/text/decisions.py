"""A plan's changes as instructions: what to do, by when and at what cost."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import pandas as pd

from latenet.plan.plan import Label, Plan
from latenet.plan.problems import count
from latenet.report.text.recommendation import sites_in_short
from latenet.result.actions import action_of, verb
from latenet.result.pricing import Change, Priced

_MOST = 12


class Decision(NamedTuple):
    period: Label
    text: str
    decide_by: Label
    cost: float
    """Undiscounted."""


def instruction(plan: Plan, change: Change) -> str:
    site, (_, before, after) = plan.sites.names[change.site], change.step
    site = f"the supplier {site}" if plan.sites.is_supplier[change.site] else site
    action = verb(action_of(change.step)).capitalize()
    if change.to_site is not None:
        return f"Move {count(before, 'module')} from {site} to {plan.sites.names[change.to_site]}"
    if before and after and action in ("Pause", "Reopen"):
        return f"{action} {count(abs(after - before), 'module')} at {site}, so that {after} operate{'s' * (after == 1)}"
    if before and after:
        return f"{action} {site} from {before} to {count(after, 'module')}"
    return f"{action} {site} with {count(after, 'module')}" if after else f"{action} {site} ({count(before, 'module')})"


def decisions(priced: Priced) -> list[Decision]:
    """At most twelve lines. Where there are more changes, those of one period are summed up."""
    plan, changes, labels = priced.plan, priced.changes, priced.plan.periods.labels

    def line(period: Label, text: str, some: Sequence[Change]) -> Decision:
        return Decision(period, text, labels[min(map(priced.decide_by, some))], sum(one.spent for one in some))

    if len(changes) <= _MOST:
        return [line(labels[change.period], instruction(plan, change), [change]) for change in changes]
    groups = [list(same) for _, same in groupby(changes, lambda change: change.period)]
    shown, later = (groups, []) if len(groups) <= _MOST else (groups[: _MOST - 1], groups[_MOST - 1 :])
    lines = [line(labels[same[0].period], _summed_up(plan, same), same) for same in shown]
    if later:
        text = f"Changes in {len(later)} more periods: see the sheet Schedule"
        lines.append(line("Later", text, [change for same in later for change in same]))
    return lines


def _summed_up(plan: Plan, changes: Sequence[Change]) -> str:
    names = plan.sites.names
    subjects: dict[str, list[str]] = {}
    for change in changes:
        subject = names[change.site] + ("" if change.to_site is None else f" to {names[change.to_site]}")
        subjects.setdefault(verb(action_of(change.step)), []).append(subject)
    text = "; ".join(f"{action} {sites_in_short(plan, sites)}" for action, sites in subjects.items())
    return text[0].upper() + text[1:]


def decisions_table(priced: Priced) -> pd.DataFrame:
    """With the periods as they are shown."""
    shown = priced.plan.periods.style.text
    rows = [(shown(period), text, shown(decide_by), cost) for period, text, decide_by, cost in decisions(priced)]
    table = pd.DataFrame(rows, columns=["Period", "Decision", "Decide by", "One-off cost"])
    return table if priced.plan.sites.build_time.any() else table.drop(columns="Decide by")
