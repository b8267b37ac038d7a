"""Limits, the rules on deliveries and relocation, as a user meets them. Every cost is priced by hand."""

import re

import openpyxl
import pytest
from support.workbooks import base, errors_of, plan_of, run, said, save, settings

import latenet
from latenet.cli.main import main
from latenet.generators.camps import camps_plan
from latenet.generators.examples import EXAMPLES
from latenet.generators.modular import modular_plan
from latenet.report.text import decisions, words
from latenet.report.text.description import plan_text

SINGLE = {
    "Segments": [["Segment", "Max delay", "Single source"], ["Key", 0, "yes"]],
    "Customers": [["Customer", "Segment"], ["Ann", "Key"], ["Bob", "Key"]],
}
OPEN = [["Site", "Modules now", "Max modules"], ["East", 1, 1], ["West", 1, 1]]


def towns(ann=40, bob=30, **changes):
    """Two sites of 100 that open for 100 and run for 10. Each is free for its own customer, and 5 for the other."""
    sheets = {
        "Settings": settings(Module_size=100, Network_rules="expand-reduce"),
        "Sites": [["Site", "Max modules"], ["East", 1], ["West", 1]],
        "Site_costs": [["Opening", "Closing", "Maintenance"], [100, 0, 10]],
        "Demand": [["Customer", 1, 2], ["Ann", ann, ann], ["Bob", bob, bob]],
        "Transport": [["Customer", "East", "West"], ["Ann", 0, 5], ["Bob", 5, 0]],
    }
    return base(**sheets | changes)


def throughput(least):
    return [["Opening", "Closing", "Maintenance", "Min throughput"], [100, 0, 10, least]]


def batches(use, ann, bob):
    return {
        "Products": [["Product", "Capacity use", "Whole batches"], ["Crew", use, "yes"]],
        "Demand": [["Customer", "Product", 1], ["Ann", "Crew", ann], ["Bob", "Crew", bob]],
    }


def camp(opening=500, bob=200, **changes):
    """Two modules at East, whose work dwindles and then turns up at West."""
    sheets = {
        "Settings": settings(Module_size=100, Network_rules="relocate"),
        "Sites": [["Site", "Modules now", "Max modules"], ["East", 2, 2], ["West", None, 2]],
        "Site_costs": [
            ["Modules", "Opening", "Maintenance", "Pausing", "Reopening", "Relocation"],
            ["each", opening, 10, 1, 2, 20],
        ],
        "Demand": [["Customer", 1, 2], ["Ann", 100, None], ["Bob", None, bob]],
    }
    return towns(**sheets | changes)


def solved(sheets):
    return latenet.solve(plan_of(sheets), gap=0)


def explanation(sheets):
    with pytest.raises(latenet.InfeasibleError) as refusal:
        solved(sheets)
    return str(refusal.value)


def test_a_move_is_told_with_both_its_ends(tmp_path):
    result = solved(camp())
    assert result.total_cost == pytest.approx(1 + 10 + 1 + 40 + 4 + 20)
    assert [line.text for line in decisions.decisions(result._priced)] == [
        "Pause 1 module at East, so that 1 operates",
        "Pause East (1 module)",
        "Move 2 modules from East to West",
        "Reopen West with 2 modules",
    ]
    assert "move East to West" in decisions.decisions(result._priced, most=2)[1].text
    assert result.cost_shares["Amount"].sum() == pytest.approx(76)
    assert result.capacity_use["Moved away"].tolist() == [0, 1, 1]
    book = openpyxl.load_workbook(latenet.write(result, tmp_path / "r.xlsx"))
    assert book["Summary"]._charts[0].y_axis.scaling.max == pytest.approx(1.2 * 40 / 76)
    cell = book["Modules"]["B2"]
    assert (cell.value, cell.number_format) == (1, '0" of 2"')


