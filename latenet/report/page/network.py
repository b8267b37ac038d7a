"""What the map shows: the sites, the suppliers, the customers and the flows of each period. assets/map.js draws it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from latenet.plan.arrays import Flags, Floats, Ints, total_by
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.problems import count, listing
from latenet.plan.solution import Flows
from latenet.report.page.geography import Region
from latenet.report.text.decisions import instruction
from latenet.result.actions import action_of
from latenet.result.pricing import Priced
from latenet.result.result import Result
from latenet.result.tables import ratio
from latenet.result.today import has_network

MOST_FLOWS = 150_000
"""Over all periods. They take about 2 MB."""
_MOST_CHANGES = 8


@dataclass(frozen=True)
class Network:
    drawing: dict[str, Any]
    keys: set[str]
    """The things that occur, for the legend."""
    remarks: list[str]


def network(result: Result) -> Network | None:
    """None where no site has coordinates."""
    plan, priced = result.plan, result._priced
    site_known, customer_known = (np.isfinite(of.location.sum(axis=1)) for of in (plan.sites, plan.customers))
    if not site_known.any():
        return None
    region = Region.around(
        np.vstack([plan.sites.location[site_known], plan.customers.location[customer_known]]), plan.on_plane
    )
    is_site = ~plan.sites.is_supplier
    beside_today = bool(has_network(plan) and plan.sites.existing[site_known].any() and priced.changes)
    networks = [priced, *[result._case.today or _without_deliveries(plan)] * beside_today]
    most = max(1, MOST_FLOWS // len(plan.periods) // len(networks))
    flows = list(map(_flows, networks))
    placed = [own[site_known[own["site"]] & customer_known[own["customer"]]] for own in flows]
    drawn = [own.sort_values(["late", "quantity"], ascending=False).groupby("period").head(most) for own in placed]
    inbound = [own[site_known[own["supplier"]] & site_known[own["site"]]] for own in map(_inbound, networks)]
    planned, *today = map(_over_time, networks, flows, drawn, inbound)
    drawing = {
        "centre": region.centre,
        "size": region.size,
        "land": region.outlines(),
        "inland": not region.has_outlines,
        "unit": plan.about.unit,
        "onPlane": plan.on_plane,
        "distanceUnit": plan.about.distance_unit,
        "sites": {
            "names": plan.sites.names,
            "places": region.project(plan.sites.location),
            "today": plan.sites.modules_now.tolist(),
            "firstSupplier": int(is_site.sum()),
            **planned["sites"],
        },
        "customers": {"names": plan.customers.names, "places": region.project(plan.customers.location)},
        "periods": planned["periods"],
        "today": today[0] if today else None,
        "first": priced.changes[-1].period if priced.changes else 0,
    }
    operating, built = priced.operating, priced.built
    ever = np.maximum.accumulate(np.column_stack([plan.sites.modules_now, built]), axis=1)[:, 1:] > 0
    occurs = {
        "paused": (built > operating)[site_known].any(),
        "closed": (ever & (built == 0))[site_known].any(),
        "candidate": (~ever)[site_known].any() or (beside_today and not plan.sites.existing[site_known].all()),
        "supplier": (operating > 0)[site_known & ~is_site].any() or plan.sites.existing[site_known & ~is_site].any(),
        "inbound": any(map(len, inbound)),
        "customer": customer_known.any(),
        "flow": any(not own["late"].all() for own in drawn),
        "late": any(own["late"].any() for own in drawn),
        "unserved": any(own.flows.unserved.any() for own in networks),
        "move": any(change.to_site is not None for change in priced.changes),
        "land": region.has_outlines,
    }
    remarks = [
        _missing(plan.sites.names, site_known | ~is_site, "site"),
        _missing(plan.sites.names, site_known | is_site, "supplier"),
        _missing(plan.customers.names, customer_known, "customer"),
        "Today's network is drawn without deliveries, because no way was found for it to meet the demand."
        * bool(beside_today and not result._case.today),
        f"At most {most:,} flows per period are drawn: the late ones first, then the largest."
        * (sum(map(len, drawn)) < sum(map(len, placed))),
    ]
    return Network(drawing, {key for key, there in occurs.items() if there}, list(filter(None, remarks)))


def _without_deliveries(plan: Plan) -> Priced:
    none = np.zeros(0, dtype=np.intp)
    return Priced(
        plan, graph_of(plan).unchanged_path(), Flows(none, none, none, none, np.zeros(0), np.zeros(len(plan.orders)))
    )


def _rounded(values: Floats) -> list[float]:
    """Short to write: whole numbers from 1,000 up, and four digits below."""
    short = (round(value) if value >= 1000 else float(f"{value:.4g}") for value in values.tolist())
    return [int(value) if value == int(value) else value for value in short]


def _capacity(plan: Plan, modules: Ints) -> list[list[float | None]]:
    """None where there is no limit."""
    capacity = np.take_along_axis(plan.sites.capacity, modules[:, :, None], axis=2)[:, :, 0]
    return [[None if value < 0 else value for value in _rounded(row)] for row in np.nan_to_num(capacity, posinf=-1)]


def _flows(priced: Priced) -> pd.DataFrame:
    """The deliveries of each lane and period over all products, the late ones apart."""
    flows = priced.flows
    keys = {"period": flows.period, "site": flows.site, "customer": priced.customer, "late": priced.delay > 0}
    return pd.DataFrame({**keys, "quantity": flows.quantity}).groupby(list(keys)).sum().reset_index()


def _inbound(priced: Priced) -> pd.DataFrame:
    """The shipments of each lane and period over all products."""
    sent = priced.shipments
    keys = {"period": sent.period, "supplier": sent.supplier, "site": sent.site}
    return pd.DataFrame({**keys, "quantity": sent.quantity}).groupby(list(keys)).sum().reset_index()


def _over_time(priced: Priced, flows: pd.DataFrame, drawn: pd.DataFrame, inbound: pd.DataFrame) -> dict[str, Any]:
    """All that differs between today's network and the plan's."""
    use = np.nan_to_num(100 * ratio(priced.load, priced.capacity)).round().astype(int)
    sites = {
        "operating": priced.operating.tolist(),
        "built": priced.built.tolist(),
        "capacity": _capacity(priced.plan, priced.operating),
        "builtCapacity": _capacity(priced.plan, priced.built),
        "use": use.tolist() if len(flows) else None,
        "stock": list(map(_rounded, priced.stock.sum(axis=2))) if priced.plan.stock else None,
    }
    periods = range(len(priced.plan.periods))
    return {
        "sites": sites,
        "periods": [
            _period(priced, at, *(own[own["period"] == at] for own in (flows, drawn, inbound))) for at in periods
        ],
    }


def _period(
    priced: Priced, period: int, flows: pd.DataFrame, drawn: pd.DataFrame, inbound: pd.DataFrame
) -> dict[str, Any]:
    plan, orders = priced.plan, priced.plan.orders
    unserved = total_by((len(plan.customers),), (orders.customer,), priced.flows.unserved * (orders.period == period))
    due = [change for change in priced.changes if change.period == period]
    sentences = [instruction(plan, change) for change in due[:_MOST_CHANGES]]
    if len(due) > _MOST_CHANGES:
        sentences[-1] = f"And {len(due) - _MOST_CHANGES + 1:,} more changes"
    return {
        "label": plan.periods.names[period],
        "phrase": plan.periods.phrase(period),
        "delivered": _rounded(np.array([flows["quantity"].sum(), flows["quantity"][flows["late"]].sum()])),
        "changes": ". ".join(sentences),
        "actions": [[change.site, action_of(change.step)] for change in due],
        "moves": [[change.site, change.to_site] for change in due if change.to_site is not None],
        "onTime": _lines(drawn[~drawn["late"]]),
        "late": _lines(drawn[drawn["late"]]),
        "inbound": _lines(inbound, ("supplier", "site")),
        "unserved": {"customer": np.flatnonzero(unserved).tolist(), "quantity": _rounded(unserved[unserved > 0])},
    }


def _lines(flows: pd.DataFrame, ends: Sequence[str] = ("site", "customer")) -> dict[str, list[Any]]:
    return {**{end: flows[end].tolist() for end in ends}, "quantity": _rounded(flows["quantity"].to_numpy())}


def _missing(names: Sequence[str], known: Flags, noun: str) -> str:
    absent = [name for name, there in zip(names, known, strict=True) if not there]
    if not absent:
        return ""
    return f"Not on the map (no coordinates): {count(len(absent), noun)} ({listing(absent)}) and their flows."
