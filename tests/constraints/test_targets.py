"""Service and CO2 on a plan that is priced by hand: see `two_towns`."""

from dataclasses import replace

import pytest
from support.workbooks import plan_of, two_towns

import latenet
from latenet.methods.catalogue import methods_for
from latenet.plan.solution import Solution
from latenet.result.checking import breaches

RATE = ["CO2 per unit km", 0.5]
NEAR = [None, None, 100, None, 0.8]
SMALL_METZ = [["Site", "Modules now", "Max modules", "Module size"], ["Lyon", 1, 1, 100], ["Metz", None, 1, 10]]
PATIENT_BOLT = {
    "Segments": [["Segment", "Max delay", "Late penalty", "Unserved cost"], ["Trade", 1, 0.5, 20]],
    "Customers": [["Customer", "Segment"], ["Acme", None], ["Bolt", "Trade"]],
    "Demand": [["Customer", 1, 2], ["Acme", 90, 10], ["Bolt", 40, 40]],
}
CASES = {
    "no target": (two_towns(RATE), 300),
    "20 units a period from Metz": (two_towns(service=[NEAR]), 660),
    "exactly the distance counts": (two_towns(service=[[None, None, 40, None, 1]]), 700),
    "met without Metz": (two_towns(service=[[None, None, 100, None, 0.6]]), 300),
    "only from period 2": (two_towns(service=[[None, 2, 100, None, 0.8]]), 630),
    "20 units from Metz in period 2 spare 2.6 tonnes": (two_towns(RATE, ["Max CO2", 10]), 630),
    "a price that opens Metz": (two_towns(RATE, ["CO2 price", 100]), 920),
    "a price that does not": (two_towns(RATE, ["CO2 price", 10]), 426),
    "30 units wait": (two_towns(**PATIENT_BOLT), 295),
    "20 of them may": (two_towns(service=[["Trade", None, None, 0, 0.5]], **PATIENT_BOLT), 295 + 320 + 10 * (3 - 2.5)),
    "unserved emits nothing": (two_towns(RATE, ["Max CO2", 11], **PATIENT_BOLT), 295 + 10 * (20 - 2.5)),
}


@pytest.mark.parametrize("case", CASES)
def test_every_method_finds_the_total(case):
    sheets, total = CASES[case]
    plan = plan_of(sheets)
    methods = methods_for(plan)
    assert {"auto", "gmc", "p2", "decompose", "lagrangian"} <= set(methods)
    found = {method: latenet.solve(plan, method=method, gap=0).total_cost for method in methods}
    assert found == pytest.approx(dict.fromkeys(methods, total))


def test_todays_network_pays_the_co2_price_but_need_not_keep_the_targets():
    result = latenet.solve(plan_of(two_towns(RATE, ["CO2 price", 100], ["Max CO2", 10], service=[NEAR])))
    assert result.as_is_cost == pytest.approx(300 + 1260)
    assert (result.costs["co2"], result.co2_tonnes, result.average_km) == pytest.approx((220, 2.2, 22))


def test_co2_is_paid_in_the_period_of_the_delivery():
    discounted = [["CO2 price", 1], ["Discount rate", 0.5], ["Periods per year", 1]]
    result = latenet.solve(plan_of(two_towns(RATE, *discounted, **PATIENT_BOLT)))
    assert result.late_deliveries["Quantity"].sum() == pytest.approx(40)
    assert result.costs["co2"] == pytest.approx(0.0005 * (900 + (100 + 80 * 300) / 1.5))


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        (
            two_towns(service=[[None, None, 20, None, 0.9]]),
            [
                "Service!E2: The target of 90% of all demand delivered within 20 km cannot be met. In period 1, the "
                "sites that can operate could deliver only 60%",
                "Service!E2: No plan meets both the demand and the Service rule. The smallest change that gives a "
                "plan: Min share 90% → 60%.",
            ],
        ),
        (two_towns(service=[[None, None, 400, None, 1], NEAR], Sites=SMALL_METZ), ["Service!E3: ", "80% → 70%."]),
        (two_towns(RATE, ["Max CO2", 1]), ["Settings!B4: Max CO2 is 1 tonne,", "2.20 tonnes", "1 → 2.2 (in tonnes)."]),
        (two_towns(["CO2 per unit km", 0.501], ["Max CO2", 2.2]), ["is 2.2 tonnes, but", "emits 2.2044 tonnes"]),
        (two_towns(RATE, ["Max CO2", 5], Sites=SMALL_METZ), ["Settings!B4: ", "Max CO2 5 → 10 (in tonnes)."]),
        (
            two_towns(service=[NEAR], Limits=[["Max open sites"], [1]]),
            ["Max open sites 1 → 2", "Service!E2: Or change this instead: Min share 80% → 60%."],
        ),
    ],
)
@pytest.mark.parametrize("method", ["auto", "lagrangian"])
def test_an_impossible_target_is_named_with_the_most_that_can_be_reached(sheets, expected, method):
    with pytest.raises(latenet.InfeasibleError) as refusal:
        latenet.solve(plan_of(sheets), method=method)
    assert [text for text in expected if text not in str(refusal.value)] == []


@pytest.mark.parametrize(
    ("sheets", "breach"),
    [
        (two_towns(service=[[None, 2, 100, None, 0.601]]), "a Service target is missed in period 2"),
        (two_towns(RATE, ["Max CO2", 12.59]), "the transport emits more than Max CO2"),
    ],
)
def test_the_check_notices_a_missed_target(sheets, breach):
    plan = plan_of(sheets)
    loose = latenet.solve(replace(plan, service=(), carbon=None))._priced
    assert breaches(plan, Solution(loose.path, loose.flows, 0.0, "finished")) == [breach]
