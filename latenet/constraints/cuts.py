"""The windows that are worth a row, and the cuts that come from rounding them."""

import numpy as np

from latenet.constraints.windows import SLACK, Cut, Windows, cut_storage, layers_of, window, window_loads, windows_of
from latenet.plan.arrays import Floats
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of

_DIVISORS = 12
_MOST_REGIONS = 30


def _module_size(capacity: Floats) -> float:
    """The most that one module handles in one period: Q in the paper, where all modules are alike."""
    return float((capacity[:, :, 1:] / np.arange(1, capacity.shape[2])).max(initial=0.0))


def _round_up(values: Floats) -> Floats:
    return np.ceil(values * (1 - 1e-12))


def chvatal_gomory_cuts(plan: Plan, capacity: Floats) -> list[Cut]:
    """Correia and Melo's (55)-(58): the window of each whole stage, divided by p and rounded up."""
    loads, capacity, cuts = window_loads(plan), layers_of(plan, capacity)[0], []
    for span in plan.periods.spans:
        first, end = span.start, span.stop
        module = _module_size(capacity[:, first:end])
        if not module or not loads[first, end - 1]:
            continue
        whole = window(plan, capacity, first, end - 1, loads[first, end - 1])
        weights = _round_up(whole.weights / module)
        needed = int(np.ceil(whole.least / module * (1 - SLACK)))
        # Of the divisors that give one right-hand side, the largest gives the strongest cut.
        strongest = {-(-needed // p): p for p in range(1, int(weights.max()) + 1)}
        cuts += [Cut(whole.first_stage, np.ceil(weights / p), least) for least, p in strongest.items()]
    return cuts


def strengthened_aggregated_cuts(plan: Plan, capacity: Floats) -> list[Cut]:
    """The thesis's (3.11): the modules that a stage's busiest period needs, of which no site counts for more than all.

    Only the demand that can neither wait nor go unserved counts, and a module is the largest there is in that period.
    """
    strongest: dict[tuple[int, bytes], tuple[float, Floats]] = {}
    capacity = layers_of(plan, capacity)[0]
    for period, load in enumerate(np.diag(window_loads(plan)).tolist()):
        if load and (module := _module_size(capacity[:, period : period + 1])):
            weights = _round_up(capacity[:, period : period + 1] / module)
            needed = float(np.ceil(load / module * (1 - SLACK)))
            key = int(plan.periods.stage[period]), weights.tobytes()
            if key not in strongest or needed > strongest[key][0]:
                strongest[key] = needed, weights
    return [Cut(stage, np.minimum(weights, needed), needed) for (stage, _), (needed, weights) in strongest.items()]


def binding_windows(plan: Plan, capacity: Floats, most_stages: int = 3) -> list[Cut]:
    """The windows, across at most `most_stages` stages, that no other obviously implies."""
    kinds = windows_of(plan, capacity, cut_storage(plan))
    spans = (_beyond_storage if kind.storage.any() else _binding for kind in kinds)
    return [
        kind.cut(plan, *span) for kind, own in zip(kinds, spans, strict=True) for span in own(plan, kind, most_stages)
    ]


def _beyond_storage(plan: Plan, windows: Windows, most_stages: int) -> list[tuple[int, int]]:
    """For each run of stages, the window that asks most of the largest network."""
    stage, best = plan.periods.stage, {}
    so_far = np.append(0.0, windows.capacity.max(axis=2).sum(axis=0).cumsum())
    have = so_far[1:] - so_far[:-1, None] + windows.storage.max(axis=2).sum(axis=0)[:, None]
    first, last = np.nonzero(np.triu(windows.loads) * (stage - stage[:, None] < most_stages))
    for at in np.argsort(windows.loads[first, last] / np.maximum(have[first, last], 1e-300), kind="stable").tolist():
        best[stage[first[at]], stage[last[at]]] = int(first[at]), int(last[at])
    return list(best.values())


def _binding(plan: Plan, windows: Windows, most_stages: int) -> list[tuple[int, int]]:
    loads, capacity, _ = windows
    stage, periods = plan.periods.stage, len(plan.periods)
    # Periods of one run have the same stage and the same capacities, so only their number matters.
    differs = (capacity[:, 1:] != capacity[:, :-1]).any(axis=(0, 2)) | (np.diff(stage) != 0)
    run = np.concatenate([[0], np.cumsum(differs)])
    peak: dict[int, tuple[float, int, int]] = {}
    across = []
    for first in range(periods):
        for last in range(first, periods):
            load = loads[first, last]
            if stage[last] - stage[first] >= most_stages:
                break
            if run[first] == run[last]:
                peak[run[first]] = max(peak.get(run[first], (0.0, 0, 0)), (load / (last - first + 1), first, last))
            elif load > (loads[first, first:last] + loads[first + 1 : last + 1, last]).max() * (1 + SLACK):
                across.append((first, last))  # else two shorter windows add up to it
    peak_rate = np.array([peak[number][0] for number in run])
    spans = [(first, last) for rate, first, last in peak.values() if rate > 0]
    return spans + [(a, b) for a, b in across if loads[a, b] > peak_rate[a : b + 1].sum() * (1 + SLACK)]


def roundings(cut: Cut) -> list[Cut]:
    """Mixed-integer roundings of a window, with its most frequent weights as divisors."""
    weights = np.minimum(cut.weights, cut.least)
    values, frequency = np.unique(weights[weights > 0], return_counts=True)
    cuts = []
    for divisor in values[np.argsort(-frequency, kind="stable")[:_DIVISORS]]:
        needed = cut.least * (1 - SLACK) / divisor
        remainder = needed % 1
        if remainder > 1e-5 and 1 < needed < 1e5:
            whole, part = np.divmod(weights / divisor, 1)
            rounded = whole + np.minimum(part / remainder, 1)
            # Raising a weight keeps the cut valid, and spares the solver coefficients near 0.
            rounded = np.where(rounded > 0, np.maximum(rounded, 1e-4), 0.0)
            cuts.append(Cut(cut.first_stage, rounded, float(np.ceil(needed))))
    return cuts


def window_cuts(plan: Plan, capacity: Floats) -> list[Cut]:
    """The binding windows with their roundings. They follow the peak of demand, not a stage's average."""
    return [cut for whole in binding_windows(plan, capacity) for cut in (whole, *roundings(whole))]


def regional_cuts(plan: Plan, capacity: Floats) -> list[Cut]:
    """The window cuts of a *region*: the sites that can reach some order, against all orders that no other site can.

    They see what rounding to whole batches costs at a few sites, which is lost in the whole network's spare capacity.
    """
    routes, orders = routes_of(plan), plan.orders
    reaches = np.zeros((len(orders), len(plan.sites)), dtype=bool)
    reaches[routes.order, routes.site] = True
    regions, region = np.unique(reaches, axis=0, return_inverse=True)
    load = np.bincount(region.ravel(), orders.load * orders.required, len(regions)) * ~regions.all(axis=1)
    cuts = []
    for number in np.argsort(-load / np.maximum(regions.sum(axis=1), 1), kind="stable")[:_MOST_REGIONS]:
        if load[number]:
            inside = ~(regions & ~regions[number]).any(axis=1)[region.ravel()]
            windows = windows_of(plan, capacity * regions[number, :, None, None], among=inside)[0]
            cuts += [cut for span in _binding(plan, windows, 3) for cut in roundings(windows.cut(plan, *span))]
    return cuts
