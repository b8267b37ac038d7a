"""The engine against GMC and against plain linear programming. A false bound is the worst fault it could have."""

import itertools

import numpy as np
import pytest
from support.methods import compare_with_gmc, plan_with_few_orders, random_schedules, varied_plan
from support.workbooks import plan_of

import latenet
from latenet.flows.deliveries import shares_of
from latenet.flows.min_cost_flow import MinCostFlow
from latenet.flows.solving import best_deliveries
from latenet.generators.lateness import lateness_plan
from latenet.generators.modular import modular_plan
from latenet.methods.benders.cuts import BendersCuts
from latenet.methods.benders.master import Master
from latenet.plan.deadline import Deadline
from latenet.plan.graph import graph_of
from latenet.result.pricing import Priced


def test_the_same_optimum_as_gmc_and_no_bound_above_it():
    assert [compare_with_gmc(varied_plan(seed)) for seed in range(20)].count("same optimum") >= 8


@pytest.fixture(params=["delays", "products"])
def plan(request):
    return plan_with_few_orders(request.param)


def test_no_stage_cut_removes_a_real_plan(plan):
    """The master's variables are worked out from each schedule's deliveries, and must satisfy every cut."""
    flow, orders = MinCostFlow(plan, 1e5), plan.orders
    cuts, schedules = BendersCuts(plan, 1.0, 1e12), random_schedules(plan, 12)
    prices = [flow.solve(shares_of(plan, operating), 1.0, Deadline()).prices for operating in schedules]
    cuts.freeze(frozen := np.minimum(prices[0].orders, 50))
    for some in prices:
        cuts.add_cost_cuts(some)
    crossing, stage = cuts.crossing, plan.periods.stage
    assert len(crossing.orders)
    priced_schedules = [(one, exact) for one in schedules if (exact := best_deliveries(plan, one, Deadline()))]
    assert len(priced_schedules) >= 4
    for operating, exact in priced_schedules:
        flows, filled, cost = exact[0], np.zeros((len(orders), plan.stages)), np.zeros(plan.stages)
        priced = Priced(plan, graph_of(plan).path_operating(operating), flows)
        np.add.at(filled, (flows.order, stage[flows.period]), flows.quantity * orders.use[flows.order])
        filled[np.arange(len(orders)), stage[orders.period]] += flows.unserved * orders.use
        np.add.at(
            cost,
            stage,
            sum(priced.period_costs[name] for name in ("processing", "transport", "lateness", "unserved")),
        )
        point = np.zeros(cuts.variables)
        point[cuts.shares], point[cuts.total] = shares_of(plan, operating), exact[1]
        point[cuts.stage_costs] = cost - frozen[crossing.orders] @ filled[crossing.orders]
        for part, cohort, at in zip(cuts.parts, crossing.part_cohort, crossing.part_stage, strict=True):
            point[part] = filled[crossing.orders[crossing.cohort == cohort], at].sum() / crossing.load[cohort]
        point[cuts.counts[:, 1:]] = (operating.T[:, :, None] >= np.arange(1, plan.sizes)).sum(axis=1)
        assert cuts.violated(point, 1e-4) == []
        point[cuts.stage_costs] -= exact[1]
        assert cuts.violated(point, 1e-4) != []


@pytest.mark.parametrize("shape", [1, 3])
def test_a_generated_plan_gives_the_optimum_of_p2_plus_and_the_same_answer_twice(shape):
    sheets = lateness_plan(customers=12, sites=4, periods=9, strategic=3, shape=shape, delay=2)
    first, second = (latenet.solve(plan_of(sheets), method="decompose", gap=0) for _ in range(2))
    assert first.total_cost == pytest.approx(latenet.solve(plan_of(sheets), method="p2+", gap=0).total_cost, rel=1e-6)
    assert first.deliveries.equals(second.deliveries)


def test_auto_takes_the_engine_for_all_but_small_plans():
    methods = [
        latenet.solve(plan_of(modular_plan(sites=sites, customers=5 * sites, modules=3))).method for sites in (2, 12)
    ]
    assert methods == ["gmc", "decompose"]


