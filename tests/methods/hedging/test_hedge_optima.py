"""Every method against the enumeration of hedges. `compare_hedge` checks each scenario's figures too."""

import functools
import math

import pytest
from support.enumeration_of_hedges import hedged_plan
from support.hedges import compare_hedge, futures_of

import latenet
from latenet.studies.hedging.study import hedge

case_of = functools.cache(hedged_plan)
SEEDS = {
    "gmc": (70, 299, 225),
    "decompose": (128, 106, 66, 48),
    "lagrangian": (341, 296, 282),
    "auto": (102, 120),
    "p1": (77,),
    "p2+": (126,),
    "1i": (190,),
    "2i": (288,),
    "flow": (146,),
}


def is_below(one, other):
    return one < other - 1e-5 * abs(one)


@pytest.mark.parametrize("method", SEEDS)
def test_each_method_finds_the_enumerated_optimum(method):
    """Each plan runs with its `until` where that hedge costs more than foresight, and otherwise without."""
    for case in map(case_of, SEEDS[method]):
        foresight = case.expected(case.own_optima())
        until = case.until if is_below(foresight, case.optimum(case.until)) else None
        assert is_below(foresight, case.optimum(until))
        outcome, _ = compare_hedge(case, until, method)
        assert outcome == "same optimum" or (method, outcome) == ("lagrangian", "unproven")


def test_those_plans_have_every_rule_set_and_rule():
    cases = [case_of(seed) for seeds in SEEDS.values() for seed in seeds]
    assert len({case.base.rules for case in cases}) == 7
    for rule in ("whole", "least", "single", "limits", "service", "kg", "residual", "suppliers", "holding"):
        assert any(getattr(case.base, rule, None) for case in cases), rule
    changed = {row[1] for case in cases for row in case.rows}
    assert changed >= {"Demand", "Transport", "Maintenance", "Opening", "Capacity", "Min modules", "Max modules"}
    assert changed >= {"Budget", "Min open sites", "Max delay", "Discount rate"}
    assert sum(0 in case.probability for case in cases) >= 3


@pytest.mark.parametrize("seed", [70, 106, 146])
def test_in_some_of_them_a_build_time_keeps_the_changes_shared_for_longer(seed):
    case, hasty = case_of(seed), hedged_plan(seed)
    hasty.shared = lambda until: [(site, t) for site, t in case.shared(until) if t < until]
    assert is_below(hasty.optimum(case.until), case.optimum(case.until))


def test_foresight_is_cheapest_and_then_the_hedge_with_until():
    case = case_of(11)
    with_until, without = (compare_hedge(case, until, "auto")[1] for until in (case.until, None))
    assert is_below(with_until.foresight_cost, with_until.total_cost)
    assert is_below(with_until.total_cost, without.total_cost)


@pytest.mark.parametrize("method", ["gmc", "decompose", "lagrangian"])
def test_a_single_scenario_gives_the_total_of_solve(method):
    case = hedged_plan(109, scenarios=1)
    futures = futures_of(case.sheets())
    found = hedge(futures, method=method, gap=0)
    total = latenet.solve(futures.base, method=method, gap=0).total_cost
    assert [found.total_cost, found.foresight_cost, found.forecast_cost] == pytest.approx([total] * 3)
    assert total == pytest.approx(case.optimum(None))


@pytest.mark.parametrize("method", ["gmc", "decompose"])
def test_no_plan_where_the_enumeration_has_none(method):
    alone, together = case_of(9), case_of(250)
    assert math.inf in alone.own_optima()
    assert math.inf not in together.own_optima()
    assert [compare_hedge(case, None, method)[0] for case in (alone, together)] == ["infeasible"] * 2
