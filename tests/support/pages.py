"""Plans to make pages of, and ways to read a page without a browser."""

import html
import json
import re

import numpy as np

import latenet
from support.workbooks import base, plan_of, settings

SCRIPT, MARKUP, CUSTOMER = "</script><b>", "<i>a</i><br>&lt;%{x}$y$", '<a href="x">Acme</a>{{7*7}}'
PERIODS = ["<b>one", "two &amp;", "<sup>3"]


def located(sites=((45.76, 4.84), (49.12, 6.18)), customers=((44.84, -0.58), (50.63, 3.06)), **changes):
    """The second site opens in the last period, and the first customer gets 200 units late in the second."""
    sheets = {
        "Settings": settings(Plan_name="</title><b>Plan", Unit="<i>boxes", Currency="<u>"),
        "Sites": [
            ["Site", "Modules now", "Max modules", "Latitude", "Longitude"],
            [SCRIPT, 1, 1, *sites[0]],
            [MARKUP, None, 2, *sites[1]],
        ],
        "Site costs": [["Modules", "Opening", "Maintenance"], ["each", 5000, 1234.5]],
        "Segments": [["Segment", "Max delay", "Late penalty"], ["patient", 1, 1]],
        "Customers": [
            ["Customer", "Segment", "Latitude", "Longitude"],
            [CUSTOMER, "patient", *customers[0]],
            ["Bolt", None, *customers[1]],
        ],
        "Demand": [["Customer", *PERIODS], [CUSTOMER, 900, 400, 900], ["Bolt", 300, 300, 1500]],
        "Transport": [["Customer", SCRIPT, MARKUP], [CUSTOMER, 1, 4], ["Bolt", 3, 2.5]],
    }
    return base(**sheets | changes)


def solved(sheets):
    return latenet.solve(plan_of(sheets))


def text_of(page):
    """What a reader without scripts or styles gets."""
    markup = re.sub(r"<(script|style)\b.*?</\1>", "", page.decode(), flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def map_of(page):
    return json.loads(re.search(r'id="map".*?application/json">(.*?)</script>', page.decode())[1])


def scattered(sites, customers, periods):
    """Places spread at random over Europe. Every site exists and none can change, which is quick to solve."""
    random = np.random.default_rng(1)

    def place():
        return random.uniform((44, 0), (53, 24)).tolist()

    names = [f"Customer number {number}" for number in range(customers)]
    return base(
        Settings=settings(Module_size=5000, Transport_cost_per_unit_km=0.02, Max_distance_km=4000 / sites**0.5),
        Periods=[["Period", "Strategic"], *([period, "no" if period else "yes"] for period in range(periods))],
        Sites=[
            ["Site", "Modules now", "Max modules", "Latitude", "Longitude"],
            *([f"Site {number}", 1, 1, *place()] for number in range(sites)),
        ],
        Site_costs=[["Maintenance"], [100]],
        Customers=[["Customer", "Latitude", "Longitude"], *([name, *place()] for name in names)],
        Demand=[["Customer", *range(periods)], *([name, *random.uniform(20, 100, periods).tolist()] for name in names)],
        Transport=None,
    )
