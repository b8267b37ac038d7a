"""Plans that keep the rules which the engine leaves out."""

from dataclasses import replace

import numpy as np
import pytest
from support.workbooks import plan_of

from latenet.generators.region import region_plan
from latenet.methods.incumbent import Incumbent
from latenet.methods.relax_and_fit import relax_and_fit
from latenet.plan.deadline import Deadline, Options
from latenet.result.checking import breaches


@pytest.mark.parametrize("rule", ["Single source", "Min throughput"])
def test_a_rule_on_deliveries_has_a_plan_even_if_the_engine_finds_none(rule):
    plan = plan_of(region_plan(sites=8, customers=30, periods=3, reach=5, rules="expand-reduce"))
    if rule == "Single source":
        plan = replace(plan, customers=replace(plan.customers, single_source=np.ones(30, dtype=bool)))
    else:
        sites, lost = replace(plan.sites, min_throughput=0.97 * plan.sites.capacity), np.full(30, 500.0)
        plan = replace(plan, sites=sites, customers=replace(plan.customers, unserved_cost=lost))
    best = Incumbent(plan, Deadline())
    relax_and_fit(lambda *_: None, best, Options())
    assert breaches(plan, best.solution("finished")) == []
