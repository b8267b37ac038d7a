"""Hedges that are priced by hand, and the check that the scenarios share their changes."""

import pytest
from support.enumeration_of_hedges import SCENARIOS_HEADER
from support.hedges import futures_of
from support.workbooks import bet, settings

import latenet
from latenet.plan.deadline import Options
from latenet.result.expected import make_expected
from latenet.studies.hedging.study import hedge

GROWTH = bet(Scenarios=[SCENARIOS_HEADER, ["Growth", "Demand", None, 2, 2, None]])
"""One module costs 100 and 10 a period; two cost 140 and 20; a second one later costs 90. Growth needs it."""

PAUSE_OR_CLOSE = bet(
    Settings=settings(Module_size=100, Network_rules="pause-reopen-expand-reduce"),
    Sites=[["Site", "Modules now", "Max modules"], ["Hub", 1, 1]],
    Site_costs=[["Opening", "Closing", "Pausing", "Reopening", "Maintenance"], [100, 1, 10, 10, 50]],
    Demand=[["Customer", 1, 2, 3], ["Town", 80, 0, 80]],
    Scenarios=[SCENARIOS_HEADER, ["Gone", "Demand", None, 3, 0, None]],
)
"""In period 2 nothing operates, but the base plan would pause (120 in all) and Gone would close (51)."""

MOVE_OR_BUILD = bet(
    Settings=settings(Module_size=100, Network_rules="relocate"),
    Sites=[["Site", "Modules now", "Max modules"], ["A", 1, 1], ["B", None, 1]],
    Site_costs=[["Opening", "Pausing", "Reopening", "Relocation", "Maintenance"], [100, 1, 2, 7, 0]],
    Demand=[["Customer", 1, 2], ["Town", 150, 150]],
    Transport=[["Customer", "A", "B"], ["Town", 0, 0]],
    Scenarios=[SCENARIOS_HEADER, ["Costly B", "Opening", "B", None, 3, None]],
)
"""Both sites must operate. The base plan would build at B (100). Costly B would move there, and build at A (110)."""


def figures(found):
    return pytest.approx([found.total_cost, found.foresight_cost, found.forecast_cost])


def by_scenario(found):
    return pytest.approx([result.total_cost for result in found.by_scenario])


def test_the_hedge_builds_large_where_the_forecast_would_expand_later():
    found = hedge(futures_of(GROWTH, [0.2, 0.8], until=1), gap=0)
    assert by_scenario(found) == [180, 180]
    assert figures(found) == [180, 0.2 * 120 + 0.8 * 180, 0.2 * 120 + 0.8 * (100 + 10 + 90 + 20)]


def test_a_scenario_without_probability_keeps_its_rules_and_gets_its_least_cost():
    waiting, fixed = (hedge(futures_of(GROWTH, [1, 0], until), gap=0) for until in (1, None))
    assert (by_scenario(waiting), figures(waiting)) == ([120, 220], [120, 120, 120])
    assert (by_scenario(fixed), figures(fixed)) == ([180, 180], [180, 120, None])


@pytest.mark.parametrize("method", ["gmc", "decompose", "lagrangian"])
def test_pausing_and_moving_are_shared_and_not_only_the_modules_that_operate(method):
    assert by_scenario(hedge(futures_of(PAUSE_OR_CLOSE, until=2), method=method, gap=0)) == [120, 60]
    assert by_scenario(hedge(futures_of(MOVE_OR_BUILD), method=method, gap=0)) == [110, 110]


@pytest.mark.parametrize(
    ("sheets", "costs", "last_alike"),
    [(GROWTH, [120, 180], 0), (PAUSE_OR_CLOSE, [120, 51], 1), (MOVE_OR_BUILD, [100, 110], 0)],
)
def test_the_check_refuses_plans_that_do_not_share_their_changes(sheets, costs, last_alike):
    own = [latenet.solve(plan, gap=0) for plan in futures_of(sheets).plans]
    assert [result.total_cost for result in own] == pytest.approx(costs)

    def checked(until):
        return make_expected(futures_of(sheets, until=until), own, sum(costs) / 2, "gmc", Options(), 0, "finished")

    assert checked(last_alike).status == "optimal"
    with pytest.raises(latenet.LatenetError, match="does not make the same changes as the base plan"):
        checked(last_alike + 1)
