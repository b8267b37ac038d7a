"""Plans as a distributor would write them: a few large customers among many small ones, seasons, and rented halls."""

from itertools import zip_longest

import numpy as np

from latenet.excel.grid import Sheets
from latenet.generators.blocks import USUAL_COSTS, Rows, by_columns, matrix, numbered, periods_sheet, settings
from latenet.plan.arrays import Flags, Floats
from latenet.plan.distance import great_circle_km

_SOUTH_WEST, _NORTH_EAST = (46.0, -1.0), (54.0, 18.0)
_HUBS = 12
_SEASON = np.array([0.8, 0.8, 0.95, 1.0, 1.0, 0.95, 0.9, 0.9, 1.05, 1.15, 1.35, 1.15])
"""From January."""
_HALL, _HALLS = 2500, 4
"""What one module handles in a month, and the most at a site."""
_LARGEST_CUSTOMER = 0.7 * _HALL * _HALLS
"""In its busiest month. One site can therefore serve any customer."""
_ROAD_FACTOR, _NEARBY_KM = 1.25, 150
_TURNS = ((0.15, 0.35), (0.5, 0.7), (0.25, 0.5))
"""The parts of the horizon in which a scenario's market turns, turns again, and shifts."""
_SHIFTED = 8
"""A shift between regions concerns so many of the largest customers."""


def company_plan(
    *,
    sites: int = 14,
    customers: int = 60,
    periods: int = 36,
    strategic_every: int = 6,
    single_source: bool = False,
    suppliers: int = 0,
    stock: bool = False,
    service: bool = False,
    scenarios: int = 1,
    seed: int = 1,
) -> Sheets:
    """The periods are months. For one seed, the options after `periods` change nothing but what they name."""
    random = np.random.default_rng(seed)
    hubs = random.uniform(_SOUTH_WEST, _NORTH_EAST, (_HUBS, 2))
    pull = random.lognormal(0, 0.6, _HUBS)

    def scatter(number: int, degrees: float) -> Floats:
        hub = random.choice(_HUBS, number, p=pull / pull.sum())
        return np.round(hubs[hub] + random.normal(0, (degrees, 1.5 * degrees), (number, 2)), 3)

    at, site_at = scatter(customers, 0.6), scatter(sites, 0.5)
    demand = _demand(random, at[:, 0], periods, 0.75 * _HALL * sites)
    waits = random.random(customers) < 0.25
    existing = np.arange(sites) < round(0.4 * sites)
    site_names, names = numbered("S", sites), numbered("C", customers)
    single = "yes" if single_source else None
    sheets: Sheets = {
        "Settings": [
            *settings(f"Company, {sites} × {customers}, seed {seed}", "one-way", _HALL, "EUR", "pallets"),
            ["Transport cost per unit km", 0.11],
            ["Road factor", _ROAD_FACTOR],
            ["Discount rate", 0.08],
            ["Periods per year", 12],
        ],
        "Periods": periods_sheet(range(1, periods + 1), range(0, periods, strategic_every)),
        "Sites": by_columns(
            {
                "Site": site_names,
                "Modules now": [now or None for now in (random.integers(2, _HALLS, sites) * existing).tolist()],
                "Max modules": [_HALLS] * sites,
                "Latitude": site_at[:, 0].tolist(),
                "Longitude": site_at[:, 1].tolist(),
            }
        ),
        "Site costs": [
            ["Site", *USUAL_COSTS],
            [None, "each", None, 60_000, 90_000, 30_000, None, 4.5],
            *([None, halls, 260_000 + 90_000 * halls, *[None] * 5] for halls in range(1, _HALLS + 1)),
            *([name, "each", *[None] * 4, 1000 * int(random.integers(13, 20)), None] for name in site_names),
        ],
        "Segments": [
            ["Segment", "Max delay", "Late penalty", "Single source"],
            ["Retail", 0, None, single],
            ["Wholesale", 1, 6, single],
        ],
        "Customers": by_columns(
            {
                "Customer": names,
                "Segment": np.where(waits, "Wholesale", "Retail").tolist(),
                "Latitude": at[:, 0].tolist(),
                "Longitude": at[:, 1].tolist(),
            }
        ),
        "Demand": matrix(names, range(1, periods + 1), [demand]),
    }
    if suppliers:
        sheets["Settings"].append(["Inbound cost per unit km", 0.05])
        sheets["Suppliers"] = _suppliers(random, suppliers, demand.sum(axis=0).max())
    if stock:
        sheets["Settings"] += [["Holding cost", 3], ["Max periods in stock", 3]]
        for row, storage in zip_longest(sheets["Site costs"], ["Storage", 800]):
            row.append(storage)
    if service:
        share = _share_nearby(at, site_at, demand, ~waits)
        sheets["Service"] = [
            ["Segment", "Within km", "Within delay", "Min share"],
            ["Retail", _NEARBY_KM, None, int(95 * share) / 100],
            ["Wholesale", None, 0, 0.7],
        ]
    if scenarios > 1:
        sheets["Scenarios"] = _scenarios(seed, scenarios, periods, names, at, demand, waits)
    return sheets


