"""Varied plans and schedules, and plain ways to check a method on them."""

import math
import random
import re
from contextlib import contextmanager

import numpy as np
import pytest

import latenet
from latenet.flows.parameters import FLOWS
from latenet.generators.company import company_plan
from latenet.generators.lateness import lateness_plan
from latenet.methods.catalogue import METHODS, choose_method, methods_for
from latenet.methods.parameters import CHOICE
from latenet.plan.deadline import Options
from latenet.plan.graph import graph_of
from latenet.plan.routes import routes_of
from support.enumeration import RULES, RandomPlan
from support.enumeration_with_supply import SuppliedPlan
from support.workbooks import plan_of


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


class ClusteredPlan:
    """A small company under any rule set, with waits across stages; often single-sourced, for some or all."""

    def __init__(self, seed, single_source=None, **options):
        draw = random.Random(f"clustered {seed}")
        self._sheets = sheets = company_plan(
            sites=draw.randint(2, 5),
            customers=draw.randint(4, 12),
            periods=draw.choice((1, 3, 4, 6, 12)),
            strategic_every=draw.choice((1, 2, 3, 6)),
            seed=seed,
            **options,
        )
        single = draw.random() < 0.5 if single_source is None else single_source
        for row, delays in zip(sheets["Segments"][1:], ((0, 0, 0, 1), (1, 2, 3)), strict=True):
            delay, sourced = draw.choice(delays), single and (row[0] == "Retail" or draw.random() < 0.7)
            row[1:] = delay, draw.choice((0.5, 6, 20)), "yes" if sourced else "no", draw.choice((None, None, None, 90))
        sheets["Segments"][0].append("Unserved cost")
        sheets["Settings"] = [row for row in sheets["Settings"] if row[0] != "Network rules"]
        sheets["Settings"].append(["Network rules", draw.choice(("one-way", "expand-reduce"))])
        changes = draw.choice((0.02, 0.2, 1))
        for row in sheets["Site costs"][1:]:
            row[2:6] = [cost and cost * changes for cost in row[2:6]]

    def sheets(self):
        return self._sheets


def clustered_with_supply(seed, single_source=None):
    """With stock, suppliers or both. Often the suppliers are plants that have yet to open."""
    draw = random.Random(f"supplied {seed}")
    suppliers = draw.choice((0, 2, 3, 4))
    case = ClusteredPlan(seed, single_source, suppliers=suppliers, stock=not suppliers or draw.random() < 0.6)
    sheets = case.sheets()
    if draw.random() < 0.3:
        sheets["Settings"] = [row for row in sheets["Settings"] if row[0] != "Max periods in stock"]
    if suppliers and draw.random() < 0.6:
        header, *plants = sheets["Suppliers"]
        header += ["Status", "Max modules"]
        for plant in plants:
            plant[header.index("Capacity")] *= 2
            plant += ["candidate", draw.choice((1, 2))]
            costs = [draw.choice((2e3, 2e4, 1e5)), 0, draw.choice((1e3, 3e4)), 0, draw.choice((0, 5e3))]
            sheets["Site costs"].append([plant[0], "each", *costs])
    return case


@contextmanager
def one_route_at_first():
    """The LP of a schedule has to find the routes that it needs, however small the plan."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(FLOWS, "few_columns", 0)
        patch.setattr(FLOWS, "first_columns", 1)
        yield


@contextmanager
def always_by_prices():
    """`decompose` branches on the Lagrangian prices, however small the plan and whatever its kind."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(CHOICE, "routes_for_prices", 0)
        patch.setattr(CHOICE, "rivalry", 2.0)
        yield


def compare_clustered(seed, single_source=None, seconds=None, make=ClusteredPlan):
    case = make(seed, single_source)
    single = any(row[3] == "yes" for row in case.sheets()["Segments"][1:])
    with always_by_prices():
        return compare_with_gmc(case, "lagrangian" if single else "decompose", seconds)


