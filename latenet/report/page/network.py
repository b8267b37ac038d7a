"""What the map shows: the sites, the customers and the flows of each period. assets/map.js draws it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from latenet.plan.arrays import Flags, Floats, Ints
from latenet.plan.problems import count, listing
from latenet.report.page.geography import Region
from latenet.report.page.timeline import moves
from latenet.report.text import words
from latenet.result.result import Result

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
    plan = result.plan
    site_known, customer_known = (np.isfinite(of.location.sum(axis=1)) for of in (plan.sites, plan.customers))
    if not site_known.any():
        return None
    region = Region.around(
        np.vstack([plan.sites.location[site_known], plan.customers.location[customer_known]]), plan.on_plane
    )
    operating, built = (frame.iloc[:, 1:].to_numpy(dtype=int) for frame in (result.modules, result.modules_built))
    flows = _flows(result)
    placed = flows[site_known[flows["site"]] & customer_known[flows["customer"]]]
    most = max(1, MOST_FLOWS // len(plan.periods))
    drawn = placed.sort_values(["late", "quantity"], ascending=False).groupby("period").head(most)
    periods = _periods(result, flows, drawn)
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
            "operating": operating.tolist(),
            "built": built.tolist(),
            "capacity": _capacity(result, operating),
            "builtCapacity": _capacity(result, built),
            "use": _use(result),
        },
        "customers": {"names": plan.customers.names, "places": region.project(plan.customers.location)},
        "periods": periods,
    }
    ever = np.maximum.accumulate(np.column_stack([plan.sites.modules_now, built]), axis=1)[:, 1:] > 0
    occurs = {
        "paused": (built > operating)[site_known].any(),
        "closed": (ever & (built == 0))[site_known].any(),
        "candidate": (~ever)[site_known].any(),
        "customer": customer_known.any(),
        "flow": not drawn["late"].all(),
        "late": drawn["late"].any(),
        "unserved": len(result.unserved),
        "move": moves(result),
        "land": region.has_outlines,
    }
    remarks = [
        _missing(plan.sites.names, site_known, "site"),
        _missing(plan.customers.names, customer_known, "customer"),
        f"At most {most:,} flows a period are drawn: the late ones first, then the largest."
        if len(drawn) < len(placed)
        else "",
    ]
    return Network(drawing, {key for key, there in occurs.items() if there}, list(filter(None, remarks)))


def _numbers(names: Sequence[Any], column: pd.Series) -> Ints:
    number = {name: index for index, name in enumerate(names)}
    return np.array([number[name] for name in column.tolist()], dtype=int)


def _rounded(values: Floats) -> list[float]:
    """Short to write: whole numbers from 1,000 up, and four digits below."""
    short = (round(value) if value >= 1000 else float(f"{value:.4g}") for value in values.tolist())
    return [int(value) if value == int(value) else value for value in short]


def _capacity(result: Result, modules: Ints) -> list[list[float]]:
    capacity = np.take_along_axis(result.plan.sites.capacity, modules[:, :, None], axis=2)[:, :, 0]
    return [_rounded(row) for row in np.nan_to_num(capacity, posinf=0)]


def _use(result: Result) -> list[list[int]]:
    """[site, period] In per cent."""
    plan = result.plan
    table = result.tables["capacity_by_site"]
    use = np.zeros((len(plan.sites), len(plan.periods)), dtype=int)
    where = _numbers(plan.sites.names, table["Site"]), _numbers(plan.periods.labels, table["Period"])
    use[where] = (100 * table["Use"].fillna(0)).round()
    return use.tolist()


def _flows(result: Result) -> pd.DataFrame:
    """The deliveries of each lane and period over all products, the late ones apart."""
    plan = result.plan
    deliveries = result.deliveries
    keys = {
        "period": _numbers(plan.periods.labels, deliveries["Delivered"]),
        "site": _numbers(plan.sites.names, deliveries["Site"]),
        "customer": _numbers(plan.customers.names, deliveries["Customer"]),
        "late": deliveries["Delay"].to_numpy() > 0,
    }
    return pd.DataFrame({**keys, "quantity": deliveries["Quantity"].to_numpy()}).groupby(list(keys)).sum().reset_index()


def _periods(result: Result, flows: pd.DataFrame, drawn: pd.DataFrame) -> list[dict[str, Any]]:
    plan = result.plan
    changes = result.schedule.to_dict("records")
    all_moves = moves(result)
    site_number = {name: index for index, name in enumerate(plan.sites.names)}
    ordered = _numbers(plan.periods.labels, result.unserved["Ordered"])
    periods = []
    for period, label in enumerate(plan.periods.labels):
        now, lines = flows[flows["period"] == period], drawn[drawn["period"] == period]
        unserved = result.unserved[ordered == period].groupby("Customer", as_index=False)[["Quantity"]].sum()
        due = [change for change in changes if change["Period"] == label]
        sentences = [words.decision(change) for change in due[:_MOST_CHANGES]]
        if len(due) > _MOST_CHANGES:
            sentences[-1] = f"And {len(due) - _MOST_CHANGES + 1:,} more changes"
        periods.append(
            {
                "label": plan.periods.names[period],
                "phrase": plan.periods.phrase(period),
                "delivered": _rounded(np.array([now["quantity"].sum(), now["quantity"][now["late"]].sum()])),
                "changes": ". ".join(sentences),
                "actions": [[site_number[change["Site"]], change["Action"]] for change in due],
                "moves": [[site_number[origin], site_number[to]] for when, origin, to in all_moves if when == label],
                "onTime": _lines(lines[~lines["late"]]),
                "late": _lines(lines[lines["late"]]),
                "unserved": {
                    "customer": _numbers(plan.customers.names, unserved["Customer"]).tolist(),
                    "quantity": _rounded(unserved["Quantity"].to_numpy()),
                },
            }
        )
    return periods


def _lines(flows: pd.DataFrame) -> dict[str, list[Any]]:
    return {
        "site": flows["site"].tolist(),
        "customer": flows["customer"].tolist(),
        "quantity": _rounded(flows["quantity"].to_numpy()),
    }


def _missing(names: Sequence[str], known: Flags, noun: str) -> str:
    absent = [name for name, there in zip(names, known, strict=True) if not there]
    if not absent:
        return ""
    return f"Not on the map, for lack of coordinates: {count(len(absent), noun)} ({listing(absent)}) and their flows."
