"""A hedge without a plan names the scenarios, the periods, the cells and the remedies."""

import pytest
from support.enumeration_of_hedges import SCENARIOS_HEADER
from support.hedges import futures_of
from support.workbooks import bet, settings

import latenet
from latenet.diagnosis import least_change
from latenet.diagnosis.hedging import alone, causes, together
from latenet.diagnosis.sentences import option
from latenet.plan.deadline import Deadline, TimeToStop
from latenet.solving import shared

GROWTH = ["Growth", "Demand", None, 2, 2, None]
"""It needs 160 in period 2, and a module gives 100."""
SMALL = ["Small", "Max modules", "Hub", None, None, 1]
POOR = ["Poor", "Budget", None, None, None, 100]
LEAN = ["Lean", "Max open sites", None, None, None, 1]
TWO_SITES = {
    "Sites": [["Site", "Max modules"], ["Hub", 1], ["Far", 1]],
    "Site_costs": [["Opening", "Maintenance"], [100, 10]],
    "Transport": [["Customer", "Hub", "Far"], ["Town", 0, 1]],
}
SHORT = "Demand!A2: Even in the best case, 60 ordered by 'Town' in period 2 cannot be delivered under 'Growth'."
UNTIL = "use --until 2, so that the decisions from period 2 on may depend on the scenario"


def solved(*rows, until=None, **sheets):
    return shared.solve_shared(futures_of(bet(Scenarios=[SCENARIOS_HEADER, *rows], **sheets), until=until))


def explanation(*rows, **more):
    with pytest.raises(latenet.InfeasibleError) as refusal:
        solved(*rows, **more)
    return str(refusal.value)


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(shared, "run_shared", None)


def test_every_scenario_without_a_plan_of_its_own_is_named():
    assert explanation(
        ["Flood", "Demand", None, None, 3, None],
        GROWTH,
        ["Deluge", "Demand", None, 2, 4, None],
        ["Poor", "Budget", None, None, None, 50],
        ["Torrent", "Demand", None, None, None, 240],
    ).splitlines() == [
        "Sites: Under the scenario 'Flood': In period 1, the demand that cannot be delivered later is 240, but the "
        "total capacity of all sites is at most 200. The shortage is 40. There is a further shortage of 40 in period "
        "2.",
        "Under the scenario 'Flood': To fix it: allow 1 more module at 'Hub' by period 1; or give the customers' "
        "segment an Unserved cost, so that demand may be left unserved.",
        "Sites: There is no plan under 'Deluge' either: In period 2, the demand that cannot be delivered later is "
        "320, but the total capacity of all sites is at most 200. The shortage is 120.",
        "There is no plan under 'Poor' either: No plan meets both the demand and the Budget rule.",
        "Sites: There is no plan under 'Torrent' either.",
        "To see how to fix another scenario, run 'latenet solve' with --scenario and its name.",
    ]


def test_a_scenario_that_only_a_search_shows_to_have_no_plan():
    assert explanation(GROWTH, ["Poor", "Demand", None, None, 2, None], ["Poor", "Budget", None, None, None, 120]) == (
        "Scenarios!F4: Under the scenario 'Poor': No plan meets both the demand and the Budget rule. The smallest "
        "change that gives a plan: Budget 120 → 140."
    )


def test_decisions_that_conflict_in_a_shared_period(no_search):
    assert explanation(GROWTH, ["Big", "Min modules", "Hub", 2, None, 2], SMALL).splitlines() == [
        "Scenarios!F4: 'Hub' cannot make the same changes under 'Big' and 'Small' in period 2. Under 'Big', its Min "
        "modules is 2 from period 2 (Scenarios!F3). Under 'Small', its Max modules is 1 from period 1 (Scenarios!F4).",
        f"To fix it: change one of these cells; or {UNTIL}; or plan each scenario separately with 'latenet compare'.",
    ]


def test_a_shared_state_from_which_one_scenario_cannot_go_on(no_search):
    """Early must open in period 1, and what has opened never closes."""
    rows = ["Early", "Min modules", "Far", None, None, 1], ["Ban", "Max modules", "Far", 2, None, 0]
    text = explanation(*rows, until=1, **TWO_SITES)
    assert "'Far' cannot make the same changes under 'Early' and 'Ban' in period 1. " in text
    assert "Min modules is 1 from period 1 (Scenarios!F2). Under 'Ban', its Max modules is 0 from period 2" in text
    assert "Under the rules 'one-way', no allowed change in that period works for all of them." in text
    assert "--until" not in text


