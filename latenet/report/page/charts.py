"""What a page's charts show. assets/charts.js draws them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from latenet.report.page.tables import Table, table, written
from latenet.report.tables import AMOUNTS, Look, kind_of, number_format
from latenet.result.schema import TableSpec

_MOST_COSTS = 6
"""More patterns than this cannot be told apart without colour."""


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


def costs_chart(costs: pd.DataFrame) -> Chart:
    drawn = costs.drop(columns="Total")
    if drawn.shape[1] > 1 + _MOST_COSTS:
        drawn = drawn.iloc[:, :_MOST_COSTS].assign(Other=drawn.iloc[:, _MOST_COSTS:].sum(axis=1))
    looks: dict[str, Look] = dict.fromkeys(drawn.columns[1:], "part")
    return Chart("Where the money goes", chart("", AMOUNTS, drawn, looks, lying=True).drawing, table(AMOUNTS, costs))
