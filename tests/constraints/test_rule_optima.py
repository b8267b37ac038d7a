"""Every method against enumeration, under partial pausing, relocation, Limits and the rules on deliveries."""

import math
import re

import pytest
from support.enumeration import RULES, RandomPlan
from support.enumeration_under_rules import RuledPlan, ruled_plan
from support.workbooks import plan_of

import latenet
from latenet.methods.catalogue import METHODS, methods_for


def compare_with_enumeration(case, methods=METHODS):
    """Returns how the plan turned out."""
    optimum = case.optimum()
    try:
        plan = plan_of(case.sheets())
    except latenet.InputError:
        assert optimum == math.inf
        return "contradictory"
    outcome = "infeasible" if optimum == math.inf else "same optimum"
    for method in methods:
        if method not in methods_for(plan):
            with pytest.raises(latenet.InputError, match=f"'{re.escape(method)}' cannot express.*Use auto.*gmc"):
                latenet.solve(plan, method=method)
        elif optimum == math.inf:
            unproven = (latenet.NoPlanError,) if method == "lagrangian" else ()
            with pytest.raises((latenet.InfeasibleError, *unproven)):
                latenet.solve(plan, method=method, time_limit=60)
        else:
            events = []
            result = latenet.solve(plan, method=method, gap=0, time_limit=60, progress=events.append)
            slack = 1e-6 * sum(map(abs, result.costs.values()))
            found = method, result.status, result.total_cost, result.lower_bound, optimum
            assert result.total_cost >= optimum - slack, found
            assert max(result.lower_bound, *(event.bound for event in events)) <= optimum + slack, found
            if method != "lagrangian" or result.status == "optimal":
                assert result.status == "optimal", found
                assert result.total_cost <= optimum + slack, found
            else:
                outcome = "same optimum, but lagrangian unproven"
    return outcome


@pytest.mark.parametrize("rules", RULES)
def test_the_two_enumerations_agree(rules):
    optima = [RandomPlan(seed, rules, stages=2).optimum() for seed in range(4)]
    assert [RuledPlan(seed, rules, stages=2).optimum() for seed in range(4)] == pytest.approx(optima)
    assert sum(map(math.isfinite, optima)) >= 2


@pytest.mark.parametrize("first", [0, 10])
def test_each_method_finds_the_enumerated_optimum_or_refuses(first):
    outcomes = [compare_with_enumeration(ruled_plan(seed)) for seed in range(first, first + 10)]
    assert sum(outcome.startswith("same optimum") for outcome in outcomes) >= 4
    assert outcomes.count("same optimum") >= 2
