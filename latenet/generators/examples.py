"""The examples of `latenet template`, each with its story. All costs and demands are invented."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass

from latenet.excel.grid import Sheets
from latenet.generators.blocks import USUAL_COSTS, periods_sheet, settings
from latenet.generators.factories import factories
from latenet.generators.forestry import forestry
from latenet.generators.france import france
from latenet.generators.tender import tender
from latenet.inputs.cells.labels import month_label
from latenet.inputs.template import plan_workbook


@dataclass(frozen=True)
class Example:
    sheets: Callable[[], Sheets]
    story: str
    short: bool = False
    """It has only the sheets and columns that it uses."""

    def workbook(self) -> bytes:
        return plan_workbook(self.sheets(), self.story, self.short)


def _blank() -> Sheets:
    return {
        "Settings": [["Setting", "Value"], ["Network rules", "one-way"]],
        "Demand": [["Customer", 1, 2, 3, 4]],
    }


def _short() -> Sheets:
    return {
        "Settings": [["Setting", "Value"], ["Transport cost per unit km", 0.09], ["Country", "Spain"]],
        "Sites": [
            ["Site", "City", "Capacity", "Maintenance"],
            ["Centre", "Getafe", 9000, 210_000],
            ["East", "Tarragona", 6000, 160_000],
            ["North", "Vitoria", 4000, 130_000],
            ["South", "Antequera", 4000, 110_000],
        ],
        "Demand": [
            ["Customer", "Quantity"],
            ["Madrid", 4200],
            ["Barcelona", 3100],
            ["Valencia", 1400],
            ["Sevilla", 1200],
            ["Zaragoza", 800],
            ["Málaga", 900],
            ["Bilbao", 700],
        ],
    }


def _starter() -> Sheets:
    quarters = [f"{year}-Q{quarter}" for year in (2027, 2028) for quarter in (1, 2, 3, 4)]
    return {
        "Settings": settings("Depot plan 2027–2028", "one-way", 1000, "EUR", "pallets"),
        "Periods": periods_sheet(quarters, range(0, len(quarters), 2)),
        "Sites": [
            ["Site", "Status", "Modules now", "Max modules"],
            ["North depot", "existing", 2, 3],
            ["Old town depot", "existing", 1, 1],
            ["South park", "candidate", None, 3],
        ],
        "Site costs": [
            ["Site", *USUAL_COSTS],
            [None, "each", 30_000, 5_000, 22_000, 4_000, 9_000, 3],
            ["Old town depot", "each", None, None, None, None, 14_000, 4],
        ],
        "Segments": [["Segment", "Max delay", "Late penalty"], ["Shops", 0, None], ["Wholesale", 1, 2]],
        "Customers": [
            ["Customer", "Segment"],
            ["Northern shops", "Shops"],
            ["City shops", "Shops"],
            ["Southern shops", "Shops"],
            ["Harbour wholesale", "Wholesale"],
            ["Valley wholesale", "Wholesale"],
        ],
        "Demand": [
            ["Customer", *quarters],
            ["Northern shops", 700, 750, 700, 750, 750, 800, 800, 850],
            ["City shops", 600, 650, 600, 650, 650, 700, 650, 700],
            ["Southern shops", 300, 400, 500, 600, 750, 900, 1000, 1100],
            ["Harbour wholesale", 500, 800, 400, 600, 700, 1100, 600, 700],
            ["Valley wholesale", 400, 650, 300, 400, 500, 800, 450, 500],
        ],
        "Transport": [
            ["Customer", "North depot", "Old town depot", "South park"],
            ["Northern shops", 4, 9, 18],
            ["City shops", 7, 3, 8],
            ["Southern shops", 17, 10, 4],
            ["Harbour wholesale", 12, 7, 6],
            ["Valley wholesale", 6, 9, 11],
        ],
    }


def _seasons() -> Sheets:
    months = [month_label(dt.date(2027, month, 1)) for month in range(1, 13)]
    return {
        "Settings": settings("Packing houses 2027", "pause-reopen-expand-reduce", 400, "EUR", "tonnes"),
        "Sites": [
            ["Site", "Modules now", "Max modules"],
            ["Central", 2, 3],
            ["Coast", 2, 3],
            ["Hills", 1, 2],
            ["Plain", None, 3],
        ],
        "Site costs": [
            [*USUAL_COSTS, "Pausing", "Reopening"],
            [1, 70_000, 10_000, 45_000, 6_000, 16_000, 22, 3_000, 4_000],
            [2, 115_000, 16_000, 85_000, 11_000, 27_000, 20, 5_000, 6_000],
            [3, 155_000, 21_000, None, None, 36_000, 19, 6_500, 8_000],
        ],
        "Segments": [["Segment", "Max delay", "Late penalty"], ["Fresh", 0, None], ["Stores well", 1, 12]],
        "Customers": [
            ["Customer", "Segment"],
            ["Citrus growers", "Fresh"],
            ["Berry farms", "Fresh"],
            ["Peach growers", "Fresh"],
            ["Apple growers", "Stores well"],
            ["Potato farms", "Stores well"],
        ],
        "Demand": [
            ["Customer", *months],
            ["Citrus growers", 700, 650, 500, 150, None, None, None, None, None, 100, 450, 700],
            ["Berry farms", None, None, 100, 250, 450, 400, 200, 50, None, None, None, None],
            ["Peach growers", None, None, None, None, 150, 550, 750, 650, 200, None, None, None],
            ["Apple growers", 50, None, None, None, None, None, None, 250, 650, 550, 150, 50],
            ["Potato farms", 200, 200, 150, 150, 150, 250, 350, 450, 500, 400, 250, 200],
        ],
        "Transport": [
            ["Customer", "Central", "Coast", "Hills", "Plain"],
            ["Citrus growers", 45, 8, 80, 50],
            ["Berry farms", 20, 25, 45, 25],
            ["Peach growers", 25, 55, 30, 10],
            ["Apple growers", 40, 85, 8, 45],
            ["Potato farms", 10, 45, 35, 15],
        ],
    }


EXAMPLES = {
    "starter": Example(
        _starter,
        "A distributor has two depots, and its demand in the south is growing. The depot in the old town is expensive "
        "to run, and a site in the south is available. Wholesalers will wait a quarter for a small discount. When "
        "should the company move? Replace the figures to make the plan your own.",
    ),
    "blank": Example(_blank, ""),
    "short": Example(
        _short,
        "Which of four warehouses should serve seven Spanish cities for a year? Replace the names and figures to make "
        "the plan your own. The costs and the demand are invented.",
        short=True,
    ),
    "france": Example(
        france,
        "A drinks distributor serves 30 French cities from four warehouses in the north and east, while its demand "
        "moves to the south and west. It may open warehouses in five more cities, and can change the network once a "
        "year. Wholesalers will wait a quarter, which helps over the summer peak. Five scenarios ask what "
        "happens if the forecast is wrong: run 'latenet compare' with --regret. The cities' positions and "
        "populations are from GeoNames (geonames.org, CC BY 4.0); the company, its demand and its costs are invented.",
    ),
    "factories": Example(
        factories,
        "A maker of air conditioners has two factories and four warehouses in Italy. In June and July it sells more "
        "than they can handle. Is it cheaper to add a module, to build ahead, or to let the wholesalers wait? The "
        "best plan does some of each. Run 'latenet compare' to see what each costs alone. The company, its demand and "
        "its costs are invented.",
    ),
    "tender": Example(
        tender,
        "A distributor in Poland has bid for a retail chain's contract, and will hear the answer by the start of "
        "2028. The forecast leaves the contract out, and its best plan only closes the expensive depot in Gliwice. "
        "The contract would need a new depot in Tarnów, which takes a year to build. Should the company start before "
        "it knows? Run 'latenet hedge' with --until 2028-Q1. The company, its demand and its costs are invented.",
    ),
    "seasons": Example(
        _seasons,
        "A growers' cooperative packs citrus on the coast in winter and apples in the hills in autumn. A packing "
        "house is expensive to run and cheap to pause, so pausing each one out of season saves money. Compare the "
        "rules one-way and pause-reopen-expand-reduce to see how much. All figures are invented.",
    ),
    "forestry": Example(
        forestry,
        "A logging company houses its crews in a hotel and in a camp of three trailers, each with 12 beds. A crew "
        "stays together, so it takes its beds even if it works only part of a season. Summers are quiet, and in 2028 "
        "the harvest moves north. The hotel cannot move, but the camp can. Run 'latenet compare' to see what the "
        "move is worth. All places and figures are invented.",
    ),
}
