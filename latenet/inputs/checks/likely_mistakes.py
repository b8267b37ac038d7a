"""Warnings about what is legal but probably not meant."""

import numpy as np

from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.table import Column
from latenet.inputs.cells.words import quoted
from latenet.inputs.checks.idle_rules import mention_idle_rules
from latenet.inputs.checks.positions import warn_of_odd_positions
from latenet.inputs.tables.workbook import Tables
from latenet.plan.arrays import Flags
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import Place, Problems, amount, listing

_FAR_OUT = 500
"""Catches a value typed a thousand times too large, among neighbours that vary."""
_BY_DISTANCE = "give an Inbound cost per unit km, with towns, coordinates or distances."


def warn_of_likely_mistakes(plan: Plan, tables: Tables, may_be_idle: Flags, cells: Cells) -> None:
    """`may_be_idle` is by customer."""
    problems = cells.problems
    warn_of_odd_positions(plan, problems)
    _idle_customers_and_periods(plan, tables["Demand"].place, may_be_idle, problems)
    _useless_sites(plan, problems)
    _profit_by_building(plan, tables, problems)
    mention_idle_rules(plan, problems)
    for sheet in ("Sites", "Suppliers", "Site costs", "Transitions", "Late penalties", "Transport", "Inbound"):
        table = tables[sheet]
        for column in table.known.values():
            if column.spec and column.spec.unit.startswith("money"):
                _outliers([column], cells)
    for table in (tables["Transport"], tables["Inbound"]):
        _outliers([column for noun in ("supplier", "site", "customer") for column in table.used_as(noun)], cells)


def _idle_customers_and_periods(plan: Plan, demand: Place, may_be_idle: Flags, problems: Problems) -> None:
    if not plan.demand.any():
        problems.warn(demand, "There is no demand at all.")
        return
    for index in np.flatnonzero(~plan.demand.any(axis=(1, 2)) & ~may_be_idle):
        problems.warn(
            plan.customers.cells[index],
            f"The customer {quoted(plan.customers.names[index])} has no demand.",
            "idle",
        )
    last = int(np.flatnonzero(plan.demand.any(axis=(0, 1)))[-1])
    if after := plan.periods.names[last + 1 + int(plan.customers.max_delay.max()) :]:
        message = (
            f"There is no demand in the last periods ({listing(after)}), but sites cost "
            "maintenance in them. Remove them if the plan ends earlier."
        )
        problems.warn(demand, message)


def _useless_sites(plan: Plan, problems: Problems) -> None:
    can_operate = graph_of(plan).possible_sizes[:, :, 1:].sum(axis=(1, 2)) > 0
    has_lane = np.isin(np.arange(len(plan.sites)), plan.lanes.site)
    is_supplier, inbound = plan.sites.is_supplier, plan.inbound
    on_inbound = np.isin(np.arange(len(plan.sites)), [inbound.supplier, inbound.site] if inbound else [])
    for site, (name, place) in enumerate(zip(map(quoted, plan.sites.names), plan.sites.cells, strict=True)):
        if plan.sites.max_modules[site] == 0:
            problems.warn(place, f"{name} can never open: its Max modules is 0.", "never")
        elif not can_operate[site] and plan.too_soon[site, -1]:
            last = plan.periods.phrase(plan.periods.strategic[-1])
            message = (
                f"{name} can never open: its Build time ends after {last}, the last period in which the network can "
                "change."
            )
            problems.warn(place, message, "never")
        elif not can_operate[site] and plan.sites.at_most[site].any():
            problems.warn(
                place,
                f"{name} can never open: no opening cost is given for it. Enter one; 0 is free.",
                "never",
            )
        elif is_supplier[site] and not (has_lane[site] or on_inbound[site]):
            message = f"{name} has no lane to any site or customer. Add it to Inbound, or {_BY_DISTANCE}"
            problems.warn(place, message, "no lane")
        elif has_lane[site] and inbound and not (is_supplier[site] or on_inbound[site]):
            message = f"No supplier reaches {name}, so it can handle nothing. Add it to Inbound, or {_BY_DISTANCE}"
            problems.warn(place, message, "no supplier")
        elif not (has_lane[site] or is_supplier[site]):
            problems.warn(
                place,
                f"{name} has no lane to any customer. Add it to Transport, or give it a town, coordinates or "
                "distances.",
                "no lane",
            )


def _profit_by_building(plan: Plan, tables: Tables, problems: Problems) -> None:
    if (residual := plan.sites.residual) is None:
        return
    graph = graph_of(plan)
    cost = (graph.change_cost[:, ~graph.relocating] / plan.periods.stage_discount[:, None, None]).min(axis=1)
    worth = residual[:, graph.built]
    gain = worth[:, None, :] - worth[:, :, None]
    pays = (gain > cost * (1 + 1e-9)) & (graph.built > graph.built[:, None])
    columns = [tables[sheet]["Residual value"] for sheet in ("Site costs", "Sites", "Suppliers")]
    place = next((column.header_place for column in columns if not column.is_empty), plan.about.changed_at)
    if len(sites := np.flatnonzero(pays.any(axis=(1, 2)))):
        before, after = np.argwhere(pays[sites[0]])[0]
        problems.warn(
            place,
            f"At {listing([quoted(plan.sites.names[site]) for site in sites])}, the Residual value is above the cost "
            f"of building: for example {amount(gain[sites[0], before, after])} for modules that cost "
            f"{amount(cost[sites[0], before, after])}. The plan may build them only for that value. Lower it.",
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
            f"({amount(usual)}). Check its unit and decimal mark. To forbid something, write 'no'.",
            "outlier",
        )
