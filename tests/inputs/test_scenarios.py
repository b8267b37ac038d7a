"""A scenario is the same plan as the same edit made in the workbook, and a faulty row is named by its cell."""

import math

import pytest
from support.workbooks import base, bet, figures, plan_of, run, said, save, settings

import latenet

HEADER = ["Scenario", "What", "For", "From period", "Multiply by", "Set to"]
COSTS = ["Site", "From period", "Modules", "Opening", "Closing", "Expansion", "Maintenance", "Processing", "Capacity"]
USUAL = [None, None, "each", 5000, 100, 3000, 1200, 0.5, None]
SITES = ["Site", "Status", "Modules now", "Max modules", "Latitude", "Longitude", "Module size"]
LYON, METZ = ["Lyon", None, 1, 2, 45.75, 4.85, None], ["Metz", None, None, 2, 49.12, 6.17, None]
DEMAND = ["Customer", "Product", 1, 2, 3]
LANES = ["Site", "Customer", "Product", "From period", "Cost per unit"]
SEGMENTS = ["Segment", "Max delay", "Late penalty", "Penalty exponent"]
SHOPS = ["Shops", 0, None, None]
RATE = {"Transport_cost_per_unit_km": 0.01}


def network(**changes):
    """Lyon to Acme is listed, and the other lanes are priced from coordinates. Bolt may wait."""
    sheets = {
        "Settings": settings(**RATE),
        "Sites": [SITES, LYON, METZ],
        "Site_costs": [COSTS, USUAL],
        "Segments": [SEGMENTS, SHOPS, ["Trade", 2, 3, 2]],
        "Customers": [
            ["Customer", "Segment", "Latitude", "Longitude"],
            ["Acme", "Shops", 46, 5],
            ["Bolt", "Trade", 49, 6],
        ],
        "Demand": demand([400, 1200, 900], [10, 10, 10], [300, None, 1500]),
        "Transport": [LANES, ["Lyon", "Acme", None, None, 2]],
    }
    return base(**sheets | changes)


def demand(acme_nuts, acme_oil, bolt_nuts):
    return [DEMAND, ["Acme", "Nuts", *acme_nuts], ["Acme", "Oil", *acme_oil], ["Bolt", "Nuts", *bolt_nuts]]


def costs(*rows, **usual):
    def row(cells):
        return [cells.get(name.replace(" ", "_")) for name in COSTS]

    return {"Site_costs": [COSTS, [usual.get(n, v) for n, v in zip(COSTS, USUAL, strict=True)], *map(row, rows)]}


def lanes(*rows):
    return {"Transport": [LANES, ["Lyon", "Acme", None, None, 2], *rows]}


def with_scenario(*rows, **changes):
    return network(Scenarios=[HEADER, *(["What if", *row] for row in rows)], **changes)


SAME = [
    (["Demand", None, None, 2, None], {"Demand": demand([800, 2400, 1800], [20, 20, 20], [600, None, 3000])}),
    (["demand", "trade", 3, "50%", None], {"Demand": demand([400, 1200, 900], [10, 10, 10], [300, None, 750])}),
    (["Demand", "Oil", 2, 0, None], {"Demand": demand([400, 1200, 900], [10, 0, 0], [300, None, 1500])}),
    (["Demand", "Bolt", 2, None, 7], {"Demand": demand([400, 1200, 900], [10, 10, 10], [300, 7, 7])}),
    (
        ["Transport", None, None, 2, None],
        {
            "Settings": settings(Transport_cost_per_unit_km=0.02),
            "Transport": [LANES, ["Lyon", "Acme", None, None, 4]],
        },
    ),
    (["Transport", "Metz", 2, None, 9], lanes(["Metz", None, None, 2, 9])),
    (["Transport", "site Metz", None, None, "no"], lanes(["Metz", None, None, None, "no"])),
    (["Transport", "Trade", 3, None, 1], lanes([None, "Bolt", None, 3, 1])),
    (["Transport", "Oil", None, None, 5], lanes([None, None, "Oil", None, 5], ["Lyon", "Acme", "Oil", None, 5])),
    (["Late penalty", None, None, 2, None], {"Segments": [SEGMENTS, SHOPS, ["Trade", 2, 6, 2]]}),
    (["Late penalty", "Trade", None, None, 5], {"Segments": [SEGMENTS, SHOPS, ["Trade", 2, 5, 2]]}),
    (
        ["Late penalty", "Bolt", 2, 10, None],
        {"Late_penalties": [["Customer", "From period", "Delay", "Cost per unit"], ["Bolt", 2, 1, 30]]},
    ),
    (["Max delay", "Trade", None, None, 0], {"Segments": [SEGMENTS, SHOPS, ["Trade", 0, 3, 2]]}),
    (["Max delay", None, None, 0.5, None], {"Segments": [SEGMENTS, SHOPS, ["Trade", 1, 3, 2]]}),
    (["Status", "Lyon", None, None, "Excluded"], {"Sites": [SITES, METZ], "Transport": None}),
    (["Status", "Lyon", None, None, "candidate"], {"Sites": [SITES, [*LYON[:2], None, *LYON[3:]], METZ]}),
    (["Opening", None, None, 1.5, None], costs(Opening=7500)),
    (["Closing cost", None, None, None, -40], costs(Closing=-40)),
    (
        ["Maintenance", "Lyon", 2, None, 900],
        costs({"Site": "Lyon", "From_period": 2, "Modules": "each", "Maintenance": 900}),
    ),
    (["Processing", "Metz", None, None, 2], costs({"Site": "Metz", "Processing": 2})),
    (["Capacity", None, None, 0.9, None], {"Settings": settings(Module_size=900, **RATE)}),
    (["Capacity", "Lyon", 3, None, 0], costs({"Site": "Lyon", "From_period": 3, "Capacity": 0})),
    (["Module size", None, None, 2, None], {"Settings": settings(Module_size=2000, **RATE)}),
    (["Module size", "Metz", None, None, 800], {"Sites": [SITES, LYON, [*METZ[:-1], 800]]}),
    (["Road factor", None, None, 1.3, None], {"Settings": settings(Road_factor=1.3, **RATE)}),
    (["Max distance km", None, None, None, 100], {"Settings": settings(Max_distance_km=100, **RATE)}),
    (["Network rules", None, None, None, "ER"], {"Settings": settings(Network_rules="expand-reduce", **RATE)}),
]


