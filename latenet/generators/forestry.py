"""The example `forestry`: crews that follow the harvest north, and a camp that follows them."""

from latenet.excel.grid import Sheets
from latenet.generators.blocks import settings

_SEASONS = [f"{season} {year}" for year in (2027, 2028, 2029) for season in ("Winter", "Summer")]
_REGIONS = (
    ("Town woods", 48.95, -72.35, (1.5, 0.8, 1.4, 0.7, 1.5, 0.8)),
    ("Birch valley", 49.42, -72.95, (2.6, 1.4, 2.2, None, None, None)),
    ("Beaver creek", 49.55, -72.65, (2.1, 1.2, 2.4, 0.2, None, None)),
    ("Spruce ridge", 50.32, -71.95, (None, None, None, 1.6, 2.7, 1.3)),
    ("Caribou plateau", 50.45, -71.60, (None, None, None, 1.1, 2.2, 1.4)),
)
"""Name, latitude, longitude, and the logging crews at work on an average day of each season."""
_ROAD_CREWS = 0.4
"""For each logging crew."""


def forestry() -> Sheets:
    return {
        "Settings": [
            *settings("Logging camps 2027–2029", "relocate", 12, "CAD", "crews"),
            ["Transport cost per unit km", 700],
            ["Road factor", 1.3],
        ],
        "Sites": [
            ["Site", "Modules now", "Max modules", "Module size", "Latitude", "Longitude"],
            ["Town hotel", 1, 1, 18, 48.88, -72.23],
            ["Birch camp", 3, 3, None, 49.48, -72.82],
            ["River crossing", None, 3, None, 49.90, -72.30],
            ["Spruce lake", None, 3, None, 50.37, -71.80],
        ],
        "Site costs": [
            ["Site", "Modules", "Opening", "Expansion", "Maintenance", "Pausing", "Reopening", "Relocation"],
            [None, 1, 210_000, 150_000, 60_000, 4_000, 3_000, 40_000],
            [None, 2, 350_000, 290_000, 100_000, 7_000, 5_000, 65_000],
            [None, 3, 480_000, None, 135_000, 9_000, 7_000, 85_000],
            ["Town hotel", None, "no", "no", 70_000, 0, 0, "no"],
        ],
        "Products": [
            ["Product", "Capacity use", "Whole batches"],
            ["Logging crew", 6, "yes"],
            ["Road crew", 3, "yes"],
        ],
        "Customers": [["Customer", "Latitude", "Longitude"], *(list(region[:3]) for region in _REGIONS)],
        "Demand": [
            ["Customer", "Product", *_SEASONS],
            *(
                [name, product, *(crews and round(share * crews, 1) for crews in logging)]
                for name, _, _, logging in _REGIONS
                for product, share in (("Logging crew", 1), ("Road crew", _ROAD_CREWS))
            ),
        ],
        "Limits": [["Budget"], [150_000]],
        "Scenarios": [
            ["Scenario", "What", "Multiply by", "Set to"],
            ["Half the budget", "Budget", 0.5, None],
            ["No moves", "Relocation", None, "no"],
            ["No moves", "Budget", None, 500_000],
        ],
    }
