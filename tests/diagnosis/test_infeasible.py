"""An infeasible plan says where it falls short, why, and what would fix it."""

import pytest
from support.workbooks import base, plan_of, settings

import latenet

PEAK = [["Customer", 1, 2, 3], ["Acme", 400, 6000, 0], ["Bolt", 300, 500, 100]]


def explanation(sheets):
    with pytest.raises(latenet.InfeasibleError) as refusal:
        latenet.solve(plan_of(sheets))
    return str(refusal.value)


def test_total_capacity_and_that_its_remedies_work():
    text = explanation(base(Demand=PEAK))
    assert (
        "In period 2, the demand that cannot be delivered later is 6,500, but the total "
        "capacity of all sites is at most 5,000. The shortage is 1,500"
    ) in text
    assert "allow 2 more modules at 'Lyon' or 'Metz' by period 2; or allow every customer a delay of 1 period" in text
    larger = [["Site", "Modules now", "Max modules"], ["Lyon", 1, 3], ["Metz", None, 4]]
    waiting = {
        "Segments": [["Segment", "Max delay", "Late penalty"], ["A", 1, 0]],
        "Customers": [["Customer", "Segment"], ["Acme", "A"], ["Bolt", "A"]],
    }
    assert [latenet.solve(plan_of(base(Demand=PEAK, **fixed))).status for fixed in ({"Sites": larger}, waiting)] == [
        "optimal"
    ] * 2


def test_a_regional_shortage_behind_a_forbidden_lane():
    text = explanation(
        base(
            Demand=[["Customer", 1], ["Acme", 1], ["Bolt", 2300]],
            Transport=[["Customer", "Lyon", "Metz"], ["Acme", 1, 1], ["Bolt", "no", 1]],
        )
    )
    assert (
        "Demand!A3: In period 1, 'Bolt' needs 2,300, but can be served only from "
        "'Metz', whose capacity is at most 2,000. The shortage is 300"
    ) in text
    assert "allow 1 more module at 'Metz' by period 1" in text
    assert "delay of" not in text


def test_no_lane():
    text = explanation(
        base(Transport=[["Customer", "From period", "Lyon", "Metz"], ["Acme", None, 1, 1], ["Bolt", 2, 1, 1]])
    )
    assert "'Bolt' orders 300 in period 1, but no lane reaches it" in text


def test_no_site_within_reach():
    text = explanation(
        base(
            Settings=settings(Transport_cost_per_unit_km=1, Max_distance_km=150),
            Sites=[["Site", "Max modules", "Lat", "Lon"], ["Lyon", 3, 0, 0], ["Metz", 3, 0, 1]],
            Customers=[["Customer", "Lat", "Lon"], ["Acme", 0, 0], ["Bolt", 0, 3]],
            Transport=None,
        )
    )
    assert "no site is within Max distance km (150). The nearest is 'Metz'. Raise Max distance km to 223" in text


def test_a_change_that_is_not_offered():
    text = explanation(base(Site_costs=[["Closing"], [1]]))
    assert "'Lyon' can have only 1 of its 3 modules in period 3: Expansion is not allowed" in text
    assert "'Metz' can have only 0 of its 2 modules in period 3: Opening" in text
    assert "There is a further shortage of 200 in period 2" in text


def test_a_decision():
    text = explanation(base(Decisions=[["Site", "Max modules"], ["Lyon", 2], ["Metz", 0]]))
    assert "Decisions!B2: 'Lyon' can have only 2 of its 3 modules in period 3, because of this Decision" in text


def test_sizes_that_are_each_possible_but_not_one_after_the_other():
    text = explanation(
        base(
            Settings=settings(Network_rules="cost-matrix"),
            Sites=[["Site", "Max modules"], ["Lyon", 3]],
            Transitions=[["From modules", "To modules", "Cost"], [0, 1, 1], [0, 2, 1], [1, 3, 1]],
            Demand=[["Customer", 1, 2], ["Acme", 2000, 2600]],
            Transport=[["Customer", "Lyon"], ["Acme", 1]],
        )
    )
    assert (
        "Even in the best case, 600 ordered by 'Acme' in period 2 cannot be delivered. 'Lyon' could be larger then"
        in text
    )
