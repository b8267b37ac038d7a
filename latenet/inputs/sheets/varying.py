"""What a scenario does to the settings, the sites' status, the demand and the lanes.

Site costs, delays and penalties are changed where they are looked up.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from latenet.inputs.cells.table import Table
from latenet.inputs.cells.words import as_text, quoted
from latenet.inputs.scenarios.edits import Keys, Scenario, along, site_keys
from latenet.inputs.scenarios.rows import BY_PRODUCT
from latenet.inputs.schema import SETTING
from latenet.inputs.sheets.settings import Settings, read_value
from latenet.inputs.sheets.sites import SiteList, Today, names_in
from latenet.inputs.sheets.size import check_size
from latenet.plan.arrays import Floats
from latenet.plan.plan import Customers, Lanes
from latenet.plan.problems import Place, count
from latenet.plan.supply import Inbound

Priced = TypeVar("Priced", Lanes, Inbound)


def vary_settings(scenario: Scenario, settings: Settings) -> None:
    for edit in scenario.of(*SETTING):
        name = edit.spec.name
        if edit.who is not None or name in BY_PRODUCT:  # one site's Module size, or the terms of stock
            continue
        if edit.factor is None:
            read_value(name, edit.value, as_text(edit.what.values[0]), edit.what.place(0), settings, scenario.cells)
        elif math.isfinite(number := settings.number(name)):
            settings.numbers[name] = float(scenario.multiplied(edit, np.array([number]))[0])
        elif name not in settings.faulty:
            message = f"This row matches nothing: Settings gives no {name} to multiply. Give it one, or use Set to."
            scenario.cells.reject(edit.what, 0, message)
        settings.places[name] = edit.value.place(0)


def vary_status(scenario: Scenario, tables: Sequence[Table], before: Sequence[Today]) -> tuple[str, ...]:
    """Edits Sites and any Suppliers before they are read, since an excluded site is left out of everything.

    `before` is from `fill_in_defaults`. Returns the names of the existing sites that are excluded or emptied.
    """
    if not (edits := scenario.of("Status")):
        return ()
    removed: dict[int, tuple[Place, str]] = {}
    cells = scenario.cells
    rows = [(table, row, own) for table, own in zip(tables, before, strict=True) for row in range(len(table))]
    names = [name for table in tables for name in names_in(table).values]
    today = [value for table in tables for value in table["Modules now"].values]
    for edit in edits:
        word = cells.choices(edit.value)[0]
        named = scenario.chosen(edit, site_keys(names, len(names) - len(tables[0]), np.arange(len(names))))
        if word is None or named is None:
            continue
        for site in np.flatnonzero(np.broadcast_to(named, len(names))).tolist():
            table, row, own = rows[site]
            status, now = (table.filled_in(name) for name in ("Status", "Modules now"))
            now.values[row] = today[site]
            if word == "existing" and not cells.guess(now, row):
                message = (
                    f"{quoted(names[site])} has no Modules now, so it cannot be existing. Make it a candidate, or "
                    f"give it Modules now in {table.spec.name} and exclude it there."
                )
                cells.reject(edit.value, 0, message)
                continue
            modules, excluded = own.get(table.rows[row], (0, False))
            removed.pop(site, None)
            if word != "existing" and modules > 0 and not excluded:
                removed[site] = edit.value.place(0), word
            if word == "candidate":
                now.values[row] = None
            status.values[row] = word
    for site, (place, word) in removed.items():
        how = "is excluded" if word == "excluded" else "starts without the modules that it has now"
        message = (
            f"{quoted(names[site])} exists today and {how}, so it is removed for free: nothing is paid for closing "
            "it. To include the cost of closing it, set its Max modules to 0 from a period instead."
        )
        cells.problems.warn(place, message, "removed")
    return tuple(as_text(names[site]) for site in removed)


def vary_module_sizes(scenario: Scenario, sites: SiteList, setting: float) -> SiteList:
    """A row without For has changed the setting, which a site's own size overrides."""
    size, own = sites.module_size, int(np.count_nonzero(sites.module_size[~sites.is_supplier] != setting))
    for edit in scenario.of("Module size"):
        if edit.who is not None:
            size = scenario.change([edit], size, sites.keys(np.arange(len(sites))))
        elif own:
            scenario.cells.problems.add(
                "error" if own == len(sites.layers[0]) else "warning",
                edit.what.place(0),
                f"This changes the setting, and not the module size that Sites gives for {count(own, 'site')}. "
                "Name a site under For, or multiply Capacity.",
            )
    return replace(sites, module_size=size)


def vary_demand(
    scenario: Scenario, demand: Floats, customers: Sequence[str], table: Table, products: Sequence[str]
) -> Floats:
    """`table` is the Customers sheet. Of several products, a customer is given none that it never orders."""
    customer, product, period = (along(axis, 3, length) for axis, length in enumerate(demand.shape))
    keys = {
        "customer": (customers, customer),
        "segment": (table["Segment"].values, customer),
        "product": (products, product),
    }
    ordered = (demand.sum(axis=2, keepdims=True) > 0) | (len(products) < 2)
    return scenario.change(scenario.of("Demand"), demand, keys, period, ordered)


def vary_lanes(
    scenario: Scenario, lanes: Lanes, sites: SiteList, customers: Customers, products: Sequence[str]
) -> Lanes:
    keys = {
        **sites.keys(lanes.site),
        "customer": (customers.names, lanes.customer),
        "segment": (customers.segments, lanes.customer),
    }
    return _vary_prices(scenario, "Transport", lanes, ("site", "customer"), keys, products)


def vary_inbound(scenario: Scenario, lanes: Inbound | None, sites: SiteList, products: Sequence[str]) -> Inbound | None:
    if lanes is None:
        for edit in scenario.of("Inbound"):
            message = "This row matches nothing: the plan has no suppliers. List them in Suppliers, or delete the row."
            scenario.cells.reject(edit.what, 0, message)
        return None
    keys = {"supplier": sites.keys(lanes.supplier)["supplier"], "site": sites.keys(lanes.site)["site"]}
    return _vary_prices(scenario, "Inbound", lanes, ("supplier", "site"), keys, products)


def _vary_prices(
    scenario: Scenario, what: str, lanes: Priced, ends: tuple[str, str], keys: Keys, products: Sequence[str]
) -> Priced:
    """Only lanes that can be used are changed. A row that starts later brings a new set of prices."""
    if not (edits := scenario.of(what)):
        return lanes
    edges = [edge % len(lanes.tariff) for span in map(scenario.span, edits) for edge in (span.start, span.stop)]
    starts = np.union1d(np.flatnonzero(np.diff(lanes.tariff, prepend=-1)), edges)
    check_size((len(lanes.site), len(products), len(starts)), "lanes × products × prices", edits[0].what.place(0))
    cost = lanes.cost[lanes.tariff[starts]]
    keys = {**keys, "product": (products, along(1, 3, len(products)))}
    cost = scenario.change(edits, cost, keys, starts[:, None, None], np.isfinite(cost))
    used = np.isfinite(cost).any(axis=(0, 1))
    tariff = np.searchsorted(starts, np.arange(len(lanes.tariff)), side="right") - 1
    kept = {name: getattr(lanes, name)[..., used] for name in (*ends, "km")}
    return replace(lanes, **kept, tariff=tariff, cost=cost[:, :, used])
