"""How close a plan comes to its Limits, and where the rules on deliveries show in it.

That a limit is not reached does not prove it free of cost, as sites and changes come whole. So these are facts
about the plan, and only a scenario tells what a rule costs.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from latenet.plan.arrays import Flags
from latenet.plan.network import spending
from latenet.plan.plan import Plan
from latenet.plan.problems import count, listing
from latenet.result.checking import handled
from latenet.result.figures import money, share
from latenet.result.pricing import Priced
from latenet.result.tables import frame, frame_of_rows, named, ratio

_CLOSE = 1e-6
Finding = tuple[str, str, str]
"""The rule, whether it is reached, and a sentence."""


def limits(priced: Priced) -> pd.DataFrame:
    """Without the columns of limits that are never given; empty if none is."""
    plan, given = priced.plan, priced.plan.limits
    spent = spending(plan, priced.path).sum(axis=0)
    budget = np.where(np.isfinite(given.budget), given.budget, np.nan)
    table = frame(
        "limits",
        named(plan.periods.labels, plan.periods.strategic),
        (priced.operating[:, plan.periods.strategic] > 0).sum(axis=0),
        np.where(given.min_open > 0, given.min_open, np.nan),
        np.where(np.isfinite(given.max_open), given.max_open, np.nan),
        spent,
        budget,
        budget - spent,
        ratio(spent, budget.clip(0)),
    )
    return table.dropna(axis=1, how="all") if given.any else table.iloc[:0]


def rules(priced: Priced) -> pd.DataFrame:
    makers = {"Min throughput": _min_throughput, "Single source": _single_source, "Whole batches": _whole_batches}
    rows = [*_limits(priced), *(makers[rule](priced) for rule in priced.plan.delivery_rules)]
    return frame_of_rows("rules", rows)


def _when(plan: Plan, stages: Flags) -> str:
    if stages.all():
        return "throughout"
    return "in " + listing([plan.periods.phrase(period) for period in plan.periods.strategic[stages]], 3)


def _limits(priced: Priced) -> Iterator[Finding]:
    plan, table = priced.plan, limits(priced)
    for name in ("Min open sites", "Max open sites"):
        if name in table and len(table):
            if (reached := (table[name] == table["Open sites"]).to_numpy()).any():
                yield name, "yes", f"The network is at its {name} {_when(plan, reached)}."
            else:
                yield name, "no", f"{name} is never reached."
    if "Budget" in table and len(table):
        left, budget = table["Budget left"].to_numpy(), table["Budget"].to_numpy()
        if (reached := left <= _CLOSE * np.abs(budget)).any():
            yield "Budget", "yes", f"Nothing is left of the Budget {_when(plan, reached)}."
        else:
            stage = int(np.nanargmin(left))
            closest = plan.periods.phrase(plan.periods.strategic[stage])
            spare, whole = money(plan, left[stage]), money(plan, budget[stage])
            yield "Budget", "no", f"The Budget is tightest in {closest}, with {spare} of {whole} left."


def _min_throughput(priced: Priced) -> Finding:
    plan = priced.plan
    least = plan.at_size(plan.sites.min_throughput, priced.operating[:, plan.periods.strategic])
    at_it = (least > 0) & (handled(plan, priced.flows).sum(axis=2) <= least * (1 + _CLOSE))
    if not at_it.any():
        return "Min throughput", "no", "No operating site is down to its Min throughput."
    where = [
        f"{plan.sites.names[site]} ({count(int(at_it[site].sum()), 'period')})"
        for site in np.flatnonzero(at_it.any(axis=1))
    ]
    return "Min throughput", "yes", f"No more than the Min throughput is handled at {listing(where, 3)}."


def _single_source(priced: Priced) -> Finding:
    """It shows where a customer is served past a site that has room and would be cheaper for that delivery."""
    plan, flows, lanes = priced.plan, priced.flows, priced.plan.lanes
    single = plan.customers.single_source & plan.demand.any(axis=(1, 2))
    processing = plan.at_size(plan.sites.processing, priced.operating[:, plan.periods.strategic])
    with_room = np.where(priced.load < priced.capacity * (1 - _CLOSE), processing, np.inf)
    paid = priced.delivery_costs["processing"] + priced.delivery_costs["transport"]
    paid = paid / flows.quantity / plan.periods.discount[flows.period]
    first_lane = np.searchsorted(lanes.customer, np.arange(len(plan.customers) + 1))
    passed = []
    for customer in np.flatnonzero(single).tolist():
        own, lane = np.flatnonzero(priced.customer == customer), np.arange(*first_lane[customer : customer + 2])
        period, product = flows.period[own, None], plan.orders.product[flows.order[own], None]
        offers = lanes.cost[lanes.tariff[period], product, lane] + with_room[lanes.site[lane], period]
        if (offers < paid[own, None] * (1 - _CLOSE)).any():
            passed.append(plan.customers.names[customer])
    text = f"Single source holds for {count(int(single.sum()), 'customer')}"
    if not passed:
        return "Single source", "no", f"{text}, and no site with room would serve one of them more cheaply."
    return "Single source", "yes", f"{text}. At times a site with room would be cheaper for {listing(passed, 3)}."


def _whole_batches(priced: Priced) -> Finding:
    plan = priced.plan
    extra = float((priced.load - handled(plan, priced.flows) @ plan.capacity_use).sum())
    if extra <= _CLOSE * priced.load.sum():
        return "Whole batches", "no", "All batches are full, so rounding them up takes no capacity."
    shown = share(extra / priced.capacity.sum())
    return "Whole batches", "yes", f"Rounding up to whole batches takes {shown} of the operating capacity."
