"""Holding cost, Max periods in stock and Storage."""

import math

import pytest
from support.workbooks import base, figures, plan_of, said, settings, with_column

import latenet
from latenet.excel.formats import Percent

DEMAND = [
    ["Customer", "Product", 1, 2, 3],
    ["Acme", "Tea", 1, 1, 1],
    ["Acme", "Rum", 1, 1, 1],
    ["Bolt", "Ice", 1, 1, 1],
]
HEADER = ["Product", "Holding cost", "Max periods in stock"]
STORAGE = with_column(base()["Site costs"], "Storage", 300)
NEVER = math.inf


def varied(*rows, **changes):
    scenarios = [["Scenario", "What", "For", "From period", "Multiply by", "Set to"], *(["If", *row] for row in rows)]
    return plan_of(base(Demand=DEMAND, Scenarios=scenarios, **changes), scenario="If")


def terms(plan):
    return plan.stock.holding_cost[:, 0].tolist(), plan.stock.shelf_life.tolist()


def test_only_a_product_with_a_holding_cost_is_held():
    plan = plan_of(base(Demand=DEMAND, Products=[HEADER, ["Tea", 0, 1], ["Rum", 2, 99], ["Ice", None, 1]]))
    assert terms(plan) == ([0, 2, NEVER], [1, 2, 0])
    assert str(plan.stock.shelf_life_cells[0]) == "Products!C2"
    assert said(plan, "warning").startswith("Products!C4: 'Ice' has no Holding cost")
    assert plan_of(base()).stock is None


def test_a_products_own_terms_win_over_the_settings():
    products = [HEADER, ["Tea"], ["Rum", 2, "no"], ["Ice", "no"]]
    plan = plan_of(base(Demand=DEMAND, Products=products, Settings=settings(Holding_cost=5, Max_periods_in_stock=1)))
    assert (terms(plan), said(plan, "warning")) == (([5, 2, NEVER], [1, 2, 0]), "")


def test_a_yearly_holding_cost_is_converted():
    plan = plan_of(base(Settings=settings(Holding_cost_per_unit_per_year=24, Periods_per_year=12)))
    assert (terms(plan), said(plan, "warning")) == (([2], [2]), "")


def test_storage_goes_by_the_modules_operating():
    held = settings(Holding_cost=1)
    stock = plan_of(base(Settings=held, Site_costs=STORAGE)).stock
    assert stock.storage[:, 0].tolist() == [[0, 300, 600, 900], [0, 300, 600, 0]]
    assert str(stock.storage_cells.places[stock.storage_cells.number[0, 0, 1]]) == "Site costs!H2"
    stock = plan_of(base(Settings=held, Sites=with_column(base()["Sites"], "Storage capacity", 50, None))).stock
    assert stock.storage[:, 0, :3].tolist() == [[0, 50, 50], [0, math.inf, math.inf]]
    assert plan_of(base(Settings=held)).stock.storage_cells is None


def test_a_supplier_holds_no_stock():
    supply = {"Suppliers": [["Supplier", "Storage"], ["Works", 9]], "Inbound": [["Site", "Works"], [None, 1]]}
    plan = plan_of(base(Settings=settings(Holding_cost=1), **supply))
    assert not plan.stock.storage[2].any()
    assert said(plan, "warning").startswith("Suppliers!B2: Storage is NOT read")


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"Site_costs": STORAGE}, "Site costs!H1: Storage has no effect"),
        ({"Settings": settings(Max_periods_in_stock=2)}, "Settings!B3: Max periods in stock has no effect"),
        ({"Settings": settings(Holding_cost=Percent(0.2))}, "cannot be a percentage"),
        ({"Settings": settings(**{"Holding cost (% of value)": 20})}, "cannot be a percentage"),
        ({"Settings": settings(Holding_cost="see finance")}, "The setting 'Holding cost' is NOT read"),
        ({"Sites": with_column(base()["Sites"], "Storage", "cold", "dry")}, "Storage has no effect"),
    ],
)
def test_terms_that_cannot_count_leave_the_plan_as_it_was(changes, warning):
    plan = plan_of(base(**changes))
    assert (figures(plan), plan.stock) == (figures(plan_of(base())), None)
    assert warning in said(plan, "warning")


def test_a_short_plan_too_does_without_a_holding_cost_that_is_not_understood():
    products = [HEADER, ["Tea", "18%"], ["Rum"], ["Ice"]]
    plan = plan_of(base(Site_costs=None, Demand=DEMAND, Products=products))
    assert plan.stock is None
    assert "The column 'Holding cost' is NOT read" in said(plan, "warning")


def test_scenarios_change_the_terms():
    assert terms(varied(["Holding cost", "Rum", None, None, 4])) == ([NEVER, 4, NEVER], [0, 2, 0])
    own = {"Settings": settings(Holding_cost=5), "Products": [HEADER, ["Tea"], ["Rum", 2], ["Ice", "no"]]}
    plan = varied(["Holding cost", None, 2, 3], ["Max periods in stock", "Tea", None, None, 1], **own)
    assert plan.stock.holding_cost.tolist() == [[5, 15, 15], [2, 6, 6], [NEVER] * 3]
    assert (plan.stock.shelf_life.tolist(), said(plan, "warning")) == ([1, 2, 0], "")
    assert [place and str(place) for place in plan.stock.shelf_life_cells] == ["Scenarios!F3", None, None]
    plan = varied(["Holding cost", None, None, None, "no"], Site_costs=STORAGE, **own)
    assert (plan.stock, said(plan, "warning")) == (None, "")
    plan = varied(["Storage", "Lyon", None, None, 10], Site_costs=STORAGE, **own)
    assert (plan.stock.storage[:, 0, 2].tolist(), said(plan, "warning")) == ([20, 600], "")
    assert "changes nothing" in said(varied(["Max periods in stock", None, None, None, 7], **own), "warning")


@pytest.mark.parametrize(
    ("row", "error"),
    [(["Holding cost", None, None, 2], "matches nothing"), (["Holding cost", None, None, None, "5%"], "percentage")],
)
def test_a_scenario_without_a_usable_holding_cost_is_refused(row, error):
    with pytest.raises(latenet.InputError, match=error):
        varied(row)


def test_storage_may_head_the_names_of_the_sites():
    plan = plan_of(base(Sites=[["Storage", "Modules now", "Max modules"], *base()["Sites"][1:]]))
    assert (figures(plan), said(plan, "warning")) == (figures(plan_of(base())), "")
