"""Puts the lanes of both legs together, from Transport, Inbound, Distances and the rates."""

from dataclasses import replace

import numpy as np

from latenet.inputs.cells.calendar import Calendar
from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.schema.whole_plan import INBOUND_RATE
from latenet.inputs.sheets.distances import joined_distances, read_distances
from latenet.inputs.sheets.lanes import Roads, make_lanes, mention_idle_settings
from latenet.inputs.sheets.legs import Leg
from latenet.inputs.sheets.settings import Settings
from latenet.inputs.sheets.transport import Listed, read_transport
from latenet.inputs.tables.advice import NO_SUPPLY
from latenet.inputs.tables.workbook import Tables
from latenet.plan.plan import Lanes
from latenet.plan.problems import Place, Problems
from latenet.plan.supply import Inbound


def read_lanes(
    tables: Tables,
    legs: list[Leg],
    products: Roster,
    roads: Roads,
    calendar: Calendar,
    settings: Settings,
    cells: Cells,
) -> tuple[Lanes, Inbound | None, Roads]:
    """`roads` are those to the customers. They are returned with the distances that the workbook gives."""
    problems, sites = cells.problems, legs[0].usual_origins
    all_roads = [roads, replace(roads, origins=roads.origins[sites:], destinations=roads.origins[:sites])]
    of_sheet = read_distances(tables["Distances"], legs, settings, cells)
    all_roads = [replace(own, given=given) for own, given in zip(all_roads, of_sheet, strict=False)]
    measured = [own.measured for own in all_roads]
    listed = read_transport(tables["Transport"], legs, products, calendar, settings, measured[0], cells)
    if len(legs) > 1:
        own = read_transport(tables["Inbound"], legs[1:], products, calendar, settings, measured[1], cells)[0]
        listed[1] = own.beside(listed[1], tables["Inbound"].place, problems)
    for index, leg in enumerate(legs):
        given = joined_distances(of_sheet[index], listed[index].distances, tables[leg.sheet].place, problems)
        all_roads[index] = replace(all_roads[index], given=given)

    roads = all_roads[0]
    inbound_by_km = len(legs) > 1 and bool(legs[1].prices or listed[1].per_km)
    mention_idle_settings(listed[0], roads, inbound_by_km, settings, problems)
    lanes, *upstream = (
        make_lanes(leg, own, ways, max(1, len(products)), len(calendar.labels), problems)
        for leg, own, ways in zip(legs, listed, all_roads, strict=True)
    )
    if not inbound_by_km:
        _mention_idle_distances(tables, lanes, listed[0], roads, settings, problems)
    if not upstream:
        if INBOUND_RATE in settings.numbers:
            message = f"{INBOUND_RATE} has no effect, since the plan has no suppliers. List them in Suppliers."
            problems.warn(settings.place(INBOUND_RATE), message)
        return lanes, None, roads
    inbound = Inbound(
        upstream[0].site + sites, upstream[0].customer, upstream[0].km, upstream[0].tariff, upstream[0].cost
    )
    is_supplied = bool(len(inbound.site) or (lanes.site >= sites).any())
    _check_supply(tables, legs[1], all_roads[1], is_supplied, settings, problems)
    return lanes, inbound, roads


def _mention_idle_distances(
    tables: Tables, lanes: Lanes, listed: Listed, roads: Roads, settings: Settings, problems: Problems
) -> None:
    are_used = settings.prices_by_distance or settings.targets_need_distances or listed.per_km
    if not (are_used or problems.has_errors()) and len(roads.given.pairs):
        usual = roads.given.pairs[roads.given.pairs % len(roads.origins) < len(tables["Sites"])]
        unpriced = not np.isin(usual, lanes.customer * len(roads.origins) + lanes.site).all()
        message = "The distances are not used, since there is no setting Transport cost per unit km to price them."
        problems.add("warning" if unpriced else "note", Place(tables["Distances"].title), message)


def _check_supply(
    tables: Tables, leg: Leg, roads: Roads, is_supplied: bool, settings: Settings, problems: Problems
) -> None:
    if problems.has_errors():  # a refused cell leaves its lane unpriced
        return
    if leg.prices and not roads.measured:
        message = f"{INBOUND_RATE} cannot be used, because suppliers or sites have no coordinates, towns or Distances."
        if is_supplied:
            problems.warn(settings.place(INBOUND_RATE), message)
        else:
            problems.error(tables["Suppliers"].place, f"{message} Add those, or fill in the sheet Inbound.")
    elif not is_supplied and not leg.prices:
        problems.error(tables["Suppliers"].place, NO_SUPPLY)
