"""Logging camps made of trailers, after section 3.6.1 of Jena's thesis.

The thesis gives the design and the sizes of crews and trailers, but not its company's costs. Those here are invented.
"""

from typing import Any

import numpy as np

from latenet.excel.grid import Sheets
from latenet.generators.blocks import by_columns, matrix, numbered, settings
from latenet.plan.arrays import Floats
from latenet.plan.problems import InputError

_SEASONS = 10
_KINDS = ("Logging crew", "Road crew", "Logging supervisor", "Road supervisor")
_WORKERS = np.array([6, 3, 1, 1])
_PER_LOGGING_CREW = np.array([1, 0.4, 0.25, 0.1])
_VEHICLES = np.array([2, 1, 1, 1])
_BEDS = 12
_DAYS = 100
_KM_PER_HOUR = 62
_PER_KM = 0.5
_WAGE, _OVERTIME = 25, 15
_PER_BED = {"Opening": 12_000, "Maintenance": 3_000, "Pausing": 300, "Reopening": 200, "Relocation": 1_500}
_NEXT_TRAILER = 0.85
"""Where a cost is concave, each trailer costs this share of the one before."""


def camps_plan(
    *,
    sites: int = 10,
    customers: int = 20,
    modules: int = 5,
    products: int = 4,
    side: float = 300,
    costs: str = "mixed",
    demand: str = "clustered",
    transport_factor: float = 1.0,
    coverage: float = 0.5,
    seed: int = 1,
) -> Sheets:
    """There are as many crews as one camp of `modules` trailers could host. Today's camps hold `coverage` of that."""
    if sites > customers:
        raise InputError(
            f"Each camp is in a customer's region, so {sites} sites need at least as many customers, not {customers}."
        )
    random = np.random.default_rng(seed)
    points = np.floor(random.uniform(0, side, (customers, 2)))
    km = np.linalg.norm(points[:, None] - points[:sites], axis=2)
    logging = _logging_crews(random, customers, demand == "clustered")
    shares = _PER_LOGGING_CREW[:products]
    peaks = np.arange(1, 20 * modules) / 10
    peak = peaks[np.ceil(peaks[:, None] * shares) @ _WORKERS[:products] <= _BEDS * modules].max()
    crews = np.floor(1e3 * logging * (peak / logging.sum(axis=0).max()) * shares[:, None, None]) / 1e3
    trailers = np.bincount(random.integers(min(sites, 2), size=int(np.ceil(coverage * modules))), minlength=sites)

    today = [now or None for now in trailers.tolist()]
    camps, regions = numbered("Camp ", sites), numbered("Region ", customers)
    lanes = [np.round(transport_factor * _commuting(km, kind)) for kind in range(products)]

    return {
        "Settings": settings(f"Logging camps, {sites} × {customers}, seed {seed}", "relocate", _BEDS),
        "Sites": by_columns({"Site": camps, "Modules now": today, "Max modules": [modules] * sites}),
        "Site costs": _site_costs(modules, costs),
        "Products": [
            ["Product", "Capacity use", "Whole batches"],
            *([kind, workers, "yes"] for kind, workers in zip(_KINDS[:products], _WORKERS.tolist(), strict=False)),
        ],
        "Demand": matrix(regions, range(1, _SEASONS + 1), crews, _KINDS),
        "Transport": matrix(regions, camps, lanes, _KINDS),
    }


def _logging_crews(random: np.random.Generator, regions: int, clustered: bool) -> Floats:
    """[region, season] Unscaled. A clustered region takes the one to four seasons in a row with least work."""
    totals = random.uniform(0.5, 1.5, regions)
    if not clustered:
        return np.repeat(totals[:, None] / _SEASONS, _SEASONS, axis=1)
    crews = np.zeros((regions, _SEASONS))
    for region in random.permutation(regions):
        length = int(random.integers(1, 5))
        first = int(np.convolve(crews.sum(axis=0), np.ones(length), "valid").argmin())
        crews[region, first : first + length] = totals[region] / length
    return crews


def _commuting(km: Floats, kind: int) -> Floats:
    """A season of return trips: the vehicles, the workers' time, and extra pay beyond an hour a day."""
    hours = 2 * km / _KM_PER_HOUR
    pay = _WAGE * hours + _OVERTIME * np.maximum(hours - 1, 0)
    return _DAYS * (2 * km * _PER_KM * int(_VEHICLES[kind]) + int(_WORKERS[kind]) * pay)


def _site_costs(modules: int, costs: str) -> list[list[Any]]:
    linear, concave = np.arange(1, modules + 1), np.cumsum(_NEXT_TRAILER ** np.arange(modules))
    curves = {
        "Opening": concave if costs == "concave" else linear,
        "Maintenance": linear if costs == "linear" else concave,
    }
    columns = {name: np.round(cost * _BEDS * curves.get(name, concave)) for name, cost in _PER_BED.items()}
    columns = {"Modules": linear, **columns, "Expansion": columns["Opening"]}
    return [list(columns), *np.column_stack(list(columns.values())).tolist()]
