"""Refuses a plan whose tables would not fit in memory, before they are made."""

import math
from collections.abc import Sequence

from latenet.excel.grid import refusal
from latenet.plan.problems import Place

MAX_ARRAY_CELLS = 60_000_000
"""The most entries in one table of the model, such as customers × products × periods."""


def check_size(shape: Sequence[int], what: str, place: Place) -> None:
    if math.prod(shape) > MAX_ARRAY_CELLS:
        sizes = " × ".join(f"{size:,}" for size in shape)
        raise refusal(
            f"The plan is too large: {what} is {sizes}, and the limit is {MAX_ARRAY_CELLS:,}. Group customers into "
            "zones, or use longer periods or larger modules.",
            place,
        )
