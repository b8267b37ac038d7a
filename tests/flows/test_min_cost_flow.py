"""The kernels for a mix of sizes, against the LP and against plain Python."""

import numpy as np
import pytest
from support.methods import knapsack_values, plan_with_few_orders, random_schedules
from support.workbooks import plan_of

from latenet.flows.deliveries import shares_of
from latenet.flows.min_cost_flow import MinCostFlow
from latenet.flows.parameters import FLOWS
from latenet.flows.solving import best_deliveries
from latenet.generators.lateness import lateness_plan
from latenet.plan.deadline import Deadline, TimeToStop


@pytest.fixture(params=["delays", "products"])
def plan(request):
    return plan_with_few_orders(request.param)


@pytest.mark.parametrize("work_per_call", [1, FLOWS.work_per_call])
def test_the_kernels_give_what_an_lp_and_plain_python_give(plan, work_per_call, monkeypatch):
    monkeypatch.setattr(FLOWS, "work_per_call", work_per_call)
    flow, compared = MinCostFlow(plan, 1e5), 0
    for operating in random_schedules(plan, 12):
        found = flow.solve(shares_of(plan, operating), 1.0, Deadline(), np.inf)
        exact = best_deliveries(plan, operating, Deadline())
        assert found.short == (exact is None)
        if exact:
            compared += 1
            assert found.cost == pytest.approx(exact[1], rel=1e-9)
            origins, prices = flow.origins, found.prices.orders
            values = origins.by_stage(origins.values(prices))
            assert values == pytest.approx(knapsack_values(plan, prices))
            assert prices @ plan.orders.load + (values * shares_of(plan, operating)).sum() == pytest.approx(exact[1])
    assert compared >= 4


def test_a_long_search_for_the_exact_flows_stops_at_the_deadline(monkeypatch):
    plan = plan_of(lateness_plan(customers=30, sites=6, periods=12, strategic=6, shape=2, delay=3))
    monkeypatch.setattr(FLOWS, "work_per_call", 1)
    one_module_each = shares_of(plan, np.ones((len(plan.sites), plan.stages), dtype=int))
    with pytest.raises(TimeToStop):
        MinCostFlow(plan, 1e5).solve(one_module_each, 1.0, Deadline(0), np.inf)
