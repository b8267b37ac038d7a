"""Correia and Melo's generator (their section 5.1 and appendix). docs/models.md explains where it departs from the
print.
"""

import math
from typing import Any

import numpy as np

from latenet.excel.grid import Sheets
from latenet.generators.blocks import USUAL_COSTS, by_columns, matrix, numbered, periods_sheet, settings
from latenet.plan.arrays import Floats
from latenet.plan.problems import InputError

_MODULES = 5
_GROWTH, _FLAT, _DECLINE = (1.0, 1.2), (0.99, 1.01), (0.8, 1.0)
_SHAPES = {1: ((0.8, 1.2),) * 3, 2: (_GROWTH, _FLAT, _DECLINE), 3: (_DECLINE, _FLAT, _GROWTH)}


def lateness_plan(
    *,
    customers: int = 100,
    sites: int | None = None,
    periods: int = 36,
    strategic: int = 3,
    shape: int = 1,
    delay: int = 1,
    on_time_share: float = 0.5,
    printed_ranges: bool = False,
    seed: int = 1,
) -> Sheets:
    """The same seed gives the same network whatever the delay and the on-time share."""
    sites = max(2, round(0.1 * customers)) if sites is None else sites
    if strategic > periods:
        raise InputError(f"There cannot be {strategic} strategic periods among {periods} periods. Lower --strategic.")
    random = np.random.default_rng(seed)
    third = np.arange(periods) * 3 // periods  # the paper's years
    demand, size = _demand_and_module_size(random, customers, sites, third, shape)
    modules = np.arange(1, _MODULES + 1)
    existing = sites - round(0.8 * sites)
    now = [None] * (sites - existing) + random.integers(1, _MODULES + 1, existing).tolist()

    inflation = np.cumprod([1.0, *random.uniform(1.01, 1.03, 2)])
    transport = random.uniform(5, 10, (customers, sites))
    processing = 100 / math.sqrt(size) * 0.9 ** (modules - 1)
    small, large = (500, 1000), (4000, 6000)
    alpha, gamma = (
        random.uniform(*span, (sites, 1)) for span in ((small, large) if printed_ranges else (large, small))
    )
    expansion = gamma * np.sqrt(modules * size)
    opening = alpha + expansion
    starts = np.arange(strategic) * periods // strategic
    stage = np.searchsorted(starts, np.arange(periods), side="right") - 1
    rise = np.cumprod([1.0, *random.uniform(1.01 ** (3 / strategic), 1.03 ** (3 / strategic), strategic - 1)])

    site_names, names = numbered("S", sites), numbered("C", customers)
    years = np.flatnonzero(np.diff(third, prepend=-1))
    costs: list[list[Any]] = [["Site", "From period", *USUAL_COSTS]]
    for site, name in enumerate(site_names):
        for period in np.union1d(starts, years).tolist():
            for k in range(_MODULES):
                opens, expands = (cost[site, k] * rise[stage[period]] for cost in (opening, expansion))
                fixed = np.round([opens, 0.2 * opens, expands, 0.2 * expands, 0.2 * opens], 2).tolist()
                costs.append(
                    [
                        name,
                        period + 1,
                        k + 1,
                        *fixed,
                        round(float(processing[k] * inflation[third[period]]), 4),
                    ]
                )

    # (59). As printed, the sums over sites and sizes are divided by both the sites and the sizes of all sites.
    divisor = sites * sites * _MODULES
    theta = (
        0.2 * opening.sum() * rise[stage] / demand.sum(axis=0) + sites * processing.sum() * inflation[third]
    ) / divisor
    theta = theta + transport.mean(axis=1)[:, None] * inflation[third]
    on_time = math.ceil(on_time_share * customers - 1e-9) if delay else customers
    segments = ["On time" if customer < on_time else "Flexible" for customer in range(customers)]
    penalties = [
        [names[customer], period + 1, late, round(float(0.1 * theta[customer, period] * late**2), 4)]
        for customer in range(on_time, customers)
        for late in range(1, delay + 1)
        for period in range(periods - late)
    ]
    return {
        "Settings": settings(f"Lateness plan, shape {shape}, seed {seed}", "one-way", size),
        "Periods": periods_sheet(range(1, periods + 1), starts),
        "Sites": by_columns({"Site": site_names, "Modules now": now, "Max modules": [_MODULES] * sites}),
        "Site costs": costs,
        "Segments": [["Segment", "Max delay"], ["On time", 0], ["Flexible", delay]],
        "Customers": by_columns({"Customer": names, "Segment": segments}),
        "Demand": matrix(names, range(1, periods + 1), [demand]),
        "Transport": [
            ["Customer", "From period", *site_names],
            *(
                [name, t + 1, *np.round(row * inflation[third[t]], 3).tolist()]
                for t in years.tolist()
                for name, row in zip(names, transport, strict=True)
            ),
        ],
        "Late penalties": [["Customer", "From period", "Delay", "Cost per unit"], *penalties],
    }


def _demand_and_module_size(
    random: np.random.Generator, customers: int, sites: int, third: Any, shape: int
) -> tuple[Floats, float]:
    """A draw whose peak exceeds the network's greatest capacity is drawn again."""
    low, high = np.array(_SHAPES[shape])[third[1:]].T
    for _ in range(10_000):
        factors = np.cumprod([1.0, *random.uniform(low, high)])
        demand = np.round(random.uniform(20, 100, (customers, 1)) * factors, 2)
        size = round(float(random.uniform(2, 3) * demand.sum(axis=0).mean() / (_MODULES * sites)), 2)
        if demand.sum(axis=0).max() <= size * _MODULES * sites:
            return demand, size
    raise InputError(
        "With this number of periods, the peak demand of this shape is always above the network's capacity. Use fewer "
        "periods."
    )
