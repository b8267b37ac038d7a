"""The Products sheet."""

from dataclasses import dataclass

import numpy as np

from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import Table
from latenet.plan.arrays import Flags, Floats
from latenet.plan.problems import Place


@dataclass(frozen=True, eq=False)
class Products:
    names: tuple[str, ...]
    """("",) where the workbook has none."""
    capacity_use: Floats
    whole_batches: Flags
    batch_cells: tuple[Place, ...]


def read_products(table: Table, roster: Roster, cells: Cells) -> Products:
    """`table` has a row for each name of the roster, or none where Demand has named them."""
    names = tuple(roster.names) or ("",)
    if not table:
        return Products(names, np.ones(len(names)), np.zeros(len(names), dtype=bool), ())
    return Products(
        names,
        np.nan_to_num(cells.numbers(table["Capacity use"]), nan=1.0),
        np.array([bool(flag) for flag in cells.flags(table["Whole batches"])], dtype=bool),
        tuple(table["Whole batches"].place(row) for row in range(len(table))),
    )
