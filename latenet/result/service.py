"""How near and how punctually the customers are served, beside today's network."""

import numpy as np
import pandas as pd

from latenet.plan.arrays import Floats, total_by
from latenet.plan.distance import KM_PER_UNIT
from latenet.plan.problems import amount
from latenet.plan.totals import inbound_distances
from latenet.result.business_case import BusinessCase
from latenet.result.pricing import Priced
from latenet.result.schema import TODAY
from latenet.result.tables import frame, frame_of_rows, named, ratio

_BANDS = 6
_ROUND_DISTANCES = np.outer(10.0 ** np.arange(-3, 16), (1, 2, 3, 5, 7.5)).ravel()
_ALL, _NO_SEGMENT = "All customers", "(no segment)"


def _measured(case: BusinessCase) -> tuple[Priced | None, Priced | None]:
    """Today's network and the plan, each if the distances of its deliveries are known."""
    today, plan = (one if one and one.average_km is not None else None for one in (case.today, case.priced))
    return today if plan else None, plan


def _beside_today(name: str, rows: list[tuple[object, ...]], today: Priced | None) -> pd.DataFrame:
    table = frame_of_rows(name, rows)
    return table if today else table.drop(columns=[column for column in table if TODAY in str(column)])


def _average_inbound_km(priced: Priced) -> float | None:
    km = inbound_distances(priced.plan, priced.shipments)
    return float(np.average(km, weights=priced.shipments.quantity)) if len(km) and np.isfinite(km).all() else None


def distances(case: BusinessCase) -> pd.DataFrame:
    unit = case.priced.plan.about.distance_unit
    today, plan = _measured(case)

    def figures(one: Priced | None) -> tuple[float | None, ...]:
        if one is None or one.average_km is None:
            return None, None, None, None
        distances = one.average_km, float(one.km.max()), _average_inbound_km(one)
        return *(None if km is None else km / KM_PER_UNIT[unit] for km in distances), one.co2_tonnes

    names = (*(f"{which} distance ({unit})" for which in ("Average", "Longest", "Average inbound")), "CO2 (tonnes)")
    rows = zip(names, figures(today), figures(plan), strict=True)
    return _beside_today("distances", [row for row in rows if row[2] is not None], today)


def distance_bands(case: BusinessCase) -> pd.DataFrame:
    unit, demand = case.priced.plan.about.distance_unit, case.priced.plan.demand.sum()
    today, plan = _measured(case)

    def within(one: Priced | None, distance: float) -> float | None:
        if one is None:
            return None
        return float(one.flows.quantity[one.km <= distance * KM_PER_UNIT[unit] * (1 + 1e-9)].sum() / demand)

    longest = max((float(one.km.max()) for one in (today, plan) if one), default=0.0) / KM_PER_UNIT[unit]
    last = int(np.searchsorted(_ROUND_DISTANCES, longest * (1 - 1e-9)))
    bands = _ROUND_DISTANCES[: last + 1][-_BANDS:].tolist() if longest else []
    return _beside_today(
        "distance_bands", [(f"{amount(band)} {unit}", within(today, band), within(plan, band)) for band in bands], today
    )


def _by_segment(priced: Priced) -> tuple[list[str], Floats, Floats]:
    """The segments; and by [segment, period ordered], the demand and what of it is on time."""
    plan, flows = priced.plan, priced.flows
    numbers = {name: number for number, name in enumerate(dict.fromkeys(plan.customers.segments))}
    segment = np.array([numbers[name] for name in plan.customers.segments])
    shape = len(numbers), len(plan.periods)
    demand = total_by(shape, (segment[plan.orders.customer], plan.orders.period), plan.orders.quantity)
    on_time = total_by(shape, (segment[priced.customer], flows.period), flows.quantity * (priced.delay == 0))
    names = [name or (_NO_SEGMENT if len(numbers) > 1 else _ALL) for name in numbers]
    return names, demand, np.where(on_time > demand * (1 - 1e-7), demand, on_time)


def on_time_by_segment(case: BusinessCase) -> pd.DataFrame:
    """The segment with the worst period comes first. One that is always on time has no worst period."""
    names, demand, on_time = _by_segment(case.priced)
    kept = _by_segment(case.today)[2] if case.today else on_time
    shares = np.nan_to_num(ratio(on_time, demand), nan=1.0)
    worst = np.lexsort((-demand, shares))[:, 0]
    least, total = shares.min(axis=1), demand.sum(axis=1)
    labels = named(case.priced.plan.periods.labels, worst)
    rows: list[tuple[object, ...]] = [
        (
            names[at],
            total[at],
            kept[at].sum() / total[at],
            on_time[at].sum() / total[at],
            *((labels[at], least[at]) if least[at] < 1 else (None, np.nan)),
        )
        for at in np.lexsort((-total, least)).tolist()
        if total[at]
    ]
    table = _beside_today("on_time_by_segment", rows, case.today)
    table["Worst period"] = pd.Series([row[4] for row in rows], dtype=object)  # else 3 would become 3.0
    return table


def on_time_by_period(case: BusinessCase) -> pd.DataFrame:
    """Of the segments that are not always on time, in the plan or today."""
    names, demand, on_time = _by_segment(case.priced)
    kept = _by_segment(case.today)[2] if case.today else on_time
    cells = np.nonzero((demand > 0) & (np.minimum(on_time, kept) < demand).any(axis=1, keepdims=True))
    table = frame(
        "on_time_by_period",
        named(case.priced.plan.periods.labels, cells[1]),
        named(names, cells[0]),
        demand[cells],
        kept[cells] / demand[cells],
        on_time[cells] / demand[cells],
    )
    return table if case.today else table.drop(columns=TODAY)
