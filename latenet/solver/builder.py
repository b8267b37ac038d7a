"""Puts a Program together from blocks of columns and rows."""

from typing import Any

import numpy as np

from latenet.plan.arrays import Ints
from latenet.solver.program import Program


class Builder:
    """Arguments are arrays of one length, or single values that stand for all. No entry may be given twice."""

    def __init__(self) -> None:
        self._columns: list[list[Any]] = []
        self._rows: list[list[Any]] = []
        self._entries: list[list[Any]] = [[np.zeros(0, dtype=np.intp)] * 3]

    def columns(
        self, number: int, cost: Any = 0.0, upper: Any = np.inf, integer: bool = False, lower: Any = 0.0
    ) -> Ints:
        return _append(self._columns, number, [cost, lower, upper, integer])

    def rows(self, number: int, lower: Any = -np.inf, upper: Any = np.inf) -> Ints:
        return _append(self._rows, number, [lower, upper])

    def entries(self, rows: Any, columns: Any, values: Any = 1.0) -> None:
        self._entries.append([part.ravel() for part in np.broadcast_arrays(rows, columns, values)])

    def program(self) -> Program:
        cost, lower, upper, integer = map(np.concatenate, zip(*self._columns, strict=True))
        row_lower, row_upper = map(np.concatenate, zip(*self._rows, strict=True))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        entries = np.flatnonzero(values)
        entries = entries[np.argsort(columns[entries], kind="stable")]
        starts = np.append(0, np.bincount(columns[entries], minlength=len(cost)).cumsum())
        return Program(
            cost,
            lower,
            upper,
            integer > 0,
            starts,
            rows[entries],
            values[entries] * 1.0,
            row_lower,
            row_upper,
        )


def _append(blocks: list[list[Any]], number: int, parts: list[Any]) -> Ints:
    first = sum(len(block[0]) for block in blocks)
    blocks.append([np.broadcast_to(np.asarray(part, dtype=float), number) for part in parts])
    return first + np.arange(number)
