"""Plans of any size from coordinates: customers cluster around towns, and lanes end at a Max distance km."""

import numpy as np

from latenet.excel.grid import Sheets
from latenet.generators.blocks import matrix, numbered, periods_sheet, settings, transitions
from latenet.inputs.sheets.settings import rule_set_named
from latenet.plan.arrays import Floats
from latenet.plan.distance import great_circle_km
from latenet.plan.problems import NOWHERE, InputError, Problems
from latenet.plan.rule_sets import RULE_SETS

_CENTRE = (39.0, -98.0)
_KM_PER_DEGREE = 111.2
_SQUARE_KM_PER_SITE, _WIDEST_KM = 2500, 2000
_CUSTOMERS_PER_TOWN = 60
_ROAD_FACTOR, _RATE = 1.25, 0.25
_PER_MODULE = 12.0
"""What one module costs in each period, for each unit of its size."""
_CHANGES = {
    "opening": 4.0,
    "closing": 0.8,
    "expansion": 3.0,
    "contraction": 0.4,
    "pausing": 0.2,
    "reopening": 0.3,
    "relocation": 1.0,
}
"""In periods of maintenance."""


def region_plan(
    *,
    sites: int = 50,
    customers: int = 500,
    periods: int = 12,
    strategic: int | None = None,
    modules: int = 5,
    reach: int = 30,
    delay: int = 1,
    rules: str = "one-way",
    seed: int = 1,
) -> Sheets:
    """`reach` is about how many sites lie within Max distance km of a customer. Every plan is feasible."""
    problems = Problems()
    rules = rule_set_named(rules, NOWHERE, problems) or problems.stop()
    strategic = strategic or periods
    if strategic > periods:
        raise InputError(f"There cannot be {strategic} strategic periods among {periods}. Ask for fewer.")
    random = np.random.default_rng(seed)
    side = min(_WIDEST_KM, np.sqrt(_SQUARE_KM_PER_SITE * sites))
    towns = random.uniform(-side / 2, side / 2, (max(2, customers // _CUSTOMERS_PER_TOWN), 2))
    pull = random.lognormal(0, 0.7, len(towns))

    def scatter(number: int) -> tuple[Floats, np.ndarray]:
        town = random.choice(len(towns), number, p=pull / pull.sum())
        near = towns[town] + random.normal(0, 0.2 * side / np.sqrt(len(towns)), (number, 2))
        km = np.where(random.random((number, 1)) < 0.2, random.uniform(-side / 2, side / 2, (number, 2)), near)
        return np.round(_CENTRE + km / _KM_PER_DEGREE / (1, np.cos(np.radians(_CENTRE[0]))), 4), town

    (at, town), (site_at, _) = scatter(customers), scatter(sites)
    when = np.arange(periods)
    growth, peak = random.normal(0.2, 0.3, (len(towns), 1)), random.normal(6, 2, (len(towns), 1))
    trend = np.exp(growth * when / periods) * (1 + 0.25 * np.cos((when - peak) * np.pi / 6))
    demand = np.ceil(
        random.lognormal(3, 0.6, (customers, 1)) * trend[town] * random.uniform(0.8, 1.2, (customers, periods))
    )

    sample = great_circle_km(at[:500, None], site_at) * _ROAD_FACTOR
    max_km = float(np.ceil(np.quantile(sample, min(1.0, reach / sites))))
    nearest = np.array([great_circle_km(position, site_at).argmin() for position in at])
    beyond = great_circle_km(at, site_at[nearest]) * _ROAD_FACTOR / (0.9 * max_km)
    at = np.round(site_at[nearest] + (at - site_at[nearest]) / np.maximum(beyond, 1)[:, None], 4)

    size = float(np.ceil(4.5 * demand.sum(axis=0).max() / (sites * modules)))
    own = np.bincount(nearest, demand.max(axis=1), sites)
    site_size = np.maximum(size, np.ceil(own / modules))  # each site could serve those nearest to it
    existing = random.random(sites) < 0.12
    now = np.where(existing, np.maximum(random.integers(1, modules + 1, sites), np.ceil(own / site_size)), 0)
    site_names, names = numbered("S", sites), numbered("C", customers)
    waits = random.random(customers) < 0.3
    return {
        "Settings": [
            *settings(f"Region, {sites} × {customers}, seed {seed}", rules, None),
            ["Transport cost per unit km", _RATE],
            ["Road factor", _ROAD_FACTOR],
            ["Max distance km", max_km],
        ],
        "Periods": periods_sheet(range(1, periods + 1), np.arange(strategic) * periods // strategic),
        "Sites": [
            ["Site", "Modules now", "Max modules", "Module size", "Latitude", "Longitude"],
            *(
                [name, int(now[i]) or None, modules, float(site_size[i]), *site_at[i].tolist()]
                for i, name in enumerate(site_names)
            ),
        ],
        **_costs(site_names, _PER_MODULE * site_size * random.uniform(0.8, 1.2, sites), modules, rules),
        "Segments": [["Segment", "Max delay", "Late penalty"], ["On time", 0, None], ["Waits", delay, 3]],
        "Customers": [
            ["Customer", "Segment", "Latitude", "Longitude"],
            *([name, "Waits" if waits[j] else "On time", *at[j].tolist()] for j, name in enumerate(names)),
        ],
        "Demand": matrix(names, range(1, periods + 1), [demand]),
    }


def _costs(names: list[str], per_module: Floats, modules: int, rules: str) -> Sheets:
    """Each further module is cheaper than the last."""
    changes = RULE_SETS[rules].changes
    sheets: Sheets = {"Site costs": [["Site", "Modules", "Maintenance", "Processing", *map(str.capitalize, changes)]]}
    for name, cost in zip(names, per_module.tolist(), strict=True):
        for size in range(1, modules + 1):
            scaled = cost * size**0.85
            prices = [round(_CHANGES[change] * scaled) for change in changes]
            sheets["Site costs"].append([name, size, round(scaled), round(5 * 0.96 ** (size - 1), 2), *prices])
    if rules == "cost-matrix":
        usual = float(per_module.mean())
        sheets["Transitions"] = transitions(
            modules, lambda a, b: round(usual * abs(b - a) ** 0.85 * _CHANGES["opening" if b > a else "closing"])
        )
    return sheets
