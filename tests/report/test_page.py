"""The HTML page, in a real browser wherever that matters."""

import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.browsing import Tab, chromium
from support.pages import CUSTOMER, MARKUP, PERIODS, SCRIPT, located, map_of, scattered, solved, text_of
from support.workbooks import base, moving, run, save

from latenet.plan.deadline import Options
from latenet.plan.figures import money
from latenet.plan.futures import Futures
from latenet.plan.problems import InfeasibleError
from latenet.plan.rule_sets import Step
from latenet.report.page import network
from latenet.report.page.geography import Region
from latenet.report.page.of_comparison import comparison_page
from latenet.report.page.of_hedge import hedge_page
from latenet.report.page.of_result import result_page
from latenet.report.text import findings, hedging, service, words
from latenet.result.expected import make_expected
from latenet.result.pricing import Change
from latenet.studies.compare import compare
from latenet.studies.comparison import Comparison
from latenet.studies.hedging.outcome import Hedge
from latenet.studies.regret import FirstStep, Regret
from latenet.studies.runs import Run


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def result():
    return solved(located())


@pytest.fixture(scope="module")
def opened(browser, result, tmp_path_factory):
    return Tab(browser, result_page(result), tmp_path_factory.mktemp("page") / "plan.html")


@pytest.fixture
def tab(opened):
    opened.resize(1100)
    opened.slide_to(0)
    opened.page.locator("#map").scroll_into_view_if_needed()
    yield opened
    assert (opened.errors, opened.requests) == ([], [])


def test_the_page_asks_for_nothing_and_its_policy_forbids_it(tab):
    assert tab.page.locator(".js-plotly-plot").count() == 4
    assert tab.lines("land") > 10
    assert (tab.requests, tab.errors) == ([], [])
    policy = tab.page.get_attribute("meta[http-equiv=Content-Security-Policy]", "content")
    assert re.match(r"default-src 'none'; script-src( 'sha256-[^']+')+;", policy)
    assert "Natural Earth" in tab.page.inner_text("#network")


def test_the_slider_changes_the_map(tab):
    def counts():
        return [len(tab.drawn("operating")), len(tab.drawn("candidate")), tab.lines("on time"), tab.lines("late")]

    assert counts() == [1, 1, 2, 0]
    tab.page.press("#period", "ArrowRight")
    tab.settle()
    assert counts() == [1, 1, 2, 1]
    assert "Delivered: 900 <i>boxes, of which 200 late" in tab.page.inner_text("#period-facts")
    tab.slide_to(2)
    assert counts() == [2, 0, 2, 0]
    assert tab.texts("#period-name") == [PERIODS[2]]
    assert f"Open {MARKUP} with 2 modules" in tab.page.inner_text("#period-facts")
    two, one = (box["width"] for box in tab.drawn("operating"))
    assert (two / one) ** 2 == pytest.approx(2, rel=0.1)


def test_flows_can_be_hidden_and_the_map_zoomed(tab):
    tab.slide_to(1)
    tab.page.uncheck("#show-on-time")
    tab.settle()
    assert (tab.lines("on time"), tab.lines("late")) == (0, 1)
    tab.page.check("#show-on-time")
    offsets, box = [], tab.page.locator("#map").bounding_box()
    for button in ("#zoom-in", "#zoom-out"):
        tab.page.click(button)
        tab.settle()
        offsets.append(
            tab.drawn("operating")[0]["right"] - tab.drawn("operating")[0]["width"] / 2 - box["x"] - box["width"] / 2
        )
    assert offsets[0] == pytest.approx(2 * offsets[1], abs=3) and offsets[1] > 50


def test_names_stay_text_everywhere(tab):
    tab.slide_to(2)
    assert tab.page.title() == tab.texts("h1")[0] == "</title><b>Plan"
    assert tab.page.locator("main :is(b, i, u, a, sup, br)").count() == 0
    assert tab.texts("#timeline tbody th") == [SCRIPT, MARKUP]
    assert {SCRIPT, f"{MARKUP} opens"} <= set(tab.texts("#map .textpoint"))
    assert [tab.tooltip(box)[0] for box in tab.drawn("operating")] == [MARKUP, SCRIPT]
    assert tab.tooltip(tab.drawn("customers")[0]) == [CUSTOMER, f"900 <i>boxes on time from {SCRIPT}"]
    assert tab.texts("#capacity .xtick text") == PERIODS
    bar = tab.page.locator("#backlog .point").first
    bar.scroll_into_view_if_needed()
    assert tab.tooltip(bar.bounding_box()) == [PERIODS[0], "Backlog: 200"]


