"""The tables that list a plan: its schedule, modules, deliveries and customers."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from latenet.plan.arrays import Floats, Ints, total_by
from latenet.plan.distance import KM_PER_UNIT
from latenet.plan.plan import Plan
from latenet.plan.problems import count
from latenet.result.actions import action_of
from latenet.result.pricing import Change, Priced
from latenet.result.schema import OF_STOCK, TABLES


def frame(name: str, *columns: Any) -> pd.DataFrame:
    """A table from its columns, in the schema's order."""
    return pd.DataFrame(dict(zip(TABLES[name].columns, columns, strict=True)))


def frame_of_rows(name: str, rows: Sequence[Sequence[Any]]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=list(TABLES[name].columns))


def named(names: Sequence[Any], numbers: Ints) -> list[Any]:
    return [names[number] for number in numbers.tolist()]


def supplier_names(plan: Plan) -> set[str]:
    return set(named(plan.sites.names, np.flatnonzero(plan.sites.is_supplier)))


def ratio(part: Any, whole: Any) -> Any:
    """NaN where the whole is 0."""
    return part / np.where(whole != 0, whole, np.nan)


def _if_limited(capacity: float) -> float:
    return capacity if np.isfinite(capacity) else np.nan


def schedule(priced: Priced, changes: Sequence[Change] | None = None) -> pd.DataFrame:
    """Of the plan's changes, or some of them."""
    plan, changes = priced.plan, priced.changes if changes is None else changes
    rows = [
        (
            plan.periods.labels[change.period],
            plan.sites.names[change.site],
            action_of(change.step),
            change.step.before,
            change.step.after,
            _if_limited(float(plan.sites.capacity[change.site, change.period, change.step.after])),
            change.cost,
            None if change.to_site is None else plan.sites.names[change.to_site],
            change.spent,
            plan.periods.labels[priced.decide_by(change)],
        )
        for change in changes
    ]
    needed = {
        "To site": any(change.to_site is not None for change in changes),
        "Undiscounted cost": plan.about.discount_rate,
        "Decide by": plan.sites.build_time.any(),
    }
    return frame_of_rows("schedule", rows).drop(columns=[name for name, there in needed.items() if not there])


def extent_of(row: Mapping[Any, Any]) -> str:
    """Of a row of the schedule, in short: "1 → 3", "2 modules" or "2 modules to Lyon"."""
    before, after = row["Modules before"], row["Modules after"]
    size = f"{before} → {after}" if before and after else count(before or after, "module")
    return f"{size} to {row['To site']}" if row["Action"] == "relocate" else size


def _timeline(priced: Priced, modules: Ints) -> pd.DataFrame:
    table = pd.DataFrame(modules, columns=pd.Index(priced.plan.periods.labels, dtype=object))
    table.insert(0, "Site", list(priced.plan.sites.names), allow_duplicates=True)
    return table


def modules(priced: Priced) -> pd.DataFrame:
    return _timeline(priced, priced.operating)


def modules_built(priced: Priced) -> pd.DataFrame:
    return _timeline(priced, priced.built)


def without_empty_product(priced: Priced, table: pd.DataFrame) -> pd.DataFrame:
    return table if any(priced.plan.products) else table.drop(columns="Product")


def _deliveries(priced: Priced, among: Ints) -> pd.DataFrame:
    plan, flows, labels = priced.plan, priced.flows, priced.plan.periods.labels
    costs, kinds = priced.delivery_costs, ("processing", "holding", "transport", "lateness", "co2")
    product, ordered = plan.orders.product[flows.order], plan.orders.period[flows.order]
    keys = flows.handled, ordered, product, priced.customer, flows.site, flows.period
    rows = among[np.lexsort([key[among] for key in keys])]
    table = frame(
        "deliveries",
        named(plan.sites.names, flows.site[rows]),
        named(plan.customers.names, priced.customer[rows]),
        named(plan.products, product[rows]),
        named(labels, ordered[rows]),
        named(labels, flows.handled[rows]),
        named(labels, flows.period[rows]),
        priced.delay[rows],
        flows.quantity[rows],
        *(costs[name][rows] if name in costs else 0.0 for name in kinds),
        np.where(np.isfinite(priced.km), priced.km, np.nan)[rows] / KM_PER_UNIT[plan.about.distance_unit],
    )
    unknown = ["CO2 cost"] * ("co2" not in costs) + ["Distance"] * (not np.isfinite(priced.km).any())
    return without_empty_product(priced, table.drop(columns=unknown))


def deliveries(priced: Priced) -> pd.DataFrame:
    table = _deliveries(priced, np.arange(len(priced.delay)))
    return table if priced.plan.stock else table.drop(columns=list(OF_STOCK))


def late_deliveries(priced: Priced) -> pd.DataFrame:
    return _deliveries(priced, np.flatnonzero(priced.delay)).drop(columns=list(OF_STOCK))


def late_totals(priced: Priced) -> pd.DataFrame:
    late = np.flatnonzero(priced.delay)
    segments = [segment or "(no segment)" for segment in named(priced.plan.customers.segments, priced.customer[late])]
    table = frame(
        "late_totals",
        segments,
        priced.delay[late],
        priced.flows.quantity[late],
        priced.delivery_costs["lateness"][late],
    )
    return table.groupby(["Segment", "Periods late"], as_index=False).sum()


def backlog(priced: Priced) -> pd.DataFrame:
    flows, periods = priced.flows, priced.plan.periods
    late = flows.quantity * (priced.delay > 0)
    put_off, caught_up = (
        total_by((len(periods),), (when,), late) for when in (flows.period - priced.delay, flows.period)
    )
    waiting = np.cumsum(put_off - caught_up)
    return frame(
        "backlog",
        list(periods.labels),
        put_off,
        caught_up,
        np.where(waiting > 1e-12 * late.sum(), waiting, 0.0),
    )


def unserved(priced: Priced) -> pd.DataFrame:
    plan, orders = priced.plan, priced.plan.orders
    rows = np.flatnonzero(priced.flows.unserved)
    table = frame(
        "unserved",
        named(plan.customers.names, orders.customer[rows]),
        named(plan.products, orders.product[rows]),
        named(plan.periods.labels, orders.period[rows]),
        priced.flows.unserved[rows],
        priced.unserved_costs[rows],
    )
    return without_empty_product(priced, table)


def customers(priced: Priced) -> pd.DataFrame:
    plan, quantity = priced.plan, priced.flows.quantity
    number = len(plan.customers)

    def by_customer(values: Floats) -> Floats:
        return total_by((number,), (priced.customer,), values)

    demand = plan.demand.sum(axis=(1, 2))
    cost = by_customer(np.sum(list(priced.delivery_costs.values()), axis=0) + priced.supply_costs)
    cost += total_by((number,), (plan.orders.customer,), priced.unserved_costs)
    pairs, pair = np.unique(priced.customer * len(plan.sites) + priced.flows.site, return_inverse=True)
    serving: list[list[str]] = [[] for _ in range(number)]
    for code in pairs[np.argsort(-np.bincount(pair, quantity, len(pairs)), kind="stable")].tolist():
        serving[code // len(plan.sites)].append(plan.sites.names[code % len(plan.sites)])
    return frame(
        "customers",
        list(plan.customers.names),
        list(plan.customers.segments),
        demand,
        cost,
        ratio(cost, demand),
        ratio(by_customer(quantity * (priced.delay == 0)), demand),
        ratio(by_customer(quantity * priced.delay), by_customer(quantity)),
        [", ".join(names) for names in serving],
    )
