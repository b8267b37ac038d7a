"""What the template says of each column is what the reader does."""

import io
import re

import openpyxl
import pytest
from support.workbooks import plan_of

import latenet
from latenet.generators.examples import EXAMPLES
from latenet.inputs.schema import CHANGEABLE, SETTINGS, SHEET, SHEETS
from latenet.inputs.template import plan_workbook

EVERY_SHEET = {
    "Settings": [["Setting", "Value"], ["Road factor", 1.2], ["Network rules", "cost-matrix"], ["Module size", 99]],
    "Periods": [["Period", "Strategic"], [1, "yes"], [2, "yes"]],
    "Sites": [["Site", "Modules now", "Max modules"], ["Lyon", 1, 2], ["Metz", 1, 2]],
    "Site costs": [["Site", "Maintenance"], ["Lyon", 5], ["Metz", 6]],
    "Segments": [["Segment", "Max delay", "Late penalty"], ["Shops", 0, 0], ["Trade", 1, 2]],
    "Customers": [["Customer", "Segment"], ["Acme", "Shops"], ["Bolt", "Trade"]],
    "Demand": [["Customer", "Product", "Period", "Quantity"], ["Acme", "Tea", 1, 4], ["Bolt", "Tea", 2, 3]],
    "Transport": [["Site", "Customer", "Cost per unit"], ["Lyon", "Acme", 1], ["Lyon", "Bolt", 3], ["Metz", "Bolt", 2]],
    "Distances": [["From", "To", "Distance"], ["Lyon", "Acme", 10], ["Metz", "Bolt", 20]],
    "Suppliers": [["Supplier", "Capacity"], ["Mill", 50], ["Port", 60]],
    "Inbound": [["Supplier", "Site", "Cost per unit"], ["Mill", "Lyon", 1], ["Port", "Metz", 2]],
    "Late penalties": [["Segment", "Delay", "Cost per unit"], ["Trade", 1, 3]],
    "Products": [["Product", "Capacity use"], ["Tea", 1], ["Rice", 2]],
    "Decisions": [["Site", "Min modules"], ["Metz", 1]],
    "Transitions": [["From modules", "To modules", "Cost"], [1, 0, 5], [1, 2, 9]],
    "Limits": [["From period", "Max open sites"], [1, 2]],
    "Service": [["Segment", "Within delay", "Min share"], ["Trade", 0, 0.5]],
    "Scenarios": [["Scenario", "What", "Multiply by"], ["Boom", "Demand", 2], ["Boom", "Transport", 2]],
}


def is_read(name, rows):
    try:
        plan = plan_of(EVERY_SHEET | {name: rows}, scenario="Boom")
    except latenet.InputError:
        return False
    return not any("NOT read" in problem.message for problem in plan.problems)


@pytest.fixture(scope="module")
def template():
    return openpyxl.load_workbook(io.BytesIO(EXAMPLES["blank"].workbook()))


def test_a_sheet_needs_no_more_than_its_required_columns():
    least = {
        name: [
            [cell for header, cell in zip(rows[0], row, strict=True) if SHEET[name][header].required] for row in rows
        ]
        for name, rows in EVERY_SHEET.items()
    }
    assert list(least) == [sheet.name for sheet in SHEETS]
    needed_by_others = {name: EVERY_SHEET[name] for name in ("Sites", "Products", "Demand", "Segments")}
    assert plan_of(least | needed_by_others)


@pytest.mark.parametrize(
    ("name", "header"), [(sheet.name, column.name) for sheet in SHEETS for column in sheet.columns if column.required]
)
def test_a_required_column_must_be_there_and_its_help_says_if_a_cell_may_be_blank(name, header):
    column, (headers, first, *rest) = SHEET[name][header], EVERY_SHEET[name]
    at = headers.index(header)
    assert not is_read(name, [row[:at] + row[at + 1 :] for row in EVERY_SHEET[name]])
    assert is_read(name, [headers, [*first[:at], None, *first[at + 1 :]], *rest]) == column.may_be_blank
    assert ("Blank" in column.help) == ("may be blank" in column.requirement) == column.may_be_blank


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Demand", [["Period", "Acme", "Bolt"], [1, 4, 0], [2, 0, 3]]),
        ("Demand", [["Customer", 1, 2], ["Acme", 4, 0], ["Bolt", 0, 3]]),
        ("Transport", [["Customer", "Lyon", "Metz"], ["Acme", 1, 2], [None, 3, 4]]),
        ("Transport", [["Site", "Acme", "Bolt"], ["Lyon", 1, 2], [None, 3, 4]]),
        ("Inbound", [["Site", "Mill", "Port"], ["Lyon", 1, 2], [None, 3, 4]]),
        ("Inbound", [["Supplier", "Lyon", "Metz"], ["Mill", 1, 2], [None, 3, 4]]),
        ("Distances", [[None, "Lyon", "Metz"], ["Acme", 1, 2], ["Bolt", 3, 4]]),
        ("Scenarios", [["Scenario", "Probability"], ["Boom", 0.5]]),
    ],
)
def test_a_required_column_that_can_be_left_out_says_so(name, rows):
    assert plan_of(EVERY_SHEET | {"Products": [["Product"], ["Tea"]], name: rows})
    assert all(column.exception for column in SHEET[name].columns if column.required and column.name not in rows[0])


def test_each_header_says_what_its_column_requires(template):
    for sheet in SHEETS:
        comments = {cell.value: cell.comment.text for cell in template[sheet.name][1]}
        for column in (column for column in sheet.columns if column.name in comments):
            assert column.requirement in comments[column.name]
            assert ("required" in comments[column.name].lower()) == column.required


def test_the_drop_down_of_what_has_all_that_a_scenario_can_change(template):
    rules = template["Scenarios"].data_validations.dataValidation
    sheet, cells = next(rule.formula1 for rule in rules if "B2" in rule.sqref).split("!")
    assert [cell.value for (cell,) in template[sheet.strip("'")][cells]] == [spec.name for spec in CHANGEABLE]


def test_the_help_of_what_covers_all_that_a_scenario_can_change():
    help = SHEET["Scenarios"]["What"].help
    sheets = [SHEET[name] for name in re.findall(r"a column of (.+?) such as", help)]
    whole = {column.name for sheet in sheets for column in sheet.columns if column.numeric} - {"Modules"}
    whole |= {setting.name for setting in SETTINGS if "a setting" in help} - {"Format version"}
    named = set(re.split(r", | or ", re.sub(r"^.*: | \(.*?\)|, a column.*", "", help)))
    assert named | whole == {spec.name for spec in CHANGEABLE}


def test_no_check_of_a_cell_forbids_and_that_of_quantity_takes_a_return(template):
    assert {rule.errorStyle for sheet in template for rule in sheet.data_validations.dataValidation} == {"warning"}
    sheet = openpyxl.load_workbook(io.BytesIO(plan_workbook({"Demand": EVERY_SHEET["Demand"]}, short=True)))["Demand"]
    rule = next(rule for rule in sheet.data_validations.dataValidation if "D2" in rule.sqref)
    assert float(rule.formula1) < 0
