"""Every table of a result. Only these need pandas, which a process that does nothing but solve never loads."""

from typing import TYPE_CHECKING

import pandas as pd

from latenet.result import analysis, binding, notes, tables

if TYPE_CHECKING:
    from latenet.result.result import Result

_MAKERS = {
    make.__name__: make
    for make in (
        *(tables.schedule, tables.modules, tables.modules_built, tables.deliveries, tables.unserved, tables.customers),
        *(tables.late_deliveries, tables.late_totals, tables.backlog),
        *(analysis.cost_shares, analysis.delayed_shares, analysis.costs_by_period, analysis.shares_by_period),
        *(analysis.capacity_use, analysis.capacity_by_period, analysis.capacity_by_site),
        *(binding.rules, binding.limits),
    )
}


def all_tables(result: "Result") -> dict[str, pd.DataFrame]:
    made = {name: make(result._priced) for name, make in _MAKERS.items()}
    return made | {"savings": analysis.savings(result._priced, result._today), "notes": notes.notes(result)}
