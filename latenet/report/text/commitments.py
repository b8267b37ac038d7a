"""What a hedge asks a manager to do: now, next in every scenario, and later in each."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from latenet.plan.figures import round_money
from latenet.plan.plan import Plan
from latenet.plan.problems import count, listing
from latenet.report.text import headline
from latenet.report.text.decisions import Decision, decisions, instruction, summed_up, with_deadline
from latenet.report.text.description import if_discounted
from latenet.report.text.grammar import lower_first
from latenet.report.text.recommendation import no_change
from latenet.result.pricing import Change
from latenet.studies.hedging.outcome import Hedge

_MOST_NEXT, _MOST_LATER = 8, 4
"""Lines, beyond which the changes of a period are summed up."""


class Branch(NamedTuple):
    """What some scenarios have in common after the shared changes."""

    scenarios: str
    probability: float
    steps: list[str]


def in_a_sentence(hedge: Hedge, changes: Sequence[Change]) -> str:
    """Such as "open Lyon with 2 modules and close Metz (1 module)". More than two changes are summed up."""
    plan = hedge.futures.base
    texts = [instruction(plan, change) for change in changes] if len(changes) <= 2 else [summed_up(plan, changes)]
    return ", and ".join(lower_first(text) for text in texts)


def recommendation(hedge: Hedge) -> str:
    plan, split, priced = hedge.futures.base, hedge._commitments, hedge.by_scenario[0]._priced
    if not split.shared and not any(split.later):
        text = no_change(hedge.by_scenario[0])
        return f"{text.removesuffix('.')}, whichever scenario comes true." if len(hedge.futures) > 1 else text
    if not hedge.futures.shared.any():
        return "Commit to nothing. The plan assumes that you know the scenario now, so every change depends on it."
    due = min(map(priced.decide_by, split.next), default=0)
    first = split.now or [change for change in split.next if priced.decide_by(change) == due]
    when = "Decide now" if split.now else f"The first decision is due by {plan.periods.phrase(due)}"
    sentences = [f"{when}: {in_a_sentence(hedge, first)}." if first else "Nothing has to be decided now."]
    if (spent := sum(change.spent for change in first)) > 0:
        sentences.append(f"That needs an investment of {round_money(plan, spent)}.")
    if after := [priced.decide_by(change) for change in split.next if split.now or priced.decide_by(change) > due]:
        sentences.append(f"The next decision is due by {plan.periods.phrase(min(after))}.")
    elif any(split.later):
        sentences.append(f"{'The rest' if first else 'Every change'} can wait until you know the scenario.")
    return " ".join(sentences)


def shared_decisions(hedge: Hedge) -> dict[str, list[Decision]]:
    """Under their titles."""
    split, priced = hedge._commitments, hedge.by_scenario[0]._priced
    lists = {
        "What to decide now": decisions(priced, split.now),
        "What to do next, in every scenario": decisions(priced, split.next, _MOST_NEXT),
    }
    return {title: lines for title, lines in lists.items() if lines}


def decisions_key(hedge: Hedge) -> str:
    split, base = hedge._commitments, hedge.by_scenario[0]
    is_cut = sum(map(len, shared_decisions(hedge).values())) < len(split.shared)
    own = [sum(change.spent for change in in_plan) for in_plan in (base._priced.changes, split.shared, split.later[0])]
    averaged = abs(own[0] - own[1] - own[2]) > 1e-9 * base._priced.gross
    return (
        headline.decisions_key(base)
        + " The costs of the changes are averages over the scenarios." * averaged
        + " The sheet Schedule has every change to commit to." * is_cut
    )


def later_title(hedge: Hedge) -> str:
    return f"What to do from {hedge.futures.base.periods.phrase(hedge.futures.until or 0)}, once you know the scenario"


def branches(hedge: Hedge, most: int, most_steps: float = math.inf) -> tuple[list[Branch], str]:
    """The likeliest that fit, and a sentence on any others. There are none if all changes are shared."""
    futures, split = hedge.futures, hedge._commitments
    if not any(split.later):
        return [], ""
    groups = sorted(split.branches, key=lambda group: -round(futures.probability[group].sum(), 12))
    found: list[Branch] = []
    for group in groups[:most]:
        priced = hedge.by_scenario[group[0]]._priced
        lines = decisions(priced, split.later[group[0]], _MOST_LATER, "Later")
        steps = [f"{_when(priced.plan, one)}: {with_deadline(priced.plan, one)}" for one in lines]
        if sum(len(branch.steps) for branch in found) + max(len(steps), 1) > most_steps:
            break
        names = "Every scenario" if len(groups) == 1 else listing([futures.names[one] for one in group], 3)
        found.append(Branch(names, float(futures.probability[group].sum()), steps or ["No further change"]))
    others = sum(map(len, groups[len(found) :]))
    return found, f"Not shown: {count(others, 'more scenario')}. The sheet Later has every later change." * bool(others)


def _when(plan: Plan, line: Decision) -> str:
    labels = plan.periods.labels
    if line.period not in labels:
        return str(line.period)
    return plan.periods.phrase(labels.index(line.period)).replace("period ", "Period ", 1)


def investment(hedge: Hedge) -> headline.Figure:
    plan, split = hedge.futures.base, hedge._commitments
    now, total = (sum(change.spent for change in changes) for changes in (split.now, split.shared))
    remarks = [f"{round_money(plan, now)} to decide now"] * (0 < now < total) or [if_discounted(plan, "not discounted")]
    return headline.money_figure(plan, "Investment to commit", total, remarks[0])
