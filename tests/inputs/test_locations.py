"""Towns, coordinates, distances, the lanes that are priced from them, and suggested sites."""

import itertools
import math
import random
import subprocess
import sys

import pytest
from support.workbooks import base, errors_of, lane_costs, plan_of, said, save, settings, with_column

from latenet import InputError
from latenet.inputs.cells.towns import TABLE

MILE = 1.609344
PLANE = {
    "Sites": [["Site", "X", "Y"], ["Lyon", 0, 0], ["Metz", 30, 0]],
    "Customers": [["Customer", "X", "Y"], ["Acme", 0, 40], ["Bolt", 30, 16]],
}
KM = {("Lyon", "Acme"): 40, ("Lyon", "Bolt"): 34, ("Metz", "Acme"): 50, ("Metz", "Bolt"): 16}
MATRIX = [["Customer", "Lyon", "Metz"], ["Acme", 40, 50], ["Bolt", 34, 16]]


def by_distance(rows=(), **changes):
    rate = [] if rows else [["Transport cost per unit km", 1]]
    return base(**{"Transport": None, "Settings": [*settings(), *rate, *map(list, rows)]} | changes)


def times(factor):
    return pytest.approx({lane: factor * km for lane, km in KM.items()})


def town(*cells, header=("City", "Region", "Country")):
    return by_distance(
        Sites=[["Site", "Lat", "Lon"], ["Lyon", 45, 5]],
        Customers=[["Customer", *header], ["Acme", *cells]],
        Demand=[["Customer", 1], ["Acme", 1]],
    )


@pytest.mark.parametrize(
    ("cells", "where"),
    [
        (("München", None, "Deutschland"), (48.14, 11.58)),
        (("Munich", None, "DE"), (48.14, 11.58)),
        (("MUENCHEN", "South", "DEU"), (48.14, 11.58)),
        (("Lodz", None, "Poland"), (51.77, 19.47)),
        (("Αθήνα", None, None), (37.98, 23.73)),
        (("Paris", None, None), (48.85, 2.35)),
        (("Paris", "Texas", "USA"), (33.66, -95.56)),
        (("Portland, ME", None, None), (43.66, -70.26)),
        (("London", "ON", "Canada"), (42.98, -81.23)),
        (("Frankfurt", "Brandenburg", "Germany"), (52.35, 14.55)),
        (("69001 Lyon, France", None, None), (45.75, 4.85)),
        (("Saint Albans", None, "UK"), (51.75, -0.33)),
    ],
)
def test_a_town_is_found_and_noted(cells, where):
    plan = plan_of(town(*cells))
    assert plan.customers.location[0].tolist() == pytest.approx(where, abs=0.05)
    assert f"Customers!B2: '{cells[0]}' is read as the town" in said(plan, "note")


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (
            ("Marsielle", None, "France"),
            "Customers!B2: There is no town 'Marsielle' in France .* Did you mean Marseille",
        ),
        (("Springfield", None, "US"), r"Customers!B2: 'Springfield' may be Springfield \(Missouri.*\(Illinois"),
        (("Lyon", None, "Frnace"), "Customers!D2: There is no country 'Frnace'. Did you mean 'France'"),
        ((None, None, "France"), "Customers!A2: There is no town 'Acme' in France"),
    ],
)
def test_a_town_that_is_needed_and_not_found_is_refused(cells, words):
    with pytest.raises(InputError, match=words):
        plan_of(town(*cells))


def test_a_town_that_the_plan_does_without_is_only_a_warning():
    plan = plan_of(base(Sites=with_column(base()["Sites"], "City", "Lyon", "Nowhereville")))
    assert said(plan, "warning").startswith("Sites!D3: There is no town 'Nowhereville'")
    assert plan.sites.location[0].tolist() == pytest.approx([45.75, 4.85], abs=0.05)