def compare_with_gmc(case, method="decompose", seconds=None):
    """Returns how the plan turned out. Only `lagrangian`, or a search that has used up the `seconds` given, may end
    with a true bound but without a proof.
    """
    try:
        plan = plan_of(case.sheets())
    except latenet.InputError:
        assert not case.schedules("S0")
        return "contradictory"
    try:
        exact = latenet.solve(plan, method="gmc", gap=0, time_limit=seconds)
    except latenet.InfeasibleError:
        with pytest.raises(latenet.InfeasibleError):
            latenet.solve(plan, method=method)
        return "infeasible"
    assert seconds or exact.status == "optimal"
    optimum, outcome = exact.total_cost, "same optimum" if exact.status == "optimal" else "unproven"
    for gap in (0, 2):
        events = []
        result = latenet.solve(plan, method=method, gap=gap, time_limit=seconds, progress=events.append)
        slack = 1e-6 * sum(map(abs, result.costs.values()))
        assert result.total_cost >= exact.lower_bound - slack
        is_excused = method == "lagrangian" or (seconds and result.stopped_by == "time-limit")
        if not is_excused or result.status == "optimal":
            assert result.status == "optimal"
            assert result.total_cost <= optimum + slack + gap / 100 * abs(result.total_cost)
        else:
            outcome = "unproven"
        assert max(result.lower_bound, *(event.bound for event in events)) <= optimum + slack
    return outcome


def random_schedules(plan, number):
    draw, graph = np.random.default_rng(0), graph_of(plan)
    wishes = draw.uniform(-1, 0, (number, len(plan.sites), plan.stages, plan.sizes)) * np.arange(plan.sizes)
    return [graph.sizes(graph.cheapest_path(wish, np.where(graph.usable, 0, np.inf))[0]) for wish in wishes]


def knapsack_values(plan, prices):
    """[stage, site, size] Each site's best use of each size, at these prices per unit of capacity, one by one."""
    routes, orders = routes_of(plan), plan.orders
    values = np.zeros((plan.stages, len(plan.sites), plan.sizes))
    for site, period, size in np.argwhere(graph_of(plan).possible_sizes[:, plan.periods.stage]):
        here = (routes.site == site) & (routes.handled == period)
        order, room = routes.order[here], plan.sites.capacity[site, period, size]
        margins = (routes.cost[here] + plan.discounted_processing[site, period, size]) / orders.use[order] - prices[
            order
        ]
        for margin, load in sorted(zip(np.minimum(margins, 0), orders.load[order], strict=True)):
            values[plan.periods.stage[period], site, size] += margin * min(room, load)
            room -= min(room, load)
    return values


def compare_with_enumeration(case, methods=METHODS, seconds=60):
    """Returns how the plan turned out."""
    optimum = case.optimum()
    try:
        plan = plan_of(case.sheets())
    except latenet.InputError:
        assert optimum == math.inf
        return "contradictory"
    outcome = "infeasible" if optimum == math.inf else "same optimum"
    for method in methods:
        if method == "gmc" == choose_method(plan, Options()) and "auto" in methods:
            continue  # the same solve
        if method not in methods_for(plan):
            with pytest.raises(latenet.InputError, match=f"'{re.escape(method)}' cannot express.*Use auto.*gmc"):
                latenet.solve(plan, method=method)
        elif optimum == math.inf:
            unproven = (latenet.NoPlanError,) if method == "lagrangian" else ()
            with pytest.raises((latenet.InfeasibleError, *unproven)):
                latenet.solve(plan, method=method, time_limit=seconds)
        else:
            events = []
            result = latenet.solve(plan, method=method, gap=0, time_limit=seconds, progress=events.append)
            slack = 1e-6 * sum(map(abs, result.costs.values()))
            found = method, result.status, result.total_cost, result.lower_bound, optimum
            assert result.total_cost >= optimum - slack, found
            assert max(result.lower_bound, *(event.bound for event in events)) <= optimum + slack, found
            if isinstance(case, SuppliedPlan) and any(case.now.values()):
                today = case.as_is_cost()
                assert result.as_is_cost == (today and pytest.approx(today, rel=2e-4)), (result.as_is_cost, today)
            if method != "lagrangian" or result.status == "optimal":
                assert result.status == "optimal", found
                assert result.total_cost <= optimum + slack, found
            else:
                outcome = "same optimum, but lagrangian unproven"
    return outcome


def plan_with_many_orders(kind):
    """The `kind` is "delays" or "products"."""
    if kind == "delays":
        return plan_of(lateness_plan(customers=120, sites=12, periods=6, strategic=3, shape=2, delay=2))
    return plan_of(RandomPlan(3, "expand-reduce", sites=5, customers=60, periods=4, stages=3).sheets())


def plan_with_few_orders(kind):
    """The `kind` is "delays" or "products"."""
    if kind == "delays":
        return plan_of(lateness_plan(customers=30, sites=6, periods=12, strategic=6, shape=2, delay=3))
    return plan_of(RandomPlan(3, "expand-reduce", sites=4, customers=8, periods=6, stages=3).sheets())
