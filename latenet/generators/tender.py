"""The example `tender`: a contract that may be won, and a depot that must be started before the answer comes."""

from latenet.excel.formats import Percent
from latenet.excel.grid import Sheets
from latenet.generators.blocks import periods_sheet, settings

_SHOPS = {"Warsaw": 1500, "Łódź": 600, "Poznań": 700, "Gdańsk": 600, "Wrocław": 600, "Kraków": 500, "Lublin": 300}
_CHAIN = {"Katowice": 300, "Rzeszów": 200}
"""With the pallets of a quarter. The chain's are those of its trial order."""


def tender() -> Sheets:
    quarters = [f"{year}-Q{quarter}" for year in (2027, 2028, 2029) for quarter in (1, 2, 3, 4)]
    customers = [(f"{town} shops", "Shops", town, pallets) for town, pallets in _SHOPS.items()]
    customers += [(f"{town} chain", "Chain", town, pallets) for town, pallets in _CHAIN.items()]
    return {
        "Settings": [
            *settings("Depots in Poland, 2027–2029", "one-way", 1500, "EUR", "pallets"),
            ["Country", "Poland"],
            ["Transport cost per unit km", 0.06],
            ["Road factor", 1.25],
        ],
        "Periods": periods_sheet(quarters, range(0, len(quarters), 2)),
        "Sites": [
            ["Site", "City", "Modules now", "Max modules", "Build time"],
            ["Łódź", "Łódź", 3, 3, None],
            ["Poznań", "Poznań", 1, 1, None],
            ["Gliwice", "Gliwice", 2, 2, None],
            ["Tarnów", "Tarnów", None, 3, 4],
        ],
        "Site costs": [
            ["Site", "Modules", "Opening", "Closing", "Maintenance", "Processing"],
            [None, "each", None, 15_000, 18_000, 4],
            ["Gliwice", "each", None, None, 34_000, 5],
            ["Tarnów", "each", 70_000, None, 15_000, 3],
        ],
        "Segments": [["Segment", "Max delay", "Unserved cost"], ["Shops", 0, 150], ["Chain", 0, 150]],
        "Customers": [
            ["Customer", "Segment", "City"],
            *([name, segment, town] for name, segment, town, _ in customers),
        ],
        "Demand": [["Customer", *quarters], *([name, *[pallets] * len(quarters)] for name, *_, pallets in customers)],
        "Scenarios": [
            ["Scenario", "What", "For", "From period", "Multiply by", "Probability"],
            ["Contract won", "Demand", "Chain", "2028-Q1", 7, Percent(0.3)],
            ["Half the contract", "Demand", "Chain", "2028-Q1", 4, Percent(0.15)],
            ["Chain leaves", "Demand", "Chain", "2028-Q1", 0, Percent(0.1)],
        ],
    }
