"""`evaluate` takes one scenario's rows from the sheet Modules of a hedge."""

import pytest
from support.workbooks import moving

import latenet
from latenet.excel.grid import Grid
from latenet.inputs.reading import Source
from latenet.inputs.sheets.schedule import read_schedule

NAMES = ("Fire", "Flood", "Base plan")
SOURCE = Source.of(
    moving(
        Demand=[["Customer", 1], ["Town", 10]],
        Scenarios=[["Scenario", "What", "Multiply by"], *([name, "Demand", 2] for name in NAMES)],
    )
)
ROWS = [["Old", "Base plan", 1], ["Old", "Fire", 0], ["New", "Every scenario", 1], ["Far", None, 0]]


def modules(scenario, rows=ROWS, header="Scenario"):
    grid = Grid("Modules", [["Site", header, 1], *rows])
    return read_schedule(grid, SOURCE.plan(scenario=scenario)).modules[:, 0].tolist()


@pytest.mark.parametrize("header", ["Scenario", "Variant"])
def test_the_rows_of_the_scenario_or_of_the_base_plan(header):
    assert [modules(name, header=header) for name in (None, "fire")] == [[1, 1, 0], [0, 1, 0]]


def test_a_scenario_that_is_called_base_plan():
    rows = [["Old", "Base plan itself", 0], *ROWS]
    assert [modules(name, rows)[0] for name in (None, "Base plan")] == [0, 1]


def test_a_scenario_that_is_not_there():
    with pytest.raises(
        latenet.InputError, match=r"Modules!B1: .* no rows for the scenario 'Flood'.* choose 'Fire' with"
    ):
        modules("Flood")
    with pytest.raises(latenet.InputError, match="no rows for the base plan"):
        modules(None, [["Old", "Flood", 1], *ROWS[1:]])


def test_a_site_twice_in_one_scenario():
    with pytest.raises(latenet.InputError, match=r"Modules!A6: .* twice"):
        modules("Fire", [*ROWS, ["Old", "Fire", 1]])


def test_a_sheet_that_lists_each_site_once_is_read_whole():
    assert modules("Flood", [["Old", "Fire", 1], ["New", "Mine", 1], ["Far", None, 1]]) == [1, 1, 1]
