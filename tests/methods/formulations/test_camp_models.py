"""The models of camps, and the check of each rule, on plans that can be priced by hand."""

from dataclasses import replace

import numpy as np
import pytest
from support.workbooks import plan_of, settings

import latenet
from latenet.constraints.cuts import regional_cuts, strengthened_aggregated_cuts
from latenet.constraints.whole_batches import fillable_capacity
from latenet.methods.catalogue import run_method
from latenet.methods.incumbent import Incumbent
from latenet.plan.deadline import Deadline, Options
from latenet.plan.graph import graph_of
from latenet.result.checking import breaches
from latenet.studies.formulations import try_formulations

COSTS = ["Modules", "Opening", "Expansion", "Pausing", "Reopening", "Relocation", "Maintenance"]


def camps(sites, demand, costs=(("each", 1000, 1000, 1, 2, 10, 100),), rules="relocate", **sheets):
    """`sites` is {name: (modules now, max modules)}. Each has a customer of its name, which it alone can reach."""
    periods = range(1, len(next(iter(demand.values()))) + 1)
    return {
        "Settings": settings(Module_size=10, Network_rules=rules),
        "Sites": [["Site", "Modules now", "Max modules"], *([name, *sizes] for name, sizes in sites.items())],
        "Site costs": [COSTS, *map(list, costs)],
        "Demand": [["Customer", *periods], *([f"Near {name}", *row] for name, row in demand.items())],
        "Transport": [["Customer", *sites], *([f"Near {c}", *(0 if s == c else "no" for s in sites)] for c in demand)],
    } | {name.replace("_", " "): rows for name, rows in sheets.items()}


NO_SMALL_PAUSE = [(1, 1000, 1000, "no", 1, 5, 100), (2, 2000, 2000, 2, 50, 5, 200)]
BY_HAND = {
    "swap": (camps({"A": (1, 2), "B": (2, 2)}, {"A": [20], "B": [10]}), 3 * (1 + 10 + 2 + 100)),
    "chain": (camps({"A": (1, 1), "B": (2, 2), "C": (0, 2)}, {"B": [10], "C": [20]}), 3 * (1 + 10 + 2 + 100)),
    "building on a vacated site": (camps({"A": (2, 2), "B": (0, 2)}, {"A": [10], "B": [20]}), 226 + 1100),
    "no merging": (camps({"A": (1, 1), "B": (1, 1), "C": (0, 2)}, {"C": [20]}), 13 + 1 + 1000 + 200),
    "no coming back": (camps({"A": (2, 2), "B": (0, 2)}, {"A": [10]}, NO_SMALL_PAUSE), 200),
    "a swap with a paused facility": (
        camps({"A": (2, 2), "B": (2, 2)}, {"A": [20, 10]}, NO_SMALL_PAUSE),
        200 + 2 + 2 + 5 + 5 + 1 + 100,
    ),
    "no pausing in parts": (
        camps({"A": (3, 3)}, {"A": [0]}, [("each", 9, 9, 1, 1, 1, 100), (3, None, None, 70)], "partial-pause"),
        70,
    ),
    "new modules left idle": (
        camps({"A": (0, 2)}, {"A": [10, 20]}, [("each", 50, 50, 7, 2, 1, 100), (2, 60, 60)], "partial-pause"),
        60 + 7 + 2 + 300,
    ),
}


@pytest.mark.parametrize("method", ["gmc", "flow"])
@pytest.mark.parametrize("name", BY_HAND)
def test_moves_are_priced_as_by_hand(name, method):
    sheets, optimum = BY_HAND[name]
    result = latenet.solve(plan_of(sheets), method=method, gap=0)
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize(("rules", "titles"), [("PC", ["PC-GMC", "PC-2i"]), ("RPC", ["RPC-GMC", "RPC-2i"])])
def test_both_models_are_compared_and_gmc_has_the_better_bound(rules, titles):
    gmc, flow = try_formulations(plan_of(BY_HAND["new modules left idle"][0], rules=rules))
    assert [gmc.formulation, flow.formulation] == titles
    assert flow.lp_bound < gmc.lp_bound <= gmc.total_cost + 1e-6
    assert flow.total_cost == pytest.approx(gmc.total_cost)


def test_flow_is_refused_where_opening_and_expansion_differ():
    plan = plan_of(camps({"A": (0, 2)}, {"A": [10]}, [("each", 50, 40, 1, 1, 1, 1)]))
    with pytest.raises(latenet.InputError, match=r"RPC-2i prices a change by its size alone.*Use auto, gmc"):
        latenet.solve(plan, method="flow")


def solution_of(plan):
    return run_method(Incumbent(plan, Deadline()), "gmc", Options(gap_percent=0))[1]


def batched(uses, quantity, **sheets):
    return camps(
        {"A": (0, 3), "B": (0, 3)},
        {"A": [0]},
        Products=[["Product", "Capacity use", "Whole batches"], *([f"P{use}", use, "yes"] for use in uses)],
        Demand=[["Customer", "Product", 1], *(["Near A", f"P{use}", quantity] for use in uses)],
        **sheets,
    )


