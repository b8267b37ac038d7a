"""The formulations against the papers: sizes, LP bounds and export."""

import itertools

import highspy
import numpy as np
import pytest
from support.enumeration import RandomPlan
from support.enumeration_under_rules import EXTRAS, RuledPlan
from support.workbooks import base, plan_of, run, save, settings

import latenet
from latenet.constraints.cuts import chvatal_gomory_cuts, window_cuts
from latenet.constraints.rows import SIZES
from latenet.constraints.windows import cut_rows
from latenet.generators.lateness import lateness_plan
from latenet.generators.modular import modular_plan
from latenet.methods.catalogue import formulation_of
from latenet.methods.formulations.assembly import assemble
from latenet.plan.deadline import Deadline
from latenet.studies.formulations import lp_bound, model_size


def printed_bound(plan, method):
    return lp_bound(assemble(plan, formulation_of(plan, method), Deadline(), printed=True).model, Deadline())


def test_sizes_are_those_of_correia_and_melo():
    plan = plan_of(lateness_plan(customers=150, strategic=6, delay=2, on_time_share=0.25))
    assert model_size(latenet.build_model(plan, "p1")) == (1509, 199_620, 8961)
    p2 = latenet.build_model(plan, "p2")
    assert model_size(p2) == (3240, 199_620, 8775 + len(p2.handles_what_it_delivers))


def test_worked_bounds_for_pausing():
    plan = plan_of(
        {
            "Settings": settings(Module_size=10, Network_rules="CR"),
            "Sites": [["Site", "Max modules"], ["A", 1], ["B", 1]],
            "Site costs": [["Opening", "Maintenance", "Pausing", "Reopening"], [100, 500, 0, 0]],
            "Demand": [["Customer", 1, 2, 3], ["X", 15, 15, 20]],
            "Transport": [["Customer", "A", "B"], ["X", 0, 0]],
        }
    )
    bounds = [printed_bound(plan, method) for method in ("gmc", "1i", "2i+", "2i")]
    assert bounds == pytest.approx([2700, 2700, 2700, 2650])


def test_worked_bounds_for_resizing():
    plan = plan_of(
        {
            "Settings": settings(Network_rules="ER"),
            "Sites": [["Site", "Max modules"], ["A", 2]],
            "Site costs": [
                ["Modules", "Capacity", "Opening", "Expansion", "Closing", "Contraction", "Maintenance"],
                [1, 10, 200, 200, 20, 20, 300],
                [2, 11, 350, 350, 35, 35, 500],
            ],
            "Demand": [["Customer", 1], ["X", 10]],
            "Transport": [["Customer", "A"], ["X", 0]],
        }
    )
    assert [printed_bound(plan, method) for method in ("gmc", "1i", "2i")] == pytest.approx([500, 475, 475])


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_ordering_of_lp_bounds_that_the_paper_proves(seed):
    sheets = modular_plan(
        sites=4,
        customers=12,
        modules=4,
        periods=5,
        rules="CRER",
        family="original",
        demand="irregular",
        demand_factor=2,
        seed=seed,
    )

    def bounds(rules, *methods):
        return [round(printed_bound(plan_of(sheets, rules=rules), method), 2) for method in methods]

    gmc, one, two_plus, two = bounds("CR", "gmc", "1i", "2i+", "2i")
    assert gmc == one == two_plus >= two
    gmc, one, two = bounds("ER", "gmc", "1i", "2i")
    assert gmc > one == two
    gmc, one = bounds("CRER", "gmc", "1i")
    assert gmc > one


def test_the_lp_bound_of_p2_is_never_below_that_of_p1():
    cases = [RandomPlan(seed, "one-way", periods=4) for seed in range(16)]
    plans = [plan_of(case.sheets()) for case in cases if case.optimum() < np.inf]
    gains = [printed_bound(plan, "p2") - printed_bound(plan, "p1") for plan in plans]
    assert len(gains) >= 8 and min(gains) > -1e-6 and max(gains) > 1


def test_chvatal_gomory_cuts_are_the_papers():
    """Two periods of 10 a module and a demand of 45 give R = 5, and p = 1..4 gives three right-hand sides."""
    plan = plan_of(
        base(
            Settings=settings(Module_size=10),
            Periods=[["Period", "Strategic"], [1, "yes"], [2, "no"]],
            Sites=[["Site", "Max modules"], ["Lyon", 2], ["Metz", 2]],
            Demand=[["Customer", 1, 2], ["Acme", 25, 20], ["Bolt", 0, 0]],
        )
    )
    cuts = {cut.least: cut.weights[0, 0].tolist() for cut in chvatal_gomory_cuts(plan, plan.sites.capacity)}
    assert cuts == {5: [0, 2, 4], 3: [0, 1, 2], 2: [0, 1, 1]}


def test_no_cut_removes_a_feasible_schedule():
    removed = []
    for seed in range(12):
        case = RandomPlan(seed, "expand-reduce", stages=2)
        case.decision = None
        plan = plan_of(case.sheets())
        cuts = chvatal_gomory_cuts(plan, plan.sites.capacity) + window_cuts(plan, plan.sites.capacity)
        rows = cut_rows(plan, "cuts", cuts)
        for sizes in itertools.product(*(range(case.most[site] + 1) for site in case.sites for _ in range(2))):
            operating = np.reshape(sizes, (2, 2))
            if (rows.at({SIZES: operating[:, :, None] == np.arange(plan.sizes)}) < rows.least - 1e-9).any():
                removed.append(seed)
                by_site = dict(zip(case.sites, operating[:, plan.periods.stage].tolist(), strict=True))
                assert case.flow_cost(by_site) == np.inf
    assert len(set(removed)) >= 9 and len(removed) >= 300


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("method", ["p1+", "p2", "gmc"])
def test_an_exported_model_has_the_same_optimum(capsys, plan_file, method, suffix):
    target = plan_file.with_suffix(f".{suffix}")
    assert run(capsys, "export", plan_file, "--method", method, "-o", target)[0] == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(target))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(latenet.solve(latenet.read(plan_file)).total_cost)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("method", ["gmc", "flow"])
def test_an_exported_model_keeps_every_rule(capsys, tmp_path, method, suffix):
    case = RuledPlan(2, "relocate", EXTRAS, by_size_alone=True, periods=3, stages=2)
    source, target = save(case.sheets(), tmp_path / "plan.xlsx"), tmp_path / f"model.{suffix}"
    assert run(capsys, "export", source, "--method", method, "-o", target)[0] == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(target))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(case.optimum(), rel=1e-4)


@pytest.mark.parametrize(
    ("rules", "method", "reason"),
    [
        ("expand-reduce", "p2", "written for the rules 'one-way'"),
        ("expand-reduce", "1i", "Opening must equal Expansion, and at 'Lyon'"),
        ("one-way", "2i+", "written for the rules 'pause-reopen'"),
        ("one-way", "flow", "written for the rules 'partial-pause' and 'relocate'"),
        ("one-way", "gcm", "Did you mean 'gmc'"),
    ],
)
def test_a_method_that_cannot_express_the_plan_names_those_that_can(rules, method, reason):
    with pytest.raises(latenet.InputError, match=f"{reason}.*Use auto.*gmc"):
        latenet.solve(plan_of(base(), rules=rules), method=method)
