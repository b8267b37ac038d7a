"""Money, shares and gaps as they read in a sentence."""

import math

from latenet.plan.plan import Plan
from latenet.plan.problems import amount


def money(plan: Plan, value: float) -> str:
    return f"{plan.about.currency} {amount(value)}".strip()


def share(fraction: float) -> str:
    """A percentage that never rounds to all or nothing when it is not."""
    if 0 < fraction < 0.0005 or 0.9995 < fraction < 1 - 1e-9:
        return "under 0.1%" if fraction < 0.5 else "over 99.9%"
    return f"{fraction:.1%}".replace(".0%", "%")


def most_cheaper(plan: Plan, gap_percent: float, bound: float) -> str:
    """How much cheaper another plan could be, rounded up to two digits. In money where the cost is 0."""
    if not math.isfinite(gap_percent):
        return money(plan, -bound)
    step = 10.0 ** (math.floor(math.log10(gap_percent)) - 1)
    return f"{math.ceil(gap_percent / step - 1e-9) * step:g}%"
