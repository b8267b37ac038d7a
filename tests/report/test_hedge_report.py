"""What a manager reads of a hedge, on plans that are priced by hand."""

import datetime as dt
import io
import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from support.pages import text_of
from support.workbooks import bet, moving, plan_of

import latenet
from latenet.inputs.futures import read_futures
from latenet.inputs.reading import Source
from latenet.plan.problems import InfeasibleError, NoPlanError
from latenet.report.files import hedge_file
from latenet.report.text import commitments, hedging, words
from latenet.report.text.of_hedge import hedge_json, hedge_text
from latenet.studies.hedging.study import hedge
from latenet.studies.workers import NOT_SOLVED

GROWTH, SLUMP = "=1+1", "<script>" + "a long name " * 9 + "</script>"
HEADER = ["Scenario", "What", "From period", "Multiply by"]
SCENARIOS = [HEADER, [GROWTH, "Demand", 2, 2], [SLUMP, "Demand", None, 0.5]]


def hedged(sheets, until=None, probabilities=None):
    return hedge(read_futures(Source.of(sheets), until, probabilities=probabilities), gap=0, jobs=1)


def sheets_of(found):
    book = openpyxl.load_workbook(io.BytesIO(hedge_file(found, ".xlsx")))
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    return {sheet.title: [[value for value in row if value is not None] for row in sheet.values] for sheet in book}


@pytest.fixture(scope="module")
def large():
    """Two modules cost 180. One costs 120, or 220 if it must be expanded: on average 190. With foresight, 162."""
    return hedged(bet(Scenarios=SCENARIOS), 2, [0.3, 0.7, 0])


@pytest.fixture(scope="module")
def small():
    """With growth at only 20%, one module costs 140 on average."""
    return hedged(bet(Scenarios=SCENARIOS), 2, [0.5, 0.2, 0.3])


def test_the_terminal_workbook_and_page_say_the_same(large):
    said = [
        "Decide now: open Hub with 2 modules. That needs an investment of 140.",
        "On average, this plan saves 10 (5.3%) compared with planning for the forecast alone.",
        "The two plans differ in what to decide now. Only this plan would open Hub with 2 modules. Only the forecast's "
        "plan would open Hub with 1 module. If the forecast comes true, this plan costs 60 more.",
        "A perfect forecast would on average save 18, or 10%. So a better forecast is worth at most that amount.",
        "No cheaper plan exists, in expected cost.",
    ]
    sheets, page = sheets_of(large), hedge_file(large, ".html")
    for sentence in said:
        assert sentence in hedge_text(large) and sentence in text_of(page) and [sentence] in sheets["Summary"]
    assert sheets["Summary"][4] == pytest.approx([180, 140, 10, 18])
    assert sheets["Scenarios"][5:7] == [["Base plan", 0.3, 180, 120, 120, -60, 60], [GROWTH, 0.7, 180, 220, 180, 40, 0]]
    assert sheets["Against the forecast"][1] == [1, "Open Hub with 2 modules", "Open Hub with 1 module"]
    assert SLUMP in text_of(page) and SLUMP.encode() not in page and "<script>" not in large._repr_html_()
    assert max(len(line) for line in hedge_text(large).splitlines() if "0%  " in line) < 100


def test_json(large):
    data = json.loads(json.dumps(hedge_json(large), allow_nan=False))
    assert [list(one.values()) for one in data["scenarios"]][:2] == [["Base plan", 0.3, 180], [GROWTH, 0.7, 180]]
    assert [data[key] for key in ("total_cost", "forecast_cost", "foresight_cost")] == pytest.approx([180, 190, 162])
    assert [*data["saving_range"], *data["value_of_foresight_range"]] == pytest.approx([10, 10, 18, 18])
    assert data["payback_period"] is None


def test_later_changes_are_told_by_scenario(small):
    text, sheets = hedge_text(small), sheets_of(small)
    assert "The rest can wait until you know the scenario." in text
    assert f"(80%)\n    No further change\n  {GROWTH} (20%)\n    Period 2: Expand Hub from 1 to 2 modules" in text
    assert "leads to the same commitments, so hedging saves nothing." in text
    assert f"The cost ranges from 120 (Base plan) to 220 ({GROWTH})." in text
    assert sheets["Schedule"][1:] == [[1, "Hub", "open", 0, 1, 100, 100]]
    assert sheets["Later"][1:] == [[GROWTH, 2, "Hub", "expand", 1, 2, 200, 90]]
    assert sheets["Modules"][1:3] == [["Hub", "Base plan", 1, 1], ["Hub", GROWTH, 1, 2]]
    assert sheets["Cost shares"][0] == ["Scenario", "Total", "Opening", "Expansion", "Maintenance"]
    assert sheets["Cost shares"][1] == pytest.approx(["Expected", 140, 100, 18, 22])
    assert small.by_period.iloc[3].tolist() == [GROWTH, 2, 200, 160, 160, 0.8, 0, 0, 0, 110]


def test_a_scenarios_own_report_does_not_claim_to_be_its_best(large):
    assert list(large.results) == ["Base plan", GROWTH, SLUMP]
    assert words.certainty(large.results["Base plan"]).endswith("Another schedule may be cheaper.")


def test_evaluate_reads_the_modules_where_all_scenarios_have_the_same(large, tmp_path):
    path = latenet.write(large, tmp_path / "plan.hedge.xlsx")
    assert latenet.evaluate(plan_of(bet()), path).total_cost == pytest.approx(180)


