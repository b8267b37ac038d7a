"""Suppliers, their lanes and their costs."""

import math

import numpy as np
import pandas as pd
import pytest
from support.workbooks import base, errors_of, figures, lane_costs, plan_of, said, save, settings, with_column

import latenet
from latenet.excel.grid import Grid
from latenet.inputs.sheets.schedule import read_schedule

SUPPLIERS = [["Supplier", "Capacity", "Processing"], ["Works", 2000, 7], ["Port", None, None]]
INBOUND = [["Supplier", "Site", "Cost per unit"], ["Works", "Lyon", 1], ["Works", "Metz", 2], ["Port", "Metz", 3]]
PRICES = {("Works", "Lyon"): 1, ("Works", "Metz"): 2, ("Port", "Metz"): 3}
OUTBOUND = {("Lyon", "Acme"): 1, ("Metz", "Acme"): 4, ("Lyon", "Bolt"): 9, ("Metz", "Bolt"): 2.5}
LANES = [["From", "To", "Cost"], *([*pair, cost] for pair, cost in OUTBOUND.items())]
SHORT = {"Site_costs": None, "Sites": [["Site", "Max modules"], ["Lyon", 3], ["Metz", 2]]}
ON_A_PLANE = {
    "Sites": [["Site", "Modules now", "Max modules", "X", "Y"], ["Lyon", 1, 3, 0, 0], ["Metz", None, 2, 0, 100]],
    "Customers": [["Customer", "X", "Y"], ["Acme", 0, 10], ["Bolt", 0, 90]],
    "Suppliers": [["Supplier", "X", "Y"], ["Works", 0, -200], ["Port", 0, 5000]],
}


def supplied(**changes):
    return base(**{"Suppliers": SUPPLIERS, "Inbound": INBOUND} | changes)


def inbound(plan, period=0, product=0, km=False):
    """{(supplier, site): cost or distance} of the lanes that can be used."""
    lanes, names = plan.inbound, plan.sites.names
    found = zip(lanes.supplier, lanes.site, lanes.cost[lanes.tariff[period], product], lanes.km, strict=True)
    return {(names[a], names[b]): float(far if km else cost) for a, b, cost, far in found if cost < math.inf}


def varied(*rows, **changes):
    header = ["Scenario", "What", "For", "From period", "Multiply by", "Set to"]
    return plan_of(supplied(Scenarios=[header, *(["If", *row] for row in rows)], **changes), scenario="If")


def test_a_supplier_exists_has_no_limit_and_takes_no_cost_for_all_sites():
    plan = plan_of(supplied(Decisions=[["Site", "Max modules"], [None, 0]]), rules="expand-reduce")
    sites = plan.sites
    assert (sites.names, sites.suppliers, said(plan, "warning")) == (("Lyon", "Metz", "Works", "Port"), 2, "")
    assert (sites.modules_now[2:].tolist(), sites.at_most[:, 0].tolist()) == ([1, 1], [0, 0, 1, 1])
    assert sites.capacity[2:, 0].tolist() == [[0, 2000, 0, 0], [0, math.inf, 0, 0]]
    assert sites.processing[:, 0, 1].tolist() == [0.5, 0.5, 7, 0]
    assert not sites.maintenance[2:].any()
    assert all(np.isinf(cost[2:]).all() for cost in sites.changes.values())
    assert (inbound(plan), lane_costs(plan)) == (PRICES, OUTBOUND)
    assert "Read as Suppliers" in said(plan, "note")


def test_rows_may_name_a_supplier():
    suppliers = [
        ["Supplier", "Status", "Max modules", "Module size", "Build time"],
        ["Works", "new", 2, 900, 1],
        ["Port"],
    ]
    costs = [
        ["Site", "From period", "Modules", "Opening", "Maintenance", "Relocation", "Capacity"],
        [None, None, "each", 5000, None, None, None],
        ["Works", None, "each", 70, 8, 1, None],
        ["Port", 3, None, None, None, None, 50],
    ]
    plan = plan_of(supplied(Suppliers=suppliers, Site_costs=costs, Decisions=[["Site", "Min modules"], ["Port", 1]]))
    sites = plan.sites
    assert (sites.modules_now[2], sites.build_time[2], sites.at_least[3, 0]) == (0, 1, 1)
    assert sites.changes["opening"][2, 0, 1:3].tolist() == [70, 140]
    assert sites.maintenance[:, 0, 2].tolist() == [0, 0, 16, 0]
    assert (sites.capacity[2, 0, 2], sites.capacity[3, :, 1].tolist()) == (1800, [math.inf, math.inf, 50])
    assert np.isinf(sites.changes["relocation"]).all()
    assert said(plan, "warning").startswith("Site costs!F3: Relocation is NOT read for a supplier")


