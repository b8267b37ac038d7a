"""Any row on the routes and sizes can be priced: the engine obeys it, and its bounds know what it costs."""

import math

import numpy as np
import pytest
from support.enumeration import RULES
from support.enumeration_under_rules import RuledPlan, plan_with_targets
from support.methods import compare_with_enumeration, random_schedules
from support.workbooks import plan_of, two_towns

import latenet
from latenet.constraints import catalogue
from latenet.constraints.capacity import on_sizes
from latenet.constraints.min_throughput import MinThroughput
from latenet.constraints.rows import ROUTES, SIZES, Rows, Terms
from latenet.flows.deliveries import shares_of
from latenet.flows.priced_flow import flow_for
from latenet.flows.solving import best_deliveries
from latenet.methods.incumbent import Incumbent
from latenet.methods.lagrangian.heuristic import heuristic_for
from latenet.methods.parameters import PLANS
from latenet.plan.deadline import Deadline, Options
from latenet.plan.graph import graph_of


class PricedMinThroughput(MinThroughput):
    """A rule that the engine has never seen, with terms on the sizes, whose optima the enumeration knows."""

    kind = "priced"

    def schedule_rows(self):
        return ()

    def flow_rows(self, scope):
        least, routes = self.plan.sites.min_throughput, scope.routes
        periods, sized = least.shape[1], np.argwhere(least)
        on_size = on_sizes(self.plan, sized, -least[least > 0])
        terms = {
            ROUTES: Terms.of(routes.site * periods + routes.handled, np.arange(len(routes))),
            SIZES: on_size._replace(row=sized[:, 0] * periods + sized[:, 1]),
        }
        keys = np.argwhere(np.ones(least.shape[:2]))
        yield Rows("handles_enough", keys, terms, least=0.0, period=keys[:, 1])


def test_a_new_rule_needs_only_its_rows(monkeypatch):
    rules = tuple(PricedMinThroughput if rule is MinThroughput else rule for rule in catalogue.RULES)
    monkeypatch.setattr(catalogue, "RULES", rules)
    cases = [RuledPlan(seed, RULES[seed % 5], ["Min throughput"], periods=4, stages=2) for seed in range(7)]
    outcomes = [compare_with_enumeration(case, ("gmc", "decompose", "lagrangian")) for case in cases]
    assert sum(outcome.startswith("same optimum") for outcome in outcomes) >= 4


@pytest.mark.parametrize(
    ("sheets", "relaxed"),
    [
        # Half of Metz gives the 20 units a period; a quarter gives the 20 in all.
        (two_towns(service=[[None, None, 100, None, 0.8]]), 300 + 320 / 2 + 40),
        (two_towns(["CO2 per unit km", 0.5], ["Max CO2", 10]), 300 + 320 / 4 + 20),
    ],
)
def test_the_lagrangian_bound_knows_what_a_rule_costs(sheets, relaxed):
    best = Incumbent(plan_of(sheets), Deadline())
    with heuristic_for(best, Options()) as heuristic:
        heuristic.ascend(50, patience=100)
    assert 0.75 * (relaxed - 300) <= best.bound - 300 <= relaxed - 300


def test_a_schedule_gets_its_exact_cost_or_a_cut_that_spares_every_feasible_one():
    priced = cut_off = 0
    for seed in range(45):
        case = plan_with_targets(seed)
        if case.whole or case.single or case.least:
            continue
        try:
            plan = plan_of(case.sheets())
        except latenet.InputError:
            continue
        flow, cuts, feasible = flow_for(plan), [], []
        for operating in random_schedules(plan, 6):
            shares = shares_of(plan, operating)
            truth = case.money * case.delivery_cost(operating.T[plan.periods.stage].tolist())
            rough = flow.solve(shares, 0.0, Deadline(), np.inf)
            found = flow.reprice(shares, rough, 0.0, Deadline())
            assert max(rough.cost, found.cost) <= truth * (1 + 1e-7)
            assert (best_deliveries(plan, operating, Deadline()) is None) == math.isinf(truth)
            if found.short:
                cuts += flow.shortage_cuts(found, shares, Deadline())
            else:
                assert found.cost == pytest.approx(truth)
                feasible.append(shares.transpose(1, 0, 2))
        for cut in cuts:
            stages = slice(cut.first_stage, cut.first_stage + cut.weights.shape[1])
            assert all((cut.weights * shares[:, stages]).sum() >= cut.least * (1 - 1e-9) for shares in feasible)
        priced, cut_off = priced + len(feasible), cut_off + len(cuts) * bool(feasible)
    assert min(priced, cut_off) >= 10


@pytest.mark.parametrize("work", [0, PLANS.least_work])
def test_a_schedule_that_misses_a_target_is_repaired_even_if_the_local_search_cannot_move(work, monkeypatch):
    monkeypatch.setattr(PLANS, "least_work", work)
    monkeypatch.setattr(PLANS, "work_per_order", 0)
    best = Incumbent(plan_of(two_towns(service=[[None, None, 100, None, 0.8]])), Deadline())
    with heuristic_for(best, Options()) as heuristic:
        heuristic.make_plan(graph_of(best.plan).unchanged_path(), heuristic._relaxation.first_prices)
    assert best.cost == pytest.approx(660)
