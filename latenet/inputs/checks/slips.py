"""Warnings about what is legal but probably not meant."""

import numpy as np

from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.table import Column
from latenet.inputs.cells.words import quoted
from latenet.inputs.checks.idle_rules import mention_idle_rules
from latenet.inputs.sheets.lanes import great_circle_km
from latenet.inputs.tables.workbook import Tables
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import Place, Problems, amount, listing

_FAR_OUT = 500
"""Catches a value typed a thousand times too large, among neighbours that vary."""


def warn_of_slips(plan: Plan, tables: Tables, cells: Cells) -> None:
    problems = cells.problems
    _swapped_coordinates(plan, problems)
    _idle_customers_and_periods(plan, tables["Demand"].place, problems)
    _useless_sites(plan, problems)
    mention_idle_rules(plan, problems)
    for sheet in ("Site costs", "Transitions", "Late penalties", "Transport"):
        table = tables[sheet]
        for column in table.known.values():
            if column.spec and column.spec.unit.startswith("money"):
                _outliers([column], cells)
    if "Cost per unit" not in tables["Transport"]:
        _outliers(tables["Transport"].others, cells)


def _swapped_coordinates(plan: Plan, problems: Problems) -> None:
    groups = (plan.sites, plan.customers)
    everyone = np.vstack([group.location for group in groups])
    everyone = everyone[~np.isnan(everyone[:, 0])]
    if len(everyone) < 3:
        return
    for group, other in (groups, groups[::-1]):
        others = other.location[~np.isnan(other.location[:, 0])]
        # Sites and customers lie among each other, so the other group is the better witness.
        witnesses = others if len(others) else everyone
        centre = np.median(witnesses, axis=0)
        usual = max(100.0, float(np.median(great_circle_km(witnesses, centre))))
        away, swapped = (
            great_circle_km(group.location, centre),
            great_circle_km(group.location[:, ::-1], centre),
        )
        for index in np.flatnonzero((away > 4 * usual) & (away > 4 * swapped) & (abs(group.location[:, 1]) <= 90)):
            problems.warn(
                group.cells[index],
                f"{quoted(group.names[index])} lies {amount(round(away[index]))} km from the middle of "
                f"the {'sites' if other is plan.sites else 'customers'}, but would be among them with "
                "its Latitude and Longitude swapped. Check them.",
                "swapped",
            )


def _idle_customers_and_periods(plan: Plan, demand: Place, problems: Problems) -> None:
    if not plan.demand.any():
        problems.warn(demand, "There is no demand at all.")
        return
    for index in np.flatnonzero(~plan.demand.any(axis=(1, 2))):
        problems.warn(
            plan.customers.cells[index],
            f"The customer {quoted(plan.customers.names[index])} has no demand.",
            "idle",
        )
    last = int(np.flatnonzero(plan.demand.any(axis=(0, 1)))[-1])
    if after := plan.periods.labels[last + 1 + int(plan.customers.max_delay.max()) :]:
        message = (
            f"There is no demand in the last periods ({listing(after)}), but sites cost "
            "maintenance in them. Remove them if the plan ends earlier."
        )
        problems.warn(demand, message)


def _useless_sites(plan: Plan, problems: Problems) -> None:
    can_operate = graph_of(plan).possible_sizes[:, :, 1:].sum(axis=(1, 2)) > 0
    has_lane = np.isin(np.arange(len(plan.sites)), plan.lanes.site)
    for site, (name, place) in enumerate(zip(map(quoted, plan.sites.names), plan.sites.cells, strict=True)):
        if plan.sites.max_modules[site] == 0:
            problems.warn(place, f"{name} can never open: its Max modules is 0.", "never")
        elif not can_operate[site] and plan.sites.at_most[site].any():
            problems.warn(
                place,
                f"{name} can never open: no opening cost is given for it. Enter one; 0 is free.",
                "never",
            )
        elif not has_lane[site]:
            problems.warn(
                place,
                f"{name} has no lane to any customer. Add it to Transport, or give it coordinates.",
                "no lane",
            )


def _outliers(columns: list[Column], cells: Cells) -> None:
    values = np.abs(np.array([cells.guess_all(column) for column in columns]))
    positive = values[values > 0]
    if len(positive) < 3:
        return
    usual = float(np.median(positive))
    for index, row in np.argwhere(values >= _FAR_OUT * usual)[:1000].tolist():
        column = columns[index]
        cells.problems.warn(
            column.place(row),
            f"{quoted(column.values[row])} is {values[index, row] / usual:,.0f} times the usual cost here "
            f"({amount(usual)}). Check its unit and decimal mark. To rule something out, write 'no'.",
            "outlier",
        )