def test_transitions_for_all_sites_leave_suppliers_out():
    rows = [["Site", "From modules", "To modules", "Cost"], [None, 1, 0, 5], ["Port", 1, 0, 9]]
    plan = plan_of(supplied(Transitions=rows), rules="cost-matrix")
    assert plan.sites.transitions[:, 0, 1, 0].tolist() == [5, 5, math.inf, 9]


def test_opening_is_free_although_suppliers_exist():
    suppliers = [["Supplier", "Status", "Fixed cost"], ["Works", "candidate", 30], ["Port", None, None]]
    plan = plan_of(supplied(**SHORT, Suppliers=suppliers))
    assert plan.sites.changes["opening"][:3, 0, 1].tolist() == [0, 0, 0]
    assert (plan.sites.maintenance[:, 0, 1].tolist(), said(plan, "warning")) == ([0, 0, 30, 0], "")


@pytest.mark.parametrize(
    "changes",
    [
        {"Inbound": [["Site", "Works", "Port"], ["Lyon", 1, "no"], ["Metz", 2, 3]]},
        {"Inbound": [["Factory", "Lyon", "Metz"], ["Works", 1, 2], ["Port", None, 3]]},
        {"Inbound": [["Plant", "Works", "Port"], ["Lyon", 1, None], ["Metz", 2, 3]]},
        {"Inbound": [["Our rates"], [], [None, "Works", "Port", "Total"], ["Lyon", 1, None, 1], ["Metz", 2, 3, 5]]},
        {"Inbound": [["EUR per 100", "Lyon", "Metz"], ["Works", 100, 200], ["Port", None, 300]]},
        {"Inbound": [["From", "To", "Rate"], *INBOUND[1:]]},
        {"Inbound": [["Plant", "Warehouse", "Freight"], *INBOUND[1:]]},
        {"Inbound": [["Supplier", "Plant", "Cost"], *INBOUND[1:]]},
        {"Inbound": [INBOUND[0], [None, "Metz", 3], ["Works", None, 1], ["Works", "Metz", 2]]},
        {"Inbound": None, "Inbound_freight": INBOUND},
        {"Inbound": None, "Transport": LANES + INBOUND[1:]},
        {"Inbound": INBOUND[:3], "Transport": LANES + INBOUND[2:]},
        {
            "Inbound": None,
            "Transport": [
                [None, "Lyon", "Metz", "Acme", "Bolt"],
                ["Works", 1, 2],
                ["Port", "no", 3],
                ["Lyon", 0, "no", 1, 9],
                ["Metz", None, 0, 4, 2.5],
            ],
        },
        {
            "Inbound": None,
            "Transport": [
                *with_column(with_column(base()["Transport"], "Works", None, None), "Port", None, None),
                ["Lyon", None, None, 1],
                ["Metz", None, None, 2, 3],
            ],
        },
        {"Suppliers": None, "Plants": [["Plant", "Supply", "Price"], *SUPPLIERS[1:]]},
        {"Suppliers": None, "Plants": SUPPLIERS, "Sites": None, "DCs": base()["Sites"]},
        {"Inbound": [["Supplier", "Works", "Port"], ["Lyon", 1, None], ["Metz", 2, 3]]},
        {"Suppliers": None, "Factories": [["Name", "Capacity", "Variable cost"], *SUPPLIERS[1:]]},
        {"Suppliers": [["Our suppliers"], [], SUPPLIERS[0], ["Works", 2000, 7], ["Port", "unlimited"]]},
        {"Suppliers": [*SUPPLIERS, ["Total", 2000]]},
        {
            "Suppliers": with_column([*SUPPLIERS, ["Old", 1, 1]], "Include", "y", "y", "n"),
            "Inbound": [*INBOUND, ["Old", "Lyon", 0]],
        },
    ],
)
def test_other_layouts_and_names_say_the_same(changes):
    plan = plan_of(supplied(**changes))
    assert (figures(plan), inbound(plan)) == (figures(plan_of(supplied())), PRICES)