def test_names_are_towns_under_the_setting_country_and_an_export_may_give_the_places():
    rows = [
        ["Order no", "Customer", "City", "Qty"],
        [1, "Acme", "Dijon", 4],
        [2, "Nancy", None, 5],
        [3, "Acme", None, 1],
    ]
    plan = plan_of(by_distance([("Transport cost per unit km", 1), ("Country", "France")], Demand=rows))
    assert lane_costs(plan)["Lyon", "Acme"] == pytest.approx(175, abs=3)
    assert (lane_costs(plan)["Metz", "Nancy"], said(plan, "warning")) == (pytest.approx(48, abs=3), "")


def test_the_table_of_towns_is_small_and_loaded_only_when_needed(plan_file):
    assert TABLE.stat().st_size < 8_000_000
    code = (
        "import sys, latenet; from latenet.inputs.cells.towns import gazetteer; latenet.read(sys.argv[1]); "
        "sys.exit(gazetteer.cache_info().misses)"
    )
    with_town = save(town("Nice", None, "FR"), plan_file.with_name("town.xlsx"))
    assert [subprocess.run([sys.executable, "-c", code, path]).returncode for path in (plan_file, with_town)] == [0, 1]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (("Latitude", "Longitude"), ("44°30'N", "0°45'W")),
        (("Coordinates",), ("44.5, -0.75",)),
        (("Lat/Long",), ("44,5; -0,75",)),
        (("Coordinates",), ("44,5 -0,75",)),
        (("Lon/Lat",), ("-0.75, 44.5",)),
        (("Latitude (N)", "Longitude (W)"), (44.5, 0.75)),
        (("GPS",), ("0°45'0\"W 44°30'0\"N",)),
        (("City", "Lat", "Lon"), ("Oslo", 44.5, -0.75)),
    ],
)
def test_coordinates_in_any_form(header, cells):
    assert plan_of(town(*cells, header=header)).customers.location.tolist() == [[44.5, -0.75]]


@pytest.mark.parametrize(("where", "words"), [((0, 0), "is at 0, 0"), ((33.7, -95.6), "km from any other site")])
def test_a_place_far_from_all_others_gives_a_warning(where, words):
    sheets = by_distance(
        Sites=[["Site", "Lat", "Lon"], ["Lyon", 45.7, 4.8], ["Metz", 49.1, 6.2], ["Pau", 43.3, -0.4]],
        Customers=[["Customer", "Lat", "Lon"], ["Acme", 48.8, 2.3], ["Bolt", *where]],
    )
    assert "Customers!A3: 'Bolt'" in (warning := said(plan_of(sheets), "warning")) and words in warning


@pytest.mark.parametrize(
    ("changes", "factor"),
    [
        (PLANE, 1.5),
        ({"Distances": MATRIX}, 1),
        (PLANE | {"Distances": MATRIX}, 1),
        ({"Distances (miles)": MATRIX}, MILE),
        ({"Miles": MATRIX}, MILE),
        ({"Distances": [*MATRIX, [], ["Note: all distances in miles"]]}, MILE),
        ({"Distances": [["From", "To", "Distance", "Unit"], *([*lane, km, "mi"] for lane, km in KM.items())]}, MILE),
        ({"Distances": [["km", "Acme", "Bolt", "Cog"], ["Lyon", 40, 34, 1], ["Metz", 50, 16, 1]]}, 1),
        ({"Distances": [["From", "To", "Miles"], *([*lane[::-1], km] for lane, km in KM.items())]}, MILE),
        (
            {
                "Distances": [
                    [None, "Lyon", "Acme", "Metz", "Bolt"],
                    ["Lyon", "-", 40, 30, 34],
                    ["Acme", None, "-", 50, 38],
                    ["Metz", None, None, "-", 16],
                ]
            },
            1,
        ),
        ({"Transport": [["Distance (km)"], *MATRIX]}, 1),
        ({"Transport": [["Miles", *MATRIX[0][1:]], *MATRIX[1:]]}, MILE),
        ({"Transport": [["Site", "Customer", "Distance"], *([*lane, km] for lane, km in KM.items())]}, 1),
    ],
)
def test_distances_in_any_form(changes, factor):
    plan = plan_of(by_distance([("Transport cost per unit km", 1), ("Road factor", 1.5)], **changes))
    assert (lane_costs(plan), said(plan, "warning")) == (times(factor), "")