def test_it_fits_a_phone_and_a_sheet_of_paper(tab):
    tab.resize(360)
    assert tab.overflow() == 0
    assert 300 < tab.page.locator("#map .main-svg").first.bounding_box()["width"] < 360
    tab.page.evaluate(
        """addEventListener("beforeprint", () =>
            window.printed = [...document.querySelectorAll(".main-svg")].map(svg => svg.getAttribute("width")))"""
    )
    assert 2 <= len(re.findall(rb"/Type /Page\b", tab.page.pdf(format="A4"))) <= 4
    assert set(tab.page.evaluate("window.printed")) == {"680", "333"}


def test_without_scripts_the_figures_and_decisions_remain(browser, result, tmp_path):
    tab = Tab(browser, result_page(result), tmp_path / "plan.html", java_script_enabled=False)
    shown = tab.page.inner_text("main")
    for text in (money(result.plan, result.total_cost), service.punctuality(result), f"Open {MARKUP} with 2 modules"):
        assert text in shown
    assert not tab.page.is_visible("#period")


def test_paused_modules_and_moves_are_drawn(browser, tmp_path):
    result = solved(located(sites=((-17.8, 177.4), (-13.8, -171.8)), customers=((-17.8, 177.4), (None, None))))
    vars(result._priced).update(
        operating=np.array([[1, 0, 0], [0, 0, 1]]),
        built=np.array([[1, 0, 0], [0, 1, 2]]),
        changes=[Change(1, 0, Step("relocation", 1, 0), 1.0, 1.0, to_site=1)],
    )
    tab = Tab(browser, result_page(result), tmp_path / "plan.html")
    assert tab.rows("#timeline") == [[SCRIPT, "1", "1", "↗"], [MARKUP, "–", "↘0/1", "1/2"]]
    assert "1 customer (Bolt)" in tab.page.inner_text("#network")
    seen = []
    for period in range(3):
        tab.slide_to(period)
        arrows = tab.page.locator("#map .annotation-arrow-g").count()
        seen.append((arrows, *(len(tab.drawn(layer)) for layer in ("operating", "paused", "closed"))))
    assert seen == [(0, 1, 0, 0), (1, 0, 1, 1), (0, 1, 1, 1)]
    (fiji,), (samoa,), (ring,) = (tab.drawn(layer) for layer in ("closed", "operating", "paused"))
    assert fiji["x"] < samoa["x"] and samoa["width"] < ring["width"]
    tab.slide_to(0)
    tab.page.locator("#map").scroll_into_view_if_needed()
    assert {SCRIPT, f"Customer {CUSTOMER}"} <= set(tab.tooltip(tab.drawn("operating")[0]))
    assert tab.errors == []


def test_no_map_without_coordinates():
    text = text_of(result_page(solved(base())))
    assert "Capacity against demand" in text and "Nothing is delivered late." in text
    assert "map" not in text and "Natural Earth" not in text


def test_a_site_without_coordinates_is_named_and_its_flows_left_out():
    page = result_page(solved(located(sites=((45.76, 4.84), (None, None)))))
    assert f"(no coordinates): 1 site ({MARKUP})" in text_of(page)
    last = map_of(page)["periods"][2]
    assert (last["onTime"]["site"], last["delivered"]) == ([0], [2400, 0])


def test_too_many_flows_leave_the_late_and_the_largest(result, monkeypatch):
    monkeypatch.setattr(network, "MOST_FLOWS", 12)
    page = result_page(result)
    second = map_of(page)["periods"][1]
    assert (second["late"]["quantity"], second["onTime"]["quantity"]) == ([200], [400])
    assert "At most 2 flows per period are drawn" in text_of(page)


def test_250_sites_and_1000_customers_take_under_10_mb():
    page = result_page(solved(scattered(250, 1000, 10)))
    assert len(page) < 10e6
    assert all(len(period["onTime"]["site"]) >= 1000 for period in map_of(page)["periods"])


def test_the_saving_against_today_is_broken_down():
    result = solved(base(Sites=[["Site", "Modules now", "Max modules"], ["Lyon", 3, 3], ["Metz", None, 2]]))
    text, saving = text_of(result_page(result)), result.as_is_cost - result.total_cost
    assert saving > 0 and words.saving_sources(result) in text
    assert f"Total {result.as_is_cost:,.0f} {result.total_cost:,.0f} {saving:,.0f}" in text


