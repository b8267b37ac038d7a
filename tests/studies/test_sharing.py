"""A comparison tries each schedule under every run, and claims no more than its proven ranges allow."""

import itertools
import math

import numpy as np
import pytest
from support.enumeration import RULES, RandomPlan
from support.enumeration_under_rules import RuledPlan
from support.workbooks import base, bet, plan_of, run, save

import latenet
from latenet.cli.main import main
from latenet.flows.solving import best_deliveries
from latenet.generators.lateness import lateness_plan
from latenet.methods import warm_start
from latenet.methods.first_plan import widest_path
from latenet.methods.incumbent import Incumbent
from latenet.methods.warm_start import KnownSchedule
from latenet.plan.deadline import Deadline
from latenet.plan.graph import graph_of
from latenet.report.text.findings import findings
from latenet.result.result import with_plan_of
from latenet.solving.solve import cheapest_of, solve_from
from latenet.studies import sharing
from latenet.studies.compare import compare
from latenet.studies.runs import Difference

FACTORS = {"Base plan": 1, "Low": 0.5, "High": 1.3}
SCENARIOS = [["Scenario", "What", "Multiply by"], ["Low", "Demand", 0.5], ["High", "Demand", 1.3]]


def schedule_of(result):
    return KnownSchedule.of(result.plan, result._priced.path)


def least_costs_by_first_step(case, factor):
    """By enumeration: {the modules of each site in the first period: the least total cost}."""
    usual, least = case.demand, {}
    case.demand = {key: factor * quantity for key, quantity in usual.items()}
    for choice in itertools.product(*(case.schedules(site).items() for site in case.sites)):
        operating = dict(zip(case.sites, (modules for modules, _ in choice), strict=True))
        step = tuple(modules[0] for modules in operating.values())
        fixed, best = sum(cost for _, cost in choice), least.setdefault(step, math.inf)
        if fixed + case.least_delivery_cost(list(zip(*operating.values(), strict=True))) < best:
            least[step] = min(best, fixed + case.flow_cost(operating))
    case.demand = usual
    return least


def test_the_true_regret_lies_in_every_range_however_poor_the_searches(tmp_path):
    compared = in_doubt = 0
    for seed in range(14):
        case = RandomPlan(seed, RULES[seed % 2], periods=3, stages=2)
        if case.optimum() == math.inf:
            continue
        path = save(case.sheets() | {"Scenarios": SCENARIOS}, tmp_path / "plan.xlsx")
        comparison = compare([path], regret=True, gap=60, method="lagrangian")
        regret, truth = comparison.regret, {name: least_costs_by_first_step(case, n) for name, n in FACTORS.items()}
        for column, name in enumerate(regret.scenarios):
            best, more = min(truth[name].values()), comparison.differences[name]
            assert more.least - 1e-6 <= best - min(truth["Base plan"].values()) <= more.most + 1e-6
            assert comparison.results[name].total_cost == pytest.approx(regret.cost[:, column].min())
            for row, step in enumerate(regret.steps):
                extra, found = (
                    truth[name].get(tuple(step.modules.values()), math.inf) - best,
                    regret.of_step(row)[column],
                )
                assert found.least - 1e-6 <= extra <= found.most + 1e-6
                assert name not in step.scenarios or found.value == 0
                compared, in_doubt = compared + 1, in_doubt + (not found.is_exact)
    assert compared >= 30 and in_doubt >= 15


def with_poor_searches(monkeypatch, names):
    """These solves end at once, with two modules throughout and a bound of 100."""

    def solve(plan, starts, against_today, **options):
        if not any(name in plan.about.name for name in names) or not against_today:
            return solve_from(plan, starts, against_today, **options)
        poor = cheapest_of(plan, [KnownSchedule.of(plan, np.array([[2, 2]]))], math.inf, True)
        return latenet.Result(**vars(poor) | {"lower_bound": 100.0, "status": "feasible"})

    monkeypatch.setattr(sharing, "solve_from", solve)