def test_where_the_forecasts_plan_fails(large):
    base, _, slump = large._forecast
    failing = replace(large, _forecast=(base, InfeasibleError("Capacity runs out in period 2."), slump))
    assert (
        f"would fail in 1 of the 3 scenarios, with a probability of 70%. Under {GROWTH}: Capacity runs out in period 2."
    ) in hedge_text(failing)
    sheets = sheets_of(failing)
    assert sheets["Summary"][4][2] == "Fails" and sheets["Scenarios"][6][-1].endswith("runs out in period 2.")
    assert hedge_json(failing)["forecast_cost"] is hedge_json(failing)["saving_range"] is None


def test_where_the_forecasts_plan_loses_sales():
    """One module leaves 60 of 240 unserved, at 5 each."""
    segments = [["Segment", "Max delay", "Unserved cost"], ["All", 0, 5]]
    found = hedged(
        bet(Scenarios=SCENARIOS[:2], Segments=segments, Customers=[["Customer", "Segment"], ["Town", "All"]])
    )
    assert found.saving.value == pytest.approx((120 + 420) / 2 - 180)
    assert "would leave 25% of demand unserved, starting in period 2; this plan leaves none." in hedge_text(found)


def test_what_was_not_solved_is_not_guessed(large):
    stopped = replace(large, _forecast=(NOT_SOLVED,) * 3, _foresight=(*large._foresight[:2], NoPlanError("Late.")))
    text = text_of(hedge_file(stopped, ".html"))
    assert "forecast alone is not known: the run was stopped" in text
    assert "perfect forecast is not known: the time ran out." in text
    assert sheets_of(stopped)["Summary"][4][2:] == ["Not known", "Not known"]


def test_the_proof_is_the_hedges_own_and_each_difference_has_its_range(large):
    loose = tuple(replace(one, lower_bound=one.lower_bound - 15) for one in large._forecast)
    found = replace(large, _forecast=loose, lower_bound=171, gap_percent=5, status="feasible", stopped_by="time-limit")
    text, sheets = hedge_text(found), sheets_of(found)
    assert "alone (proven range: 0 to 19). The difference is too small to be certain." in text
    assert "(proven range: 9 to 18)." in text and "Another could be up to 5% cheaper, in expected cost." in text
    assert ["Lower bound", "171.00"] in sheets["Notes"]
    assert ["Stopped by", "The time limit was reached."] in sheets["Notes"]
    assert sheets["Scenarios"][-1][-6:] == pytest.approx([10, 0, 19, 18, 9, 18])


def test_a_build_time_brings_a_decision_forward():
    months = [dt.date(2027, month, 1) for month in range(1, 6)]
    sheets = bet(
        Sites=[["Site", "Modules now", "Max modules", "Build time"], ["Hub", 1, 4, 1]],
        Site_costs=[["Modules", "Expansion", "Maintenance"], ["each", 90, 10]],
        Demand=[["Customer", *months], ["Town", 80, 150, 250, 250, 250]],
        Scenarios=[HEADER, ["Boom", "Demand", months[4], 1.5], ["Boom", "Expansion", None, 2]],
    )
    found = hedged(sheets, months[2])
    text = hedge_text(found)
    assert (
        "Decide now: expand Hub from 1 to 2 modules. That needs an investment of 135. "
        "The next decision is due by Feb 2027.\n"
    ) in text
    assert "What to decide now:\n  Feb 2027  Expand Hub from 1 to 2 modules (decide by Jan 2027)" in text
    summary = sheets_of(found)["Summary"]
    assert ["Boom", 0.5, "May 2027: Expand Hub from 3 to 4 modules (decide by Apr 2027)"] in summary
    assert "averages over the scenarios" in commitments.decisions_key(found)


def test_nothing_shared(small):
    found = replace(small, futures=replace(small.futures, until=0))
    assert commitments.recommendation(found).startswith("Commit to nothing")
    assert found.schedule.empty and len(found.later) == 4
    assert "What to do from period 1" in text_of(hedge_file(found, ".html")) and sheets_of(found)["Schedule"][1:] == []


def test_one_scenario_and_no_changes():
    found = hedged(moving(Demand=[["Customer", 1], ["Town", 100]]))
    text = text_of(hedge_file(found, ".html"))
    assert "Keep the network as it is." in text and "nothing to hedge against" in text
    assert sheets_of(found)["Summary"][4] == [600, 0, 0, 0]


def test_a_hundred_scenarios_are_cut_short_where_a_manager_reads(small):
    def many(values):
        return (*[values[0]] * 99, values[1])

    names = tuple(f"Draw {number}" for number in range(100))
    futures = replace(small.futures, names=names, plans=many(small.futures.plans), probability=np.full(100, 0.01))
    parts = {name: many(getattr(small, name)) for name in ("by_scenario", "_forecast", "_foresight")}
    found = replace(small, futures=futures, **parts)
    assert hedging.most_telling(found) == [*range(11), 99]
    assert "Draw 0, Draw 1, Draw 2 and 96 more (99%)" in hedge_text(found) and hedge_text(found).count("\n") < 45
    assert "These are 12 of the 100 scenarios" in text_of(hedge_file(found, ".html"))
    assert len(sheets_of(found)["By period"]) == 201
