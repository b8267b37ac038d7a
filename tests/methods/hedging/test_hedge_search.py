"""The search on prices for a hedge: its bound, and what is left when it is stopped."""

import signal
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import numpy as np
import pytest
from support.hedges import compare_company_hedge, futures_of
from support.workbooks import plan_of

import latenet
from latenet.generators.company import company_plan
from latenet.methods import incumbent
from latenet.methods.first_plan import widest_path
from latenet.methods.hedging.incumbent import trunk_plan
from latenet.methods.hedging.relaxation import JointRelaxation
from latenet.methods.lagrangian.ascent import Ascent
from latenet.methods.lagrangian.relaxation import Relaxation
from latenet.methods.parameters import HEDGE
from latenet.plan.futures import committed
from latenet.plan.graph import graph_of
from latenet.plan.problems import SolverError
from latenet.report.text.of_hedge import hedge_text
from latenet.solving.shared import solve_shared
from latenet.studies.hedging.study import hedge

SWAP = {
    "Settings": [["Setting", "Value"], ["Module size", 10], ["Network rules", "relocate"]],
    "Sites": [["Site", "Modules now", "Max modules"], ["A", 2, 2], ["B", 2, 2]],
    "Site costs": [
        ["Modules", "Pausing", "Reopening", "Relocation", "Maintenance"],
        [1, 30, 1, 5, 100],
        [2, 2, 50, 5, 200],
    ],
    "Demand": [["Customer", 1, 2], ["X", 20, 10]],
    "Transport": [["Customer", "A", "B"], ["X", 0, "no"]],
    "Scenarios": [["Scenario", "What", "Multiply by"], ["Slow", "Reopening", 100]],
}
"""A pauses one of its two modules for 30. Or it pauses both (2), swaps them for B's (10), and reopens one."""


@pytest.mark.parametrize("seed", [21, 22])
def test_a_small_company_has_the_optimum_of_the_extensive_form(seed):
    assert compare_company_hedge(seed) == "same optimum"


def test_no_prices_give_a_bound_above_the_optimum_and_good_ones_come_close():
    sheets = company_plan(sites=3, customers=6, periods=4, strategic_every=2, scenarios=3, seed=5)
    futures, random = futures_of(sheets, (0.7, 0.3, 0.0), until=2), np.random.default_rng(0)
    optimum = solve_shared(futures, "gmc", gap=0).total_cost
    with ThreadPoolExecutor(1) as pool:
        parts = [Relaxation(plan, pool, 1) for plan in futures.plans]
        joint = JointRelaxation(futures, trunk_plan(futures), parts, pool, 1)
        ascent = Ascent(joint)
        for _ in range(10):
            ascent.round()
        nearby = (ascent.best.prices * random.normal(1, spread, len(joint.weight)) for spread in np.geomspace(1e-4, 1))
        assert max(joint.bound(prices).value for prices in nearby) <= optimum
    assert 0.95 * optimum < ascent.best.value <= optimum


def test_a_scenario_that_is_held_to_a_relocation_gets_a_first_plan_that_makes_it():
    path = latenet.solve(plan := plan_of(SWAP))._priced.path
    held = committed(plan, path, np.tile([True, True, True, False], (2, 1)))
    assert graph_of(plan).relocated(path)[0].any()
    assert (widest_path(held)[:, :3] == path[:, :3]).all()


@pytest.mark.parametrize("method", ["gmc", "decompose"])
def test_an_exchange_that_pays_on_average_is_open_to_a_scenario_that_gains_nothing_by_it(method):
    assert len(graph_of(plan_of(SWAP, scenario="Slow")).built) < len(graph_of(plan_of(SWAP)).built)
    found = solve_shared(futures_of(SWAP, (0.9, 0.1)), method, gap=0)
    assert [one.total_cost for one in found.by_scenario] == pytest.approx([302 + 12 + 1, 302 + 12 + 100])


def test_a_trunk_whose_deliveries_the_solver_fails_to_find_is_not_taken_to_have_none(monkeypatch):
    """Each failure has the same message."""
    futures = futures_of(company_plan(sites=2, customers=3, periods=1, scenarios=3, seed=5))
    optimum, calls, real = solve_shared(futures, "gmc", gap=0).total_cost, count(), incumbent.best_deliveries

    def fails_after_the_first_plan(*arguments):
        if next(calls) >= len(futures):
            raise SolverError("HiGHS failed.")
        return real(*arguments)

    monkeypatch.setattr(incumbent, "best_deliveries", fails_after_the_first_plan)
    found = solve_shared(futures, "decompose")
    assert found.lower_bound <= optimum * (1 + 1e-9) < found.total_cost
    assert (found.status, "HiGHS failed." in found.problems[1].message) == ("feasible", True)


def test_a_proof_that_a_scenario_had_too_little_time_for_is_put_down_to_the_time_limit(monkeypatch):
    futures = futures_of(company_plan(sites=3, customers=6, periods=4, strategic_every=2, scenarios=3, seed=5), until=0)
    monkeypatch.setattr(HEDGE, "share_of_time", 0.0)
    found = solve_shared(futures, "decompose", time_limit=60)
    assert (found.status, found.stopped_by) == ("feasible", "time-limit")


@pytest.mark.parametrize("stage", ["Searching", "Future 1: Checking capacity"])
def test_ctrl_c_leaves_a_plan_for_every_scenario_and_a_true_bound(stage):
    futures = futures_of(company_plan(sites=3, customers=6, periods=4, strategic_every=2, scenarios=3, seed=5))
    optimum, heard = solve_shared(futures, "gmc", gap=0).total_cost, []

    def progress(event):
        if event.stage.endswith(stage) and not heard:
            heard.append(signal.raise_signal(signal.SIGINT))

    plans = dict(zip(futures.names, futures.plans, strict=True))
    found = latenet.hedge(plans, probabilities=futures.probability.tolist(), method="decompose", progress=progress)
    assert (found.stopped_by, len(found.results), found.foresight_cost) == ("interrupted", 3, None)
    assert found.lower_bound <= optimum * (1 + 1e-9) <= found.total_cost * (1 + 2e-9)


def test_a_hedge_that_is_proven_only_roughly_has_plain_numbers_for_its_report():
    """Its scenarios keep the bounds of the relaxation."""
    sheets = company_plan(sites=5, customers=12, periods=6, strategic_every=2, scenarios=3, seed=2)
    found = hedge(futures_of(sheets, until=2), method="decompose", gap=1, jobs=1)
    assert {type(one.lower_bound) for one in (found, *found.by_scenario)} == {float}
    assert "proven range" in hedge_text(found)
