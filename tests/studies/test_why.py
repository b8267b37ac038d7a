"""`solve --why` against plans priced by hand, and against enumeration."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support.enumeration import RULES
from support.enumeration_under_rules import RuledPlan
from support.workbooks import moving, plan_of, run, save, with_column

import latenet
from latenet.plan.deadline import Options, interrupt
from latenet.plan.solution import Solution
from latenet.report.text import why
from latenet.result.result import make_result
from latenet.studies.why import explain

BEST = 1200 + 8 * 160


def answers(result):
    return {row["Site"]: row for row in result.why.to_dict("records")}


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_site_is_decided_the_other_way(capsys, tmp_path, jobs):
    code, data = run(capsys, "solve", save(moving(), tmp_path / "plan.xlsx"), "--why", "--jobs", jobs, "--gap", 0)
    assert (code, data["total_cost"], data["investment"], data["payback_period"]) == (0, BEST, 1200, "2027-Q3")
    keep_old, without_new, with_far = 1000 + 8 * 260, 1100 + 8 * 350, 2100 + 8 * 210
    assert [(one["site"], one["question"], one["total_cost"], one["extra_cost"]) for one in data["why"]] == [
        ("Old", "keep", keep_old, keep_old - BEST),
        ("New", "keep", without_new, without_new - BEST),
        ("Far", "open", with_far, with_far - BEST),
    ]
    assert [one["lower_bound"] for one in data["why"]] == pytest.approx([keep_old, without_new, with_far])


def test_the_alternatives_are_ranked_and_say_what_they_do_instead():
    result = latenet.solve(plan_of(moving()), why=True, gap=0)
    assert result.why[["Alternative", "Extra cost", "That plan"]].to_numpy().tolist() == [
        ["Not closing Old", 600, "It does the same at all other sites."],
        ["Opening Far", 1300, "It does the same at all other sites."],
        ["Not opening New", 1420, "It opens Far with 1 module in 2027-Q1."],
    ]
    assert why.in_short(result) == [
        "What each decision is worth: opening New (1,420) and closing Old (600).",
        "The extra cost of other choices: opening Far (1,300).",
        "No choice is a close call.",
    ]


def test_a_decision_is_set_aside_so_the_extra_cost_can_be_negative():
    result = latenet.solve(plan_of(moving(Decisions=[["Site", "Min modules"], ["Old", 1]])), why=True, gap=0)
    assert (result.total_cost, answers(result)["Old"]["Question"]) == (BEST + 600, "close")
    assert answers(result)["Old"]["Extra cost"] == -600
    assert "Closing Old would save 600, but goes against a Decision." in why.in_short(result)


def test_a_question_starts_when_the_rules_allow_and_may_have_no_plan():
    sheets = moving(Demand=[["Customer", 1, 2, 3], ["Town", 100, 100, 200]])
    sheets["Sites"] = with_column([*sheets["Sites"], ["Slow", None, 1]], "Build time", None, 1, 2, 3)
    sheets["Site costs"].append(["Slow", 1, None, 1])
    found = answers(latenet.solve(plan_of(sheets, rules="one-way"), why=True))
    assert [(found[site]["Question"], found[site]["From"]) for site in ("Old", "Far")] == [("close", 2), ("open", 3)]
    assert found["Slow"]["That plan"] == "Its Build time of 3 periods is too long."
    del sheets["Sites"][3], sheets["Site costs"][3]
    sheets["Transport"] = [row[:3] for row in sheets["Transport"]]
    result = latenet.solve(plan_of(sheets), why=True)
    assert answers(result)["New"]["That plan"] == "Capacity runs out in period 3."
    assert why.in_short(result)[0] == "There is no plan without opening New."


def test_a_cheaper_plan_that_turns_up_takes_the_place_of_the_first():
    best = latenet.solve(plan := plan_of(moving()))
    kept = Solution(best._case.today.path, best._case.today.flows, 0.0, "time-limit")
    result = explain(make_result(plan, kept, "gmc", Options(), 0.0, best._today))
    assert (result.total_cost, result.lower_bound) == (BEST, 0)
    assert list(result.why["Extra cost"]) == [600, 1300, 1420]


def test_ctrl_c_keeps_the_plan_and_the_answers_so_far():
    result = latenet.solve(plan_of(moving()), why=True, progress=lambda event: "New" in event.stage and interrupt())
    assert (result.total_cost, answers(result)["Old"]["Extra cost"]) == (BEST, 600)
    assert answers(result)["Far"]["That plan"].startswith("Not solved")
    assert np.isnan(explain(replace(result, stopped_by="interrupted")).why["Extra cost"]).all()


def enumerated_answer(case, site, question):
    now, case.decision = case.now[case.sites[site]], None if site == 0 else case.decision
    if question == "keep":
        return case.optimum(lambda history: all(sizes[site] == now for sizes in history))
    for start in case.starts:

        def is_switched(history, start=start):
            return all(bool(sizes[site]) != bool(now) for sizes in history[start:])

        if any(map(is_switched, case.network_schedules())):
            return case.optimum(is_switched)
    return math.inf


def test_every_answer_is_that_of_enumeration():
    compared = 0
    for seed in range(15):

        def case(seed=seed):
            return RuledPlan(seed, RULES[seed % 5], ("Build time", "Residual value")[: seed % 3], periods=4, stages=2)

        try:
            result = latenet.solve(plan_of(case().sheets()), why=True, gap=0)
        except (latenet.InputError, latenet.InfeasibleError):
            continue
        for one in result._why:
            expected = enumerated_answer(case(), one.site, one.question)
            assert (math.inf if one.is_impossible else one.total_cost) == pytest.approx(expected), seed
            compared += math.isfinite(expected)
    assert compared >= 8
