"""The papers' generators, the examples and the template."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
from support.enumeration import RULES
from support.workbooks import errors_of, figures, lane_costs, plan_of, run, said

import latenet
from latenet.generators.company import company_plan
from latenet.generators.examples import EXAMPLES
from latenet.generators.lateness import lateness_plan
from latenet.generators.modular import modular_plan

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("generator", [lateness_plan, modular_plan, company_plan])
def test_a_seed_gives_one_plan(generator):
    assert generator(seed=5) == generator(seed=5) != generator(seed=6)


@pytest.mark.parametrize("shape", [1, 2, 3])
def test_lateness_follows_the_papers_appendix(shape):
    plan = plan_of(lateness_plan(customers=100, strategic=6, shape=shape, delay=2, on_time_share=0.25))
    sites, total = plan.sites, plan.demand.sum(axis=(0, 1))
    assert (len(sites), sites.existing.sum(), plan.periods.strategic.tolist()) == (
        10,
        2,
        [0, 6, 12, 18, 24, 30],
    )
    assert plan.customers.max_delay.tolist() == [0] * 25 + [2] * 75
    assert total.max() <= sites.capacity[:, 0, 5].sum()
    assert 2 <= sites.capacity[:, 0, 5].sum() / total.mean() <= 3
    assert shape == 1 or (total[11] > total[0]) == (total[35] < total[24]) == (shape == 2)
    size, opening, expansion = (
        sites.capacity[0, 0, 1],
        sites.changes["opening"][:, 0, 1],
        sites.changes["expansion"][:, 0, 1],
    )
    assert np.all((opening - expansion >= 4000) & (expansion / size**0.5 <= 1000))
    assert sites.maintenance[:, 0, 1] == pytest.approx(0.2 * opening, abs=0.01)
    assert plan.customers.late_penalty[-1, 0, 2] == pytest.approx(4 * plan.customers.late_penalty[-1, 0, 1], abs=1e-3)
    assert said(plan, "warning") == ""


@pytest.mark.parametrize("rules", RULES)
def test_modular_follows_the_papers(rules):
    plan = plan_of(modular_plan(rules=rules, modules=5, products=3))
    assert (plan.rules, plan.demand.shape, plan.sites.capacity[0, 0, 1]) == (rules, (50, 3, 10), 600)
    assert plan.sites.maintenance[0, 0, 1:4].tolist() == [51_000, 94_350, 131_197.5]
    assert plan.demand.sum(axis=(0, 2)) == pytest.approx([5000, 3000, 4500], rel=0.08)
    assert (plan.demand[:, 0] > 0).sum(axis=1).max() <= 4


@pytest.mark.parametrize(
    ("name", "actions"),
    [
        ("starter", {"open", "close", "expand"}),
        ("france", {"open", "close", "expand", "contract"}),
        ("seasons", {"pause", "reopen"}),
    ],
)
def test_each_example_tells_its_story(name, actions):
    plan = latenet.read(ROOT / "examples" / f"{name}.xlsx")
    assert figures(plan) == figures(plan_of(EXAMPLES[name].sheets()))
    result = latenet.solve(plan)
    assert (said(plan, "warning"), result.status) == ("", "optimal")
    assert set(result.schedule["Action"]) >= actions
    assert len(result.late_deliveries)


def test_the_factories_example_needs_all_three_ways_to_meet_its_peak():
    path = ROOT / "examples" / "factories.xlsx"
    plan = latenet.read(path)
    assert (figures(plan), said(plan, "warning")) == (figures(plan_of(EXAMPLES["factories"].sheets())), "")
    ways = {"Only add modules": "expansion", "Only build ahead": "holding", "Only let customers wait": "lateness"}
    best = latenet.solve(plan)
    assert all(best.costs[cost] > 0 for cost in ways.values())
    for name, own in ways.items():
        alone = latenet.solve(latenet.read(path, scenario=name))
        assert [cost for cost in ways.values() if alone.costs.get(cost)] == [own]
        assert alone.total_cost > best.total_cost


@pytest.mark.parametrize("name", ["starter", "blank", "short"])
def test_the_templates_folder_holds_what_the_command_writes(capsys, tmp_path, name):
    def cells(path):
        book = openpyxl.load_workbook(path)
        return {
            sheet.title: [(cell.value, cell.comment and cell.comment.text) for row in sheet for cell in row]
            for sheet in book
        }

    run(capsys, "template", tmp_path / "plan.xlsx", "--example", name)
    assert cells(tmp_path / "plan.xlsx") == cells(ROOT / "templates" / f"{name}.xlsx")


def test_the_blank_template_explains_itself_and_can_be_filled_in(tmp_path):
    blank = ROOT / "templates" / "blank.xlsx"
    assert [error.split(":")[0] for error in errors_of(blank)] == ["Sites", "Demand"]
    book = openpyxl.load_workbook(blank)
    assert all(cell.comment for sheet in book.worksheets[1:] for cell in sheet[1])
    assert '"existing,candidate,excluded"' in [rule.formula1 for rule in book["Sites"].data_validations.dataValidation]
    rows = {
        "Sites": ["A", None, None, 2, 10],
        "Site costs": [None, None, "each", 100],
        "Demand": ["X", 5, 5, 5, 15],
        "Transport": ["A", "X", None, None, 2],
    }
    for sheet, row in rows.items():
        for column, value in enumerate(row, 1):
            book[sheet].cell(2, column, value)
    book.save(tmp_path / "plan.xlsx")
    assert latenet.solve(latenet.read(tmp_path / "plan.xlsx")).total_cost == pytest.approx(200 + 60)


def test_a_company_has_seasons_and_its_options_change_only_the_rules(tmp_path, capsys):
    usual = plan_of(company_plan(seed=4))
    path = tmp_path / "company.xlsx"
    assert (
        run(capsys, "generate", "company", "--strategic-every", 1, "--single-source", "--seed", 4, "-o", path)[0] == 0
    )
    other = latenet.read(path)
    assert (usual.stages, other.stages, len(usual.sites), len(usual.customers)) == (6, 36, 14, 60)
    assert other.customers.single_source.all()
    assert not usual.customers.single_source.any()
    assert np.array_equal(usual.demand, other.demand)
    assert usual.demand.sum(axis=(0, 1)).reshape(3, 12).argmax(axis=1).tolist() == [10, 10, 10]
    assert said(other, "warning") == ""


def test_suppliers_stock_and_service_add_to_the_company_of_the_same_seed(tmp_path, capsys):
    path = tmp_path / "company.xlsx"
    assert run(capsys, "generate", "company", "--suppliers", 3, "--stock", "--service", "--seed", 4, "-o", path)[0] == 0
    usual, plan = plan_of(company_plan(seed=4)), latenet.read(path)
    assert lane_costs(plan) == lane_costs(usual)
    assert np.array_equal(plan.demand, usual.demand)
    assert np.array_equal(plan.sites.maintenance[:14], usual.sites.maintenance)
    assert plan.sites.capacity[14:, 0, 1].sum() == pytest.approx(1.1 * plan.demand.sum(axis=(0, 1)).max(), abs=3)
    assert (len(plan.inbound.site), plan.stock.shelf_life[0], plan.stock.storage[0, 0, 2]) == (42, 3, 1600)
    assert [(target.segment, target.min_share[0] > 0.3) for target in plan.service] == [
        ("Retail", True),
        ("Wholesale", True),
    ]
    assert said(plan, "warning") == ""
