"""What a page's charts show. assets/charts.js draws them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from latenet.report.page.tables import Table, table, written
from latenet.report.tables import Look, kind_of, number_format
from latenet.result.schema import TableSpec


@dataclass(frozen=True)
class Chart:
    title: str
    drawing: dict[str, Any]
    figures: Table
    """The same as a table, for those who cannot see the drawing."""


def chart(title: str, spec: TableSpec, frame: pd.DataFrame, looks: Mapping[str, Look], lying: bool = False) -> Chart:
    """The columns named in `looks`, against the first column. Parts are stacked. Lying bars suit long names."""
    series = []
    for name, look in looks.items():
        values = frame[name].tolist()
        kind = kind_of(spec, name)
        shown = number_format(kind, values)
        series.append(
            {
                "name": name,
                "look": look,
                "values": [None if pd.isna(value) else value for value in values],
                "texts": [written(value, kind, shown) for value in values],
            }
        )
    drawing = {"labels": [str(label) for label in frame.iloc[:, 0]], "series": series, "lying": lying}
    drawing["shares"] = all(kind_of(spec, name) == "share" for name in looks)
    return Chart(title, drawing, table(spec, frame))
