"""Suppliers and stock in plans priced by hand, and the check's answer to each way of breaking their rules."""

from dataclasses import replace

import numpy as np
import pytest
from support.chain import chain, network
from support.workbooks import plan_of

import latenet
from latenet.methods.catalogue import methods_for
from latenet.plan.solution import Solution
from latenet.result.checking import breaches

PEAK = (60, 60, 150)


def held(*settings, cost=1):
    return [["Setting", "Value"], ["Holding cost", cost], *settings]


def expensive_later(rules, demand, **sheets):
    """Lyon costs 50 a period and can stop for nothing. Stock is free, and a unit costs 8 more from period 2."""
    return network(
        demand=demand,
        Settings=held(["Network rules", rules], cost=0),
        Site_costs=[["Maintenance", "Closing", "Pausing", "Reopening"], [50, 0, 0, 0]],
        Inbound=[["Supplier", "Site", "From period", "Cost"], ["Plant", "Lyon", None, 1], ["Plant", "Lyon", 2, 9]],
        **sheets,
    )


def two_suppliers(header, plant, mill, **sheets):
    """A unit from Mill costs 5 more."""
    return network(
        Suppliers=[["Supplier", "Processing", *header], ["Plant", 0, *plant], ["Mill", 5, *mill]],
        Inbound=[["Supplier", "Lyon"], ["Plant", 1], ["Mill", 1]],
        **sheets,
    )


PRICED = {
    "10 wait two periods and 40 one": (network(holding=1, demand=PEAK), 540 + 20 + 40, 600),
    "each cost in its own period": (
        network(demand=PEAK, Settings=held(["Discount rate", 0.25], ["Periods per year", 1])),
        (70 + 80 + 64) + (60 + 48 + 96) + (10 + 40),
        468,
    ),
    "a module is cheaper than stock": (
        network(
            holding=1, demand=PEAK, Sites=[["Site", "Modules now", "Max modules", "Module size"], ["Lyon", 1, 2, 100]]
        ),
        540 + 10,
        600,
    ),
    "no stock through a pause": (expensive_later("pause-reopen", (10, 0, 10)), 150 + 40, 190),
    "no stock after closing": (expensive_later("expand-reduce", (10, 10, 0)), 100 + 40, 190),
    "the cheap supplier is full": (two_suppliers(["Capacity"], [70], [None]), 420 + 20 * 5, 520),
    "so it works ahead": (two_suppliers(["Capacity"], [70], [None], holding=1), 420 + 10 + 20, 450),
    "as far as Storage allows": (two_suppliers(["Capacity"], [70], [None], holding=1, storage=8), 420 + 8 + 60, 488),
    "Min throughput at a supplier": (two_suppliers(["Min throughput"], [None], [30]), 420 + 90 * 5, 870),
    "whole batches at a supplier": (
        two_suppliers(["Capacity"], [70.5], [None], Products=[["Product", "Whole batches"], ["Tea", "yes"]]),
        420 + 20 * 5,
        520,
    ),
    "ahead, late and direct": (chain(), 1440, 1440),
}


@pytest.mark.parametrize("name", PRICED)
def test_every_method_finds_the_total_and_todays(name):
    sheets, total, today = PRICED[name]
    plan = plan_of(sheets)
    assert {"auto", "gmc", "lagrangian"} <= set(methods_for(plan))
    for method in methods_for(plan)[1:]:
        result = latenet.solve(plan, method=method, gap=0.1)
        assert (method, result.total_cost, result.as_is_cost) == (method, pytest.approx(total), pytest.approx(today))
        assert result.lower_bound <= total * (1 + 1e-9)


def solution_of(sheets):
    priced = latenet.solve(plan_of(sheets), gap=0)._priced
    return Solution(priced.path, priced.flows, 0.0)


@pytest.fixture(scope="module")
def ahead():
    """It carries 10 out of period 1, and 50 out of period 2."""
    return solution_of(network(holding=1, demand=PEAK))


