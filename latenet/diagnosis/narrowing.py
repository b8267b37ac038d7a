"""Narrows a list down to the items that matter."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")


def narrowed(items: Sequence[Item], suffice: Callable[[list[Item]], bool]) -> Iterator[list[Item]]:
    """Ever fewer of the items that still suffice, beginning with all. Of the last, none can be left out.

    This is a deletion filter that tries halves first. Where there is a choice, the earlier items stay.
    """
    yield (kept := list(items))
    groups = [kept]
    while groups:
        group = groups.pop()
        left_out = set(group)
        others = [item for item in kept if item not in left_out]
        if others and suffice(others):
            yield (kept := others)
        elif half := len(group) // 2:
            groups += [group[:half], group[half:]]
