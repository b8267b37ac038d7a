"""The engine against GMC and against plain linear programming. A false bound is the worst fault it could have."""

import itertools
import random
import time

import numpy as np
import pytest
from helpers import plan_of
from numba.core import event
from oracle import RULES, RandomPlan

import latenet
from latenet.engine.deliveries import best_deliveries
from latenet.engine.jit import compiling_off_the_clock
from latenet.engine.master import Master
from latenet.engine.separation import Separator
from latenet.engine.transport import Transport, shares_of
from latenet.generators.lateness import lateness_plan
from latenet.generators.modular import modular_plan
from latenet.plan.graph import graph_of
from latenet.plan.routes import routes_of
from latenet.plan.watch import COMPILING, Watch
from latenet.result.pricing import Priced


def varied_plan(seed):
    """Every rule set and feature; a third of the plans have a period whose demand exactly fills some modules."""
    draw = random.Random(seed)
    periods = draw.randint(3, 6)
    case = RandomPlan(
        seed,
        draw.choice(RULES),
        money=draw.choice((1e-4, 1, 1, 1e3, 1e8)),
        sites=draw.randint(2, 4),
        customers=draw.randint(2, 5),
        periods=periods,
        stages=draw.randint(1, min(periods, 4)),
    )
    if draw.random() < 1 / 3:
        period = draw.randrange(periods)
        keys = [key for key in case.demand if key[2] == period]
        load = sum(size * draw.randint(0, case.most[site]) for site, size in case.size.items())
        case.demand |= {key: load / len(keys) / case.use[key[1]] for key in keys}
    return case


def compare_with_gmc(case, method="decompose"):
    """Returns how the plan turned out. Only `lagrangian` may end with a true bound but without a proof."""
    try:
        plan = plan_of(case.sheets())
    except latenet.InputError:
        assert not case.schedules("S0")
        return "contradictory"
    try:
        optimum = latenet.solve(plan, method="gmc", gap=0).total_cost
    except latenet.InfeasibleError:
        with pytest.raises(latenet.InfeasibleError):
            latenet.solve(plan, method=method)
        return "infeasible"
    outcome = "same optimum"
    for gap in (0, 2):
        events = []
        result = latenet.solve(plan, method=method, gap=gap, progress=events.append)
        slack = 1e-6 * sum(map(abs, result.costs.values()))
        assert result.total_cost >= optimum - slack
        if method != "lagrangian" or result.status == "optimal":
            assert result.status == "optimal"
            assert result.total_cost <= optimum + slack + gap / 100 * abs(result.total_cost)
        else:
            outcome = "unproven"
        assert max(result.lower_bound, *(event.bound for event in events)) <= optimum + slack
    return outcome


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_the_same_optimum_as_gmc_and_no_bound_above_it(first):
    assert [compare_with_gmc(varied_plan(seed)) for seed in range(first, first + 20)].count("same optimum") >= 8


def random_schedules(plan, number):
    draw, graph = np.random.default_rng(0), graph_of(plan)
    wishes = draw.uniform(-1, 0, (number, len(plan.sites), plan.stages, plan.sizes)) * np.arange(plan.sizes)
    return [graph.operating[graph.cheapest_path(wish, np.where(graph.usable, 0, np.inf))[0]] for wish in wishes]


def knapsack_values(plan, prices):
    """[stage, site, size] Each site's best use of each size, at these prices per unit of capacity, one by one."""
    routes, orders = routes_of(plan), plan.orders
    values = np.zeros((plan.stages, len(plan.sites), plan.sizes))
    for site, period, size in np.argwhere(graph_of(plan).possible_sizes[:, plan.periods.stage]):
        here = (routes.site == site) & (routes.period == period)
        order, room = routes.order[here], plan.sites.capacity[site, period, size]
        margins = (routes.cost[here] + plan.discounted_processing[site, period, size]) / orders.use[order] - prices[
            order
        ]
        for margin, load in sorted(zip(np.minimum(margins, 0), orders.load[order], strict=True)):
            values[plan.periods.stage[period], site, size] += margin * min(room, load)
            room -= min(room, load)
    return values