@pytest.mark.parametrize(
    ("rows", "factor", "warns"),
    [
        ([("Transport cost per unit mile", 2)], 2 / MILE, False),
        ([("Transport cost per unit mile", 2), ("Distance unit", "miles")], 2, False),
        ([("Transport rate ($ per mile)", 2), ("Distance unit", "Mile")], 2, False),
        ([("Transport cost per unit km", 2), ("Distance unit", "miles")], 2 * MILE, False),
        ([("Transport rate", 2), ("Distance unit", "miles")], 2 * MILE, True),
        ([("Transport rate (EUR per 100 km)", 2)], 0.02, False),
        ([("Transport cost per unit (EUR/km)", 2)], 2, False),
    ],
)
@pytest.mark.parametrize("places", [PLANE, {"Distances": MATRIX}])
def test_miles(rows, factor, warns, places):
    plan = plan_of(by_distance(rows, **places))
    assert (lane_costs(plan), bool(said(plan, "warning"))) == (times(factor), warns)


def test_a_unit_in_a_column_beside_the_setting():
    rows = [["Setting", "Value", "Unit"], ["Module size", 1000, "pallets"], ["Transport rate", MILE, "$ per mile"]]
    assert lane_costs(plan_of(base(Settings=rows, Transport=None, **PLANE))) == times(1)


def test_a_lane_costs_at_least_the_minimum_and_only_within_reach():
    rows = [
        ("Transport cost per unit km", 0.5),
        ("Transport cost per unit", 3),
        ("Minimum transport cost per unit", 15),
        ("Max distance miles", 28),
    ]
    sheets = by_distance(rows, Distances=MATRIX, Transport=[["Site", "Customer", "Cost"], ["Lyon", "Bolt", 1]])
    assert lane_costs(plan_of(sheets)) == {("Lyon", "Acme"): 23, ("Lyon", "Bolt"): 1, ("Metz", "Bolt"): 15}
    sheets["Scenarios"] = [["Scenario", "What", "Set to"], ["Far", "Max distance miles", 32]]
    assert lane_costs(plan_of(sheets, scenario="Far"))["Metz", "Acme"] == 28


def test_a_rate_per_km_for_each_lane():
    plan = plan_of(base(Distances=MATRIX, Transport=[["Site", "Customer", "Rate per km"], [None, None, 2]]))
    assert (lane_costs(plan), said(plan, "warning")) == (times(2), "")


def test_a_lane_ends_with_its_own_cost():
    rows = [["Site", "Customer", "Valid to", "Cost"], ["Lyon", "Acme", 2, 7]]
    plan = plan_of(by_distance(Transport=rows, **PLANE))
    assert [lane_costs(plan, period).get(("Lyon", "Acme")) for period in range(3)] == [7, 7, None]
    assert "Transport!D2: After its Valid to, this lane cannot be used" in said(plan, "warning")


def test_distances_without_a_rate_are_never_costs_in_silence():
    assert "there is no rate to price distances" in said(plan_of(base(Transport=[["Distance"], *MATRIX])), "warning")
    assert "add the setting 'Transport cost per unit km'" in errors_of(base(Transport=None, Distances=MATRIX))[0]


def test_a_site_and_a_customer_of_one_name_are_together_unless_their_places_say_otherwise():
    sheets = by_distance(Demand=[["Customer", 1], ["Lyon", 1]], Distances=[["From", "To", "km"], ["Lyon", "Metz", 400]])
    assert lane_costs(plan_of(sheets)) == {("Lyon", "Lyon"): 0, ("Metz", "Lyon"): 400}
    sheets |= {"Sites": PLANE["Sites"], "Customers": [["Customer", "X", "Y"], ["Lyon", 3, 4]]}
    assert lane_costs(plan_of(sheets)) == {("Lyon", "Lyon"): 5, ("Metz", "Lyon"): 400}


