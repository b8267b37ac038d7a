"""The tables of a plan with suppliers and stock, against figures worked out by hand."""

import numpy as np
import pytest
from support.chain import chain, with_new_plant
from support.pages import solved


@pytest.fixture(scope="module")
def result():
    return solved(chain(Limits=[["Max open sites"], [1]]))


def rows(table, *columns):
    """With None for a blank."""
    table = table[list(columns)].round(6).astype(object)
    return table.where(table.notna(), None).to_numpy().tolist()


def test_the_costs_have_inbound_and_holding(result):
    costs = {"maintenance": 45, "processing": 535, "inbound": 280, "holding": 50, "transport": 490, "lateness": 40}
    assert {name: cost for name, cost in result.costs.items() if cost} == pytest.approx(costs)
    assert dict(rows(result.cost_shares[result.cost_shares["Amount"] > 0], "Cost", "Amount")) == {
        "Maintenance, existing sites": 30,
        "Maintenance, suppliers": 15,
        "Processing, suppliers": 420,
        "Processing, sites": 115,
        "Inbound transport": 280,
        "Holding stock": 50,
        "Transport": 490,
        "Lateness": 40,
    }


def test_inbound_lists_each_shipment(result):
    assert list(result.inbound)[:6] == ["Supplier", "Site", "Product", "Period", "Quantity", "Cost"]
    assert rows(result.inbound, "Supplier", "Site", "Period", "Quantity", "Cost", "Processing cost") == [
        ["Mill", "Hub", 1, 60, 60, 60],
        ["Port", "Hub", 1, 10, 20, 30],
        ["Mill", "Hub", 2, 60, 60, 60],
        ["Port", "Hub", 2, 40, 80, 120],
        ["Mill", "Hub", 3, 60, 60, 60],
    ]


def test_stock_and_deliveries_say_when_a_unit_is_handled(result):
    assert rows(result.stock, *result.stock) == [["Hub", 1, 50, 0, 50, 50], ["Hub", 2, 0, 50, 0, 0]]
    assert rows(result.tables["stock_by_period"], "Stock", "Backlog") == [[50, 0], [0, 20], [0, 0]]
    peak = result.deliveries.query("Customer == 'Town' and Ordered == 2")
    assert rows(peak, "Handled", "Delivered", "Quantity", "Holding cost") == [
        [1, 2, 50, 50],
        [2, 2, 100, 0],
        [3, 3, 20, 0],
    ]


def test_units_that_only_replace_older_ones_are_not_built_ahead_again():
    """With a shelf life of one period, the 30 that period 3 lacks pass through period 2's orders."""
    demand = [["Customer", 1, 2, 3], ["Town", 10, 60, 90]]
    result = solved(chain(["Max periods in stock", 1], Demand=demand))
    assert result.deliveries.query("Handled < Delivered")["Quantity"].sum() == pytest.approx(60)
    assert rows(result.stock, "Built ahead", "From stock", "Stock") == [[30, 0, 30], [0, 0, 30], [0, 30, 0]]


def test_suppliers_are_no_part_of_the_sites_capacity_or_number(result):
    by_period = rows(result.tables["capacity_by_period"], "Capacity", "Demand", "Handled", "Use", "Direct")
    assert by_period == [[100, 30, 70, 0.7, 10], [100, 180, 100, 1, 10], [100, 50, 60, 0.6, 10]]
    assert rows(result.capacity_use, "Sites", "Lowest use", "Used")[2:] == [["All", 0.766667, 1], ["Suppliers", 1, 2]]
    assert result.limits["Open sites"].tolist() == [1, 1, 1]
    port = result.tables["capacity_by_site"].query("Site == 'Port'")
    assert rows(port, "Capacity", "Handled", "Use") == [[None, 20, None], [None, 50, None], [None, 10, None]]


def test_each_site_and_customer_bears_its_own_costs(result):
    assert rows(result.site_figures, "Site", "Role", "Volume", "Running cost") == [
        ["Hub", "site", 230, 30 + 115 + 280 + 50 + 460 + 40],
        ["Mill", "supplier", 180, 15 + 180],
        ["Port", "supplier", 80, 240 + 30],
    ]
    assert rows(result.customers, "Customer", "Cost to serve") == [["Town", 1275], ["Quay", 120]]


def test_the_tables_add_up_under_discounting_and_a_co2_price():
    more = [["Discount rate", "20%"], ["Periods per year", 1], ["CO2 per unit km", 0.1], ["CO2 price", 10]]
    result = solved(chain(*more, ["Max periods in stock", 2]))
    costs, tables = result.costs, result.tables
    assert costs["holding"] > 0 < costs["co2"]
    assert result.cost_shares["Amount"].sum() == pytest.approx(result.total_cost)
    assert result.customers["Cost to serve"].sum() == pytest.approx(result.total_cost - costs["maintenance"])
    for column, name in (("Processing cost", "processing"), ("CO2 cost", "co2")):
        assert result.inbound[column].sum() + result.deliveries[column].sum() == pytest.approx(costs[name])
    spent = tables["cash_flow_by_period"].set_index("Line").loc["This plan", "Total"]
    assert result.site_figures["Running cost"].sum() == pytest.approx(spent)


def test_a_supplier_without_a_limit_opens_with_a_blank_capacity():
    result = solved(with_new_plant(30))
    assert rows(result.schedule, "Period", "Site", "Action", "Capacity", "Cost") == [[1, "Works", "open", None, 30]]
    assert result.modules["Site"].tolist() == ["Hub", "Mill", "Port", "Works"]
    for name, table in result.tables.items():
        assert not np.isinf(table.select_dtypes("number").to_numpy(float)).any(), name
