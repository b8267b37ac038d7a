"""A lack of supply, of an inbound lane, of Storage or of shelf life is explained. Each remedy is tried, and so is one
step less.
"""

import math

import pytest
from support.chain import network
from support.enumeration_with_supply import SuppliedPlan, plan_with_supply
from support.methods import random_schedules
from support.workbooks import plan_of, run, save

import latenet
from latenet.diagnosis.shortage import Network
from latenet.plan.deadline import Deadline


def explanation(sheets):
    with pytest.raises(latenet.InfeasibleError) as refusal:
        latenet.solve(plan_of(sheets))
    return str(refusal.value)


def has_a_plan(sheets):
    try:
        return latenet.solve(plan_of(sheets)).status == "optimal"
    except latenet.InfeasibleError:
        return False


def is_the_least(sheets_with, value, step=1):
    return has_a_plan(sheets_with(value)) and not has_a_plan(sheets_with(value - step))


def test_a_shortage_of_supply():
    text = explanation(network(supply=70))
    assert (
        "Suppliers!A2: In period 3, the demand that cannot be delivered later is 90, but the capacity of the supplier "
        "'Plant' is at most 70. The shortage is 20."
    ) in text
    assert "To fix it: raise the capacity of 'Plant' 70 → 90 (Suppliers!A2); or give the plan a Holding cost" in text
    assert "to build stock 1 period ahead" in text
    assert "more module" not in text
    assert is_the_least(network, 90, 0.1)
    assert is_the_least(lambda periods: network(supply=70, holding=1, shelf_life=periods), 1)


def test_with_stock_a_supplier_needs_less_than_the_peak():
    text = explanation(network(supply=65, holding=0))
    assert "In periods 1 to 3, the demand that cannot be built ahead or delivered later is 210" in text
    assert "at most 195. The shortage is 15" in text
    assert "the capacity of 'Plant' 65 → 70 " in text
    assert is_the_least(lambda supply: network(supply, holding=0), 70, 0.1)


def test_a_supplier_that_can_grow():
    def growing(modules, size=40):
        header = ["Supplier", "Max modules", "Module size", "Expansion"]
        return network(Suppliers=[header, ["Plant", modules, size, 5]])

    text = explanation(growing(2))
    assert "allow 1 more module at 'Plant' by period 3; or raise the capacity of 'Plant' with 2 modules 80 → 90" in text
    assert is_the_least(growing, 3)
    assert is_the_least(lambda size: growing(2, size), 45, 0.05)


def two_regions(plant, mill, inbound=(), metz=100):
    """Plant supplies Lyon for Acme, and Mill supplies Metz for Bolt."""
    return network(
        Sites=[["Site", "Modules now", "Module size"], ["Lyon", 1, 100], ["Metz", 1, metz]],
        Suppliers=[["Supplier", "Capacity"], ["Plant", plant], ["Mill", mill]],
        Inbound=[["Supplier", "Site", "Cost per unit"], ["Plant", "Lyon", 1], ["Mill", "Metz", 1], *inbound],
        Demand=[["Customer", 1], ["Acme", 90], ["Bolt", 50]],
        Transport=[["Customer", "Lyon", "Metz"], ["Acme", 1, "no"], ["Bolt", "no", 1]],
    )


def test_a_regional_shortage_of_supply():
    text = explanation(two_regions(None, 30))
    assert (
        "Suppliers!A3: In period 1, 'Bolt' needs 50, but those goods can come only from 'Mill', whose capacity is at "
        "most 30. The shortage is 20."
    ) in text
    assert "'Mill' 30 → 50 (Suppliers!A3); or give the lane from 'Plant' to 'Metz' a cost in Inbound; or" in text
    assert has_a_plan(two_regions(None, 50))
    assert has_a_plan(two_regions(None, 30, [["Plant", "Metz", 9]]))


def test_two_suppliers_that_are_both_short_need_one_remedy():
    text = explanation(two_regions(80, 30))
    assert "'Plant' 80 → 90 (Suppliers!A2) and raise the capacity of 'Mill' 30 → 50 (Suppliers!A3); or" in text
    assert "Inbound" not in text