def test_a_run_takes_a_cheaper_plan_from_a_later_run_and_keeps_its_own_bound(capsys, tmp_path, monkeypatch):
    with_poor_searches(monkeypatch, ["Slow"])
    scenarios = [["Scenario", "What", "Multiply by"], ["Slow", "Maintenance", 2]]
    _, data = run(capsys, "compare", save(bet(Scenarios=scenarios), tmp_path / "bet.xlsx"), "--regret")
    slow = data["runs"][1]  # its own search ends at 140 + 2 × 40; the base plan's one module costs 100 + 2 × 20
    assert (slow["total_cost"], slow["lower_bound"], slow["status"]) == (140, 100, "feasible")
    assert (slow["difference"], slow["difference_range"]) == (20, [-20, 20])
    assert [problem["message"][:58] for problem in slow["problems"] if problem["level"] == "warning"] == [
        "The plan is not proven best: one up to 29% cheaper may exi"
    ]
    (step,) = data["regret"]["steps"]
    assert (step["best_for"], step["worst_regret"], step["worst_regret_range"]) == (["Base plan", "Slow"], 0, [0, 40])


def test_a_step_is_not_called_best_where_the_solves_for_regret_find_a_cheaper_one(tmp_path, monkeypatch):
    """The search for Late builds large at once: 200 + 2 × 20. Small first, then expanding, is 100 + 10 + 90 + 20."""
    with_poor_searches(monkeypatch, ["Late"])
    costs = [["Modules", "Opening", "Expansion", "Maintenance"], [1, 100, 90, 10], [2, 200, None, 20]]
    scenarios = [["Scenario", "What", "From period", "Multiply by"], ["Late", "Demand", 2, 2]]
    comparison = compare([save(bet(Site_costs=costs, Scenarios=scenarios), tmp_path / "bet.xlsx")], regret=True)
    assert comparison.results["Late"].total_cost == 220
    assert [step.scenarios for step in comparison.regret.steps] == [("Base plan", "Late"), ()]
    assert comparison.regret.of_step(1)[1] == (20, 0, 140)
    assert "The first step that looks safest is A" in findings(comparison)[-1]


def test_a_search_starts_from_the_cheapest_known_schedule():
    plan, events = plan_of(lateness_plan(customers=30, sites=6, periods=9, strategic=3)), []
    best = latenet.solve(plan, gap=0)
    starts = [KnownSchedule.of(plan, widest_path(plan)), schedule_of(best)]
    for method in ("decompose", "lagrangian", "p2+"):
        events.clear()
        result = solve_from(plan, starts, method=method, gap=50, progress=events.append)
        first = min(event.cost for event in events if event.stage.startswith("Trying"))
        assert first == pytest.approx(result.total_cost) == pytest.approx(best.total_cost)


@pytest.mark.parametrize("delay", [0, 2])
def test_screening_keeps_the_schedule_that_pricing_them_all_would(delay):
    plan = plan_of(lateness_plan(customers=60, sites=8, periods=9, strategic=3, delay=delay))
    graph, draw = graph_of(plan), np.random.default_rng(delay)
    wishes = draw.uniform(-1, 0.3, (30, len(plan.sites), plan.stages, plan.sizes)) * np.arange(plan.sizes)
    paths = np.array([graph.cheapest_path(wish, np.where(graph.usable, 0, np.inf))[0] for wish in wishes])
    priced = [(path, best_deliveries(plan, graph.sizes(path), Deadline())) for path in paths]
    totals = [graph.path_cost(path).sum() + found[1] for path, found in priced if found]
    warm_start.keep_cheapest(best := Incumbent(plan, Deadline()), paths, math.inf, Deadline())
    assert (len(totals) >= 10, best.cost) == (True, pytest.approx(min(totals)))


def test_a_schedule_carries_over_to_other_sites_stages_and_rules():
    sheets = base()
    found = latenet.solve(plan_of(sheets))
    modules = found.modules.iloc[:, 1:].to_numpy().tolist()
    sheets["Sites"] = [["Site", "Modules now", "Max modules"], ["Nice", 1, 1], ["Metz", None, 4], ["Lyon", 1, 3]]
    sheets["Transport"] = [["Customer", "Lyon", "Metz", "Nice"], [None, 1, 1, 1]]
    other = plan_of(sheets, rules="expand-reduce")
    assert graph_of(other).sizes(schedule_of(found).path_in(other)).tolist() == [[1, 1, 1], modules[1], modules[0]]
    assert schedule_of(found).path_in(plan_of(base(Demand=[["Customer", 1], ["Acme", 1], ["Bolt", 1]]))) is None


