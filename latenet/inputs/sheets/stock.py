"""The terms of stock: Holding cost and Max periods in stock, from Products or Settings, and the sites' Storage."""

import numpy as np

from latenet.inputs.cells.table import Table
from latenet.inputs.cells.words import as_text, quoted
from latenet.inputs.scenarios.edits import Scenario, along
from latenet.inputs.scenarios.rows import BY_PRODUCT
from latenet.inputs.sheets.settings import Settings, refuse_shares_of_value
from latenet.inputs.sheets.site_values import SiteValues
from latenet.plan.arrays import Flags, Floats
from latenet.plan.problems import Place
from latenet.plan.supply import Stock

_COST, _SHELF_LIFE = BY_PRODUCT
_STORAGE = "Storage"


def read_stock(table: Table, products: tuple[str, ...], sheet: SiteValues, settings: Settings) -> Stock | None:
    """`table` is Products. None unless some product has a Holding cost."""
    scenario = sheet.scenario
    for column in (table[_COST], *(edit.value for edit in scenario.of(_COST) if edit.factor is None)):
        refuse_shares_of_value(column, as_text(column.header), scenario.cells)
    cost = np.repeat(_by_product(table, _COST, len(products), settings, scenario)[:, None], sheet.periods, axis=1)
    keys = {"product": (products, along(0, 2, len(products)))}
    cost = scenario.change(scenario.of(_COST), cost, keys, np.arange(sheet.periods))
    held = np.asarray(np.isfinite(cost).any(axis=1))
    if not held.any():
        _warn_of_idle_terms(table, sheet, settings)
        return None
    shelf_life, shelf_life_cells = _shelf_life(table, products, held, settings, scenario)
    storage, storage_cells = sheet.with_cells(_STORAGE, np.inf)
    return Stock(
        holding_cost=np.where(np.isnan(cost), np.inf, cost),
        shelf_life=np.where(held, np.fmin(shelf_life, sheet.periods - 1), 0).astype(np.intp),
        storage=np.where(sheet.sites.is_supplier[:, None, None], 0.0, np.where(storage < 1e15, storage, np.inf)),
        storage_cells=storage_cells,
        shelf_life_cells=shelf_life_cells,
    )


def _by_product(table: Table, name: str, products: int, settings: Settings, scenario: Scenario) -> Floats:
    """A product's own value wins over the setting. NaN without either."""
    own = scenario.cells.numbers(table[name]) if table else np.full(products, np.nan)
    return np.where(np.isnan(own), settings.number(name), own)


def _shelf_life(
    table: Table, products: tuple[str, ...], held: Flags, settings: Settings, scenario: Scenario
) -> tuple[Floats, tuple[Place | None, ...]]:
    column, keys = table[_SHELF_LIFE], {"product": (products, np.arange(len(products)))}
    periods = _by_product(table, _SHELF_LIFE, len(products), settings, scenario)
    places = [settings.place(_SHELF_LIFE)] * len(products)
    for row in (row for row, value in enumerate(column.values) if value is not None):
        places[row] = column.place(row)
        if not held[row] and 0 < periods[row] < np.inf:
            message = f"{quoted(products[row])} has no {_COST}, so it is never in stock. To allow that, enter one."
            scenario.cells.problems.warn(places[row], message, "never in stock")
    for edit in scenario.of(_SHELF_LIFE):
        before, periods = periods, scenario.change([edit], periods, keys)
        places = [edit.value.place(0) if new else own for own, new in zip(places, periods != before, strict=True)]
    return periods, tuple(place if np.isfinite(limit) else None for place, limit in zip(places, periods, strict=True))


def _warn_of_idle_terms(table: Table, sheet: SiteValues, settings: Settings) -> None:
    """A scenario may take the Holding cost away on purpose."""
    problems, scenario = sheet.cells.problems, sheet.scenario
    if _COST in settings.faulty or problems.has_errors(table.title) or scenario.of(_COST):
        return
    given = [
        (c.spec.name, c.header_place)
        for c in (table[_SHELF_LIFE], *sheet.columns(_STORAGE))
        if c.spec and not c.is_empty
    ]
    given += [(_SHELF_LIFE, settings.place(_SHELF_LIFE))] * (_SHELF_LIFE in settings.numbers)
    given += [(edit.spec.name, edit.what.place(0)) for edit in scenario.of(_SHELF_LIFE, _STORAGE)]
    for name, place in given:
        problems.warn(
            place,
            f"{name} has no effect: without a {_COST}, nothing is held in stock. To allow stock, enter one in "
            "Settings or Products (0 is free).",
        )
