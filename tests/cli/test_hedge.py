"""`latenet hedge` and `latenet.hedge`: what they take, and what they refuse."""

from pathlib import Path

import pytest
from support.workbooks import bet, plan_of, run, said, save

import latenet
from latenet.generators.company import company_plan
from latenet.inputs.futures import read_futures
from latenet.inputs.reading import Source

GROWTH = [["Scenario", "What", "From period", "Multiply by", "Probability"], ["Growth", "Demand", 2, 2, 0.25]]
"""One module costs 120, and 220 if it is expanded. Two from the start cost 180."""


@pytest.fixture
def path(tmp_path):
    return save(bet(Scenarios=GROWTH), tmp_path / "plan.xlsx")


def test_the_command_writes_its_report_beside_the_plan(capsys, path):
    code, data = run(capsys, "hedge", path, "--until", 2, "--html")
    assert (code, data["total_cost"]) == (0, pytest.approx(0.75 * 120 + 0.25 * 220))
    assert [(one["name"], one["probability"]) for one in data["scenarios"]] == [("Base plan", 0.75), ("Growth", 0.25)]
    assert [Path(data[key]).name for key in ("result", "html")] == ["plan.hedge.xlsx", "plan.hedge.html"]
    assert run(capsys, "solve", data["result"])[1]["problems"][0]["message"].startswith("This is a result workbook")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--scenario", "Growth"], "latenet solve --scenario NAME"),
        (["--why"], "latenet solve --why"),
        (["--until", 3], "which are 1 and 2"),
        (["--jobs", 2, "--scheduler", "x"], "not allowed with"),
        (["--rules", "any"], "no network rules"),
    ],
)
def test_a_refusal_has_the_json_of_solve(capsys, path, options, message):
    code, data = run(capsys, "hedge", path, *options)
    assert (code, data["status"], data["total_cost"]) == (2, "invalid", None)
    assert message in data["problems"][0]["message"]


def test_a_scenario_that_no_network_serves_is_infeasible(capsys, tmp_path):
    code, data = run(capsys, "hedge", save(bet(), tmp_path / "plan.xlsx"))
    assert (code, data["status"], data["result"]) == (3, "infeasible", None)


def test_the_function_takes_a_workbook_its_plan_or_several_plans(path):
    plans = {"Flat": latenet.read(path), "Growth": latenet.read(path, scenario="Growth")}
    events = []
    found = latenet.hedge(plans["Flat"], progress=events.append)
    assert (type(found), found.total_cost, found.forecast_cost) == (latenet.Hedge, pytest.approx(180), None)
    assert events
    assert not any(event.stage.startswith(":") for event in events)
    assert latenet.hedge(plans, until=2, probabilities={"growth": 0.5}).total_cost == pytest.approx(170)
    assert latenet.hedge(path, until="2", probabilities=[0.9, 0.1]).total_cost == pytest.approx(130)


def test_a_plan_without_scenarios_is_its_own_hedge():
    found = latenet.hedge({"Alone": plan_of(bet())})
    assert found.total_cost == pytest.approx(120)
    assert "There are no scenarios" in said(found, "warning")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"probabilities": [1]}, "a list of 2 numbers"),
        ({"probabilities": [0.5, 0.2]}, "add up to 70%"),
        ({"probabilities": {"Grwoth": 0.5}}, "Did you mean 'Growth'"),
        ({"probabilities": {"Growth": 20}}, "from 0 to 1"),
        ({"probabilities": {"Growth": float("nan")}}, "from 0 to 1"),
        ({"rules": "expand-reduce"}, "latenet.read"),
        ({"jobs": 0}, "number of jobs"),
    ],
)
def test_the_function_says_what_is_wrong(options, message):
    plans = {"Flat": plan_of(bet()), "Growth": plan_of(bet(Scenarios=GROWTH), scenario="Growth")}
    with pytest.raises(latenet.InputError, match=message):
        latenet.hedge(plans, **options)


def test_a_plan_that_is_no_workbook_cannot_bring_its_scenarios():
    with pytest.raises(latenet.InputError, match="Give `hedge` the path of a workbook, or a dict"):
        latenet.hedge(plan_of(bet()))


def test_the_hedge_of_the_example_starts_a_depot_that_the_forecast_does_not():
    path = Path(__file__).parents[2] / "examples" / "tender.xlsx"
    found = latenet.hedge(path, until="2028-Q1", gap=0.5)

    def first_step(result):
        now = result.schedule[result.schedule["Decide by"] == "2027-Q1"]
        return now[["Site", "Action"]].to_numpy().tolist()

    assert [first_step(result) for result in found.results.values()] == [[["Tarnów", "open"]]] * 4
    assert first_step(latenet.solve(latenet.read(path))) == []
    assert found.foresight_cost < found.total_cost < found.forecast_cost - 200_000
    assert said(found, "warning") == ""


def test_a_generated_company_has_as_many_futures_as_are_asked_for():
    size = {"sites": 3, "customers": 12, "periods": 12}
    sheets = company_plan(**size, scenarios=5)
    futures = read_futures(Source.of(sheets))
    assert (len(futures), futures.probability[0]) == (5, pytest.approx(0.2))
    assert len({plan.demand.sum() for plan in futures.plans}) == 5
    assert [said(plan, "warning") for plan in futures.plans] == [""] * 5
    assert sheets == company_plan(**size) | {"Scenarios": sheets["Scenarios"]}