def test_relocations_carry_over():
    moved = 0
    for seed in range(12):
        case = RuledPlan(seed, "relocate", periods=3, stages=2)
        if case.optimum() < math.inf:
            found = latenet.solve(plan_of(case.sheets()), gap=0)
            again = cheapest_of(plan_of(case.sheets()), [schedule_of(found)], math.inf, False)
            assert again.total_cost == pytest.approx(found.total_cost)
            moved += "relocate" in set(again.schedule["Action"])
    assert moved >= 1


def test_a_plan_below_the_bound_is_an_error_and_no_improvement():
    plan = plan_of(bet())
    poor = cheapest_of(plan, [KnownSchedule.of(plan, np.array([[2, 2]]))], math.inf, False)
    with pytest.raises(latenet.LatenetError, match="less than its bound"):
        with_plan_of(latenet.Result(**vars(poor) | {"lower_bound": 150.0}), latenet.solve(plan))


def test_the_range_of_a_difference():
    assert Difference.of(110, 100, 80, 75) == (30, 20, 35)
    assert Difference.of(1e9 + 0.1, 1e9 - 50, 1e9, 1e9) == (0, 0, 0)


def test_each_warning_names_its_runs(capsys, tmp_path):
    scenarios = [["Scenario", "What", "Multiply by"], ["Same", "Demand", 1], ["More", "Demand", 1.1]]
    sheets = bet(Scenarios=scenarios, Demand=[["Customer", 1, 2], ["Town", 80, 80], ["Ghost", 0, 0]])
    sheets["Transport"].append(["Ghost", 1])
    assert main(["compare", str(save(sheets, tmp_path / "bet.xlsx"))]) == 0
    out, err = capsys.readouterr()
    assert [line.partition(":")[0] for line in err.splitlines()] == ["Warning in every run", "Warning in Same"]
    assert [line.split()[0] for line in out.splitlines() if "Changes nothing." in line] == ["Same"]


def test_a_break_even_penalty_is_exact_only_where_the_bounds_show_it(tmp_path):
    path = save(lateness_plan(customers=30, sites=6, periods=9, strategic=3, delay=2), tmp_path / "plan.xlsx")
    true, *rough = (compare([path], delays=[0, 2], gap=gap).waits[0].break_even for gap in (0, 0.5, 1))
    assert true.exact
    assert [(one.exact, one.today < one.penalty <= true.penalty * 1.001) for one in rough] == [(False, True)] * 2


def test_no_finding_speaks_for_a_run_without_a_plan(tmp_path, monkeypatch):
    def solve(plan, **options):
        if plan.about.name == "slow":
            raise latenet.NoPlanError("No plan was found.")
        return solve_from(plan, **options)

    monkeypatch.setattr(sharing, "solve_from", solve)
    other = base(Demand=[["Customer", 1], ["Acme", 1], ["Bolt", 1]])
    said = findings(compare([save(bet(), tmp_path / "quick.xlsx"), save(other, tmp_path / "slow.xlsx")], regret=True))
    assert said[:2] == [
        "The cheapest found is quick, at 120.",
        "There is no plan for slow, so the findings leave that out.",
    ]
    assert said[-1].startswith("Leaving out slow: every plan starts with the same step")


def test_a_run_that_finds_no_plan_in_time_takes_one_from_another(tmp_path, monkeypatch):
    def solve(plan, **options):
        if "Rush" in plan.about.name:
            raise latenet.NoPlanError("No plan was found.")
        return solve_from(plan, **options)

    monkeypatch.setattr(sharing, "solve_from", solve)
    rush = compare([save(bet(), tmp_path / "bet.xlsx")]).results["Rush"]
    assert (rush.total_cost, rush.status, rush.stopped_by) == (190, "feasible", "time-limit")