def test_losses_point_the_other_way_and_todays_map_stands_beside_the_plans(browser, tmp_path):
    sites = [["Site", "Modules now", "Max modules", "X", "Y"], ["Old", 1, 1, 0, 0], ["New", 0, 1, 50, 50]]
    sheets = moving(Sites=[*sites, ["Far", 0, 1, 100, 0]], Customers=[["Customer", "X", "Y"], ["Town", 56, 50]])
    tab = Tab(browser, result_page(solved(sheets)), tmp_path / "plan.html")
    gain, loss = (tab.page.locator(f"#savings .bar span{kind}").first.bounding_box() for kind in ("", ".negative"))
    assert loss["x"] + loss["width"] == pytest.approx(gain["x"], abs=1)
    today, planned = (tab.page.locator(name).bounding_box() for name in ("#map-today", "#map"))
    assert today["y"] == planned["y"] and today["x"] + today["width"] < planned["x"]
    assert "Old closes" in tab.texts("#map .textpoint") and "Old" in tab.texts("#map-today .textpoint")
    label, (town,) = tab.page.locator("#map-today .textpoint", has_text="New").bounding_box(), tab.drawn("customers")
    assert label["x"] + label["width"] < town["x"] - planned["x"] + today["x"]  # in today's network, Town is Old's
    assert (tab.texts("#cash-flow .annotation-text"), tab.errors) == (["Payback"], [])


def test_an_evaluated_schedule_is_not_called_the_best(capsys, plan_file):
    run(capsys, "solve", plan_file)
    _, data = run(capsys, "evaluate", plan_file, "--schedule", plan_file.with_suffix(".result.xlsx"), "--html")
    text = text_of(Path(data["html"]).read_bytes())
    assert "Another schedule may be cheaper." in text
    assert "No cheaper plan" not in text and "What to do" not in text


@pytest.mark.parametrize(
    ("places", "width", "has_land"),
    [
        ([(-17.8, 177.4), (-13.8, -171.8)], 10.8, True),
        ([(51.5, -0.1), (48.9, 2.4)], 2.5, True),
        ([(90, 0), (-90, 120), (0, -130)], 230, True),
        ([(38.70, -9.2), (38.77, -9.1)], 0.1, False),
        ([(10, 10)], 0.01, False),
    ],
)
def test_the_map_takes_the_short_way_round_anywhere(places, width, has_land):
    region = Region.around(np.array(places, dtype=float))
    assert region.size[0] == pytest.approx(width)
    assert (np.abs(np.subtract(region.project(np.array(places)), region.centre)) <= np.divide(region.size, 1.99)).all()
    assert bool(region.outlines()) == has_land


def test_the_outlines_put_land_and_sea_in_their_places():
    def on_land(region, place):
        ((x, y),) = region.project(np.array([place]))
        for xs, ys in map(np.array, region.outlines()):
            at = np.flatnonzero((ys > y) != (np.roll(ys, 1) > y))
            if (x < xs[at] + (y - ys[at]) * (xs[at - 1] - xs[at]) / (ys[at - 1] - ys[at])).sum() % 2:
                return True
        return False

    chukotka, alaska, bering_sea = (67.0, -177.0), (65.0, -160.0), (61.0, -178.0)
    region = Region.around(np.array([(65.0, 175.0), alaska, bering_sea]))
    assert [on_land(region, place) for place in (chukotka, alaska, bering_sea)] == [True, True, False]


def test_the_libraries_load_only_when_a_page_is_made():
    code = "import sys, latenet.cli.commands, latenet.report.files; print({'plotly', 'jinja2'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


@pytest.fixture(scope="module")
def comparison(result):
    demand = [["Customer", *PERIODS], [CUSTOMER, 900, 400, 900], ["Bolt", 1300, 1300, 1500]]
    outcomes = {"Base": result, SCRIPT: solved(located(Demand=demand)), "Boom": InfeasibleError("Too much <b>demand.")}
    runs = [Run(name, "plan", None, None, outcome, 0.0, name) for name, outcome in outcomes.items()]
    steps = tuple(
        FirstStep(letter, (one.name,), {}, one.result.schedule[one.result.schedule["Period"] == PERIODS[0]])
        for letter, one in zip("AB", runs[:2], strict=True)
    )
    cost, bound = np.array([[1000, np.inf], [1300, 2000]]), np.array([[1000, np.inf], [990, 2000]])
    regret = Regret(steps, ("Base", SCRIPT), cost, bound, np.array([990, 2000]), {(0, 1): "No plan"})
    return Comparison((replace(runs[0], scenario=None), *runs[1:]), regret)


