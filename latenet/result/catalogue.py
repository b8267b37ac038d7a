"""Every table of a result. Only these need pandas, which a process that does nothing but solve never loads."""

from collections.abc import Sequence

import pandas as pd

from latenet.result import analysis, cash_flow, service, site_figures, supply, tables
from latenet.result.alternatives import Alternative
from latenet.result.business_case import BusinessCase

_OF_THE_PLAN = (
    *(tables.schedule, tables.modules, tables.modules_built, tables.deliveries, tables.unserved, tables.customers),
    *(tables.late_deliveries, tables.late_totals, tables.backlog),
    *(supply.inbound, supply.stock, supply.stock_by_period),
    *(analysis.cost_shares, analysis.delayed_shares, analysis.costs_by_period, analysis.shares_by_period),
    *(analysis.capacity_use, analysis.capacity_by_period, analysis.capacity_by_site),
    *(analysis.rules, analysis.limits, analysis.service),
)
_AGAINST_TODAY = (
    *(analysis.savings, cash_flow.cash_flow, cash_flow.cash_flow_by_period, cash_flow.waterfall),
    *(service.distances, service.distance_bands, service.on_time_by_segment, service.on_time_by_period),
    site_figures.site_figures,
)


def all_tables(
    case: BusinessCase, why: Sequence[Alternative], notes: list[tuple[str, str, str]]
) -> dict[str, pd.DataFrame]:
    return {
        **{make.__name__: make(case.priced) for make in _OF_THE_PLAN},
        **{make.__name__: make(case) for make in _AGAINST_TODAY},
        "why": analysis.why(case.priced, why),
        "notes": tables.frame_of_rows("notes", notes),
    }
