"""The scenarios of a hedge need the same periods."""

import pytest
from support.hedges import futures_of
from support.workbooks import bet, plan_of

import latenet
from latenet.plan.futures import Futures

DEMAND = [["Scenario", "Customer", "Period", "Quantity"], [None, "Town", 1, 8], ["Long", "Town", 1, 8]]
DEMAND += [["Long", "Town", 2, 8]]
SHEETS = bet(Demand=DEMAND, Scenarios=[["Scenario", "Probability"], ["Long", 0.5]])


def test_a_later_order_is_named_with_its_cell_and_a_remedy_that_works():
    with pytest.raises(latenet.InputError, match=r"Demand!C4: The scenario 'Long' has period 2, .* on a sheet Periods"):
        futures_of(SHEETS)
    futures = futures_of(SHEETS | {"Periods": [["Period"], [1], [2]]})
    assert [plan.demand.sum() for plan in futures.plans] == [8, 16]


def test_a_plan_that_lacks_a_period():
    plans = {"Base plan": plan_of(bet()), "Short": plan_of(SHEETS)}
    with pytest.raises(latenet.InputError, match="'Short' lacks period 2, which the base plan has"):
        Futures.of(plans, [1, 1])
