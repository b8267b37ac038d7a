"""compare, evaluate, --why and formulations on a plan with suppliers and stock, priced by hand."""

import openpyxl
import pandas as pd
import pytest
from support.chain import chain, with_new_plant
from support.pages import text_of
from support.workbooks import plan_of, run, save

import latenet
from latenet.report.text.trade_off import trade_off_findings
from latenet.studies.formulations import try_formulations

HEADER = ["Scenario", "What", "For", "From period", "Multiply by", "Set to"]


@pytest.fixture(autouse=True)
def no_break_even(monkeypatch):
    monkeypatch.setattr("latenet.studies.waiting._MOST_SOLVES", 0)


def test_delays_set_modules_against_stock_and_waiting(tmp_path, capsys):
    code, data = run(capsys, "compare", save(chain(), tmp_path / "plan.xlsx"), "--delays", "0,1", "--html")
    keys = ("total_cost", "modules_at_peak", "module_cost", "built_ahead", "holding_cost", "late", "lateness_cost")
    assert (code, [one["name"] for one in data["runs"]]) == (0, ["delay 0", "delay 1"])
    assert {one["name"]: [round(one[key], 6) for key in keys] for one in data["trade_off"]} == {
        "delay 0, no stock": [1650, 2, 165, 0, 0, 0, 0],
        "delay 0": [1480, 1, 45, 70, 70, 0, 0],
        "delay 1, no stock": [1630, 2, 165, 0, 0, 20, 40],
        "delay 1": [1440, 1, 45, 50, 50, 20, 40],
    }
    said = [row[0] for row in openpyxl.load_workbook(data["result"])["Trade-off"].values][2:6]
    assert "The cheapest way to meet the demand is to build ahead and let customers wait (delay 1)." in said[0]
    assert said[1].startswith("Only building ahead (delay 0) costs 40 (2.8%) more")
    assert said[2].startswith("Adding modules and letting customers wait (delay 1, no stock) costs 190 (13.2%) more")
    assert said[3].startswith("Only adding modules (delay 0, no stock) costs 210 (14.6%) more")
    assert said[3] in text_of((tmp_path / "plan.compare.html").read_bytes())


def test_a_way_that_cannot_meet_the_demand_is_named(tmp_path):
    sheets = chain(Sites=[["Site", "Modules now", "X", "Y"], ["Hub", 1, 100, 0]])
    first, last = trade_off_findings(latenet.compare(save(sheets, tmp_path / "plan.xlsx"), delays=[0]))
    assert "is to build ahead (delay 0)" in first
    assert last == "No plan can meet the demand under: delay 0, no stock."


def test_only_scenarios_with_the_same_demand_and_prices_are_rival_ways(tmp_path):
    scenarios = [
        HEADER,
        ["No stock", "Max periods in stock", None, None, None, 0],
        ["Slump", "Demand", None, None, 0.1, None],
        ["Expensive freight", "Inbound", None, None, 1.01, None],
        ["Cheap stock", "Holding cost", None, None, 0.9, None],
    ]
    comparison = latenet.compare(save(chain(Scenarios=scenarios), tmp_path / "plan.xlsx"), regret=True)
    assert comparison.trade_off["Total cost"].tolist() == pytest.approx([1440, 1630, 160.5, 1442.8, 1435])
    assert comparison.service["Capacity use"][0] == pytest.approx(230 / 300)
    first, second = trade_off_findings(comparison)
    assert "(Base plan)" in first
    assert second.startswith("Adding modules and letting customers wait (No stock) costs 190")
    assert comparison.regret.extra.tolist() == [[0] * 5]


def schedule(**modules):
    return pd.DataFrame([[name, *own] for name, own in modules.items()], columns=["Site", 1, 2, 3])


def test_evaluate_builds_ahead_and_counts_no_supplier_as_a_site():
    plan = plan_of(chain(Limits=[["Max open sites"], [1]]), max_delay=0)
    suppliers = {"Mill": [1, 1, 1], "Port": [1, 1, 1]}
    assert latenet.evaluate(plan, schedule(Hub=[1, 1, 1], **suppliers)).total_cost == pytest.approx(1480)
    assert latenet.evaluate(plan, schedule(Hub=[1, 2, 2], **suppliers)).total_cost == pytest.approx(1480 + 120 - 30)
    with pytest.raises(latenet.InfeasibleError, match="'Mill' cannot go from 1 to 0"):
        latenet.evaluate(plan, schedule(Hub=[1, 1, 1], Mill=[1, 0, 0], Port=[1, 1, 1]))


@pytest.mark.parametrize(("opening", "question", "extra"), [(30, "keep", 370), (450, "open", 50)])
def test_why_asks_about_the_suppliers_that_can_change(opening, question, extra):
    """With Works, supply, stock and lateness cost 230 + 70 in place of 700."""
    why = latenet.solve(plan_of(with_new_plant(opening)), why=True).why.set_index("Site")
    assert why["Question"].to_dict() == {"Works": question, "Hub": "close"}
    assert why["Extra cost"]["Works"] == pytest.approx(extra)


def test_no_formulation_ignores_suppliers_or_stock():
    trials = try_formulations(plan_of(chain()))
    assert "gmc" in [trial.method for trial in trials]
    for trial in trials:
        assert trial.total_cost == pytest.approx(1440)
        assert trial.lp_bound - 1e-6 <= trial.lp_bound_with_cuts <= 1440 + 1e-6
