"""The story of a comparison's decisions: which are firm, which have an uncertain timing, and which depend."""

import pandas as pd

from latenet.plan.plan import Label
from latenet.plan.problems import count, listing
from latenet.result.actions import gerund, verb
from latenet.studies.comparison import Comparison
from latenet.studies.firmness import SharedDecision

_TOLD = 3


def decision_findings(comparison: Comparison) -> list[str]:
    if len(comparison.results) < 2:
        return []
    kind = "scenario" if comparison.of_scenarios else "variant"
    everywhere = f"every {kind}" + " that has a plan" * (len(comparison.results) < len(comparison.runs))
    if not len(differing := comparison.differing_decisions):
        return [f"The decisions are the same in {everywhere}."]
    firm = [one for one in comparison.shared_decisions if one.is_firm]
    alike = [f"{verb(one.action)} {one.site} {_when(comparison, one)}" for one in firm if not one.uncertain]
    uncertain = [one for one in firm if one.uncertain]
    sentences = [f"Firm decisions, made in {everywhere}: {listing(alike, 6)}."] * bool(alike)
    sentences += [f"No decision is made in {everywhere}."] * (not firm)
    sentences += [
        f"{gerund(one.action).capitalize()} {one.site} is a firm decision with uncertain {listing(one.uncertain)}. "
        f"It is made in {everywhere}, {_when(comparison, one)}{_sizes(one)}."
        for one in uncertain[:_TOLD]
    ]
    if more := uncertain[_TOLD:]:
        sentences.append(f"The same is true of {listing([f'{gerund(one.action)} {one.site}' for one in more], 4)}.")
    if depending := [one for one in comparison.shared_decisions if not one.is_firm]:
        cases = [f"{gerund(one.action)} {one.site} ({_made_in(comparison, one, 2)})" for one in depending]
        sentences.append(f"These decisions depend on the {kind}: {listing(cases, _TOLD)}.")
    where, when = list(dict.fromkeys(differing.iloc[:, 1])), _period(comparison, differing.iloc[0, 0])
    return [*sentences, f"The plans differ at {listing(where, 4)}. The first difference is in {when}."]


def firmness_table(comparison: Comparison) -> pd.DataFrame:
    """A row for each action at each site. Empty unless there are plans to compare."""
    rows = [
        (
            f"{verb(one.action).capitalize()} {one.site}",
            "Depends"
            if not one.is_firm
            else "Firm" + f", with uncertain {listing(one.uncertain)}" * bool(one.uncertain),
            _when(comparison, one).removeprefix("in ") + _sizes(one),
            _made_in(comparison, one, 6),
        )
        for one in comparison.shared_decisions
        if len(comparison.results) > 1
    ]
    return pd.DataFrame(rows, columns=["Decision", "How firm", "When", "Made in"])


def _period(comparison: Comparison, label: Label | object) -> str:
    periods = next(one.plan.periods for one in comparison.results.values() if label in one.plan.periods.labels)
    return periods.phrase(periods.labels.index(label))


def _when(comparison: Comparison, one: SharedDecision) -> str:
    first, last = (_period(comparison, one.periods[end]) for end in (0, -1))
    return f"in {first}" if first == last else f"between {first} and {last}"


def _sizes(one: SharedDecision) -> str:
    return f", to a size of {one.sizes[0]} to {count(one.sizes[-1], 'module')}" * (len(one.sizes) > 1)


def _made_in(comparison: Comparison, one: SharedDecision, most: int) -> str:
    others = [name for name in comparison.results if name not in one.made_in]
    if not others:
        return "all"
    if len(others) < len(one.made_in):
        return f"all except {listing(others, most)}"
    return "only " * (not one.made_in[0].lower().startswith("only ")) + listing(one.made_in, most)
