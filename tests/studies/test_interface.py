"""`latenet.compare` and `latenet.evaluate`, and what a notebook shows."""

import openpyxl
import pytest
from support.pages import MARKUP, located, solved
from support.workbooks import bet, moving, plan_of, save

import latenet


def test_evaluate_takes_a_table_a_result_or_a_file(tmp_path):
    plan = plan_of(moving())
    best = latenet.solve(plan)
    mine = best.modules.copy()
    mine.iloc[0, 1:] = 1
    assert latenet.evaluate(plan, mine).total_cost == best.total_cost + 8 * 100 - 200
    file = latenet.write(best, tmp_path / "best.xlsx")
    assert latenet.evaluate(plan, best).total_cost == latenet.evaluate(plan, file).total_cost == best.total_cost
    mine.iloc[:, 1:] = 0
    with pytest.raises(latenet.InfeasibleError, match="The shortage is 100"):
        latenet.evaluate(plan, mine)


def test_compare_takes_a_workbook_or_its_plan_and_can_be_written(tmp_path):
    path = save(bet(), tmp_path / "plan.xlsx")
    for given in (str(path), latenet.read(path)):
        comparison = latenet.compare(given)
        assert {name: one.total_cost for name, one in comparison.results.items()} == {
            "Base plan": 120,
            "=Growth": 180,
            "Rush": 190,
        }
    assert list(comparison.totals["Variant"])[-1] == "Flood" and "Flood" in comparison._repr_html_()
    assert "Decisions" in openpyxl.load_workbook(latenet.write(comparison, tmp_path / "all.xlsx")).sheetnames
    with pytest.raises(latenet.InputError, match="was not read from one, or was changed"):
        latenet.compare(latenet.read(path, scenario="Rush"), delays=[0, 1])


def test_compare_takes_plans_by_name_and_raises_if_none_has_a_plan():
    plans = {"low": plan_of(bet()), "high": plan_of(bet(), scenario="=Growth")}
    assert list(latenet.compare(plans).totals["Above the cheapest"]) == [0, 60]
    with pytest.raises(latenet.InfeasibleError):
        latenet.compare({"flood": plan_of(bet(), scenario="Flood")})


def test_a_notebook_shows_the_summary_and_names_stay_text():
    shown = solved(located())._repr_html_()
    assert "Investment" in shown and "Open &lt;i&gt;a" in shown
    assert MARKUP not in shown and "<script" not in shown
