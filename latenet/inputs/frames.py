"""A Plan from DataFrames, through the same checks as a workbook."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from latenet.excel.grid import Grid, Sheets
from latenet.inputs.cells.headers import recognise
from latenet.inputs.cells.words import did_you_mean
from latenet.inputs.reading import Source
from latenet.inputs.schema import SHEETS, UPSTREAM
from latenet.plan.plan import Plan
from latenet.plan.problems import InputError


def plan_from_frames(
    frames: Mapping[str, pd.DataFrame | Mapping[str, Any]] | None = None,
    /,
    **sheets: pd.DataFrame | Mapping[str, Any],
) -> Plan:
    """Make a plan from one DataFrame for each sheet, laid out as in the workbook.

    Name the sheets in a mapping (`{"Site costs": ...}`) or as keywords (`site_costs=...`). Settings may be a
    plain dict. An index counts as a column if it has a name or holds text. Problems name cells as if each frame
    were a sheet with its header in row 1.
    """
    rows: Sheets = {}
    for name in sheets:
        if not recognise(name, SHEETS):
            names = [sheet.name.lower().replace(" ", "_") for sheet in SHEETS]
            raise InputError(
                f"There is no sheet '{name}'.{did_you_mean(name, names)} The sheets are {', '.join(names)}."
            )
    given = {**(frames or {}), **sheets}
    meant = [match.spec for name in given if (match := recognise(name, SHEETS))]
    for name, frame in given.items():
        match = recognise(name, SHEETS)
        is_upstream = match and meant.count(match.spec) > 1 and recognise(name, UPSTREAM)  # Plants, beside Sites
        is_plain = match and (match.firm or name in sheets) and match.spec.name not in rows and not is_upstream
        title = match.spec.name if match and is_plain else name
        if isinstance(frame, Mapping) and title == "Settings":
            rows[title] = [["Setting", "Value"], *([key, _cell(value)] for key, value in frame.items())]
        else:
            rows[title] = _rows(frame if isinstance(frame, pd.DataFrame) else pd.DataFrame(dict(frame)))
    return Source.of(rows).plan()


def grid_of(title: str, frame: pd.DataFrame) -> Grid:
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"Expected a DataFrame for {title}, and got {type(frame).__name__}.")
    return Grid(title, _rows(frame))


def _rows(frame: pd.DataFrame) -> list[list[Any]]:
    header: list[Any] = list(frame.columns)
    body = frame.astype(object).to_numpy().tolist()
    if any(frame.index.names) or not pd.api.types.is_numeric_dtype(frame.index):
        keys = frame.index.to_frame().astype(object).to_numpy().tolist()
        header, body = [*frame.index.names, *header], [key + row for key, row in zip(keys, body, strict=True)]
    return [[_cell(value) for value in row] for row in [header, *body]]


def _cell(value: Any) -> Any:
    if not pd.api.types.is_scalar(value):
        return str(value)
    if pd.isna(value):
        return None
    if isinstance(value, pd.Timestamp | np.datetime64):
        return pd.Timestamp(value).to_pydatetime()
    value = value.item() if isinstance(value, np.generic) else value
    return value if isinstance(value, int | float | str) or hasattr(value, "isoformat") else str(value)