def test_a_site_and_its_supplier_that_are_both_short_need_one_remedy():
    text = explanation(network(supply=100, demand=(130, 0, 0)))
    assert "the total capacity of all sites is at most 100. The shortage is 30" in text
    assert "the capacity of the supplier 'Plant' is at most 100. The shortage is 30" in text
    assert (
        "To fix it: raise the capacity of 'Plant' 100 → 130 (Suppliers!A2) and allow 1 more module at 'Lyon';" in text
    )
    larger = [["Site", "Modules now", "Max modules", "Module size"], ["Lyon", 1, 2, 100]]
    assert is_the_least(lambda supply: network(supply, demand=(130, 0, 0), Sites=larger), 130)


def test_layers_that_are_each_large_enough_but_do_not_fit_together():
    def sheets(mill):
        demand, lanes = [["Customer", 1], ["Acme", 150]], [["Customer", "Lyon", "Metz"], ["Acme", 1, 1]]
        return two_regions(None, mill) | {"Demand": demand, "Transport": lanes}

    text = explanation(sheets(30))
    assert (
        "In period 1, 'Acme' needs 150, but the capacity of 'Lyon' and 'Mill' is used up and no other lane can help, "
        "so the network can deliver at most 130. The shortage is 20."
    ) in text
    assert "'Mill' 30 → 50" in text and "from 'Plant' to 'Metz'" in text and "allow 1 more module at 'Lyon'" in text
    assert is_the_least(sheets, 50, 0.1)


def test_a_site_that_no_supplier_reaches():
    def sheets(*lanes):
        return two_regions(None, None) | {"Inbound": [["Supplier", "Site", "Cost per unit"], *lanes]}

    text = explanation(sheets(["Plant", "Lyon", 1], ["Mill", "Lyon", 1]))
    assert (
        "Sites!A3: 'Bolt' orders 50 in period 1. These orders can be served only from 'Metz', which no supplier "
        "reaches in time."
    ) in text
    assert "To fix it: give the lane from 'Plant' to 'Metz' a cost in Inbound; or give the customers'" in text
    assert has_a_plan(sheets(["Plant", "Lyon", 1], ["Plant", "Metz", 1]))


def test_a_product_that_no_supplier_sends():
    sheets = network(
        Inbound=[["Supplier", "Site", "Product", "Cost per unit"], ["Plant", "Lyon", "Tea", 1]],
        Demand=[["Customer", "Product", 1], ["Acme", "Tea", 5], ["Acme", "Rice", 7]],
    )
    text = explanation(sheets)
    assert "'Acme' orders 7 of 'Rice' in period 1" in text
    assert "a cost in Inbound for every product and period" in text


def test_a_direct_delivery_counts_once():
    def sheets(supply):
        return network(supply, demand=(150, 0, 0), Transport=[["Customer", "Lyon", "Plant"], ["Acme", 1, 5]])

    assert explanation(sheets(120)).count("short") == 1
    assert is_the_least(sheets, 150)


def test_a_supplier_that_cannot_open():
    text = explanation(network(Suppliers=[["Supplier", "Status"], ["Plant", "candidate"]]))
    assert "'Plant' can have only 0 of its 1 module in period 3: Opening at that size is not allowed" in text


def test_too_little_storage():
    def sheets(storage):
        return network(storage=storage, holding=1, demand=(60, 60, 150))

    text = explanation(sheets(20))
    assert (
        "Site costs!C2: In period 3, 'Acme' needs 150, but the Storage of 'Lyon' is too small to build enough ahead, "
        "so the network can deliver at most 120. The shortage is 30."
    ) in text
    assert "To fix it: raise Storage 20 → 50 (Site costs!C2); or allow 1 more module at 'Lyon'; or" in text
    assert is_the_least(sheets, 50, 0.1)
    assert "raise Storage 0 → 50 (Site costs!C2)" in explanation(sheets(0))


def test_too_short_a_shelf_life():
    def sheets(periods):
        return network(shelf_life=periods, holding=1, demand=(0, 0, 250))

    text = explanation(sheets(1))
    assert "In periods 2 to 3, the demand that cannot be built ahead or delivered later is 250" in text
    assert "raise Max periods in stock 1 → 2 (Settings!B3)" in text
    assert is_the_least(sheets, 2)


