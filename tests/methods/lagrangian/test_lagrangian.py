"""The Lagrangian method against GMC, against plain linear programming, and against knapsacks filled one by one."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from support.enumeration import RandomPlan
from support.methods import compare_with_gmc, knapsack_values, plan_with_many_orders, varied_plan
from support.workbooks import plan_of, run

import latenet
from latenet.generators.lateness import lateness_plan
from latenet.generators.modular import modular_plan
from latenet.generators.region import region_plan
from latenet.methods.benders import search
from latenet.methods.benders.branch_and_bound import BranchAndBound
from latenet.methods.catalogue import formulation_of
from latenet.methods.formulations.assembly import assemble
from latenet.methods.lagrangian import ascent, relaxation
from latenet.methods.parameters import ASCENT, BENDERS, CHOICE
from latenet.plan.deadline import Deadline
from latenet.plan.distance import great_circle_km
from latenet.plan.graph import graph_of
from latenet.plan.routes import routes_of
from latenet.studies.formulations import lp_bound


def test_no_bound_above_the_optimum_of_gmc_and_no_plan_below_it():
    outcomes = [compare_with_gmc(varied_plan(seed), "lagrangian") for seed in range(200, 220)]
    assert outcomes.count("same optimum") >= 8


def test_decompose_stays_exact_after_the_prices_have_ruled_moves_out(monkeypatch):
    monkeypatch.setattr(CHOICE, "moves_for_prices", 0)
    assert [compare_with_gmc(varied_plan(seed)) for seed in range(300, 312)].count("same optimum") >= 6


@pytest.fixture(params=["delays", "products"])
def plan(request):
    return plan_with_many_orders(request.param)


def relaxed(plan):
    relaxed = relaxation.Relaxation(plan, ThreadPoolExecutor(1), 1)
    return relaxed, relaxed.first_prices


def test_the_shortlists_miss_nothing_at_their_own_prices(plan):
    sites, prices = relaxed(plan)
    for factor in np.random.default_rng(0).uniform(0.7, 3, (3, len(prices))):
        trial = sites.bound(some := np.minimum(prices * factor, sites.highest))
        values = knapsack_values(plan, some)
        assert trial.size_value == pytest.approx(values)
        assert trial.site_value == pytest.approx(graph_of(plan).cheapest_path(values.transpose(1, 0, 2))[1])


def test_the_ascent_nears_the_lp_bound_from_below():
    plan = plan_of(modular_plan(sites=8, customers=20, modules=3, periods=5, demand_factor=3))
    highest = lp_bound(assemble(plan, formulation_of(plan, "gmc"), Deadline(), printed=True).model, Deadline())
    steps = ascent.Ascent(relaxed(plan)[0])
    for _ in range(25):
        steps.round()
    assert 0.999 * highest < steps.best.value <= highest * (1 + 1e-9)


def test_the_answer_does_not_depend_on_the_threads(monkeypatch):
    monkeypatch.setattr(ASCENT, "routes_for_a_thread", 50)
    sheets = modular_plan(sites=30, customers=60, modules=4, demand_factor=3, demand="irregular")
    one, three = (latenet.solve(plan_of(sheets), method="lagrangian", gap=0.5, threads=n) for n in (1, 3))
    assert one.gap_percent <= 0.5
    assert (one.lower_bound, one.deliveries.to_dict()) == (three.lower_bound, three.deliveries.to_dict())


@pytest.mark.parametrize("events_before", [4, 7, 12, 25])
def test_it_has_a_plan_and_a_true_bound_whenever_it_is_stopped(events_before, monkeypatch):
    sheets = region_plan(sites=10, customers=40, periods=6, strategic=3, reach=5)
    optimum, events = latenet.solve(plan_of(sheets), method="decompose", gap=0).total_cost, []
    monkeypatch.setattr(
        Deadline, "interrupted", property(lambda _: sum(event.cost < np.inf for event in events) >= events_before)
    )
    result = latenet.solve(plan_of(sheets), method="lagrangian", gap=0, progress=events.append)
    assert result.stopped_by == "interrupted"
    assert result.lower_bound <= optimum * (1 + 1e-9) <= result.total_cost * (1 + 2e-9)


@pytest.mark.parametrize("rules", ["one-way", "pause-reopen", "cost-matrix"])
def test_a_region_has_about_the_reach_asked_for_and_is_feasible(rules, tmp_path, capsys):
    path = tmp_path / "region.xlsx"
    options = ("--sites", 40, "--customers", 150, "--periods", 3, "--reach", 8, "--rules", rules)
    assert run(capsys, "generate", "region", *options, "-o", path)[0] == 0
    plan = latenet.read(path)
    assert 6 < len(plan.lanes.site) / 150 < 10
    km = great_circle_km(plan.sites.location[plan.lanes.site], plan.customers.location[plan.lanes.customer])
    assert 1.25 * km.max() <= plan.lanes.max_km
    assert latenet.solve(plan, method="lagrangian", gap=10).gap_percent <= 10


def test_a_formulation_that_would_not_fit_is_refused_with_its_size_and_the_method_to_use():
    plan = plan_of(region_plan(sites=300, customers=3000, reach=100))
    with pytest.raises(latenet.InputError, match=r"[\d,]{9} delivery variables and need about \d+ GB.*lagrangian"):
        latenet.solve(plan, method="gmc")


@pytest.mark.parametrize("whole", [(True, True), (False, True)])
def test_the_batch_knapsacks_equal_the_best_of_all_counts(whole):
    case = RandomPlan(3, "expand-reduce", sites=3, customers=9, periods=3, stages=3)
    case.use = {"A": 0.6, "B": 1.7}
    case.demand = {(c, p, t): 0.4 + (int(c[1]) * 7 + t * 3 + ord(p)) % 5 / 2 for c, _, t in case.demand for p in "AB"}
    plan = replace(plan_of(case.sheets()), whole_batches=np.array(whole))
    (sites, prices), routes, orders, gains = relaxed(plan), routes_of(plan), plan.orders, 0
    prices = np.minimum(prices * np.random.default_rng(1).uniform(1, 4, len(prices)), sites.highest)
    loose = sites.bound(prices).size_value
    sites.round_up()
    values = sites.bound(prices).size_value
    for site, period, size in np.argwhere(graph_of(plan).possible_sizes[:, :, 1:]) + np.array([0, 0, 1]):
        here = (routes.site == site) & (routes.handled == period)
        order, room = routes.order[here], plan.sites.capacity[site, period, size]
        margin = routes.cost[here] + plan.discounted_processing[site, period, size] - (prices * orders.use)[order]

        def earns(product, units, order=order, margin=margin):
            own = np.flatnonzero((orders.product[order] == product) & (margin < 0))
            own = own[np.argsort(margin[own])]
            return margin[own] @ np.diff(np.minimum(np.append(0, orders.quantity[order[own]].cumsum()), units))

        first = np.floor if whole[0] else float
        counts = range(int(room / 1.7) + 1)
        best = min(earns(1, n) + earns(0, first((room - 1.7 * n) / 0.6 + 1e-9)) for n in counts)
        assert values[period, site, size] == pytest.approx(best, rel=1e-6, abs=1e-9)
        gains += best > loose[period, site, size] + 1e-6
    assert gains >= 3


@pytest.mark.parametrize("rules", ["partial-pause", "relocate"])
def test_drifting_demand_with_whole_batches_gets_a_close_plan_that_moves_if_it_may(rules):
    sheets = modular_plan(
        sites=8, customers=24, modules=3, periods=4, products=3, rules=rules, drift=1, whole_batches=True
    )
    result = latenet.solve(plan_of(sheets), method="lagrangian", gap=3)
    assert result.gap_percent <= 3
    assert ("relocate" in set(result.schedule["Action"])) == (rules == "relocate")


def test_two_cores_prove_the_optimum_of_one_and_the_same_plan_twice(monkeypatch):
    monkeypatch.setattr(BENDERS, "work_alone", 0)
    monkeypatch.setattr(BENDERS, "work_between_talks", 100)
    talks, confer = [], BranchAndBound.confer
    monkeypatch.setattr(BranchAndBound, "confer", lambda *both: talks.append(confer(*both)))
    sheets = lateness_plan(customers=30, sites=8, periods=12, strategic=6, shape=1, delay=1, seed=3)
    one, two, again = (latenet.solve(plan_of(sheets), method="decompose", gap=0, threads=n) for n in (1, 2, 2))
    assert len(talks) > 4
    assert (two.status, two.total_cost) == ("optimal", pytest.approx(one.total_cost, rel=1e-7))
    assert (two.lower_bound, two.deliveries.to_dict()) == (again.lower_bound, again.deliveries.to_dict())


def with_a_prohibitive_size(cost):
    sheets = region_plan(sites=12, customers=20, periods=8, modules=3, reach=12, delay=0, rules="expand-reduce")
    for row in sheets["Site costs"][1:]:
        row[2] = cost if row[1] == 3 else row[2]
    return sheets


@pytest.mark.parametrize("first_plan_pays_it", [False, True])
@pytest.mark.parametrize("method", ["decompose", "lagrangian"])
def test_a_prohibitive_cost_neither_lifts_the_bound_nor_spoils_it(method, first_plan_pays_it, monkeypatch):
    known = latenet.solve(plan_of(with_a_prohibitive_size(1e6)), method=method, gap=2).total_cost
    if first_plan_pays_it:
        monkeypatch.setattr(search, "widest_path", lambda plan: np.full((12, 8), 3))
    events = []
    result = latenet.solve(plan_of(with_a_prohibitive_size(1e13)), method=method, gap=2, progress=events.append)
    assert 0.95 * known < result.lower_bound <= max(event.bound for event in events) <= known
