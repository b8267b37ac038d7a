"""Every method against enumeration, with suppliers and stock. Each also prices today's network."""

import copy
import math

import pytest
from support.enumeration_with_supply import NO_LIMIT, plan_with_supply
from support.methods import always_by_prices, compare_with_enumeration

from latenet.methods.catalogue import ENGINE_METHODS


def optimum_with(case, **changes):
    other = copy.copy(case)
    vars(other).update(changes)
    return other.optimum()


def agrees(case, methods=("auto", "gmc", *ENGINE_METHODS)):
    return compare_with_enumeration(case, methods).startswith("same optimum")


def test_each_method_finds_the_enumerated_optimum_or_refuses():
    outcomes = [compare_with_enumeration(plan_with_supply(seed)) for seed in (1, 4, 8, 16, 17)]
    assert sum(outcome.startswith("same optimum") for outcome in outcomes) >= 4
    assert "infeasible" in outcomes


def test_gmc_finds_it_under_every_rule_set_and_rule():
    cases = [plan_with_supply(seed) for seed in (*range(50, 57), 73, 74, 78, 104, 110, 116, 117, 122)]
    assert all(agrees(case, ["gmc"]) for case in cases)
    assert len({case.rules for case in cases}) == 7
    for rule in ("whole", "least", "single", "limits", "service", "kg", "build_time", "residual"):
        assert any(getattr(case, rule) and case.suppliers for case in cases), rule


@pytest.mark.parametrize("seed", [40, 63])
def test_a_plan_that_is_feasible_only_by_building_ahead(seed):
    case = plan_with_supply(seed)
    assert optimum_with(case, holding={}) == math.inf
    assert agrees(case)


@pytest.mark.parametrize("seed", [18, 68])
def test_a_site_that_would_gain_by_holding_stock_while_it_is_paused_or_closed(seed):
    case = plan_with_supply(seed)

    def also_while_shut(history, site, t):
        return case.room_for_stock(history, site, t) if history[t][case.sites.index(site)] else math.inf

    assert optimum_with(case, room_for_stock=also_while_shut) < 0.9999 * case.optimum()
    assert agrees(case)


def test_storage_that_is_full():
    case = plan_with_supply(14)
    assert optimum_with(case, storage={}) < 0.9999 * case.optimum()
    assert agrees(case)


@pytest.mark.parametrize("seed", [28, 52])
def test_a_supplier_that_is_the_bottleneck(seed):
    case = plan_with_supply(seed)
    assert optimum_with(case, size=case.size | dict.fromkeys(case.suppliers, NO_LIMIT)) < 0.9999 * case.optimum()
    assert agrees(case)


def test_branching_on_prices_finds_it_too():
    with always_by_prices():
        assert all(agrees(plan_with_supply(seed), ["decompose"]) for seed in (2, 28, 32))
