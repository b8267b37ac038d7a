"""DataFrames as the text of a page's tables, with the decimals that the workbook shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from latenet.plan.dates import DateStyle
from latenet.plan.figures import share
from latenet.report.tables import formatted_columns
from latenet.result.schema import Kind, TableSpec


@dataclass(frozen=True)
class Table:
    headers: list[str]
    numeric: list[bool]
    rows: list[Sequence[str]]
    bars: list[float]
    """For each row, the length of a bar from -1 to 1. Empty for a table without bars."""
    bars_after: int
    """The column that the bars follow."""
    total: bool
    remarks: Sequence[str]
    """For each row, a line below it. Empty for a table without."""


def with_period_names(frame: pd.DataFrame, style: DateStyle) -> pd.DataFrame:
    """A table whose first column, Period, is as it is shown."""
    frame = frame.copy()
    frame.isetitem(0, [style.text(label) for label in frame.iloc[:, 0]])
    return frame


def written(value: Any, kind: Kind, number_format: str) -> str:
    """A missing value is blank."""
    if pd.isna(value):
        return ""
    if kind == "text" or isinstance(value, str):
        return str(value)
    if kind == "share":
        return share(value) if 0.9995 < value < 1 - 1e-9 else f"{value:z.1%}"
    return f"{value:z,.{len(number_format.partition('.')[2])}f}"


def table(
    spec: TableSpec, frame: pd.DataFrame, bars: str = "", total: bool = False, remarks: Sequence[str] = ()
) -> Table:
    """`bars` names a column to draw as well. With `total`, the last row is a sum."""
    kinds, columns, formats = formatted_columns(spec, frame)
    texts = [[written(one, kind, formats[kind]) for one in column] for kind, column in zip(kinds, columns, strict=True)]
    lengths = frame[bars].astype(float).iloc[: len(frame) - total] if bars else pd.Series(dtype=float)
    return Table(
        headers=[str(name) for name in frame.columns],
        numeric=[kind != "text" for kind in kinds],
        rows=list(zip(*texts, strict=True)),
        bars=(lengths / lengths.abs().max()).fillna(0).tolist(),
        bars_after=list(frame.columns).index(bars) if bars else -1,
        total=total,
        remarks=remarks,
    )
