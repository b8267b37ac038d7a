"""The kernels for one schedule, against the LP."""

import numpy as np
import pytest
from support.methods import plan_with_many_orders, random_schedules

from latenet.flows import program
from latenet.flows.incremental import IncrementalFlow
from latenet.flows.origins import origins_of
from latenet.flows.parameters import FLOWS
from latenet.flows.solving import best_deliveries
from latenet.methods.first_plan import widest_path
from latenet.plan.deadline import Deadline
from latenet.plan.graph import graph_of


@pytest.fixture(params=["delays", "products"])
def plan(request):
    return plan_with_many_orders(request.param)


def test_rerouting_tracks_the_true_cost_and_can_go_back(plan):
    origins, widest = origins_of(plan), graph_of(plan).sizes(widest_path(plan))
    flow = IncrementalFlow(origins, widest, np.zeros(len(origins)), np.full(len(plan.orders), 1e4), Deadline())
    start, compared = flow.cost, 0
    for operating in random_schedules(plan, 8):
        operating, mark = np.maximum(operating, widest - 1), flow.mark()
        for site, stage in np.argwhere(operating != widest):
            periods = np.flatnonzero(plan.periods.stage == stage)
            assert flow.resize(site, periods, operating[site, stage], np.inf, np.inf)
        if found := flow.flows():
            least = best_deliveries(plan, operating, Deadline())[1]
            assert found[1] == pytest.approx(flow.cost)
            assert flow.cost - flow.missed_gain() - 1e-6 <= least <= flow.cost + 1e-6 < 1.02 * least
            compared += 1
        flow.go_back(mark)
        assert flow.flows()[1] == pytest.approx(start)
    assert compared >= 4


def test_large_plans_get_their_deliveries_from_the_kernels_at_the_cost_of_the_lp(plan, monkeypatch):
    widest = graph_of(plan).sizes(widest_path(plan))
    by_lp = best_deliveries(plan, widest, Deadline())[1]
    monkeypatch.setattr(FLOWS, "many_routes", 0)
    monkeypatch.setattr(program, "solve_linear", None)
    assert best_deliveries(plan, widest, Deadline())[1] == pytest.approx(by_lp, rel=1e-9)