@pytest.mark.parametrize(
    ("uses", "filled"), [([3], [0, 9, 18, 30]), ([4, 7], [0, 8, 20, 30]), ([0.1], [0, 10, 20, 30])]
)
def test_capacity_is_rounded_down_to_what_batches_fill(uses, filled):
    plan = plan_of(batched(uses, 1))
    assert fillable_capacity(plan, plan.sites.capacity)[0, 0].tolist() == pytest.approx(filled)


def test_cuts_count_whole_batches():
    """6.1 batches of 3 take 18.3, which two modules would hold. Rounded up, they take 21."""
    plan = plan_of(batched([3], 6.1))
    (aggregated,) = strengthened_aggregated_cuts(plan, plan.sites.capacity)
    assert (aggregated.least, aggregated.weights[:, 0].tolist()) == (3, [[0, 1, 2, 3]] * 2)
    regional = regional_cuts(plan, plan.sites.capacity)
    assert (3, [[0, 1, 2, 3], [0] * 4]) in [(cut.least, cut.weights[:, 0].round(4).tolist()) for cut in regional]


def shared(**sheets):
    """Both sites open, and share the one customer."""
    return camps(
        {"A": (0, 1), "B": (0, 1)}, {"A": [13]}, Transport=[["Customer", "A", "B"], ["Near A", 1, 2]], **sheets
    )


@pytest.mark.parametrize(
    ("rule", "breach"),
    [
        ({"Limits": [["Max open sites"], [1]]}, "too many sites are open in period 1"),
        ({"Limits": [["Budget"], [1999.99]]}, "the changes cost more than the Budget in period 1"),
        (
            {"Site_costs": [[*COSTS, "Min throughput"], ["each", 1000, 1000, 1, 2, 10, 100, 3.01]]},
            "'B' handles less than its Min throughput in period 1",
        ),
        (
            {
                "Segments": [["Segment", "Max delay", "Single source"], ["Loyal", 0, "yes"]],
                "Customers": [["Customer", "Segment"], ["Near A", "Loyal"]],
            },
            "the order of 'Near A' for period 1 comes from a second site, against Single source",
        ),
    ],
)
def test_the_check_catches_a_plan_made_without_a_rule(rule, breach):
    assert breaches(plan_of(shared(**rule)), solution_of(plan_of(shared()))) == [breach]


def test_the_check_catches_too_few_sites_and_part_batches():
    sheets = batched([3], 3.1)
    whole = plan_of(sheets | {"Limits": [["Min open sites"], [2]]})
    sheets["Products"][1][2] = "no"
    assert breaches(whole, solution_of(plan_of(sheets))) == [
        "'A' handles more than its capacity in period 1",
        "too few sites are open in period 1",
    ]


@pytest.mark.parametrize(
    ("states", "found"),
    [
        ([[(0, 0), (0, 0)], [(0, 0), (0, 0)]], ["'A' moves to no other site"]),
        ([[(2, 2), (2, 2)], [(2, 0), (2, 0)]], ["'B' gets modules that have left no other site"]),
        ([[(2, 0), (2, 0)], [(0, 0), (0, 0)]], ["'A' moves to no other site", "'A' gets modules that have left"]),
        ([[(0, 0), (0, 0)], [(1, 0), (1, 0)]], ["'A' moves to no other site", "'B' gets modules that have left"]),
        ([[(2, 2), (1, 1)], [(0, 0), (0, 0)]], ["'A' makes a change that is not allowed"]),
    ],
    ids=["vanishes", "appears", "comes back", "shrinks on the way", "loses a module"],
)
def test_the_check_catches_a_facility_that(states, found):
    plan = plan_of(camps({"A": (2, 2), "B": (0, 2)}, {"A": [0]}, NO_SMALL_PAUSE))
    known = list(zip(graph_of(plan).built.tolist(), graph_of(plan).operating.tolist(), strict=True))
    path = np.array([[known.index(state) for state in site] for site in states])
    said = breaches(plan, replace(solution_of(plan), path=path))
    assert [line[: len(start)] for line, start in zip(said, found, strict=True)] == found


@pytest.mark.parametrize(
    ("rules", "method"),
    [("one-way", "p1"), ("one-way", "p2"), ("ER", "1i"), ("ER", "2i"), ("CRER", "1i"), ("PC", "flow"), ("RPC", "flow")],
)
def test_a_budget_makes_a_site_grow_in_steps(rules, method):
    sheets = camps({"A": (0, 2)}, {"A": [0, 20]}, [("each", 50, 50, 70, 70, 1, 10)], Limits=[["Budget"], [50]])
    assert latenet.solve(plan_of(sheets, rules=rules), method=method).total_cost == pytest.approx(100 + 10 + 20)