def all_figures(plan):
    return figures(plan), plan.lanes.cost[plan.lanes.tariff].round(9).tolist()


@pytest.mark.parametrize(("row", "edit"), SAME, ids=lambda value: str(value) if isinstance(value, list) else "")
def test_a_scenario_equals_the_same_edit_in_the_workbook(row, edit):
    varied, edited = plan_of(with_scenario(row), scenario="what IF"), plan_of(network(**edit))
    assert all_figures(varied) == all_figures(edited) != all_figures(plan_of(network()))


def test_a_scenario_can_withdraw_a_change_and_offer_one():
    rows = ["Expansion", "Lyon", None, None, "no"], ["Contraction", None, 2, None, 70]
    changes = plan_of(with_scenario(*rows), scenario="What if").sites.changes
    assert changes["expansion"][:, 0, 1].tolist() == [math.inf, 3000]
    assert changes["contraction"][0, :, 1].tolist() == [math.inf, 70, 70]


def test_rows_apply_in_order_and_only_to_their_own_scenario():
    rows = [
        ["A", "Discount rate", None, None, None, 8],
        ["B", "Demnad", None, None, 2, None],
        ["A", "Opening", None, None, None, 10],
        ["A", "Opening", None, None, 3, None],
        ["A", "Periods per year", None, None, None, 4],
    ]
    sheets = network(Scenarios=[HEADER, *rows])
    edited = network(Settings=settings(Discount_rate=0.08, Periods_per_year=4, **RATE), **costs(Opening=30))
    plan = plan_of(sheets, scenario="A")
    assert figures(plan) == figures(plan_of(edited))
    assert "scenario 'A': Discount rate set to 8; Opening set to 10; Opening × 3;" in said(plan, "note")
    assert figures(plan_of(sheets)) == figures(plan_of(network()))


def test_an_excluded_site_can_be_brought_in_and_flags_override_the_scenario():
    rows = [
        ["Status", "Metz", None, None, "candidate"],
        ["Network rules", None, None, None, "ER"],
        ["Late penalty", None, None, 2, None],
    ]
    sheets = with_scenario(*rows, Sites=[SITES, LYON, ["Metz", "excluded", *METZ[2:]]])
    plan = plan_of(sheets, scenario="What if", rules="one-way", max_delay=0)
    assert figures(plan) == figures(plan_of(network(), max_delay=0))


