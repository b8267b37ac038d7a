"""Money, shares and gaps as they read in a sentence."""

import math

from latenet.plan.distance import KM_PER_UNIT
from latenet.plan.plan import Plan
from latenet.plan.problems import amount


def money(plan: Plan, value: float) -> str:
    return f"{plan.about.currency} {amount(value)}".strip()


def round_money(plan: Plan, value: float) -> str:
    """For a sentence, such as EUR 1.4 million or EUR 337,000."""
    short = float(f"{value:.3g}")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(short) >= size:
            figure = f"{value / size * (1 + 1e-12):,.{int(abs(short) < 100 * size)}f}".removesuffix(".0")
            return f"{plan.about.currency} {figure} {word}".strip()
    return money(plan, short if abs(value) >= 100 else value)


def length(plan: Plan, km: float, rounded: bool = False) -> str:
    """In the workbook's own unit."""
    value = km / KM_PER_UNIT[plan.about.distance_unit]
    return f"{amount(round(value) if rounded and value >= 10 else value)} {plan.about.distance_unit}"


def share(fraction: float, decimals: int = 1) -> str:
    """A percentage that never rounds to all or nothing when it is not."""
    step = 10.0**-decimals
    if 0 < fraction < step / 200 or 1 - step / 200 < fraction < 1 - 1e-9:
        return f"under {step:g}%" if fraction < 0.5 else f"over {100 - step:g}%"
    return f"{100 * fraction:.{decimals}f}".rstrip("0").rstrip(".") + "%"


def most_cheaper(plan: Plan, gap_percent: float, bound: float) -> str:
    """How much cheaper another plan could be, rounded up to two digits. In money where the cost is 0."""
    if not math.isfinite(gap_percent):
        return money(plan, -bound)
    step = 10.0 ** (math.floor(math.log10(gap_percent)) - 1)
    return f"{math.ceil(gap_percent / step - 1e-9) * step:g}%"
