"""The Products sheet."""

from typing import TypedDict

import numpy as np

from latenet.inputs.cells.reader import Cells
from latenet.inputs.cells.roster import Roster
from latenet.inputs.cells.table import Table
from latenet.plan.arrays import Flags, Floats
from latenet.plan.problems import Place


class Products(TypedDict):
    products: tuple[str, ...]
    """("",) where the workbook has none."""
    capacity_use: Floats
    whole_batches: Flags
    batch_cells: tuple[Place, ...]


def read_products(table: Table, roster: Roster, cells: Cells) -> Products:
    """`table` has a row for each name of the roster, or none where Demand has named them."""
    names = tuple(roster.names) or ("",)
    return Products(
        products=names,
        capacity_use=np.nan_to_num(cells.numbers(table["Capacity use"]), nan=1.0) if table else np.ones(len(names)),
        whole_batches=np.array(cells.flags(table["Whole batches"]) or [False] * len(names), dtype=bool),
        batch_cells=tuple(table["Whole batches"].place(row) for row in range(len(table))),
    )