def test_a_decision_against_a_change_that_is_not_offered_and_a_build_time(no_search):
    rows = ["Big", "Min modules", "Far", 3, None, 1], ["Ban", "Opening", "Far", None, None, "no"]
    sheets = TWO_SITES | {"Sites": [["Site", "Max modules", "Build time"], ["Hub", 1, 0], ["Far", 1, 1]]}
    text = explanation(*rows, until=2, Demand=[["Customer", 1, 2, 3], ["Town", 80, 80, 80]], **sheets)
    assert "'Far' cannot make the same changes under 'Big' and 'Ban' in period 3. " in text
    assert "Under 'Ban', Opening is not allowed (Scenarios!B3)." in text
    assert UNTIL in text


def test_capacity_that_the_max_modules_of_another_forbid(no_search):
    """Mild would fall short too, but by less."""
    assert explanation(["Mild", "Demand", None, 2, 1.5, None], GROWTH, SMALL).splitlines() == [
        "No shared schedule works for both 'Growth' and 'Small', although each has its own plan. They need "
        "different decisions in period 2.",
        SHORT,
        "Scenarios!F4: The cause is Max modules under 'Small'. The smallest change that gives a plan: Max "
        "modules 1 → 2 at 'Hub'.",
        f"To fix it: make that change; or {UNTIL}; or give the customers' segment an Unserved cost, so that demand "
        "may be left unserved. More changes may be needed for the other scenarios.",
    ]


def test_a_budget_and_that_each_remedy_works():
    def poor(later):
        return GROWTH, POOR, ["Poor", "Budget", None, 2, None, later]

    text = explanation(*poor(50))
    assert SHORT in text and UNTIL in text
    assert "Scenarios!F4: The cause is Budget under 'Poor'. " in text
    assert "The smallest change that gives a plan: Budget 50 → 90 in period 2." in text
    unserved = {
        "Segments": [["Segment", "Max delay", "Unserved cost"], ["A", 0, 1]],
        "Customers": [["Customer", "Segment"], ["Town", "A"]],
    }
    fixed = solved(*poor(90)), solved(*poor(50), until=1), solved(*poor(50), **unserved)
    assert [found.total_cost for found in fixed] == pytest.approx([220, 120 + 100 / 3, 120 + 60 / 3])


def test_a_conflict_with_the_limits_of_another_shows_before_the_search(no_search):
    assert "The cause is Budget under 'Poor'" in explanation(GROWTH, POOR, ["Poor", "Budget", None, 2, None, 0])


def test_a_budget_does_not_hold_another_back_if_its_own_changes_cost_less():
    found = solved(GROWTH, ["Poor", "Budget", None, None, None, 70], ["Poor", "Opening", None, None, 0.5, None])
    assert [result.total_cost for result in found.by_scenario] == pytest.approx([180, 180, 110])


@pytest.mark.parametrize(
    ("rows", "sheets", "cause", "change"),
    [
        ([LEAN], TWO_SITES, "Scenarios!F3: The cause is Max open sites under 'Lean'", "sites 1 → 2."),
        (
            [["Ban", "Opening", "Far", None, None, "no"]],
            TWO_SITES,
            "Scenarios!B3: The cause is a change that is not allowed under 'Ban'",
            "allow Opening at 'Far'.",
        ),
        (
            [],
            {"Site_costs": [["Modules", "Opening", "Expansion", "Min throughput"], [1, 100, 90, 0], [2, 140, 0, 120]]},
            "Site costs!D3: The cause is Min throughput under 'Base plan'",
            "Min throughput 120 → 80.",
        ),
    ],
)
def test_capacity_that_another_rule_forbids(rows, sheets, cause, change):
    _, short, fix, _ = explanation(GROWTH, *rows, **sheets).splitlines()
    assert short == SHORT
    assert fix.startswith(cause) and fix.endswith(change)


