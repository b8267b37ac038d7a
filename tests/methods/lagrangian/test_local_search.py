"""What the local search learns from the tries that fail."""

import numpy as np
import pytest
from support.workbooks import plan_of

from latenet.generators.company import company_plan
from latenet.methods.incumbent import Incumbent
from latenet.methods.lagrangian.heuristic import heuristic_for
from latenet.methods.lagrangian.local_search import LocalSearch
from latenet.plan.deadline import Deadline, Options


@pytest.fixture
def heuristic():
    plan = plan_of(company_plan(sites=6, customers=15, periods=12, strategic_every=4, seed=3))
    with heuristic_for(Incumbent(plan, Deadline()), Options(gap_percent=0, threads=1)) as found:
        found.ascend(3)
        yield found


def search_from_the_mix(heuristic):
    return heuristic._repaired(heuristic.generous_path(), heuristic.ascent.best.prices)


def test_a_try_that_has_failed_is_not_made_again(heuristic, monkeypatch):
    search, tries, change = search_from_the_mix(heuristic), [], LocalSearch._change

    def counted(self, site, path, *rest):
        tries.append((self.path.tobytes(), site, path.tobytes()))
        return change(self, site, path, *rest)

    monkeypatch.setattr(LocalSearch, "_change", counted)
    for _ in range(3):
        for site in range(len(search.path)):
            search._improve(site)
    assert len(set(tries)) == len(tries) > len({schedule for schedule, _, _ in tries})


def test_crossing_hands_over_a_plan_at_its_true_cost(heuristic):
    best, prices = heuristic._best, heuristic.ascent.best.prices
    search_from_the_mix(heuristic)
    before = best.cost
    heuristic.make_plan(np.zeros_like(best.path), prices, crossing=True)
    exact = Incumbent(best.plan, Deadline())
    exact.consider(best.path)
    assert exact.cost * (1 - 1e-9) <= best.cost < before
    assert best.cost == pytest.approx(exact.cost, rel=1e-3)
