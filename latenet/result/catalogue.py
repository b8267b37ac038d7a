"""Every table of a result. Only these need pandas, which a process that does nothing but solve never loads."""

import pandas as pd

from latenet.result import analysis, tables
from latenet.result.pricing import Priced
from latenet.result.today import Today

_MAKERS = {
    make.__name__: make
    for make in (
        *(tables.schedule, tables.modules, tables.modules_built, tables.deliveries, tables.unserved, tables.customers),
        *(tables.late_deliveries, tables.late_totals, tables.backlog),
        *(analysis.cost_shares, analysis.delayed_shares, analysis.costs_by_period, analysis.shares_by_period),
        *(analysis.capacity_use, analysis.capacity_by_period, analysis.capacity_by_site),
        *(analysis.rules, analysis.limits, analysis.service),
    )
}


def all_tables(priced: Priced, today: Today | None, notes: list[tuple[str, str, str]]) -> dict[str, pd.DataFrame]:
    made = {name: make(priced) for name, make in _MAKERS.items()}
    return made | {"savings": analysis.savings(priced, today), "notes": tables.frame_of_rows("notes", notes)}