def test_limits_by_period_in_the_workbook_and_on_the_page(tmp_path):
    result = solved(towns(Limits=[["Max open sites", "Budget"], [1, 125]]))
    assert result.total_cost == pytest.approx(100 + 20 + 2 * 150)
    assert result.limits.to_numpy().tolist() == [[1, 1, 1, 100, 125, 25, 0.8], [2, 1, 1, 0, 125, 125, 0]]
    told = "The network is at its Max open sites throughout. The Budget is tightest in period 1, with 25 of"
    assert words.binding(result).startswith(told)
    assert "Rules" in openpyxl.load_workbook(latenet.write(result, tmp_path / "r.xlsx")).sheetnames
    assert "Open sites against their limits" in latenet.write(result, tmp_path / "r.html").read_text(encoding="utf-8")
    assert "Limits    Max open sites 1; Budget 125" in plan_text(result.plan)


@pytest.mark.parametrize(
    ("sheets", "cost", "reached", "finding"),
    [
        (towns(Site_costs=throughput(35)), 240 + 50, "yes", "East (2 periods) and West (2 periods)"),
        (towns(Site_costs=throughput(20)), 240, "no", "No operating site is at its Min"),
        (towns(**SINGLE), 240, "no", "applies to 2 customers, and no site"),
        (towns(**batches(40, 1.5, 2)), 220, "yes", "takes 10% of the operating capacity"),
    ],
)
def test_which_rules_on_deliveries_bind(sheets, cost, reached, finding):
    result = solved(sheets)
    ((_, is_reached, sentence),) = result.rules.itertuples(index=False)
    assert (result.total_cost, is_reached) == (pytest.approx(cost), reached)
    assert finding in sentence


def test_rounding_is_not_counted_as_delivered():
    row = solved(towns(**batches(40, 1.5, 2))).tables["capacity_by_period"].iloc[0]
    assert row[["Demand", "Handled", "Rounded up", "Use"]].tolist() == pytest.approx([140, 140, 160, 0.8])


def test_against_a_network_today_that_breaks_a_rule():
    limited = solved(towns(Sites=OPEN, Limits=[["From period", "Max open sites"], [2, 1]]))
    assert words.against_today(limited).endswith("cost 40. Today's network would break Max open sites in period 2.")
    idle = solved(towns(Sites=OPEN, Site_costs=throughput(50), **SINGLE))
    assert idle.as_is_cost is None
    assert words.against_today(idle).endswith("to meet this demand under Min throughput.")


@pytest.mark.parametrize(
    ("sheets", "parts"),
    [
        (towns(80, 70, Limits=[["Max open sites"], [1]]), ["Limits!A2", "at most 100", "Max open sites 1 → 2."]),
        (towns(Limits=[["Min open sites"], [3]]), ["only 2 sites can be open", "Min open sites 3 → 2."]),
        (
            towns(80, 70, Limits=[["Budget"], [150]]),
            ["Limits!A2", "smallest change that gives a plan: Budget 150 → 200."],
        ),
        (towns(80, 70, Site_costs=throughput(90)), ["Site costs!D2", "Min throughput 90 → 75."]),
        (towns(120, **SINGLE), ["Segments!C2", "cannot be met for 'Ann'", "Single source yes → no for 'Key'"]),
        (towns(**batches(150, 0.5, 0.5)), ["Products!C2: One whole batch of 'Crew' takes a capacity of 150"]),
        (towns(**batches(60, 1.5, 1.5)), ["Products!C2", "Whole batches yes → no for 'Crew'"]),
        (
            towns(80, 70, Limits=[["Max open sites", "Budget"], [1, 150]]),
            ["Max open sites 1 → 2 and Budget 150 → 200 (Limits!B2)"],
        ),
        (camp("no", 300), ["too few facilities are available to move", "allow Opening and Expansion at"]),
    ],
)
def test_an_infeasible_plan_names_the_rule_and_the_least_change(sheets, parts):
    text = explanation(sheets)
    assert [part for part in parts if part not in text] == [], text


