"""The LP that finds the routes it needs, against the one that has them all."""

import pytest
from support.methods import one_route_at_first, random_schedules
from support.workbooks import plan_of

from latenet.flows.solving import best_deliveries
from latenet.generators.company import company_plan
from latenet.plan.deadline import Deadline
from latenet.plan.graph import graph_of
from latenet.plan.solution import Solution
from latenet.result.checking import breaches
from latenet.result.pricing import Priced


@pytest.mark.parametrize("options", [{}, {"stock": True}, {"suppliers": 3, "stock": True, "service": True}])
def test_it_costs_the_same_and_passes_the_check(options):
    plan, compared = plan_of(company_plan(sites=5, customers=30, periods=12, **options)), 0
    for operating in random_schedules(plan, 4):
        halved = (operating + 1) // 2
        for sizes in (operating, halved):
            in_full = best_deliveries(plan, sizes, Deadline())
            with one_route_at_first():
                found = best_deliveries(plan, sizes, Deadline())
            assert (found is None) == (in_full is None)
            if found:
                path = graph_of(plan).path_operating(sizes)
                assert not breaches(plan, Solution(path, found[0], 0.0))
                fixed, compared = graph_of(plan).path_cost(path).sum(), compared + 1
                assert found[1] == pytest.approx(in_full[1], rel=1e-8)
                assert Priced(plan, path, found[0]).total == pytest.approx(fixed + found[1], rel=1e-8)
    assert compared >= 4
