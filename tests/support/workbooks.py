"""Small plans as rows of cells, and ways to read, save and run them."""

import json

import openpyxl
import pytest

import latenet
from latenet.cli.main import main
from latenet.inputs.reading import Source


def base(**changes):
    """Two sites, two customers, three periods. A keyword replaces a sheet; None removes it."""
    sheets = {
        "Settings": [["Setting", "Value"], ["Module size", 1000]],
        "Sites": [["Site", "Modules now", "Max modules"], ["Lyon", 1, 3], ["Metz", None, 2]],
        "Site costs": [
            ["Modules", "Opening", "Closing", "Expansion", "Contraction", "Maintenance", "Processing"],
            ["each", 5000, 100, 3000, 200, 1234.5, 0.5],
        ],
        "Demand": [["Customer", 1, 2, 3], ["Acme", 400, 1200, 900], ["Bolt", 300, None, 1500.5]],
        "Transport": [["Customer", "Lyon", "Metz"], ["Acme", 1, 4], ["Bolt", 9, 2.5]],
    }
    sheets |= {name.replace("_", " "): rows for name, rows in changes.items()}
    return {name: rows for name, rows in sheets.items() if rows is not None}


def bet(**changes):
    """One site that is cheaper to build large than to expand, and scenarios in which that pays."""
    sheets = {
        "Settings": [["Setting", "Value"], ["Module size", 100]],
        "Sites": [["Site", "Max modules"], ["Hub", 2]],
        "Site_costs": [["Modules", "Opening", "Expansion", "Maintenance"], [1, 100, 90, 10], [2, 140, None, 20]],
        "Demand": [["Customer", 1, 2], ["Town", 80, 80]],
        "Transport": [["Customer", "Hub"], ["Town", 0]],
        "Scenarios": [
            ["Scenario", "What", "From period", "Multiply by", "Set to"],
            ["=Growth", "Demand", 2, 2, None],
            ["Rush", "Demand", None, 2, None],
            ["Rush", "Opening", None, None, 150],
            ["Flood", "Demand", None, 3, None],
        ],
    }
    return base(**sheets | changes)


def moving(*more_settings, **changes):
    """Old costs 100 a quarter and 5 a unit. New costs 1,000 to open, then 60 and 1. Closing Old costs 200.

    So a change in the first quarter saves 440 a quarter on the 100 units of Town. Far never pays.
    """
    quarters = [f"{year}-Q{quarter}" for year in (2027, 2028) for quarter in (1, 2, 3, 4)]
    sheets = {
        "Settings": [["Setting", "Value"], ["Module size", 100], ["Network rules", "expand-reduce"], *more_settings],
        "Sites": [["Site", "Modules now", "Max modules"], ["Old", 1, 1], ["New", None, 1], ["Far", None, 1]],
        "Site_costs": [
            ["Site", "Opening", "Closing", "Maintenance"],
            ["Old", None, 200, 100],
            ["New", 1000, None, 60],
            ["Far", 900, None, 50],
        ],
        "Demand": [["Customer", *quarters], ["Town", *[100] * 8]],
        "Transport": [["Customer", "Old", "New", "Far"], ["Town", 5, 1, 3]],
    }
    return base(**sheets | changes)


def settings(**values):
    rows = {"Module size": 1000} | {name.replace("_", " "): value for name, value in values.items()}
    return [["Setting", "Value"], *map(list, rows.items())]


def plan_of(sheets, **overrides):
    return Source.of(sheets).plan(**overrides)


def errors_of(source):
    """The errors of a plan that must be refused, as text. `source` is sheets or a path."""
    with pytest.raises(latenet.InputError) as refusal:
        plan_of(source) if isinstance(source, dict) else latenet.read(source)
    return [str(problem) for problem in refusal.value.problems if problem.level == "error"]


def said(plan, level):
    return "\n".join(str(problem) for problem in plan.problems if problem.level == level)


def total_of(sheets, **overrides):
    return latenet.solve(plan_of(sheets, **overrides), gap=0).total_cost


def with_column(rows, header, *values):
    return [[*row, value] for row, value in zip(rows, (header, *values), strict=True)]


def lane_costs(plan, period=0, product=0):
    """{(site, customer): cost} of the lanes that can be used."""
    lanes = plan.lanes
    costs = lanes.cost[lanes.tariff[period], product]
    return {
        (plan.sites.names[site], plan.customers.names[customer]): float(cost)
        for site, customer, cost in zip(lanes.site, lanes.customer, costs, strict=True)
        if cost != float("inf")
    }


def figures(plan):
    """All that decides a plan's optimum, for comparing two readings."""
    sites, customers = plan.sites, plan.customers
    arrays = [
        plan.demand,
        plan.periods.strategic,
        plan.periods.discount,
        sites.modules_now,
        sites.max_modules,
    ]
    arrays += [sites.capacity, sites.maintenance, sites.processing, *sites.changes.values()]
    arrays += [customers.max_delay, customers.late_penalty, customers.unserved_cost]
    lanes = [lane_costs(plan, period) for period in range(len(plan.periods))]
    return plan.rules, sites.names, customers.names, [array.round(9).tolist() for array in arrays], lanes


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            cell.data_type = "s"
    return book


def save(sheets, path):
    workbook(sheets).save(path)
    return path


def run(capsys, *arguments):
    """The exit code and the JSON of a command."""
    capsys.readouterr()
    code = main([*map(str, arguments), "--json"])
    return code, json.loads(capsys.readouterr().out)


def two_towns(*more_settings, service=(), **changes):
    """Lyon serves both customers for 300, with 12.6 tonnes at 0.5 kg. Metz, near Bolt, costs 320, and 1 more a unit.

    `service` has rows of Segment, From period, Within km, Within delay and Min share.
    """
    header = ["Segment", "From period", "Within km", "Within delay", "Min share"]
    sheets = {
        "Settings": [["Setting", "Value"], ["Module size", 100], *more_settings],
        "Sites": [["Site", "Modules now", "Max modules"], ["Lyon", 1, 1], ["Metz", None, 1]],
        "Site_costs": [["Modules", "Opening", "Maintenance"], [1, 300, 10]],
        "Demand": [["Customer", 1, 2], ["Acme", 60, 60], ["Bolt", 40, 40]],
        "Transport": [["Customer", "Lyon", "Metz"], ["Acme", 1, 4], ["Bolt", 2, 3]],
        "Distances": [["From", "Acme", "Bolt"], ["Lyon", 10, 300], ["Metz", 200, 40]],
        "Service": [header, *service] if service else None,
    }
    return base(**sheets | changes)