@pytest.fixture(params=["delays", "products"])
def plan(request):
    if request.param == "delays":
        return plan_of(lateness_plan(customers=30, sites=6, periods=12, strategic=6, shape=2, delay=3))
    return plan_of(RandomPlan(3, "expand-reduce", sites=4, customers=8, periods=6, stages=3).sheets())


def test_the_kernels_give_what_an_lp_and_plain_python_give(plan):
    transport, compared = Transport(plan, 1e5), 0
    for operating in random_schedules(plan, 12):
        shipment = transport.ship(shares_of(plan, operating), 1.0, np.inf)
        exact = best_deliveries(plan, operating, Watch())
        assert shipment.short == (exact is None)
        if exact:
            compared += 1
            assert shipment.cost == pytest.approx(exact.cost, rel=1e-9)
            places = transport.places
            values = places.by_stage(places.values(shipment.prices, places.in_periods(np.arange(len(plan.periods)))))
            assert values == pytest.approx(knapsack_values(plan, shipment.prices))
            assert shipment.prices @ plan.orders.load + (values * shares_of(plan, operating)).sum() == pytest.approx(
                exact.cost
            )
    assert compared >= 4


def test_no_stage_cut_removes_a_real_plan(plan):
    """The master's variables are worked out from each schedule's deliveries, and must satisfy every cut."""
    transport, orders = Transport(plan, 1e5), plan.orders
    cuts, schedules = Separator(plan, transport, 1.0, 1e12), random_schedules(plan, 12)
    prices = [transport.ship(shares_of(plan, operating), 1.0).prices for operating in schedules]
    cuts.freeze(frozen := np.minimum(prices[0], 50))
    for some in prices:
        cuts.add_cost_cuts(some)
    crossing, stage = cuts.crossing, plan.periods.stage
    assert len(crossing.orders)
    priced_schedules = [(one, exact) for one in schedules if (exact := best_deliveries(plan, one, Watch()))]
    assert len(priced_schedules) >= 4
    for operating, exact in priced_schedules:
        flows, filled, cost = exact.flows, np.zeros((len(orders), plan.stages)), np.zeros(plan.stages)
        priced = Priced(plan, graph_of(plan).path_operating(operating), flows)
        np.add.at(filled, (flows.order, stage[flows.period]), flows.quantity * orders.use[flows.order])
        filled[np.arange(len(orders)), stage[orders.period]] += flows.unserved * orders.use
        np.add.at(
            cost,
            stage,
            sum(priced.period_costs[name] for name in ("processing", "transport", "lateness", "unserved")),
        )
        point = np.zeros(cuts.variables)
        point[cuts.shares], point[cuts.total] = shares_of(plan, operating), exact.cost
        point[cuts.stage_costs] = cost - frozen[crossing.orders] @ filled[crossing.orders]
        for part, batch, at in zip(cuts.parts, crossing.part_batch, crossing.part_stage, strict=True):
            point[part] = filled[crossing.orders[crossing.batch == batch], at].sum() / crossing.load[batch]
        point[cuts.counts[:, 1:]] = (operating.T[:, :, None] >= np.arange(1, plan.sizes)).sum(axis=1)
        assert cuts.violated(point, 1e-4) == []
        point[cuts.stage_costs] -= exact.cost
        assert cuts.violated(point, 1e-4) != []


@pytest.mark.parametrize("shape", [1, 2, 3])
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


def test_one_small_order_with_very_dear_lanes():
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


def test_compiling_is_given_back_once_however_many_steps_listen(monkeypatch):
    now, stages = [100.0], []
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    watch = Watch(10, lambda progress: stages.append(progress.stage))
    watch.report("Searching")
    inner = watch.aside(4)
    with compiling_off_the_clock(watch), compiling_off_the_clock(watch), compiling_off_the_clock(inner):
        now[0] += 1
        with event.trigger_event("numba:compile"):
            now[0] += 30
    assert (watch.seconds_left, inner.seconds_left) == (9, 3)
    assert COMPILING in stages
    assert stages[-1] == "Searching"
