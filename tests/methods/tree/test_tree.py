"""The branch and bound on Lagrangian bounds: its relaxation against an LP, and its results against other methods."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog
from support.enumeration_under_rules import plan_with_targets, ruled_plan
from support.methods import (
    ClusteredPlan,
    always_by_prices,
    clustered_with_supply,
    compare_clustered,
    compare_with_enumeration,
    random_schedules,
)
from support.workbooks import plan_of

import latenet
from latenet.generators.company import company_plan
from latenet.generators.lateness import lateness_plan
from latenet.generators.modular import modular_plan
from latenet.methods.first_plan import widest_path
from latenet.methods.first_prices import guess_prices, suits_prices
from latenet.methods.parameters import TREE
from latenet.methods.tree.cover import covers_for
from latenet.methods.tree.linked import LinkedRelaxation
from latenet.plan.graph import graph_of
from latenet.plan.routes import routes_of


def best_earnings(plan, site, sizes, prices):
    """By an LP, in which the site takes each order at most once."""
    routes, orders = routes_of(plan), plan.orders
    routes = routes[routes.site == site]
    size = sizes[plan.periods.stage]
    margin = routes.cost + plan.discounted_processing[site, routes.handled, size[routes.handled]] - prices[routes.order]
    periods = np.arange(len(plan.periods))
    rows = np.vstack([routes.order == np.arange(len(orders))[:, None], routes.handled == periods[:, None]])
    return linprog(margin, rows * 1.0, np.append(orders.load, plan.sites.capacity[site, periods, size])).fun


@pytest.mark.parametrize("seed", range(8))
def test_a_site_earns_what_an_lp_says_on_its_only_schedule_and_no_less_among_others(seed):
    plan = plan_of(ClusteredPlan(seed, single_source=False).sheets())
    graph, relaxation, draw = graph_of(plan), LinkedRelaxation(plan, None, None), np.random.default_rng(seed)
    everything, stages = np.isfinite(relaxation.state_cost), np.arange(plan.stages)
    for operating in random_schedules(plan, 2):
        prices = relaxation.first_prices * draw.uniform(0.7, 2, len(plan.orders))
        expected = [best_earnings(plan, site, sizes, prices) for site, sizes in enumerate(operating)]
        own = operating[:, :, None] == graph.operating
        for alive in (own, everything):
            relaxation.restrict(alive, alive)
            trial = relaxation.bound(prices)
            found = [
                trial.size_value[stages, site, sizes].sum()
                + trial.overlap[stages[1:], site, sizes[:-1], sizes[1:]].sum()
                for site, sizes in enumerate(operating)
            ]
            assert np.all(found <= np.array(expected) + 1e-4)
            if alive is own and plan.stages <= 2:  # an order that can wait across three stages may count twice
                assert found == pytest.approx(expected, abs=1e-4)


def test_the_sites_cover_the_demand_as_cheaply_as_enumeration_finds():
    plan = plan_of(company_plan(sites=4, customers=9, periods=1))
    plan = replace(plan, demand=1.2 * plan.demand)
    cost = np.random.default_rng(0).uniform(0, 1, (4, 5)) + np.arange(5) * [[1], [2], [1.5], [0.7]]
    enough = [one for one in itertools.product(range(5), repeat=4) if 2500 * sum(one) >= plan.demand.sum()]
    totals = {one: cost[np.arange(4), one].sum() for one in enough}
    (cover,), state = covers_for(plan), cost.argmin(axis=1)
    assert tuple(state) not in totals
    assert totals[tuple(cover.enforced(cost, state))] == pytest.approx(min(totals.values()))
    through = [[min(t for one, t in totals.items() if one[site] == size) for size in range(5)] for site in range(4)]
    assert cost + cover.others(cost) == pytest.approx(np.array(through))


def test_the_suppliers_have_a_cover_of_their_own():
    plan = plan_of(company_plan(sites=4, customers=9, periods=1, suppliers=2))
    assert sorted(cover.members.tolist() for cover in covers_for(plan)) == [[0, 1, 2, 3], [4, 5]]


def test_small_companies_with_plants_and_stock_have_the_optimum_of_gmc():
    outcomes = [compare_clustered(seed, single_source=False, make=clustered_with_supply) for seed in (2, 5, 6)]
    assert outcomes == ["same optimum"] * 3


def test_small_companies_have_the_optimum_of_gmc():
    assert [compare_clustered(seed, single_source=False) for seed in range(4, 10)] == ["same optimum"] * 6


def test_every_rule_has_the_optimum_of_enumeration():
    with always_by_prices():
        cases = [kind(seed) for kind in (ruled_plan, plan_with_targets) for seed in range(5)]
        outcomes = [compare_with_enumeration(case, ["decompose"]) for case in cases]
    assert outcomes.count("same optimum") >= 6


def test_nodes_that_forget_their_prices_lead_to_the_same_optimum(monkeypatch):
    plan = plan_of(company_plan(sites=8, customers=24, periods=12, strategic_every=3, seed=2))
    usual = latenet.solve(plan)
    monkeypatch.setattr(TREE, "most_bytes", 1)
    short_of_memory = latenet.solve(plan)
    assert usual.status == short_of_memory.status == "optimal"
    assert short_of_memory.total_cost == pytest.approx(usual.total_cost, rel=1e-4)


def test_a_company_suits_the_prices_and_a_plan_with_random_transport_costs_does_not():
    company, paper = plan_of(company_plan(periods=6)), plan_of(lateness_plan(periods=6))
    assert [suits_prices(plan, guess_prices(plan, widest_path(plan))) for plan in (company, paper)] == [True, False]


def test_a_plan_that_relocates_gets_its_restricted_search_before_any_branching(monkeypatch):
    """Local search leaves it 2.3% too expensive, and dives do not fix that."""
    monkeypatch.setattr("latenet.methods.tree.method.branch_on_prices", lambda *_: pytest.fail("It branched first."))
    sheets = modular_plan(sites=250, customers=250, modules=3, side=380, demand="irregular", rules="relocate", seed=9)
    assert latenet.solve(plan_of(sheets), gap=0.5).total_cost == pytest.approx(9_927_006, rel=5e-3)