def test_mistakes_in_distances():
    rows = [["From", "To", "Distance"], *([*lane, km] for lane, km in KM.items())]
    assert errors_of(by_distance(Distances=[*rows, ["Lyon", "Acme", 41]]))[0].startswith(
        "Distances!C6: This cell and C2"
    )
    assert "Did you mean 'Acme'?" in errors_of(by_distance(Distances=[MATRIX[0], ["Acne", 1, 1], MATRIX[2]]))[0]
    mixed = PLANE | {"Customers": [["Customer", "Lat", "Lon"], ["Acme", 1, 1], ["Bolt", 2, 2]]}
    assert errors_of(by_distance(**mixed))[0].startswith("Sites!B2: X and Y are positions on a plane")


def scattered(seed, number, **changes):
    draw = random.Random(seed)
    points = {f"C{n}": (draw.uniform(0, 100), draw.uniform(0, 100), draw.randint(1, 50)) for n in range(12)}
    sheets = by_distance(
        [("Transport cost per unit km", 1), ("Suggested sites", number)],
        Sites=[["Site", "Modules now", "Max modules", "X", "Y"], ["Lyon", 1, 3, 0, 0]],
        Customers=[["Customer", "X", "Y"], *([name, x, y] for name, (x, y, _) in points.items())],
        Demand=[["Customer", "Quantity"], *([name, size] for name, (_, _, size) in points.items())],
    )
    return sheets | changes, points


def test_suggested_sites_are_close_to_the_best_by_enumeration():
    ratios = []
    for seed in range(20):
        sheets, points = scattered(seed, 3)

        def distance(names, points=points):
            sites = [(0, 0), *(points[name][:2] for name in names)]
            return sum(size * min(math.dist((x, y), site) for site in sites) for x, y, size in points.values())

        chosen = [name.removeprefix("Near ") for name in plan_of(sheets).sites.names[1:]]
        ratios.append(distance(chosen) / min(map(distance, itertools.combinations(points, 3))))
    assert max(ratios) < 1.15
    assert sum(ratio < 1 + 1e-9 for ratio in ratios) >= 15


def test_suggested_sites_take_the_common_costs_and_are_the_same_in_every_scenario():
    sheets, points = scattered(1, 2)
    plan = plan_of(sheets)
    names = plan.sites.names
    assert (plan.sites.max_modules.tolist(), plan.sites.changes["opening"][2, 0, 3]) == ([3, 3, 3], 15_000)
    assert plan.sites.location[1].tolist() == pytest.approx(points[names[1][5:]][1::-1])
    sheets["Scenarios"] = [
        ["Scenario", "What", "For", "Set to"],
        ["Moved", "Demand", "C0", 99_999],
        ["Moved", "Status", "Lyon", "excluded"],
        ["Fewer", "Status", names[1], "excluded"],
        ["More", "Suggested sites", None, 3],
    ]
    assert plan_of(sheets, scenario="Moved").sites.names == names[1:]
    assert plan_of(sheets, scenario="Fewer").sites.names == names[::2]
    assert plan_of(sheets, scenario="More").sites.names[:-1] == names
    del sheets["Sites"]
    assert len(plan_of(sheets).sites) == 2


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"Site costs": [["Site", "Opening"], ["Lyon", 1]]}, "Suggested sites use the costs that apply to all sites"),
        ({"Settings": [["Setting", "Value"], ["Suggested sites", 1]]}, "needs the setting Module size and the setting"),
    ],
)
def test_suggested_sites_without_what_they_need_are_refused(changes, words):
    assert any(words in error for error in errors_of(scattered(1, 2, **changes)[0]))


@pytest.mark.parametrize(
    ("points", "words"), [((430_000, 530_000), "look like metres"), ((45.764, 48.857), "look like degrees")]
)
def test_x_and_y_in_another_unit_give_a_warning(points, words):
    sheets = by_distance(
        Sites=[["Site", "X", "Y"], ["Lyon", 4.836, points[0]]],
        Customers=[["Customer", "X", "Y"], ["Acme", 2.352, points[1]], ["Bolt", 3.061, points[1]]],
    )
    assert words in said(plan_of(sheets), "warning")
