"""Single source: the knapsacks, the annealing's estimates, and whole solves."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from support.methods import ClusteredPlan, compare_clustered
from support.workbooks import base, plan_of

import latenet
from latenet.flows.kernels.sourcing import Packing, _pack
from latenet.flows.origins import origins_of
from latenet.flows.parameters import FLOWS
from latenet.generators.company import company_plan
from latenet.methods.first_plan import widest_path
from latenet.methods.incumbent import Incumbent
from latenet.methods.parameters import SOURCING
from latenet.methods.sourcing.assignment import Assignment
from latenet.methods.sourcing.search import SourceSearch
from latenet.plan.deadline import Deadline
from latenet.plan.graph import graph_of
from latenet.solving.today import price_today


@pytest.mark.parametrize(("tolerance", "nodes"), [(0.0, 10**6), (0.05, 10**6), (0.0, 3)])
def test_a_knapsack_is_never_bounded_below_its_best_packing(tolerance, nodes):
    draw, subsets = np.random.default_rng(0), np.array(list(itertools.product((0, 1), repeat=9)))
    for _ in range(40):
        profit, weight, room = draw.uniform(1, 9, 9), draw.uniform(1, 9, (3, 9)), draw.uniform(9, 30, 3)
        ranked = np.argsort(-profit / weight[0])
        profit, weight = profit[ranked], weight[:, ranked].copy()
        best = (subsets @ profit)[(subsets @ weight.T <= room).all(axis=1)].max()
        places, packed = np.zeros(9, dtype=np.uint32), np.zeros((2, 9), dtype=bool)
        bound = _pack(9, 3, Packing(profit, weight, places, packed, room.copy(), places), tolerance, nodes)
        assert bound >= best - 1e-9
        assert np.all(weight @ packed[1] <= room)
        if not tolerance and nodes > 3:
            assert bound == pytest.approx(best) == profit @ packed[1]


def test_the_annealing_keeps_its_books_and_what_it_calls_feasible_is():
    feasible = 0
    for seed in range(12):
        plan = plan_of(ClusteredPlan(seed, single_source=True).sheets())
        path = np.minimum(widest_path(plan), 2)
        found = Assignment(plan, origins_of(plan), path, rent=10.0)
        found.anneal(np.arange(len(found.customer)), range(plan.stages), 200, 1.0, seed)
        kept = found.cost
        found.take(path)
        assert kept == pytest.approx(found.cost, rel=1e-9)
        if not found.overflowing.any():
            (best := Incumbent(plan, Deadline())).consider(path, sources=found.sources())
            assert best.cost <= 1.01 * found.cost
            feasible += 1
    assert feasible >= 6


def test_the_annealing_builds_ahead_for_a_peak():
    sheets = company_plan(sites=1, customers=4, periods=3, single_source=True, stock=True)
    plan = plan_of(
        sheets | {"Segments": [sheets["Segments"][0], *([row[0], 0, None, "yes"] for row in sheets["Segments"][1:])]}
    )
    path = np.ones((1, 1), dtype=np.intp)
    for peak, fits in ((3200, True), (3400, False)):  # one module handles 2,500 and stores 800
        peaked = replace(plan, demand=np.broadcast_to(np.array([1000, 1000, peak]) / 4, plan.demand.shape))
        assert Assignment(peaked, origins_of(peaked), path, rent=10.0).overflowing.any() != fits


def test_small_companies_keep_within_the_optimum_of_gmc():
    assert [compare_clustered(seed, single_source=True) for seed in range(4, 9)].count("same optimum") >= 4


@pytest.mark.parametrize("threads", [1, 2])
def test_the_bound_knows_what_single_source_costs(threads):
    size = {"sites": 8, "customers": 24, "periods": 12, "seed": 2}
    split = latenet.solve(plan_of(company_plan(**size)))
    single = latenet.solve(
        plan_of(company_plan(**size, single_source=True)), method="lagrangian", gap=0.5, threads=threads
    )
    assert single.status == "optimal"
    assert single.lower_bound > split.total_cost


def test_a_limit_on_the_sites_is_kept():
    sheets = company_plan(sites=8, customers=24, periods=12, seed=2, single_source=True)
    result = latenet.solve(plan_of(sheets | {"Limits": [["Max open sites"], [4]]}), method="lagrangian", gap=1)
    assert result.status == "optimal"
    assert (result.modules.select_dtypes("number") > 0).sum().max() == 4


def test_todays_network_costs_about_the_same_by_annealing(monkeypatch):
    plan = plan_of(company_plan(sites=6, customers=20, periods=6, single_source=True))
    plan = replace(plan, sites=replace(plan.sites, modules_now=np.array([2, 1, 1, 1, 1, 0])))
    by_the_solver = price_today(plan, Deadline()).priced(plan).total
    monkeypatch.setattr(FLOWS, "many_routes", 0)
    monkeypatch.setattr("latenet.flows.solving.fit", None)
    assert price_today(plan, Deadline()).priced(plan).total == pytest.approx(by_the_solver, rel=2e-3)


def test_annealing_removes_an_overflow_that_costs_less_than_moving_a_customer(monkeypatch):
    sheets = base(
        Sites=[["Site", "Modules now", "Max modules", "Module size"], ["Near", 1, 1, 1000], ["Far", 1, 1, 1000]],
        Site_costs=[["Maintenance"], [10]],
        Segments=[["Segment", "Max delay", "Single source"], ["Shops", 0, "yes"]],
        Customers=[["Customer", "Segment"], ["Acme", "Shops"], ["Bolt", "Shops"]],
        Demand=[["Customer", 1], ["Acme", 600], ["Bolt", 500]],
        Transport=[["Customer", "Near", "Far"], ["Acme", 0, 200], ["Bolt", 0, 100]],
    )
    plan = plan_of(sheets)
    monkeypatch.setattr(SOURCING, "work_for_a_schedule", 20_000)
    start = Assignment(plan, origins_of(plan), path := graph_of(plan).unchanged_path(), rent=1.0)
    assert SourceSearch(plan, start, Deadline(), 0).sources_for(path).tolist() == [[0], [1]]