@pytest.mark.parametrize(
    ("row", "cell", "words"),
    [
        (["Demnad", None, None, 2, None], "B2", "Did you mean 'Demand'?"),
        ([None, None, None, 2, None], "B2", "What is blank"),
        (["Format version", None, None, None, 2], "B2", "cannot change"),
        (["Demand", "Acmee", None, 2, None], "C2", "Did you mean 'Acme'?"),
        (["Demand", "Lyon", None, 2, None], "C2", "customer, segment or product"),
        (["Opening", "Acme", None, 2, None], "C2", "matches nothing"),
        (["Late penalty", "Shops", None, 2, None], "C2", "matches nothing"),
        (["Contraction", None, None, 2, None], "B2", "matches nothing"),
        (["Max distance km", None, None, 2, None], "B2", "matches nothing"),
        (["Gap", "Lyon", None, None, 1], "C2", "Clear For"),
        (["Demand", None, 9, 2, None], "D2", "not a period"),
        (["Status", "Lyon", 2, None, "excluded"], "D2", "set its Capacity to 0"),
        (["Demand", None, None, -1, None], "E2", "cannot be '-1'"),
        (["Demand", None, None, "lots", None], "E2", "not a number"),
        (["Demand", None, None, 1e14, None], "E2", "at most 1e15"),
        (["Max delay", None, None, 0.3, None], "E2", "whole number"),
        (["Module size", None, None, 0, None], "E2", "above 0"),
        (["Status", "Lyon", None, 2, None], "E2", "cannot be multiplied"),
        (["Demand", None, None, None, None], "F2", "Neither"),
        (["Demand", None, None, 2, 2], "F2", "Both"),
        (["Maintenance", None, None, None, -5], "F2", "cannot be '-5'"),
        (["Max delay", "Bolt", None, None, 1.5], "F2", "whole number"),
        (["Status", "Lyon", None, None, "shut"], "F2", "existing, candidate, excluded"),
        (["Status", "Metz", None, None, "existing"], "F2", "no Modules now"),
        (["Status", None, None, None, "excluded"], "F2", "Every site is excluded"),
        (["Network rules", None, None, None, "anything"], "F2", "no network rules"),
        (["Network rules", None, None, None, "CR"], "F2", "no Pausing cost"),
        (["Max delay", "Shops", None, None, 1], "F2", "has no penalty"),
    ],
)
def test_a_faulty_row_is_named_by_its_cell(row, cell, words):
    with pytest.raises(latenet.InputError) as refusal:
        plan_of(with_scenario(row, ["Processing", None, None, 2, None]), scenario="What if")
    (error,) = (problem for problem in refusal.value.problems if problem.level == "error")
    assert (error.sheet, error.cell) == ("Scenarios", cell)
    assert words in error.message


def test_a_change_cost_that_starts_after_the_last_decision_matches_nothing():
    periods = [["Period", "Strategic"], [1, "yes"], [2, "yes"], [3, "no"]]
    with pytest.raises(latenet.InputError, match="Scenarios!D2: This row matches nothing"):
        plan_of(with_scenario(["Opening", None, 3, 2, None], Periods=periods), scenario="What if")


def test_a_name_of_both_a_site_and_a_customer_needs_its_noun():
    sheets = base(Demand=[["Customer", 1], ["Lyon", 5]], Transport=[["Customer", "Lyon", "Metz"], ["Lyon", 1, 4]])
    rows = [[name, "Transport", name, None, 2, None] for name in ("Lyon", "site Lyon", "Customer: Lyon")]
    sheets["Scenarios"] = [HEADER, *rows]
    with pytest.raises(latenet.InputError, match=r"Scenarios!C2: .* Write 'site Lyon' or 'customer Lyon'"):
        plan_of(sheets, scenario="Lyon")
    assert [plan_of(sheets, scenario=row[0]).lanes.cost.ravel().tolist() for row in rows[1:]] == [[2, 4], [2, 8]]


def test_check_and_compare_refuse_any_faulty_scenario_and_solve_does_not(capsys, tmp_path):
    rows = [
        ["Flood", "Demand", None, None, 9, None],
        ["Total", "Demand", "Bolts", None, 2, None],
        [2030, "Opening", None, None, None, -1],
    ]
    path = save(network(Scenarios=[HEADER, *rows]), tmp_path / "plan.xlsx")
    for command in ("check", "compare"):
        code, data = run(capsys, command, path)
        assert (code, [p["cell"] for p in data["problems"] if p["level"] == "error"]) == (2, ["C3", "F4"])
    assert [run(capsys, "solve", path, *flags)[0] for flags in ([], ["--scenario", "Flood"])] == [0, 3]
    assert "Did you mean 'Flood'?" in run(capsys, "export", path, "--scenario", "Flod")[1]["problems"][0]["message"]

    code, data = run(capsys, "check", save(network(Scenarios=[HEADER, rows[0]]), path))
    assert (code, data["problems"][0]["level"]) == (0, "warning")
    assert "Under the scenario 'Flood', no plan can meet the demand" in data["problems"][0]["message"]
    code, data = run(capsys, "check", save(network(Scenarios=[HEADER, rows[0], [None, *rows[0][1:]]]), path))
    assert (code, data["problems"][0]["cell"]) == (2, "A3")


def test_a_blank_for_below_a_name_means_all_although_the_rows_have_different_factors():
    rows = [["Up", "Demand", "Town", None, 2], ["Up", "Demand", None, None, 1.5], ["Up", "Maintenance", None, None, 3]]
    sheets = bet(
        Demand=[["Customer", 1], ["Town", 10], ["Port", 20]],
        Transport=[["Customer", "Hub"], ["Town", 0], ["Port", 0]],
        Scenarios=[["Scenario", "What", "For", "From period", "Multiply by"], *rows],
    )
    plan = plan_of(sheets, scenario="Up")
    assert (plan.demand.ravel().tolist(), plan.sites.maintenance[0, 0, 1]) == ([30, 30], 30)