def test_a_comparison_in_the_browser(browser, comparison, tmp_path):
    tab = Tab(browser, comparison_page(comparison), tmp_path / "compare.html")
    assert tab.texts("main > .findings li") == findings.findings(comparison)
    totals = tab.rows("#totals")
    assert totals[0][:2] == ["Base", f"{comparison.first.total_cost:,.0f}"]
    assert totals[-2:] == [["Boom"], [findings.outcome_of(comparison.runs[2])]]
    assert tab.rows("#regret")[2:] == [
        ["Base", "0\n0 to 10", "≈ 300\n0 to 310"],
        [SCRIPT, "no plan", "0"],
        ["At worst", "no plan", "≈ 300\n0 to 310"],
    ]
    assert [PERIODS[2], MARKUP, "open 2 modules", "Base"] in tab.rows("#decisions")
    assert tab.rows("#timeline") == [
        [SCRIPT],
        ["In every plan", "1", "1"],
        [MARKUP],
        ["Base", "–", "2"],
        [SCRIPT, "–", "2"],
    ]
    assert tab.texts("#costs .ytick text") == ["Base", SCRIPT]
    assert tab.page.locator("main :is(b, i, u, a, sup, br)").count() == 0
    tab.resize(360)
    assert (tab.overflow(), tab.errors, tab.requests) == (0, [], [])


def test_a_hedge_in_the_browser(browser, result, tmp_path):
    futures = Futures.of({"Base plan": result.plan, MARKUP: result.plan}, [1, 1], 2)
    both = make_expected(futures, [result] * 2, result.lower_bound, "gmc", Options("highs", 0.01), 0, "finished")
    found = Hedge(**vars(both), _foresight=(result, result), _forecast=(result, InfeasibleError(SCRIPT)))
    tab = Tab(browser, hedge_page(found), tmp_path / "hedge.html")
    assert tab.texts("#meaning .lead") == hedging.sentences(found)
    assert tab.texts("#scenarios .ytick") == ["Base plan", MARKUP]
    assert tab.texts("#scenarios .legendtext") == ["This plan", "Forecast's plan", "Perfect forecast"]
    assert [f"The forecast's plan fails. {SCRIPT}"] in tab.rows("#scenarios")
    assert tab.texts("#network h2") == [f"The network in {PERIODS[2]}, if the forecast comes true"]
    assert (tab.errors, tab.requests, tab.overflow()) == ([], [], 0)


def test_a_comparison_of_delays_shows_what_waiting_saves(tmp_path):
    comparison = compare([save(located(), tmp_path / "plan.xlsx")], delays=[0, 1])
    text = text_of(comparison_page(comparison))
    assert f"delay 1 {comparison.waits[0].saving.value:,.0f}" in text.partition("What waiting saves")[2]
    assert findings.waiting_findings(comparison)[0] in text


def test_a_comparison_of_one_plan_without_changes():
    result = solved(base(Demand=[["Customer", 1], ["Acme", 400], ["Bolt", 1]]))
    text = text_of(comparison_page(Comparison((Run("plan", "plan", None, None, result, 0.0),))))
    assert "No plan changes the network." in text
    assert "Keep the network as it is." in text_of(result_page(result))


def test_places_on_a_plane_keep_their_shape_and_the_scale_is_in_the_distance_unit(browser, tmp_path):
    sheets = base(
        Settings=[*base()["Settings"], ["Distance unit", "miles"]],
        Sites=[["Site", "Max modules", "X", "Y"], ["Lyon", 3, 0, 0], ["Metz", 2, 3000, 0]],
        Customers=[["Customer", "X", "Y"], ["Acme", 0, 9000], ["Bolt", 3000, 9000]],
    )
    page = result_page(solved(sheets))
    drawing = map_of(page)
    (_, (width, _)), ((_, height), _) = drawing["sites"]["places"], drawing["customers"]["places"]
    assert (height / width, drawing["land"]) == (pytest.approx(3), [])
    assert "X runs to the right" in text_of(page)
    assert Tab(browser, page, tmp_path / "plan.html").texts("#scale")[0].endswith(" miles")
