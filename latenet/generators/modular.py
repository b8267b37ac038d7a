"""Jena, Cordeau and Gendron's generators: that of their DFLPG paper, and that of their large instances."""

from typing import Any

import numpy as np

from latenet.excel.grid import Sheets
from latenet.generators.blocks import by_columns, matrix, numbered, settings, transitions
from latenet.inputs.sheets.settings import rule_set_named
from latenet.plan.arrays import Floats
from latenet.plan.problems import NOWHERE, InputError, Problems
from latenet.plan.rule_sets import RULE_SETS

_MODULE_SIZE = {
    20: 150,
    50: 300,
    100: 600,
    150: 800,
    200: 1000,
    250: 1200,
    400: 2000,
    500: 2500,
    600: 2500,
    800: 3000,
    1000: 5000,
}
_REOPENING = (3138.34, 4084.69, 4924.58, 5693.26, 7085.07, 7727.50, 8342.34, 8933.68, 10057.70, 10594.80)
_PAUSING = (8624.93, 11595.80, 14305.60, 16836.50, 21524.10, 23727.90, 25858.30, 27925.70, 31901.10, 33820.70)
_RELOCATION = 0.2
"""As a share of building as many modules. The thesis prints neither this nor its batches."""
_BATCH_SHARE = (0.057, 0.033, 0.043, 0.027, 0.063)
"""Of a module, for each product."""
_BAND = 0.25
_PRODUCT_DEMAND = (10, 6, 9, 5, 8)
_PRODUCT_RATE = (15, 10, 15, 10, 15)


def modular_plan(
    *,
    sites: int = 10,
    customers: int = 50,
    modules: int = 5,
    rules: str = "expand-reduce",
    periods: int | None = None,
    products: int = 1,
    demand: str = "regular",
    side: float = 300,
    family: str = "large",
    demand_factor: float = 1.0,
    transport_factor: float = 1.0,
    whole_batches: bool = False,
    drift: float | None = None,
    seed: int = 1,
) -> Sheets:
    """The same seed and drift give the same network under every rule set."""
    problems = Problems()
    rules = rule_set_named(rules, NOWHERE, problems) or problems.stop()
    if sites > customers:
        raise InputError(
            f"Each site is at a customer's location, so {sites} sites need at least as many customers, not {customers}."
        )
    large = family == "large"
    periods = periods or (10 if large else 12)
    random = np.random.default_rng(seed)
    points = np.floor(random.uniform(0, side, (customers, 2)))
    km = np.linalg.norm(points[:, None] - points[:sites], axis=2)
    first = _first_product(random, customers, periods, 10 if large else 12, demand == "irregular") * demand_factor
    if drift := float(rules == "relocate") if drift is None else drift:
        first = _drifting(first, points[:, 0] / side, drift)
    factors = [np.maximum(random.normal(1, 0.2, first.shape), 0) * share / 10 for share in _PRODUCT_DEMAND[1:products]]
    quantities = [np.round(first * factor, 2) for factor in (1, *factors)]

    size = float(np.interp(customers, list(_MODULE_SIZE), list(_MODULE_SIZE.values()))) * max(1, customers / 1000)
    size *= max(1, 10 // modules) if large else 1
    site_names, names = numbered("S", sites), numbered("C", customers)
    kinds = numbered("P", products) if products > 1 or whole_batches else []
    lanes = [
        np.round(transport_factor * (rate * km + 50 * np.maximum(0, km / 62 - 1)), 2)
        for rate in (_PRODUCT_RATE[:products] if products > 1 else (5,))
    ]
    uses: Floats = np.ones(products)
    batches: Sheets = {}
    if whole_batches:  # the same load and transport, counted in batches
        uses = np.round(size * np.array(_BATCH_SHARE[:products]), 1)
        quantities = [np.round(quantity / use, 5) for quantity, use in zip(quantities, uses, strict=True)]
        lanes = [np.round(cost * use, 2) for cost, use in zip(lanes, uses, strict=True)]
        batches["Products"] = by_columns(
            {"Product": kinds, "Capacity use": uses.tolist(), "Whole batches": ["yes"] * products}
        )
    return {
        "Settings": settings(f"Modular plan, {sites} × {customers}, seed {seed}", rules, round(size)),
        "Sites": [["Site", "Max modules"], *([name, modules] for name in site_names)],
        "Demand": matrix(names, range(1, periods + 1), quantities, kinds),
        "Transport": matrix(names, site_names, lanes, kinds),
        **_costs(modules, rules, float(uses.mean())),
        **batches,
    }


def _first_product(random: np.random.Generator, customers: int, periods: int, average: int, irregular: bool) -> Floats:
    """Each customer's total comes in four equal parts: one in a random period, three where most is still wanted."""
    wanted = average * customers * (np.abs(random.normal(1, 0.6, periods)) if irregular else np.ones(periods))
    demand, remaining = np.zeros((customers, periods)), float(wanted.sum())
    for customer in range(customers):
        mean = max(remaining / (customers - customer), 1.0)
        part = max(1, round(random.normal(mean, mean / 2) / 4))
        remaining -= 4 * part
        for nth in range(4):
            period = wanted.argmax() if nth else random.integers(periods)
            demand[customer, period] += part
            wanted[period] -= part
    return demand


def _drifting(demand: Floats, east: Floats, drift: float) -> Floats:
    """Each period's total stays, but gathers in a band that crosses the square from west to east."""
    band = np.exp(-(((east[:, None] - np.linspace(0, 1, demand.shape[1])) / _BAND) ** 2))
    moved = demand * band
    moved *= demand.sum(axis=0) / np.maximum(moved.sum(axis=0), 1e-300)
    return (1 - drift) * demand + drift * moved


def _costs(modules: int, rules: str, unit: float) -> Sheets:
    steps = np.arange(modules)
    building = np.cumsum(100_000 * 0.9**steps)
    columns: dict[str, Any] = {
        "Modules": steps + 1,
        "Maintenance": np.cumsum(51_000 * 0.85**steps),
        "Processing": 20.90 * 0.97**steps * unit,
    }
    prices = {
        "opening": building,
        "closing": 0.1 * building,
        "expansion": building,
        "contraction": 0.1 * building,
        "pausing": _PAUSING[:modules],
        "reopening": _REOPENING[:modules],
        "relocation": _RELOCATION * building,
    }
    columns |= {change.capitalize(): prices[change] for change in RULE_SETS[rules].changes}
    sheets: Sheets = {"Site costs": [list(columns), *np.round(np.column_stack(list(columns.values())), 4).tolist()]}
    if rules == "cost-matrix":
        built = [0.0, *building.tolist()]
        sheets["Transitions"] = transitions(
            modules,
            lambda a, b: round(built[b] if not a else built[a] / 4 if not b else 1.5 * abs(built[b] - built[a]), 2),
        )
    return sheets
