"""The kernels for a mix of sizes, against the LP and against plain Python."""

import numpy as np
import pytest
from support.enumeration import RandomPlan
from support.methods import knapsack_values, random_schedules
from support.workbooks import plan_of

from latenet.flows.deliveries import shares_of
from latenet.flows.min_cost_flow import MinCostFlow
from latenet.flows.solving import best_deliveries
from latenet.generators.lateness import lateness_plan
from latenet.plan.deadline import Deadline


@pytest.fixture(params=["delays", "products"])
def plan(request):
    if request.param == "delays":
        return plan_of(lateness_plan(customers=30, sites=6, periods=12, strategic=6, shape=2, delay=3))
    return plan_of(RandomPlan(3, "expand-reduce", sites=4, customers=8, periods=6, stages=3).sheets())


def test_the_kernels_give_what_an_lp_and_plain_python_give(plan):
    flow, compared = MinCostFlow(plan, 1e5), 0
    for operating in random_schedules(plan, 12):
        found = flow.solve(shares_of(plan, operating), 1.0, np.inf)
        exact = best_deliveries(plan, operating, Deadline())
        assert found.short == (exact is None)
        if exact:
            compared += 1
            assert found.cost == pytest.approx(exact[1], rel=1e-9)
            origins = flow.origins
            values = origins.by_stage(origins.values(found.prices.orders))
            assert values == pytest.approx(knapsack_values(plan, found.prices.orders))
            assert found.prices.orders @ plan.orders.load + (
                values * shares_of(plan, operating)
            ).sum() == pytest.approx(exact[1])
    assert compared >= 4