@pytest.mark.parametrize("rules", ["one-way", "relocate"])
@pytest.mark.parametrize(("limit", "given"), [("Budget", 150_000), ("Max open sites", 1)])
def test_the_least_change_works_and_a_smaller_one_does_not(rules, limit, given):
    sheets = modular_plan(sites=4, customers=8, modules=2, periods=3, demand_factor=20, rules=rules)
    (least,) = re.findall(rf"{limit} {given:,} → ([\d,]+)\.", explanation(sheets | {"Limits": [[limit], [given]]}))
    least = int(least.replace(",", ""))
    result = latenet.solve(plan_of(sheets | {"Limits": [[limit], [least]]}), method="gmc", gap=100)
    assert result.rules["Reached"].tolist() == ["yes"]
    assert f"→ {least:,}." in explanation(sheets | {"Limits": [[limit], [least - 1]]})


def test_a_shortage_that_is_no_fault_of_the_rules():
    text = explanation(
        base(
            Settings=settings(Network_rules="cost-matrix"),
            Sites=[["Site", "Max modules"], ["Lyon", 3]],
            Transitions=[["From modules", "To modules", "Cost"], [0, 1, 1], [0, 2, 1], [1, 3, 1]],
            Demand=[["Customer", 1, 2], ["Acme", 2000, 2600]],
            Transport=[["Customer", "Lyon"], ["Acme", 1]],
            Limits=[["Budget"], [5]],
        )
    )
    assert "Even in the best case, 600 ordered by 'Acme'" in text
    assert text.endswith("This is true even without the Budget rule.")


def test_check_catches_a_plain_conflict(capsys, tmp_path):
    code, report = run(capsys, "check", save(towns(120, **SINGLE), tmp_path / "p.xlsx"))
    assert (code, report["problems"][0]["cell"]) == (3, "C2")


def test_doubtful_and_idle_rules_are_mentioned():
    plan = plan_of(towns(Site_costs=throughput(150), Limits=[["Max open sites", "Budget"], [2, 0.1]]))
    assert "Site costs!D2: 'East' cannot operate with 1 module in period 1" in said(plan, "warning")
    assert "Limits!B2: A Budget of 0.10 is too small for any change" in said(plan, "warning")
    assert "Limits!A2: Max open sites has no effect" in said(plan, "note")
    for typo in ({"Limts": [["Budget"], [5]]}, {"Limits": [["Min open sites", "Budgte"], [1, 5]]}):
        assert "Did you mean" in said(plan_of(towns(**typo)), "warning")
    (error,) = errors_of(camp(Site_costs=[["Opening", "Pausing"], [1, 1]]))
    assert "no Relocation cost is given" in error


@pytest.mark.parametrize(
    ("sheets", "modules", "parts"),
    [
        (towns(Limits=[["Max open sites"], [1]]), [1, 1, 0, 1], ["Modules!C1: This schedule has 2 sites open"]),
        (towns(Limits=[["Budget"], [150]]), [1, 1, 1, 1], ["Limits!A2: The Budget is 150 in period 1", "150 → 200"]),
        (towns(Site_costs=throughput(50)), [1, 1, 1, 1], ["Site costs!D2", "Min throughput 50 → 35"]),
        (camp("no"), [2, 2, 0, 2], ["Modules!C3: 'West' can have 2 modules in period 2 only if a facility leaves"]),
    ],
)
def test_evaluate_explains_a_schedule_that_breaks_a_rule(capsys, tmp_path, sheets, modules, parts):
    own = save({"Modules": [["Site", 1, 2], ["East", *modules[:2]], ["West", *modules[2:]]]}, tmp_path / "own.xlsx")
    code, report = run(capsys, "evaluate", save(sheets, tmp_path / "p.xlsx"), "--schedule", own)
    text = "\n".join(f"{one.get('sheet')}!{one.get('cell')}: {one['message']}" for one in report["problems"])
    assert (code, [part for part in parts if part not in text]) == (3, []), text


def test_evaluate_finds_the_move_behind_a_schedule(capsys, tmp_path):
    own = save({"Modules": [["Site", 1, 2], ["East", 2, 0], ["West", 0, 2]]}, tmp_path / "own.xlsx")
    _, report = run(capsys, "evaluate", save(camp(), tmp_path / "p.xlsx"), "--schedule", own)
    assert (report["total_cost"], report["costs"]["relocation"]) == pytest.approx((20 + 2 + 40 + 4 + 20, 40))


