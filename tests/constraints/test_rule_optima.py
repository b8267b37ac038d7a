"""Every method against enumeration, under partial pausing, relocation, Limits and the rules on deliveries."""

import math

import pytest
from support.enumeration import RULES, RandomPlan
from support.enumeration_under_rules import RuledPlan, plan_with_building, plan_with_targets, ruled_plan
from support.methods import compare_with_enumeration

from latenet.methods.catalogue import ENGINE_METHODS, METHODS

ENGINES = ("auto", *ENGINE_METHODS)


@pytest.mark.parametrize("rules", RULES)
def test_the_two_enumerations_agree(rules):
    optima = [RandomPlan(seed, rules, stages=2).optimum() for seed in range(4)]
    assert [RuledPlan(seed, rules, stages=2).optimum() for seed in range(4)] == pytest.approx(optima)
    assert sum(map(math.isfinite, optima)) >= 2


def test_each_method_finds_the_enumerated_optimum_or_refuses():
    outcomes = [compare_with_enumeration(ruled_plan(seed)) for seed in range(5, 15)]
    assert sum(outcome.startswith("same optimum") for outcome in outcomes) >= 4
    assert outcomes.count("same optimum") >= 2


@pytest.mark.parametrize(("seeds", "methods"), [(range(8), METHODS), ([*range(32, 38), 858], ENGINES)])
def test_each_method_finds_the_enumerated_optimum_under_service_and_co2(seeds, methods):
    outcomes = [compare_with_enumeration(plan_with_targets(seed), methods) for seed in seeds]
    assert outcomes.count("same optimum") >= len(seeds) / 3
    assert "infeasible" in outcomes


def test_each_method_finds_the_enumerated_optimum_with_build_time_and_residual_value():
    outcomes = [compare_with_enumeration(plan_with_building(seed)) for seed in range(10)]
    assert outcomes.count("same optimum") >= 4
