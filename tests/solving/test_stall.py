"""A search without a time limit stops once it has stalled, and says so."""

import pytest
from support.workbooks import plan_of, said

import latenet
from latenet.generators.company import company_plan
from latenet.plan import stall
from latenet.plan.stall import Stall


@pytest.mark.parametrize(
    ("gaps", "watched_from", "time", "stalled"),
    [
        ({1: 100}, 1, 19, False),
        ({1: 100}, 1, 20, True),
        ({1: 100, 15: 96}, 1, 20, True),
        ({1: 100, 15: 94}, 1, 20, False),
        ({1: 100, 15: 94}, 1, 31, True),
        ({1: 100}, 30, 59, False),
        ({1: 100}, 30, 60, True),
        ({15: 100}, 1, 20, False),
        ({}, 1, 99, False),
    ],
)
def test_the_last_half_must_close_a_twentieth_of_the_gap(gaps, watched_from, time, stalled):
    watch = Stall()
    for when, gap in gaps.items():
        watch.record(when, gap)
    watch.watch_from(watched_from)
    assert watch.check(time) == stalled


@pytest.fixture
def impatient(monkeypatch):
    """Any progress counts as too little."""
    monkeypatch.setattr(stall, "LEAST_SECONDS", 0.0)
    monkeypatch.setattr(stall, "LEAST_GAIN", 1.0)
    monkeypatch.setattr(Stall, "check", lambda self, time, check=Stall.check: check(self, 1e3 * time))


def company(*settings):
    sheets = company_plan(sites=8, customers=24, periods=14, strategic_every=1, seed=2)
    return plan_of(sheets | {"Settings": [*sheets["Settings"], *settings]})


@pytest.mark.usefixtures("impatient")
def test_a_stall_is_reported_with_both_remedies():
    result = latenet.solve(company())
    assert (result.status, result.stopped_by) == ("feasible", "stalled")
    assert "To let it continue, give a --time-limit. The network may change in 14 periods" in said(result, "warning")
    assert "The search had almost stopped making progress." in result.notes.to_numpy()


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize(("settings", "limit"), [([], 300), ([["Time limit", 300]], None)])
def test_a_limit_that_is_given_is_honoured(settings, limit):
    assert latenet.solve(company(*settings), time_limit=limit).stopped_by == "finished"
