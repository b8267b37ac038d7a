"""The tables and charts that the workbook and the page both show, and the decimals of their figures."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, Literal

import pandas as pd

from latenet.plan.arrays import Floats
from latenet.plan.plan import Plan
from latenet.result.schema import Kind, TableSpec

Look = Literal["capacity", "demand", "delivered", "late", "stock", "amount", "part", "rival", "steps"]
"""How a column is drawn. Capacity is a pale bar, under demand's line and the dashed line of what is delivered.
Parts are stacked, and rivals stand side by side."""
MOST_BARS = 25
SERVICE_TABLES = ("distances", "distance_bands", "on_time_by_segment", "on_time_by_period")
SERVICE_LOOKS: dict[str, Look] = {"Share reached": "capacity", "Min share": "demand"}
STOCK_LOOKS: dict[str, Look] = {"Stock": "stock", "Backlog": "late"}
_LIMIT_CHARTS: dict[str, dict[str, Look]] = {
    "Spending on changes against the Budget": {"Spending": "capacity", "Budget": "demand"},
    "Open sites against their limits": {
        "Open sites": "capacity",
        "Max open sites": "demand",
        "Min open sites": "delivered",
    },
}


def spec_of(further: Kind, title: str = "", **columns: Sequence[str]) -> TableSpec:
    """From the columns of each kind, and the kind of all others. On a sheet of its own, the title names the sheet."""
    kinds: dict[str, Any] = {name: kind for kind, names in columns.items() for name in names}
    return TableSpec(title, title, "", kinds, further)


DECISIONS = spec_of("text", money=["One-off cost"])
TOTALS = spec_of("money", text=["Variant", "Outcome"], share=["On time"], count=["Changes"])
_NAMES = ("Variant", "Scenario")
AMOUNTS = spec_of("money", text=_NAMES)
SHARES = spec_of("share", "Shares of the total", text=_NAMES)
SERVICE = spec_of("share", "Service", text=_NAMES, quantity=["Demand"], rate=["CO2 tonnes"], count=["Longest delay"])
LIMITS = spec_of("money", "Compared with the base plan", text=["Scenario", "Change"], share=["Share saved"])
TRADE_OFF = spec_of(
    "money",
    "Modules, stock and waiting, side by side",
    text=["Variant"],
    count=["Modules at the peak", "Supplier modules at the peak"],
    quantity=["Built ahead", "Delivered late"],
)
WAITING = spec_of(
    "money",
    "Compared with the shortest delay",
    text=["Variant", "Remark"],
    count=["Delay", "Modules spared at the peak"],
    share=["Share saved"],
    rate=["Modules spared on average", "Late penalty", "Break-even penalty"],
)


def kind_of(spec: TableSpec, column: Any) -> Kind:
    return spec.columns.get(column, spec.further)


def number_format(kind: Kind, values: Sequence[Any]) -> str:
    if kind in ("text", "count", "share"):
        return {"text": "", "count": "0", "share": "0.0%"}[kind]
    sizes = sorted(abs(value) for value in values if isinstance(value, int | float) and value and math.isfinite(value))
    typical = sizes[len(sizes) // 2] if sizes else 1000.0
    if kind != "rate" and (typical >= 100 or all(abs(size - round(size)) < 1e-7 * size for size in sizes)):
        return "#,##0"
    decimals = 2 if not sizes else min(10, max(1 if kind == "quantity" else 2, 1 - math.floor(math.log10(typical))))
    return "#,##0." + "0" * decimals


def formatted_columns(
    spec: TableSpec, frame: pd.DataFrame, sample: int | None = None
) -> tuple[list[Kind], list[list[Any]], dict[Kind, str]]:
    """Each column's kind and values, and each kind's format: its columns are read side by side, so they share one."""
    kinds = [kind_of(spec, name) for name in frame.columns]
    columns = [frame.iloc[:, index].tolist() for index in range(frame.shape[1])]
    pooled: dict[Kind, list[Any]] = {kind: [] for kind in kinds}
    for kind, column in zip(kinds, columns, strict=True):
        pooled[kind] += column[:sample]
    return kinds, columns, {kind: number_format(kind, values) for kind, values in pooled.items()}


def cost_table(groups: Sequence[tuple[str, float]], total: float) -> pd.DataFrame:
    """The last row is the total."""
    frame = pd.DataFrame([*groups, ("Total", total)], columns=["Cost", "Amount"])
    return frame.assign(Share=frame["Amount"] / (total or math.nan))


def waterfall_floor(levels: Floats) -> float:
    """Where the bars of the totals start. From 0, a saving of a few per cent could not be seen."""
    low, reach = float(levels.min()), float(levels.max() - levels.min())
    if not reach or 0 <= low <= 2 * reach:
        return min(0.0, 2 * low)
    step = 10.0 ** math.floor(math.log10(reach))
    return step * math.floor((low - reach / 2) / step)


def capacity_drawn(plan: Plan, by_period: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Look]]:
    """The table under the chart's names, and its looks. What is handled has a line where it differs from demand."""
    name = "Handled" if plan.stock or "Direct" in by_period else "Delivered"
    looks: dict[str, Look] = {"Capacity": "capacity", "Demand": "demand"}
    if ((by_period["Demand"] - by_period["Handled"]).abs() > 1e-6 * by_period["Demand"].max()).any():
        looks[name] = "delivered"
    return by_period.rename(columns={"Handled": name}), looks


def limit_charts(limits: pd.DataFrame) -> Iterator[tuple[str, dict[str, Look]]]:
    """The title and the columns of a chart for each kind of limit that is given."""
    for title, looks in _LIMIT_CHARTS.items():
        given = {name: look for name, look in looks.items() if name in limits}
        if len(limits) and len(given) > 1:
            yield title, given


def service_charts(service: pd.DataFrame) -> Iterator[tuple[str, slice]]:
    """The title and the rows of a chart for each target."""
    for (segment, how), own in service.groupby(["Segment", "Delivered"], sort=False):
        yield f"{segment}: share delivered {how}", slice(own.index[0], own.index[-1] + 1)
