"""Refuses by name the parts of the format that this version cannot obey, so that none is silently ignored."""

import numpy as np

from latenet.inputs.cells import Cells
from latenet.inputs.sheets import Tables

_NOT_YET = "is not available in this version of latenet"


def refuse_planned(tables: Tables, cells: Cells) -> None:
    for sheet, name in (
        ("Site costs", "Min throughput"),
        ("Segments", "Single source"),
        ("Products", "Whole batches"),
    ):
        column = tables[sheet][name]
        used = cells.numbers(column) > 0 if name == "Min throughput" else [bool(flag) for flag in cells.flags(column)]
        for row in np.flatnonzero(used).tolist():
            cells.reject(column, row, f"{name} {_NOT_YET}. Clear the cell to plan without it.")
    if limits := tables["Limits"]:
        cells.problems.error(limits.place, f"The sheet Limits {_NOT_YET}. Clear its rows to plan without them.")