def test_plants_alone_are_the_sites():
    plan = plan_of(base(Sites=None, Plants=base()["Sites"]))
    assert (figures(plan), plan.inbound) == (figures(plan_of(base())), None)


def test_frames_and_csv_files_have_suppliers_too(tmp_path):
    sheets = {"Plants": SUPPLIERS} | supplied(Suppliers=None)
    frames = {name: pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in sheets.items()}
    for name, frame in frames.items():
        frame.to_csv(tmp_path / f"plan-{name}.csv", index=False)
    keywords = {name.lower().replace(" ", "_"): frame for name, frame in frames.items()}
    for plan in (latenet.plan_from_frames(frames), latenet.plan_from_frames(**keywords), latenet.read(tmp_path)):
        assert (figures(plan), inbound(plan)) == (figures(plan_of(supplied())), PRICES)


def test_inbound_costs_go_by_product_and_period():
    demand = [["Customer", "Product", 1, 2, 3], ["Acme", "Tea", 1, 1, 1], ["Bolt", "Rum", 1, 1, 1]]
    rows = [[*INBOUND[0], "Product", "From period"], *INBOUND[1:], ["Port", "Metz", "no", "Rum", 2]]
    plan = plan_of(supplied(Demand=demand, Inbound=rows))
    assert inbound(plan, 0, 1) == inbound(plan, 1, 0) == PRICES
    assert set(inbound(plan, 1, 1)) == {("Works", "Lyon"), ("Works", "Metz")}


def test_the_inbound_rate_prices_the_unlisted_lanes_at_any_distance():
    rates = settings(Inbound_cost_per_unit_km=0.01, Road_factor=2, Max_distance_km=50, Transport_cost_per_unit=1)
    plan = plan_of(supplied(**ON_A_PLANE, Settings=rates, Inbound=INBOUND[:2], Transport=None))
    assert inbound(plan) == {("Works", "Lyon"): 1, ("Works", "Metz"): 6, ("Port", "Lyon"): 100, ("Port", "Metz"): 98}
    assert (lane_costs(plan), said(plan, "warning")) == ({("Lyon", "Acme"): 1, ("Metz", "Bolt"): 1}, "")


@pytest.mark.parametrize(
    "changes",
    [
        {"Inbound": None, "Distances": [["Miles", "Works", "Port"], ["Lyon", 100, "no"], ["Metz", 200, 300]]},
        {"Inbound": [["Supplier", "Site", "Miles"], *([*row[:2], 100 * row[2]] for row in INBOUND[1:])]},
        {
            "Inbound": None,
            "Distances": [["Supplier", "Site", "Miles"], *([*row[:2], 100 * row[2]] for row in INBOUND[1:])],
        },
        {"Inbound": [["Distance in miles", "Lyon", "Metz"], ["Works", 100, 200], ["Port", None, 300]]},
    ],
)
def test_inbound_distances_may_be_given(changes):
    plan = plan_of(supplied(Settings=settings(Inbound_cost_per_unit_mile=0.01), **changes))
    assert (inbound(plan), said(plan, "warning")) == (pytest.approx(PRICES), "")
    assert inbound(plan, km=True)["Works", "Lyon"] == pytest.approx(160.9344)


def test_a_cost_per_km_on_one_sheet_leaves_those_of_the_other_alone():
    rates = [["Supplier", "Site", "Cost per unit per km"], ["Works", "Lyon", 0.005]]
    plan = plan_of(supplied(**ON_A_PLANE, Inbound=rates, Transport=LANES + INBOUND[2:]))
    assert inbound(plan) == PRICES


def test_suppliers_are_found_by_their_towns_and_suggested_sites_are_supplied():
    rates = settings(Country="France", Transport_cost_per_unit_km=1, Inbound_cost_per_unit_km=1, Suggested_sites=1)
    sheets = {"Demand": [["Customer", 1], ["Lyon", 5]], "Suppliers": [["Supplier", "City"], ["Works", "Paris"]]}
    plan = plan_of(base(Settings=rates, Sites=None, Transport=None, **sheets))
    assert plan.sites.names == ("Near Lyon", "Works")
    assert inbound(plan) == {("Works", "Near Lyon"): pytest.approx(393, abs=3)}