@pytest.mark.parametrize(
    ("stricter", "breach"),
    [
        ({"supply": 99}, "'Plant' handles more than its capacity in period 2"),
        ({"storage": 49}, "'Lyon' holds more stock than it has Storage for in period 2"),
        (
            {"Site_costs": [["From period", "Storage"], [1, 50], [3, 49]]},
            "'Lyon' holds more stock than it has Storage for in period 2",
        ),
        ({"holding": None}, "is in stock for too long"),
        ({"shelf_life": 0}, "is in stock for too long"),
        (
            {"Inbound": [["Supplier", "Site", "From period", "Cost"], ["Plant", "Lyon", 2, 1]]},
            "'Lyon' uses an inbound lane that is not available in period 1",
        ),
        (
            {"Suppliers": [["Supplier", "Min throughput"], ["Plant", 71]]},
            "'Plant' handles less than its Min throughput in period 1",
        ),
        (
            {
                "Settings": held(["CO2 per unit km", 1], ["Max CO2", 26]),
                "Distances": [["From", "To", "Distance"], ["Plant", "Lyon", 100], ["Lyon", "Acme", 0]],
            },
            "the transport emits more than Max CO2",
        ),
    ],
)
def test_the_check_catches_a_plan_made_for_looser_terms(ahead, stricter, breach):
    assert breaches(plan_of(network(holding=1, demand=PEAK, storage=50, supply=100)), ahead) == []
    (found,) = breaches(plan_of(network(**{"holding": 1, "demand": PEAK} | stricter)), ahead)
    assert found.endswith(breach)


@pytest.mark.parametrize("factor", [0.99, 1.01, None])
def test_the_check_catches_a_site_that_does_not_get_what_it_handles(ahead, factor):
    sent = factor and replace(ahead.flows.inbound, quantity=ahead.flows.inbound.quantity * factor)
    found = breaches(plan_of(network(holding=1, demand=PEAK)), replace(ahead, flows=replace(ahead.flows, inbound=sent)))
    assert found == ["'Lyon' does not get from the suppliers what it handles in period 1"]


@pytest.mark.parametrize(("rules", "demand"), [("pause-reopen", (10, 0, 10)), ("expand-reduce", (10, 10, 0))])
def test_the_check_catches_stock_at_a_site_that_stops(rules, demand):
    stopped = solution_of(expensive_later(rules, (10, 0, 0)))
    found = breaches(
        plan_of(expensive_later(rules, demand)), replace(solution_of(expensive_later(rules, demand)), path=stopped.path)
    )
    assert found == ["'Lyon' holds more stock than it has Storage for in period 1"]


def test_the_check_catches_stock_at_a_supplier_and_stock_that_is_late():
    sheets = chain()
    plan, solution = plan_of(sheets), solution_of(sheets)
    flows = solution.flows

    def found_with(handled):
        return "\n".join(breaches(plan, replace(solution, flows=replace(flows, handled=handled))))

    direct, late = plan.sites.is_supplier[flows.site], flows.period > plan.orders.period[flows.order]
    assert "'Port' holds more stock than it has Storage for" in found_with(np.where(direct, 0, flows.handled))
    assert "is late, but comes from stock" in found_with(flows.handled - late)
    assert "is handled after its delivery" in found_with(np.where(direct, 2, flows.handled))


def test_the_check_catches_a_product_without_a_holding_cost():
    def sheets(rice):
        demand = [["Customer", "Product", 1, 2], ["Acme", "Rice", 0, 150], ["Acme", "Tea", 1, 0]]
        return network(Products=[["Product", "Holding cost"], ["Rice", rice], ["Tea", 1]], Demand=demand)

    assert "'Lyon' holds a product without a Holding cost in period 1" in breaches(
        plan_of(sheets(None)), solution_of(sheets(1))
    )


def test_a_supplier_is_no_open_site_but_spends_the_budget():
    def sheets(*limits):
        plant = [["Supplier", "Status", "Opening"], ["Plant", "candidate", 30]]
        return network(Suppliers=plant, Limits=[["Min open sites", "Max open sites", "Budget"], list(limits)])

    solution = solution_of(sheets(1, 1, 30))
    assert breaches(plan_of(sheets(1, 1, 29)), solution) == ["the changes cost more than the Budget in period 1"]
    assert breaches(plan_of(sheets(2, None, 30)), solution) == ["too few sites are open in period 1"]
