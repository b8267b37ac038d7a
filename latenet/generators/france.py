"""The example on real cities. Positions and populations are from GeoNames (geonames.org, CC BY 4.0)."""

from typing import Any

from latenet.excel.formats import Percent
from latenet.excel.grid import Sheets
from latenet.generators.blocks import USUAL_COSTS, periods_sheet, settings

# Latitude, longitude, and population in thousands.
# fmt: off
_CITIES = {
    "Paris": (48.85, 2.35, 2138), "Marseille": (43.30, 5.38, 877), "Lyon": (45.75, 4.85, 520),
    "Toulouse": (43.60, 1.44, 511), "Nice": (43.70, 7.27, 342), "Nantes": (47.22, -1.55, 325),
    "Strasbourg": (48.58, 7.75, 274), "Bordeaux": (44.84, -0.58, 265), "Montpellier": (43.61, 3.88, 248),
    "Lille": (50.63, 3.06, 238), "Rennes": (48.11, -1.67, 227), "Reims": (49.27, 4.03, 196),
    "Le Havre": (49.49, 0.11, 185), "Saint-Étienne": (45.43, 4.39, 176), "Toulon": (43.12, 5.93, 168),
    "Angers": (47.47, -0.55, 168), "Dijon": (47.31, 5.01, 159), "Grenoble": (45.18, 5.71, 158),
    "Nîmes": (43.84, 4.36, 148), "Clermont-Ferrand": (45.78, 3.09, 147), "Brest": (48.39, -4.49, 144),
    "Le Mans": (48.00, 0.20, 144), "Amiens": (49.90, 2.30, 143), "Tours": (47.39, 0.70, 141),
    "Limoges": (45.83, 1.25, 141), "Besançon": (47.25, 6.02, 128), "Metz": (49.12, 6.17, 123),
    "Orléans": (47.90, 1.90, 116), "Rouen": (49.44, 1.10, 116), "Perpignan": (42.70, 2.90, 110),
}
_WAREHOUSES = {
    "Paris": (4, 4), "Lille": (2, 3), "Metz": (2, 3), "Lyon": (2, 4),
    "Marseille": (None, 5), "Toulouse": (None, 4), "Bordeaux": (None, 4), "Nantes": (None, 4), "Tours": (None, 4),
}
_COSTS: list[list[Any]] = [
    ["Site", *USUAL_COSTS],
    [None, 1, 420_000, 60_000, 130_000, 20_000, 60_000, 6.0],
    [None, 2, 560_000, 90_000, 240_000, 35_000, 100_000, 5.6],
    [None, 3, 680_000, 115_000, 340_000, 50_000, 138_000, 5.3],
    [None, 4, 790_000, 135_000, 430_000, 60_000, 174_000, 5.1],
    [None, 5, 890_000, 150_000, None, None, 208_000, 5.0],
    ["Paris", "each", None, None, None, None, 56_000, None],
]
_SCENARIOS: list[list[Any]] = [
    ["Scenario", "What", "For", "From period", "Multiply by", "Set to"],
    ["Boom", "Demand", None, "2028-Q1", 1.3, None],
    ["Slump", "Demand", None, None, 0.7, None],
    ["Expensive fuel", "Transport", None, "2028-Q1", 1.5, None],
    ["Expensive construction", "Opening", None, None, 2, None],
    ["Expensive construction", "Expansion", None, None, 2, None],
    ["Nobody waits", "Max delay", "Wholesale", None, None, 0],
]
# fmt: on
_SEASON = (0.85, 1.05, 1.25, 0.85)
_YEARS = (2027, 2028, 2029, 2030)


def _yearly_growth(latitude: float, longitude: float) -> float:
    if latitude < 45:
        return 1.22
    return 1.12 if longitude < 0.5 else 1.02 if latitude < 47 else 0.88


def france() -> Sheets:
    quarters = [f"{year}-Q{quarter}" for year in _YEARS for quarter in (1, 2, 3, 4)]
    customers: list[list[Any]] = [["Customer", "Segment", "Latitude", "Longitude"]]
    demand: list[list[Any]] = [["Customer", *quarters]]
    for rank, (city, (latitude, longitude, people)) in enumerate(_CITIES.items()):
        customers.append([city, "Wholesale" if rank % 3 == 1 else "Retail", latitude, longitude])
        growth = _yearly_growth(latitude, longitude)
        base = people * (2.2 if growth > 1.2 else 4.0)
        demand.append([city, *(round(base * growth ** (t / 4) * _SEASON[t % 4], -1) for t in range(len(quarters)))])
    return {
        "Settings": [
            *settings("Warehouses in France, 2027–2030", "one-way", 4000, "EUR", "pallets"),
            ["Transport cost per unit km", 0.11],
            ["Road factor", 1.25],
            ["Max distance km", 900],
            ["Discount rate", Percent(0.06)],
        ],
        "Periods": periods_sheet(quarters, range(0, len(quarters), 4)),
        "Sites": [
            ["Site", "Status", "Modules now", "Max modules", "Latitude", "Longitude"],
            *(
                [city, "existing" if now else "candidate", now, most, *_CITIES[city][:2]]
                for city, (now, most) in _WAREHOUSES.items()
            ),
        ],
        "Site costs": _COSTS,
        "Segments": [["Segment", "Max delay", "Late penalty"], ["Retail", 0, None], ["Wholesale", 1, 8]],
        "Customers": customers,
        "Demand": demand,
        "Scenarios": _SCENARIOS,
    }