def test_a_direct_delivery_exists_only_where_it_is_listed():
    lanes = [["Site", "Customer", "From period", "Cost"], [None, "Acme", None, 6], ["Works", "Bolt", 2, 8]]
    plan = plan_of(supplied(**ON_A_PLANE, Settings=settings(Transport_cost_per_unit_km=1), Transport=lanes))
    direct = [{pair for pair in lane_costs(plan, period) if pair[0] in ("Works", "Port")} for period in (0, 1)]
    assert direct == [set(), {("Works", "Bolt")}]
    assert plan.lanes.km[plan.lanes.site == 2].tolist() == [290]


def test_a_destination_that_names_a_customer_is_that_customer():
    demand, lanes = [["Customer", 1], ["Lyon", 5]], [LANES[0], ["Works", "Lyon", 8]]
    plan = plan_of(supplied(Demand=demand, Transport=lanes, Inbound=None))
    assert (lane_costs(plan), inbound(plan)) == ({("Works", "Lyon"): 8}, {})


@pytest.mark.parametrize(
    ("changes", "error"),
    [
        ({"Transport": [*LANES, ["Lyon", "Metz", 1]]}, "Transport!B6: 'Lyon' to 'Metz' is a lane from site to site"),
        ({"Transport": [*LANES, [None, "Metz", 1]]}, "Transport!B6: A lane to the site 'Metz' must name its supplier"),
        ({"Transport": [*LANES, ["Works", "Port", 1]]}, "Transport!B6: 'Port' is a supplier"),
        ({"Transport": [*LANES, ["Works", "Lyon", 5]]}, "Transport!C6: This cell gives 5 and Inbound!C2 gives 1"),
        (
            {"Inbound": None, "Transport": [["Supplier", "Site", "Customer", "Cost"], ["Works", "Lyon", None, 1]]},
            "Transport!A2",
        ),
        ({"Inbound": [*INBOUND, ["Lyon", "Metz", 1]]}, "Inbound!A5: 'Lyon' is a site"),
        ({"Inbound": [*INBOUND, ["Works", "Acme", 1]]}, "Inbound!B5: 'Acme' is a customer"),
        ({"Inbound": [*INBOUND[:3], ["Porte", "Metz", 1]]}, "Inbound!A4: There is no supplier 'Porte' in Suppliers"),
        ({"Suppliers": [*SUPPLIERS, ["metz"]]}, "Suppliers!A4: 'metz' is the name of a site in Sites too"),
        ({"Suppliers": [*SUPPLIERS, ["Mill", -1]]}, "Suppliers!B4: Capacity cannot be '-1'"),
        (
            {"Suppliers": ON_A_PLANE["Suppliers"], "Sites": with_column(base()["Sites"], "City", "Lyon", "Metz")},
            "Suppliers!B2: X and Y",
        ),
        ({"Inbound": None, "Settings": settings(Inbound_cost_per_unit_km=1)}, "Suppliers!A1: Inbound cost per unit km"),
        (
            {"Site_costs": [["Site", "Supplier", "Opening"], [None, "Works", 1]]},
            "Site costs!B2: The column",
        ),
    ],
)
def test_mistakes_are_named(changes, error):
    """With a row for a supplier in Decisions, the plan cannot do without the suppliers."""
    (found,) = errors_of(supplied(Decisions=[["Site", "Min modules"], ["Works", 1]], **changes))
    assert found.startswith(error)


@pytest.mark.parametrize("short", [{}, SHORT])
@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"Inbound": None}, "It is treated as a sheet for your own use. No supplier has a lane"),
        ({"Inbound": None, "Suppliers": [["Supplier", "Status"], ["Acme", "approved"], ["Lyon"]]}, "for your own use"),
        ({"Inbound": [INBOUND[0], ["Works", "Lyon", "no"]]}, "No supplier has a lane"),
        ({"Suppliers": None, "Mills": SUPPLIERS}, "If it means 'Suppliers', rename it"),
        ({"Inbound": None, "Primary": INBOUND}, "If it means 'Inbound', rename it"),
        ({"Suppliers": None}, "it needs a sheet Suppliers"),
        ({"Suppliers": [*SUPPLIERS, ["Mill", "lots"]]}, "Suppliers!B4: 'lots' is not a number"),
        ({"Inbound": [["Date", "Pallets"], ["2027-01-04", 12]]}, "Inbound: This sheet is NOT read"),
        ({"Inbound": [*INBOUND, ["Port", "Lyon", "?"]], "Transport": [*LANES, ["Port", "Acme", 1]]}, "Inbound!C5"),
    ],
)
def test_a_workbook_that_did_without_these_sheets_still_does(changes, warning, short):
    plan = plan_of(supplied(**short, **changes))
    assert (figures(plan), plan.inbound) == (figures(plan_of(base(**short))), None)
    assert warning in said(plan, "warning")


