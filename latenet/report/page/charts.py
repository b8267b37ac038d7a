"""What a page's charts show. assets/charts.js draws them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from latenet.report.description import with_unit
from latenet.report.page.tables import Table, formatter, table
from latenet.result.schema import TableSpec

Look = Literal["capacity", "demand", "delivered", "late", "amount", "part"]


@dataclass(frozen=True)
class Chart:
    title: str
    drawing: dict[str, Any]
    figures: Table
    """The same as a table, for those who cannot see the drawing."""


def chart(
    title: str, unit: str, spec: TableSpec, frame: pd.DataFrame, looks: Mapping[str, Look], lying: bool = False
) -> Chart:
    """The columns named in `looks`, against the first column. Parts are stacked. Lying bars suit long names."""
    series = []
    for name, look in looks.items():
        values = frame[name].tolist()
        written = formatter(spec.columns.get(name, spec.further), values)
        series.append(
            {
                "name": name,
                "look": look,
                "values": [None if pd.isna(value) else value for value in values],
                "texts": list(map(written, values)),
            }
        )
    drawing = {"labels": [str(label) for label in frame.iloc[:, 0]], "series": series, "lying": lying}
    return Chart(with_unit(title, unit), drawing, table(spec, frame))
