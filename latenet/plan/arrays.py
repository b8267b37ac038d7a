"""Names for the kinds of NumPy array in use."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.signedinteger[Any]]
Indices = NDArray[np.uint32]
"""In a kernel they are quicker than Ints, which might count from the end."""
Flags = NDArray[np.bool_]


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """For groups of the given sizes, each member's group and its position within that group."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - np.repeat(np.cumsum(counts) - counts, counts)


def total_by(shape: tuple[int, ...], index: tuple[Ints, ...], values: Floats) -> Floats:
    """Add up the values into an array of the given shape, each at its index."""
    flat = np.ravel_multi_index(index, shape)
    return np.bincount(flat, values, int(np.prod(shape))).astype(float).reshape(shape)


def starts_of(counts: Ints) -> Ints:
    """For groups of the given sizes, where each starts, and where the last one ends."""
    return np.append(0, counts.cumsum()).astype(np.int64)


def dot(one: Floats, other: Floats) -> float:
    """On one core. `@` would wake BLAS's threads, which then keep the cores from the kernels."""
    return float(np.einsum("i,i->", one, other))


def ranks_within(group: Ints, values: Floats) -> Ints:
    """Each value's place in its group, from 0 for the least."""
    rank = np.empty(len(group), dtype=np.intp)
    rank[np.lexsort((values, group))] = spread(np.bincount(group))[1]
    return rank


def distinct(*columns: Ints) -> tuple[Ints, Ints]:
    """The distinct rows of these columns, in rising order, and which of them each row is."""
    shape = tuple(int(column.max(initial=0)) + 1 for column in columns)
    keys, which = np.unique(np.ravel_multi_index(columns, shape), return_inverse=True)
    return np.column_stack(np.unravel_index(keys, shape)), which