def test_co2_needs_the_inbound_distances():
    distances = [["From", "Acme", "Bolt", "Works"], ["Lyon", 1, 2, 3], ["Metz", 4, 5, 6]]
    (error,) = errors_of(supplied(Settings=settings(CO2_per_unit_km=1, CO2_price=5), Distances=distances))
    assert "the distance from 'Port' to 'Metz' is not known" in error
    assert error.endswith("'no' in Inbound.")


def test_idle_parts_give_a_warning():
    warnings = said(plan_of(supplied(Inbound=INBOUND[:2])), "warning")
    assert "Sites!A3: No supplier reaches 'Metz'" in warnings
    assert "Suppliers!A3: 'Port' has no lane to any site or customer" in warnings
    by_product = with_column(SUPPLIERS, "Product", "Tea", "Rum")
    assert "A supplier offers every product" in said(plan_of(supplied(Suppliers=by_product)), "warning")
    assert "the plan has no suppliers" in said(plan_of(base(Settings=settings(Inbound_cost_per_unit_km=1))), "warning")
    assert "the plan has 2 sites" in said(plan_of(supplied(Limits=[["Max open sites"], [2]])), "note")


def test_a_scenario_changes_a_supplier_only_where_it_is_named():
    sites = varied(
        ["Processing", None, None, None, 2], ["Capacity", None, None, 2], ["Max modules", None, 3, None, 0]
    ).sites
    assert (sites.processing[:, 0, 1].tolist(), sites.capacity[:3, 0, 1].tolist()) == ([2, 2, 7, 0], [2000] * 3)
    assert sites.at_most[:, 2].tolist() == [0, 0, 1, 1]
    sites = varied(["Capacity", "supplier Port", 2, None, 10], ["Processing", "Works", None, 2]).sites
    assert (sites.capacity[3, :, 1].tolist(), sites.processing[2, 0, 1]) == ([math.inf, 10, 10], 14)
    assert varied(["Capacity", "Works", None, None, "unlimited"]).sites.capacity[2, 0, 1] == math.inf
    assert varied(["Module size", "Port", None, None, 30]).sites.capacity[3, 0, 1] == 30
    assert varied(["Status", None, None, None, "candidate"]).sites.modules_now.tolist() == [0, 0, 1, 1]
    assert inbound(varied(["Status", "Port", None, None, "excluded"])) == dict(list(PRICES.items())[:2])


def test_a_scenario_changes_each_leg_on_its_own():
    lanes = [*LANES, ["Works", "Acme", 10]]
    plan = varied(["Transport", None, None, 2], Transport=lanes)
    assert (inbound(plan), lane_costs(plan)["Works", "Acme"]) == (PRICES, 20)
    plan = varied(["Inbound", None, 2, 2], ["Inbound", "Port", 3, None, "no"], ["Inbound", "Lyon", 3, 5])
    assert (inbound(plan, 0), inbound(plan, 1)) == (PRICES, {pair: 2 * cost for pair, cost in PRICES.items()})
    assert (inbound(plan, 2), lane_costs(plan, 2)) == ({("Works", "Lyon"): 10, ("Works", "Metz"): 4}, OUTBOUND)
    assert said(plan, "warning") == ""
    assert "changes nothing" in said(varied(["Inbound", None, None, 1]), "warning")


def test_a_scenario_cannot_make_supply_free_by_excluding_every_supplier():
    with pytest.raises(latenet.InputError, match="Every supplier is excluded"):
        varied(["Status", "Port", None, None, "excluded"], ["Status", "Works", None, None, "excluded"])


def test_a_supplier_without_a_row_in_a_schedule_stays(tmp_path):
    rows = [["Site", 1, 2, 3], ["Lyon", 1, 2, 2], ["Metz", 0, 0, 1], ["Port", 1, 1, 0]]
    schedule = read_schedule(Grid("Modules", rows), latenet.read(save(supplied(), tmp_path / "plan.xlsx")))
    assert schedule.modules.tolist() == [[1, 2, 2], [0, 0, 1], [1, 1, 1], [1, 1, 0]]
    assert "no row for 'Works'" in said(schedule, "warning")
