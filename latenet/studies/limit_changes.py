"""The scenarios that change nothing but Limits, and so show what a limit costs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from latenet.plan.arrays import Floats
from latenet.plan.plan import LIMIT_NAMES
from latenet.plan.problems import amount, listing
from latenet.studies.runs import Difference, Run, difference


@dataclass(frozen=True)
class LimitChange:
    run: Run
    base: Run
    change: str
    """As in "1 more open site allowed" or "10% more budget"."""
    saving: Difference
    """Negative where the limit is tighter."""


def limit_changes(runs: Sequence[Run]) -> list[LimitChange]:
    """The first run is the plan itself. Only those with a plan count."""
    base, found = runs[0].result, []
    for run in runs[1:]:
        if base and run.scenario and (own := run.result) and set(own.plan.about.changed) <= set(LIMIT_NAMES.values()):
            pairs = {bound: [getattr(one.plan.limits, bound) for one in (base, own)] for bound in LIMIT_NAMES}
            changes = [_change(bound, old, new) for bound, (old, new) in pairs.items() if (old != new).any()]
            if changes:
                found.append(LimitChange(run, runs[0], listing(changes), difference(base, own)))
    return found


def _change(bound: str, old: Floats, new: Floats) -> str:
    name, differs = LIMIT_NAMES[bound], old != new
    when = "" if differs[np.isfinite(old) | np.isfinite(new)].all() else " in some periods"
    old, new = old[differs], new[differs]
    if np.isfinite(old).all() and np.isfinite(new).all():
        if bound == "budget" and (old > 0).all() and np.ptp(rise := new / old - 1) < 1e-9:
            return f"{100 * abs(rise[0]):,.4g}% {'more' if rise[0] > 0 else 'less'} budget{when}"
        if bound != "budget" and not np.ptp(more := new - old):
            sites = f"{abs(more[0]):g} {'more' if more[0] > 0 else 'fewer'} open site{'' if abs(more[0]) == 1 else 's'}"
            return f"{sites} {'allowed' if bound == 'max_open' else 'required'}{when}"
    if (new == new[0]).all():
        return (f"{name} at {amount(new[0])}" if np.isfinite(new[0]) else f"no {name}") + when
    return f"a change of {name}"