def test_stock_does_not_outlast_a_pause():
    def sheets(modules):
        decisions = [["Site", "From period", "Max modules"], ["Lyon", 2, modules], ["Lyon", 3, 1]]
        rules = [["Setting", "Value"], ["Holding cost", 0], ["Network rules", "pause-reopen"]]
        costs = [["Pausing", "Reopening"], [0, 0]]
        return network(demand=(0, 0, 150), Settings=rules, Decisions=decisions, Site_costs=costs)

    assert "In period 3, the demand that cannot be built ahead or delivered later is 150" in explanation(sheets(0))
    assert has_a_plan(sheets(1))


def test_storage_or_supply_may_stand_in_for_a_budget():
    def sheets(storage=20, budget=0):
        sites = [["Site", "Modules now", "Max modules", "Module size"], ["Lyon", 1, 2, 100]]
        return network(storage=storage, holding=1, demand=(60, 60, 150), Sites=sites, Limits=[["Budget"], [budget]])

    text = explanation(sheets())
    assert "The smallest change that gives a plan: Budget 0 → 10." in text
    assert "Site costs!C2: Or change this instead: Storage 20 → 50." in text
    assert is_the_least(sheets, 50, 0.1)
    growing = [["Supplier", "Max modules", "Module size", "Expansion"], ["Plant", 2, 50, 10]]
    text = explanation(network(Suppliers=growing, Limits=[["Budget"], [0]]))
    assert "Suppliers!A2: Or change this instead: the capacity of 'Plant' with 2 modules 100 → 180." in text


def test_a_suppliers_sizes_that_cannot_follow_each_other():
    moves = (0, 1), (0, 2), (1, 3)
    text = explanation(
        network(
            demand=(60, 90, 0),
            Settings=[["Setting", "Value"], ["Network rules", "cost-matrix"]],
            Suppliers=[["Supplier", "Status", "Max modules", "Module size"], ["Plant", "candidate", 3, 30]],
            Transitions=[["Site", "From modules", "To modules", "Cost"], *(["Plant", *move, 1] for move in moves)],
        )
    )
    assert "Even in the best case, 30 ordered by 'Acme' in period " in text and "'Plant' could be larger then" in text


def test_evaluate_names_the_supplier_that_its_schedule_leaves_short(tmp_path, capsys):
    growing = [["Supplier", "Max modules", "Module size", "Expansion"], ["Plant", 2, 70, 10]]
    plan = save(network(Suppliers=growing), tmp_path / "plan.xlsx")
    schedule = save({"Modules": [["Site", 1, 2, 3], ["Lyon", 1, 1, 1], ["Plant", 1, 1, 1]]}, tmp_path / "own.xlsx")
    code, data = run(capsys, "evaluate", plan, "--schedule", schedule)
    assert code == 3
    assert "this schedule gives all suppliers a capacity of 70. The shortage is 20" in data["problems"][0]["message"]


def test_a_schedule_has_a_bottleneck_exactly_when_the_enumeration_finds_no_deliveries():
    causes, passed = [], 0
    for seed in range(20):
        case = SuppliedPlan(seed, "expand-reduce", ["Suppliers", "Stock"], periods=4, stages=2)
        case.decision = case.supplier_decision = None
        case.storage = {key: case.storage[*key[:2], 1] * key[2] for key in case.storage}  # it never falls with size
        case.demand = {key: quantity * (1 + seed % 2) for key, quantity in case.demand.items()}
        plan = plan_of(case.sheets())
        for operating in random_schedules(plan, 3):
            found = Network(plan).bottlenecks(plan.at_size(plan.sites.capacity, operating), Deadline())
            assert bool(found) == (case.delivery_cost(operating.T[plan.periods.stage].tolist()) == math.inf), seed
            assert all(one.need > one.have for one in found)
            causes, passed = causes + [one.cause for one in found], passed + (not found)
    assert passed >= 20 and {"sites", "suppliers", "storage"} <= set(causes)


def test_a_site_counts_only_while_a_supplier_reaches_it():
    text = explanation(plan_with_supply(236).sheets())
    assert (
        "'S0' and 'S1', whose capacity in the periods with a suitable lane is at most 34. The shortage is 22.80" in text
    )
    assert "give the lane from 'F0' to 'S1' a cost in Inbound for every product and period" in text
    assert "delay of" not in text
