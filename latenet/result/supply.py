"""The tables of what comes before a delivery: the shipments from the suppliers, and the stock."""

import numpy as np
import pandas as pd

from latenet.plan.distance import KM_PER_UNIT
from latenet.plan.totals import inbound_distances
from latenet.result.pricing import Priced
from latenet.result.tables import backlog, frame, named, without_empty_product


def inbound(priced: Priced) -> pd.DataFrame:
    plan, sent, costs = priced.plan, priced.shipments, priced.shipment_costs
    rows, km = np.lexsort((sent.product, sent.site, sent.supplier, sent.period)), inbound_distances(plan, sent)
    table = frame(
        "inbound",
        named(plan.sites.names, sent.supplier[rows]),
        named(plan.sites.names, sent.site[rows]),
        named(plan.products, sent.product[rows]),
        named(plan.periods.labels, sent.period[rows]),
        sent.quantity[rows],
        *(costs[name][rows] if name in costs else 0.0 for name in ("inbound", "processing", "co2")),
        np.where(np.isfinite(km), km, np.nan)[rows] / KM_PER_UNIT[plan.about.distance_unit],
    )
    return table.drop(columns=["CO2 cost"] * ("co2" not in costs) + ["Distance"] * (not np.isfinite(km).any()))


def stock(priced: Priced) -> pd.DataFrame:
    plan, columns = priced.plan, (priced.built_ahead, priced.from_stock, priced.stock, priced.stock_costs)
    site, product, period = np.nonzero((priced.stock + priced.from_stock).transpose(0, 2, 1))
    table = frame(
        "stock",
        named(plan.sites.names, site),
        named(plan.products, product),
        named(plan.periods.labels, period),
        *(values[site, period, product] for values in columns),
    )
    return without_empty_product(priced, table)


def stock_by_period(priced: Priced) -> pd.DataFrame:
    """Empty unless something is built ahead."""
    totals = (values.sum(axis=(0, 2)) for values in (priced.built_ahead, priced.from_stock, priced.stock))
    table = frame("stock_by_period", list(priced.plan.periods.labels), *totals, backlog(priced)["Backlog"])
    return table if priced.built_ahead.any() else table.iloc[:0]
