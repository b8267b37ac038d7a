"""The example `factories`: two factories, a summer peak, and three ways to meet it."""

import datetime as dt

from latenet.excel.grid import Sheets
from latenet.generators.blocks import Rows, periods_sheet, settings
from latenet.inputs.cells.labels import month_label

_SEASON = (0.6, 0.65, 0.8, 1.0, 1.3, 1.6, 1.5, 1.05, 0.8, 0.65, 0.55, 0.55)
_CUSTOMERS = (
    ("Milan", "Shops", 560),
    ("Turin", "Wholesale", 380),
    ("Genoa", "Shops", 180),
    ("Verona", "Wholesale", 320),
    ("Venice", "Shops", 200),
    ("Bologna", "Wholesale", 340),
    ("Florence", "Shops", 260),
    ("Rome", "Shops", 640),
    ("Pescara", "Wholesale", 160),
    ("Naples", "Wholesale", 480),
    ("Bari", "Shops", 300),
    ("Cosenza", "Wholesale", 180),
)
"""With the pallets of a usual month."""


def factories() -> Sheets:
    months = [month_label(dt.date(2027, month, 1)) for month in range(1, 13)]
    no_modules: Rows = [["Expansion", None, "no"], ["Expansion", "Foggia works", "no"]]
    no_stock: Rows = [["Max periods in stock", None, 0]]
    no_waiting: Rows = [["Max delay", None, 0]]
    scenarios = {
        "Only add modules": no_stock + no_waiting,
        "Only build ahead": no_modules + no_waiting,
        "Only let customers wait": no_modules + no_stock,
    }
    return {
        "Settings": [
            *settings("Air conditioners 2027", "one-way", 1000, "EUR", "pallets"),
            ["Country", "Italy"],
            ["Transport cost per unit km", 0.12],
            ["Inbound cost per unit km", 0.05],
            ["Road factor", 1.25],
            ["Holding cost", 12],
            ["Max periods in stock", 3],
        ],
        "Periods": periods_sheet(months, range(0, 12, 4)),
        "Suppliers": [
            ["Supplier", "City", "Modules now", "Max modules", "Module size", "Processing"],
            ["Treviso works", "Treviso", 1, 1, 3600, 46],
            ["Foggia works", "Foggia", 2, 3, 1000, 40],
        ],
        "Sites": [
            ["Site", "City", "Modules now", "Max modules"],
            ["North", "Piacenza", 2, 3],
            ["East", "Padua", 1, 2],
            ["Centre", "Terni", 1, 2],
            ["South", "Caserta", 1, 2],
        ],
        "Site costs": [
            ["Site", "Modules", "Expansion", "Maintenance", "Processing", "Storage"],
            [None, "each", 15_000, 3_000, 5, 600],
            ["Foggia works", "each", 30_000, 4_000, None, None],
        ],
        "Segments": [["Segment", "Max delay", "Late penalty"], ["Shops", 0, None], ["Wholesale", 2, 16]],
        "Customers": [["Customer", "Segment"], *([name, segment] for name, segment, _ in _CUSTOMERS)],
        "Demand": [
            ["Customer", *months],
            *([name, *(10 * round(usual * share / 10) for share in _SEASON)] for name, _, usual in _CUSTOMERS),
        ],
        "Scenarios": [
            ["Scenario", "What", "For", "Set to"],
            *([name, *row] for name, rows in scenarios.items() for row in rows),
        ],
    }
