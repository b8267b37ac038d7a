"""A move in a hedge, where only one of its two sites must act before the scenario is known."""

import io

import openpyxl
from support.pages import text_of
from support.workbooks import settings

from latenet.inputs.futures import read_futures
from latenet.inputs.reading import Source
from latenet.report.files import hedge_file
from latenet.report.text import commitments, forecast
from latenet.report.text.decisions import summed_up
from latenet.report.text.of_hedge import hedge_text
from latenet.studies.hedging.study import hedge


def hedged(modules, build_times, base, other):
    """A, B and C each suit one customer. `base` and `other` have the customers that order in periods 1 and 2."""
    demand = [
        [name, customer, *(40 * (customer in some) for some in periods)]
        for name, periods in ((None, base), ("Other", other))
        for customer in "xyz"
    ]
    sheets = {
        "Settings": settings(Module_size=50, Network_rules="relocate"),
        "Sites": [
            ["Site", "Modules now", "Max modules", "Build time"],
            *map(list, zip("ABC", modules, [1] * 3, build_times, strict=True)),
        ],
        "Site costs": [["Opening", "Pausing", "Reopening", "Relocation", "Maintenance"], [1000, 1, 1, 10, 5]],
        "Transport": [["Site", *"xyz"], ["A", 1, 9, 9], ["B", 9, 1, 9], ["C", 9, 9, 1]],
        "Demand": [["Scenario", "Customer", 1, 2], *demand],
    }
    return hedge(read_futures(Source.of(sheets), 2), gap=0, jobs=1)


def rows(table):
    return table[["Site", "Action", "Decide by"]].to_numpy().tolist()


def test_a_site_is_prepared_although_the_origin_depends_on_the_scenario():
    found = hedged([1, 0, 1], [0, 1, 0], ["xz", "yz"], ["xz", "xy"])
    assert rows(found.schedule) == [["B", "prepare to receive", 1], ["B", "reopen", 2]]
    assert set(found.later["Decide by"]) == {2} and found.schedule["Cost"].sum() == 1
    text, book = hedge_text(found), openpyxl.load_workbook(io.BytesIO(hedge_file(found, ".xlsx")))
    assert "Prepare B to receive 1 module (decide by period 1)" in text and "Move 1 module from C to B\n" in text
    for report in (text, str(list(book["Summary"].values)), text_of(hedge_file(found, ".html"))):
        assert "Decide now: prepare B to receive 1 module." in report
    assert forecast.differing_decisions(found).empty
    assert summed_up(found.futures.base, found._commitments.shared) == "Prepare B to receive modules; reopen B"


def test_a_site_is_given_up_although_the_destination_depends_on_the_scenario():
    found = hedged([1, 0, 0], [1, 0, 0], ["x", "y"], ["x", "z"])
    assert rows(found.schedule) == [["A", "pause", 2], ["A", "prepare to send", 2]]
    assert "Prepare A to send 1 module" in hedge_text(found)


def test_a_move_that_all_make_comes_with_its_pause():
    found = hedged([1, 0, 0], [0, 1, 0], ["x", "y"], ["y", "y"])
    assert rows(found.schedule) == [["A", "pause", 2], ["A", "relocate", 1], ["B", "reopen", 2]]
    assert found.later.empty and commitments.branches(found, 4) == ([], "")