def _scenarios(
    seed: int, futures: int, periods: int, names: list[str], at: Floats, demand: Floats, waits: Flags
) -> Rows:
    """In each, the whole market turns twice. A third also shift it between the segments, and a third between regions.

    A scenario's changes do not depend on how many there are. The base plan has the probability of an average one.
    """
    rows: Rows = [["Scenario", "What", "For", "From period", "Multiply by", "Probability"]]
    weights = np.random.default_rng([seed, 0, 1]).uniform(0.5, 1.5, futures - 1)
    steps = 100 if futures <= 20 else 10_000
    shares = np.diff(np.round(np.cumsum(weights) / weights.sum() * (1 - 1 / futures) * steps), prepend=0) / steps
    largest = np.argsort(-demand.sum(axis=1), kind="stable")[:_SHIFTED]
    for number, share in enumerate(shares.tolist(), 1):
        random = np.random.default_rng([seed, number])
        early, late, shifted = (1 + int(periods * random.uniform(*part)) for part in _TURNS)
        changes: Rows = [[None, early, random.uniform(0.85, 1.15)], [None, late, random.uniform(0.88, 1.08)]]
        if number % 3 == 2 and 0 < waits.sum() < len(waits):
            shift = random.uniform(-0.3, 0.3)
            changes += [["Wholesale", shifted, 1 + shift], ["Retail", shifted, 1 - shift / 3]]
        elif number % 3 == 0:
            along = at[largest] @ random.normal(size=2)
            gains, shift = along > np.median(along), random.uniform(0.1, 0.25)
            changes += [[names[one], shifted, 1 + shift * (2 * up - 1)] for one, up in zip(largest, gains, strict=True)]
        rows += [
            [f"Future {number}", "Demand", who, start, round(float(factor), 2), None if row else share]
            for row, (who, start, factor) in enumerate(changes)
        ]
    return rows


def _suppliers(random: np.random.Generator, number: int, peak: float) -> Rows:
    """Factories of one size and different prices. Together they can supply a tenth more than the busiest month."""
    at = np.round(random.uniform(_SOUTH_WEST, _NORTH_EAST, (number, 2)), 3)
    return by_columns(
        {
            "Supplier": numbered("F", number),
            "Capacity": [int(np.ceil(1.1 * peak / number))] * number,
            "Processing": random.integers(0, 12, number).tolist(),
            "Latitude": at[:, 0].tolist(),
            "Longitude": at[:, 1].tolist(),
        }
    )


def _share_nearby(at: Floats, site_at: Floats, demand: Floats, retail: Flags) -> float:
    """The share of Retail that is served from nearby in its worst month, if each customer takes the nearest site with
    room, the largest customer first. A target below it can therefore be met, even under Single source.
    """
    room = np.full((len(site_at), demand.shape[1]), float(_HALL * _HALLS))
    nearby = np.zeros(len(at), dtype=bool)
    for customer in np.argsort(-demand.max(axis=1), kind="stable"):
        km = great_circle_km(at[customer], site_at) * _ROAD_FACTOR
        km[(room < demand[customer]).any(axis=1)] = np.inf
        room[km.argmin()] -= demand[customer]
        nearby[customer] = km.min() < _NEARBY_KM
    return float((demand[nearby & retail].sum(axis=0) / np.maximum(demand[retail].sum(axis=0), 1)).min())


def _demand(random: np.random.Generator, latitude: Floats, periods: int, total: float) -> Floats:
    """[customer, month] It adds up to about `total` in a month, grows in the south and shrinks in the north."""
    month = np.arange(periods)
    size = 1 + 4 * np.minimum(random.pareto(1.6, len(latitude)), 25)
    south = (np.mean([_SOUTH_WEST[0], _NORTH_EAST[0]]) - latitude) / (_NORTH_EAST[0] - _SOUTH_WEST[0])
    trend = np.exp(np.outer(0.01 + 0.25 * south, np.minimum(month / 12, 5)))
    demand = size[:, None] * trend * _SEASON[month % 12] * random.uniform(0.9, 1.1, trend.shape)
    demand *= total / demand.sum(axis=0).mean()
    return np.ceil(demand * np.minimum(1, _LARGEST_CUSTOMER / demand.max(axis=1, keepdims=True)))
