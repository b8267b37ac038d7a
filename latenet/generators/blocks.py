"""The sheets and headers that several plans have in common."""

from collections.abc import Callable, Container, Iterable, Sequence
from itertools import permutations
from typing import Any

from latenet.plan.arrays import Floats

Rows = list[list[Any]]

USUAL_COSTS = ("Modules", "Opening", "Closing", "Expansion", "Contraction", "Maintenance", "Processing")


def numbered(prefix: str, number: int) -> list[str]:
    return [f"{prefix}{index + 1}" for index in range(number)]


def settings(name: str, rules: str, size: float | None, money: str = "", unit: str = "") -> Rows:
    """`size` is the Module size. A setting without a value is left out."""
    usual = {"Plan name": name, "Currency": money, "Unit": unit, "Network rules": rules, "Module size": size}
    return [["Setting", "Value"], *([key, value] for key, value in usual.items() if value)]


def periods_sheet(labels: Sequence[Any], strategic: Container[int]) -> Rows:
    """`strategic` counts the periods from 0."""
    return [["Period", "Strategic"], *([label, "yes" if t in strategic else "no"] for t, label in enumerate(labels))]


def by_columns(columns: dict[str, Sequence[Any]]) -> Rows:
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def matrix(customers: list[str], heads: Iterable[Any], arrays: Iterable[Floats], products: Sequence[str] = ()) -> Rows:
    """Demand or Transport, from an array by [customer, head] for each product. Without `products`, there is one."""
    rows: Rows = [["Customer", *["Product"] * bool(products), *heads]]
    for index, array in enumerate(arrays):
        rows += [
            [name, *products[index : index + 1], *row] for name, row in zip(customers, array.tolist(), strict=True)
        ]
    return rows


def transitions(modules: int, cost: Callable[[int, int], float]) -> Rows:
    """Every change of size, at its `cost(before, after)`."""
    return [
        ["From modules", "To modules", "Cost"],
        *([a, b, cost(a, b)] for a, b in permutations(range(modules + 1), 2)),
    ]