@pytest.mark.parametrize(
    ("row", "rule", "change"),
    [
        (["Wide", "Min open sites", None, 2, None, 2], "Min open sites", "Min open sites 2 → 1 in period 2"),
        (["Wide", "Min share", None, 2, None, 0.9], "Service", "Min share 90% → 75%"),
    ],
)
def test_two_rules_against_each_other_where_an_unserved_cost_would_not_help(row, rule, change):
    sheets = TWO_SITES | {
        "Demand": [["Customer", 1, 2], ["Town", 60, 60], ["Village", 20, 20]],
        "Transport": [["Customer", "Hub", "Far"], ["Town", 0, 1], ["Village", 0, 1]],
        "Distances": [["From", "Town", "Village"], ["Hub", 10, 200], ["Far", 200, 10]],
        "Service": [["Within km", "Min share"], [50, 0]],
    }
    assert explanation(row, LEAN, **sheets).splitlines()[1:] == [
        f"Scenarios!F2: The cause is {rule} under 'Wide'. The smallest change that gives a plan: {change}.",
        "Scenarios!F3: Another way is to loosen Max open sites under 'Lean'. The smallest change that gives a plan: "
        "Max open sites 1 → 2.",
        f"To fix it: make one of those changes; or {UNTIL}. More changes may be needed for the other scenarios.",
    ]


def test_sizes_that_the_scenarios_need_but_that_do_not_lead_to_each_other():
    text = explanation(
        ["Late", "Demand", None, 1, None, 50],
        ["Late", "Demand", None, 2, None, 260],
        Settings=settings(Module_size=100, Network_rules="cost-matrix"),
        Sites=[["Site", "Max modules"], ["Hub", 3]],
        Site_costs=[["Maintenance"], [10]],
        Transitions=[["From modules", "To modules", "Cost"], [0, 1, 1], [0, 2, 1], [1, 3, 1]],
        Demand=[["Customer", 1, 2], ["Town", 200, 200]],
    )
    assert "Even in the best case, 60 ordered by 'Town' in period 2 cannot be delivered under 'Late'." in text
    assert "The cause is not a limit or a Decision. Under the rules 'cost-matrix'" in text


def test_no_time_to_find_the_scenarios(monkeypatch):
    monkeypatch.setattr(causes, "_SECONDS", 0)
    assert explanation(GROWTH, SMALL, Limits=[["Budget"], [500]]).splitlines() == [
        "No shared schedule works for 'Base plan', 'Growth' and 'Small'. There was no time to find the cause.",
        "'Growth', 'Small' or 'Base plan' may have no plan even without a hedge. To find out, run 'latenet solve "
        "--scenario Growth', or 'latenet compare' for every scenario.",
        "To fix it, try this: loosen Budget (Limits!A2); or give the customers' segment an Unserved cost, so that "
        "demand may be left unserved.",
    ]


def test_a_hard_scenario_does_not_hide_one_without_a_plan(monkeypatch):
    tried = []

    def trial(plan, deadline):
        tried.append((plan.about.scenario, deadline.time_limit))
        if plan.about.scenario == "Growth":
            raise TimeToStop
        return None if plan.about.scenario == "Poor" else object()

    monkeypatch.setattr(alone, "any_plan", trial)
    futures = futures_of(bet(Scenarios=[SCENARIOS_HEADER, POOR, GROWTH]))
    assert alone.tried_alone(futures, {}, Deadline(60)) == ({1: []}, [2])
    assert tried[0][0] == "Growth" and tried[0][1] <= 20


def test_small_plans_are_tried_with_gmc_which_soon_shows_that_there_is_none(monkeypatch):
    methods = []
    monkeypatch.setattr(least_change, "run_method", lambda _, method, __: (methods.append(method), "a plan"))
    least_change.any_plan(futures_of(bet()).base, Deadline())
    assert methods == ["gmc"]


def test_no_time_to_find_the_cell(monkeypatch):
    def too_slow(*_):
        raise TimeToStop

    monkeypatch.setattr(together, "shared_plans", too_slow)
    headline, cell, remedies = explanation(GROWTH, SMALL).splitlines()
    assert headline == "No shared schedule works for both 'Growth' and 'Small', although each has its own plan."
    assert cell == "There was no time to find the cell that causes this."
    assert "or try an Unserved cost." in remedies and "--until" not in remedies


@pytest.mark.parametrize(
    ("name", "typed"), [("2028-Q1", "2028-Q1"), ("High fuel", '"High fuel"'), ("R&D", '"R&D"'), ("Low(2)", '"Low(2)"')]
)
def test_a_suggested_option_can_be_typed_into_a_shell(name, typed):
    assert option("--scenario", name) == f"--scenario {typed}"
