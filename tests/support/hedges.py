"""Reads a plan with all its scenarios, and holds a hedge to the enumeration."""

import math

import pytest

import latenet
from latenet.inputs.futures import read_futures
from latenet.inputs.reading import Source
from latenet.methods.catalogue import methods_for
from latenet.plan.graph import graph_of
from latenet.result.result import Result
from latenet.solving.shared import solve_shared
from latenet.studies.hedging.study import hedge
from support.methods import ClusteredPlan


def futures_of(sheets, probability=None, until=None):
    """For sheets whose periods are 1, 2 and so on. `until` counts from 0."""
    return read_futures(Source.of(sheets), None if until is None else until + 1, probabilities=probability)


def trunk_of(case, until, result):
    """A result's shared changes, as the enumeration writes them."""
    graph, path = graph_of(result.plan), result._priced.path
    figures = (*graph.relocated(path), graph.built[graph.states(path)], graph.sizes(path))
    places = [(result.plan.sites.names.index(site), case.base.starts.index(t)) for site, t in case.shared(until)]
    return tuple(tuple(int(figure[place]) for figure in figures) for place in places)


def compare_hedge(case, until, method, seconds=60):
    """Returns how the plan turned out, and the Hedge if there is one. Only `lagrangian` may end without a proof."""
    optimum = case.optimum(until)
    try:
        futures = futures_of(case.sheets(), case.probability, until)
    except latenet.InputError as error:
        assert not all(case.trunks(until)), str(error)
        return "contradictory", None
    if not all(method in methods_for(plan) for plan in futures.plans):
        with pytest.raises(latenet.InputError, match="cannot express"):
            hedge(futures, method=method, jobs=1)
        return "refused", None
    try:
        found = hedge(futures, method=method, gap=0, time_limit=seconds, jobs=1)
    except (latenet.InfeasibleError, latenet.NoPlanError) as error:
        assert isinstance(error, latenet.InfeasibleError) or method == "lagrangian", str(error)
        assert optimum == math.inf, (optimum, str(error))
        return "infeasible", None

    slack = 1e-6 * max(sum(map(abs, result.costs.values())) for result in found.by_scenario)
    facts = found.status, found.lower_bound, optimum, found.total_cost
    assert found.lower_bound - slack <= optimum <= found.total_cost + slack, facts
    assert found.status == "optimal" or method == "lagrangian", facts
    assert found.status != "optimal" or found.total_cost <= optimum + slack, facts

    def check(what, result, least):
        if not isinstance(result, Result):
            assert least == math.inf or (method == "lagrangian" and isinstance(result, latenet.NoPlanError)), result
            return
        facts = what, result.status, result.lower_bound, least, result.total_cost
        close = slack + 1e-6 * sum(map(abs, result.costs.values()))
        assert result.lower_bound - close <= least <= result.total_cost + close, facts
        assert result.total_cost <= least + close or (method == "lagrangian" and result.status != "optimal"), facts

    (trunk,) = {trunk_of(case, until, result) for result in found.by_scenario}
    for result, least in zip(found.by_scenario, case.costs_after(until, trunk), strict=True):
        check("after the shared changes", result, least)
    for result, least in zip(found._foresight, own := case.own_optima(), strict=True):
        check("with foresight", result, least)
    if isinstance(forecast := found._forecast[0], Result):
        check("the forecast's plan", forecast, own[0])
        following = case.costs_after(until, trunk_of(case, until, forecast))
        for result, least in zip(found._forecast, following, strict=True):
            check("after the forecast's changes", result, least)
    if method != "lagrangian":
        assert found.foresight_cost == pytest.approx(case.expected(own), abs=slack, rel=1e-6)
        forecast_cost = math.inf if found.forecast_cost is None else found.forecast_cost
        assert forecast_cost == pytest.approx(case.expected(following), abs=slack, rel=1e-6)
    assert found.forecast_cost is None or found.total_cost <= found.forecast_cost + slack
    return "same optimum" if found.status == "optimal" else "unproven", found


def compare_company_hedge(seed, seconds=None):
    """The search on prices against the extensive form, for a small company. One scenario has no probability."""
    sheets = ClusteredPlan(seed, scenarios=3).sheets()
    until = (None, 1, 3)[seed % 3] if len(sheets["Periods"]) > 4 else None
    futures = futures_of(sheets, ((0.5, 0.49, 0.01), (0.6, 0.4, 0.0))[seed % 2], until)
    try:
        exact = solve_shared(futures, "gmc", gap=0, time_limit=seconds)
    except latenet.InfeasibleError:
        with pytest.raises(latenet.InfeasibleError):
            solve_shared(futures, "lagrangian")
        return "infeasible"
    events, method = [], "decompose" if "decompose" in methods_for(futures.base) else "lagrangian"
    found = solve_shared(futures, method, events.append, gap=0.01, time_limit=seconds)
    slack = 1e-6 * sum(map(abs, exact.costs.values()))
    assert max(found.lower_bound, *(event.bound for event in events)) <= exact.total_cost + slack
    assert found.total_cost >= exact.lower_bound - slack
    return "same optimum" if found.status == exact.status == "optimal" else "unproven"
