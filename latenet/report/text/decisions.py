"""A plan's changes as instructions: what to do, by when and at what cost."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import pandas as pd

from latenet.plan.plan import Label, Plan
from latenet.plan.problems import count
from latenet.report.text.grammar import upper_first
from latenet.report.text.recommendation import sites_in_short
from latenet.result.actions import action_of, verb
from latenet.result.pricing import ARRIVAL, DEPARTURE, Change, Priced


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
    if change.step.change in (ARRIVAL, DEPARTURE):
        return _applied(action, site, count(change.step.modules, "module"))
    if before and after and action in ("Pause", "Reopen"):
        return f"{action} {count(abs(after - before), 'module')} at {site}, so that {after} operate{'s' * (after == 1)}"
    if before and after:
        return f"{action} {site} from {before} to {count(after, 'module')}"
    return f"{action} {site} with {count(after, 'module')}" if after else f"{action} {site} ({count(before, 'module')})"


def _applied(action: str, sites: str, modules: str = "modules") -> str:
    """Such as "open Lyon" and "prepare Lyon to receive modules"."""
    first, _, purpose = action.partition(" ")
    return f"{first} {sites} {purpose} {modules}" if purpose else f"{action} {sites}"


def decisions(
    priced: Priced, changes: Sequence[Change] | None = None, most: int = 12, sheet: str = "Schedule"
) -> list[Decision]:
    """For the plan's changes, or some of them. Beyond `most` lines, those of one period are summed up."""
    plan, labels = priced.plan, priced.plan.periods.labels
    changes = priced.changes if changes is None else changes

    def line(period: Label, text: str, some: Sequence[Change]) -> Decision:
        return Decision(period, text, labels[min(map(priced.decide_by, some))], sum(one.spent for one in some))

    if len(changes) <= most:
        return [line(labels[change.period], instruction(plan, change), [change]) for change in changes]
    groups = [list(same) for _, same in groupby(changes, lambda change: change.period)]
    shown, later = (groups, []) if len(groups) <= most else (groups[: most - 1], groups[most - 1 :])
    lines = [line(labels[same[0].period], summed_up(plan, same), same) for same in shown]
    if later:
        text = f"Changes in {len(later)} more periods: see the sheet {sheet}"
        lines.append(line("Later", text, [change for same in later for change in same]))
    return lines


def with_deadline(plan: Plan, one: Decision) -> str:
    if one.decide_by == one.period or not plan.sites.build_time.any():
        return one.text
    return f"{one.text} (decide by {plan.periods.phrase(plan.periods.labels.index(one.decide_by))})"


def summed_up(plan: Plan, changes: Sequence[Change]) -> str:
    names = plan.sites.names
    subjects: dict[str, list[str]] = {}
    for change in changes:
        subject = names[change.site] + ("" if change.to_site is None else f" to {names[change.to_site]}")
        subjects.setdefault(verb(action_of(change.step)), []).append(subject)
    text = "; ".join(_applied(action, sites_in_short(plan, sites)) for action, sites in subjects.items())
    return upper_first(text)


def decisions_table(plan: Plan, lines: Sequence[Decision]) -> pd.DataFrame:
    """With the periods as they are shown."""
    shown = plan.periods.style.text
    rows = [(shown(period), text, shown(decide_by), cost) for period, text, decide_by, cost in lines]
    table = pd.DataFrame(rows, columns=["Period", "Decision", "Decide by", "One-off cost"])
    return table if plan.sites.build_time.any() else table.drop(columns="Decide by")
