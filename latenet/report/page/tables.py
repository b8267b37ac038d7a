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
    """For each row, the length of a bar as a share of the room for it; negative to the left. Empty without bars."""
    zero: float
    """Where in that room the bars start."""
    bars_after: int
    """The column that the bars follow."""
    total: bool
    remarks: Sequence[str]
    """For each row, a line below it. Empty for a table without."""
    sums: Sequence[int] = ()
    """The rows that stand out as sums, beside the `total`."""


def with_period_names(frame: pd.DataFrame, style: DateStyle) -> pd.DataFrame:
    """A table whose periods are as they are shown."""
    frame = frame.copy()
    for at in (at for at, name in enumerate(frame.columns) if name in ("Period", "Decide by", "Worst period", "From")):
        frame.isetitem(at, ["" if label is None else style.text(label) for label in frame.iloc[:, at]])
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
    least, most = float(lengths.clip(upper=0).min()), float(lengths.clip(lower=0).max())
    return Table(
        headers=[str(name) for name in frame.columns],
        numeric=[kind != "text" for kind in kinds],
        rows=list(zip(*texts, strict=True)),
        bars=(lengths / (most - least)).fillna(0).tolist(),
        zero=least / (least - most) if least < 0 else 0.0,
        bars_after=list(frame.columns).index(bars) if bars else -1,
        total=total,
        remarks=remarks,
    )
