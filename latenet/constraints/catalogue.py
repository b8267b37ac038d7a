"""Every rule, and the rows of those that a plan has."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from latenet.constraints.budget import Budget
from latenet.constraints.capacity import Scope, capacity_rows
from latenet.constraints.limit import Limit
from latenet.constraints.max_co2 import MaxCO2
from latenet.constraints.min_throughput import MinThroughput
from latenet.constraints.open_sites import MaxOpenSites, MinOpenSites
from latenet.constraints.relocation import Relocation
from latenet.constraints.rows import PURCHASES, ROUTES, SIZES, STOCK, Rows
from latenet.constraints.rule import Rule
from latenet.constraints.service import Service
from latenet.constraints.single_source import SingleSource
from latenet.constraints.storage import Storage, stock_rows
from latenet.constraints.supply import Supply, balance_rows
from latenet.constraints.whole_batches import WholeBatches
from latenet.plan.arrays import Flags, Ints
from latenet.plan.cache import OncePerPlan
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.purchases import Purchases, purchases_made
from latenet.plan.routes import Routes, routes_of, routes_taken
from latenet.plan.solution import Flows
from latenet.plan.totals import shipments_of

RULES: tuple[type[Rule], ...] = (
    MinOpenSites,
    MaxOpenSites,
    Budget,
    Supply,
    Storage,
    WholeBatches,
    MinThroughput,
    SingleSource,
    Service,
    MaxCO2,
    Relocation,
)


def rules_of(plan: Plan, *kinds: str) -> list[Rule]:
    """Those that hold; or only those of some kinds."""
    return [rule(plan) for rule in RULES if (not kinds or rule.kind in kinds) and rule(plan).holds]


def limits_of(plan: Plan) -> list[Limit]:
    return [rule for rule in rules_of(plan) if isinstance(rule, Limit)]


def flow_rules_of(plan: Plan) -> list[Rule]:
    return [rule for rule in rules_of(plan) if rule.kind != "schedule"]


def aims_of(plan: Plan) -> list[Rule]:
    """The priced rules that do not bind today's network."""
    return [rule for rule in rules_of(plan, "priced") if not rule.physical]


def names_of(rules: Iterable[Rule]) -> list[str]:
    return [rule.name for rule in rules]


def without(plan: Plan, rules: Iterable[Rule]) -> Plan:
    """The plan without the rows that these rules have on the flows. What they imply for the schedule stays."""
    if not (names := set(names_of(rules))):
        return plan
    lighter = replace(plan, lifted=plan.lifted | names)
    graph_of.share(plan, lighter)
    routes_of.share(plan, lighter)
    return lighter


@OncePerPlan
def schedule_rows(plan: Plan) -> Sequence[Rows]:
    """The rows that tie the sites' paths together."""
    return [rows for rule in RULES if rule(plan).is_given() for rows in rule(plan).schedule_rows() if len(rows)]


def flow_rows(plan: Plan, scope: Scope, rules: Iterable[Rule]) -> list[Rows]:
    """Capacity, the balances of supply and stock, and these rules' rows on the flows.

    Rows with variables of their own come before others on those.
    """
    found: dict[str, Rows] = {}
    always = [capacity_rows(plan, scope)]
    always += [balance_rows(plan, scope)] if plan.inbound else []
    always += [stock_rows(plan, scope.routes)] if plan.stock else []
    for rows in (*always, *(rows for rule in rules for rows in rule.flow_rows(scope))):
        found.pop(rows.name, None)
        found[rows.name] = rows
    return list(found.values())


def priced_rows_on(plan: Plan, routes: Routes, purchases: Purchases, rules: Iterable[Rule]) -> Rows:
    """The rows of the priced ones among these rules, as one. Their prices are always in this order."""
    scope = Scope(routes, purchases, np.zeros((0, 4), dtype=np.intp), plan.sites.capacity)
    rows = Rows.stacked([rows for rule in rules if rule.kind == "priced" for rows in rule.flow_rows(scope)])
    assert set(rows.terms) <= {ROUTES, PURCHASES, STOCK, SIZES}
    return rows


def broken_rows(plan: Plan, rules: Iterable[Rule], operating: Ints, flows: Flows, tolerance: float) -> Flags:
    """Which of those rows the deliveries break, with the modules `operating` by [site, stage]. It is for aims."""
    rows = priced_rows_on(plan, routes_taken(plan, flows), purchases_made(plan, flows), rules)
    sizes = operating[:, :, None] == np.arange(plan.sizes)
    values = {ROUTES: flows.quantity, PURCHASES: shipments_of(flows).quantity, SIZES: sizes}
    return rows.sense * (rows.limit - rows.at(values)) > tolerance * rows.at(values, absolute=True)
