"""Three ways to meet a peak: more modules, building ahead, and letting customers wait."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from latenet.plan.plan import Plan
from latenet.result.pricing import SITE_COSTS
from latenet.result.result import Result
from latenet.studies.runs import Run, by_delay
from latenet.studies.sharing import Pool

_MODULES = {"Opening", "Expansion", "Min modules", "Max modules"}
_STOCK = {"Holding cost", "Max periods in stock", "Storage"}


class Mix(NamedTuple):
    """How much a plan uses of each way, and what that costs. The costs add up to its total."""

    modules_at_peak: int
    supplier_modules_at_peak: int
    module_cost: float
    """All changes and maintenance, less the Residual value."""
    built_ahead: float
    holding_cost: float
    late: float
    lateness_cost: float
    other_costs: float

    @classmethod
    def of(cls, result: Result) -> "Mix":
        priced, costs, is_supplier = result._priced, dict(result.costs), result.plan.sites.is_supplier
        return cls(
            int(priced.operating[~is_supplier].sum(axis=0).max()),
            int(priced.operating[is_supplier].sum(axis=0).max()),
            sum(costs.pop(name, 0.0) for name in (*SITE_COSTS, "residual")),
            float(priced.built_ahead.sum()),
            costs.pop("holding", 0.0),
            float(priced.flows.quantity[priced.delay > 0].sum()),
            costs.pop("lateness"),
            sum(costs.values()),
        )


def _without_stock(plan: Plan) -> Plan:
    return replace(plan, stock=None)


def solve_without_stock(runs: Sequence[Run], pool: Pool) -> dict[Run, Run]:
    """For each of the delays whose plan builds ahead, the best plan that does not."""
    twins = {
        run: Run(f"{run.name}, no stock", plan=run.plan, restrict=_without_stock)
        for run in runs
        if run.delay is not None and run.result and run.result._priced.built_ahead.any()
    }
    if twins:
        pool.solve(list(twins.values()))
        pool.share([*runs, *twins.values()])
    for run, twin in twins.items():
        if twin.result:
            run.adopt(twin.result)
    return twins


def with_twins(runs: Sequence[Run], twins: Mapping[Run, Run]) -> list[Run]:
    return [one for run in runs for one in (twins.get(run), run) if one]


def _is_another_way(plan: Plan, base: Plan) -> bool:
    """Whether a scenario only allows or forbids modules, stock or waiting. A planner does not choose a price."""
    changed = set(plan.about.changed)
    waiting = {"Max delay", "Late penalty"} if "Max delay" in changed else set()
    if not changed or not changed <= _MODULES | _STOCK | waiting:
        return False
    prices = [(cost, base.sites.changes[change]) for change, cost in plan.sites.changes.items()]
    prices += [(plan.stock.holding_cost, base.stock.holding_cost)] if plan.stock and base.stock else []
    return all(((own == other) | np.isinf(own) | np.isinf(other)).all() for own, other in prices)


def rival_ways(runs: Sequence[Run], twins: Mapping[Run, Run]) -> list[list[Run]]:
    """Groups of runs that differ only in how they may meet the same demand. Some run of each allows stock."""
    base = runs[0].plan
    scenarios = [run for run in runs if run.scenario and run.plan and base and _is_another_way(run.plan, base)]
    groups = [[runs[0], *scenarios]] if scenarios else [with_twins(group, twins) for group in by_delay(runs)]
    return [group for group in groups if len(group) > 1 and any(run.plan and run.plan.stock for run in group)]