@pytest.mark.parametrize("prohibitive", [1e6, 1e9, 1e13])
@pytest.mark.parametrize("delay", [0, 2])
def test_a_prohibitive_unserved_cost_changes_nothing(prohibitive, delay):
    sheets = lateness_plan(customers=30, sites=6, periods=9, strategic=3, shape=2, delay=delay)
    optimum = latenet.solve(plan_of(sheets), method="decompose", gap=0).total_cost
    sheets["Segments"] = [
        ["Segment", "Max delay", "Unserved cost"],
        ["On time", 0, prohibitive],
        ["Flexible", delay, prohibitive],
    ]
    result = latenet.solve(plan_of(sheets), method="decompose", gap=0, time_limit=30)
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(optimum, rel=1e-7))


def test_one_small_order_with_very_expensive_lanes():
    sheets = lateness_plan(customers=30, sites=6, periods=9, strategic=3, delay=0)
    optimum = latenet.solve(plan_of(sheets), method="decompose", gap=0).total_cost
    sheets["Customers"].append(["Island", "On time"])
    sheets["Demand"].append(["Island", 0.001])
    sheets["Transport"].append(["Island", None, *[1e9] * 6])
    result = latenet.solve(plan_of(sheets), method="decompose", gap=0, time_limit=30)
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(optimum + 1e6, rel=1e-6))


@pytest.mark.parametrize("method", ["gmc", "decompose"])
def test_an_unavoidable_shortage_falls_on_the_cheaper_of_two_huge_costs(method):
    sheets = {
        "Sites": [["Site", "Modules now", "Max modules", "Module size"], ["A", 1, 1, 1000]],
        "Site costs": [["Maintenance"], [1]],
        "Segments": [["Segment", "Max delay", "Unserved cost"], ["Low", 0, 1e12], ["High", 0, 1e13]],
        "Customers": [["Customer", "Segment"], ["X", "Low"], ["Y", "High"]],
        "Demand": [["Customer", 1], ["X", 10], ["Y", 995]],
        "Transport": [["Customer", "A"], [None, 1]],
    }
    result = latenet.solve(plan_of(sheets), method=method)
    assert (result.status, result.total_cost, result.as_is_cost) == ("optimal", *[pytest.approx(5e12)] * 2)


def test_a_master_on_which_highs_gives_up_is_solved_another_way(monkeypatch):
    plan = plan_of(lateness_plan(customers=20, sites=5, periods=9, strategic=3))
    optimum = latenet.solve(plan, method="decompose", gap=0).total_cost
    run, answers = Master._run, itertools.cycle([True] * 7 + [False] * 4)
    monkeypatch.setattr(Master, "_run", lambda master, cutoff: run(master, cutoff) if next(answers) else "unknown")
    result = latenet.solve(plan, method="decompose", gap=0)
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(optimum))

    answers = itertools.chain([True] * 3, itertools.repeat(False))
    result = latenet.solve(plan, method="decompose", gap=0)
    assert result.status == "feasible"
    assert result.lower_bound <= optimum <= result.total_cost


@pytest.mark.parametrize("method", ["gmc", "decompose"])
def test_a_paused_facility_can_be_swapped_for_one_of_its_size(method):
    """A may not pause one of its two modules, so it takes B's paused pair, and reopens one of those."""
    sheets = {
        "Settings": [["Setting", "Value"], ["Module size", 10], ["Network rules", "relocate"]],
        "Sites": [["Site", "Modules now", "Max modules"], ["A", 2, 2], ["B", 2, 2]],
        "Site costs": [
            ["Modules", "Pausing", "Reopening", "Relocation", "Maintenance"],
            [1, "no", 1, 5, 100],
            [2, 2, 50, 5, 200],
        ],
        "Demand": [["Customer", 1, 2], ["X", 20, 10]],
        "Transport": [["Customer", "A", "B"], ["X", 0, "no"]],
    }
    result = latenet.solve(plan_of(sheets), method=method)
    assert result.total_cost == 200 + 2 + 2 + 2 * 5 + 1 + 100
    assert list(result.schedule["To site"].dropna()) == ["B", "A"]
