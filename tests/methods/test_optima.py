"""Every method against independent truth: enumeration, and plans priced by hand."""

import math

import pytest
from support.enumeration import RULES, RandomPlan
from support.workbooks import base, plan_of, settings

import latenet
from latenet.methods.catalogue import methods_for

OWN_METHODS = {rules: {"gmc", "decompose", "lagrangian"} for rules in RULES}
OWN_METHODS["one-way"] |= {"p1", "p1+", "p2", "p2+"}
OWN_METHODS["pause-reopen"] |= {"1i", "2i", "2i+"}


def agree_with_enumeration(case):
    """Returns the methods that found the optimum; none if there is no plan."""
    optimum = case.optimum()
    if optimum == math.inf:
        with pytest.raises((latenet.InfeasibleError, latenet.InputError)) as refusal:
            latenet.solve(plan_of(case.sheets()))
        assert refusal.type is latenet.InfeasibleError or not case.schedules("S0")
        return []
    plan = plan_of(case.sheets())
    for method in methods_for(plan)[1:]:
        events = []
        result = latenet.solve(plan, method=method, gap=0, progress=events.append)
        assert (method, result.status, result.total_cost) == (
            method,
            "optimal",
            pytest.approx(optimum, rel=1e-6, abs=0),
        )
        assert max(event.bound for event in events) <= optimum + 1e-6 * abs(optimum)
    return methods_for(plan)


@pytest.mark.parametrize("rules", RULES)
def test_all_methods_find_the_enumerated_optimum(rules):
    compared = [agree_with_enumeration(RandomPlan(seed, rules)) for seed in range(6)]
    assert sum(map(bool, compared)) >= 3
    assert sum(OWN_METHODS[rules] <= set(methods) for methods in compared) >= 3


@pytest.mark.parametrize("rules", ["expand-reduce", "pause-reopen-expand-reduce"])
def test_formulations_that_price_by_size_alone_obey_the_rules(rules):
    compared = [agree_with_enumeration(RandomPlan(seed, rules, by_size_alone=True)) for seed in range(100, 104)]
    assert sum("1i" in methods for methods in compared) == sum(map(bool, compared)) >= 3


@pytest.mark.parametrize("money", [1e-7, 1e9])
@pytest.mark.parametrize("rules", RULES)
def test_the_size_of_money_does_not_matter(rules, money):
    cases = (RandomPlan(seed, rules, money=money) for seed in range(200, 220))
    assert OWN_METHODS[rules] <= set(agree_with_enumeration(next(one for one in cases if one.optimum() < math.inf)))


def waiting(delay):
    return {
        "Settings": settings(Module_size=20),
        "Periods": [["Period", "Strategic"], [1, "yes"], [2, "no"]],
        "Sites": [["Site", "Modules now", "Max modules"], ["A", 1, 2]],
        "Site costs": [["Modules", "Expansion", "Maintenance"], ["each", 300, 7]],
        "Segments": [["Segment", "Max delay", "Late penalty"], ["Patient", delay, 4]],
        "Customers": [["Customer", "Segment"], ["X", None], ["Y", "Patient"]],
        "Demand": [["Customer", 1, 2], ["X", 12, 6], ["Y", 14, None]],
        "Transport": [["Customer", "A"], ["X", 1], ["Y", 2]],
    }


@pytest.mark.parametrize("method", ["auto", "p1", "p1+", "p2", "p2+", "gmc", "decompose"])
def test_waiting_spares_a_module(method):
    late = latenet.solve(plan_of(waiting(1)), method=method)
    assert {name: cost for name, cost in late.costs.items() if cost} == pytest.approx(
        {"maintenance": 14, "transport": 46, "lateness": 6 * 4}
    )
    assert late.as_is_cost == pytest.approx(84)
    prompt = latenet.solve(plan_of(waiting(0)), method=method)
    assert (prompt.total_cost, prompt.as_is_cost) == (pytest.approx(300 + 28 + 46), None)


def test_each_cost_is_discounted_in_its_own_period():
    sheets = waiting(1) | {"Settings": settings(Module_size=20, Discount_rate=0.25, Periods_per_year=1)}
    sheets["Transport"] = [["Customer", "From period", "A"], ["X", None, 1], ["Y", None, 2], ["Y", 2, 3]]
    costs = latenet.solve(plan_of(sheets)).costs
    assert costs["maintenance"] == pytest.approx(7 + 7 * 0.8)
    assert costs["transport"] == pytest.approx(12 + 8 * 2 + (6 + 6 * 3) * 0.8)
    assert costs["lateness"] == pytest.approx(6 * 4 * 0.8)


def one_period(sites, demand, transport):
    return {
        "Sites": [["Site", "Max modules", "Module size"], *([name, 1, size] for name, size, _ in sites)],
        "Site costs": [["Site", "Opening"], *([name, cost] for name, _, cost in sites)],
        "Demand": [["Customer", 1], *demand],
        "Transport": [["Customer", *(name for name, *_ in sites)], *transport],
    }


@pytest.mark.parametrize("method", ["p1", "p2+", "gmc", "decompose"])
@pytest.mark.parametrize(
    ("sheets", "optimum"),
    [
        pytest.param(
            one_period([("A", 1e20, 1000), ("B", 1e20, 10)], [["X", 5]], [["X", 0, 100]]),
            510,
            id="huge capacity",
        ),
        pytest.param(one_period([("A", 1e6, 10), ("B", 1e6, 500)], [["X", 1e6]], [["X", 0, 0]]), 10, id="exactly full"),
        pytest.param(
            one_period([("A", 1e6, 10), ("B", 1e6, 500)], [["X", 1e6 + 1]], [["X", 0, 0]]),
            510,
            id="one unit over",
        ),
        pytest.param(
            one_period([("A", 1e9, 10), ("B", 1e9, 500)], [["X", 1e8], ["Y", 1e-3]], [["X", 0, 1e-4], ["Y", "no", 0]]),
            510,
            id="tiny order",
        ),
        pytest.param(
            one_period([("A", 9, 1e14), ("B", 9, 3), ("C", 9, 2)], [["X", 5]], [["X", 0, 1, 1e14]]),
            8,
            id="prohibitive costs",
        ),
        pytest.param(one_period([("A", 9, 3)], [["X", 0]], [["X", 1]]), 0, id="no demand"),
    ],
)
def test_awkward_numbers(sheets, optimum, method):
    result = latenet.solve(plan_of(sheets), method=method, gap=0)
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize("method", ["p1", "p2", "gmc", "decompose"])
def test_a_site_is_not_resized_in_the_period_in_which_it_opens(method):
    """Opening with 1 and adding 1 at once would cost 20."""
    sheets = base(
        Sites=[["Site", "Max modules"], ["Lyon", 2]],
        Site_costs=[["From period", "Modules", "Opening", "Expansion"], [2, 1, 10, 10], [2, 2, 900, None]],
        Demand=[["Customer", 1, 2], ["Acme", 0, 2000]],
        Transport=[["Customer", "Lyon"], ["Acme", 0]],
    )
    assert latenet.solve(plan_of(sheets), method=method).total_cost == pytest.approx(900)