def test_what_a_site_or_a_tenth_more_budget_buys(capsys, tmp_path):
    scenarios = [
        ["Scenario", "What", "Multiply by", "Set to"],
        ["Site", "Max open sites", None, 2],
        ["Both", "Max open sites", None, 2],
        ["Both", "Budget", 1.1, None],
        ["Busy", "Min throughput", None, 80],
    ]
    path = save(towns(Limits=[["Max open sites", "Budget"], [1, 190]], Scenarios=scenarios), tmp_path / "p.xlsx")
    _, report = run(capsys, "compare", path, "--html", "--regret")
    assert [one["total_cost"] for one in report["runs"]] == pytest.approx([420, 380, 240, None])
    assert [(one["change"], one["saving"]) for one in report["limits"]] == [
        ("1 more open site allowed", pytest.approx(40)),
        ("1 more open site allowed and 10% more budget", pytest.approx(180)),
    ]
    assert "Min throughput 80 → 70" in str(report["runs"][3]["problems"])
    assert "The Budget is 190 in period 1" in report["regret"]["steps"][1]["under"][1]["reason"]
    sheet = openpyxl.load_workbook(tmp_path / "p.compare.xlsx")["Limits"]
    assert sheet["A2"].value == "Having 1 more open site allowed (Site) saves 40 (9.5%) compared with the base plan."
    assert "What changing the limits saves" in (tmp_path / "p.compare.html").read_text(encoding="utf-8")


def test_regret_holds_a_move_to_be_a_move(capsys, tmp_path):
    """Moving costs 2 + 40 + 4 + 20, and building again 2 + 1,000 + 20, for the same modules operating."""
    scenarios = [["Scenario", "What", "Set to"], ["Expensive", "Relocation", 600]]
    sheets = camp(Demand=[["Customer", 1], ["Bob", 200]], Transport=[["Customer", "West"], ["Bob", 0]])
    path = save(sheets | {"Scenarios": scenarios}, tmp_path / "p.xlsx")
    assert main(["compare", str(path), "--regret"]) == 0
    text = capsys.readouterr().out
    assert "move East (2 modules to West)" in text
    assert "under Expensive, it costs 204 more" in text


def test_the_template_has_the_rules(tmp_path):
    assert main(["template", str(tmp_path / "p.xlsx")]) == 0
    book = openpyxl.load_workbook(tmp_path / "p.xlsx")
    headers = {(sheet.title, cell.value) for sheet in book for cell in sheet[1]}
    assert headers >= {
        *(("Limits", name) for name in ("Min open sites", "Max open sites", "Budget")),
        *(("Site costs", name) for name in ("Relocation", "Min throughput")),
        ("Segments", "Single source"),
        ("Products", "Whole batches"),
    }


def test_the_forestry_camp_moves_and_the_hotel_stays():
    result = latenet.solve(plan_of(EXAMPLES["forestry"].sheets()))
    moves = result.schedule.loc[result.schedule["Action"] == "relocate", ["Period", "Site", "To site"]]
    assert (result.status, moves.to_numpy().tolist()) == ("optimal", [["Summer 2028", "Birch camp", "Spruce lake"]])


@pytest.mark.parametrize("coverage", [0, 1])
def test_camps_follow_the_thesis(coverage):
    assert camps_plan(seed=5) == camps_plan(seed=5) != camps_plan(seed=6)
    plan = plan_of(camps_plan(coverage=coverage))
    assert (plan.rules, plan.demand.shape, plan.capacity_use.tolist()) == ("relocate", (20, 4, 10), [6, 3, 1, 1])
    assert (plan.demand[:, 0] > 0).sum(axis=1).max() <= 4
    assert (plan.capacity_use @ -(-plan.demand.sum(axis=0) // 1)).max() <= plan.sites.capacity.max()
    assert (plan.sites.modules_now.sum(), said(plan, "warning")) == (5 * coverage, "")
