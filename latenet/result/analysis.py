"""The tables that sum a plan up: where the money goes, how full the sites are, and which rules bind."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from latenet.constraints.catalogue import limits_of, rules_of
from latenet.constraints.service import Service
from latenet.constraints.whole_batches import WholeBatches
from latenet.plan.arrays import Floats, total_by
from latenet.plan.graph import spending
from latenet.plan.rule_sets import RULE_SETS
from latenet.plan.totals import handled
from latenet.result.actions import action_of
from latenet.result.alternatives import Alternative, closeness, instead, labels_of, ranked
from latenet.result.business_case import BusinessCase
from latenet.result.pricing import FLOW_COSTS, SITE_COSTS, Priced
from latenet.result.tables import frame, frame_of_rows, named, ratio

COST_NAMES = {name: name.capitalize() for name in (*SITE_COSTS, *FLOW_COSTS)} | {
    "transition": "Changes of size",
    "unserved": "Unserved demand",
    "inbound": "Inbound transport",
    "holding": "Holding stock",
    "co2": "CO2",
    "residual": "Residual value",
}


def _cost_lines(priced: Priced) -> dict[str, Floats]:
    """Each cost that the plan could have, by period."""
    plan = priced.plan
    changes = RULE_SETS[plan.rules].changes or ("transition",)
    is_supplier, lines = plan.sites.is_supplier, {}
    for group, members, never in (
        ("new", ~plan.sites.existing & ~is_supplier, "closing"),
        ("existing", plan.sites.existing & ~is_supplier, "opening"),
    ):
        for name in (*changes, "maintenance") if members.any() else ():
            if not (name == never and plan.rules in ("one-way", "pause-reopen", "partial-pause")):
                lines[f"{COST_NAMES[name]}, {group} sites"] = priced.site_costs[name][members].sum(axis=0)
    for name in SITE_COSTS:
        if (cost := priced.site_costs[name][is_supplier]).any():
            lines[f"{COST_NAMES[name]}, suppliers"] = cost.sum(axis=0)
    for name in (*FLOW_COSTS, "residual"):
        if name == "processing" and plan.inbound:
            lines["Processing, suppliers"] = priced.processing[is_supplier].sum(axis=0)
            lines["Processing, sites"] = priced.processing[~is_supplier].sum(axis=0)
        elif name in priced.costs and (name != "unserved" or not plan.orders.required.all()):
            lines[COST_NAMES[name]] = priced.period_costs[name]
    return lines


def cost_shares(priced: Priced) -> pd.DataFrame:
    lines = _cost_lines(priced)
    amounts = np.array([cost.sum() for cost in lines.values()])
    return frame("cost_shares", list(lines), amounts, ratio(amounts, priced.total))


def savings(case: BusinessCase) -> pd.DataFrame:
    """Largest saving first. Empty without a network today that can meet the demand."""
    priced, kept = case.priced, case.today.costs if case.today else {}
    rows = [(COST_NAMES[name], cost, priced.costs[name], cost - priced.costs[name]) for name, cost in kept.items()]
    return frame_of_rows("savings", sorted((row for row in rows if row[1] or row[2]), key=lambda row: -row[3]))


def service_shares(priced: Priced) -> tuple[float, float, float]:
    """The shares of all demand that are on time, late and unserved."""
    demand, flows = float(priced.plan.demand.sum()) or 1.0, priced.flows
    late, unserved = float(flows.quantity[priced.delay > 0].sum()) / demand, float(flows.unserved.sum()) / demand
    return max(0.0, 1 - late - unserved), late, unserved


def delayed_shares(priced: Priced) -> pd.DataFrame:
    plan = priced.plan
    late = float(priced.flows.quantity[priced.delay > 0].sum())
    wholes = np.array([plan.demand.sum(), plan.demand[plan.customers.max_delay > 0].sum()])
    return frame("delayed_shares", ["All demand", "Demand that may wait"], [late, late], ratio(late, wholes))


def costs_by_period(priced: Priced) -> pd.DataFrame:
    lines = {name: cost for name, cost in _cost_lines(priced).items() if cost.any()}
    total = np.sum(list(priced.period_costs.values()), axis=0)
    return pd.DataFrame({"Period": list(priced.plan.periods.labels), "Total": total, **lines})


def shares_by_period(priced: Priced) -> pd.DataFrame:
    costs = costs_by_period(priced)
    total = costs.pop("Total").to_numpy()
    return costs.assign(**{name: ratio(costs[name].to_numpy(), total) for name in costs.columns[1:]})


def capacity_use(priced: Priced) -> pd.DataFrame:
    existing, is_supplier = priced.plan.sites.existing, priced.plan.sites.is_supplier
    use = ratio(priced.load.sum(axis=1), priced.limited_capacity.sum(axis=1))
    groups = {"New": ~existing & ~is_supplier, "Existing": existing & ~is_supplier, "All": ~is_supplier}
    rows = []
    for group, members in (groups | ({"Suppliers": is_supplier} if is_supplier.any() else {})).items():
        uses = use[members & ~np.isnan(use)]
        spread = (uses.min(), uses.mean(), uses.max()) if len(uses) else (np.nan,) * 3
        counts = [
            len({change.site for change in priced.changes if members[change.site] and action_of(change.step) == action})
            for action in ("open", "close", "expand", "contract", "pause", "relocate")
        ]
        rows.append((group, *spread, int(priced.capacity[members].any(axis=1).sum()), *counts))
    table = frame_of_rows("capacity_use", rows)
    optional, changes = {"Paused": "pausing", "Moved away": "relocation"}, RULE_SETS[priced.plan.rules].changes
    return table.drop(columns=[column for column, change in optional.items() if change not in changes])


def _unrounded_load(priced: Priced) -> Floats:
    """[site, period]"""
    return handled(priced.plan, priced.flows) @ priced.plan.capacity_use


def _with_rounding_if_any(priced: Priced, table: pd.DataFrame) -> pd.DataFrame:
    return table if WholeBatches(priced.plan).holds else table.drop(columns="Rounded up")


def capacity_by_period(priced: Priced) -> pd.DataFrame:
    plan = priced.plan
    flows, is_site = priced.flows, ~plan.sites.is_supplier
    capacity, load = priced.capacity[is_site].sum(axis=0), priced.load[is_site].sum(axis=0)
    direct = total_by(load.shape, (flows.period,), flows.quantity * plan.orders.use[flows.order] * ~is_site[flows.site])
    demand = plan.capacity_use @ plan.demand.sum(axis=0)
    figures = (capacity, demand, _unrounded_load(priced)[is_site].sum(axis=0), load, ratio(load, capacity), direct)
    table = _with_rounding_if_any(priced, frame("capacity_by_period", list(plan.periods.labels), *figures))
    return table if direct.any() else table.drop(columns="Direct")


def capacity_by_site(priced: Priced) -> pd.DataFrame:
    plan, running = priced.plan, np.nonzero(priced.operating)
    capacity, load = priced.limited_capacity[running], priced.load[running]
    names, labels = named(plan.sites.names, running[0]), named(plan.periods.labels, running[1])
    modules, built = priced.operating[running], priced.built[running]
    figures = (modules, built, capacity, _unrounded_load(priced)[running], load, ratio(load, capacity))
    table = _with_rounding_if_any(priced, frame("capacity_by_site", names, labels, *figures))
    return table if (built > modules).any() else table.drop(columns="Modules built")


def limits(priced: Priced) -> pd.DataFrame:
    """Without the columns of limits that are never given; empty if none is."""
    plan, given = priced.plan, priced.plan.limits
    spent = spending(plan, priced.path).sum(axis=0)
    budget = np.where(np.isfinite(given.budget), given.budget, np.nan)
    table = frame(
        "limits",
        named(plan.periods.labels, plan.periods.strategic),
        priced.open_sites[plan.periods.strategic],
        np.where(given.min_open > 0, given.min_open, np.nan),
        np.where(np.isfinite(given.max_open), given.max_open, np.nan),
        spent,
        budget,
        budget - spent,
        ratio(spent, budget.clip(0)),
    )
    return table.dropna(axis=1, how="all") if any(len(limit.stages) for limit in limits_of(plan)) else table.iloc[:0]


def service(priced: Priced) -> pd.DataFrame:
    """By target, then period."""
    rows = []
    for target in Service(priced.plan).targets:
        who, demand, wanted = target.given.segment or "All customers", target.demand, target.given.min_share
        reached = target.reached(priced.flows)
        binds = target.binds(reached)
        rows += [
            (priced.plan.periods.labels[t], who, target.how, demand[t], wanted[t], reached[t], _yes_or_no(binds[t]))
            for t in np.flatnonzero(demand)
        ]
    return frame_of_rows("service", rows)


def _yes_or_no(fact: bool) -> str:
    return "yes" if fact else "no"


def rules(priced: Priced) -> pd.DataFrame:
    findings = ((rule.name, rule.finding(priced.path, priced.flows)) for rule in rules_of(priced.plan))
    rows = [(name, _yes_or_no(found.reached), found.sentence) for name, found in findings if found]
    return frame_of_rows("rules", rows)


def why(priced: Priced, alternatives: Sequence[Alternative]) -> pd.DataFrame:
    plan, alternatives = priced.plan, ranked(alternatives)
    rows = [
        (
            label,
            plan.sites.names[one.site],
            one.question,
            None,
            *(np.nan if cost is None else cost for cost in (one.extra_cost, one.least, one.most, one.total_cost)),
            closeness(priced, one),
            one.reason or f"It {instead(priced, one)}.",
        )
        for one, label in zip(alternatives, labels_of(priced, alternatives), strict=True)
    ]
    starts = [None if one.period is None else plan.periods.labels[one.period] for one in alternatives]
    return frame_of_rows("why", rows).assign(From=pd.Series(starts, dtype=object))
